"""Effective positions: a team's schedules with every task in play, in priority order."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from groupage.carrier.bidding.candidates import (
    Candidate,
    OpenTask,
    SharedTrip,
    best_candidate,
    rank,
)
from groupage.carrier.bidding.consolidation import CapacitySet, PriorityList, ndd
from groupage.carrier.bidding.holding import held, holds_trips
from groupage.ontology import vetting
from groupage.ontology.positions import Hop, Task
from groupage.ontology.strategies import Queue, Rule
from groupage.ontology.units import NEVER, Moment, Seconds
from groupage.schedule import Placement, Request, Schedule


class Draft(ABC):
    """Sets each task's `effective`. All of these can be booked together, in their turn."""

    def __init__(self, confirmed: Sequence[Schedule]) -> None:
        self._confirmed = confirmed
        self._longest_queue = NEVER
        self._schedules = [schedule.copy() for schedule in confirmed]
        self._trips: dict[tuple[int, Hop], SharedTrip] = {}
        self._turn = 0

    def fill(self, leads: Iterable[OpenTask], longest_queue: Seconds | None) -> None:
        self._longest_queue = NEVER if longest_queue is None else longest_queue
        for one in leads:
            if not one.drafted:
                one.drafted = True
                self._place(one)

    @abstractmethod
    def _place(self, one: OpenTask) -> None: ...

    def _in_reach(self, one: OpenTask, request: Request, placement: Placement) -> bool:
        ready = request.ready + request.hand_over
        alone = one.potential.placement.start if one.potential else ready
        return placement.start - alone <= self._longest_queue

    def _book(self, one: OpenTask, vehicle: int, placement: Placement) -> SharedTrip:
        load, key = one.task.load, (vehicle, placement.booking.hops[0])
        self._schedules[vehicle].book(placement.booking)
        trip = self._trips.get(key)
        if trip is None:
            trip = self._trips[key] = SharedTrip(placement.new)
        elif placement.new and self._schedules[vehicle].stowage.hold.pools:
            # The loads of the trucks before do not pay for one more.
            trip = self._trips[key] = SharedTrip(True, trip.queued, trip.waited)
        trip.running += placement.running
        trip.quantity += load.quantity
        one.drafted, one.effective = True, Candidate(vehicle, placement, trip, self._turn)
        self._turn += 1
        return trip


def _request(one: OpenTask) -> Request:
    """A later leg follows on from where this draft has the leg before."""
    if one.before and one.before.effective:
        booking, request = one.before.effective.placement.booking, one.request
        arrival, transfer = booking.hops[-1].arrive, one.transfer_time
        return replace(request, ready=arrival, hand_over=booking.unloaded.end - arrival + transfer)
    return one.request


class FixedDraft(Draft):
    """Fixed departure: each task takes NDD, and a departure's load is its capacity set.

    The first task that does not fit closes the departure. It and the rest roll on to NDD(NDD).
    """

    def __init__(self, confirmed: Sequence[Schedule]) -> None:
        super().__init__(confirmed)
        self._rolls_on: dict[tuple[int, tuple[str, ...], Moment], Moment] = {}

    def _place(self, one: OpenTask) -> None:
        request = _request(one)
        options = [
            (rank(one.task, found), vehicle, found)
            for vehicle in range(len(self._schedules))
            if (found := self._next_open(vehicle, request))
        ]
        if options:
            _, vehicle, found = min(options)
            if self._in_reach(one, request, found):
                self._book(one, vehicle, found)

    def _next_open(self, vehicle: int, request: Request) -> Placement | None:
        draft, leg = self._schedules[vehicle], request.stops[:2]
        # Only a departure that had room for the task before this draft is closed by it.
        alone = ndd(self._confirmed[vehicle], request)
        start = alone.start if alone else 0
        passed = [start] if alone else []
        while True:
            while (vehicle, leg, start) in self._rolls_on:
                start = self._rolls_on[vehicle, leg, start]
                passed.append(start)
            # A load that comes on this draft's previous trip may catch an earlier departure.
            found = ndd(draft, request, start if len(passed) > 1 else 0)
            if found is None or (vehicle, leg, found.start) not in self._rolls_on:
                break
            start = found.start
            passed.append(start)
        for closed in passed:
            if found and closed < found.start:
                self._rolls_on[vehicle, leg, closed] = found.start
        return found


