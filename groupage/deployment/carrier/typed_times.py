"""The days and times that a dispatcher types. Both readers raise InputError."""

import re
from datetime import date, datetime, timedelta
from typing import Final
from zoneinfo import ZoneInfo

from groupage.ontology.errors import InputError
from groupage.ontology.units import DAY, Moment, Span
from groupage.scenario import limits
from groupage.schedule.calendar import local_day, on_the_clock

_DAYS_AHEAD: Final = {"yesterday": -1, "today": 0, "tomorrow": 1}
_CLOCK: Final = re.compile(r"\d\d?:\d\d", re.ASCII)


def read_day(text: str, now: Moment, timezone: str) -> Span:
    """From midnight to midnight."""
    zone = ZoneInfo(timezone)
    try:
        ahead = _DAYS_AHEAD.get(text.lower())
        day = date.fromisoformat(text) if ahead is None else local_day(now, zone) + timedelta(ahead)
    except ValueError:
        day = date.min
    if not limits.FIRST_YEAR <= day.year <= limits.LAST_YEAR:
        raise InputError(f"{text!r} is no day. Write it like 2027-03-01, or today or tomorrow.")
    return Span(on_the_clock(day, 0, zone), on_the_clock(day, DAY, zone))


def read_moment(text: str, now: Moment, timezone: str) -> Moment:
    """A time of day alone is today's. A date alone will not do."""
    zone, full = ZoneInfo(timezone), text.strip()
    if _CLOCK.fullmatch(full):
        full = f"{local_day(now, zone)} {full:0>5}"
    try:
        moment = datetime.fromisoformat(full if ":" in full else "")
        return round(moment.replace(tzinfo=moment.tzinfo or zone).timestamp())
    except (ValueError, OverflowError):
        raise InputError(f"{text!r} is no time. Write it like 14:05 or 2027-03-01 14:05.") from None
