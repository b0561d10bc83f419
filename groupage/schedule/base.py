"""What every kind of schedule can be asked."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Final, Self, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from groupage.ontology.cargo import NO_TERMS, Load, Terms
from groupage.ontology.errors import RunError
from groupage.ontology.plan import Drive
from groupage.ontology.positions import Booking, Hop, Miss, Obstacle
from groupage.ontology.scenario import Leg, Settings, Vehicle
from groupage.ontology.units import DAY, MINUTE, NEVER, Moment, Seconds, Span
from groupage.schedule.handling import Site
from groupage.schedule.journeys import overlaps
from groupage.schedule.stowage import Cargo, Stowage

LOCK_STEP: Final = 30 * MINUTE
LOCK_REACH: Final = 2 * DAY
"""A trip that would change a locked day is put off in these steps, until this long after it."""


class Impossible(RunError):
    """The vehicle cannot do what it was asked to book. Its schedule is unchanged."""


class Unbookable(Impossible):
    """It is this booking that the vehicle cannot keep."""

    def __init__(self, booking: Booking, why: str) -> None:
        super().__init__(
            f"Vehicle {booking.vehicle} cannot carry {booking.load.id} "
            f"from {booking.hops[0].origin} to {booking.hops[-1].destination}: {why}."
        )
        self.booking, self.why = booking, why


@dataclass(frozen=True)
class Surroundings:
    """What the schedules of one carrier have in common."""

    carrier: str
    settings: Settings
    sites: Mapping[str, Site]

    @cached_property
    def instant(self) -> bool:
        """No place has opening hours or handling times."""
        return all(site.instant for site in self.sites.values())


class Request(Struct, frozen=True, gc=False):
    """A load to be carried along `stops` without leaving the vehicle."""

    load: Load
    stops: tuple[str, ...]
    ready: Moment
    """When it gets to the first stop."""
    hand_over: Seconds = 0
    """From then until it can be loaded: its unloading, and the place's transfer time."""
    hand_over_cost: float = 0
    """Both apply unless it arrives on this vehicle and stays aboard."""
    terms: Terms = NO_TERMS
    onward: bool = False
    """This vehicle may also get the load's next leg."""


class Estimate(Struct, frozen=True, gc=False):
    """When a request would leave and arrive, and the cost that it would add."""

    start: Moment
    end: Moment
    handed_over: Moment
    """The arrival; but the start of unloading, if that has to wait for the vehicle's crew."""
    running: float
    """New trips, loaded and empty, with the fixed and daily costs that they bring."""
    handling: float
    """The cost per unit and the hand-over."""

    @property
    def price(self) -> float:
        return self.running + self.handling


class Placement(Estimate, frozen=True, gc=False):
    """A way in which a schedule can take a request."""

    booking: Booking
    new: bool
    """It starts on a trip or a truck that is not running yet, and whose time is still free."""


Found = TypeVar("Found", bound=Estimate)


