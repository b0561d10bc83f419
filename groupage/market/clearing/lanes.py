"""Offers as the search uses them. A lane is one vehicle on one leg, with its trips so far."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from math import ceil, inf
from operator import attrgetter
from typing import Final, TypeAlias

from groupage.market.clearing.shipments import Shipment
from groupage.ontology.cargo import NO_TERMS, TOLERANCE, Hold
from groupage.ontology.units import Span
from groupage.schedule.temporal_network import Event

TOKEN_PRICE: Final = 1e-6
"""Added to every new trip, so that loads still share a truck that is paid by the unit alone."""

Option: TypeAlias = tuple[float, int, "Lane", "Trip | None"]
"""One choice on a lane: its price, its arrival, the lane, and the trip, or None for a new one.

These are made by the million, hence a plain tuple.
"""

EARLIEST: Final = attrgetter("earliest")


class Trip(Event):
    """A trip in the solution. It leaves at its earliest time."""

    __slots__ = (
        "drop_off",
        "duration",
        "fixed_cost",
        "lane",
        "listed",
        "next",
        "pickup",
        "products",
        "quantity",
        "shipments",
        "taken",
        "taken_products",
        "volume",
        "weight",
    )

    def __init__(self, lane: "Lane", floor: int, ceiling: int, duration: int) -> None:
        super().__init__(floor, ceiling)
        self.lane = lane
        self.duration = duration
        self.shipments: list[Shipment] = []
        self.quantity = self.weight = self.volume = 0.0
        self.products = self.taken_products = 0
        self.taken = False
        """Loads that are not in play ride it, so it stays as it is."""
        self.listed = False
        """A hired trip is among its lane's trips while it has a load."""
        self.next: Trip | None = None
        """On a timetable: the trip for which a load can stay aboard."""
        self.fixed_cost = 0.0
        """On a timetable: the price of running it this far, whatever it carries."""
        self.pickup = self.drop_off = True
        """Whether loads may board for it, and leave after it."""

    @property
    def arrival(self) -> int:
        return self.earliest + self.duration

    def takes(self, shipment: Shipment) -> bool:
        lane = self.lane
        return (
            self.quantity + shipment.quantity <= lane.room
            and self.weight + shipment.weight <= lane.max_weight
            and self.volume + shipment.volume <= lane.max_volume
            and not self.products & shipment.clashes
        )

    def keeps_waiting(self, depart: int, ready: int | None = None) -> bool:
        """Whether to leave then makes a load aboard, or one more, wait longer than the MWT."""
        limit = self.lane.max_wait
        if limit is None or depart <= self.lane.opens:
            return False
        if ready is not None and depart - ready > limit:
            return True
        return any(depart - self.ready(s) > s.excused.get(self, limit) for s in self.shipments)


class Lane(ABC):
    hired = False

    def __init__(
        self, carrier: str, vehicle: str, hold: Hold, origin: int, destination: int
    ) -> None:
        self.carrier = carrier
        self.vehicle = vehicle
        self.origin = origin
        self.destination = destination
        self.products = hold.products
        self.capacity = hold.capacity
        self.room = inf if hold.pools else hold.capacity + TOLERANCE
        self.max_weight = inf if hold.max_weight_kg is None else hold.max_weight_kg + TOLERANCE
        self.max_volume = inf if hold.max_volume_m3 is None else hold.max_volume_m3 + TOLERANCE
        self.duration = 0
        """Of its quickest trip."""
        self.pauses: tuple[Span, ...] = ()
        """Those of a new trip, counted from its departure."""
        self.price = self.unit_price = 0.0
        self.opens = self.closes = 0
        self.max_wait: int | None = None
        self.continues = False
        """Whether a load might stay aboard after one of its trips."""
        self.working_day = self.instant = True
        """A line that knows no working day takes no load with terms, and only at instant places."""
        self.trips: list[Trip] = []

    def admits(self, shipment: Shipment) -> bool:
        """Whether an empty trip could take it."""
        product = shipment.load.product
        return (
            shipment.quantity <= self.room
            and shipment.weight <= self.max_weight
            and shipment.volume <= self.max_volume
            and (self.products is None or product is None or product in self.products)
            and (self.working_day or (self.instant and shipment.ends.terms == NO_TERMS))
            and (shipment.carrier is None or shipment.carrier == self.carrier)
            and self.carrier not in shipment.barred
            and (shipment.vehicle is None or shipment.vehicle == (self.carrier, self.vehicle))
        )

    def new_trip(self) -> Trip:
        return Trip(self, self.opens, self.closes - self.duration, self.duration)

    @abstractmethod
    def options(self, shipment: Shipment, ready: int, arrive_by: int, share: float) -> list[Option]:
        """The trips that it could take. Only `share` of a price counts, as others may join."""

    def onward(self, shipment: Shipment, trip: Trip, share: float) -> Option | None:
        """The option of staying aboard after one of this lane's trips."""
        return None

    @abstractmethod
    def board(self, trip: Trip, quantity: float) -> float:
        """The price of the trip's next load, unit price apart. Call it before the load is on."""

    @abstractmethod
    def alight(self, trip: Trip, quantity: float) -> float:
        """What is saved by a load that has just left the trip, unit price apart."""


