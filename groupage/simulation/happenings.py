"""What happens in a simulation, and when. No agent sees any of it before its time.

Each draw has a seed of its own, made from the run's seed and the order or trip concerned. So what
befalls one order or trip does not depend on which others there are.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from math import ceil
from random import Random
from typing import Final, NamedTuple
from zoneinfo import ZoneInfo

from groupage.deployment.carrier.books import CarrierBooks
from groupage.deployment.carrier.incidents import Breakdown, Delay
from groupage.ontology.positions import Hop
from groupage.ontology.scenario import Order, Scenario
from groupage.ontology.units import HOUR, MINUTE, Moment
from groupage.scenario.orders import first_midnight
from groupage.scenario.tables.moments import midnight
from groupage.simulation.conditions import Conditions

RECOVERY: Final = HOUR
"""The least time in which a vehicle that has broken down is towed to the end of its trip."""


class News(NamedTuple):
    """A shipper announces an order, or cancels it."""

    moment: Moment
    order: Order
    cancels: bool = False


def first_moment(scenario: Scenario, conditions: Conditions) -> Moment:
    """When the first wave is held: one frozen period before anything may move.

    A start that the scenario does not state comes from the earliest order of all, which may be
    announced late. Only the orders that are known by then may decide when vehicles can set off.
    """
    frozen = round(conditions.frozen_min * MINUTE)
    first = scenario.settings.start - frozen
    if scenario.start_stated or not scenario.orders:
        return first
    zone = ZoneInfo(scenario.settings.timezone)
    each = (
        max(_announced(order, conditions), first_midnight([order], zone) - frozen)
        for order in scenario.orders
    )
    return max(first, min(each))


def news_of_orders(scenario: Scenario, conditions: Conditions, seed: int) -> list[News]:
    """In order of time. What is announced before the first wave is known from the start."""
    first, zone = first_moment(scenario, conditions), ZoneInfo(scenario.settings.timezone)
    every = round(conditions.every_min * MINUTE)

    def taken(moment: Moment) -> Moment:
        if moment <= first or not every:
            return max(first, moment)
        day = datetime.fromtimestamp(moment, zone).date()
        today, tomorrow = midnight(day, zone), midnight(day + timedelta(1), zone)
        return min(today + ceil((moment - today) / every) * every, tomorrow)

    news = []
    for order in scenario.orders:
        announced = max(first, _announced(order, conditions))
        news.append(News(taken(announced), order))
        chance = Random(repr((seed, "cancellation", order.id)))
        if chance.random() < conditions.cancellations:
            moment = announced + round(chance.random() * max(0, order.ready - announced))
            news.append(News(taken(moment), order, cancels=True))
    return sorted(news, key=lambda one: (one.moment, one.cancels, one.order.id))


class Mishap(NamedTuple):
    moment: Moment
    carrier: str
    trip: tuple[str, str, str, Moment]
    """The vehicle, both ends and the departure. No mishap changes those of a trip under way."""
    incident: Delay | Breakdown


class Mishaps:
    """Draws the delays and breakdowns. A trip has at most one, at some moment on its way."""

    def __init__(self, conditions: Conditions, seed: int) -> None:
        self._conditions, self._seed = conditions, seed
        self._struck: set[tuple[str, tuple[str, str, str, Moment]]] = set()

    def ahead(self, carrier: str, books: CarrierBooks, now: Moment) -> Iterator[Mishap]:
        """What will befall the carrier's trips, if they stay as they are."""
        if not (self._conditions.delays or self._conditions.breakdowns):
            return
        held = books.committed()
        aboard = {(one.vehicle, hop): one.load.id for one in held.bookings for hop in one.hops}
        for one in held.itineraries:
            for hop in (drive.hop for drive in one.drives if drive.hop.arrive > now):
                load = aboard.get((one.vehicle, hop)) if one.hired else None
                mishap = self._draw(carrier, one.vehicle, hop, load)
                if mishap and mishap.moment >= now and (carrier, mishap.trip) not in self._struck:
                    yield mishap

    def strike(self, mishap: Mishap) -> None:
        self._struck.add((mishap.carrier, mishap.trip))

    def _draw(self, carrier: str, vehicle: str, hop: Hop, load: str | None) -> Mishap | None:
        conditions, trip = self._conditions, (vehicle, hop.origin, hop.destination, hop.depart)
        chance = Random(repr((self._seed, "trip", carrier, trip)))
        breaks, slips = chance.random(), chance.random()
        moment = hop.depart + 1 + int(chance.random() * (hop.arrive - hop.depart - 1))
        if moment >= hop.arrive:
            return None
        incident: Delay | Breakdown
        if breaks < conditions.breakdowns:
            until = moment + round(conditions.repair_min * MINUTE)
            incident = Breakdown(vehicle, moment, until, RECOVERY, hop.destination, load)
        elif slips < conditions.delays and conditions.delay_min:
            seconds = ceil(chance.expovariate(1) * conditions.delay_min * MINUTE)
            incident = Delay(vehicle, moment, seconds, order=load)
        else:
            return None
        return Mishap(moment, carrier, trip, incident)


def _announced(order: Order, conditions: Conditions) -> Moment:
    if order.announced or conditions.notice_min is None:
        return order.announced
    return order.ready - round(conditions.notice_min * MINUTE)
