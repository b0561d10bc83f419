"""Find a scenario's tables, whether it is a folder of files or one workbook."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Final, NamedTuple

from groupage.scenario.columns import CARRIER, LEGS, LOCATIONS, ORDERS, TIMETABLE, VEHICLES
from groupage.scenario.legs import ListedLegs
from groupage.scenario.problems import Place, Problems, Unreadable, quoted
from groupage.scenario.tables import delimited
from groupage.scenario.tables.grid import Grid
from groupage.scenario.tables.header import Schema
from groupage.scenario.tables.notation import Notation
from groupage.scenario.tables.row import Row, short_text
from groupage.scenario.tables.spelling import Ids, fold, nearest, one_of, squash, tidy
from groupage.scenario.tables.table import Table
from groupage.scenario.tables.text import decode, load
from groupage.scenario.tables.workbook import Workbook, is_workbook

SETTINGS_FILE: Final = "scenario.toml"
SETTINGS_SHEET: Final = "settings"
CARRIERS_FOLDER: Final = "carriers"

_WORKBOOKS: Final = (".xlsx", ".xlsm", ".ods")
# A later group counts only if no file of an earlier one is there.
_EXTENSIONS: Final = ((".csv", ".tsv", *_WORKBOOKS), (".txt", ".xls"))


class CarrierRows(NamedTuple):
    """Rows are None where their table cannot be read, which has been reported."""

    id: str
    place: Place
    legs: list[Row] | None
    vehicles: list[Row] | None
    timetable: list[Row] | None
    has_legs_table: bool = False


class Folder:
    def __init__(self, path: Path, notation: Notation, problems: Problems) -> None:
        self._path, self._notation, self._problems = path, notation, problems

    def table(self, schema: Schema, *, optional: bool = False) -> Table | None:
        with self._problems.reading(Place(str(self._path / f"{schema.name}.csv"))):
            if file := find_table(self._path, schema):
                return read_table(file, schema, self._notation, self._problems, optional=optional)
            stems = {entry.stem: entry for entry in entries(self._path) if entry.is_file()}
            suspect = stems.get(nearest(schema.name, stems) or "")
            if not optional:
                rename = f"if {quoted(suspect.name)} is meant, rename it; or " if suspect else ""
                raise Unreadable(f"the file is missing; {rename}{_how_to_add(schema)}")
            if suspect:
                self._problems.warning(
                    Place(str(suspect)), f"the file is ignored; did you mean {schema.name}.csv?"
                )
        return None

    def carriers(self) -> Iterator[CarrierRows]:
        home = find_entry(self._path, CARRIERS_FOLDER) or self._path / CARRIERS_FOLDER
        with self._problems.reading(Place(str(home))):
            folders = [entry for entry in entries(home) if entry.is_dir()] if home.is_dir() else []
            if not folders:
                raise Unreadable(
                    "there is no carrier; add a folder for each, with its vehicles.csv"
                )
            first: dict[str, Path] = {}
            for folder in folders:
                rows = Folder(folder, self._notation, self._problems).as_carrier()
                if (twin := first.setdefault(rows.id, folder)) is not folder:
                    self._problems.error(
                        rows.place,
                        f"{quoted(folder.name)} and {quoted(twin.name)} name the same carrier; "
                        "rename or remove one",
                    )
                yield rows

    def as_carrier(self) -> CarrierRows:
        (legs, has_legs), vehicles = self._rows(LEGS), self.table(VEHICLES)
        return CarrierRows(
            tidy(
                self._path.name if self._path.name not in ("", "..") else self._path.resolve().name
            ),
            Place(str(self._path)),
            legs,
            vehicles.rows if vehicles else None,
            self._rows(TIMETABLE)[0],
            has_legs,
        )

    def shared_legs(self, places: Ids) -> ListedLegs:
        legs = ListedLegs(shared=True)
        legs.read(self._rows(LEGS)[0], places)
        return legs

    def _rows(self, schema: Schema) -> tuple[list[Row] | None, bool]:
        """Of an optional table, and whether that is there."""
        errors = len(self._problems.errors)
        if table := self.table(schema, optional=True):
            return table.rows, True
        return [] if errors == len(self._problems.errors) else None, False


class Book:
    """A whole scenario in one workbook. The carriers share sheets, with a `carrier` column."""

    def __init__(self, workbook: Workbook, notation: Notation, problems: Problems) -> None:
        self._workbook, self._notation, self._problems = workbook, notation, problems
        self._ids: dict[str, tuple[str, Place]] = {}

    def table(self, schema: Schema, *, optional: bool = False) -> Table | None:
        book = self._workbook
        sheet = find_sheet(book, schema.name)
        with self._problems.reading(Place(book.name_of(sheet) if sheet else book.name)):
            if sheet:
                grid = book.grid(sheet)
                if grid.lines or not optional:
                    return Table(grid, schema, self._notation, self._problems)
            elif not optional:
                raise Unreadable(f"no sheet is named {schema.name!r}; {_how_to_add(schema)}")
            elif suspect := nearest(schema.name, book.sheets):
                self._problems.warning(
                    Place(book.name_of(suspect)),
                    f"the sheet is ignored; did you mean {schema.name!r}?",
                )
        return None

    def shared_legs(self, places: Ids) -> ListedLegs:
        """The rows of the sheet `legs` that name no carrier."""
        legs = ListedLegs(shared=True)
        legs.read(None if self._legs is None else self._legs.get("", []), places)
        return legs

    @cached_property
    def _vehicles(self) -> dict[str, list[Row]] | None:
        return self._by_carrier(VEHICLES)

    @cached_property
    def _legs(self) -> dict[str, list[Row]] | None:
        # A carrier's id is spelt as on the sheet of vehicles, so that is read first.
        _ = self._vehicles
        return self._by_carrier(LEGS, optional=True)

    def carriers(self) -> Iterator[CarrierRows]:
        ids, vehicles, legs = self._ids, self._vehicles, self._legs
        timetable = self._by_carrier(TIMETABLE, optional=True)
        if not ids and vehicles is not None:
            self._problems.error(
                Place(self._workbook.name), "there is no carrier; fill in its vehicles"
            )
        owners = [id for key, (id, _) in ids.items() if key in (vehicles or ())]
        for key, (id, place) in ids.items():
            if vehicles is not None and key not in vehicles and (meant := nearest(id, owners)):
                self._problems.error(
                    place, f"unknown carrier {quoted(id)}; did you mean {quoted(meant)}?"
                )
                continue
            own = [None if of is None else of.get(key, []) for of in (legs, vehicles, timetable)]
            yield CarrierRows(id, place, own[0], own[1], own[2])

    def _by_carrier(self, schema: Schema, *, optional: bool = False) -> dict[str, list[Row]] | None:
        errors = len(self._problems.errors)
        table = self.table(with_carrier(schema), optional=optional)
        if table is None or not (table.has(CARRIER.name) or schema is LEGS):
            return {} if errors == len(self._problems.errors) else None
        rows: dict[str, list[Row]] = {}
        for row in table.rows:
            if id := row.read(CARRIER.name, carrier_id):
                self._ids.setdefault(fold(id), (id, row.place(CARRIER.name)))
                rows.setdefault(fold(id), []).append(row)
            elif row.sound(CARRIER.name) and schema is LEGS:
                rows.setdefault("", []).append(row)
        return rows


def with_carrier(schema: Schema) -> Schema:
    return Schema(schema.name, (replace(CARRIER, required=schema is not LEGS), *schema.columns))


def carrier_id(text: str) -> str:
    """A carrier's id is the name of its folder, so it must be fit to be one."""
    if not text or text.startswith((".", "__")) or "/" in text or "\\" in text:
        raise Unreadable(
            f"{quoted(text)} cannot name a carrier's folder; "
            "use no slash, and begin with a letter or a digit"
        )
    return short_text(text)


