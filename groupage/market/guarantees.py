"""What renegotiation promises, checked on every proposal whichever kind of round made it."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from math import fsum
from typing import Final, NamedTuple

from groupage.market.ledger import Ledger
from groupage.market.proposal import Journey, Proposal
from groupage.ontology.cargo import TOLERANCE
from groupage.ontology.record import Change
from groupage.ontology.scenario import Location, Order
from groupage.ontology.units import NEVER, Moment, Seconds

LEAST_SAVING: Final = 1e-4
"""Anything less is rounding."""


class Gain(NamedTuple):
    """In order of importance."""

    served: int
    tardiness: Seconds
    saving: float

    def is_worthwhile(self) -> bool:
        return self > (0, 0, LEAST_SAVING)


def deadlines(ledger: Ledger) -> dict[str, Moment]:
    """For every order that may move: the delivery promised to it if it is `early`."""
    return {
        id: (ledger.delivered(id) or NEVER)
        if order.objective == "early"
        else ledger.promised.get(id, NEVER)
        for id, order in ledger.orders.items()
        if id not in ledger.frozen and (ledger.journeys.get(id) or id in ledger.reasons)
    }


def with_new_promises(before: Mapping[str, Moment], ledger: Ledger) -> dict[str, Moment]:
    """An `early` order that the auction left unserved is promised its first delivery."""
    now = deadlines(ledger)
    return {id: now.get(id, NEVER) if time == NEVER else time for id, time in before.items()}


def is_sound(
    proposal: Proposal,
    ledger: Ledger,
    deadlines: Mapping[str, Moment],
    locations: Mapping[str, Location],
) -> bool:
    """Whether every order in it may move, goes whole, makes its connections and is in time.

    The vehicles check their side when they try it.
    """
    for id, journeys in proposal.items():
        if id not in deadlines or id in ledger.frozen or not journeys or not all(journeys.values()):
            return False
        order = ledger.orders[id]
        carried = fsum(journey[0].load.quantity for journey in journeys.values())
        if (
            abs(carried - order.quantity) > TOLERANCE * max(1, order.quantity)
            or (order.split == "no" and len(journeys) > 1)
            or _delivery(journeys.values()) > deadlines[id]
            or not all(_connects(order, journey, locations) for journey in journeys.values())
        ):
            return False
    return True


def gain(
    proposal: Proposal, ledger: Ledger, locations: Mapping[str, Location], price: float
) -> Gain:
    """`price` is what the vehicles ask for the change, all together."""
    served = tardiness = 0
    savings = [-price]
    for id, journeys in proposal.items():
        due, before = ledger.orders[id].due, ledger.journeys.get(id, {})
        served += not before
        tardiness += max(0, _delivery(before.values()) - due)
        tardiness -= max(0, _delivery(journeys.values()) - due)
        savings += [_hand_overs(journey, locations) for journey in before.values()]
        savings += [-_hand_overs(journey, locations) for journey in journeys.values()]
    return Gain(served, tardiness, round(fsum(savings), 6))


def enter(proposal: Proposal, ledger: Ledger, round: int, saving: float) -> None:
    """Write a committed proposal into the ledger, and what it did into the orders' stories."""
    for id, journeys in proposal.items():
        before = ledger.journeys.get(id, {})
        for load in sorted({*before, *journeys}):
            old, new = before.get(load, ()), journeys.get(load, ())
            if old != new:
                ledger.story(id).changes.append(Change(round, load, old, new, saving))
        ledger.journeys[id] = dict(journeys)
        ledger.reasons.pop(id, None)


def _delivery(journeys: Iterable[Journey]) -> Moment:
    return max((journey[-1].hops[-1].arrive for journey in journeys), default=0)


def _connects(order: Order, journey: Journey, locations: Mapping[str, Location]) -> bool:
    place, ready = order.origin, order.ready
    for index, booking in enumerate(journey):
        if index and not booking.aboard:
            if not locations[place].transfer:
                return False
            ready += locations[place].transfer_time
        for hop in booking.hops:
            if hop.origin != place or hop.depart < ready:
                return False
            place, ready = hop.destination, hop.arrive
    return place == order.destination


def _hand_overs(journey: Journey, locations: Mapping[str, Location]) -> float:
    return sum(
        locations[booking.hops[0].origin].transfer_cost * booking.load.quantity
        for _, booking in pairwise(journey)
        if not booking.aboard
    )
