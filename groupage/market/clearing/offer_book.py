"""Turns a round's offers and the planned journeys into a solution, and that into a proposal."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from groupage.market.clearing.bookings import hops_of, journeys_of
from groupage.market.clearing.lanes import (
    TOKEN_PRICE,
    HireLane,
    Lane,
    Timetable,
    TimetableLane,
    Trip,
)
from groupage.market.clearing.orders import OpenOrder
from groupage.market.clearing.shipments import Ride, Shipment, Standing
from groupage.market.clearing.solution import Solution
from groupage.market.directory import Market
from groupage.market.guarantees import weights
from groupage.market.proposal import Journey, Proposal
from groupage.ontology.offers import HireOffer, Offers, Taken, TimetableOffer
from groupage.ontology.positions import Hop
from groupage.ontology.units import Moment
from groupage.schedule.connections import Connections, Ends
from groupage.schedule.handling import Site
from groupage.schedule.temporal_network import loosen

TripKey: TypeAlias = tuple[str, str, Hop]
"""Carrier, vehicle and hop."""


class Inconsistent(Exception):
    """The offers leave out, or rule out, trips that are already booked."""


class OfferBook:
    def __init__(
        self,
        orders: Sequence[OpenOrder],
        offers: Iterable[Offers],
        market: Market,
        period: tuple[Moment, Moment],
    ) -> None:
        # Python compares small integers faster, so times count from the period's beginning.
        self._epoch, self._until = period
        self._market, self._sites = market, market.sites
        self._keep_apart = keep_apart = market.settings.keep_apart
        # The lowest bit stands for a closed trip.
        self._bits = {p: 2 << n for n, p in enumerate(sorted({p for g in keep_apart for p in g}))}
        self._numbers: dict[str, int] = {}
        self._places: list[Site] = []
        self._connections: dict[float, Connections] = {}
        self._lanes: list[Lane] = []
        self._trips: dict[TripKey, Trip] = {}
        self._read(offers)
        weight = weights(one.order for one in orders)
        in_turn = sorted(orders, key=lambda one: one.order.ready)
        self._orders = [Standing(one, weight[one.order.priority]) for one in in_turn]
        shipments = [one for order in self._orders for one in self._shipments(order)]
        shipments.sort(key=lambda one: one.ready)
        self.solution = Solution([site.location for site in self._places], self._lanes, shipments)
        self._insert_as_planned()

    def proposal(self) -> Proposal:
        """The journeys of the orders that the solution has changed."""
        planned = {trip: hop for (_, _, hop), trip in self._trips.items()}
        hops = hops_of(self.solution, planned, self._epoch)
        changed = (journeys_of(order, hops, self._sites) for order in self._orders)
        return {
            order.opened.order.id: journeys
            for order, journeys in zip(self._orders, changed, strict=True)
            if journeys is not None
        }

    def _read(self, offers: Iterable[Offers]) -> None:
        """In order of carrier and vehicle, so that pooling vehicles in teams changes nothing."""
        listed: list[tuple[str, HireOffer | TimetableOffer]] = []
        for team in offers:
            listed += [(team.carrier, one) for one in team.hires]
            listed += [(team.carrier, one) for one in team.timetables]
        for carrier, offer in sorted(listed, key=lambda pair: (pair[0], pair[1].vehicle)):
            if isinstance(offer, HireOffer):
                self._read_hire(carrier, offer)
            else:
                self._read_timetable(carrier, offer)
        market = self._market
        for lane in self._lanes:
            line = market.lines[market.number_of[lane.carrier, lane.vehicle]]
            lane.working_day = line.working_day
            lane.instant = all(self._places[n].instant for n in (lane.origin, lane.destination))

    def _read_hire(self, carrier: str, offer: HireOffer) -> None:
        lanes = []
        for quote in offer.quotes:
            ends = self._place(quote.origin), self._place(quote.destination)
            lane = HireLane(carrier, offer.vehicle, offer.hold, *ends)
            lane.duration, lane.pauses, lane.max_wait = quote.duration, quote.pauses, offer.max_wait
            lane.price, lane.unit_price = quote.price + TOKEN_PRICE, quote.unit_price
            lane.opens, lane.closes = offer.opens - self._epoch, offer.closes - self._epoch
            lanes.append(lane)
        self._lanes += lanes
        for offered in offer.trips:
            trip = lanes[offered.quote].new_trip()
            trip.floor = trip.earliest = offered.hop.depart - self._epoch
            if offered.taken:
                trip.ceiling = trip.latest = trip.floor
                self._take(trip, offered.taken)
            trip.lane.board(trip, 0)
            self._trips[carrier, offer.vehicle, offered.hop] = trip

    def _read_timetable(self, carrier: str, offer: TimetableOffer) -> None:
        timetable = Timetable()
        lanes: dict[tuple[str, str, float], TimetableLane] = {}
        for departure in offer.departures:
            hop, duration = departure.hop, departure.hop.arrive - departure.hop.depart
            if (key := (hop.origin, hop.destination, departure.unit_price)) not in lanes:
                ends = self._place(hop.origin), self._place(hop.destination)
                lanes[key] = lane = TimetableLane(carrier, offer.vehicle, offer.hold, *ends)
                lane.timetable, lane.duration = timetable, duration
                lane.unit_price = departure.unit_price
                self._lanes.append(lane)
            lane = lanes[key]
            lane.duration = min(lane.duration, duration)
            trip = Trip(lane, hop.depart - self._epoch, hop.depart - self._epoch, duration)
            trip.fixed_cost = departure.price
            trip.pickup, trip.drop_off = departure.pickup, departure.drop_off
            self._take(trip, departure.taken)
            before = timetable.trips[-1] if timetable.trips and departure.follows else None
            if before and before.lane.destination == lane.origin and before.arrival <= trip.floor:
                before.next, before.lane.continues = trip, True
            timetable.trips.append(trip)
            lane.trips.append(trip)
            self._trips[carrier, offer.vehicle, hop] = trip

    def _take(self, trip: Trip, taken: Taken | None) -> None:
        if taken:
            trip.taken = True
            trip.quantity, trip.weight = taken.quantity, taken.weight_kg
            trip.volume = taken.volume_m3
            trip.products = trip.taken_products = self._mask(taken.products)

    def _shipments(self, standing: Standing) -> list[Shipment]:
        order, epoch = standing.opened.order, self._epoch
        product = self._mask([order.product])
        apart = self._mask(p for group in self._keep_apart if order.product in group for p in group)
        for piece in standing.opened.pieces:
            quantity = piece.part.quantity
            if quantity not in self._connections:
                self._connections[quantity] = Connections(self._places, quantity, epoch)
            ends = Ends(order, quantity, self._sites, epoch, piece.before, piece.after)
            places = self._place(ends.origin), self._place(ends.destination)
            connections, horizon = self._connections[quantity], self._until - epoch
            shipment = Shipment(piece, standing, places, ends, connections, horizon)
            shipment.product = product
            shipment.clashes |= apart & ~product
            standing.shipments.append(shipment)
        return standing.shipments

    def _insert_as_planned(self) -> None:
        for order in self._orders:
            for shipment, piece in zip(order.shipments, order.opened.pieces, strict=True):
                rides = self._rides(piece.bookings)
                if rides and not self.solution.insert(shipment, rides, rides[-1][0].arrival):
                    raise Inconsistent(f"the offers rule out the journey of {shipment.load.id}")
        self._free_departures()
        self.solution.keep()

    def _rides(self, journey: Journey) -> tuple[Ride, ...]:
        try:
            trips = [self._trips[b.carrier, b.vehicle, hop] for b in journey for hop in b.hops]
        except KeyError as error:
            raise Inconsistent(f"no offer lists the trip {error}") from error
        return tuple(
            (trip, before is not None and before.next is trip)
            for before, trip in zip([None, *trips], trips, strict=False)
        )

    def _free_departures(self) -> None:
        """Let every hired trip that may shift leave as early as it can, if the MWT allows that."""
        solution = self.solution
        trips = [trip for trip in self._trips.values() if trip.shipments and trip.lane.hired]
        trips.sort(key=lambda trip: trip.floor)
        for trip in trips:
            if trip.keeps_waiting(trip.earliest):
                for shipment in trip.shipments:
                    wait = trip.earliest - trip.ready(shipment)
                    shipment.excused[trip] = max(wait, trip.lane.max_wait or 0)
        for trip in trips:
            if not trip.taken:
                mark, planned = solution.keep(), trip.floor
                trip.floor = trip.lane.opens
                loosen([trip], solution.trail)
                if solution.overwaits(mark):
                    trip.floor = planned
                    solution.undo(mark)

    def _place(self, name: str) -> int:
        if name not in self._numbers:
            self._numbers[name] = len(self._places)
            self._places.append(self._sites[name])
        return self._numbers[name]

    def _mask(self, products: Iterable[str | None]) -> int:
        return sum({self._bits.get(product, 0) for product in products if product})
