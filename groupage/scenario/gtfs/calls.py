"""A trip's calls at its stops, and the rides between those where cargo can be handled."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from groupage.ontology.scenario import Location
from groupage.ontology.units import Seconds
from groupage.scenario.maps.points import km_between
from groupage.scenario.problems import Unreadable


@dataclass(slots=True)
class Call:
    row: int
    sequence: float
    station: Location
    arrival: Seconds | None
    departure: Seconds | None
    travelled: float | None
    """Along the trip's shape, in a unit that the feed does not state."""
    boards: bool
    alights: bool
    """Whether passengers, and so loads, may get on and get off here."""


class Ride(NamedTuple):
    origin: Location
    destination: Location
    departure: Seconds
    arrival: Seconds
    km: float


class Rides(NamedTuple):
    begins: Seconds
    """When the trip leaves its first stop."""
    rides: list[Ride]
    passed: list[Call]
    """The calls on the way that are driven through since they allow only one of on and off."""


def rides_of(calls: list[Call], served: Collection[str]) -> Rides:
    """The trip's rides between the stations in `served`. If that is empty, it is all of them.

    A timetable lets a load get on and off wherever one run ends and the next begins. So the
    rides go from the first station with boarding to the last with alighting, and between those
    they stop only where both are allowed.
    """
    calls = sorted(calls, key=lambda call: call.sequence)
    steps = [km_between(one.station, other.station) or 0 for one, other in pairwise(calls)]
    km = list(accumulate(steps, initial=0.0))
    times = _times(calls, km)
    halts = [
        n
        for n, call in enumerate(calls)
        if (call.boards or call.alights) and (not served or call.station.id in served)
    ]
    rides, passed = [], []
    left: int | None = None
    last_off = max((n for n in halts if calls[n].alights), default=-1)
    # A vehicle may set down at one platform of a station and pick up at the next.
    for _, group in groupby(halts, key=lambda n: calls[n].station.id):
        stay = list(group)
        off = next((n for n in stay if calls[n].alights), None)
        on = next((n for n in reversed(stay) if calls[n].boards), None)
        if left is None:
            left = on
        elif off is not None and (on is not None or last_off in stay):
            if calls[left].station.id != calls[off].station.id:
                ends = calls[left].station, calls[off].station
                rides.append(Ride(*ends, times[left][1], times[off][0], km[off] - km[left]))
            left = on
        elif stay[0] < last_off:
            passed.append(calls[stay[0]])
    return Rides(times[0][1], rides, passed)


def _times(calls: list[Call], km: list[float]) -> list[tuple[Seconds, Seconds]]:
    """Each call's arrival and departure. A call with neither gets its share of the time."""
    times: dict[int, tuple[Seconds, Seconds]] = {}
    latest = 0
    for n, call in enumerate(calls):
        if stated := [time for time in (call.arrival, call.departure) if time is not None]:
            if not latest <= stated[0] <= stated[-1]:
                raise Unreadable("the trip's times run backwards here", call.row)
            times[n], latest = (stated[0], stated[-1]), stated[-1]
        elif n in (0, len(calls) - 1):
            raise Unreadable("the trip has no time at its first or last stop", call.row)
    for a, b in pairwise(list(times)):
        if b - a > 1:
            leaves, arrives = times[a][1], times[b][0]
            for n, share in enumerate(_shares(calls[a : b + 1], km[a : b + 1])[1:-1], a + 1):
                passes = leaves + round((arrives - leaves) * share)
                times[n] = passes, passes
    return [times[n] for n in range(len(calls))]


def _shares(calls: list[Call], km: list[float]) -> list[float]:
    """How far along each call is, from 0 to 1, by the best measure that the feed allows."""
    along_shape = [call.travelled for call in calls if call.travelled is not None]
    located = all(call.station.lat is not None for call in calls)
    for marks in (along_shape, km if located else []):
        if len(marks) == len(calls) and marks == sorted(marks) and marks[0] < marks[-1]:
            return [(mark - marks[0]) / (marks[-1] - marks[0]) for mark in marks]
    return [n / (len(calls) - 1) for n in range(len(calls))]
