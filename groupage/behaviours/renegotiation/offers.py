"""The rounds in which carriers make offers for related orders and the environment clears them."""

import asyncio
import logging
import time
from collections import defaultdict
from collections.abc import Sequence
from typing import Final

from groupage.behaviours.link import Link
from groupage.market.clearing import selection
from groupage.market.clearing.book import Book, Inconsistent
from groupage.market.clearing.clearing import clear
from groupage.market.clearing.lots import Lot, as_planned, in_pieces
from groupage.market.clearing.pacing import Pace
from groupage.market.directory import Market
from groupage.market.ledger import Ledger
from groupage.market.proposal import Proposal
from groupage.market.turn import Turn
from groupage.ontology.messages.renegotiation import CallForOffers, OffersMade
from groupage.ontology.offers import Offers
from groupage.ontology.scenario import Order
from groupage.ontology.units import Moment

log = logging.getLogger(__name__)

MOST_STARTS: Final = 2


class OfferRounds:
    def __init__(self, link: Link, market: Market, ledger: Ledger) -> None:
        self._link, self._market, self._ledger = link, market, ledger
        self._vehicles = {
            (line.carrier, vehicle)
            for line in market.lines
            if line.mode in ("hire", "timetable")
            for vehicle in line.vehicles
        }
        self._pace: Pace | None = None
        self._batches: list[list[Order]] = []
        """What is left of this sweep."""
        self._starts = 0
        self._set_up = 0.0
        """The seconds that the last round took before it could search."""
        self._silent: set[str] = set()
        """Agents that did not answer a call. They are asked no more, and keep what they carry."""

    async def propose(self, turn: Turn) -> Proposal | None:
        if turn.seconds is not None and turn.seconds < self._set_up:
            return None
        if not self._batches:
            self._begin_sweep(turn)
        if not self._batches:
            return None
        began = time.monotonic()
        waiting = sum(map(len, self._batches))
        batch = self._batches.pop(0)
        lots = self._lots(batch, turn)
        if not lots:
            return {}
        period = selection.period(lots, self._market.settings.start)
        offers = await self._call(lots, period)
        lots = [lot for lot in lots if not self._silent & self._agents_of(lot).keys()]
        shares = len(batch) / len(turn.deadlines), waiting / len(turn.deadlines)
        # In a thread, so that the agents of this process go on answering.
        return await asyncio.to_thread(self._clear, lots, offers, period, turn, shares, began)

    def _begin_sweep(self, turn: Turn) -> None:
        """After the last it stops. Asked again, the plan has changed, and it starts afresh."""
        if self._pace is None and self._starts < MOST_STARTS:
            self._pace = Pace(fills_time=turn.seconds is not None)
            self._starts += 1
        elif self._pace is None or not self._pace.next_sweep():
            self._pace = None
            return
        orders = (self._ledger.orders[id] for id in turn.deadlines if self._may_move(id))
        self._batches = selection.batches(orders, self._pace.sweep)

    def _may_move(self, order: str) -> bool:
        journeys = self._ledger.journeys.get(order, {}).values()
        return bool(self._vehicles) and all(
            (one.carrier, one.vehicle) in self._vehicles for journey in journeys for one in journey
        )

    def _lots(self, orders: Sequence[Order], turn: Turn) -> list[Lot]:
        assert self._pace is not None
        journeys, lines = self._ledger.journeys, self._market.lines
        lots = [
            as_planned(
                order,
                journeys.get(order.id, {}),
                turn.wishes.get(order.id) or turn.deadlines[order.id],
            )
            for order in orders
            if order.id not in self._ledger.frozen and self._may_move(order.id)
        ]
        if self._pace.sweep % 2 and lines:
            lots = [in_pieces(lot, turn.rng.choice(lines).hold) for lot in lots]
        return lots

    async def _call(self, lots: Sequence[Lot], period: tuple[Moment, Moment]) -> list[Offers]:
        market = self._market
        loads: dict[str, list[str]] = defaultdict(list)
        for lot in lots:
            for address, carried in self._agents_of(lot).items():
                loads[address] += carried
        legs: dict[str, tuple[tuple[str, str], ...] | None] = dict.fromkeys(market.addresses)
        if (wanted := selection.legs_to_quote(lots, market, self._ledger)) is not None:
            served: dict[str, dict[tuple[str, str], None]] = defaultdict(dict)
            for leg in sorted(wanted):
                for line in market.lines_on[leg]:
                    served[market.address_of_team[line.carrier, line.team]][leg] = None
            legs = {address: tuple(own) for address, own in served.items()}
        calls = {
            address: CallForOffers(*period, tuple(loads[address]), own)
            for address, own in legs.items()
            if address not in self._silent
        }
        answers = await self._link.ask_all(calls, OffersMade)
        self._silent |= calls.keys() - answers.keys()
        self._silent |= loads.keys() - calls.keys()
        return [answer.offers for answer in answers.values()]

    def _agents_of(self, lot: Lot) -> dict[str, list[str]]:
        """Those that carry its loads, with the loads. "" stands for one that has left."""
        agents = defaultdict(list)
        for load, journey in lot.journeys.items():
            for booking in journey:
                vehicle = booking.carrier, booking.vehicle
                agents[self._market.address_of.get(vehicle, "")].append(load)
        return agents

    def _clear(
        self,
        lots: Sequence[Lot],
        offers: Sequence[Offers],
        period: tuple[Moment, Moment],
        turn: Turn,
        shares: tuple[float, float],
        began: float,
    ) -> Proposal:
        assert self._pace is not None
        market = self._market
        if not lots or turn.over():
            return {}
        try:
            book = Book(lots, offers, market.locations, market.settings.keep_apart, period)
        except Inconsistent as why:
            log.info("Round %d is dropped: %s.", turn.round, why)
            return {}
        ready = time.monotonic()
        self._set_up = ready - began
        # Each round to come needs as long to set up as this one did, and about as long to commit.
        overhead = self._set_up * (1 + 2 * len(self._batches))
        seconds = None if turn.seconds is None else max(turn.seconds - overhead, turn.seconds / 4)
        effort = self._pace.effort(len(book.draft.riders), *shares, seconds)
        result = clear(book.draft, effort, turn.rng, turn.over)
        self._pace.note(result, time.monotonic() - ready)
        log.debug("Round %d: %s gave %s.", turn.round, effort, result)
        return book.proposal() if result.served_better or result.saving > 1e-4 else {}
