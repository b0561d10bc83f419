"""The table of legs between a scenario's places, and the places that the roads do not serve."""

from collections.abc import Iterable
from pathlib import Path
from typing import Final, NamedTuple

import numpy as np

from groupage.ontology.scenario import Leg, Location
from groupage.ontology.units import MINUTE
from groupage.scenario.maps.points import Point, point_of
from groupage.scenario.maps.router import Measured, Progress, measure
from groupage.scenario.maps.valhalla_api import TRUCK
from groupage.scenario.problems import Unreadable, keep_quiet, quoted

FAR_KM: Final = 0.5
MOST_PLACES: Final = 2000
"""The table grows with the square of this."""
# Raise it when the same map and places would give another table, so that no old one is used.
_METHOD: Final = 1


class RoadTable(NamedTuple):
    legs: tuple[Leg, ...]
    """One for each two places that a road leads between, in each direction."""
    far: dict[str, float]
    """The km from a place to the road at which its legs begin, if that is over `FAR_KM`."""
    off_map: tuple[str, ...]
    """The places with no road anywhere near. They have no legs."""
    cut_off: tuple[str, ...]
    """The places that a truck cannot get to and back from, starting from most of the others."""

    def warnings(self) -> dict[str, str]:
        return {
            id: f"{quoted(id)} is {km:,.1f} km from the nearest road that a truck can use, and its "
            "times are from that road; check its lat and lon, and that the map covers it"
            for id, km in self.far.items()
        }

    def errors(self) -> dict[str, str]:
        return {
            id: f"{quoted(id)} is far from any road on the map; check that its lat and lon are "
            "right and not swapped, or use a map that covers it"
            for id in self.off_map
        } | {
            id: f"a truck has no route between {quoted(id)} and the other places; move its lat and "
            "lon to a road that is open to trucks, or use a map that covers the whole way"
            for id in self.cut_off
        }


def road_table(
    locations: Iterable[Location], source: Path | str, progress: Progress = keep_quiet
) -> RoadTable:
    """`source` is a map file or a server's URL. Places without `lat` and `lon` are left out."""
    located = {place.id: point for place in locations if (point := point_of(place))}
    # Sorted, so that the order of the rows changes neither the table nor its key in the cache.
    points = sorted(set(located.values()))
    if not points:
        raise Unreadable("no place has a lat and a lon, which a map needs; add them")
    if len(located) > MOST_PLACES:
        raise Unreadable(
            f"{len(located):,} places are over the limit of {MOST_PLACES:,} for a map; "
            "delete those that are not used, or plan a shorter period"
        )
    numbers = {point: number for number, point in enumerate(points)}
    by_id = {id: numbers[point] for id, point in located.items()}
    roads = _assembled(by_id, _measured(points, source, progress))
    if len(located) > 1 and not roads.legs:
        # A scenario with no legs goes by straight lines, which is not what the user asked for.
        raise Unreadable(f"the map joins none of the places: {next(iter(roads.errors().values()))}")
    return roads


def _measured(points: list[Point], source: Path | str, progress: Progress) -> Measured:
    # Most scenarios have no map, and need not wait for these imports.
    from groupage.scenario.maps import cache
    from groupage.scenario.maps.osm_file import OsmFile
    from groupage.scenario.maps.server import Server

    if isinstance(source, Path):
        osm = OsmFile(source, progress)
        file = cache.entry("tables", _METHOD, TRUCK, osm.graph.name, points)
        return cache.kept_table(file, lambda: measure(osm.router(), points, progress))
    server = Server(source)
    file = cache.entry("tables", _METHOD, TRUCK, source, points)
    progress(f"Asking {server.address}")
    return cache.kept_table(file, lambda: measure(server.router(points[0]), points, progress))


def _assembled(numbers: dict[str, int], measured: Measured) -> RoadTable:
    from scipy.sparse.csgraph import connected_components

    ids, order = list(numbers), list(numbers.values())
    seconds, km = measured.seconds[np.ix_(order, order)], measured.km[np.ix_(order, order)]
    gaps = measured.km_to_road[order]
    joined = ~np.isnan(seconds + km) & ~np.eye(len(ids), dtype=bool)
    # Two places at one spot are a second apart, since a leg cannot take no time.
    minutes = np.maximum(seconds[joined].round(), 1) / MINUTE
    tails, heads = np.nonzero(joined)
    rows = zip(tails.tolist(), heads.tolist(), minutes.tolist(), km[joined].tolist(), strict=True)
    _, groups = connected_components(joined, connection="strong")
    off_map = np.isnan(gaps)
    largest = np.bincount(groups, weights=~off_map).argmax()
    return RoadTable(
        tuple(Leg(ids[tail], ids[head], *length) for tail, head, *length in rows),
        {ids[n]: gaps.item(n) for n in np.flatnonzero(gaps > FAR_KM)},
        tuple(ids[n] for n in np.flatnonzero(off_map)),
        tuple(ids[n] for n in np.flatnonzero((groups != largest) & ~off_map)),
    )
