"""A scenario as a pickup-and-delivery problem in whole numbers, and its solution as a plan."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from math import ceil
from typing import Final, NamedTuple, TypeAlias

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from groupage.ontology.errors import InputError
from groupage.ontology.plan import Handling, Outcome, Part, Plan, Reason, Trip
from groupage.ontology.scenario import Order, Scenario, Vehicle
from groupage.ontology.units import Seconds
from groupage.travel.roads import Roads
from groupage.travel.table import Travel, travel_of

COST_SCALE: Final = 1000
"""The peers count in whole numbers, so they are given costs in thousandths."""


class Stop(NamedTuple):
    """A loading or an unloading. Its window bounds when it begins."""

    node: int
    earliest: Seconds
    latest: Seconds
    service: Seconds


class Shipment(NamedTuple):
    pickup: Stop
    delivery: Stop
    quantity: int


class Truck(NamedTuple):
    """Two vehicles that give the same Truck are interchangeable."""

    depot: int
    earliest: Seconds
    latest: Seconds
    capacity: int
    fixed_cost: int
    profile: int


class Profile(NamedTuple):
    """The cheapest paths between all nodes, for vehicles with the same legs, speed and tariff."""

    roads: Roads
    seconds: NDArray[np.int64]
    costs: NDArray[np.int64]


class Step(NamedTuple):
    shipment: int
    is_pickup: bool


Tours: TypeAlias = Mapping[int, Sequence[Step]]
"""By the truck's number."""


