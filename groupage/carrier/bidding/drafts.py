"""Effective positions: a team's schedules with every task in play, in priority order."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate

from msgspec.structs import replace

from groupage.carrier.bidding.claims import Claim, Place, SharedTrip, best_place, rank
from groupage.carrier.bidding.holding import held, holds_trips
from groupage.carrier.bidding.pooling import Pool
from groupage.ontology import vetting
from groupage.ontology.positions import Hop, Task
from groupage.ontology.strategies import Queue, Rule
from groupage.ontology.units import NEVER, Moment, Seconds
from groupage.schedule import Placement, Request, Schedule
from groupage.schedule.stowage import EMPTY


class Draft(ABC):
    """Sets each claim's `effective`. Any choice of these can be booked together."""

    def __init__(self, confirmed: Sequence[Schedule], claims: Sequence[Claim]) -> None:
        self._confirmed = confirmed
        self._longest_queue = NEVER
        self._schedules = [schedule.copy() for schedule in confirmed]
        self._claims = claims
        self._trips: dict[tuple[int, Hop], SharedTrip] = {}

    def fill(self, longest_queue: Seconds | None) -> None:
        self._longest_queue = NEVER if longest_queue is None else longest_queue
        for claim in self._claims:
            if not claim.drafted:
                claim.drafted = True
                self._place(claim)

    @abstractmethod
    def _place(self, claim: Claim) -> None: ...

    def _in_reach(self, claim: Claim, request: Request, placement: Placement) -> bool:
        alone = (
            claim.potential.placement.start
            if claim.potential
            else request.ready + request.hand_over
        )
        return placement.start - alone <= self._longest_queue

    def _book(self, claim: Claim, vehicle: int, placement: Placement) -> SharedTrip:
        load, key = claim.task.load, (vehicle, placement.hops[0])
        self._schedules[vehicle].book(load, placement.hops, placement.aboard)
        trip = self._trips.get(key)
        if trip is None:
            trip = self._trips[key] = SharedTrip(placement.new)
        elif placement.new and self._schedules[vehicle].stowage.hold.pools:
            # The loads of the trucks before do not pay for one more.
            trip = self._trips[key] = SharedTrip(True, trip.queued, trip.waited)
        trip.running += placement.running
        trip.quantity += load.quantity
        claim.drafted, claim.effective = True, Place(vehicle, placement, trip)
        return trip


def _request(claim: Claim) -> Request:
    """A later leg follows on from where this draft has the leg before."""
    if claim.before and claim.before.effective:
        return replace(claim.request, ready=claim.before.effective.placement.end)
    return claim.request


class FixedDraft(Draft):
    """A departure fills until a task does not fit; that task and the rest roll on."""

    def __init__(self, confirmed: Sequence[Schedule], claims: Sequence[Claim]) -> None:
        super().__init__(confirmed, claims)
        self._rolls_on: dict[tuple[int, tuple[str, ...], Moment], Moment] = {}

    def _place(self, claim: Claim) -> None:
        request = _request(claim)
        options = [
            (rank(claim.task, found), vehicle, found)
            for vehicle in range(len(self._schedules))
            if (found := self._next_open(vehicle, request))
        ]
        if options:
            _, vehicle, found = min(options)
            if self._in_reach(claim, request, found):
                self._book(claim, vehicle, found)

    def _next_open(self, vehicle: int, request: Request) -> Placement | None:
        draft, leg = self._schedules[vehicle], request.stops[:2]
        # Only a departure that had room for the task before this draft is closed by it.
        alone = self._confirmed[vehicle].earliest(request)
        start = alone.start if alone else 0
        passed = [start] if alone else []
        while True:
            while (vehicle, leg, start) in self._rolls_on:
                start = self._rolls_on[vehicle, leg, start]
                passed.append(start)
            # A load that comes on this draft's previous trip may catch an earlier departure.
            found = draft.earliest(request, start if len(passed) > 1 else 0)
            if found is None or (vehicle, leg, found.start) not in self._rolls_on:
                break
            start = found.start
            passed.append(start)
        for closed in passed:
            if found and closed < found.start:
                self._rolls_on[vehicle, leg, closed] = found.start
        return found


