"""The routes that one load has heard of, and when it is worth changing to another."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from typing import Final, TypeAlias

from groupage.market.auction.progress import Merit, merit
from groupage.ontology.adverts import Route
from groupage.ontology.scenario import Order

Avoid: TypeAlias = tuple[tuple[str, ...], ...]

MOST_TRIALS: Final = 3
"""Changes to an untried route that merely promises better."""
MOST_RETURNS: Final = 2
"""Changes after those, back to a route that is known to be better."""
MOST_FAILURES: Final = 16


@dataclass(slots=True)
class RouteChoice:
    route: Route
    avoid: Avoid
    """What the path finder was told to avoid in finding it."""
    merit: Merit
    """As advertised, until it has been tried."""
    tried: bool = False

    def has(self, stops: tuple[str, ...]) -> bool:
        return any(section.stops == stops for section in self.route.sections)


class RouteChoices:
    def __init__(self, order: Order) -> None:
        self._order = order
        self._others: list[RouteChoice] = []
        self._known: set[tuple[str, ...]] = set()
        self._changes = self._failures = 0
        self.asked: set[tuple[Avoid, bool]] = set()

    def add(self, routes: Iterable[Route], avoid: Avoid) -> list[Route]:
        """Returns those that are new."""
        new = [route for route in routes if route.stops not in self._known]
        for route in new:
            self._known.add(route.stops)
            worth = merit(self._order, route.delivery, route.price)
            self._others.append(RouteChoice(route, avoid, worth))
        return new

    def take_best(self) -> RouteChoice | None:
        if not self._others or self._failures >= MOST_FAILURES:
            return None
        best = min(self._others, key=lambda other: other.merit)
        self._others.remove(best)
        return best

    def fail(self, stops: tuple[str, ...]) -> None:
        """No vehicle takes that task, so the routes that share it are no use either."""
        self._failures += 1
        for other in [other for other in self._others if other.has(stops)]:
            self._others.remove(other)
            self._known.discard(other.route.stops)

    @property
    def exploring(self) -> bool:
        return self._changes < MOST_TRIALS

    def change(
        self, current: RouteChoice, stops: tuple[str, ...], hope: Merit
    ) -> RouteChoice | None:
        """A route without that task which beats `hope`. The current one is kept in reserve."""
        if self._changes >= MOST_TRIALS + MOST_RETURNS:
            return None
        better = [
            (promise, n)
            for n, other in enumerate(self._others)
            if (other.tried or (self.exploring and not other.has(stops)))
            and (promise := self._promise(other)) < hope
        ]
        if not better:
            return None
        self._changes += 1
        self._others.append(RouteChoice(current.route, current.avoid, hope, tried=True))
        return self._others.pop(min(better)[1])

    def _promise(self, other: RouteChoice) -> Merit:
        if other.tried:
            return other.merit
        # A bid is a real price, so it is held against what the route costs with no one to share.
        # A rough price would always look better than a bid, so only the route's time can tempt.
        route = other.route
        return merit(self._order, route.delivery, inf if route.rough else route.price_alone)
