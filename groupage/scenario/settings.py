"""Read scenario.toml, or the settings sheet of a workbook."""

import re
import tomllib
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from typing import Final, NamedTuple, TypeVar
from zoneinfo import ZoneInfo, available_timezones

from groupage.ontology.scenario import Objective, RoadSettings, Settings
from groupage.ontology.units import Moment
from groupage.scenario.columns import OBJECTIVE
from groupage.scenario.problems import Place, Problems, Unreadable, quoted
from groupage.scenario.products import product_list
from groupage.scenario.sources import SETTINGS_FILE, SETTINGS_SHEET, entries, find_sheet
from groupage.scenario.tables.dates import Stamp, order_shown, parse_stamp
from groupage.scenario.tables.moments import moment_of
from groupage.scenario.tables.notation import ClockChange, DateOrder, DecimalMark, Notation
from groupage.scenario.tables.numbers import readings
from groupage.scenario.tables.row import short_text
from groupage.scenario.tables.spelling import Keywords, did_you_mean, fold, nearest, squash, tidy
from groupage.scenario.tables.text import decode, load
from groupage.scenario.tables.workbook import Workbook

Value = TypeVar("Value")

NO_START: Final[Moment] = 0
"""The `start` of settings that state none, until there are orders to take it from."""

_KEYS: Final = {
    squash(key): key
    for key in (
        *("name", "timezone", "currency", "start", "keep_apart", "holidays", "objective"),
        *("roads.detour", "roads.speed_kmh"),
        *("date_order", "decimal", "clock_change", "encoding"),
    )
}
# On a sheet, the settings of a TOML table may go without its name.
_KEYS.update({squash(key.partition(".")[2]): key for key in list(_KEYS.values()) if "." in key})
_DATE_ORDER: Final = Keywords[DateOrder](
    {"day-first": "day-first dmy", "month-first": "month-first mdy"}
)
# Not the comma of "March 1, 2027".
_BETWEEN_DATES: Final = re.compile(r";|,(?! ?\d{4}\b(?!-))")
_DECIMAL: Final = Keywords[DecimalMark]({"point": "point dot", "comma": "comma"})
_CLOCK_CHANGE: Final = Keywords[ClockChange]({"earlier": "earlier", "later": "later"})


class Entry(NamedTuple):
    key: str
    value: object
    place: Place


class Stated(NamedTuple):
    """All that the settings say."""

    settings: Settings
    notation: Notation
    objective: Objective
    """For orders that state none."""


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


def read_settings(stated: list[Entry], problems: Problems) -> tuple[Settings, Notation]:
    return read_stated(stated, problems)[:2]


