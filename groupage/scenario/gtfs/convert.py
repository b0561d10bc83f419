"""Read a feed into a carrier and the locations that it serves."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Final, NamedTuple
from zoneinfo import ZoneInfo

from groupage.ontology.errors import InputError
from groupage.ontology.scenario import Carrier, Location, Vehicle
from groupage.ontology.units import DAY, Seconds
from groupage.scenario import limits
from groupage.scenario.gtfs.calendars import Services, read_services
from groupage.scenario.gtfs.encodings import check_encoding
from groupage.scenario.gtfs.feed import Feed, open_feed
from groupage.scenario.gtfs.fleet import carrier_of, run_count
from groupage.scenario.gtfs.links import Links, platform_links, with_porters, with_transfers
from groupage.scenario.gtfs.stations import read_stations
from groupage.scenario.gtfs.trips import (
    LOOK_BACK,
    FeedTrip,
    chosen_routes,
    read_trips,
    resolve_option,
)
from groupage.scenario.problems import Warn, gathering, keep_quiet
from groupage.scenario.settings import zone_named
from groupage.scenario.tables.spelling import Ids, tidy, unaccented

_REQUIRED: Final = ("agency.txt", "stops.txt", "trips.txt", "stop_times.txt")


@dataclass(frozen=True)
class Selection:
    """Which part of a feed is wanted. An empty list means all."""

    first: date
    last: date
    agencies: Sequence[str] = ()
    routes: Sequence[str] = ()
    stops: Sequence[str] = ()


class Converted(NamedTuple):
    carrier: Carrier
    locations: tuple[Location, ...]
    zone: ZoneInfo
    platforms: dict[str, Location]
    """By the id that a platform would have as a location, the station that stands for it."""


def convert(
    path: Path,
    selection: Selection,
    model: Vehicle,
    *,
    prefix: str = "",
    transfer_time: Seconds = 0,
    encoding: str | None = None,
    warn: Warn = keep_quiet,
) -> Converted:
    """The carrier is named after the agency. `prefix` goes before each location's id."""
    _check_days(selection)
    if encoding is not None:
        check_encoding(encoding)
    with gathering(warn) as problems, open_feed(path, problems, encoding) as feed:
        _check_files(feed)
        agencies, zone = _agencies(feed)
        chosen = resolve_option(
            feed, "--agency", selection.agencies, Ids("agency", "agency.txt", agencies)
        )
        routes = chosen_routes(feed, selection.routes, chosen)
        services = read_services(feed, selection.first - LOOK_BACK, selection.last)
        stations = read_stations(feed, prefix, transfer_time)
        by_stop, siblings = stations.by_stop, platform_links(stations)
        served = _served(feed, selection.stops, by_stop, siblings)
        links = with_transfers(siblings, feed, by_stop)
        trips = []
        # Every reference to a file that failed would be an error of its own.
        if not problems.errors:
            trips = read_trips(feed, services.days, routes, by_stop, served, selection.first)
    _check_size(path, trips)
    operators = [agencies[id] for id in chosen or agencies]
    name = _slug(operators[0] if len(operators) == 1 else path.resolve().stem)
    carrier = carrier_of(name, trips, selection.first, zone, model)
    if not carrier.vehicles:
        raise _no_trips(path, selection, services)
    ends = {end for leg in carrier.legs for end in (leg.origin, leg.destination)}
    used = {tidy(prefix + stop): place for stop, place in by_stop.items() if place.id in ends}
    return Converted(
        with_porters(carrier, [leg for way, leg in links.items() if ends.issuperset(way)]),
        tuple(sorted(set(used.values()), key=lambda location: location.id)),
        zone,
        {id: station for id, station in used.items() if id != station.id},
    )


def _served(
    feed: Feed, named: Sequence[str], stations: dict[str, Location], siblings: Links
) -> set[str]:
    """The stations that are named, with the other platforms of each."""
    names = {station.name: stop for stop, station in stations.items()}
    stops = resolve_option(feed, "--stop", named, Ids("stop", "stops.txt", stations, names))
    served = {stations[stop].id for stop in stops}
    return served | {other for one, other in siblings if one in served}


def _check_days(selection: Selection) -> None:
    first, last = selection.first, selection.last
    if last < first:
        raise InputError(f"--to {last} is before --from {first}; swap them")
    within = first.year >= limits.FIRST_YEAR and last.year < limits.LAST_YEAR
    if not within or (last - first).days * DAY > limits.HORIZON:
        raise InputError(
            f"{first} to {last} is outside the limits; choose at most {limits.HORIZON_YEARS} "
            f"years, between {limits.FIRST_YEAR} and {limits.LAST_YEAR}"
        )


def _check_files(feed: Feed) -> None:
    missing = [name for name in _REQUIRED if not feed.has(name)]
    if not feed.has("calendar.txt") and not feed.has("calendar_dates.txt"):
        missing.append("calendar.txt (or calendar_dates.txt)")
    if missing:
        raise InputError(
            f"{feed.path}: the feed has no {', '.join(missing)}; "
            "name the folder or zip file that holds a whole GTFS feed"
        )


def _agencies(feed: Feed) -> tuple[dict[str, str], ZoneInfo]:
    """Their names by id, and the time zone that GTFS has them share."""
    names: dict[str, str] = {}
    zones: list[ZoneInfo] = []
    errors = len(feed.problems.errors)
    for record in feed.records("agency.txt", "agency_timezone"):
        names[record["agency_id"] or record["agency_name"]] = record["agency_name"]
        if zone := record.read("agency_timezone", zone_named):
            zones.append(zone)
            if zone.key != zones[0].key:
                fault = f"the agencies of a feed share one time zone; write {zones[0].key} for all"
                feed.problems.error(record.place("agency_timezone"), fault)
    if not names and errors == len(feed.problems.errors):
        feed.problems.error(
            feed.place("agency.txt"), "there is no agency; add it, with its time zone"
        )
    return names, zones[0] if zones else ZoneInfo("UTC")


def _check_size(path: Path, trips: list[FeedTrip]) -> None:
    runs = run_count(trips)
    if runs > limits.ROWS:
        raise InputError(
            f"{path}: the timetable would have {runs:,} rows, over the limit of {limits.ROWS:,}; "
            "import fewer days, or choose with --agency, --route or --stop"
        )


def _no_trips(path: Path, selection: Selection, services: Services) -> InputError:
    covered = (
        "its calendars cover {} to {}".format(*services.covered)
        if services.covered
        else "its calendars are empty"
    )
    narrowed = selection.agencies or selection.routes or selection.stops
    widen = ", or more routes and stops" if narrowed else ""
    return InputError(
        f"{path}: no trip runs from {selection.first} to {selection.last}, and {covered}; "
        f"choose other days with --from and --to{widen}"
    )


def _slug(name: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", unaccented(name)))[:60] or "transit"
