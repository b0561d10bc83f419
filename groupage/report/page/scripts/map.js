// The network: each carrier's flows, and over them the selected order's journey.

import { button, byId, el, fill, heading, innerWidthOf, legend } from "./dom.js";
import { byTurns, flowsOf, journeyOf, stopsOf } from "./flows.js";
import { shortened, whole } from "./format.js";
import { isLocated, layOut } from "./layout.js";
import {
  curveOf,
  drawFlow,
  drawLabel,
  drawLetters,
  drawPlace,
  drawScale,
  FreeSpace,
} from "./map-marks.js";

const MOST_FLOWS = 300;
const BOLD_FLOWS = 30;
const MANY_PLACES = 80;
const MOST_LABELS = 60;
const MAP_MARGIN = { x: 60, y: 34 };

export class NetworkMap {
  #view = d3.zoomIdentity;

  show(plan, { trips }, order) {
    if (plan !== this.plan) this.layout = layOut(plan);
    if (trips !== this.trips) this.flows = flowsOf(trips);
    Object.assign(this, { plan, trips, order });
    const { land, points, km } = this.layout;
    const card = byId("map");
    if (!points.size) return fill(card, heading("Network"), el("p.nothing", "Nothing moves."));
    this.width = innerWidthOf(card);
    this.height = Math.min(490, Math.max(300, this.width));

    const svg = d3
      .create("svg")
      .attr("width", this.width)
      .attr("height", this.height)
      .attr("role", "img");
    svg.attr(
      "aria-label",
      order ? `The journey of ${order.id}` : "Flows between places, by carrier",
    );
    const ground = svg.append("path").attr("class", "land").attr("d", land);
    const marks = svg.append("g");
    const zoom = d3
      .zoom()
      .extent([
        [0, 0],
        [this.width, this.height],
      ])
      .scaleExtent([0.6, 200])
      // A plain wheel or one finger scrolls the page.
      .filter((event) =>
        event.type === "wheel" ? event.ctrlKey : !event.button && event.touches?.length !== 1,
      )
      .on("zoom", ({ transform }) => {
        this.#view = transform;
        this.#paint(ground, marks);
      });
    svg.call(zoom).call(zoom.transform, this.#view);
    const pan = (event) => {
      const step = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[
        event.key
      ];
      if (!step) return;
      event.preventDefault();
      svg.call(zoom.translateBy, ...step.map((sign) => (60 * sign) / this.#view.k));
    };
    const canvas = {
      tabindex: 0,
      role: "group",
      "aria-label": "Map. The arrow keys move it.",
      "data-key": "map",
      onkeydown: pan,
    };
    fill(
      card,
      heading(
        "Network",
        !km && "schematic: the places have no coordinates",
        button("+", () => svg.call(zoom.scaleBy, 1.6), { label: "Zoom the map in" }),
        button("−", () => svg.call(zoom.scaleBy, 1 / 1.6), { label: "Zoom the map out" }),
        button("Fit", () => svg.call(zoom.transform, d3.zoomIdentity), {
          label: "Fit the whole network",
        }),
      ),
      el(land === null ? "div.canvas" : "div.canvas.geographic", canvas, svg.node()),
      this.#legend(),
    );
  }

  #legend() {
    const { land, points } = this.layout;
    const guessed = land !== null &&
      ![...points.keys()].every(isLocated) && { text: "? place without coordinates" };
    if (this.order?.trips.length) {
      return legend(
        { key: "flow", text: `journey of ${this.order.id}` },
        { key: "hand-over", text: "changes vehicle" },
        guessed,
      );
    }
    if (this.order)
      return legend({ key: "waiting", text: `where ${this.order.id} has to go` }, guessed);
    return legend(
      { key: "flow", text: "width: quantity carried; letter: carrier" },
      this.flows.some((flow) => !flow.quantity) && { key: "waiting", text: "empty trips only" },
      this.flows.length > BOLD_FLOWS && { text: "Point at a place to pick out its flows." },
      this.flows.length > MOST_FLOWS && {
        text: `The ${MOST_FLOWS} largest of ${whole(this.flows.length)} flows.`,
      },
      guessed,
    );
  }

  #paint(ground, marks) {
    const { width, height, order } = this;
    const frame = this.#view.translate(width / 2, height / 2);
    const fit = fitting(
      [...this.layout.points.values()],
      width - 2 * MAP_MARGIN.x,
      height - 2 * MAP_MARGIN.y,
    );
    const view = frame.scale(fit.scale).translate(-fit.x, -fit.y);
    const at = (place) => view.apply(this.layout.points.get(place));
    ground.attr("transform", view);
    marks.selectChildren().remove();

    const flows = this.flows.slice(0, MOST_FLOWS);
    const thickness = d3.scaleSqrt(
      [0, flows[0]?.quantity || 1],
      [0.6, flows.length > BOLD_FLOWS ? 4 : 6],
    );
    const background = marks
      .append("g")
      .attr("class", "flows")
      .attr("opacity", order ? 0.15 : 0.85);
    // The small flows lie faint beneath the large ones, or a dense network is a thicket.
    const bold = new Set(byTurns(flows).slice(0, BOLD_FLOWS));
    for (const flow of d3.sort(flows, (flow) => bold.has(flow))) {
      const line = drawFlow(background, flow, at, flow.quantity ? thickness(flow.quantity) : 1.4);
      line.attr("opacity", bold.has(flow) ? 1 : 0.3);
    }
    const pickOut = (place) =>
      background
        .selectChildren()
        .classed("near", (flow) => flow.from === place || flow.to === place);
    const journey = order ? journeyOf(order, this.flows) : [];
    const foreground = marks.append("g").attr("class", "journey");
    for (const flow of journey) drawFlow(foreground, flow, at, flow.quantity ? 4.5 : 2);

    const space = new FreeSpace(width, height);
    if (this.layout.km) drawScale(marks, this.layout.km / view.k, height, space);
    const stops = order ? stopsOf(order) : new Map();
    const traffic = d3.rollup(
      flows.flatMap((flow) => [flow.from, flow.to]),
      (ends) => ends.length,
      (place) => place,
    );
    const places = d3.sort(
      this.layout.points.keys(),
      (place) => !stops.has(place),
      (place) => -(traffic.get(place) ?? 0),
    );
    const faded = (place) => (order ? !stops.has(place) : !traffic.has(place));
    const crowded = places.length > MANY_PLACES;
    for (const place of places)
      if (crowded ? stops.has(place) : !faded(place)) space.claim(at(place), 10, 10);
    for (const place of places.toReversed()) {
      drawPlace(marks, place, at(place), stops.get(place), faded(place), crowded)
        .on("pointerenter", () => pickOut(place))
        .on("pointerleave", () => pickOut(null));
    }
    if (order) drawLetters(marks, journey, at, space);
    for (const flow of journey)
      d3.quantize(curveOf(flow, at).point, 30).forEach((point) => space.claim(point, 3, 3));
    const inView = ([x, y]) => x > 0 && x < width && y > 0 && y < height;
    const named = places.filter((place) => inView(at(place)) && !(crowded && faded(place)));
    for (const place of named.slice(0, MOST_LABELS)) {
      const name =
        shortened(place.name, 24) + (this.layout.land !== null && !isLocated(place) ? " ?" : "");
      drawLabel(marks, name, at(place), stops.get(place), faded(place), space);
    }
    if (!order) drawLetters(marks, [...bold], at, space);
  }
}

function fitting(points, width, height) {
  const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
    d3.extent(points, (point) => point[axis]),
  );
  const scale = Math.min(width / (right - left || 1), height / (bottom - top || 1));
  return { scale, x: (left + right) / 2, y: (top + bottom) / 2 };
}
