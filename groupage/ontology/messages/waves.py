"""A *wave* is one run of planning in a deployment. These messages tell the platform who is present,
and make a wave take effect for all carriers or for none.
"""

from typing import ClassVar

from msgspec import Struct

from groupage.ontology.acl import Content
from groupage.ontology.plan import Itinerary
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Location, Settings
from groupage.ontology.tracking import Disruption, Event
from groupage.ontology.units import Moment


class Attend(Content, frozen=True, omit_defaults=True):
    """A carrier's sign of life. Only carriers that keep sending it are invited to waves."""

    bidding: bool = True
    """False keeps its bookings and takes no new ones."""
    news: bool = False
    """It may have bookings to revise, and asks for a wave at once."""
    committed: int = 0
    """The last wave that it has committed, by which a platform notices that its store is lost."""
    places: str = ""
    """A digest of the platform's places as it last got them. Empty if it does not want them."""


class Welcome(Content, frozen=True, omit_defaults=True):
    """The platform answers `attend` with the time, and with how the last waves ended.

    It settles a prepared wave as `close-wave` does.
    """

    performative: ClassVar[str] = "inform"
    now: Moment
    again_in: float
    """The seconds until the next `attend` is due."""
    closed: int
    """Every wave up to this one is over."""
    committed: int
    """The last wave that took effect for this carrier; 0 if none has."""
    left_out: str | None = None
    """Why waves go on without this carrier; empty if they do not. Version 0.1 does not say."""
    places: tuple[Location, ...] = ()
    """All the platform's places, if they are not the ones that the carrier last got."""


class SignOff(Content, frozen=True):
    """A carrier or shipper is stopping, so no wave need wait for it."""


class OpenWave(Content, frozen=True):
    """The platform starts a wave, in which the carrier works on a copy of its committed bookings.

    Any earlier wave is over.
    """

    wave: int
    committed: int
    """The last wave that took effect for this carrier; 0 if none has."""
    settings: Settings
    horizon: Moment
    """The end of the frozen period. No trip that leaves before it may be added or moved."""
    released: tuple[Booking, ...] = ()
    """Bookings that have lapsed since, whose room is free again."""
    forget_before: Moment = 0
    """Trips that ended before this need no longer be listed."""
    restores: bool = False
    """The platform accepts revisions that are `restored`."""
    quick: bool = False
    """There will be an auction and no renegotiation, and no one will ask for `list-trips`."""
    places: tuple[Location, ...] = ()
    """All the platform's places, if they are not the ones that the carrier last got."""


class Revision(Struct, frozen=True, omit_defaults=True):
    """A booking that the carrier cannot keep as it stands."""

    before: Booking
    after: Booking | None = None
    """The same hops or the first few of them, none earlier than before. None gives it up."""
    free_from: Moment = 0
    """Where it is cut short: the load cannot be handed over sooner."""
    restored: bool = False
    """A wrong report is taken back, so `after` is held against the booking as it was before that.

    For a booking that was given up, `before` repeats `after`.
    """
    declined: bool = False
    """The carrier gives it up by choice, and wants no more of that order."""


class WaveOpened(Content, frozen=True, omit_defaults=True):
    """The carrier joins the wave, and lists any bookings that it cannot keep as they are.

    If any carrier lists one, the wave commits those revisions and does nothing else.
    """

    performative: ClassVar[str] = "inform"
    revisions: tuple[Revision, ...] = ()
    renegotiates: bool = False
    """Whether it answers the calls of renegotiation. If not, its loads stay as auctioned."""


class PrepareWave(Content, frozen=True):
    """The platform asks a carrier to store the bookings that it will hold if the wave commits.

    The carrier stores them beside those that it holds now, and only then answers with the
    `itineraries` that follow from them. From then on the platform alone decides.
    """

    performative: ClassVar[str] = "accept-proposal"
    wave: int
    bookings: tuple[Booking, ...]


class CloseWave(Content, frozen=True, omit_defaults=True):
    """The wave is over. The prepared bookings take effect only if `committed` is their wave."""

    performative: ClassVar[str] = "inform"
    wave: int
    committed: int
    left_out: str = ""
    """Why the wave went on without this carrier, if it did."""


class RecallCommitments(Content, frozen=True):
    """A carrier that has been restored asks what it last committed."""


class CommitmentsRecalled(Content, frozen=True):
    """The platform's copy of a carrier's own bookings and trips."""

    performative: ClassVar[str] = "inform"
    wave: int
    bookings: tuple[Booking, ...]
    itineraries: tuple[Itinerary, ...]
    events: tuple[Event, ...] | None = None
    disruptions: tuple[Disruption, ...] | None = None
    """What it has reported and not taken back. Version 0.1 has neither."""
