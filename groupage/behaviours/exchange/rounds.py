"""The exchange as a kind of round in renegotiation: each round is one exchange for one batch."""

from typing import Final

from groupage.behaviours.link import Link
from groupage.market.directory import Market
from groupage.market.exchange.pacing import Allowance, Sweeps
from groupage.market.exchange.scope import Scope, batches, trading_lines
from groupage.market.ledger import Ledger
from groupage.market.proposal import Proposal
from groupage.market.turn import Turn
from groupage.ontology.scenario import Order

LEAST_SECONDS: Final = 0.05
HELD_SHARE: Final = 0.1
"""An order that keeps its vehicles and its day, or was searched before, needs this share."""


class ExchangeRounds:
    def __init__(self, link: Link, market: Market, ledger: Ledger) -> None:
        self._link, self._market, self._ledger = link, market, ledger
        self._sweeps: Sweeps | None = None
        self._batches: list[list[Order]] = []
        """What is left of this sweep."""
        self._seconds = 0.0
        """For those."""
        self._gained = True
        self._proposed: tuple[int, str] | None = None
        """The round of its last proposal, and an order in it."""
        self._cautious = False
        self._overhead = 0.0
        """The seconds that the last exchange took beyond those that it was given."""

    async def propose(self, turn: Turn) -> Proposal | None:
        if not (lines := trading_lines(self._market)):
            return None
        # HiGHS takes a while to load, and a run with no crewed vehicle may not need it.
        from groupage.behaviours.exchange.environment import exchange

        available = None if turn.seconds is None else turn.seconds - self._overhead
        if available is not None and available < max(LEAST_SECONDS, self._overhead):
            return None
        if self._was_dropped() and not self._cautious:
            self._cautious = self._gained = True
        settled = self._ledger.held | (self._ledger.searched & turn.deadlines.keys())
        orders = len(turn.deadlines) - int((1 - HELD_SHARE) * len(settled))
        carriers = len({line.carrier for line in lines})
        sweeps = self._sweeps = self._sweeps or Sweeps(orders, carriers)
        if not self._batches:
            seconds, self._gained = sweeps.next_sweep(available, self._gained), False
            if seconds is None:
                # It is only asked again if another kind of round has changed the plan.
                self._gained = True
                return None
            self._seconds = seconds
            self._batches = batches(self._ledger.orders[id] for id in turn.deadlines)
        share = len(self._batches[0]) / sum(map(len, self._batches))
        seconds = min(self._seconds, self._seconds if available is None else available) * share
        self._seconds -= seconds
        scope = Scope(self._market, self._ledger, self._batches.pop(0), self._cautious)
        allowance = Allowance(seconds, turn.seconds is not None, turn.over, turn.rng, turn.cores)
        afresh = sweeps.sweep == 0 and not self._ledger.promised
        proposal, self._overhead = await exchange(
            self._link, self._market, self._ledger, scope, turn, allowance, afresh
        )
        self._gained |= bool(proposal) and turn.seconds is not None
        self._proposed = (turn.round, next(iter(proposal))) if proposal else None
        return proposal

    def _was_dropped(self) -> bool:
        if self._proposed is None:
            return False
        round, order = self._proposed
        return all(change.round != round for change in self._ledger.story(order).changes)
