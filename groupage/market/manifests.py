"""What a plan puts aboard each trip, and where loads change vehicle."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from groupage.ontology.plan import Plan, Trip
from groupage.ontology.units import Span

Manifest: TypeAlias = Mapping[str, float]
"""The quantity of each order on one trip."""


class HandOver(NamedTuple):
    order: str
    location: str
    quantity: float


def manifests(plan: Plan) -> Mapping[str, Manifest]:
    """By trip id. An empty trip has an empty manifest."""
    aboard: dict[str, dict[str, float]] = {trip.id: {} for trip in plan.trips}
    for outcome in plan.orders:
        for part in outcome.parts:
            for trip in part.trips:
                manifest = aboard[trip]
                manifest[outcome.id] = manifest.get(outcome.id, 0) + part.quantity
    return aboard


def trips_by_vehicle(plan: Plan) -> dict[tuple[str, str], list[Trip]]:
    """Each vehicle's trips in order of departure, sorted by carrier and vehicle."""
    trips: dict[tuple[str, str], list[Trip]] = {}
    for trip in plan.trips:
        trips.setdefault((trip.carrier, trip.vehicle), []).append(trip)
    return dict(sorted(trips.items()))


def driving_spells(trip: Trip) -> list[Span]:
    """The trip without its pauses."""
    if not trip.pauses and trip.depart < trip.arrive:
        return [Span(trip.depart, trip.arrive)]
    edges = [trip.depart, *(at for p in trip.pauses for at in (p.start, p.end)), trip.arrive]
    return [Span(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]


def continuations(plan: Plan) -> dict[str, str]:
    """For each trip, the one trip onto which a load can stay aboard, if there is one."""
    return {
        trip.id: following.id
        for trips in trips_by_vehicle(plan).values()
        for trip, following in pairwise(trips)
        if not following.hired
    }


def hand_overs(plan: Plan) -> Iterator[HandOver]:
    stays_for = continuations(plan)
    destination = {trip.id: trip.destination for trip in plan.trips}
    for outcome in plan.orders:
        for part in outcome.parts:
            for trip, following in pairwise(part.trips):
                if stays_for.get(trip) != following:
                    yield HandOver(outcome.id, destination[trip], part.quantity)
