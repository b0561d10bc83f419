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
    """What came of a negotiation for one party, as given to `on_outcome`.

    An amount that the party is not told is None. A shipper is told only `receives`.
    """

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
    """What rules, pricings and choices have in common.

    A strategy may keep state in its attributes. `party`, `random` and `random_for` work inside the
    hooks, from `on_start` on.
    """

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
        """Return random numbers that repeat whenever this party gives that key in a run."""
        return Random(f"{self._seat.seed} {key!r}")

    def on_start(self) -> None:
        """Override this to prepare for a run. It is called as the run begins."""
        return

    def on_outcome(self, feedback: Feedback) -> None:
        """Override this to learn. It is called when a plan is settled or a wave takes effect."""
        return


class Queue(Struct, frozen=True):
    """The tasks that wait for one leg, as a vehicle sees them when it plans a new trip."""

    vehicle: Vehicle
    """The vehicle that would make the trip."""
    first: Task
    """The task for which the trip is planned."""
    ready: Moment
    """When that task's load can be loaded, after any hand-over."""
    earliest: Moment
    """The earliest moment at which the vehicle can leave with it."""
    others: Callable[[], Iterator[Task]]
    """Call it for the leg's other tasks that the vehicle could carry, in order of priority. They
    include those that are not ready yet."""


class Rule(Strategy):
    """A carrier's consolidation rule: which loads a vehicle takes first, and when it leaves.

    Subclass it and override any of its hooks. Unchanged, it is first come, first served, with no
    waiting. A vehicle that runs by its timetable is asked only for `priority`.
    """

    by_timetable: ClassVar[bool] = False
    """Whether a vehicle that can run either by timetable or on demand keeps to its timetable."""

    def priority(self, task: Task) -> float:
        """Rank a task. The lowest number goes first, and the default is `task.ready`."""
        return task.ready

    def leave_at(self, queue: Queue) -> Moment:
        """Return the moment until which a new trip is held, even if it is full or a load gets late.

        The default is `queue.earliest`, and no answer may be before that. A vehicle also bids what
        it could do for the task alone, and for that this is asked with no `others()`. If every
        vehicle is busy at the moment returned, it is asked again with a later `earliest`.
        """
        return queue.earliest

    def wait_until(self, queue: Queue) -> Moment:
        """Return a moment: a new trip waits for other loads that are ready by then.

        Unlike with `leave_at`, it waits only while they fit and no load gets late. The default is
        `queue.ready`, which is no waiting.
        """
        return queue.ready


class Offer(Struct, frozen=True):
    """What a carrier is about to offer, as given to `Pricing.offers`."""

    phase: Phase
    """In the `auction` it is a bid for one task. In the `exchange` it is a tour with a bundle of
    loads. In the `clearing` it is room on hired trips or on one run of a timetable."""
    vehicle: Vehicle
    """The vehicle that would do the work."""
    legs: tuple[tuple[str, str], ...]
    """An origin and a destination for each load, or those of the trip if there are no loads."""
    loads: tuple[Load, ...]
    """The loads. In the clearing there are none, since the platform fills the room."""
    price: float
    """What the carrier would ask."""


class Pricing(Strategy):
    """How a carrier acts in the market: what it offers, and at what price.

    Subclass it and override any of its hooks. Unchanged, it offers all that it can, at cost.
    """

    def price(self, task: Task, cost: float, vehicle: Vehicle) -> float:
        """Return what to ask for a task, as a finite number from 0. The default is `cost`.

        `cost` is what the task adds to the vehicle's costs, or its share of the vehicle's trips.
        Every price that the carrier states is made up of these answers.
        """
        return cost

    def accepts(self, task: Task) -> bool:
        """Say whether the carrier would carry this load between these stops at all."""
        return True

    def offers(self, offer: Offer) -> bool:
        """Say whether to send this offer. By default every offer is sent."""
        return True

    def pools(self, order: Order) -> bool:
        """Say whether others may bid for an order of its own customer. If not, it is private."""
        return True

    def report_alone(self, cost: float) -> float:
        """Return what to tell the settlement that the carrier's own orders would cost it alone.

        `cost` is the true figure, and the default.
        """
        return cost


class Option(Struct, frozen=True, gc=False):
    """A bid for one task, with what it would mean for the order's whole route."""

    carrier: str
    """The id of the carrier that bids."""
    vehicle: str
    """The id of its vehicle."""
    start: Moment
    """When the vehicle would leave with the load."""
    end: Moment
    """When it would arrive."""
    price: float
    """The price of this task."""
    delivery: Moment
    """When the order would be delivered, if its later legs go as the carriers advertise."""
    total: float
    """The prices of the earlier legs, this price, and the advertised prices of the later legs."""


class Choice(Strategy, ABC):
    """How a shipper's order picks among the bids for a task. A subclass must define `score`."""

    @abstractmethod
    def score(self, order: Order, option: Option) -> Score:
        """Rate a bid with a number or a tuple of numbers. The lowest wins."""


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
