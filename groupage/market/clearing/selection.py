"""Which orders are cleared together, and for which period and legs carriers are asked."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise, permutations
from math import ceil, inf
from typing import Final

import numpy as np

from groupage.market.clearing.orders import OpenOrder, opened
from groupage.market.coverage import Ends
from groupage.market.directory import Market
from groupage.market.ledger import Ledger
from groupage.market.preferences import barred
from groupage.market.turn import Turn
from groupage.ontology.adverts import Line
from groupage.ontology.scenario import Order
from groupage.ontology.units import DAY, NEVER, Moment
from groupage.schedule.journeys import keeps_limits

MOST_ORDERS: Final = 2000
MOST_LEGS: Final = 3000
LOOK_AHEAD: Final = 15 * DAY
"""Timetables repeat weekly, so waiting longer than this opens no new way."""


def lines_in_play(market: Market) -> list[Line]:
    return [line for line in market.lines if line.mode in ("hire", "timetable")]


def open_orders(
    ids: Iterable[str],
    vehicles: Container[tuple[str, str]],
    market: Market,
    ledger: Ledger,
    turn: Turn,
) -> list[OpenOrder]:
    """Those of these orders that ride one of the vehicles, or are unserved and might."""
    found = []
    for id in ids:
        order, journeys = ledger.orders[id], ledger.journeys.get(id, {})
        stays = id in ledger.frozen or id in ledger.held
        if stays or (order.vehicle and order.vehicle not in vehicles):
            continue
        one = opened(order, journeys, vehicles, turn.deadlines[id], turn.wishes.get(id, NEVER))
        # A load whose loading began before this negotiation's horizon can no longer be moved.
        if one.pieces and all(keeps_limits(order, j, market.sites) for j in journeys.values()):
            found.append(replace(one, barred=barred(ledger, id)))
    return found


def batches(orders: Iterable[Order], sweep: int) -> list[list[str]]:
    """Orders that are ready at about the same time. The cuts fall elsewhere in the next sweep."""
    queue = [order.id for order in sorted(orders, key=lambda order: (order.ready, order.id))]
    if len(queue) <= MOST_ORDERS:
        return [queue] if queue else []
    size = ceil(len(queue) / ceil(len(queue) / MOST_ORDERS))
    cuts = [0, *range(size // 2 if sweep % 2 else size, len(queue), size), len(queue)]
    return [queue[first:last] for first, last in pairwise(cuts)]


def period(orders: Sequence[OpenOrder], start: Moment) -> tuple[Moment, Moment]:
    """From when the first is ready until waiting serves none of them."""
    since = max(start, min(one.order.ready for one in orders))
    last, wanted = since, 0
    for one in orders:
        order = one.order
        delivered = max((j[-1].unloaded.start for j in one.journeys.values()), default=0)
        last = max(last, order.ready, order.deliver_from, delivered)
        # Room for a late or unserved order may mean a later departure than any in use.
        wanted = max(wanted, order.due if 0 < delivered <= order.due else NEVER)
    return since, max(last, min(wanted, last + LOOK_AHEAD))


def legs_to_quote(orders: Sequence[OpenOrder], market: Market, ledger: Ledger) -> set[Ends] | None:
    """In a large network: the orders' routes, and the short legs around them.

    None stands for all that the carriers list, which leaves out no line that drives anywhere.
    """
    lines, coverage = lines_in_play(market), market.coverage
    numbers = [market.number_of[line.carrier, line.vehicles[0]] for line in lines]
    services = [service for number in numbers for service in coverage.services[number].values()]
    listed = {(service.origin, service.destination) for service in services}
    roams = any(number in coverage.roaming for number in numbers)
    if len(listed) + roams * len(market.locations) ** 2 <= MOST_LEGS:
        if not any(line.rates for line in lines):
            return None
        return listed.union(permutations(market.locations, 2) if roams else ())
    legs = _on_their_routes(orders, ledger)
    places = sorted({place for leg in legs for place in leg})
    each = ceil(MOST_LEGS / 2 / len(places))
    nearby: dict[str, list[str]] = {place: [] for place in places}
    for service in sorted(services, key=lambda one: (one.seconds, one.origin, one.destination)):
        origin, destination = service.origin, service.destination
        known = origin in nearby and destination in nearby
        if known and len(nearby[origin]) < each and (origin, destination) not in legs:
            nearby[origin].append(destination)
            legs.add((origin, destination))
    if roams:
        indices = [market.travel.index[place] for place in places]
        for place, minutes in zip(
            places, market.travel.minutes[np.ix_(indices, indices)], strict=True
        ):
            nearest = np.argsort(minutes, kind="stable")[:each].tolist()
            legs.update((place, places[n]) for n in nearest if minutes[n] < inf)
    return legs


def _on_their_routes(orders: Sequence[OpenOrder], ledger: Ledger) -> set[Ends]:
    """The legs that they ride, those that the auction considered, and the direct ones."""
    legs = {(one.order.origin, one.order.destination) for one in orders}
    for one in orders:
        for piece in one.pieces:
            if hops := [hop for booking in piece.bookings for hop in booking.hops]:
                legs.update((hop.origin, hop.destination) for hop in hops)
                legs.add((hops[0].origin, hops[-1].destination))
        if story := ledger.record.stories.get(one.order.id):
            legs.update(leg for route in story.routes for leg in pairwise(route.stops))
    return legs
