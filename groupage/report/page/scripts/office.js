// What the shipper's and the carrier's pages share: the heading, the tabs and the statement.

import { ask, follow, refreshNow, tellConnection } from "./client.js";
import { button, byId, el, fill, heading } from "./dom.js";
import { cents, Clock, counted, momentOf } from "./format.js";
import { changeList, newestFirst, PagedList } from "./lists.js";

const POLL_SECONDS = 3;

/** How this party's times, places and amounts are written. Times come as in the API. */
function wordsOf({ timezone, currency, places }) {
  const clock = new Clock(timezone);
  const known = new Map(places.map((place) => [place.id, place]));
  const place = (id) => known.get(id) ?? { id, name: id };
  return {
    clock,
    places,
    place,
    way: (stops) => stops.map((id) => place(id).name).join(" → "),
    when: (time) => clock.when(momentOf(time)),
    time: (time) => clock.time(momentOf(time)),
    span: (start, end) => clock.span(momentOf(start), momentOf(end)),
    money: (amount) => `${cents(amount)} ${currency}`.trim(),
  };
}

/**
 * A section has an `id`, a `title` and `draw(node, words, answer)`. It is drawn when it is opened,
 * and again whenever the network or the answer from its `path` differs from the last.
 */
export function runOffice(sections) {
  const nodes = new Map(sections.map((one) => [one, el("section", { "aria-label": one.title })]));
  const current = () => sections.find(({ id }) => `#${id}` === location.hash) ?? sections[0];
  const tab = (one) =>
    el("a", { href: `#${one.id}`, "aria-current": one === current() && "page" }, one.title);
  let drawn = null;
  let heard = null;

  function turn() {
    fill(byId("tabs"), sections.map(tab));
    for (const [one, node] of nodes) node.hidden = one !== current();
    drawn = null;
    refreshNow();
  }

  async function refresh() {
    const section = current();
    const [party, network, answer] = await Promise.all(
      ["api/party", "api/network", section.path].map((path) => path && ask(path)),
    );
    const words = wordsOf(network);
    // The clock's seconds alone are no reason to draw again.
    const state = JSON.stringify([
      section.id,
      network,
      { ...answer, now: answer?.now?.slice(0, 16) },
    ]);
    if (state !== drawn) section.draw(nodes.get(section), words, answer);
    drawn = state;
    heard = words.clock.time(Date.now() / 1000);
    document.title = `${party.name} · Groupage`;
    document.querySelector("h1").textContent = party.name;
    byId("scope").textContent = `${party.role} · times in ${network.timezone}`;
    document.querySelector("main").hidden = false;
    if (party.healthy) tellConnection("good", "● In touch with the platform");
    else tellConnection("late", `▲ This may be out of date: ${party.fault}`);
  }

  function lost(error) {
    const stale = heard ? ` Last heard at ${heard}.` : "";
    tellConnection("bad", `✕ Not live (${error.message}).${stale} Trying again…`);
  }

  fill(byId("sections"), [...nodes.values()]);
  addEventListener("hashchange", turn);
  turn();
  return follow(refresh, lost, POLL_SECONDS);
}

export const changeSection = {
  id: "changes",
  title: "Changes",
  path: "api/changes",
  draw(node, words, { changes }) {
    this.list ??= changeList(words.when);
    if (!node.firstChild)
      fill(node, el("div.card", heading("Changes", "newest first"), this.list.node));
    this.list.show(newestFirst(changes));
  },
};

export const statementSection = {
  id: "statement",
  title: "Statement",
  // It has no path to poll, since each reading is a question to the platform.
  async draw(node, words) {
    const again = button("Refresh", () => this.draw(node, words));
    const card = (...children) =>
      fill(node, el("div.card", heading("Statement", "", again), children));
    card(el("p.nothing", "Asking the platform…"));
    try {
      const [{ lines, balances }] = (await ask("api/statement", { patience: 120 })).statements;
      const list = new PagedList(
        "lines",
        (line) => statementRow(line, words),
        "It has no lines yet.",
      );
      list.show(lines);
      card(
        balances.map((balance) => el("h3", describeBalance(balance, words))),
        list.node,
      );
    } catch (error) {
      card(el("p.fault", { role: "alert" }, error.message));
    }
  },
};

function describeBalance({ settled_with: other, amount }, words) {
  const name = other === null ? "the platform" : other || "unnamed customers";
  const sum = words.money(Math.abs(amount));
  if (!amount) return `Nothing is owed between you and ${name}.`;
  return amount < 0 ? `You owe ${name} ${sum}.` : `You are owed ${sum} by ${name}.`;
}

function statementRow(line, words) {
  const facts = [
    line.from && words.way([line.from, line.to]),
    line.quantity && counted(line.quantity, "unit"),
    line.unloaded && words.when(line.unloaded),
    line.vehicles.join(", "),
    line.details,
  ];
  return [
    el(
      "span.what",
      el("b", [line.item, line.order].filter(Boolean).join(" ")),
      el("small", facts.filter(Boolean).join(" · ")),
    ),
    line.amount !== null && el("span.figure", words.money(line.amount)),
  ];
}
