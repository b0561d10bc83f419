"""The cheapest way for one load through the draft, by A* over places and times."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from heapq import heappop, heappush
from math import inf
from operator import itemgetter
from typing import Final, TypeAlias

from groupage.market.clearing.draft import Draft
from groupage.market.clearing.lanes import Lane, Option
from groupage.market.clearing.riders import Ride, Rider

Step: TypeAlias = tuple[Option, bool, "Step | None"]
"""An itinerary, last leg first: the option, whether it stays aboard for it, and what led there."""

Way: TypeAlias = tuple[float, float, int, Lane]
"""A lane that a load might take next.

With it: the least price from there to the destination, the part of it that is still to come
after the lane, and the least time after the lane.
"""

FAR: Final = 2**29
"""Seconds; longer than any period."""


class Guide:
    """Finds itineraries, and counts the work that this takes."""

    def __init__(self, draft: Draft, lanes: Iterable[Lane]) -> None:
        self.draft = draft
        self.work = 0
        self.favoured: Collection[Lane] = ()
        """If any, the only lanes on which new trips count at a share of their price."""
        self.leaving: list[list[Lane]] = [[] for _ in draft.places]
        self.entering: list[list[Lane]] = [[] for _ in draft.places]
        for lane in lanes:
            self.leaving[lane.origin].append(lane)
            self.entering[lane.destination].append(lane)
        self._onward = [{lane.destination for lane in lanes} for lanes in self.leaving]
        self._to: dict[int, tuple[list[float], list[float]]] = {}
        self._from: dict[int, list[float]] = {}
        self._ways: dict[tuple[Rider, bool], dict[int, list[Way]]] = defaultdict(dict)
        for rider in draft.riders:
            rider.least = self.to(rider.destination)[0][rider.origin] * rider.quantity

    def to(self, place: int) -> tuple[list[float], list[float]]:
        """The least price of a unit, and the least time, from every place to this one."""
        if place not in self._to:
            self._to[place] = (
                _distances(place, self.entering, lambda lane: (lane.origin, lane.unit_price)),
                _distances(place, self.entering, lambda lane: (lane.origin, lane.duration)),
            )
        return self._to[place]

    def since(self, place: int) -> list[float]:
        """The least time from this place to every other."""
        if place not in self._from:
            self._from[place] = _distances(
                place, self.leaving, lambda lane: (lane.destination, lane.duration)
            )
        return self._from[place]

    def ways(self, rider: Rider, place: int, late: bool) -> list[Way]:
        """The lanes from a place that could get the load there in time, most promising first."""
        if place in (known := self._ways[rider, late]):
            return known[place]
        arrive_by = rider.deadline if late else rider.target
        prices, times = self.to(rider.destination)
        spare = arrive_by - rider.ready - self.since(rider.origin)[place]
        ways: list[Way] = []
        for lane in self.leaving[place]:
            to = lane.destination
            if lane.duration + times[to] > spare or to == rider.origin:
                continue
            dead_end = to != rider.destination and self._onward[to] == {place}
            if not dead_end and lane.admits(rider.load):
                rest = prices[to] * rider.quantity
                ways.append((lane.unit_price * rider.quantity + rest, rest, int(times[to]), lane))
        ways.sort(key=itemgetter(0))
        self.work += len(self.leaving[place]) // 2
        known[place] = ways
        return ways

    def seat(self, rider: Rider, bound: float = inf, share: float = 1, late: bool = False) -> bool:
        """Put the load on its cheapest itinerary below `bound`; if need be and allowed, late.

        After False the draft may be of no use until it is undone.
        """
        step = self.search(rider, rider.target, bound, share)
        if step is None and late and rider.deadline > rider.target:
            step = self.search(rider, rider.deadline, inf, share, hurry=True)
            if step is not None:
                step = self.search(rider, step[0][1], inf, share) or step
        if step is None:
            return False
        arrival = step[0][1]
        rides: list[Ride] = []
        while step is not None:
            (_, _, lane, trip, before), aboard, step = step
            rides.append((trip or lane.new_trip(before), aboard))
        self.work += 8 * len(rides)
        return self.draft.seat(rider, tuple(reversed(rides)), arrival)

    def search(
        self, rider: Rider, arrive_by: int, bound: float, share: float, hurry: bool = False
    ) -> Step | None:
        """The cheapest itinerary below `bound` that is in time or, in a hurry, the quickest."""
        places, quantity, goal = self.draft.places, rider.quantity, rider.destination
        prices, times = self.to(goal)
        known = self._ways[rider, arrive_by > rider.target]
        reached = [FAR] * len(places)
        ridden: dict[object, int] = {}
        heap: list[tuple[float, int, int, float, int, Step | None]]
        heap, count, work = [(0, rider.ready, 0, 0.0, rider.origin, None)], 0, 4
        found, favoured = None, self.favoured
        while heap:
            _, time, _, cost, place, step = heappop(heap)
            if place == goal:
                found = step
                break
            if step and (last := step[0])[2].continues and time < ridden.get(last[2:], FAR):
                ridden[last[2:]] = time
                work += 2
                for option in last[2].onward(rider, last, share):
                    price, arrive, lane, _, _ = option
                    to = lane.destination
                    if arrive >= reached[to] and places[to].transfer:
                        continue
                    price += cost + lane.unit_price * quantity
                    least = price + prices[to] * quantity
                    if least < bound and arrive + times[to] <= arrive_by:
                        count += 1
                        rank = arrive + times[to] if hurry else least
                        heappush(heap, (rank, arrive, count, price, to, (option, True, step)))
            if time >= reached[place]:
                continue
            reached[place] = time
            if step:
                stop = places[place]
                if not stop.transfer:
                    continue
                time += stop.transfer_time
                cost += stop.transfer_cost * quantity
            ways = known.get(place)
            if ways is None:
                ways = self.ways(rider, place, arrive_by > rider.target)
            for least, rest, remaining, lane in ways:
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
                for option in lane.options(rider, time, arrive_by - remaining, counted):
                    total, arrive = least + option[0], option[1]
                    if total < bound and arrive + remaining <= arrive_by:
                        count += 1
                        rank = arrive + remaining if hurry else total
                        label = (rank, arrive, count, total - rest, to, (option, False, step))
                        heappush(heap, label)
                        if to == goal and not hurry:
                            bound = total + 1e-9
        self.work += work + count
        return found


def _distances(
    source: int, lanes: list[list[Lane]], across: Callable[[Lane], tuple[int, float]]
) -> list[float]:
    best = [inf] * len(lanes)
    best[source] = 0
    heap: list[tuple[float, int]] = [(0, source)]
    while heap:
        distance, place = heappop(heap)
        if distance > best[place]:
            continue
        for lane in lanes[place]:
            other, length = across(lane)
            if distance + length < best[other]:
                best[other] = distance + length
                heappush(heap, (distance + length, other))
    return best