class Schedule(ABC):
    """One vehicle's bookings. It holds the loaded trips, and derives the empty ones from them."""

    idle_as: object = None
    """A key that is equal for idle schedules that would answer alike. None if it has bookings."""
    locked: Sequence[Span] = ()
    """Days on which it takes no new load, and its trips stay as they are."""
    declined: tuple[str, ...] = ()
    """It takes no new load whose id begins with one of these."""

    def __init__(
        self, vehicle: Vehicle, legs: Mapping[tuple[str, str], Leg], surroundings: Surroundings
    ) -> None:
        self.vehicle = vehicle
        self.legs = legs
        """Those that it may drive."""
        self.carrier, self.sites = surroundings.carrier, surroundings.sites
        self.stowage = Stowage(vehicle.hold, surroundings.settings.keep_apart)
        self.opens = max(surroundings.settings.start, vehicle.available_from)
        self.closes = vehicle.available_until
        self._no_room: dict[object, tuple[Load, Moment, Moment]] = {}

    def may_carry(self, request: Request) -> bool:
        return self.is_allowed(request) and self.stowage.takes(request.load)

    def is_allowed(self, request: Request) -> bool:
        """Whether the load is neither declined nor pinned to another vehicle."""
        if self.declined and request.load.id.startswith(self.declined):
            return False
        pinned = request.terms.vehicle
        return pinned is None or pinned == (self.carrier, self.vehicle.id)

    def takes_no_time(self, request: Request) -> bool:
        """Whether it is loaded and unloaded in no time, and at any time."""
        origin, destination = self.sites[request.stops[0]], self.sites[request.stops[-1]]
        return origin.instant and destination.instant and request.terms is NO_TERMS

    def stays_aboard(self, request: Request) -> bool:
        """Whether it comes on this vehicle, and to unload and load it again would cost anything."""
        costly = request.hand_over or request.hand_over_cost
        return bool(costly or not self.sites[request.stops[0]].instant) and self.brings(request)

    def earliest(
        self, request: Request, not_before: Moment = 0, end_by: Moment = NEVER
    ) -> Placement | None:
        """The first way to carry the request that leaves at `not_before` or later.

        The search may give up once nothing can arrive by `end_by`.
        """
        if not self.may_carry(request):
            return None
        found = self._earliest(request, not_before, end_by)
        while self.locked and found and (day := self._lock_broken(found.booking)):
            # After that day, the empty run to the load may still fall within it.
            not_before = max(day.end, not_before + LOCK_STEP, found.start + LOCK_STEP)
            hopeless = not_before > day.end + LOCK_REACH
            found = None if hopeless else self._earliest(request, not_before, end_by)
        return found

    def lock_broken(self, draft: Self, changed: Sequence[Booking]) -> Span | None:
        """The first locked day that differs in a draft, where those bookings came or went."""
        for day in self.locked:
            moves = self.vehicle.crewed and draft._trips_on(day) != self._trips_on(day)
            if moves or any(overlaps(booking, day) for booking in changed):
                return day
        return None

    def _lock_broken(self, booking: Booking) -> Span | None:
        draft = self.copy()
        draft.book(booking)
        return self.lock_broken(draft, [booking])

    def _trips_on(self, day: Span) -> list[tuple[str, str, Moment]]:
        hops = (drive.hop for drive in self.trips())
        on_it = (hop for hop in hops if hop.depart < day.end and hop.arrive > day.start)
        return [(hop.origin, hop.destination, hop.depart) for hop in on_it]

    def _earliest(self, request: Request, not_before: Moment, end_by: Moment) -> Placement | None:
        found = self._first_with_room(self._search, request, not_before, end_by)
        if self.stays_aboard(request):
            staying = self._staying_aboard(request, not_before)
            if staying and (found is None or staying.end <= found.end):
                return staying
        return found

    def estimate(self, request: Request, end_by: Moment = NEVER) -> Estimate | None:
        """A quick look at what `earliest` can give at best. It may be the Placement itself."""
        return self.earliest(request, 0, end_by)

    def _first_with_room(
        self,
        search: Callable[[Request, Moment, Moment], Found | None],
        request: Request,
        not_before: Moment,
        end_by: Moment,
    ) -> Found | None:
        if request.terms is not NO_TERMS:
            return search(request, not_before, end_by)
        # Booking never makes room, so a queue need not search the same full stretch again.
        load, ready = request.load, max(request.ready + request.hand_over, not_before)
        key = (request.stops, load.quantity, load.product)
        since = resume = ready
        if self._no_room and (known := self._no_room.get(key)):
            tried, full_from, full_until = known
            no_smaller = load.weight_kg >= tried.weight_kg and load.volume_m3 >= tried.volume_m3
            if no_smaller and full_from <= ready <= full_until:
                since, resume = full_from, full_until
        found = None if resume == NEVER else search(request, resume, end_by)
        until = found.start if found else NEVER
        if until > resume + DAY and (found.end if found else NEVER) <= end_by:
            self._no_room[key] = (load, since, until)
        return found

    def without_limits(self, request: Request) -> tuple[Self, Request]:
        """A draft that stays available, and the request with no last times to load and unload."""
        draft = self.copy()
        draft.closes, draft._no_room = NEVER, {}
        terms = replace(request.terms, pickup_by=NEVER, deliver_by=NEVER)
        return draft, replace(request, terms=terms)

    def miss(self, request: Request) -> Miss | None:
        """The hard limit for which `earliest` finds nothing. None if it is not for want of time."""
        draft, relaxed = self.without_limits(request)
        found = draft.earliest(relaxed)
        if found is None:
            return self._misfit(request) if self.may_carry(request) else None
        draft.book(found.booking)
        misses = (
            Miss("pickup_by", self._pickup(request, found) - request.terms.pickup_by),
            Miss("deliver_by", found.booking.unloaded.start - request.terms.deliver_by),
            Miss("available_until", draft._done(found) - self.closes),
        )
        return next((miss for miss in misses if miss.by > 0), None)

    def _pickup(self, request: Request, placement: Placement) -> Moment:
        """How soon its loading can begin."""
        return placement.booking.loaded.start

    def _done(self, placement: Placement) -> Moment:
        """Until when the vehicle is needed, now that this is booked."""
        return placement.end

    def _misfit(self, request: Request) -> Miss | None:
        """The limit that rules the request out at any time."""
        return None

    def copy(self) -> Self:
        """A draft to try bookings on."""
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        twin._no_room = dict(self._no_room)
        return twin

    def cost(self) -> float:
        """Of all its trips, without hand-overs."""
        return sum(drive.cost for drive in self.trips())

    def _handling(self, request: Request, aboard: bool) -> float:
        units = request.load.quantity * (len(request.stops) - 1)
        return self.vehicle.tariff.per_unit * units + (0 if aboard else request.hand_over_cost)

    def running_cost(self, hop: Hop) -> float:
        """Of one truck on that trip."""
        km = self.legs[hop.origin, hop.destination].km
        return self.vehicle.tariff.running(km, hop.driving)

    def drive(self, hop: Hop, cargo: Cargo) -> Drive:
        vehicle, km = self.vehicle, self.legs[hop.origin, hop.destination].km
        count = self.stowage.trucks(cargo.quantity)
        cost = count * self.running_cost(hop) + vehicle.tariff.per_unit * cargo.quantity
        co2_kg = None if vehicle.co2_g_per_km is None else vehicle.co2_g_per_km * km * count / 1000
        return Drive(hop, count, km, cost, co2_kg)

    @abstractmethod
    def resume(self, moment: Moment, past: Sequence[Hop], bookings: Sequence[Booking]) -> None:
        """Have a blank schedule begin at `moment`, after trips that can no longer change.

        The vehicle's `bookings` tell what is aboard on those trips, and when it is handled.
        """

    @abstractmethod
    def book(self, booking: Booking) -> None:
        """Put a load on its trips, adding those that are new. Raises Unbookable."""

    @abstractmethod
    def amend(self, release: Iterable[Booking], book: Iterable[Booking]) -> None:
        """Release and book all of these at once, in any order. Raises Unbookable."""

    @abstractmethod
    def release(self, bookings: Iterable[Booking]) -> list[Booking]:
        """Take these off, and return those that then cannot be kept and go with them.

        One that is not booked is passed over.
        """

    @abstractmethod
    def loaded_by(self, request: Request, others: Moment) -> Moment:
        """When the load is aboard if it joins a group that is loaded by `others`; maybe NEVER."""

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
    def _search(self, request: Request, not_before: Moment, end_by: Moment) -> Placement | None: ...

    @abstractmethod
    def _staying_aboard(self, request: Request, not_before: Moment) -> Placement | None: ...
