"""Read the trips of a feed that run on the days, and belong to the routes, that are asked for."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Final

from groupage.ontology.scenario import Location
from groupage.ontology.units import DAY, HOUR, Seconds
from groupage.scenario import limits
from groupage.scenario.gtfs.calls import Call, Ride, rides_of
from groupage.scenario.gtfs.feed import Feed, number_within, service_time
from groupage.scenario.problems import Place, Unreadable
from groupage.scenario.tables.spelling import Ids

LOOK_BACK: Final = timedelta(days=42)
"""A time has at most three digits of hours, so no earlier service day reaches the first day."""

_NOT_SERVED: Final = 1


@dataclass
class FeedTrip:
    id: str
    block: str
    days: Collection[date]
    begins: Seconds = 0
    rides: list[Ride] = field(default_factory=list)
    headways: list[range] = field(default_factory=list)
    """If there are any, the trip is a pattern that leaves at each of these times."""


def chosen_routes(feed: Feed, routes: Sequence[str], agencies: Collection[str]) -> set[str] | None:
    """The ids of the routes that are named by id or by number. None stands for all."""
    if not routes and not agencies:
        return None
    named: dict[str, set[str]] = {}
    for record in feed.records("routes.txt", "route_id"):
        # A feed with one agency need not name it on each route.
        if not agencies or record["agency_id"] in (*agencies, ""):
            for name in filter(None, (record["route_id"], record["route_short_name"])):
                named.setdefault(name, set()).add(record["route_id"])
    names = resolve_option(feed, "--route", routes, Ids("route", "routes.txt", named)) or named
    return {id for name in names for id in named[name]}


def resolve_option(feed: Feed, option: str, values: Sequence[str], ids: Ids) -> list[str]:
    resolved = []
    for value in values:
        with feed.problems.reading(Place(option)):
            resolved.append(ids.resolve(value))
    return resolved


def read_trips(
    feed: Feed,
    days: dict[str, set[date]],
    routes: set[str] | None,
    stations: dict[str, Location],
    served: Collection[str],
    first: date,
) -> list[FeedTrip]:
    """`days` begin before `first`, since a trip of an earlier day may still be under way then."""
    trips: dict[str, FeedTrip] = {}
    listed = set()
    for record in feed.records("trips.txt", "route_id", "service_id", "trip_id"):
        id, running = record["trip_id"], days.get(record["service_id"])
        listed.add(id)
        if running is None:
            doubt = "the service is in no calendar, so the trip is left out"
            feed.problems.warning(record.place("service_id"), doubt)
        elif id in trips:
            feed.problems.error(record.place("trip_id"), "duplicate id; give each trip its own")
        elif running and (routes is None or record["route_id"] in routes):
            trips[id] = FeedTrip(id, record["block_id"], running)
    for id, headway in _headways(feed, trips):
        trips[id].headways.append(headway)
    if feed.problems.errors:
        return []
    trips = _under_way_from(first, trips, _last_times(feed, trips, listed))
    if feed.problems.errors:
        return []
    for id, calls in _calls(feed, trips, stations).items():
        try:
            trips[id].begins, trips[id].rides = rides_of(calls, served)
        except Unreadable as fault:
            place = Place(feed.place("stop_times.txt").file, fault.row, "arrival_time")
            feed.problems.warning(place, f"{fault}, so it is left out")
    return [trip for trip in trips.values() if trip.rides]


def _last_times(feed: Feed, wanted: Collection[str], listed: set[str]) -> dict[str, Seconds]:
    """A first, light pass over the stop times, so that only the trips that count are kept."""
    latest = dict.fromkeys(wanted, 0)
    for record in feed.records("stop_times.txt", "trip_id", "stop_id", "stop_sequence"):
        if (id := record["trip_id"]) in latest:
            with suppress(Unreadable):
                time = service_time(record["departure_time"] or record["arrival_time"])
                latest[id] = max(latest[id], time)
        elif id not in listed:
            listed.add(id)
            doubt = "the trip is not in trips.txt, so its stop times are left out"
            feed.problems.warning(record.place("trip_id"), doubt)
    return latest


def _under_way_from(
    first: date, trips: dict[str, FeedTrip], latest: dict[str, Seconds]
) -> dict[str, FeedTrip]:
    """The trips that run on `first` or later, each without the days on which it ends before."""
    for id, trip in trips.items():
        # This errs on the late side, by an hour for a clock change and by a pattern's own start.
        ends = latest[id] + max((headway.stop for headway in trip.headways), default=0) + HOUR
        trip.days = [day for day in trip.days if (first - day).days * DAY <= ends]
    return {id: trip for id, trip in trips.items() if trip.days}


def _headways(feed: Feed, trips: Collection[str]) -> Iterator[tuple[str, range]]:
    for record in feed.records(
        "frequencies.txt", "trip_id", "start_time", "end_time", "headway_secs"
    ):
        if record["trip_id"] in trips:
            first, end = (record.read(field, service_time) for field in ("start_time", "end_time"))
            every = record.read("headway_secs", number_within(1))
            if first is not None and end is not None and every:
                yield record["trip_id"], range(first, end, round(every))


def _calls(
    feed: Feed, trips: Collection[str], stations: dict[str, Location]
) -> dict[str, list[Call]]:
    calls: dict[str, list[Call]] = {}
    on_demand = set()
    stops, count = Ids("stop", "stops.txt", stations), 0
    amount, kind = number_within(0), number_within(0, 3)
    for record in feed.records("stop_times.txt", "trip_id", "stop_id", "stop_sequence"):
        if (trip := record["trip_id"]) not in trips:
            continue
        if not record["stop_id"] or record["start_pickup_drop_off_window"]:
            doubt = "the trip runs on demand and has no timetable, so it is left out"
            feed.problems.warning(record.place("stop_id"), doubt)
            on_demand.add(trip)
            continue
        if (count := count + 1) > limits.FEED_CALLS:
            fault = f"the trips have more than the limit of {limits.FEED_CALLS:,} stop times"
            feed.problems.error(record.place(""), f"{fault}; import fewer days or fewer routes")
            return {}
        stop, sequence = record.read("stop_id", stops.resolve), record.read("stop_sequence", amount)
        arrival = record.optional("arrival_time", service_time)
        departure = record.optional("departure_time", service_time)
        travelled = record.optional("shape_dist_traveled", amount)
        on, off = (
            record.optional(f, kind) != _NOT_SERVED for f in ("pickup_type", "drop_off_type")
        )
        if stop is not None and sequence is not None:
            call = Call(
                record.row, sequence, stations[stop], arrival, departure, travelled, on, off
            )
            calls.setdefault(trip, []).append(call)
    return {trip: own for trip, own in calls.items() if trip not in on_demand}
