"""The time and distance of the direct legs between places, from a table or from coordinates."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from groupage.ontology.scenario import Carrier, Leg, Location, RoadSettings, Settings

Matrix: TypeAlias = NDArray[np.float64]

EARTH_RADIUS_KM: Final = 6371.0088


class Travel:
    """`minutes[a, b]` and `km[a, b]` are by the numbers in `index`, and infinite without a leg.

    With no `legs`, every two places that have coordinates are joined by an estimate.
    """

    def __init__(
        self, locations: Iterable[Location], roads: RoadSettings, legs: Sequence[Leg] = ()
    ) -> None:
        self._locations, self._roads, self._legs = tuple(locations), roads, legs
        self.places = [location.id for location in self._locations]
        self.index = {place: number for number, place in enumerate(self.places)}
        self.estimated = not legs
        """If so, no detour by way of a third place is shorter than the direct leg."""

    @property
    def minutes(self) -> Matrix:
        return self._matrices[0]

    @property
    def km(self) -> Matrix:
        return self._matrices[1]

    def leg(self, origin: str, destination: str) -> Leg | None:
        if origin not in self.index or destination not in self.index:
            return None
        minutes, km = self._matrices
        pair = self.index[origin], self.index[destination]
        length = minutes.item(pair)
        return None if length == np.inf else Leg(origin, destination, length, km.item(pair))

    @cached_property
    def _matrices(self) -> tuple[Matrix, Matrix]:
        minutes, km = self._estimates() if self.estimated else self._listed()
        np.fill_diagonal(minutes, np.inf)
        np.fill_diagonal(km, np.inf)
        return minutes, km

    def _estimates(self) -> tuple[Matrix, Matrix]:
        on_plane = any(place.x is not None for place in self._locations)
        pairs = [(p.x, p.y) if on_plane else (p.lat, p.lon) for p in self._locations]
        points = np.array(pairs, dtype=float).reshape(-1, 2)
        straight = _straight_lines(points) if on_plane else _great_circles(points)
        km = np.where(np.isnan(straight), np.inf, straight * self._roads.detour)
        return 60 * km / self._roads.speed_kmh, km

    def _listed(self) -> tuple[Matrix, Matrix]:
        index, legs = self.index, self._legs
        minutes, km = np.full((2, len(index), len(index)), np.inf)
        pairs = [index[leg.origin] for leg in legs], [index[leg.destination] for leg in legs]
        minutes[pairs] = [leg.minutes for leg in legs]
        km[pairs] = [leg.km for leg in legs]
        return minutes, km


def travel_of(
    carrier: Carrier, locations: Iterable[Location], settings: Settings, public: Travel | None
) -> Travel:
    """The carrier's own table if it has one, or else the public one, or else the estimates."""
    if not carrier.legs:
        return public or Travel(locations, settings.roads)
    touched = {place for leg in carrier.legs for place in (leg.origin, leg.destination)}
    return Travel((one for one in locations if one.id in touched), settings.roads, carrier.legs)


def _straight_lines(points: Matrix) -> Matrix:
    x, y = points.T
    lengths: Matrix = np.hypot(x[:, None] - x, y[:, None] - y)
    return lengths


def _great_circles(points: Matrix) -> Matrix:
    lat, lon = np.radians(points).T
    haversine = np.sin((lat[:, None] - lat) / 2) ** 2
    haversine += np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
    lengths: Matrix = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    return lengths
