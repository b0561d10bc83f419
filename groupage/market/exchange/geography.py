"""What the platform knows of crewed vehicles from their adverts: where they go, and how soon."""

from collections.abc import Container, Mapping, Sequence
from typing import Final

import numpy as np

from groupage.market.directory import Market
from groupage.ontology.adverts import Line
from groupage.ontology.cargo import Load, order_of
from groupage.ontology.units import MINUTE
from groupage.schedule.stowage import takes
from groupage.travel.paths import ShortestPaths
from groupage.travel.table import Matrix

FAR: Final = 1e7
"""Seconds between two places that no crewed vehicle joins."""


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
        self._lines: dict[str, list[Line]] = {}
        """By address."""
        for line in lines:
            self._lines.setdefault(market.address_of_team[line.carrier, line.team], []).append(line)
        self._callers: dict[tuple[str, str], list[tuple[str, Line]]] = {}
        self.seconds = np.minimum(self._driving(lines), FAR)
        """The least driving time between two places, by their `index`."""

    def driving(self, origin: str, destination: str) -> int:
        return int(self.seconds[self.index[origin], self.index[destination]])

    def carriers(
        self, load: Load, origin: str, destination: str, pinned: tuple[str, str] | None
    ) -> list[str]:
        """The addresses of those who have a vehicle that might take it from one to the other."""
        if (origin, destination) not in self._callers:
            self._callers[origin, destination] = [
                (address, line)
                for address, own in self._lines.items()
                for line in own
                if self._market.serves(line, origin, destination)
                and self.driving(origin, destination) < FAR
            ]
        barred = self.barred[order_of(load.id)]
        able = (
            address
            for address, line in self._callers[origin, destination]
            if takes(line.hold, load)
            and (pinned is None or line.has(*pinned))
            and line.carrier not in barred
        )
        return list(dict.fromkeys(able))

    def _driving(self, lines: Sequence[Line]) -> Matrix:
        market, coverage, travel = self._market, self._market.coverage, self._market.travel
        rows = [travel.index[place] for place in self.places]
        numbers = [market.number_of[line.carrier, line.vehicles[0]] for line in lines]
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
