"""Links on foot between stops that are one station, though the feed gives them no common parent.

Such stops keep their own ids, which orders may name, and a porter carries loads between them.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import permutations
from typing import Final, TypeAlias

from msgspec.structs import replace

from groupage.ontology.scenario import Carrier, Leg, Location, Tariff
from groupage.ontology.units import HOUR, MINUTE, Seconds
from groupage.scenario import limits
from groupage.scenario.gtfs.feed import Feed, number_within
from groupage.scenario.gtfs.stations import Stations
from groupage.scenario.maps.points import km_between
from groupage.scenario.tables.spelling import fold, squash

Links: TypeAlias = dict[tuple[str, str], Leg]

_STATION_KM: Final = 0.4
_WALKING_KMH: Final = 4
_IMPOSSIBLE: Final = 3
_NARROWED_BY: Final = ("from_trip_id", "to_trip_id", "from_route_id", "to_route_id")
_PLATFORM: Final = re.compile(
    r"\W+(?:(?:platform|plat|track|bay|stand|stance|gate|stop|gleis|gl|steig|bahnsteig|bussteig"
    r"|kante|quai|voie|perron|spoor|and[eé]n|v[ií]a|binario|peron)\W+(?:\d+[a-z]?|[a-z]\d*)"
    r"|(?:north|south|east|west|in|out)bound(?: platform)?|[nsew]b)\W*$"
)


def link(origin: Location, destination: Location, seconds: Seconds | None = None) -> Leg:
    """Without `seconds`, it takes as long as the walk, and at least a minute."""
    km = km_between(origin, destination) or 0
    if seconds is None:
        seconds = max(MINUTE, round(km / _WALKING_KMH * HOUR))
    return Leg(origin.id, destination.id, max(1, seconds) / MINUTE, round(km, 2))


def platform_links(stations: Stations) -> Links:
    """Between near stops of one name, and between those whose common parent is not in the feed."""
    namesakes: dict[str, list[Location]] = {}
    for stop in dict.fromkeys(stations.by_stop.values()):
        if stop.lat is not None and (name := squash(_PLATFORM.sub("", fold(stop.name)))):
            namesakes.setdefault(name, []).append(stop)
    pairs = [pair for stops in namesakes.values() for pair in _near_pairs(stops)]
    pairs += [pair for stops in stations.orphans for pair in permutations(stops, 2)]
    return {(one.id, other.id): link(one, other) for one, other in pairs}


def with_transfers(links: Links, feed: Feed, stations: Mapping[str, Location]) -> Links:
    """The feed's transfers.txt adds links, gives their times, and forbids some."""
    stated: Links = {}
    forbidden = set()
    for record in feed.records("transfers.txt", "transfer_type"):
        one, other = stations.get(record["from_stop_id"]), stations.get(record["to_stop_id"])
        if any(record[field] for field in _NARROWED_BY):
            continue
        if not one or not other:
            doubt = "the stop is not in stops.txt, so the transfer is left out"
            feed.problems.warning(record.place("to_stop_id" if one else "from_stop_id"), doubt)
            continue
        if one.id == other.id:
            continue
        way = one.id, other.id
        seconds = record.optional("min_transfer_time", number_within(0, limits.LONGEST_MINUTES))
        if record.optional("transfer_type", number_within(0, 5)) == _IMPOSSIBLE:
            forbidden.add(way)
        else:
            leg = link(one, other, None if seconds is None else round(seconds))
            stated[way] = max(leg, stated.get(way, leg), key=lambda leg: leg.minutes)
    return {way: leg for way, leg in links.items() if way not in forbidden} | stated


def with_porters(carrier: Carrier, links: Collection[Leg]) -> Carrier:
    """A porter is a hired vehicle that costs nothing and takes what the others do."""
    legs = {(leg.origin, leg.destination): leg for leg in links}
    porters = []
    for one, other in sorted(legs):
        if (other, one) in legs and other < one:
            continue
        porters.append(
            replace(
                carrier.vehicles[0],
                id=f"porter {one[:90]} - {other[:90]}",
                movement="hire",
                route=(one, other, one) if (other, one) in legs else (one, other),
                tariff=Tariff(),
                timetable=(),
            )
        )
    # Where a bus runs the same leg, its runs have their own times, so the porter's may stand.
    legs = {(leg.origin, leg.destination): leg for leg in carrier.legs} | legs
    return Carrier(
        carrier.id, tuple(legs[way] for way in sorted(legs)), (*carrier.vehicles, *porters)
    )


def _near_pairs(stops: list[Location]) -> Iterator[tuple[Location, Location]]:
    stops = sorted(stops, key=lambda stop: stop.lat or 0)
    for number, one in enumerate(stops):
        for other in stops[number + 1 :]:
            # A degree of latitude is over 100 km, so the rest are too far north.
            if ((other.lat or 0) - (one.lat or 0)) * 100 > _STATION_KM:
                break
            if (km_between(one, other) or 0) <= _STATION_KM:
                yield from ((one, other), (other, one))
