// Draws the Gantt chart's rows. Heights are in pixels, to line up with the names beside them.

import { plot } from "./dom.js";
import { counted, decimal, duration, momentOf, percent } from "./format.js";
import { activityMarks, closedMarks } from "./gantt-day.js";
import { describeStay, fullness } from "./plan.js";

export const ROW_HEIGHT = 28;
export const AXIS_HEIGHT = 34;
const LETTER_WIDTH = 6.2;
const DIAMOND_RADIUS = 7;

/** A row has `stages` if it is a part of the order, and `bars` in `lanes` if it is a vehicle. */
export function ganttChart({ clock, now, rows, order, start, end, width, open }) {
  const tops = [0, ...d3.cumsum(rows, (row) => row.height)];
  const height = tops.pop();
  const [from, to] = [(moment) => Math.max(start, moment), (moment) => Math.min(end, moment)];
  const caption = (since, until, texts, padding = 6) => {
    const room = ((to(until) - from(since)) / (end - start)) * width - padding;
    return {
      middle: (from(since) + to(until)) / 2,
      text: texts.find((text) => text.length * LETTER_WIDTH <= room),
    };
  };
  const bars = rows.flatMap(({ bars: own = [], lanes, height: rowHeight }, at) => {
    const pitch = (rowHeight - 6) / lanes;
    const top = (lane) => tops[at] + 4 + lane * pitch;
    return own.map((bar) => ({ ...bar, top: top(bar.lane), bottom: top(bar.lane) + pitch * 0.9 }));
  });
  const stages = rows.flatMap((row, at) =>
    (row.stages ?? []).map((stage) => ({ ...stage, y: tops[at] + row.height / 2 })),
  );
  const ticks = clock.ticks(start, end, Math.max(2, width / 110));
  const chart = plot({
    width,
    height: height + AXIS_HEIGHT + 1,
    margin: 0,
    marginTop: AXIS_HEIGHT,
    style: "flex: none; font-size: 11px; overflow: hidden",
    ariaLabel: "Trips over time. Each vehicle's button lists the same trips in a table.",
    x: { type: "linear", domain: [start, end], axis: null },
    y: { type: "linear", domain: [height + 1, 0], axis: null },
    color: { type: "identity" },
    opacity: { type: "identity" },
    marks: [
      closedMarks(rows, tops, start, end),
      Plot.ruleX(ticks, { stroke: "#e9edf1" }),
      Plot.ruleY(
        [...tops, height].map((top) => top + 0.5),
        { stroke: "#dde2e8" },
      ),
      timeLabels(
        clock,
        ticks.filter((tick) => Math.min(tick - start, end - tick) / (end - start) > 32 / width),
      ),
      tripMarks(bars, clock, order, caption),
      order && journeyMarks(stages, clock, order, caption),
      activityMarks(bars, stages, clock, order, caption),
      disruptionMarks(rows, tops, start, end),
      now > start && now < end ? nowMarks(now, now < (start + end) / 2) : null,
    ],
  });
  d3.select(chart)
    .selectAll(".trips rect")
    .on("click", (_, index) => open(bars[index].trip));
  return chart;
}

/** A stripe along the top of the vehicle's row, for as long as a delay or a breakdown lasts. */
function disruptionMarks(rows, tops, start, end) {
  const stripes = rows.flatMap(({ disruptions = [] }, row) =>
    disruptions.map(({ kind, at, until }) => ({
      since: Math.max(start, momentOf(at)),
      until: until ? Math.min(end, momentOf(until)) : end,
      top: tops[row] + 2.5,
      colour: kind === "delay" ? "#e08600" : "#b0231b",
    })),
  );
  const shown = stripes.filter(({ since, until }) => since < until);
  const stripe = { x1: "since", x2: "until", y: "top", stroke: "colour", strokeWidth: 4 };
  return shown.length ? Plot.ruleY(shown, { ...stripe, className: "disrupted" }) : null;
}

