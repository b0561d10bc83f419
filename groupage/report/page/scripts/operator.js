// What the platform's page adds for its operator: disruptions, changes, and cancelling an order.

import { ask, writeDialog } from "./client.js";
import { button, byId, el, fill, heading } from "./dom.js";
import { duration, MINUTE, momentOf } from "./format.js";
import { field } from "./forms.js";
import { changeList, newestFirst, PagedList } from "./lists.js";

const ROWS_ON_SHOW = 5;

export class OperatorCards {
  #disruptions = new PagedList(
    "delays and breakdowns",
    (one) => this.#disruptionRow(one),
    "None has been reported.",
    ROWS_ON_SHOW,
  );
  #changes = changeList((time) => this.plan.clock.when(momentOf(time)), ROWS_ON_SHOW);
  #refusals = el("p.fault", { role: "alert" });

  async show(plan) {
    const isOver = ({ until }) => Boolean(until) && momentOf(until) <= plan.now;
    Object.assign(this, { plan, isOver });
    const { refused } = await ask("api/cancellations");
    const refusals = Object.entries(refused).map(
      ([id, why]) => `${id} is not cancelled, as ${why}.`,
    );
    if (this.#refusals.textContent !== refusals.join("\n"))
      this.#refusals.textContent = refusals.join("\n");
    if (plan !== this.listed) this.#changes.show(newestFirst((await ask("api/changes")).changes));
    this.listed = plan;
    const sorted = d3.sort(newestFirst(plan.disruptions), isOver);
    const state = JSON.stringify(sorted.map((one) => [one, isOver(one)]));
    if (state !== this.state) this.#disruptions.show(sorted);
    this.state = state;
    if (byId("operator").firstChild) return;
    fill(
      byId("operator"),
      el(
        "section.card",
        { id: "disruptions" },
        heading("Delays and breakdowns"),
        this.#disruptions.node,
      ),
      el("section.card", { id: "changes" }, heading("Changes"), this.#refusals, this.#changes.node),
    );
  }

  #disruptionRow(one) {
    const { clock } = this.plan;
    const tone = this.isOver(one) ? "pending" : one.kind === "delay" ? "late" : "bad";
    const until = one.until ? clock.when(momentOf(one.until)) : "it is repaired";
    const text =
      one.kind === "delay"
        ? `${duration(one.late_min * MINUTE)} late, until ${until}`
        : `broken down, until ${until}`;
    return [
      el("span.when", clock.when(momentOf(one.at))),
      el("span.what", el("b", `${one.vehicle} (${one.carrier})`), " ", el(`span.${tone}`, text)),
    ];
  }
}

export const cancelButton = ({ id }) =>
  button(
    "Cancel…",
    () =>
      writeDialog({
        title: `Cancel ${id}?`,
        text: "Its carriers are released, and its shipper is told.",
        fields: [field("Reason, for the shipper", "reason", { maxlength: 200 })],
        verb: "Cancel the order",
        path: "api/cancellations",
        given: { orders: [id] },
      }),
    { label: `Cancel ${id}` },
  );
