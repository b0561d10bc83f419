"""The table service of an OSRM server."""

from collections.abc import Callable, Sequence
from typing import Final

import numpy as np
from msgspec import Struct

from groupage.scenario.maps.points import Point
from groupage.scenario.maps.router import Degrees, Refused, Rows, decoded, matrix
from groupage.scenario.problems import Unreadable, quoted
from groupage.travel.table import Matrix

# OSRM ignores the profile's name: a server has the one that its data was prepared with.
_SERVICE: Final = "table/v1/driving"


class Status(Struct):
    code: str
    message: str = ""


class _Waypoint(Struct):
    location: tuple[Degrees, Degrees]
    """Longitude first."""


class _Table(Struct):
    durations: Rows
    distances: Rows
    sources: list[_Waypoint]


class Osrm:
    def __init__(self, get: Callable[[str, str], bytes]) -> None:
        """`get` takes a path and a query."""
        self._get = get

    def block(self, points: int) -> tuple[int, int]:
        # By default a server takes 100 places.
        return 50, 50

    def nearest_roads(self, points: Sequence[Point]) -> list[Point | None]:
        try:
            table = self._table(points, points[:1])
        except Refused:
            if len(points) == 1:
                raise
            half = len(points) // 2
            return self.nearest_roads(points[:half]) + self.nearest_roads(points[half:])
        return [Point(*source.location[::-1]) for source in table.sources] if table else [None]

    def table(self, sources: Sequence[Point], targets: Sequence[Point]) -> tuple[Matrix, Matrix]:
        shape = len(sources), len(targets)
        if (table := self._table(sources, targets)) is None:
            return np.full(shape, np.nan), np.full(shape, np.nan)
        return matrix(table.durations, *shape), matrix(table.distances, *shape) / 1000

    def ask(self, sources: Sequence[Point], targets: Sequence[Point]) -> bytes:
        points = [*sources, *targets]
        numbers = [str(number) for number in range(len(points))]
        return self._get(
            f"{_SERVICE}/" + ";".join(f"{point.lon:.6f},{point.lat:.6f}" for point in points),
            f"sources={';'.join(numbers[: len(sources)])}"
            f"&destinations={';'.join(numbers[len(sources) :])}&annotations=duration,distance",
        )

    def _table(self, sources: Sequence[Point], targets: Sequence[Point]) -> _Table | None:
        """None for a single pair that has no route."""
        answer = self.ask(sources, targets)
        status = decoded(answer, Status)
        if status.code == "Ok":
            return decoded(answer, _Table)
        no_route = status.code in ("NoSegment", "NoTable")
        if no_route and len(sources) == len(targets) == 1:
            return None
        kind = Refused if no_route or status.code == "TooBig" else Unreadable
        raise kind(
            f"OSRM answers {quoted(status.message or status.code)}; "
            "check that it offers the table service, with distances"
        )
