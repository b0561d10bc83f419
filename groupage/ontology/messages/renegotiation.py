"""In a round of renegotiation, the platform collects offers and proposes an *amendment*, which is
a set of changes to the bookings. Every carrier prices its part before any of them commits.
"""

from typing import ClassVar

from groupage.ontology.acl import CONTRACT_NET, Content
from groupage.ontology.offers import Offers
from groupage.ontology.positions import Booking
from groupage.ontology.units import Moment


class CallForOffers(Content, frozen=True, omit_defaults=True):
    """The platform asks what a carrier's hired and timetabled vehicles can do in a period."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "cfp"
    since: Moment
    until: Moment
    loads: tuple[str, ...] = ()
    """The loads in play that these vehicles carry. Their room counts as free."""
    legs: tuple[tuple[str, str], ...] | None = None
    """None asks for all that the carrier lists."""


class OffersMade(Content, frozen=True):
    """The carrier lists its spare room, the trips that may shift, and the prices of new trips."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "propose"
    offers: Offers


class PrepareAmendment(Content, frozen=True):
    """The platform asks a carrier for a binding price to release some bookings and make others."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "cfp"
    round: int
    release: tuple[Booking, ...]
    book: tuple[Booking, ...]


class AmendmentPriced(Content, frozen=True, omit_defaults=True):
    """The carrier says what the amendment adds to its trips' price, or gives no price to refuse."""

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
