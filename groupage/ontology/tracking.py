"""What follows a booking in live operation: its promise, its events, and what disrupts it."""

from typing import Literal, TypeAlias

from msgspec import Struct

from groupage.ontology.positions import Booking, Hop
from groupage.ontology.units import Moment, Seconds

EventKind: TypeAlias = Literal["picked-up", "delivered"]


class Promise(Struct, frozen=True):
    """What an order is given when it is first booked. No wave moves it outside these times."""

    pickup_from: Moment
    pickup_by: Moment
    """Loading at its origin begins between these two."""
    deliver_by: Moment


class Event(Struct, frozen=True, omit_defaults=True):
    """A carrier's report that it has loaded or unloaded some of an order, maybe at a hub."""

    number: int
    """Among the carrier's reports."""
    kind: EventKind
    at: Moment
    carrier: str
    vehicle: str
    place: str
    loads: tuple[str, ...]
    signed_by: str = ""

    def is_about(self, booking: Booking) -> bool:
        hops = booking.hops
        return (
            booking.load.id in self.loads
            and (booking.carrier, booking.vehicle) == (self.carrier, self.vehicle)
            and self.place == (hops[0].origin if self.kind == "picked-up" else hops[-1].destination)
        )


class LateArrival(Struct, frozen=True):
    """A booking that its carrier expects to unload late, going by the vehicle's last event."""

    load: str
    planned: Moment
    """The start of unloading in the booking. Once that changes, this no longer applies."""
    expected: Moment


class ChangeNote(Struct, frozen=True, omit_defaults=True):
    """One line in a party's dated list of what has changed for it."""

    at: Moment
    kind: str
    """Such as booked, moved, disrupted, picked-up, delivered, taken-back, cancelled or warning."""
    text: str
    order: str = ""
    """As that party knows it."""


class Disruption(Struct, frozen=True, omit_defaults=True):
    """A delay or a breakdown that a carrier has reported, and has not taken back."""

    number: int
    """Among the carrier's reports."""
    kind: Literal["delay", "breakdown"]
    carrier: str
    vehicle: str
    at: Moment
    until: Moment
    """When the last late trip arrives, or the vehicle is back in service. It may be NEVER."""
    late: Seconds = 0
    """How much later the trip that was hit arrives."""
    trips: tuple[Hop, ...] = ()
    """The trips that it has moved, with their new times."""


class Live(Struct, frozen=True, omit_defaults=True):
    """What sets the plan of a running platform apart from one that was made in one go."""

    as_of: Moment
    since: Moment = 0
    """Orders and trips that ended before this may have left the plan for the archive."""
    disruptions: tuple[Disruption, ...] = ()
    rebooked: tuple[str, ...] = ()
    """Orders that a disruption has sent to auction again from where they were."""
    abandoned: tuple[str, ...] = ()
    """Trips with a load whose order has since been stranded or cancelled, by id."""
