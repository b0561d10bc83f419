// Draws the lines, places and names on the map. `at` gives a place's point in pixels.

import { decimal, duration } from "./format.js";

/** Bent to the right of travel, which keeps the two directions of a leg apart. */
export function curveOf({ from, to, lane }, at) {
  const [[x0, y0], [x1, y1]] = [at(from), at(to)];
  const length = Math.hypot(x1 - x0, y1 - y0) || 1;
  const bend =
    (Math.max(Math.min(0.12 * length, 36), Math.min(0.25 * length, 10)) +
      Math.min(0.16 * length, 26) * lane) /
    length;
  const control = [(x0 + x1) / 2 - bend * (y1 - y0), (y0 + y1) / 2 + bend * (x1 - x0)];
  const bezier = (t, start, middle, end) =>
    (1 - t) ** 2 * start + 2 * t * (1 - t) * middle + t ** 2 * end;
  const point = (t) => [bezier(t, x0, control[0], x1), bezier(t, y0, control[1], y1)];
  return { length, point, path: `M${x0},${y0}Q${control},${x1},${y1}` };
}

export function drawFlow(layer, flow, at, thickness) {
  const { path, point, length } = curveOf(flow, at);
  const colour = flow.carrier?.colour ?? "var(--bad)";
  const group = layer.append("g").datum(flow);
  const line = group.append("path").attr("class", "flow").attr("d", path).attr("fill", "none");
  line
    .attr("stroke", colour)
    .attr("stroke-width", thickness)
    .attr("stroke-dasharray", flow.quantity ? null : "2 4");
  line.append("title").text(flow.title);
  if (length < 36) return group;
  const [[x, y], [aheadX, aheadY]] = [point(0.72), point(0.73)];
  const size = 2.5 + 0.8 * thickness;
  group
    .append("path")
    .attr("d", `M${size},0L${-size},${size}L${-size},${-size}Z`)
    .attr(
      "transform",
      `translate(${x},${y}) rotate(${(Math.atan2(aheadY - y, aheadX - x) * 180) / Math.PI})`,
    )
    .attr("fill", colour);
  return group;
}

export function drawLetters(layer, flows, at, space) {
  for (const flow of flows.filter(({ carrier, quantity }) => carrier && quantity)) {
    const { point, length } = curveOf(flow, at);
    const spot =
      length > 36 &&
      [0.45, 0.3, 0.56].map(point).find((centre) => space.claimIfFree(centre, 17, 17));
    if (!spot) continue;
    const letter = layer.append("g").attr("transform", `translate(${spot})`);
    letter.append("title").text(flow.title);
    const radius = flow.carrier.letter.length > 1 ? 10 : 7.5;
    letter.append("circle").attr("r", radius).attr("fill", flow.carrier.colour).attr("stroke", "#fff");
    const text = letter
      .append("text")
      .attr("text-anchor", "middle")
      .attr("dy", "0.35em")
      .attr("fill", "#fff");
    text.attr("font-size", 9.5).attr("font-weight", 700).text(flow.carrier.letter);
  }
}

export function drawPlace(layer, place, point, stop, faded, small) {
  const symbol = stop?.handOver
    ? d3.symbol(d3.symbolDiamond2, 260)
    : d3.symbol(d3.symbolCircle, stop ? 110 : small ? 14 : 70);
  const marker = layer
    .append("path")
    .attr("class", stop?.handOver ? "place hand-over" : "place")
    .attr("d", symbol())
    .attr("transform", `translate(${point})`)
    .attr("fill", stop?.handOver ? "#ffd75e" : "#fff")
    .attr("stroke", faded ? "#9aa4b0" : "var(--ink)")
    .attr("stroke-width", stop ? 2 : small ? 0.7 : 1.3);
  marker.append("title").text(place.name);
  return marker;
}

/** Beside its place, where there is room. A stop of the selected order is named in any case. */
export function drawLabel(layer, name, [x, y], stop, faded, space) {
  const wait = stop?.wait > 0 ? `waits ${duration(stop.wait)}` : "";
  const [width, height] = [
    Math.max(name.length * (stop ? 7 : 6.4), wait.length * 6),
    wait ? 27 : 13,
  ];
  const [dx, dy] = [width / 2 + (stop ? 12 : 8), height / 2 + (stop ? 11 : 7)];
  const sides = [
    [dx, 0],
    [-dx, 0],
    [0, -dy],
    [0, dy],
    [dx, -dy],
    [-dx, dy],
    [dx, dy],
    [-dx, -dy],
  ];
  const centres = sides.map(([right, down]) => [x + right, y + down]);
  const centre =
    centres.find((spot) => space.claimIfFree(spot, width, height)) ?? (stop && centres[2]);
  if (!centre) return;
  if (stop) space.claim(centre, width, height);
  const side = Math.sign(centre[0] - x);
  const left = centre[0] - (side * width) / 2;
  const text = layer
    .append("text")
    .attr("class", "label")
    .attr("opacity", faded ? 0.6 : 1);
  text
    .attr("text-anchor", ["end", "middle", "start"][side + 1])
    .attr("y", centre[1] - height / 2 + 10.5);
  text
    .append("tspan")
    .attr("x", left)
    .attr("font-weight", stop ? 700 : 500)
    .text(name);
  if (wait) text.append("tspan").attr("x", left).attr("dy", 13).text(wait);
}

/** A bar of a round length in the corner. It is true at the network's middle latitude. */
export function drawScale(layer, kmToAPixel, height, space) {
  const km = d3.tickStep(0, 70 * kmToAPixel, 1);
  const length = km / kmToAPixel;
  const scale = layer.append("g").attr("transform", `translate(12,${height - 10})`);
  scale.append("path").attr("class", "scale").attr("d", `M0,-4V0H${length}V-4`);
  scale
    .append("text")
    .attr("class", "label")
    .attr("x", 4)
    .attr("y", -5)
    .text(`${decimal(km)} km`);
  space.claim([12 + length / 2, height - 16], length, 20);
}

/** Keeps labels off each other and inside the frame. */
export class FreeSpace {
  #taken = [];

  constructor(width, height) {
    Object.assign(this, { width, height });
  }

  claim([x, y], width, height) {
    this.#taken.push({ x, y, width, height });
  }

  claimIfFree([x, y], width, height) {
    const inside =
      Math.abs(2 * x - this.width) <= this.width - width &&
      Math.abs(2 * y - this.height) <= this.height - height;
    const hits = (box) =>
      2 * Math.abs(box.x - x) < box.width + width && 2 * Math.abs(box.y - y) < box.height + height;
    const free = inside && !this.#taken.some(hits);
    if (free) this.claim([x, y], width, height);
    return free;
  }
}
