"""The names of months and weekdays, and lists of days such as `Mon-Fri`."""

import re
from collections.abc import Callable
from functools import partial
from typing import Final

from groupage.ontology.scenario import EVERY_DAY
from groupage.scenario.problems import Unreadable, quoted
from groupage.scenario.tables.spelling import unaccented

# English, French, German, Spanish, Italian and Dutch, without accents.
_MONTHS: Final = (
    "january janvier januar janner enero gennaio januari",
    "february fevrier februar febrero febbraio februari",
    "march mars marz mrz marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juin juni junio giugno",
    "july juillet juli julio luglio",
    "august aout agosto augustus",
    "september septembre septiembre settembre",
    "october octobre oktober octubre ottobre",
    "november novembre noviembre",
    "december decembre dezember diciembre dicembre",
)
# English and German, whose abbreviations never clash.
_WEEKDAYS: Final = (
    "monday montag",
    "tuesday dienstag",
    "wednesday mittwoch",
    "thursday donnerstag",
    "friday freitag",
    "saturday samstag",
    "sunday sonntag",
)
# French, Spanish and Dutch. Their abbreviations do clash, so a list keeps to one language.
_OTHER_WEEKDAYS: Final = (
    ("lundi", "mardi", "mercredi", "jeudi", "vendredi", "samedi", "dimanche"),
    ("lunes", "martes", "miercoles", "jueves", "viernes", "sabado", "domingo"),
    ("maandag", "dinsdag", "woensdag", "donderdag", "vrijdag", "zaterdag", "zondag"),
)
_SPANS: Final = {
    "taglich|tous les jours|diario|dagelijks": "mon-sun",
    "daily": "mon-sun",
    "every ?day": "mon-sun",
    "all": "mon-sun",
    "(?:week|work)days?": "mon-fri",
    "weekends?": "sat-sun",
}


def month_of(word: str) -> int | None:
    """January is 1."""
    index = _abbreviated(word, _MONTHS) if len(word) >= 3 else None
    return None if index is None else index + 1


def weekday_of(word: str) -> int | None:
    """Monday is 0."""
    return _abbreviated(word.removesuffix("s"), _WEEKDAYS) if len(word) >= 2 else None


def parse_days(text: str) -> tuple[int, ...]:
    spans = re.sub(
        r" ?- ?| (?:to|through|thru|bis|au|a|t/m|tot) ", "-", unaccented(text).replace(".", "")
    )
    for phrase, span in _SPANS.items():
        spans = re.sub(rf"\b(?:{phrase})\b", span, spans)
    listed = re.split(r"(?:[;,/|+& ]|\b(?:and|und|et|y|en)\b)+", spans.strip(";, "))
    if days := _days(listed, weekday_of):
        return days
    readings = {_days(listed, partial(_abbreviated, names=names)) for names in _OTHER_WEEKDAYS}
    if len(readings := readings - {()}) != 1:
        raise Unreadable(f"{quoted(text)} is not a list of days; write daily, Mon-Fri or Mon;Thu")
    return readings.pop()


def _days(spans: list[str], weekday: Callable[[str], int | None]) -> tuple[int, ...]:
    """Empty if a word is no weekday."""
    days: set[int] = set()
    for span in spans:
        start, dash, end = span.partition("-")
        first, last = (weekday(w) if len(w) > 1 else None for w in (start, end if dash else start))
        if first is None or last is None:
            return ()
        days.update((first + n) % 7 for n in range((last - first) % 7 + 1))
    return tuple(sorted(days))


def days_text(days: tuple[int, ...]) -> str:
    return "daily" if days == EVERY_DAY else ";".join(_WEEKDAYS[day][:3].title() for day in days)


def _abbreviated(word: str, names: tuple[str, ...]) -> int | None:
    found = [n for n, spellings in enumerate(names) if f" {word}" in f" {spellings}"]
    return found[0] if len(found) == 1 else None