def locate(path: Path) -> Path:
    """The folder or the workbook that holds the scenario which the user points at."""
    if path.name.lower() == SETTINGS_FILE and path.is_file():
        return path.parent
    if not path.exists():
        raise Unreadable("there is no such folder or workbook; check the path")
    if not path.is_dir() or find_table(path, LOCATIONS) or find_entry(path, CARRIERS_FOLDER):
        return path
    workbooks = [entry for entry in entries(path) if entry.suffix.lower() in _WORKBOOKS]
    workbooks = [book for book in workbooks if book.stem.lower() == "scenario"] or workbooks
    if find_table(path, ORDERS) and not any(book.stem.lower() == "scenario" for book in workbooks):
        return path
    if len(workbooks) == 1:
        return workbooks[0]
    if workbooks:
        raise Unreadable(f"name the workbook to read: {one_of(quoted(w.name) for w in workbooks)}")
    raise Unreadable(
        "the folder holds no scenario, which has locations.csv, orders.csv and carriers/; "
        "check the path, or write an example with `groupage init`"
    )


def holds_workbook(folder: Path) -> bool:
    return any(entry.suffix.lower() in _WORKBOOKS for entry in entries(folder)) and (
        locate(folder) != folder
    )


def open_workbook(file: Path) -> Workbook:
    content = load(file)
    if not is_workbook(content):
        raise Unreadable(
            "a scenario is a folder or a workbook, and this is neither; "
            "name the scenario, and pass a file of orders with --orders"
        )
    return Workbook(str(file), content)


