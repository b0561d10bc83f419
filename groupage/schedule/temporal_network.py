"""Departures that may shift, tied together by the loads that pass from one to the next.

This is a simple temporal network. Every departure knows the earliest and the latest time that
it can take, so that one comparison tells whether another load can meet it. At a hub with opening
hours a tie has no constant length. A later arrival still never catches an earlier departure, and
that is all that the updates rely on.
"""

from collections.abc import Iterable
from typing import TypeAlias

from groupage.schedule.connections import Transfer

Tie: TypeAlias = tuple["Event", int, Transfer | None]
"""The other event, the least time between the two, and a transfer that follows that time."""

Trail: TypeAlias = list[tuple["Event", int, int]]
"""Events with the earliest and latest times that they had before a change."""


class Event:
    """`floor` and `ceiling` are its own limits. `earliest` and `latest` also heed its ties."""

    __slots__ = ("ceiling", "earliest", "floor", "follows", "latest", "precedes")

    def __init__(self, floor: int, ceiling: int) -> None:
        self.floor = self.earliest = floor
        self.ceiling = self.latest = ceiling
        self.follows: dict[object, Tie] = {}
        self.precedes: dict[object, Tie] = {}
        """Both are by the load that makes the tie."""

    def ready(self, load: object) -> int:
        """When the load that makes that tie could leave."""
        other, lag, transfer = self.follows[load]
        return transfer.after(other.earliest + lag) if transfer else other.earliest + lag


def tighten(events: Iterable[Event], trail: Trail) -> bool:
    """Pass on the effect of ties that were added to the events. False if they cannot all hold."""
    later, sooner = [], []
    for event in events:
        trail.append((event, event.earliest, event.latest))
        event.earliest = _not_before(event, event.earliest)
        event.latest = _not_after(event, event.latest)
        if event.earliest > event.latest:
            return False
        later.append(event)
        sooner.append(event)
    # Ties that form a loop push each other on until one passes its latest time.
    for event in later:
        for other, lag, transfer in event.precedes.values():
            time = transfer.after(event.earliest + lag) if transfer else event.earliest + lag
            if time > other.earliest:
                if time > other.latest:
                    return False
                trail.append((other, other.earliest, other.latest))
                other.earliest = time
                later.append(other)
    for event in sooner:
        for other, lag, transfer in event.follows.values():
            time = (transfer.before(event.latest) if transfer else event.latest) - lag
            if time < other.latest:
                trail.append((other, other.earliest, other.latest))
                other.latest = time
                sooner.append(other)
    return True


def loosen(events: list[Event], trail: Trail) -> None:
    """Work out anew the times of events that lost ties, or whose own limits were widened."""
    pending = list(events)
    for event in pending:
        if event.floor < event.earliest != (time := _not_before(event, event.floor)):
            trail.append((event, event.earliest, event.latest))
            held, event.earliest = event.earliest, time
            for other, lag, transfer in event.precedes.values():
                if transfer or other.earliest == held + lag:
                    pending.append(other)
    pending = list(events)
    for event in pending:
        if event.ceiling > event.latest != (time := _not_after(event, event.ceiling)):
            trail.append((event, event.earliest, event.latest))
            held, event.latest = event.latest, time
            for other, lag, transfer in event.follows.values():
                if transfer or other.latest == held - lag:
                    pending.append(other)


def rewind(trail: Trail, length: int) -> None:
    """Undo the changes since the trail had that length."""
    for event, earliest, latest in reversed(trail[length:]):
        event.earliest = earliest
        event.latest = latest
    del trail[length:]


def _not_before(event: Event, time: int) -> int:
    for other, lag, transfer in event.follows.values():
        ready = transfer.after(other.earliest + lag) if transfer else other.earliest + lag
        if ready > time:
            time = ready
    return time


def _not_after(event: Event, time: int) -> int:
    for other, lag, transfer in event.precedes.values():
        leave_by = (transfer.before(other.latest) if transfer else other.latest) - lag
        if leave_by < time:
            time = leave_by
    return time
