"""Under a tight time limit, the clearing takes over the orders that the auction has no time for.

It places them many times as fast, and the auction would otherwise leave it no time at all.
"""

import threading
from collections.abc import Collection
from dataclasses import replace
from typing import Final

from groupage.market.budget import Budget
from groupage.market.clearing import selection
from groupage.market.directory import Market
from groupage.market.ledger import Ledger
from groupage.market.routes.reasons import out_of_time

FOR_THE_AUCTION: Final = 0.5
"""Its share of the time that is left."""

TO_OPEN: Final = 0.001
TO_PLACE: Final = 0.005
"""About the seconds that the auction takes for an order: before it can be stopped, and in all."""

LEAST_SECONDS: Final = 0.7
LEAST_AN_ORDER: Final = 0.0006
"""What the clearing gets for taking over, even if the time is up."""


def auctions_part(
    market: Market, ledger: Ledger, orders: Collection[str], budget: Budget
) -> tuple[list[str], Budget]:
    """The orders that the auction gets, and its budget. The others are unserved for now.

    It gets everything unless one round of the clearing can place any order on any vehicle.
    """
    left, all_in_play = budget.seconds_left(), selection.lines_in_play(market) == [*market.lines]
    if left is None or budget.rounds == 0 or len(orders) > selection.MOST_ORDERS or not all_in_play:
        return [*orders], budget
    seconds = FOR_THE_AUCTION * left
    shorter = replace(budget, deadline=budget.clock() + seconds)
    if TO_OPEN * len(orders) <= seconds:
        return [*orders], shorter
    in_turn = sorted(orders, key=lambda id: (-ledger.orders[id].priority, ledger.orders[id].ready))
    count = max(1, int(seconds / TO_PLACE))
    ledger.reasons.update(dict.fromkeys(in_turn[count:], out_of_time()))
    return in_turn[:count], shorter


def with_time_to_place(budget: Budget, orders: int) -> Budget:
    """Time for one pass over that many orders, since a late plan is better than an empty one."""
    assert budget.deadline is not None
    deadline = budget.clock() + LEAST_SECONDS + LEAST_AN_ORDER * orders
    if deadline <= budget.deadline or budget.stop.is_set():
        return budget
    return replace(budget, deadline=deadline, stop=threading.Event())


def left_by_the_auction(ledger: Ledger) -> set[str]:
    return {id for id, reason in ledger.reasons.items() if reason == out_of_time()}
