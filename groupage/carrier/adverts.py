"""What a carrier makes public: its legs or rates, its departures and its list prices."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Final

from groupage.carrier.fleet import Fleet
from groupage.carrier.teams import likeness, served_legs
from groupage.ontology.adverts import Line, Range, Rates, Service
from groupage.ontology.scenario import Leg, Run, Vehicle
from groupage.ontology.units import HOUR
from groupage.schedule import Schedule, TimetabledSchedule
from groupage.schedule.passages import driving_in_a_shift
from groupage.schedule.timetabled import TIMETABLE_REACH

USUAL_KM: Final = 100
USUAL_DRIVING: Final = 2 * HOUR
"""List rates are raised by the share that the pricing adds to a trip of this length."""


def lines(fleet: Fleet) -> tuple[Line, ...]:
    """What the carrier advertises."""
    lines = []
    for team, vehicles in fleet.teams.items():
        alike: dict[Vehicle, list[Schedule]] = {}
        for vehicle in vehicles:
            alike.setdefault(likeness(vehicle), []).append(fleet.schedules[vehicle.id])
        lines += [_line(fleet, team, schedules) for schedules in alike.values()]
    return tuple(lines)


def _line(fleet: Fleet, team: str, schedules: Sequence[Schedule]) -> Line:
    vehicles = [schedule.vehicle for schedule in schedules]
    first, legs = vehicles[0], _listed_legs(fleet, vehicles[0])
    return Line(
        fleet.carrier,
        team,
        tuple(vehicle.id for vehicle in vehicles),
        first.mode,
        first.hold,
        _services(fleet, schedules[0], legs),
        min(schedule.opens for schedule in schedules),
        max(schedule.closes for schedule in schedules),
        None if legs else _rates(fleet, first),
        _range(vehicles),
        None if first.mode == "timetable" else first.driver_rules,
        working_day=True,
        exchanges=first.crewed,
        locked=tuple((one.vehicle.id, day) for one in schedules for day in one.locked),
    )


def _rates(fleet: Fleet, vehicle: Vehicle) -> Rates:
    tariff, places = vehicle.tariff, sorted(fleet.locations)
    cost = tariff.running(USUAL_KM, USUAL_DRIVING) + tariff.per_unit * vehicle.capacity
    ratio = fleet.prices.ratio((*places[:1], *places[-1:]), cost, vehicle)
    costs = tariff.per_trip, tariff.per_km, tariff.per_hour, tariff.per_unit
    per_trip, per_km, per_hour, per_unit = (ratio * one for one in costs)
    return Rates(per_trip, per_km, per_hour, per_unit, vehicle.coefficient)


def _listed_legs(fleet: Fleet, vehicle: Vehicle) -> list[Leg]:
    """Empty for a vehicle that drives anywhere on the public roads."""
    own = served_legs(vehicle)
    if own is None:
        return list(fleet.legs.values()) if fleet.has_own_table else []
    return [leg for ends in sorted(own) if (leg := fleet.travel.leg(*ends))]


def _range(vehicles: Sequence[Vehicle]) -> Range | None:
    if not all(one.crewed and one.overnight == "home" and one.shift for one in vehicles):
        return None
    depots = {place for one in vehicles for place in (one.home or one.route[0], one.end) if place}
    duties = {(one.shift, one.driver_rules) for one in vehicles}
    return Range(tuple(sorted(depots)), max(driving_in_a_shift(*duty) for duty in duties))


def _services(fleet: Fleet, schedule: Schedule, legs: Sequence[Leg]) -> tuple[Service, ...]:
    vehicle = schedule.vehicle
    runs: dict[tuple[str, str], list[Run]] = {}
    if vehicle.mode == "timetable":
        for run in vehicle.timetable:
            runs.setdefault((run.origin, run.destination), []).append(run)
    previous = _previous_stops(schedule)

    def service(leg: Leg) -> Service:
        ends, seconds = (leg.origin, leg.destination), vehicle.driving(leg)
        return Service(
            *ends,
            seconds,
            *fleet.prices.of_trip(ends, vehicle.tariff.running(leg.km, seconds), vehicle),
            tuple(runs.get(ends, ())),
            None if previous is None else tuple(sorted(previous.get(ends, ()))),
        )

    return tuple(map(service, legs))


def _previous_stops(schedule: Schedule) -> dict[tuple[str, str], set[str]] | None:
    """For each leg, the stops from which the vehicle comes straight before it. None means any."""
    vehicle = schedule.vehicle
    if vehicle.mode == "free":
        return None
    legs: list[tuple[str, str]] = []
    if isinstance(schedule, TimetabledSchedule):
        last_dated = max(run.departure for run in vehicle.timetable)
        count = schedule.departures.first_from(max(schedule.opens, last_dated) + TIMETABLE_REACH)
        legs = [(hop.origin, hop.destination) for hop in schedule.departures.hops[:count]]
    elif vehicle.mode == "circuit":
        legs = [*vehicle.route_legs, vehicle.route_legs[0]]
    previous: dict[tuple[str, str], set[str]] = {}
    for (before, stop), leg in pairwise(legs):
        if stop == leg[0]:
            previous.setdefault(leg, set()).add(before)
    return previous
