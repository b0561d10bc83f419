"""The schedule of an unlimited supply of one-way trucks."""

from bisect import bisect_left, insort
from collections.abc import Iterator, Mapping, Sequence
from operator import attrgetter
from typing import Self

from groupage.ontology.cargo import Load
from groupage.ontology.plan import Drive
from groupage.ontology.positions import Hop, Obstacle
from groupage.ontology.scenario import Leg, Settings, Vehicle
from groupage.ontology.units import Moment
from groupage.schedule.base import Placement, Request, Schedule
from groupage.schedule.stowage import EMPTY, Cargo

_departure = attrgetter("depart")
_order = attrgetter("depart", "slot")


class HiredSchedule(Schedule):
    """Trucks that leave together but cannot pool their cargo differ in `slot`."""

    def __init__(
        self, vehicle: Vehicle, legs: Mapping[tuple[str, str], Leg], settings: Settings
    ) -> None:
        super().__init__(vehicle, legs, settings)
        self.cargo: dict[Hop, Cargo] = {}
        self._on_leg: dict[tuple[str, ...], list[Hop]] = {}

    def copy(self) -> Self:
        twin = super().copy()
        twin.cargo = dict(self.cargo)
        twin._on_leg = {leg: hops[:] for leg, hops in self._on_leg.items()}
        return twin

    def book(self, load: Load, hops: Sequence[Hop], aboard: bool = False) -> None:
        hop = hops[0]
        leg = self.legs.get((hop.origin, hop.destination))
        if aboard or len(hops) > 1:
            raise self._impossible(load, hop, "no load stays aboard a hired truck")
        if leg is None or hop.arrive - hop.depart != self.vehicle.driving(leg):
            raise self._impossible(load, hop, "it does not drive that leg in that time")
        if hop.depart < self.opens or hop.arrive > self.closes:
            raise self._impossible(load, hop, "it is not available then")
        cargo = self.cargo.get(hop, EMPTY)
        if not self.stowage.takes(load) or cargo.has(load.id) or not self._joins(cargo, load):
            raise self._impossible(load, hop, "there is no room")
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

    def _search(self, request: Request, ready: Moment, end_by: Moment) -> Placement | None:
        stops, load, trucks = request.stops, request.load, self.stowage.trucks
        leg = self.legs.get((stops[0], stops[1])) if len(stops) == 2 else None
        if leg is None:
            return None
        depart = max(ready, self.opens)
        arrive = depart + self.vehicle.driving(leg)
        if arrive > self.closes:
            return None
        slot, added = 0, trucks(load.quantity)
        for hop, cargo in self.spare_room(stops, depart, depart):
            slot = hop.slot
            if self._joins(cargo, load):
                added = trucks(cargo.quantity + load.quantity) - trucks(cargo.quantity)
                break
            slot += 1
        hop = Hop(stops[0], stops[1], depart, arrive, slot)
        running, handling = added * self.running_cost(hop), self._handling(request, False)
        return Placement((hop,), depart, arrive, running, handling, new=added > 0)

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