class DemandDraft(Draft):
    """The first task sets a trip going, and the rule says whom it waits for."""

    def __init__(self, confirmed: Sequence[Schedule], claims: Sequence[Claim], rule: Rule) -> None:
        super().__init__(confirmed, claims)
        self._rule, self._holds = rule, holds_trips(rule)
        by_stops: dict[tuple[str, ...], list[Claim]] = {}
        for claim in claims:
            by_stops.setdefault(claim.task.stops, []).append(claim)
        self._queues = {stops: _Queue(waiting) for stops, waiting in by_stops.items()}

    def _place(self, claim: Claim) -> None:
        request = _request(claim)
        first = best_place(self._schedules, claim.task, request)
        if first is None or not self._in_reach(claim, request, first.placement):
            return
        soonest = first.placement.start
        if self._holds:
            others = partial(self._others, request, self._schedules[first.vehicle])
            first = held(self._rule, self._schedules, claim.task, request, first, others)
            if first is None:
                return
        if not first.placement.new:
            self._book(claim, first.vehicle, first.placement)
            return
        schedule = self._schedules[first.vehicle]
        placement, joiners = self._gather(claim, request, schedule, first.placement)
        trip = self._book(claim, first.vehicle, placement)
        trip.waited = placement.start > soonest
        for joiner, its_request in joiners:
            found = schedule.earliest(its_request, placement.start)
            if found and found.start == placement.start:
                self._book(joiner, first.vehicle, found)
        alone = claim.potential
        if alone is None and soonest > request.ready + request.hand_over:
            alone = best_place(self._confirmed, claim.task, request)
        trip.queued = alone is not None and soonest > alone.placement.start

    def _others(self, lead: Request, schedule: Schedule) -> Iterator[Task]:
        """What a rule sees of the queue. Each task is ready when it can be loaded."""
        for other in self._queues[lead.stops].ready_by(NEVER):
            if schedule.stowage.takes(other.task.load) and (
                not other.before or other.before.drafted
            ):
                its = _request(other)
                ready = its.ready + (0 if schedule.brings(its) else its.hand_over)
                yield replace(other.task, ready=ready)

    def _gather(
        self, lead: Claim, request: Request, schedule: Schedule, placement: Placement
    ) -> tuple[Placement, list[tuple[Claim, Request]]]:
        """The lead's place once the group is ready, and the others in the group."""
        stowage, length = schedule.stowage, placement.end - placement.start
        ready = request.ready + (0 if placement.aboard else request.hand_over)
        others = partial(self._others, request, schedule)
        queue = Queue(schedule.vehicle, lead.task, ready, placement.start, others)
        limit = max(placement.start, vetting.wait_until(self._rule, queue))
        cargo, trucks = EMPTY.plus(request.load), stowage.trucks(request.load.quantity)
        latest = lead.task.latest
        joiners: list[tuple[Claim, Request]] = []
        pool = (
            Pool(stowage, cargo.quantity)
            if stowage.hold.pools and limit > placement.start
            else None
        )
        group = placement, 0
        for other in self._queues[request.stops].ready_by(limit):
            if other.alone_from < placement.start or (other.before and not other.before.drafted):
                continue
            its = _request(other)
            ready = its.ready + (its.hand_over if its.hand_over and not schedule.brings(its) else 0)
            leaves = max(placement.start, ready)
            if ready > limit or not stowage.takes(its.load):
                continue
            if self._better_off_alone(other, its, leaves, leaves + length):
                continue
            if not stowage.fits(cargo, its.load, pool.trucks_with(its.load) if pool else trucks):
                break
            if leaves > placement.start:
                later = schedule.earliest(request, leaves) if leaves + length <= latest else None
                if not (later and later.new and later.start == leaves):
                    continue
                placement = later
            joiners.append((other, its))
            cargo, latest = cargo.plus(its.load), min(latest, other.task.latest)
            if pool is None or pool.add(its.load):
                group = placement, len(joiners)
        return group[0], joiners[: group[1]]

    def _better_off_alone(self, claim: Claim, request: Request, start: Moment, end: Moment) -> bool:
        """It has room on a confirmed trip by then, or this trip makes it late and another not."""
        alone = claim.potential
        if alone and not alone.placement.new and alone.placement.start <= start:
            alone = best_place(self._schedules, claim.task, request)
            if alone and not alone.placement.new and alone.placement.start <= start:
                claim.alone_from = alone.placement.start
                return True
        if self._holds or end <= claim.task.latest or start <= request.ready + request.hand_over:
            return False
        alone = best_place(self._schedules, claim.task, request)
        if alone and alone.placement.start < start:
            claim.alone_from = alone.placement.start
            return True
        return False


class _Queue:
    """The claims for one leg in priority order, read without going over those long dealt with."""

    def __init__(self, claims: list[Claim]) -> None:
        self._claims = claims
        self._head = 0
        self._soonest_from = list(accumulate((c.task.ready for c in reversed(claims)), min))[::-1]

    def ready_by(self, limit: Moment) -> Iterator[Claim]:
        claims = self._claims
        while self._head < len(claims) and claims[self._head].drafted:
            self._head += 1
        for index in range(self._head, len(claims)):
            if self._soonest_from[index] > limit:
                return
            claim = claims[index]
            if claim.task.ready <= limit and not claim.drafted:
                yield claim
