"""The decisions that a strategy can make for a party. These classes are public."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from copy import copy, deepcopy
from dataclasses import dataclass, field, replace
from random import Random
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, TypeAlias, TypeVar

from msgspec import Struct

from groupage.ontology.cargo import Load
from groupage.ontology.errors import InputError
from groupage.ontology.mechanisms import Mechanism
from groupage.ontology.positions import Task
from groupage.ontology.record import Lineup
from groupage.ontology.scenario import Order, Vehicle
from groupage.ontology.units import Moment

Score: TypeAlias = float | tuple[float, ...]
Phase: TypeAlias = Literal["auction", "exchange", "clearing"]
S = TypeVar("S", bound="Strategy")


class Feedback(Struct, frozen=True):
    """What came of a negotiation for one party. An amount that it is not told is None."""

    won: tuple[str, ...]
    """The orders that a carrier carries, or a shipper's orders that are served."""
    lost: tuple[str, ...]
    """The other orders that were put to the carrier, or the shipper's that are unserved."""
    price: float | None = None
    """What a carrier asked for its vehicles' work."""
    cost: float | None = None
    """What that work costs it."""
    receives: float | None = None
    """The party's net payment. Below 0, it pays."""
    profit: float | None = None
    """How much more money a carrier has than by working alone."""


class _Seat(NamedTuple):
    party: str
    random: Random
    seed: str


class _OfTheSeat:
    """Like a property, but a subclass can still use the name for an attribute of its own."""

    def __set_name__(self, _owner: type, name: str) -> None:
        self._name = name

    def __get__(self, strategy: "Strategy | None", _owner: type) -> Any:
        if strategy is None:
            raise AttributeError(self._name)
        if not hasattr(strategy, "_seat"):
            raise RuntimeError(f"self.{self._name} is there only in the hooks, from on_start on")
        return getattr(strategy._seat, self._name)


class Strategy:
    """What rules, pricings and choices share. A strategy may keep state in its attributes."""

    __slots__ = ("__dict__", "_seat")
    _seat: _Seat

    if TYPE_CHECKING:
        party: str
        """The carrier or shipper that it is acting for."""
        random: Random
        """That party's own random numbers, which the run's seed fixes."""
    else:
        party, random = _OfTheSeat(), _OfTheSeat()

    def __setstate__(self, state: Any) -> None:
        """Python's own way to restore the slot `_seat` fails on a frozen dataclass."""
        for attributes in state if isinstance(state, tuple) else (state,):
            for name, value in (attributes or {}).items():
                object.__setattr__(self, name, value)

    def random_for(self, *key: str | float) -> Random:
        """Random numbers that are the same whenever this party asks with that key in a run."""
        return Random(f"{self._seat.seed} {key!r}")

    def on_start(self) -> None:
        """A run begins."""
        return

    def on_outcome(self, feedback: Feedback) -> None:
        """A plan is settled, or a wave has taken effect."""
        return


class Queue(Struct, frozen=True):
    """The tasks for one leg, as a vehicle sees them when it plans a new trip."""

    vehicle: Vehicle
    first: Task
    """The task that sets the trip going."""
    ready: Moment
    """When that can be loaded, after any hand-over."""
    earliest: Moment
    """When the vehicle can leave with it."""
    others: Callable[[], Iterator[Task]]
    """The leg's other tasks that the vehicle could carry, present and future, by priority."""


class Rule(Strategy):
    """How a vehicle consolidates loads. As it stands: first come, first served, and no waiting.

    A vehicle on a timetable is asked only for `priority`.
    """

    by_timetable: ClassVar[bool] = False
    """Whether a vehicle that can run both ways keeps to its timetable."""

    def priority(self, task: Task) -> float:
        """The lowest goes first."""
        return task.ready

    def leave_at(self, queue: Queue) -> Moment:
        """Hold the trip until then, even if it is full or that makes a load late."""
        return queue.earliest

    def wait_until(self, queue: Queue) -> Moment:
        """Also wait for the loads that are ready by then, while they fit and none gets late."""
        return queue.ready


