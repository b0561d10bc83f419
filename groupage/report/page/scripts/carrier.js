// Starts a carrier's page: its tours, and the reports of its dispatcher and its drivers.

import {
  confirmDeclining,
  confirmLock,
  confirmTakingBack,
  reportBreakdown,
  reportDelay,
  reportEvent,
  reportRepair,
} from "./carrier-dialogs.js";
import { button, el, fill, heading, Pager } from "./dom.js";
import { counted, decimal, momentOf, whole } from "./format.js";
import { choice } from "./forms.js";
import { newestFirst, PagedList } from "./lists.js";
import { changeSection, runOffice, statementSection } from "./office.js";

// A driver's phone goes on showing the driver's own vehicle.
const VEHICLE_KEY = "groupage-vehicle";

class TourBoard {
  id = "tours";
  title = "Tours";
  path = "api/tours";
  #chosenDay = "";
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
    // Today stays on show after its last trip, for what is still to report.
    const today = this.now.slice(0, 10);
    const ahead = tours.filter(({ trips }) => trips.at(-1).arrive.slice(0, 10) >= today);
    const usualDay = d3.min(ahead, ({ day }) => day) ?? days.at(-1) ?? "";
    this.#day = days.includes(this.#chosenDay) ? this.#chosenDay : usualDay;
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
    const offered = JSON.stringify([ids, days, this.#day]);
    if (offered === this.#offered) return;
    this.#offered = offered;
    const chooseVehicle = ({ target }) => {
      localStorage.setItem(VEHICLE_KEY, (this.#vehicle = target.value));
      this.#list();
    };
    const chooseDay = ({ target }) => {
      this.#chosenDay = target.value;
      this.#list();
    };
    fill(
      this.#filters,
      choice("Vehicle", "vehicle", [["", "All"], ...ids.map((id) => [id, id])], {
        "data-key": "vehicle",
        onchange: chooseVehicle,
      }),
      days.length > 0 &&
        choice(
          "Day",
          "day",
          days.map((day) => [day, dayName(day)]),
          { "data-key": "day", onchange: chooseDay },
        ),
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
    const ahead = vehicle.tours
      .flatMap(({ trips }) => trips)
      .filter((t) => !this.#isPast(t.arrive));
    const underWay = ahead.filter((trip) => this.#isPast(trip.depart));
    const out = `out of service until ${back ? this.words.when(back) : "it is repaired"}`;
    const today = this.now.slice(0, 10);
    const day = this.#day || today;
    const locked = vehicle.locked_days.includes(day);
    const lockedAhead = vehicle.locked_days.filter((one) => one >= today).map(dayName);
    const reportable = nextToReport(vehicle);
    return el(
      "div.card",
      heading(
        id,
        !inService && el("b.bad", out),
        action(locked ? "Unlock" : "Lock", () => confirmLock(vehicle, day, !locked)),
        inService && ahead.length > 0 && action("Delay", () => reportDelay(vehicle, ahead)),
        inService
          ? action("Breakdown", () => reportBreakdown(vehicle, underWay, this.words))
          : action("Repaired", () => reportRepair(vehicle)),
      ),
      lockedAhead.length > 0 && el("p.note", `Locked on ${lockedAhead.join(", ")}.`),
      tour
        ? el(
            "ol.rows.tour",
            tour.trips.map((trip) => this.#tripRows(trip, vehicle, reportable)),
          )
        : el("p.note", "No trips on this day."),
    );
  }

  #tripRows(trip, vehicle, reportable) {
    const { words } = this;
    const row = (kind, place) => (handled) =>
      this.#handlingRow(kind, handled, words.place(place), vehicle, reportable.has(handled));
    const underWay = this.#isPast(trip.depart) && !this.#isPast(trip.arrive);
    const facts = [
      `arrives ${this.#timeOf(trip.arrive)}`,
      trip.km && `${whole(trip.km)} km`,
      trip.trucks > 1 && `${trip.trucks} trucks`,
      trip.aboard ? `${counted(trip.aboard, "unit")} aboard` : "empty",
    ];
    return [
      trip.loading.map(row("picked-up", trip.from)),
      el(
        underWay ? "li.drive.under-way" : "li.drive",
        el("span.when", this.#timeOf(trip.depart)),
        el(
          "span.what",
          `Drive ${words.way([trip.from, trip.to])}`,
          el("small", facts.filter(Boolean).join(" · ")),
        ),
      ),
      trip.unloading.map(row("delivered", trip.to)),
    ];
  }

  #handlingRow(kind, handled, place, vehicle, isNext) {
    const { order, planned, expected, reported, declined } = handled;
    const [verb, done] = kind === "delivered" ? ["Unload", "Delivered"] : ["Load", "Picked up"];
    const action = (text, act) => button(text, act, { label: `${text}: ${order}` });
    const signed = reported?.signed_by ? `, signed by ${reported.signed_by}` : "";
    const mayDecline = kind === "picked-up" && !this.#isPast(planned);
    const facts = [
      counted(handled.quantity, "unit"),
      handled.weight_kg && `${decimal(handled.weight_kg)} kg`,
      handled.product,
      place.address,
      place.contact,
    ];
    return el(
      "li",
      el("span.when", this.#timeOf(planned)),
      el(
        "span.what",
        el("b", `${verb} ${order}`),
        ` at ${place.name}`,
        el("small", facts.filter(Boolean).join(" · ")),
        reported && el("small.good", `✓ ${done} ${this.#timeOf(reported.at)}${signed}`),
        expected && !reported && el("small.late", `expected ${this.#timeOf(expected)}`),
        declined && el("small.bad", "declined"),
      ),
      isNext &&
        el(
          "span.actions",
          mayDecline && action("Decline", () => confirmDeclining(handled)),
          action(done, () => reportEvent(kind, vehicle, handled)),
        ),
    );
  }

  /** The time alone, unless it is on another day than the one on show. */
  #timeOf(time) {
    return time.startsWith(this.#day) ? this.words.time(time) : this.words.when(time);
  }
}

const dayName = (day) => d3.utcFormat("%a %-d %b")(new Date(day));

/** An event is about an order's next stop, so only that one of its stops can be reported. */
function nextToReport({ tours }) {
  const trips = tours.flatMap((tour) => tour.trips);
  const next = (handlings) =>
    d3
      .groups(
        handlings.filter(({ reported, declined }) => !reported && !declined),
        ({ order }) => order,
      )
      .map(([, [first]]) => first);
  return new Set(
    ["loading", "unloading"].flatMap((key) => next(trips.flatMap((trip) => trip[key]))),
  );
}

const reportSection = {
  id: "reports",
  title: "Reports",
  path: "api/reports",
  draw(node, words, { reports }) {
    const row = (report) => [
      el("span.when", words.when(report.at)),
      el("span.what", el("b", `${report.number}`), ` ${report.text}`),
      report.taken_back && el("span.note", "taken back"),
      report.can_be_taken_back &&
        button("Take back", () => confirmTakingBack(report), {
          label: `Take back report ${report.number}`,
        }),
    ];
    this.list ??= new PagedList("reports", row, "Nothing has been reported yet.");
    if (!node.firstChild)
      fill(node, el("div.card", heading("Reports", "newest first"), this.list.node));
    this.list.show(newestFirst(reports));
  },
};

await runOffice([new TourBoard(), changeSection, reportSection, statementSection]);
