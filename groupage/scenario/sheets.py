"""Lay a scenario out as one workbook, ready to be edited."""

import io
from datetime import datetime, time
from typing import Any, Final
from zoneinfo import ZoneInfo

import xlsxwriter

from groupage.ontology.scenario import Scenario, Settings
from groupage.scenario import columns
from groupage.scenario.orders import stated_settings
from groupage.scenario.products import product_list_text
from groupage.scenario.rows import (
    Cell,
    Cells,
    carrier_rows,
    leg_rows,
    location_rows,
    order_rows,
    rate_rows,
)
from groupage.scenario.sources import SETTINGS_SHEET, with_carrier
from groupage.scenario.tables.column import Column, Schema
from groupage.scenario.tables.moments import clock_change_at, local_text

_LAST_ROW: Final = 1_048_575
_SETTINGS: Final = Schema(
    SETTINGS_SHEET, (Column("setting", required=True), Column("value"), Column("meaning"))
)
_CHOICES: Final[dict[str, list[str]]] = {
    "transfer": columns.YES_OR_NO.choices,
    "private": columns.YES_OR_NO.choices,
    "pickup": columns.YES_OR_NO.choices,
    "drop_off": columns.YES_OR_NO.choices,
    "pooled": columns.YES_OR_NO.choices,
    "count_runs": columns.COUNT_RUNS.choices,
    "overnight": columns.OVERNIGHT.choices,
    "driver_rules": columns.DRIVER_RULES.choices,
    "objective": columns.OBJECTIVE.choices,
    "per": columns.BASIS.choices,
    "split": columns.SPLIT.choices,
    "rule": columns.RULE.choices,
    "movement": columns.MOVEMENT.choices,
}


def workbook_of(scenario: Scenario) -> bytes:
    zone = ZoneInfo(scenario.settings.timezone)
    tables: dict[Schema, list[Cells]] = {
        columns.ORDERS: order_rows(scenario.orders, zone),
        columns.LOCATIONS: location_rows(scenario.locations),
        with_carrier(columns.LEGS): [
            {columns.CARRIER.name: None, **row} for row in leg_rows(scenario.legs)
        ],
    }
    for carrier in scenario.carriers:
        for schema, rows in carrier_rows(carrier, zone).items():
            shared = tables.setdefault(with_carrier(schema), [])
            shared += [{columns.CARRIER.name: carrier.id, **row} for row in rows]
    tables[with_carrier(columns.RATE_CARD)] = [
        {columns.CARRIER.name: card.carrier, **row}
        for card in scenario.rate_cards
        for row in rate_rows(card)
    ]
    tables[_SETTINGS] = _setting_rows(stated_settings(scenario), zone)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        for schema, rows in tables.items():
            _Sheet(workbook, schema.name).fill(schema, rows)
    return content.getvalue()


def _setting_rows(settings: Settings, zone: ZoneInfo) -> list[Cells]:
    start = datetime.fromtimestamp(settings.start, zone) if settings.start else None
    groups = [product_list_text(group) for group in settings.keep_apart] or [""]
    holidays = "; ".join(map(str, settings.holidays))
    rows: list[tuple[str, Cell, str]] = [
        ("name", settings.name, "The title of the plan"),
        ("timezone", settings.timezone, "The zone of all times, like Europe/Paris"),
        ("currency", settings.currency, "Shown beside costs"),
        ("start", start, "Nothing moves earlier. Empty: the day of the first order"),
        *(
            ("keep_apart", g, "Never aboard together, like food;solvent. A list a row")
            for g in groups
        ),
        ("holidays", holidays, "No opening hours or shift begin, like 2027-12-25; 2027-12-26"),
        ("objective", settings.objective, "early or cost, for orders that state none"),
        ("roads.detour", settings.roads.detour, "Without legs: km by road for each km in a line"),
        ("roads.speed_kmh", settings.roads.speed_kmh, "Without legs: the average speed"),
        ("date_order", None, "day-first or month-first, for text like 01/03/2027"),
        ("decimal", None, "point or comma, for text like 1,500"),
        ("clock_change", None, "earlier or later, for a time that is skipped or repeated"),
    ]
    return [{"setting": key, "value": value or None, "meaning": why} for key, value, why in rows]


class _Sheet:
    def __init__(self, workbook: Any, name: str) -> None:
        self._sheet = workbook.add_worksheet(name)
        self._style = workbook.add_format
        self._times = {
            code: self._style({"num_format": code, "align": "left"})
            for code in ("yyyy-mm-dd hh:mm", "yyyy-mm-dd hh:mm:ss", "hh:mm", "hh:mm:ss")
        }

    def fill(self, schema: Schema, rows: list[Cells]) -> None:
        for c, column in enumerate(schema.written):
            cells = [row[column.name] for row in rows]
            longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
            width = max(longest, len(column.name), 17 if column.kind == "time" else 8) + 2
            # In a column of text, an id that is typed as 007 stays 007.
            style = self._style({"num_format": "@"}) if column.kind == "text" else None
            self._sheet.set_column(c, c, min(width, 60), style)
            heading = self._style({"bold": column.required, "bg_color": "#DDE5EE", "bottom": 1})
            self._sheet.write_string(0, c, column.name, heading)
            if choices := _CHOICES.get(column.name):
                offer = {"validate": "list", "source": choices}
                self._sheet.data_validation(1, c, _LAST_ROW, c, offer)
            for r, cell in enumerate(cells, 1):
                self._write(r, c, cell)
        self._sheet.freeze_panes(1, 0)

    def _write(self, r: int, c: int, cell: Cell) -> None:
        match cell:
            case str():
                self._sheet.write_string(r, c, cell)
            case datetime() if clock_change_at(cell):
                self._sheet.write_string(r, c, local_text(cell))
            case datetime() | time():
                code = "yyyy-mm-dd hh:mm" if isinstance(cell, datetime) else "hh:mm"
                style = self._times[code + ":ss" if cell.second else code]
                self._sheet.write_datetime(r, c, cell.replace(tzinfo=None), style)
            case int() | float():
                self._sheet.write_number(r, c, cell)
