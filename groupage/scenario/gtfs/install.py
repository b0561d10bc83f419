"""Add a converted feed to a scenario's folder, keeping what is already there."""

import codecs
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final, NamedTuple

from groupage.ontology.errors import InputError
from groupage.ontology.scenario import Leg, Location, Settings
from groupage.scenario import limits
from groupage.scenario.columns import LOCATIONS, ORDERS
from groupage.scenario.gtfs.convert import Converted
from groupage.scenario.gtfs.links import link, with_porters
from groupage.scenario.locations import locations_in
from groupage.scenario.maps.points import km_between
from groupage.scenario.problems import Problems, Unreadable, Warn, gathering, keep_quiet, quoted
from groupage.scenario.rows import location_rows
from groupage.scenario.setting_entries import entries_in_folder
from groupage.scenario.settings import NO_START, read_settings
from groupage.scenario.sources import (
    SETTINGS_FILE,
    find_entry,
    find_table,
    holds_workbook,
    read_table,
)
from groupage.scenario.tables.files import read_grid
from groupage.scenario.tables.header import find_header
from groupage.scenario.tables.notation import Notation
from groupage.scenario.tables.text import decode, load
from groupage.scenario.writer import (
    carrier_folder,
    cell_text,
    csv_text,
    write_carrier,
    write_network,
    write_orders,
    writing,
)

_SAME_PLACE_KM: Final = 2


class Installed(NamedTuple):
    folder: Path
    new_locations: int
    porters: int
    timezone: str
    """The scenario's, in which the timetable is written."""


def install(
    feed: Converted, scenario: Path, *, replace: bool = False, warn: Warn = keep_quiet
) -> Installed:
    target = carrier_folder(scenario, feed.carrier.id)
    if target.exists() and not replace:
        raise InputError(
            f"{target} exists; pass --replace to write over its tables, "
            "or name another with --carrier"
        )
    with writing(scenario):
        try:
            return _install(feed, scenario, target, warn)
        except Unreadable as fault:
            raise InputError(f"{scenario}: {fault}") from None


def _install(feed: Converted, scenario: Path, target: Path, warn: Warn) -> Installed:
    if scenario.is_file() or (scenario.exists() and holds_workbook(scenario)):
        raise Unreadable(
            "a feed cannot be added to a workbook; name a folder of CSV files, or a new folder"
        )
    scenario.mkdir(parents=True, exist_ok=True)
    listed = find_table(scenario, LOCATIONS)
    with gathering(warn) as problems:
        settings, notation = read_settings(entries_in_folder(scenario, problems), problems)
        table = read_table(listed, LOCATIONS, notation, problems) if listed else None
        known = locations_in(table)
    is_new = not listed and not find_entry(scenario, SETTINGS_FILE)
    if is_new:
        settings = Settings(NO_START, timezone=feed.zone.key)
    added = _new_locations(feed.locations, known)
    carrier = with_porters(feed.carrier, _links_to_stations(feed.platforms, known))
    # Everything is written aside first, so that a failure leaves the scenario as it was.
    with TemporaryDirectory(prefix=".import-", dir=scenario) as aside:
        staged = Path(aside)
        write_network(settings, added, staged)
        write_carrier(carrier, settings, staged / "carrier")
        if any(file.stat().st_size > limits.FILE_BYTES for file in (staged / "carrier").iterdir()):
            raise Unreadable("the timetable would be over the limit of a file's size; import less")
        if listed and added:
            (staged / "locations.csv").write_bytes(_extended(listed, added, notation))
            shutil.copymode(listed, staged / "locations.csv")
        if added:
            (staged / "locations.csv").replace(
                listed.resolve() if listed else scenario / "locations.csv"
            )
        if is_new:
            (staged / SETTINGS_FILE).replace(scenario / SETTINGS_FILE)
        target.mkdir(parents=True, exist_ok=True)
        for file in list((staged / "carrier").iterdir()):
            file.replace(target / file.name)
    if is_new and not find_table(scenario, ORDERS):
        write_orders((), settings, scenario / "orders.csv")
    porters = sum(not vehicle.timetable for vehicle in carrier.vehicles)
    return Installed(target, len(added), porters, settings.timezone)


def _new_locations(served: tuple[Location, ...], known: tuple[Location, ...]) -> list[Location]:
    """A stop with the id of a location is that location, which is how it joins the network."""
    by_id = {location.id: location for location in known}
    for stop in served:
        if stop.id in by_id and (km := km_between(stop, by_id[stop.id]) or 0) > _SAME_PLACE_KM:
            raise Unreadable(
                f"the feed's stop {quoted(stop.id)} is {km:,.0f} km from the location with that "
                "id; pass --prefix to give the feed's stops ids of their own"
            )
    return [stop for stop in served if stop.id not in by_id]


def _links_to_stations(platforms: dict[str, Location], known: tuple[Location, ...]) -> list[Leg]:
    """A location with a platform's id is joined to its station, where the vehicles call."""
    pairs = [(place, platforms[place.id]) for place in known if place.id in platforms]
    near = [pair for pair in pairs if (km_between(*pair) or 0) <= _SAME_PLACE_KM]
    return [leg for one, other in near for leg in (link(one, other), link(other, one))]


def _extended(file: Path, added: list[Location], notation: Notation) -> bytes:
    """The user's table with more rows. Its other columns, title and separator stay."""
    grid = read_grid(file, LOCATIONS, notation)
    if grid.separator is None:
        raise Unreadable(f"stops cannot be added to {file.name}; save it as locations.csv instead")
    header = find_header(grid, LOCATIONS, Problems(), notation)
    lines = [cells for _, cells in grid.lines]
    titles = lines[header.line]
    positions = {name: first for name, (first, *_) in header.positions.items()}
    for row in location_rows(added):
        filled = {}
        for name, cell in row.items():
            if cell is None:
                continue
            if name not in positions:
                positions[name] = len(titles)
                titles.append(name)
            text = cell_text(cell)
            comma = grid.separator == ";" and not isinstance(cell, str)
            filled[positions[name]] = text.replace(".", ",") if comma else text
        lines.append([filled.get(position, "") for position in range(len(titles))])
    for cells in lines[header.line :]:
        cells += [""] * (len(titles) - len(cells))
    content = load(file)
    before = decode(content, notation.encoding)
    newline = "\r\n" if "\r\n" in before else "\n"
    hint = f"sep={grid.separator}{newline}" if before.lower().startswith("sep=") else ""
    # Excel takes a file for UTF-8 only if it has the mark.
    mark = b"" if before.encode() == content else codecs.BOM_UTF8
    return mark + (hint + csv_text(lines, grid.separator, newline)).encode()
