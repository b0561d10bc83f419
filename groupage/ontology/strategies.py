"""The three decisions that a strategy can make for an agent. These classes are public.

One instance serves many agents, in no fixed order, so a strategy keeps no state between calls.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import ClassVar, TypeAlias

from msgspec import Struct

from groupage.ontology.positions import Task
from groupage.ontology.scenario import Order, Vehicle
from groupage.ontology.units import Moment

Score: TypeAlias = float | tuple[float, ...]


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


class Rule:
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


class Pricing(ABC):
    """What a vehicle asks for a task. Every price that a carrier states is made of these."""

    @abstractmethod
    def price(self, task: Task, cost: float, vehicle: Vehicle) -> float:
        """`cost` is what the task adds to the vehicle's costs, or its share of its trips."""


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


class Choice(ABC):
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
