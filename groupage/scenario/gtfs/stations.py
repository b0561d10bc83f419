"""A feed's stops, with the platforms of a station counted as one place."""

from typing import Final, NamedTuple

from groupage.ontology.scenario import Location
from groupage.ontology.units import Seconds
from groupage.scenario import limits
from groupage.scenario.gtfs.feed import Feed, number_within
from groupage.scenario.problems import Place, quoted
from groupage.scenario.tables.row import short_text
from groupage.scenario.tables.spelling import tidy

# From a boarding area to its platform, and from there to the station.
_DEEPEST: Final = 2


class Stations(NamedTuple):
    by_stop: dict[str, Location]
    """By stop id, the place where cargo is handled."""
    orphans: list[list[Location]]
    """The stops that share a parent station which is not in the feed."""


def read_stations(feed: Feed, prefix: str, transfer_time: Seconds) -> Stations:
    """`prefix` goes before each location's id."""
    stops: dict[str, Location] = {}
    parents: dict[str, tuple[str, Place]] = {}
    latitude, longitude = number_within(-90, 90), number_within(-180, 180)
    for record in feed.records("stops.txt", "stop_id"):
        id = record.read("stop_id", short_text)
        lat, lon = record.optional("stop_lat", latitude), record.optional("stop_lon", longitude)
        if id in stops:
            feed.problems.error(record.place("stop_id"), f"duplicate id {quoted(id)}; delete one")
        elif id:
            if lat is None or lon is None:
                lat = lon = None
            name = record["stop_name"][: limits.TEXT_LENGTH]
            stops[id] = Location(tidy(prefix + id), name, lat, lon, transfer_time=transfer_time)
            if parent := record["parent_station"]:
                parents[id] = parent, record.place("parent_station")
    orphans: dict[str, list[Location]] = {}
    for id, (parent, place) in list(parents.items()):
        if parent not in stops:
            feed.problems.warning(place, "the station is not in the feed, so the stop keeps its id")
            orphans.setdefault(parent, []).append(stops[id])
            del parents[id]
    stations = {}
    for id in stops:
        top = id
        for _ in range(_DEEPEST):
            top = parents[top][0] if top in parents else top
        stations[id] = stops[top]
    return Stations(stations, list(orphans.values()))