function nowMarks(now, labelToTheRight) {
  const colour = "#0a58ca";
  return [
    Plot.ruleX([now], { className: "now", stroke: colour, strokeWidth: 2 }),
    Plot.text([now], {
      x: Plot.identity,
      text: () => "now",
      frameAnchor: "top",
      dy: 3,
      dx: labelToTheRight ? 4 : -4,
      textAnchor: labelToTheRight ? "start" : "end",
      fill: colour,
      stroke: "#fff",
      fontWeight: 600,
    }),
  ];
}

function timeLabels(clock, ticks) {
  const newDay = (tick, at) => at === 0 || clock.dayNumber(tick) !== clock.dayNumber(ticks[at - 1]);
  const daily = ticks.length > 1 && ticks.every(newDay);
  const above = { x: Plot.identity, frameAnchor: "top", lineAnchor: "bottom" };
  return [
    Plot.text(ticks.filter(newDay), {
      ...above,
      text: clock.day,
      dy: daily ? -5 : -19,
      fontWeight: 600,
    }),
    !daily && Plot.text(ticks, { ...above, text: clock.time, dy: -5, fill: "#566272" }),
  ].filter(Boolean);
}

function describeTrip(trip, clock) {
  const trucks = trip.count > 1 ? `${trip.count} × ` : "";
  const load = `${decimal(trip.load)} of ${counted(trip.room, "unit")}, ${counted(trip.aboard.size, "order")}`;
  return [
    `${trucks}${trip.vehicle.id} (${trip.carrier.id}): ${trip.from.name} → ${trip.to.name}`,
    clock.span(trip.depart, trip.arrive),
    trip.load ? load : "empty",
  ].join("\n");
}

/** The trip's longest stretch of driving, which is where its caption has room. */
function longestSpell({ depart, arrive, activities }) {
  const pauses = activities.filter(({ place }) => !place);
  const starts = [depart, ...pauses.map(({ end }) => end)];
  const ends = [...pauses.map(({ start }) => start), arrive];
  return d3.greatest(d3.zip(starts, ends), ([start, end]) => end - start);
}

function tripMarks(bars, clock, order, caption) {
  const ridden = ({ trip }) => trip.aboard.has(order);
  const strength = (bar) => (!order || ridden(bar) ? 1 : 0.45);
  const colour = ({ trip }) => trip.carrier.colour;
  const box = {
    x1: ({ trip }) => trip.depart,
    x2: ({ trip }) => trip.arrive,
    y1: "top",
    y2: "bottom",
  };
  const [loaded, empty] = [
    bars.filter(({ trip }) => trip.load),
    bars.filter(({ trip }) => !trip.load),
  ];
  const level = ({ trip, top, bottom }) => bottom - (bottom - top) * fullness(trip);
  const captions = bars
    .filter(({ top, bottom }) => bottom - top > 12)
    .map((bar) => {
      const { from, to, load, arrive, count } = bar.trip;
      const full = load ? (count > 1 ? `${count} × ` : "") + percent(fullness(bar.trip)) : "empty";
      const texts = [
        `${from.name} → ${to.name} · ${full}`,
        `→ ${to.name} · ${full}`,
        `→ ${to.id} · ${full}`,
        full,
      ];
      const inside = caption(...longestSpell(bar.trip), texts);
      // What does not fit in the bar goes after it, unless it could be taken for the next trip's.
      const rest = inside.text === full ? `${from.name} → ${to.name}` : !inside.text && texts[0];
      const fits = rest && caption(arrive, (arrive + bar.clearUntil) / 2, [rest]).text;
      return { ...bar, ...inside, after: fits, y: (bar.top + bar.bottom) / 2 };
    });
  return [
    Plot.rect(loaded, { ...box, fill: "#fff" }),
    Plot.rect(loaded, {
      ...box,
      y1: level,
      fill: colour,
      fillOpacity: (bar) => 0.42 * strength(bar),
    }),
    Plot.rect(loaded, { ...box, className: "loaded", stroke: colour, strokeOpacity: strength }),
    Plot.rect(empty, {
      ...box,
      className: "empty",
      stroke: "#566272",
      strokeDasharray: "3 2",
      strokeOpacity: strength,
    }),
    Plot.rect(bars.filter(ridden), {
      ...box,
      className: "ridden",
      stroke: "#17212e",
      strokeWidth: 2.5,
    }),
    Plot.text(
      captions.filter(({ text }) => text),
      { x: "middle", y: "y", text: "text", fillOpacity: (bar) => strength(bar) ** 0.5 },
    ),
    Plot.text(
      captions.filter(({ after }) => after),
      { x: box.x2, y: "y", text: "after", textAnchor: "start", dx: 5, fill: "#566272" },
    ),
    Plot.rect(bars, {
      ...box,
      className: "trips",
      fill: "transparent",
      title: ({ trip }) => describeTrip(trip, clock),
    }),
  ];
}

