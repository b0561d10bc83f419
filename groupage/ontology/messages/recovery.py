"""How a party whose store was restored learns from its peers what has happened since."""

from typing import ClassVar

from msgspec import Struct

from groupage.ontology.acl import Content
from groupage.ontology.messages.orders import OrderReport
from groupage.ontology.messages.progress import ReportProgress
from groupage.ontology.plan import Itinerary
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order
from groupage.ontology.units import Moment


class Holding(Struct, frozen=True, omit_defaults=True):
    """A carrier's bookings and trips as of one wave."""

    wave: int = 0
    bookings: tuple[Booking, ...] = ()
    itineraries: tuple[Itinerary, ...] = ()


class ListHoldings(Content, frozen=True):
    """A restored platform asks a carrier what it holds."""


class HoldingsListed(Content, frozen=True, omit_defaults=True):
    """The carrier gives its committed bookings, and any whose wave has no known outcome."""

    performative: ClassVar[str] = "inform"
    committed: Holding
    prepared: Holding | None = None
    last_wave: int = 0
    """The highest number that it has seen."""
    start: Moment = 0
    """In the settings of its last wave. Timetables number their departures from it."""
    progress: ReportProgress | None = None
    """With all the events that it has on record."""


class ListReports(Content, frozen=True):
    """A restored platform asks a shipper for its order reports, or a shipper asks the platform.

    A shipper asks when it is new or has been restored.
    """

    since: int
    """Only those with a higher revision. Ask again until none is left."""


class ReportsListed(Content, frozen=True, omit_defaults=True):
    """The latest report on each of the shipper's orders, finished ones too, by revision."""

    performative: ClassVar[str] = "inform"
    reports: tuple[OrderReport, ...]
    last_instruction: int = 0
    """The platform has acted on every one up to this number."""
    unacknowledged: tuple[Order, ...] = ()
    """From the shipper: the orders that it has submitted and has no receipt for."""
    last_wave: int = 0
    """From the shipper: the highest number that it has seen."""
