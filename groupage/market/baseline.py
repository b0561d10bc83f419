"""The environment's side: the cheapest way for each order to travel with no company.

An order chooses among the routes that it was offered in the auction and the journeys that it
has in the plan. It may arrive as late as it is due, or as the plan delivers it if that is later
or the order is to be `early`. Trucks are there for every order that wants one, but a timetabled
departure takes no more orders than it has room for.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from math import ceil, fsum, inf
from typing import Final, NamedTuple, TypeAlias

from groupage.market.directory import Market
from groupage.market.ledger import Ledger
from groupage.ontology.adverts import Line, Passage, Service
from groupage.ontology.cargo import NO_TERMS, TOLERANCE, Load
from groupage.ontology.messages.baseline import Charter, CharterUse
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order
from groupage.ontology.units import NEVER, Moment, Seconds
from groupage.schedule.forecast import Dwell
from groupage.schedule.passages import PassageTimes, passage_of
from groupage.schedule.stowage import accepts, largest_part, trucks_for

DEPOTS_ASKED: Final = 2
"""Their list prices include the empty runs, so the dearer ones stand next to no chance."""

Places: TypeAlias = tuple[str, ...]
Pin: TypeAlias = tuple[str, str] | None
"""The only carrier and vehicle that may carry an order."""


@dataclass(eq=False)
class PricedCharter:
    """A charter, with its price once that is known and the use that orders make of it."""

    line: Line
    charter: Charter
    times: list[PassageTimes]
    """For each leg."""
    unit_price: float
    price: float = inf
    trucks: int = 0
    quantities: list[float] = field(default_factory=list)
    departures: set[Moment] = field(default_factory=set)
    jobs: list[tuple[Moment, Seconds]] = field(default_factory=list)

    @property
    def use(self) -> CharterUse:
        departures, quantity = tuple(sorted(self.departures)), fsum(self.quantities)
        return CharterUse(self.charter, self.trucks, quantity, departures, tuple(self.jobs))


class _Stage(NamedTuple):
    """One order, or one part of it, on one ride."""

    ride: PricedCharter
    trucks: int
    quantity: float
    departures: Sequence[Moment]
    """On each leg."""
    hand_over_cost: float

    @property
    def cost(self) -> float:
        ride = self.ride
        return ride.price * self.trucks + ride.unit_price * self.quantity + self.hand_over_cost


class ShippedAlone:
    """Price each of `rides`, then `choose`, then have the carriers total the rides' uses."""

    def __init__(self, market: Market, ledger: Ledger) -> None:
        self._market, self._ledger = market, ledger
        self._sites = {place: site for place, site in market.sites.items() if not site.instant}
        self._rides: dict[tuple[int, Places, str], PricedCharter] = {}
        self._along: dict[tuple[Places, Pin], list[PricedCharter]] = {}
        self._floors: dict[tuple[Places, Pin], float] = {}
        self._times: dict[Passage, PassageTimes] = {}
        self._routes: dict[str, list[Places]] = {}
        self._planned: dict[str, list[_Stage]] = {}
        self._taken = defaultdict[tuple[str, str, Moment], float](float)
        lines = market.lines
        self._based = {n: lines[n].hold for n in market.coverage.roaming if lines[n].range}
        """The hold of each line that has rates and a depot."""
        self._holds = set(self._based.values())
        self._worth_asking = cache(self._cheapest_few)
        for id, journeys in sorted(ledger.journeys.items()):
            order, story = ledger.orders[id], ledger.record.stories.get(id)
            routes = [route.stops for route in story.routes] if story else []
            whole = order.origin, order.destination
            routes = [stops for stops in routes if (stops[0], stops[-1]) == whole]
            self._routes[id] = list(dict.fromkeys([whole, *routes]))
            self._planned[id] = [
                s for way in journeys.values() for s in self._as_planned(order, way)
            ]
            self._take_room(self._planned[id], 1)
            for stops in self._routes[id]:
                for first in range(len(stops) - 1):
                    for last in range(first + 2, len(stops) + 1):
                        self._add_rides(stops[first:last], order.vehicle)

    @property
    def rides(self) -> list[PricedCharter]:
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
            for stage in best:
                self._enter(order, stage)
                hand_overs.append(stage.hand_over_cost)
        return fsum(hand_overs)

    def _enter(self, order: Order, stage: _Stage) -> None:
        ride, stops = stage.ride, stage.ride.charter.stops
        ride.trucks += stage.trucks
        ride.quantities.append(stage.quantity)
        if ride.line.mode == "timetable":
            ride.departures.update(stage.departures)
        elif ride.line.mode != "hire":
            dwell = self._dwell(order, stage.quantity / stage.trucks)
            handling = dwell.loading_time(stops[0], stops[0] == order.origin)
            handling += dwell.unloading_time(stops[-1], stops[-1] == order.destination)
            ride.jobs += [(stage.departures[0], handling)] * stage.trucks

    def _take_room(self, stages: Sequence[_Stage], sign: int) -> None:
        for stage in stages:
            for moment in stage.departures if stage.ride.line.mode == "timetable" else ():
                self._taken[_departure(stage.ride.line, moment)] += sign * stage.quantity

    def _as_planned(self, order: Order, journey: Sequence[Booking]) -> Iterator[_Stage]:
        boardings = [n for n, booking in enumerate(journey) if not booking.aboard]
        for first, last in pairwise([*boardings, len(journey)]):
            booking, quantity = journey[first], journey[first].load.quantity
            hops = [hop for one in journey[first:last] for hop in one.hops]
            stops = (hops[0].origin, *(hop.destination for hop in hops))
            number = self._market.number_of[booking.carrier, booking.vehicle]
            ride, departures = self._ride(number, stops, order.vehicle), [h.depart for h in hops]
            hand_over = self._market.locations[stops[0]].transfer_cost * quantity if first else 0
            yield _Stage(
                ride, trucks_for(ride.line.hold, quantity), quantity, departures, hand_over
            )

    def _cheapest(
        self, order: Order, stops: Places, deadline: Moment, below: float
    ) -> tuple[float, list[_Stage]] | None:
        pin, end = order.vehicle, len(stops) - 1
        if self._floor(stops, pin) >= below:
            return None
        # For each stop, the ways there that no other beats on both cost and time.
        labels = defaultdict[int, list[tuple[float, Moment, list[_Stage]]]](list)
        labels[0].append((0, order.ready, []))
        for first in range(end):
            earliest = NEVER
            for cost, time, stages in sorted(labels[first], key=lambda label: label[:2]):
                limit = order.max_hand_overs
                if time >= earliest or (limit is not None and len(stages) > limit):
                    continue
                earliest = time
                for stage, arrival in self._stages(order, stops, first, time):
                    last, paid = first + len(stage.ride.times), cost + stage.cost
                    if arrival <= deadline and paid + self._floor(stops[last:], pin) < below:
                        labels[last].append((paid, arrival, [*stages, stage]))
        found = min(labels[end], key=lambda label: label[:2], default=None)
        return (found[0], found[2]) if found else None

    def _stages(
        self, order: Order, stops: Places, first: int, time: Moment
    ) -> Iterator[tuple[_Stage, Moment]]:
        """Each ride that the order can take from that stop, with its arrival or its delivery."""
        place, terms = self._market.locations[stops[first]], order.terms(order.quantity)
        if first and not place.transfer:
            return
        hand_over = place.transfer_cost * order.quantity if first else 0
        for last in range(first + 2, len(stops) + 1):
            delivers = last == len(stops)
            plain = terms.on_leg(not first, delivers) == NO_TERMS
            plain = plain and self._sites.keys().isdisjoint((place.id, stops[last - 1]))
            for ride in self._along[stops[first:last], order.vehicle]:
                trucks = _trucks(ride.line, order)
                if not trucks or not (plain or ride.line.working_day):
                    continue
                parts = 1 if ride.line.hold.pools else trucks
                dwell = self._dwell(order, order.quantity / parts)
                if first:
                    ready = dwell.reloaded(
                        place.id, dwell.unloaded(place.id, time), place.transfer_time
                    )
                else:
                    ready = dwell.collected(place.id, time)
                arrival, departures = self._arrival(ride, ready, order.quantity)
                stage = _Stage(ride, trucks, order.quantity, departures, hand_over)
                yield stage, dwell.delivered(stops[-1], arrival) if delivers else arrival

    def _dwell(self, order: Order, quantity: float) -> Dwell:
        return Dwell(self._sites, quantity, order.terms(quantity))

    def _arrival(
        self, ride: PricedCharter, time: Moment, quantity: float
    ) -> tuple[Moment, list[Moment]]:
        line, departures = ride.line, []
        room = line.hold.capacity * len(line.vehicles) - quantity + TOLERANCE
        for times in ride.times:
            trip = times.first_with_room(
                time, lambda t: self._taken.get(_departure(line, t), 0) <= room
            )
            if trip is None:
                return NEVER, []
            departures.append(trip.start)
            time = trip.end
        return time, departures

    def _floor(self, stops: Places, pin: Pin) -> float:
        """No order travels along these stops for less."""
        if len(stops) < 2:
            return 0
        if (stops, pin) not in self._floors:
            self._floors[stops, pin] = min(
                (
                    ride.price + self._floor(stops[last - 1 :], pin)
                    for last in range(2, len(stops) + 1)
                    for ride in self._along[stops[:last], pin]
                ),
                default=inf,
            )
        return self._floors[stops, pin]

    def _add_rides(self, stops: Places, pin: Pin) -> None:
        if (stops, pin) not in self._along:
            market = self._market
            serving = map(market.coverage.serving if pin else self._worth_asking, stops, stops[1:])
            self._along[stops, pin] = [
                self._ride(number, stops, pin)
                for number in sorted(set.intersection(*map(set, serving)))
                if (pin is None or market.lines[number].has(*pin))
                and (len(stops) == 2 or _stays_aboard(self._services(number, stops)))
            ]

    def _cheapest_few(self, origin: str, destination: str) -> set[int]:
        """Of the lines with rates and a depot, only the cheapest few for each kind of hold."""
        coverage, based = self._market.coverage, self._based
        numbers = set(coverage.serving(origin, destination)).difference(based)
        wanted = dict.fromkeys(self._holds, DEPOTS_ASKED)
        for fare in coverage.fares(origin, destination):
            if fare.line in based and (hold := based[fare.line]) in wanted:
                numbers.add(fare.line)
                wanted[hold] -= 1
                if not wanted[hold]:
                    del wanted[hold]
            if not wanted:
                break
        return numbers

    def _services(self, number: int, stops: Places) -> list[Service]:
        service = self._market.coverage.service
        return [one for leg in pairwise(stops) if (one := service(number, *leg))]

    def _ride(self, number: int, stops: Places, pin: Pin) -> PricedCharter:
        key = number, stops, pin[1] if pin else ""
        if key not in self._rides:
            line, services = self._market.lines[number], self._services(number, stops)
            charter = Charter((pin[1],) if pin else line.vehicles, stops)
            if line.working_day and len(charter.vehicles) > 1:
                charter = Charter(line.vehicles[:1], stops, whole_line=True)
            times = [self._times_of(passage_of(line, service)) for service in services]
            self._rides[key] = PricedCharter(
                line, charter, times, fsum(s.unit_price for s in services)
            )
        return self._rides[key]

    def _times_of(self, passage: Passage) -> PassageTimes:
        if passage not in self._times:
            self._times[passage] = PassageTimes(passage, self._market.settings.timezone)
        return self._times[passage]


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
