// The vehicles' trips over time, under the selected order's journey.

import {
  badge,
  button,
  byId,
  el,
  fill,
  heading,
  innerWidthOf,
  legend,
  link,
  Pager,
} from "./dom.js";
import { DAY, HOUR } from "./format.js";
import { AXIS_HEIGHT, ganttChart, ROW_HEIGHT } from "./gantt-chart.js";
import { stagesOf } from "./plan.js";
import { RunSheet } from "./run-sheet.js";

const MOST_PARTS = 6;
const LEAST_BAR_WIDTH = 14;

export class Gantt {
  #pager = new Pager("vehicles", 14, () => this.#draw());
  #window = null;

  constructor(choose) {
    this.runSheet = new RunSheet(choose, () => this.#draw());
  }

  /** With `reframe` it goes back to the first vehicles, and to the times that matter now. */
  show(plan, shown, order, reframe) {
    Object.assign(this, { plan, shown, order });
    this.tripsOf = d3.group(shown.trips, (trip) => trip.vehicle);
    const carrying = new Set(order?.trips.map((trip) => trip.vehicle));
    for (const vehicle of carrying) this.tripsOf.set(vehicle, vehicle.trips);
    const meanwhile = (trip) =>
      !carrying.size || (trip.depart < order.delivered && trip.arrive > order.ready);
    const others = [...this.tripsOf.keys()].filter(
      (other) => !carrying.has(other) && this.tripsOf.get(other).some(meanwhile),
    );
    this.vehicles = [
      ...carrying,
      ...d3.sort(
        others,
        ({ carrier }) => carrier.index,
        ({ rank }) => rank,
      ),
    ];
    if (reframe) {
      this.#window = null;
      this.#pager.turnTo(0);
    }
    this.#draw();
  }

  #wholePeriod() {
    const trips = [...this.tripsOf.values()].flat();
    const [start, end] = [d3.min(trips, (trip) => trip.since), d3.max(trips, (trip) => trip.until)];
    const { now } = this.plan;
    const near = now && now > start - DAY && now < end + DAY;
    return near ? padded(Math.min(start, now), Math.max(end, now), 0.04) : padded(start, end, 0.01);
  }

