"""The carrier's side: what its vehicles would drive to carry orders one at a time."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import fsum
from typing import NamedTuple

from groupage.carrier.fleet import Fleet
from groupage.ontology.messages.baseline import Charter, CharterUse
from groupage.ontology.plan import Totals
from groupage.ontology.positions import Hop
from groupage.ontology.units import NEVER
from groupage.schedule import OwnSchedule, Schedule, TimetabledSchedule
from groupage.travel.roads import STAY, Path


class _Driven(NamedTuple):
    cost: float = 0
    km: float = 0


class _Job(NamedTuple):
    schedule: Schedule
    loaded: _Driven
    approach: _Driven = _Driven()
    back: _Driven = _Driven()
    """Home again, for the next order."""
    finish: _Driven = _Driven()
    """In place of `back` after the vehicle's last order."""

    @property
    def price(self) -> float:
        return self.approach.cost + self.loaded.cost + self.back.cost


def price(fleet: Fleet, charter: Charter) -> float | None:
    job = _cheapest_job(fleet, charter)
    return job.price if job else None


def team_totals(fleet: Fleet, uses: Iterable[CharterUse]) -> tuple[Totals, ...]:
    work = defaultdict(list)
    for use in uses:
        if job := _cheapest_job(fleet, use.charter):
            work[job.schedule.vehicle.id].append((job, use))
    return tuple(
        add_up([_vehicle_totals(fleet.schedules[v.id], work[v.id]) for v in vehicles])
        for vehicles in fleet.teams.values()
    )


def add_up(parts: Sequence[Totals]) -> Totals:
    reported = [part.co2_kg for part in parts if part.co2_kg is not None]
    return Totals(
        fsum(part.cost for part in parts),
        fsum(part.km for part in parts),
        fsum(part.empty_km for part in parts),
        fsum(reported) if reported else None,
    )


def _vehicle_totals(schedule: Schedule, work: Sequence[tuple[_Job, CharterUse]]) -> Totals:
    loaded = [(job.loaded, use.trucks) for job, use in work]
    empty = [(part, use.trucks) for job, use in work for part in (job.approach, job.back)]
    if isinstance(schedule, TimetabledSchedule) and work:
        used = {moment for _, use in work for moment in use.departures}
        listed = schedule.departures.first_from(max(used))
        idle = [hop for hop in schedule.departures.hops[:listed] if hop.depart not in used]
        empty += [(_over_hops(schedule, [hop]), 1) for hop in idle]
    elif work:
        last = min((job for job, _ in work), key=lambda job: job.finish.cost - job.back.cost)
        empty += [(last.back, -1), (last.finish, 1)]
    elif isinstance(schedule, OwnSchedule):
        empty.append((_over_way(_way_to_end(schedule, schedule.home)), 1))
    vehicle = schedule.vehicle
    units = fsum(use.quantity * (len(use.charter.stops) - 1) for _, use in work)
    cost = fsum(part.cost * times for part, times in loaded + empty)
    km = fsum(part.km * times for part, times in loaded + empty)
    return Totals(
        cost + vehicle.tariff.per_unit * units,
        km,
        fsum(part.km * times for part, times in empty),
        None
        if vehicle.co2_g_per_km is None or not (work or km)
        else km * vehicle.co2_g_per_km / 1000,
    )


def _cheapest_job(fleet: Fleet, charter: Charter) -> _Job | None:
    legs = list(pairwise(charter.stops))
    jobs: list[_Job] = []
    for schedule in (fleet.schedules[vehicle] for vehicle in charter.vehicles):
        if isinstance(schedule, OwnSchedule):
            jobs += _own_jobs(schedule, legs)
        elif all(hops := [_a_trip(schedule, leg) for leg in legs]):
            jobs.append(_Job(schedule, _over_hops(schedule, filter(None, hops))))
    return min(jobs, key=lambda job: job.price, default=None)


def _own_jobs(schedule: OwnSchedule, legs: Sequence[tuple[str, str]]) -> Iterable[_Job]:
    """One for each place on a circuit at which the legs follow each other."""
    roads, home = schedule.roads, schedule.home
    for first in roads.along(*legs[0]):
        ridden = [first]
        for leg in legs[1:]:
            ridden += [road for road in roads.along(*leg) if road.tail == ridden[-1].head]
        there = ridden[-1].head
        approach, finish = roads.within(home, first.tail, NEVER), _way_to_end(schedule, there)
        if len(ridden) == len(legs) and approach and finish:
            loaded = _Driven(fsum(road.cost for road in ridden), fsum(road.km for road in ridden))
            back = roads.within(there, home, NEVER) or finish
            yield _Job(schedule, loaded, _over_way(approach), _over_way(back), _over_way(finish))


def _way_to_end(schedule: OwnSchedule, node: int) -> Path | None:
    roads, end = schedule.roads, schedule.vehicle.end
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


def _over_way(way: Path | None) -> _Driven:
    return _Driven(way.cost, fsum(road.km for road in way.roads)) if way else _Driven()
