"""One copy of each name, route and trip for all that the ledger keeps of an auction.

Every message brings its own copies, and those would be half of a large plan's memory.
"""

from collections.abc import Hashable
from sys import intern
from typing import Any, TypeVar

from msgspec.structs import force_setattr

from groupage.ontology.positions import Bid, Booking
from groupage.ontology.record import RouteConsidered

T = TypeVar("T", bound=Hashable)


class Copies:
    """A field is only ever set to an equal value, so no other holder of the struct can tell."""

    def __init__(self) -> None:
        self._first: dict[Any, Any] = {}

    def first(self, value: T) -> T:
        """The first one that was seen of those that are equal to it."""
        found: T = self._first.setdefault(value, value)
        return found

    def of_route(self, route: RouteConsidered) -> RouteConsidered:
        return RouteConsidered(
            intern(route.load), self.first(route.stops), route.delivery, route.price
        )

    def of_bid(self, bid: Bid) -> Bid:
        force_setattr(bid, "load", intern(bid.load))
        force_setattr(bid, "carrier", intern(bid.carrier))
        force_setattr(bid, "team", intern(bid.team))
        if bid.potential:
            force_setattr(bid.potential, "vehicle", intern(bid.potential.vehicle))
        if bid.effective == bid.potential:
            force_setattr(bid, "effective", bid.potential)
        elif bid.effective:
            force_setattr(bid.effective, "vehicle", intern(bid.effective.vehicle))
        return bid

    def of_booking(self, booking: Booking) -> Booking:
        force_setattr(booking.load, "id", intern(booking.load.id))
        force_setattr(booking, "carrier", intern(booking.carrier))
        force_setattr(booking, "vehicle", intern(booking.vehicle))
        force_setattr(booking, "hops", self.first(booking.hops))
        return booking
