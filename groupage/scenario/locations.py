"""Read the locations."""

from groupage.ontology.scenario import Location
from groupage.ontology.units import MINUTE
from groupage.scenario.columns import YES_OR_NO
from groupage.scenario.tables.hours import parse_hours
from groupage.scenario.tables.row import Row, with_ids
from groupage.scenario.tables.spelling import Ids
from groupage.scenario.tables.table import Table


def locations_in(table: Table | None) -> tuple[Location, ...] | None:
    """None if not even their ids are known."""
    if table is None:
        return None
    read = [_location(row, id) for row, id in with_ids(table.rows)]
    return tuple(location for location in read if location.id) if table.has("id") else None


def location_ids(locations: tuple[Location, ...] | None) -> Ids:
    if locations is None:
        return Ids("location", "the locations", None)
    names = {location.name: location.id for location in locations if location.name}
    return Ids("location", "the locations", (location.id for location in locations), names)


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


def _location(row: Row, id: str) -> Location:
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
        open=row.read("open", parse_hours) or (),
        stop_time=row.duration("stop_min") or 0,
        # Rounded so that seconds, written as minutes, read back the same.
        unit_time=round((row.number("min_per_unit") or 0) * MINUTE, 9),
        address=row.note("address"),
        contact=row.note("contact"),
        note=row.note("note"),
    )
