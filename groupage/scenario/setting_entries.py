"""Find the settings in scenario.toml, or on the settings sheet of a workbook."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from groupage.scenario.problems import Place, Problems, Unreadable, quoted
from groupage.scenario.sources import SETTINGS_FILE, SETTINGS_SHEET, entries
from groupage.scenario.tables.files import find_sheet
from groupage.scenario.tables.spelling import fold, nearest, tidy
from groupage.scenario.tables.text import decode, load
from groupage.scenario.tables.workbook import Workbook


class Entry(NamedTuple):
    key: str
    value: object
    place: Place


def entries_in_folder(folder: Path, problems: Problems) -> list[Entry]:
    with problems.reading(Place(str(folder))):
        for file in entries(folder):
            if file.name.lower() == SETTINGS_FILE:
                with problems.reading(Place(str(file))):
                    return _toml_entries(file)
            elif ".toml" in file.name.lower() and nearest(file.name, [SETTINGS_FILE], 0.85):
                problems.warning(
                    Place(str(file)), f"the file is ignored; did you mean {SETTINGS_FILE}?"
                )
    return []


def entries_in_workbook(workbook: Workbook, problems: Problems) -> list[Entry]:
    """A setting a row: its name, then its value. Each list of `keep_apart` has its own row."""
    found = []
    sheet = find_sheet(workbook, SETTINGS_SHEET) or find_sheet(workbook, "scenario")
    if sheet is None:
        if suspect := nearest(SETTINGS_SHEET, workbook.sheets):
            problems.warning(
                Place(workbook.name_of(suspect)),
                f"the sheet is ignored; did you mean {SETTINGS_SHEET!r}?",
            )
        return []
    with problems.reading(Place(workbook.name_of(sheet))):
        grid = workbook.grid(sheet)
        for row, cells in grid.lines:
            first = next(n for n, cell in enumerate(cells) if cell.strip())
            key, value = (tidy(cell) for cell in [*cells, ""][first : first + 2])
            if value and fold(value) != "value":
                found.append(
                    Entry(key, value, Place(f"{grid.name}, row {row}, setting {quoted(key)}"))
                )
    return found


def _toml_entries(file: Path) -> list[Entry]:
    content = load(file)
    own = re.search(rb"""(?m)^encoding *= *["']([\w-]+)""", content)
    text = re.sub(r"\r\n?", "\n", decode(content, own[1].decode() if own else None))
    try:
        stated = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise Unreadable(
            f"this is not valid TOML: {error}; write each setting on its own line, with text in "
            'straight quotation marks, like timezone = "Europe/Paris"'
        ) from None
    return list(_flattened(stated, "", file, text))


def _flattened(table: dict[str, object], within: str, file: Path, text: str) -> Iterator[Entry]:
    """`detour` under `[roads]` becomes `roads.detour`."""
    for key, value in table.items():
        if isinstance(value, dict) and value and within.count(".") < 2:
            yield from _flattened(value, f"{within}{key}.", file, text)
            continue
        written = re.search(rf"""^[ \t\["']*(\w+\.)*{re.escape(key)}\b""", text, re.MULTILINE)
        line = text.count("\n", 0, written.start() if written else 0) + 1
        name = within + key
        yield Entry(name, value, Place(f"{file}, line {line}, setting {quoted(name)}"))
