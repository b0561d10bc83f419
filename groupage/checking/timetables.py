"""Does a vehicle run its timetable, from the start to its last loaded departure?"""

import heapq
from collections.abc import Iterator
from datetime import date
from typing import Final, NamedTuple

from groupage.checking.audit import Audit, Drive, Duty
from groupage.checking.hours import ONE_DAY, Clock
from groupage.checking.violation import Violation
from groupage.ontology.scenario import Run
from groupage.ontology.units import MINUTE, Moment

MOST_MISSING_RUNS: Final = 20
"""A timetable has no end, so one trip with a mistyped year would miss runs by the million."""


class _Slot(NamedTuple):
    depart: Moment
    origin: str
    destination: str


def check_timetable(audit: Audit, duty: Duty) -> Iterator[Violation]:
    if not duty.drives:
        return
    last = duty.drives[-1]
    if not (last.loads or last.abandoned):
        yield Violation("needless-trip", f"{last} comes after the vehicle's last loaded departure")
    first = max(audit.settings.start, duty.vehicle.available_from)
    if audit.live:
        # A vehicle may have joined a running platform at any time.
        first = max(first, duty.drives[0].trip.depart)
    timetable = heapq.merge(
        *(_repeats(run, first, last.trip.depart, audit.clock) for run in duty.vehicle.timetable),
        key=lambda departure: departure[0],
    )
    listed: dict[_Slot, list[Drive]] = {}
    for drive in duty.drives:
        trip = drive.trip
        listed.setdefault(_Slot(trip.depart, trip.origin, trip.destination), []).append(drive)
    missing, since = 0, audit.live.since if audit.live else 0
    for slot, arrival, run in timetable:
        if listed.get(slot):
            drive = listed[slot].pop(0)
            yield from _arrival(audit, drive, arrival)
            yield from _handling(audit, drive, run)
            continue
        if duty.is_disrupted(slot.depart, slot.depart) or slot.depart < since:
            continue
        missing += 1
        enough = missing == MOST_MISSING_RUNS
        yield Violation(
            "missing-run",
            f"{duty.name} does not list its run {slot.origin}>{slot.destination} at "
            f"{audit.when(slot.depart)}{'; its later runs are not checked' if enough else ''}",
        )
        if enough:
            return
    for drive in (drive for drives in listed.values() for drive in drives if not drive.disrupted):
        yield Violation(
            "not-in-timetable", f"{drive} has no run of its own at {audit.when(drive.trip.depart)}"
        )


def _arrival(audit: Audit, drive: Drive, stated: Moment | None) -> Iterator[Violation]:
    trip = drive.trip
    driven = trip.depart + drive.leg.minutes * MINUTE * drive.vehicle.coefficient
    due = driven if stated is None else stated
    if (due - trip.arrive if drive.disrupted else abs(trip.arrive - due)) > drive.rounding:
        yield Violation(
            "driving-time",
            f"{drive} arrives at {audit.when(trip.arrive)}, "
            f"and by the timetable at {audit.when(round(due))}",
        )


def _handling(audit: Audit, drive: Drive, run: Run) -> Iterator[Violation]:
    barred = {
        "load": None if run.pickup else "pickup",
        "unload": None if run.drop_off else "drop_off",
    }
    for id in dict.fromkeys(order.id for order, _ in drive.loads):
        for job in (job for journey in audit.journeys[id] for job in journey.jobs):
            if job.drive is drive and (column := barred[job.kind]):
                yield Violation("no-handling", f"{job} is for {drive}, which has {column} = no")


def _repeats(
    run: Run, first: Moment, last: Moment, clock: Clock
) -> Iterator[tuple[_Slot, Moment | None, Run]]:
    """One row's departures between two moments, each with its arrival if the row states one."""
    if run.days is None:
        if first <= run.departure <= last:
            yield _Slot(run.departure, run.origin, run.destination), run.arrival, run
        return
    # A clock change at midnight can push the previous day's run into the first day.
    day = clock.day(first) - ONE_DAY
    while (depart := clock.at(day, run.departure)) <= last:
        if depart >= first and day.weekday() in run.days:
            arrive = None if run.arrival is None else _next(run.arrival, day, depart, clock)
            yield _Slot(depart, run.origin, run.destination), arrive, run
        day += ONE_DAY


def _next(time_of_day: int, day: date, after: Moment, clock: Clock) -> Moment:
    while (moment := clock.at(day, time_of_day)) <= after:
        day += ONE_DAY
    return moment
