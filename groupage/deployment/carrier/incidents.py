"""Delays, breakdowns and a dispatcher's decisions, and what they do to a vehicle's trips."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from groupage.deployment.carrier.commitments import Commitments, Declined, order_label
from groupage.deployment.carrier.setbacks import remembered, repaired, undone
from groupage.ontology.errors import InputError
from groupage.ontology.positions import Hop
from groupage.ontology.scenario import Carrier, Vehicle
from groupage.ontology.tracking import Disruption
from groupage.ontology.units import NEVER, Moment, Seconds, Span
from groupage.scenario.tables.spelling import nearest
from groupage.schedule.delays import Slippage, delayed, lost_by_slowing
from groupage.schedule.handling import Site


class _Report(Struct, frozen=True, omit_defaults=True, tag=str.lower):
    vehicle: str
    moment: Moment


class Delay(_Report, frozen=True):
    """The trip under way arrives later. If none is under way, the next one leaves later."""

    seconds: Seconds = 0
    coefficient: float | None = None
    """For the rest of the trip, in place of the vehicle's own."""
    order: str | None = None
    """Tells which of several hired trucks it is."""


class Breakdown(_Report, frozen=True):
    until: Moment = NEVER
    recovery: Seconds = 0
    """How long it takes to bring the vehicle and its loads to `place`."""
    place: str | None = None
    """Either end of the trip under way; its origin if None."""
    order: str | None = None


class Repair(_Report, frozen=True):
    pass


class Lock(_Report, frozen=True):
    """No wave adds to the vehicle's work on that day, or moves it."""

    day: Span
    locked: bool = True


class Decline(_Report, frozen=True):
    """The carrier gives back an order. `vehicle` is the first that was to carry it."""

    order: str
    rides: tuple[tuple[str, str], ...]


class TakeBack(_Report, frozen=True):
    """The delay, breakdown or decline with that number was reported in error."""

    number: int
    restore: bool = True
    """False where the platform is too old to take the earlier bookings back."""


Incident: TypeAlias = Delay | Breakdown | Repair | Lock | Decline | TakeBack


class Aftermath(NamedTuple):
    commitments: Commitments
    """Its bookings keep their order. Those on a trip that is struck out are still there."""
    trip: Hop | None = None
    """The one that was hit, as it was."""
    becomes: Hop | None = None
    free_from: Mapping[str, Moment] = {}
    """By load, for those that are brought back."""
    number: int = 0
    """Of the report, once it is stored."""


def befall(
    held: Commitments,
    number: int,
    incident: Incident,
    carrier: Carrier,
    sites: Mapping[str, Site] | None = None,
) -> Aftermath:
    """Raises InputError if the report does not fit the vehicle's trips.

    Without `sites`, a handling that moves takes no account of opening hours.
    """
    vehicle = vehicle_of(carrier, held, incident.vehicle)
    id, moment = vehicle.id, incident.moment
    if isinstance(incident, Lock):
        return Aftermath(_lock(held, incident))
    if isinstance(incident, Decline):
        declined = Declined(number, moment, incident.order, incident.rides)
        return Aftermath(replace(held, declined=(*held.declined, declined)))
    if isinstance(incident, TakeBack):
        others = tuple(one for one in held.declined if one.number != incident.number)
        if others != held.declined:
            return Aftermath(replace(held, declined=others))
        return Aftermath(undone(held, vehicle, incident.number, moment, restore=incident.restore))
    if isinstance(incident, Repair):
        if held.broken.get(id, 0) <= moment:
            raise InputError(f"Vehicle {id} is not out of service.")
        return Aftermath(repaired(held, id, moment))
    own = [booking for booking in held.bookings if booking.vehicle == id]
    work = Slippage(vehicle, [drive.hop for drive in held.drives(id)], own, sites or {})
    if isinstance(incident, Delay):
        after = _delay(held, incident, vehicle, work)
        what = Disruption(number, "delay", carrier.id, id, moment, moment)
    else:
        after = _break_down(held, incident, vehicle, work)
        back = max(moment, after.commitments.broken.get(id, 0))
        what = Disruption(number, "breakdown", carrier.id, id, moment, back)
    if after.trip and after.becomes:
        what = replace(what, late=after.becomes.arrive - after.trip.arrive)
    return after._replace(commitments=remembered(held, after.commitments, what))


def vehicle_of(carrier: Carrier, held: Commitments, id: str) -> Vehicle:
    """One that has been deleted from the files counts for as long as it has trips."""
    vehicles = {
        one.vehicle: Vehicle(one.vehicle, one.capacity, movement="hire" if one.hired else "free")
        for one in held.itineraries
    }
    vehicles |= {vehicle.id: vehicle for vehicle in carrier.vehicles}
    if id not in vehicles:
        near = nearest(id, vehicles)
        hint = f"Did you mean {near}?" if near else "See its vehicles.csv."
        raise InputError(f"{carrier.id} has no vehicle {id!r}. {hint}")
    return vehicles[id]


def _lock(held: Commitments, lock: Lock) -> Commitments:
    id, days = lock.vehicle, set(held.locked.get(lock.vehicle, ()))
    if (lock.day in days) == lock.locked:
        state = "locked already" if lock.locked else "not locked"
        raise InputError(f"That day of vehicle {id} is {state}.")
    if lock.locked and lock.day.end <= lock.moment:
        raise InputError("That day is over. Give today or a later day.")
    return replace(held, locked={**held.locked, id: tuple(sorted(days ^ {lock.day}))})


