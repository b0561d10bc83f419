"""The offer book: turns offers and journeys into a draft, and the draft back into journeys."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias, TypeVar

from groupage.market.clearing.draft import Draft
from groupage.market.clearing.journeys import hops_of, journey_of, stays_aboard
from groupage.market.clearing.lanes import (
    TOKEN_PRICE,
    HireLane,
    Lane,
    Line,
    TimetableLane,
    Trip,
)
from groupage.market.clearing.lots import Lot, rejoined
from groupage.market.clearing.riders import Consignment, Ride, Rider
from groupage.market.proposal import Journey, Proposal
from groupage.ontology.offers import (
    HireOffer,
    OfferedTrip,
    Offers,
    Quote,
    Taken,
    TimetableOffer,
)
from groupage.ontology.positions import Hop
from groupage.ontology.scenario import Location
from groupage.ontology.units import Moment
from groupage.schedule.temporal_network import loosen

TripKey: TypeAlias = tuple[str, str, Hop]
"""Carrier, vehicle and hop."""

L = TypeVar("L", bound=Lane)


class Inconsistent(Exception):
    """The offers leave out, or rule out, trips that are already booked."""


class Book:
    def __init__(
        self,
        lots: Sequence[Lot],
        offers: Iterable[Offers],
        locations: Mapping[str, Location],
        keep_apart: Sequence[Sequence[str]],
        period: tuple[Moment, Moment],
    ) -> None:
        # Python compares small integers faster, so times count from the period's beginning.
        self._epoch, self._until = period
        self._locations = locations
        self._keep_apart = keep_apart
        self._bits = {p: 1 << n for n, p in enumerate(sorted({p for g in keep_apart for p in g}))}
        self._places: dict[str, int] = {}
        self._lanes: list[Lane] = []
        self._trips: dict[TripKey, Trip] = {}
        self._running_cost = 0.0
        self._read(offers)
        lots = sorted(lots, key=lambda lot: lot.order.ready)
        self._lots = {lot.order.id: lot for lot in lots}
        riders = [rider for lot in self._lots.values() for rider in self._riders(lot)]
        self.draft = Draft([locations[place] for place in self._places], self._lanes, riders)
        self._seat_as_planned()

    def proposal(self) -> Proposal:
        """The journeys of the orders that the draft has changed."""
        planned = {trip: hop for (_, _, hop), trip in self._trips.items()}
        hops = hops_of(self.draft, planned, self._epoch)
        proposal: Proposal = {}
        for consignment in dict.fromkeys(rider.consignment for rider in self.draft.riders):
            if all(rider.rides for rider in consignment.riders):
                lot = self._lots[consignment.id]
                journeys = rejoined(lot, [journey_of(rider, hops) for rider in consignment.riders])
                if journeys is not None:
                    proposal[consignment.id] = journeys
        return proposal

    def _read(self, offers: Iterable[Offers]) -> None:
        """In order of carrier and vehicle, so that pooling vehicles in teams changes nothing."""
        listed: list[tuple[str, HireOffer | TimetableOffer]] = []
        for team in offers:
            listed += [(team.carrier, one) for one in team.hires]
            listed += [(team.carrier, one) for one in team.timetables]
        for carrier, offer in sorted(listed, key=lambda pair: (pair[0], pair[1].vehicle)):
            if isinstance(offer, HireOffer):
                self._read_hire(carrier, offer)
            elif isinstance(offer, TimetableOffer):
                self._read_timetable(carrier, offer)

    def _read_hire(self, carrier: str, offer: HireOffer) -> None:
        lanes = [self._quoted_lane(HireLane, carrier, offer, quote) for quote in offer.quotes]
        for offered in offer.trips:
            self._planned_trip(lanes[offered.quote], offered)

    def _read_timetable(self, carrier: str, offer: TimetableOffer) -> None:
        line = Line()
        lanes: dict[tuple[str, str, float], TimetableLane] = {}
        for departure in offer.departures:
            hop, duration = departure.hop, departure.hop.arrive - departure.hop.depart
            if (key := (hop.origin, hop.destination, departure.unit_price)) not in lanes:
                ends = self._place(hop.origin), self._place(hop.destination)
                lanes[key] = lane = TimetableLane(carrier, offer.vehicle, offer.hold, *ends)
                lane.line, lane.duration, lane.unit_price = line, duration, departure.unit_price
                self._lanes.append(lane)
            lane = lanes[key]
            lane.duration = min(lane.duration, duration)
            trip = Trip(lane, hop.depart - self._epoch, hop.depart - self._epoch, duration)
            trip.toll, trip.running = departure.price, True
            self._take(trip, departure.taken)
            previous = line.trips[-1] if line.trips and departure.follows else None
            if previous and previous.lane.destination == lane.origin:
                previous.next = trip if previous.floor + previous.duration <= trip.floor else None
                previous.lane.continues = True
            line.trips.append(trip)
            lane.trips.append(trip)
            self._trips[carrier, offer.vehicle, hop] = trip

    def _quoted_lane(self, kind: type[L], carrier: str, offer: HireOffer, quote: Quote) -> L:
        ends = self._place(quote.origin), self._place(quote.destination)
        lane = kind(carrier, offer.vehicle, offer.hold, *ends)
        lane.duration, lane.max_wait = quote.duration, offer.max_wait
        lane.price, lane.unit_price = quote.price + TOKEN_PRICE, quote.unit_price
        lane.opens, lane.closes = offer.opens - self._epoch, offer.closes - self._epoch
        self._lanes.append(lane)
        return lane

    def _planned_trip(self, lane: Lane, offered: OfferedTrip, end: Trip | None = None) -> None:
        trip = lane.new_trip(end)
        trip.floor = trip.earliest = offered.hop.depart - self._epoch
        if offered.taken:
            trip.ceiling = trip.latest = trip.floor
            self._take(trip, offered.taken)
        self._running_cost += lane.board(trip, 0) * (not trip.taken)
        self._trips[lane.carrier, lane.vehicle, offered.hop] = trip

    def _take(self, trip: Trip, taken: Taken | None) -> None:
        if taken:
            trip.taken = True
            trip.quantity, trip.weight = taken.quantity, taken.weight_kg
            trip.volume = taken.volume_m3
            trip.products = trip.taken_products = self._mask(taken.products)

    def _riders(self, lot: Lot) -> list[Rider]:
        order = lot.order
        consignment = Consignment(order.id, order.objective == "early" and not lot.journeys)
        groups = [group for group in self._keep_apart if order.product in group]
        product = self._mask([order.product])
        for load, _ in lot.pieces:
            rider = Rider(
                load, consignment, self._place(order.origin), self._place(order.destination)
            )
            rider.product = product
            rider.clashes = self._mask(name for group in groups for name in group) & ~product
            rider.ready = max(0, order.ready - self._epoch)
            rider.due = order.due - self._epoch
            rider.deadline = min(lot.deadline, self._until) - self._epoch
            rider.target = 0 if consignment.hurried else min(rider.due, rider.deadline)
            consignment.riders.append(rider)
        return consignment.riders

    def _seat_as_planned(self) -> None:
        draft = self.draft
        draft.cost = self._running_cost
        journeys = [journey for lot in self._lots.values() for _, journey in lot.pieces]
        for rider, journey in zip(draft.riders, journeys, strict=True):
            if rides := self._rides(journey):
                last, _ = rides[-1]
                if not draft.seat(rider, rides, last.floor + last.duration):
                    raise Inconsistent(f"the offers rule out the journey of {rider.load.id}")
        self._free_departures()
        draft.keep()

    def _rides(self, journey: Journey) -> tuple[Ride, ...]:
        try:
            trips = [self._trips[b.carrier, b.vehicle, hop] for b in journey for hop in b.hops]
        except KeyError as error:
            raise Inconsistent(f"no offer lists the trip {error}") from error
        return tuple(
            (trip, bool(before and stays_aboard(before, trip)))
            for before, trip in zip([None, *trips], trips, strict=False)
        )

    def _free_departures(self) -> None:
        """Let every trip that may shift leave as early as it can, where the MWT allows that."""
        draft = self.draft
        trips = sorted((t for t in self._trips.values() if t.riders), key=lambda t: t.floor)
        for trip in trips:
            if trip.keeps_waiting(trip.earliest):
                for rider in trip.riders:
                    before, lag = trip.follows[rider]
                    wait = trip.earliest - before.earliest - lag
                    rider.excused[trip] = max(wait, trip.lane.max_wait or 0)
        for trip in trips:
            if trip.taken or isinstance(trip.lane, TimetableLane):
                continue
            mark, planned = draft.keep(), trip.floor
            trip.floor = trip.lane.opens
            if not loosen([trip], draft.trail) or draft.overwaits(mark):
                trip.floor = planned
                draft.undo(mark)

    def _place(self, name: str) -> int:
        return self._places.setdefault(name, len(self._places))

    def _mask(self, products: Iterable[str | None]) -> int:
        return sum({self._bits.get(product, 0) for product in products if product})
