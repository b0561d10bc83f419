"""The orders that are left out for their faults, as a file to correct and feed back."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Final, NamedTuple

from groupage.ontology.errors import InputError
from groupage.scenario.columns import PROBLEM
from groupage.scenario.tables.delimited import guard, unguard
from groupage.scenario.tables.grid import StoredNumber
from groupage.scenario.tables.row import Row
from groupage.scenario.tables.table import Table
from groupage.scenario.writer import csv_text, writing

_MARK: Final = "\ufeff"
"""Excel takes a file for UTF-8 only if it begins with this."""


class BadRow(NamedTuple):
    problem: str
    cells: dict[tuple[str, int], str]
    """As they were typed, by title and by how many columns before have the same title."""
    units: dict[tuple[str, int], str]
    """The line of units below its table's header, if there is one."""
    separator: str


def bad_rows_of(table: Table, rows: Sequence[Row]) -> list[BadRow]:
    seen: Counter[str] = Counter()
    keys = []
    for title in table.header.titles:
        keys.append((title, seen[title]))
        seen[title] += 1
    lines, separator = dict(table.grid.lines), table.grid.separator or ","

    def by_title(cells: list[str]) -> dict[tuple[str, int], str]:
        # Cells beyond the header stay, so that a row which has slipped can be put right.
        beyond = [("", seen[""] + n) for n in range(len(cells) - len(keys))]
        padded = cells + [""] * (len(keys) - len(cells))
        named = zip(keys + beyond, padded, strict=True)
        return {key: cell for key, cell in named if key[0] != PROBLEM.name}

    units = by_title(table.units_line) if table.units_line else {}
    return [
        BadRow(
            f"row {row.position}, " + " | ".join(row.faults),
            by_title(lines[row.position]),
            units,
            separator,
        )
        for row in rows
    ]


def check_target(file: Path, inputs: Sequence[Path | None]) -> None:
    """Refuse to write over anything but an earlier list of bad rows that is not being read."""
    try:
        if not file.exists():
            return
        if any(source and source.exists() and file.samefile(source) for source in inputs):
            raise InputError(f"{file} is an input of this run. Name another file for the bad rows.")
        with file.open("rb") as stream:
            start = stream.read(100).decode(errors="ignore")
    except OSError as error:
        raise InputError(f"{file} cannot be written: {error.strerror}. Name another.") from None
    if not start.lstrip(f'{_MARK}"').startswith(PROBLEM.name):
        raise InputError(f"{file} is not a list of bad rows, and would be lost. Name another file.")


def write_bad_rows(rows: Sequence[BadRow], file: Path) -> None:
    keys = list(dict.fromkeys(key for row in rows for key in row.cells))
    lines = [[PROBLEM.name, *(guard(title) for title, _ in keys)]]
    if rows and rows[0].units:
        lines.append(["", *(guard(rows[0].units.get(key, "")) for key in keys)])
    lines += [[row.problem, *(_safe(row.cells.get(key, "")) for key in keys)] for row in rows]
    with writing(file):
        file.write_bytes((_MARK + csv_text(lines, rows[0].separator if rows else ",")).encode())


def _safe(cell: str) -> str:
    return cell if isinstance(cell, StoredNumber) else guard(unguard(cell.strip()))
