"""One row of a table: it gives typed values and reports its own faults."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Final, TypeVar

from groupage.ontology.units import MINUTE, Moment, Seconds
from groupage.scenario import limits
from groupage.scenario.problems import Place, Unreadable, quoted
from groupage.scenario.tables.moments import means_no_limit
from groupage.scenario.tables.spelling import fold
from groupage.scenario.tables.values import AlreadyReported, Values

Value = TypeVar("Value")

_FORMULA_ERROR: Final = re.compile(r"#[A-Z]{3,}[!?]|#DIV/0!|#N/A|#NV|#{3,}")


class Row:
    """A value is None if its cell is empty or at fault. Faults are reported as they are met."""

    __slots__ = ("_faulty", "_sets_aside", "cells", "faults", "position", "table")

    def __init__(
        self, table: Values, position: int, cells: dict[str, str], sets_aside: bool = False
    ) -> None:
        """With `sets_aside`, its faults go to `faults` and are no errors."""
        self.table, self.position, self.cells = table, position, cells
        self.faults: tuple[str, ...] = ()
        self._faulty: tuple[str, ...] = ()
        self._sets_aside = sets_aside

    def read(self, column: str, parse: Callable[[str], Value | None]) -> Value | None:
        text = self.cells.get(column)
        if (text is None and not self._required(column)) or column in self._faulty:
            return None
        try:
            if text is None:
                raise self._missing(column)
            if text[0] == "#" and _FORMULA_ERROR.fullmatch(text):
                raise Unreadable(
                    f"the cell shows {text} in place of a value; "
                    "correct its formula in a spreadsheet program and save the file"
                )
            return parse(text)
        except Unreadable as fault:
            self.reject(column, str(fault))
        except AlreadyReported:
            self._faulty += (column,)
        return None

    def text(self, column: str) -> str | None:
        return self.read(column, short_text)

    def note(self, column: str) -> str:
        """Free text for people to read, which may be longer than a name."""
        text = str(self.cells.get(column, ""))
        if len(text) > limits.NOTE_LENGTH:
            self.warn(column, f"only the first {limits.NOTE_LENGTH:,} characters are kept")
        return text[: limits.NOTE_LENGTH]

    def whole_number(self, column: str) -> int | None:
        value = self.number(column)
        return None if value is None else int(value)

    def number(self, column: str) -> float | None:
        stated = self.table.columns[column]
        if column not in self.cells and not stated.required:
            return None
        return self.read(column, partial(self.table.number, stated))

    def duration(self, column: str) -> Seconds | None:
        """Of a column in minutes."""
        minutes = self.number(column)
        return None if minutes is None else round(minutes * MINUTE)

    def moment(self, column: str, *, end_of_day: bool = False) -> Moment | None:
        return self.read(column, lambda text: self.table.moment(text, end_of_day))

    def limit(self, column: str, *, upper: bool) -> Moment | None:
        """A time that bounds another. None also for a date that stands for no limit at all."""
        stamp = self.read(column, self.table.stamp)
        if stamp and means_no_limit(stamp, upper=upper):
            return None
        return self.moment(column, end_of_day=upper)

    def sound(self, *columns: str) -> bool:
        """Whether no fault was met in these columns; with none given, in any."""
        return (
            not any(column in self._faulty for column in columns) if columns else not self._faulty
        )

    def place(self, column: str = "") -> Place:
        return self.table.place(self.position, column)

    def reject(self, column: str, fault_and_fix: str) -> None:
        self._faulty += (column,)
        self._report(self.place(column), fault_and_fix)

    def reject_whole(self, fault_and_fix: str) -> None:
        """Its cells have slipped, so whatever else they seem to say is noise."""
        self._faulty = tuple(name for name in self.table.columns if name != "id")
        self._report(self.place(), fault_and_fix)

    def warn(self, column: str, doubt: str) -> None:
        self.table.problems.warning(self.place(column), doubt)

    def _report(self, place: Place, fault_and_fix: str) -> None:
        if self._sets_aside:
            self.faults += (f"{place.column}: {fault_and_fix}" if place.column else fault_and_fix,)
        else:
            self.table.problems.error(place, fault_and_fix)

    def _required(self, column: str) -> bool:
        stated = self.table.columns[column]
        return stated.required and self.cells.keys().isdisjoint(stated.unless)

    def _missing(self, column: str) -> Exception:
        if any(map(self.table.has, (column, *self.table.columns[column].unless))):
            return Unreadable("the cell is empty; fill it in, or delete the row")
        return AlreadyReported()


def short_text(text: str) -> str:
    if len(text) > limits.TEXT_LENGTH:
        raise Unreadable(
            f"the text is longer than the limit of {limits.TEXT_LENGTH} characters; shorten it"
        )
    return str(text)


def with_ids(rows: list[Row]) -> Iterator[tuple[Row, str]]:
    """Each row and its id. A row whose id is missing or taken comes with an empty one."""
    taken: dict[str, int] = {}
    alike: dict[str, str] = {}
    for row in rows:
        id = row.text("id") or ""
        if id in taken:
            row.reject(
                "id", f"duplicate id {quoted(id)}, as in row {taken[id]}; give each row its own id"
            )
            id = ""
        elif id:
            taken[id] = row.position
            if (twin := alike.setdefault(fold(id), id)) != id:
                row.warn(
                    "id",
                    f"{quoted(id)} and {quoted(twin)} in row {taken[twin]} look alike but count "
                    "as two; if they are duplicates, delete one",
                )
        yield row, id
