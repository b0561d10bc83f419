"""Reads along as an auction runs, and objects to what cannot be true before anyone acts on it."""

from collections import Counter
from collections.abc import Container, Mapping, Sequence
from itertools import pairwise
from math import isclose
from typing import Final

from groupage.deployment.platform.exchange_scrutiny import ExchangeScrutiny
from groupage.deployment.platform.objections import (
    DEAREST,
    check_advert,
    check_offers,
    is_ride,
    require,
)
from groupage.market.coverage import Coverage
from groupage.ontology.acl import Content
from groupage.ontology.adverts import Line
from groupage.ontology.cargo import TOLERANCE, Load, order_of
from groupage.ontology.messages.auction import (
    AcceptProposals,
    CallForProposals,
    Confirmed,
    JudgeBids,
    Moves,
    OpenAuction,
    Proposals,
    Verdict,
)
from groupage.ontology.messages.exchange import DraftBookings, DraftTours, TourOffers
from groupage.ontology.messages.renegotiation import AmendmentPriced, OffersMade
from groupage.ontology.messages.routes import Advert
from groupage.ontology.positions import Bid, Booking, Hop, Position, Task
from groupage.ontology.scenario import Order
from groupage.ontology.units import NEVER, Moment, Seconds, Span
from groupage.scenario import limits
from groupage.schedule.handling import Site
from groupage.schedule.journeys import free_to_load, sound_bookings
from groupage.schedule.splitting import MOST_PARTS
from groupage.schedule.stowage import takes
from groupage.travel.table import Travel

MOST_CHANGES_OF_MIND: Final = 1000
"""For one order. While any order changes its mind, the auction imposes nothing on the others."""
LONGEST_REASON: Final = 2000


class _Bidder:
    """One carrier, as far as it has shown itself."""

    def __init__(self, lines: Sequence[Line], travel: Travel) -> None:
        self.lines = lines
        self.line_of = {vehicle: line for line in lines for vehicle in line.vehicles}
        self.tasks: dict[tuple[str, str], Task] = {}
        self.bids: dict[tuple[str, str], Bid] = {}
        """Both by team and load."""
        self.booked: set[tuple[str, tuple[Hop, ...]]] = set()
        """In this wave: each load with its trips."""
        self._coverage = Coverage(lines, travel)
        self._numbers = {v: number for number, line in enumerate(lines) for v in line.vehicles}

    def least_driving(self, vehicle: str, stops: Sequence[str]) -> Seconds:
        """NEVER if it does not serve those legs."""
        services = (self._coverage.service(self._numbers[vehicle], *leg) for leg in pairwise(stops))
        return sum((1 if one.runs else one.seconds) if one else NEVER for one in services)

    def least_price(self, vehicle: str) -> float:
        """An own vehicle's load can replace a dearer empty run, and so save money."""
        if self.line_of[vehicle].mode not in ("circuit", "free"):
            return 0
        services = self._coverage.services[self._numbers[vehicle]].values()
        return -sum(service.trip_price for service in services) if services else -DEAREST


