"""Read numbers with either decimal mark and any thousands separator."""

import re
from collections.abc import Iterable
from typing import Final

from groupage.scenario.tables.grid import StoredNumber
from groupage.scenario.tables.measures import DURATION, LATITUDE, LONGITUDE, Measure
from groupage.scenario.tables.notation import DecimalMark
from groupage.scenario.tables.spelling import fold


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{thousands} '])\d{{3}}(?:(?P=gap)\d{{3}})*"
    return re.compile(
        rf"(?P<sign>[+-]?)(?=[{decimal}]?\d)(?P<whole>{grouped}|\d*)"
        rf"(?:[{decimal}](?P<fraction>\d*))?(?P<exponent>e[+-]?\d+)?",
        re.ASCII,
    )


_PATTERNS: Final[dict[DecimalMark, re.Pattern[str]]] = {
    "point": _pattern(".", ","),
    "comma": _pattern(",", "."),
}
_LONGEST: Final = 500
_HOURS_AND_MINUTES: Final = re.compile(
    r"(\d{1,5}) ?(?::|h|hrs?) ?([0-5]\d)(?::([0-5]\d))?(?: ?(?:h|hrs|std))?", re.ASCII
)
_TERM: Final = re.compile(r"(\d{1,5}) ?([a-z]+)\.? ?", re.ASCII)
_DEGREES: Final = re.compile(
    r"(-?)(\d{1,3})° ?([0-5]?\d(?:[.,]\d+)?)['\u2032] ?"
    r"(?:([0-5]?\d(?:[.,]\d+)?)(?:\"|''|\u2032\u2032))? ?([nsew]?)",
    re.ASCII,
)
_AMOUNT: Final = re.compile(
    r"(?P<before>[^\d.,(+-]*+)(?P<digits>[(+-]?[\d.,' ]*+(?:e[+-]?\d++)?[)-]?)(?P<after>.*)",
    re.ASCII,
)


def readings(text: str, measure: Measure | None = None, unit: str = "") -> dict[DecimalMark, float]:
    """The value under each decimal mark that makes sense of it: `1,5` has one, `1,500` two.

    Values are in the measure's own unit. `unit` is that of a text which states none.
    """
    if isinstance(text, StoredNumber) or (text.isascii() and text.isdigit()):
        values = dict.fromkeys(_PATTERNS, float(text))
    elif len(text) > _LONGEST:
        return {}
    elif (whole := _in_several_units(fold(text), measure)) is not None:
        return dict.fromkeys(_PATTERNS, whole)
    elif parts := _split(text, measure):
        # Accounts put a negative number in brackets, and some ERP systems put its sign last.
        digits = re.sub(r"\A\((.+)\)\Z|\A(.+)-\Z", r"-\1\2", parts[0].removesuffix(",-"))
        matches = {mark: pattern.fullmatch(digits) for mark, pattern in _PATTERNS.items()}
        values = {mark: _value(match) for mark, match in matches.items() if match}
        unit = parts[1] or unit
    else:
        return {}
    if measure is None or measure.worth(unit) == 1:
        return values
    # Twelve digits, so that 1.1 t are 1100 kg and not a hair more.
    return {mark: float(f"{value * measure.worth(unit):.12g}") for mark, value in values.items()}


def unit_in(text: str, measure: Measure) -> str:
    parts = _split(text, measure) if len(text) <= _LONGEST else None
    return parts[1] if parts else ""


def _split(text: str, measure: Measure | None) -> tuple[str, str] | None:
    """The digits and the unit. None if other words stand beside the digits."""
    found = _AMOUNT.fullmatch(fold(text))
    if found is None:
        return None
    words = f"{found['before']} {found['after']}".strip()
    unit = measure.unit(words) if measure and words else None if words else ""
    return None if unit is None else (found["digits"].strip(), unit)


def _in_several_units(text: str, measure: Measure | None) -> float | None:
    """`1:30` or `1 h 30 min` in minutes, and `48°51'24"N` in degrees."""
    if measure is DURATION:
        if span := _HOURS_AND_MINUTES.fullmatch(text):
            return int(span[1]) * 60 + int(span[2]) + int(span[3] or 0) / 60
        terms = _TERM.findall(text)
        units = ["min" if word == "m" else DURATION.unit(word) or "" for _, word in terms]
        worths = [DURATION.worth(unit) for unit in units if unit]
        falling = len(terms) == len(set(worths)) > 1 and worths == sorted(worths, reverse=True)
        if falling and not _TERM.sub("", text):
            return sum(int(count) * worth for (count, _), worth in zip(terms, worths, strict=True))
    elif measure and measure in (LATITUDE, LONGITUDE) and (arc := _DEGREES.fullmatch(text)):
        degrees, minutes, seconds = (float((n or "0").replace(",", ".")) for n in arc.groups()[1:4])
        if (side := measure.unit(arc[5])) is not None:
            sign = -1 if arc[1] else measure.worth(side)
            return sign * round(degrees + minutes / 60 + seconds / 3600, 9)
    return None


def mark_shown(cells: Iterable[dict[DecimalMark, float]]) -> DecimalMark | None:
    """The decimal mark that some cells prove, unless others prove the opposite."""
    proven = {mark for cell in cells if len(cell) == 1 for mark in cell}
    return proven.pop() if len(proven) == 1 else None


def usual_mark(doubtful: list[str], separator: str | None) -> DecimalMark | None:
    """The likely mark in a column of numbers like `1,500`, when nothing proves one."""
    if separator == ",":
        return "point"
    commas = {"," in text for text in doubtful}
    if separator == ";" and commas == {True}:
        return "comma"
    # Round thousands are far more common than a third decimal that is always zero.
    if len(commas) == 1 and all(re.search(r"[.,]\d\d0", text) for text in doubtful):
        return "point" if commas == {True} else "comma"
    return None


def plain(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


def _value(match: re.Match[str]) -> float:
    whole = match["whole"].replace(match["gap"] or " ", "")
    return float(f"{match['sign']}0{whole}.{match['fraction'] or 0}{match['exponent'] or ''}")
