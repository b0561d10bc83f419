"""The schedule of a vehicle that keeps to a timetable."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Final, Self

from groupage.ontology.plan import Drive
from groupage.ontology.positions import Booking, Hop, Obstacle
from groupage.ontology.scenario import Leg, Vehicle
from groupage.ontology.units import DAY, NEVER, Moment
from groupage.schedule.base import Placement, Request, Surroundings, Unbookable
from groupage.schedule.departures import Departures
from groupage.schedule.stowage import EMPTY, Cargo
from groupage.schedule.terminals import TerminalSchedule

TIMETABLE_REACH: Final = 15 * DAY
"""How far ahead a timetable is searched. It repeats weekly, so later weeks offer nothing new."""


class TimetabledSchedule(TerminalSchedule):
    """It runs every departure up to its last loaded one, and those make up its cost."""

    def __init__(
        self, vehicle: Vehicle, legs: Mapping[tuple[str, str], Leg], surroundings: Surroundings
    ) -> None:
        super().__init__(vehicle, legs, surroundings)
        self.departures = Departures(
            vehicle.timetable,
            lambda run: vehicle.driving(legs[run.origin, run.destination]),
            surroundings.settings.timezone,
            self.opens,
            self.closes,
        )
        self.cargo: dict[int, Cargo] = {}
        """By slot."""
        self.listed = 0
        """How many departures it runs."""
        self._first = 0
        self._carried: Collection[str] = ()
        """The loads on the last trip before it resumed."""
        self._cost_of_first: list[float] = [0]
        self._last_dated = max((r.departure for r in vehicle.timetable if not r.days), default=0)
        self._served = {(run.origin, run.destination) for run in vehicle.timetable}

    def copy(self) -> Self:
        twin = super().copy()
        twin.cargo = dict(self.cargo)
        return twin

    def resume(self, moment: Moment, past: Sequence[Hop], bookings: Sequence[Booking]) -> None:
        super().resume(moment, past, bookings)
        self._carried = {one.load.id for one in bookings if past and past[-1] in one.hops}
        self._first = self.departures.first_from(self.opens)
        # No new load pays for the departures that are over.
        self._cost_of_first = [0] * (self._first + 1)

    def _book(self, booking: Booking) -> None:
        load, hops = booking.load, booking.hops
        for n, hop in enumerate(hops):
            if hop.slot < self._first or self.departures.at(hop.slot) != hop:
                raise Unbookable(booking, "its timetable has no such departure")
            cargo = self.cargo.get(hop.slot, EMPTY)
            if (
                not self.stowage.takes(load)
                or cargo.has(load.id)
                or not self.stowage.fits(cargo, load)
            ):
                raise Unbookable(booking, "there is no room")
            if n and hop.slot != hops[n - 1].slot + 1:
                raise Unbookable(booking, "another trip comes between")
        if booking.aboard and not self._has_before(hops[0].slot, load.id):
            raise Unbookable(booking, "the load is not aboard on the trip before")
        if not booking.aboard and hops[0].slot in self.departures.no_pickup:
            raise Unbookable(booking, "no load may board there")
        for hop in hops:
            self.cargo[hop.slot] = self.cargo.get(hop.slot, EMPTY).plus(load)
        self.listed = max(self.listed, hops[-1].slot + 1)

    def loaded(self) -> Iterator[tuple[Hop, Cargo]]:
        return ((self.departures.hops[slot], self.cargo[slot]) for slot in sorted(self.cargo))

    def trips(self) -> list[Drive]:
        hops = self.departures.hops[self._first : self.listed]
        return [self.drive(hop, self.cargo.get(hop.slot, EMPTY)) for hop in hops]

    def spare_room(
        self, stops: tuple[str, ...], since: Moment, until: Moment
    ) -> Iterator[tuple[Hop, Cargo]]:
        slot = self.departures.first_from(max(since, self.opens))
        while (hop := self.departures.at(slot)) and hop.depart <= until:
            if hop.origin == stops[0] and hop.destination == stops[1]:
                yield hop, self.cargo.get(slot, EMPTY)
            slot += 1

    def brings(self, request: Request) -> bool:
        return self._arrives_in(request) is not None

    def obstacle(self, request: Request, start: Moment) -> Obstacle:
        earlier = self.spare_room(request.stops, self.loaded_by(request, 0), start - 1)
        return "full" if any(earlier) else "timetable"

    def first_on(self, leg: tuple[str, str]) -> Hop | None:
        """Its first departure on that leg."""
        until = max(self.opens, self._last_dated) + TIMETABLE_REACH
        return next((hop for hop, _ in self.spare_room(leg, self.opens, until)), None)

    def cost_of_first(self, count: int) -> float:
        """The running cost of that many departures."""
        costs = self._cost_of_first
        while len(costs) <= count and (hop := self.departures.at(len(costs) - 1)):
            costs.append(costs[-1] + self.running_cost(hop))
        return costs[count]

    def _search(self, request: Request, not_before: Moment, end_by: Moment) -> Placement | None:
        ready = self.loaded_by(request, not_before)
        if request.stops[:2] not in self._served or ready >= NEVER:
            return None
        last_loaded = self.departures.hops[self.listed - 1].depart if self.listed else self.opens
        until = min(
            max(ready, last_loaded, self._last_dated) + TIMETABLE_REACH, request.terms.deliver_by
        )
        for hop, _ in self.spare_room(request.stops, ready, until):
            if found := self._from_slot(request, hop.slot, False):
                return found
        return None

    def _staying_aboard(self, request: Request, not_before: Moment) -> Placement | None:
        slot = self._arrives_in(request)
        found = None if slot is None else self._from_slot(request, slot + 1, True)
        return found if found and found.start >= max(request.ready, not_before) else None

    def _arrives_in(self, request: Request) -> int | None:
        slot = self.departures.first_from(request.ready) - 1
        if slot in self.cargo and self.departures.hops[slot].arrive == request.ready:
            return slot if self.cargo[slot].has(request.load.id) else None
        return None

    def _from_slot(self, request: Request, first: int, aboard: bool) -> Placement | None:
        stops, hops, clock = request.stops, [], 0
        for leg in range(len(stops) - 1):
            hop = self.departures.at(first + leg)
            if not hop or hop.origin != stops[leg] or hop.destination != stops[leg + 1]:
                return None
            cargo = self.cargo.get(hop.slot, EMPTY)
            if hop.depart < clock or not self.stowage.fits(cargo, request.load):
                return None
            hops.append(hop)
            clock = hop.arrive
        if hops[-1].slot in self.departures.no_drop_off or (
            not aboard and first in self.departures.no_pickup
        ):
            return None
        listed, running = first + len(hops), 0.0
        if listed > self.listed:
            running = self.cost_of_first(listed) - self.cost_of_first(self.listed)
        return self._placement(request, tuple(hops), running, new=False, aboard=aboard)

    def _has_before(self, slot: int, load_id: str) -> bool:
        if slot == self._first:
            return load_id in self._carried
        return self.cargo.get(slot - 1, EMPTY).has(load_id)

    def _unload(self, load_id: str, hop: Hop) -> None:
        if hop.slot in self.cargo:
            self.cargo[hop.slot] = self.cargo[hop.slot].without(load_id)
            if not self.cargo[hop.slot].loads:
                del self.cargo[hop.slot]
                self.listed = max(self.cargo, default=-1) + 1
