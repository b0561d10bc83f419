"""A mechanism is the platform's side of the game: who wins, and who pays what. It is public."""

from collections.abc import Awaitable, Callable, Collection, Mapping
from dataclasses import dataclass, field
from math import fsum
from typing import ClassVar

from groupage.ontology.plan import Plan
from groupage.ontology.positions import Task


@dataclass(frozen=True)
class Award:
    """Who has won which orders, and at what prices. Amounts are in the scenario's currency."""

    plan: Plan = field(repr=False)
    prices: Mapping[str, float]
    """By carrier: what it asks for its vehicles' work."""
    won: Mapping[str, frozenset[str]]
    """By carrier: the orders that ride its vehicles, for all of their way or a part."""
    own: Mapping[str, frozenset[str]]
    """By carrier: the orders of its own customers."""
    shares: Mapping[str, float]
    """By served order: its share of the prices and of the transfer costs."""
    transfer_cost: float
    _again: Callable[[str, Collection[str] | None], Awaitable["Award"]] = field(repr=False)

    @property
    def total(self) -> float:
        return fsum(self.prices.values()) + self.transfer_cost

    async def without(self, carrier: str, orders: Collection[str] | None = None) -> "Award":
        """What the others agree on if that carrier stays away, with its own customers' orders.

        With `orders`, they negotiate over just those, as if shippers had sent them. Each call is
        a whole negotiation, with copies of the strategies as they were at the start.
        """
        return await self._again(carrier, orders)


class Mechanism:
    """As it stands: the lowest prices win, winners get their prices, and the saving is shared."""

    asks_alone: ClassVar[bool] = True
    """Whether carriers are asked what their own orders would cost them alone."""

    def admits(self, task: Task, carrier: str) -> bool:
        """Whether that carrier may win the task."""
        return True

    def score(self, task: Task, carrier: str, price: float) -> float:
        """The price by which an offer is ranked. It does not change what is paid."""
        return price

    async def prices(self, award: Award) -> Mapping[str, float]:
        """By carrier: what its work is paid at, before any saving is shared. The orders bear it."""
        return award.prices

    async def payments(self, award: Award, shared: Mapping[str, float]) -> Mapping[str, float]:
        """By carrier: its net payment. The platform bears any difference from `shared`, which
        is what each would receive at those prices under the sharing rule.
        """
        return shared
