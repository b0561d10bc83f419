"""One load on its route: what it wishes next, and what a position would mean for it."""

from typing import TypeAlias

from groupage.ontology.adverts import Route, Section
from groupage.ontology.cargo import Load
from groupage.ontology.messages.auction import Confirmation
from groupage.ontology.positions import Bid, Position, Task
from groupage.ontology.scenario import Order
from groupage.ontology.units import NEVER, Moment, Span
from groupage.schedule.forecast import Forecast

Merit: TypeAlias = tuple[Moment, float]
"""How well an outcome serves an order: time, then price. Lower is better."""


def merit(order: Order, delivery: Moment, price: float) -> Merit:
    return (delivery if order.objective == "early" else max(delivery, order.due)), round(price, 3)


class Progress:
    def __init__(self, order: Order, load: Load, route: Route, forecast: Forecast) -> None:
        self.order, self.load, self.route, self.forecast = order, load, route, forecast
        self.step = 0
        """The confirmable section, or their number once all are confirmed."""
        self.ready = order.ready
        self.unloading = Span(order.ready, order.ready)
        """After the last confirmed section. At the destination, its start is the delivery."""
        self.paid = 0.0
        self.slow: list[tuple[str, ...]] = []
        """Confirmed sections that ended later than advertised."""
        self.wished_start, self.wished_end = self._at_the_earliest()

    @property
    def section(self) -> Section:
        return self.route.sections[self.step]

    @property
    def delivered(self) -> bool:
        return self.step == len(self.route.sections)

    def confirm(self, confirmation: Confirmation) -> None:
        end = confirmation.end
        if end > self._at_the_earliest()[1]:
            self.slow.append(self.section.stops)
        self.step, self.paid = self.step + 1, self.paid + confirmation.price
        self.ready, self.unloading = end, confirmation.unloading or Span(end, end)
        if not self.delivered:
            self.wished_start, self.wished_end = self._at_the_earliest()

    def stays_with(self, bid: Bid) -> bool:
        """Whether a load that takes this bid can stay aboard for the next section."""
        following = self.route.sections[self.step + 1 : self.step + 2]
        return bool(following) and (bid.carrier, bid.team) in following[0].aboard_with

    def delivery(self, position: Position, stays: bool) -> Moment:
        """If it takes that position, and the later sections go as advertised."""
        return self.forecast.delivery(self.step, position.end, position.unloading, stays)

    def price_with(self, price: float, stays: bool) -> float:
        """Of the whole route, if this section has that price."""
        later = self.route.sections[self.step + 1 :]
        if not later:
            return self.paid + price
        if not stays:
            price += later[0].saving
        return self.paid + price + sum([section.price for section in later])

    def tasks(self, divisible: bool) -> tuple[Task, ...]:
        """The free tasks, chained from the wished position as far as departures allow.

        The blackboard adds their terms, so that those hold whoever speaks for the order.
        """
        order, forecast, first = self.order, self.forecast, self.step
        ends = forecast.ends(first, self.wished_end)
        latest, wanted = forecast.limits(ends, order.due, order.objective == "early")
        margins = forecast.margins(first, self.ready, ends, order.due)
        tasks, ready = [], self.ready
        for n, end in enumerate(ends):
            if n and end == NEVER:
                break
            stops = self.route.sections[first + n].stops
            unloaded = forecast.dwell.unloaded(stops[0], ready) if n else ready
            tasks.append(
                Task(
                    self.load,
                    first + n,
                    stops,
                    ready,
                    margins[n],
                    latest[n],
                    wanted[n],
                    order.objective,
                    confirmable=not n,
                    divisible=divisible and not n,
                    unloaded=unloaded if unloaded > ready else 0,
                )
            )
            ready = end
        return tuple(tasks)

    def _at_the_earliest(self) -> tuple[Moment, Moment]:
        return self.forecast.earliest(self.step, self.ready, self.unloading.end)
