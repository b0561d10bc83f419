"""Departures that may shift, tied together by the loads and vehicles that pass between them.

This is a simple temporal network. Every departure knows the earliest and the latest time that
it can take, so that one comparison tells whether another load can meet it.
"""

from collections.abc import Iterable
from typing import TypeAlias

Ties: TypeAlias = dict[object, tuple["Event", int]]
"""By the load or vehicle that makes the tie: the other event, and the least time between them."""

Trail: TypeAlias = list[tuple["Event", int, int]]
"""Events with the earliest and latest times that they had before a change."""


class Event:
    __slots__ = ("ceiling", "earliest", "floor", "follows", "latest", "precedes")

    def __init__(self, floor: int, ceiling: int) -> None:
        self.floor = self.earliest = floor
        self.ceiling = self.latest = ceiling
        self.follows: Ties = {}
        self.precedes: Ties = {}


def tighten(events: Iterable[Event], trail: Trail) -> bool:
    """Pass on the effect of ties that were added to the events. False if they cannot all hold."""
    later, sooner = [], []
    for event in events:
        trail.append((event, event.earliest, event.latest))
        for other, lag in event.follows.values():
            if other.earliest + lag > event.earliest:
                event.earliest = other.earliest + lag
        for other, lag in event.precedes.values():
            if other.latest - lag < event.latest:
                event.latest = other.latest - lag
        if event.earliest > event.latest:
            return False
        later.append(event)
        sooner.append(event)
    # Ties that form a loop push each other on until one passes its latest time.
    for event in later:
        for other, lag in event.precedes.values():
            if (time := event.earliest + lag) > other.earliest:
                if time > other.latest:
                    return False
                trail.append((other, other.earliest, other.latest))
                other.earliest = time
                later.append(other)
    for event in sooner:
        for other, lag in event.follows.values():
            if (time := event.latest - lag) < other.latest:
                trail.append((other, other.earliest, other.latest))
                other.latest = time
                sooner.append(other)
    return True


def loosen(events: list[Event], trail: Trail) -> bool:
    """Work out anew the times of events that lost or changed ties. False if they cannot hold."""
    first = len(trail)
    pending = list(events)
    for event in pending:
        time = event.floor
        if time == event.ceiling:
            continue
        for other, lag in event.follows.values():
            if other.earliest + lag > time:
                time = other.earliest + lag
        if time != event.earliest:
            trail.append((event, event.earliest, event.latest))
            held = event.earliest
            event.earliest = time
            for other, lag in event.precedes.values():
                if other.earliest == held + lag or other.earliest < time + lag:
                    pending.append(other)
    pending = list(events)
    for event in pending:
        time = event.ceiling
        if time == event.floor:
            continue
        for other, lag in event.precedes.values():
            if other.latest - lag < time:
                time = other.latest - lag
        if time != event.latest:
            trail.append((event, event.earliest, event.latest))
            held = event.latest
            event.latest = time
            for other, lag in event.follows.values():
                if other.latest == held - lag or other.latest > time - lag:
                    pending.append(other)
    return all(event.earliest <= event.latest for event, _, _ in trail[first:])


def rewind(trail: Trail, length: int) -> None:
    for event, earliest, latest in reversed(trail[length:]):
        event.earliest = earliest
        event.latest = latest
    del trail[length:]
