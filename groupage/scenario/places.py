"""A scenario's places: those that it lists, and those that its orders and vehicles bring along."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Final, NamedTuple

from msgspec.structs import replace

from groupage.ontology.scenario import Location
from groupage.scenario.gazetteer import Gazetteer
from groupage.scenario.locations import location_in, position
from groupage.scenario.problems import Unreadable, quoted
from groupage.scenario.tables.numbers import plain
from groupage.scenario.tables.row import Row, short_text, with_ids
from groupage.scenario.tables.spelling import Ids, fold
from groupage.scenario.tables.table import Table

_SIDES: Final = ("from", "to")
_POINT: Final = re.compile(r"\(?(-?\d\d?\.\d+)(?: ?[,;] ?| )(-?\d{1,3}\.\d+)\)?", re.ASCII)
# `Lyon, FR`, `Lyon (F)` and `F-69001` name a country, as a mistyped id does not.
_ADDRESS: Final = re.compile(r".+[,(]|[A-Za-z]{1,3}-\d{4}")
_SAME_SPOT: Final = 0.0005
"""In degrees: about 50 m."""
_NEARBY: Final = 0.02


class Lookup(NamedTuple):
    """How towns and postcodes are looked up."""

    country: str = ""
    """For an address that names none."""
    postcodes: Sequence[Path] = ()


class Places(Ids):
    def __init__(self, lookup: Lookup | None = None) -> None:
        """Without `lookup`, only the listed places count, and nothing may add to them."""
        super().__init__("location", "the locations", ())
        self.locations: dict[str, Location] = {}
        self.rows: dict[str, Row] = {}
        """Of the listed ones."""
        self.not_found: dict[str, tuple[str, str]] = {}
        """For each listed place that could not be looked up, the column and the reason."""
        self.looked_up = False
        self._lookup = lookup
        self._gazetteer = Gazetteer(lookup.postcodes if lookup else ())
        self._namesakes: dict[str, list[str]] = {}

    @classmethod
    def of(cls, locations: Sequence[Location]) -> "Places":
        places = cls()
        for location in locations:
            places._add(location)
        return places

    def read(self, table: Table | None) -> None:
        """`table` is None if it is unreadable."""
        for row, id in with_ids(table.rows if table else []):
            location = location_in(row, id)
            if id:
                self.rows[id] = row
                self._add(self._positioned(location, row))
        if table is None or not table.has("id"):
            self.accept_any()

    def bring_along(self, rows: Sequence[Row]) -> list[tuple[str, str]]:
        """The two ends of each order, added to the places if new. One at fault is empty."""
        ends = [[self._by_position(row, side) for side in _SIDES] for row in rows]
        # Afterwards, so that a row may name a place whose position a later row gives.
        return [
            (origin or self._by_name(row, "from"), destination or self._by_name(row, "to"))
            for row, (origin, destination) in zip(rows, ends, strict=True)
        ]

    def find(self, row: Row, column: str, country: str = "") -> str | None:
        """The place that one cell names: by its id, as coordinates, or as a town."""
        return row.read(column, lambda text: self._found(text, row, column, country))

    def _add(self, location: Location) -> str:
        self.locations[location.id] = location
        self.add(location.id, location.name)
        return location.id

    def _positioned(self, place: Location, row: Row) -> Location:
        cells, default = row.cells, self._lookup.country if self._lookup else ""
        column: str = next((name for name in ("town", "postcode") if name in cells), "")
        if not column and (default or "country" in cells):
            column = "name" if place.name else "id"
        if place.lat is not None or place.x is not None or not column or not row.sound():
            return place
        town = "" if column == "postcode" else cells[column]
        try:
            lat, lon = self._look_up(
                row, column, town, *(cells.get(n, "") for n in ("postcode", "country", "region"))
            )
        except Unreadable as fault:
            self.not_found[place.id] = column, str(fault)
            return place
        return replace(place, lat=lat, lon=lon)

    def _by_position(self, row: Row, side: str) -> str:
        """An end that its row gives coordinates, a town or a postcode for."""
        name = row.cells.get(side, "")
        town, postcode = (row.cells.get(f"{side}_{part}", "") for part in ("town", "postcode"))
        lat, lon = position(row, f"{side}_lat", f"{side}_lon")
        listed = [id for id in self.matches(name) if id in self.rows or self._lookup is None]
        if name and (listed or not self.known):
            if len(listed) == 1 and lat is not None and lon is not None:
                self._compare(self.locations[listed[0]], lat, lon, row, f"{side}_lat")
            return ""
        if lat is None or lon is None:
            if not (town or postcode) or not row.sound(f"{side}_lat", f"{side}_lon"):
                return ""
            column = f"{side}_town" if town else f"{side}_postcode"
            # With a postcode beside it, a name may be that of the town or of a firm.
            asked = town, postcode, _country(row, side)
            point = row.read(column, lambda _: self._look_up(row, column, *asked))
            if point is None:
                return ""
            lat, lon = point
        label = name or f"{postcode} {town}".strip() or f"{plain(lat)} {plain(lon)}"
        try:
            return self._at(short_text(label), lat, lon)
        except Unreadable as fault:
            row.reject(side, str(fault))
            return ""

    def _by_name(self, row: Row, side: str) -> str:
        if not row.sound(*(f"{side}_{part}" for part in ("lat", "lon", "town", "postcode"))):
            return ""
        if side not in row.cells and any(n in row.cells for n in (f"{side}_lat", f"{side}_lon")):
            absent = f"{side}_lon" if f"{side}_lat" in row.cells else f"{side}_lat"
            row.reject(absent, "the order needs both a latitude and a longitude; add one")
            return ""
        return self.find(row, side, _country(row, side)) or ""

    def _found(self, text: str, row: Row, column: str, country: str) -> str:
        if self._lookup is None or not self.known:
            return self.resolve(text)
        if self.matches(text) and (self.rows or not country):
            return self.resolve(text)
        if (point := _POINT.fullmatch(text)) and abs(float(point[1])) <= 90:
            if abs(float(point[2])) <= 180:
                return self._at(short_text(text), float(point[1]), float(point[2]))
        elif not self.rows or _ADDRESS.match(text):
            try:
                return self._at(short_text(text), *self._look_up(row, column, text, "", country))
            except Unreadable:
                if not self.matches(text) and not self.rows:
                    raise
        return self.resolve(text)

    def _at(self, name: str, lat: float, lon: float) -> str:
        """The place of that name at that spot. One name may stand for several places."""
        if self._lookup is None:
            raise Unreadable(
                f"{quoted(name)} is not among the locations, which all parties share; "
                "name one of them, or have it added to everyone's locations.csv"
            )
        namesakes = self._namesakes.setdefault(fold(name), [])
        for id in namesakes:
            if _within(self.locations[id], lat, lon, _SAME_SPOT):
                return id
        id = f"{name[:150]} ({plain(lat)} {plain(lon)})" if self.matches(name) else name
        namesakes.append(self._add(Location(id, lat=lat, lon=lon)))
        return id

    def _compare(self, place: Location, lat: float, lon: float, row: Row, column: str) -> None:
        if place.lat is None and place.x is None and self._lookup:
            self.locations[place.id] = replace(place, lat=lat, lon=lon)
            self.not_found.pop(place.id, None)
        elif place.lat is not None and not _within(place, lat, lon, _NEARBY):
            row.warn(column, f"the locations put {quoted(place.id)} elsewhere, and that counts")

    def _look_up(
        self, row: Row, column: str, town: str, postcode: str, country: str, region: str = ""
    ) -> tuple[float, float]:
        country = country or (self._lookup.country if self._lookup else "")
        found = self._gazetteer.find(
            short_text(town), postcode=short_text(postcode), country=country, region=region
        )
        if found.doubt:
            row.warn(column, found.doubt)
        self.looked_up = True
        return found.lat, found.lon


def need_no_list(orders: Table, lookup: Lookup) -> bool:
    """Whether the orders say where their ends are, so that the locations may be left out."""
    parts = ("lat", "town", "postcode", "country")
    if lookup.country or any(map(orders.has, ("country", *(f"from_{part}" for part in parts)))):
        return True
    ends = (row.cells.get(side, "") for row in orders.rows for side in _SIDES)
    return any(_POINT.fullmatch(end) or _ADDRESS.match(end) for end in ends)


def _country(row: Row, side: str) -> str:
    return row.cells.get(f"{side}_country") or row.cells.get("country", "")


def _within(place: Location, lat: float, lon: float, degrees: float) -> bool:
    return max(abs((place.lat or 0) - lat), abs((place.lon or 0) - lon)) <= degrees
