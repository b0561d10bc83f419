"""Read the text of a date, a time of day, or both. No time zone applies yet."""

import re
from datetime import date, timedelta
from typing import Final, Literal, NamedTuple

from groupage.ontology.units import DAY, HOUR, MINUTE, Seconds
from groupage.scenario.problems import Foreign, Unreadable, quoted
from groupage.scenario.tables.calendar_words import month_of, weekday_of
from groupage.scenario.tables.grid import StoredNumber, clock_text
from groupage.scenario.tables.notation import DateOrder
from groupage.scenario.tables.spelling import tidy, unaccented


class Stamp(NamedTuple):
    day: date | None
    clock: Seconds | None
    """After midnight, up to and including 24:00."""
    zone: str = ""
    """An offset or an abbreviation, as typed but in lower case."""
    until: Seconds | None = None
    """The end of a window such as `08:00-12:00`. With a `zone` too, the text could be either."""


_YEAR: Final = r"(?P<year>\d{4}|\d\d(?![:h]))(?!\d)"
_ORDINAL: Final = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_EITHER_ORDER: Final = re.compile(
    rf"(?P<day>\d\d?)(?P<mark>[-/.]) ?(?P<month>\d\d?)(?P=mark) ?{_YEAR}", re.ASCII
)
_DATES: Final = (
    re.compile(r"(?P<year>\d{4})[-/.](?P<month>\d\d?|[a-z]+)[-/.](?P<day>\d\d?)(?!\d)", re.ASCII),
    re.compile(r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?=\D|\d{4}|\Z)", re.ASCII),
    _EITHER_ORDER,
    re.compile(rf"{_ORDINAL}[-/. ]*(?:de |of )?(?P<month>[a-z]+)[-/., ]*(?:de )?{_YEAR}", re.ASCII),
    re.compile(rf"(?P<month>[a-z]+)[-/. ]*{_ORDINAL}[-/, ]+{_YEAR}", re.ASCII),
)
_BEFORE_CLOCK: Final = re.compile(r"[-,._ ]*(?:t|at |um |a )?")
_CLOCK: Final = re.compile(
    r"(?P<hour>\d\d?)(?:(?P<mark>[:.h]?)(?P<minute>[0-5]\d)"
    r"(?:(?P=mark)(?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|(?P<word>h|hrs|uhr))?"
    r" ?(?P<zone>(?:utc|gmt)?[+-]\d\d?(?::?[0-5]\d)?|(?![ap]m)[a-z]{1,5})?",
    re.ASCII,
)
_WINDOW: Final = re.compile(
    r"(?:from |von |de |van )?(?P<start>\d[^-+]*?)"
    r"(?P<link> ?- ?| (?:to|till|until|bis|a|tot) )(?P<end>\d[^-+]*)",
    re.ASCII,
)
_WESTERN_OFFSET: Final = re.compile(r"(?:0?\d|1[01])(?::?00)?|0?[239]:?30", re.ASCII)
_MIDNIGHT: Final = re.compile(r"[ T](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? AM)$")
_LONGEST: Final = 200
_SERIAL: Final = re.compile(r"(0|[3-7]\d{4})(?:[.,](\d{1,20}))?", re.ASCII)
_SERIAL_ZERO: Final = date(1899, 12, 30)


def parse_stamp(text: str, order: DateOrder = "day-first") -> Stamp:
    """`order` decides a date like 01/03/2027."""
    if len(text) > _LONGEST:
        raise _not_a_time(text)
    words = _words(text)
    days, _, rest = words.partition(" ")
    if rest and len(days) == 5 and days.isdigit() and _SERIAL.fullmatch(days):
        return _timed(text, _from_serial(text, int(days), "").day, rest)
    if serial := _SERIAL.fullmatch(words):
        return _from_serial(text, int(serial[1]), serial[2] or "")
    if isinstance(text, StoredNumber) and not text.isdigit():
        raise _not_a_time(text)
    for pattern in _DATES:
        if found := pattern.match(words):
            day = _day(text, found, order)
            rest = _BEFORE_CLOCK.sub("", words[found.end() :], count=1)
            iso = words[found.end() :].startswith("t")
            return _timed(text, day, rest, iso=iso) if rest else Stamp(day, None)
    return _timed(text, None, words)


def time_of_day(text: str) -> str | None:
    """A cell that holds a time of day or a window, in a form that is clear after a date."""
    typed = text if isinstance(text, StoredNumber) else tidy(text)
    try:
        # In a column of times, 8 is eight o'clock.
        stamp = parse_stamp(f"{typed}:00" if re.fullmatch(r"\d\d?", typed) else typed)
    except Unreadable:
        return None
    # Some exports put the first day of the spreadsheet's calendar before a time.
    if stamp.clock is None or (stamp.day and stamp.day.year > 1904):
        return None
    if stamp.until is not None:
        return f"{clock_text(stamp.clock)} - {clock_text(stamp.until)}"
    return f"{clock_text(stamp.clock)} {stamp.zone}".strip()