  #firstWindow(width) {
    const { order, shown } = this;
    if (order?.trips.length) {
      // A due time far off would squeeze the journey into a corner.
      const near = order.due - order.delivered < order.delivered - order.ready;
      return padded(
        order.ready,
        near ? Math.max(order.due, order.delivered) : order.delivered,
        0.1,
      );
    }
    if (shown.day && shown.trips.length) {
      // Only the hours of work, or the night would take half of the chart.
      const work = shown.trips.flatMap((trip) => [
        trip.depart,
        trip.arrive,
        ...trip.activities.flatMap((one) => (one.order === undefined ? [] : [one.start, one.end])),
      ]);
      const [from, to] = padded(...d3.extent(work), 0.04);
      return [Math.max(from, shown.day[0]), Math.min(to, shown.day[1])];
    }
    if (shown.day) return shown.day;
    const [start, end] = this.#wholePeriod();
    const legible =
      (d3.median(shown.trips, (trip) => trip.arrive - trip.depart) * width) / LEAST_BAR_WIDTH;
    const span = Math.max(HOUR, legible);
    // A running plan opens at the present.
    const first = Math.max(start, Math.min((this.plan.now ?? start) - span / 4, end - span));
    return [first, Math.min(end, first + span)];
  }

  #draw() {
    const { plan, order, vehicles } = this;
    const card = byId("gantt");
    if (!vehicles.length) return fill(card, heading("Vehicles"), el("p.nothing", "No trips."));
    const namesWidth = Math.min(190, Math.round(innerWidthOf(card) * 0.3));
    const width = innerWidthOf(card) - namesWidth;
    const [start, end] = (this.#window ??= this.#firstWindow(width));

    const parts = (order?.parts ?? []).slice(0, MOST_PARTS).map((part, at, all) => ({
      name: el(
        "span",
        el("b", order.id),
        all.length > 1 && ` part ${at + 1} of ${order.parts.length}`,
      ),
      height: ROW_HEIGHT + 8,
      stages: stagesOf(order, part),
    }));
    const tripOfNote = ({ trips }) =>
      trips.find((trip) => trip.aboard.has(order)) ?? trips.find((trip) => trip.arrive > start);
    const fleet = this.#pager.slice(vehicles).map((vehicle) => ({
      name: [
        badge(vehicle.carrier),
        link(el("span", { title: vehicle.id }, vehicle.id), vehicle.key, () =>
          this.runSheet.open(vehicle, tripOfNote(vehicle)),
        ),
      ],
      off: vehicle.off,
      disruptions: plan.disruptions?.filter(
        (one) => one.carrier === vehicle.carrier.id && one.vehicle === vehicle.id,
      ),
      ...stacked(
        this.tripsOf.get(vehicle).filter((trip) => trip.since < end && trip.until > start),
      ),
    }));
    const rows = [...parts, ...fleet];
    const names = rows.map(({ name, height }) => el("div", { style: `height: ${height}px` }, name));
    const open = (trip) => this.runSheet.open(trip.vehicle, trip);
    fill(
      card,
      heading(
        "Vehicles",
        plan.clock.span(start, end),
        this.#pager.controls(vehicles),
        this.#tools(start, end),
      ),
      el(
        "div.chart",
        el("div.names", { style: `width: ${namesWidth}px; padding-top: ${AXIS_HEIGHT}px` }, names),
        ganttChart({
          clock: plan.clock,
          now: plan.now,
          rows,
          order: parts.length ? order : null,
          start,
          end,
          width,
          open,
        }),
      ),
      this.#legend(rows),
      this.runSheet.draw(plan),
    );
  }

  #tools(start, end) {
    const move = (from, to) => () => {
      this.#window = [from, to];
      this.#draw();
    };
    const span = end - start;
    const [first, last] = this.#wholePeriod();
    return [
      button("←", move(start - span / 2, end - span / 2), {
        label: "Earlier",
        enabled: start > first,
      }),
      button("→", move(start + span / 2, end + span / 2), { label: "Later", enabled: end < last }),
      button("+", move(start + span / 4, end - span / 4), {
        label: "Show less time",
        enabled: span > HOUR / 2,
      }),
      button("−", move(start - span / 2, end + span / 2), {
        label: "Show more time",
        enabled: span < last - first,
      }),
      button("Whole plan", move(first, last)),
    ];
  }

  #legend(rows) {
    const drawn = rows.flatMap(({ bars = [] }) => bars).flatMap(({ trip }) => trip.activities);
    const kinds = new Set(drawn.filter(({ start, end }) => end > start).map(({ kind }) => kind));
    const closes = rows.some((row) => row.off) || this.order?.from.closed || this.order?.to.closed;
    const disrupted = (kind) =>
      rows.some((row) => row.disruptions?.some((one) => one.kind === kind));
    return legend(
      { key: "loaded", text: "loaded, filled as high as it is full" },
      { key: "empty", text: "empty" },
      kinds.has("load") && { key: "load", text: "loading" },
      kinds.has("unload") && { key: "unload", text: "unloading" },
      (kinds.has("wait") || this.order?.trips.length) && { key: "waiting", text: "waits" },
      kinds.has("break") && { key: "break", text: "break" },
      kinds.has("rest") && { key: "rest", text: "rest" },
      disrupted("delay") && { key: "delay", text: "delayed" },
      disrupted("breakdown") && { key: "breakdown", text: "broken down" },
      closes && { key: "off", text: "off shift, or closed" },
      this.order?.trips.length && [
        { key: "ridden", text: `${this.order.id} on the move` },
        { key: "hand-over", text: "changes vehicle" },
      ],
      { text: "Select a vehicle or a trip for its loads." },
    );
  }
}

function padded(start, end, share) {
  const margin = Math.max(end - start, HOUR) * share;
  return [start - margin, end + margin];
}

/** Until when nothing but a wait is drawn after the trip. */
function clearAfter(trip, next) {
  const drawn = [...trip.activities, ...(next?.activities ?? [])].filter(
    ({ kind, start, end }) => start >= trip.arrive && end > start && kind !== "wait",
  );
  return d3.min([next?.depart ?? Infinity, ...drawn.map(({ start }) => start)]);
}

/** Hired trips overlap in time, so each goes in the first lane that is free. */
function stacked(trips) {
  const freeFrom = [];
  const bars = trips.map((trip, at) => {
    const free = freeFrom.findIndex((moment) => moment <= (trip.hired ? trip.since : trip.depart));
    const lane = free < 0 ? freeFrom.length : free;
    freeFrom[lane] = trip.hired ? trip.until : trip.arrive;
    return { trip, lane, clearUntil: clearAfter(trip, trips[at + 1]) };
  });
  const lanes = Math.max(1, freeFrom.length);
  return { bars, lanes, height: Math.max(ROW_HEIGHT, Math.min(lanes * 20 + 8, 4 * ROW_HEIGHT)) };
}
