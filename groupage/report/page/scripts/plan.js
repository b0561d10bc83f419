// Unpacks what contents.py packed, and links orders, trips, vehicles and places to each other.

import { cents, Clock, decimal, duration } from "./format.js";

// Dark enough to carry a white letter. The letter tells carriers apart where colour does not.
const CARRIER_COLOURS = [
  "#1f6fb5",
  "#c2570c",
  "#0b8060",
  "#9c4a9c",
  "#8a6d00",
  "#c23a5b",
  "#0e7f96",
  "#5b5fc7",
];

const NEVER = 2 ** 40;

export const naturally = new Intl.Collator("en", { numeric: true }).compare;

async function unpack(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("gzip"))).json();
}

export async function readPlan({ overview, batch, batches }) {
  const packed = await unpack(overview);
  const { settings, kpis, cycles, rounds, outlines, notices, exchange, bound } = packed;
  const places = new Map(packed.locations.map((at) => [at.id, { ...at, name: at.name || at.id }]));
  const place = (id) => places.get(id) ?? places.set(id, { id, name: id }).get(id);
  const carriers = carriersOf(kpis.vehicles);
  const trips = tripsOf(packed, carriers, place);
  const orders = ordersOf(packed, trips, place);
  addHours(packed.hours, carriers, place);
  const currency = settings.currency ?? "";
  return {
    name: settings.name,
    kpis,
    cycles,
    rounds,
    outlines,
    notices,
    bound,
    exchange,
    currency,
    carriers,
    orders,
    place,
    places: [...places.values()],
    trips: [...trips.values()],
    ordersById: new Map(orders.map((order) => [order.id, order])),
    settlement: packed.plan.settlement,
    together: packed.together,
    auctionAlone: packed.plan.auction_alone,
    shippedAlone: packed.plan.shipped_alone,
    clock: new Clock(settings.timezone ?? "UTC"),
    money: (amount) => `${cents(amount)} ${currency}`.trim(),
    way: (stops) => stops.map((id) => place(id).name).join(" → "),
    negotiationOf: async ({ index }) =>
      (await unpack(batches[Math.floor(index / batch)]))[index % batch],
  };
}

function carriersOf(vehicles) {
  const fleets = d3.groups(vehicles, ({ carrier }) => carrier).sort(([a], [b]) => naturally(a, b));
  const carriers = fleets.map(([id, fleet], index) => {
    const colour = CARRIER_COLOURS[index % CARRIER_COLOURS.length];
    const carrier = { id, index, colour, letter: letterOf(index), vehicles: new Map() };
    fleet.sort((a, b) => naturally(a.vehicle, b.vehicle));
    for (const [rank, kpis] of fleet.entries()) {
      const key = JSON.stringify([id, kpis.vehicle]);
      carrier.vehicles.set(kpis.vehicle, { id: kpis.vehicle, key, rank, carrier, kpis, trips: [] });
    }
    return [id, carrier];
  });
  return new Map(carriers);
}

/** A place's `closed` and a vehicle's `off` are the gaps between its periods. */
function addHours({ calendars, places, vehicles }, carriers, place) {
  const gaps = calendars.map((periods) =>
    d3.pairs(periods, ([, start], [end]) => ({ start, end })),
  );
  for (const [id, number] of places) place(id).closed = gaps[number];
  for (const [carrier, id, number] of vehicles)
    carriers.get(carrier).vehicles.get(id).off = gaps[number];
}

function letterOf(index) {
  return (
    (index < 26 ? "" : letterOf(Math.floor(index / 26) - 1)) +
    String.fromCharCode(65 + (index % 26))
  );
}

