"""Which function writes each file of a plan, and how a file of an earlier plan is recognised."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

from groupage.ontology.record import Record
from groupage.report import csv_file, driver_sheets, geojson, tables, workbook
from groupage.report import file_names as names
from groupage.report.assets import is_our_page
from groupage.report.changes import OrderChange, changes
from groupage.report.notices import notices
from groupage.report.page import render_page
from groupage.report.plan_file import plan_json
from groupage.report.results import Results
from groupage.report.statement_files import statement_texts
from groupage.report.statements import Bookkeeper

Writers: TypeAlias = dict[str, Callable[[Path], object]]


def plan_writers(results: Results, record: Record) -> Writers:
    """By file name, the slowest first. What several of them need is worked out here, once."""
    settings, plan, noticed = results.settings, results.plan, notices(results)
    locations, orders = list(results.locations.values()), list(results.orders.values())
    _ = results.kpis, results.shares
    writers: Writers = {
        names.DRIVERS: lambda file: driver_sheets.write_sheets(
            file, settings, locations, results.duties
        ),
        names.WORKBOOK: lambda file: workbook.write_workbook(file, results, noticed),
        names.PAGE: lambda file: file.write_bytes(
            render_page(settings, locations, orders, plan, record, results).encode()
        ),
        names.ACTIVITIES: lambda file: csv_file.write_csv(file, tables.activities(results)),
        names.PLAN: lambda file: file.write_bytes(plan_json(results, record)),
        names.GEOJSON: lambda file: file.write_bytes(geojson.plan_geojson(results)),
        names.TRIPS: lambda file: csv_file.write_csv(file, tables.trips(results)),
        names.ORDERS: lambda file: csv_file.write_csv(file, tables.orders(results)),
    }
    if record.revision:
        changed = tables.Table(OrderChange._fields, changes(results, record.revision))
        writers[names.CHANGES] = lambda file: csv_file.write_csv(file, changed)
    return writers


def statements(results: Results) -> dict[str, bytes]:
    """By file name."""
    settlement = results.plan.settlement
    found = Bookkeeper(results, settlement).statements() if settlement else []
    return statement_texts(found, results.settings.timezone)


def is_replaceable(file: Path) -> bool:
    """A user's own table or page may bear the name of ours, so those are told by content."""
    if file.name in (names.PAGE, names.DRIVERS):
        return is_our_page(file)
    if file.name == names.GEOJSON:
        return geojson.is_ours(file)
    if file.name == names.WORKBOOK:
        return workbook.is_ours(file)
    columns = {
        names.TRIPS: tables.TRIP_COLUMNS,
        names.ORDERS: tables.ORDER_COLUMNS,
        names.ACTIVITIES: tables.ACTIVITY_COLUMNS,
        names.CHANGES: OrderChange._fields,
    }.get(file.name)
    return columns is None or csv_file.starts_with(file, columns)
