// The selected order's negotiation: its routes, each task cycle by cycle, and what came after.

import { button, byId, el, fill, heading, legend, table } from "./dom.js";
import { counted, duration } from "./format.js";

const CYCLES_AT_FIRST = 3;

const UNSETTLED = {
  waited: "Nothing is confirmed, and the task goes round again.",
  rerouted: "The order leaves for a route that promises better.",
  "no-bid": "No vehicle can take the load.",
};

const OBSTACLES = {
  timetable: "no earlier departure",
  full: "earlier departure full",
  approach: "has to get there",
  busy: "booked for other trips",
  queue: "other loads go first",
  waiting: "waits for other loads",
};

export class Negotiation {
  async show(plan, order) {
    const card = byId("negotiation");
    const unchanged = this.order === order;
    this.order = order;
    card.hidden = !order;
    if (!order || unchanged) return;
    const { story, verdicts, released, gists, start, trades } = await plan.negotiationOf(order);
    if (this.order !== order) return;
    const { routes = [], steps = [], changes = [] } = story;
    const cycles = steps.map((step, at) => ({
      ...step,
      verdict: verdicts[at],
      released: released.includes(at),
    }));
    const tasks = d3.groups(cycles, ({ load, stops }) => JSON.stringify([load, stops]));
    const split = new Set(steps.map(({ load }) => load)).size > 1;
    const effort = `the plan took ${counted(plan.cycles, "auction cycle")} and ${counted(plan.rounds, "round")} of renegotiation`;
    fill(
      card,
      heading(`Negotiation for ${order.id}`, effort),
      start && el("p", start),
      changes.length > 0 &&
        steps.length > 0 &&
        el(
          "p",
          "Renegotiation changed the journey after the auction, so the winning bids may differ from the plan.",
        ),
      routes.length > 0 && [el("h3", "Routes considered"), routesTable(plan, order, routes)],
      steps.length
        ? legend(
            { key: "wished", text: "wished: what the order asks for" },
            { key: "potential", text: "potential: what the vehicle could do for this load alone" },
            { key: "effective", text: "effective: its offer, with the other loads in play" },
            { text: "A price is the cost that the load adds." },
          )
        : !start && el("p", "The order has not been put up for auction."),
      tasks.map(([, own]) => taskSection(plan, own, split)),
      trades.length > 0 && [
        el("h3", "Offers in the exchange"),
        el("p.note", plan.exchange),
        trades.map(({ gist, offers }) => [
          el("p", gist),
          el(
            "ul.offers",
            offers.map((offer) => el("li", offer)),
          ),
        ]),
      ],
      (changes.length > 0 || (plan.rounds > 0 && steps.length > 0)) && [
        el("h3", "Renegotiation"),
        changes.map((change, at) => changeSection(plan, change, gists[at])),
        !changes.length && el("p", "It left the order as the auction had placed it."),
      ],
    );
  }
}

function routesTable({ way, clock, money }, order, routes) {
  const distinct = new Map(
    routes.map((route) => [JSON.stringify([route.stops, route.delivery, route.price]), route]),
  );
  const taken = new Set(
    order.parts.map(({ trips }) => JSON.stringify([order.origin, ...trips.map(({ to }) => to.id)])),
  );
  const lateness = ({ delivery }) =>
    delivery > order.due && el("span.late", ` ▲ ${duration(delivery - order.due)} late`);
  const columns = [
    {
      title: "Route",
      cell: ({ stops }) => [
        way(stops),
        taken.has(JSON.stringify(stops)) && el("b.good", " ✓ in the plan"),
      ],
    },
    {
      title: "Advertised arrival",
      style: ".moment",
      cell: (route) => [clock.when(route.delivery), lateness(route)],
    },
    { title: "List price", style: ".figure", cell: ({ price }) => money(price) },
  ];
  return el("div.routes", table(columns, [...distinct.values()]));
}

