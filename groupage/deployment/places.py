"""The platform's list of places, which it hands to its carriers and shippers when that changes."""

from collections.abc import Collection, Container, Iterable, Sequence
from hashlib import sha256

import msgspec
from msgspec.structs import replace

from groupage.carrier.teams import served_legs
from groupage.ontology.scenario import Carrier, Location, Vehicle


def digest(places: Iterable[Location]) -> str:
    """Tells lists of places apart. A party that has none yet sends that of the empty list."""
    return sha256(msgspec.json.encode(list(places))).hexdigest()[:16]


def merged(own: Iterable[Location], platform: Iterable[Location]) -> tuple[Location, ...]:
    """All the places of both. The platform's facts count, but for a party's notes to drivers."""
    places = {one.id: one for one in own}
    for one in platform:
        mine = places.get(one.id, one)
        notes = {n: getattr(mine, n) or getattr(one, n) for n in ("address", "contact", "note")}
        places[one.id] = replace(one, **notes)
    return tuple(places.values())


def unknown_places(carrier: Carrier, known: Container[str]) -> list[str]:
    """Those that the carrier's files use."""
    used = {end for leg in carrier.legs for end in (leg.origin, leg.destination)}
    used.update(place for vehicle in carrier.vehicles for place in _places_of(vehicle))
    return sorted(place for place in used if place not in known)


def within(carrier: Carrier, known: Collection[str], earlier: Sequence[Vehicle] = ()) -> Carrier:
    """The carrier without its legs, runs and vehicles that need another place than these.

    A vehicle that has been changed to need one stays as it was `earlier`, and keeps its bookings.
    """
    if not unknown_places(carrier, known):
        return carrier
    legs = {
        (leg.origin, leg.destination): leg
        for leg in carrier.legs
        if leg.origin in known and leg.destination in known
    }
    reached = {end for ends in legs for end in ends} if carrier.legs else set(known)
    before = {vehicle.id: vehicle for vehicle in earlier}

    def trimmed(vehicle: Vehicle) -> Vehicle:
        runs = tuple(r for r in vehicle.timetable if {r.origin, r.destination} <= reached)
        return replace(vehicle, timetable=runs) if runs else vehicle

    def fits(vehicle: Vehicle | None) -> bool:
        if not (vehicle and reached and _places_of(vehicle) <= reached):
            return False
        return not carrier.legs or (served_legs(vehicle) or set()) <= legs.keys()

    choices = (filter(fits, (trimmed(one), before.get(one.id))) for one in carrier.vehicles)
    vehicles = filter(None, (next(fitting, None) for fitting in choices))
    return replace(carrier, legs=tuple(legs.values()), vehicles=tuple(vehicles))


def _places_of(vehicle: Vehicle) -> set[str]:
    ends = (end for run in vehicle.timetable for end in (run.origin, run.destination))
    return {place for place in (vehicle.home, vehicle.end, *vehicle.route, *ends) if place}
