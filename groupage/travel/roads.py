"""Where a crewed vehicle can drive, and its paths from one place to another.

The graph's nodes are places for a free vehicle. For a circuit they are the stops of its route,
which may visit a place twice; with that, the two kinds need no further telling apart.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Final

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from groupage.ontology.scenario import Vehicle
from groupage.ontology.units import HOUR, MINUTE, Seconds
from groupage.travel.paths import ShortestPaths
from groupage.travel.table import Matrix, Travel

LARGE_TABLE: Final = 300
"""A complete table of more places is taken to hold the best paths already, since to search it
for short cuts takes seconds."""

# Tiny weights that settle a tie. Of equally cheap paths, the shortest wins, then the fastest, then
# the one with the fewest legs. Of equally fast ones, the one with the fewest legs wins.
TIE_COST_A_KM: Final = 1e-4
TIE_COST_A_SECOND: Final = 1e-7
TIE_COST_A_LEG: Final = 1e-8
TIE_SECONDS_A_LEG: Final = 1e-4


class Road(Struct, frozen=True, gc=False):
    """One leg, as this vehicle drives it."""

    origin: str
    destination: str
    tail: int
    head: int
    slot: int
    """A circuit's leg by its place on the route; 0 for a free vehicle."""
    seconds: Seconds
    km: float
    cost: float


class Path(Struct, frozen=True, gc=False):
    """Roads in a row, with their total driving time and running cost."""

    roads: tuple[Road, ...]
    seconds: Seconds
    cost: float


STAY: Final = Path((), 0, 0)


