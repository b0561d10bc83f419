// What moves between places: in all, and for one order.

import { counted } from "./format.js";
import { stagesOf } from "./plan.js";

const MOST_STOPS = 10;

/** Largest first. Carriers on one leg get a `lane` each, so that none hides another. */
export function flowsOf(trips) {
  const flows = d3
    .flatGroup(
      trips,
      (trip) => trip.from,
      (trip) => trip.to,
    )
    .flatMap(([from, to, onLeg]) =>
      d3
        .groups(onLeg, (trip) => trip.carrier)
        .map(([carrier, own], lane) => {
          const [quantity, count] = [
            d3.sum(own, (trip) => trip.load),
            d3.sum(own, (trip) => trip.count),
          ];
          const title = `${carrier.id}: ${from.name} → ${to.name}\n${counted(quantity, "unit")} on ${counted(count, "trip")}`;
          return { from, to, carrier, lane, quantity, title };
        }),
    );
  return d3.sort(flows, (flow) => -flow.quantity);
}

/** Each carrier's largest flow, then each one's second, so that a small carrier is seen too. */
export function byTurns(flows) {
  const ranked = d3.groups(flows, (flow) => flow.carrier).flatMap(([, own]) => [...own.entries()]);
  return d3.sort(ranked, ([rank]) => rank).map(([, flow]) => flow);
}

export function journeyOf(order, flows) {
  if (!order.trips.length)
    return [{ from: order.from, to: order.to, lane: 0, quantity: 0, title: order.id }];
  return flowsOf(order.trips).map((ridden) => {
    const { from, to, carrier } = ridden;
    const beneath = flows.find(
      (flow) => flow.from === from && flow.to === to && flow.carrier === carrier,
    );
    return {
      ...ridden,
      lane: (beneath ?? ridden).lane,
      title: `${carrier.id}: ${from.name} → ${to.name}`,
    };
  });
}

/** The order's longest wait at each place on its way, and whether it changes vehicle there. */
export function stopsOf(order) {
  const stages = order.parts.flatMap((part) => stagesOf(order, part));
  const stay = (there) => ({
    wait: d3.max(there, (stage) => (stage.aboard ? 0 : stage.wait)),
    handOver: there.some((stage) => stage.handOver),
  });
  // On a long tour, the other customers' stops would crowd out the order's own.
  const own = stages.filter((stage) => !stage.aboard || stages.length <= MOST_STOPS);
  return new Map([
    [order.from, {}],
    [order.to, {}],
    ...d3.rollup(own, stay, (stage) => stage.trip.from),
  ]);
}
