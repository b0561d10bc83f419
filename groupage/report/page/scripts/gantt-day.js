// The working day on the Gantt chart: handling, waits, breaks and rests, and hours that are closed.

import { describeActivity } from "./plan.js";

const ACTIVITY_COLOURS = { load: "#2f9461", unload: "#5d4aa3", break: "#f2b632", rest: "#9fb0c6" };

/** A vehicle's row is shaded outside its shifts, and a part's while it waits at a closed place. */
export function closedMarks(rows, tops, start, end) {
  const within = (spans = [], since, until) =>
    spans
      .filter((span) => span.start < until && span.end > since)
      .map((span) => ({ start: Math.max(since, span.start), end: Math.min(until, span.end) }));
  const whileWaiting = ({ trip, since, loading, unloading }) => [
    ...(loading ? within(trip.from.closed, since, loading.start) : []),
    ...(unloading ? within(trip.to.closed, trip.arrive, unloading.start) : []),
  ];
  const shades = rows.flatMap(({ off, stages, height }, at) =>
    (stages?.flatMap(whileWaiting) ?? within(off, start, end)).map((span) => ({
      ...span,
      top: tops[at],
      bottom: tops[at] + height,
      title: stages ? "The place is closed" : "Off shift",
    })),
  );
  const box = { x1: "start", x2: "end", y1: "top", y2: "bottom" };
  return Plot.rect(shades, { ...box, className: "closed", fill: "#eceff3", title: "title" });
}

export function activityMarks(bars, stages, clock, order, caption) {
  const ofVehicles = bars.flatMap(({ trip, top, bottom }) =>
    trip.activities.map((activity) => {
      const matters = activity.place ? activity.order === order?.id : trip.aboard.has(order);
      return { ...activity, top, bottom, strength: !order || matters ? 1 : 0.45 };
    }),
  );
  const ofOrder = stages.flatMap(({ trip, y, loading, unloading }) => {
    const own = (kind, span) =>
      trip.activities.find(
        (one) => one.kind === kind && one.order === order.id && one.start === span?.start,
      );
    const pauses = trip.activities.filter(({ place }) => !place);
    return [own("load", loading), own("unload", unloading), ...pauses]
      .filter(Boolean)
      .map((activity) => ({ ...activity, top: y - 10, bottom: y + 10, strength: 1 }));
  });
  const lasting = [...ofVehicles, ...ofOrder].filter(({ start, end }) => end > start);
  const of = (kind) => lasting.filter((activity) => activity.kind === kind);
  const middle = ({ top, bottom }) => (top + bottom) / 2;
  const common = {
    x1: "start",
    x2: "end",
    title: (one) => `${clock.span(one.start, one.end)}\n${describeActivity(one)}`,
  };
  const box = { ...common, y1: "top", y2: "bottom" };
  // A caption may follow a trip, so a wait is drawn at the foot of its lane.
  const foot = ({ bottom }) => bottom - 1;
  const restCaptions = of("rest")
    .map((rest) => ({
      y: middle(rest),
      ...caption(rest.start, rest.end, [describeActivity(rest), "rest"], 24),
    }))
    .filter(({ text }) => text);
  return [
    Plot.rect(
      lasting.filter(({ place }) => !place),
      { ...box, fill: "#fff", insetTop: 1, insetBottom: 1 },
    ),
    ["load", "unload", "break"].map((kind) =>
      Plot.rect(of(kind), {
        ...box,
        className: kind,
        fill: ACTIVITY_COLOURS[kind],
        fillOpacity: "strength",
        insetTop: 3,
        insetBottom: 3,
      }),
    ),
    Plot.ruleY(of("wait"), {
      ...common,
      className: "wait",
      y: foot,
      stroke: "#566272",
      strokeWidth: 1.5,
      strokeDasharray: "2 3",
      strokeOpacity: "strength",
    }),
    Plot.ruleY(of("rest"), {
      ...common,
      className: "rest",
      y: foot,
      stroke: ACTIVITY_COLOURS.rest,
      strokeWidth: 3,
    }),
    Plot.text(restCaptions, { x: "middle", y: "y", text: "text", fill: "#566272" }),
  ];
}
