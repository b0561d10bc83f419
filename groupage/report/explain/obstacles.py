"""What was in the way of a late or unserved order, and what would help."""

from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from msgspec import Struct

from groupage.ontology.plan import Reason, Trip
from groupage.ontology.positions import Obstacle
from groupage.ontology.record import Story
from groupage.ontology.scenario import Order
from groupage.ontology.units import Moment, Seconds
from groupage.report.explain.auction import award
from groupage.report.explain.journey import Journeys, Stage
from groupage.report.wording import Wording, counted

MOST_WAITS: Final = 3

_OBSTACLES: Final[dict[Obstacle, tuple[str, str]]] = {
    "timetable": (
        "{vehicle} has no earlier departure",
        "An earlier departure on {leg}.",
    ),
    "full": (
        "an earlier departure of {vehicle} had no room",
        "More room on {leg}.",
    ),
    "approach": (
        "{vehicle} had to get there first, or was not on duty yet",
        "A vehicle that is at {place} by {ready}.",
    ),
    "busy": (
        "{vehicle} was booked for other trips",
        "Another vehicle on {leg} from {ready}.",
    ),
    "queue": (
        "loads of higher priority went first on {vehicle}",
        "More room on {leg}, or a rule that favours the smallest margin.",
    ),
    "waiting": (
        "{vehicle} waited for other loads",
        "A shorter max_wait_min for {vehicle}.",
    ),
}


class Diagnosis(Struct, frozen=True, gc=False):
    obstacles: tuple[str, ...]
    """The weightiest first."""
    remedies: tuple[str, ...]


def diagnose_unserved(reason: Reason, story: Story, words: Wording) -> Diagnosis:
    unbid = dict.fromkeys(words.way(step.stops) for step in story.steps if step.result == "no-bid")
    obstacles = [reason.message]
    remedies = [reason.fix] if reason.fix else []
    if unbid:
        obstacles.append(f"No vehicle bid for {'; '.join(unbid)}.")
    if unbid and not remedies:
        remedies.append(f"A vehicle that can take the load on {next(iter(unbid))}.")
    return Diagnosis(tuple(obstacles), tuple(remedies))


class _Delay(NamedTuple):
    seconds: Seconds
    obstacle: str
    remedy: str


def delivery(stages: Sequence[Stage]) -> Moment:
    last = stages[-1]
    return last.unloading.start if last.unloading else last.trip.arrive


def diagnose_late(
    order: Order, stages: Sequence[Stage], journeys: Journeys, story: Story, words: Wording
) -> Diagnosis:
    """`stages` are those of the part that is delivered last."""
    delivered = delivery(stages)
    unexplained = delivered - order.due
    obstacles, remedies = [], []

    delays = [
        delay
        for stage in stages
        for delay in (
            *_before_the_trip(stage, journeys, story, words),
            *_on_the_road(stage.trip, words),
            *_before_unloading(order, stage, journeys, words),
        )
        if delay.seconds > 0
    ]
    moving = delivered - order.ready - sum(delay.seconds for delay in delays)
    allowed = order.due - order.ready
    if moving > allowed:
        window = (
            f"allows {words.duration(allowed)}" if allowed > 0 else "is due before it can leave"
        )
        stops = sum(stage.boarding == "aboard" for stage in stages)
        by_way = f", with {counted(stops, 'stop')} on the way," if stops else ""
        obstacles.append(
            f"The journey{by_way} takes {words.duration(moving)} without any waiting, "
            f"and the order {window}."
        )
        unexplained -= moving - allowed

    for delay in sorted(delays, key=lambda delay: -delay.seconds)[:MOST_WAITS]:
        if unexplained > 0:
            obstacles.append(delay.obstacle)
            remedies.append(delay.remedy)
            unexplained -= delay.seconds

    soonest = _soonest_advertised(order, story)
    if soonest is not None and soonest > order.due:
        obstacles.append(
            f"No route considered was advertised to arrive before {words.when(soonest)}."
        )
    if moving > allowed:
        remedies.insert(0, f"A faster service on {words.way((order.origin, order.destination))}.")
    remedies.append(f"A due time of {words.when(delivered)} or later.")
    return Diagnosis(tuple(obstacles), tuple(dict.fromkeys(remedies)))


