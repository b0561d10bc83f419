"""The advertised lines as a graph, with lower bounds that steer the search for routes."""

from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from operator import attrgetter
from typing import Final, NamedTuple

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from groupage.market.coverage import Coverage, Fare
from groupage.market.routes.junctions import Junctions
from groupage.ontology.adverts import Line, Passage, Service
from groupage.ontology.cargo import Hold
from groupage.ontology.scenario import Location, Settings
from groupage.schedule.handling import sites_of
from groupage.schedule.passages import PassageTimes, passage_of
from groupage.travel.paths import ShortestPaths
from groupage.travel.table import Travel

CHOICES_KEPT: Final = 1 << 16


class Edge(Struct, frozen=True, gc=False):
    """One line on one leg."""

    origin: str
    destination: str
    line: int
    """Its place in the network's `lines`."""
    hold: int
    passage: int
    times: PassageTimes
    trip_price: float
    unit_price: float
    fixed_price: float
    """What any load pays for a truck. A timetabled trip is shared, so this is then 0."""
    shared_price: float
    """For each unit, with its share of a timetabled trip."""
    after: tuple[str, ...] | None
    beyond_range: float
    """The seconds of driving by which a shift is too short for it."""
    roams: bool
    pickup: bool
    drop_off: bool
    """Whether it has any trip for which loads may board, and any after which they may leave."""


class Bounds(NamedTuple):
    """By the places from which a destination can be reached: no route does better than these."""

    time: Mapping[str, float]
    fixed_price: Mapping[str, float]
    shared_price: Mapping[str, float]


