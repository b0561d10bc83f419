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
    pickup: bool
    drop_off: bool


def rides_of(calls: list[Call], served: Collection[str]) -> tuple[Seconds, list[Ride]]:
    """When the trip leaves its first stop, and its rides between the stations in `served`.

    If `served` is empty, that is all of them. The rides go from the first station at which loads
    may board to the last at which they may leave.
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
    first = min((n for n in halts if calls[n].boards), default=len(calls))
    last = max((n for n in halts if calls[n].alights), default=0)
    halts = [n for n in halts if first <= n <= last]
    # A vehicle may set down at one platform of a station and pick up at the next.
    stays = [list(stay) for _, stay in groupby(halts, key=lambda n: calls[n].station.id)]
    rides = []
    for before, after in pairwise(stays):
        a = next((n for n in reversed(before) if calls[n].boards), before[-1])
        b = next((n for n in after if calls[n].alights), after[0])
        ends, allowed = (calls[a].station, calls[b].station), (calls[a].boards, calls[b].alights)
        rides.append(Ride(*ends, times[a][1], times[b][0], km[b] - km[a], *allowed))
    return times[0][1], rides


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
