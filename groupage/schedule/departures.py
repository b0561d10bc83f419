"""A timetable's rows as dated departures, written out only as far as they are needed."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from typing import TypeAlias
from zoneinfo import ZoneInfo

from groupage.ontology.positions import Hop
from groupage.ontology.scenario import Run
from groupage.ontology.units import NEVER, Moment, Seconds
from groupage.schedule.calendar import local_day, on_the_clock

_Departure: TypeAlias = tuple[Moment, Moment, str, str, bool, bool]


class Departures:
    """In order of time. A departure's `slot` is its number in that order.

    They end before the first that would arrive after `closes`: a vehicle runs every departure
    up to its last load, so it cannot skip one.
    """

    def __init__(
        self,
        runs: Iterable[Run],
        driving: Callable[[Run], Seconds],
        timezone: str,
        opens: Moment,
        closes: Moment = NEVER,
    ) -> None:
        self.hops: list[Hop] = []
        self.no_pickup: set[int] = set()
        self.no_drop_off: set[int] = set()
        """The slots for which no load may board, and those after which none may leave."""
        self._times: list[Moment] = []
        self._zone = ZoneInfo(timezone)
        self._opens, self._closes, self._driving = opens, closes, driving
        self._repeating: list[Run] = []
        self._dated: list[_Departure] = []
        for run in runs:
            if run.days is None:
                arrive = run.departure + driving(run) if run.arrival is None else run.arrival
                self._dated.append(_departure(run, run.departure, arrive))
            elif run.days:
                self._repeating.append(run)
        self._dated.sort(reverse=True)
        self._next_day = local_day(opens, self._zone)
        self._complete = False

    def at(self, slot: int) -> Hop | None:
        while slot >= len(self.hops):
            if not self._extend():
                return None
        return self.hops[slot]

    def first_from(self, moment: Moment) -> int:
        """The slot of the first departure at or after the moment. There may be none in it."""
        while (not self._times or self._times[-1] < moment) and self._extend():
            pass
        return bisect_left(self._times, moment)

    def earliest_arrival(self, ready: Moment) -> Moment:
        """NEVER if nothing leaves any more."""
        slot, best = self.first_from(ready), NEVER
        # A later departure may overtake.
        while (hop := self.at(slot)) and hop.depart < best:
            best = min(best, hop.arrive)
            slot += 1
        return best

    def latest_departure(self, deadline: Moment) -> Moment:
        """The last that arrives by the deadline; 0 if none does."""
        self.first_from(deadline)
        for slot in reversed(range(bisect_right(self._times, deadline))):
            if self.hops[slot].arrive <= deadline:
                return self._times[slot]
        return 0

    def _extend(self) -> bool:
        """Write out one more week. False if there is nothing more."""
        if self._complete:
            return False
        week = [self._next_day + timedelta(n) for n in range(7)]
        self._next_day += timedelta(7)
        found = [
            self._on(day, run)
            for day in week
            for run in self._repeating
            if run.days and day.weekday() in run.days
        ]
        until = self._moment(self._next_day, 0) if self._repeating else NEVER
        while self._dated and self._dated[-1][0] < until:
            found.append(self._dated.pop())
        self._complete = not self._repeating
        for depart, arrive, origin, destination, pickup, drop_off in sorted(found):
            if depart < self._opens:
                continue
            if arrive > self._closes:
                self._complete = True
                break
            if not pickup:
                self.no_pickup.add(len(self.hops))
            if not drop_off:
                self.no_drop_off.add(len(self.hops))
            self.hops.append(Hop(origin, destination, depart, arrive, len(self.hops)))
            self._times.append(depart)
        return True

    def _on(self, day: date, run: Run) -> _Departure:
        depart = self._moment(day, run.departure)
        if run.arrival is None:
            arrive = depart + self._driving(run)
        elif (arrive := self._moment(day, run.arrival)) <= depart:
            arrive = self._moment(day + timedelta(1), run.arrival)
        return _departure(run, depart, arrive)

    def _moment(self, day: date, clock: Seconds) -> Moment:
        return on_the_clock(day, clock, self._zone)


def _departure(run: Run, depart: Moment, arrive: Moment) -> _Departure:
    return depart, arrive, run.origin, run.destination, run.pickup, run.drop_off
