"""Put a feed's trips on vehicles, as dated runs."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import count
from statistics import median
from typing import NamedTuple
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from groupage.ontology.scenario import Carrier, Leg, Run, Vehicle
from groupage.ontology.units import HOUR, MINUTE, Moment
from groupage.scenario import limits
from groupage.scenario.gtfs.calls import Ride
from groupage.scenario.gtfs.trips import FeedTrip
from groupage.scenario.tables.grid import clock_text
from groupage.scenario.tables.moments import on_the_clock


class _Journey(NamedTuple):
    """A trip on one day."""

    departure: Moment
    vehicle: str
    origin_of_times: Moment
    rides: list[Ride]


def run_count(trips: Sequence[FeedTrip]) -> int:
    return sum(
        len(trip.rides) * len(trip.days) * (sum(map(len, trip.headways)) if trip.headways else 1)
        for trip in trips
    )


def carrier_of(
    id: str, trips: Sequence[FeedTrip], first: date, zone: ZoneInfo, model: Vehicle
) -> Carrier:
    """Every vehicle is `model` with an id and a timetable of its own, from the day `first` on.

    One vehicle drives a whole trip, or a whole block of them, so cargo stays aboard at the stops.
    """
    timetables: dict[str, list[Run]] = {}
    free_at: dict[str, Moment] = {}
    for journey in sorted(_journeys(trips, first, zone), key=lambda journey: journey[:2]):
        # A train that is under way for over a day is not back for the next day's departure.
        names = (journey.vehicle + (f" #{n}" if n > 1 else "") for n in count(1))
        name = next(name for name in names if free_at.get(name, 0) <= journey.departure)
        free_at[name] = journey.origin_of_times + journey.rides[-1].arrival
        _add_runs(timetables.setdefault(name, []), journey)
    vehicles = (replace(model, id=n, timetable=tuple(timetables[n])) for n in sorted(timetables))
    driven = {(run.origin, run.destination) for runs in timetables.values() for run in runs}
    legs = (leg for leg in _legs(trips) if (leg.origin, leg.destination) in driven)
    return Carrier(id, tuple(legs), tuple(vehicles))


def _journeys(trips: Sequence[FeedTrip], first: date, zone: ZoneInfo) -> Iterator[_Journey]:
    opens = on_the_clock(first, 0, zone).timestamp()
    for trip in trips:
        shifts = {
            f" {clock_text(leaves)}": leaves - trip.begins
            for headway in trip.headways
            for leaves in headway
        }
        name = f"block {trip.block}" if trip.block and not trip.headways else trip.id
        for day in trip.days:
            for suffix, shift in shifts.items() if trip.headways else [("", 0)]:
                origin = _origin_of_times(day, zone) + shift
                vehicle = name[: limits.TEXT_LENGTH - 20] + suffix
                rides = trip.rides
                if day < first:
                    rides = [ride for ride in rides if origin + ride.departure >= opens]
                if rides:
                    yield _Journey(origin + rides[0].departure, vehicle, origin, rides)


def _origin_of_times(day: date, zone: ZoneInfo) -> Moment:
    """GTFS counts from noon less 12 hours, which is not midnight when the clocks change."""
    return int(on_the_clock(day, 12 * HOUR, zone).timestamp()) - 12 * HOUR


def _add_runs(runs: list[Run], journey: _Journey) -> None:
    for ride in journey.rides:
        # Feeds round to the minute, so near stops share a time; but a run takes at least a second.
        back = (runs[-1].arrival or 0) if runs else 0
        departure = max(journey.origin_of_times + ride.departure, back)
        arrival = max(journey.origin_of_times + ride.arrival, departure + 1)
        ends = ride.origin.id, ride.destination.id
        runs.append(Run(*ends, departure, arrival, None, ride.pickup, ride.drop_off))


def _legs(trips: Sequence[FeedTrip]) -> tuple[Leg, ...]:
    ways: dict[tuple[str, str], list[Ride]] = {}
    for trip in trips:
        for ride in trip.rides:
            ways.setdefault((ride.origin.id, ride.destination.id), []).append(ride)
    return tuple(
        Leg(
            *way,
            round(median(max(1, ride.arrival - ride.departure) for ride in rides) / MINUTE, 2),
            round(median(ride.km for ride in rides), 2),
        )
        for way, rides in sorted(ways.items())
    )
