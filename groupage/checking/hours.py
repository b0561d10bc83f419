"""Weekly hours on the local clock: does a moment, or a stretch of time, lie within them?"""

from datetime import date, datetime, time, timedelta
from typing import Final
from zoneinfo import ZoneInfo

from groupage.ontology.scenario import Hours, Settings
from groupage.ontology.units import Moment, Span

ONE_DAY: Final = timedelta(days=1)
_FOLLOWED_DAYS: Final = 400
"""Periods that have run into each other for this long are taken to go on for ever."""


class Clock:
    def __init__(self, settings: Settings) -> None:
        self.zone = ZoneInfo(settings.timezone)
        self._holidays = frozenset(settings.holidays)
        self._known: dict[tuple[Hours, date], list[Span]] = {}

    def day(self, moment: Moment) -> date:
        return datetime.fromtimestamp(moment, self.zone).date()

    def at(self, day: date, clock: int) -> Moment:
        """When the clock shows that many seconds after the day's midnight."""
        midnight = datetime.combine(day, time(), self.zone)
        return round((midnight + timedelta(seconds=clock)).timestamp())

    def first_gap(self, hours: Hours, start: Moment, end: Moment) -> Span | None:
        """The first stretch between two periods that `start` to `end` reaches into, if any.

        A period includes both its ends.
        """
        if not hours:
            return None
        day = self.day(start) - 2 * ONE_DAY
        while not any(period.start <= start for period in self._periods(hours, day)):
            day -= ONE_DAY
        day -= ONE_DAY
        covered_until: Moment | None = None
        last_day = self.day(start) + _FOLLOWED_DAYS * ONE_DAY
        while day <= last_day:
            for period in self._periods(hours, day):
                if covered_until is not None and period.start > max(start, covered_until):
                    return Span(covered_until, period.start)
                covered_until = max(covered_until or period.end, period.end)
                if covered_until >= end:
                    return None
            day += ONE_DAY
        return None

    def _periods(self, hours: Hours, day: date) -> list[Span]:
        """Those that begin on that day."""
        if (hours, day) not in self._known:
            self._known[hours, day] = sorted(
                Span(self.at(day, period.start), self.at(day, period.end))
                for period in hours
                if period.day == day.weekday() and day not in self._holidays
            )
        return self._known[hours, day]
