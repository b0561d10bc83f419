"""A table with its header found, its rows picked out and its conventions settled."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from statistics import mode
from typing import Final

from groupage.scenario.problems import Foreign, Problems, Unreadable, quoted
from groupage.scenario.tables import margins
from groupage.scenario.tables.column import Column, Schema
from groupage.scenario.tables.conventions import Uses
from groupage.scenario.tables.dates import joined, order_shown, parse_stamp
from groupage.scenario.tables.delimited import unguard
from groupage.scenario.tables.grid import Grid, StoredNumber
from groupage.scenario.tables.header import find_header
from groupage.scenario.tables.measures import DOUBTFUL
from groupage.scenario.tables.notation import Notation
from groupage.scenario.tables.numbers import readings, unit_in
from groupage.scenario.tables.row import Row
from groupage.scenario.tables.spelling import tidy
from groupage.scenario.tables.values import Values, check_value, not_a_number

_NOTHING: Final = frozenset({"-", "\u2013", "\u2014", "NULL"})
_NO_VALUE: Final = re.compile(r"n/a|n\.a\.|none|null", re.IGNORECASE)


class Table(Values):
    def __init__(
        self,
        grid: Grid,
        schema: Schema,
        notation: Notation,
        problems: Problems,
        *,
        sets_aside: bool = False,
    ) -> None:
        """With `sets_aside`, a row keeps its faults to itself, and they stop nothing."""
        header = find_header(grid, schema, problems, notation)
        super().__init__(grid.name, header, schema, notation, problems)
        self.grid, self.sets_aside = grid, sets_aside
        self.units_line: list[str] = []
        self._required = [
            column.name
            for column in schema.columns
            if column.required and not any(map(self.has, column.unless))
        ]
        self.rows = list(self._rows())
        for column in schema.columns:
            if sense := _sense(column, header.units.get(column.name, "")):
                self.sift(column.name, sense)
        uses = self._uses()
        self.settle(uses, grid.separator)
        self.units = {column.name: self._unit(column, texts) for column, texts in uses.items()}
        """By column, the unit that its header or its cells state, if any."""

    def sift(self, column: str, parse: Callable[[str], object]) -> None:
        """Ignore a tentative column if one of its values is of another kind altogether.

        So too if it holds numbers and all are out of range, as `x` and `y` in metres are.
        """
        first: dict[str, Row] = {}
        for row in self.rows if self._tentative(column) else ():
            if text := row.cells.get(column):
                first.setdefault(text, row)
        faults: list[tuple[Row, str]] = []
        for text, row in first.items():
            try:
                parse(text)
            except Foreign as fault:
                self.doubt(column, row, str(fault))
                return
            except Unreadable as fault:
                faults.append((row, str(fault)))
        if faults and len(faults) == len(first) and self.columns[column].kind == "number":
            self.doubt(column, *faults[0])

    def doubt(self, column: str, row: Row, fault_and_fix: str) -> None:
        """Ignore the column, if it is tentative, on the evidence of this row."""
        if self._tentative(column):
            row.warn(column, f"the whole column is ignored, because {fault_and_fix}")
            del self.header.positions[column]
            for each in self.rows:
                each.cells.pop(column, None)

    def _tentative(self, column: str) -> bool:
        return self.has(column) and column in self.header.tentative and not self.notation.exact

    def _uses(self) -> dict[Column, Uses]:
        found: dict[Column, Uses] = {}
        for name in self.header.positions:
            if self.columns[name].kind != "text":
                uses = found[self.columns[name]] = {}
                for row in self.rows:
                    text = row.cells.get(name)
                    if text and text not in uses and not isinstance(text, StoredNumber):
                        uses[text] = row.place(name)
        return found

    def _unit(self, column: Column, texts: Uses) -> str:
        if (measure := column.measure) is None:
            return ""
        heading = self.place(self.grid.lines[self.header.line][0], column.name)
        stated = {self.header.units[column.name]: heading}
        for text, place in texts.items():
            stated.setdefault(unit_in(text, measure), place)
        # Plain units could be any of the others.
        units = [unit for unit in stated if unit not in ("", "units")]
        for unit in units:
            if measure.converts and unit in DOUBTFUL:
                self.problems.warning(stated[unit], DOUBTFUL[unit])
            elif not measure.converts and unit != units[0]:
                self.problems.error(
                    stated[unit],
                    f"the column counts both {units[0]} and {unit}; "
                    "write all quantities and capacities in one unit",
                )
        return units[0] if units else ""

    def _rows(self) -> Iterator[Row]:
        header, titles = self.header, self.header.titles
        lines = self.grid.lines[header.line + 1 :]
        if lines and (units := margins.units_in(lines[0][1], header, self.columns)) is not None:
            header.units.update(units)
            self.units_line = lines.pop(0)[1]
        usual_length = mode(len(cells) for _, cells in self.grid.lines[header.line :])
        found = [
            (Row(self, position, self._named(cells), self.sets_aside), cells)
            for position, cells in lines
            if cells != titles and not margins.is_comment(cells)
        ]
        last = next((n for n in range(len(found))[::-1] if self._complete(found[n][0])), None)
        kept: list[Row] = []
        for n, (row, cells) in enumerate(found):
            if self._is_total(row, kept, last=n == last):
                self.problems.warning(row.place(), "this row of totals is ignored")
            elif last is not None and n > last and margins.is_footer(cells, found[last][1]):
                text = tidy(" ".join(filter(None, cells)))
                self.problems.warning(row.place(), f"the footer {quoted(text)} is ignored")
            else:
                self._check_width(row, cells, usual_length)
                if row.cells:
                    kept.append(row)
                    yield row

    def _is_total(self, row: Row, above: list[Row], *, last: bool) -> bool:
        if not self._complete(row):
            return margins.is_total(row.cells, self.columns, len(above))
        # `Total, 48` would pass for a vehicle and its capacity, so there the sums must be right.
        return (
            last
            and margins.is_total(row.cells, self.columns)
            and margins.adds_up(row.cells, self.columns, [one.cells for one in above])
        )

    def _complete(self, row: Row) -> bool:
        return all(name in row.cells for name in self._required)

    def _check_width(self, row: Row, cells: list[str], usual_length: int) -> None:
        titles, separator = self.header.titles, self.grid.separator
        beyond = "".join(cells[len(titles) :]).strip()
        if beyond and separator:
            row.reject_whole(
                "the row has more cells than the header; put quotation marks around a value "
                f"that contains {separator!r}"
            )
        elif beyond or any(c.strip() for c, title in zip(cells, titles, strict=False) if not title):
            self.problems.warning(row.place(), "a cell with no header above it is ignored")
        elif len(cells) > usual_length >= len(titles) and separator:
            doubt = f"the row has more {separator!r} than the others; check for a stray one"
            self.problems.warning(row.place(), doubt)

    def _named(self, cells: list[str]) -> dict[str, str]:
        named = {}
        for name, positions in self.header.positions.items():
            if positions[0] >= len(cells):
                continue
            text = cells[positions[0]]
            if not isinstance(text, StoredNumber):
                text = tidy(text)
                if text.startswith(("'", "=")) and self.grid.separator:
                    text = unguard(text)
            if len(positions) == 2 and positions[1] < len(cells):
                clock = cells[positions[1]]
                if tidy(clock) and tidy(clock) not in _NOTHING:
                    text = joined(text, clock)
            if text and (name in self._required or not self._is_nothing(name, text)):
                named[name] = text
        return named

    def _is_nothing(self, name: str, text: str) -> bool:
        column = self.columns[name]
        # In a column that is sure, `n/a` is an error: an unknown weight is not a weight of 0.
        is_value = column.kind != "text" or column.sense is not None
        lenient = is_value and name in self.header.tentative
        return text in _NOTHING or (lenient and bool(_NO_VALUE.fullmatch(text)))


def _sense(column: Column, unit: str) -> Callable[[str], object] | None:
    if column.kind == "number":
        return partial(_some_number, column, unit)
    return _some_time if column.kind == "time" else column.sense


def _some_number(column: Column, unit: str, text: str) -> None:
    values = readings(text, column.measure, unit).values()
    if not values:
        raise not_a_number(column, text)
    # Which reading of `1,500` is meant is not settled yet, so one that fits is enough.
    fitting = [value for value in values if column.least <= value <= column.most]
    check_value(column, text, min(fitting or values, key=lambda value: value % 1 > 0))


def _some_time(text: str) -> None:
    parse_stamp(text, "month-first" if order_shown(text) == "month-first" else "day-first")
