"""Which orders a call for tours opens: those of a few tours near each other in space and time."""

from collections import Counter
from collections.abc import Sequence
from random import Random
from typing import Final

import numpy as np

from groupage.market.exchange.alternatives import Meeting
from groupage.market.exchange.board import Board, Cluster
from groupage.market.exchange.geography import Geography
from groupage.market.exchange.winners import Lots

ORDERS_A_CALL: Final = (20, 20, 40, 60)
"""Small calls are quick, and large ones can do away with a tour. Each call draws one size."""
MEETINGS_TIMES_ORDERS: Final = 40
MOST_MEETINGS: Final = 10
FEW_MEETINGS: Final = 2
SEVERAL_MEETINGS: Final = 0.25
A_DAY_APART: Final = 0.03
"""A second between the starts of two tours counts as this much driving between them."""
NOISE: Final = 0.5


class Agenda:
    """Chooses the lots of each call. Meetings make a call slower, so they are only proposed about
    as often as they have paid.
    """

    def __init__(self, board: Board, rng: Random) -> None:
        self._board, self._rng = board, rng
        self._meets = False
        self._calls, self._gains = Counter[bool](), Counter[bool]()
        """By whether the call had meetings."""

    def next_lots(self) -> Lots | None:
        board, rng = self._board, self._rng
        if not (clusters := board.clusters()):
            return None
        orders = neighbourhood(clusters, board.geography, rng.choice(ORDERS_A_CALL), rng)
        rates = [(self._gains[kind] + 1) / (self._calls[kind] + 1) for kind in (False, True)]
        if len(orders) == len(board.orders) and self._calls[False] > 1:
            # With every order in each call, only new meetings are likely to bring anything new.
            rates = [1, 4]
        self._meets = bool(board.hubs) and rng.choices((False, True), rates)[0]
        return board.lots(orders, self._meetings(orders) if self._meets else ())

    def note(self, gained: bool) -> None:
        self._calls[self._meets] += 1
        self._gains[self._meets] += gained

    def _meetings(self, orders: Sequence[str]) -> list[Meeting]:
        """Some that suit one of the orders, and some that are agreed already."""
        board, rng = self._board, self._rng
        most = max(1, min(MOST_MEETINGS, MEETINGS_TIMES_ORDERS // len(orders)))
        # With one, all offers aim at the same meeting. Tight windows need several to choose from.
        count = most if rng.random() < SEVERAL_MEETINGS else min(most, FEW_MEETINGS)
        seeds = [board.orders[rng.choice(orders)] for _ in range(count)]
        new = [board.alternatives.meeting_for(order, board.loads[order.id][0]) for order in seeds]
        agreed = board.meetings(orders)
        return list(
            dict.fromkeys([*filter(None, new), *rng.sample(agreed, min(len(agreed), count))])
        )


def neighbourhood(
    clusters: Sequence[Cluster], geography: Geography, size: int, rng: Random
) -> list[str]:
    """About that many orders, from a random cluster outwards. A troubled one is more likely."""
    troubled = [cluster for cluster in clusters if cluster.troubled]
    seed = rng.choice(troubled if troubled and rng.random() < 0.7 else clusters)
    seconds, own = geography.seconds, [geography.index[place] for place in seed.places]
    to_seed = np.minimum(seconds[own].min(axis=0), seconds[:, own].min(axis=1)).tolist()

    def distance(cluster: Cluster) -> float:
        driving = sum(to_seed[geography.index[place]] for place in cluster.places)
        apart = driving / len(cluster.places) + A_DAY_APART * abs(cluster.moment - seed.moment)
        return float((apart + 1) * (1 + NOISE * rng.random()))

    orders = dict.fromkeys(seed.orders)
    for cluster in sorted(clusters, key=distance):
        if len(orders) >= size:
            break
        orders.update(dict.fromkeys(cluster.orders))
    return rng.sample(list(orders), 2 * size) if len(orders) > 2 * size else list(orders)
