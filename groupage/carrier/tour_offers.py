"""A carrier's offers in one call of the exchange: which tours it could drive, at what prices."""

import time
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, islice
from math import fsum
from typing import Final

from groupage.carrier.prices import Prices
from groupage.carrier.router.router import Router, cool
from groupage.carrier.router.search import ANY_JOURNEY, Tour
from groupage.ontology.messages.exchange import CallForTours, TourOffers
from groupage.ontology.shipments import TourOffer
from groupage.ontology.strategies import Offer
from groupage.schedule.activities import SECOND_LATE

MOST_FROM_A_SEARCH: Final = 250
BEST_VEHICLES: Final = 2
"""A bundle that it is asked about is offered on this many of the groups that suit it best."""
MOST_LISTED: Final = 1500
"""Where no more bundles than this are worth a try, it prices them all and does not search."""
TRIES: Final = 4
"""For each of those, the orders in which the bundle's shipments are put in."""
LEAST_RATIO: Final = 0.01
"""Of a price to its cost, so that a carrier that asks nothing has a finite prize."""


class Tender:
    """A carrier's offers in one call for tours.

    Vehicles of one kind that carry nothing but open shipments are one group. Any other is a
    group by itself. An offer's price is what its bundle adds to a vehicle of its group.
    """

    def __init__(
        self, router: Router, opened: Mapping[int, int], seed: int, prices: Prices
    ) -> None:
        """`opened` is by pickup: the bits of its journeys."""
        self._router, self._opened, self._prices = router, opened, prices
        # Each bundle is priced by itself, so a load's present routing must not keep its others out.
        self._pricing = router.search(dict.fromkeys(opened, ANY_JOURNEY), seed)
        self._held = {v: self._bundle(tour) for v, tour in router.tours.items()}
        self._own = frozenset[int]().union(*self._held.values())
        self._declined = {
            pickup
            for pickup in opened.keys() - self._own
            for one in [router.model.shipments[pickup]]
            if not prices.accepts_load(one.load, (one.origin, one.destination))
        }
        kinds, alike = router.model.arrays.vehicles["kind"], dict[tuple[int, int], list[int]]()
        for vehicle, tour in router.tours.items():
            bare = len(self._held[vehicle]) == len(router.pickups(tour.stops))
            alike.setdefault((int(kinds[vehicle]), -1 if bare else vehicle), []).append(vehicle)
        self.groups = list(alike.values())
        self._bare = [group[0] for (_, vehicle), group in alike.items() if vehicle < 0]
        self._group_of = {v: number for number, group in enumerate(self.groups) for v in group}
        bases = self._pricing.price([(group[0], ()) for group in self.groups], 1)
        self._bases = [b or router.tours[g[0]] for b, g in zip(bases, self.groups, strict=True)]
        self._required = tuple(number for number, base in enumerate(bases) if base is None)
        self.tours: list[Tour] = []
        """By the id of their offer."""
        self._best: dict[tuple[int, frozenset[int]], Tour] = {}
        self._new: list[TourOffer] = []
        self._complete = self._survey = False

    def answer(self, call: CallForTours, pickup_of: Mapping[int, int]) -> TourOffers:
        present: list[int] = []
        self._survey = call.survey
        if call.on_time:
            self._pricing.forbid_lateness()
        if call.near_present:
            present = [self._offer(self._router.tours[v]) for v, own in self._held.items() if own]
            self._complete = self._offer_every_bundle()
            if not self._complete:
                self._vary_present()
        self._price([[pickup_of[id] for id in bundle] for bundle in call.bundles], call.alone)
        prizes = {pickup_of[id]: n for id, n in call.prizes.items()}
        prizes = {pickup: round(self._as_cost(pickup, n), 3) for pickup, n in prizes.items()}
        movable = [*(pickup_of[id] for id in call.as_own), *prizes]
        movable = [pickup for pickup in movable if pickup not in self._declined]
        if movable and (call.as_own or not self._complete):
            search = self._router.search(self._opened, call.effort.seed, movable, prizes)
            if call.on_time:
                search.forbid_lateness()
            search.collect(self._group_of)
            search.fill()
            cool(call.effort, time.monotonic() + call.effort.seconds, 0, 1, search)
            self._consider([*search.best(), *search.collected(MOST_FROM_A_SEARCH)])
        offers, self._new = tuple(self._new), []
        sizes = tuple(map(len, self.groups))
        return TourOffers(sizes, offers, tuple(present), self._complete, self._required)

    def group_of(self, tour: Tour) -> int:
        return self._group_of[tour.vehicle]

    def _as_cost(self, pickup: int, prize: float) -> float:
        """The search counts costs, so a prize is taken less the smallest margin on it."""
        if not self._prices.pricing:
            return prize
        model = self._router.model
        ends = model.shipments[pickup].origin, model.shipments[pickup].destination
        vehicles = (model.vehicles[group[0]].vehicle for group in self.groups)
        return prize / max(LEAST_RATIO, min(self._prices.ratio(ends, prize, v) for v in vehicles))

    def _offer_every_bundle(self) -> bool:
        """The single shipments, then the pairs of those that fit, and so on. False if too many."""
        loads, tries = self._router.model.shipments, MOST_LISTED * (4 if self._survey else 1)
        bundles: list[tuple[int, tuple[int, ...]]]
        bundles = [(group[0], (one,)) for group in self.groups for one in sorted(self._opened)]
        while bundles:
            if (tries := tries - len(bundles)) < 0:
                return False
            tours = self._pricing.price(bundles, min(len(bundles[0][1]), TRIES))
            self._consider(tours)
            fitting = {bundle for bundle, tour in zip(bundles, tours, strict=True) if tour}
            endings: dict[tuple[int, tuple[int, ...]], list[int]] = {}
            for vehicle, own in sorted(fitting):
                endings.setdefault((vehicle, own[:-1]), []).append(own[-1])
            larger = (
                (vehicle, (*stem, a, b))
                for (vehicle, stem), lasts in endings.items()
                for a, b in combinations(lasts, 2)
                if loads[a].load.id != loads[b].load.id
            )
            possible = (
                (vehicle, own)
                for vehicle, own in larger
                if all((vehicle, part) in fitting for part in combinations(own, len(own) - 1))
            )
            bundles = list(islice(possible, tries + 1))
        return True

    def _vary_present(self) -> None:
        fewer = [(v, own - {one}) for v, own in self._held.items() for one in sorted(own)]
        self._consider(self._pricing.price(fewer, 1))
        loads = self._router.model.shipments
        idle = [next((v for v in group if not self._held[v]), group[0]) for group in self.groups]
        vehicles = list(dict.fromkeys([*(v for v, own in self._held.items() if own), *idle]))

        def joined(vehicle: int, pickup: int) -> frozenset[int]:
            load = loads[pickup].load.id
            return frozenset(
                [pickup, *(p for p in self._held[vehicle] if loads[p].load.id != load)]
            )

        requests = [(v, joined(v, pickup)) for pickup in self._opened for v in vehicles]
        tours = self._pricing.price(requests, 1)
        for first in range(0, len(tours), len(vehicles)):
            own = [tour for tour in tours[first : first + len(vehicles)] if tour]
            own.sort(key=lambda tour: _added(tour, self._router.tours[tour.vehicle]))
            self._consider(own[: BEST_VEHICLES + 1])

    def _price(self, bundles: Sequence[Sequence[int]], alone: bool) -> None:
        vehicles = (alone and self._bare) or [group[0] for group in self.groups]
        tours = self._pricing.price([(v, bundle) for bundle in bundles for v in vehicles], 2)
        again = []
        for number, bundle in enumerate(bundles):
            own = [t for t in tours[number * len(vehicles) : (number + 1) * len(vehicles)] if t]
            own.sort(key=lambda tour: _added(tour, self._bases[self.group_of(tour)]))
            self._consider(own[:BEST_VEHICLES])
            again += [(tour.vehicle, bundle) for tour in own[:BEST_VEHICLES] if len(bundle) > 1]
        self._consider(self._pricing.price(again, TRIES))

    def _consider(self, tours: Iterable[Tour | None]) -> None:
        for tour in filter(None, tours):
            bundle = self._bundle(tour)
            known = self._best.get((self.group_of(tour), bundle))
            if bundle and (known is None or _added(tour, known) < (0, -1e-6)) and self._wants(tour):
                self._offer(tour)

    def _wants(self, tour: Tour) -> bool:
        """Whether the carrier's pricing lets it offer that tour. It may always keep its own."""
        bundle = self._bundle(tour)
        if not self._declined.isdisjoint(bundle):
            return False
        if bundle <= self._own or not self._prices.picks_offers:
            return True
        model, pickups = self._router.model, sorted(bundle)
        _, cost = _added(tour, self._bases[self.group_of(tour)])
        price = tour_price(self._prices, self._router, tour.vehicle, pickups, cost)
        legs = tuple((model.shipments[p].origin, model.shipments[p].destination) for p in pickups)
        loads = tuple(model.shipments[pickup].load for pickup in pickups)
        vehicle = model.vehicles[tour.vehicle].vehicle
        return self._prices.offers(Offer("exchange", vehicle, legs, loads, price))

    def _offer(self, tour: Tour) -> int:
        group, bundle, shipments = (
            self.group_of(tour),
            self._bundle(tour),
            self._router.model.shipments,
        )
        self._best[group, bundle] = tour
        self.tours.append(tour)
        penalty, cost = _added(tour, self._bases[group])
        pickups = sorted(bundle)
        price = tour_price(self._prices, self._router, tour.vehicle, pickups, cost)
        leeway: tuple[tuple[int, int], ...] = ()
        ids = tuple([shipments[pickup].id for pickup in pickups])
        if self._survey and tour.times is not None:
            times = dict(zip(tour.stops.tolist(), tour.times.tolist(), strict=True))
            leeway = tuple([(times[pickup], times[pickup + 1]) for pickup in pickups])
        lateness = divmod(max(penalty, 0), SECOND_LATE)
        self._new.append(
            TourOffer(len(self.tours) - 1, group, ids, round(price, 9), *lateness, leeway)
        )
        return len(self.tours) - 1

    def _bundle(self, tour: Tour) -> frozenset[int]:
        return frozenset(self._opened.keys() & tour.stops.tolist())


def tour_price(
    prices: Prices, router: Router, number: int, pickups: Sequence[int], cost: float
) -> float:
    """Of those shipments on that vehicle. They share the cost by quantity."""
    if not (prices.pricing and (pickups or cost)):
        return cost
    vehicle = router.model.vehicles[number].vehicle
    shipments = [router.model.shipments[pickup] for pickup in pickups]
    if not shipments:
        return prices.listed((vehicle.home or "", vehicle.finish or ""), cost, vehicle)
    each = cost / fsum(one.load.quantity for one in shipments)
    return fsum(
        prices.of_load(one.load, (one.origin, one.destination), each * one.load.quantity, vehicle)
        for one in shipments
    )


def _added(tour: Tour, base: Tour) -> tuple[int, float]:
    return tour.penalty - base.penalty, tour.cost - base.cost
