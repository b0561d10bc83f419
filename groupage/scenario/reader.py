"""Read a scenario, or one party's share of it.

Each function reads everything that it can, passes each warning to `warn`, and then raises one
`InvalidFiles` with all the errors. What it returns is sound: ids resolve, numbers are finite and
within their limits, and every vehicle can move as it is described.
"""

from dataclasses import replace as replace_fields
from pathlib import Path
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from groupage.ontology.scenario import Carrier, Location, Order, Scenario, Settings
from groupage.scenario.assignments import Fleets, assigned
from groupage.scenario.carriers import carrier_in
from groupage.scenario.columns import LOCATIONS, ORDERS
from groupage.scenario.coverage import check_coordinates
from groupage.scenario.legs import EstimatedLegs
from groupage.scenario.locations import location_ids, locations_in
from groupage.scenario.orders import first_midnight, orders_in, warn_of_misspelt_products
from groupage.scenario.problems import (
    InvalidFiles,
    Place,
    Problems,
    Unreadable,
    Warn,
    gathering,
    keep_quiet,
)
from groupage.scenario.settings import Stated, entries_in_folder, entries_in_workbook, read_stated
from groupage.scenario.sources import (
    CARRIERS_FOLDER,
    SETTINGS_FILE,
    Book,
    Folder,
    locate,
    open_workbook,
    read_table,
)


def read_scenario(
    path: Path, *, orders: Path | None = None, warn: Warn = keep_quiet, exact: bool = False
) -> Scenario:
    """`path` is a folder or a workbook. The file `orders` takes the place of its own orders.

    With `exact`, no column is ignored for its values: they are errors.
    """
    with gathering(warn) as problems:
        source, (settings, notation, objective) = _open(path, problems, exact=exact)
        listing = source.table(LOCATIONS)
        locations = locations_in(listing)
        places = location_ids(locations)
        table = read_table(orders, ORDERS, notation, problems) if orders else source.table(ORDERS)
        rows = orders_in(table, places, settings.start, objective) if table else []
        if table and not table.rows:
            problems.error(Place(table.name), "there are no orders; add a row below the header")
        if rows and not settings.start:
            settings = replace(settings, start=first_midnight([o for o, _ in rows], notation.zone))
        last_due = max((order.due for order, _ in rows), default=0)
        shared = source.shared_legs(places)
        public = shared or EstimatedLegs(locations, settings.roads)
        errors = len(problems.errors)
        carriers = [
            carrier_in(c, places, public, settings, last_due, problems) for c in source.carriers()
        ]
        if len(problems.errors) == errors and table and listing:
            fleets = Fleets({c.id: [vehicle.id for vehicle in c.vehicles] for c in carriers})
            rows = assigned(rows, table, fleets)
            by_coordinates = any(c.vehicles and not c.legs for c in carriers)
            if by_coordinates and isinstance(public, EstimatedLegs) and public.placed:
                here = Place(listing.name)
                check_coordinates(rows, carriers, locations or (), public, here, problems)
        warn_of_misspelt_products(rows, carriers, settings)
    book = tuple(order for order, _ in rows)
    carriers.sort(key=lambda carrier: carrier.id)
    return Scenario(settings, locations or (), book, tuple(carriers), tuple(shared))


def read_network(folder: Path, *, warn: Warn = keep_quiet) -> tuple[Settings, tuple[Location, ...]]:
    """What all parties share. The settings' `start` is 0 unless one is stated."""
    with gathering(warn) as problems:
        source, (settings, _, _) = _open(folder, problems)
        locations = locations_in(source.table(LOCATIONS))
    return settings, locations or ()


def read_carrier(
    folder: Path, settings: Settings, locations: tuple[Location, ...], *, warn: Warn = keep_quiet
) -> Carrier:
    """Its id is the folder's name. A scenario.toml in or around the folder gives its notation."""
    with gathering(warn) as problems:
        notation = _stated_near(folder, settings, problems).notation
        rows = Folder(folder, notation, problems).as_carrier()
        public = EstimatedLegs(locations, settings.roads)
        return carrier_in(rows, location_ids(locations), public, settings, 0, problems)


def read_orders(
    file: Path,
    settings: Settings,
    locations: tuple[Location, ...],
    *,
    home: Path | None = None,
    warn: Warn = keep_quiet,
) -> tuple[Order, ...]:
    """The scenario.toml in the folder `home`, or else beside the file, gives its notation."""
    with gathering(warn) as problems:
        _, notation, objective = _stated_near(home or file.parent, settings, problems)
        table = read_table(file, ORDERS, notation, problems)
        rows = orders_in(table, location_ids(locations), settings.start, objective) if table else []
        rows = assigned(rows, table, Fleets(None)) if table else []
    return tuple(order for order, _ in rows)


def _open(path: Path, problems: Problems, *, exact: bool = False) -> tuple[Folder | Book, Stated]:
    try:
        path = locate(path)
        workbook = None if path.is_dir() else open_workbook(path)
    except Unreadable as fault:
        raise InvalidFiles([f"{path}: {fault}"]) from None
    except OSError as error:
        raise InvalidFiles(
            [f"{path}: cannot be opened ({error.strerror}); check the path"]
        ) from None
    if workbook:
        stated = read_stated(entries_in_workbook(workbook, problems), problems, in_workbook=True)
        return Book(workbook, stated.notation, problems), stated
    stated = read_stated(entries_in_folder(path, problems), problems)
    stated = stated._replace(notation=replace_fields(stated.notation, exact=exact))
    return Folder(path, stated.notation, problems), stated


def _stated_near(folder: Path, settings: Settings, problems: Problems) -> Stated:
    """How one party writes its files is its own affair, but the time zone is everyone's."""
    folder = folder.absolute()
    around = folder.parent.parent if folder.parent.name == CARRIERS_FOLDER else folder.parent
    homes = [home for home in (folder, around) if (home / SETTINGS_FILE).is_file()]
    stated = read_stated(entries_in_folder(homes[0], problems) if homes else [], problems)
    notation = replace_fields(stated.notation, zone=ZoneInfo(settings.timezone))
    return stated._replace(notation=notation)
