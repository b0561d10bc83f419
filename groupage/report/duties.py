"""What each driver does, from the first loading to the last unloading, with no time left out.

A plan states the driving, the pauses on the road and the handlings. The time between those is
told here as waiting, a break or a rest, by its length.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Final, Literal, NamedTuple, TypeAlias

from groupage.market.manifests import driving_spells, trips_by_vehicle
from groupage.ontology.driver_rules import DRIVER_RULES, DriverRules
from groupage.ontology.plan import Plan, Trip
from groupage.ontology.scenario import Vehicle
from groupage.ontology.units import HOUR, Moment, Seconds
from groupage.report.rides import Ride

Kind: TypeAlias = Literal["drive", "load", "unload", "wait", "break", "rest"]

SHORTEST_REST: Final = 8 * HOUR
"""For a driver under no rules: idle time of this length is time off, and not waiting."""


class Activity(NamedTuple):
    kind: Kind
    start: Moment
    end: Moment
    place: str | None
    """None on the road."""
    trip: Trip
    """The trip under way or next. For an unloading, or a rest at a stop, it is the one before."""
    ride: Ride | None = None
    """What is loaded or unloaded."""

    @property
    def seconds(self) -> Seconds:
        return self.end - self.start

    @property
    def other_trip(self) -> Trip | None:
        """At a hand-over, the trip that brings the load or takes it on."""
        if self.ride is None:
            return None
        return self.ride.before if self.kind == "load" else self.ride.after


class Duty(NamedTuple):
    """All that one vehicle does. Each hired trip has a fresh driver, and is a duty of its own."""

    trips: Sequence[Trip]
    vehicle: Vehicle | None
    """None if the carrier's files are not at hand."""
    activities: Sequence[Activity]
    """In order of time. Only a terminal's handlings overlap."""


def duties(
    plan: Plan, rides: Iterable[Ride], fleet: Mapping[tuple[str, str], Vehicle]
) -> list[Duty]:
    """By carrier and vehicle."""
    handlings: defaultdict[str, list[Activity]] = defaultdict(list)
    for ride in rides:
        first, last, on, off = ride.trips[0], ride.trips[-1], ride.loading, ride.unloading
        handlings[first.id].append(Activity("load", on.start, on.end, first.origin, first, ride))
        handlings[last.id].append(
            Activity("unload", off.start, off.end, last.destination, last, ride)
        )
    found = []
    for key, trips in trips_by_vehicle(plan).items():
        vehicle = fleet.get(key)
        for own in [[trip] for trip in trips] if trips[0].hired else [trips]:
            work = [activity for trip in own for activity in (*_drives(trip), *handlings[trip.id])]
            work.sort(key=lambda one: (one.start, one.end, one.kind == "load"))
            found.append(Duty(own, vehicle, list(_with_idle_time(work, vehicle))))
    return found


def pause_kind(seconds: Seconds) -> Kind:
    """Of a pause on the road."""
    return "rest" if seconds >= SHORTEST_REST else "break"


def _drives(trip: Trip) -> Iterator[Activity]:
    return (Activity("drive", one.start, one.end, None, trip) for one in driving_spells(trip))


def _with_idle_time(work: Sequence[Activity], vehicle: Vehicle | None) -> Iterator[Activity]:
    rules = DRIVER_RULES[vehicle.driver_rules] if vehicle and vehicle.driver_rules else None
    # A driver who is not the carrier's own does not stay for the terminal's work.
    crewed = vehicle.crewed if vehicle else not (work and work[0].trip.hired)
    shortest_rest = rules.daily.rest if rules else SHORTEST_REST
    free, has_driven = work[0].start if work else 0, False
    for before, activity in zip([*work[:1], *work], work, strict=False):
        idle, trip = activity.start - free, activity.trip
        if idle > 0:
            on_the_road = trip.depart < activity.start and free < trip.arrive
            at_the_end = activity.kind == "unload"
            place = None if on_the_road else trip.destination if at_the_end else trip.origin
            parts: list[tuple[Kind, Seconds]] = [("wait", idle)]
            if idle >= shortest_rest and (crewed or on_the_road):
                parts, has_driven, trip = [("rest", idle)], False, before.trip
            elif on_the_road:
                parts = [("break", idle)]
            elif rules and crewed and has_driven:
                parts = _break_and_wait(idle, rules)
            for kind, seconds in parts:
                if seconds:
                    yield Activity(kind, free, free + seconds, place, trip)
                    free += seconds
        yield activity
        free = max(free, activity.end)
        has_driven = has_driven or activity.kind == "drive"


def _break_and_wait(idle: Seconds, rules: DriverRules) -> list[tuple[Kind, Seconds]]:
    """As much of a wait as the rules count towards a break is called one."""
    shortest = rules.split_break[0] if rules.split_break else rules.full_break
    counted = min(idle, rules.full_break) if idle >= shortest else 0
    return [("break", counted), ("wait", idle - counted)]
