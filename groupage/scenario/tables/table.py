"""A table with its header found, its rows picked out and its conventions settled."""

import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from statistics import mode
from typing import Final

from groupage.ontology.units import Moment
from groupage.scenario.problems import Foreign, Place, Problems, Unreadable, quoted
from groupage.scenario.tables.conventions import Uses, settle_date_order, settle_numbers
from groupage.scenario.tables.dates import Stamp, order_shown, parse_stamp
from groupage.scenario.tables.delimited import unguard
from groupage.scenario.tables.grid import Grid, StoredNumber
from groupage.scenario.tables.header import Column, Schema, find_header
from groupage.scenario.tables.moments import moment_of
from groupage.scenario.tables.notation import Notation
from groupage.scenario.tables.numbers import plain, readings
from groupage.scenario.tables.row import AlreadyReported, Row
from groupage.scenario.tables.spelling import squash, tidy

_NOTHING: Final = frozenset({"-", "\u2013", "\u2014", "NULL"})
_TOTALS: Final = frozenset({"total", "totals", "subtotal", "grandtotal", "sum", "summe", "gesamt"})
_UNITS: Final = frozenset({"", "kg", "m3", "km", "min", "eur", "usd", "pallets", "pcs", "teu"})


class Table:
    def __init__(self, grid: Grid, schema: Schema, notation: Notation, problems: Problems) -> None:
        self.name, self.notation, self.problems = grid.name, notation, problems
        self.columns = {column.name: column for column in schema.columns}
        self.header = find_header(grid, schema, problems)
        self._separator = grid.separator
        self._required = schema.required
        self.rows = list(self._rows(grid))
        for column in schema.columns:
            if sense := self._sense(column):
                self.sift(column.name, sense)
        self._numbers = settle_numbers(self._uses("number"), grid.separator, notation, problems)
        self._date_order = settle_date_order(self._uses("time"), notation, problems)
        self.moment = cache(self._moment)

    def place(self, row: int, column: str) -> Place:
        """The column goes by the header that the user gave it."""
        positions = self.header.positions.get(column)
        return Place(self.name, row, self.header.titles[positions[0]] if positions else column)

    def has(self, *columns: str) -> bool:
        return all(column in self.header.positions for column in columns)

    def sift(self, column: str, parse: Callable[[str], object]) -> None:
        """Ignore a tentative column if one of its values is of another kind altogether."""
        if not self._tentative(column):
            return
        seen = set()
        for row in self.rows:
            if (text := row.cells.get(column)) and text not in seen:
                seen.add(text)
                try:
                    parse(text)
                except Foreign as fault:
                    self.doubt(column, row, str(fault))
                    return
                except Unreadable:
                    continue

    def doubt(self, column: str, row: Row, fault_and_fix: str) -> None:
        """Ignore the column, if it is tentative, on the evidence of this row."""
        if self._tentative(column):
            row.warn(column, f"the whole column is ignored, because {fault_and_fix}")
            del self.header.positions[column]
            for each in self.rows:
                each.cells.pop(column, None)

    def _tentative(self, column: str) -> bool:
        """Whether the column is there, but may mean something else than its header suggests."""
        return self.has(column) and self.columns[column].newer and not self.notation.exact

    def _sense(self, column: Column) -> Callable[[str], object] | None:
        if column.kind == "number":
            return partial(_some_number, column)
        return _some_time if column.kind == "time" else column.sense

    def number(self, column: Column, text: str) -> float:
        known = self._numbers[column.name]
        if not isinstance(text, StoredNumber) and text not in known:
            raise _not_a_number(text)
        value = float(text) if isinstance(text, StoredNumber) else known[text]
        if value is None:
            raise AlreadyReported
        if not column.least <= value <= column.most:
            raise _out_of_range(column, text, value)
        return value

    def stamp(self, text: str) -> Stamp:
        if self._date_order is None and order_shown(text):
            raise AlreadyReported
        return parse_stamp(text, self._date_order or "day-first")

    def _moment(self, text: str, end_of_day: bool) -> Moment:
        return moment_of(self.stamp(text), self.notation, end_of_day=end_of_day)

    def _uses(self, kind: str) -> dict[Column, Uses]:
        found: dict[Column, Uses] = {}
        for name in self.header.positions:
            if self.columns[name].kind == kind:
                uses = found[self.columns[name]] = {}
                for row in self.rows:
                    text = row.cells.get(name)
                    if text and text not in uses and not isinstance(text, StoredNumber):
                        uses[text] = row.place(name)
        return found

    def _rows(self, grid: Grid) -> Iterator[Row]:
        titles = self.header.titles
        untitled = [position for position, title in enumerate(titles) if not title]
        usual_length = mode(len(cells) for _, cells in grid.lines[self.header.line :])
        for n, (position, cells) in enumerate(grid.lines[self.header.line + 1 :]):
            if cells == titles or (n == 0 and self._is_units(cells)) or self._is_comment(cells):
                continue
            row = Row(self, position, self._named(cells))
            beyond = "".join(cells[len(titles) :]).strip()
            if beyond and self._separator:
                row.reject_whole(
                    "the row has more cells than the header; put quotation marks around a value "
                    f"that contains {self._separator!r}"
                )
            elif beyond or any(cells[p].strip() for p in untitled if p < len(cells)):
                self.problems.warning(row.place(), "a cell with no header above it is ignored")
            elif len(cells) > usual_length >= len(titles) and self._separator:
                doubt = (
                    f"the row has more {self._separator!r} than the others; check for a stray one"
                )
                self.problems.warning(row.place(), doubt)
            if self._is_total(row, cells):
                self.problems.warning(row.place(), "this row of totals is ignored")
            elif row.cells:
                yield row

    def _named(self, cells: list[str]) -> dict[str, str]:
        named = {}
        for name, positions in self.header.positions.items():
            if positions[0] >= len(cells):
                continue
            text = cells[positions[0]]
            if not isinstance(text, StoredNumber):
                text = tidy(text)
                if text.startswith(("'", "=")) and self._separator:
                    text = unguard(text)
            if len(positions) == 2 and (clock := tidy("".join(cells[positions[1] :][:1]))):
                text = f"{re.sub(r'[ T]0?0:00(:00)?$', '', text)} {clock}".strip()
            if text and (text not in _NOTHING or name in self._required):
                named[name] = text
        return named

    def _is_units(self, cells: list[str]) -> bool:
        return len(self.header.positions) > 1 and all(
            squash(cell) in _UNITS and (not squash(cell) or self._is_number_column(position))
            for position, cell in enumerate(cells)
        )

    def _is_number_column(self, position: int) -> bool:
        return any(
            position in positions and self.columns[name].kind == "number"
            for name, positions in self.header.positions.items()
        )

    def _is_comment(self, cells: list[str]) -> bool:
        return cells[0].startswith(("# ", "```")) and not any(cells[1:])

    def _is_total(self, row: Row, cells: list[str]) -> bool:
        if all(name in row.cells for name in self._required):
            return False
        label, *sums = (cell for cell in cells if cell.strip())
        return squash(label) in _TOTALS and not any(map(str.isalpha, "".join(sums)))


def _some_number(column: Column, text: str) -> None:
    if not readings(text, column.unit):
        raise _not_a_number(text)


def _some_time(text: str) -> None:
    parse_stamp(text, "month-first" if order_shown(text) == "month-first" else "day-first")


def _not_a_number(text: str) -> Foreign:
    return Foreign(f"{quoted(text)} is not a number; write digits only, like 12 or 12.5")


def _out_of_range(column: Column, text: str, value: float) -> Unreadable:
    if column.least >= 0 and value <= 0:
        fault = "negative" if value else "zero"
        fix = "more than 0" if column.least else "0 or more"
        empty = "" if column.required else ", or leave the cell empty"
        return Unreadable(f"{quoted(text)} is {fault}; write {fix}{empty}")
    return Unreadable(
        f"{quoted(text)} is outside the limits; "
        f"write a number from {plain(column.least)} to {column.most:,.0f}"
    )
