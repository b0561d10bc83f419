"""What is said in a round of renegotiation: a call, offers, and a commit in two phases."""

from typing import ClassVar

from groupage.ontology.acl import CONTRACT_NET, Content
from groupage.ontology.offers import Offers
from groupage.ontology.positions import Booking
from groupage.ontology.units import Moment


class CallForOffers(Content, frozen=True, omit_defaults=True):
    """Asks what a carrier's hired and timetabled vehicles can do in a period."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "cfp"
    since: Moment
    until: Moment
    loads: tuple[str, ...] = ()
    """The loads in play that these vehicles carry. Their room counts as free."""
    legs: tuple[tuple[str, str], ...] | None = None
    """None asks for all that the carrier lists."""


class OffersMade(Content, frozen=True):
    """Spare room, trips that may shift, and the prices of new trips. Nothing is booked."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "propose"
    offers: Offers


class PrepareAmendment(Content, frozen=True):
    """Asks for a binding price for releasing some bookings and making others."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "cfp"
    round: int
    release: tuple[Booking, ...]
    book: tuple[Booking, ...]


class AmendmentPriced(Content, frozen=True, omit_defaults=True):
    """What the whole amendment adds to the price of their trips. With none they decline it."""

    protocol: ClassVar[str] = CONTRACT_NET
    price: float | None = None
    declined: tuple[str, ...] = ()
    """In a refusal: orders that the carrier does not want, and so need not be offered again."""

    def act(self) -> str:
        return "refuse" if self.price is None else "propose"


class CommitAmendment(Content, frozen=True):
    """Everyone has agreed, so the prepared amendment takes effect."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "accept-proposal"
    round: int


class DropAmendment(Content, frozen=True):
    """Someone declined, or there is no gain, so the prepared amendment lapses."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "reject-proposal"
    round: int
