"""The search's state of the orders in play, and of the shipments in which they travel."""

from typing import TYPE_CHECKING, Final, TypeAlias

from groupage.market.clearing.orders import OpenOrder, Piece
from groupage.ontology.units import NEVER, Moment
from groupage.schedule.connections import Connections, Ends

if TYPE_CHECKING:
    from groupage.market.clearing.lanes import Trip

UNSERVED: Final = 2**100
SECOND_LATE: Final = 2**44
"""One whole number, the penalty, ranks solutions by service, then tardiness, then delay.

A second of an `early` order's delay counts 1, and no sum of those reaches a second of tardiness.
"""

CLOSED: Final = 1
"""The bit of a product that every shipment is kept apart from. It closes a trip for a search."""

Ride: TypeAlias = tuple["Trip", bool]
"""A trip, and whether the load stays aboard for it from the one before."""


class Standing:
    """How well an order is served. It is as late as its last shipment, and needs them all."""

    __slots__ = ("due", "least_penalty", "opened", "penalty", "shipments", "unserved", "wish")

    def __init__(self, opened: OpenOrder, weight: int) -> None:
        self.opened = opened
        self.due, self.wish = opened.order.due, max(opened.wish, opened.order.ready)
        self.shipments: list[Shipment] = []
        self.penalty = self.unserved = weight * UNSERVED
        delivering = {piece.part.id for piece in opened.pieces if not piece.after}
        fixed = (j[-1].unloaded.start for id, j in opened.journeys.items() if id not in delivering)
        self.least_penalty = self.penalty_at(max(fixed, default=0))
        """For the deliveries of a mixed order that are not in play."""

    @property
    def promised(self) -> bool:
        """If so, it may not be dropped."""
        return self.opened.deadline < NEVER

    def penalty_at(self, delivery: Moment) -> int:
        return SECOND_LATE * max(0, delivery - self.due) + max(0, delivery - self.wish)


class Shipment:
    """A piece of an order, on its way between two places. Its times are departures and arrivals."""

    __slots__ = (
        "arrive_by",
        "barred",
        "carrier",
        "clashes",
        "connections",
        "deadline",
        "destination",
        "ends",
        "excused",
        "hand_overs",
        "least",
        "load",
        "order",
        "origin",
        "penalty",
        "penalty_on_target",
        "product",
        "quantity",
        "ready",
        "rides",
        "target",
        "vehicle",
        "volume",
        "weight",
    )

    def __init__(
        self,
        piece: Piece,
        order: Standing,
        places: tuple[int, int],
        ends: Ends,
        connections: Connections,
        horizon: int,
    ) -> None:
        """`places` are the numbers of its ends. No offered trip arrives after `horizon`."""
        stated = order.opened.order
        self.load = load = piece.load
        self.order, self.ends, self.connections = order, ends, connections
        self.origin, self.destination = places
        self.quantity, self.weight, self.volume = load.quantity, load.weight_kg, load.volume_m3
        self.product, self.clashes = 0, CLOSED
        """Bit masks: its product, and those that it is kept apart from."""
        self.hand_overs = piece.hand_overs
        self.carrier = stated.carrier if stated.private else None
        self.vehicle = stated.vehicle
        """If not None, no other carrier or vehicle may carry it."""
        self.barred = order.opened.barred
        self.ready = ends.ready
        self.deadline = min(ends.arrive_by(order.opened.deadline), horizon)
        wanted = max(min(order.due, order.wish), ends.delivery(self.ready))
        self.target = min(ends.arrive_by(wanted), self.deadline)
        """Any arrival up to this is as good as another."""
        self.penalty = self.penalty_on_target = self.penalty_at(self.target)
        self.arrive_by = 0
        """Other loads may hold it up this long without adding to its penalty."""
        self.least = 0.0
        """No itinerary costs it less."""
        self.rides: tuple[Ride, ...] = ()
        self.excused: dict[Trip, int] = {}
        """Waits beyond the MWT that it had before the round, for spare room on a confirmed trip."""

    def penalty_at(self, arrival: int) -> int:
        return max(self.order.least_penalty, self.order.penalty_at(self.ends.delivery(arrival)))

    def as_good_as(self, arrival: int) -> int:
        """The last arrival with the same penalty. It is later where the load waits for opening."""
        if arrival <= self.target:
            return self.target
        return max(arrival, min(self.ends.arrive_by(self.ends.delivery(arrival)), self.deadline))
