"""What a carrier makes public: its legs, departures and list prices."""

from itertools import pairwise

from groupage.carrier.fleet import Fleet
from groupage.carrier.teams import likeness
from groupage.ontology.adverts import Line, Service
from groupage.ontology.scenario import Leg, Run, Vehicle
from groupage.schedule import Schedule, TimetabledSchedule
from groupage.schedule.timetabled import PATTERN


def lines(fleet: Fleet) -> tuple[Line, ...]:
    """What the carrier advertises."""
    lines = []
    for team, vehicles in fleet.teams.items():
        alike: dict[Vehicle, list[Schedule]] = {}
        for vehicle in vehicles:
            alike.setdefault(likeness(vehicle), []).append(fleet.schedules[vehicle.id])
        for schedules in alike.values():
            first = schedules[0]
            lines.append(
                Line(
                    fleet.carrier,
                    team,
                    tuple(schedule.vehicle.id for schedule in schedules),
                    first.vehicle.mode,
                    first.vehicle.hold,
                    _services(first),
                    min(schedule.opens for schedule in schedules),
                    max(schedule.closes for schedule in schedules),
                )
            )
    return tuple(lines)


def _services(schedule: Schedule) -> tuple[Service, ...]:
    vehicle = schedule.vehicle
    runs: dict[tuple[str, str], list[Run]] = {}
    if vehicle.mode == "timetable":
        for run in vehicle.timetable:
            runs.setdefault((run.origin, run.destination), []).append(run)
    previous = _previous_stops(schedule)

    def service(ends: tuple[str, str], leg: Leg) -> Service:
        seconds = vehicle.driving(leg)
        return Service(
            *ends,
            seconds,
            vehicle.tariff.running(leg.km, seconds),
            vehicle.tariff.per_unit,
            tuple(runs.get(ends, ())),
            None if previous is None else tuple(sorted(previous.get(ends, ()))),
        )

    return tuple(service(ends, leg) for ends, leg in schedule.legs.items())


def _previous_stops(schedule: Schedule) -> dict[tuple[str, str], set[str]] | None:
    """For each leg, the stops from which the vehicle comes straight before it. None means any."""
    vehicle = schedule.vehicle
    if vehicle.mode == "free":
        return None
    legs: list[tuple[str, str]] = []
    if isinstance(schedule, TimetabledSchedule):
        last_dated = max(run.departure for run in vehicle.timetable)
        count = schedule.departures.first_from(max(schedule.opens, last_dated) + PATTERN)
        legs = [(hop.origin, hop.destination) for hop in schedule.departures.hops[:count]]
    elif vehicle.mode == "circuit":
        legs = [*vehicle.route_legs, vehicle.route_legs[0]]
    previous: dict[tuple[str, str], set[str]] = {}
    for (before, stop), leg in pairwise(legs):
        if stop == leg[0]:
            previous.setdefault(leg, set()).add(before)
    return previous
