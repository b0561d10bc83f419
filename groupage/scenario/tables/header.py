"""Find a table's header, and tell which of its cells heads which column."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Final, Literal, NamedTuple

from groupage.scenario import limits
from groupage.scenario.problems import Place, Problems, Unreadable, quoted
from groupage.scenario.tables.grid import Grid
from groupage.scenario.tables.spelling import fold, nearest, one_of, squash, tidy

_LINES_ABOVE: Final = 50


@dataclass(frozen=True)
class Column:
    name: str
    synonyms: str = ""
    """Separated by spaces. Case, accents and punctuation do not count in a header."""
    kind: Literal["text", "number", "time"] = "text"
    required: bool = False
    unit: str = ""
    """A pattern for the unit that may be typed beside a number."""
    least: float = 0
    most: float = limits.LARGEST_AMOUNT
    vague: str = ""
    """Headers that mean this column only if no other does: `pickup` is a place or a time."""
    newer: bool = False
    """The first release ignored it, so a file may use its name for something else."""
    sense: Callable[[str], object] | None = None
    """For a text: raises `Foreign` if that is no value of this column."""
    borrows: str = ""
    """The column whose header means this one, if this one has none."""


@dataclass(frozen=True)
class Schema:
    name: str
    columns: tuple[Column, ...]

    @cached_property
    def spellings(self) -> dict[str, Column]:
        return {
            squash(spelling): column
            for column in self.columns
            for spelling in (column.name, *column.synonyms.split())
        }

    @cached_property
    def vague(self) -> set[str]:
        return {word for column in self.columns for word in column.vague.split()}

    @cached_property
    def required(self) -> list[str]:
        return [column.name for column in self.columns if column.required]

    def column_headed(self, header: str) -> Column | None:
        if len(header) > limits.TEXT_LENGTH:
            return None
        if column := self.spellings.get(squash(header)):
            return column
        # `Quantity (pallets)` is the quantity, but `Weight (lb)` and `Ready (UTC)` change a value.
        bare, remark = _without_remark(header)
        column = self.spellings.get(squash(bare))
        if column is None or column.kind == "time":
            return None
        return column if not column.unit or re.fullmatch(column.unit, remark) else None

    def known_headers(self, cells: list[str]) -> int:
        titles = [cell for cell in cells if 0 < len(cell) <= limits.TEXT_LENGTH]
        columns = {self.column_headed(title) for title in titles} - {None}
        return len(columns) + len(self.vague.intersection(map(squash, titles)))

    def heads(self, grid: Grid) -> bool:
        """Whether the grid looks like this table."""
        known = (self.known_headers(cells) for _, cells in grid.lines[:_LINES_ABOVE])
        return max(known, default=0) >= len(self.required)


class Header(NamedTuple):
    line: int
    """Its index among the grid's lines."""
    titles: list[str]
    positions: dict[str, tuple[int, ...]]
    """By column. A time has two when its date and its time of day stand apart."""


def find_header(grid: Grid, schema: Schema, problems: Problems) -> Header:
    known = [schema.known_headers(cells) for _, cells in grid.lines[:_LINES_ABOVE]]
    if not any(known):
        fault = "no row has the names of the columns" if known else "the table is empty"
        raise Unreadable(
            f"{fault}; begin it with a header that has {', '.join(schema.required)}",
            row=grid.lines[0][0] if known else 1,
        )
    index = known.index(max(known))
    row, cells = grid.lines[index]
    titles = [tidy(cell) for cell in cells]
    claims: dict[Column | None, list[int]] = {}
    for position, title in enumerate(titles):
        if title:
            claims.setdefault(schema.column_headed(title), []).append(position)
    for column in schema.columns:
        lender = schema.spellings.get(squash(column.borrows))
        if lender and lender in claims and column not in claims:
            claims[column] = claims.pop(lender)
        spare = [p for p in claims.get(None, ()) if squash(titles[p]) in column.vague.split()]
        if spare and column not in claims:
            claims[column] = spare
            claims[None] = [position for position in claims[None] if position not in spare]
    positions = {
        column.name: _settle(column, rivals, titles, Place(grid.name, row), problems)
        for column, rivals in claims.items()
        if column
    }
    ignored = [titles[position] for position in claims.get(None, ())]
    _report_absent(schema, positions, ignored, Place(grid.name, row), problems)
    return Header(index, titles, positions)


def _without_remark(header: str) -> tuple[str, str]:
    """What stands before the brackets, and what stands in them."""
    bare, _, remark = fold(header).replace("[", "(").partition("(")
    return bare, remark.strip(" )]")


def _settle(
    column: Column, rivals: list[int], titles: list[str], place: Place, problems: Problems
) -> tuple[int, ...]:
    """Choose among the headers that could all mean one column."""
    if len(rivals) == 1:
        return (rivals[0],)
    keys = {position: squash(titles[position]) for position in rivals}
    clocks = [position for position in rivals if keys[position].endswith("time")]
    days = [position for position in rivals if keys[position].endswith("date")]
    proper = [position for position in rivals if keys[position] == squash(column.name)]
    if column.kind == "time" and len(rivals) == 2:
        day, clock = days or proper, clocks or proper
        stems = {re.sub("(date|time)$", "", key) for key in keys.values()}
        if len(day) == len(clock) == len(stems) == 1 and day != clock:
            return (*day, *clock)
    chosen, *others = sorted(rivals, key=lambda position: position not in proper)
    for other in others:
        here = place._replace(column=titles[other])
        if len(proper) == 1 or column.newer:
            problems.warning(here, f"ignored, since {quoted(titles[chosen])} is there too")
        else:
            problems.error(
                here,
                f"this column and {quoted(titles[chosen])} both mean {column.name!r}; "
                "rename or delete the one that is not meant",
            )
    return (chosen,)


def _report_absent(
    schema: Schema,
    present: dict[str, tuple[int, ...]],
    ignored: list[str],
    place: Place,
    problems: Problems,
) -> None:
    lookalikes = dict(_lookalikes(schema, present, ignored))
    for column in schema.columns:
        if column.name in present:
            continue
        suspects = [title for title, meant in lookalikes.items() if meant is column]
        if column.required:
            fix = (
                f"if {one_of(map(quoted, suspects))} is meant, rename it" if suspects else "add it"
            )
            problems.error(
                place._replace(column=column.name), f"this required column is missing; {fix}"
            )
            continue
        for title in suspects:
            unit = " Convert its values first." if column.unit and _without_remark(title)[1] else ""
            problems.warning(
                place._replace(column=title),
                f"unknown column, so it is ignored; did you mean {column.name!r}?{unit}",
            )


def _lookalikes(
    schema: Schema, present: dict[str, tuple[int, ...]], ignored: list[str]
) -> Iterator[tuple[str, Column]]:
    absent = {key: column for key, column in schema.spellings.items() if column.name not in present}
    for title in ignored:
        key = squash(title)
        # Two swapped letters are a large part of a short name: `form`, `deu`.
        swapped = (name for name in absent if sorted(name) == sorted(key))
        name = next(swapped, None) or nearest(_without_remark(title)[0], absent, likeness=0.78)
        if name:
            yield title, absent[name]
