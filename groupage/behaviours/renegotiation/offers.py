"""The network clearing's rounds: carriers offer hired and timetabled trips, and it clears them."""

import asyncio
import logging
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Final

from groupage.behaviours.link import Link
from groupage.market.budget import Budget
from groupage.market.clearing import selection
from groupage.market.clearing.orders import OpenOrder, cut_finer, may_be_cut
from groupage.market.clearing.pacing import ClearingPace, is_worth_a_round
from groupage.market.directory import Market
from groupage.market.exchange.scope import trading_lines
from groupage.market.guarantees import LEAST_SAVING
from groupage.market.ledger import Ledger
from groupage.market.proposal import Proposal
from groupage.market.stopwatch import Stopwatch
from groupage.market.turn import Turn
from groupage.ontology.messages.renegotiation import CallForOffers, OffersMade
from groupage.ontology.offers import Offers
from groupage.ontology.record import Bound
from groupage.ontology.units import Moment

if TYPE_CHECKING:
    from groupage.market.clearing.clearing import Clearing

log = logging.getLogger(__name__)

MOST_STARTS: Final = 2
"""It starts again only this often when other kinds of round have changed the plan."""
MOST_RETRIES: Final = 8
"""And this often when a carrier has declined an order that it was given."""

AMPLE: Final = 10
"""With less time than this many times a round's set-up, there is only one round."""


def load_ahead(market: Market, budget: Budget) -> Callable[[], None]:
    """Load numba and the clearing's machine code beside the auction. The result waits for that."""

    def load() -> None:
        from groupage.market.clearing.warm_up import warm_up

        warm_up()

    loaded = "groupage.market.clearing.warm_up" in sys.modules
    if budget.rounds == 0 or loaded or not selection.lines_in_play(market):
        return lambda: None
    loading = threading.Thread(target=load, name="loading the clearing")
    loading.start()
    return loading.join


