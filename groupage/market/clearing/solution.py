"""The plan as the search edits it: shipments on offered trips, with every change undoable."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from groupage.market.clearing.lanes import Lane, Trip
from groupage.market.clearing.shipments import Ride, Shipment
from groupage.ontology.scenario import Location
from groupage.schedule.temporal_network import Event, Trail, loosen, rewind, tighten


class Mark(NamedTuple):
    """A state to return to. Its first two items rank it: the lower the better."""

    penalty: int
    cost: float
    moves: int
    trail: int


class Solution:
    """Places are indices into `places`, and times are seconds into the period of the offers."""

    def __init__(
        self, places: Sequence[Location], lanes: list[Lane], shipments: list[Shipment]
    ) -> None:
        self.places = places
        self.lanes = lanes
        self.shipments = shipments
        """In order of ready time."""
        self.cost = 0.0
        self.penalty = sum(order.penalty for order in {one.order for one in shipments})
        self.trail: Trail = []
        self.has_timetables = not all(lane.hired for lane in lanes)
        self._moves: list[tuple[Shipment, tuple[Ride, ...], int]] = []
        self._zero = Event(0, 0)
        self._limits_waiting = any(lane.max_wait is not None for lane in lanes)

    def mark(self) -> Mark:
        return Mark(self.penalty, self.cost, len(self._moves), len(self.trail))

    def undo(self, mark: Mark) -> None:
        while len(self._moves) > mark.moves:
            shipment, rides, arrive_by = self._moves.pop()
            if rides:
                self._link(shipment, rides, arrive_by)
            else:
                self._unlink(shipment)
        rewind(self.trail, mark.trail)
        self.cost = mark.cost

    def keep(self) -> Mark:
        """Make the present state the oldest that can be returned to."""
        self._moves.clear()
        self.trail.clear()
        return self.mark()

    def insert(self, shipment: Shipment, rides: tuple[Ride, ...], arrival: int) -> bool:
        """Put a shipment on trips. After False, the solution is of no use until it is undone."""
        self._moves.append((shipment, (), 0))
        self._link(shipment, rides, shipment.as_good_as(arrival))
        return tighten([trip for trip, _ in rides], self.trail)

    def remove(self, shipments: Iterable[Shipment]) -> None:
        """Take shipments off their trips. One that is on none is passed over."""
        touched: list[Trip] = []
        for shipment in shipments:
            if rides := shipment.rides:
                self._moves.append((shipment, rides, shipment.arrive_by))
                self._unlink(shipment)
                touched += [trip for trip, _ in rides]
        loosen([trip for trip in touched if trip.shipments], self.trail)

    def overwaits(self, since: Mark) -> bool:
        """Whether the changes since then leave a load waiting longer than a vehicle's MWT."""
        if not self._limits_waiting:
            return False
        events = {event for event, _, _ in self.trail[since.trail :] if event.floor < event.ceiling}
        events.update([other for event in events for other, _, _ in event.precedes.values()])
        for shipment, rides, _ in self._moves[since.moves :]:
            events.update(trip for trip, _ in rides or shipment.rides)
        return any(
            isinstance(event, Trip) and event.keeps_waiting(event.earliest) for event in events
        )

    def _link(self, shipment: Shipment, rides: tuple[Ride, ...], arrive_by: int) -> None:
        quantity, before, lag, cost = shipment.quantity, None, shipment.ready, 0.0
        for trip, aboard in rides:
            lane = trip.lane
            cost += lane.board(trip, quantity) + lane.unit_price * quantity
            trip.shipments.append(shipment)
            trip.quantity += quantity
            trip.weight += shipment.weight
            trip.volume += shipment.volume
            trip.products |= shipment.product
            if before is None:
                trip.follows[shipment] = self._zero, lag, None
            else:
                transfer = None
                if not aboard:
                    seconds, transfer = shipment.connections[lane.origin]
                    lag += seconds
                    cost += self.places[lane.origin].transfer_cost * quantity
                trip.follows[shipment] = before, lag, transfer
                before.precedes[shipment] = trip, lag, transfer
            before, lag = trip, trip.duration
        rides[-1][0].precedes[shipment] = self._zero, lag - arrive_by, None
        shipment.rides, shipment.arrive_by = rides, arrive_by
        self.cost += cost
        if arrive_by == shipment.target:
            penalty = shipment.penalty = shipment.penalty_on_target
        else:
            penalty = shipment.penalty = shipment.penalty_at(arrive_by)
        order = shipment.order
        if len(order.shipments) > 1:
            if not all(part.rides for part in order.shipments):
                return
            penalty = max(part.penalty for part in order.shipments)
        self.penalty += penalty - order.penalty
        order.penalty = penalty

    def _unlink(self, shipment: Shipment) -> None:
        quantity, saving, first = shipment.quantity, 0.0, True
        for trip, aboard in shipment.rides:
            lane = trip.lane
            trip.shipments.remove(shipment)
            del trip.follows[shipment], trip.precedes[shipment]
            trip.quantity -= quantity
            trip.weight -= shipment.weight
            trip.volume -= shipment.volume
            if shipment.product:
                trip.products = trip.taken_products
                for other in trip.shipments:
                    trip.products |= other.product
            saving += lane.alight(trip, quantity) + lane.unit_price * quantity
            if not (first or aboard):
                saving += self.places[lane.origin].transfer_cost * quantity
            first = False
        shipment.rides = ()
        self.cost -= saving
        order = shipment.order
        self.penalty += order.unserved - order.penalty
        order.penalty = order.unserved
