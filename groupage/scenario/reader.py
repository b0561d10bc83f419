"""Read a scenario, or one party's share of it.

Each function reads everything that it can, passes each warning to `warn`, and then raises one
`InvalidFiles` with all the errors. What it returns is sound: ids resolve, numbers are finite and
within their limits, and every vehicle can move as it is described.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace as replace_fields
from pathlib import Path
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from groupage.ontology.rate_cards import RateCard
from groupage.ontology.scenario import Carrier, Location, Order, Scenario, Settings
from groupage.scenario import coverage
from groupage.scenario.assignments import Fleets, assigned
from groupage.scenario.bad_rows import BadRow, bad_rows_of
from groupage.scenario.book import Book
from groupage.scenario.carriers import carrier_in
from groupage.scenario.columns import LOCATIONS, ORDERS
from groupage.scenario.gazetteer import CREDIT
from groupage.scenario.leg_files import LegReader
from groupage.scenario.legs import EstimatedLegs, Legs, ListedLegs
from groupage.scenario.mapped_legs import mapped_legs
from groupage.scenario.orders import (
    OrderRows,
    first_midnight,
    orders_in,
    warn_of_misspelt_products,
)
from groupage.scenario.places import Places, need_no_list
from groupage.scenario.problems import (
    InvalidFiles,
    Place,
    Problems,
    Unreadable,
    Warn,
    gathering,
    keep_quiet,
)
from groupage.scenario.rate_cards import rate_cards_in
from groupage.scenario.setting_entries import entries_in_folder, entries_in_workbook
from groupage.scenario.settings import Stated, read_stated
from groupage.scenario.sources import (
    CARRIERS_FOLDER,
    SETTINGS_FILE,
    CarrierRows,
    Folder,
    locate,
    open_workbook,
    read_table,
)
from groupage.scenario.tables.notation import Notation
from groupage.scenario.tables.table import Table


def read_scenario(
    path: Path,
    *,
    orders: Path | None = None,
    more_orders: Path | None = None,
    set_aside: Callable[[list[BadRow]], None] | None = None,
    exact: bool = False,
    warn: Warn = keep_quiet,
    progress: Warn = keep_quiet,
) -> Scenario:
    """`path` is a folder or a workbook.

    The file `orders` takes the place of its own orders. `more_orders` adds to them, and replaces
    those with the same ids. With `set_aside`, the orders' faulty rows go there and are no errors.
    With `exact`, no column is ignored for its values. `progress` hears of work on a map.
    """
    reading = None
    try:
        with gathering(warn) as problems:
            reading = _Reading(*_open(path, problems, exact=exact), problems, progress)
            reading.read_orders(orders, more_orders, sets_aside=set_aside is not None)
            scenario = reading.scenario()
    except InvalidFiles as invalid:
        if reading and not set_aside and reading.only_rows_are_bad():
            invalid.advice = (
                "To leave these orders out and list them, run `plan` with --bad-rows FILE."
            )
        raise
    if set_aside:
        set_aside(reading.bad_rows())
    return scenario


class _Reading:
    """The reading of a whole scenario: places and orders, then carriers, then how they all fit."""

    def __init__(
        self, source: Folder | Book, stated: Stated, problems: Problems, progress: Warn
    ) -> None:
        self._source, self._stated = source, stated
        self._problems, self._progress = problems, progress
        self._places = Places(stated.lookup)
        self._books: list[tuple[Table, OrderRows]] = []

    def read_orders(self, file: Path | None, more: Path | None, *, sets_aside: bool) -> None:
        source, stated, problems = self._source, self._stated, self._problems

        def table_in(file: Path, notation: Notation = stated.notation) -> Table | None:
            return read_table(file, ORDERS, notation, problems, sets_aside=sets_aside)

        if listed := source.has(LOCATIONS):
            self._places.read(source.table(LOCATIONS))
        table = table_in(file) if file else source.table(ORDERS, sets_aside=sets_aside)
        if not listed and not (table and need_no_list(table, stated.lookup)):
            self._places.read(source.table(LOCATIONS))
        # A few corrected rows may not show the order of day and month, as their source did.
        added = table_in(more, table.settled if table else stated.notation) if more else None
        if table and not table.rows and not (added and added.rows):
            problems.error(Place(table.name), "there are no orders; add a row below the header")
        if table and added:
            ids = {row.cells.get("id") for row in added.rows} - {None}
            table.rows = [row for row in table.rows if row.cells.get("id") not in ids]
        self._books = [
            (one, orders_in(one, self._places, stated.settings)) for one in (table, added) if one
        ]

    def scenario(self) -> Scenario:
        settings, problems, places = self._stated.settings, self._problems, self._places
        book = [order for order, _ in self._sound()]
        if book and not settings.start:
            settings = replace(settings, start=first_midnight(book, ZoneInfo(settings.timezone)))
        errors = len(problems.errors)
        reader = LegReader(places, settings.roads.speed_kmh, self._stated.notation, problems)
        fleets = list(self._source.carriers(reader))
        public = self._public_legs(fleets, reader)
        last_due = max((order.due for order in book), default=0)
        carriers = [carrier_in(f, places, public, settings, last_due, problems) for f in fleets]
        if len(problems.errors) == errors:
            self._fit_orders_to(carriers, public)
        scenario = Scenario(
            settings,
            tuple(places.locations.values()),
            tuple(order for order, _ in self._sound()),
            tuple(sorted(carriers, key=lambda carrier: carrier.id)),
            tuple(public) if isinstance(public, ListedLegs) else (),
            rate_cards_in(
                self._source.rate_cards(fleets),
                places.locations.values() or None,
                [fleet.id for fleet in fleets] or None,
                self._stated.notation,
                problems,
            ),
            bool(self._stated.settings.start) or not any(order.announced for order in book),
        )
        if not problems.errors:
            self._check_whole(scenario, fleets)
        return scenario

    def only_rows_are_bad(self) -> bool:
        """Whether every error is in a row of orders, and some rows have none."""
        rows = {(table.name, row.position) for table, _ in self._books for row in table.rows}
        return bool(self._sound()) and all(place[:2] in rows for place, _ in self._problems.errors)

    def bad_rows(self) -> list[BadRow]:
        return [
            bad
            for table, _ in self._books
            for bad in bad_rows_of(table, [row for row in table.rows if row.faults])
        ]

    def _sound(self) -> OrderRows:
        return [(order, row) for _, read in self._books for order, row in read if row.sound()]

    def _public_legs(self, fleets: list[CarrierRows], reader: LegReader) -> Legs:
        """What a carrier drives that has no table of its own."""
        places, stated = self._places, self._stated
        for row in (row for fleet in fleets for row in fleet.vehicles or ()):
            for column in ("home", "end"):
                if place := places.find(row, column):
                    row.cells[column] = place
        if places.looked_up:
            self._progress(CREDIT)
        shared = self._source.shared_legs(reader)
        wanted = any(fleet.vehicles and not fleet.legs for fleet in fleets)
        for id, (column, fault) in places.not_found.items():
            row = places.rows[id]
            (row.reject if wanted and not shared else row.warn)(column, fault)
        if stated.map is None:
            return shared or EstimatedLegs(places, stated.settings.roads)
        if shared or not wanted:
            self._problems.warning(stated.map.place, "every carrier has legs, so no map is used")
            return shared or EstimatedLegs(places, stated.settings.roads)
        return mapped_legs(stated.map, places, self._sound(), self._problems, self._progress)

    def _fit_orders_to(self, carriers: list[Carrier], public: Legs) -> None:
        fleets = Fleets({c.id: [vehicle.id for vehicle in c.vehicles] for c in carriers})
        self._books = [(table, assigned(read, table, fleets)) for table, read in self._books]
        by_coordinates = any(c.vehicles and not c.legs for c in carriers)
        if by_coordinates and isinstance(public, EstimatedLegs) and not public.nowhere:
            coverage.check_coordinates(self._sound(), carriers, public, self._problems)

    def _check_whole(self, scenario: Scenario, fleets: list[CarrierRows]) -> None:
        problems, (table, _) = self._problems, self._books[0]
        if not scenario.orders:
            fault = f"every row has a fault, beginning with {self.bad_rows()[0].problem}"
            problems.error(Place(table.name), fault)
            return
        warn_of_misspelt_products(self._sound(), scenario.carriers, scenario.settings)
        coverage.warn_of_idle_columns(scenario, fleets, table.units.get("quantity", ""), problems)
        for key, reason in coverage.idle_settings(scenario):
            problems.warning(self._stated.places[key], f"{reason}, so this has nothing to apply to")


def ids_of_orders(path: Path, file: Path) -> list[str]:
    """Those in a file that `read_scenario` has accepted as `more_orders` for this scenario."""
    problems = Problems()
    table = read_table(file, ORDERS, _open(path, problems)[1].notation, problems)
    return [id for row in (table.rows if table else ()) if (id := row.text("id"))]


def read_network(folder: Path, *, warn: Warn = keep_quiet) -> tuple[Settings, tuple[Location, ...]]:
    """What all parties share. The settings' `start` is 0 unless one is stated."""
    with gathering(warn) as problems:
        source, stated = _open(folder, problems)
        places = Places(stated.lookup)
        places.read(source.table(LOCATIONS))
        for id, (column, fault) in places.not_found.items():
            places.rows[id].warn(column, fault)
    return stated.settings, tuple(places.locations.values())


