"""The environment's side of the auction: the tasks in play, their bids and their verdicts."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from sys import intern
from typing import Final

from groupage.market.auction.copies import Copies
from groupage.market.auction.relaying import for_first_release, with_terms, worth_showing
from groupage.market.auction.reopening import Reopening
from groupage.market.auction.shortlist import FEW_ORDERS, Shortlist, is_enough
from groupage.market.auction.validation import BestBid, Validation
from groupage.market.directory import Market, TeamKey
from groupage.market.ledger import Ledger
from groupage.market.routes.reasons import bookings_void
from groupage.ontology.cargo import order_of
from groupage.ontology.messages.auction import (
    AcceptProposals,
    CallForProposals,
    Confirmation,
    Moves,
    Verdict,
)
from groupage.ontology.plan import Reason
from groupage.ontology.positions import Bid, Booking, Task
from groupage.ontology.record import Step, StepResult
from groupage.ontology.units import Seconds

WAITS_RECORDED: Final = 3
"""For one task: the first ones and the last. A long queue would otherwise fill the memory."""
MOST_LAPSES: Final = 3
"""A team that this often books none of what was accepted of it is no longer heard on that task."""


@dataclass(slots=True)
class Posting:
    """One load's free tasks."""

    tasks: tuple[Task, ...]
    bids: dict[TeamKey, Bid] = field(default_factory=dict)
    shown: tuple[Bid, ...] = ()
    """As the order last saw them."""
    verdict: Verdict | None = None
    fresh: bool = True
    """No vehicle has heard of its confirmable task yet."""
    lapses: Counter[TeamKey] | None = None
    shortlisted: bool = False
    """Its confirmable task has gone to a shortlist of the teams."""
    open_to_all: bool = False


