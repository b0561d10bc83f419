"""The schedule of a carrier's own vehicle, on a circuit or moving freely."""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Self

from msgspec import Struct

from groupage.ontology.cargo import Load
from groupage.ontology.plan import Drive
from groupage.ontology.positions import Hop, Obstacle
from groupage.ontology.scenario import Leg, Settings, Vehicle
from groupage.ontology.units import Moment
from groupage.schedule.base import Placement, Request, Schedule
from groupage.schedule.stowage import EMPTY, Cargo
from groupage.travel.roads import STAY, Path, Road, Roads


class LoadedTrip(Struct, frozen=True, gc=False):
    hop: Hop
    road: Road
    cargo: Cargo
    staying: tuple[str, ...] = ()
    """Loads that count on staying aboard from the trip before, so that none may come between."""


class OwnSchedule(Schedule):
    """Gap n lies before loaded trip n. The last gap ends where the vehicle must finish."""

    def __init__(
        self,
        vehicle: Vehicle,
        legs: Mapping[tuple[str, str], Leg],
        settings: Settings,
        roads: Roads,
    ) -> None:
        super().__init__(vehicle, legs, settings)
        self.roads = roads
        self.booked: list[LoadedTrip] = []
        self._departs: list[Moment] = []
        home = vehicle.home or vehicle.route[0]
        # A home that none of its legs touch is a node of its own, from which there is no way.
        self.home = min(roads.nodes_at(home), default=-1)
        self._ends = None if vehicle.end is None else roads.nodes_at(vehicle.end)

    def copy(self) -> Self:
        twin = super().copy()
        twin.booked, twin._departs = self.booked[:], self._departs[:]
        return twin

    def resume(self, moment: Moment, last: Hop | None, carried: Collection[str]) -> None:
        super().resume(max(moment, last.arrive) if last else moment, last, carried)
        if last:
            roads = self.roads.along(last.origin, last.destination)
            there = [road.head for road in roads if road.slot == last.slot]
            self.home = min(there or self.roads.nodes_at(last.destination), default=-1)

    def book(self, load: Load, hops: Sequence[Hop], aboard: bool = False) -> None:
        if not self.stowage.takes(load):
            raise self._impossible(load, hops[0], "it does not take such a load")
        before = (self.booked[:], self._departs[:]) if len(hops) > 1 else None
        for n, hop in enumerate(hops):
            if why := self._put(load, hop, staying=aboard or n > 0):
                if before:
                    self.booked, self._departs = before
                raise self._impossible(load, hop, why)

    def loaded(self) -> Iterator[tuple[Hop, Cargo]]:
        return ((trip.hop, trip.cargo) for trip in self.booked)

    def trips(self) -> list[Drive]:
        drives = []
        for gap in range(len(self.booked) + 1):
            node, clock = self._gap_start(gap)
            way = self._way_on(node, clock, gap) or STAY
            trip = self.booked[gap] if gap < len(self.booked) else None
            if trip:
                # It leaves as late as it can, which keeps the most room for changes.
                clock = trip.hop.depart - way.seconds
            for road in way.roads:
                drives.append(self.drive(_hop(road, clock), EMPTY))
                clock += road.seconds
            if trip:
                drives.append(self.drive(trip.hop, trip.cargo))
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
        return "busy" if gap and self.booked[gap - 1].hop.arrive > ready else "approach"

    def _search(self, request: Request, ready: Moment, end_by: Moment) -> Placement | None:
        stops, booked = request.stops, self.booked
        roads = self.roads.along(stops[0], stops[1])
        if not roads:
            return None
        for gap in range(bisect_left(self._departs, ready), len(booked) + 1):
            node, free_at = self._gap_start(gap)
            if free_at + roads[0].seconds > end_by:
                break
            best = None
            for road in roads:
                if approach := self.roads.fastest(node, road.tail):
                    depart = max(ready, free_at + approach.seconds)
                    if depart + road.seconds > end_by:
                        continue
                    found = self._with_new_trip(request, gap, road, depart)
                    if found and (not best or (found.end, found.price) < (best.end, best.price)):
                        best = found
            if best := best or self._on_booked_trip(request, gap):
                return best
        return None

    def _staying_aboard(self, request: Request, not_before: Moment) -> Placement | None:
        if not self.brings(request):
            return None
        gap = bisect_left(self._departs, request.ready)
        node = self.booked[gap - 1].road.head
        ride = self._ride_on(request, 0, gap, node, max(request.ready, not_before), False)
        if ride is None:
            return None
        hops, running = ride
        new = gap == len(self.booked) or hops[0] != self.booked[gap].hop
        handling = self._handling(request, True)
        return Placement(hops, hops[0].depart, hops[-1].arrive, running, handling, new, True)

    def _with_new_trip(
        self, request: Request, gap: int, road: Road, depart: Moment
    ) -> Placement | None:
        ride = self._ride_new(request, 0, gap, road, depart, False)
        if ride is None:
            return None
        hops, running = ride
        node, free_at = self._gap_start(gap)
        running += (self.roads.within(node, road.tail, depart - free_at) or STAY).cost
        return Placement(
            hops, depart, hops[-1].arrive, running, self._handling(request, False), True
        )

    def _on_booked_trip(self, request: Request, index: int) -> Placement | None:
        ride = self._ride_booked(request, 0, index)
        if ride is None:
            return None
        hops, running = ride
        handling = self._handling(request, False)
        return Placement(hops, hops[0].depart, hops[-1].arrive, running, handling, False)

    # The next three follow a request leg by leg, and give the hops with the added running cost.
    # `opened` says that a new trip is in this gap already, in place of the gap's empty way.

    def _ride_on(
        self, request: Request, leg: int, gap: int, node: int, clock: Moment, opened: bool
    ) -> tuple[tuple[Hop, ...], float] | None:
        stops = request.stops
        if leg == len(stops) - 1:
            if not opened:
                return (), 0
            way = self._way_on(node, clock, gap)
            return ((), way.cost) if way else None
        for road in self.roads.along(stops[leg], stops[leg + 1]):
            if road.tail == node and (
                ride := self._ride_new(request, leg, gap, road, clock, opened)
            ):
                return ride
        if gap < len(self.booked):
            following = self.booked[gap]
            if following.road.tail == node and following.hop.depart >= clock:
                return self._ride_booked(request, leg, gap)
        return None

    def _ride_new(
        self, request: Request, leg: int, gap: int, road: Road, depart: Moment, opened: bool
    ) -> tuple[tuple[Hop, ...], float] | None:
        arrive = depart + road.seconds
        if gap < len(self.booked) and (arrive > self._departs[gap] or self.booked[gap].staying):
            return None
        rest = self._ride_on(request, leg + 1, gap, road.head, arrive, True)
        if rest is None:
            return None
        replaced = STAY if opened else self._way_on(*self._gap_start(gap), gap) or STAY
        return (_hop(road, depart), *rest[0]), road.cost + rest[1] - replaced.cost

    def _ride_booked(
        self, request: Request, leg: int, index: int
    ) -> tuple[tuple[Hop, ...], float] | None:
        if index == len(self.booked):
            return None
        trip, stops = self.booked[index], request.stops
        if trip.hop.origin != stops[leg] or trip.hop.destination != stops[leg + 1]:
            return None
        if not self.stowage.fits(trip.cargo, request.load):
            return None
        rest = self._ride_on(request, leg + 1, index + 1, trip.road.head, trip.hop.arrive, False)
        return ((trip.hop, *rest[0]), rest[1]) if rest else None

    def _gap_start(self, gap: int) -> tuple[int, Moment]:
        if gap == 0:
            return self.home, self.opens
        trip = self.booked[gap - 1]
        return trip.road.head, trip.hop.arrive

    def _way_on(self, node: int, clock: Moment, gap: int) -> Path | None:
        """The empty way from there to the end of the gap."""
        if gap < len(self.booked):
            return self.roads.within(node, self.booked[gap].road.tail, self._departs[gap] - clock)
        if self._ends is None:
            return STAY if clock <= self.closes else None
        ways = (self.roads.within(node, end, self.closes - clock) for end in self._ends)
        return min(filter(None, ways), key=lambda way: way.seconds, default=None)

    def _put(self, load: Load, hop: Hop, staying: bool) -> str | None:
        """Book one hop, or say why not."""
        index = bisect_left(self._departs, hop.depart)
        following = self.booked[index] if index < len(self.booked) else None
        joins = following is not None and following.hop == hop
        roads = self.roads.along(hop.origin, hop.destination)
        road = next((road for road in roads if road.slot == hop.slot), None)
        if road is None or hop.arrive - hop.depart != road.seconds:
            return "it does not drive that leg in that time"
        node, free_at = self._gap_start(index)
        if staying and not (node == road.tail and self._has_before(index, load.id)):
            return "the load is not aboard on the trip before"
        stays = (load.id,) if staying else ()
        if following and joins:
            if following.cargo.has(load.id) or not self.stowage.fits(following.cargo, load):
                return "there is no room"
            cargo = following.cargo.plus(load)
            self.booked[index] = LoadedTrip(hop, road, cargo, following.staying + stays)
            return None
        if not self.roads.within(node, road.tail, hop.depart - free_at):
            return "it cannot be there in time"
        if (following and following.staying) or not self._way_on(road.head, hop.arrive, index):
            return "it could not keep to what follows"
        self.booked.insert(index, LoadedTrip(hop, road, EMPTY.plus(load), stays))
        self._departs.insert(index, hop.depart)
        return None

    def _has_before(self, index: int, load_id: str) -> bool:
        return self.booked[index - 1].cargo.has(load_id) if index else load_id in self._carried

    def _unload(self, load_id: str, hop: Hop) -> None:
        index = bisect_left(self._departs, hop.depart)
        if index == len(self.booked) or (trip := self.booked[index]).hop != hop:
            return
        cargo = trip.cargo.without(load_id)
        if cargo.loads:
            staying = tuple(other for other in trip.staying if other != load_id)
            self.booked[index] = LoadedTrip(hop, trip.road, cargo, staying)
        else:
            del self.booked[index], self._departs[index]


def _hop(road: Road, depart: Moment) -> Hop:
    return Hop(road.origin, road.destination, depart, depart + road.seconds, road.slot)
