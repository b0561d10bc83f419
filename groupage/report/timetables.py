"""How a plan uses timetabled vehicles. It lists their runs only up to the last loaded one."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from math import fsum
from typing import NamedTuple
from zoneinfo import ZoneInfo

from groupage.market.manifests import trips_by_vehicle
from groupage.ontology.plan import Plan, Trip
from groupage.ontology.scenario import Leg, Scenario, Settings, Vehicle
from groupage.ontology.units import Moment
from groupage.schedule.calendar import local_day, on_the_clock
from groupage.schedule.departures import Departures
from groupage.travel.table import Travel, travel_of


class AllRuns(NamedTuple):
    """Every run that leaves from the scenario's start to the end of the plan's last day."""

    runs: int
    km: float
    cost: float
    cost_in_plan: float
    """Of the runs that the plan lists."""


class TimetableUse(NamedTuple):
    carrier: str
    vehicle: str
    home: str
    ends_at: str
    """Where its last listed run arrives, or its home if none is listed."""
    all_runs: AllRuns | None
    """None unless the carrier asks for it."""


def timetable_uses(scenario: Scenario, plan: Plan) -> Iterator[TimetableUse]:
    """For the vehicles that the plan uses, and for those whose runs all count."""
    settings, driven = scenario.settings, trips_by_vehicle(plan)
    zone = ZoneInfo(settings.timezone)
    last = max((trip.arrive for trip in plan.trips), default=settings.start)
    until = on_the_clock(local_day(last, zone) + timedelta(1), 0, zone)
    public = Travel(scenario.locations, settings.roads, scenario.legs)
    for carrier in scenario.carriers:
        travel = travel_of(carrier, scenario.locations, settings, public)
        for vehicle in (one for one in carrier.vehicles if one.mode == "timetable"):
            trips, counts_all = (
                driven.get((carrier.id, vehicle.id), []),
                vehicle.count_runs == "all",
            )
            if trips or counts_all:
                first = trips[0] if trips else vehicle.timetable[0]
                home = vehicle.home or next(iter(vehicle.route), first.origin)
                runs = _all_runs(vehicle, trips, travel, settings, until) if counts_all else None
                ends_at = trips[-1].destination if trips else home
                yield TimetableUse(carrier.id, vehicle.id, home, ends_at, runs)


def _all_runs(
    vehicle: Vehicle, listed: Sequence[Trip], travel: Travel, settings: Settings, until: Moment
) -> AllRuns:
    def leg(origin: str, destination: str) -> Leg:
        return travel.leg(origin, destination) or Leg(origin, destination, 0)

    departures = Departures(
        vehicle.timetable,
        lambda run: vehicle.driving(leg(run.origin, run.destination)),
        settings.timezone,
        max(settings.start, vehicle.available_from),
        vehicle.available_until,
    )
    count = departures.first_from(until)
    unlisted = [
        (leg(h.origin, h.destination).km, h.driving) for h in departures.hops[len(listed) : count]
    ]
    cost_in_plan = fsum(trip.cost for trip in listed)
    return AllRuns(
        len(listed) + len(unlisted),
        fsum(trip.km for trip in listed) + fsum(km for km, _ in unlisted),
        cost_in_plan + fsum(vehicle.tariff.running(km, seconds) for km, seconds in unlisted),
        cost_in_plan,
    )
