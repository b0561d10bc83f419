"""The negotiation as the environment saw it, order by order. Explanations are told from this."""

from typing import Literal, TypeAlias

from msgspec import Struct

from groupage.ontology.positions import Bid, Booking
from groupage.ontology.scenario import Order
from groupage.ontology.units import Moment

StepResult: TypeAlias = Literal["waited", "validated", "joined", "imposed", "rerouted", "no-bid"]
"""How a cycle ended for a task.

waited: it went round again. validated: the order took the effective position. joined: it was
confirmed with the trip that another task validated. imposed: global validation. rerouted: the
order left for a route or a split that promised better. no-bid: no vehicle could take it.
"""


class RouteConsidered(Struct, frozen=True, gc=False):
    """A candidate from the path finder, at advertised times and list prices."""

    load: str
    stops: tuple[str, ...]
    delivery: Moment
    price: float


class Step(Struct, frozen=True, omit_defaults=True, gc=False):
    """One cycle for one task. A cycle in which nothing changed for it leaves no step."""

    cycle: int
    load: str
    stops: tuple[str, ...]
    ready: Moment
    wished_start: Moment
    wished_end: Moment
    bids: tuple[Bid, ...]
    """The best few by the order's objective, best first. A confirmed task went to the first."""
    result: StepResult


class Change(Struct, frozen=True):
    """What one round of renegotiation did to one load."""

    round: int
    load: str
    before: tuple[Booking, ...]
    after: tuple[Booking, ...]
    saving: float
    """Of the whole round, which may have moved other orders too."""
    dropped: bool = False
    """The whole order lost its place to others."""


class BundleOffer(Struct, frozen=True, omit_defaults=True, gc=False):
    """A carrier's best offer in the exchange for a bundle that has a load's ride in it."""

    carrier: str
    origin: str
    destination: str
    shipments: int
    """How many the bundle has, this one included."""
    price: float
    """For the whole bundle."""
    won: bool = False
    excess: float = 0
    """For a losing offer: about how much more than the other offers it asks for its shipments.

    With 0 it was as cheap, but did not fit together with the bundles that won.
    """


class Trade(Struct, frozen=True, gc=False):
    """One call for tours in the exchange, as it bore on one load."""

    round: int
    load: str
    offers: tuple[BundleOffer, ...]
    """The winners first. With none, the load rides hired or timetabled trips, or is unserved."""
    moved: bool
    """It went to another carrier or by another way. Otherwise it stayed where it was."""
    orders: int
    """How many were opened together."""
    saving: float
    """On all of those."""


class Story(Struct, omit_defaults=True):
    routes: list[RouteConsidered] = []
    steps: list[Step] = []
    changes: list[Change] = []
    trades: list[Trade] = []
    """For each load: the last call in which it moved, and the last in which it was open."""
    planned_by: str | None = None
    """The carrier whose customer's order it is, if that had a plan for it before the auction."""
    kept: bool = False
    """It has its vehicles and its day of pickup from an earlier plan."""


class Way(Struct, frozen=True, order=True):
    """How one part of an order travels."""

    pickup: Moment
    delivery: Moment
    vehicles: tuple[tuple[str, str], ...]
    """Each with its carrier first, in the order ridden."""


class Difference(Struct, frozen=True, omit_defaults=True):
    """An order that is not as it was in an earlier plan. An unserved one has no ways."""

    order: str
    kind: Literal["new", "removed", "edited", "moved"]
    before: tuple[Way, ...] = ()
    after: tuple[Way, ...] = ()
    moved: bool = False
    """It is in both plans, with other vehicles or another day of pickup."""
    cause: str = ""
    was: Order | None = None
    """An edited order as it was."""


class Replanned(Struct, frozen=True):
    """A plan against the earlier one that it started from."""

    kept: int
    """How many unchanged orders have the same vehicles and day of pickup."""
    retimed: int
    """How many of those have other times."""
    differences: tuple[Difference, ...]


class Simulated(Struct, frozen=True):
    """How much happened in a simulation."""

    waves: int = 0
    delayed_trips: int = 0
    towed_vehicles: int = 0
    cancelled_orders: int = 0


class Lineup(Struct, frozen=True):
    """The strategies that were named for a run, each as `--rule` and the like would name it."""

    rules: dict[str, str] = {}
    pricings: dict[str, str] = {}
    """These two are by carrier."""
    choices: dict[str, str] = {}
    """By shipper."""
    mechanism: str = "first-price"
    seed: int = 0
    agents: dict[str, str] = {}
    """By carrier: the SPADE agent that made its bids."""


class Yardsticks(Struct, frozen=True):
    """What other runs on the same scenario came to."""

    central_cost: float | None = None
    """Of the served orders, for one planner who knows everything from the start."""
    misreport_gains: dict[str, float] = {}
    """By carrier: its profit, less that in the run in which it alone has no pricing."""
    misreporters: tuple[str, ...] = ()
    """The carriers that have a pricing."""


class Bound(Struct, frozen=True):
    """What the network clearing proved about the hired and timetabled trips in play."""

    round: int
    orders: int
    """How many ride those trips."""
    price: float
    """What they add to the price of the trips, with their hand-overs."""
    least: float
    """No use of that round's offers carries them for less, in the same parts and none later."""

    @property
    def gap(self) -> float:
        """The share of the price that could at most be saved."""
        return 1 - self.least / self.price if self.price > 0 else 0


class Record(Struct):
    cycles: int = 0
    rounds: int = 0
    stories: dict[str, Story] = {}
    """By order id."""
    profits: dict[str, float] = {}
    """By carrier: the price that it asks for its trips, less their cost."""
    cost_of_haste: float = 0
    """At least this would be saved if `early` orders only had to meet their due times."""
    revision: Replanned | None = None
    simulated: Simulated | None = None
    strategies: Lineup | None = None
    yardsticks: Yardsticks | None = None
    bound: Bound | None = None
    taken_over: int = 0
    """The orders that renegotiation placed because the auction had run out of time."""
