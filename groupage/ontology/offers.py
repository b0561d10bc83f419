"""Renegotiation's vocabulary: what carriers offer for a period. This is all that they reveal."""

from msgspec import Struct

from groupage.ontology.cargo import Hold
from groupage.ontology.positions import Hop
from groupage.ontology.units import Moment, Seconds, Span


class Taken(Struct, frozen=True, omit_defaults=True, gc=False):
    """The room on a trip that is held by loads which are not in play."""

    quantity: float
    weight_kg: float = 0
    volume_m3: float = 0
    products: tuple[str, ...] = ()


class LanePrice(Struct, frozen=True, omit_defaults=True, gc=False):
    """The price of one more trip on a leg."""

    origin: str
    destination: str
    duration: Seconds
    price: float
    unit_price: float = 0
    pauses: tuple[Span, ...] = ()
    """The driver's breaks and rests, in seconds from the departure. `duration` includes them."""


class OfferedTrip(Struct, frozen=True, omit_defaults=True, gc=False):
    """A loaded trip that is already planned. Unless some of it is taken, it may shift or go."""

    hop: Hop
    quote: int
    """Its place among the offer's quotes."""
    taken: Taken | None = None


class HireOffer(Struct, frozen=True, omit_defaults=True):
    """Any number of one-way trucks."""

    vehicle: str
    hold: Hold
    opens: Moment
    closes: Moment
    quotes: tuple[LanePrice, ...]
    trips: tuple[OfferedTrip, ...] = ()
    max_wait: Seconds | None = None


class Departure(Struct, frozen=True, omit_defaults=True, gc=False):
    hop: Hop
    price: float = 0
    """Of running the timetable this far. Only the last departure that is used is paid for."""
    unit_price: float = 0
    taken: Taken | None = None
    follows: bool = False
    """It is the vehicle's very next trip after the one listed before it."""
    pickup: bool = True
    drop_off: bool = True
    """Whether loads may board for it, and leave after it."""


class TimetableOffer(Struct, frozen=True, omit_defaults=True):
    vehicle: str
    hold: Hold
    departures: tuple[Departure, ...]


class Offers(Struct, frozen=True, omit_defaults=True):
    """Everything that one team of a carrier's vehicles offers in one round."""

    carrier: str
    hires: tuple[HireOffer, ...] = ()
    timetables: tuple[TimetableOffer, ...] = ()
