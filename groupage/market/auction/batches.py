"""The orders of a long period, cut into batches that go to auction one after the other.

Orders that are weeks apart have no bearing on each other. To keep them out of play until their
turn makes each batch cost the same time and memory, however long the period is.
"""

from collections.abc import Iterable
from statistics import median
from typing import Final

from groupage.ontology.scenario import Order

LEAST_ORDERS: Final = 2_000
LEAST_JOURNEYS: Final = 2
"""A batch also lasts this many times as long as the median order has from ready to due."""


def batches(orders: Iterable[Order], least: int = LEAST_ORDERS) -> list[list[str]]:
    """Their ids, the earliest batch first. Within a batch they keep their order.

    A batch that is large and long enough ends at the longest lull among the next orders.
    """
    given = list(orders)
    if len(given) < 2 * least:
        return [[order.id for order in given]]
    shortest = LEAST_JOURNEYS * median(order.due - order.ready for order in given)
    turns = sorted(range(len(given)), key=lambda number: given[number].ready)
    ready = [given[number].ready for number in turns]
    found, first, last = [], 0, len(given) - least
    while True:
        ends = range(first + least, last + 1)
        end = next((n for n in ends if ready[n] - ready[first] > max(shortest, 0)), None)
        if end is None:
            break
        nearby = range(end, min(end + least // 4, last) + 1)
        end = max(nearby, key=lambda n: ready[n] - ready[n - 1])
        found.append(turns[first:end])
        first = end
    return [[given[number].id for number in sorted(own)] for own in (*found, turns[first:])]
