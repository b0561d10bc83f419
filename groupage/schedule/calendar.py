"""Weekly hours, such as a place's opening hours or a vehicle's shifts, as dated periods."""

from bisect import bisect_left, bisect_right
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Final
from zoneinfo import ZoneInfo

from groupage.ontology.scenario import Hours, Settings
from groupage.ontology.units import DAY, NEVER, Moment, Seconds, Span

FIRST_REACH: Final = 28 * DAY


class Calendar:
    """Periods include both their ends, and those that touch are one. `hours` is not empty."""

    def __init__(self, hours: Hours, timezone: str, holidays: tuple[date, ...] = ()) -> None:
        self._hours, self._zone, self._holidays = hours, ZoneInfo(timezone), set(holidays)
        self._starts: list[Moment] = []
        self._ends: list[Moment] = []
        self._since, self._until = NEVER, 0
        # However the holidays fall, some period begins within this time.
        self._margin = (9 + 7 * len(holidays)) * DAY

    def next_open(self, moment: Moment) -> Moment:
        """The moment itself if it lies in a period, or else the start of the next."""
        return moment if moment >= NEVER else max(moment, self.period_from(moment).start)

    def last_open(self, moment: Moment) -> Moment:
        """The moment itself if it lies in a period, or else the end of the one before."""
        if not self._margin + FIRST_REACH < moment < NEVER // 8:
            return moment
        self._cover(moment, moment)
        return min(moment, self._ends[bisect_right(self._starts, moment) - 1])

    def period_from(self, moment: Moment) -> Span:
        """The period in which the moment lies, or else the next."""
        self._cover(moment, moment)
        index = bisect_left(self._ends, moment)
        return Span(self._starts[index], self._ends[index])

    def periods(self, since: Moment, until: Moment) -> list[Span]:
        """Those that touch that time, whole."""
        self._cover(since, until)
        found = slice(bisect_left(self._ends, since), bisect_right(self._starts, until))
        return list(map(Span, self._starts[found], self._ends[found]))

    def _cover(self, since: Moment, until: Moment) -> None:
        if self._since <= since and until <= self._until:
            return
        reach = max(FIRST_REACH, self._until - self._since)
        if since < self._since:
            self._since = since - FIRST_REACH
        if until > self._until:
            self._until = until + reach
        self._starts, self._ends = [], []
        for start, end in sorted(self._written_out()):
            if self._ends and start <= self._ends[-1]:
                self._ends[-1] = max(self._ends[-1], end)
            else:
                self._starts.append(start)
                self._ends.append(end)

    def _written_out(self) -> list[tuple[Moment, Moment]]:
        zone = self._zone
        first = local_day(self._since - self._margin, zone)
        count = (self._until - self._since + 2 * self._margin) // DAY + 2
        days = (first + timedelta(n) for n in range(count))
        return [
            (on_the_clock(day, period.start, zone), on_the_clock(day, period.end, zone))
            for day in days
            if day not in self._holidays
            for period in self._hours
            if period.day == day.weekday()
        ]


def calendar_of(hours: Hours, settings: Settings) -> Calendar | None:
    """None means always. Places and vehicles with the same hours share one calendar."""
    return _shared(hours, settings.timezone, settings.holidays) if hours else None


_shared = lru_cache(maxsize=4096)(Calendar)


def local_day(moment: Moment, zone: ZoneInfo) -> date:
    return datetime.fromtimestamp(moment, zone).date()


def on_the_clock(day: date, clock: Seconds, zone: ZoneInfo) -> Moment:
    """When the local clock shows that time after the day's midnight, across a change of clocks."""
    return round((datetime.combine(day, time(), zone) + timedelta(seconds=clock)).timestamp())
