"""What a shipper and the platform say about orders. An order's id is the shipper's own."""

from typing import ClassVar, Literal, TypeAlias

from msgspec import Struct

from groupage.ontology.acl import SUBSCRIBE, Content
from groupage.ontology.plan import Reason
from groupage.ontology.positions import Booking
from groupage.ontology.rate_cards import CardPrice
from groupage.ontology.scenario import Location, Order
from groupage.ontology.tracking import ChangeNote, Event, EventKind, Promise
from groupage.ontology.units import Moment

OrderState: TypeAlias = Literal["waiting", "booked", "stranded", "unserved", "cancelled"]
"""waiting: for a wave. stranded: a booking fell through, and no other way is found yet.

Unserved and cancelled are final, unless the order is submitted again.
"""
Stage: TypeAlias = OrderState | EventKind


class Instruction(Struct, frozen=True, omit_defaults=True):
    number: int
    """Higher than all of the shipper's earlier ones. A number is acted on once."""
    id: str
    order: Order | None = None
    """To be submitted. None cancels the order with that id."""


class OrderReport(Struct, frozen=True, omit_defaults=True):
    revision: int
    """Of two reports, the one with the higher revision holds."""
    order: Order
    state: OrderState
    delivery: Moment | None = None
    bookings: tuple[Booking, ...] = ()
    reason: Reason | None = None
    notices: tuple[str, ...] = ()
    """What the shipper should know of it now. A notice goes once it no longer holds."""
    promise: Promise | None = None
    changes: tuple[ChangeNote, ...] = ()
    """The latest, oldest first."""
    events: tuple[Event, ...] = ()
    estimate: Moment | None = None
    """The delivery that follows from the carriers' events, if that is later than `delivery`."""
    card_price: CardPrice | None = None
    """Its price, if a rate card has fixed one."""

    @property
    def stage(self) -> Stage:
        """Its state, unless events say more. `state` has only values that version 0.1 can read."""
        if self.state != "booked":
            return self.state
        if self.delivered is not None:
            return "delivered"
        seen = any(event.is_about(booking) for event in self.events for booking in self.bookings)
        return "picked-up" if seen else "booked"

    @property
    def delivered(self) -> Moment | None:
        """When its last part was signed for at its destination; None while any is not."""
        deliveries = [event for event in self.events if event.kind == "delivered"]
        moments = [
            next((event.at for event in deliveries if event.is_about(booking)), 0)
            for booking in self.bookings
            if booking.hops[-1].destination == self.order.destination
        ]
        return max(moments) if self.state == "booked" and moments and all(moments) else None


class Instruct(Content, frozen=True):
    """A shipper submits and cancels orders."""

    instructions: tuple[Instruction, ...]


class Receipt(Content, frozen=True, omit_defaults=True):
    """The platform has stored and carried out the instructions, except those that it refuses."""

    performative: ClassVar[str] = "inform"
    refused: dict[int, str]
    """The reasons, by number."""
    reports: tuple[OrderReport, ...]
    last: int = 0
    """The highest number that the shipper has used. Its next instruction needs a higher one."""


class FollowOrders(Content, frozen=True):
    """A shipper asks for news of its orders. It asks again after each answer, as a sign of life."""

    protocol: ClassVar[str] = SUBSCRIBE
    performative: ClassVar[str] = "subscribe"
    since: int
    """The highest revision in the news that it has stored."""
    wait: float = 0
    """If there is no news, the answer may be held back for up to this many seconds."""
    places: str = ""
    """A digest of the platform's places as it last got them. Empty if it does not want them."""


class OrderNews(Content, frozen=True, omit_defaults=True):
    """The platform reports on the shipper's orders that have changed, oldest change first."""

    protocol: ClassVar[str] = SUBSCRIBE
    performative: ClassVar[str] = "inform"
    reports: tuple[OrderReport, ...]
    left_out: str = ""
    """Why the platform judges the bids for this shipper's orders in its place, if it does."""
    unasked: int = 0
    """The last wave at which the platform was restored without asking this shipper, if it was."""
    places: tuple[Location, ...] = ()
    """All the platform's places, if they are not the ones that the shipper last got."""


class ListHauls(Content, frozen=True):
    """The platform tells a shipper which of its orders the coming auction is for.

    Each is a whole order or what is left of its journey, under a new id.
    """

    wave: int
    orders: tuple[Order, ...]
    timezone: str
