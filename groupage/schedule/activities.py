"""A driver's work as a list of activities, and the arrays in which compiled code is given it."""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import timedelta
from typing import Any, Final
from zoneinfo import ZoneInfo

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from groupage.ontology.driver_rules import DriverRules
from groupage.ontology.units import NEVER, Moment, Seconds
from groupage.schedule.calendar import Calendar, local_day, on_the_clock

DRIVE: Final = 0
"""Driving that pauses may cut."""
SPELL: Final = 1
"""Driving in one piece."""
HANDLE: Final = 2
MARK: Final = 3
"""No work and no length. It only sets limits, such as to be home by the end of a shift."""

SECOND_LATE: Final = 2**26
"""The penalty for a second after the due time. A second after a wished time counts 1."""

ALWAYS: Final = 0
"""The calendar that is never closed."""


class Activity(Struct, frozen=True, gc=False):
    """One piece of a driver's work, of one of the four kinds above.

    `earliest`, `latest` and `hours` are hard limits on its start. `due` and `wish` are soft.
    """

    kind: int
    seconds: Seconds = 0
    earliest: Moment = 0
    latest: Moment = NEVER
    hours: Calendar | None = None
    due: Moment = NEVER
    wish: Moment = NEVER
    km: float = 0
    """The length of a drive. On a mark, it is what the vehicle has already driven that day."""


class Breach(Struct, frozen=True, gc=False):
    """A list of activities cannot be done."""

    activity: int
    """The index of the first that cannot be placed."""


def record(whole: Sequence[str], real: Sequence[str] = ()) -> np.dtype[Any]:
    """A type of record with these fields for whole numbers, and then these for real ones."""
    fields = [*((name, np.int64) for name in whole), *((name, np.float64) for name in real)]
    return np.dtype(fields, align=True)


PERIOD: Final = record(("start", "end"))
DUTY: Final = record(
    (
        *("shift", "days", "km_days"),
        *("driving_before_break", "full_break", "first_part", "second_part"),
        *("daily_driving", "daily_span", "daily_rest", "daily_handling"),
        *("weekly_driving", "weekly_span", "weekly_rest", "weekly_handling"),
    ),
    real=("max_km",),
)
"""The limits on one driver. `shift`, `days` and `km_days` are calendars of an `Almanac`.

If `days` is ALWAYS, the days of work are not counted. If `km_days` is, the km are not.
"""


def rule_fields(rules: DriverRules | None) -> tuple[int, ...]:
    """The fields of a `DUTY` record from `driving_before_break` to `weekly_handling`."""
    if rules is None:
        return NEVER, 0, 0, 0, *(NEVER, NEVER, 0, 0) * 2
    limits = [(x.driving, x.span, x.rest, x.counts_handling) for x in (rules.daily, rules.weekly)]
    breaks = rules.driving_before_break, rules.full_break, *(rules.split_break or (0, 0))
    return *breaks, *limits[0], *limits[1]


class Almanac:
    """Calendars written out for a stretch of time, one after another in one array of periods.

    Each calendar begins with a heading row, whose index is the calendar's number. The heading's
    `end` is the index of the calendar's last period. That period begins at NEVER, so that nothing
    can be done after the stretch.
    """

    def __init__(self, timezone: str, since: Moment, until: Moment) -> None:
        self.since, self.until, self._zone = since, until, ZoneInfo(timezone)
        self.periods: NDArray[Any] = np.zeros(256, PERIOD)
        self._used = 0
        self._numbers: dict[Calendar | None, int] = {None: self._add([(-NEVER, 2 * NEVER)])}
        self._days: int | None = None

    def number(self, calendar: Calendar | None) -> int:
        if calendar is not None and calendar not in self._numbers:
            periods = calendar.periods(self.since, self.until)
            self._numbers[calendar] = self._add([(one.start, one.end) for one in periods])
        return self._numbers[calendar]

    def period(self, calendar: Calendar | None, moment: Moment) -> int:
        """The index of its period in which the moment lies, or else of the next or the last."""
        first, last = self.number(calendar) + 1, self.periods.item(self.number(calendar))[1]
        return bisect_left(self.periods["end"], moment, first, max(first, last - 1))

    def days(self) -> int:
        """The calendar in which each local day is a period."""
        if self._days is None:
            first, last = (local_day(moment, self._zone) for moment in (self.since, self.until))
            dates = (first + timedelta(n) for n in range((last - first).days + 2))
            midnights = [on_the_clock(date, 0, self._zone) for date in dates]
            ends = [midnight - 1 for midnight in midnights[1:]]
            self._days = self._add(list(zip(midnights, ends, strict=False)))
        return self._days

    def _add(self, periods: list[tuple[Moment, Moment]]) -> int:
        heading = self._used
        self._used += len(periods) + 2
        if self._used > len(self.periods):
            self.periods = np.resize(self.periods, 2 * self._used)
        self.periods[heading : self._used] = [(0, self._used - 1), *periods, (NEVER, 2 * NEVER)]
        return heading
