"""The orders of a carrier's own customers, as it has planned them with its own fleet."""

from collections.abc import Container, Iterable, Mapping, Sequence

from groupage.ontology.cargo import order_of
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order
from groupage.ontology.shipments import Shipment
from groupage.schedule.appointments import private_shipment
from groupage.schedule.rebooking import as_kept

Journeys = Mapping[str, tuple[Booking, ...]]
"""An order's, by load."""


class OwnOrders:
    """The journeys of those orders. The private ones stay here; the others go to the platform."""

    def __init__(
        self,
        orders: Iterable[Order] = (),
        journeys: Mapping[str, Journeys] = {},
        held: Container[str] = (),
    ) -> None:
        """The `held` orders keep their vehicles and their day of pickup."""
        self._held = held
        self._private = {order.id: order for order in orders if order.private}
        self._journeys = {id: dict(own) for id, own in journeys.items()}
        self._retimed: dict[int, list[tuple[Sequence[Booking], Booking]]] = {}

    def public(self) -> dict[str, dict[str, tuple[Booking, ...]]]:
        return {id: own for id, own in self._journeys.items() if id not in self._private}

    def private(self) -> dict[str, dict[str, tuple[Booking, ...]]]:
        return {id: own for id, own in self._journeys.items() if id in self._private}

    def shipment(self, id: int, ride: Booking, timezone: str) -> Shipment | None:
        """None unless the load is private."""
        order = self._private.get(order_of(ride.load.id))
        if order is None:
            return None
        shipment = private_shipment(id, order, ride)
        return as_kept(shipment, order, ride, timezone) if order.id in self._held else shipment

    def propose(self, round: int, rides: list[tuple[Sequence[Booking], Booking]]) -> None:
        """Private rides, each as booked and as drafted, which change if that round is committed."""
        self._retimed = {round: rides}

    def amendment(self, round: int) -> tuple[list[Booking], list[Booking]]:
        """The private bookings to release in that round, and those to make."""
        rides = self._retimed.get(round, [])
        return [booking for old, _ in rides for booking in old], [new for _, new in rides]

    def commit(self, round: int) -> None:
        for old, new in self._retimed.pop(round, []):
            journeys, load = self._journeys[order_of(new.load.id)], new.load.id
            first = journeys[load].index(old[0])
            journeys[load] = (*journeys[load][:first], new, *journeys[load][first + len(old) :])
