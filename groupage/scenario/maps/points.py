"""Positions on the globe."""

import math
from typing import NamedTuple

from groupage.ontology.scenario import Location
from groupage.travel.table import EARTH_RADIUS_KM


class Point(NamedTuple):
    lat: float
    lon: float

    def km_to(self, other: "Point") -> float:
        """As the crow flies."""
        north, east = math.radians(other.lat - self.lat), math.radians(other.lon - self.lon)
        narrowing = math.cos(math.radians(self.lat)) * math.cos(math.radians(other.lat))
        haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
        return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(1, haversine)))


def point_of(place: Location) -> Point | None:
    return None if place.lat is None or place.lon is None else Point(place.lat, place.lon)


def km_between(one: Location, other: Location) -> float | None:
    """As the crow flies; None unless both have a position."""
    here, there = point_of(one), point_of(other)
    return here.km_to(there) if here and there else None
