"""Which orders a call for tours opens: those of a few tours near each other in space and time."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from random import Random
from typing import Final

import numpy as np

from groupage.market.exchange.alternatives import Meeting
from groupage.market.exchange.board import Board, Cluster
from groupage.market.exchange.geography import Geography
from groupage.market.exchange.routings import Routing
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
TROUBLED_FIRST: Final = 0.7
"""The share of calls that begin at a late or unserved order, while there is one."""
REGION: Final = 3
"""The carriers in one call of a divided market."""


class Agenda:
    """Chooses the lots of each call. Meetings make a call slower, so they are only proposed about
    as often as they have paid.
    """

    def __init__(self, board: Board, rng: Random) -> None:
        self._board, self._rng = board, rng
        self._meets = False
        self._calls, self._gains = Counter[bool](), Counter[bool]()
        """By whether the call had meetings."""

    def next_calls(self, most: int | None) -> list[Lots]:
        """That many at `most`, which share no carrier and no order, and so can run side by side.

        Only a market that is divided into territories has more than one at a time.
        """
        board, rng = self._board, self._rng
        if not (clusters := board.clusters()):
            return []
        size, seed = rng.choice(ORDERS_A_CALL), _seed(clusters, rng)
        # An order that is late or unserved may need carriers far apart to change together.
        if board.geography.territories and not seed.troubled:
            return list(islice(self._by_region(clusters, size), most))
        orders = neighbourhood(clusters, seed, board.geography, size, rng)
        rates = [(self._gains[kind] + 1) / (self._calls[kind] + 1) for kind in (False, True)]
        if len(orders) == len(board.orders) and self._calls[False] > 1:
            # With every order in each call, only new meetings are likely to bring anything new.
            rates = [1, 4]
        self._meets = bool(board.hubs) and rng.choices((False, True), rates)[0]
        return [board.lots(orders, self._meetings(orders) if self._meets else ())]

    def note(self, gained: bool) -> None:
        self._calls[self._meets] += 1
        self._gains[self._meets] += gained

    def _by_region(self, clusters: Sequence[Cluster], size: int) -> Iterator[Lots]:
        board, rng, holders = self._board, self._rng, self._board.holders()
        free, opened = set(board.drafts), set[str]()
        self._meets = False
        while clusters := [one for one in clusters if one.holder in free]:
            seed = rng.choice(clusters)
            near = [to for to in board.geography.nearest(seed.places) if to in free]
            region = frozenset(islice(dict.fromkeys([seed.holder or "", *near]), REGION))
            tours = [one for one in clusters if one.holder in region]
            wanted = neighbourhood(tours, seed, board.geography, size, rng)
            free -= region
            if orders := [id for id in wanted if id not in opened]:
                opened.update(orders)
                yield _within(region, board.lots(orders), board, holders)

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


def _within(region: frozenset[str], lots: Lots, board: Board, holders: Mapping[int, str]) -> Lots:
    """The routings that leave the shipments held outside the region as they are, less those."""
    routings: dict[str, list[Routing]] = {load: [] for load in lots.routings}
    present = {}
    for load, own in lots.routings.items():
        now = lots.present.get(load)
        outside = {one for one in now.shipments if holders[one.id] not in region} if now else set()
        for routing in own:
            inside = tuple(one for one in routing.shipments if one not in outside)
            if routing is now or (
                outside.issubset(routing.shipments)
                and not any(region.isdisjoint(board.bidders(one)) for one in inside)
            ):
                routings[load].append(replace(routing, shipments=inside, whole=routing))
                if routing is now:
                    present[load] = routings[load][-1]
    return Lots(routings, present, lots.worth, region)


def _seed(clusters: Sequence[Cluster], rng: Random) -> Cluster:
    troubled = [cluster for cluster in clusters if cluster.troubled]
    return rng.choice(troubled if troubled and rng.random() < TROUBLED_FIRST else clusters)


def neighbourhood(
    clusters: Sequence[Cluster], seed: Cluster, geography: Geography, size: int, rng: Random
) -> list[str]:
    """About that many orders, from the seed outwards."""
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
