"""Tables as an .xlsx file (ECMA-376). It can write text, numbers and times, and no formula.

A plan of 20,000 orders has about a million cells. XlsxWriter takes 12 s of CPU over that many,
which would come out of the time limit of the negotiation.
"""

import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from html import escape
from itertools import chain, count, islice
from operator import getitem
from pathlib import Path
from string import ascii_uppercase
from typing import Final, NamedTuple

from groupage.ontology.units import DAY, HOUR, MINUTE
from groupage.report import xlsx_parts as parts
from groupage.report.tables import Cell, Row, Table

# Excel's own limits. The rows are those below the header.
MOST_ROWS: Final = 1_048_575
_LONGEST_TEXT: Final = 32_767
_LONGEST_NAME: Final = 31
_BARRED_IN_NAMES: Final = re.compile(r"[\[\]:*?/\\\x00-\x1f\ufffe\uffff]")
_RESERVED_NAME: Final = "history"

# What XML cannot hold is written as _xHHHH_, and so text that looks like that is escaped too.
_BARRED_IN_TEXT: Final = re.compile(
    r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)"
)

_DAY_ZERO: Final = datetime(1899, 12, 30).toordinal()
_ROWS_AT_ONCE: Final = 1000
_ROWS_MEASURED: Final = 200
_WIDEST_COLUMN: Final = 50


class Sheet(NamedTuple):
    name: str
    """It is changed as far as Excel requires."""
    table: Table
    """Of 26 columns at most. Rows beyond Excel's limit go on in another sheet."""
    filtered: bool = False
    grouped: bool = False
    """A row whose first cell is filled is a heading for the rows below it."""


def write_xlsx(file: Path, sheets: Iterable[Sheet], category: str) -> None:
    names: list[str] = []
    texts: dict[str, int] = {}
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for sheet in sheets:
            for rows in _pages(sheet.table.rows):
                names.append(_free_name(sheet.name, names))
                pieces = _worksheet(sheet, rows, texts)
                with archive.open(parts.sheet_path(len(names)), "w") as part:
                    for first in range(0, len(pieces), _ROWS_AT_ONCE):
                        part.write("".join(pieces[first : first + _ROWS_AT_ONCE]).encode())
        for path, markup in parts.package(names, map(_markup, texts), category).items():
            archive.writestr(path, markup)


def has_category(file: Path, category: str) -> bool:
    """The category is a document property, which Excel keeps when it saves the file again."""
    try:
        with zipfile.ZipFile(file) as archive, archive.open(parts.PROPERTIES) as properties:
            return f"category>{escape(category)}<".encode() in properties.read(65_536)
    except (zipfile.BadZipFile, zlib.error, KeyError, RuntimeError):
        return False


def _pages(rows: Iterable[Row]) -> Iterator[Iterator[Row]]:
    """Each must be used up before the next is asked for."""
    remaining = iter(rows)
    yield islice(remaining, MOST_ROWS)
    for first in remaining:
        yield chain([first], islice(remaining, MOST_ROWS - 1))


def _worksheet(sheet: Sheet, rows: Iterator[Row], texts: dict[str, int]) -> list[str]:
    columns, measured = sheet.table.columns, list(islice(rows, _ROWS_MEASURED))
    header, heading, plain = (
        [_Cells(column, style, texts) for column in ascii_uppercase]
        for style in (parts.HEADER, parts.HEADING, parts.PLAIN)
    )
    lines = [_row(1, columns, header)]
    for number, row in enumerate(chain(measured, rows), start=2):
        lines.append(_row(number, row, heading if sheet.grouped and row[0] is not None else plain))
    cells = f"A1:{ascii_uppercase[len(columns) - 1]}{len(lines)}"
    before, after = parts.worksheet(cells, _widths([columns, *measured]), filtered=sheet.filtered)
    return [before, *lines, after]


class _Cells(dict[Cell, str]):
    """The markup of each cell of one column, worked out once. # stands for the row's number."""

    def __init__(self, column: str, style: parts.Style, texts: dict[str, int]) -> None:
        self._number, self._time, self._text = (f'<c r="{column}#" s="{s}"' for s in style)
        self._texts = texts
        self[None] = self[""] = f"{self._number}/>" if style is parts.HEADING else ""

    def __missing__(self, cell: Cell) -> str:
        if isinstance(cell, str):
            markup = f'{self._text} t="s"><v>{self._texts.setdefault(cell, len(self._texts))}'
        elif isinstance(cell, datetime):
            # Excel counts days on the wall clock, and knows no zones.
            clock = cell.hour * HOUR + cell.minute * MINUTE + cell.second
            markup = f"{self._time}><v>{((cell.toordinal() - _DAY_ZERO) * DAY + clock) / DAY}"
        else:
            markup = f"{self._number}><v>{cell}"
        self[cell] = markup = f"{markup}</v></c>"
        return markup


def _row(number: int, row: Row, columns: Sequence[_Cells]) -> str:
    return f'<row r="#">{"".join(map(getitem, columns, row))}</row>'.replace("#", str(number))


def _markup(text: str) -> str:
    if (
        not (text.isascii() and len(text) < _LONGEST_TEXT)
        and (start := _cut(text, _LONGEST_TEXT - 1)) != text
    ):
        text = f"{start}…"
    return escape(_BARRED_IN_TEXT.sub(lambda found: f"_x{ord(found[0]):04X}_", text), quote=False)


def _free_name(wanted: str, names: Iterable[str]) -> str:
    taken = {_RESERVED_NAME, *map(str.casefold, names)}
    allowed = _BARRED_IN_NAMES.sub("_", wanted).replace("'", "\N{RIGHT SINGLE QUOTATION MARK}")
    suffixes = chain([""], (f" ({n})" for n in count(2)))
    candidates = (_cut(allowed, _LONGEST_NAME - len(suffix)) + suffix for suffix in suffixes)
    return next(name for name in candidates if name.casefold() not in taken)


def _cut(text: str, length: int) -> str:
    """Excel measures text in UTF-16 code units."""
    return text.encode("utf-16-le", "replace")[: 2 * length].decode("utf-16-le", "ignore")


def _widths(rows: Sequence[Row]) -> list[int]:
    longest = [0] * len(rows[0])
    for row in rows:
        for column, cell in enumerate(row):
            shown = parts.TIME_FORMAT if isinstance(cell, datetime) else str(cell or "")
            longest[column] = max(longest[column], len(shown))
    return [min(_WIDEST_COLUMN, length + 4) for length in longest]
