"""A plan with the figures that every output needs, worked out once."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from functools import cache, cached_property, lru_cache
from zoneinfo import ZoneInfo

from groupage.market.allocation import Share, allocate
from groupage.market.kpis import Kpis, measure
from groupage.market.manifests import manifests
from groupage.ontology.plan import Outcome, Plan
from groupage.ontology.scenario import Location, Order, Scenario, Settings
from groupage.ontology.units import MINUTE, Moment
from groupage.report.duties import Duty, duties
from groupage.report.rides import Ride, Rides
from groupage.report.timetables import TimetableUse, timetable_uses
from groupage.report.wording import Wording


class Results:
    """A platform has no carriers' files. With the whole `scenario`, shifts and rules are known."""

    def __init__(
        self,
        settings: Settings,
        locations: Iterable[Location],
        orders: Iterable[Order],
        plan: Plan,
        scenario: Scenario | None = None,
    ) -> None:
        self.settings = settings
        self.plan = plan
        self.locations = {location.id: location for location in locations}
        self.orders = {order.id: order for order in orders}
        self.aboard = manifests(plan)
        self._zone = ZoneInfo(settings.timezone)
        self.local = cache(self._local)
        self.iso = cache(lambda moment: self.local(moment).isoformat())
        self.words = Wording(settings, self.locations.values())
        self._scenario = scenario
        self.has_rate_cards = bool(scenario and scenario.rate_cards)

    @cached_property
    def kpis(self) -> Kpis:
        return measure(self.plan, self.orders.values(), self.locations.values())

    @cached_property
    def shares(self) -> Mapping[str, Share]:
        return allocate(self.plan, self.locations.values(), self.kpis.totals)

    @cached_property
    def rides(self) -> Mapping[str, list[Ride]]:
        """By order, one part after the other."""
        rides = Rides(self.plan)
        return {
            outcome.id: [
                ride for part in outcome.parts for ride in rides.of(self.orders[outcome.id], part)
            ]
            for outcome in self.plan.orders
        }

    @cached_property
    def duties(self) -> list[Duty]:
        carriers = self._scenario.carriers if self._scenario else ()
        fleet = {(c.id, vehicle.id): vehicle for c in carriers for vehicle in c.vehicles}
        return duties(self.plan, (ride for own in self.rides.values() for ride in own), fleet)

    @cached_property
    def timetables(self) -> list[TimetableUse]:
        return list(timetable_uses(self._scenario, self.plan)) if self._scenario else []

    def minutes_late(self, outcome: Outcome) -> float | None:
        """Negative for an early order, and None for an unserved one."""
        if outcome.delivered is None:
            return None
        return (outcome.delivered - self.orders[outcome.id].due) / MINUTE

    def _local(self, moment: Moment) -> datetime:
        return datetime.fromtimestamp(moment, self._zone)


def status(outcome: Outcome) -> str:
    return "unserved" if outcome.delivered is None else "planned"


@lru_cache(maxsize=1 << 14)
def tidy(amount: float, decimals: int = 6) -> float:
    """Without the noise of binary fractions, and without ".0" when it is written."""
    rounded = round(amount, decimals)
    return int(rounded) if rounded % 1 == 0 and abs(rounded) < 2**53 else rounded