def read_rate_cards(
    folder: Path, locations: Iterable[Location], carriers: Iterable[str], *, warn: Warn = keep_quiet
) -> tuple[RateCard, ...]:
    """Those in the folder's own file, as a platform keeps them."""
    with gathering(warn) as problems:
        source, stated = _open(folder, problems)
        return rate_cards_in(source.rate_cards(), locations, carriers, stated.notation, problems)


def read_carrier(
    folder: Path, settings: Settings, locations: tuple[Location, ...], *, warn: Warn = keep_quiet
) -> Carrier:
    """Its id is the folder's name. A scenario.toml in or around the folder gives its notation.

    Legs that come from a map are its own, since the platform has no map.
    """
    with gathering(warn) as problems:
        stated, places = _stated_near(folder, settings, problems), Places.of(locations)
        reader = LegReader(places, settings.roads.speed_kmh, stated.notation, problems)
        rows = Folder(folder, stated.notation, problems).as_carrier(reader)
        if stated.map and not rows.legs:
            rows = rows._replace(legs=mapped_legs(stated.map, places, [], problems, keep_quiet))
        public = EstimatedLegs(places, settings.roads)
        return carrier_in(rows, places, public, settings, 0, problems)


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
        notation = _stated_near(home or file.parent, settings, problems).notation
        table = read_table(file, ORDERS, notation, problems)
        rows = orders_in(table, Places.of(locations), settings) if table else []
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
        entries = entries_in_workbook(workbook, problems)
        stated = read_stated(entries, path.parent, problems, in_workbook=True)
        return Book(workbook, stated.notation, problems), stated
    stated = read_stated(entries_in_folder(path, problems), path, problems)
    stated = stated._replace(notation=replace_fields(stated.notation, exact=exact))
    return Folder(path, stated.notation, problems), stated


def _stated_near(folder: Path, settings: Settings, problems: Problems) -> Stated:
    """How one party writes its files is its own affair, but the time zone is everyone's."""
    folder = folder.absolute()
    around = folder.parent.parent if folder.parent.name == CARRIERS_FOLDER else folder.parent
    home = next((one for one in (folder, around) if (one / SETTINGS_FILE).is_file()), None)
    stated = read_stated(
        entries_in_folder(home, problems) if home else [], home or folder, problems
    )
    notation = replace_fields(stated.notation, zone=ZoneInfo(settings.timezone))
    return stated._replace(notation=notation)
