"""The environment's side: the cheapest way for each order to travel with no company.

An order chooses among the routes that it was offered in the auction and the journeys that it
has in the plan. It may arrive as late as it is due, or as the plan delivers it if that is later
or the order is to be `early`. Trucks are there for every order that wants one, but a timetabled
departure takes no more orders than it has room for.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import ceil, fsum, inf
from typing import NamedTuple, TypeAlias

from groupage.market.directory import Market
from groupage.market.ledger import Ledger
from groupage.ontology.adverts import Line, Service
from groupage.ontology.cargo import TOLERANCE, Load
from groupage.ontology.messages.baseline import Charter, CharterUse
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order
from groupage.ontology.units import NEVER, Moment
from groupage.schedule.departures import Departures
from groupage.schedule.stowage import accepts, largest_part, trucks_for

Stops: TypeAlias = tuple[str, ...]


@dataclass(eq=False)
class Ride:
    """A charter, with its price once that is known and the use that orders make of it."""

    line: Line
    stops: Stops
    services: list[Service]
    unit_price: float
    price: float = inf
    trucks: int = 0
    quantities: list[float] = field(default_factory=list)
    departures: set[Moment] = field(default_factory=set)

    @property
    def charter(self) -> Charter:
        return Charter(self.line.vehicles, self.stops)

    @property
    def use(self) -> CharterUse:
        departures = tuple(sorted(self.departures))
        return CharterUse(self.charter, self.trucks, fsum(self.quantities), departures)


class _Stage(NamedTuple):
    ride: Ride
    trucks: int
    quantity: float
    departures: Sequence[Moment]
    hand_over_cost: float

    @property
    def cost(self) -> float:
        ride = self.ride
        return ride.price * self.trucks + ride.unit_price * self.quantity + self.hand_over_cost


class ShippedAlone:
    """Price each of `rides`, then `choose`, then have the carriers total the rides' uses."""

    def __init__(self, market: Market, ledger: Ledger) -> None:
        self._market, self._ledger = market, ledger
        lines = market.lines
        self._line_of = {(x.carrier, v): n for n, x in enumerate(lines) for v in x.vehicles}
        self._rides: dict[tuple[int, Stops], Ride] = {}
        self._along: dict[Stops, list[Ride]] = {}
        self._floors: dict[Stops, float] = {}
        self._timetables: dict[Service, Departures] = {}
        self._routes: dict[str, list[Stops]] = {}
        self._planned: dict[str, list[_Stage]] = {}
        self._taken = defaultdict[tuple[str, str, Moment], float](float)
        for order, journeys in sorted(ledger.journeys.items()):
            story = ledger.record.stories.get(order)
            routes = [route.stops for route in story.routes] if story else []
            whole = ledger.orders[order].origin, ledger.orders[order].destination
            routes = [stops for stops in routes if (stops[0], stops[-1]) == whole]
            self._routes[order] = list(dict.fromkeys([whole, *routes]))
            self._planned[order] = [s for one in journeys.values() for s in self._as_planned(one)]
            self._take_room(self._planned[order], 1)
        for stops in dict.fromkeys(stops for routes in self._routes.values() for stops in routes):
            for first in range(len(stops) - 1):
                for last in range(first + 2, len(stops) + 1):
                    self._add_rides(stops[first:last])

    @property
    def rides(self) -> list[Ride]:
        return [ride for _, ride in sorted(self._rides.items(), key=lambda item: item[0])]

    def choose(self) -> float:
        """Enters each order's choice in its rides, and returns the cost of all hand-overs."""
        hand_overs = []
        for id, best in self._planned.items():
            self._take_room(best, -1)
            order, delivered = self._ledger.orders[id], self._ledger.delivered(id) or 0
            deadline = delivered if order.objective == "early" else max(order.due, delivered)
            lowest = sum(stage.cost for stage in best)
            for stops in self._routes[id]:
                if found := self._cheapest(order, stops, deadline, lowest - TOLERANCE):
                    lowest, best = found
            self._take_room(best, 1)
            for ride, trucks, quantity, departures, hand_over_cost in best:
                ride.trucks += trucks
                ride.quantities.append(quantity)
                ride.departures.update(departures)
                hand_overs.append(hand_over_cost)
        return fsum(hand_overs)

    def _take_room(self, stages: Sequence[_Stage], sign: int) -> None:
        for stage in stages:
            for moment in stage.departures:
                self._taken[_departure(stage.ride.line, moment)] += sign * stage.quantity

    def _as_planned(self, journey: Sequence[Booking]) -> list[_Stage]:
        stages = []
        boardings = [n for n, booking in enumerate(journey) if not booking.aboard]
        for first, last in pairwise([*boardings, len(journey)]):
            booking, quantity = journey[first], journey[first].load.quantity
            hops = [hop for one in journey[first:last] for hop in one.hops]
            stops = (hops[0].origin, *(hop.destination for hop in hops))
            ride = self._ride(self._line_of[booking.carrier, booking.vehicle], stops)
            timed = [hop.depart for hop in hops] if ride.line.mode == "timetable" else ()
            handling = self._market.locations[stops[0]].transfer_cost * quantity if first else 0
            stages.append(
                _Stage(ride, trucks_for(ride.line.hold, quantity), quantity, timed, handling)
            )
        return stages

    def _cheapest(
        self, order: Order, stops: Stops, deadline: Moment, below: float
    ) -> tuple[float, list[_Stage]] | None:
        if self._floor(stops) >= below:
            return None
        # For each stop, the ways there that no other beats on both cost and time.
        labels = defaultdict[int, list[tuple[float, Moment, list[_Stage]]]](list)
        labels[0].append((0, order.ready, []))
        for first in range(len(stops) - 1):
            earliest = NEVER
            for cost, time, stages in sorted(labels[first], key=lambda label: label[:2]):
                if time >= earliest:
                    continue
                earliest = time
                for stage, arrival in self._stages(order, stops, first, time):
                    last = first + len(stage.ride.stops) - 1
                    if (
                        arrival <= deadline
                        and cost + stage.cost + self._floor(stops[last:]) < below
                    ):
                        labels[last].append((cost + stage.cost, arrival, [*stages, stage]))
        found = min(labels[len(stops) - 1], key=lambda label: label[:2], default=None)
        return (found[0], found[2]) if found else None

    def _stages(
        self, order: Order, stops: Stops, first: int, time: Moment
    ) -> Iterator[tuple[_Stage, Moment]]:
        """Each ride that the order can take from that stop, with its arrival."""
        place, handling = self._market.locations[stops[first]], 0.0
        if first:
            if not place.transfer:
                return
            time, handling = time + place.transfer_time, place.transfer_cost * order.quantity
        for last in range(first + 2, len(stops) + 1):
            for ride in self._along[stops[first:last]]:
                if trucks := _trucks(ride.line, order):
                    arrival, departures = self._arrival(ride, time, order.quantity)
                    yield _Stage(ride, trucks, order.quantity, departures, handling), arrival

    def _arrival(self, ride: Ride, ready: Moment, quantity: float) -> tuple[Moment, list[Moment]]:
        line, departures = ride.line, []
        time = max(ready, line.opens)
        for service in ride.services:
            if not service.runs:
                time += service.seconds
                continue
            timetable = self._timetable(service)
            slot, room = timetable.first_from(time), line.hold.capacity * len(line.vehicles)
            while (hop := timetable.at(slot)) and (
                self._taken.get(_departure(line, hop.depart), 0) + quantity > room + TOLERANCE
            ):
                slot += 1
            if not hop:
                return NEVER, []
            departures.append(hop.depart)
            time = hop.arrive
        return time if time <= line.closes else NEVER, departures

    def _timetable(self, service: Service) -> Departures:
        if service not in self._timetables:
            settings = self._market.settings
            self._timetables[service] = Departures(
                service.runs, lambda _: service.seconds, settings.timezone, settings.start
            )
        return self._timetables[service]

    def _floor(self, stops: Stops) -> float:
        """No order travels along these stops for less."""
        if len(stops) < 2:
            return 0
        if stops not in self._floors:
            self._floors[stops] = min(
                (
                    ride.price + self._floor(stops[last - 1 :])
                    for last in range(2, len(stops) + 1)
                    for ride in self._along[stops[:last]]
                ),
                default=inf,
            )
        return self._floors[stops]

    def _add_rides(self, stops: Stops) -> None:
        if stops not in self._along:
            serving = map(self._market.coverage.serving, stops, stops[1:])
            numbers = sorted(set.intersection(*map(set, serving)))
            self._along[stops] = [
                self._ride(n, stops) for n in numbers if _stays_aboard(self._services(n, stops))
            ]

    def _services(self, line: int, stops: Stops) -> list[Service]:
        service = self._market.coverage.service
        return [one for leg in pairwise(stops) if (one := service(line, *leg))]

    def _ride(self, line: int, stops: Stops) -> Ride:
        if (line, stops) not in self._rides:
            services = self._services(line, stops)
            unit_price = fsum(service.unit_price for service in services)
            self._rides[line, stops] = Ride(self._market.lines[line], stops, services, unit_price)
        return self._rides[line, stops]


def _departure(line: Line, moment: Moment) -> tuple[str, str, Moment]:
    return line.carrier, line.vehicles[0], moment


def _stays_aboard(services: Sequence[Service]) -> bool:
    return all(b.after is None or a.origin in b.after for a, b in pairwise(services))


def _trucks(line: Line, order: Order) -> int:
    """How many the whole order needs; 0 if the line cannot take it."""
    hold = line.hold
    if not accepts(hold, order.product):
        return 0
    if hold.pools:
        return trucks_for(hold, order.quantity)
    room = largest_part(hold, Load(order.id, order.quantity, order.weight_kg, order.volume_m3))
    count = max(1, ceil((order.quantity - TOLERANCE) / room)) if room > 0 else 0
    return count if count == 1 or (order.split != "no" and line.mode != "timetable") else 0
