"""Split text into cells at commas, semicolons, tabs or bars."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Final

from groupage.scenario import limits
from groupage.scenario.problems import Unreadable
from groupage.scenario.tables.grid import Grid, Line, check_size, filled_lines

_SEPARATORS: Final = ",;\t|"
_HINT: Final = re.compile(r'\A"?sep=([^\r\n"\w ])[^\r\n]*', re.IGNORECASE)
_SAMPLE_LENGTH: Final = 100_000
_SAMPLE_LINES: Final = 60
# A spreadsheet may export every empty row that it has, and it has about a million.
_EMPTY_LINES: Final = 3 * limits.ROWS

_LOOKS_LIKE_FORMULA: Final = re.compile(r"'*(?:[=@]|[+-](?![\w.]*\Z))")
_GUARDED: Final = re.compile(r'="([^"]*)"')


class _OpenQuote(Unreadable):
    def __init__(self, row: int) -> None:
        super().__init__('a cell does not end; close its quotation mark (") or remove it', row)


def split(name: str, text: str, known_headers: Callable[[list[str]], int]) -> Grid:
    check_size(max(text.count("\n"), text.count("\r")) - _EMPTY_LINES, 0)
    separator, text = separated(text, known_headers)
    return Grid(name, filled_lines(lines_of(text, separator)), separator)


def separated(text: str, known_headers: Callable[[list[str]], int]) -> tuple[str, str]:
    """The separator under which some line has the most known headers, and the text to split."""
    if hint := _HINT.match(text):
        return hint[1], text[hint.end() :]
    sample = text[:_SAMPLE_LENGTH]
    fits = {mark: _fit(sample, mark, known_headers) for mark in _SEPARATORS}
    return max(fits, key=fits.__getitem__), text


def lines_of(text: str, separator: str) -> Iterator[Line]:
    done = 0
    try:
        for done, cells in _lines(text, separator, strict=True):
            yield done, cells
    except _OpenQuote:
        # A space after a closing quote does no harm, but a quote left open swallows rows.
        for number, cells in islice(_lines(text + "\n", separator, strict=False), done, None):
            if any("\n" in cell or "\r" in cell for cell in cells):
                raise _OpenQuote(number) from None
            yield number, cells


def guard(text: str) -> str:
    """The text in a form that a spreadsheet does not run as a formula."""
    return "'" + text if _LOOKS_LIKE_FORMULA.match(text) else text


def unguard(cell: str) -> str:
    """Undo `guard`, and the `="007"` by which exports keep leading zeros."""
    if cell.startswith("'") and _LOOKS_LIKE_FORMULA.match(cell):
        return cell[1:]
    return guarded[1] if (guarded := _GUARDED.fullmatch(cell)) else cell


def _fit(sample: str, separator: str, known_headers: Callable[[list[str]], int]) -> tuple[int, int]:
    best = (0, 0)
    with suppress(_OpenQuote):
        for _, cells in islice(_lines(sample, separator, strict=False), _SAMPLE_LINES):
            # A square table of distances has no known header, only a wide one.
            known = known_headers(cells[: limits.COLUMNS]) if len(cells) > 1 else 0
            if known > best[0] or best[1] <= 1:
                best = (known, len(cells))
    return best


def _pieces(text: str) -> Iterator[str]:
    """Whole lines at a time, since a stream over all the text takes four bytes a character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _SAMPLE_LENGTH) + 1 or len(text)
        yield text[start:end]
        start = end


def _lines(text: str, separator: str, *, strict: bool) -> Iterator[Line]:
    stream = chain.from_iterable(io.StringIO(piece, newline="") for piece in _pieces(text))
    number = 0
    try:
        for cells in csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=strict):
            number += 1
            yield number, cells
    except csv.Error:
        raise _OpenQuote(number + 1) from None
