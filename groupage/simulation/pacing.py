"""Which of a simulation's waves renegotiate, and how a time limit is shared among them."""

import dataclasses
from collections.abc import Callable
from typing import Final

from groupage.deployment.platform.remit import BEYOND_HELP
from groupage.market.budget import Budget
from groupage.market.guarantees import deadlines
from groupage.market.ledger import Ledger
from groupage.ontology.units import NEVER, Moment, Seconds

MANY: Final = 0.2
"""New orders that are this share of those that can move are worth a search at once."""
FOR_ROUNDS: Final = 0.7
"""Of the time that a wave could have. The rest allows for searches that overrun."""
WAVE_OVER_AUCTION: Final = 3
"""With its opening and its commit, a wave takes up to this many times as long as its auction."""


def share_of(budget: Budget, share: float, kept_back: float = 0) -> Budget:
    """The same budget, ending after that share of the seconds that are left and not kept back."""
    if (left := budget.seconds_left()) is None:
        return budget
    return dataclasses.replace(budget, deadline=budget.clock() + max(0, left - kept_back) * share)


class Pacer:
    """For one series of negotiations: the platform's, or those of one carrier in house.

    Searching the whole plan for every order would take the square of the time of one plan. So, as
    in a deployment, a lone order is only auctioned, and the search follows at an interval.
    """

    def __init__(
        self,
        budget: Budget,
        searching: Budget,
        interval: Seconds,
        now: Callable[[], Moment],
        to_come: Callable[[], tuple[int, int]],
    ) -> None:
        """Auctions may use all of `budget`. Renegotiation ends with `searching`, which is sooner.

        `to_come` gives the orders and the waves that are left, only to share out a time limit.
        """
        self._searching = searching
        self._budget, self._interval, self._now, self._to_come = budget, interval, now, to_come
        self.due: Moment = NEVER
        """When a renegotiation that has been put off is to be held."""
        self._next_search = 0
        self._searched: set[str] = set()
        self._began, self._auctions, self._auction_seconds = 0.0, 0, 0.0

    def for_auction(self) -> Budget:
        self._began = self._budget.clock()
        return self._budget

    def for_rounds(self, ledger: Ledger) -> Budget:
        """After the auction. It also notes in the ledger which orders have been searched before."""
        budget, now = self._budget, self._now()
        self._auctions += 1
        self._auction_seconds += budget.clock() - self._began
        movable = deadlines(ledger).keys()
        ledger.searched = self._searched & ledger.promised.keys()
        new = len(movable - ledger.searched)
        unserved = any(
            reason.code not in BEYOND_HELP and id not in self._searched
            for id, reason in ledger.reasons.items()
        )
        self.due = NEVER
        if budget.rounds == 0 or not movable:
            return dataclasses.replace(budget, rounds=0)
        if now < self._next_search and new < MANY * len(movable) and not unserved:
            self.due = self._next_search
            return dataclasses.replace(budget, rounds=0)
        self._next_search, self._searched = now + self._interval, set(movable)
        orders, waves = self._to_come()
        for_auctions = waves * WAVE_OVER_AUCTION * self._auction_seconds / self._auctions
        share = FOR_ROUNDS * max(new, 1) / (max(new, 1) + orders)
        return share_of(self._searching, share, for_auctions)
