"""plan.geojson: the places and the trips of a plan, for a mapping program (RFC 7946)."""

from collections import Counter
from collections.abc import Iterator
from math import copysign
from pathlib import Path
from typing import Any, Final

import msgspec

from groupage.report.plan_file import trip_entry
from groupage.report.results import Results

_OPENING: Final = b'{"type": "FeatureCollection", "generator": "Groupage", "features": ['


def plan_geojson(results: Results) -> bytes:
    """One feature to a line. What has no `lat` and `lon` is left out."""
    lines = b",".join(b"\n" + msgspec.json.encode(feature) for feature in _features(results))
    return b"%s%s\n]}\n" % (_OPENING, lines)


def is_ours(file: Path) -> bool:
    with file.open("rb") as existing:
        return existing.read(len(_OPENING)) == _OPENING


def _features(results: Results) -> Iterator[dict[str, Any]]:
    points = {
        place.id: (place.lon, place.lat)
        for place in results.locations.values()
        if place.lon is not None and place.lat is not None
    }
    starts = Counter(order.origin for order in results.orders.values())
    ends = Counter(order.destination for order in results.orders.values())
    for id, point in points.items():
        place = {"kind": "place", "id": id, "name": results.words.place(id)}
        counts = {"orders_from": starts[id], "orders_to": ends[id]}
        yield _feature({"type": "Point", "coordinates": point}, place | counts)
    for trip in results.plan.trips:
        if trip.origin in points and trip.destination in points:
            entry = {"kind": "trip"} | trip_entry(trip, results)
            entry.pop("pauses", None)
            entry["orders"] = ";".join(results.aboard[trip.id])
            yield _feature(_line(points[trip.origin], points[trip.destination]), entry)


def _feature(geometry: dict[str, Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _line(start: tuple[float, float], end: tuple[float, float]) -> dict[str, Any]:
    """A line across the 180th meridian is cut there, or it would be drawn round the world."""
    if not 180 < abs(end[0] - start[0]) < 360:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = copysign(180, start[0])
    lat = start[1] + (end[1] - start[1]) * (edge - start[0]) / (end[0] + 2 * edge - start[0])
    return {"type": "MultiLineString", "coordinates": [[start, (edge, lat)], [(-edge, lat), end]]}
