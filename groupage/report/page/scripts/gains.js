// The page's headline where carriers have orders: what they save together, and who gains what.

import { byId, el, fill } from "./dom.js";
import { cents } from "./format.js";

const MOST_GAINS = 12;

export function drawGains({ settlement, together, carriers, currency }) {
  const card = byId("gains");
  card.hidden = !together;
  if (!together) return;
  const amount = (hundredths) => cents(hundredths / 100);
  const [alone, saving, rule, notes] = together;
  const ranked = d3.sort(settlement.carriers, (one) => -one.gain);
  const longest = d3.max(ranked, (one) => Math.max(one.alone, one.gain)) || 1;
  const bar = (length, kind, colour) =>
    length > 0 &&
    el(`span.${kind}`, { style: `width: ${(100 * length) / longest}%; --own: ${colour}` });
  const row = (one) =>
    el(
      "tr",
      el("th", { scope: "row" }, one.id),
      el(
        "td.bars",
        { "aria-hidden": true },
        el(
          "div",
          bar(one.gain, "gained", carriers.get(one.id)?.colour ?? "var(--soft)"),
          bar(one.alone - one.gain, "borne", "var(--line)"),
        ),
      ),
      el("td.figure", el("b", amount(one.gain))),
      [one.alone, one.cost, one.receives].map((x) => el("td.figure.detail", amount(x))),
    );
  const table = (rows) =>
    el(
      "table",
      el(
        "thead",
        el(
          "tr",
          el("th", { scope: "col" }, "Carrier"),
          el("th.bars", { scope: "col" }, "Its gain, out of its cost alone"),
          el("th.figure", { scope: "col" }, "Gain"),
          ["Alone", "Cost", "Receives"].map((x) =>
            el("th.figure.detail", { scope: "col" }, x),
          ),
        ),
      ),
      el("tbody", rows.map(row)),
    );
  const rest = ranked.slice(MOST_GAINS);
  fill(
    card,
    el(
      "div",
      el("h2", "Saved against the carriers working alone"),
      el("p.amount", amount(saving), " ", el("small", currency)),
      el("p", el("b.good", d3.format(".1%")(saving / alone)), ` of ${amount(alone)} alone`),
      el("p.note", rule),
    ),
    el(
      "div",
      table(ranked.slice(0, MOST_GAINS)),
      rest.length > 0 && el("details", el("summary", `${rest.length} more`), table(rest)),
    ),
    notes.length > 0 &&
      el(
        "ul",
        notes.map((note) => el("li", note)),
      ),
  );
}
