"""One load on its route: what it wishes next, and what a position would mean for it."""

from collections.abc import Mapping, Sequence
from typing import Final, TypeAlias

from groupage.ontology.adverts import Route, Section
from groupage.ontology.cargo import Load
from groupage.ontology.positions import Bid, Task
from groupage.ontology.scenario import Order
from groupage.ontology.units import DAY, NEVER, Moment
from groupage.schedule.passages import Timing

Merit: TypeAlias = tuple[Moment, float]
"""How well an outcome serves an order: time, then price. Lower is better."""

FAR_ENOUGH: Final = 90 * DAY
"""A due time further off than this is not worth writing out timetables for."""


def merit(order: Order, delivery: Moment, price: float) -> Merit:
    return (delivery if order.objective == "early" else max(delivery, order.due)), round(price, 3)


class Stretch:
    """The advertised times of a section."""

    def __init__(self, passages: Sequence[Sequence[int]], timings: Mapping[int, Timing]) -> None:
        self._legs = [[timings[number] for number in leg] for leg in passages]
        self.shortest = sum(min(timing.shortest for timing in leg) for leg in self._legs)

    def arrival(self, ready: Moment) -> Moment:
        for leg in self._legs:
            ready = min([timing.arrival(ready) for timing in leg])
        return ready

    def leave_by(self, deadline: Moment) -> Moment:
        for leg in reversed(self._legs):
            deadline = max([timing.leave_by(deadline) for timing in leg])
        return deadline


class Progress:
    def __init__(self, order: Order, load: Load, route: Route, stretches: list[Stretch]) -> None:
        self.order, self.load, self.route = order, load, route
        self._stretches = stretches
        self.step = 0
        """The confirmable section, or their number once all are confirmed."""
        self.ready = order.ready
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

    def confirm(self, end: Moment, price: float) -> None:
        if end > self._at_the_earliest()[1]:
            self.slow.append(self.section.stops)
        self.step, self.ready, self.paid = self.step + 1, end, self.paid + price
        if not self.delivered:
            self.wished_start, self.wished_end = self._at_the_earliest()

    def stays_with(self, bid: Bid) -> bool:
        """Whether a load that takes this bid can stay aboard for the next section."""
        following = self.route.sections[self.step + 1 : self.step + 2]
        return bool(following) and (bid.carrier, bid.team) in following[0].aboard_with

    def ends(self, end: Moment, stays: bool = True) -> list[Moment]:
        """When this and each later section end at the earliest, if this one ends then."""
        ends = [end]
        for step in range(self.step + 1, len(self._stretches)):
            hand_over = self._hand_over(step) if stays else self.route.sections[step].hand_over
            end = self._stretches[step].arrival(end + hand_over)
            ends.append(end)
            stays = True
        return ends

    def price_with(self, price: float, stays: bool) -> float:
        """Of the whole route, if this section has that price."""
        later = self.route.sections[self.step + 1 :]
        if later and not stays:
            price += later[0].saving
        return self.paid + price + sum([section.price for section in later])

    def tasks(self, divisible: bool) -> tuple[Task, ...]:
        """The free tasks, chained from the wished position as far as departures allow."""
        order, first = self.order, self.step
        ends = self.ends(self.wished_end)
        delivery = ends[-1]
        latest = wanted = ends
        if delivery < NEVER:
            latest = self._deadlines(max(delivery, min(order.due, delivery + FAR_ENOUGH)), ends)
            on_time = order.objective == "early" and delivery < order.due
            wanted = self._deadlines(delivery, ends) if on_time else latest
        tasks, ready = [], self.ready
        driving = sum([stretch.shortest for stretch in self._stretches[first:]])
        for n, end in enumerate(ends):
            if n and end == NEVER:
                break
            step = first + n
            tasks.append(
                Task(
                    self.load,
                    step,
                    self.route.sections[step].stops,
                    ready,
                    order.due - ready - self._hand_over(step) - driving,
                    latest[n],
                    wanted[n],
                    order.objective,
                    confirmable=not n,
                    divisible=divisible and not n,
                )
            )
            ready, driving = end, driving - self._stretches[step].shortest
        return tuple(tasks)

    def _deadlines(self, delivery: Moment, ends: list[Moment]) -> list[Moment]:
        """The last end of each free section that still makes that delivery."""
        deadlines = [delivery]
        for step in range(len(self._stretches) - 1, self.step, -1):
            last = self._stretches[step].leave_by(deadlines[-1]) - self._hand_over(step)
            deadlines.append(max(last, ends[step - self.step - 1]))
        return deadlines[::-1]

    def _hand_over(self, step: int) -> int:
        section = self.route.sections[step]
        return 0 if section.aboard_with else section.hand_over

    def _at_the_earliest(self) -> tuple[Moment, Moment]:
        start, stretch = self.ready + self._hand_over(self.step), self._stretches[self.step]
        end = stretch.arrival(start)
        return start, (end if end < NEVER else start + stretch.shortest)
