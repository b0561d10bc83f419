"""Place a date and time in a time zone, and write a moment so that it reads back the same."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import Final
from zoneinfo import ZoneInfo

from groupage.ontology.units import Moment, Seconds
from groupage.scenario import limits
from groupage.scenario.problems import Unreadable
from groupage.scenario.tables.dates import Stamp
from groupage.scenario.tables.notation import Notation

_OFFSET: Final = re.compile(r"(?:utc|gmt)?([+-])(1[0-4]|0?\d):?(\d\d)?")


def moment_of(stamp: Stamp, notation: Notation, *, end_of_day: bool = False) -> Moment:
    """A date alone is the start of that day, or its end."""
    if stamp.day is None:
        raise Unreadable("the time has no date; write both, like 2027-03-01 08:00")
    if stamp.until is not None and not stamp.zone:
        raise Unreadable("this is a window of time; write one time, like 2027-03-01 08:00")
    if not limits.FIRST_YEAR <= stamp.day.year <= limits.LAST_YEAR:
        raise Unreadable(
            f"the year {stamp.day.year} is outside the limits of {limits.FIRST_YEAR} to "
            f"{limits.LAST_YEAR}; correct the date"
        )
    if stamp.clock is None:
        return midnight(stamp.day + timedelta(end_of_day), notation.zone)
    local = on_the_clock(stamp.day, stamp.clock, notation.zone)
    if stamp.zone:
        return _stated(local, stamp.zone)
    change = clock_change_at(local)
    if change is None:
        return int(local.timestamp())
    if notation.clock_change is None:
        with_offset = local.isoformat(" ", "minutes")
        raise Unreadable(
            f"{local:%Y-%m-%d %H:%M} is {change} by a clock change in {notation.zone.key}; "
            f"add its offset, like {with_offset}, or "
            + notation.how_to_set("clock_change", "earlier", "later")
        )
    choose = min if notation.clock_change == "earlier" else max
    return int(choose(local.timestamp(), local.replace(fold=1).timestamp()))


def means_no_limit(stamp: Stamp, *, upper: bool) -> bool:
    """ERP systems write 1900-01-01 for "always", and 9999-12-31 or 2099-12-31 for "never"."""
    if stamp.day is None:
        return False
    if upper:
        return stamp.day.year > limits.LAST_YEAR or stamp.day == date(2099, 12, 31)
    return stamp.day.year < limits.FIRST_YEAR


def on_the_clock(day: date, clock: Seconds, zone: tzinfo) -> datetime:
    return datetime.combine(day, time(), zone) + timedelta(seconds=clock)


def midnight(day: date, zone: ZoneInfo) -> Moment:
    return int(on_the_clock(day, 0, zone).timestamp())


def clock_change_at(local: datetime) -> str | None:
    """'skipped' or 'repeated', for a local time that does not name exactly one moment."""
    gap = local.replace(fold=1).timestamp() - local.replace(fold=0).timestamp()
    return "repeated" if gap > 0 else "skipped" if gap < 0 else None


def moment_text(moment: Moment, zone: ZoneInfo) -> str:
    return local_text(datetime.fromtimestamp(moment, zone))


def local_text(local: datetime) -> str:
    """With its offset only where a clock change calls for one."""
    shown = local if clock_change_at(local) else local.replace(tzinfo=None)
    return shown.isoformat(" ", "seconds" if local.second else "minutes")


def _stated(local: datetime, zone: str) -> Moment:
    if zone in ("z", "utc", "gmt"):
        return int(local.replace(tzinfo=UTC).timestamp())
    if offset := _OFFSET.fullmatch(zone):
        ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        fixed = timezone(ahead if offset[1] == "+" else -ahead)
        return int(local.replace(tzinfo=fixed).timestamp())
    # Abbreviations are not unique across the world, so only the scenario's own are trusted.
    for reading in (local, local.replace(fold=1)):
        if (reading.tzname() or "").lower() == zone:
            return int(reading.timestamp())
    raise Unreadable(
        f"{zone.upper()!r} is not an offset, nor the time of {local.tzinfo} on that day; "
        "write an offset like +01:00"
    )