def joined(day: str, clock: str) -> str:
    """The text of a date and its time of day that stand in two cells."""
    if has_clock(day):
        return day
    return f"{_MIDNIGHT.sub('', day)} {time_of_day(clock) or tidy(clock)}".strip()


def has_clock(day: str) -> bool:
    """Whether a date's cell shows a time of day, other than the midnight that exports pad with."""
    return bool(re.search(r"\d:\d\d", _MIDNIGHT.sub("", day)))


def order_shown(text: str) -> DateOrder | Literal["dotted", "either"] | None:
    """What a date says about the order of day and month; None if the order does not matter."""
    found = _EITHER_ORDER.match(_words(text[:_LONGEST]))
    if not found:
        return None
    first, second = int(found["day"]), int(found["month"])
    if first == second or min(first, second) > 12:
        return None
    if max(first, second) > 12:
        return "day-first" if first > 12 else "month-first"
    return "dotted" if found["mark"] == "." else "either"


def _words(text: str) -> str:
    words = unaccented(text)
    lead = re.match(r"([a-z]+)[., ]+", words)
    return words[lead.end() :] if lead and weekday_of(lead[1]) is not None else words


def _day(text: str, found: re.Match[str], order: DateOrder) -> date:
    day, year = int(found["day"]), int(found["year"])
    month = int(found["month"]) if found["month"].isdigit() else month_of(found["month"])
    if month is None:
        raise _not_a_time(text)
    if len(found["year"]) == 2:
        if found.re is _EITHER_ORDER and found["mark"] == "-":
            raise Unreadable(f"the year of {quoted(text)} could be first or last; write it in full")
        year += 2000
    if found.re is _EITHER_ORDER and order == "month-first":
        day, month = month, day
    try:
        return date(year, month, day)
    except ValueError:
        raise Unreadable(f"{quoted(text)} is not in the calendar; correct the date") from None


def _timed(text: str, day: date | None, words: str, *, iso: bool = False) -> Stamp:
    """`words` are a time of day, or a window. `iso` is for a time that follows a T."""
    window = _WINDOW.fullmatch(words)
    if not window or window["start"].endswith(("utc", "gmt")):
        return Stamp(day, *_clock(text, words, dated=day is not None))
    start, link, end = window.groups()
    could_be_offset = link in ("-", " -") and _WESTERN_OFFSET.fullmatch(end)
    # Programs write offsets, with seconds or a T. People write both ends of a window alike.
    by_program = iso or link == " -" or start.count(":") > max(1, end.count(":"))
    if could_be_offset and by_program:
        return Stamp(day, *_clock(text, words, dated=day is not None))
    (opens, zone), (closes, other_zone) = (_clock(text, one, dated=True) for one in (start, end))
    if zone or other_zone:
        raise Unreadable(f"the window {quoted(text)} has a time zone; write it by the local clock")
    if day is None and start.isdigit() and end.isdigit() and len(start) == 4 != len(end):
        raise _not_a_time(text)
    if "p" in end and not re.search("[ap]", start) and opens + DAY // 2 < closes:
        opens += DAY // 2  # 1-5 pm
    doubtful = could_be_offset and day and ":" in start
    return Stamp(day, opens, f"-{end}" if doubtful else "", closes)


def _clock(text: str, words: str, *, dated: bool) -> tuple[Seconds, str]:
    found = _CLOCK.fullmatch(words)
    if not found or not (dated or found["minute"] or found["half"] or found["word"]):
        raise _not_a_time(text)
    hour = int(found["hour"])
    if found["half"]:
        if hour > 12:
            raise _not_a_time(text)
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    seconds = round(float((found["second"] or "0").replace(",", ".")))
    clock = hour * HOUR + int(found["minute"] or 0) * MINUTE + seconds
    if clock > DAY:
        raise Unreadable(f"{quoted(text)} is past 24:00; write it as a time of the next day")
    return clock, found["zone"] or ""


def _from_serial(text: str, days: int, decimals: str) -> Stamp:
    """A spreadsheet's count of days, as it shows when a cell loses its date format."""
    day = _SERIAL_ZERO + timedelta(days) if days else None
    if not decimals:
        return Stamp(day, None if day else 0)
    if not day and len(decimals) == 2 and not isinstance(text, StoredNumber):
        raise Unreadable(f"{quoted(text)} could be a time or a part of a day; write it like 06:00")
    seconds = float(f"0.{decimals}") * DAY
    # An export cuts the decimals short, which must not turn 08:00 into 07:59:57.
    minute = round(seconds / MINUTE) * MINUTE
    return Stamp(
        day, minute if abs(seconds - minute) <= DAY / 10 ** len(decimals) else round(seconds)
    )


def _not_a_time(text: str) -> Unreadable:
    return Foreign(f"{quoted(text)} is not a date or a time; write it like 2027-03-01 08:00")
