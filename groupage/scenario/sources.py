"""Find a scenario's folder or workbook, and the tables in a folder."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Final, NamedTuple

from groupage.scenario.columns import (
    CARRIER,
    LEGS,
    LOCATIONS,
    ORDERS,
    RATE_CARD,
    TIMETABLE,
    VEHICLES,
)
from groupage.scenario.leg_files import LegReader
from groupage.scenario.legs import ListedLegs
from groupage.scenario.problems import Place, Problems, Unreadable, quoted
from groupage.scenario.tables.column import Schema
from groupage.scenario.tables.files import read_grid
from groupage.scenario.tables.grid import Grid
from groupage.scenario.tables.notation import Notation
from groupage.scenario.tables.row import Row, short_text
from groupage.scenario.tables.spelling import fold, nearest, one_of, tidy
from groupage.scenario.tables.table import Table
from groupage.scenario.tables.text import load
from groupage.scenario.tables.workbook import Workbook, is_workbook

SETTINGS_FILE: Final = "scenario.toml"
SETTINGS_SHEET: Final = "settings"
CARRIERS_FOLDER: Final = "carriers"

_OTHER_NAMES: Final = {LEGS.name: ("distance", "matrix"), RATE_CARD.name: ("rates", "tarif")}
_WORKBOOKS: Final = (".xlsx", ".xlsm", ".ods")
# A later group counts only if no file of an earlier one is there.
_EXTENSIONS: Final = ((".csv", ".tsv", *_WORKBOOKS), (".txt", ".xls"))


class CarrierRows(NamedTuple):
    """Rows are None where their table cannot be read, which has been reported."""

    id: str
    place: Place
    legs: ListedLegs
    vehicles: list[Row] | None
    timetable: list[Row] | None
    has_legs_table: bool = False
    capacity_unit: str = ""


class CardGrid(NamedTuple):
    carrier: str | None
    """None if it is not in a carrier's folder. Its rows may then name their carriers."""
    grid: Grid


class Folder:
    def __init__(self, path: Path, notation: Notation, problems: Problems) -> None:
        self._path, self._notation, self._problems = path, notation, problems

    def has(self, schema: Schema) -> bool:
        try:
            return find_table(self._path, schema) is not None
        except Unreadable:
            return True

    def table(
        self, schema: Schema, *, optional: bool = False, sets_aside: bool = False
    ) -> Table | None:
        if file := self._file(schema, optional=optional):
            notation, problems = self._notation, self._problems
            return read_table(
                file, schema, notation, problems, optional=optional, sets_aside=sets_aside
            )
        return None

    def shared_legs(self, reader: LegReader) -> ListedLegs:
        return self._legs(reader, shared=True)

    def carriers(self, reader: LegReader) -> Iterator[CarrierRows]:
        home = find_entry(self._path, CARRIERS_FOLDER) or self._path / CARRIERS_FOLDER
        with self._problems.reading(Place(str(home))):
            folders = [entry for entry in entries(home) if entry.is_dir()] if home.is_dir() else []
            if not folders:
                raise Unreadable(
                    "there is no carrier; add a folder for each, with its vehicles.csv"
                )
            first: dict[str, Path] = {}
            for folder in folders:
                rows = Folder(folder, self._notation, self._problems).as_carrier(reader)
                if (twin := first.setdefault(rows.id, folder)) is not folder:
                    self._problems.error(
                        rows.place,
                        f"{quoted(folder.name)} and {quoted(twin.name)} name the same carrier; "
                        "rename or remove one",
                    )
                yield rows

    def rate_cards(self, fleets: Iterable[CarrierRows] = ()) -> Iterator[CardGrid]:
        homes = [(None, self._path), *((fleet.id, Path(fleet.place.file)) for fleet in fleets)]
        for carrier, home in homes:
            folder = Folder(home, self._notation, self._problems)
            if file := folder._file(RATE_CARD, optional=True):
                with self._problems.reading(Place(str(file))):
                    if (grid := read_grid(file, RATE_CARD, self._notation)).lines:
                        yield CardGrid(carrier, grid)

    def as_carrier(self, reader: LegReader) -> CarrierRows:
        legs, vehicles = self._legs(reader, shared=False), self.table(VEHICLES)
        errors = len(self._problems.errors)
        timetable = self.table(TIMETABLE, optional=True)
        name = self._path.name if self._path.name not in ("", "..") else self._path.resolve().name
        return CarrierRows(
            tidy(name),
            Place(str(self._path)),
            legs,
            vehicles.rows if vehicles else None,
            timetable.rows if timetable else [] if errors == len(self._problems.errors) else None,
            self.has(LEGS),
            vehicles.units.get("capacity", "") if vehicles else "",
        )

    def _legs(self, reader: LegReader, *, shared: bool) -> ListedLegs:
        if file := self._file(LEGS, optional=True):
            return reader.file(file, shared=shared)
        legs = ListedLegs(shared=shared)
        if self.has(LEGS):
            legs.unreadable()
        return legs

    def _file(self, schema: Schema, *, optional: bool) -> Path | None:
        with self._problems.reading(Place(str(self._path / f"{schema.name}.csv"))):
            if file := find_table(self._path, schema):
                return file
            stems = {entry.stem: entry for entry in entries(self._path) if entry.is_file()}
            suspect = stems.get(resembling(schema, stems) or "")
            if not optional:
                rename = f"if {quoted(suspect.name)} is meant, rename it; or " if suspect else ""
                raise Unreadable(f"the file is missing; {rename}{how_to_add(schema)}")
            if suspect:
                self._problems.warning(
                    Place(str(suspect)), f"the file is ignored; did you mean {schema.name}.csv?"
                )
        return None


def resembling(schema: Schema, names: Iterable[str]) -> str | None:
    """A file or a sheet that may be meant as this table."""
    names = list(names)
    words = _OTHER_NAMES.get(schema.name, ())
    return nearest(schema.name, names) or next(
        (name for name in names if any(word in fold(name) for word in words)), None
    )


@cache
def with_carrier(schema: Schema) -> Schema:
    return Schema(
        schema.name, (replace(CARRIER, required=schema not in (LEGS, RATE_CARD)), *schema.columns)
    )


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


def read_table(
    file: Path,
    schema: Schema,
    notation: Notation,
    problems: Problems,
    *,
    optional: bool = False,
    sets_aside: bool = False,
) -> Table | None:
    with problems.reading(Place(str(file))):
        grid = read_grid(file, schema, notation)
        if grid.lines or not optional:
            return Table(grid, schema, notation, problems, sets_aside=sets_aside)
    return None


def how_to_add(schema: Schema) -> str:
    other_way = ", or pass --orders FILE" if schema is ORDERS else ""
    if schema is LOCATIONS:
        other_way = ", or give the orders coordinates, or towns with their country"
    return f"add it, with a header that has {', '.join(schema.required)}{other_way}"
