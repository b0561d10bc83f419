"""The advertised lines as a graph, with lower bounds that steer the search for routes."""

from collections.abc import Iterable
from operator import attrgetter

from msgspec import Struct

from groupage.market.routes.ways import ShortestWays
from groupage.ontology.adverts import Line, Passage
from groupage.ontology.cargo import Hold
from groupage.ontology.scenario import Location, Settings
from groupage.schedule.passages import Timing


class Edge(Struct, frozen=True, gc=False):
    """One line on one leg."""

    origin: str
    destination: str
    line: int
    hold: int
    passage: int
    timing: Timing
    trip_price: float
    unit_price: float
    fixed_price: float
    """What any load pays for a truck. A timetabled trip is shared, so this is then 0."""
    shared_price: float
    """For each unit, with its share of a timetabled trip."""
    after: tuple[str, ...] | None


class Bounds(Struct, frozen=True):
    """No route does better than these."""

    time: ShortestWays[str]
    fixed_price: ShortestWays[str]
    shared_price: ShortestWays[str]


class Network:
    def __init__(
        self, settings: Settings, locations: Iterable[Location], lines: Iterable[Line]
    ) -> None:
        self.settings = settings
        self.locations = {location.id: location for location in locations}
        self.timings: list[Timing] = []
        self.leaving: dict[str, list[Edge]] = {}
        self.along: dict[tuple[str, str], list[Edge]] = {}
        self._passages: dict[Passage, int] = {}
        holds: dict[Hold, int] = {}
        # Lines that differ only in what is private, such as their rule, are one here.
        alike: dict[object, list[Line]] = {}
        for line in lines:
            public = (line.carrier, line.mode, line.hold, line.services, line.opens, line.closes)
            alike.setdefault(public, []).append(line)
        self.teams = [[(line.carrier, line.team) for line in group] for group in alike.values()]
        """Of each line."""
        unlike = [group[0] for group in alike.values()]
        for number, line in enumerate(unlike):
            self._add(number, line, holds.setdefault(line.hold, len(holds)))
        self.holds = list(holds)
        self.dead_ends = {
            place: edges[0].destination
            for place, edges in self.leaving.items()
            if all(edge.destination == edges[0].destination for edge in edges)
        }
        """Places that can be left for one other only."""
        self._free_lines = {n for n, line in enumerate(unlike) if line.mode == "free"}
        self._bounds: dict[frozenset[int], Bounds] = {}

    def free_lines_on(self, leg: tuple[str, ...]) -> frozenset[int]:
        edges = self.along.get((leg[0], leg[1]), ())
        return frozenset(edge.line for edge in edges if edge.line in self._free_lines)

    def bounds(self, without: frozenset[int] = frozenset()) -> Bounds:
        """Of the network without those lines."""
        if without not in self._bounds:
            along = {
                leg: left
                for leg, edges in self.along.items()
                if (left := [edge for edge in edges if edge.line not in without])
            }
            weights = map(attrgetter, ("timing.shortest", "fixed_price", "shared_price"))
            self._bounds[without] = Bounds(
                *(
                    ShortestWays({leg: min(map(weight, edges)) for leg, edges in along.items()})
                    for weight in weights
                )
            )
        return self._bounds[without]

    def _add(self, number: int, line: Line, hold: int) -> None:
        for service in line.services:
            passage = Passage(service.seconds, service.runs, line.opens, line.closes)
            index = self._passages.setdefault(passage, len(self.timings))
            if index == len(self.timings):
                self.timings.append(Timing(passage, self.settings.timezone))
            share = service.trip_price / line.hold.capacity if service.runs else 0
            edge = Edge(
                service.origin,
                service.destination,
                number,
                hold,
                index,
                self.timings[index],
                service.trip_price,
                service.unit_price,
                0 if service.runs else service.trip_price,
                service.unit_price + share,
                service.after,
            )
            self.leaving.setdefault(edge.origin, []).append(edge)
            self.along.setdefault((edge.origin, edge.destination), []).append(edge)
