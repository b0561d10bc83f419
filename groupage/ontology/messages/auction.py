"""The messages of the auction. In each cycle an agent gets one batch, with only what changed."""

from typing import ClassVar, Literal

from msgspec import Struct

from groupage.ontology.acl import CONTRACT_NET, Content
from groupage.ontology.plan import Itinerary, Reason
from groupage.ontology.positions import Bid, Booking, Task
from groupage.ontology.record import RouteConsidered
from groupage.ontology.scenario import Order
from groupage.ontology.units import Moment, Seconds, Span


class ListOrders(Content, frozen=True, omit_defaults=True):
    """The environment asks an order agent for the orders that it speaks for."""

    carriers: dict[str, str] = {}
    """Those that take part, each with one of its vehicles."""


class OrderList(Content, frozen=True, omit_defaults=True):
    """The order agent lists its orders."""

    performative: ClassVar[str] = "inform"
    orders: tuple[Order, ...]
    ranks: dict[str, dict[str, int]] = {}
    """By order: the carriers that it likes less than others. The higher the rank, the less."""


class OpenAuction(Content, frozen=True):
    """The environment asks an order agent to find routes for these orders, and post their tasks."""

    orders: tuple[str, ...]
    path_finder: str
    """The address at which to ask for routes."""


class Verdict(Struct, frozen=True, omit_defaults=True, gc=False):
    """An order's answer to the bids for one load. It stands until the bids change."""

    load: str
    ranking: tuple[int, ...]
    """The best few bids by their place in the list, best first."""
    result: Literal["validated", "waited", "rerouted", "no-bid"]
    wished_start: Moment
    wished_end: Moment
    tolerable: bool = False
    """To wait for a better position is unlikely to gain anything that matters to the order."""


class Moves(Content, frozen=True, omit_defaults=True):
    """An order agent judges bids, withdraws loads and posts tasks with the times that it wants.

    Withdrawals apply before wishes.
    """

    performative: ClassVar[str] = "inform"
    verdicts: tuple[Verdict, ...] = ()
    withdrawn: tuple[str, ...] = ()
    """Loads that give up their tasks and release what they hold."""
    wishes: dict[str, tuple[Task, ...]] = {}
    """By load: all of its free tasks, the confirmable one first."""
    unserved: dict[str, Reason] = {}
    routes: tuple[RouteConsidered, ...] = ()


class CallForProposals(Content, frozen=True, omit_defaults=True):
    """The environment tells a vehicle agent what changed, and asks for bids."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "cfp"
    cycle: int
    tasks: dict[str, dict[str, tuple[Task, ...]]] = {}
    """By team and load, in place of the load's earlier tasks. None left rejects its last bid."""
    released: tuple[Booking, ...] = ()
    longest_queue: Seconds | None = None
    """Offer no effective position to a task that others would hold up for longer than this."""


class Proposals(Content, frozen=True, omit_defaults=True):
    """A vehicle agent bids for new tasks, and revises earlier bids. Its other bids still hold."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "propose"
    bids: tuple[Bid, ...]
    given_up: tuple[Booking, ...] = ()
    """Bookings that could not keep their times once others were released. They are void."""


class JudgeBids(Content, frozen=True):
    """The environment shows an order agent all the bids for each load whose bids changed."""

    bids: dict[str, tuple[Bid, ...]]


class AcceptProposals(Content, frozen=True):
    """The environment accepts the bids for these loads, and asks the vehicle agent to book them.

    Each takes its effective position, or the potential one if the bid has no other.
    """

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "accept-proposal"
    loads: dict[str, tuple[str, ...]]
    """By team."""


class RejectProposals(Content, frozen=True, omit_defaults=True):
    """The auction or the call is over, and all bids still open have lost. It gets no answer."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "reject-proposal"
    loads: dict[str, tuple[str, ...]] = {}
    """After an auction, by team: the loads whose bids were not accepted."""


class Confirmed(Content, frozen=True):
    """The vehicle agent has booked the accepted bids."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "inform"
    bookings: tuple[Booking, ...]


class Confirmation(Struct, frozen=True, omit_defaults=True, gc=False):
    load: str
    end: Moment
    price: float
    unloading: Span | None = None


class TasksConfirmed(Content, frozen=True):
    """The environment tells an order agent which tasks are booked, and asks what follows."""

    confirmations: tuple[Confirmation, ...]


class ListTrips(Content, frozen=True):
    """The environment asks a vehicle agent for its part of the plan."""


class Itineraries(Content, frozen=True):
    """A carrier lists the trips of each of its vehicles, including the empty ones."""

    performative: ClassVar[str] = "inform"
    itineraries: tuple[Itinerary, ...]
