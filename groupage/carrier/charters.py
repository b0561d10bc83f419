"""The carrier's side: what its vehicles would drive to carry orders one at a time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import pairwise
from math import ceil, fsum
from typing import NamedTuple
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from groupage.carrier.fleet import Fleet
from groupage.carrier.teams import likeness
from groupage.ontology.messages.baseline import Charter, CharterUse
from groupage.ontology.plan import Totals
from groupage.ontology.positions import Hop
from groupage.ontology.scenario import Vehicle
from groupage.ontology.units import NEVER, Seconds
from groupage.schedule import OwnSchedule, Schedule, TimetabledSchedule
from groupage.schedule.calendar import local_day
from groupage.schedule.passages import days_of_work
from groupage.travel.roads import STAY, Path, Road


class _Driven(NamedTuple):
    cost: float = 0
    km: float = 0
    seconds: Seconds = 0


class _Job(NamedTuple):
    """One load on one vehicle."""

    schedule: Schedule
    loaded: _Driven
    empty_run: _Driven = _Driven()
    back: _Driven = _Driven()
    """Home again, for the next order."""
    finish: _Driven = _Driven()
    """In place of `back` after the vehicle's last order."""

    @property
    def driving(self) -> Seconds:
        return self.empty_run.seconds + self.loaded.seconds + self.back.seconds

    @property
    def km(self) -> float:
        return self.empty_run.km + self.loaded.km + self.back.km


class Charters:
    """Of one fleet. A vehicle stands for as many like it as the work needs."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._jobs: dict[Charter, _Job | None] = {}
        self._lines: dict[str, list[str]] = {}

    def price(self, charter: Charter) -> float | None:
        job = self._cheapest_job(charter)
        if job is None:
            return None
        return self._fleet.prices.listed(charter.stops, self._cost(job), job.schedule.vehicle)

    def team_totals(self, uses: Iterable[CharterUse]) -> tuple[Totals, ...]:
        fleet, work = self._fleet, defaultdict(list)
        for use in uses:
            if job := self._cheapest_job(use.charter):
                work[job.schedule.vehicle.id].append((job, use))
        costs = {id: self._totals(one, work[id]) for id, one in fleet.schedules.items()}
        asked = {id: self._priced(id, one, work[id]) for id, one in costs.items()}
        fleet.charter_margin = fsum(asked[id].cost - costs[id].cost for id in costs)
        return tuple(add_up([asked[v.id] for v in vehicles]) for vehicles in fleet.teams.values())

    def _priced(self, id: str, totals: Totals, work: Sequence[tuple[_Job, CharterUse]]) -> Totals:
        """Each truckload is priced as an equal share of the vehicle's cost."""
        prices, vehicle = self._fleet.prices, self._fleet.schedules[id].vehicle
        if not (prices.pricing and (work or totals.cost)):
            return totals
        idle = (vehicle.home or "", vehicle.finish or "")
        rides = [(use.charter.stops, use.trucks) for _, use in work] or [(idle, 1)]
        each = totals.cost / max(1, sum(trucks for _, trucks in rides))
        price = fsum(trucks * prices.listed(stops, each, vehicle) for stops, trucks in rides)
        return replace(totals, cost=price)

    def _cost(self, job: _Job) -> float:
        vehicle = job.schedule.vehicle
        running = job.empty_run.cost + job.loaded.cost + job.back.cost
        standing = vehicle.tariff.per_day + vehicle.tariff.fixed if vehicle.crewed else 0
        if not standing:
            return running
        return running + standing * days_of_work(
            vehicle, self._fleet.settings.start, job.driving, 0, job.km
        )

    def _totals(self, schedule: Schedule, work: Sequence[tuple[_Job, CharterUse]]) -> Totals:
        vehicle = schedule.vehicle
        loaded = [(job.loaded, use.trucks) for job, use in work]
        empty = [(part, use.trucks) for job, use in work for part in (job.empty_run, job.back)]
        cost = vehicle.tariff.per_unit * fsum(
            u.quantity * len(u.charter.stops[1:]) for _, u in work
        )
        if isinstance(schedule, TimetabledSchedule) and work:
            used = {moment for _, use in work for moment in use.departures}
            listed = schedule.departures.first_from(max(used))
            idle = [hop for hop in schedule.departures.hops[:listed] if hop.depart not in used]
            empty += [(_over_hops(schedule, [hop]), 1) for hop in idle]
        elif isinstance(schedule, OwnSchedule) and work:
            last = min((job for job, _ in work), key=lambda job: job.finish.cost - job.back.cost)
            empty += [(last.back, -1), (last.finish, 1)]
            cost += self._fixed_and_daily_cost(vehicle, work, last)
        elif isinstance(schedule, OwnSchedule):
            to_its_end = _along(_way_to_end(schedule, schedule.home) or STAY)
            empty.append((to_its_end, 1))
            cost += vehicle.tariff.fixed + vehicle.tariff.per_day if to_its_end.seconds else 0
        cost += fsum(part.cost * times for part, times in loaded + empty)
        km = fsum(part.km * times for part, times in loaded + empty)
        grams = vehicle.co2_g_per_km if work or km else None
        empty_km = fsum(part.km * times for part, times in empty)
        return Totals(cost, km, empty_km, None if grams is None else km * grams / 1000)

    def _fixed_and_daily_cost(
        self, vehicle: Vehicle, work: Sequence[tuple[_Job, CharterUse]], last: _Job
    ) -> float:
        """Each day's jobs are packed into the fewest working days, and so the fewest vehicles.

        After the `last` job it finishes instead of driving back, which changes the last day.
        """
        settings, tariff = self._fleet.settings, vehicle.tariff
        zone = ZoneInfo(settings.timezone)
        driving, handling = defaultdict[date, int](int), defaultdict[date, int](int)
        km = defaultdict[date, float](float)
        for job, use in work:
            for start, seconds in use.jobs or [(settings.start, 0)] * use.trucks:
                driving[local_day(start, zone)] += job.driving
                handling[local_day(start, zone)] += seconds
                km[local_day(start, zone)] += job.km
        driving[max(driving)] -= last.back.seconds - last.finish.seconds
        km[max(km)] -= last.back.km - last.finish.km
        filled = (days_of_work(vehicle, settings.start, driving[d], handling[d], km[d]) for d in km)
        days = [max(1, ceil(share)) for share in filled]
        # A single long job keeps its one vehicle for several days.
        vehicles = min(max(days), sum(use.trucks for _, use in work))
        return tariff.per_day * sum(days) + tariff.fixed * vehicles

    def _cheapest_job(self, charter: Charter) -> _Job | None:
        if charter not in self._jobs:
            legs = list(pairwise(charter.stops))
            vehicles = self._line(charter.vehicles[0]) if charter.whole_line else charter.vehicles
            jobs = (job for id in vehicles for job in _jobs(self._fleet.schedules[id], legs))
            self._jobs[charter] = min(jobs, key=self._cost, default=None)
        return self._jobs[charter]

    def _line(self, id: str) -> list[str]:
        """The vehicles of its line: one for each pair of home and end that they have."""
        if id not in self._lines:
            team = next(team for team in self._fleet.teams.values() if id in (v.id for v in team))
            like = likeness(self._fleet.schedules[id].vehicle)
            distinct: dict[tuple[str | None, str | None], str] = {}
            for vehicle in team:
                if likeness(vehicle) == like:
                    distinct.setdefault((vehicle.home, vehicle.end), vehicle.id)
            self._lines[id] = list(distinct.values())
        return self._lines[id]


