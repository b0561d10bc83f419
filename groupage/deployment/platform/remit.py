"""How much of the plan a wave may change. The less that is, the sooner the wave is over."""

from collections.abc import Collection
from heapq import nsmallest
from typing import Final, Literal, TypeAlias

from groupage.deployment.platform.consignments import Consignment
from groupage.market.ledger import Ledger
from groupage.ontology.units import Moment

Remit: TypeAlias = Literal["quick", "near", "whole"]
"""quick: the auction alone, around what is booked. near: renegotiation too, of the new orders and
the few booked ones nearest to them. whole: renegotiation of everything.
"""

NEIGHBOURS: Final = 30
BEYOND_HELP: Final = ("no-route", "same-place", "too-large", "no-vehicle-for-product")
"""Reasons for an unserved order that no move of another order can remove."""


def is_batch(consignments: Collection[Consignment], horizon: Moment) -> bool:
    """Whether so many orders wait that they are best planned together before any is promised.

    They are at least half of the plan, so the wave's length depends on their number alone.
    """
    waiting = sum(one.state == "waiting" for one in consignments)
    return waiting > 1 and waiting >= sum((c.delivery or 0) > horizon for c in consignments)


def is_given_up(before: Consignment, after: Consignment) -> bool:
    """Whether a wave gives up on an order that renegotiation might yet find room for."""
    reason = after.reason
    return before.state == "waiting" and reason is not None and reason.code not in BEYOND_HELP


def far_from_unserved(ledger: Ledger) -> set[str]:
    """The movable booked orders, but for the NEIGHBOURS that are nearest to an unserved one.

    Near means under way while it could be, and then calling at its places.
    """
    new = [ledger.orders[id] for id in ledger.reasons]
    booked = ledger.promised.keys() - ledger.frozen

    def distance(id: str) -> tuple[int, int, int, str]:
        rides = [booking for journey in ledger.journeys[id].values() for booking in journey]
        places = {end for one in rides for hop in one.hops for end in (hop.origin, hop.destination)}
        start, end = min(b.loaded.start for b in rides), max(b.unloaded.end for b in rides)
        return min(
            (
                max(0, order.ready - end, start - min(order.due, order.deliver_by)),
                len({order.origin, order.destination} - places),
                abs(start - order.ready),
                id,
            )
            for order in new
        )

    return booked - set(nsmallest(NEIGHBOURS, booked, key=distance) if new else ())
