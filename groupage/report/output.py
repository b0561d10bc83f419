"""Write a plan's files to its folder, and read back what explanations are told from."""

import gzip
import warnings
import zlib
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Final, NamedTuple

import msgspec

from groupage.ontology.errors import GroupageError, InputError
from groupage.ontology.plan import Plan
from groupage.ontology.record import Record
from groupage.ontology.scenario import Location, Order, Scenario, Settings
from groupage.report import csv_file, driver_sheets, geojson, out_folder, tables, workbook
from groupage.report.assets import is_our_page
from groupage.report.changes import OrderChange, changes
from groupage.report.notices import notices
from groupage.report.page import render_page
from groupage.report.plan_file import plan_json
from groupage.report.results import Results
from groupage.report.statement_files import replace_statements
from groupage.report.statements import Bookkeeper

PLAN: Final = "plan.json"
RECORD: Final = "record.json.gz"
WORKBOOK: Final = "plan.xlsx"
TRIPS: Final = "trips.csv"
ORDERS: Final = "orders.csv"
PAGE: Final = "report.html"
ACTIVITIES: Final = "activities.csv"
DRIVERS: Final = "drivers.html"
GEOJSON: Final = "plan.geojson"
STATEMENTS: Final = "statements"
"""A folder, with a file for each party."""
CHANGES: Final = "changes.csv"
_ESSENTIAL: Final = (WORKBOOK, TRIPS, ORDERS, PAGE, RECORD, PLAN)
_OPTIONAL: Final = (ACTIVITIES, DRIVERS, GEOJSON)
"""The first release left these names free, so a user's file under one must not stop a plan."""
FILES: Final = _ESSENTIAL + _OPTIONAL

RECORD_FORMAT: Final = 1
"""Raise it when a stored struct changes in any way but a new field with a default."""


class Outputs(NamedTuple):
    settings: Settings
    locations: tuple[Location, ...]
    orders: tuple[Order, ...]
    plan: Plan
    record: Record


class _Versioned(msgspec.Struct):
    format: int


class _Stored(_Versioned):
    settings: Settings
    locations: tuple[Location, ...]
    orders: tuple[Order, ...]
    plan: Plan
    record: Record


def check_out_folder(out: Path, inputs: Iterable[Path | None] = ()) -> None:
    """Raise InputError if a plan cannot go there, or would replace a file of the user's.

    `inputs` are the files that the run reads, such as a workbook or the day's orders.
    """
    out_folder.check_folder(out, _ESSENTIAL, _is_replaceable, "plan", filter(None, inputs))


def write_outputs(
    out: Path,
    settings: Settings,
    locations: Sequence[Location],
    orders: Sequence[Order],
    plan: Plan,
    record: Record,
    scenario: Scenario | None = None,
) -> None:
    """No file is replaced until all are written, and plan.json last. The statements follow it.

    `scenario` is as for `Results`.
    """
    check_out_folder(out)
    results = Results(settings, locations, orders, plan, scenario)
    stored = _Stored(RECORD_FORMAT, settings, tuple(locations), tuple(orders), plan, record)
    page = render_page(settings, locations, orders, plan, record, results)
    changed = changes(results, record.revision) if record.revision else []
    writers: dict[str, Callable[[Path], object]] = {
        # Windows locks what Excel has open, so these go first: then nothing is replaced.
        WORKBOOK: lambda file: workbook.write_workbook(file, results, notices(results)),
        TRIPS: lambda file: csv_file.write_csv(file, tables.trips(results)),
        ORDERS: lambda file: csv_file.write_csv(file, tables.orders(results)),
        ACTIVITIES: lambda file: csv_file.write_csv(file, tables.activities(results)),
        DRIVERS: lambda file: driver_sheets.write_sheets(file, settings, locations, results.duties),
        GEOJSON: lambda file: file.write_bytes(geojson.plan_geojson(results)),
        CHANGES: lambda file: csv_file.write_csv(file, tables.Table(OrderChange._fields, changed)),
        PAGE: lambda file: file.write_bytes(page.encode()),
        RECORD: lambda file: file.write_bytes(_pack(stored)),
        PLAN: lambda file: file.write_bytes(plan_json(results, record)),
    }
    if record.revision is None:
        del writers[CHANGES]
    for name in (*_OPTIONAL, CHANGES):
        if name in writers and out_folder.is_foreign(out / name, _is_replaceable):
            del writers[name]
            warnings.warn(
                f"{out / name} is not from an earlier plan, so it was left as it is. "
                f"Move it to get this plan's {name}.",
                stacklevel=2,
            )
    out_folder.replace_files(out, writers)
    statements = Bookkeeper(results, plan.settlement).statements() if plan.settlement else []
    try:
        replace_statements(out / STATEMENTS, statements, settings.timezone)
    except (GroupageError, OSError) as error:
        warnings.warn(f"{out / STATEMENTS} lacks this plan's statements. {error}", stacklevel=2)
    if record.revision is None and not out_folder.is_foreign(out / CHANGES, _is_replaceable):
        # It would pass for this plan's.
        with suppress(OSError):
            (out / CHANGES).unlink()


def read_outputs(out: Path) -> Outputs:
    """`out` is the folder of a plan, or one of the plan's files."""
    file = (out.parent if out.name in FILES and out.is_file() else out) / RECORD
    try:
        text = gzip.decompress(file.read_bytes())
        version = msgspec.json.decode(text, type=_Versioned).format
        if version != RECORD_FORMAT:
            raise InputError(
                f"{file} has format {version}, and this Groupage reads format {RECORD_FORMAT}. "
                "Use the version that wrote it, or plan again."
            )
        stored = msgspec.json.decode(text, type=_Stored)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"There is no {file}. Name the folder that `groupage plan --out` wrote."
        ) from None
    except (OSError, EOFError, zlib.error, msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{file} cannot be read ({error}). Plan again to replace it.") from error
    return Outputs(stored.settings, stored.locations, stored.orders, stored.plan, stored.record)


def _is_replaceable(file: Path) -> bool:
    """A user's own table or page may bear the name of ours, so those are told by content."""
    if file.name in (PAGE, DRIVERS):
        return is_our_page(file)
    if file.name == GEOJSON:
        return geojson.is_ours(file)
    if file.name == WORKBOOK:
        return workbook.is_ours(file)
    columns = {
        TRIPS: tables.TRIP_COLUMNS,
        ORDERS: tables.ORDER_COLUMNS,
        ACTIVITIES: tables.ACTIVITY_COLUMNS,
        CHANGES: OrderChange._fields,
    }.get(file.name)
    return columns is None or csv_file.starts_with(file, columns)


def _pack(stored: _Stored) -> bytes:
    return gzip.compress(msgspec.json.encode(stored), compresslevel=1, mtime=0)
