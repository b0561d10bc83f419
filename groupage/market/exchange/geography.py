"""What the platform knows of crewed vehicles from their adverts: where they go, and how soon."""

from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Final

import numpy as np

from groupage.market.directory import Market
from groupage.ontology.adverts import Line
from groupage.ontology.cargo import Load, order_of
from groupage.ontology.scenario import Order
from groupage.ontology.shipments import Shipment
from groupage.ontology.units import MINUTE
from groupage.schedule.stowage import takes
from groupage.travel.paths import ShortestPaths
from groupage.travel.table import Matrix

FAR: Final = 1e7
"""Seconds between two places that no crewed vehicle joins."""
FEW_CARRIERS: Final = 8
FEW_LOADS: Final = 300
"""A market of more carriers, all based at depots, and more loads is divided into territories."""
NEAR_A_PLACE: Final = 4
NEAR_A_WAY: Final = 2
"""A territory has the places at which its carrier is among that many nearest, and both ends of
the loads that it is among that many nearest to take direct."""


class Geography:
    def __init__(
        self,
        market: Market,
        lines: Sequence[Line],
        places: Sequence[str],
        barred: Mapping[str, Container[str]],
    ) -> None:
        """`barred` is by order: the carriers that may not have it."""
        self._market, self.places, self.barred = market, places, barred
        self.index = {place: number for number, place in enumerate(places)}
        self._lines = [(market.address_of_team[line.carrier, line.team], line) for line in lines]
        numbers = [market.number_of[line.carrier, line.vehicles[0]] for line in lines]
        self._out, self._back = self._empty_runs(numbers)
        """By place and line: the driving from its depot and to it; infinite if it cannot call."""
        self._callers: dict[tuple[str, str], list[tuple[str, Line]]] = {}
        self.seconds = np.minimum(self._driving(lines, numbers), FAR)
        """The least driving time between two places, by their `index`."""
        self.territories: dict[str, set[str]] = {}
        """By address: the only places that the carrier hears of. Empty unless it is divided."""

    def driving(self, origin: str, destination: str) -> int:
        return int(self.seconds.item(self.index[origin], self.index[destination]))

    def divide(
        self,
        loads: Collection[tuple[Order, Load]],
        gateways: Iterable[str],
        held: Iterable[tuple[str, Shipment]],
    ) -> None:
        """Give each carrier of a wide market a territory, so that its work does not grow with the
        market. All have the `gateways` to the trunk, and the ends of what they have `held`.
        """
        addresses = dict.fromkeys(address for address, _ in self._lines)
        wide = len(addresses) > FEW_CARRIERS and len(loads) > FEW_LOADS
        if not (wide and all(line.range for _, line in self._lines)):
            return
        shared = self.index.keys() & gateways
        territories = {address: set(shared) for address in addresses}
        for place in self.places:
            for address in self.nearest([place])[:NEAR_A_PLACE]:
                territories[address].add(place)
        for order, load in loads:
            first, last = order.origin, order.destination
            for ends in ((first, first), (last, last), (first, last)):
                for address in islice(self._able(load, *ends, order.vehicle), NEAR_A_WAY):
                    territories[address].update(ends)
        for address, shipment in held:
            territories[address].update((shipment.origin, shipment.destination))
        self.territories, self._callers = territories, {}

    def places_of(self, address: str) -> tuple[str, ...]:
        return tuple(sorted(self.territories.get(address, self.places)))

    def nearest(self, places: Sequence[str]) -> list[str]:
        """All the carriers, those first whose depots are nearest to these places."""
        rows = [self.index[place] for place in places]
        rounds = np.minimum(self._out[rows] + self._back[rows], FAR).sum(axis=0)
        return list(dict.fromkeys(self._lines[n][0] for n in rounds.argsort(kind="stable")))

    def carriers(
        self, load: Load, origin: str, destination: str, pinned: tuple[str, str] | None
    ) -> list[str]:
        """The addresses of those who might take it from one to the other, the nearest first."""
        return list(self._able(load, origin, destination, pinned))

    def is_served(
        self, load: Load, origin: str, destination: str, pinned: tuple[str, str] | None
    ) -> bool:
        return any(self._able(load, origin, destination, pinned))

    def _able(
        self, load: Load, origin: str, destination: str, pinned: tuple[str, str] | None
    ) -> Iterator[str]:
        barred, found = self.barred[order_of(load.id)], set()
        for address, line in self._calling_at(origin, destination):
            if (
                address not in found
                and takes(line.hold, load)
                and (pinned is None or line.has(*pinned))
                and line.carrier not in barred
            ):
                found.add(address)
                yield address

    def _calling_at(self, origin: str, destination: str) -> list[tuple[str, Line]]:
        """The lines that can call at both, though perhaps not in one shift."""
        if (ends := (origin, destination)) not in self._callers:
            first, last = self.index[origin], self.index[destination]
            empty = self._out[first] + self._back[last]
            count = np.isfinite(empty).sum() if self.seconds[first, last] < FAR else 0
            lines = [self._lines[n] for n in empty.argsort(kind="stable")[:count].tolist()]
            if within := self.territories:
                lines = [x for x in lines if origin in (own := within[x[0]]) and destination in own]
            self._callers[ends] = lines
        return self._callers[ends]

    def _empty_runs(self, numbers: Sequence[int]) -> tuple[Matrix, Matrix]:
        market, coverage = self._market, self._market.coverage
        rows = [market.travel.index[place] for place in self.places]
        runs = np.zeros((2, len(rows), len(numbers)))
        for column, number in enumerate(numbers):
            if market.lines[number].range:
                runs[:, :, column] = [run[rows] for run in coverage.from_and_to_depot(number)]
            runs[:, [not coverage.calls_at(number, x) for x in self.places], column] = np.inf
        return runs[0], runs[1]

    def _driving(self, lines: Sequence[Line], numbers: Sequence[int]) -> Matrix:
        coverage, travel = self._market.coverage, self._market.travel
        rows = [travel.index[place] for place in self.places]
        links: dict[tuple[int, int], float] = {}
        for number in numbers:
            for (origin, destination), service in coverage.services[number].items():
                link = travel.index[origin], travel.index[destination]
                links[link] = min(service.seconds, links.get(link, FAR))
        seconds = np.full((len(rows), len(rows)), np.inf)
        if links:
            paths = ShortestPaths.from_links(len(travel.places), links)
            seconds = np.array([paths.distances_to(row)[rows] for row in rows]).T
        roaming = [
            line.rates for n, line in zip(numbers, lines, strict=True) if n in coverage.roaming
        ]
        if coefficients := [rates.coefficient for rates in roaming if rates]:
            public = travel.minutes[np.ix_(rows, rows)] * MINUTE * min(coefficients)
            if not travel.estimated and np.isinf(public).sum() > len(rows):
                paths = ShortestPaths.from_matrix(travel.minutes * MINUTE * min(coefficients))
                public = np.array([paths.distances_to(row)[rows] for row in rows]).T
            seconds = np.minimum(seconds, public)
        np.fill_diagonal(seconds, 0)
        return seconds
