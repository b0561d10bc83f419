"""Read legs from a square table: origins down the side, and destinations along the top.

The corner cell, or a title above it, says whether the square holds minutes or km. A second square
below the first may hold the other.
"""

import re
from collections import Counter
from contextlib import suppress
from typing import Final

from groupage.ontology.scenario import Leg
from groupage.scenario.columns import LEGS
from groupage.scenario.legs import ListedLegs
from groupage.scenario.problems import Place, Problems, Unreadable, quoted
from groupage.scenario.tables.column import LINES_ABOVE, Column, Match, Rank
from groupage.scenario.tables.conventions import Uses
from groupage.scenario.tables.grid import Grid, Line, StoredNumber
from groupage.scenario.tables.header import Header, known_headers
from groupage.scenario.tables.margins import is_total_label
from groupage.scenario.tables.notation import Notation
from groupage.scenario.tables.spelling import Ids, fold, tidy
from groupage.scenario.tables.values import AlreadyReported, Values

_NO_LEG: Final = frozenset({"", "-", "\u2013", "\u2014", "x", "X", "n/a", "N/A", "NULL", "inf"})


def is_square(grid: Grid, notation: Notation) -> bool:
    top = grid.lines[:LINES_ABOVE]
    if any(known_headers(LEGS, notation, cells) >= len(LEGS.required) for _, cells in top):
        return False
    side = _side(grid)
    return any(_heads(cells, side) for _, cells in top)


def _side(grid: Grid) -> set[str]:
    return {fold(tidy(cells[0])) for _, cells in grid.lines} - {""}


def _heads(cells: list[str], side: set[str]) -> bool:
    """Whether the line has, among its first names, two that also stand down the side."""
    return len(side.intersection(fold(tidy(cell)) for cell in cells[1:6])) >= 2


