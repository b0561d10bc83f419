"""The built-in ways for a vehicle to price a task."""

from dataclasses import dataclass

from groupage.ontology.positions import Task
from groupage.ontology.scenario import Vehicle
from groupage.ontology.strategies import Pricing


class AtCost(Pricing):
    """Asks what the task adds to its costs."""

    def price(self, task: Task, cost: float, vehicle: Vehicle) -> float:
        return cost


@dataclass(frozen=True)
class Markup(Pricing):
    """Asks its cost and this share of it on top."""

    rate: float = 0.1

    def __post_init__(self) -> None:
        if not -1 <= self.rate <= 1000:
            raise ValueError("rate must be from -1 to 1000; 0.1 adds a tenth")

    def price(self, task: Task, cost: float, vehicle: Vehicle) -> float:
        return cost * (1 + self.rate)
