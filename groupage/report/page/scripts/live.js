// Starts the live view, which follows a running platform.

import { ask, follow, tellConnection } from "./client.js";
import { byId, el, fill } from "./dom.js";
import { momentOf } from "./format.js";
import { cancelButton, OperatorCards } from "./operator.js";
import { Page } from "./page.js";

const POLL_SECONDS = 1;

function drawParties(parties) {
  const chip = ({ name, role, online }) =>
    el(
      "li",
      el("b", name),
      ` ${role} `,
      online ? el("span.good", "● online") : el("span.bad", "○ offline"),
    );
  fill(byId("parties"), parties.length ? parties.map(chip) : el("li", "No party has joined yet."));
}

const page = new Page();
const operatorCards = new OperatorCards();
let onShow = null;

async function refresh() {
  const { revision, updated, fault, parties, now } = await ask("api/status", { patience: 10 });
  const moment = now ? momentOf(now) : null;
  if (revision !== onShow?.revision) {
    // Only a platform has a clock. A view of a plan alone has none, and no operator.
    const { disruptions } = now ? await ask("api/disruptions") : {};
    const live = now ? { now: moment, disruptions, toolsFor: cancelButton } : {};
    await page.show(await ask("contents", { patience: 120 }), live);
    onShow = { revision, since: page.plan.clock.when(moment ?? momentOf(updated)) };
    document.querySelector("h1").textContent = page.plan.name || "Freight plan";
    document.title = `${page.plan.name || "Freight plan"} · Groupage`;
  }
  if (now) {
    page.showTime(moment);
    await operatorCards.show(page.plan);
  }
  drawParties(parties);
  const clock = moment ? `it is ${page.plan.clock.when(moment)}` : `plan of ${onShow.since}`;
  if (moment) onShow.since = page.plan.clock.when(moment);
  if (fault) tellConnection("late", `▲ The platform cannot plan: ${fault}`);
  else tellConnection("good", `● Live · ${clock}`);
}

function lost(error) {
  const stale = onShow ? ` This is the plan of ${onShow.since}.` : "";
  tellConnection("bad", `✕ Not live (${error.message}).${stale} Trying again…`);
  fill(byId("parties"));
}

await follow(refresh, lost, POLL_SECONDS);