class SquareTable:
    def __init__(self, grid: Grid, places: Ids, notation: Notation, problems: Problems) -> None:
        self._grid, self._places, self._notation, self._problems = grid, places, notation, problems

    def read_into(self, legs: ListedLegs, speed_kmh: float) -> None:
        """With no square of minutes, the times are those at `speed_kmh`."""
        errors = len(self._problems.errors)
        squares: dict[str, dict[str, dict[str, float]]] = {}
        for titles, lines in self._squares():
            match = self._measure(titles, lines[0])
            if match.column.name in squares:
                raise Unreadable(
                    f"a square of {match.column.name} stands above this one; "
                    "write minutes in the corner of one, and km in that of the other",
                    lines[0][0],
                )
            squares[match.column.name] = self._values(match, lines)
        km = squares.get("km", {})
        if "minutes" not in squares:
            self._problems.warning(
                Place(self._grid.name),
                f"the table has only distances, so times are those at {speed_kmh:g} km/h; "
                + self._notation.how_to_set("roads.speed_kmh", "another speed")
                + ", or add a square of minutes below it",
            )
        factor = 1 if "minutes" in squares else 60 / speed_kmh
        for origin, onward in squares.get("minutes", km).items():
            distances = km.get(origin, {})
            for destination, value in onward.items():
                legs.add(Leg(origin, destination, value * factor, distances.get(destination, 0)))
        if len(self._problems.errors) > errors:
            legs.unreadable()

    def _squares(self) -> list[tuple[list[str], list[Line]]]:
        """Each with the titles above it. Its first line is its header."""
        side = _side(self._grid)
        found: list[tuple[list[str], list[Line]]] = []
        titles: list[str] = []
        for line in self._grid.lines:
            cells = line[1]
            begins = cells[1:] == found[0][1][0][1][1:] if found else _heads(cells, side)
            is_place = self._places.known and self._places.matches(tidy(cells[0]))
            if begins and not (found and is_place):
                found.append((titles, [line]))
                titles = []
            elif found and not is_place and is_total_label(cells[0]):
                self._problems.warning(
                    Place(self._grid.name, line[0]), "this row of totals is ignored"
                )
            elif found and (is_place or any(map(str.isdigit, "".join(cells[1:])))):
                found[-1][1].append(line)
            else:
                titles.append(" ".join(cells).strip())
        return found

    def _measure(self, titles: list[str], header: Line) -> Match:
        for text in (header[1][0], *titles[::-1]):
            for words in (text, *re.findall(r"[^\W\d_]+", text)[::-1]):
                if (match := LEGS.match(words)) and match.column.kind == "number":
                    return match
        self._problems.warning(
            Place(self._grid.name, header[0]),
            "the square is read as minutes; to be sure of it, write minutes or km in its corner",
        )
        return Match(LEGS.spellings["minutes"], Rank.LIKELY)

    def _values(self, match: Match, lines: list[Line]) -> dict[str, dict[str, float]]:
        """By origin and destination."""
        (top, titles), *body = lines
        titles = self._without_other_columns(top, titles, body)
        ends = [self._place(title, top, title) if title.strip() else None for title in titles[1:]]
        numbers = self._numbers(match, titles, body)
        square: dict[str, dict[str, float]] = {}
        self._refuse_twins(top, ends)
        for row, (name, *cells) in body:
            if any(map(str.strip, cells[len(ends) :])):
                self._problems.error(
                    Place(self._grid.name, row),
                    "the row has more cells than the header; correct it",
                )
            if origin := self._place(name, row, titles[0]):
                self._refuse_twins(row, [*square, origin])
                square[origin] = {
                    end: value
                    for end, cell in zip(ends, cells, strict=False)
                    if end and end != origin and (value := numbers.get(cell)) is not None
                }
        self._mirror_triangle(square, top)
        return square

    def _without_other_columns(self, row: int, titles: list[str], body: list[Line]) -> list[str]:
        """The titles, with an empty one over each column of remarks or of totals."""
        kept = list(titles)
        for n, title in enumerate(map(tidy, titles[1:]), 1):
            if title and not self._places.matches(title):
                text = "".join(cell for _, cells in body for cell in cells[n : n + 1])
                if is_total_label(title) or not any(map(str.isdigit, text)):
                    doubt = f"this column is not used: {quoted(title)}"
                    self._problems.warn_once(Place(self._grid.name, row), doubt)
                    kept[n] = ""
        return kept

    def _numbers(self, match: Match, titles: list[str], body: list[Line]) -> dict[str, float]:
        column: Column = match.column
        cells: Uses = {}
        for row, line in body:
            for title, cell in zip(titles[1:], line[1:], strict=False):
                if cell not in cells and title:
                    cells[cell] = Place(self._grid.name, row, tidy(title))
        cells = {cell: place for cell, place in cells.items() if tidy(cell) not in _NO_LEG}
        header = Header(0, titles, units={column.name: match.unit})
        values = Values(self._grid.name, header, LEGS, self._notation, self._problems)
        typed = {cell: place for cell, place in cells.items() if not isinstance(cell, StoredNumber)}
        values.settle({column: typed}, self._grid.separator)
        numbers = {}
        for cell, place in cells.items():
            with self._problems.reading(place), suppress(AlreadyReported):
                numbers[cell] = values.number(column, cell)
        return numbers

    def _place(self, name: str, row: int, column: str) -> str | None:
        with self._problems.reading(Place(self._grid.name, row, tidy(column))):
            return self._places.resolve(tidy(name))
        return None

    def _refuse_twins(self, row: int, places: list[str | None]) -> None:
        for place, count in Counter(places).items():
            if place and count > 1:
                fault = f"{quoted(place)} is in the square twice; delete one"
                self._problems.error(Place(self._grid.name, row), fault)

    def _mirror_triangle(self, square: dict[str, dict[str, float]], row: int) -> None:
        """A table that never gives both directions means that they are alike."""
        if any(a in square.get(b, ()) for a, onward in square.items() for b in onward):
            return
        self._problems.warning(
            Place(self._grid.name, row), "half the square is empty, so each leg holds both ways"
        )
        for a, b, value in [(a, b, v) for a, onward in square.items() for b, v in onward.items()]:
            square.setdefault(b, {})[a] = value
