"""One strategy of each kind, and a mechanism. A dataclass's fields are its parameters."""

from collections.abc import Mapping
from dataclasses import dataclass

from groupage import Award, Choice, Mechanism, Option, Order, Pricing, Queue, Rule, Task, Vehicle


@dataclass(frozen=True)
class Patient(Rule):
    """Waits for company for a share of the time that the first load has to spare."""

    share: float = 0.5

    def wait_until(self, queue: Queue) -> int:
        return queue.ready + round(self.share * max(0, queue.first.margin))


@dataclass(frozen=True)
class RushSurcharge(Pricing):
    """Asks more for a load that has little time to spare."""

    rate: float = 0.5
    hours: float = 4

    def price(self, task: Task, cost: float, vehicle: Vehicle) -> float:
        return cost * (1 + self.rate) if task.margin < self.hours * 3600 else cost


@dataclass(frozen=True)
class Loyal(Choice):
    """Stays with one carrier as long as that makes the order no later."""

    carrier: str

    def score(self, order: Order, option: Option) -> tuple[float, ...]:
        return max(0, option.delivery - order.due), option.carrier != self.carrier, option.total


@dataclass(frozen=True)
class Commission(Mechanism):
    """The platform keeps a share of each carrier's price."""

    share: float = 0.02

    async def payments(self, award: Award, shared: Mapping[str, float]) -> Mapping[str, float]:
        return {carrier: shared[carrier] - self.share * award.prices[carrier] for carrier in shared}
