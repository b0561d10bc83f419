"""Which orders are renegotiated together, and for which period and legs carriers are asked."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import ceil
from typing import Final

from groupage.market.clearing.lots import Lot
from groupage.market.directory import Market
from groupage.market.ledger import Ledger
from groupage.ontology.scenario import Order
from groupage.ontology.units import DAY, Moment

MOST_ORDERS: Final = 2000
MOST_LEGS: Final = 3000
LOOK_AHEAD: Final = 15 * DAY
"""Timetables repeat weekly, so waiting longer than this opens no new way."""


def batches(orders: Iterable[Order], sweep: int) -> list[list[Order]]:
    """Orders that are ready at about the same time. The cuts fall elsewhere in the next sweep."""
    queue = sorted(orders, key=lambda order: (order.ready, order.id))
    if len(queue) <= MOST_ORDERS:
        return [queue] if queue else []
    size = ceil(len(queue) / ceil(len(queue) / MOST_ORDERS))
    cuts = [0, *range(size // 2 if sweep % 2 else size, len(queue), size), len(queue)]
    return [queue[first:last] for first, last in pairwise(cuts)]


def period(lots: Sequence[Lot], start: Moment) -> tuple[Moment, Moment]:
    """From when the first is ready until waiting serves none of them."""
    since = max(start, min(lot.order.ready for lot in lots))
    arrivals = [journey[-1].hops[-1].arrive for lot in lots for journey in lot.journeys.values()]
    last = max([*arrivals, since, *(lot.order.ready for lot in lots)])
    wanted = max(lot.order.due if lot.journeys else last + LOOK_AHEAD for lot in lots)
    return since, max(last, min(wanted, last + LOOK_AHEAD))


def legs_to_quote(
    lots: Sequence[Lot], market: Market, ledger: Ledger
) -> set[tuple[str, str]] | None:
    """None for all. In a large network: the orders' routes, and the short legs around them."""
    lines_on = market.lines_on
    if len(lines_on) <= MOST_LEGS:
        return None
    legs = {(lot.order.origin, lot.order.destination) for lot in lots}
    for lot in lots:
        for journey in lot.journeys.values():
            legs.update((hop.origin, hop.destination) for one in journey for hop in one.hops)
        if story := ledger.record.stories.get(lot.order.id):
            legs.update(leg for route in story.routes for leg in pairwise(route.stops))
    places = {place for leg in legs for place in leg}
    services = [service for line in market.lines for service in line.services]
    added = Counter[str]()
    for service in sorted(services, key=lambda one: (one.seconds, one.origin, one.destination)):
        leg = service.origin, service.destination
        if leg not in legs and places >= set(leg) and added[leg[0]] * len(places) < MOST_LEGS / 2:
            added[leg[0]] += 1
            legs.add(leg)
    return legs & lines_on.keys()
