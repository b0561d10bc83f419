"""Read a file of legs, which may have millions of rows, or be a square table."""

import re
from array import array
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Final

from groupage.ontology.scenario import Leg
from groupage.scenario import limits
from groupage.scenario.columns import LEGS
from groupage.scenario.legs import ListedLegs, named
from groupage.scenario.problems import Place, Problems, Unreadable
from groupage.scenario.squares import SquareTable, is_square
from groupage.scenario.tables import delimited
from groupage.scenario.tables.files import sheet_grid
from groupage.scenario.tables.grid import Grid, Line, check_size, filled_lines
from groupage.scenario.tables.header import known_headers
from groupage.scenario.tables.notation import DecimalMark, Notation
from groupage.scenario.tables.numbers import readings
from groupage.scenario.tables.spelling import Ids
from groupage.scenario.tables.table import Table
from groupage.scenario.tables.text import decode, load
from groupage.scenario.tables.workbook import Workbook, is_workbook

_HEAD: Final = 500
"""The lines that are read like any table's, to learn how the rest are written."""
_REMEMBERED: Final = 200_000
_PLAIN: Final = {
    "point": re.compile(r"\d{1,5}(?:\.\d+)?", re.ASCII),
    "comma": re.compile(r"\d{1,5}(?:,\d+)?", re.ASCII),
}


class LegReader:
    def __init__(
        self, places: Ids, speed_kmh: float, notation: Notation, problems: Problems
    ) -> None:
        self.places, self._speed_kmh = places, speed_kmh
        self._notation, self._problems = notation, problems

    def file(self, file: Path, *, shared: bool) -> ListedLegs:
        legs = ListedLegs(shared=shared)
        with self._problems.reading(Place(str(file))):
            try:
                self._read_file(file, legs)
            except Unreadable:
                legs.unreadable()
                raise
        if shared and not legs:
            self._problems.warning(Place(str(file)), "the table is empty, so it is ignored")
        return legs

    def square(self, grid: Grid, legs: ListedLegs) -> None:
        table = SquareTable(grid, self.places, self._notation, self._problems)
        table.read_into(legs, self._speed_kmh)

    def _read_file(self, file: Path, legs: ListedLegs) -> None:
        content = load(file, limits.SHARED_LEGS_BYTES)
        rest: Iterator[Line] = iter(())
        if is_workbook(content):
            grid = sheet_grid(Workbook(str(file), content), LEGS)
        else:
            text = decode(content, self._notation.encoding)
            del content
            separator, text = delimited.separated(
                text, partial(known_headers, LEGS, self._notation)
            )
            rest = (line for line in delimited.lines_of(text, separator) if any(line[1]))
            grid = Grid(str(file), filled_lines(islice(rest, _HEAD)), separator)
        if is_square(grid, self._notation):
            grid.lines.extend(filled_lines(islice(rest, 2 * limits.COLUMNS)))
            self.square(grid, legs)
        elif grid.lines:
            self._read_rows(grid, rest, legs)
        _check_count(len(legs), legs.shared)

    def _read_rows(self, grid: Grid, rest: Iterator[Line], legs: ListedLegs) -> None:
        plain = _PlainRows(grid, self.places, self._notation)
        for line in rest:
            if not plain.take(*line):
                grid.lines.extend(filled_lines([line]))
                check_size(len(grid.lines), 0)
            elif len(plain.legs) > limits.OWN_LEGS:
                _check_count(len(plain.legs), legs.shared)
        table = Table(grid, LEGS, self._notation, self._problems)
        legs.read(table.rows, self.places)
        for position, leg in zip(plain.positions, plain.legs, strict=True):
            if not legs.add(leg):
                fault = f"duplicate leg {named((leg.origin, leg.destination))}; delete one"
                self._problems.error(table.place(position, "to"), fault)


class _PlainRows:
    """Takes the rows that hold no fault and no doubt, at a small part of a `Row`'s cost."""

    def __init__(self, head: Grid, places: Ids, notation: Notation) -> None:
        self.legs: list[Leg] = []
        self.positions = array("L")
        table = Table(head, LEGS, notation, Problems())
        at = {name: first for name, (first, *_) in table.header.positions.items()}
        self._width = len(table.header.titles) if table.has(*LEGS.required) else -1
        self._from, self._to, self._minutes = (at.get(name, 0) for name in LEGS.required)
        self._km = at.get("km")
        self._minutes_of, self._km_of = (_Numbers(table, name) for name in ("minutes", "km"))
        self._ids = _Resolved(places)

    def take(self, position: int, cells: list[str]) -> bool:
        if len(cells) != self._width:
            return False
        origin, destination = self._ids[cells[self._from]], self._ids[cells[self._to]]
        if origin is None or destination is None:
            return False
        if origin == destination:
            return True
        minutes = self._minutes_of[cells[self._minutes]]
        km = 0 if self._km is None else self._km_of[cells[self._km] or "0"]
        if minutes is None or km is None:
            return False
        self.legs.append(Leg(origin, destination, minutes, km))
        self.positions.append(position)
        return True


class _Resolved(dict[str, str | None]):
    def __init__(self, places: Ids) -> None:
        self._places = places

    def __missing__(self, text: str) -> str | None:
        matches = self._places.matches(delimited.unguard(text.strip()))
        id = self[text] = matches[0] if len(matches) == 1 else None
        return id


class _Numbers(dict[str, float | None]):
    """The value of each text in one column. None leaves the row to the table."""

    def __init__(self, table: Table, name: str) -> None:
        self._column, self._unit = table.columns[name], table.header.units.get(name, "")
        self._as_written = not self._column.measure or self._column.measure.worth(self._unit) == 1
        usual: DecimalMark | None = "point" if table.grid.separator == "," else None
        self._mark = table.marks.get(name) or usual

    def __missing__(self, text: str) -> float | None:
        value: float | None
        if self._as_written and self._mark and _PLAIN[self._mark].fullmatch(text):
            value = float(text.replace(",", "."))
        else:
            values = readings(text, self._column.measure, self._unit)
            distinct = set(values.values())
            value = distinct.pop() if len(distinct) == 1 else None
            if value is None and self._mark:
                value = values.get(self._mark)
            if value is not None and not self._column.least <= value <= self._column.most:
                value = None
        if len(self) < _REMEMBERED:
            self[text] = value
        return value


def _check_count(count: int, shared: bool) -> None:
    if count > limits.OWN_LEGS and not shared:
        raise Unreadable(
            f"a carrier's own table is sent to the platform, so it has a limit of "
            f"{limits.OWN_LEGS:,} legs; move the file beside orders.csv, where all carriers "
            "without a table share it, or delete it and give the places coordinates"
        )
    if count > limits.SHARED_LEGS:
        raise Unreadable(
            f"the table is longer than the limit of {limits.SHARED_LEGS:,} legs; "
            "delete the places that are not used, or delete it and give the places coordinates"
        )
