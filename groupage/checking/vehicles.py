"""Can each vehicle drive the trips that the plan gives it?"""

from collections.abc import Iterator
from itertools import cycle, pairwise
from operator import eq

from groupage.checking.audit import Audit, Drive, Duty
from groupage.checking.timetables import check_timetable
from groupage.checking.violation import Violation
from groupage.ontology.units import MINUTE, NEVER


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
                if not (drive.loads or drive.abandoned):
                    yield Violation("needless-trip", f"{drive} is hired and carries nothing")
            continue
        yield from _continuity(audit, duty)
        if mode == "circuit":
            yield from _circuit(audit, duty)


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
    if drive.trip.arrive > last and not drive.disrupted:
        yield Violation(
            "unavailable", f"{drive} arrives after the vehicle's duty ends at {audit.when(last)}"
        )


def _legs(duty: Duty) -> Iterator[Violation]:
    allowed = set(pairwise(duty.vehicle.route))
    for drive in duty.drives:
        trip = drive.trip
        taken = drive.driving
        needed = drive.leg.minutes * MINUTE * duty.vehicle.coefficient
        off = needed - taken if drive.disrupted else abs(taken - needed)
        if taken < 0 or off > drive.rounding:
            yield Violation(
                "driving-time",
                f"{drive} drives for {taken / MINUTE:g} min, and the leg takes {needed / MINUTE:g}",
            )
        if allowed and (trip.origin, trip.destination) not in allowed:
            route = ">".join(duty.vehicle.route)
            yield Violation("off-route", f"{drive} is not on the vehicle's route {route}")


def _continuity(audit: Audit, duty: Duty) -> Iterator[Violation]:
    place = None if audit.partial else duty.home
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
    last = duty.drives[-1].trip.depart if duty.drives else 0
    # After a breakdown or a delay, it may have no way to get there in time.
    if (
        (place or not audit.partial)
        and end not in (None, place)
        and not duty.is_disrupted(last, NEVER)
    ):
        yield Violation("wrong-end", f"{duty.name} finishes at {place}, not {end}")


def _circuit(audit: Audit, duty: Duty) -> Iterator[Violation]:
    legs = list(pairwise(duty.vehicle.route))
    first = next((n for n, (origin, _) in enumerate(legs) if origin == duty.home), 0)
    if audit.partial:
        driven = [(drive.trip.origin, drive.trip.destination) for drive in duty.drives]
        turns = (n for n in range(len(legs)) if all(map(eq, driven, cycle(legs[n:] + legs[:n]))))
        first = next(turns, legs.index(driven[0]) if driven and driven[0] in legs else first)
    for drive, due in zip(duty.drives, cycle(legs[first:] + legs[:first])):
        if (drive.trip.origin, drive.trip.destination) != due:
            yield Violation("off-circuit", f"{drive} is out of turn: {'>'.join(due)} is next")
            # Every later trip is out of turn for the same reason.
            return
