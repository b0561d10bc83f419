"""Can each vehicle drive the trips that the plan gives it?"""

from collections.abc import Iterator
from itertools import cycle, pairwise

from groupage.checking.audit import Audit, Drive, Duty
from groupage.checking.timetables import check_timetable
from groupage.checking.violation import Violation
from groupage.ontology.units import MINUTE


def check_vehicles(audit: Audit) -> Iterator[Violation]:
    for duty in audit.duties.values():
        mode = duty.vehicle.mode
        for drive in duty.drives:
            yield from _count(drive)
            yield from _pauses(drive)
            yield from _availability(audit, drive)
        if mode == "timetable":
            yield from check_timetable(audit, duty)
            continue
        yield from _legs(duty)
        if mode == "hire":
            for drive in duty.drives:
                if not drive.loads:
                    yield Violation("needless-trip", f"{drive} is hired and carries nothing")
            continue
        yield from _continuity(audit, duty)
        if mode == "circuit":
            yield from _circuit(duty)


def _count(drive: Drive) -> Iterator[Violation]:
    count, vehicle = drive.trip.count, drive.vehicle
    limited = vehicle.max_weight_kg is not None or vehicle.max_volume_m3 is not None
    if count < 1:
        yield Violation("count", f"{drive} has count {count}, and needs at least 1")
    elif count > 1 and (vehicle.mode != "hire" or limited or not vehicle.pooled):
        yield Violation(
            "count",
            f"{drive} has count {count}, but trucks pool only if they are hired, "
            "have no weight or volume limit and do not say pooled = no",
        )


def _pauses(drive: Drive) -> Iterator[Violation]:
    trip = drive.trip
    moments = [trip.depart, *(at for p in trip.pauses for at in (p.start, p.end)), trip.arrive]
    if trip.pauses and moments != sorted(moments):
        yield Violation("pauses", f"{drive} has pauses that are out of order, or outside the trip")


def _availability(audit: Audit, drive: Drive) -> Iterator[Violation]:
    first, last = drive.vehicle.available_from, drive.vehicle.available_until
    if drive.trip.depart < max(first, audit.settings.start):
        limit = "the vehicle is available" if first > audit.settings.start else "the plan starts"
        moment = audit.when(max(first, audit.settings.start))
        yield Violation("unavailable", f"{drive} leaves before {limit} at {moment}")
    if drive.trip.arrive > last:
        yield Violation(
            "unavailable", f"{drive} arrives after the vehicle's duty ends at {audit.when(last)}"
        )


def _legs(duty: Duty) -> Iterator[Violation]:
    allowed = set(pairwise(duty.vehicle.route))
    for drive in duty.drives:
        trip = drive.trip
        taken = drive.driving
        needed = drive.leg.minutes * MINUTE * duty.vehicle.coefficient
        if taken < 0 or abs(taken - needed) > drive.rounding:
            yield Violation(
                "driving-time",
                f"{drive} drives for {taken / MINUTE:g} min, and the leg takes {needed / MINUTE:g}",
            )
        if allowed and (trip.origin, trip.destination) not in allowed:
            route = ">".join(duty.vehicle.route)
            yield Violation("off-route", f"{drive} is not on the vehicle's route {route}")


def _continuity(audit: Audit, duty: Duty) -> Iterator[Violation]:
    place = duty.home
    for drive in duty.drives:
        if place is not None and drive.trip.origin != place:
            yield Violation("wrong-place", f"{drive} cannot start: the vehicle is at {place}")
        if drive.previous and drive.trip.depart < drive.previous.trip.arrive:
            before = drive.previous.trip
            yield Violation(
                "overlap",
                f"{drive} leaves before trip {before.id} arrives at {audit.when(before.arrive)}",
            )
        place = drive.trip.destination
    end = duty.vehicle.end or (duty.home if duty.vehicle.overnight == "home" else None)
    if end not in (None, place):
        yield Violation("wrong-end", f"{duty.name} finishes at {place}, not {end}")


def _circuit(duty: Duty) -> Iterator[Violation]:
    legs = list(pairwise(duty.vehicle.route))
    first = next((n for n, (origin, _) in enumerate(legs) if origin == duty.home), 0)
    for drive, due in zip(duty.drives, cycle(legs[first:] + legs[:first])):
        if (drive.trip.origin, drive.trip.destination) != due:
            yield Violation("off-circuit", f"{drive} is out of turn: {'>'.join(due)} is next")
            # Every later trip is out of turn for the same reason.
            return