/** The wish, then each bid's positions. A potential position that equals the offer adds no row. */
function positionsOf({ wished_start: start, wished_end: end, bids, verdict }) {
  const offered = bids.flatMap(({ carrier, potential, effective }, rank) => {
    const same = JSON.stringify(potential) === JSON.stringify(effective);
    const won = rank === 0 && verdict !== "";
    return [
      potential &&
        !same && {
          ...potential,
          carrier,
          kind: "potential",
          name: "Potential",
          won: won && !effective,
        },
      effective && {
        ...effective,
        carrier,
        kind: "effective",
        name: same ? "Potential = effective" : "Effective",
        won,
      },
    ];
  });
  return [{ start, end, kind: "wished", name: "Wished" }, ...offered.filter(Boolean)];
}

function taskSection(plan, cycles, split) {
  const { stops, load } = cycles[0];
  const positions = cycles.flatMap(positionsOf);
  const across = d3.scaleLinear(
    [d3.min(positions, ({ start }) => start), d3.max(positions, ({ end }) => end)],
    [0, 100],
  );
  const columns = {
    Cycle: 9,
    Position: 12,
    Vehicle: 18,
    "Leaves and arrives": 22,
    Price: 10,
    Timing: 15,
    "Held up by": 14,
  };
  const titles = Object.entries(columns).map(([title, share]) =>
    el(title === "Price" ? "th.figure" : "th", { scope: "col", style: `width: ${share}%` }, title),
  );
  const grid = el("table.positions");
  const showCycles = (own) =>
    fill(
      grid,
      el("thead", el("tr", titles)),
      own.map((cycle) => cycleRows(plan, cycle, across)),
    );
  const folded = cycles.length > CYCLES_AT_FIRST;
  showCycles(folded ? [cycles[0], cycles.at(-1)] : cycles);
  const unfold = button(`Show ${cycles.length - 2} more cycles`, () => {
    showCycles(cycles);
    unfold.remove();
    scroller.focus();
  });
  const title = plan.way(stops) + (split ? `, part ${load.split("#").at(-1)}` : "");
  const scroller = el("div.scroller", { tabindex: 0, role: "group", "aria-label": title }, grid);
  return [el("h3", title), scroller, folded && unfold];
}

function cycleRows({ clock, money }, cycle, across) {
  const award = cycle.released ? el("span.pending", "Won, given up") : el("span.good", "✓ Won");
  const rows = positionsOf(cycle).map(
    ({ name, kind, vehicle, carrier, start, end, price, obstacle, won }, at) =>
      el(
        won && !cycle.released ? "tr.won" : "tr",
        el("td", at === 0 ? String(cycle.cycle) : won && award),
        el("td", name),
        el("td", vehicle && `${vehicle} (${carrier})`),
        el("td", clock.span(start, end)),
        el("td.figure", price !== undefined && money(price)),
        el(
          "td",
          el(
            "div.track",
            el(`span.${kind}`, { style: `left: ${across(start)}%; right: ${100 - across(end)}%` }),
          ),
        ),
        el("td", OBSTACLES[obstacle]),
      ),
  );
  const outcome =
    (cycle.verdict || UNSETTLED[cycle.result]) +
    (cycle.released ? " The order later gave up this booking." : "");
  return el("tbody", rows, el("tr", el("td"), el("td.note", { colspan: 6 }, outcome)));
}

function changeSection({ clock, way }, { before, after }, gist) {
  const ride = ({ carrier, vehicle, hops }) =>
    el(
      "li",
      `${way([hops[0].origin, ...hops.map((hop) => hop.destination)])} on ${vehicle} (${carrier}) `,
      el("small", clock.span(hops[0].depart, hops.at(-1).arrive)),
    );
  const side = (title, bookings) =>
    el(
      "div",
      el("b", title),
      el("ul", bookings.length ? bookings.map(ride) : el("li", "No booking")),
    );
  return [el("p", gist), el("div.sides", side("Before", before), side("After", after))];
}
