"""The legs that a plan drives: from a carrier's table, the shared table, or coordinates."""

from collections.abc import Iterable
from math import asin, cos, hypot, radians, sin, sqrt
from typing import Final, TypeAlias

from groupage.ontology.plan import Trip
from groupage.ontology.scenario import Leg, Location, RoadSettings, Scenario

EARTH_RADIUS_KM: Final = 6371.0088

_Ends: TypeAlias = tuple[str, str]


def legs_driven(scenario: Scenario, trips: Iterable[Trip]) -> dict[tuple[str, str, str], Leg]:
    """By carrier, origin and destination. A leg that its carrier does not have is left out."""
    wanted = {(trip.carrier, trip.origin, trip.destination) for trip in trips}
    pairs = {(origin, destination) for _, origin, destination in wanted}

    def table(legs: Iterable[Leg]) -> dict[_Ends, Leg]:
        return {ends: leg for leg in legs if (ends := (leg.origin, leg.destination)) in pairs}

    shared = table(scenario.legs) if scenario.legs else _estimates(scenario, pairs)
    tables = {c.id: table(c.legs) if c.legs else shared for c in scenario.carriers}
    return {key: leg for key in wanted if (leg := tables.get(key[0], {}).get(key[1:]))}


def _estimates(scenario: Scenario, pairs: Iterable[_Ends]) -> dict[_Ends, Leg]:
    places = {location.id: location for location in scenario.locations}
    return {
        (a, b): leg
        for a, b in pairs
        if a != b and a in places and b in places
        if (leg := _estimate(places[a], places[b], scenario.settings.roads))
    }


def _estimate(a: Location, b: Location, roads: RoadSettings) -> Leg | None:
    if a.x is not None and a.y is not None and b.x is not None and b.y is not None:
        straight = hypot(a.x - b.x, a.y - b.y)
    elif a.lat is not None and a.lon is not None and b.lat is not None and b.lon is not None:
        north, east = sin(radians(b.lat - a.lat) / 2), sin(radians(b.lon - a.lon) / 2)
        haversine = north**2 + cos(radians(a.lat)) * cos(radians(b.lat)) * east**2
        straight = 2 * EARTH_RADIUS_KM * asin(min(1, sqrt(haversine)))
    else:
        return None
    km = straight * roads.detour
    return Leg(a.id, b.id, km / roads.speed_kmh * 60, km)
