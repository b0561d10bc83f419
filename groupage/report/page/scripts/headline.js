// The whole plan's key figures, against its baselines.

import { byId, el, fill } from "./dom.js";
import { cents, counted, duration, MINUTE, percent, whole } from "./format.js";

export function drawHeadline(plan) {
  const { kpis } = plan;
  const emptyShare =
    kpis.total_km > 0 && `${percent(kpis.empty_km / kpis.total_km)} of ${whole(kpis.total_km)} km`;
  const co2Gap =
    kpis.km_without_co2 > 0 &&
    `Leaves out ${whole(kpis.km_without_co2)} km with no emission factor.`;
  byId("scope").textContent = scopeOf(plan);
  byId("bound").textContent = plan.bound;
  byId("bound").hidden = !plan.bound;
  byId("notices").hidden = !plan.notices.length;
  fill(
    byId("notices"),
    plan.notices.map((notice) => el("li", notice)),
  );
  fill(
    byId("headline"),
    tile("Cost", cents(kpis.cost), plan.currency, baselines(plan, "cost", cents)),
    onTimeTile(plan),
    kpis.total_km > 0
      ? tile(
          "Empty running",
          whole(kpis.empty_km),
          `km · ${emptyShare}`,
          baselines(plan, "empty_km", whole),
        )
      : tile(
          "Empty running",
          whole(kpis.trips - kpis.loaded_trips),
          `of ${counted(kpis.trips, "trip")}`,
          [],
          plan.trips.length > 0 && "The legs state no distances.",
        ),
    kpis.co2_kg === null
      ? tile("CO₂e", "–", "", [], "No vehicle in this plan reports its emissions.")
      : tile("CO₂e", whole(kpis.co2_kg), "kg", baselines(plan, "co2_kg", whole), co2Gap),
  );
}

function scopeOf({ orders, trips, carriers, clock, kpis, together, settlement }) {
  const ends = trips.length ? [trips[0].depart, d3.max(trips, (trip) => trip.arrive)] : [];
  const period = [...new Set(ends.map(clock.date))].join(" to ");
  const counts = [
    counted(orders.length, "order"),
    counted(together ? settlement.carriers.length : carriers.size, "carrier"),
    counted(kpis.trips, "trip"),
  ];
  return [period, ...counts, `times in ${clock.zone}`].filter(Boolean).join(" · ");
}

function tile(title, amount, unit, rows, note) {
  return el(
    "div.card",
    el("h2", title),
    el("p.amount", amount, " ", el("small", unit)),
    rows.length > 0 && el("table", el("tbody", rows)),
    note && el("p.note", note),
  );
}

const tileRow = (name, ...cells) =>
  el(
    "tr",
    el("th", { scope: "row" }, name),
    cells.map((cell) => el("td.figure", cell)),
  );

function baselines(plan, key, write) {
  const row = (name, title, totals) =>
    typeof totals?.[key] === "number" &&
    tileRow(
      el("span", { title }, name),
      write(totals[key]),
      difference(plan.kpis[key], totals[key], write),
    );
  return [
    row(
      "vs each order alone",
      "Each served order shipped as if it were the only one",
      plan.shippedAlone,
    ),
    plan.rounds > 0 && row("vs auction alone", "The plan before renegotiation", plan.auctionAlone),
  ].filter(Boolean);
}

function difference(ours, baseline, write) {
  if (write(ours) === write(baseline)) return el("span.pending", "same");
  const gap = Math.abs(ours - baseline);
  const size = baseline ? d3.format(",.1%")(gap / baseline) : write(gap);
  return ours < baseline ? el("b.good", `−${size}`) : el("b.late", `+${size}`);
}

function onTimeTile({ orders, kpis }) {
  const pending = d3.sum(orders, (order) => order.status === "pending");
  const decided = orders.length - pending;
  const onTime = decided - kpis.late_orders - kpis.unserved_orders;
  const late = kpis.late_orders ? `Late, by up to ${duration(kpis.tmax_min * MINUTE)}` : "Late";
  const rows = [
    tileRow(late, whole(kpis.late_orders)),
    tileRow("Unserved", whole(kpis.unserved_orders)),
  ];
  if (pending) rows.push(tileRow("Not planned yet", whole(pending)));
  const share = decided ? percent(kpis.on_time_ratio) : "–";
  return tile("On time", share, `${whole(onTime)} of ${counted(decided, "order")}`, rows);
}
