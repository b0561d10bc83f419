"""Read a location's row, and the cells that other tables have in common with it."""

from groupage.ontology.scenario import Hours, Location
from groupage.ontology.units import MINUTE
from groupage.scenario.columns import YES_OR_NO
from groupage.scenario.problems import Unreadable, quoted
from groupage.scenario.tables.dates import time_of_day
from groupage.scenario.tables.hours import parse_hours
from groupage.scenario.tables.row import Row, with_ids
from groupage.scenario.tables.spelling import Ids, fold
from groupage.scenario.tables.table import Table


def locations_in(table: Table | None) -> tuple[Location, ...]:
    """As they are listed, with no town looked up."""
    read = [location_in(row, id) for row, id in with_ids(table.rows if table else [])]
    return tuple(location for location in read if location.id)


def location_in(row: Row, id: str) -> Location:
    (lat, lon), (x, y) = position(row, "lat", "lon"), position(row, "x", "y")
    return Location(
        id,
        row.text("name") or "",
        lat,
        lon,
        transfer=row.read("transfer", YES_OR_NO.meaning) is not False,
        transfer_time=row.duration("transfer_min") or 0,
        transfer_cost=row.number("transfer_cost") or 0,
        x=x,
        y=y,
        open=_opening_hours(row),
        stop_time=row.duration("stop_min") or 0,
        # Rounded so that seconds, written as minutes, read back the same.
        unit_time=round((row.number("min_per_unit") or 0) * MINUTE, 9),
        address=address(row, "address", "postcode", "town"),
        contact=contact(row, "contact", "phone"),
        note=row.note("note"),
        zone=row.note("zone"),
    )


def ends(row: Row, places: Ids) -> tuple[str, str]:
    """A row's `from` and `to`. One that is at fault is empty."""
    return row.read("from", places.resolve) or "", row.read("to", places.resolve) or ""


def position(row: Row, first: str, second: str) -> tuple[float, float] | tuple[None, None]:
    """A pair of coordinates, of which one alone is no use."""
    one, other = row.number(first), row.number(second)
    if one is not None and other is not None:
        return one, other
    if (one, other) != (None, None) and row.sound(first, second):
        absent = first if one is None else second
        row.warn(absent, f"half a position is ignored; give {first} and {second}")
    return None, None


def address(row: Row, street: str, postcode: str, town: str) -> str:
    """On one line, from the columns of these names."""
    line = row.note(street)
    if postcode not in row.cells and town not in row.cells:
        return line
    rest = [part for part in map(row.note, (postcode, town)) if fold(part) not in fold(line)]
    return ", ".join(filter(None, (line, " ".join(rest))))


def contact(row: Row, name: str, phone: str) -> str:
    return ", ".join(filter(None, map(row.note, (name, phone))))


def _opening_hours(row: Row) -> Hours:
    """From `open`, or from a time at which it opens and one at which it closes each day."""
    first = "opens" if row.table.has("opens") else "open"
    if "open" in row.cells and not (first == "open" and time_of_day(row.cells["open"])):
        return row.read("open", parse_hours) or ()
    if first == "open" and "closes" not in row.cells:
        return row.read("open", parse_hours) or ()
    opens, closes = row.read(first, _clock), row.read("closes", _clock)
    if not (opens or closes) or not row.sound(first, "closes"):
        return ()
    hours = f"{opens or '00:00'}-{closes or '24:00'}"
    return row.read(first if opens else "closes", lambda _: parse_hours(hours)) or ()


def _clock(text: str) -> str:
    if clock := time_of_day(text):
        return clock
    raise Unreadable(f"{quoted(text)} is not a time of day; write it like 08:00")
