"""The few places by way of which a route is worth trying for vehicles that drive anywhere."""

from collections.abc import Mapping, Set
from functools import cached_property
from typing import Final

import numpy as np

from groupage.ontology.scenario import Location
from groupage.travel.paths import ShortestPaths
from groupage.travel.table import Matrix, Travel

NEAREST: Final = 4
DETOURS: Final = 3


class Junctions:
    """A junction is a depot, or a place where listed services call and loads may change vehicle.

    A load can spend the night aboard at a depot, so it counts whether or not it allows a change.
    """

    def __init__(
        self, travel: Travel, locations: Mapping[str, Location], served: Set[str], depots: Set[str]
    ) -> None:
        self._travel = travel
        self._hubs = [place for place, location in locations.items() if location.transfer]
        self.all = sorted(depots | {place for place in self._hubs if place in served})
        self._nodes = np.array([travel.index[place] for place in self.all], dtype=np.intp)
        self._near: dict[tuple[str, bool], list[str]] = {}

    def near(self, place: str, leaving: bool) -> list[str]:
        """The nearest, for a load that is leaving the place or else bound for it."""
        if (place, leaving) not in self._near:
            minutes, node = self._travel.minutes, self._travel.index[place]
            lengths = minutes[node, self._nodes] if leaving else minutes[self._nodes, node]
            self._near[place, leaving] = _least(self.all, lengths, NEAREST)
        return self._near[place, leaving]

    def detours(self, origin: str, destination: str) -> list[str]:
        """The places that allow a change of vehicle and lie least out of the way."""
        minutes, index = self._travel.minutes, self._travel.index
        hubs = [index[place] for place in self._hubs]
        lengths = minutes[index[origin], hubs] + minutes[hubs, index[destination]]
        return _least(self._hubs, lengths, DETOURS)

    def on_the_way(self, origin: str, destination: str) -> list[str]:
        """The stops of the fastest path, where the public table lacks the direct leg."""
        travel = self._travel
        if travel.estimated or travel.leg(origin, destination):
            return []
        path = self._paths.path(travel.index[origin], travel.index[destination]) or []
        return [travel.places[node] for node in path[1:-1]]

    @cached_property
    def _paths(self) -> ShortestPaths:
        return ShortestPaths.from_matrix(self._travel.minutes)


def _least(places: list[str], lengths: Matrix, count: int) -> list[str]:
    best = np.argsort(lengths, kind="stable")[:count].tolist()
    return [places[number] for number in best if lengths.item(number) < np.inf]
