"""The schedule of an unlimited supply of one-way trucks."""

from bisect import bisect_left, insort
from collections.abc import Iterator, Mapping
from operator import attrgetter
from typing import Self

from groupage.ontology.cargo import Load
from groupage.ontology.plan import Drive
from groupage.ontology.positions import Booking, Hop, Obstacle
from groupage.ontology.scenario import Leg, Vehicle
from groupage.ontology.units import NEVER, Moment, Seconds, Span
from groupage.schedule.base import Placement, Request, Surroundings, Unbookable
from groupage.schedule.spells import hop_of, moved, pinned, spells_of
from groupage.schedule.stowage import EMPTY, Cargo
from groupage.schedule.terminals import TerminalSchedule
from groupage.schedule.working_time import DRIVE, SPELL, Activity, Breach, Duty

_departure = attrgetter("depart")
_order = attrgetter("depart", "slot")


class HiredSchedule(TerminalSchedule):
    """Trucks that leave together but cannot pool their cargo differ in `slot`."""

    def __init__(
        self, vehicle: Vehicle, legs: Mapping[tuple[str, str], Leg], surroundings: Surroundings
    ) -> None:
        super().__init__(vehicle, legs, surroundings)
        self.cargo: dict[Hop, Cargo] = {}
        self._on_leg: dict[tuple[str, ...], list[Hop]] = {}
        self._duty = Duty(vehicle, surroundings.settings)
        self._spells: dict[Seconds, tuple[Span, ...]] = {}
        """By a trip's driving time: a fresh driver's spells at the wheel, if it leaves at 0."""

    def copy(self) -> Self:
        twin = super().copy()
        twin.cargo = dict(self.cargo)
        twin._on_leg = {leg: hops[:] for leg, hops in self._on_leg.items()}
        return twin

    def hop(self, leg: Leg, depart: Moment, slot: int = 0) -> Hop:
        """The trip that leaves then, with the pauses that a fresh driver needs."""
        driving = self.vehicle.driving(leg)
        if self._duty.unrestricted:
            return Hop(leg.origin, leg.destination, depart, depart + driving, slot)
        if driving not in self._spells:
            timing = self._duty.place([Activity(DRIVE, driving)], depart)
            spells = (Span(depart, NEVER),) if isinstance(timing, Breach) else timing[0]
            self._spells[driving] = _all_moved(spells, -spells[0].start)
        return hop_of(leg.origin, leg.destination, _all_moved(self._spells[driving], depart), slot)

    def _book(self, booking: Booking) -> None:
        load, hop = booking.load, booking.hops[0]
        leg = self.legs.get((hop.origin, hop.destination))
        if booking.aboard or len(booking.hops) > 1:
            raise Unbookable(booking, "no load stays aboard a hired truck")
        if leg is None or hop.driving != self.vehicle.driving(leg):
            raise Unbookable(booking, "it does not drive that leg in that time")
        if hop.depart < self.opens or hop.arrive > self.closes:
            raise Unbookable(booking, "it is not available then")
        if self._duty.rules and hop != self.hop(leg, hop.depart, hop.slot):
            work = [pinned(SPELL, spell) for spell in spells_of(hop)]
            if isinstance(self._duty.place(work, hop.depart), Breach):
                raise Unbookable(booking, "its driver would miss a break or a rest")
        cargo = self.cargo.get(hop, EMPTY)
        if not self.stowage.takes(load) or cargo.has(load.id) or not self._joins(cargo, load):
            raise Unbookable(booking, "there is no room")
        if cargo is EMPTY:
            insort(self._on_leg.setdefault((hop.origin, hop.destination), []), hop, key=_order)
        self.cargo[hop] = cargo.plus(load)

    def loaded(self) -> Iterator[tuple[Hop, Cargo]]:
        return iter(self.cargo.items())

    def trips(self) -> list[Drive]:
        hops = sorted(self.cargo, key=attrgetter("depart", "origin", "destination", "slot"))
        return [self.drive(hop, self.cargo[hop]) for hop in hops]

    def spare_room(
        self, stops: tuple[str, ...], since: Moment, until: Moment
    ) -> Iterator[tuple[Hop, Cargo]]:
        hops = self._on_leg.get(stops, [])
        first = bisect_left(hops, since, key=_departure)
        for index in range(first, bisect_left(hops, until + 1, key=_departure)):
            yield hops[index], self.cargo[hops[index]]

    def brings(self, request: Request) -> bool:
        return False

    def obstacle(self, request: Request, start: Moment) -> Obstacle:
        return "approach"

    def _search(self, request: Request, not_before: Moment, end_by: Moment) -> Placement | None:
        stops, load, trucks = request.stops, request.load, self.stowage.trucks
        leg = self.legs.get((stops[0], stops[1])) if len(stops) == 2 else None
        depart = max(self.loaded_by(request, not_before), self.opens)
        if leg is None or depart >= NEVER:
            return None
        joined, slot, added = None, 0, trucks(load.quantity)
        for hop, cargo in self.spare_room(stops, depart, depart):
            if self._joins(cargo, load):
                joined = hop
                added = trucks(cargo.quantity + load.quantity) - trucks(cargo.quantity)
                break
            slot = hop.slot + 1
        hop = joined or self.hop(leg, depart, slot)
        if hop.arrive > self.closes:
            return None
        return self._placement(request, (hop,), added * self.running_cost(hop), new=added > 0)

    def _joins(self, cargo: Cargo, load: Load) -> bool:
        return self.stowage.fits(cargo, load, self.stowage.trucks(cargo.quantity + load.quantity))

    def _staying_aboard(self, request: Request, not_before: Moment) -> Placement | None:
        return None

    def _unload(self, load_id: str, hop: Hop) -> None:
        if hop in self.cargo:
            self.cargo[hop] = self.cargo[hop].without(load_id)
            if not self.cargo[hop].loads:
                del self.cargo[hop]
                self._on_leg[hop.origin, hop.destination].remove(hop)


def _all_moved(spells: tuple[Span, ...], by: Seconds) -> tuple[Span, ...]:
    return tuple(moved(spell, by) for spell in spells)
