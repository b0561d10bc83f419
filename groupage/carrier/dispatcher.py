"""The carrier's side of one exchange: from its bookings to draft tours, and back to bookings."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from math import fsum

import numpy as np

from groupage.carrier.fleet import Fleet
from groupage.carrier.own_orders import OwnOrders
from groupage.carrier.router.router import Router
from groupage.carrier.tour_offers import Tender, tour_price
from groupage.ontology.acl import Refusal
from groupage.ontology.messages.exchange import (
    AwardTours,
    CallForTours,
    DayTour,
    DraftTours,
    OpenExchange,
    PlanTours,
    TourOffers,
)
from groupage.ontology.positions import Booking
from groupage.ontology.shipments import Shipment
from groupage.ontology.units import Span
from groupage.schedule import OwnSchedule
from groupage.schedule.activities import SECOND_LATE
from groupage.schedule.appointments import as_it_rides, rides_in
from groupage.schedule.availability import Availability, free_stretch, roads_of
from groupage.schedule.tour_model import TourModel


class Dispatcher:
    """Keeps a carrier's draft tours through one exchange, while its schedules stay as they are.

    Private loads ride along in the drafts under negative ids, which no message states.
    """

    def __init__(self, fleet: Fleet, own: OwnOrders, opening: OpenExchange) -> None:
        self._fleet, self._own, self._opening = fleet, own, opening
        self._pickup_of: dict[int, int] = {}
        self._private: dict[int, list[Booking]] = {}
        """By pickup: a private ride as it is booked."""
        self._as_booked: dict[int, list[int]] = {}
        """By vehicle."""
        self._tender: Tender | None = None
        self._router = self._draft(fastest=False)
        if self._router and self._falls_short(self._router):
            self._router = self._draft(fastest=True)
        if self._router and not self._router.tours:
            self._router = None

    def drafts(self) -> DraftTours:
        if (router := self._router) is None:
            return DraftTours()
        shipments, stops = router.model.shipments, router.model.arrays.stops
        days, late = [], list[int]()
        for tour in router.tours.values():
            anchors = np.flatnonzero(stops["anchor"][tour.stops]).tolist()
            for first, last in pairwise(anchors):
                ids = {shipments[stop & ~1].id for stop in tour.stops[first + 1 : last].tolist()}
                if told := tuple(sorted(id for id in ids if id >= 0)):
                    days.append(DayTour(int(stops["leave"][tour.stops[first]]), told))
                    late += told if tour.penalty else ()
        tours = router.tours.values()
        lateness = divmod(sum(tour.penalty for tour in tours), SECOND_LATE)
        prices = (
            tour_price(self._fleet.prices, router, t.vehicle, router.pickups(t.stops), t.cost)
            for t in tours
        )
        price = round(fsum(prices), 4)
        return DraftTours(tuple(days), price, *lateness, tuple(dict.fromkeys(late)))

    def plan(self, request: PlanTours) -> DraftTours:
        if router := self._router:
            self._learn(request.shipments)
            if request.afresh is not None:
                self.award(AwardTours(tuple(id for id in self._pickup_of if id >= 0)))
            more = [self._pickup(id) for id in request.afresh or ()]
            more += self._lost(router) if request.begin == 0 else []
            router.improve(request.effort, request.begin, request.end, more)
            self._tender = None
        return self.drafts()

    def offer(self, call: CallForTours) -> TourOffers:
        if self._router is None:
            return TourOffers((), ())
        self._learn(call.shipments)
        if self._tender is None or call.anew:
            opened = {self._pickup(id): journeys for id, journeys in call.open.items()}
            self._tender = Tender(self._router, opened, call.effort.seed, self._fleet.prices)
        return self._tender.answer(call, self._pickup_of)

    def award(self, award: AwardTours) -> DraftTours:
        if router := self._router:
            tender, self._tender = self._tender, None
            opened = {self._pickup(id) for id in award.open}
            free = [list(group) for group in tender.groups] if tender else []
            winners = {}
            for offer, kept in award.winners.items():
                if not (tender and 0 <= offer < len(tender.tours)):
                    raise Refusal(f"there is no offer {offer}")
                tour = tender.tours[offer]
                if not (group := free[tender.group_of(tour)]):
                    raise Refusal("more offers have won than their group has vehicles")
                winners[group.pop(0)] = tour.stops, opened - set(map(self._pickup, kept))
            for vehicle, tour in list(router.tours.items()):
                if vehicle in winners or not opened.isdisjoint(tour.stops.tolist()):
                    router.keep(vehicle, *winners.get(vehicle, (tour.stops, opened)))
        return self.drafts()

    def close(self) -> dict[int, Booking]:
        """By shipment, for the vehicles whose tours have changed."""
        public, private = {}, list[tuple[Sequence[Booking], Booking]]()
        if router := self._router:
            # Without new times for a private load that the drafts have lost, the amendment fails.
            lost = self._lost(router)
            for vehicle, tour in router.tours.items():
                if tour.stops.tolist() != self._as_booked[vehicle]:
                    made = router.model.bookings(self._fleet.carrier, vehicle, tour.stops)
                    for pickup, booking in made.items():
                        if pickup not in self._private:
                            public[router.model.shipments[pickup].id] = booking
                        elif not lost:
                            private.append((self._private[pickup], booking))
        self._own.propose(self._opening.round, private)
        return public

    def _lost(self, router: Router) -> list[int]:
        """The private shipments that have dropped out of the drafts."""
        held = {stop for tour in router.tours.values() for stop in tour.stops.tolist()}
        return [pickup for pickup in self._private if pickup not in held]

    def _draft(self, fastest: bool) -> Router | None:
        fleet, opening = self._fleet, self._opening
        stretches, carried = self._free_stretches()
        self._pickup_of, self._private = {}, {}
        if not stretches:
            return None
        own = (end for rides in carried for s, _ in rides for end in (s.origin, s.destination))
        places = list(dict.fromkeys([*opening.places, *own]))
        router = Router(TourModel(stretches, places, fleet.sites, fleet.settings, fastest))
        handlings = [list(self._add_booked(router, n, rides)) for n, rides in enumerate(carried)]
        for number, timed in enumerate(handlings):
            stops = router.model.in_order(number, timed)
            self._as_booked[number] = stops.tolist()
            # A booked tour can be too tight for the router, which adds a stop's time each morning.
            if not (router.take(number, stops, as_booked=True) or router.rebuild(number, stops)):
                for _, stop in timed:
                    self._private.pop(stop, None)
        return router

    def _add_booked(
        self, router: Router, vehicle: int, rides: Sequence[tuple[Shipment, list[Booking]]]
    ) -> Iterable[tuple[Span, int]]:
        roads = router.model.vehicles[vehicle].roads
        for shipment, ride in rides:
            nodes = roads_of(ride[0], roads)[0].tail, roads_of(ride[-1], roads)[1].head
            pickup = self._pickup_of[shipment.id] = router.model.add(shipment, (roads, *nodes))
            if shipment.id < 0:
                self._private[pickup] = ride
            yield ride[0].loaded, pickup
            yield ride[-1].unloaded, pickup + 1

    def _free_stretches(
        self,
    ) -> tuple[list[Availability], list[list[tuple[Shipment, list[Booking]]]]]:
        """For each vehicle that has time to plan with: that time, and the rides within it."""
        fleet, opening = self._fleet, self._opening
        listed = {(s.load.id, s.origin, s.destination): s for s in opening.shipments}
        stretches, carried, private = [], [], 0
        for schedule in fleet.schedules.values():
            if not isinstance(schedule, OwnSchedule):
                continue
            movable: dict[Booking, tuple[Shipment, list[Booking]]] = {}
            fixed = []
            for ride in _rides(schedule.bookings()):
                whole = as_it_rides(ride)
                key = whole.load.id, whole.hops[0].origin, whole.hops[-1].destination
                private -= 1
                zone = fleet.settings.timezone
                if shipment := listed.get(key) or self._own.shipment(private, whole, zone):
                    movable[whole] = shipment, ride
                else:
                    fixed.append(whole)
            period = Span(opening.since, opening.until)
            if stretch := free_stretch(schedule, list(movable), fixed, period):
                stretches.append(stretch)
                carried.append([one for whole, one in movable.items() if stretch.holds(whole)])
        pins = {s.terms.vehicle for rides in carried for s, _ in rides} | {*opening.pinned}
        named = [
            replace(one, name=one.vehicle.id) if (fleet.carrier, one.vehicle.id) in pins else one
            for one in stretches
        ]
        return named, carried

    def _falls_short(self, router: Router) -> bool:
        """Whether the fastest paths might serve where the cheapest are too slow."""
        slow = len(router.tours) < len(router.model.vehicles) or self._opening.in_a_hurry
        late = any(tour.penalty for tour in router.tours.values())
        return (slow or late) and not router.model.cheapest_is_fastest()

    def _learn(self, shipments: Iterable[Shipment]) -> None:
        assert self._router
        for shipment in shipments:
            ends = {shipment.origin, shipment.destination}
            if shipment.id < 0 or len(ends) < 2 or not ends <= self._router.model.places:
                raise Refusal(f"shipment {shipment.id} is not between two places of the exchange")
            self._pickup_of[shipment.id] = self._router.model.add(shipment)

    def _pickup(self, id: int) -> int:
        if id < 0 or id not in self._pickup_of:
            raise Refusal(f"shipment {id} has not been described")
        return self._pickup_of[id]


def _rides(bookings: Iterable[Booking]) -> list[list[Booking]]:
    by_load: Mapping[str, list[Booking]] = defaultdict(list)
    for booking in bookings:
        by_load[booking.load.id].append(booking)
    return [ride for own in by_load.values() for ride in rides_in(own)]
