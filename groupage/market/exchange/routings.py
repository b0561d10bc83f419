"""A load's journey as the exchange sees it: shipments for crewed vehicles, and trunk trips."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Final, TypeAlias

from msgspec.structs import replace

from groupage.market.directory import Market
from groupage.market.exchange.scope import Scope
from groupage.market.exchange.trunk import Trunk, TrunkTrip
from groupage.market.guarantees import weights
from groupage.market.proposal import Journey
from groupage.market.turn import Turn
from groupage.ontology.cargo import Load, Terms
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order
from groupage.ontology.shipments import Shipment
from groupage.ontology.units import NEVER, Moment, Seconds
from groupage.schedule.appointments import Appointments, as_it_rides, rides_in
from groupage.schedule.rebooking import as_kept

Ride: TypeAlias = Shipment | Journey
"""On one vehicle: a shipment, which a carrier is yet to time, or bookings with their times."""

PROMISED: Final = 1e6
"""An order that has been promised to its shipper outranks this many that have not."""


@dataclass(frozen=True, eq=False)
class Routing:
    """One way for a load to get from its order's origin to its destination."""

    load: Load
    rides: tuple[Ride, ...]
    shipments: tuple[Shipment, ...]
    trips: tuple[TrunkTrip, ...]
    price: float
    """Of its hand-overs, and by the unit on its trips."""
    tardiness: Seconds
    delay: Seconds
    """Both are 0 if it ends in a shipment, whose carrier tells them."""
    whole: "Routing | None" = None
    """For one that is seen from a region, and so lacks the `shipments` held outside it."""

    @property
    def hubs(self) -> list[str]:
        rides = self.rides[1:]
        return [one.origin if isinstance(one, Shipment) else one[0].hops[0].origin for one in rides]


class Catalogue:
    """Makes the routings of one exchange, and gives equal shipments one id."""

    def __init__(self, market: Market, scope: Scope, turn: Turn, trunk: Trunk) -> None:
        self.market, self.trunk, self._turn = market, trunk, turn
        self.shipments: list[Shipment] = []
        """By id."""
        self._ids: dict[Shipment, Shipment] = {}
        self._weights = weights(scope.orders)
        self._as_late_as = scope.as_late_as

    def worth(self, order: Order) -> float:
        promised = self._turn.deadlines[order.id] < NEVER
        return self._weights[order.priority] * (PROMISED if promised else 1.0)

    def terms(self, order: Order, load: Load, origin: str, destination: str) -> Terms:
        last = destination == order.destination
        terms = order.terms(load.quantity).on_leg(origin == order.origin, last)
        deadline = self._turn.deadlines[order.id]
        return (
            replace(terms, deliver_by=deadline) if last and deadline < terms.deliver_by else terms
        )

    def shipment(
        self,
        order: Order,
        load: Load,
        ends: tuple[str, str],
        ready: Moment,
        by: Moment = NEVER,
        kept: Booking | None = None,
    ) -> Shipment:
        """It is to be unloaded `by` then, unless it ends the journey. `kept` is its ride now."""
        due, wish = self._soft_limits(order) if by == NEVER else (NEVER, NEVER)
        terms = self.terms(order, load, *ends)
        plain = Shipment(0, load, *ends, ready, terms, by, due, wish, self.worth(order))
        if kept:
            plain = as_kept(plain, order, kept, self.market.settings.timezone)
        if plain not in self._ids:
            self._ids[plain] = replace(plain, id=len(self.shipments))
            self.shipments.append(self._ids[plain])
        return self._ids[plain]

    def routing(self, order: Order, load: Load, rides: Sequence[Ride]) -> Routing:
        booked = [b for ride in rides if not isinstance(ride, Shipment) for b in ride]
        keys = [(one.carrier, one.vehicle, hop) for one in booked for hop in one.hops]
        trips = tuple(self.trunk.trips[key] for key in keys if key in self.trunk.trips)
        shipments = tuple(ride for ride in rides if isinstance(ride, Shipment))
        routing = Routing(load, tuple(rides), shipments, trips, 0, 0, 0)
        rates = [self.market.locations[hub].transfer_cost for hub in routing.hubs]
        price = load.quantity * sum([*rates, *(trip.unit_price for trip in trips)])
        delivery = 0 if isinstance(rides[-1], Shipment) else rides[-1][-1].unloaded.start
        tardiness, delay = (max(0, delivery - limit) for limit in self._soft_limits(order))
        return Routing(load, tuple(rides), shipments, trips, price, tardiness, delay)

    def as_booked(
        self,
        order: Order,
        journey: Journey,
        crewed: Mapping[tuple[str, str], str],
        held: bool = False,
    ) -> Routing:
        """Its rides on `crewed` vehicles become shipments. Two of those share the time between."""
        load, rides = journey[0].load, rides_in(journey)
        wholes, times = [as_it_rides(ride) for ride in rides], Appointments(self.market.sites, load)
        floats = [(whole.carrier, whole.vehicle) in crewed for whole in wholes]
        readies, limits = [order.ready], []
        for n, (before, after) in enumerate(pairwise(wholes)):
            hub = after.hops[0].origin
            share = 1 if not floats[n + 1] else self._turn.rng.random() if floats[n] else 0
            limits.append(times.appointment(hub, before.unloaded.end, after.loaded.start, share))
            readies.append(times.onward_from(hub, limits[-1]))
        made: list[Ride] = []
        for n, (whole, ready, by) in enumerate(zip(wholes, readies, [*limits, NEVER], strict=True)):
            ends = whole.hops[0].origin, whole.hops[-1].destination
            limited = order, load, ends, ready, by, whole if held else None
            made.append(self.shipment(*limited) if floats[n] else (*rides[n],))
        return self.routing(order, load, made)

    def _soft_limits(self, order: Order) -> tuple[Moment, Moment]:
        since = self._as_late_as.get(order.id, 0)
        return max(since, order.due), max(
            since, order.ready, self._turn.wishes.get(order.id, NEVER)
        )
