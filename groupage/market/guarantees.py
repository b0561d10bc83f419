"""How plans are ranked, and what every proposal is checked for, whichever kind of round made it.

Plans rank by the orders served, then by total tardiness, then by the total delay of `early`
orders, then by cost. An `early` order's delay is the time by which it is delivered after its wish.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import pairwise
from math import fsum
from typing import Final, NamedTuple

from groupage.market.ledger import Ledger
from groupage.market.preferences import barred
from groupage.market.proposal import Journey, Proposal
from groupage.ontology.cargo import TOLERANCE
from groupage.ontology.plan import Reason
from groupage.ontology.record import Change
from groupage.ontology.scenario import Location, Order
from groupage.ontology.units import NEVER, Moment, Seconds
from groupage.schedule.handling import Site
from groupage.schedule.journeys import keeps_limits

LEAST_SAVING: Final = 1e-4
"""Anything less is rounding."""


class Gain(NamedTuple):
    """By how much a proposal improves the plan, in order of importance."""

    served: int
    """The `weights` of the orders that it serves, less those of the orders that it drops."""
    tardiness: Seconds
    delay: Seconds
    saving: float

    def is_worthwhile(self) -> bool:
        return self > (0, 0, 0, LEAST_SAVING)


def weights(orders: Iterable[Order]) -> dict[int, int]:
    """By priority: what serving one order is worth, which is more than all lower ones together.

    Three orders of priority 0 and two of priority 5 weigh 1 and 4 each.
    """
    found, below = {}, 0
    for priority, count in sorted(Counter(order.priority for order in orders).items()):
        found[priority] = below + 1
        below += count * found[priority]
    return found


def deadlines(ledger: Ledger) -> dict[str, Moment]:
    """The orders that may move, each with its binding latest delivery.

    Only an order whose shipper has been given a time has one. If it is still `early`, that time
    is its present delivery. A live platform enters its promised orders as `cost` orders.
    """
    found = {}
    for id, order in ledger.orders.items():
        settled = ledger.journeys.get(id) or id in ledger.reasons
        if settled and id not in ledger.frozen and order.origin != order.destination:
            found[id] = ledger.promised.get(id, NEVER)
            if id in ledger.promised and order.objective == "early":
                found[id] = ledger.delivered(id) or found[id]
    return found


def wishes(ledger: Ledger, before: Mapping[str, Moment]) -> dict[str, Moment]:
    """For each `early` order: its wish from `before`, or else its delivery, or else 0."""
    return {
        id: before.get(id) or ledger.delivered(id) or 0
        for id, order in ledger.orders.items()
        if order.objective == "early"
    }


def is_sound(
    proposal: Proposal,
    ledger: Ledger,
    deadlines: Mapping[str, Moment],
    sites: Mapping[str, Site],
) -> bool:
    """Whether every order in it may move, and either goes whole and in time or may be dropped.

    The vehicles check their side when they try it.
    """
    for id, journeys in proposal.items():
        if id not in deadlines or id in ledger.frozen or not all(journeys.values()):
            return False
        if not journeys:
            if id in ledger.promised:
                return False
            continue
        order, shunned = ledger.orders[id], barred(ledger, id)
        carried = fsum(journey[0].load.quantity for journey in journeys.values())
        if (
            abs(carried - order.quantity) > TOLERANCE * max(1, order.quantity)
            or (order.split == "no" and len(journeys) > 1)
            or _delivery(journeys.values()) > deadlines[id]
            or any(one.carrier in shunned for journey in journeys.values() for one in journey)
            or not all(_may_ride(order, journey, sites) for journey in journeys.values())
        ):
            return False
    return True


def gain(
    proposal: Proposal,
    ledger: Ledger,
    wishes: Mapping[str, Moment],
    locations: Mapping[str, Location],
    price: float,
) -> Gain:
    """`price` is what the vehicles ask for the change, all together."""
    weight = weights(ledger.orders[id] for id in proposal)
    served = tardiness = delay = 0
    savings = [-price]
    for id, after in proposal.items():
        order = ledger.orders[id]
        before, wish = ledger.journeys.get(id, {}), wishes.get(id, NEVER)
        if not (wish or (before and after)):
            # An order that has no time yet can only be hurried or delayed against another delivery.
            wish = NEVER
        for sign, journeys in ((1, before), (-1, after)):
            delivery = _delivery(journeys.values())
            served -= sign * weight[order.priority] * bool(journeys)
            tardiness += sign * max(0, delivery - order.due)
            delay += sign * max(0, delivery - wish)
            savings += [sign * _transfer_cost(journey, locations) for journey in journeys.values()]
    return Gain(served, tardiness, delay, round(fsum(savings), 6))


def enter(proposal: Proposal, ledger: Ledger, round: int, saving: float) -> None:
    """Write a committed proposal into the ledger, and what it did into the orders' stories."""
    for id, journeys in proposal.items():
        before = ledger.journeys.get(id, {})
        for load in sorted({*before, *journeys}):
            old, new = before.get(load, ()), journeys.get(load, ())
            if old != new:
                ledger.story(id).changes.append(Change(round, load, old, new, saving, not journeys))
        if journeys:
            ledger.journeys[id] = dict(journeys)
            ledger.reasons.pop(id, None)
        elif before:
            del ledger.journeys[id]
            ledger.reasons[id] = _displaced(ledger.orders[id])


def _displaced(order: Order) -> Reason:
    return Reason(
        "no-departure",
        f"The vehicles that could take it from {order.origin} to {order.destination} lack the room "
        "or the time for every order, and the plan is better for serving others.",
        "Add a departure or a vehicle, or give this order a higher priority.",
    )


def _delivery(journeys: Iterable[Journey]) -> Moment:
    return max((journey[-1].unloaded.start for journey in journeys), default=0)


def _may_ride(order: Order, journey: Journey, sites: Mapping[str, Site]) -> bool:
    foreign = order.private and any(booking.carrier != order.carrier for booking in journey)
    return not foreign and keeps_limits(order, journey, sites)


def _transfer_cost(journey: Journey, locations: Mapping[str, Location]) -> float:
    return sum(
        locations[booking.hops[0].origin].transfer_cost * booking.load.quantity
        for _, booking in pairwise(journey)
        if not booking.aboard
    )