class Roads:
    """The graph of the legs that a vehicle may drive. A road leads from its `tail` to its `head`.

    Vehicles with the same movement, route, coefficient and running costs share one.
    """

    def __init__(self, vehicle: Vehicle, travel: Travel) -> None:
        self._vehicle, self._travel = vehicle, travel
        self._circuit = vehicle.mode == "circuit"
        self.places = list(vehicle.route[:-1]) if self._circuit else travel.places
        """By node."""
        self._links: set[tuple[int, int]] | None = None
        if self._circuit:
            self._links = {(n, (n + 1) % len(self.places)) for n in range(len(self.places))}
        elif vehicle.route:
            self._links = {(travel.index[a], travel.index[b]) for a, b in vehicle.route_legs}
        self._along: dict[tuple[str, str], list[Road]] = {}
        self._paths: dict[tuple[int, int], tuple[Path, Path] | None] = {}

    def nodes_at(self, place: str) -> list[int]:
        if self._circuit:
            return [node for node, name in enumerate(self.places) if name == place]
        return [self._travel.index[place]] if place in self._travel.index else []

    def along(self, origin: str, destination: str) -> list[Road]:
        """The roads on that leg: none, one, or several if a circuit drives it more than once."""
        if (origin, destination) not in self._along:
            pairs = ((a, b) for a in self.nodes_at(origin) for b in self.nodes_at(destination))
            self._along[origin, destination] = [road for p in pairs if (road := self._road(*p))]
        return self._along[origin, destination]

    def fastest(self, tail: int, head: int) -> Path | None:
        paths = self._both(tail, head)
        return paths[0] if paths else None

    def cheapest(self, tail: int, head: int) -> Path | None:
        paths = self._both(tail, head)
        return paths[1] if paths else None

    def within(self, tail: int, head: int, seconds: Seconds) -> Path | None:
        """The cheapest path if there is time for it, or else the fastest if there is."""
        if tail == head:
            return STAY if seconds >= 0 else None
        paths = self._both(tail, head)
        if paths is None or paths[0].seconds > seconds:
            return None
        return paths[1] if paths[1].seconds <= seconds else paths[0]

    def tables(self, nodes: Sequence[int], fastest: bool = False) -> list[Matrix]:
        """The seconds, the cost and the number of legs between every two of these nodes.

        They are those of the cheapest paths, or of the fastest, and infinite where there is none.
        """
        if self.are_direct:
            tables = self._measures(nodes)
            for table in tables:
                np.fill_diagonal(table, 0)
            return tables
        search = self._searches[0 if fastest else 1]
        return search.totals(nodes, self._measures(range(len(self.places))))

    def legs_in_turn(
        self, nodes: Sequence[int], fastest: bool = False
    ) -> Iterator[tuple[NDArray[np.bool_], Matrix, Matrix]]:
        """The first legs of the paths in `tables`, then their second legs, and so on.

        Each comes as a matrix that says which paths have such a leg, with their seconds and km.
        """
        if self.are_direct:
            seconds, km = self._measures(nodes)[0], self._of_nodes(self._travel.km, nodes)
            joined = np.isfinite(seconds)
            yield joined, seconds[joined], km[joined]
            return
        seconds, km = self._measures(range(len(self.places)))[0], self._of_nodes(self._travel.km)
        for moving, tails, heads in self._searches[0 if fastest else 1].links(nodes):
            yield moving, seconds[tails, heads], km[tails, heads]

    def km(self, origin: str, destination: str) -> float:
        """The length of that leg, on the vehicle's route or off it. 0 if there is no such leg."""
        leg = self._travel.leg(origin, destination)
        return leg.km if leg else 0

    def _road(self, tail: int, head: int) -> Road | None:
        if self._links is not None and (tail, head) not in self._links:
            return None
        leg = self._travel.leg(self.places[tail], self.places[head])
        if leg is None:
            return None
        seconds, slot = self._vehicle.driving(leg), tail if self._circuit else 0
        cost = self._vehicle.tariff.running(leg.km, seconds)
        return Road(leg.origin, leg.destination, tail, head, slot, seconds, leg.km, cost)

    def _both(self, tail: int, head: int) -> tuple[Path, Path] | None:
        """The fastest path and the cheapest. A node below 0 is a place that no leg touches."""
        try:
            return self._paths[tail, head]
        except KeyError:
            fast = cheap = None
            if tail == head:
                fast = cheap = STAY
            elif min(tail, head) >= 0 and self.are_direct:
                fast = cheap = self._path([tail, head])
            elif min(tail, head) >= 0:
                fast, cheap = (self._path(search.path(tail, head)) for search in self._searches)
            self._paths[tail, head] = paths = (fast, cheap) if fast and cheap else None
            return paths

    def _path(self, nodes: list[int] | None) -> Path | None:
        roads = tuple(road for link in pairwise(nodes or ()) if (road := self._road(*link)))
        if not roads:
            return None
        return Path(roads, sum(road.seconds for road in roads), sum(road.cost for road in roads))

    @cached_property
    def are_direct(self) -> bool:
        """Whether every path is the direct leg."""
        travel, size = self._travel, len(self.places)
        if self._links is not None or travel.estimated:
            return self._links is None
        return size > LARGE_TABLE and int(np.isinf(travel.minutes).sum()) == size

    @cached_property
    def _searches(self) -> tuple[ShortestPaths, ShortestPaths]:
        seconds, cost, legs = self._measures(range(len(self.places)))
        km = self._of_nodes(self._travel.km)
        by_cost = cost + TIE_COST_A_KM * km + TIE_COST_A_SECOND * seconds + TIE_COST_A_LEG * legs
        by_time = seconds + TIE_SECONDS_A_LEG * legs
        return ShortestPaths.from_matrix(by_time), ShortestPaths.from_matrix(by_cost)

    def _measures(self, nodes: Sequence[int]) -> list[Matrix]:
        """Of the direct legs between these nodes: what `_road` gives, for all of them at once."""
        tariff, minutes = self._vehicle.tariff, self._of_nodes(self._travel.minutes, nodes)
        missing = np.isinf(minutes)
        if self._links is not None:
            missing |= [[(tail, head) not in self._links for head in nodes] for tail in nodes]
        km = np.where(missing, 0, self._of_nodes(self._travel.km, nodes))
        seconds = np.where(missing, 0, minutes) * MINUTE * self._vehicle.coefficient
        seconds = np.maximum(1, np.rint(seconds))
        cost = tariff.per_trip + tariff.per_km * km + tariff.per_hour * seconds / HOUR
        return [np.where(missing, np.inf, measure) for measure in (seconds, cost, 1.0)]

    def _of_nodes(self, matrix: Matrix, nodes: Sequence[int] | None = None) -> Matrix:
        places = self.places if nodes is None else [self.places[node] for node in nodes]
        rows = [self._travel.index[place] for place in places]
        return matrix[np.ix_(rows, rows)]
