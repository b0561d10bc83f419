"""What a carrier offers, and at what prices. No cost leaves it another way.

A pricing is always asked about one task and what that costs. So a trip's cost is shared among
the loads aboard, each load's share is priced, and the trip's price is the sum.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import fsum, isclose
from typing import NamedTuple

from msgspec.structs import replace

from groupage.ontology import vetting
from groupage.ontology.cargo import Load, load_id, order_of
from groupage.ontology.plan import Drive
from groupage.ontology.positions import Booking, Hop, Task
from groupage.ontology.scenario import Vehicle
from groupage.ontology.strategies import Offer, Pricing, overrides
from groupage.ontology.units import NEVER
from groupage.schedule import Schedule


class Laden(NamedTuple):
    """A trip, and the loads on it."""

    hop: Hop
    loads: Sequence[Load]


class _Agreed(NamedTuple):
    trip: Laden
    drive: Drive
    today: Drive
    """The same trip with the same loads, at today's rates and pricing."""


class Prices:
    """Turns a fleet's costs into prices by its pricing. With none, a price is the cost."""

    def __init__(self, pricing: Pricing | None = None) -> None:
        self.pricing = pricing
        self._heard: dict[tuple[str, str], Task] = {}
        """By vehicle and load: the task as the auction last put it."""
        self._agreed: dict[str, list[_Agreed]] = {}
        """By vehicle: trips that were agreed at other prices than today's."""
        self._accepted: dict[tuple[str, str, str], bool] = {}
        """By load and the two ends of its way. A pricing is asked once, and its answer stands."""
        self._at_home = False
        self.heard_of: set[str] = set()
        """The orders that others have put to it."""

    @contextmanager
    def at_home(self) -> Iterator[None]:
        """While it plans its own customers' orders by itself, it declines nothing."""
        self._at_home = True
        try:
            yield
        finally:
            self._at_home = False

    def accepts(self, task: Task) -> bool:
        if self._at_home:
            return True
        self.heard_of.add(order_of(task.load.id))
        if not (self.pricing and overrides(self.pricing, Pricing, "accepts")):
            return True
        key = task.load.id, task.stops[0], task.stops[-1]
        if key not in self._accepted:
            self._accepted[key] = vetting.verdict(self.pricing, "accepts", task)
        return self._accepted[key]

    def accepts_load(self, load: Load, stops: tuple[str, ...]) -> bool:
        return self.accepts(_unhurried(load, stops))

    def accepts_amendment(self, release: Iterable[Booking], book: Iterable[Booking]) -> bool:
        """It is not asked about an order that it carries already."""
        held = {order_of(one.load.id) for one in release}
        verdicts = [
            self.accepts_load(one.load, (one.hops[0].origin, *(h.destination for h in one.hops)))
            for one in book
            if one.hops and order_of(one.load.id) not in held
        ]
        return all(verdicts)

    def declined(self) -> tuple[str, ...]:
        """The orders of which it has declined a task."""
        return tuple(sorted({order_of(key[0]) for key, yes in self._accepted.items() if not yes}))

    @property
    def picks_offers(self) -> bool:
        """If not, `offers` need not be asked."""
        pricing = self.pricing
        return bool(pricing) and not self._at_home and overrides(pricing, Pricing, "offers")

    def offers(self, offer: Offer) -> bool:
        return not self.picks_offers or vetting.verdict(self.pricing, "offers", offer)

    def hear(self, task: Task, vehicles: Iterable[Vehicle]) -> None:
        if self.pricing:
            self._heard.update({(vehicle.id, task.load.id): task for vehicle in vehicles})

    def of_bid(self, task: Task, cost: float, hand_over: float, vehicle: Vehicle) -> float:
        """The part of the cost that is a `hand_over` goes to the hub, and is passed on as it is."""
        if not self.pricing:
            return cost
        # Where the hand-over is all of it, a rounding error must not leave a cost below zero.
        own = 0 if isclose(cost, hand_over) else cost - hand_over
        return vetting.price(self.pricing, task, own, vehicle) + hand_over

    def of_load(self, load: Load, stops: tuple[str, ...], cost: float, vehicle: Vehicle) -> float:
        """A load that the auction has not put to this vehicle counts as one with time to spare."""
        task = self._heard.get((vehicle.id, load.id)) or _unhurried(load, stops)
        return self.of_bid(task, cost, 0, vehicle)

    def listed(self, stops: tuple[str, ...], cost: float, vehicle: Vehicle) -> float:
        """Where no load is known, as in an advert, the price is that for a full one."""
        if not self.pricing:
            return cost
        return self.of_load(Load(load_id("", 1), vehicle.capacity), stops, cost, vehicle)

    def ratio(self, stops: tuple[str, ...], cost: float, vehicle: Vehicle) -> float:
        """Of the list price to the cost."""
        cost = cost or 1
        return self.listed(stops, cost, vehicle) / cost

    def of_trip(
        self, stops: tuple[str, ...], running: float, vehicle: Vehicle
    ) -> tuple[float, float]:
        """The list prices of the truck and of a unit. Together they are that of a full load."""
        per_unit = vehicle.tariff.per_unit
        if not (self.pricing and per_unit):
            return self.listed(stops, running, vehicle), per_unit
        ratio = self.ratio(stops, running + per_unit * vehicle.capacity, vehicle)
        return running * ratio, per_unit * ratio

    def drives(self, schedule: Schedule) -> list[Drive]:
        """Its trips, with prices in place of costs."""
        drives, agreed = self._today(schedule), self._agreed.get(schedule.vehicle.id)
        if agreed:
            same = same_trips(_laden(schedule, drives), [one.trip for one in agreed])
            for new, old in same.items():
                drives[new] = _amended(agreed[old], drives[new])
        return drives

    def total(self, schedule: Schedule) -> float:
        if not (self.pricing or self._agreed):
            return schedule.cost()
        return fsum(drive.cost for drive in self.drives(schedule))

    def hold_to(self, schedule: Schedule, agreed: Sequence[Drive]) -> None:
        """Keep to the prices at which this schedule's trips were agreed, whatever today's are."""
        drives = self._today(schedule)
        trips, loads = _laden(schedule, drives), _loads(schedule)
        same = same_trips(trips, [Laden(one.hop, loads.get(one.hop, ())) for one in agreed])
        pairs = (_Agreed(trips[new], agreed[old], drives[new]) for new, old in same.items())
        if differing := [one for one in pairs if _parts(one.drive) != _parts(one.today)]:
            self._agreed[schedule.vehicle.id] = differing

    def empty_trip(self, drive: Drive, vehicle: Vehicle) -> Drive:
        """One that no load bears."""
        ends = drive.hop.origin, drive.hop.destination
        return _at(drive, self.listed(ends, drive.cost, vehicle))

    def _today(self, schedule: Schedule) -> list[Drive]:
        drives, vehicle = schedule.trips(), schedule.vehicle
        if not self.pricing:
            return drives
        trips = _laden(schedule, drives)
        if not any(trip.loads for trip in trips):
            return [self.empty_trip(drive, vehicle) for drive in drives]
        ridden: dict[Load, list[Hop]] = defaultdict(list)
        for trip in trips:
            for load in trip.loads:
                ridden[load].append(trip.hop)
        prices = [0.0] * len(drives)
        for load, shares in _shares(trips, drives).items():
            stops = ridden[load][0].origin, *(hop.destination for hop in ridden[load])
            cost = fsum(shares.values())
            price = self.of_load(load, stops, cost, vehicle)
            for number, share in shares.items():
                prices[number] += price * (share / cost if cost else 1 / len(shares))
        return list(map(_at, drives, prices))