function journeyMarks(stages, clock, order, caption) {
  const stays = stages.filter(({ since, trip }) => trip.depart > since);
  const atTheDock = stages.filter(({ trip, unloading }) => unloading?.start > trip.arrive);
  const captioned = (items, describe, options) =>
    Plot.text(
      items.map((stage) => ({ y: stage.y, ...describe(stage) })).filter(({ text }) => text),
      { x: "middle", y: "y", text: "text", ...options },
    );
  const stayCaption = (stage) =>
    caption(stage.since, stage.trip.depart, [
      describeStay(stage),
      stage.wait && !stage.aboard ? `waits ${duration(stage.wait)}` : "",
      "",
    ]);
  const rideCaption = ({ trip }) =>
    caption(
      ...longestSpell(trip),
      [`${trip.from.name} → ${trip.to.name}`, `→ ${trip.to.name}`, `→ ${trip.to.id}`],
      2 * DIAMOND_RADIUS,
    );
  const deadline = (moment, text, colour, side) => [
    Plot.ruleX([moment], { stroke: colour, strokeWidth: 1.5, strokeDasharray: "5 3" }),
    Plot.text([moment], {
      x: Plot.identity,
      text: () => text,
      frameAnchor: "top",
      dy: 3,
      dx: 4 * side,
      textAnchor: side > 0 ? "start" : "end",
      fill: colour,
      stroke: "#fff",
      fontWeight: 600,
    }),
  ];
  const stay = { x1: "since", x2: ({ trip }) => trip.depart, y: "y", title: describeStay };
  const box = {
    x1: ({ trip }) => trip.depart,
    x2: ({ trip }) => trip.arrive,
    y1: ({ y }) => y - 10,
    y2: ({ y }) => y + 10,
  };
  const diamond = {
    x: "since",
    y: "y",
    symbol: "diamond2",
    r: DIAMOND_RADIUS,
    fill: "#ffd75e",
    stroke: "#17212e",
    title: describeStay,
  };
  return [
    Plot.ruleY(stays, {
      ...stay,
      className: "waits",
      stroke: "#566272",
      strokeWidth: 2,
      strokeDasharray: "2 3",
    }),
    Plot.ruleY(atTheDock, {
      x1: ({ trip }) => trip.arrive,
      x2: ({ unloading }) => unloading.start,
      y: "y",
      stroke: "#566272",
      strokeWidth: 2,
      strokeDasharray: "2 3",
    }),
    captioned(stays, stayCaption, { dy: -9, fill: "#566272" }),
    Plot.rect(stages, {
      ...box,
      fill: "#17212e",
      inset: 0.5,
      title: ({ trip }) => describeTrip(trip, clock),
    }),
    captioned(stages, rideCaption, { fill: "#fff" }),
    deadline(order.ready, "ready", "#566272", -1),
    deadline(order.due, "due", "#b0231b", 1),
    [
      [order.pickup_by, "load by", 1],
      [order.deliver_from, "unload from", -1],
      [order.deliver_by !== order.due && order.deliver_by, "unload by", 1],
    ].map(([moment, text, side]) => (moment ? deadline(moment, text, "#964a00", side) : null)),
    Plot.dot(
      stages.filter((stage) => stage.handOver),
      { ...diamond, className: "hand-overs" },
    ),
  ];
}
