"""The plan as the clearing edits it: loads on offered trips, with every change undoable."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from groupage.market.clearing.lanes import VEHICLE, Lane, Trip
from groupage.market.clearing.riders import SECOND_LATE, UNSERVED, Ride, Rider
from groupage.ontology.scenario import Location
from groupage.schedule.temporal_network import Event, Trail, loosen, rewind, tighten


class Mark(NamedTuple):
    """A state to return to. Its first two items rank it: the lower the better."""

    shortfall: int
    cost: float
    moves: int
    trail: int


class Draft:
    """Places are indices into `places`, and times are seconds into the period of the offers."""

    def __init__(self, places: Sequence[Location], lanes: list[Lane], riders: list[Rider]) -> None:
        self.places = places
        self.lanes = lanes
        self.riders = riders
        """In order of ready time."""
        self.cost = 0.0
        self.shortfall = UNSERVED * len({rider.consignment for rider in riders})
        self.trail: Trail = []
        self._moves: list[tuple[Rider, tuple[Ride, ...], int]] = []
        self._zero = Event(0, 0)
        self._limits_waiting = any(lane.max_wait is not None for lane in lanes)

    def mark(self) -> Mark:
        return Mark(self.shortfall, self.cost, len(self._moves), len(self.trail))

    def undo(self, mark: Mark) -> None:
        while len(self._moves) > mark.moves:
            rider, rides, arrive_by = self._moves.pop()
            if rides:
                self._link(rider, rides, arrive_by)
            else:
                self._unlink(rider)
        rewind(self.trail, mark.trail)
        self.cost = mark.cost

    def keep(self) -> Mark:
        """Make the present state the oldest that can be returned to."""
        self._moves.clear()
        self.trail.clear()
        return self.mark()

    def seat(self, rider: Rider, rides: tuple[Ride, ...], arrival: int) -> bool:
        """Put a load on trips. After False, the draft is of no use until it is undone."""
        self._moves.append((rider, (), 0))
        self._link(rider, rides, max(rider.target, arrival))
        return tighten([trip for trip, _ in rides], self.trail) and all(
            before.next is trip if aboard else not _cuts_in(trip)
            for (before, _), (trip, aboard) in zip((rides[0], *rides), rides, strict=False)
        )

    def unseat(self, riders: Iterable[Rider]) -> bool:
        """Take loads off their trips. After False, the draft is of no use until it is undone."""
        touched: dict[Event, None] = {}
        possible = True
        for rider in riders:
            if not (rides := rider.rides):
                continue
            self._moves.append((rider, rides, rider.arrive_by))
            self._unlink(rider)
            for trip, _ in rides:
                touched[trip] = None
                if not trip.running and VEHICLE in trip.follows:
                    before = trip.follows[VEHICLE][0]
                    after, lag = before.precedes[VEHICLE]
                    touched[before] = touched[after] = None
                    possible = possible and before.floor + lag <= after.ceiling
        return possible and loosen([event for event in touched if _runs(event)], self.trail)

    def overwaits(self, since: Mark) -> bool:
        """Whether the changes since then leave a load waiting longer than a vehicle's MWT."""
        if not self._limits_waiting:
            return False
        events = {event for event, _, _ in self.trail[since.trail :] if event.floor < event.ceiling}
        events.update([other for event in events for other, _ in event.precedes.values()])
        for rider, rides, _ in self._moves[since.moves :]:
            for trip, _ in rides or rider.rides:
                events.add(trip)
                if trip.next:
                    events.add(trip.next)
        return any(
            isinstance(event, Trip) and event.riders and event.keeps_waiting(event.earliest)
            for event in events
        )

    def _link(self, rider: Rider, rides: tuple[Ride, ...], arrive_by: int) -> None:
        quantity, before, lag, cost = rider.quantity, None, rider.ready, 0.0
        for trip, aboard in rides:
            lane = trip.lane
            cost += lane.board(trip, quantity) + lane.unit_price * quantity
            trip.riders.append(rider)
            trip.quantity += quantity
            trip.weight += rider.weight
            trip.volume += rider.volume
            trip.products |= rider.product
            if before is None:
                trip.follows[rider] = self._zero, lag
            else:
                if aboard:
                    before.through += 1
                else:
                    place = self.places[lane.origin]
                    lag += place.transfer_time
                    cost += place.transfer_cost * quantity
                trip.follows[rider] = before, lag
                before.precedes[rider] = trip, lag
            before, lag = trip, trip.duration
        rides[-1][0].precedes[rider] = self._zero, lag - arrive_by
        rider.rides, rider.arrive_by = rides, arrive_by
        self.cost += cost
        consignment = rider.consignment
        if all(part.rides for part in consignment.riders):
            delivery = max(part.arrive_by for part in consignment.riders)
            shortfall = SECOND_LATE * max(0, delivery - rider.due) + consignment.hurried * delivery
            self.shortfall += shortfall - consignment.shortfall
            consignment.shortfall = shortfall

    def _unlink(self, rider: Rider) -> None:
        quantity, rides, saving = rider.quantity, rider.rides, 0.0
        # Backwards, so that linking again finds each trip's successor in its place.
        for index in range(len(rides) - 1, -1, -1):
            trip, aboard = rides[index]
            lane = trip.lane
            trip.riders.remove(rider)
            del trip.follows[rider], trip.precedes[rider]
            trip.quantity -= quantity
            trip.weight -= rider.weight
            trip.volume -= rider.volume
            if rider.product:
                trip.products = trip.taken_products
                for other in trip.riders:
                    trip.products |= other.product
            saving += lane.alight(trip, quantity) + lane.unit_price * quantity
            if aboard:
                rides[index - 1][0].through -= 1
            elif index:
                saving += self.places[lane.origin].transfer_cost * quantity
        rider.rides = ()
        self.cost -= saving
        self.shortfall += UNSERVED - rider.consignment.shortfall
        rider.consignment.shortfall = UNSERVED


def _runs(event: Event) -> bool:
    return isinstance(event, Trip) and bool(event.riders)


def _cuts_in(trip: Trip) -> bool:
    """Whether a new trip has come between two for which a load stays aboard."""
    if len(trip.riders) > 1 or trip.taken or VEHICLE not in trip.follows:
        return False
    before = trip.follows[VEHICLE][0]
    return isinstance(before, Trip) and before.through > 0
