"""What a table's columns are, and which of them a header names."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Final, Literal, NamedTuple, TypeAlias

from groupage.scenario import limits
from groupage.scenario.tables.grid import Grid
from groupage.scenario.tables.measures import DURATION, Measure
from groupage.scenario.tables.spelling import squash, unaccented

Part: TypeAlias = Literal["", "date", "clock"]

LINES_ABOVE: Final = 50
"""The header is among this many lines at the top."""

DATE_WORDS: Final = frozenset({"date", "day", "datum", "tag", "termin", "jour", "fecha", "dag"})
CLOCK_WORDS: Final = frozenset(
    {"time", "hour", "hours", "window", "timewindow", "slot", "timeslot"}
    | {"zeit", "uhrzeit", "zeitfenster", "heure", "horaire", "creneau"}
    | {"hora", "horario", "tijd", "uur", "tijdstip", "tijdvenster"}
)
_LINKS: Final = frozenset({"of", "in", "de", "du", "d", "la", "del", "en", "van", "der"})


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    synonyms: str = ""
    """Separated by spaces. Case, accents and punctuation do not count in a header."""
    kind: Literal["text", "number", "time"] = "text"
    required: bool = False
    measure: Measure | None = None
    least: float = 0
    most: float = limits.LARGEST_AMOUNT
    whole: bool = False
    vague: str = ""
    """Headers that mean this column only if no other does: `pickup` is a place or a time."""
    likely: str = ""
    """Headers that count only if no synonym and no vague one is there, the likeliest first."""
    newer: bool = False
    """The first release ignored it, so a file may use its name for something else."""
    sense: Callable[[str], object] | None = None
    """For a text: raises `Foreign` if that is no value of this column."""
    borrows: str = ""
    """The column whose header means this one, if this one has none."""
    unless: tuple[str, ...] = ()
    """The columns that may each stand in for this required one."""
    written: bool = True
    """False for another way to state what other columns hold."""


class Rank(IntEnum):
    """How sure it is that a header means a column. The surest header wins."""

    MAPPED = 0
    SYNONYM = 1
    VAGUE = 2
    LIKELY = 3


class Match(NamedTuple):
    column: Column
    rank: Rank
    unit: str = ""
    part: Part = ""
    """Of a time, which may stand in two columns."""


@dataclass(frozen=True)
class Schema:
    name: str
    columns: tuple[Column, ...]

    @cached_property
    def spellings(self) -> dict[str, Column]:
        return {squash(w): c for c in self.columns for w in (c.name, *c.synonyms.split())}

    @cached_property
    def likely(self) -> dict[str, Column]:
        # Required columns come last, so that a word which two columns list goes to them.
        columns = sorted(self.columns, key=lambda column: column.required)
        return {squash(word): column for column in columns for word in column.likely.split()}

    @cached_property
    def vague(self) -> set[str]:
        return {word for column in self.columns for word in column.vague.split()}

    @cached_property
    def required(self) -> list[str]:
        return [column.name for column in self.columns if column.required]

    @cached_property
    def written(self) -> list[Column]:
        return [column for column in self.columns if column.written]

    def match(self, header: str) -> Match | None:
        # The search for the header asks this of rows of numbers too.
        if len(header) > limits.TEXT_LENGTH or not any(map(str.isalpha, header)):
            return None
        key = squash(header)
        for known, rank in ((self.spellings, Rank.SYNONYM), (self.likely, Rank.LIKELY)):
            if column := known.get(key):
                return Match(column, rank, _own_unit(column, header), _part(column, key))
        return self._with_remark(header) or self._with_unit(header) or self._time(header)

    def known_headers(self, cells: list[str]) -> int:
        titles = [cell for cell in cells if 0 < len(cell) <= limits.TEXT_LENGTH]
        columns = {match.column for title in titles if (match := self.match(title))}
        return len(columns) + len(self.vague.intersection(map(squash, titles)))

    def heads(self, grid: Grid) -> bool:
        """Whether the grid looks like this table."""
        known = (self.known_headers(cells) for _, cells in grid.lines[:LINES_ABOVE])
        return max(known, default=0) >= len(self.required)

    def _with_remark(self, header: str) -> Match | None:
        """`Quantity (pallets)` and `Weight (lb)`. Not `Ready (UTC)`, which changes the value."""
        bare, remark = without_remark(header)
        found = self.match(bare) if remark else None
        if found is None or found.column.kind == "time":
            return None
        measure = found.column.measure
        if measure is None:
            return found
        unit = measure.unit(remark)
        if not measure.converts:
            return found._replace(unit=unit or found.unit)
        if unit is None:
            return None
        rank = found.rank if measure.worth(unit) == 1 else Rank.LIKELY
        return Match(found.column, rank, unit or found.unit)

    def _with_unit(self, header: str) -> Match | None:
        """`weight_t`, `Loading time (h)`, `Cost per mile`."""
        for stem, unit, column in self._stems_and_units(header):
            if stem in self._stems[column]:
                return Match(column, Rank.LIKELY, unit)
        return None

    def _stems_and_units(self, header: str) -> Iterator[tuple[str, str, Column]]:
        bare, remark = without_remark(header)
        words = _words(header)
        splits = [(_words(bare), remark)] if remark else []
        splits += [(words[:-n], " ".join(words[-n:])) for n in (2, 1) if len(words) > n]
        for stem, last in splits:
            for column in self._stems:
                if column.measure and (unit := column.measure.unit(last)):
                    yield "".join(stem), unit, column

    @cached_property
    def _stems(self) -> dict[Column, set[str]]:
        """By column with a measure, its names without their unit: `load` for `load_min`."""
        stems: dict[Column, set[str]] = {}
        for column in self.columns:
            for name in _names(column) if column.measure else ():
                words = _words(name)
                if column.measure and len(words) > 1 and column.measure.unit(words[-1]):
                    words.pop()
                endings = ("", "time", "duration") if column.measure is DURATION else ("",)
                stems.setdefault(column, set()).update("".join(words) + end for end in endings)
        return stems

    def _time(self, header: str) -> Match | None:
        """What happens, and a word for its date or its time of day: `Heure de livraison`."""
        return self._times.get("".join(_words(header)))

    @cached_property
    def _times(self) -> dict[str, Match]:
        parts: dict[str, Part] = dict.fromkeys(DATE_WORDS, "date")
        parts.update(dict.fromkeys(CLOCK_WORDS, "clock"))
        return {
            key: Match(column, Rank.LIKELY, part=part)
            for column in self.columns[::-1]
            if column.kind == "time"
            for stem in {re.sub("(date|time)$", "", squash(name)) for name in _names(column)}
            for word, part in parts.items()
            for key in (stem + word, word + stem)
        }


def without_remark(header: str) -> tuple[str, str]:
    """What stands before the brackets, and what stands in them."""
    bare, _, remark = unaccented(header).replace("[", "(").partition("(")
    return bare, remark.strip(" )]")


def _names(column: Column) -> list[str]:
    return [column.name, *column.synonyms.split(), *column.likely.split()]


def _words(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)
    return [word for word in re.findall(r"[^\W_]+", unaccented(spaced)) if word not in _LINKS]


def _own_unit(column: Column, header: str) -> str:
    """A header such as `Tonnes` is a unit by itself."""
    return (column.measure and column.measure.unit(squash(header))) or ""


def _part(column: Column, key: str) -> Part:
    if column.kind != "time" or key.endswith("datetime"):
        return ""
    return "date" if key.endswith("date") else "clock" if key.endswith("time") else ""
