"""What is said in the exchange. Nothing in it books anything: an amendment does that afterwards.

Each shipment is described to a carrier once, in `shipments`, and after that goes by its id.
"""

from typing import ClassVar

from msgspec import Struct

from groupage.ontology.acl import CONTRACT_NET, Content
from groupage.ontology.positions import Booking
from groupage.ontology.shipments import Effort, Shipment, TourOffer
from groupage.ontology.units import Moment, Seconds


class ListOwnBookings(Content, frozen=True):
    """Before the auction: asks how a carrier has planned its own customers' orders."""


class OwnBookings(Content, frozen=True):
    """Its private orders are left out."""

    performative: ClassVar[str] = "inform"
    journeys: dict[str, dict[str, tuple[Booking, ...]]]
    """By order, and then by load."""


class OpenExchange(Content, frozen=True):
    """The carrier makes draft tours of its crewed vehicles' bookings. Any earlier drafts lapse."""

    round: int
    since: Moment
    until: Moment
    places: tuple[str, ...]
    """Every shipment of this exchange is between two of these."""
    shipments: tuple[Shipment, ...]
    """What its vehicles carry now and may move, each with the limits that it must keep."""
    pinned: tuple[tuple[str, str], ...] = ()
    """Those of its vehicles to which some order is pinned."""
    in_a_hurry: bool = False
    """Some order is late or unserved, so the fastest paths should go before the cheapest."""


class DayTour(Struct, frozen=True, array_like=True, gc=False):
    """The shipments that one vehicle picks up or delivers between two nights at home."""

    start: Moment
    shipments: tuple[int, ...]


class DraftTours(Content, frozen=True, omit_defaults=True):
    """What the carrier's drafts hold, and what they come to.

    In answer to `open-exchange`, a shipment that is in none of them stays as it is booked.
    """

    performative: ClassVar[str] = "inform"
    tours: tuple[DayTour, ...] = ()
    price: float = 0
    tardiness: Seconds = 0
    delay: Seconds = 0
    late: tuple[int, ...] = ()
    """The shipments of the tours that have some tardiness or delay."""


class PlanTours(Content, frozen=True, omit_defaults=True):
    """Asks the carrier to improve its drafts by itself.

    A long search is asked for in slices, so that it can be stopped: this one is for the part
    from `begin` to `end` of it, as shares.
    """

    effort: Effort
    begin: float = 0
    end: float = 1
    shipments: tuple[Shipment, ...] = ()
    afresh: tuple[int, ...] | None = None
    """If given, it first empties its drafts and takes these shipments, as far as they fit."""


class CallForTours(Content, frozen=True, omit_defaults=True):
    """Opens some shipments to all carriers, and asks for offers for bundles of them.

    A call has several steps. Each answer has only the offers that are new or cheaper.
    """

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "cfp"
    open: dict[int, int]
    """By shipment: a bit for each of its load's alternative journeys that it is part of."""
    effort: Effort
    shipments: tuple[Shipment, ...] = ()
    anew: bool = False
    """This is the first step of a call, so all earlier offers lapse."""
    as_own: tuple[int, ...] = ()
    """Plan all these as if they were the carrier's own, and offer the good tours met on the way."""
    prizes: dict[int, float] = {}
    """Likewise, but take each of these only where it costs less than its prize."""
    bundles: tuple[tuple[int, ...], ...] = ()
    """Price these."""
    near_present: bool = False
    """Price each draft as it is, and with one open shipment more or fewer."""
    on_time: bool = False
    """No open order is late or unserved, so a bundle that is late has no chance."""
    survey: bool = False
    """Nothing will be awarded. The windows at hubs are wide open, and offers state their leeway."""
    alone: bool = False
    """Price the bundles only on vehicles that carry nothing else, if there are any."""


class TourOffers(Content, frozen=True):
    """Prices for bundles. They tell neither the vehicle nor the order of the stops."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "propose"
    groups: tuple[int, ...]
    """How many vehicles each group has, and so how many of its offers can win."""
    offers: tuple[TourOffer, ...]
    present: tuple[int, ...] = ()
    """The offers that are its drafts as they stand."""
    complete: bool = False
    """It has offered every bundle that it can carry, so there is no use in asking again."""
    required: tuple[int, ...] = ()
    """Groups that must win an offer, as their other work counts on a stop for an open shipment."""


class AwardTours(Content, frozen=True, omit_defaults=True):
    """The open shipments leave the drafts, and the winning offers take their place."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "accept-proposal"
    open: tuple[int, ...]
    winners: dict[int, tuple[int, ...]] = {}
    """By offer: those of its shipments that it keeps. Another winner may have the rest."""


class CloseExchange(Content, frozen=True):
    """Asks for the drafts as bookings, to be put to all carriers as one amendment."""


class DraftBookings(Content, frozen=True):
    """By shipment."""

    performative: ClassVar[str] = "inform"
    bookings: dict[int, Booking]