class OfferRounds:
    def __init__(self, link: Link, market: Market, ledger: Ledger) -> None:
        self._link, self._market, self._ledger = link, market, ledger
        self._lines = selection.lines_in_play(market)
        self._addresses = {
            (line.carrier, vehicle): market.address_of[line.carrier, vehicle]
            for line in self._lines
            for vehicle in line.vehicles
        }
        """Of the vehicles in play. An agent that falls silent leaves, and keeps what it carries."""
        self._pace: ClearingPace | None = None
        self._batches: list[list[str]] = []
        """The orders that are left of this sweep."""
        self._in_sweep = 0
        self._starts = self._retries = 0
        self._declined = 0
        """How many pairs of an order and a carrier the ledger had ranked, when it last looked."""
        self._may_cut = False
        self._goes_on: bool | None = None
        """Whether another sweep is worthwhile, if the last round has already asked that."""
        self._set_up = 0.0
        """The seconds that the last round took before it could search."""

    async def propose(self, turn: Turn) -> Proposal | None:
        if not self._addresses or (turn.seconds is not None and turn.seconds < self._set_up):
            return None
        if not self._batches:
            self._begin_sweep(turn)
        if not self._batches:
            return None
        assert self._pace is not None
        began = time.monotonic()
        if not (orders := self._open(self._batches[0], turn)):
            self._batches.pop(0)
            return {}
        if self._pace.sweep % 2:
            holds = [line.hold for line in self._lines]
            orders = [cut_finer(one, holds, turn.rng) for one in orders]
        period = selection.period(orders, self._market.settings.start)
        if (offers := await self._call(orders, period)) is None:
            return await self.propose(turn)
        waiting = sum(map(len, self._batches))
        shares = len(self._batches.pop(0)) / self._in_sweep, waiting / self._in_sweep
        # In a thread, so that the agents of this process go on answering.
        return await asyncio.to_thread(self._clear, orders, offers, period, turn, shares, began)

    def _begin_sweep(self, turn: Turn) -> None:
        """After the last it stops. Asked again, the plan has changed, and it starts afresh."""
        goes_on, self._goes_on = self._goes_on, None
        declined, self._declined = self._declined, sum(map(len, self._ledger.ranks.values()))
        if self._pace is not None and self._declined > declined and self._retries < MOST_RETRIES:
            # What seemed the best plan is not to be had, so the search is not over.
            self._pace, self._starts, self._retries = None, self._starts - 1, self._retries + 1
        if self._pace is None:
            goes_on = self._starts < MOST_STARTS
        elif goes_on is None:
            goes_on = self._pace.next_sweep(self._may_cut)
        if not goes_on:
            self._pace = None
            return
        in_play = self._open(turn.deadlines, turn)
        self._may_cut = any(map(may_be_cut, in_play))
        if orders := [one.order for one in in_play]:
            if self._pace is None:
                fills_time = turn.seconds is not None and not self._is_mostly_crewed()
                self._pace = ClearingPace(fills_time, turn.cores or 1)
                self._starts += 1
            self._batches, self._in_sweep = selection.batches(orders, self._pace.sweep), len(orders)

    def _is_mostly_crewed(self) -> bool:
        """Then the exchange makes better use of spare time."""
        journeys = [one for own in self._ledger.journeys.values() for one in own.values()]
        crewed = (any((b.carrier, b.vehicle) not in self._addresses for b in j) for j in journeys)
        return bool(trading_lines(self._market)) and 2 * sum(crewed) >= len(journeys)

    def _open(self, ids: Iterable[str], turn: Turn) -> list[OpenOrder]:
        return selection.open_orders(ids, self._addresses, self._market, self._ledger, turn)

    async def _call(
        self, orders: Sequence[OpenOrder], period: tuple[Moment, Moment]
    ) -> list[Offers] | None:
        """None if an agent fell silent. The others then counted on room that does not come free."""
        loads: dict[str, dict[str, None]] = defaultdict(dict)
        for piece in (piece for one in orders for piece in one.pieces):
            for booking in piece.bookings:
                loads[self._addresses[booking.carrier, booking.vehicle]][booking.load.id] = None
        calls = {
            address: CallForOffers(*period, tuple(loads[address]), legs)
            for address, legs in sorted(self._legs_by_address(orders).items())
        }
        answers = await self._link.ask_all(calls, OffersMade)
        if silent := calls.keys() - answers.keys():
            self._addresses = {v: to for v, to in self._addresses.items() if to not in silent}
            return None
        return [answer.offers for answer in answers.values()]

    def _legs_by_address(
        self, orders: Sequence[OpenOrder]
    ) -> dict[str, tuple[tuple[str, str], ...] | None]:
        if (wanted := selection.legs_to_quote(orders, self._market, self._ledger)) is None:
            return dict.fromkeys(self._addresses.values())
        served: dict[str, dict[tuple[str, str], None]] = defaultdict(dict)
        for leg in sorted(wanted):
            for line in self._market.lines_serving(*leg):
                if address := self._addresses.get((line.carrier, line.vehicles[0])):
                    served[address][leg] = None
        return {address: tuple(legs) for address, legs in served.items()}

    def _clear(
        self,
        orders: Sequence[OpenOrder],
        offers: Sequence[Offers],
        period: tuple[Moment, Moment],
        turn: Turn,
        shares: tuple[float, float],
        began: float,
    ) -> Proposal:
        if turn.over():
            return {}
        # numba takes a while to load, and a run without these rounds may not need it.
        from groupage.market.clearing.bookings import proposal_of
        from groupage.market.clearing.clearing import Clearing
        from groupage.market.clearing.offer_book import Inconsistent, OfferBook

        try:
            book = OfferBook(orders, offers, self._market, period)
        except Inconsistent as why:
            log.info("Round %d is dropped: %s.", turn.round, why)
            return {}
        self._set_up = time.monotonic() - began
        # Each round to come needs as long to set up as this one did, and about as long to commit.
        overhead = self._set_up * (1 + 2 * len(self._batches))
        seconds = None if turn.seconds is None else max(turn.seconds - overhead, turn.seconds / 4)
        cost, service, clearing = book.cost, book.service, Clearing(book, turn.rng, turn.over)
        self._search(clearing, len(book.shipments), shares, Stopwatch(seconds, turn.over), turn)
        clearing.gather_parts()
        if shares[0] == 1 and book.served().any() and (least := clearing.bound()) is not None:
            served = len(orders) - sum(book.service[:-2])
            self._ledger.record.bound = Bound(turn.round, served, book.cost, min(least, book.cost))
        better = book.service < service or book.cost < cost - LEAST_SAVING
        return proposal_of(book) if better else {}

    def _search(
        self,
        clearing: "Clearing",
        loads: int,
        shares: tuple[float, float],
        stopwatch: Stopwatch,
        turn: Turn,
    ) -> None:
        """One pass or, where the next sweep would be over the same loads, perhaps several."""
        pace, work, saving = self._pace, 0, 0.0
        assert pace is not None
        while True:
            began = time.monotonic()
            effort = pace.effort(loads, *shares, stopwatch.seconds_until(1))
            result = clearing.run(effort)
            pace.note(result, time.monotonic() - began)
            log.debug("%s gave %s.", effort, result)
            saving += result.saving
            turn.found(round(saving, 4))
            if shares[0] < 1 or self._may_cut:
                return
            work, left = work + result.work, stopwatch.seconds_until(1)
            self._goes_on = pace.next_sweep()
            ample = left is None or left > AMPLE * self._set_up
            commits = ample and is_worth_a_round(work, loads)
            if commits or not self._goes_on or stopwatch.used() >= 1:
                return
