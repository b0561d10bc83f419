"""A shipper's orders as the API and `--json` give them."""

from collections.abc import Mapping, Sequence

from msgspec import Struct, field

from groupage.deployment.shipper.following import Standing, Tracking, tracking
from groupage.ontology.plan import Reason
from groupage.ontology.positions import Booking
from groupage.ontology.tracking import Event, EventKind
from groupage.report.api import Answer, Time
from groupage.report.wording import Wording


class Ride(Struct, frozen=True):
    """The order, or a part of it, on one vehicle."""

    carrier: str
    vehicle: str
    quantity: float
    stops: list[str]
    depart: Time
    arrive: Time


class Asked(Struct, frozen=True):
    """What the shipper asked for."""

    origin: str = field(name="from")
    destination: str = field(name="to")
    ready: Time
    due: Time
    quantity: float


class Promised(Struct, frozen=True):
    """What an order is given when it is first booked. No wave moves it outside these times."""

    pickup_from: Time
    pickup_by: Time
    deliver_by: Time


class ReportedEvent(Struct, frozen=True):
    """A carrier's report that it has loaded or unloaded some of an order, maybe at a hub."""

    number: int
    """Among the carrier's reports."""
    kind: EventKind
    at: Time
    carrier: str
    vehicle: str
    place: str
    signed_by: str


class TrackedOrder(Struct, frozen=True):
    id: str
    state: str
    """submitting, waiting, booked, picked-up, delivered, refused, unserved, stranded,
    cancelling or cancelled."""
    asked: Asked | None
    """Null if the platform has refused the order."""
    promise: Promised | None
    pickup: Time | None
    delivery: Time | None
    """Like `pickup`, as it is booked at present."""
    arrival: Time | None
    """The reported delivery, or else the one that follows from the events so far."""
    reason: Reason | None
    """Why it is unserved or stranded."""
    refusal: str | None
    """Why the platform refused the last instruction about it."""
    rides: list[Ride]
    events: list[ReportedEvent]
    notices: Sequence[str]


class Orders(Answer, frozen=True):
    orders: list[TrackedOrder]
    """In the order in which they were first submitted."""
    warnings: Sequence[str] = ()


def tracked(standings: Mapping[str, Standing], words: Wording) -> list[TrackedOrder]:
    return [_tracked(tracking(id, standing), words) for id, standing in standings.items()]


def reported_event(event: Event, words: Wording) -> ReportedEvent:
    where = event.carrier, event.vehicle, event.place
    return ReportedEvent(event.number, event.kind, words.dated(event.at), *where, event.signed_by)


def _tracked(one: Tracking, words: Wording) -> TrackedOrder:
    asked, promised = None, None
    if order := one.order:
        times = words.dated(order.ready), words.dated(order.due)
        asked = Asked(order.origin, order.destination, *times, order.quantity)
    if promise := one.promise:
        window = words.dated(promise.pickup_from), words.dated(promise.pickup_by)
        promised = Promised(*window, words.dated(promise.deliver_by))
    bookings = sorted(one.bookings, key=lambda booking: booking.hops[0].depart)
    return TrackedOrder(
        one.id,
        one.state,
        asked,
        promised,
        words.dated_if(one.pickup),
        words.dated_if(one.delivery),
        words.dated_if(one.arrival),
        one.reason,
        one.refusal,
        [_ride(booking, words) for booking in bookings],
        [reported_event(event, words) for event in one.events],
        one.notices,
    )


def _ride(booking: Booking, words: Wording) -> Ride:
    hops = booking.hops
    return Ride(
        booking.carrier,
        booking.vehicle,
        booking.load.quantity,
        [hops[0].origin, *(hop.destination for hop in hops)],
        words.dated(hops[0].depart),
        words.dated(hops[-1].arrive),
    )
