"""Offers as the search uses them: a lane is one vehicle on one leg, with its trips so far."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from math import ceil, inf
from operator import attrgetter
from typing import TYPE_CHECKING, Final, TypeAlias

from groupage.ontology.cargo import TOLERANCE, Hold, Load
from groupage.schedule.temporal_network import Event

if TYPE_CHECKING:
    from groupage.market.clearing.riders import Rider

VEHICLE: Final = "vehicle"
"""The key of the tie between consecutive trips of one vehicle."""

TOKEN_PRICE: Final = 1e-6
"""Added to every new trip, so that loads still share a truck that is paid by the unit alone."""

Option: TypeAlias = tuple[float, int, "Lane", "Trip | None", "Trip | None"]
"""A way to ride a lane: its price, its arrival, the lane, and the trip to join.

For a new trip that is None, and the last item is the trip of the vehicle before which it goes.
These are made by the million, hence a plain tuple.
"""

EARLIEST: Final = attrgetter("earliest")
LATEST: Final = attrgetter("latest")


class Trip(Event):
    """A trip in the draft. It leaves at its earliest time."""

    __slots__ = (
        "duration",
        "finish",
        "lane",
        "next",
        "products",
        "quantity",
        "riders",
        "running",
        "start",
        "taken",
        "taken_products",
        "through",
        "toll",
        "volume",
        "weight",
    )

    def __init__(self, lane: "Lane", floor: int, ceiling: int, duration: int) -> None:
        super().__init__(floor, ceiling)
        self.lane = lane
        self.duration = duration
        self.riders: list[Rider] = []
        self.quantity = self.weight = self.volume = 0.0
        self.products = self.taken_products = 0
        self.taken = False
        """Loads that are not in play ride it, so it stays as it is."""
        self.running = False
        """It is among its lane's trips."""
        self.next: Trip | None = None
        """The same vehicle's next trip."""
        self.through = 0
        """How many loads stay aboard for that one."""
        self.toll = 0.0
        """On a timetable: the price of running it this far."""
        self.start = self.finish = 0
        """In a stint: its stances."""

    def takes(self, rider: "Rider") -> bool:
        lane = self.lane
        return (
            self.quantity + rider.quantity <= lane.room
            and self.weight + rider.weight <= lane.max_weight
            and self.volume + rider.volume <= lane.max_volume
            and not self.products & rider.clashes
        )

    def keeps_waiting(self, depart: int, ready: int | None = None) -> bool:
        """Whether to leave then makes a load aboard, or one more, wait longer than the MWT."""
        limit = self.lane.max_wait
        if limit is None:
            return False
        previous, lag = self.follows.get(VEHICLE, (None, 0))
        if depart <= (previous.earliest + lag if previous else self.lane.opens):
            return False
        if ready is not None and depart - ready > limit:
            return True
        for rider in self.riders:
            previous, lag = self.follows[rider]
            if depart - previous.earliest - lag > rider.excused.get(self, limit):
                return True
        return False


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
        self.price = self.unit_price = 0.0
        self.opens = self.closes = 0
        self.max_wait: int | None = None
        self.continues = False
        """Whether a load might stay aboard after one of its trips."""
        self.trips: list[Trip] = []

    def admits(self, load: Load) -> bool:
        return (
            load.quantity <= self.room
            and load.weight_kg <= self.max_weight
            and load.volume_m3 <= self.max_volume
            and (self.products is None or load.product is None or load.product in self.products)
        )

    def new_trip(self, before: Trip | None) -> Trip:
        trip = Trip(self, self.opens, self.closes - self.duration, self.duration)
        trip.next = before
        return trip

    @abstractmethod
    def options(self, rider: "Rider", ready: int, arrive_by: int, share: float) -> list[Option]:
        """The ways to ride it. Only `share` of a new trip's price counts, as others may join."""

    def onward(self, rider: "Rider", option: Option, share: float) -> list[Option]:
        """The ways to stay aboard after one of this lane's options."""
        return []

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

    def options(self, rider: "Rider", ready: int, arrive_by: int, share: float) -> list[Option]:
        duration, quantity, capacity = self.duration, rider.quantity, self.capacity
        depart = ready if ready > self.opens else self.opens
        if depart + duration > self.closes:
            return []
        alone = 1 if quantity <= capacity else self.trucks(quantity)
        price = self.price * share
        found: list[Option] = [(alone * price, depart + duration, self, None, None)]
        leave_by = arrive_by - duration
        # Three loads may fit two pooled trucks although no two of them fit one.
        pooling = share < 1 and self.room == inf and 2 * quantity > capacity
        for trip in self.trips:
            if trip.latest >= ready and trip.earliest <= leave_by:
                if trip.quantity + quantity <= capacity:
                    more = 0
                else:
                    more = self.trucks(trip.quantity + quantity) - self.trucks(trip.quantity)
                if more < alone + pooling and trip.takes(rider):
                    depart = ready if ready > trip.earliest else trip.earliest
                    if self.max_wait is None or not trip.keeps_waiting(depart, ready):
                        added = more * price - pooling * TOKEN_PRICE
                        found.append((added, depart + duration, self, trip, None))
        return found

    def board(self, trip: Trip, quantity: float) -> float:
        if not trip.running:
            trip.running = True
            self.trips.append(trip)
        return self.price * (self.trucks(trip.quantity + quantity) - self.trucks(trip.quantity))

    def alight(self, trip: Trip, quantity: float) -> float:
        if not (trip.riders or trip.taken):
            trip.running = False
            self.trips.remove(trip)
        return self.price * (self.trucks(trip.quantity + quantity) - self.trucks(trip.quantity))


class Line:
    """One vehicle's timetable, which is paid for up to the last departure that is used."""

    def __init__(self) -> None:
        self.trips: list[Trip] = []
        self.paid = 0.0


class TimetableLane(Lane):
    line: Line

    def options(self, rider: "Rider", ready: int, arrive_by: int, share: float) -> list[Option]:
        found: list[Option] = []
        soonest, paid = arrive_by + 1, self.line.paid
        for index in range(bisect_left(self.trips, ready, key=EARLIEST), len(self.trips)):
            trip = self.trips[index]
            if trip.earliest + self.duration >= soonest:
                break
            arrive = trip.earliest + trip.duration
            if arrive < soonest and trip.takes(rider):
                price = trip.toll - paid if trip.toll > paid else 0.0
                found.append((price * share, arrive, self, trip, None))
                # A later departure is no cheaper, but it may have room to stay aboard.
                if trip.next is None or trip.next.takes(rider):
                    soonest = arrive
        return found

    def onward(self, rider: "Rider", option: Option, share: float) -> list[Option]:
        trip = option[3]
        if trip is None or (after := trip.next) is None:
            return []
        if not (after.lane.admits(rider.load) and after.takes(rider)):
            return []
        price = max(0.0, after.toll - max(trip.toll, self.line.paid))
        return [(price * share, after.earliest + after.duration, after.lane, after, None)]

    def board(self, trip: Trip, quantity: float) -> float:
        price = max(0.0, trip.toll - self.line.paid)
        self.line.paid = max(self.line.paid, trip.toll)
        return price

    def alight(self, trip: Trip, quantity: float) -> float:
        line = self.line
        if trip.riders or trip.toll < line.paid or not line.paid:
            return 0.0
        line.paid = next((other.toll for other in reversed(line.trips) if other.riders), 0.0)
        return trip.toll - line.paid