class Scrutiny:
    """For one wave. `check` raises Objection, after which the wave cannot go on as it is."""

    def __init__(self, sites: Mapping[str, Site], travel: Travel, horizon: Moment) -> None:
        self._sites, self._travel = sites, travel
        self._latest = horizon + 2 * limits.HORIZON
        self._bidders: dict[str, _Bidder] = {}
        self._traders: dict[str, ExchangeScrutiny] = {}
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
                check_advert(party, lines, self._sites)
                self._bidders[party] = _Bidder(lines, self._travel)
                crewed = {v for x in lines if x.mode in ("circuit", "free") for v in x.vehicles}
                self._traders[party] = ExchangeScrutiny(party, crewed, self._sites)
            case CallForProposals() as call, Proposals(bids=bids, given_up=given_up):
                self._check_bids(party, call, bids)
                require(
                    all((one.load.id, one.hops) in self._bidders[party].booked for one in given_up),
                    "it gives up a booking that it did not make in this wave",
                )
            case AcceptProposals(loads=accepted), Confirmed(bookings=bookings):
                self._check_bookings(party, accepted, bookings)
            case _, Moves() as moves:
                if isinstance(question, OpenAuction):
                    self._start_afresh(set(question.orders))
                shown = question.bids if isinstance(question, JudgeBids) else {}
                self._check_moves(self.orders[party], shown, moves)
            case _, OffersMade(offers=offers):
                check_offers(party, offers, self._bidders[party].line_of)
            case _, (DraftTours() | TourOffers() | DraftBookings()) as trade:
                self._traders[party].check(question, trade)
            case _, AmendmentPriced(price=price):
                require(abs(price or 0) <= DEAREST, "its price for an amendment is impossible")

    def _start_afresh(self, orders: Container[str]) -> None:
        """The platform itself may have released what these orders held."""
        self._in_play = {n: t for n, t in self._in_play.items() if order_of(n) not in orders}
        self._journeys = {n: j for n, j in self._journeys.items() if order_of(n) not in orders}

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
            require(not bid.miss or bid.miss.by >= 0, f"its refusal of {bid.load} is impossible")
            bidder.bids[bid.team, bid.load] = bid

    def _check_position(self, bidder: _Bidder, team: str, task: Task, position: Position) -> None:
        load, vehicle = task.load.id, position.vehicle
        line = bidder.line_of.get(vehicle)
        require(line and line.team == team, f"it bids with {vehicle}, which is not in team {team}")
        assert line
        require(
            task.terms.vehicle in (None, (line.carrier, vehicle)),
            f"{load} may not ride on {vehicle}",
        )
        require(takes(line.hold, task.load), f"vehicle {vehicle} cannot hold {load}")
        ready = task.ready
        if position.aboard:
            before = self._journeys.get(load, ())
            came = before and (before[-1].carrier, before[-1].vehicle) == (line.carrier, vehicle)
            require(came and line.mode != "hire", f"{load} is not aboard vehicle {vehicle}")
        elif before := self._journeys.get(load, ()):
            ready = free_to_load(before[-1], self._sites)
        require(position.start >= ready, f"its bid for {load} leaves before the load is ready")
        driving, unloading = bidder.least_driving(vehicle, task.stops), position.unloading
        require(
            position.start + driving <= position.end <= self._latest,
            f"its bid for {load} does not take the time that it advertises",
        )
        require(
            not unloading or position.end <= unloading.start <= unloading.end <= self._latest,
            f"its bid for {load} unloads at an impossible time",
        )
        require(
            bidder.least_price(vehicle) <= position.price <= DEAREST,
            f"its price for {load} is impossible",
        )

    def _check_bookings(
        self, carrier: str, accepted: Mapping[str, Sequence[str]], bookings: Sequence[Booking]
    ) -> None:
        """It may leave out an accepted position that it can no longer book."""
        bidder = self._bidders[carrier]
        team_of = {load: team for team, loads in accepted.items() for load in loads}
        booked = {booking.load.id for booking in bookings}
        require(
            len(booked) == len(bookings) and booked <= team_of.keys(),
            "it books other loads than those that were accepted",
        )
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
                and booking.unloaded == (position.unloading or Span(position.end, position.end))
                and is_ride(hops)
                and sum(hop.driving for hop in hops)
                >= bidder.least_driving(booking.vehicle, task.stops),
                f"its booking of {load} is not what it bid",
            )
            journey = self._journeys.setdefault(load, [])
            journey.append(booking)
            order = next(own[id] for own in self.orders.values() if (id := order_of(load)) in own)
            require(
                sound_bookings(order, journey, self._sites) == len(journey),
                f"its booking of {load} breaks the order's terms, or a place's hours or handling",
            )
            bidder.booked.add((load, hops))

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
                and 0 <= task.unloaded <= self._latest
                for n, task in enumerate(tasks)
            ),
            f"the tasks of {load} do not go on from where it is",
        )
        most = len(journey) if order.max_hand_overs is None else order.max_hand_overs
        require(
            not journey or (self._sites[place].location.transfer and len(journey) <= most),
            f"{load} may not change vehicle at {place}",
        )
        self._in_play[load] = first

    def _is_way(self, stops: Sequence[str]) -> bool:
        return len(stops) > 1 and all(stop in self._sites for stop in stops)


def _is_part(load: Load, order: Order) -> bool:
    share = load.quantity / order.quantity
    measures = ((load.weight_kg, order.weight_kg), (load.volume_m3, order.volume_m3))
    return (
        0 < share <= 1 + TOLERANCE
        and load.product == order.product
        and all(isclose(part, whole * share, rel_tol=1e-6) for part, whole in measures)
    )
