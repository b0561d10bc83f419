"""Bundles for the combinatorial auction: whole itineraries over trips at their present times."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from groupage.market.clearing.insertion import Inserter, legs_of
from groupage.market.clearing.lanes import (
    TOKEN_PRICE,
    HireLane,
    Lane,
    Option,
    TimetableLane,
    Trip,
)
from groupage.market.clearing.shipments import Shipment
from groupage.market.clearing.solution import Solution
from groupage.ontology.cargo import Hold


@dataclass(frozen=True)
class Bundle:
    shipment: Shipment
    legs: tuple[tuple[Trip | HireLane, bool], ...]
    """A trip to join or a lane on which to hire trucks, and whether the load stays aboard."""
    arrival: int

    def price(self, solution: Solution) -> float:
        """Without the trucks of the hired trips that it joins, which are cleared separately."""
        quantity, price = self.shipment.quantity, 0.0
        for index, (leg, aboard) in enumerate(self.legs):
            lane = leg.lane if isinstance(leg, Trip) else leg
            price += lane.unit_price * quantity
            if index and not aboard:
                price += solution.places[lane.origin].transfer_cost * quantity
            if isinstance(leg, HireLane):
                price += leg.price * leg.trucks(quantity)
            elif isinstance(lane, TimetableLane):
                price += max(0.0, leg.fixed_cost - lane.timetable.paid)
        return price


def present_bundle(shipment: Shipment) -> Bundle:
    legs = tuple((_leg(trip), aboard) for trip, aboard in shipment.rides)
    last, _ = shipment.rides[-1]
    return Bundle(shipment, legs, last.arrival)


def _leg(trip: Trip) -> Trip | HireLane:
    """Room on a hired trip is only worth bidding for if trucks have a price."""
    lane = trip.lane
    return lane if isinstance(lane, HireLane) and lane.price <= TOKEN_PRICE else trip


class Bidding:
    """Finds each load's best bundle when room has a price but no limit."""

    def __init__(self, solution: Solution) -> None:
        self.room_prices: dict[Trip, tuple[float, float, float]] = {}
        """For a unit, a kilogram and a cubic metre."""
        self.sold_out = False
        self._lanes: dict[Lane, _PricedLane] = {
            lane: _PricedLane(lane, self) for lane in solution.lanes
        }
        self.inserter = Inserter(solution, self._lanes.values())

    def best(self, shipment: Shipment, below: float = inf) -> Bundle | None:
        step = self.inserter.search(shipment, shipment.arrive_by, below, 1)
        if step is None:
            return None
        legs: list[tuple[Trip | HireLane, bool]] = []
        for (_, _, lane, trip), aboard in legs_of(step):
            assert isinstance(lane, _PricedLane)
            if trip:
                legs.append((trip, aboard))
            elif isinstance(lane.offered, HireLane):
                legs.append((lane.offered, False))
        return Bundle(shipment, tuple(legs), step[0][1])

    def fallbacks(self, shipment: Shipment, count: int) -> Iterator[Bundle]:
        """Its best bundle, its best without the dearest room in that, and so on to none."""
        prices, lost = self.room_prices, {}
        for _ in range(count):
            if (bundle := self.best(shipment)) is None:
                break
            yield bundle
            trips = [leg for leg, _ in bundle.legs if isinstance(leg, Trip) and leg in prices]
            dearest = max(trips, key=prices.__getitem__, default=None)
            if dearest is None or not any(prices[dearest]):
                break
            lost[dearest], prices[dearest] = prices[dearest], (inf, 0, 0)
        prices.update(lost)
        self.sold_out = True
        bundle = self.best(shipment)
        self.sold_out = False
        if bundle:
            yield bundle

    def option(self, shipment: Shipment, trip: Trip) -> Option:
        unit, weight, volume = self.room_prices.get(trip, (0, 0, 0))
        price = unit * shipment.quantity + weight * shipment.weight + volume * shipment.volume
        if isinstance(lane := trip.lane, TimetableLane) and trip.fixed_cost > lane.timetable.paid:
            price += trip.fixed_cost - lane.timetable.paid
        return price, trip.arrival, self._lanes[lane], trip


class _PricedLane(Lane):
    def __init__(self, offered: Lane, bidding: Bidding) -> None:
        super().__init__(offered.carrier, offered.vehicle, Hold(0), 0, 0)
        vars(self).update(vars(offered))
        self.offered = offered
        self.bidding = bidding
        self.hired = offered.hired
        self.trips = [trip for trip in offered.trips if _leg(trip) is trip]

    def options(self, shipment: Shipment, ready: int, arrive_by: int, share: float) -> list[Option]:
        leave_by = arrive_by - self.duration
        if self.max_wait is not None:
            leave_by = min(leave_by, ready + self.max_wait)
        found = [
            self.bidding.option(shipment, trip)
            for trip in (() if self.bidding.sold_out else self.trips)
            if ready <= trip.earliest <= leave_by
            and trip.pickup
            and not trip.products & shipment.clashes
        ]
        if isinstance(self.offered, HireLane):
            arrive = max(ready, self.opens) + self.duration
            if arrive <= self.closes:
                price = self.price * self.offered.trucks(shipment.quantity)
                found.append((price, arrive, self, None))
        return found

    def onward(self, shipment: Shipment, trip: Trip, share: float) -> Option | None:
        after = trip.next
        if after and after.lane.admits(shipment) and not after.products & shipment.clashes:
            return self.bidding.option(shipment, after)
        return None

    def board(self, trip: Trip, quantity: float) -> float:
        return self.offered.board(trip, quantity)

    def alight(self, trip: Trip, quantity: float) -> float:
        return self.offered.alight(trip, quantity)
