// Starts a carrier's page: its tours, and the reports of its dispatcher and its drivers.

import { writeDialog } from "./client.js";
import { button, el, fill, heading, Pager } from "./dom.js";
import { counted, decimal, momentOf, whole } from "./format.js";
import { choice, numberField } from "./forms.js";
import { runOffice, statementSection } from "./office.js";

// A driver's phone goes on showing the driver's own vehicle.
const VEHICLE_KEY = "groupage-vehicle";

class TourBoard {
  id = "tours";
  title = "Tours";
  path = "api/tours";
  #day = "";
  #vehicle = localStorage.getItem(VEHICLE_KEY) ?? "";
  #pager = new Pager("vehicles", 10, () => this.#list());
  #filters = el("div.fields");
  #body = el("div.stack");
  #offered = null;

  draw(node, words, { now, vehicles }) {
    Object.assign(this, { words, now, vehicles });
    if (!node.firstChild) fill(node, this.#filters, this.#body);
    this.#list();
  }

  #list() {
    const { vehicles } = this;
    if (!vehicles.some(({ id }) => id === this.#vehicle)) this.#vehicle = "";
    const chosen = vehicles.filter(({ id }) => !this.#vehicle || id === this.#vehicle);
    const tours = chosen.flatMap((vehicle) => vehicle.tours);
    const days = [...new Set(tours.map(({ day }) => day))].sort();
    const ahead = tours.filter((tour) => tour.trips.some((trip) => !this.#isPast(trip.arrive)));
    if (!days.includes(this.#day)) this.#day = d3.min(ahead, ({ day }) => day) ?? days.at(-1) ?? "";
    this.#offer(days);
    const tourOf = (vehicle) => vehicle.tours.find(({ day }) => day === this.#day);
    const busyFirst = d3.sort(chosen, (vehicle) => !tourOf(vehicle));
    fill(
      this.#body,
      this.#pager.slice(busyFirst).map((vehicle) => this.#card(vehicle, tourOf(vehicle))),
      !chosen.length && el("p.nothing", "This carrier has no vehicles."),
      this.#pager.controls(chosen),
    );
  }

  /** Only when they differ, or a list that is open would close. */
  #offer(days) {
    const ids = this.vehicles.map(({ id }) => id);
    const offered = JSON.stringify([ids, days]);
    if (offered === this.#offered) return;
    this.#offered = offered;
    const dayName = (day) => d3.utcFormat("%a %-d %b")(new Date(day));
    const chooseVehicle = ({ target }) => {
      localStorage.setItem(VEHICLE_KEY, (this.#vehicle = target.value));
      this.#list();
    };
    const chooseDay = ({ target }) => {
      this.#day = target.value;
      this.#list();
    };
    fill(
      this.#filters,
      choice("Vehicle", "vehicle", [["", "All"], ...ids.map((id) => [id, id])], {
        "data-key": "vehicle",
        onchange: chooseVehicle,
      }),
      days.length > 0 &&
        choice("Day", "day", days.map((day) => [day, dayName(day)]), { onchange: chooseDay }),
    );
    const [vehicle, day] = this.#filters.querySelectorAll("select");
    vehicle.value = this.#vehicle;
    if (day) day.value = this.#day;
  }

  #isPast(time) {
    return momentOf(time) <= momentOf(this.now);
  }

  #card(vehicle, tour) {
    const { id, in_service: inService, back_at: back } = vehicle;
    const action = (text, act) => button(text, act, { label: `${text}: ${id}` });
    const ahead = vehicle.tours.flatMap(({ trips }) => trips).filter((t) => !this.#isPast(t.arrive));
    const underWay = ahead.filter((trip) => this.#isPast(trip.depart));
    const out = `out of service until ${back ? this.words.when(back) : "it is repaired"}`;
    return el(
      "div.card",
      heading(
        id,
        !inService && el("b.bad", out),
        inService && ahead.length > 0 && action("Delay", () => reportDelay(vehicle, ahead)),
        inService
          ? action("Breakdown", () => reportBreakdown(vehicle, underWay, this.words))
          : action("Repaired", () => reportRepair(vehicle)),
      ),
      tour
        ? el("ol.rows.tour", tour.trips.map((trip) => this.#tripRows(trip)))
        : el("p.note", "No trips on this day."),
    );
  }

  #tripRows(trip) {
    const { words } = this;
    const underWay = this.#isPast(trip.depart) && !this.#isPast(trip.arrive);
    const facts = [
      `arrives ${this.#timeOf(trip.arrive)}`,
      trip.km && `${whole(trip.km)} km`,
      trip.trucks > 1 && `${trip.trucks} trucks`,
      trip.aboard ? `${counted(trip.aboard, "unit")} aboard` : "empty",
    ];
    return [
      trip.loading.map((one) => this.#handlingRow("Load", one, trip.from)),
      el(
        underWay ? "li.drive.under-way" : "li.drive",
        el("span.when", this.#timeOf(trip.depart)),
        el(
          "span.what",
          `Drive ${words.way([trip.from, trip.to])}`,
          el("small", facts.filter(Boolean).join(" · ")),
        ),
      ),
      trip.unloading.map((one) => this.#handlingRow("Unload", one, trip.to)),
    ];
  }

  #handlingRow(verb, handled, placeId) {
    const place = this.words.place(placeId);
    const facts = [
      counted(handled.quantity, "unit"),
      handled.weight_kg && `${decimal(handled.weight_kg)} kg`,
      handled.product,
      place.address,
      place.contact,
    ];
    return el(
      "li",
      el("span.when", this.#timeOf(handled.planned)),
      el(
        "span.what",
        el("b", `${verb} ${handled.load}`),
        ` at ${place.name}`,
        el("small", facts.filter(Boolean).join(" · ")),
      ),
    );
  }

  /** The time alone, unless it is on another day than the one on show. */
  #timeOf(time) {
    return time.startsWith(this.#day) ? this.words.time(time) : this.words.when(time);
  }
}

const agoField = () => numberField("Minutes since it happened", "ago", { placeholder: "0" });

/** Hired trucks have no names, so an order aboard tells which one is meant. */
function truckField({ hired }, trips) {
  const orders = new Set(trips.flatMap(({ loading }) => loading.map(({ order }) => order)));
  return hired && choice("The truck with", "order", [...orders].map((order) => [order, order]));
}

function reportDelay(vehicle, ahead) {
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

function reportBreakdown(vehicle, underWay, words) {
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

function reportRepair({ id }) {
  writeDialog({
    title: `${id} is repaired`,
    text: "It takes loads again, from the place where it was brought.",
    verb: "Put it back in service",
    path: "api/repairs",
    given: { vehicle: id },
  });
}

await runOffice([new TourBoard(), statementSection]);
