// Where each place stands on the map: at its coordinates, or else where its trips pull it.

const LAYOUT_SIZE = 1000;
const EARTH_RADIUS_KM = 6371;
const LEAST_DEGREES = 0.02;

export const isLocated = (place) => place.lat !== undefined && place.lon !== undefined;

/** A point for each place in use; `land`, an SVG path, on a map; and `km` to a unit, if to scale. */
export function layOut({ trips, orders, outlines }) {
  const places = new Set([...trips, ...orders].flatMap(({ from, to }) => [from, to]));
  const nodes = [...places].map((place) => ({ place }));
  const located = nodes.filter(({ place }) => isLocated(place));
  const geographic = located.length > 0 && 2 * located.length > nodes.length;
  if (nodes.length > 0 && nodes.every(({ place }) => place.x !== undefined))
    return { land: null, km: 1, points: new Map([...places].map((at) => [at, [at.x, -at.y]])) };
  const { land = null, km } = geographic ? pinToMap(located, outlines) : {};
  if (!geographic || located.length < nodes.length) relax(nodes, trips, geographic);
  return { land, km, points: new Map(nodes.map(({ place, x, y }) => [place, [x, y]])) };
}

function pinToMap(nodes, outlines) {
  const coordinates = nodes.map(({ place }) => [place.lon, Math.max(-85, Math.min(85, place.lat))]);
  const [lon, lat] = coordinates[0];
  const extent = { type: "MultiPoint", coordinates: [...coordinates, [lon, lat + LEAST_DEGREES]] };
  // Centred on the network, so that one across the date line stays in one piece.
  const projection = d3.geoMercator().rotate([-d3.geoCentroid(extent)[0] || 0, 0]);
  projection.fitSize([LAYOUT_SIZE, LAYOUT_SIZE], extent);
  for (const [at, node] of nodes.entries())
    [node.x, node.y] = [node.fx, node.fy] = projection(coordinates[at]);
  projection.clipExtent([
    [-4 * LAYOUT_SIZE, -4 * LAYOUT_SIZE],
    [5 * LAYOUT_SIZE, 5 * LAYOUT_SIZE],
  ]);
  const path = d3.geoPath(projection);
  const land = outlines.map((rings) => path({ type: "Polygon", coordinates: rings }) ?? "");
  const [, middle] = projection.invert([LAYOUT_SIZE / 2, LAYOUT_SIZE / 2]);
  const km = (EARTH_RADIUS_KM * Math.cos((middle * Math.PI) / 180)) / projection.scale();
  return { land: land.join(""), km };
}

/** Links as long as their travel times. The simulation is seeded, so the picture is repeatable. */
function relax(nodes, trips, pinned) {
  const nodeOf = new Map(nodes.map((node) => [node.place, node]));
  const links = d3
    .flatRollup(
      trips,
      (own) => d3.min(own, (trip) => trip.arrive - trip.depart),
      (t) => t.from,
      (t) => t.to,
    )
    .map(([from, to, time]) => ({ source: nodeOf.get(from), target: nodeOf.get(to), time }));
  const usual = d3.median(links, ({ time }) => time);
  const length = ({ time }) => (LAYOUT_SIZE / 4) * Math.min(2, Math.max(0.5, time / usual));
  const centre = pinned ? LAYOUT_SIZE / 2 : 0;
  d3.forceSimulation(nodes)
    .force("link", d3.forceLink(links).distance(length))
    .force("apart", d3.forceManyBody().strength(-LAYOUT_SIZE))
    .force("x", d3.forceX(centre).strength(0.03))
    .force("y", d3.forceY(centre).strength(0.06))
    .stop()
    .tick(300);
}
