"""Read a vehicle's row."""

import re
from typing import Final

from groupage.ontology.scenario import Hours, Run, Tariff, Vehicle
from groupage.ontology.units import NEVER
from groupage.scenario.columns import (
    COUNT_RUNS,
    DRIVER_RULES,
    MOVEMENT,
    OVERNIGHT,
    RULE,
    TARIFF,
    YES_OR_NO,
)
from groupage.scenario.problems import Unreadable, quoted
from groupage.scenario.products import product_list
from groupage.scenario.tables.dates import time_of_day
from groupage.scenario.tables.hours import parse_hours
from groupage.scenario.tables.row import Row
from groupage.scenario.tables.spelling import Ids, fold

_ARROW: Final = re.compile(r"[-=]*>|\u2192")
_ANY_PRODUCT: Final = ("all", "any", "*")


def vehicle_in(row: Row, id: str, places: Ids, timetable: tuple[Run, ...]) -> Vehicle:
    any_product = fold(row.cells.get("products", "")) in _ANY_PRODUCT
    daily = _daily_shift(row)
    vehicle = Vehicle(
        id,
        row.number("capacity") or 0,
        row.number("max_weight_kg"),
        row.number("max_volume_m3"),
        None if any_product else row.read("products", product_list),
        row.read("rule", RULE.meaning),
        row.read("movement", MOVEMENT.meaning),
        _route(row, places),
        row.read("home", places.resolve),
        row.read("end", places.resolve),
        row.number("coefficient") or 1,
        row.duration("max_wait_min"),
        row.limit("available_from", upper=False) or 0,
        row.limit("available_until", upper=True) or NEVER,
        Tariff(*(row.number(column) or 0 for column in TARIFF)),
        row.number("co2_g_per_km"),
        timetable,
        row.read("shift", parse_hours) or daily,
        row.read("overnight", OVERNIGHT.meaning) or "anywhere",
        row.read("driver_rules", DRIVER_RULES.meaning),
        row.read("pooled", YES_OR_NO.meaning) is not False,
        row.read("count_runs", COUNT_RUNS.meaning) or "used",
        row.number("max_km_per_day"),
    )
    if vehicle.available_until < vehicle.available_from:
        row.reject("available_until", "this is before available_from; correct one of them")
    return vehicle


def _daily_shift(row: Row) -> Hours:
    """Two times of day under `Shift start` and `Shift end` are a shift, not the availability."""
    columns = "available_from", "available_until"
    first, last = (time_of_day(row.cells.get(column, "")) for column in columns)
    if not first or not last or "shift" in row.cells:
        return ()
    shift = row.read(columns[0], lambda _: parse_hours(f"{first}-{last}"))
    for column in columns:
        del row.cells[column]
    return shift or ()


def _route(row: Row, places: Ids) -> tuple[str, ...]:
    names = row.read("route", lambda text: _stop_names(text, places)) or []
    stops = {}
    for name in dict.fromkeys(names):
        try:
            stops[name] = places.resolve(name)
        except Unreadable as fault:
            row.reject("route", str(fault))
    return tuple(stops[name] for name in names) if row.sound("route") else ()


def _stop_names(text: str, places: Ids) -> list[str]:
    names = [name.strip() for name in text.split(">")]
    # Only then are there other arrows, for an id may end in a dash.
    if not all(map(places.matches, names)):
        names = [name.strip() for name in _ARROW.split(text)]
    if len(names) < 2 or not all(names):
        raise Unreadable(f"{quoted(text)} is not a route; write its stops like A>B>C>A")
    return names
