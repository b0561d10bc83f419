"""A task as a team works on it, and the best candidate for it among the team's vehicles."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import nsmallest
from typing import Final, TypeAlias

from groupage.ontology.positions import Hop, Miss, Task
from groupage.ontology.units import NEVER, Moment, Seconds
from groupage.schedule import Estimate, Placement, Request, Schedule
from groupage.schedule.handling import Site

Rank: TypeAlias = tuple[Moment, float, Moment]
"""How well a position serves the order's objective. The lowest is best."""

NEAREST: Final = 3
"""Of a team that refuses a task, this many vehicles work out by how much they miss it."""


@dataclass(slots=True)
class SharedTrip:
    """A trip of a draft, whose added running cost its loads share by quantity."""

    new: bool
    queued: bool = False
    waited: bool = False
    running: float = 0
    quantity: float = 0


@dataclass(slots=True)
class Candidate:
    """A vehicle of the team, and how it would carry a task."""

    vehicle: int
    """Its number in the team."""
    placement: Placement
    trip: SharedTrip | None = None
    turn: int = NEVER
    """How many were booked in the draft before it. It may count on any of those."""


@dataclass(slots=True)
class OpenTask:
    task: Task
    request: Request
    priority: tuple[float, str, int, str, int]
    before: "OpenTask | None"
    """The load's previous task, if this team bids for that too."""
    transfer_time: Seconds
    """At its first stop."""
    potential: Candidate | None = None
    effective: Candidate | None = None
    miss: Miss | None = None
    version: int | None = None
    """Of the team's schedules when those two were worked out."""
    drafted: bool = False
    alone_from: Moment = NEVER
    """When it was found to be able to leave by itself."""

    @property
    def in_time(self) -> bool:
        """Whether its effective position ends as soon as the order wants."""
        return bool(self.effective and self.effective.placement.handed_over <= self.task.wanted)

    def take_over(self, known: "OpenTask") -> None:
        """A task that is posted again, with only its later legs changed, keeps its position."""
        if (known.task, known.request) == (self.task, self.request):
            self.potential, self.miss, self.version = known.potential, known.miss, known.version

    def forget_draft(self) -> None:
        self.effective, self.drafted, self.alone_from = None, False, NEVER


def request_for(task: Task, site: Site, onward: bool) -> Request:
    """The task as a schedule is asked about it. `site` is its first stop."""
    load, hand_over, cost = task.load, 0, 0.0
    if task.step:
        hand_over = site.hand_over(load.quantity, task.ready, task.unloaded, task.confirmable)
        cost = site.location.transfer_cost * load.quantity
    return Request(load, task.stops, task.ready, hand_over, cost, task.terms, onward)


def best_candidate(schedules: Sequence[Schedule], task: Task, request: Request) -> Candidate | None:
    """By the order's objective; of equals, on the first vehicle."""
    if len(schedules) == 1:
        found = _best_on(schedules[0], task, request, schedules[0].earliest(request))
        return Candidate(0, found) if found else None
    hopes = []
    for number, schedule in _unlike(schedules, request):
        if estimate := schedule.estimate(request):
            hope = rank(task, estimate)
            if task.objective == "cost" and any(_room_later(schedule, task, request, estimate)):
                hope = hope[0], min(hope[1], round(estimate.handling, 6)), hope[2]
            hopes.append((hope, number, estimate))
    best: tuple[Rank, int, Placement] | None = None
    # To work out the exact times is dear, so only the vehicles that may still win do that.
    for hope, number, estimate in sorted(hopes):
        exact = isinstance(estimate, Placement)
        # An estimate is not worked out only to break a tie.
        if best and ((hope, number) > best[:2] if exact else hope[:2] >= best[0][:2]):
            continue
        schedule, end_by = schedules[number], best[0][0] if best else NEVER
        first = estimate if isinstance(estimate, Placement) else None
        found = _best_on(schedule, task, request, first or schedule.earliest(request, 0, end_by))
        if found and (best is None or (rank(task, found), number) < best[:2]):
            best = rank(task, found), number, found
    return Candidate(best[1], best[2]) if best else None


def nearest_miss(schedules: Sequence[Schedule], request: Request) -> Miss | None:
    """The hard limit that keeps the team from a task, as the vehicles that come closest see it."""
    soonest = []
    for number, schedule in _unlike(schedules, request):
        if schedule.may_carry(request):
            draft, relaxed = schedule.without_limits(request)
            estimate = draft.estimate(relaxed)
            soonest.append((estimate.end if estimate else NEVER, number))
    misses = (schedules[number].miss(request) for _, number in nsmallest(NEAREST, soonest))
    return min(filter(None, misses), key=lambda miss: miss.by, default=None)


def rank(task: Task, estimate: Estimate) -> Rank:
    end = estimate.handed_over
    price = round(estimate.running + estimate.handling, 6)
    return (end if end > task.wanted else task.wanted), price, end


def _unlike(schedules: Sequence[Schedule], request: Request) -> Iterator[tuple[int, Schedule]]:
    """Of idle twins, only the first."""
    seen = set()
    for number, schedule in enumerate(schedules):
        if schedule.idle_as is None or request.terms.vehicle or schedule.locked:
            yield number, schedule
        elif schedule.idle_as not in seen:
            seen.add(schedule.idle_as)
            yield number, schedule


def _best_on(
    schedule: Schedule, task: Task, request: Request, first: Placement | None
) -> Placement | None:
    """The vehicle's first position, unless spare room on a later trip suits a `cost` order."""
    if first and task.objective == "cost" and first.new and first.running > 0:
        for hop in _room_later(schedule, task, request, first):
            found = schedule.earliest(request, hop.depart)
            if found and rank(task, found) < rank(task, first):
                return found
    return first


def _room_later(schedule: Schedule, task: Task, request: Request, first: Estimate) -> Iterator[Hop]:
    """Trips that run anyway, soon enough for the order and within the waiting time."""
    waited = request.ready + request.hand_over + (schedule.vehicle.max_wait or 0)
    until = min(task.wanted - (first.end - first.start), waited)
    if until > first.start:
        stowage = schedule.stowage
        for hop, cargo in schedule.spare_room(request.stops, first.start + 1, until):
            if stowage.fits(cargo, request.load, stowage.trucks(cargo.quantity)):
                yield hop
