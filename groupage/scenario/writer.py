"""Write a scenario, or one party's share of it, so that it reads back the same."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, time
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo

import msgspec
import tomli_w

from groupage.ontology.errors import InputError
from groupage.ontology.rate_cards import RateCard
from groupage.ontology.scenario import Carrier, Leg, Location, Order, Scenario, Settings
from groupage.scenario.columns import CARRIER, LEGS, LOCATIONS, ORDERS, RATE_CARD, VEHICLES
from groupage.scenario.orders import stated_settings
from groupage.scenario.problems import Unreadable
from groupage.scenario.rows import Cell, Cells, carrier_rows, location_rows, order_rows, rate_rows
from groupage.scenario.sources import CARRIERS_FOLDER, SETTINGS_FILE, carrier_id, with_carrier
from groupage.scenario.tables.column import Schema
from groupage.scenario.tables.delimited import guard
from groupage.scenario.tables.moments import local_text, moment_text
from groupage.scenario.tables.numbers import plain


def write_scenario(scenario: Scenario, folder: Path) -> None:
    """As plain UTF-8 CSV. Files of the same names are replaced, so the caller checks first."""
    write_network(stated_settings(scenario), scenario.locations, folder)
    write_orders(scenario.orders, scenario.settings, folder / f"{ORDERS.name}.csv")
    _write_legs(scenario.legs, folder)
    for carrier in scenario.carriers:
        write_carrier(carrier, scenario.settings, carrier_folder(folder, carrier.id))
        its_own = [card for card in scenario.rate_cards if card.carrier == carrier.id]
        write_rate_cards(its_own, carrier_folder(folder, carrier.id), named=False)
    write_rate_cards([card for card in scenario.rate_cards if not card.carrier], folder)


def write_workbook(scenario: Scenario, file: Path) -> None:
    # Imported here so that writing CSV does not load the spreadsheet library.
    from groupage.scenario.sheets import workbook_of

    with writing(file):
        file.write_bytes(workbook_of(scenario))


def write_network(settings: Settings, locations: Iterable[Location], folder: Path) -> None:
    stated = {
        "name": settings.name,
        "timezone": settings.timezone,
        "currency": settings.currency,
        "start": settings.start and moment_text(settings.start, ZoneInfo(settings.timezone)),
        "keep_apart": settings.keep_apart,
        "objective": settings.objective != "early" and settings.objective,
        "holidays": settings.holidays,
        "roads": msgspec.to_builtins(settings.roads),
    }
    text = tomli_w.dumps({key: value for key, value in stated.items() if value})
    with writing(folder / SETTINGS_FILE):
        (folder / SETTINGS_FILE).write_bytes(text.encode())
    _write_table(folder / f"{LOCATIONS.name}.csv", LOCATIONS, location_rows(locations))


def write_orders(orders: Iterable[Order], settings: Settings, file: Path) -> None:
    _write_table(file, ORDERS, order_rows(orders, ZoneInfo(settings.timezone)))


def write_carrier(carrier: Carrier, settings: Settings, folder: Path) -> None:
    _write_legs(carrier.legs, folder)
    fleet = msgspec.structs.replace(carrier, legs=())
    for schema, rows in carrier_rows(fleet, ZoneInfo(settings.timezone)).items():
        file = folder / f"{schema.name}.csv"
        # A timetable left from before would otherwise still count.
        if rows or schema is VEHICLES or (schema is not LEGS and file.exists()):
            _write_table(file, schema, rows)


def write_rate_cards(cards: Sequence[RateCard], folder: Path, *, named: bool = True) -> None:
    """In one file, whose rows name their carriers if `named`. With no cards there is no file."""
    file = folder / f"{RATE_CARD.name}.csv"
    rows: list[Cells] = [
        {CARRIER.name: card.carrier if named else None, **row}
        for card in cards
        for row in rate_rows(card)
    ]
    if rows:
        _write_table(file, with_carrier(RATE_CARD), rows)
    else:
        with writing(file):
            file.unlink(missing_ok=True)


def carrier_folder(scenario: Path, id: str) -> Path:
    try:
        return scenario / CARRIERS_FOLDER / carrier_id(id)
    except Unreadable as fault:
        raise InputError(str(fault)) from None


def cell_text(cell: Cell) -> str:
    match cell:
        case None:
            return ""
        case str():
            return guard(cell)
        case datetime():
            return local_text(cell)
        case time():
            return cell.isoformat("seconds" if cell.second else "minutes")
    return plain(cell)


def csv_text(rows: Iterable[Iterable[str]], separator: str = ",", newline: str = "\n") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=newline).writerows(rows)
    return text.getvalue()


@contextmanager
def writing(file: Path) -> Iterator[None]:
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise InputError(
            f"{file}: cannot be written ({error.strerror}); "
            "close it in other programs, or choose a place that you may write to"
        ) from None


def _write_legs(legs: Sequence[Leg], folder: Path) -> None:
    """Row by row, since there may be millions. With no legs there is no file."""
    file, name = folder / f"{LEGS.name}.csv", cache(guard)
    with writing(file):
        if not legs:
            file.unlink(missing_ok=True)
            return
        width = 4 if any(leg.km for leg in legs) else 3
        with file.open("w", encoding="utf-8", newline="") as stream:
            table = csv.writer(stream, lineterminator="\n")
            table.writerow([column.name for column in LEGS.columns][:width])
            for leg in legs:
                km = plain(leg.km) if leg.km else ""
                cells = name(leg.origin), name(leg.destination), plain(leg.minutes), km
                table.writerow(cells[:width])


def _write_table(file: Path, schema: Schema, rows: list[Cells]) -> None:
    used = [
        column.name
        for column in schema.written
        if column.required or any(row[column.name] is not None for row in rows)
    ]
    text = csv_text([used, *([cell_text(row[name]) for name in used] for row in rows)])
    with writing(file):
        file.write_bytes(text.encode())
