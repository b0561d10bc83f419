"""Valhalla's requests and answers, which are the same for the library and for a server."""

from collections.abc import Callable, Sequence
from typing import Any, Final

import numpy as np
from msgspec import Struct

from groupage.ontology.units import HOUR
from groupage.scenario.maps.points import Point
from groupage.scenario.maps.router import Amount, Degrees, Refused, decoded, matrix
from groupage.scenario.problems import Unreadable, quoted
from groupage.travel.table import Matrix

# Valhalla's own truck is 4.11 m high, so it would shun every road that is signed for 4 m.
TRUCK: Final = {"height": 4.0, "width": 2.55, "length": 16.5}
# Valhalla lets a truck do 120 km/h. Its option `top_speed` is no cure, since that also makes it
# avoid motorways. So a leg is given at least the time that it takes at this speed.
_TOP_SPEED_KMH: Final = 90

NO_PATH: Final = 442
_TOO_MANY_PAIRS: Final = 150
_TOO_FAR_APART: Final = 154
_UNCONNECTED: Final = (170, 171, NO_PATH)


class Failure(Struct):
    error_code: int
    error: str = ""


class _Edge(Struct):
    correlated_lat: Degrees
    correlated_lon: Degrees


class _Located(Struct):
    edges: list[_Edge] | None


class _Cell(Struct, gc=False):
    time: Amount | None
    distance: Amount | None


class _Table(Struct):
    sources_to_targets: list[list[_Cell]]


class Valhalla:
    def __init__(
        self, ask: Callable[[str, dict[str, Any]], bytes | str | Failure], *, limited: bool
    ) -> None:
        """`ask` takes an action and its request. A `limited` engine has Valhalla's usual limits."""
        self._ask, self._limited = ask, limited

    def block(self, points: int) -> tuple[int, int]:
        # A server takes 2,500 pairs. The library makes one search a source, however many targets.
        return (50, 50) if self._limited else (5, points)

    def nearest_roads(self, points: Sequence[Point]) -> list[Point | None]:
        answer = self._ask("locate", _request(locations=points))
        if isinstance(answer, Failure):
            raise _explained(answer)
        return [
            Point(place.edges[0].correlated_lat, place.edges[0].correlated_lon)
            if place.edges
            else None
            for place in decoded(answer, list[_Located])
        ]

    def table(self, sources: Sequence[Point], targets: Sequence[Point]) -> tuple[Matrix, Matrix]:
        shape = len(sources), len(targets)
        request = _request(sources=sources, targets=targets) | {"verbose": True}
        answer = self._ask("sources_to_targets", request)
        if isinstance(answer, Failure):
            if answer.error_code in _UNCONNECTED and shape == (1, 1):
                return np.full(shape, np.nan), np.full(shape, np.nan)
            raise _explained(answer)
        rows = decoded(answer, _Table).sources_to_targets
        seconds = matrix([[cell.time for cell in row] for row in rows], *shape)
        km = matrix([[cell.distance for cell in row] for row in rows], *shape)
        return np.maximum(seconds, km / _TOP_SPEED_KMH * HOUR), km


def _request(**lists: Sequence[Point]) -> dict[str, Any]:
    places = {name: [point._asdict() for point in points] for name, points in lists.items()}
    return {**places, "costing": "truck", "costing_options": {"truck": TRUCK}, "units": "km"}


def _explained(failure: Failure) -> Unreadable:
    said = f"Valhalla answers {quoted(failure.error)}"
    if failure.error_code == _TOO_FAR_APART:
        return Unreadable(
            f"the places are further apart than the server allows ({said}); raise its "
            "service_limits.truck.max_matrix_distance, or use a map file with [roads] osm"
        )
    kind = Refused if failure.error_code in (_TOO_MANY_PAIRS, *_UNCONNECTED) else Unreadable
    return kind(f"{said}; check that it offers locate and sources_to_targets for trucks")
