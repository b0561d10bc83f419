// What a dispatcher or a driver is asked before a report is sent.

import { writeDialog } from "./client.js";
import { choice, field, numberField } from "./forms.js";

const agoField = () => numberField("Minutes since it happened", "ago", { placeholder: "0" });

/** Hired trucks have no names, so an order aboard tells which one is meant. */
function truckField({ hired }, trips) {
  const orders = new Set(trips.flatMap(({ loading }) => loading.map(({ order }) => order)));
  return (
    hired &&
    choice(
      "The truck with",
      "order",
      [...orders].map((order) => [order, order]),
    )
  );
}

export function reportDelay(vehicle, ahead) {
  writeDialog({
    title: `${vehicle.id} is late`,
    text: "The trip under way arrives later. If none is under way, the next one leaves later.",
    fields: [
      numberField("Minutes late", "minutes", { required: "" }),
      truckField(vehicle, ahead),
      agoField(),
    ],
    verb: "Report the delay",
    path: "api/delays",
    given: { vehicle: vehicle.id },
  });
}

export function reportBreakdown(vehicle, underWay, words) {
  const ends = new Set(underWay.map(({ to }) => to));
  const places = [["", "Where it set out"], ...[...ends].map((id) => [id, words.place(id).name])];
  writeDialog({
    title: `${vehicle.id} has broken down`,
    text: "It gives up its trips until it is back, and other vehicles are sought for its loads.",
    fields: [
      truckField(vehicle, underWay),
      numberField("Hours out of service", "hours", { placeholder: "until it is repaired" }),
      underWay.length > 0 && [
        choice("Its loads are brought to", "at", places),
        numberField("Minutes to bring them there", "recovery", { value: 60 }),
      ],
      agoField(),
    ],
    verb: "Report the breakdown",
    path: "api/breakdowns",
    given: { vehicle: vehicle.id },
  });
}

export function reportRepair({ id }) {
  writeDialog({
    title: `${id} is repaired`,
    text: "It takes loads again, from the place where it was brought.",
    verb: "Put it back in service",
    path: "api/repairs",
    given: { vehicle: id },
  });
}

export function reportEvent(kind, { id }, { order }) {
  const done = kind === "delivered" ? "delivered" : "picked up";
  writeDialog({
    title: `${order} is ${done}`,
    fields: [
      field("Signed by", "signed_by", { maxlength: 200 }),
      field("When, if not now", "at", { type: "datetime-local" }),
    ],
    verb: `Report it ${done}`,
    path: "api/events",
    given: { kind, order, vehicle: id },
  });
}

export function confirmDeclining({ order }) {
  writeDialog({
    title: `Decline ${order}?`,
    text: "All of it that you have not loaded goes to the other carriers.",
    verb: "Decline it",
    path: "api/declines",
    given: { order },
  });
}

export function confirmLock({ id }, day, locked) {
  writeDialog({
    title: `${locked ? "Lock" : "Unlock"} a day of ${id}`,
    text: locked ? "No load is then added to that day or moved." : "Loads may be added and moved.",
    fields: [field("Day", "day", { type: "date", value: day, required: "" })],
    verb: locked ? "Lock the day" : "Unlock the day",
    path: "api/locks",
    given: { vehicle: id, locked },
  });
}

export function confirmTakingBack({ number, text }) {
  writeDialog({
    title: `Take back report ${number}?`,
    text,
    verb: "Take it back",
    path: "api/take-backs",
    given: { number },
  });
}