def read_stated(stated: list[Entry], problems: Problems, *, in_workbook: bool = False) -> Stated:
    known: dict[str, list[Entry]] = {}
    for entry in stated:
        if key := _KEYS.get(squash(entry.key)):
            known.setdefault(key, []).append(entry)
        else:
            fix = did_you_mean(nearest(entry.key, _KEYS.values()), "correct it or delete it")
            if "." in entry.key and squash(entry.key.partition(".")[2]) in _KEYS:
                fix = "move it above the first line in square brackets"
            problems.warning(entry.place, f"unknown setting, so it is ignored; {fix}")

    def read(key: str, parse: Callable[[str], Value]) -> Value | None:
        for repeat in known.get(key, [])[1:]:
            problems.error(repeat.place, "the setting is given twice; delete one")
        for entry in known.get(key, [])[:1]:
            with problems.reading(entry.place):
                return parse(text) if (text := _as_text(entry.value)) else None
        return None

    notation = Notation(
        read("timezone", zone_named) or ZoneInfo("UTC"),
        read("date_order", _DATE_ORDER.meaning),
        read(
            "decimal", lambda text: _DECIMAL.meaning({".": "point", ",": "comma"}.get(text, text))
        ),
        read("clock_change", _CLOCK_CHANGE.meaning),
        read("encoding", _encoding),
        in_workbook,
    )
    keep_apart = []
    for entry in known.get("keep_apart", ()):
        with problems.reading(entry.place):
            keep_apart += _product_lists(entry.value)
    holidays: set[date] = set()
    for entry in known.get("holidays", ()):
        with problems.reading(entry.place):
            holidays.update(_holidays(entry.value, notation))
    usual = RoadSettings()
    roads = RoadSettings(
        read("roads.detour", lambda text: _number(text, 1, 10)) or usual.detour,
        read("roads.speed_kmh", lambda text: _number(text, 1, 1000, "km/?h")) or usual.speed_kmh,
    )
    settings = Settings(
        read("start", lambda text: moment_of(_stamp(text, notation), notation)) or NO_START,
        read("name", short_text) or "",
        notation.zone.key,
        read("currency", short_text) or "",
        tuple(keep_apart),
        tuple(sorted(holidays)),
        roads,
    )
    return Stated(settings, notation, read("objective", OBJECTIVE.meaning) or "early")


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        zones = {fold(zone): zone for zone in sorted(available_timezones())}
    if zone := zones.get(fold(name).replace(" ", "_")):
        return ZoneInfo(zone)
    cities = {zone.rpartition("/")[2]: zone for zone in zones.values() if "Etc/" not in zone}
    suspect = cities.get(nearest(name.rpartition("/")[2], cities, likeness=0.8) or "")
    fix = did_you_mean(suspect, "write an IANA name, like Europe/Paris")
    raise Unreadable(f"unknown time zone {quoted(name)}; {fix}")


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
        if isinstance(value, dict) and not within and squash(key) not in _KEYS:
            yield from _flattened(value, f"{key}.", file, text)
            continue
        written = re.search(rf"""^[ \t\["']*(\w+\.)*{re.escape(key)}\b""", text, re.MULTILINE)
        line = text.count("\n", 0, written.start() if written else 0) + 1
        name = within + key
        yield Entry(name, value, Place(f"{file}, line {line}, setting {quoted(name)}"))


def _as_text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | date):
        raise Unreadable("this takes one text; write it in quotation marks")
    return tidy(str(value))


def _stamp(text: str, notation: Notation) -> Stamp:
    shown = order_shown(text)
    if shown == "either" and not notation.date_order:
        raise Unreadable(
            f"{quoted(text)} could be day-first or month-first; write it like 2027-03-01, or "
            + notation.how_to_set("date_order", "day-first", "month-first")
        )
    order = notation.date_order or ("month-first" if shown == "month-first" else "day-first")
    return parse_stamp(text, order)


def _holidays(value: object, notation: Notation) -> Iterator[date]:
    for item in value if isinstance(value, list) else [value]:
        for text in filter(None, map(str.strip, _BETWEEN_DATES.split(_as_text(item)))):
            stamp = _stamp(text, notation)
            if stamp.day is None or stamp.clock:
                raise Unreadable(f"{quoted(text)} is not a whole day; write it like 2027-12-25")
            yield stamp.day


def _number(text: str, least: float, most: float, unit: str = "") -> float:
    for value in readings(text, unit).values():
        if least <= value <= most:
            return value
    raise Unreadable(f"{quoted(text)} does not fit here; write a number from {least} to {most:,}")


def _encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise Unreadable(
            f'unknown encoding {quoted(name)}; write one like "windows-1250"'
        ) from None
    return name


def _product_lists(value: object) -> list[tuple[str, ...]]:
    # One list without the outer brackets can only mean one thing.
    flat = isinstance(value, list) and not any(isinstance(v, list) or ";" in str(v) for v in value)
    lists = value if isinstance(value, list) and not (flat and value) else [value]
    groups = [
        product_list(
            ";".join(map(_as_text, names)) + ";" if isinstance(names, list) else _as_text(names)
        )
        for names in lists
    ]
    if any(len(group) < 2 for group in groups):
        raise Unreadable(
            "a list needs two or more products; "
            'write [["food", "solvent"]] in scenario.toml, or food;solvent in a workbook'
        )
    return groups