function tripsOf({ plan, continuations, activities }, carriers, place) {
  const trips = new Map();
  for (const {
    id,
    depart,
    arrive,
    count = 1,
    capacity = 0,
    km = 0,
    cost = 0,
    ...named
  } of plan.trips) {
    const carrier = carriers.get(named.carrier);
    const vehicle = carrier.vehicles.get(named.vehicle);
    const own = (Object.hasOwn(activities, id) ? activities[id] : []).map(
      ([kind, start, end, at, order, quantity]) => {
        return { kind, start, end, order, quantity, place: at === null ? null : place(at) };
      },
    );
    const trip = {
      id,
      depart,
      arrive,
      count,
      cost,
      hired: Boolean(named.hired),
      carrier,
      vehicle,
      from: place(named.origin),
      to: place(named.destination),
      room: capacity * count,
      km: km * count,
      staysFor: continuations[id],
      activities: own,
      since: Math.min(depart, own[0]?.start ?? depart),
      until: d3.max([arrive, ...own.map(({ end }) => end)]),
      load: 0,
      aboard: new Map(),
    };
    vehicle.trips.push(trip);
    trips.set(id, trip);
  }
  return trips;
}

export const fullness = (trip) =>
  trip.room ? Math.min(1, trip.load / trip.room) : Math.sign(trip.load);

function ordersOf({ orders, plan, shares, diagnoses }, trips, place) {
  const outcomes = new Map(plan.orders.map((outcome) => [outcome.id, outcome]));
  return orders.map((order, index) => {
    const { parts = [], delivered, reason } = outcomes.get(order.id) ?? {};
    for (const limit of ["pickup_by", "deliver_from", "deliver_by"])
      if (!(order[limit] > 0 && order[limit] < NEVER)) delete order[limit];
    order.index = index;
    order.from = place(order.origin);
    order.to = place(order.destination);
    order.delivered = delivered;
    order.diagnosis = diagnoses[index];
    order.parts = parts.map((part) => ({
      quantity: part.quantity,
      handling: part.handling ?? [],
      trips: part.trips.map((id) => trips.get(id)),
    }));
    order.trips = order.parts.flatMap((part) => part.trips);
    if (delivered === undefined) {
      order.status = reason ? "unserved" : "pending";
    } else {
      order.status = delivered > order.due ? "late" : "on-time";
      order.share = shares[order.id];
    }
    for (const part of order.parts) {
      for (const trip of part.trips) {
        trip.load += part.quantity;
        trip.aboard.set(order, (trip.aboard.get(order) ?? 0) + part.quantity);
      }
    }
    return order;
  });
}

/** A part's trips, each with the stay before it, and with its loading and unloading if any. */
export function stagesOf(order, { trips, handling }) {
  const stated = handling.values();
  const instant = (moment) => ({ start: moment, end: moment });
  let since = order.ready;
  return trips.map((trip, at) => {
    const aboard = trips[at - 1]?.staysFor === trip.id;
    const handOver = at > 0 && !aboard;
    const stays = at + 1 < trips.length && trip.staysFor === trips[at + 1].id;
    const loading = aboard ? null : (stated.next().value ?? instant(trip.depart));
    const unloading = stays ? null : (stated.next().value ?? instant(trip.arrive));
    const transfer = handOver ? Math.min(trip.from.transfer_time ?? 0, trip.depart - since) : 0;
    const wait = trip.depart - since - transfer - (loading ? loading.end - loading.start : 0);
    const stage = { trip, since, handOver, aboard, transfer, wait, loading, unloading };
    since = unloading?.end ?? trip.arrive;
    return stage;
  });
}

export function describeStay({ handOver, aboard, transfer, wait }) {
  if (aboard) return `stays aboard${wait > 0 ? ` for ${duration(wait)}` : ""}`;
  const change = handOver && `changes vehicle${transfer ? ` (${duration(transfer)})` : ""}`;
  return [change, wait > 0 && `waits ${duration(wait)}`].filter(Boolean).join(", ");
}

/** What a driver does when not driving, as in "unloads O1 (6) at Ghent". */
export function describeActivity({ kind, start, end, place, order, quantity }) {
  const where = place ? `at ${place.name}` : "on the road";
  if (order !== undefined) return `${kind}s ${order} (${decimal(quantity)}) ${where}`;
  return `${kind} of ${duration(end - start)} ${where}`;
}
