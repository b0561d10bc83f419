"""What each setting means."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from typing import Final, NamedTuple, TypeVar
from zoneinfo import ZoneInfo, available_timezones

from groupage.ontology.scenario import RoadSettings, Settings
from groupage.ontology.units import Moment
from groupage.scenario.columns import (
    LEGS,
    LOCATIONS,
    OBJECTIVE,
    ORDERS,
    RATE_CARD,
    TIMETABLE,
    VEHICLES,
)
from groupage.scenario.gazetteer.countries import country_code
from groupage.scenario.places import Lookup
from groupage.scenario.problems import Place, Problems, Unreadable, quoted
from groupage.scenario.products import product_list
from groupage.scenario.setting_entries import Entry
from groupage.scenario.sources import with_carrier
from groupage.scenario.tables.dates import Stamp, order_shown, parse_stamp
from groupage.scenario.tables.measures import SPEED, Measure
from groupage.scenario.tables.moments import moment_of
from groupage.scenario.tables.notation import (
    IGNORE,
    ClockChange,
    DateOrder,
    DecimalMark,
    Mapped,
    Notation,
)
from groupage.scenario.tables.numbers import readings
from groupage.scenario.tables.row import short_text
from groupage.scenario.tables.spelling import (
    Keywords,
    did_you_mean,
    fold,
    nearest,
    one_of,
    squash,
    tidy,
)

Value = TypeVar("Value")

NO_START: Final[Moment] = 0
"""The `start` of settings that state none, until there are orders to take it from."""

_KEYS: Final = {
    squash(key): key
    for key in (
        *("name", "timezone", "currency", "start", "keep_apart", "holidays", "objective"),
        *("roads.detour", "roads.speed_kmh", "roads.osm", "roads.url"),
        *("country", "postcodes"),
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


class RoadMap(NamedTuple):
    source: Path | str
    """A file, or a server's address."""
    place: Place


class Stated(NamedTuple):
    """All that the settings say."""

    settings: Settings
    notation: Notation
    lookup: Lookup
    map: RoadMap | None
    places: dict[str, Place]
    """Where each setting stands."""


def read_settings(stated: list[Entry], problems: Problems) -> tuple[Settings, Notation]:
    return read_stated(stated, Path(), problems)[:2]


def read_stated(
    stated: list[Entry], folder: Path, problems: Problems, *, in_workbook: bool = False
) -> Stated:
    """Files that the settings name are looked for from `folder`."""
    columns: list[Mapped] = []
    known: dict[str, list[Entry]] = {}
    for entry in stated:
        if fold(entry.key).startswith("columns."):
            with problems.reading(entry.place):
                columns += _mapped(entry, problems)
        elif key := _KEYS.get(squash(entry.key)):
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
        columns=tuple(columns),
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
        read("roads.speed_kmh", lambda text: _number(text, 1, 1000, SPEED)) or usual.speed_kmh,
    )
    settings = Settings(
        read("start", lambda text: moment_of(_stamp(text, notation), notation)) or NO_START,
        read("name", short_text) or "",
        notation.zone.key,
        read("currency", short_text) or "",
        tuple(keep_apart),
        tuple(sorted(holidays)),
        roads,
        read("objective", OBJECTIVE.meaning) or "early",
    )
    postcodes: list[Path] = []
    for entry in known.get("postcodes", ()):
        with problems.reading(entry.place):
            postcodes += (folder / name for name in _texts(entry.value))
    places = {key: first.place for key, (first, *_) in known.items()}
    osm, url = read("roads.osm", folder.joinpath), read("roads.url", str)
    if osm and url:
        problems.error(places["roads.url"], "there is a map file too; delete one of the two")
    source = osm or url
    road_map = RoadMap(source, places["roads.osm" if osm else "roads.url"]) if source else None
    lookup = Lookup(read("country", country_code) or "", postcodes)
    return Stated(settings, notation, lookup, road_map, places)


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


def _mapped(entry: Entry, problems: Problems) -> Iterator[Mapped]:
    """From `columns.orders.ready = "Abholung"`, or the same the other way round."""
    _, _, name = entry.key.partition(".")
    table, dot, rest = name.partition(".")
    tables = {
        schema.name: with_carrier(schema) for schema in (LEGS, VEHICLES, TIMETABLE, RATE_CARD)
    }
    tables |= {schema.name: schema for schema in (LOCATIONS, ORDERS)}
    if dot and fold(table) not in tables:
        fix = did_you_mean(nearest(table, tables), f"write {one_of(tables)}")
        problems.warning(entry.place, f"unknown table, so the setting is ignored; {fix}")
        return
    table, name = (fold(table), rest) if dot else ("", name)
    schemas = [tables[table]] if table else list(tables.values())
    titles = tuple(_texts(entry.value))

    def rank(text: str) -> int:
        proper = any(squash(text) == squash(c.name) for s in schemas for c in s.columns)
        return 2 if proper or fold(text) == IGNORE else any(s.match(text) for s in schemas)

    if len(titles) == 1 and rank(titles[0]) > rank(name) and not (rank(name) and "_" in name):
        name, titles = titles[0], (name,)
    if rank(name):
        yield Mapped(table, IGNORE if fold(name) == IGNORE else name, titles)
    else:
        names = [column.name for schema in schemas for column in schema.columns]
        fix = did_you_mean(nearest(name, names), 'write a line like quantity = "Menge"')
        problems.warning(entry.place, f"unknown column, so the setting is ignored; {fix}")


def _texts(value: object) -> list[str]:
    """A TOML list, or a cell's text with semicolons."""
    items = value if isinstance(value, list) else _as_text(value).split(";")
    return list(filter(None, map(_as_text, items)))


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


def _number(text: str, least: float, most: float, measure: Measure | None = None) -> float:
    for value in readings(text, measure).values():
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