class Blackboard:
    """Everything is taken in order of id, so the order of arrival never matters."""

    def __init__(self, market: Market, ledger: Ledger, reopening: Reopening, orders: int) -> None:
        self._market, self._ledger, self._reopening = market, ledger, reopening
        self.cycle = self.last_confirming_cycle = 0
        self.postings: dict[str, Posting] = {}
        self._relayed: dict[str, dict[TeamKey, tuple[Task, ...]]] = {}
        self._changed: set[str] = set()
        self._to_judge: set[str] = set()
        self._judged: set[str] = set()
        self._validation, self._copies = Validation(), Copies()
        self._shortlist = Shortlist(market) if orders > FEW_ORDERS else None
        self._longest_queue: Seconds | None = None
        self._choices: dict[str, BestBid] = {}
        self._results: dict[str, StepResult] = {}
        self._released: list[Booking] = []
        self._rebid: set[str] = set()
        self._absent: set[str] = set()
        self._orders_moved = False

    @property
    def busy(self) -> bool:
        """Whether another cycle is needed. The last one only tells vehicles what was given up."""
        return bool(self.postings or self._changed or self._released)

    def post(self, moves: Moves) -> None:
        ledger = self._ledger
        for route in moves.routes:
            ledger.story(order_of(route.load)).routes.append(self._copies.of_route(route))
        for verdict in moves.verdicts:
            self._take_verdict(verdict)
        for load in moves.withdrawn:
            self._close(load)
            self._orders_moved = True
            journeys = ledger.journeys.get(order_of(load), {})
            for booking in journeys.pop(load, ()):
                self._released.append(booking)
                self._reopening.note_released(booking, self.cycle)
            if not journeys:
                ledger.journeys.pop(order_of(load), None)
        for load, tasks in moves.wishes.items():
            order = ledger.orders[order_of(load)]
            tasks = with_terms(tasks, order, ledger.journeys.get(order.id, {}).get(load, ()))
            self.postings.setdefault(load, Posting(tasks)).tasks = tasks
            self._changed.add(load)
        ledger.reasons.update(moves.unserved)

    def calls(self) -> dict[str, CallForProposals]:
        """Start a cycle. By address, for the vehicle agents that have something to hear."""
        self.cycle += 1
        self._orders_moved = False
        market = self._market
        if self._longest_queue != self._validation.longest_queue:
            self._longest_queue = self._validation.longest_queue
            teams = {team for heard in self._relayed.values() for team in heard}
            self._rebid.update(market.address_of_team[team] for team in teams)
        tasks: dict[str, dict[str, dict[str, tuple[Task, ...]]]] = {a: {} for a in self._rebid}
        for load in sorted(self._changed):
            for team, own in self._relay(load).items():
                address = market.address_of_team[team]
                tasks.setdefault(address, {}).setdefault(team[1], {})[load] = own
        released: dict[str, list[Booking]] = {}
        for booking in sorted(self._released, key=lambda one: (one.load.id, one.hops[0].depart)):
            address = market.address_of[booking.carrier, booking.vehicle]
            released.setdefault(address, []).append(booking)
        self._changed, self._released, self._rebid = set(), [], set()
        return {
            to: CallForProposals(
                self.cycle, tasks.get(to, {}), tuple(released.get(to, ())), self._longest_queue
            )
            for to in sorted({*tasks, *released} - self._absent)
        }

    def take_bids(self, bids: Iterable[Bid]) -> None:
        for bid in bids:
            posting, team = self.postings[bid.load], (bid.carrier, bid.team)
            if posting.lapses and posting.lapses[team] >= MOST_LAPSES:
                continue
            if posting.bids.get(team) != bid:
                posting.bids[team] = bid
                self._to_judge.add(bid.load)

    def take_void(self, bookings: Iterable[Booking]) -> None:
        """The carriers have dropped these bookings, so their orders release all the others."""
        void = {(one.load.id, one.hops) for one in bookings}
        for load, hops in sorted(void, key=lambda one: one[0]):
            order = order_of(load)
            if any(one.hops == hops for one in self._ledger.journeys.get(order, {}).get(load, ())):
                self.unserve([order], bookings_void(self._ledger.orders[order]))
                self._reopening.note_void(order)
        self._released = [one for one in self._released if (one.load.id, one.hops) not in void]

    def leave_out(self, addresses: Collection[str]) -> None:
        """These vehicle agents fell silent. The auction goes on without their bids."""
        if not addresses:
            return
        self._absent.update(addresses)
        address_of = self._market.address_of_team
        for load, posting in self.postings.items():
            for team in [team for team in posting.bids if address_of[team] in addresses]:
                del posting.bids[team]
                self._to_judge.add(load)

    def bids_to_judge(self, hurry: bool = False) -> dict[str, tuple[Bid, ...]]:
        """By load. A task whose shortlist falls short is put to all teams instead."""
        shown = {}
        # Where many loads are late, all depots are busy, and to ask them all only costs time.
        spare = 0 if hurry else FEW_ORDERS - sum(p.open_to_all for p in self.postings.values())
        for load in sorted(self._to_judge & self.postings.keys()):
            posting = self.postings[load]
            bids = [posting.bids[team] for team in sorted(posting.bids)]
            if posting.shortlisted and not is_enough(posting.tasks[0], bids, spare <= 0):
                spare -= 1
                posting.shortlisted, posting.open_to_all, posting.fresh = False, True, True
                self._choices.pop(load, None)
                self._changed.add(load)
                continue
            shown[load] = posting.shown = worth_showing(bids)
        self._to_judge = set()
        return shown

    def acceptances(self, hurry: bool = False) -> dict[str, AcceptProposals]:
        """By address."""
        self._results = self._validation.confirmations(self._choices, self._orders_moved, hurry)
        for load in sorted(self._judged - self._results.keys()):
            self._record(load, "waited")
        self._judged = set()
        loads: dict[str, dict[str, list[str]]] = {}
        for load in sorted(self._results):
            bid = self._choices[load].bid
            address = self._market.address_of_team[bid.carrier, bid.team]
            loads.setdefault(address, {}).setdefault(bid.team, []).append(load)
        return {
            address: AcceptProposals({team: tuple(own) for team, own in teams.items()})
            for address, teams in loads.items()
        }

    def confirm(self, bookings: Iterable[Booking]) -> list[Confirmation]:
        """An accepted position that is not among these bookings is bid and judged again."""
        confirmed, booking_teams = [], set()
        for booking in sorted(bookings, key=lambda one: one.load.id):
            load = self._copies.of_booking(booking).load.id
            bid = self._choices[load].bid
            position = bid.effective or bid.potential
            self._record(load, self._results[load])
            self._close(load)
            self.last_confirming_cycle = self.cycle
            booking_teams.add((bid.carrier, bid.team))
            self._rebid.add(self._market.address_of_team[bid.carrier, bid.team])
            journeys = self._ledger.journeys.setdefault(order_of(load), {})
            journeys[load] = (*journeys.get(load, ()), booking)
            price = position.price if position else 0
            self._ledger.prices[load, len(journeys[load]) - 1] = price
            confirmed.append(Confirmation(load, booking.hops[-1].arrive, price, booking.unloading))
        for load in sorted(self._results.keys() & self.postings.keys()):
            self._lapse(load, booking_teams)
        return confirmed

    def abandon(self, reason: Reason) -> None:
        """Leave the orders that are still in play unserved, and release what they hold."""
        self.unserve({order_of(load) for load in self.postings}, reason)

    def unserve(self, orders: Collection[str], reason: Reason) -> None:
        """Take these orders out of play and release what they hold, without asking them."""
        unserved = dict.fromkeys(sorted(orders), reason)
        posted = [load for load in self.postings if order_of(load) in unserved]
        held = [load for order in unserved for load in self._ledger.journeys.get(order, ())]
        self.post(Moves(withdrawn=(*posted, *held), unserved=unserved))

    def _lapse(self, load: str, booking_teams: Collection[TeamKey]) -> None:
        posting, bid = self.postings[load], self._choices.pop(load).bid
        team = bid.carrier, bid.team
        self._judged.discard(load)
        self._to_judge.add(load)
        self._rebid.add(self._market.address_of_team[team])
        # Either the team has booked something or it comes nearer to its limit, so the auction ends.
        if team not in booking_teams:
            posting.lapses = posting.lapses or Counter()
            posting.lapses[team] += 1
            if posting.lapses[team] >= MOST_LAPSES:
                posting.bids.pop(team, None)

    def _relay(self, load: str) -> dict[TeamKey, tuple[Task, ...]]:
        """What each team has yet to hear of this load."""
        posting = self.postings.get(load)
        before = self._relayed.pop(load, {})
        now: dict[TeamKey, tuple[Task, ...]] = {}
        if posting is None:
            return dict.fromkeys(before, ())
        for task in posting.tasks:
            for team in self._teams_for(posting, task):
                heard = task if team in self._market.working_day else for_first_release(task)
                now[team] = (*now.get(team, ()), heard)
        self._relayed[load] = now
        self._reopening.note_asked(load, now)
        news = {
            team: tasks
            for team, tasks in now.items()
            if before.get(team) != tasks or (posting.fresh and tasks[0].confirmable)
        }
        if posting.fresh:
            posting.fresh = False
            self._to_judge.add(load)
        return {team: () for team in before if team not in now} | news

    def _teams_for(self, posting: Posting, task: Task) -> tuple[TeamKey, ...]:
        teams, load = self._market.teams_for(task), task.load.id
        if self._shortlist is None or (posting.open_to_all and task.confirmable):
            return teams
        journey = self._ledger.journeys.get(order_of(load), {}).get(load, ())
        narrowed = self._shortlist.narrow(task, teams, journey[-1] if journey else None)
        posting.shortlisted |= task.confirmable and narrowed is not None
        return teams if narrowed is None else narrowed

    def _take_verdict(self, verdict: Verdict) -> None:
        posting = self.postings[verdict.load]
        posting.verdict = verdict
        if verdict.result in ("rerouted", "no-bid"):
            self._record(verdict.load, verdict.result)
            if verdict.result == "no-bid":
                self._reopening.note_refused(posting.tasks[0], self.cycle)
            return
        bid, validated = posting.shown[verdict.ranking[0]], verdict.result == "validated"
        self._choices[verdict.load] = BestBid(
            posting.tasks[0], bid, validated, verdict.tolerable, posting.shortlisted
        )
        self._judged.add(verdict.load)

    def _close(self, load: str) -> None:
        self.postings.pop(load, None)
        self._choices.pop(load, None)
        self._judged.discard(load)
        self._changed.add(load)

    def _record(self, load: str, result: StepResult) -> None:
        posting = self.postings[load]
        task, verdict = posting.tasks[0], posting.verdict
        if verdict is None:
            return
        steps = self._ledger.story(order_of(load)).steps
        if result == "waited":
            waits = [
                n
                for n, step in enumerate(steps)
                if step.result == "waited" and step.load == load and step.stops == task.stops
            ]
            if len(waits) >= WAITS_RECORDED:
                del steps[waits[-1]]
        bids = tuple([self._copies.of_bid(posting.shown[number]) for number in verdict.ranking])
        wished = verdict.wished_start, verdict.wished_end
        stops = self._copies.first(task.stops)
        steps.append(Step(self.cycle, intern(load), stops, task.ready, *wished, bids, result))