class Problem:
    """Times are seconds after the scenario's start, and a node is a location's number."""

    def __init__(self, scenario: Scenario) -> None:
        if reason := next(_beyond_the_peers(scenario), None):
            raise InputError(f"The peers cannot be given this scenario: {reason}.")
        self._scenario, self._start = scenario, scenario.settings.start
        self._public = Travel(scenario.locations, scenario.settings.roads, scenario.legs)
        self._vehicles = [(c, vehicle) for c in scenario.carriers for vehicle in c.vehicles]
        self.shipments = [self._shipment(order) for order in scenario.orders]
        self.profiles: list[Profile] = []
        self.trucks: list[Truck] = []
        numbers: dict[object, int] = {}
        for carrier, vehicle in self._vehicles:
            key = carrier.legs and carrier.id, vehicle.coefficient, replace(vehicle.tariff, fixed=0)
            if key not in numbers:
                numbers[key] = len(self.profiles)
                travel = travel_of(carrier, scenario.locations, scenario.settings, self._public)
                self.profiles.append(self._profile(vehicle, travel))
            self.trucks.append(self._truck(vehicle, numbers[key]))

    def plan(self, tours: Tours) -> Plan:
        """Everything happens as early as it can. Whether that is in time is left to the checker."""
        trips: list[Trip] = []
        served: dict[int, Part] = {}
        for number, steps in tours.items():
            served |= self._drive(number, steps, trips)
        left_out = Reason("no-time", "The peer left it out.")
        outcomes = [
            Outcome(order.id, (served[n],), served[n].handling[-1].start)
            if n in served
            else Outcome(order.id, reason=left_out)
            for n, order in enumerate(self._scenario.orders)
        ]
        return Plan(tuple(sorted(trips, key=lambda trip: trip.depart)), tuple(outcomes))

    def _drive(self, number: int, steps: Sequence[Step], trips: list[Trip]) -> dict[int, Part]:
        """Add one truck's trips, and return the part of each shipment that it delivers."""
        truck, (carrier, vehicle) = self.trucks[number], self._vehicles[number]
        here, now, fixed = truck.depot, self._start + truck.earliest, vehicle.tariff.fixed
        boarded: dict[int, tuple[int, Handling]] = {}
        parts = {}

        def go(node: int) -> None:
            nonlocal here, now, fixed
            path = self.profiles[truck.profile].roads.cheapest(here, node)
            assert path, "a profile joins all nodes"
            grams = vehicle.co2_g_per_km
            for road in path.roads:
                trip = Trip(
                    f"T{len(trips) + 1}",
                    carrier.id,
                    vehicle.id,
                    road.origin,
                    road.destination,
                    now,
                    now + road.seconds,
                    capacity=vehicle.capacity,
                    km=road.km,
                    cost=road.cost + fixed,
                    co2_kg=None if grams is None else grams * road.km / 1000,
                    fixed_cost=fixed,
                )
                trips.append(trip)
                now, fixed = trip.arrive, 0
            here = node

        for n, is_pickup in steps:
            shipment = self.shipments[n]
            stop = shipment.pickup if is_pickup else shipment.delivery
            go(stop.node)
            began = max(now, self._start + stop.earliest)
            now = began + stop.service
            if is_pickup:
                boarded[n] = len(trips), Handling("load", began, now)
            else:
                first, loading = boarded.pop(n)
                ridden = tuple(trip.id for trip in trips[first:])
                parts[n] = Part(
                    shipment.quantity, ridden, (loading, Handling("unload", began, now))
                )
        go(truck.depot)
        return parts

    def _shipment(self, order: Order) -> Shipment:
        def stop(place: str, earliest: int, latest: int, handling: Seconds | None) -> Stop:
            node = self._public.index[place]
            location = self._scenario.locations[node]
            if handling is None:
                handling = ceil(location.unit_time * order.quantity)
            window = max(0, earliest - self._start), latest - self._start
            return Stop(node, *window, location.stop_time + handling)

        last = min(order.due, order.deliver_by)
        return Shipment(
            stop(order.origin, order.ready, min(order.pickup_by, last), order.load_time),
            stop(order.destination, order.deliver_from, last, order.unload_time),
            int(order.quantity),
        )

    def _profile(self, vehicle: Vehicle, travel: Travel) -> Profile:
        roads = Roads(vehicle, travel)
        seconds, costs, _ = roads.tables(range(len(travel.places)))
        if travel.places != self._public.places or np.isinf(seconds).any():
            raise InputError(f"The peers need vehicle {vehicle.id} to reach every location.")
        return Profile(roads, *(np.rint(x).astype(np.int64) for x in (seconds, costs * COST_SCALE)))

    def _truck(self, vehicle: Vehicle, profile: int) -> Truck:
        index, earliest = self._public.index, max(0, vehicle.available_from - self._start)
        # VROOM counts time in 32 bits.
        latest = min(vehicle.available_until - self._start, 2**31)
        fixed = round(vehicle.tariff.fixed * COST_SCALE)
        return Truck(
            index[vehicle.home or ""], earliest, latest, int(vehicle.capacity), fixed, profile
        )


def _beyond_the_peers(scenario: Scenario) -> Iterator[str]:
    """What a Problem leaves out. A peer that was not told of a rule would be blamed unfairly."""
    handlings = Counter(end for o in scenario.orders for end in (o.origin, o.destination))
    for place in scenario.locations:
        if place.open:
            yield f"{place.id} has opening hours"
        if place.stop_time and handlings[place.id] > 1:
            yield f"{place.id} has a time for each visit, which several orders could share"
    for order in scenario.orders:
        if order.product or order.vehicle or order.private:
            yield f"not every vehicle may take order {order.id}"
        if order.quantity % 1 or order.origin == order.destination:
            yield f"order {order.id} is not a whole number of units between two places"
    for vehicle in (vehicle for carrier in scenario.carriers for vehicle in carrier.vehicles):
        if vehicle.mode != "free" or vehicle.route or vehicle.finish != vehicle.home:
            yield f"vehicle {vehicle.id} is not a free vehicle that ends at its home"
        if vehicle.shift or vehicle.driver_rules or vehicle.max_wait is not None:
            yield f"vehicle {vehicle.id} has a shift, driver rules or a limit on waiting"
        if vehicle.max_weight_kg or vehicle.max_volume_m3:
            yield f"vehicle {vehicle.id} has a limit on weight or volume"
        if vehicle.tariff.per_day or vehicle.tariff.per_unit:
            yield f"vehicle {vehicle.id} has a cost per day or per unit"