class Offer(Struct, frozen=True):
    """What a carrier is about to offer: a bid for a task, a tour, or room on a trip."""

    phase: Phase
    vehicle: Vehicle
    legs: tuple[tuple[str, str], ...]
    """Where each of the loads goes from and to, or where the trip does."""
    loads: tuple[Load, ...]
    """In the clearing there are none: the platform fills the room."""
    price: float


class Pricing(Strategy):
    """How a carrier acts in the market. As it stands: it offers all that it can, at cost."""

    def price(self, task: Task, cost: float, vehicle: Vehicle) -> float:
        """Every price that the carrier states is made of these.

        `cost` is what the task adds to the vehicle's costs, or its share of its trips.
        """
        return cost

    def accepts(self, task: Task) -> bool:
        """Whether it would carry that load on that way at all."""
        return True

    def offers(self, offer: Offer) -> bool:
        """Whether to make this offer."""
        return True

    def pools(self, order: Order) -> bool:
        """Whether others may bid for this order of its own customer. If not, it is private."""
        return True

    def report_alone(self, cost: float) -> float:
        """What it tells the settlement that its own orders would cost it alone."""
        return cost


class Option(Struct, frozen=True, gc=False):
    """A position that was bid for one task, and what it comes to for the whole route."""

    carrier: str
    vehicle: str
    start: Moment
    end: Moment
    price: float
    delivery: Moment
    """If the later legs go as advertised."""
    total: float
    """What was paid so far, this price, and the later legs' list prices."""


class Choice(Strategy, ABC):
    """How an order picks among the bids for a task."""

    @abstractmethod
    def score(self, order: Order, option: Option) -> Score:
        """The lowest wins."""


@dataclass(frozen=True)
class Strategies:
    """Whoever is left out follows the scenario: its rule, bids at cost, the order's objective."""

    rules: Mapping[str, Rule] = field(default_factory=dict)
    """By carrier."""
    pricings: Mapping[str, Pricing] = field(default_factory=dict)
    """By carrier."""
    choices: Mapping[str, Choice] = field(default_factory=dict)
    """By shipper."""
    mechanism: Mechanism = field(default_factory=Mechanism)
    names: Lineup = field(default_factory=Lineup)

    def seated(self, seed: int) -> "Strategies":
        """For one run: each strategy knows its party, and has its own random numbers."""
        return replace(
            self,
            rules={id: seated(one, id, seed, "rule") for id, one in self.rules.items()},
            pricings={id: seated(one, id, seed, "pricing") for id, one in self.pricings.items()},
            choices={id: seated(one, id, seed, "choice") for id, one in self.choices.items()},
        )

    def copied(self) -> "Strategies":
        """For a run that the strategies themselves must learn nothing from."""
        try:
            return deepcopy(self)
        except Exception as error:
            raise InputError(
                "This run is repeated with copies of the strategies, and copy.deepcopy fails on "
                f"one: {error}. Give that class a __deepcopy__."
            ) from error

    def players(self) -> list[Strategy]:
        return [*self.rules.values(), *self.pricings.values(), *self.choices.values()]

    def of_carrier(self, carrier: str) -> list[Strategy]:
        return [one for one in (self.rules.get(carrier), self.pricings.get(carrier)) if one]


def seated(strategy: S, party: str, seed: int, role: str) -> S:
    """The strategy as one party's. Its attributes stay those of the original, and change with them.

    So one instance can serve several parties, and its owner can read what it has learnt.
    """
    twin = copy(strategy)
    object.__setattr__(twin, "__dict__", strategy.__dict__)
    key = repr((seed, role, party))
    object.__setattr__(twin, "_seat", _Seat(party, Random(key), key))
    return twin


def overrides(plug_in: object, base: type, *hooks: str) -> bool:
    return any(getattr(type(plug_in), hook) is not getattr(base, hook) for hook in hooks)