def add_up(parts: Sequence[Totals]) -> Totals:
    reported = [part.co2_kg for part in parts if part.co2_kg is not None]
    return Totals(
        fsum(part.cost for part in parts),
        fsum(part.km for part in parts),
        fsum(part.empty_km for part in parts),
        fsum(reported) if reported else None,
    )


def _jobs(schedule: Schedule, legs: Sequence[tuple[str, str]]) -> Iterator[_Job]:
    if isinstance(schedule, OwnSchedule):
        yield from _own_jobs(schedule, legs)
    elif all(hops := [_a_trip(schedule, leg) for leg in legs]):
        yield _Job(schedule, _over_hops(schedule, filter(None, hops)))


def _own_jobs(schedule: OwnSchedule, legs: Sequence[tuple[str, str]]) -> Iterator[_Job]:
    """One for each place on a circuit at which the legs follow each other."""
    roads, home = schedule.roads, schedule.home
    for first in roads.along(*legs[0]):
        ridden = [first]
        for leg in legs[1:]:
            ridden += [road for road in roads.along(*leg) if road.tail == ridden[-1].head]
        there = ridden[-1].head
        empty_run, finish = roads.within(home, first.tail, NEVER), _way_to_end(schedule, there)
        if len(ridden) == len(legs) and empty_run and finish:
            back = roads.within(there, home, NEVER) or finish
            yield _Job(schedule, _over(ridden), *map(_along, (empty_run, back, finish)))


def _way_to_end(schedule: OwnSchedule, node: int) -> Path | None:
    roads, end = schedule.roads, schedule.vehicle.finish
    if end is None:
        return STAY
    ways = (roads.within(node, other, NEVER) for other in roads.nodes_at(end))
    return min(filter(None, ways), key=lambda way: way.seconds, default=None)


def _a_trip(schedule: Schedule, leg: tuple[str, str]) -> Hop | None:
    if isinstance(schedule, TimetabledSchedule):
        return schedule.first_on(leg)
    return Hop(*leg, 0, schedule.vehicle.driving(schedule.legs[leg]))


def _over_hops(schedule: Schedule, hops: Iterable[Hop]) -> _Driven:
    driven = [(schedule.running_cost(h), schedule.legs[h.origin, h.destination].km) for h in hops]
    return _Driven(fsum(cost for cost, _ in driven), fsum(km for _, km in driven))


def _along(path: Path) -> _Driven:
    return _over(path.roads)


def _over(roads: Sequence[Road]) -> _Driven:
    cost, km = fsum(road.cost for road in roads), fsum(road.km for road in roads)
    return _Driven(cost, km, sum(road.seconds for road in roads))
