// Starts the live view, which follows a running platform.

import { ask, follow, tellConnection } from "./client.js";
import { byId, el, fill } from "./dom.js";
import { momentOf } from "./format.js";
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
let onShow = null;

async function refresh() {
  const { revision, updated, fault, parties, now } = await ask("api/status", { patience: 10 });
  const moment = now ? momentOf(now) : null;
  if (revision !== onShow?.revision) {
    await page.show(await ask("contents", { patience: 120 }), moment);
    onShow = { revision, since: page.plan.clock.when(moment ?? momentOf(updated)) };
    document.querySelector("h1").textContent = page.plan.name || "Freight plan";
    document.title = `${page.plan.name || "Freight plan"} · Groupage`;
  }
  page.showTime(moment);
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
