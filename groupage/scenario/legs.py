"""The legs that a carrier may drive: those of a table, or estimates between any two places."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

from groupage.ontology.scenario import Leg, RoadSettings
from groupage.scenario.locations import ends
from groupage.scenario.places import Places
from groupage.scenario.problems import quoted
from groupage.scenario.tables.row import Row
from groupage.scenario.tables.spelling import Ids
from groupage.travel.table import Travel


class ListedLegs:
    """A table of legs, which a carrier has to itself or shares with others."""

    def __init__(self, *, shared: bool = False) -> None:
        self.shared = shared
        self._by_origin: dict[str, dict[str, Leg]] = {}
        # An end that is at fault is empty, and could be any place.
        self._faulty: set[tuple[str, str]] = set()
        self._legs: list[Leg] = []

    def __iter__(self) -> Iterator[Leg]:
        return iter(self._legs)

    def __len__(self) -> int:
        return len(self._legs)

    def __bool__(self) -> bool:
        return bool(self._legs or self._faulty)

    @property
    def complete(self) -> bool:
        return not self._faulty

    def add(self, leg: Leg) -> bool:
        """False if there is such a leg already."""
        onward = self._by_origin.get(leg.origin)
        if onward is None:
            onward = self._by_origin[leg.origin] = {}
        if onward.setdefault(leg.destination, leg) is not leg:
            return False
        self._legs.append(leg)
        return True

    def unreadable(self) -> None:
        """Note that the table is at fault as a whole, so that no leg is missed from it."""
        self._faulty.add(("", ""))

    def read(self, rows: Iterable[Row] | None, places: Ids) -> None:
        """`rows` is None if their table is unreadable."""
        if rows is None:
            self.unreadable()
        first: dict[tuple[str, str], int] = {}
        for row in rows or ():
            way = ends(row, places)
            if way[0] and way[0] == way[1]:
                continue
            leg = Leg(*way, row.number("minutes") or 0, row.number("km") or 0)
            if all(way) and (way in first or self.leg(*way)):
                twin = f", as in row {first[way]}" if way in first else ""
                row.reject("to", f"duplicate leg {named(way)}{twin}; delete one")
            elif row.sound():
                self.add(leg)
            else:
                self._faulty.add(way)
            first.setdefault(way, row.position)

    def leg(self, origin: str, destination: str) -> Leg | None:
        return self._by_origin.get(origin, {}).get(destination)

    def leaves(self, place: str) -> bool:
        return place in self._by_origin

    def require(self, way: tuple[str, str], row: Row, column: str) -> None:
        """Reject the cell if there is no such leg, unless a faulty row may be that leg."""
        origin, destination = way
        suspects = [way, (origin, ""), ("", destination), ("", "")]
        if not self.leg(*way) and self._faulty.isdisjoint(suspects):
            one_way = ", since a row is one direction" if self.leg(destination, origin) else ""
            table = "the scenario's legs" if self.shared else "its legs"
            row.reject(column, f"the carrier has no leg {named(way)}; add it to {table}{one_way}")


class EstimatedLegs:
    """A leg between every two places that have coordinates."""

    complete = True

    def __init__(self, places: Places, roads: RoadSettings) -> None:
        self.places, self._roads = places, roads
        locations = places.locations.values()
        on_plane = any(place.x is not None for place in locations)
        self.coordinates = "x and y" if on_plane else "lat and lon"
        self._placed = {p.id: p for p in locations if (p.x if on_plane else p.lat) is not None}
        self.nowhere = places.known and bool(locations) and not (self._placed or places.not_found)
        """There are places, and not one has coordinates."""

    def leg(self, origin: str, destination: str) -> Leg | None:
        pair = [self._placed[place] for place in {origin, destination} if place in self._placed]
        return Travel(pair, self._roads).leg(origin, destination)

    def leaves(self, place: str) -> bool:
        return place in self._placed

    def require(self, way: tuple[str, str], row: Row, column: str) -> None:
        if way[0] == way[1]:
            row.reject(column, f"there is no leg {named(way)}; name each stop once")
        for place in way:
            self.require_place(place, row, column)

    def require_place(self, place: str, row: Row, column: str) -> None:
        reported = not self.places.known or place in self.places.not_found
        if not reported and place not in self._placed and row.sound(column):
            row.reject(
                column,
                f"{quoted(place)} has no coordinates, and no table of legs leads there; "
                f"give it {self.coordinates} in the locations, or give the carrier a legs.csv",
            )


Legs: TypeAlias = ListedLegs | EstimatedLegs


def named(way: tuple[str, str]) -> str:
    return f"from {quoted(way[0])} to {quoted(way[1])}"
