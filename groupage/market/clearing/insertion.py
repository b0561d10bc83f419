"""The cheapest itinerary for one shipment through a solution, by A* over places and times."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from heapq import heappop, heappush
from math import inf
from operator import attrgetter, itemgetter
from random import Random
from typing import Final, TypeAlias

from groupage.market.clearing.lanes import Lane, Option
from groupage.market.clearing.shipments import CLOSED, Shipment
from groupage.market.clearing.solution import Solution
from groupage.travel.paths import ShortestPaths

Step: TypeAlias = tuple[Option, bool, "Step | None"]
"""An itinerary, last leg first: the option, whether it stays aboard for it, and what led there."""

Exit: TypeAlias = tuple[float, float, int, Lane]
"""A lane by which a shipment might leave a place.

With it: the least price from there to the destination, the part of it that is still to come
after the lane, and the least time after the lane.
"""

FAR: Final = 2**29
"""Seconds; longer than any period."""


class Inserter:
    """Finds itineraries, and counts the work that this takes."""

    def __init__(self, solution: Solution, lanes: Collection[Lane]) -> None:
        self.solution = solution
        self.work = 0
        self.favoured: Collection[Lane] = ()
        """If any, the only lanes on which new trips count at a share of their price."""
        self.leaving: list[list[Lane]] = [[] for _ in solution.places]
        self.entering: list[list[Lane]] = [[] for _ in solution.places]
        for lane in lanes:
            self.leaving[lane.origin].append(lane)
            self.entering[lane.destination].append(lane)
        self._onward = [{lane.destination for lane in lanes} for lanes in self.leaving]
        size, forwards = len(solution.places), attrgetter("origin", "destination")
        self.prices_to = _Bounds(size, lanes, forwards, attrgetter("unit_price"))
        self.times_to = _Bounds(size, lanes, forwards, attrgetter("duration"))
        backwards = attrgetter("destination", "origin")
        self.times_from = _Bounds(size, lanes, backwards, attrgetter("duration"))
        self._exits: dict[tuple[Shipment, bool], dict[int, list[Exit]]] = defaultdict(dict)
        for one in solution.shipments:
            one.least = self.prices_to[one.destination][one.origin] * one.quantity

    def exits(self, shipment: Shipment, place: int, late: bool) -> list[Exit]:
        """The lanes from a place that could get it there in time, the most promising first."""
        if place in (known := self._exits[shipment, late]):
            return known[place]
        arrive_by = shipment.deadline if late else shipment.target
        goal, quantity = shipment.destination, shipment.quantity
        prices, times = self.prices_to[goal], self.times_to[goal]
        spare = arrive_by - shipment.ready - self.times_from[shipment.origin][place]
        exits: list[Exit] = []
        for lane in self.leaving[place]:
            to = lane.destination
            if lane.duration + times[to] > spare or to == shipment.origin:
                continue
            dead_end = to != goal and self._onward[to] == {place}
            if not dead_end and lane.admits(shipment):
                rest = prices[to] * quantity
                exits.append((lane.unit_price * quantity + rest, rest, int(times[to]), lane))
        exits.sort(key=itemgetter(0))
        self.work += len(self.leaving[place]) // 2
        known[place] = exits
        return exits

    def cheapest(self, shipment: Shipment, arrive_by: int, share: float = 1) -> Step | None:
        """The cheapest itinerary that arrives by then or, failing that, of those least late."""
        step = self.search(shipment, arrive_by, inf, share)
        if step is None and shipment.deadline > arrive_by:
            step = self.search(shipment, shipment.deadline, inf, share, hurry=True)
            if step is not None:
                step = self.search(shipment, shipment.as_good_as(step[0][1]), inf, share) or step
        return step

    def second_choice(self, shipment: Shipment, first: Step, rng: Random) -> Step:
        """The best itinerary without one of the timetabled trips of the first, if there is one."""
        scarce = [trip for (_, _, lane, trip), _ in legs_of(first) if trip and not lane.hired]
        if not scarce:
            return first
        trip = rng.choice(scarce)
        trip.products |= CLOSED
        second = self.cheapest(shipment, shipment.target)
        trip.products &= ~CLOSED
        return second or first

    def insert(self, shipment: Shipment, step: Step | None) -> bool:
        """Put it on that itinerary. After False, the solution is of no use until it is undone."""
        if step is None:
            return False
        rides = [(trip or lane.new_trip(), aboard) for (_, _, lane, trip), aboard in legs_of(step)]
        self.work += 8 * len(rides)
        return self.solution.insert(shipment, tuple(rides), step[0][1])

    def search(
        self, shipment: Shipment, arrive_by: int, bound: float, share: float, hurry: bool = False
    ) -> Step | None:
        """The cheapest itinerary below `bound` that is in time or, in a hurry, the quickest."""
        places, quantity, goal = self.solution.places, shipment.quantity, shipment.destination
        prices, times = self.prices_to[goal], self.times_to[goal]
        late, limit = arrive_by > shipment.target, shipment.hand_overs
        known = self._exits[shipment, late]
        # A dearer label is only of use if it reaches its place sooner. Under a limit on hand-overs,
        # that holds among labels with as many of them, so each count has its own table.
        reached, changes = [FAR] * len(places), 0
        tables = {0: reached}
        ridden: set[object] = set()
        heap: list[tuple[float, int, int, float, int, Step | None]]
        heap, count, work = [(0, shipment.ready, 0, 0.0, shipment.origin, None)], 0, 4
        found, favoured = None, self.favoured
        while heap:
            _, time, _, cost, place, step = heappop(heap)
            trip = step[0][3] if step else None
            may_leave = trip is None or trip.drop_off
            if place == goal and may_leave:
                found = step
                break
            if step:
                if limit is not None:
                    changes = sum(not aboard for _, aboard in legs_of(step)) - 1
                    reached = tables[changes]
                lane = step[0][2]
                if trip and trip.next and (trip, changes) not in ridden:
                    ridden.add((trip, changes))
                    work += 2
                    if option := lane.onward(shipment, trip, share):
                        price, arrive, lane, _ = option
                        to = lane.destination
                        price += cost + lane.unit_price * quantity
                        least = price + prices[to] * quantity
                        useful = arrive < reached[to] or lane.continues
                        if useful and least < bound and arrive + times[to] <= arrive_by:
                            count += 1
                            rank = arrive + times[to] if hurry else least
                            heappush(heap, (rank, arrive, count, price, to, (option, True, step)))
            if time >= reached[place] or not may_leave:
                continue
            reached[place] = time
            if step:
                stop = places[place]
                if not stop.transfer or changes == limit:
                    continue
                if limit is not None:
                    reached = tables.setdefault(changes + 1, [FAR] * len(places))
                seconds, transfer = shipment.connections[place]
                time = transfer.after(time) if transfer else time + seconds
                cost += stop.transfer_cost * quantity
            exits = known.get(place)
            if exits is None:
                exits = self.exits(shipment, place, late)
            for least, rest, remaining, lane in exits:
                least += cost
                if least >= bound:
                    break
                to, soonest = lane.destination, time + lane.duration
                if soonest + remaining > arrive_by or (
                    soonest >= reached[to] and not lane.continues
                ):
                    continue
                work += 1 + len(lane.trips) // 16 if lane.hired else 3
                counted = share if not favoured or lane in favoured else 1
                for option in lane.options(shipment, time, arrive_by - remaining, counted):
                    total, arrive = least + option[0], option[1]
                    if total < bound and arrive + remaining <= arrive_by:
                        count += 1
                        rank = arrive + remaining if hurry else total
                        label = (rank, arrive, count, total - rest, to, (option, False, step))
                        heappush(heap, label)
                        if to == goal and not hurry and (not option[3] or option[3].drop_off):
                            bound = total + 1e-9
        self.work += work + count
        return found


def legs_of(step: Step | None) -> list[tuple[Option, bool]]:
    """In the order travelled, each with whether the load stays aboard for it."""
    legs = []
    while step is not None:
        option, aboard, step = step
        legs.append((option, aboard))
    legs.reverse()
    return legs


class _Bounds(dict[int, list[float]]):
    """By place: the least sum of a measure from every other place to it. Filled when asked."""

    def __init__(
        self,
        size: int,
        lanes: Iterable[Lane],
        ends: Callable[[Lane], tuple[int, int]],
        measure: Callable[[Lane], float],
    ) -> None:
        super().__init__()
        least: dict[tuple[int, int], float] = {}
        for lane in lanes:
            least[ends(lane)] = min(measure(lane), least.get(ends(lane), inf))
        self._paths = ShortestPaths.from_links(size, least)

    def __missing__(self, place: int) -> list[float]:
        self[place] = self._paths.distances_to(place).tolist()
        return self[place]
