"""Turns a round's offers and the planned journeys into a solution that the search can edit."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Final

import numpy as np
from numpy.typing import NDArray

from groupage.market.clearing import arrays
from groupage.market.clearing.arrays import NOW, ClearingState, Solution
from groupage.market.clearing.itineraries import adopt
from groupage.market.clearing.lanes import Lanes
from groupage.market.clearing.network import bound_records, place_records
from groupage.market.clearing.orders import OpenOrder
from groupage.market.clearing.shipments import (
    Products,
    admission,
    order_records,
    shipment_records,
    shipments_of,
)
from groupage.market.clearing.tables import table
from groupage.market.directory import Market
from groupage.ontology.offers import Offers
from groupage.ontology.units import NEVER, Moment
from groupage.schedule.forward_pass import Rows
from groupage.schedule.temporal_network import NONE

SMALL: Final = 24
"""Among more shipments than this, those that only travel at the same time seldom gain together."""

LONGEST_WALK: Final = 6
SPARE_RIDES: Final = 20_000


class Inconsistent(Exception):
    """The offers leave out, or rule out, trips that are already booked."""


class OfferBook:
    """The arrays, with what their indices stand for. There is at least one order."""

    def __init__(
        self,
        orders: Sequence[OpenOrder],
        offers: Iterable[Offers],
        market: Market,
        period: tuple[Moment, Moment],
    ) -> None:
        self.market, self.lanes = market, Lanes(offers)
        if not self.lanes.all:
            raise Inconsistent("nothing is offered")
        self.orders = sorted(orders, key=lambda one: one.order.ready)
        self.shipments = shipments_of(self.orders, market.sites)
        self.solution = self._empty_solution(period)
        self.search = self._search()
        self.offered = self.solution.trips[: len(self.lanes.trip_of)].copy()
        """The offered trips, with only the loads that are not in play."""
        self._insert_as_planned()

    @property
    def cost(self) -> float:
        """What the shipments add to the price of the trips, with their hand-overs."""
        return float(self.solution.state["cost"][0])

    @property
    def service(self) -> list[int]:
        """The unserved orders of each priority, the tardiness and the delay. Less is better."""
        return [int(one) for one in self.solution.service[NOW]]

    def served(self) -> NDArray[np.bool_]:
        """By shipment."""
        return np.asarray(self.solution.shipments["itinerary"] != NONE)

    def itineraries(self, first: int = 0, end: int | None = None) -> list[tuple[int, ...]]:
        """The trips of each shipment, or of those in that range."""
        rides = self.solution.rides
        trip_of, after = rides["trip"].item, rides["after"].item

        def trips(ride: int) -> Iterator[int]:
            while ride != NONE:
                yield trip_of(ride)
                ride = after(ride)

        return [tuple(trips(n)) for n in self.solution.shipments["itinerary"][first:end].tolist()]

    def legs(self, itineraries: Iterable[tuple[int, Sequence[int]]]) -> Rows:
        """For shipments that are given with their trips, at those trips' present times."""
        pairs = [(shipment, trip) for shipment, trips in itineraries for trip in trips]
        legs, trips = np.zeros(len(pairs), arrays.LEG), self.solution.trips
        legs["shipment"], legs["trip"] = np.array(pairs, np.int64).reshape(-1, 2).T
        on = legs["trip"]
        legs["lane"] = trips["lane"][on]
        legs["arrival"] = trips["earliest"][on] + trips["duration"][on]
        same = legs["shipment"][1:] == legs["shipment"][:-1]
        legs["aboard"][1:] = same & (trips["onward"][on[:-1]] == on[1:])
        return legs

    def _empty_solution(self, period: tuple[Moment, Moment]) -> Solution:
        settings, count = self.market.settings, len(self.shipments)
        ends = [(lane.origin, lane.destination) for lane in self.lanes.all]
        ends += [(one.ends.origin, one.ends.destination) for one in self.shipments]
        names = sorted({place for both in ends for place in both})
        place_of = {name: number for number, name in enumerate(names)}
        products = Products(settings.keep_apart)
        planned = sum(len(b.hops) for one in self.shipments for b in one.piece.bookings)
        # Enough for the present solution and the best, even if their itineraries grow long.
        stock = 3 * planned + 4 * count + min(SPARE_RIDES, 6 * count * len(names))
        lanes, trips = self.lanes.arrays(place_of, products.mask, stock)
        sites = [self.market.sites[name] for name in names]
        places, periods = place_records(sites, lanes, settings.timezone, period)
        rides, orders = np.zeros(stock, arrays.RIDE), order_records(self.orders)
        rides["after"] = np.arange(stock) + 1
        unserved = np.bincount(orders["level"])
        state = {
            "noted": NONE,
            "pending": NONE,
            "spare_rides": stock,
            "spare_trip": len(trips) - stock,
            "limits_waiting": (lanes["max_wait"] < NEVER).any(),
        }
        return Solution(
            places,
            periods,
            lanes,
            trips,
            rides,
            shipment_records(self.shipments, place_of, products, period),
            orders,
            paid=np.zeros(len(self.lanes.offers)),
            service=np.array([[*unserved, 0, 0]] * 3, np.int64),
            moved=np.zeros(count, np.int64),
            state=table(arrays.STATE, [state]),
        )

    def _search(self) -> ClearingState:
        solution, kinds = self.solution, admission(self.shipments, self.lanes.all, self.market)
        places, lanes, shipments = solution.places, solution.lanes, solution.shipments
        shipments["kind"], lanes["kind"], admits = kinds
        layers = max(0, shipments["hand_overs"].max()) + 1
        size = 4 * (len(lanes) + len(self.lanes.trip_of) + len(shipments)) + 1000
        query = {"timetables": not lanes["hired"].all(), "small": len(shipments) <= SMALL}
        return ClearingState(
            bound_records(len(places), lanes, shipments),
            admits,
            labels=np.zeros(size, arrays.LABEL),
            queue=np.zeros(size, arrays.QUEUED),
            reached=np.full((layers, len(places)), NEVER),
            candidates=np.zeros(size, arrays.CANDIDATE),
            route=np.zeros(LONGEST_WALK, arrays.STEP),
            query=table(arrays.QUERY, [query]),
        )

    def _insert_as_planned(self) -> None:
        trip_of, offered = self.lanes.trip_of, self.offered
        try:
            planned = [
                [trip_of[b.carrier, b.vehicle, hop] for b in one.piece.bookings for hop in b.hops]
                for one in self.shipments
            ]
        except KeyError as error:
            raise Inconsistent(f"no offer lists the trip {error}") from error
        hired = self.solution.lanes["hired"][offered["lane"]] == 1
        movable = np.flatnonzero(hired & (offered["loads"] == 0))
        in_turn = movable[np.argsort(offered["floor"][movable], kind="stable")]
        refused = adopt(self.solution, self.search, self.legs(enumerate(planned)), in_turn)
        if refused != NONE:
            load = self.shipments[refused].piece.load
            raise Inconsistent(f"the offers rule out the journey of {load.id}")
