"""A plan with the figures that every output needs, worked out once."""

from collections.abc import Iterable
from datetime import datetime
from functools import cache
from zoneinfo import ZoneInfo

from groupage.market.allocation import allocate
from groupage.market.kpis import measure
from groupage.market.manifests import manifests
from groupage.ontology.plan import Outcome, Plan
from groupage.ontology.scenario import Location, Order, Settings
from groupage.ontology.units import MINUTE, Moment


class Results:
    def __init__(
        self, settings: Settings, locations: Iterable[Location], orders: Iterable[Order], plan: Plan
    ) -> None:
        self.settings = settings
        self.plan = plan
        self.locations = {location.id: location for location in locations}
        self.orders = {order.id: order for order in orders}
        self.kpis = measure(plan, self.orders.values(), self.locations.values())
        self.shares = allocate(plan, self.orders.values(), self.locations.values())
        self.aboard = manifests(plan)
        self._zone = ZoneInfo(settings.timezone)
        self.local = cache(self._local)

    def minutes_late(self, outcome: Outcome) -> float | None:
        """Negative for an early order, and None for an unserved one."""
        if outcome.delivered is None:
            return None
        return (outcome.delivered - self.orders[outcome.id].due) / MINUTE

    def _local(self, moment: Moment) -> datetime:
        return datetime.fromtimestamp(moment, self._zone)


def status(outcome: Outcome) -> str:
    return "unserved" if outcome.delivered is None else "planned"


def tidy(amount: float, decimals: int = 6) -> float:
    """Without the noise of binary fractions, and without ".0" when it is written."""
    rounded = round(amount, decimals)
    return int(rounded) if rounded % 1 == 0 and abs(rounded) < 2**53 else rounded
