"""An own vehicle in the draft: a chain of loaded trips, with empty running priced between them."""

from bisect import bisect_left
from collections import defaultdict
from math import inf
from typing import TYPE_CHECKING, Final

from groupage.market.clearing.lanes import LATEST, VEHICLE, Lane, Option, Trip
from groupage.ontology.offers import StintOffer

if TYPE_CHECKING:
    from groupage.market.clearing.riders import Rider

NO_WAY: Final = 2**42, inf
"""The duration and price of an approach that does not exist."""


class Stint:
    def __init__(self, offer: StintOffer) -> None:
        self.approaches = [
            [NO_WAY if way is None else (way.duration, way.price) for way in row]
            for row in offer.approaches
        ]
        self.leaving: dict[int, list[StintLane]] = defaultdict(list)
        self.trips: list[Trip] = []
        """In order, between two trips of no length that stand for the stint's ends."""

    def bound(self, lane: Lane) -> None:
        """Begin and end it when the lane opens and closes."""
        self.trips = [Trip(lane, time, time, 0) for time in (lane.opens, lane.closes)]
        for trip in self.trips:
            trip.start = trip.finish = len(self.approaches) - 1
        self._tie(*self.trips)

    def insert(self, trip: Trip) -> None:
        assert trip.next is not None
        after, index = trip.next, self.trips.index(trip.next)
        self._tie(self.trips[index - 1], trip)
        self._tie(trip, after)
        self.trips.insert(index, trip)

    def remove(self, trip: Trip) -> None:
        index = self.trips.index(trip)
        del self.trips[index]
        self._tie(self.trips[index - 1], self.trips[index])

    def detour(self, trip: Trip) -> float:
        """The price of the empty running that the trip adds between its neighbours."""
        before, after = trip.follows[VEHICLE][0], trip.next
        assert isinstance(before, Trip) and after is not None
        ways = self.approaches
        return (
            ways[before.finish][trip.start][1]
            + ways[trip.finish][after.start][1]
            - ways[before.finish][after.start][1]
        )

    def _tie(self, before: Trip, after: Trip) -> None:
        lag = before.duration + self.approaches[before.finish][after.start][0]
        before.next = after
        before.precedes[VEHICLE] = after, lag
        after.follows[VEHICLE] = before, lag


class StintLane(Lane):
    stint: Stint
    slot: int
    start: int
    finish: int

    def new_trip(self, before: Trip | None) -> Trip:
        trip = super().new_trip(before)
        trip.start, trip.finish = self.start, self.finish
        return trip

    def options(self, rider: "Rider", ready: int, arrive_by: int, share: float) -> list[Option]:
        found: list[Option] = []
        trips, ways, duration = self.stint.trips, self.stint.approaches, self.duration
        away, leave_by, best = ways[self.finish], arrive_by - duration, inf
        for index in range(max(1, bisect_left(trips, ready, key=LATEST)), len(trips)):
            before, after = trips[index - 1], trips[index]
            here = ways[before.finish]
            depart = before.earliest + before.duration
            if depart > leave_by:
                break
            depart = max(ready, depart + here[self.start][0])
            arrive = depart + duration
            if depart <= leave_by and arrive + away[after.start][0] <= after.latest:
                price = self.price + here[self.start][1] + away[after.start][1]
                price -= here[after.start][1]
                if price < best and not before.through:
                    best = price
                    found.append((price * share, arrive, self, None, after))
            if after.lane is self and after.next and after.takes(rider):
                depart = max(ready, after.earliest)
                if depart <= leave_by and not after.keeps_waiting(depart, ready):
                    found.append((0.0, depart + duration, self, after, None))
                    best = 0.0
        return found

    def onward(self, rider: "Rider", option: Option, share: float) -> list[Option]:
        _, ready, _, trip, after = option
        after = trip.next if trip else after
        assert after is not None
        found: list[Option] = []
        if after.next and after.start == self.finish and after.takes(rider):
            depart = max(ready, after.earliest)
            if depart <= after.latest and after.lane.admits(rider.load):
                found.append((0.0, depart + after.duration, after.lane, after, None))
        if trip and trip.through:
            return found
        ways = self.stint.approaches
        for lane in self.stint.leaving[self.finish]:
            arrive = ready + lane.duration
            lag, price = ways[lane.finish][after.start]
            if arrive + lag <= after.latest:
                price += lane.price - ways[self.finish][after.start][1]
                found.append((price * share, arrive, lane, None, after))
        return found

    def board(self, trip: Trip, quantity: float) -> float:
        if trip.running:
            return 0.0
        trip.running = True
        self.stint.insert(trip)
        self.trips.append(trip)
        return self.price + self.stint.detour(trip)

    def alight(self, trip: Trip, quantity: float) -> float:
        if trip.riders or trip.taken:
            return 0.0
        saving = self.price + self.stint.detour(trip)
        trip.running = False
        self.stint.remove(trip)
        self.trips.remove(trip)
        return saving
