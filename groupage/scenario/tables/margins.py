"""Tell the lines around a table's data from the data: units, comments, totals and footers."""

import re
from collections.abc import Mapping, Sequence
from math import isclose
from typing import Final, get_args

from groupage.scenario.tables.column import Column
from groupage.scenario.tables.header import Header
from groupage.scenario.tables.notation import DecimalMark
from groupage.scenario.tables.numbers import readings
from groupage.scenario.tables.spelling import squash, unaccented

_TOTAL: Final = re.compile(
    r"\W*(?:grand ?|sub ?|sous-|gesamt|zwischen|eind)?"
    r"(?:totals?|totaal|totale|totaux|sum|summe|somme|suma|som|gesamt)\b"
)
_END: Final = re.compile(r"[\W_]*(?:eof|end|ende|fin|einde)?[\W_]*")
_USUAL_UNITS: Final = frozenset({"kg", "m3", "km", "min", "eur", "usd", "pallets", "pcs", "teu"})
_FOOTER_CELLS: Final = 3


def units_in(
    cells: list[str], header: Header, columns: Mapping[str, Column]
) -> dict[str, str] | None:
    """By column, if this line holds nothing but units, each under a column of numbers."""
    by_position = {positions[0]: columns[name] for name, positions in header.positions.items()}
    units = {}
    for position, cell in enumerate(cells):
        if not squash(cell):
            continue
        column = by_position.get(position)
        if column is None or column.kind != "number":
            return None
        if unit := column.measure and column.measure.unit(unaccented(cell)):
            units[column.name] = unit
        elif squash(cell) not in _USUAL_UNITS:
            return None
    return units if len(by_position) > 1 else None


def is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(("# ", "```")) and not any(cells[1:])


def is_total(
    named: Mapping[str, str], columns: Mapping[str, Column], above: int | None = None
) -> bool:
    """Whether a row holds only sums, under a label or none. `above` counts the rows before it."""
    words = [text for name, text in named.items() if not _is_sum(columns[name], text)]
    if not words:
        return bool(named)
    label, *others = words
    if not is_total_label(label):
        return not others and label == str(above) and len(named) > 1
    return not any(map(str.isalpha, "".join(others)))


def adds_up(
    named: Mapping[str, str], columns: Mapping[str, Column], above: Sequence[Mapping[str, str]]
) -> bool:
    """Whether the row has numbers, and each is the sum of two or more above it."""
    sums = [name for name, text in named.items() if _is_sum(columns[name], text)]

    def total(rows: Sequence[Mapping[str, str]], name: str, mark: DecimalMark) -> float:
        texts = (row.get(name, "") for row in rows)
        return sum(readings(text, columns[name].measure).get(mark, 0) for text in texts)

    return (
        len(above) > 1
        and bool(sums)
        and any(
            all(isclose(total(above, n, mark), total([named], n, mark), rel_tol=1e-3) for n in sums)
            and any(total([named], name, mark) for name in sums)
            for mark in get_args(DecimalMark)
        )
    )


def is_total_label(text: str) -> bool:
    return bool(_TOTAL.match(unaccented(text)))


def is_footer(cells: list[str], above: Sequence[str]) -> bool:
    """Whether an incomplete line below the data is prose. `above` is the last row of data."""
    filled = [(position, cell.strip()) for position, cell in enumerate(cells) if cell.strip()]
    position, first = filled[0]
    if position < len(above) and _shape(first) == _shape(above[position].strip()):
        return False
    prose = " " in first or ":" in first or _END.fullmatch(unaccented(first))
    return len(filled) <= _FOOTER_CELLS and bool(prose)


def _is_sum(column: Column, text: str) -> bool:
    return column.kind == "number" and bool(readings(text, column.measure))


def _shape(text: str) -> str:
    """The same for `Truck 9` and `Truck 10`."""
    return re.sub(r"\d+", "0", text)
