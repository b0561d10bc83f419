"""The vehicles' side of the auction: which tasks they have heard of, and what they bid."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from math import ceil
from operator import attrgetter
from typing import Final

from msgspec.structs import replace

from groupage.carrier.bidding.candidates import (
    Candidate,
    OpenTask,
    best_candidate,
    nearest_miss,
    request_for,
)
from groupage.carrier.bidding.drafts import DemandDraft, FixedDraft
from groupage.carrier.bidding.holding import held, holds_trips
from groupage.carrier.fleet import Fleet
from groupage.ontology import vetting
from groupage.ontology.acl import Refusal
from groupage.ontology.cargo import order_of
from groupage.ontology.messages.auction import CallForProposals, Proposals
from groupage.ontology.positions import Bid, Booking, Obstacle, Portion, Position, Task
from groupage.ontology.scenario import Vehicle
from groupage.ontology.strategies import Offer, Rule
from groupage.ontology.units import DAY, Moment, Seconds
from groupage.schedule import Impossible, Schedule
from groupage.schedule.splitting import part_of
from groupage.schedule.stowage import accepts, largest_part

MOST_PORTIONS: Final = 12
PORTIONS_WITHIN: Final = 14 * DAY

CROWD: Final = 64
SHARE_OF_A_CROWD: Final = 1 / 4
"""To place work within shifts and driver rules takes long, and a cycle confirms only about a fifth
of a crowd. So a team with such limits that has had more tasks than CROWD drafts just the head of
its priority list. The potential positions of the others stand until they come up."""


class Bidding:
    """For all the teams of one fleet."""

    def __init__(self, fleet: Fleet, rule_of: Callable[[Vehicle], Rule]) -> None:
        self._fleet = fleet
        self._teams = {
            id: TeamBidding(fleet, id, rule_of(vehicles[0])) for id, vehicles in fleet.teams.items()
        }
        self._team_of = {v.id: self._teams[id] for id, team in fleet.teams.items() for v in team}

    def propose(self, call: CallForProposals) -> Proposals:
        given_up = self._fleet.release(call.released)
        for booking in call.released:
            self._team_of[booking.vehicle].stale = True
        for team, tasks in call.tasks.items():
            self._team(team).hear(tasks)
        teams = self._teams.values()
        bids = (bid for team in teams for bid in team.changed_bids(call.longest_queue))
        return Proposals(tuple(bids), tuple(given_up))

    def confirm(self, accepted: Mapping[str, Sequence[str]]) -> tuple[Booking, ...]:
        """Those of the accepted positions that can be booked together."""
        offered = [(self._team(id), self._team(id).offered(own)) for id, own in accepted.items()]
        return tuple(booking for team, bookings in offered for booking in team.confirm(bookings))

    def _team(self, id: str) -> "TeamBidding":
        if id not in self._teams:
            raise Refusal(f"there is no team {id!r} here")
        return self._teams[id]


class TeamBidding:
    def __init__(self, fleet: Fleet, team: str, rule: Rule) -> None:
        self._fleet, self._team, self._rule = fleet, team, rule
        self._holds = holds_trips(rule) and fleet.teams[team][0].mode != "timetable"
        self._tasks: dict[str, list[OpenTask]] = {}
        self._sent: dict[str, Bid] = {}
        self._left_out: set[str] = set()
        """Loads whose accepted position could not be booked. They lead the drafts from then on."""
        self._refusals: dict[str, Bid] = {}
        """Yet to be sent, for tasks that the carrier declines."""
        self._drafted_on: list[Schedule] = []
        self.stale = False
        """Its schedules changed since it last bid."""
        self._version = 0
        """How often they have."""
        self._has_duties = any(
            v.crewed and (v.shift or v.driver_rules or v.max_km_per_day) for v in fleet.teams[team]
        )
        self._crowded = self._heard = False
        self._longest_queue: Seconds | None = None

    def hear(self, tasks: Mapping[str, Sequence[Task]]) -> None:
        for load, called in tasks.items():
            own = [task for task in called if self._fleet.prices.accepts(task)]
            if called and called[0].confirmable and called[0] not in own:
                self._refusals[load] = Bid(load, self._fleet.carrier, self._team)
            self._sent.pop(load, None)
            known = self._tasks.pop(load, [None])[0]
            for task in own:
                opened = self._tasks.setdefault(load, [])
                onward = len(own) > 1 and any(other.step == task.step + 1 for other in own)
                opened.append(self._opened(task, opened[-1] if opened else None, onward))
            if own:
                self._fleet.prices.hear(own[0], self._fleet.teams[self._team])
            if known and own:
                self._tasks[load][0].take_over(known)
        self._heard = True

    def changed_bids(self, longest_queue: Seconds | None) -> Iterator[Bid]:
        refusals, self._refusals = self._refusals, {}
        yield from refusals.values()
        if not (self.stale or self._heard or longest_queue != self._longest_queue):
            return
        self._longest_queue, self._version = longest_queue, self._version + self.stale
        self.stale = self._heard = False
        confirmable = [own[0] for own in self._tasks.values() if own[0].task.confirmable]
        if not confirmable:
            return
        self._drafted_on = [self._fleet.schedules[v.id] for v in self._fleet.teams[self._team]]
        tasks = self._priority_list()
        leads = self._leads(tasks)
        for one in confirmable:
            if one.version is None or (one.version != self._version and not self._crowded):
                self._find_potential(one)
        self._draft(tasks, leads)
        for one in leads if self._crowded else ():
            if one.version != self._version and not one.in_time:
                self._find_potential(one)
        for one in confirmable:
            bid = self._bid(one)
            if self._sent.get(bid.load) != bid:
                self._sent[bid.load] = bid
                yield bid

    def offered(self, loads: Sequence[str]) -> list[Booking]:
        """The bookings that its bids for these loads stand for, in the draft's order."""
        candidates = []
        for load in loads:
            one = self._tasks[load][0] if load in self._sent else None
            candidate = one and (one.effective or one.potential)
            if not candidate:
                raise Refusal(f"team {self._team!r} has no bid for {load!r}")
            candidates.append(candidate)
        return [one.placement.booking for one in sorted(candidates, key=attrgetter("turn"))]

    def confirm(self, bookings: Sequence[Booking]) -> Iterator[Booking]:
        """A position may have counted on one that was not accepted, and is then left out."""
        self.stale = True
        for booking in bookings:
            try:
                self._fleet.book(booking)
            except Impossible:
                self._left_out.add(booking.load.id)
            else:
                self._left_out.discard(booking.load.id)
                yield booking

    def _opened(self, task: Task, earlier: OpenTask | None, onward: bool) -> OpenTask:
        load, site = task.load, self._fleet.sites[task.stops[0]]
        request = request_for(task, site, onward)
        priority = vetting.priority(self._rule, task)
        before = earlier if earlier and earlier.task.step == task.step - 1 else None
        if before:
            priority = max(priority, before.priority[0])
        # Ties go by the order's id and then by the part's number, 9 before 10.
        rank = priority, order_of(load.id), len(load.id), load.id, task.step
        return OpenTask(task, request, rank, before, site.location.transfer_time)

    def _priority_list(self) -> list[OpenTask]:
        tasks = [one for own in self._tasks.values() for one in own]
        tasks.sort(key=attrgetter("priority"))
        if self._left_out:
            tasks.sort(key=lambda x: not (x.task.confirmable and x.task.load.id in self._left_out))
        return tasks

    def _leads(self, tasks: list[OpenTask]) -> list[OpenTask]:
        """The tasks that may set a trip going in this cycle's draft. Any other may join one."""
        self._crowded |= self._has_duties and len(tasks) > CROWD
        if not self._crowded:
            return tasks
        waiting = [x for x in tasks if x.task.confirmable and (x.potential or x.version is None)]
        return waiting[: max(len(self._drafted_on), ceil(len(waiting) * SHARE_OF_A_CROWD))]

    def _find_potential(self, one: OpenTask) -> None:
        schedules, task, request = self._drafted_on, one.task, one.request
        found = best_candidate(schedules, task, request)
        one.miss = None if found else nearest_miss(schedules, request)
        one.potential = held(self._rule, schedules, task, request, found) if self._holds else found
        one.version = self._version

    def _draft(self, tasks: list[OpenTask], leads: list[OpenTask]) -> None:
        """Apply the rule: its priority has sorted the tasks, and its way of leaving places them."""
        for one in tasks:
            one.forget_draft()
        schedules = self._drafted_on
        if schedules[0].vehicle.mode == "timetable":
            FixedDraft(schedules).fill(leads, self._longest_queue)
        else:
            DemandDraft(schedules, tasks, self._rule).fill(leads, self._longest_queue)

    def _bid(self, one: OpenTask) -> Bid:
        task, alone, candidate = one.task, one.potential, one.effective
        potential = effective = new_trip = None
        if alone:
            potential = self._position(
                one, alone, alone.placement.price, self._obstacle(one, alone)
            )
        queued = False
        if candidate and (trip := candidate.trip):
            placement = candidate.placement
            price = placement.handling + trip.running * task.load.quantity / trip.quantity
            obstacle: Obstacle | None = "waiting" if trip.waited and not trip.queued else "queue"
            if potential and placement.start <= potential.start:
                obstacle = potential.obstacle
            effective = self._position(one, candidate, price, obstacle)
            if trip.new:
                new_trip, queued = placement.booking.hops[0].slot, trip.queued
        portions = tuple(islice(self._portions(one), MOST_PORTIONS)) if task.divisible else ()
        if self._crowded and one.in_time:
            potential = None
        carrier = self._fleet.carrier
        if (position := effective or potential) and self._withholds(task, position):
            return Bid(task.load.id, carrier, self._team)
        return Bid(
            task.load.id,
            carrier,
            self._team,
            potential,
            effective,
            new_trip,
            queued,
            portions,
            one.miss,
        )

    def _withholds(self, task: Task, position: Position) -> bool:
        if not self._fleet.prices.picks_offers:
            return False
        vehicle, way = self._fleet.schedules[position.vehicle].vehicle, task.stops
        offer = Offer("auction", vehicle, ((way[0], way[-1]),), (task.load,), position.price)
        return not self._fleet.prices.offers(offer)

    def _position(
        self, one: OpenTask, candidate: Candidate, cost: float, obstacle: Obstacle | None
    ) -> Position:
        vehicle, at = self._drafted_on[candidate.vehicle].vehicle, candidate.placement
        aboard, unloading = at.booking.aboard, at.booking.unloading
        hand_over = 0 if aboard else one.request.hand_over_cost
        price = self._fleet.prices.of_bid(one.task, cost, hand_over, vehicle)
        return Position(vehicle.id, at.start, at.end, round(price, 4), aboard, obstacle, unloading)

    def _obstacle(self, one: OpenTask, candidate: Candidate) -> Obstacle | None:
        request, placement = one.request, candidate.placement
        booking, site = placement.booking, self._fleet.sites[request.stops[0]]
        ready = (
            request.ready if booking.aboard else site.next_open(request.ready + request.hand_over)
        )
        if booking.loaded.start <= ready:
            return None
        return self._drafted_on[candidate.vehicle].obstacle(request, placement.start)

    def _portions(self, one: OpenTask) -> Iterator[Portion]:
        """Room for part of the load on trips that run anyway, or on the hired trucks it fills."""
        request, load = one.request, one.task.load
        ready = request.ready + request.hand_over
        until = ready + PORTIONS_WITHIN
        if one.potential:
            until = min(until, max(one.potential.placement.start, one.task.wanted))
        for schedule in self._drafted_on if len(request.stops) == 2 else ():
            stowage = schedule.stowage
            if not (accepts(stowage.hold, load.product) and schedule.is_allowed(request)):
                continue
            handing_over = request.hand_over_cost / load.quantity
            unit_cost = schedule.vehicle.tariff.per_unit + handing_over
            for hop, cargo in schedule.spare_room(request.stops, ready, until):
                other_trucks = stowage.hold.capacity * (stowage.trucks(cargo.quantity) - 1)
                room = round(largest_part(stowage.hold, load, cargo) + other_trucks, 9)
                if 0 < room < load.quantity and stowage.mixes(cargo, load):
                    cost, hand_over = room * unit_cost, room * handing_over
                    yield self._portion(one.task, schedule, room, hop.arrive, cost, hand_over)
            room = round(stowage.hold.capacity * (stowage.trucks(load.quantity) - 1), 9)
            if room and (at := schedule.earliest(replace(request, load=part_of(load, room)))):
                hand_over = 0 if at.booking.aboard else request.hand_over_cost
                yield self._portion(one.task, schedule, room, at.end, at.price, hand_over)

    def _portion(
        self,
        task: Task,
        schedule: Schedule,
        room: float,
        end: Moment,
        cost: float,
        hand_over: float,
    ) -> Portion:
        part = replace(task, load=part_of(task.load, room))
        price = self._fleet.prices.of_bid(part, cost, hand_over, schedule.vehicle)
        return Portion(room, end, round(price, 4))
