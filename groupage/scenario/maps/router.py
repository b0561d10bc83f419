"""What is asked of a routing engine, and how a large table is put together from its answers."""

from collections.abc import Callable, Sequence
from typing import Annotated, NamedTuple, Protocol, TypeAlias, TypeVar

import msgspec
import numpy as np

from groupage.scenario import limits
from groupage.scenario.maps.points import Point
from groupage.scenario.problems import Unreadable
from groupage.travel.table import Matrix

Progress: TypeAlias = Callable[[str], None]
"""Takes one line that says what is being done. Each line replaces the one before."""

Answer = TypeVar("Answer")
Amount: TypeAlias = Annotated[float, msgspec.Meta(ge=0, le=limits.LARGEST_AMOUNT)]
Degrees: TypeAlias = Annotated[float, msgspec.Meta(ge=-180, le=180)]
Rows: TypeAlias = list[list[Amount | None]]
"""By source and then by target, with None where there is no route."""


class Refused(Unreadable):
    """The engine rejects these sources and targets together, but may take fewer at a time."""


class Router(Protocol):
    def block(self, points: int) -> tuple[int, int]:
        """How many sources and how many targets to ask for at once, out of so many points."""

    def nearest_roads(self, points: Sequence[Point]) -> list[Point | None]:
        """Where each point joins the road network; None if no road is within reach."""

    def table(self, sources: Sequence[Point], targets: Sequence[Point]) -> tuple[Matrix, Matrix]:
        """Seconds and km, which are NaN where there is no route."""


class Measured(NamedTuple):
    """By the points' numbers. NaN stands for no route, or for no road within reach."""

    seconds: Matrix
    km: Matrix
    km_to_road: Matrix


def measure(router: Router, points: Sequence[Point], progress: Progress) -> Measured:
    progress(f"Finding the nearest road to {len(points):,} places")
    height, width = router.block(len(points))
    roads = [road for some in _batches(points, width) for road in router.nearest_roads(some)]
    if len(roads) != len(points):
        raise nonsense("it has the wrong number of places")
    gaps = [
        point.km_to(road) if road else np.nan for point, road in zip(points, roads, strict=True)
    ]
    # One point with no road in reach would make the engine refuse every table that holds it.
    on_map = [number for number, road in enumerate(roads) if road]
    seconds, km = np.full((2, len(points), len(points)), np.nan)

    def fill(rows: Sequence[int], columns: Sequence[int]) -> None:
        try:
            part = router.table([points[n] for n in rows], [points[n] for n in columns])
        except Refused:
            if len(rows) == len(columns) == 1:
                raise
            for fewer_rows in _batches(rows, (len(rows) + 1) // 2):
                for fewer_columns in _batches(columns, (len(columns) + 1) // 2):
                    fill(fewer_rows, fewer_columns)
        else:
            seconds[np.ix_(rows, columns)], km[np.ix_(rows, columns)] = part

    blocks = [(a, b) for a in _batches(on_map, height) for b in _batches(on_map, width)]
    for done, block in enumerate(blocks):
        if done % (len(blocks) // 20 + 1) == 0:
            share = done / len(blocks)
            progress(f"Working out road times between {len(on_map):,} places: {share:.0%}")
        fill(*block)
    return Measured(seconds, km, np.array(gaps))


def decoded(answer: bytes | str, form: type[Answer]) -> Answer:
    try:
        return msgspec.json.decode(answer, type=form)
    except (ValueError, msgspec.DecodeError, RecursionError) as fault:
        raise nonsense(str(fault)) from None


def matrix(rows: Rows, height: int, width: int) -> Matrix:
    if len(rows) != height or any(len(row) != width for row in rows):
        raise nonsense(f"its table is not {height} by {width}")
    return np.array(rows, dtype=float)


def nonsense(why: str) -> Unreadable:
    return Unreadable(
        f"the router's answer makes no sense ({why}); check that it is Valhalla or OSRM, "
        "and up to date"
    )


def _batches(items: Sequence[Answer], size: int) -> list[Sequence[Answer]]:
    return [items[first : first + size] for first in range(0, len(items), size)]
