"""Is each part loaded and unloaded when it may be, and is there time enough to do it?"""

from collections.abc import Iterator
from itertools import groupby

from groupage.checking.audit import Audit, Duty, Job
from groupage.checking.cargo import ROUNDING
from groupage.checking.violation import SLACK, Code, Violation, duration
from groupage.ontology.units import NEVER


def check_handling(audit: Audit) -> Iterator[Violation]:
    for duty in audit.duties.values():
        for job in duty.jobs:
            if not duty.is_put_off(job):
                yield from _opening_hours(audit, job)
                yield from _windows(audit, job)
        if not duty.vehicle.crewed:
            for job in duty.jobs:
                yield from _length(job, with_stop=True)
            continue
        in_turn = sorted(
            duty.jobs, key=lambda job: (job.visit, job.start, job.end, job.kind == "load")
        )
        yield from _room(duty, in_turn)
        for number, visit in groupby(in_turn, key=lambda job: job.visit):
            yield from _visit(audit, duty, number, list(visit))


def _opening_hours(audit: Audit, job: Job) -> Iterator[Violation]:
    closed = audit.clock.first_gap(job.place.open, job.start, job.start)
    if closed and closed.start + SLACK < job.start < closed.end - SLACK:
        yield Violation(
            "closed",
            f"{job} begins at {audit.when(job.start)}, {duration(job.start - closed.start)} after "
            f"the place closes and {duration(closed.end - job.start)} before it opens",
        )


def _windows(audit: Audit, job: Job) -> Iterator[Violation]:
    order = job.order
    limits: list[tuple[Code, bool, int, str, int]] = [
        ("pickup-by", job.first, job.start - order.pickup_by, "after", order.pickup_by),
        ("deliver-from", job.last, order.deliver_from - job.start, "before", order.deliver_from),
        ("deliver-by", job.last, job.start - order.deliver_by, "after", order.deliver_by),
    ]
    for code, applies, excess, side, limit in limits:
        if applies and excess > SLACK:
            column = code.replace("-", "_")
            yield Violation(
                code, f"{job} begins {duration(excess)} {side} its {column}, {audit.when(limit)}"
            )


def _length(job: Job, with_stop: bool) -> Iterator[Violation]:
    order = job.order
    whole = order.load_time if job.first else order.unload_time if job.last else None
    each = job.place.unit_time if whole is None else whole / order.quantity
    needed = each * job.quantity + (job.place.stop_time if with_stop else 0)
    taken = job.end - job.start
    if taken < 0:
        yield Violation("handling-time", f"{job} ends {duration(-taken)} before it begins")
    elif taken < needed - SLACK:
        yield Violation(
            "handling-time", f"{job} takes {duration(taken)}, and needs {duration(needed)}"
        )


def _visit(audit: Audit, duty: Duty, number: int, jobs: list[Job]) -> Iterator[Violation]:
    """A crewed vehicle's stay between two trips, in which it handles one part at a time."""
    vehicle = duty.vehicle
    if number:
        arrival = duty.drives[number - 1].trip
        free, after = arrival.arrive, f"trip {arrival.id} arrives"
    else:
        free, after = max(vehicle.available_from, audit.settings.start), "it is available"
    if number < len(duty.drives):
        departure = duty.drives[number].trip
        until, before = departure.depart, f"trip {departure.id} leaves"
    else:
        late_in = number and duty.drives[-1].disrupted
        until, before = NEVER if late_in else vehicle.available_until, "its duty ends"
    for job in jobs:
        # In live operation, a load that was withdrawn too late to move the others may have had
        # the stop time. The vehicle must then still be there for that long.
        spent = audit.live and job.start - free >= job.place.stop_time - SLACK
        yield from _length(job, with_stop=job is jobs[0] and not spent)
        # A handling that is not stated shares its trip's times, which are checked with the trip.
        if job.stated and job.start < free - SLACK:
            early = duration(free - job.start)
            yield Violation("busy", f"{duty.name} begins {job} {early} before {after}")
        if job.stated and job.end > until + SLACK:
            late = duration(job.end - until)
            yield Violation("busy", f"{duty.name} ends {job} {late} after {before}")
        if job.end > free:
            free, after = job.end, f"{job} ends"


def _room(duty: Duty, in_turn: list[Job]) -> Iterator[Violation]:
    aboard, capacity = 0.0, duty.vehicle.capacity + ROUNDING
    for job in in_turn:
        aboard += job.quantity if job.kind == "load" else -job.quantity
        # A trip that leaves too full has a violation of its own.
        if job.kind == "load" and aboard > capacity >= job.drive.quantity:
            yield Violation(
                "over-capacity",
                f"{duty.name} holds {aboard:.12g} after {job}, and its limit is "
                f"{duty.vehicle.capacity:.12g}: it has to unload first",
            )
