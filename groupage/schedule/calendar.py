"""Weekly hours, such as a place's opening hours or a vehicle's shifts, as dated periods."""

from bisect import bisect_left, bisect_right
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Final, NamedTuple
from zoneinfo import ZoneInfo

from groupage.ontology.scenario import Hours, Settings
from groupage.ontology.units import DAY, NEVER, Moment, Seconds, Span

FIRST_REACH: Final = 28 * DAY
"""How far around a moment its periods are written out at first. The reach then doubles."""


class _Dated(NamedTuple):
    """The periods around a stretch of time. It is never changed, so threads may share it."""

    since: Moment
    until: Moment
    starts: list[Moment]
    ends: list[Moment]


class Calendar:
    """Weekly hours as dated periods, written out as far as they are asked for.

    A period includes both its ends, and those that touch are one. `hours` must not be empty.
    """

    def __init__(self, hours: Hours, timezone: str, holidays: tuple[date, ...] = ()) -> None:
        self._hours, self._zone, self._holidays = hours, ZoneInfo(timezone), set(holidays)
        self._dated = _Dated(NEVER, 0, [], [])
        # Some period begins within this time: a week, two days for a period's own length, and
        # another week for each holiday.
        self._margin = (9 + 7 * len(holidays)) * DAY

    def next_open(self, moment: Moment) -> Moment:
        """The moment itself if it lies in a period, or else the start of the next."""
        return moment if moment >= NEVER else max(moment, self.period_from(moment).start)

    def last_open(self, moment: Moment) -> Moment:
        """The moment itself if it lies in a period, or else the end of the one before."""
        # Moments near 0 or NEVER stand for "no limit", and have no date.
        if not self._margin + FIRST_REACH < moment < NEVER // 8:
            return moment
        dated = self._covering(moment, moment)
        return min(moment, dated.ends[bisect_right(dated.starts, moment) - 1])

    def period_from(self, moment: Moment) -> Span:
        """The period in which the moment lies, or else the next."""
        dated = self._covering(moment, moment)
        index = bisect_left(dated.ends, moment)
        return Span(dated.starts[index], dated.ends[index])

    def periods(self, since: Moment, until: Moment) -> list[Span]:
        """The whole of each period that touches the time from `since` to `until`."""
        dated = self._covering(since, until)
        found = slice(bisect_left(dated.ends, since), bisect_right(dated.starts, until))
        return list(map(Span, dated.starts[found], dated.ends[found]))

    def _covering(self, since: Moment, until: Moment) -> _Dated:
        known = self._dated
        if known.since <= since and until <= known.until:
            return known
        reach = max(FIRST_REACH, known.until - known.since)
        since = since - FIRST_REACH if since < known.since else known.since
        until = until + reach if until > known.until else known.until
        dated = _Dated(since, until, [], [])
        for start, end in sorted(self._written_out(since, until)):
            if dated.ends and start <= dated.ends[-1]:
                dated.ends[-1] = max(dated.ends[-1], end)
            else:
                dated.starts.append(start)
                dated.ends.append(end)
        self._dated = dated
        return dated

    def _written_out(self, since: Moment, until: Moment) -> list[tuple[Moment, Moment]]:
        zone = self._zone
        first = local_day(since - self._margin, zone)
        count = (until - since + 2 * self._margin) // DAY + 2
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


def day_around(moment: Moment, zone: ZoneInfo) -> Span:
    """The local calendar day in which the moment lies, from its midnight to the next."""
    day = local_day(moment, zone)
    return Span(on_the_clock(day, 0, zone), on_the_clock(day, DAY, zone))


def on_the_clock(day: date, clock: Seconds, zone: ZoneInfo) -> Moment:
    """When the local clock shows that time after the day's midnight, across a change of clocks."""
    return round((datetime.combine(day, time(), zone) + timedelta(seconds=clock)).timestamp())
