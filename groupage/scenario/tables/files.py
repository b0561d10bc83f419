"""Get one table's cells out of a file of any kind."""

from functools import partial
from pathlib import Path

from groupage.scenario.problems import Unreadable, quoted
from groupage.scenario.tables import delimited
from groupage.scenario.tables.column import Schema
from groupage.scenario.tables.grid import Grid
from groupage.scenario.tables.header import known_headers
from groupage.scenario.tables.notation import Notation
from groupage.scenario.tables.spelling import one_of, squash
from groupage.scenario.tables.text import decode, load
from groupage.scenario.tables.workbook import Workbook, is_workbook


def read_grid(file: Path, schema: Schema, notation: Notation) -> Grid:
    content = load(file)
    if is_workbook(content):
        return sheet_grid(Workbook(str(file), content), schema)
    text = decode(content, notation.encoding)
    return delimited.split(str(file), text, partial(known_headers, schema, notation))


def sheet_grid(workbook: Workbook, schema: Schema) -> Grid:
    """Of a workbook that is to hold one table."""
    if sheet := find_sheet(workbook, schema.name):
        return workbook.grid(sheet)
    grids = {sheet: workbook.grid(sheet) for sheet in workbook.visible_sheets}
    fitting = [sheet for sheet, grid in grids.items() if schema.heads(grid)]
    if len(fitting) > 1:
        raise Unreadable(
            f"the {schema.name} could be on sheet {one_of(map(quoted, fitting))}; "
            f"rename the one that is meant to {schema.name!r}"
        )
    longest = max(grids.values(), key=lambda grid: len(grid.lines), default=Grid(workbook.name, []))
    return grids[fitting[0]] if fitting else longest


def find_sheet(workbook: Workbook, name: str) -> str | None:
    singular = squash(name).removesuffix("s")
    return next((s for s in workbook.sheets if squash(s).removesuffix("s") == singular), None)
