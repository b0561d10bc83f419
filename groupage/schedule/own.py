"""The schedule of a crewed vehicle, on a circuit or moving freely."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from math import inf
from typing import Self

from msgspec import Struct
from msgspec.json import encode
from msgspec.structs import replace

from groupage.ontology.cargo import NO_TERMS
from groupage.ontology.plan import Drive
from groupage.ontology.positions import Booking, Hop, Miss, Obstacle
from groupage.ontology.scenario import Leg, Vehicle
from groupage.ontology.units import NEVER, Moment
from groupage.schedule.activities import Activity
from groupage.schedule.base import (
    Estimate,
    Impossible,
    Placement,
    Request,
    Schedule,
    Surroundings,
    Unbookable,
)
from groupage.schedule.crew import Crew
from groupage.schedule.gaps import NO_DAYS, Gap, GapPlanner
from groupage.schedule.history import resumed
from groupage.schedule.insertion import Fit, Insertion
from groupage.schedule.screening import Screen
from groupage.schedule.spells import spells_of
from groupage.schedule.stowage import EMPTY, Cargo
from groupage.schedule.unhindered import first_trip
from groupage.schedule.visits import LoadedTrip
from groupage.travel.roads import Roads


class _Change(Struct, frozen=True, gc=False):
    """What a booking does: `trips` replace those from `first` to `end`, and `gaps` theirs."""

    first: int
    end: int
    trips: list[LoadedTrip]
    gaps: list[Gap]
    running: float


class OwnSchedule(Schedule):
    """Gap n lies before loaded trip n. The last gap ends where the vehicle must finish."""

    def __init__(
        self,
        vehicle: Vehicle,
        legs: Mapping[tuple[str, str], Leg],
        surroundings: Surroundings,
        roads: Roads,
    ) -> None:
        super().__init__(vehicle, legs, surroundings)
        self.roads = roads
        self._crew = self._rested = Crew(vehicle, roads, surroundings)
        self.duty = self._crew.duty
        self._plain = surroundings.instant and self.duty.unrestricted and not vehicle.tariff.per_day
        self.home = self._crew.homes[0]
        """The node at which it starts, or resumes."""
        self.past: Sequence[Activity] = ()
        """The frozen work before `opens` that still counts for the driver."""
        self._frozen: frozenset[Hop] = frozenset()
        self._likeness = encode(replace(vehicle, id=""))
        """As bytes, which are quick to compare."""
        self._found: dict[tuple[Request, Moment], Placement | None] = {}
        self._tried: dict[Booking, _Change] = {}
        """What was worked out since the last change. Drafts share both until they change."""
        self._lay_out([])

    def copy(self) -> Self:
        twin = super().copy()
        twin.booked, twin._gaps, twin._departs = self.booked[:], self._gaps[:], self._departs[:]
        return twin

    def resume(self, moment: Moment, past: Sequence[Hop], bookings: Sequence[Booking]) -> None:
        self._crew, unloadings = resumed(self._rested, moment, past, bookings)
        crew, self._frozen = self._crew, frozenset(past)
        self.opens = max([crew.opens, *(one.earliest + one.seconds for one in unloadings)])
        self.home, self.past = crew.last.road.head, [*crew.past, *unloadings]
        self._lay_out([])

    def bookings(self) -> list[Booking]:
        """As they were booked, in order of departure. Some may begin on frozen trips."""
        return list({id(one): one for trip in self.booked for one in trip.bookings}.values())

    def book(self, booking: Booking) -> None:
        if self._plain and self._joins(booking):
            return
        change = (self._tried and self._tried.get(booking)) or self._try(booking)
        first, end = change.first, change.end
        self.booked[first:end], self._gaps[first : end + 1] = change.trips, change.gaps
        self._departs[first:end] = [trip.hop.depart for trip in change.trips]
        self._found, self._tried, self.idle_as = {}, {}, None

    def _joins(self, booking: Booking) -> bool:
        """Book a load that only adds to the cargo of one trip, as most do. No gap changes then."""
        if len(booking.hops) > 1 or booking.aboard or booking.loading or booking.unloading:
            return False
        hop, booked = booking.hops[0], self.booked
        at = bisect_left(self._departs, hop.depart)
        if at == len(booked) or booked[at].hop != hop:
            return False
        if booked[at].loadings or booked[at].unloadings:
            return False
        booked[at] = self._with(booked[at], booking, 0)
        self._found, self._tried = {}, {}
        return True

    def amend(self, release: Iterable[Booking], book: Iterable[Booking]) -> None:
        self._lay_out([*self._without(release), *book])

    def release(self, bookings: Iterable[Booking]) -> list[Booking]:
        return self.keep_what_it_can(self._without(bookings))

    def keep_what_it_can(self, bookings: Sequence[Booking]) -> list[Booking]:
        """Hold these bookings in place of its own, less those that it returns as impossible."""
        kept, lost = list(bookings), list[Booking]()
        while True:
            try:
                self._lay_out(kept)
                return lost
            except Unbookable as error:
                # A booking that lies wholly in the past is not the one to go.
                culprit = kept.index(error.booking) if error.booking in kept else -1
                lost.append(kept.pop(culprit))

    def loaded(self) -> Iterator[tuple[Hop, Cargo]]:
        return ((trip.hop, trip.cargo) for trip in self.booked)

    def trips(self) -> list[Drive]:
        drives = []
        for gap, trip in zip(self._gaps, [*self.booked, None], strict=True):
            drives += [self.drive(hop, EMPTY) for hop in gap.runs]
            drives += [self.drive(trip.hop, trip.cargo)] if trip else []
        return self.with_fixed_costs(drives)

    def with_fixed_costs(self, trips: Iterable[Drive]) -> list[Drive]:
        """All its trips after the frozen ones, each with the fixed and daily costs it brings."""
        drives, tariff, paid = list(trips), self.vehicle.tariff, set(self._crew.days)
        for number, drive in enumerate(drives if tariff.fixed or tariff.per_day else ()):
            days = self.duty.days(spells_of(drive.hop)) - paid
            paid |= days
            first = number == 0 and not self._frozen
            if fixed := tariff.per_day * len(days) + (tariff.fixed if first else 0):
                drives[number] = replace(drive, cost=drive.cost + fixed, fixed_cost=fixed)
        return drives

    def spare_room(
        self, stops: tuple[str, ...], since: Moment, until: Moment
    ) -> Iterator[tuple[Hop, Cargo]]:
        first, last = bisect_left(self._departs, since), bisect_left(self._departs, until + 1)
        for index in range(first, last):
            trip = self.booked[index]
            if trip.hop.origin == stops[0] and trip.hop.destination == stops[1]:
                yield trip.hop, trip.cargo

    def brings(self, request: Request) -> bool:
        index = bisect_left(self._departs, request.ready) - 1
        if index < 0:
            return False
        trip = self.booked[index]
        return trip.hop.arrive == request.ready and trip.cargo.has(request.load.id)

    def obstacle(self, request: Request, start: Moment) -> Obstacle:
        ready = request.ready + request.hand_over
        if any(self.spare_room(request.stops, ready, start - 1)):
            return "full"
        gap = bisect_left(self._departs, start)
        return "busy" if gap and self.booked[gap - 1].ends > ready else "approach"

    def loaded_by(self, request: Request, others: Moment) -> Moment:
        site, terms = self.sites[request.stops[0]], request.terms
        seconds = site.handling(request.load.quantity, terms.load_time)
        start = site.next_open(max(request.ready + request.hand_over, others))
        return start + seconds if start <= terms.pickup_by else NEVER

    def estimate(self, request: Request, end_by: Moment = NEVER) -> Estimate | None:
        if self._is_plain(request):
            return self.earliest(request, 0, end_by)
        if not self.may_carry(request):
            return None
        if self.stays_aboard(request):
            return Estimate(request.ready, request.ready, request.ready, -inf, 0)
        if (request, 0) in self._found:
            return self.earliest(request)
        return self._first_with_room(self._screen, request, 0, end_by)

    def without_limits(self, request: Request) -> tuple[Self, Request]:
        draft, relaxed = super().without_limits(request)
        draft._crew, draft._found, draft._tried = copy(self._crew), {}, {}
        draft._crew.closes = NEVER
        draft._gaps[-1] = replace(draft._gaps[-1], until=NEVER)
        return draft, relaxed

    def miss(self, request: Request) -> Miss | None:
        """The limit on km is named if the vehicle could take the request but for that limit."""
        if self.duty.max_km is None:
            return super().miss(request)
        draft = self.copy()
        draft._crew, draft._found, draft._tried, draft._no_room = copy(self._crew), {}, {}, {}
        draft.duty = draft._crew.duty = copy(self.duty)
        draft.duty.max_km = None
        if draft.earliest(request):
            return Miss("max_km_per_day", 0)
        return draft.miss(request)

    def _done(self, placement: Placement) -> Moment:
        last = self._gaps[-1]
        return last.runs[-1].arrive if last.runs else last.since

    def _misfit(self, request: Request) -> Miss | None:
        return Screen(self._crew, request).misfit()

    def _screen(self, request: Request, not_before: Moment, end_by: Moment) -> Estimate | None:
        first = bisect_left(self._departs, max(request.ready + request.hand_over, not_before))
        screen = Screen(self._crew, request, not_before, end_by)
        found = screen.first(self.booked, self._gaps, first)
        if found is None:
            return None
        start, end, running = found
        handling = self._handling(request, False)
        return Estimate(start, end, end, running + self._fixed_cost(), handling)

    def _search(self, request: Request, not_before: Moment, end_by: Moment) -> Placement | None:
        ready = max(request.ready + request.hand_over, not_before)
        first = bisect_left(self._departs, ready)
        if self._is_plain(request):
            trip = first_trip(self._crew, self.booked, self._gaps, first, request, (ready, end_by))
            if trip is None:
                return None
            (hop, running, new), handling = trip, self._handling(request, False)
            booking = Booking(request.load, self.carrier, self.vehicle.id, (hop,))
            running += self._fixed_cost()
            return Placement(hop.depart, hop.arrive, hop.arrive, running, handling, booking, new)
        key = request, not_before if not_before > request.ready + request.hand_over else 0
        if key in self._found:
            return self._found[key]
        insertion = Insertion(self._crew, self.booked, self._gaps, request, not_before, end_by)
        best = None
        for ways in insertion.by_gap(first):
            if found := [one for options in ways if (one := self._first_lawful(request, options))]:
                best = min(found, key=lambda one: (one.end, one.price))
                break
        if best or end_by >= NEVER:
            self._found[key] = best
        return best

    def _is_plain(self, request: Request) -> bool:
        return self._plain and request.terms is NO_TERMS and len(request.stops) == 2

    def _staying_aboard(self, request: Request, not_before: Moment) -> Placement | None:
        insertion = Insertion(self._crew, self.booked, self._gaps, request, not_before, NEVER)
        gap = bisect_left(self._departs, request.ready)
        return self._first_lawful(request, insertion.staying_aboard(gap))

    def _first_lawful(self, request: Request, options: Iterable[Fit]) -> Placement | None:
        for hops, aboard, loading, unloading, needs, new in options:
            booking = Booking(
                request.load, self.carrier, self.vehicle.id, hops, aboard, loading, unloading, needs
            )
            with suppress(Impossible):
                self._tried[booking] = change = self._try(booking)
                start, end = hops[0].depart, hops[-1].arrive
                handling = self._handling(request, aboard)
                site, begins = self.sites[request.stops[-1]], booking.unloaded.start
                waits = begins > site.next_open(max(end, request.terms.deliver_from))
                return Placement(
                    start, end, begins if waits else end, change.running, handling, booking, new
                )
        return None

    def _try(self, booking: Booking) -> _Change:
        """Only the gaps next to the booking's trips are worked out anew."""
        booked, gaps = self.booked, self._gaps
        first = end = bisect_left(self._departs, booking.hops[0].depart)
        trips, running = [], 0.0
        for step, hop in enumerate(booking.hops):
            joins = end < len(booked) and booked[end].hop == hop
            trips.append(self._with(booked[end] if joins else None, booking, step))
            end, running = end + joins, running + (0 if joins else trips[-1].road.cost)
        trip = trips[0]
        only_cargo = not (trip.loadings or trip.unloadings or booking.aboard)
        if only_cargo and len(trips) == end - first == 1:
            return _Change(first, end, trips, gaps[first : end + 1], 0)
        planner = GapPlanner(self._crew, gaps, first, end + 1)
        before = booked[first - 1] if first else self._crew.last
        new = planner.around(before, [*trips, booked[end] if end < len(booked) else None])
        added_days = 0
        for sign, own in ((1, new), (-1, gaps[first : end + 1])):
            running += sign * sum([gap.cost for gap in own])
            if self.duty.paid_by_the_day:
                days = NO_DAYS.union(*(gap.days for gap in own)) - planner.paid_days
                running += sign * len(days) * self.vehicle.tariff.per_day
                added_days += sign * len(days)
        if added_days < 0 and self.duty.max_km is not None:
            # Timing a run of several days anew can save one. The platform does not know daily
            # costs, and would take a bid that credits them for an impossible price.
            running -= added_days * self.vehicle.tariff.per_day
        return _Change(first, end, trips, new, running + self._fixed_cost())

    def _fixed_cost(self) -> float:
        """What is still to pay if the vehicle drives at all."""
        drives = self.booked or self._frozen or self._gaps[0].runs
        return 0 if drives else self.vehicle.tariff.fixed

    def _with(self, trip: LoadedTrip | None, booking: Booking, step: int) -> LoadedTrip:
        """The trip with the booking's load on it. None makes a new one."""
        load, hop = booking.load, booking.hops[step]
        if trip is None:
            roads = self.roads.along(hop.origin, hop.destination)
            road = next((road for road in roads if road.slot == hop.slot), None)
            if road is None or hop.driving != road.seconds:
                raise Unbookable(booking, "it does not drive that leg in that time")
            trip = LoadedTrip(hop, road, hop.depart, hop.arrive)
        if not self.stowage.takes(load):
            raise Unbookable(booking, "it does not take such a load")
        if trip.cargo.has(load.id) or not self.stowage.fits(trip.cargo, load):
            raise Unbookable(booking, "there is no room")
        return trip.plus(booking, step, self.sites)

    def _without(self, released: Iterable[Booking]) -> list[Booking]:
        gone = {(one.load.id, one.hops[-1]) for one in released}
        return [one for one in self.bookings() if (one.load.id, one.hops[-1]) not in gone]

    def _lay_out(self, bookings: Iterable[Booking]) -> None:
        """Hold exactly these bookings, or raise Unbookable and change nothing."""
        by_hop: dict[Hop, LoadedTrip] = {}
        for booking in bookings:
            for step, hop in enumerate(booking.hops):
                if hop not in self._frozen:
                    by_hop[hop] = self._with(by_hop.get(hop), booking, step)
        trips = sorted(by_hop.values(), key=lambda trip: trip.hop.depart)
        crew = self._crew
        whole = GapPlanner(crew, (), 0, 0)
        self._gaps: list[Gap] = whole.around(crew.last, [*trips, None]) if trips else [_idle(crew)]
        self.booked: list[LoadedTrip] = trips
        self._departs = [trip.hop.depart for trip in trips]
        self._no_room, self._found, self._tried = {}, {}, {}
        self.idle_as = None if trips or self._frozen else (self._likeness, self.opens)


def _idle(crew: Crew) -> Gap:
    """With nothing booked. After a delay it may be too late to finish in time, but it finishes."""
    late = copy(crew)
    late.closes, late.nightly = NEVER, None
    for one in (crew, late):
        with suppress(Impossible):
            return GapPlanner(one, (), 0, 0).around(one.last, [None])[0]
    return Gap(crew.last.road.head, None, max(crew.opens, crew.last.ends), crew.closes)
