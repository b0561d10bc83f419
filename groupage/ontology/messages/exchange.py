"""In the exchange, carriers trade shipments between their `circuit` and `free` vehicles. A
*shipment* is a load's ride on one vehicle, and a *draft* is a tour that is not booked yet. These
messages change only drafts; an amendment books the result afterwards.

Each shipment is described to a carrier once, in `shipments`, and after that goes by its id.
"""

from typing import ClassVar

from msgspec import Struct

from groupage.ontology.acl import CONTRACT_NET, Content
from groupage.ontology.positions import Booking
from groupage.ontology.shipments import Effort, Shipment, TourOffer
from groupage.ontology.units import Moment, Seconds


class ListOwnBookings(Content, frozen=True):
    """Before the auction, the platform asks how a carrier has planned its own customers' orders."""


class OwnBookings(Content, frozen=True):
    """The carrier gives the bookings of its own customers' orders, except the private ones."""

    performative: ClassVar[str] = "inform"
    journeys: dict[str, dict[str, tuple[Booking, ...]]]
    """By order, and then by load."""


class OpenExchange(Content, frozen=True):
    """The platform asks a carrier to copy its bookings into drafts, and drop any earlier drafts."""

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
    """The carrier says which shipments its drafts hold, what they cost and how late they are.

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
    """The platform asks a carrier to improve its drafts without trading.

    A long search is asked for in slices, so that it can be stopped. `begin` and `end` say which
    slice this is, as shares of the whole search.
    """

    effort: Effort
    begin: float = 0
    end: float = 1
    shipments: tuple[Shipment, ...] = ()
    afresh: tuple[int, ...] | None = None
    """If given, it first empties its drafts and takes these shipments, as far as they fit."""


class CallForTours(Content, frozen=True, omit_defaults=True):
    """The platform puts some shipments up for trade, and asks for offers for bundles of them.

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
    """The carrier offers prices for bundles. It names no vehicle and no order of stops."""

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
    """The platform names the winning offers, which replace the traded shipments in the drafts."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "accept-proposal"
    open: tuple[int, ...]
    winners: dict[int, tuple[int, ...]] = {}
    """By offer: those of its shipments that it keeps. Another winner may have the rest."""


class CloseExchange(Content, frozen=True):
    """The platform asks for the drafts as bookings, so that it can propose them as an amendment."""


class DraftBookings(Content, frozen=True):
    """The carrier gives the booking that its drafts would make for each shipment."""

    performative: ClassVar[str] = "inform"
    bookings: dict[int, Booking]
