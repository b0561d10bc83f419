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
    """The plan that was negotiated."""
    prices: Mapping[str, float]
    """By carrier: what it asks for its vehicles' work."""
    won: Mapping[str, frozenset[str]]
    """By carrier: the orders that ride its vehicles, for all of their way or a part."""
    own: Mapping[str, frozenset[str]]
    """By carrier: the orders of its own customers."""
    shares: Mapping[str, float]
    """By served order: its share of the prices and of the transfer costs."""
    transfer_cost: float
    """What the places charge for all changes of vehicle."""
    _again: Callable[[str, Collection[str] | None], Awaitable["Award"]] = field(repr=False)

    @property
    def total(self) -> float:
        """The sum of `prices` and `transfer_cost`."""
        return fsum(self.prices.values()) + self.transfer_cost

    async def without(self, carrier: str, orders: Collection[str] | None = None) -> "Award":
        """Negotiate again without that carrier and its own customers' orders.

        With `orders`, the other carriers negotiate over just those, as if shippers had sent them.
        Each call is a whole negotiation, or a whole simulation. It uses copies of the strategies as
        they were at the start, so the originals learn nothing from it.
        """
        return await self._again(carrier, orders)


class Mechanism:
    """The platform's side of the game: who wins, and who pays what.

    Subclass it and override any of its hooks. Unchanged, it is `first-price`: the lowest prices
    win, and each winner is paid what it asked. `admits` and `score` cannot be used on a carrier
    whose bids come from your own SPADE agent.
    """

    asks_alone: ClassVar[bool] = True
    """Whether carriers are asked what their own orders would cost them alone."""

    def admits(self, task: Task, carrier: str) -> bool:
        """Say whether that carrier may win the task. By default every carrier may."""
        return True

    def score(self, task: Task, carrier: str, price: float) -> float:
        """Return the price by which the carrier's offer is ranked. The default is `price`.

        It holds in every phase, and an order's `max_price` is compared with it. The carrier is
        still paid its own price. A simulation refuses a mechanism that overrides this hook.
        """
        return price

    async def prices(self, award: Award) -> Mapping[str, float]:
        """Return what each carrier's work is paid at. The default is `award.prices`.

        The orders bear these amounts, and the sharing rule then divides the saving that is left.
        """
        return award.prices

    async def payments(self, award: Award, shared: Mapping[str, float]) -> Mapping[str, float]:
        """Return each carrier's net payment. The default is `shared`.

        `shared` is what each would receive under the sharing rule. The platform bears any
        difference.
        """
        return shared