def _soonest_advertised(order: Order, story: Story) -> Moment | None:
    from_origin = (route.delivery for route in story.routes if route.stops[0] == order.origin)
    return min(from_origin, default=None)


def _before_the_trip(
    stage: Stage, journeys: Journeys, story: Story, words: Wording
) -> Iterator[_Delay]:
    trip, ready = stage.trip, stage.since + stage.transfer
    closed = min(stage.wait, journeys.opens(trip.origin, ready) - ready) if stage.loading else 0
    if closed > 0:
        yield _closed(trip.origin, ready, closed, words)
    wait = stage.wait - closed
    blanks = {
        "vehicle": words.vehicle(trip.carrier, trip.vehicle),
        "leg": words.way((trip.origin, trip.destination)),
        "place": words.place(trip.origin),
        "ready": words.when(trip.depart - wait),
    }
    if obstacle := _recorded_obstacle(trip, story):
        cause, remedy = _OBSTACLES[obstacle]
        cause = f": {cause}"
    else:
        # The record holds no cause for this wait, and a guess would mislead.
        cause = " for {vehicle}" + (", as renegotiated" if _renegotiated(trip, story) else "")
        remedy = "A departure on {leg} closer to {ready}."
    waits = f"It waits {words.duration(wait)} at {blanks['place']}"
    yield _Delay(wait, f"{waits}{cause.format_map(blanks)}.", remedy.format_map(blanks))


def _on_the_road(trip: Trip, words: Wording) -> Iterator[_Delay]:
    if paused := sum(pause.seconds for pause in trip.pauses):
        leg = words.way((trip.origin, trip.destination))
        yield _Delay(
            paused,
            f"The driver of {words.vehicle(trip.carrier, trip.vehicle)} stops for "
            f"{words.duration(paused)} on {leg}, for breaks and rests.",
            f"A change of vehicle on the way, or a timetabled service on {leg}.",
        )


def _before_unloading(
    order: Order, stage: Stage, journeys: Journeys, words: Wording
) -> Iterator[_Delay]:
    if stage.unloading is None:
        return
    trip, since, until = stage.trip, stage.trip.arrive, stage.unloading.start
    place = words.place(trip.destination)
    if trip.destination == order.destination and since < order.deliver_from <= until:
        wait = order.deliver_from - since
        told = f"It waits {words.duration(wait)} at {place} for its deliver_from."
        yield _Delay(wait, told, "An earlier deliver_from.")
        since += wait
    if (closed := min(until, journeys.opens(trip.destination, since)) - since) > 0:
        yield _closed(trip.destination, since, closed, words)
        since += closed
    yield _Delay(
        until - since,
        f"It waits {words.duration(until - since)} at {place} to be unloaded.",
        f"Less other work, or a longer shift, for {words.vehicle(trip.carrier, trip.vehicle)}.",
    )


def _closed(location: str, since: Moment, seconds: Seconds, words: Wording) -> _Delay:
    place = words.place(location)
    return _Delay(
        seconds,
        f"It waits {words.duration(seconds)} for {place} to open.",
        f"Opening hours at {place} that include {words.when(since)}.",
    )


def _recorded_obstacle(trip: Trip, story: Story) -> Obstacle | None:
    """What the vehicle said held it up, if the auction awarded this very departure."""
    departure = trip.carrier, trip.vehicle, trip.origin, trip.depart
    for step in reversed(story.steps):
        won = award(step)
        if won and (step.bids[0].carrier, won.vehicle, step.stops[0], won.start) == departure:
            return won.obstacle
    return None


def _renegotiated(trip: Trip, story: Story) -> bool:
    return any(
        (booking.carrier, booking.vehicle, hop.depart) == (trip.carrier, trip.vehicle, trip.depart)
        for change in story.changes
        for booking in change.after
        for hop in booking.hops
    )
