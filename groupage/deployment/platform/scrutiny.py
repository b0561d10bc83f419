"""Reads along as an auction runs, and objects to what cannot be true before anyone acts on it."""

from collections import Counter
from collections.abc import Container, Mapping, Sequence
from itertools import pairwise
from math import isclose
from typing import Final

from groupage.deployment.platform.objections import (
    DEAREST,
    check_advert,
    check_offers,
    is_ride,
    require,
)
from groupage.ontology.acl import Content
from groupage.ontology.adverts import Line
from groupage.ontology.cargo import TOLERANCE, Load, order_of
from groupage.ontology.messages.auction import (
    AcceptProposals,
    CallForProposals,
    Confirmed,
    JudgeBids,
    Moves,
    Proposals,
    Verdict,
)
from groupage.ontology.messages.renegotiation import OffersMade
from groupage.ontology.messages.routes import Advert
from groupage.ontology.positions import Bid, Booking, Position, Task
from groupage.ontology.scenario import Location, Order
from groupage.ontology.units import NEVER, Moment, Seconds
from groupage.scenario import limits
from groupage.schedule.splitting import MOST_PARTS
from groupage.schedule.stowage import takes

MOST_CHANGES_OF_MIND: Final = 1000
"""For one order. While any order changes its mind, the auction imposes nothing on the others."""
LONGEST_REASON: Final = 2000