def _delay(held: Commitments, delay: Delay, vehicle: Vehicle, work: Slippage) -> Aftermath:
    hit = _trip_meant(held, delay, vehicle)
    if hit is None:
        raise InputError(f"Vehicle {vehicle.id} has no trip under way or ahead, so none is late.")
    seconds = delay.seconds
    if delay.coefficient is not None:
        if hit.depart > delay.moment:
            raise InputError(
                f"Vehicle {vehicle.id} is not under way. Give --minutes, or change its "
                "coefficient in vehicles.csv."
            )
        if delay.coefficient <= vehicle.coefficient:
            raise InputError(f"--coefficient must be above the usual {vehicle.coefficient:g}.")
        seconds = lost_by_slowing(hit, delay.moment, delay.coefficient / vehicle.coefficient)
    late = delayed(hit, delay.moment, seconds)
    if vehicle.mode == "hire":
        late = _apart(held, vehicle, late)
    free = work.push(hit, late, delay.moment)
    held = _move(held, vehicle.id, work, work.trips)
    if vehicle.mode != "hire":
        # A late run is in no timetable, so it cannot be left to the schedule.
        until = free if vehicle.mode == "timetable" else late.depart
        until = max(held.held_up.get(vehicle.id, 0), until)
        held = replace(held, held_up={**held.held_up, vehicle.id: until})
    return Aftermath(held, hit, late)


def _break_down(
    held: Commitments, breakdown: Breakdown, vehicle: Vehicle, work: Slippage
) -> Aftermath:
    id, moment = vehicle.id, breakdown.moment
    hit = _trip_meant(held, breakdown, vehicle)
    hit = hit if hit and hit.depart <= moment else None
    recovered = moment + breakdown.recovery if hit else moment
    moved: dict[Hop, Hop | None] = {}
    if hit is None and (vehicle.mode == "hire" or breakdown.place):
        raise InputError(f"Vehicle {id} has no trip under way, so there is nothing to recover.")
    if hit and breakdown.place not in (None, hit.origin, hit.destination):
        raise InputError(f"--at must be an end of its trip: {hit.origin} or {hit.destination}.")
    if hit and breakdown.place == hit.destination:
        towed = replace(hit, arrive=max(hit.arrive, recovered))
        moved[hit] = towed = _apart(held, vehicle, towed) if vehicle.mode == "hire" else towed
        work.push(hit, towed, moment, later_trips=False)
        recovered = towed.arrive
    elif hit:
        moved[hit] = None
    if vehicle.mode != "hire":
        moved |= {drive.hop: None for drive in held.drives(id) if drive.hop.depart > moment}
        held = replace(
            held,
            held_up={other: until for other, until in held.held_up.items() if other != id},
            broken={**held.broken, id: max(breakdown.until, recovered)},
        )
    loads = [b.load.id for b in held.bookings if b.vehicle == id and hit in b.hops]
    becomes = moved[hit] if hit else None
    return Aftermath(_move(held, id, work, moved), hit, becomes, dict.fromkeys(loads, recovered))


def _trip_meant(held: Commitments, report: Delay | Breakdown, vehicle: Vehicle) -> Hop | None:
    ahead = [drive.hop for drive in held.drives(vehicle.id) if drive.hop.arrive > report.moment]
    if vehicle.mode != "hire":
        return ahead[0] if ahead else None
    if report.order is not None:
        carrying = {
            hop
            for booking in held.bookings
            if booking.vehicle == vehicle.id and _is_part_of(booking.load.id, report.order)
            for hop in booking.hops
        }
        ahead = [hop for hop in ahead if hop in carrying]
        if not ahead:
            raise InputError(f"No trip of {vehicle.id} has order {report.order} left to carry.")
    meant = [hop for hop in ahead if hop.depart <= max(report.moment, ahead[0].depart)]
    if len(meant) > 1 and report.order is None:
        raise InputError(f"That fits {len(meant)} trips of {vehicle.id}. Name one with --order.")
    return meant[0] if meant else None


def _is_part_of(load: str, order: str) -> bool:
    label = order_label(load)
    return order in (load, label) or label.startswith(f"{order} (")


def _apart(held: Commitments, vehicle: Vehicle, hop: Hop) -> Hop:
    """A late hired truck must not be taken for another that has the same times."""
    taken = {drive.hop for drive in held.drives(vehicle.id)}
    while hop in taken:
        hop = replace(hop, slot=hop.slot + 1)
    return hop


def _move(
    held: Commitments, vehicle: str, work: Slippage, moved: Mapping[Hop, Hop | None]
) -> Commitments:
    """A trip that is moved to None is struck out."""
    bookings = tuple(work.booking(one) if one.vehicle == vehicle else one for one in held.bookings)
    drives = [replace(d, hop=hop) for d in held.drives(vehicle) if (hop := moved.get(d.hop, d.hop))]
    drives.sort(key=lambda drive: drive.hop.depart)
    itineraries = tuple(
        replace(one, drives=tuple(drives)) if one.vehicle == vehicle else one
        for one in held.itineraries
    )
    return replace(held, bookings=bookings, itineraries=itineraries)