class Network:
    """`travel` is the public roads; by default, what the coordinates tell."""

    def __init__(
        self,
        settings: Settings,
        locations: Iterable[Location],
        lines: Iterable[Line],
        travel: Travel | None = None,
    ) -> None:
        self.settings = settings
        self.locations = {location.id: location for location in locations}
        sites = sites_of(settings, self.locations.values())
        self.sites = {place: site for place, site in sites.items() if not site.instant}
        """The places that have opening hours or handling times."""
        self._travel = travel or Travel(self.locations.values(), settings.roads)
        alike: dict[Line, list[Line]] = {}
        for line in lines:
            alike.setdefault(replace(line, team="", vehicles=()), []).append(line)
        self.lines = list(alike.values())
        """Lines that differ only in what is private, such as their rule, are one here."""
        self._unlike = unlike = list(alike)
        self.coverage = Coverage(unlike, self._travel)
        self.holds: list[Hold] = list(dict.fromkeys(line.hold for line in unlike))
        self.hold_of = _numbered(line.hold for line in unlike)
        self.kind_of = _numbered(map(_kind, unlike))
        """By line. Roaming lines of a kind take the same loads at the same times."""
        self.roaming_kinds = {self.kind_of[n]: self.hold_of[n] for n in self.coverage.roaming}
        """The hold of each."""
        self.first_release = frozenset(n for n, line in enumerate(unlike) if not line.working_day)
        self.times: list[PassageTimes] = []
        self._passages: dict[Passage, int] = {}
        self.leaving: dict[str, list[Edge]] = {}
        self.along: dict[tuple[str, str], list[Edge]] = {}
        """Both hold the listed services only."""
        for number, services in enumerate(self.coverage.services):
            for ends, service in services.items():
                edge = self._edge(number, service, self.coverage.beyond_range(number, service))
                self.leaving.setdefault(edge.origin, []).append(edge)
                self.along.setdefault(ends, []).append(edge)
        runs = [run for line in unlike for service in line.services for run in service.runs]
        self.restricted = {run.origin for run in runs if not run.pickup}
        self.restricted |= {run.destination for run in runs if not run.drop_off}
        """The places at which some run does not pick up, or does not set down."""
        self.dead_ends = {
            place: edges[0].destination
            for place, edges in self.leaving.items()
            if all(edge.destination == edges[0].destination for edge in edges)
        }
        """Places from which the listed services lead to one other only."""
        roaming = (unlike[number] for number in self.coverage.roaming)
        depots = {depot for line in roaming if line.range for depot in line.range.depots}
        served = {place for ends in self.along for place in ends}
        self.junctions = Junctions(self._travel, self.locations, served, depots)
        self.cheapest_roaming = lru_cache(CHOICES_KEPT)(self._cheapest_roaming)
        self.all_but = cache(lambda line: frozenset(self.coverage.roaming) - {line})
        """The roaming lines."""
        self._roaming: dict[tuple[str, str, int], Edge] = {}
        self._paths: dict[frozenset[int], list[ShortestPaths]] = {}
        self._bounds: dict[tuple[str, frozenset[int]], Bounds] = {}
        self._unbounded = Bounds(*[dict.fromkeys(self.locations, 0.0)] * 3)

    def _cheapest_roaming(
        self,
        origin: str,
        destination: str,
        kinds: frozenset[int],
        barred: frozenset[int],
        any_range: bool,
    ) -> list[Edge]:
        """On that leg, the cheapest line of each of these kinds that is not barred."""
        wanted, edges = set(kinds), []
        for fare in self.coverage.fares(origin, destination, any_range):
            if not wanted:
                break
            if self.kind_of[fare.line] in wanted and fare.line not in barred:
                edges.append(self._roaming_edge(origin, destination, fare))
                wanted.remove(self.kind_of[fare.line])
        return edges

    def _roaming_edge(self, origin: str, destination: str, fare: Fare) -> Edge:
        key = origin, destination, fare.line
        if key not in self._roaming:
            line = self._unlike[fare.line]
            assert line.rates
            after = () if line.mode == "hire" else None
            service = Service(*key[:2], fare.driving, fare.price, line.rates.per_unit, (), after)
            self._roaming[key] = self._edge(fare.line, service, fare.beyond_range, roams=True)
        return self._roaming[key]

    def free_lines_on(self, leg: tuple[str, ...]) -> frozenset[int]:
        serving = self.coverage.serving(leg[0], leg[1])
        return frozenset(line for line in serving if self._unlike[line].mode == "free")

    def bounds(self, destination: str, without: frozenset[int] = frozenset()) -> Bounds:
        """Of the network without those lines. Where a line roams, all of them are 0."""
        if not without.issuperset(self.coverage.roaming):
            return self._unbounded
        if (destination, without) not in self._bounds:
            places, target = self._travel.places, self._travel.index[destination]
            found: list[dict[str, float]] = []
            for paths in self._shortest_paths(without):
                left = paths.distances_to(target)
                nodes = np.flatnonzero(np.isfinite(left)).tolist()
                found.append({places[node]: left.item(node) for node in nodes})
            self._bounds[destination, without] = Bounds(*(found or [{destination: 0.0}] * 3))
        return self._bounds[destination, without]

    def _shortest_paths(self, without: frozenset[int]) -> list[ShortestPaths]:
        """By each measure of `Bounds`; none if no service is left."""
        if without not in self._paths:
            index = self._travel.index
            along = {
                (index[origin], index[destination]): left
                for (origin, destination), edges in self.along.items()
                if (left := [edge for edge in edges if edge.line not in without])
            }
            measures = ("times.shortest", "fixed_price", "shared_price") if along else ()
            self._paths[without] = [
                ShortestPaths.from_links(
                    len(index), {link: min(map(weight, edges)) for link, edges in along.items()}
                )
                for weight in map(attrgetter, measures)
            ]
        return self._paths[without]

    def _edge(
        self, number: int, service: Service, beyond_range: float, roams: bool = False
    ) -> Edge:
        line = self._unlike[number]
        passage = passage_of(line, service)
        index = self._passages.setdefault(passage, len(self.times))
        if index == len(self.times):
            self.times.append(PassageTimes(passage, self.settings.timezone))
        share = service.trip_price / line.hold.capacity if service.runs else 0
        return Edge(
            service.origin,
            service.destination,
            number,
            self.hold_of[number],
            index,
            self.times[index],
            service.trip_price,
            service.unit_price,
            0 if service.runs else service.trip_price,
            service.unit_price + share,
            service.after,
            beyond_range,
            roams,
            not service.runs or any(run.pickup for run in service.runs),
            not service.runs or any(run.drop_off for run in service.runs),
        )


def _kind(line: Line) -> object:
    pace = (line.rates.coefficient, line.rates.per_unit) if line.rates else None
    return line.mode, line.hold, line.opens, line.closes, line.driver_rules, line.working_day, pace


def _numbered(values: Iterable[object]) -> list[int]:
    """Equal values get the same number, in order of first appearance."""
    numbers: dict[object, int] = {}
    return [numbers.setdefault(value, len(numbers)) for value in values]