class _Bidder:
    """One carrier, as far as it has shown itself."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self.lines = lines
        self.line_of = {vehicle: line for line in lines for vehicle in line.vehicles}
        self.tasks: dict[tuple[str, str], Task] = {}
        self.bids: dict[tuple[str, str], Bid] = {}
        """Both by team and load."""
        self._driving: dict[str, dict[tuple[str, str], Seconds]] = {}

    def least_driving(self, line: Line, stops: Sequence[str]) -> Seconds:
        """NEVER if it does not serve those legs."""
        if line.vehicles[0] not in self._driving:
            self._driving[line.vehicles[0]] = {
                (s.origin, s.destination): 1 if s.runs else s.seconds for s in line.services
            }
        return sum(self._driving[line.vehicles[0]].get(leg, NEVER) for leg in pairwise(stops))


class Scrutiny:
    """For one wave. `check` raises Objection, after which the wave cannot go on as it is."""

    def __init__(self, locations: Mapping[str, Location], horizon: Moment) -> None:
        self._locations = locations
        self._latest = horizon + 2 * limits.HORIZON
        self._bidders: dict[str, _Bidder] = {}
        self.orders: dict[str, dict[str, Order]] = {}
        """By shipper and id: those in the auction."""
        self._in_play: dict[str, Task] = {}
        self._journeys: dict[str, list[Booking]] = {}
        self._changes_of_mind = Counter[str]()

    def lines(self, carrier: str) -> Sequence[Line]:
        return self._bidders[carrier].lines if carrier in self._bidders else ()

    def check(self, party: str, question: Content, answer: Content) -> None:
        match question, answer:
            case _, Advert(lines=lines):
                check_advert(party, lines, self._locations)
                self._bidders[party] = _Bidder(lines)
            case CallForProposals() as call, Proposals(bids=bids):
                self._check_bids(party, call, bids)
            case AcceptProposals(loads=accepted), Confirmed(bookings=bookings):
                self._check_bookings(party, accepted, bookings)
            case _, Moves() as moves:
                shown = question.bids if isinstance(question, JudgeBids) else {}
                self._check_moves(self.orders[party], shown, moves)
            case _, OffersMade(offers=offers):
                check_offers(party, offers, self._bidders[party].line_of)

    def _check_bids(self, carrier: str, call: CallForProposals, bids: Sequence[Bid]) -> None:
        bidder = self._bidders[carrier]
        for team, loads in call.tasks.items():
            for load, tasks in loads.items():
                bidder.tasks.pop((team, load), None)
                if tasks and tasks[0].confirmable:
                    bidder.tasks[team, load] = tasks[0]
        for bid in bids:
            require(bid.carrier == carrier, "it bids in another carrier's name")
            task = bidder.tasks.get((bid.team, bid.load))
            require(task, f"it bids for {bid.load}, which was not put to team {bid.team}")
            assert task
            for position in filter(None, (bid.potential, bid.effective)):
                self._check_position(bidder, bid.team, task, position)
            require(
                len(bid.portions) <= MOST_PARTS
                and all(
                    0 < part.quantity <= task.load.quantity
                    and task.ready < part.end <= self._latest
                    and 0 <= part.price <= DEAREST
                    for part in bid.portions
                ),
                f"it offers impossible room for part of {bid.load}",
            )
            bidder.bids[bid.team, bid.load] = bid

    def _check_position(self, bidder: _Bidder, team: str, task: Task, position: Position) -> None:
        load, vehicle = task.load.id, position.vehicle
        line = bidder.line_of.get(vehicle)
        require(line and line.team == team, f"it bids with {vehicle}, which is not in team {team}")
        assert line
        require(takes(line.hold, task.load), f"vehicle {vehicle} cannot hold {load}")
        ready = task.ready
        if position.aboard:
            before = self._journeys.get(load, ())
            came = before and (before[-1].carrier, before[-1].vehicle) == (line.carrier, vehicle)
            require(came and line.mode != "hire", f"{load} is not aboard vehicle {vehicle}")
        elif task.step:
            ready += self._locations[task.stops[0]].transfer_time
        require(position.start >= ready, f"its bid for {load} leaves before the load is ready")
        require(
            position.start + bidder.least_driving(line, task.stops) <= position.end <= self._latest,
            f"its bid for {load} does not take the time that it advertises",
        )
        # An own vehicle's load can replace a dearer empty way, and so save money.
        own = position.price < 0 and line.mode in ("circuit", "free")
        least = -sum(service.trip_price for service in line.services) if own else 0
        require(least <= position.price <= DEAREST, f"its price for {load} is impossible")

    def _check_bookings(
        self, carrier: str, accepted: Mapping[str, Sequence[str]], bookings: Sequence[Booking]
    ) -> None:
        bidder = self._bidders[carrier]
        team_of = {load: team for team, loads in accepted.items() for load in loads}
        booked = sorted(booking.load.id for booking in bookings)
        require(booked == sorted(team_of), "it books other loads than those that were accepted")
        for booking in bookings:
            load, hops = booking.load.id, booking.hops
            task, bid = self._in_play.pop(load), bidder.bids[team_of[load], load]
            position = bid.effective or bid.potential
            assert position
            require(
                (booking.load, booking.carrier, booking.vehicle, booking.aboard)
                == (task.load, carrier, position.vehicle, position.aboard)
                and [(hop.origin, hop.destination) for hop in hops] == list(pairwise(task.stops))
                and (hops[0].depart, hops[-1].arrive) == (position.start, position.end)
                and is_ride(hops),
                f"its booking of {load} is not what it bid",
            )
            self._journeys.setdefault(load, []).append(booking)

    def _check_moves(
        self, own: Mapping[str, Order], shown: Mapping[str, Sequence[Bid]], moves: Moves
    ) -> None:
        loads = (*moves.withdrawn, *moves.wishes, *(route.load for route in moves.routes))
        orders = {*map(order_of, loads), *moves.unserved}
        require(orders <= own.keys(), "it speaks for an order that is not its own")
        withdrawn = set(moves.withdrawn)
        for verdict in moves.verdicts:
            self._check_verdict(verdict, shown, withdrawn)
        judged = withdrawn | {verdict.load for verdict in moves.verdicts}
        require(shown.keys() <= judged, "it leaves bids unanswered")
        for load in withdrawn:
            self._in_play.pop(load, None)
            self._journeys.pop(load, None)
        for order in {order_of(load) for load in withdrawn}:
            self._changes_of_mind[order] += 1
            require(self._changes_of_mind[order] <= MOST_CHANGES_OF_MIND, f"{order} never settles")
        for load, tasks in moves.wishes.items():
            self._check_wish(own[order_of(load)], load, tasks)
        require(
            all(self._is_way(r.stops) and 0 <= r.delivery <= self._latest for r in moves.routes)
            and all(
                why.code and why.message and len(why.code + why.message + why.fix) < LONGEST_REASON
                for why in moves.unserved.values()
            ),
            "it gives an impossible route or reason",
        )

    def _check_verdict(
        self, verdict: Verdict, shown: Mapping[str, Sequence[Bid]], withdrawn: Container[str]
    ) -> None:
        require(verdict.load in shown, "it judges bids that it was not shown")
        bids, wished = shown[verdict.load], (verdict.wished_start, verdict.wished_end)
        sound = all(0 <= number < len(bids) for number in verdict.ranking)
        if verdict.result in ("rerouted", "no-bid"):
            sound = sound and verdict.load in withdrawn
        elif sound := sound and bool(verdict.ranking):
            # Only effective positions can be booked together.
            best, binds = bids[verdict.ranking[0]], verdict.result == "validated"
            sound = bool(best.effective or (best.potential and not (binds or verdict.tolerable)))
        require(
            sound and all(0 <= moment <= self._latest for moment in wished),
            f"its verdict on {verdict.load} does not fit the bids",
        )

    def _check_wish(self, order: Order, load: str, tasks: Sequence[Task]) -> None:
        require(tasks and load.rpartition("#")[2].isdecimal(), f"its wish for {load} is empty")
        first, journey = tasks[0], self._journeys.get(load, [])
        place, ready = order.origin, order.ready
        if journey:
            place, ready = journey[-1].hops[-1].destination, journey[-1].hops[-1].arrive
        posted = self._in_play.get(load, first)
        require(
            first.load.id == load
            and _is_part(first.load, order)
            and first.load == posted.load == (journey[0].load if journey else first.load),
            f"{load} is not a part of its order",
        )
        require(
            (first.stops[:1], first.ready, first.stops) == ((place,), ready, posted.stops)
            and (not journey or place != order.destination)
            and all(
                (task.load, task.step, task.confirmable) == (first.load, len(journey) + n, not n)
                and self._is_way(task.stops)
                and ready <= task.ready <= self._latest
                for n, task in enumerate(tasks)
            ),
            f"the tasks of {load} do not go on from where it is",
        )
        self._in_play[load] = first

    def _is_way(self, stops: Sequence[str]) -> bool:
        return len(stops) > 1 and all(stop in self._locations for stop in stops)


def _is_part(load: Load, order: Order) -> bool:
    share = load.quantity / order.quantity
    measures = ((load.weight_kg, order.weight_kg), (load.volume_m3, order.volume_m3))
    return (
        0 < share <= 1 + TOLERANCE
        and load.product == order.product
        and all(isclose(part, whole * share, rel_tol=1e-6) for part, whole in measures)
    )
