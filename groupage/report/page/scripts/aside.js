// The card beside the map: the selected order's journey, or else the carriers.

import { badge, button, byId, el, fill, heading, table, titledList } from "./dom.js";
import { flowsOf } from "./flows.js";
import { counted, decimal, duration, percent, whole } from "./format.js";
import { statusOf } from "./orders.js";
import { describeActivity, describeStay, fullness, stagesOf } from "./plan.js";

const BUSIEST = 6;
const MOST_TRIPS_LISTED = 3;

export function drawCarriers(plan, { trips, active }) {
  const fleets = d3.sort(
    d3.groups(trips, (trip) => trip.carrier),
    ([carrier]) => carrier.index,
  );
  const sum =
    (amount) =>
    ([, own]) =>
      whole(d3.sum(own, amount));
  const columns = [
    { title: "Carrier", cell: ([carrier]) => [badge(carrier), carrier.id] },
    { title: "Trips", style: ".figure", cell: sum((trip) => trip.count) },
    plan.kpis.total_km > 0 && { title: "km", style: ".figure", cell: sum((trip) => trip.km) },
    { title: `Cost ${plan.currency}`, style: ".figure", cell: sum((trip) => trip.cost) },
  ];
  const busiest = flowsOf(trips)
    .filter((flow) => flow.quantity)
    .slice(0, BUSIEST);
  const legs = [
    {
      title: "Leg",
      cell: ({ carrier, from, to }) => [badge(carrier), `${from.name} → ${to.name}`],
    },
    { title: "Units", style: ".figure", cell: ({ quantity }) => decimal(quantity) },
  ];
  const handling = plan.kpis.hand_over_cost;
  fill(
    byId("aside"),
    heading("Carriers", active && "trips that the filters leave"),
    fleets.length ? table(columns.filter(Boolean), fleets) : el("p.nothing", "No trips."),
    !active && handling > 0 && el("p.note", `Hand-overs add ${plan.money(handling)}.`),
    busiest.length > 0 && [el("h3", "Largest flows"), table(legs, busiest)],
    el("p.note", "Select an order to follow its journey and to see who bid for it."),
  );
}

export function drawOrder(plan, order, close) {
  const why = () => byId("negotiation").scrollIntoView();
  fill(
    byId("aside"),
    heading(
      order.id,
      statusOf(order),
      order.status !== "pending" && button("Bids ↓", why, { label: "See the bids" }),
      plan.toolsFor?.(order),
      button("✕", close, { label: "Close the order" }),
    ),
    order.diagnosis && diagnosisOf(order.diagnosis),
    factsOf(plan, order),
    order.parts.map((part, at) => [
      el(
        "h3",
        order.parts.length > 1 ? `Part ${at + 1}: ${counted(part.quantity, "unit")}` : "Journey",
      ),
      itineraryOf(plan, order, part),
    ]),
  );
}

function diagnosisOf({ obstacles, remedies }) {
  return el(
    "div.diagnosis",
    titledList("What was in the way", obstacles),
    titledList("What would help", remedies),
  );
}

function factsOf({ clock, money }, order) {
  const { share, weight_kg: weight, volume_m3: volume } = order;
  const load = [
    counted(order.quantity, "unit"),
    order.product,
    weight && `${decimal(weight)} kg`,
    volume && `${decimal(volume)} m³`,
  ];
  const co2 = typeof share?.co2_kg === "number" && `${d3.format(",.1~f")(share.co2_kg)} kg CO₂e`;
  const facts = {
    Shipper: order.shipper,
    "Customer of": order.carrier && order.carrier + (order.private ? ", private" : ""),
    "Only on": order.vehicle && `${order.vehicle[1]} (${order.vehicle[0]})`,
    Load: load.filter(Boolean).join(", "),
    Way: !share && `${order.from.name} → ${order.to.name}`,
    Ready: clock.when(order.ready),
    "Load by": order.pickup_by && clock.when(order.pickup_by),
    "Unload from": order.deliver_from && clock.when(order.deliver_from),
    "Unload by": order.deliver_by && clock.when(order.deliver_by),
    Due: clock.when(order.due),
    Wants: order.objective === "cost" ? "the lowest cost, in time" : "the earliest delivery",
    "Its share": share && [money(share.cost), co2].filter(Boolean).join(", "),
  };
  return el(
    "dl.facts",
    Object.entries(facts).map(([name, text]) => text && [el("dt", name), el("dd", text)]),
  );
}

function itineraryOf({ clock }, order, part) {
  const stop = (place, note, handOver) =>
    el(
      handOver ? "li.stop.hand-over" : "li.stop",
      el("b", place.name),
      " ",
      note && el("small", note),
    );
  const handled = (verb, span) =>
    span?.end > span?.start && `${verb} ${clock.span(span.start, span.end)}`;
  const stages = stagesOf(order, part);
  const items = foldTours(stages).map((own, at, all) => {
    const [{ trip, loading, handOver }] = own;
    const notes = [
      handled("unloaded", all[at - 1]?.at(-1).unloading),
      describeStay(own[0]),
      handled("loaded", loading),
    ];
    const company = trip.aboard.size > 1 ? counted(trip.aboard.size, "order") : "alone";
    const load =
      own.length > 1
        ? `by way of ${counted(own.length - 1, "other stop")}`
        : `${percent(fullness(trip))} full, ${company}`;
    const pauses = own.flatMap((stage) => stage.trip.activities).filter(({ place }) => !place);
    return [
      stop(trip.from, notes.filter(Boolean).join(", "), handOver),
      el(
        "li.ride",
        { style: `border-color: ${trip.carrier.colour}` },
        [badge(trip.carrier), `${trip.vehicle.id} (${trip.carrier.id})`],
        el("small", `${clock.span(trip.depart, own.at(-1).trip.arrive)} · ${load}`),
        pauses.length > 0 && el("small", pauses.map(describeActivity).join(", ")),
      ),
    ];
  });
  const { start } = stages.at(-1).unloading;
  const gap = duration(Math.abs(order.due - start));
  const verdict =
    start > order.due ? `${gap} late` : start < order.due ? `${gap} to spare` : "just in time";
  return el("ol.itinerary", items, stop(order.to, `delivered ${clock.when(start)}, ${verdict}`));
}

/** Each stage by itself, but those of a long ride on one vehicle together. */
function foldTours(stages) {
  const rides = [];
  for (const stage of stages) {
    if (stage.aboard) rides.at(-1).push(stage);
    else rides.push([stage]);
  }
  return rides.flatMap((own) => (own.length > MOST_TRIPS_LISTED ? [own] : own.map((one) => [one])));
}