class DemandDraft(Draft):
    """Demand-responsive departure: the first task sets a trip going, and others join it.

    Those are the tasks of the MWT set, for as long as they are in the capacity set.
    """

    def __init__(
        self, confirmed: Sequence[Schedule], tasks: Sequence[OpenTask], rule: Rule
    ) -> None:
        super().__init__(confirmed)
        self._rule, self._holds = rule, holds_trips(rule)
        by_stops: dict[tuple[str, ...], list[OpenTask]] = {}
        for one in tasks:
            by_stops.setdefault(one.task.stops, []).append(one)
        self._lists = {stops: PriorityList(waiting) for stops, waiting in by_stops.items()}

    def _place(self, one: OpenTask) -> None:
        request = _request(one)
        if one.task.confirmable and one.potential is None and not self._holds:
            return
        first = best_candidate(self._schedules, one.task, request)
        if first is None or not self._in_reach(one, request, first.placement):
            return
        soonest = first.placement.start
        if self._holds:
            others = partial(self._others, request, self._schedules[first.vehicle])
            first = held(self._rule, self._schedules, one.task, request, first, others)
            if first is None:
                return
        if not first.placement.new:
            self._book(one, first.vehicle, first.placement)
            return
        schedule = self._schedules[first.vehicle]
        placement, joiners = self._group(one, request, schedule, first.placement)
        trip = self._book(one, first.vehicle, placement)
        trip.waited = placement.start > soonest
        for joiner in joiners:
            if found := _joining(schedule, joiner, placement):
                self._book(joiner, first.vehicle, found)
        alone = one.potential
        if alone is None and soonest > request.ready + request.hand_over:
            alone = best_candidate(self._confirmed, one.task, request)
        trip.queued = alone is not None and soonest > alone.placement.start

    def _others(self, lead: Request, schedule: Schedule) -> Iterator[Task]:
        """What a rule sees of the queue. Each task is ready when it can be loaded."""
        for other in self._lists[lead.stops].mwt_set(NEVER):
            if schedule.may_carry(other.request) and (not other.before or other.before.drafted):
                its = _request(other)
                ready = its.ready + (0 if schedule.brings(its) else its.hand_over)
                yield replace(other.task, ready=ready)

    def _group(
        self, lead: OpenTask, request: Request, schedule: Schedule, alone: Placement
    ) -> tuple[Placement, list[OpenTask]]:
        """The lead's placement once its group is loaded, and the others in the group."""
        ready = request.ready + (0 if alone.booking.aboard else request.hand_over)
        others = partial(self._others, request, schedule)
        queue = Queue(schedule.vehicle, lead.task, ready, alone.start, others)
        until = max(alone.start, vetting.wait_until(self._rule, queue))
        mwt_set = self._lists[request.stops].mwt_set(until)
        placement, joiners = self._gather(queue, request, schedule, alone, mwt_set, until)
        if placement is alone or all(schedule.takes_no_time(x.request) for x in joiners):
            return placement, joiners
        # A load may turn out to miss a limit at the other end. The trip does not wait for that one.
        trial, kept = schedule.copy(), []
        trial.book(placement.booking)
        for joiner in joiners:
            if found := _joining(trial, joiner, placement):
                trial.book(found.booking)
                kept.append(joiner)
        if len(kept) == len(joiners):
            return placement, joiners
        return self._gather(queue, request, schedule, alone, kept, until)

    def _gather(
        self,
        queue: Queue,
        request: Request,
        schedule: Schedule,
        placement: Placement,
        mwt_set: Iterable[OpenTask],
        until: Moment,
    ) -> tuple[Placement, list[OpenTask]]:
        """Take tasks into the capacity set, and put off the departure until each is loaded."""
        capacity_set = CapacitySet(schedule.stowage, request.load, until > placement.start)
        length, latest = placement.end - placement.start, queue.first.latest
        loaded = placement.booking.loaded.end
        joiners: list[OpenTask] = []
        group = placement, 0
        for other in mwt_set:
            if other.alone_from < placement.start or (other.before and not other.before.drafted):
                continue
            its = _request(other)
            stays = schedule.stays_aboard(its)
            ready = its.ready + (0 if stays else its.hand_over)
            if ready > until or not schedule.may_carry(its):
                continue
            with_it = max(loaded, ready) if stays else schedule.loaded_by(its, loaded)
            leaves = max(placement.start, with_it)
            if leaves >= NEVER or self._better_off_alone(other, its, leaves, leaves + length):
                continue
            if not capacity_set.fits(its.load):
                break
            if leaves > placement.start:
                if leaves + length > latest or (leaves > until and self._objects(queue, leaves)):
                    continue
                later = schedule.earliest(request, leaves)
                if not (later and later.new and later.start == leaves):
                    continue
                placement = later
            joiners.append(other)
            loaded, latest = with_it, min(latest, other.task.latest)
            if capacity_set.add(its.load):
                group = placement, len(joiners)
        return group[0], joiners[: group[1]]

    def _objects(self, queue: Queue, leaves: Moment) -> bool:
        """Whether a rule that names its own time would not let the trip leave then."""
        return (
            self._holds and vetting.leave_at(self._rule, replace(queue, earliest=leaves)) > leaves
        )

    def _better_off_alone(
        self, one: OpenTask, request: Request, start: Moment, end: Moment
    ) -> bool:
        """It has room on a confirmed trip by then, or this trip makes it late and another not."""
        alone = one.potential
        if alone and not alone.placement.new and alone.placement.start <= start:
            alone = best_candidate(self._schedules, one.task, request)
            if alone and not alone.placement.new and alone.placement.start <= start:
                one.alone_from = alone.placement.start
                return True
        if self._holds or end <= one.task.latest or start <= request.ready + request.hand_over:
            return False
        alone = best_candidate(self._schedules, one.task, request)
        if alone and alone.placement.start < start:
            one.alone_from = alone.placement.start
            return True
        return False


def _joining(schedule: Schedule, joiner: OpenTask, trip: Placement) -> Placement | None:
    found = schedule.earliest(_request(joiner), trip.start, trip.end)
    return found if found and found.start == trip.start else None