class HireLane(Lane):
    hired = True

    def trucks(self, quantity: float) -> int:
        return ceil((quantity - TOLERANCE) / self.capacity)

    def options(self, shipment: Shipment, ready: int, arrive_by: int, share: float) -> list[Option]:
        duration, quantity, capacity = self.duration, shipment.quantity, self.capacity
        depart = ready if ready > self.opens else self.opens
        if depart + duration > self.closes:
            return []
        alone = 1 if quantity <= capacity else self.trucks(quantity)
        price = self.price * share
        found: list[Option] = [(alone * price, depart + duration, self, None)]
        leave_by = arrive_by - duration
        # Three loads may fit two pooled trucks although no two of them fit one.
        pooling = share < 1 and self.room == inf and 2 * quantity > capacity
        for trip in self.trips:
            if trip.latest >= ready and trip.earliest <= leave_by:
                if trip.quantity + quantity <= capacity:
                    more = 0
                else:
                    more = self.trucks(trip.quantity + quantity) - self.trucks(trip.quantity)
                if more < alone + pooling and trip.takes(shipment):
                    depart = ready if ready > trip.earliest else trip.earliest
                    if self.max_wait is None or not trip.keeps_waiting(depart, ready):
                        added = more * price - pooling * TOKEN_PRICE
                        found.append((added, depart + duration, self, trip))
        return found

    def board(self, trip: Trip, quantity: float) -> float:
        if not trip.listed:
            trip.listed = True
            self.trips.append(trip)
        return self.price * (self.trucks(trip.quantity + quantity) - self.trucks(trip.quantity))

    def alight(self, trip: Trip, quantity: float) -> float:
        if not (trip.shipments or trip.taken):
            trip.listed = False
            self.trips.remove(trip)
        return self.price * (self.trucks(trip.quantity + quantity) - self.trucks(trip.quantity))


class Timetable:
    """One vehicle's departures, which are paid for up to the last that is used."""

    def __init__(self) -> None:
        self.trips: list[Trip] = []
        self.paid = 0.0


class TimetableLane(Lane):
    timetable: Timetable

    def options(self, shipment: Shipment, ready: int, arrive_by: int, share: float) -> list[Option]:
        found: list[Option] = []
        soonest, paid = arrive_by + 1, self.timetable.paid
        for index in range(bisect_left(self.trips, ready, key=EARLIEST), len(self.trips)):
            trip = self.trips[index]
            if trip.earliest + self.duration >= soonest:
                break
            arrive = trip.earliest + trip.duration
            if arrive < soonest and trip.pickup and trip.takes(shipment):
                price = trip.fixed_cost - paid if trip.fixed_cost > paid else 0.0
                found.append((price * share, arrive, self, trip))
                # A later departure is no cheaper, but it may let the load stay aboard.
                rides_on = not self.continues or (trip.next and trip.next.takes(shipment))
                if rides_on and trip.drop_off:
                    soonest = arrive
        return found

    def onward(self, shipment: Shipment, trip: Trip, share: float) -> Option | None:
        after = trip.next
        if not (after and after.takes(shipment) and after.lane.admits(shipment)):
            return None
        price = max(0.0, after.fixed_cost - max(trip.fixed_cost, self.timetable.paid))
        return price * share, after.earliest + after.duration, after.lane, after

    def board(self, trip: Trip, quantity: float) -> float:
        price = max(0.0, trip.fixed_cost - self.timetable.paid)
        self.timetable.paid = max(self.timetable.paid, trip.fixed_cost)
        return price

    def alight(self, trip: Trip, quantity: float) -> float:
        timetable = self.timetable
        if trip.shipments or trip.fixed_cost < timetable.paid or not timetable.paid:
            return 0.0
        used = (other.fixed_cost for other in reversed(timetable.trips) if other.shipments)
        timetable.paid = next(used, 0.0)
        return trip.fixed_cost - timetable.paid