def entries(folder: Path) -> list[Path]:
    """Without what editors and operating systems leave behind."""
    try:
        found = sorted(folder.iterdir())
    except OSError as error:
        raise Unreadable(
            f"{folder} cannot be listed ({error.strerror}); check that it is a folder you may read"
        ) from None
    return [entry for entry in found if not entry.name.startswith((".", "~$", "__"))]


def find_entry(folder: Path, name: str) -> Path | None:
    return next((entry for entry in entries(folder) if entry.name.lower() == name), None)


def find_table(folder: Path, schema: Schema) -> Path | None:
    named = [entry for entry in entries(folder) if entry.stem.lower() == schema.name]
    for extensions in _EXTENSIONS:
        match [entry for entry in named if entry.suffix.lower() in extensions]:
            case [file]:
                return file
            case [_, *_] as files:
                raise Unreadable(
                    f"the {schema.name} could be in {one_of(file.name for file in files)}; "
                    "keep one, and rename or move the rest"
                )
    return None


def find_sheet(workbook: Workbook, name: str) -> str | None:
    singular = name.removesuffix("s")
    return next((s for s in workbook.sheets if squash(s).removesuffix("s") == singular), None)


def read_table(
    file: Path, schema: Schema, notation: Notation, problems: Problems, *, optional: bool = False
) -> Table | None:
    with problems.reading(Place(str(file))):
        grid = read_grid(file, schema, notation)
        if grid.lines or not optional:
            return Table(grid, schema, notation, problems)
    return None


def read_grid(file: Path, schema: Schema, notation: Notation) -> Grid:
    content = load(file)
    if not is_workbook(content):
        return delimited.split(str(file), decode(content, notation.encoding), schema.known_headers)
    workbook = Workbook(str(file), content)
    if sheet := find_sheet(workbook, schema.name):
        return workbook.grid(sheet)
    grids = {sheet: workbook.grid(sheet) for sheet in workbook.visible_sheets}
    fitting = [sheet for sheet, grid in grids.items() if schema.heads(grid)]
    if len(fitting) > 1:
        raise Unreadable(
            f"the {schema.name} could be on sheet {one_of(map(quoted, fitting))}; "
            f"rename the one that is meant to {schema.name!r}"
        )
    longest = max(grids.values(), key=lambda grid: len(grid.lines), default=Grid(str(file), []))
    return grids[fitting[0]] if fitting else longest


def _how_to_add(schema: Schema) -> str:
    other_way = ", or pass --orders FILE" if schema is ORDERS else ""
    return f"add it, with a header that has {', '.join(schema.required)}{other_way}"
