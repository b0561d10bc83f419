"""Read and write weekly hours, such as `Mon-Fri 08:00-12:00,13:00-17:00; Sat 08:00-12:00`."""

import re
from typing import Final

from groupage.ontology.scenario import EVERY_DAY, Hours, Period
from groupage.ontology.units import DAY, HOUR, MINUTE, Seconds
from groupage.scenario.problems import Foreign, Unreadable, quoted
from groupage.scenario.tables.calendar_words import days_text, parse_days
from groupage.scenario.tables.grid import clock_text
from groupage.scenario.tables.spelling import unaccented

_MOST_PERIODS: Final = 7 * 24
# Enough for that many as `hours_text` writes them, so that what is read can be read again.
_LONGEST: Final = 20 * _MOST_PERIODS
_CLOCK: Final = (
    r"(\d\d?)(?:[:.hu]?(\d\d)(?::(\d\d))?)?(?: ?(?:([ap])\.?m\b\.?|(?:hrs|uhr|uur|h|u)\b))?"
)
_RANGE: Final = re.compile(
    rf"(?<![\d.])(?<!\d:){_CLOCK} ?(?:-|to|till|until|bis|a|tot) ?{_CLOCK}(?!\d)", re.ASCII
)
_CLOSED: Final = r"closed|off|geschlossen|ferme|cerrado|gesloten"
_ALL_DAY: Final = re.compile(
    r"\b(?:24 ?/ ?7|24x7|always|all day|(?<![-:\d])(?<!- )24 ?h(?:ours|rs)?)\b"
)
_FILLER: Final = re.compile(r"\b(?:from|von|de|van|and|und|et|y|en)\b|[,;:/|&+ ]")
_LOOKS_LIKE_HOURS: Final = re.compile(r"\d:\d\d ?-|- ?\d\d?:\d")
_EXAMPLE: Final = "write them like Mon-Fri 08:00-12:00,13:00-17:00; Sat 08:00-12:00"


def parse_hours(text: str) -> Hours:
    """Hours that never end, such as `24/7`, still count as periods, so holidays close them."""
    words = unaccented(text)
    try:
        if len(words) > _LONGEST:
            raise Unreadable("it is too long")
        periods = _periods(_ALL_DAY.sub("00:00-24:00", words))
    except Unreadable as fault:
        kind = Unreadable if _LOOKS_LIKE_HOURS.search(words) else Foreign
        raise kind(f"{quoted(text)} are not weekly hours: {fault}; {_EXAMPLE}") from None
    return tuple(sorted(periods))


def hours_text(hours: Hours) -> str:
    """Days with the same times stand together. No periods give the empty text."""
    by_day: dict[int, list[str]] = {}
    for day, start, end in ((p.day, p.start, p.end) for p in sorted(set(hours))):
        if day not in EVERY_DAY or not 0 <= start < DAY or not start < end <= start + DAY:
            raise ValueError(
                f"{Period(day, start, end)} must begin on a day from 0 to 6, "
                "and last more than 0 seconds and at most 24 hours"
            )
        closes = end - DAY if end > DAY else end
        by_day.setdefault(day, []).append(f"{clock_text(start)}-{clock_text(closes)}")
    by_times: dict[str, tuple[int, ...]] = {}
    for day, ranges in by_day.items():
        times = ",".join(ranges)
        by_times[times] = (*by_times.get(times, ()), day)
    return "; ".join(
        times if days == EVERY_DAY else f"{_days_text(days)} {times}"
        for times, days in by_times.items()
    )


def _days_text(days: tuple[int, ...]) -> str:
    if len(days) > 2 and days[-1] - days[0] == len(days) - 1:
        return f"{days_text(days[:1])}-{days_text(days[-1:])}"
    return days_text(days).replace(";", ",")


def _periods(words: str) -> set[Period]:
    ranges = list(_RANGE.finditer(words))
    edges = [0, *(edge for found in ranges for edge in found.span()), len(words)]
    gaps = [words[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)]
    if any(map(str.isdigit, "".join(gaps))):
        raise Unreadable("each period needs a beginning and an end")
    closed: set[int] = set()
    for n, gap in enumerate(gaps):
        *shut, gaps[n] = re.split(rf"\b(?:{_CLOSED})\b", gap)
        closed.update(day for days in shut for day in _days(days) or EVERY_DAY)
    named = [_days(gap) for gap in gaps]
    if not ranges:
        times = [(named[0] or (EVERY_DAY if closed else ()), 0, DAY)]
    else:
        if named[0] and named[-1]:
            raise Unreadable("its last days have no times")
        # The days stand either before all their times, or after them.
        step = -1 if named[-1] else 1
        before = list(zip(named[::step], gaps[::step], ranges[::step], strict=False))
        days: tuple[int, ...] = EVERY_DAY
        times = []
        for stated, gap, found in before:
            days = stated or (EVERY_DAY if ";" in gap else days)
            times.append((days, *_range(found)))
    periods = {Period(day, *span) for days, *span in times for day in days if day not in closed}
    if not periods:
        raise Unreadable("no day has any")
    if len(periods) > _MOST_PERIODS:
        raise Unreadable(f"a week has a limit of {_MOST_PERIODS} periods")
    return periods


def _days(words: str) -> tuple[int, ...]:
    if not _FILLER.sub("", words):
        return ()
    bare = re.sub(r"^\W*(?:du|de|von|van)\b|\b(?:from|von|de|van)\W*$", "", words).strip(
        ",;:/|&+() "
    )
    try:
        return parse_days(bare)
    except Unreadable:
        raise Unreadable(f"{quoted(bare)} is not a list of days") from None


def _range(found: re.Match[str]) -> tuple[Seconds, Seconds]:
    first, last = found.groups()[:4], found.groups()[4:]
    start, end = _clock(*first), _clock(*last)
    if last[3] == "p" and not first[3] and start + DAY // 2 < end:
        start += DAY // 2  # 1-5pm
    bare = not any(first[1:] + last[1:]) and not first[0].startswith("0") and len(last[0]) == 1
    if bare and 0 < end <= start <= DAY // 2:
        raise Unreadable(f"{quoted(found[0])} could end that day or the next")
    if start == DAY:
        raise Unreadable("a period that begins at midnight begins at 00:00")
    return start, end + DAY * (end <= start)


def _clock(hour: str, minute: str | None, second: str | None, half: str | None) -> Seconds:
    hours, minutes, seconds = int(hour), int(minute or 0), int(second or 0)
    clock = (hours % 12 + 12 * (half == "p") if half else hours) * HOUR + minutes * MINUTE + seconds
    if clock > DAY or max(minutes, seconds) > 59 or (half and hours > 12):
        raise Unreadable(f"{hour}:{minute or '00'} is not a time of day")
    return clock
