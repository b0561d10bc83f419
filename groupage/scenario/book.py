"""Find a scenario's tables on the sheets of one workbook."""

from collections.abc import Iterable, Iterator

from groupage.scenario.columns import CARRIER, LEGS, RATE_CARD, TIMETABLE, VEHICLES
from groupage.scenario.leg_files import LegReader
from groupage.scenario.legs import ListedLegs
from groupage.scenario.problems import Place, Problems, Unreadable, quoted
from groupage.scenario.sources import (
    CardGrid,
    CarrierRows,
    carrier_id,
    how_to_add,
    resembling,
    with_carrier,
)
from groupage.scenario.squares import is_square
from groupage.scenario.tables.column import Schema
from groupage.scenario.tables.files import find_sheet
from groupage.scenario.tables.grid import Grid
from groupage.scenario.tables.notation import Notation
from groupage.scenario.tables.row import Row
from groupage.scenario.tables.spelling import fold, nearest
from groupage.scenario.tables.table import Table
from groupage.scenario.tables.workbook import Workbook


class Book:
    """A whole scenario in one workbook. The carriers share sheets, with a `carrier` column."""

    def __init__(self, workbook: Workbook, notation: Notation, problems: Problems) -> None:
        self._workbook, self._notation, self._problems = workbook, notation, problems
        self._ids: dict[str, tuple[str, Place]] = {}
        self._shared = ListedLegs(shared=True)

    def has(self, schema: Schema) -> bool:
        return find_sheet(self._workbook, schema.name) is not None

    def table(
        self, schema: Schema, *, optional: bool = False, sets_aside: bool = False
    ) -> Table | None:
        return self._table(self._grid(schema, optional=optional), schema, sets_aside=sets_aside)

    def shared_legs(self, _reader: LegReader) -> ListedLegs:
        """Those that name no carrier, which `carriers` has read along with the others."""
        return self._shared

    def carriers(self, reader: LegReader) -> Iterator[CarrierRows]:
        fleet = self.table(with_carrier(VEHICLES))
        vehicles = self._by_carrier(fleet) if fleet else None
        legs = self._legs(reader)
        errors = len(self._problems.errors)
        runs = self.table(with_carrier(TIMETABLE), optional=True)
        absent = errors == len(self._problems.errors)
        timetable = self._by_carrier(runs) if runs else {} if absent else None
        if not self._ids and vehicles is not None:
            self._problems.error(
                Place(self._workbook.name), "there is no carrier; fill in its vehicles"
            )
        owners = [id for key, (id, _) in self._ids.items() if key in (vehicles or ())]
        for key, (id, place) in self._ids.items():
            if vehicles is not None and key not in vehicles and (meant := nearest(id, owners)):
                self._problems.error(
                    place, f"unknown carrier {quoted(id)}; did you mean {quoted(meant)}?"
                )
                continue
            own = ListedLegs()
            own.read(legs.get(key, []), reader.places)
            rows = [None if of is None else of.get(key, []) for of in (vehicles, timetable)]
            unit = fleet.units.get("capacity", "") if fleet else ""
            yield CarrierRows(id, place, own, rows[0], rows[1], capacity_unit=unit)

    def rate_cards(self, _fleets: Iterable[CarrierRows] = ()) -> Iterator[CardGrid]:
        if grid := self._grid(RATE_CARD, optional=True):
            yield CardGrid(None, grid)

    def _legs(self, reader: LegReader) -> dict[str, list[Row]]:
        """Read the shared ones, and return the rows of the others."""
        errors = len(self._problems.errors)
        grid = self._grid(LEGS, optional=True)
        rows: dict[str, list[Row]] = {}
        if grid and is_square(grid, self._notation):
            with self._problems.reading(Place(grid.name)):
                reader.square(grid, self._shared)
        elif table := self._table(grid, with_carrier(LEGS)):
            rows = self._by_carrier(table) or {}
            unowned = [row for row in table.rows if CARRIER.name not in row.cells]
            self._shared.read(unowned, reader.places)
        if len(self._problems.errors) > errors:
            self._shared.unreadable()
        return rows

    def _grid(self, schema: Schema, *, optional: bool) -> Grid | None:
        book = self._workbook
        sheet = find_sheet(book, schema.name)
        with self._problems.reading(Place(book.name_of(sheet) if sheet else book.name)):
            if sheet:
                grid = book.grid(sheet)
                return grid if grid.lines or not optional else None
            if not optional:
                raise Unreadable(f"no sheet is named {schema.name!r}; {how_to_add(schema)}")
            if suspect := resembling(schema, book.sheets):
                self._problems.warning(
                    Place(book.name_of(suspect)),
                    f"the sheet is ignored; did you mean {schema.name!r}?",
                )
        return None

    def _table(
        self, grid: Grid | None, schema: Schema, *, sets_aside: bool = False
    ) -> Table | None:
        if grid:
            with self._problems.reading(Place(grid.name)):
                return Table(grid, schema, self._notation, self._problems, sets_aside=sets_aside)
        return None

    def _by_carrier(self, table: Table) -> dict[str, list[Row]] | None:
        if not table.has(CARRIER.name):
            return None
        rows: dict[str, list[Row]] = {}
        for row in table.rows:
            if id := row.read(CARRIER.name, carrier_id):
                self._ids.setdefault(fold(id), (id, row.place(CARRIER.name)))
                rows.setdefault(fold(id), []).append(row)
        return rows
