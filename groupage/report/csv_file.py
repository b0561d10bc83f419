"""A table as a CSV file that is safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache
from operator import getitem
from pathlib import Path
from typing import Final, TextIO

from groupage.report.tables import Cell, Table

# Without the byte order mark, Excel reads UTF-8 as a legacy code page.
_ENCODING: Final = "utf-8-sig"

# Where the list separator is a semicolon, Excel starts a new cell at one, even inside quotes.
_FORMULA_START: Final = re.compile(r'(?:^|(?<=[;\t\r\n]))(?=[\s"]*[-=+@\uff0d\uff1d\uff0b\uff20])')


def write_csv(file: Path, table: Table) -> None:
    with file.open("w", encoding=_ENCODING, newline="") as lines:
        _write(lines, table)


def csv_bytes(table: Table) -> bytes:
    _write(lines := io.StringIO(newline=""), table)
    return lines.getvalue().encode(_ENCODING)


def starts_with(file: Path, columns: Sequence[str]) -> bool:
    header = ",".join(columns).encode(_ENCODING)
    with file.open("rb") as existing:
        return existing.read(len(header)) == header


@lru_cache(maxsize=1 << 16)
def as_text(text: str) -> str:
    """With an apostrophe wherever a spreadsheet might begin a formula."""
    return _FORMULA_START.sub("'", text)


def _write(lines: TextIO, table: Table) -> None:
    writer, columns = csv.writer(lines), [_Fields() for _ in table.columns]
    writer.writerow(table.columns)
    writer.writerows([*map(getitem, columns, row)] for row in table.rows)


class _Fields(dict[Cell, str]):
    """The text of each cell of one column, worked out once, since most of them recur."""

    def __missing__(self, cell: Cell) -> str:
        if isinstance(cell, datetime):
            return _as_iso(cell, cell.tzinfo, cell.fold)
        text = as_text(cell) if isinstance(cell, str) else "" if cell is None else str(cell)
        self[cell] = text
        return text


@lru_cache(maxsize=1 << 16)
def _as_iso(moment: datetime, *_: object) -> str:
    """The zone and the fold are part of the key, as times that differ in them can compare equal."""
    return moment.isoformat()
