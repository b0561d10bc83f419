"""The vehicles' side of the auction: which tasks they have heard of, and what they bid."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from operator import attrgetter
from typing import Final

from msgspec.structs import replace

from groupage.carrier.bidding.claims import Claim, Place, best_place
from groupage.carrier.bidding.drafts import DemandDraft, FixedDraft
from groupage.carrier.bidding.holding import held, holds_trips
from groupage.carrier.fleet import Fleet
from groupage.ontology import vetting
from groupage.ontology.acl import Refusal
from groupage.ontology.cargo import order_of
from groupage.ontology.messages.auction import CallForProposals
from groupage.ontology.positions import Bid, Booking, Obstacle, Portion, Position, Task
from groupage.ontology.scenario import Vehicle
from groupage.ontology.strategies import Pricing, Rule
from groupage.ontology.units import DAY, Moment, Seconds
from groupage.schedule import Request, Schedule
from groupage.schedule.splitting import part_of
from groupage.schedule.stowage import accepts, largest_part

MOST_PORTIONS: Final = 12
PORTIONS_WITHIN: Final = 14 * DAY


class Bidding:
    """For all the teams of one fleet."""

    def __init__(
        self, fleet: Fleet, rule_of: Callable[[Vehicle], Rule], pricing: Pricing | None = None
    ) -> None:
        self._fleet = fleet
        self._teams = {
            id: TeamBidding(fleet, id, rule_of(vehicles[0]), pricing)
            for id, vehicles in fleet.teams.items()
        }
        self._team_of = {v.id: self._teams[id] for id, team in fleet.teams.items() for v in team}

    def propose(self, call: CallForProposals) -> tuple[Bid, ...]:
        for booking in call.released:
            self._fleet.release(booking)
            self._team_of[booking.vehicle].stale = True
        for team, tasks in call.tasks.items():
            self._team(team).hear(tasks)
        teams = self._teams.values()
        return tuple(bid for team in teams for bid in team.changed_bids(call.longest_queue))

    def confirm(self, accepted: Mapping[str, Sequence[str]]) -> tuple[Booking, ...]:
        bookings = [self._team(id).booking(load) for id, own in accepted.items() for load in own]
        for booking in bookings:
            self._fleet.book(booking)
            self._team_of[booking.vehicle].stale = True
        return tuple(bookings)

    def _team(self, id: str) -> "TeamBidding":
        if id not in self._teams:
            raise Refusal(f"there is no team {id!r} here")
        return self._teams[id]


class TeamBidding:
    def __init__(self, fleet: Fleet, team: str, rule: Rule, pricing: Pricing | None) -> None:
        self._fleet, self._team, self._rule, self._pricing = fleet, team, rule, pricing
        self._holds = holds_trips(rule) and fleet.teams[team][0].mode != "timetable"
        self._claims: dict[str, list[Claim]] = {}
        self._sent: dict[str, Bid] = {}
        self._drafted_on: list[Schedule] = []
        self.stale = False
        """Its schedules changed since it last bid."""
        self._heard = False
        self._longest_queue: Seconds | None = None

    def hear(self, tasks: Mapping[str, Sequence[Task]]) -> None:
        for load, own in tasks.items():
            self._sent.pop(load, None)
            self._claims.pop(load, None)
            for task in own:
                claims = self._claims.setdefault(load, [])
                claims.append(self._claim(task, claims[-1] if claims else None))
        self._heard = True

    def changed_bids(self, longest_queue: Seconds | None) -> Iterator[Bid]:
        if not (self.stale or self._heard or longest_queue != self._longest_queue):
            return
        self._longest_queue = longest_queue
        schedules = [self._fleet.schedules[v.id] for v in self._fleet.teams[self._team]]
        confirmable = [own[0] for own in self._claims.values() if own[0].task.confirmable]
        for claim in confirmable:
            if self.stale or claim.task.load.id not in self._sent:
                claim.potential = best_place(schedules, claim.task, claim.request)
                if self._holds:
                    claim.potential = held(
                        self._rule, schedules, claim.task, claim.request, claim.potential
                    )
        self.stale = self._heard = False
        if not confirmable:
            return
        self._drafted_on = schedules
        self._draft(schedules)
        for claim in confirmable:
            bid = self._bid(claim)
            if self._sent.get(bid.load) != bid:
                self._sent[bid.load] = bid
                yield bid

    def booking(self, load: str) -> Booking:
        claim = self._claims[load][0] if load in self._sent else None
        place = claim and (claim.effective or claim.potential)
        if not claim or not place:
            raise Refusal(f"team {self._team!r} has no bid for {load!r}")
        vehicle, placement = self._drafted_on[place.vehicle].vehicle.id, place.placement
        return Booking(
            claim.task.load, self._fleet.carrier, vehicle, placement.hops, placement.aboard
        )

    def _claim(self, task: Task, earlier: Claim | None) -> Claim:
        load, place = task.load, self._fleet.locations[task.stops[0]]
        hand_over = (place.transfer_time, place.transfer_cost * load.quantity)
        request = Request(load, task.stops, task.ready, *(hand_over if task.step else (0, 0.0)))
        priority = vetting.priority(self._rule, task)
        before = earlier if earlier and earlier.task.step == task.step - 1 else None
        if before:
            priority = max(priority, before.priority[0])
        # Ties go by the order's id and then by the part's number, 9 before 10.
        rank = priority, order_of(load.id), len(load.id), load.id, task.step
        return Claim(task, request, rank, before)

    def _draft(self, schedules: list[Schedule]) -> None:
        claims = [claim for own in self._claims.values() for claim in own]
        claims.sort(key=attrgetter("priority"))
        for claim in claims:
            claim.forget_draft()
        if schedules[0].vehicle.mode == "timetable":
            FixedDraft(schedules, claims).fill(self._longest_queue)
        else:
            DemandDraft(schedules, claims, self._rule).fill(self._longest_queue)

    def _bid(self, claim: Claim) -> Bid:
        task, alone, place = claim.task, claim.potential, claim.effective
        potential = effective = new_trip = None
        if alone:
            potential = self._position(
                task, alone, alone.placement.price, self._obstacle(claim, alone)
            )
        queued = False
        if place and (trip := place.trip):
            placement = place.placement
            price = placement.handling + trip.running * task.load.quantity / trip.quantity
            obstacle: Obstacle | None = "waiting" if trip.waited and not trip.queued else "queue"
            if potential and placement.start <= potential.start:
                obstacle = potential.obstacle
            effective = self._position(task, place, price, obstacle)
            if trip.new:
                new_trip, queued = placement.hops[0].slot, trip.queued
        portions = tuple(islice(self._portions(claim), MOST_PORTIONS)) if task.divisible else ()
        carrier = self._fleet.carrier
        return Bid(
            task.load.id, carrier, self._team, potential, effective, new_trip, queued, portions
        )

    def _position(
        self, task: Task, place: Place, price: float, obstacle: Obstacle | None
    ) -> Position:
        vehicle, at = self._drafted_on[place.vehicle].vehicle, place.placement
        if self._pricing:
            price = vetting.price(self._pricing, task, price, vehicle)
        return Position(vehicle.id, at.start, at.end, round(price, 4), at.aboard, obstacle)

    def _obstacle(self, claim: Claim, place: Place) -> Obstacle | None:
        request, placement = claim.request, place.placement
        if placement.start <= request.ready + (0 if placement.aboard else request.hand_over):
            return None
        return self._drafted_on[place.vehicle].obstacle(request, placement.start)

    def _portions(self, claim: Claim) -> Iterator[Portion]:
        """Room for part of the load on trips that run anyway, or on the hired trucks it fills."""
        request, load = claim.request, claim.task.load
        ready = request.ready + request.hand_over
        until = ready + PORTIONS_WITHIN
        if claim.potential:
            until = min(until, max(claim.potential.placement.start, claim.task.wanted))
        for schedule in self._drafted_on if len(request.stops) == 2 else ():
            stowage = schedule.stowage
            if not accepts(stowage.hold, load.product):
                continue
            unit_price = schedule.vehicle.tariff.per_unit + request.hand_over_cost / load.quantity
            for hop, cargo in schedule.spare_room(request.stops, ready, until):
                other_trucks = stowage.hold.capacity * (stowage.trucks(cargo.quantity) - 1)
                room = round(largest_part(stowage.hold, load, cargo) + other_trucks, 9)
                if 0 < room < load.quantity and stowage.mixes(cargo, load):
                    yield self._portion(claim.task, schedule, room, hop.arrive, room * unit_price)
            room = round(stowage.hold.capacity * (stowage.trucks(load.quantity) - 1), 9)
            if room and (at := schedule.earliest(replace(request, load=part_of(load, room)))):
                yield self._portion(claim.task, schedule, room, at.end, at.price)

    def _portion(
        self, task: Task, schedule: Schedule, room: float, end: Moment, price: float
    ) -> Portion:
        if self._pricing:
            part = replace(task, load=part_of(task.load, room))
            price = vetting.price(self._pricing, part, price, schedule.vehicle)
        return Portion(room, end, round(price, 4))
