// Starts a shipper's page: it tracks, quotes, books and cancels orders.

import { announce, ask, write } from "./client.js";
import { button, el, fill, heading, link, titledList } from "./dom.js";
import { counted, duration, momentOf } from "./format.js";
import { choice, field, formOf, numberField, openDialog } from "./forms.js";
import { newestFirst, PagedList } from "./lists.js";
import { changeSection, runOffice, statementSection } from "./office.js";

const TONES = {
  booked: "good",
  "picked-up": "good",
  delivered: "good",
  stranded: "bad",
  unserved: "bad",
  refused: "bad",
};
const CANCELLABLE = ["submitting", "waiting", "booked", "stranded"];

class OrderBook {
  id = "orders";
  title = "Orders";
  path = "api/orders";
  #open = new Set();
  #rows = new PagedList("orders", (order) => this.#row(order));
  #search = el("input", {
    type: "search",
    placeholder: "Order, place or state",
    "aria-label": "Search",
    oninput: () => this.#list(),
  });

  draw(node, words, { orders }) {
    Object.assign(this, { words, orders: newestFirst(orders) });
    if (!node.firstChild) {
      fill(node, el("div.card", heading("Orders", "newest first", this.#search), this.#rows.node));
    }
    this.#list();
  }

  #list() {
    const sought = this.#search.value.trim().toLowerCase();
    const found = this.orders.filter((order) =>
      `${order.id} ${order.state} ${this.#way(order)}`.toLowerCase().includes(sought),
    );
    this.#rows.none = sought ? "No order matches." : "There are no orders yet.";
    this.#rows.show(found);
  }

  #way({ asked }) {
    return asked ? this.words.way([asked.from, asked.to]) : "";
  }

  #row(order) {
    const { id, state, asked } = order;
    const opener = link(id, `order ${id}`, () => {
      if (!this.#open.delete(id)) this.#open.add(id);
      this.#list();
    });
    opener.setAttribute("aria-expanded", this.#open.has(id));
    return [
      el(
        "span.what",
        opener,
        asked && el("small", `${this.#way(order)} · ${counted(asked.quantity, "unit")}`),
      ),
      el(
        "span.stands",
        el(`span.status.${TONES[state] ?? "pending"}`, state),
        order.arrival && describeArrival(order, this.words),
        order.reason && el("small", `${order.reason.message} ${order.reason.fix}`),
        order.refusal && el("small.bad", `The platform refused, as ${order.refusal}.`),
        order.notices.map((notice) => el("small.late", notice)),
      ),
      this.#open.has(id) && this.#details(order),
    ];
  }

  #details({ id, state, asked, promise, pickup, rides, events }) {
    const { words } = this;
    const facts = {
      Ready: asked && words.when(asked.ready),
      Due: asked && words.when(asked.due),
      "Promised pickup": promise && words.span(promise.pickup_from, promise.pickup_by),
      "Promised delivery": promise && `by ${words.when(promise.deliver_by)}`,
      "Planned pickup": pickup && words.when(pickup),
    };
    const event = ({ kind, at, place, signed_by: name }) =>
      `${words.when(at)}: ${kind === "delivered" ? "delivered to" : "picked up in"} ` +
      `${words.place(place).name}${name && `, signed by ${name}`}`;
    const ride = ({ carrier, vehicle, quantity, stops, depart, arrive }) =>
      `${words.span(depart, arrive)}, ${words.way(stops)}: ` +
      `${counted(quantity, "unit")} on ${vehicle} (${carrier})`;
    return el(
      "div.more",
      el(
        "dl.facts",
        Object.entries(facts).map(([name, text]) => text && [el("dt", name), el("dd", text)]),
      ),
      titledList("Journey", rides.map(ride)),
      titledList("Events", events.map(event)),
      CANCELLABLE.includes(state) &&
        button("Cancel the order", () => confirmCancelling(id), { label: `Cancel ${id}` }),
    );
  }
}

function describeArrival({ state, arrival, asked }, words) {
  const late = momentOf(arrival) - momentOf(asked.due);
  const text = `${state === "delivered" ? "arrived" : "expected"} ${words.when(arrival)}`;
  return late > 0 ? el("small.late", `${text}, ${duration(late)} late`) : el("small", text);
}

function confirmCancelling(id) {
  openDialog({
    title: `Cancel ${id}?`,
    text: "The platform refuses if the order has left, or leaves within the frozen period.",
    verb: "Cancel the order",
    async send() {
      await write("api/cancellations", { orders: [id] });
      announce(`The platform is asked to cancel ${id}.`);
    },
  });
}

function orderFields(places) {
  const needed = { required: "" };
  const time = { type: "datetime-local" };
  const options = [["", "Choose…"], ...places.map(({ id, name }) => [id, name])];
  const objectives = [
    ["", "As usual"],
    ["early", "The earliest delivery"],
    ["cost", "The lowest cost, in time"],
  ];
  return [
    el(
      "div.fields",
      field("Your order number", "id", { ...needed, maxlength: 200 }),
      choice("From", "from", options, needed),
      choice("To", "to", options, needed),
      numberField("Quantity", "quantity", needed),
      field("Ready", "ready", { ...time, ...needed }),
      field("Due", "due", { ...time, ...needed }),
    ),
    el(
      "details",
      el("summary", "Weight, limits and wishes"),
      el(
        "div.fields",
        numberField("Weight in kg", "weight_kg"),
        numberField("Volume in m³", "volume_m3"),
        field("Product", "product"),
        field("Load by", "pickup_by", time),
        field("Unload from", "deliver_from", time),
        field("Unload by", "deliver_by", time),
        choice("Aim", "objective", objectives),
        numberField("Highest price", "max_price"),
        field("Note", "note"),
      ),
    ),
  ];
}

function describeQuote({ delivery, price, details, reason }, words) {
  if (!delivery) return `No quote. ${reason?.message ?? ""} ${reason?.fix ?? ""}`;
  const cost = price === null ? "No price" : words.money(price);
  return `${cost}, arrives ${words.when(delivery)} (${details}). Nothing is booked yet.`;
}

const newOrder = {
  id: "new",
  title: "New order",
  draw(node, words) {
    // Drawing it again would wipe what has been typed.
    const places = JSON.stringify(words.places);
    if (this.places === places) return;
    this.places = places;
    const outcome = el("p.outcome", { role: "status" });
    let edits = 0;

    async function quote(order) {
      const before = edits;
      outcome.textContent = "Asking the carriers…";
      const { quotes, warnings } = await ask("api/quotes", {
        body: { orders: [order] },
        patience: 600,
      }).finally(() => (outcome.textContent = ""));
      if (before !== edits) return;
      outcome.textContent = [describeQuote(quotes[0], words), ...warnings].join("\n");
    }

    async function book(order) {
      const { warnings } = await write("api/orders", { orders: [order] });
      form.reset();
      outcome.textContent = "";
      location.hash = "#orders";
      announce([`${order.id} is submitted.`, ...warnings].join("\n"));
    }

    // Enter asks for the quote, which is first and binds nobody.
    const form = formOf(
      [orderFields(words.places), outcome],
      [
        { verb: "Get a quote", send: quote },
        { verb: "Book", send: book, primary: true },
      ],
    );
    form.addEventListener("input", () => {
      edits += 1;
      outcome.textContent = "";
    });
    fill(node, el("div.card", heading("New order"), form));
  },
};

await runOffice([new OrderBook(), newOrder, changeSection, statementSection]);
