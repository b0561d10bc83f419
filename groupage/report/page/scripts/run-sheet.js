// One vehicle's trips and their loads, as a table under the Gantt chart.

import { badge, button, byId, el, heading, link, Pager, table } from "./dom.js";
import { decimal, percent, whole } from "./format.js";
import { describeActivity, fullness } from "./plan.js";

export class RunSheet {
  // Kept by id, so that the sheet stays open when the live view gets a new plan.
  #opened = null;

  constructor(choose, redraw) {
    Object.assign(this, { choose, redraw, pager: new Pager("trips", 8, redraw) });
  }

  open(vehicle, trip) {
    this.#opened = { carrier: vehicle.carrier.id, vehicle: vehicle.id, trip };
    this.pager.turnTo(vehicle.trips.indexOf(trip));
    this.redraw();
    byId("run-sheet").focus({ preventScroll: true });
    byId("run-sheet").scrollIntoView({ block: "nearest" });
  }

  draw({ carriers, clock, money }) {
    const vehicle =
      this.#opened && carriers.get(this.#opened.carrier)?.vehicles.get(this.#opened.vehicle);
    if (!vehicle) return null;
    const close = () => {
      this.#opened = null;
      this.redraw();
      byId("gantt")
        .querySelector(`[data-key="${CSS.escape(vehicle.key)}"]`)
        ?.focus();
    };
    const orderOn =
      (trip) =>
      ([order, quantity], at) => [
        at > 0 && ", ",
        link(order.id, `${trip.id} ${order.id}`, () => this.choose(order)),
        ` (${decimal(quantity)})`,
      ];
    const load = (trip) =>
      `${decimal(trip.load)} of ${decimal(trip.room)} · ${percent(fullness(trip))}`;
    const besides = ({ activities }) =>
      activities.map((one) => el("small", `${clock.time(one.start)} ${describeActivity(one)}`));
    const columns = [
      { title: "Trip", cell: (trip) => trip.id + (trip.count > 1 ? ` × ${trip.count}` : "") },
      { title: "From and to", cell: (trip) => `${trip.from.name} → ${trip.to.name}` },
      { title: "When", style: ".moment", cell: (trip) => clock.span(trip.depart, trip.arrive) },
      { title: "Load", style: ".figure", cell: (trip) => (trip.load ? load(trip) : "empty") },
      { title: "Cost", style: ".figure", cell: (trip) => money(trip.cost) },
      { title: "Orders aboard", cell: (trip) => [...trip.aboard].map(orderOn(trip)) },
      { title: "Before, on the way and after", cell: besides },
    ];
    const { km, load_factor: loadFactor, occupancy, cost } = vehicle.kpis;
    const figures = [
      km && `${whole(km)} km`,
      `load factor ${percent(loadFactor)}`,
      `occupancy ${percent(occupancy)}`,
      money(cost),
    ];
    const title = [badge(vehicle.carrier), `${vehicle.id} (${vehicle.carrier.id})`];
    const rowOf = (trip) => el("tr", { "aria-current": trip === this.#opened.trip });
    return el(
      "div.run-sheet",
      { id: "run-sheet", tabindex: -1 },
      heading(
        title,
        figures.filter(Boolean).join(" · "),
        button("✕", close, { label: "Close the vehicle" }),
      ),
      table(columns, this.pager.slice(vehicle.trips), rowOf),
      this.pager.controls(vehicle.trips),
    );
  }
}
