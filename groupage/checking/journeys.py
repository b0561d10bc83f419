"""Does each order get from its origin to its destination, whole and in time for every trip?"""

from collections.abc import Iterator
from itertools import pairwise

from groupage.checking.audit import Audit, Job, Journey
from groupage.checking.cargo import ROUNDING
from groupage.checking.violation import Violation, duration
from groupage.ontology.plan import Outcome
from groupage.ontology.scenario import Order
from groupage.ontology.units import Moment


def check_journeys(audit: Audit) -> Iterator[Violation]:
    for order, outcome in audit.outcomes:
        if outcome.delivered is None:
            yield from _unserved(outcome)
            continue
        yield from _parts(order, outcome)
        for journey in audit.journeys[order.id]:
            yield from _way(order, journey)
            yield from _vehicles(order, journey, order.id in audit.rebooked)
            yield from _timing(audit, order, journey)
        arrival = delivery(audit, order)
        if arrival is not None and arrival != outcome.delivered:
            yield Violation(
                "delivery-time",
                f"order {order.id} is said to be delivered at {audit.when(outcome.delivered)}, "
                f"and the unloading of its last part begins at {audit.when(arrival)}",
            )


def delivery(audit: Audit, order: Order) -> Moment | None:
    """When the unloading of the last part begins, whatever the plan says."""
    journeys = audit.journeys[order.id]
    return max((j.jobs[-1].start if j.jobs else order.ready for j in journeys), default=None)


def _unserved(outcome: Outcome) -> Iterator[Violation]:
    if outcome.parts:
        yield Violation("status", f"order {outcome.id} has parts and no time of delivery")
    elif not (outcome.reason and outcome.reason.code and outcome.reason.message):
        yield Violation("status", f"order {outcome.id} is not delivered and has no full reason")


def _parts(order: Order, outcome: Outcome) -> Iterator[Violation]:
    quantities = [part.quantity for part in outcome.parts]
    if any(quantity <= 0 for quantity in quantities):
        yield Violation("quantity", f"order {order.id} has a part of {min(quantities):g}")
    elif abs(sum(quantities) - order.quantity) > ROUNDING:
        yield Violation(
            "quantity",
            f"the parts of order {order.id} add up to {sum(quantities):.12g}, "
            f"not {order.quantity:.12g}",
        )
    elif order.split == "no" and len(quantities) > 1:
        yield Violation("split", f"order {order.id} has {len(quantities)} parts and split = no")
    elif order.split == "yes" and _is_whole(order.quantity) and not all(map(_is_whole, quantities)):
        yield Violation("split", f"order {order.id} is of whole units and is split into fractions")


def _is_whole(quantity: float) -> bool:
    return abs(quantity - round(quantity)) <= ROUNDING


def _way(order: Order, journey: Journey) -> Iterator[Violation]:
    place = order.origin
    for drive in journey.drives:
        if drive.trip.origin != place:
            yield Violation("broken-journey", f"order {order.id} is at {place}, away from {drive}")
        place = drive.trip.destination
    if place != order.destination:
        yield Violation(
            "broken-journey", f"order {order.id} ends at {place}, not {order.destination}"
        )


def _vehicles(order: Order, journey: Journey, rebooked: bool) -> Iterator[Violation]:
    boarded = [job.drive for job in journey.jobs if job.kind == "load"]
    most = None if rebooked else order.max_hand_overs
    if most is not None and len(boarded) - 1 > most:
        yield Violation(
            "hand-overs",
            f"order {order.id} rides {len(boarded)} vehicles, "
            f"and its max_hand_overs is {order.max_hand_overs}",
        )
    for drive in boarded:
        if order.vehicle and order.vehicle != (drive.trip.carrier, drive.trip.vehicle):
            yield Violation(
                "pinned", f"{drive} carries order {order.id}, which needs {'/'.join(order.vehicle)}"
            )
        if order.private and drive.trip.carrier != order.carrier:
            yield Violation(
                "private", f"{drive} carries order {order.id}, which is private to {order.carrier}"
            )


def _timing(audit: Audit, order: Order, journey: Journey) -> Iterator[Violation]:
    jobs = journey.jobs
    if not jobs:
        return
    if journey.part.handling and not jobs[0].stated:
        yield Violation(
            "handling",
            f"a part of order {order.id} lists {', '.join(h.kind for h in journey.part.handling)}"
            f", and its trips call for {', '.join(job.kind for job in jobs)}",
        )
    if jobs[0].start < order.ready:
        yield Violation(
            "before-ready",
            f"{jobs[0]} for {jobs[0].drive} begins {duration(order.ready - jobs[0].start)} "
            f"before it is ready at {audit.when(order.ready)}",
        )
    # A crewed vehicle's handlings are held against its trips visit by visit.
    for job in (job for job in jobs if not job.drive.vehicle.crewed):
        trip = job.drive.trip
        if job.kind == "load" and job.end > trip.depart:
            late = duration(job.end - trip.depart)
            yield Violation("missed-connection", f"{job} ends {late} after {job.drive} leaves")
        elif job.kind == "unload" and job.start < trip.arrive:
            early = duration(trip.arrive - job.start)
            yield Violation("missed-connection", f"{job} begins {early} before {job.drive} arrives")
    for unloading, loading in zip(jobs[1::2], jobs[2::2], strict=False):
        yield from _hand_over(audit, unloading, loading)
    for drive, following in pairwise(journey.drives):
        stays = following.previous is drive and following.vehicle.mode == "timetable"
        if stays and (early_by := drive.trip.arrive - following.trip.depart) > 0:
            yield Violation(
                "missed-connection",
                f"{following} leaves {duration(early_by)} before order {order.id} gets there",
            )


def _hand_over(audit: Audit, unloading: Job, loading: Job) -> Iterator[Violation]:
    stop, order = unloading.place, unloading.order
    if not stop.transfer and order.id not in audit.rebooked:
        yield Violation(
            "no-transfer",
            f"order {order.id} changes from trip {unloading.drive.trip.id} to "
            f"{loading.drive.trip.id} at {stop.id}, where transfer = no",
        )
    ready = unloading.end + stop.transfer_time
    if loading.start < ready:
        yield Violation(
            "missed-connection",
            f"{loading} for {loading.drive} begins {duration(ready - loading.start)} "
            f"before the hand-over allows it at {audit.when(ready)}",
        )
