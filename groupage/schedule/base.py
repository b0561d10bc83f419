"""What every kind of schedule can be asked."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Self

from msgspec import Struct

from groupage.ontology.cargo import Load
from groupage.ontology.errors import RunError
from groupage.ontology.plan import Drive
from groupage.ontology.positions import Hop, Obstacle
from groupage.ontology.scenario import Leg, Settings, Vehicle
from groupage.ontology.units import DAY, NEVER, Moment, Seconds
from groupage.schedule.stowage import Cargo, Stowage


class Impossible(RunError):
    """The vehicle cannot do what it was asked to book. Its schedule is unchanged."""


class Request(Struct, frozen=True, gc=False):
    """A load to be carried along `stops` without leaving the vehicle."""

    load: Load
    stops: tuple[str, ...]
    ready: Moment
    """When it gets to the first stop."""
    hand_over: Seconds = 0
    hand_over_cost: float = 0
    """Both apply unless it arrives on this vehicle and stays aboard."""


class Placement(Struct, frozen=True, gc=False):
    """How a schedule could take a request, and the cost that this adds."""

    hops: tuple[Hop, ...]
    start: Moment
    end: Moment
    running: float
    """New trips, loaded and empty."""
    handling: float
    """The cost per unit and the hand-over."""
    new: bool
    """It starts on a trip or a truck that is not running yet, and whose time is still free."""
    aboard: bool = False

    @property
    def price(self) -> float:
        return self.running + self.handling


class Schedule(ABC):
    """Holds the loaded trips. Empty ones follow from them."""

    def __init__(
        self, vehicle: Vehicle, legs: Mapping[tuple[str, str], Leg], settings: Settings
    ) -> None:
        self.vehicle = vehicle
        self.legs = legs
        """Those that it may drive."""
        self.stowage = Stowage(vehicle.hold, settings.keep_apart)
        self.opens = max(settings.start, vehicle.available_from)
        self.closes = vehicle.available_until
        self._carried: Collection[str] = ()
        self._no_room: dict[object, tuple[Load, Moment, Moment]] = {}

    def resume(self, moment: Moment, last: Hop | None, carried: Collection[str]) -> None:
        """Have a blank schedule begin at `moment`, after trips that can no longer change.

        `last` is the last of those, and the loads `carried` on it may stay aboard.
        """
        self.opens, self._carried = max(self.opens, moment), carried

    def earliest(
        self, request: Request, not_before: Moment = 0, end_by: Moment = NEVER
    ) -> Placement | None:
        """The first way to carry the request, given what is booked.

        The search may give up once nothing can end by `end_by`.
        """
        if not self.stowage.takes(request.load):
            return None
        ready = max(request.ready + request.hand_over, not_before)
        found = self._first_with_room(request, ready, end_by)
        if request.hand_over or request.hand_over_cost:
            staying = self._staying_aboard(request, not_before)
            if staying and (found is None or staying.end <= found.end):
                return staying
        return found

    def _first_with_room(self, request: Request, ready: Moment, end_by: Moment) -> Placement | None:
        # Booking never makes room, so a queue need not search the same full stretch again.
        load = request.load
        key = (request.stops, load.quantity, load.product)
        since = resume = ready
        if known := self._no_room.get(key):
            tried, full_from, full_until = known
            no_smaller = load.weight_kg >= tried.weight_kg and load.volume_m3 >= tried.volume_m3
            if no_smaller and full_from <= ready <= full_until:
                since, resume = full_from, full_until
        found = None if resume == NEVER else self._search(request, resume, end_by)
        until = found.start if found else NEVER
        if until > resume + DAY and (found.end if found else NEVER) <= end_by:
            self._no_room[key] = (load, since, until)
        return found

    def copy(self) -> Self:
        """A draft to try bookings on."""
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        twin._no_room = dict(self._no_room)
        return twin

    def release(self, load_id: str, hops: Sequence[Hop]) -> None:
        """Take a load off these trips. One that it is not on is passed over."""
        self._no_room.clear()
        for hop in hops:
            self._unload(load_id, hop)

    def cost(self) -> float:
        """Of all its trips, without hand-overs."""
        return sum(drive.cost for drive in self.trips())

    def _handling(self, request: Request, aboard: bool) -> float:
        units = request.load.quantity * (len(request.stops) - 1)
        return self.vehicle.tariff.per_unit * units + (0 if aboard else request.hand_over_cost)

    def running_cost(self, hop: Hop) -> float:
        """Of one truck on that trip."""
        km = self.legs[hop.origin, hop.destination].km
        return self.vehicle.tariff.running(km, hop.arrive - hop.depart)

    def drive(self, hop: Hop, cargo: Cargo) -> Drive:
        vehicle, km = self.vehicle, self.legs[hop.origin, hop.destination].km
        count = self.stowage.trucks(cargo.quantity)
        cost = count * self.running_cost(hop) + vehicle.tariff.per_unit * cargo.quantity
        co2_kg = None if vehicle.co2_g_per_km is None else vehicle.co2_g_per_km * km * count / 1000
        return Drive(hop, count, km, cost, co2_kg)

    def _impossible(self, load: Load, hop: Hop, why: str) -> Impossible:
        return Impossible(
            f"Vehicle {self.vehicle.id} cannot carry {load.id} "
            f"from {hop.origin} to {hop.destination}: {why}."
        )

    @abstractmethod
    def book(self, load: Load, hops: Sequence[Hop], aboard: bool = False) -> None:
        """Put a load on these trips, adding those that are new. Raises Impossible."""

    @abstractmethod
    def loaded(self) -> Iterator[tuple[Hop, Cargo]]:
        """The loaded trips."""

    @abstractmethod
    def trips(self) -> list[Drive]:
        """Every trip, loaded or empty, in order of departure."""

    @abstractmethod
    def spare_room(
        self, stops: tuple[str, ...], since: Moment, until: Moment
    ) -> Iterator[tuple[Hop, Cargo]]:
        """The trips on the first leg that leave in this period whether or not a load is added."""

    @abstractmethod
    def brings(self, request: Request) -> bool:
        """Whether the load gets to its first stop on this vehicle, and so might stay aboard."""

    @abstractmethod
    def obstacle(self, request: Request, start: Moment) -> Obstacle:
        """Why the request cannot leave before `start`."""

    @abstractmethod
    def _search(self, request: Request, ready: Moment, end_by: Moment) -> Placement | None: ...

    @abstractmethod
    def _staying_aboard(self, request: Request, not_before: Moment) -> Placement | None: ...

    @abstractmethod
    def _unload(self, load_id: str, hop: Hop) -> None: ...
