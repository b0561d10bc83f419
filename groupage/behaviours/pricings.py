"""The built-in ways for a carrier to act in the market."""

from dataclasses import dataclass

from groupage.ontology import vetting
from groupage.ontology.mechanisms import Mechanism
from groupage.ontology.positions import Task
from groupage.ontology.scenario import Vehicle
from groupage.ontology.strategies import Feedback, Offer, Pricing


class AtCost(Pricing):
    """Asks what the task adds to its costs."""


@dataclass(frozen=True)
class Markup(Pricing):
    """Asks its cost and this share of it on top."""

    rate: float = 0.1

    def __post_init__(self) -> None:
        check_rate(self.rate)

    def price(self, task: Task, cost: float, vehicle: Vehicle) -> float:
        return cost * (1 + self.rate)


@dataclass(frozen=True)
class Misreport(Pricing):
    """Overstates its prices, and what its own orders would cost it alone, by these shares."""

    prices: float = 0
    alone: float = 0

    def __post_init__(self) -> None:
        check_rate(self.prices, "prices")
        check_rate(self.alone, "alone")

    def price(self, task: Task, cost: float, vehicle: Vehicle) -> float:
        return cost * (1 + self.prices)

    def report_alone(self, cost: float) -> float:
        return cost * (1 + self.alone)


@dataclass(frozen=True)
class Scored(Pricing):
    """A carrier's pricing as a mechanism ranks it. What binds is the price of `asked`."""

    asked: Pricing
    mechanism: Mechanism
    carrier: str

    def price(self, task: Task, cost: float, vehicle: Vehicle) -> float:
        price = vetting.price(self.asked, task, cost, vehicle)
        return vetting.ranked_price(self.mechanism, task, self.carrier, price)

    def accepts(self, task: Task) -> bool:
        admitted = vetting.verdict(self.mechanism, "admits", task, self.carrier)
        return admitted and vetting.verdict(self.asked, "accepts", task)

    def offers(self, offer: Offer) -> bool:
        return vetting.verdict(self.asked, "offers", offer)

    def on_outcome(self, feedback: Feedback) -> None:
        vetting.call(self.asked, "on_outcome", feedback)


def check_rate(rate: float, name: str = "rate") -> None:
    if not -1 <= rate <= 1000:
        raise ValueError(f"{name} must be from -1 to 1000; 0.1 adds a tenth")