def _unhurried(load: Load, stops: tuple[str, ...]) -> Task:
    return Task(load, 0, stops, 0, NEVER, NEVER, NEVER, "cost")


def same_trips(new: Sequence[Laden], old: Sequence[Laden]) -> dict[int, int]:
    """For each new trip that is an old one, the place of that in its list.

    A trip whose times have changed is known by its leg and one of its loads, or by having none.
    """
    place = {trip.hop: number for number, trip in enumerate(old)}
    same = {n: place.pop(trip.hop) for n, trip in enumerate(new) if trip.hop in place}
    for number, (hop, loads) in enumerate(new):
        for was in place if number not in same else ():
            others = old[place[was]].loads
            alike = not set(loads).isdisjoint(others) or not (loads or others)
            if alike and (was.origin, was.destination) == (hop.origin, hop.destination):
                same[number] = place.pop(was)
                break
    return same


def _loads(schedule: Schedule) -> dict[Hop, Sequence[Load]]:
    return {hop: cargo.loads for hop, cargo in schedule.loaded()}


def _laden(schedule: Schedule, drives: Iterable[Drive]) -> list[Laden]:
    loads = _loads(schedule)
    return [Laden(drive.hop, loads.get(drive.hop, ())) for drive in drives]


def _shares(trips: Sequence[Laden], drives: Sequence[Drive]) -> Mapping[Load, dict[int, float]]:
    """What each load bears of each trip. An empty run falls on the next loaded trip or the last."""
    shares: dict[Load, dict[int, float]] = defaultdict(dict)
    bearers = next(trip.loads for trip in reversed(trips) if trip.loads)
    for number in reversed(range(len(trips))):
        bearers = trips[number].loads or bearers
        quantity = fsum(load.quantity for load in bearers)
        for load in bearers:
            shares[load][number] = drives[number].cost * load.quantity / quantity
    return shares


def _at(drive: Drive, price: float) -> Drive:
    fixed = price * (drive.fixed_cost / drive.cost) if drive.fixed_cost else 0
    return replace(drive, cost=price, fixed_cost=fixed)


def _parts(drive: Drive) -> tuple[float, float]:
    return drive.cost - drive.fixed_cost, drive.fixed_cost


def _amended(agreed: _Agreed, now: Drive) -> Drive:
    """What is added to a trip has today's price, and what is taken off it has the agreed one."""
    if _parts(now) == _parts(agreed.today):
        return replace(now, cost=agreed.drive.cost, fixed_cost=agreed.drive.fixed_cost)
    running, fixed = (
        price + after - before if after >= before else price * after / before
        for price, before, after in zip(
            _parts(agreed.drive), _parts(agreed.today), _parts(now), strict=True
        )
    )
    return replace(now, cost=running + fixed, fixed_cost=fixed)
