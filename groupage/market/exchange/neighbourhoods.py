"""Which orders a round opens: those of a few tours that are near each other in space and time."""

from collections.abc import Sequence
from random import Random
from typing import Final, NamedTuple

import numpy as np

from groupage.market.exchange.geography import Geography
from groupage.ontology.units import Moment

A_DAY_APART: Final = 0.03
"""A second between the starts of two tours counts as this much driving between them."""
NOISE: Final = 0.5


class Cluster(NamedTuple):
    """The orders of one day's tour, or an order by itself that is on none."""

    orders: tuple[str, ...]
    places: tuple[str, ...]
    moment: Moment
    troubled: bool
    """Some order in it is unserved, or may be late."""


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
