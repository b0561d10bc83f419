"""The environment's account of who carries what, and the plan that follows from it."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from math import fsum
from typing import TypeAlias

from groupage.ontology.errors import RunError
from groupage.ontology.plan import Handling, Itinerary, Outcome, Part, Plan, Reason, Trip
from groupage.ontology.positions import Booking, Hop
from groupage.ontology.record import Record, Story
from groupage.ontology.scenario import Order
from groupage.ontology.units import Moment
from groupage.schedule.rebooking import latest_delivery

_TripKey: TypeAlias = tuple[str, str, Hop]
"""The carrier, the vehicle and its trip."""
_InARow: TypeAlias = set[tuple[_TripKey, _TripKey]]


@dataclass
class Ledger:
    """Outside an auction, each order has either complete journeys or a reason."""

    orders: dict[str, Order] = field(default_factory=dict)
    journeys: dict[str, dict[str, tuple[Booking, ...]]] = field(default_factory=dict)
    """By order and then by load, in the order travelled."""
    prices: dict[tuple[str, int], float] = field(default_factory=dict)
    """As the auction confirmed them, by load and the booking's place in its journey."""
    reasons: dict[str, Reason] = field(default_factory=dict)
    record: Record = field(default_factory=Record)
    frozen: set[str] = field(default_factory=set)
    """Orders whose bookings may no longer change."""
    promised: dict[str, Moment] = field(default_factory=dict)
    """For orders booked before this negotiation: the latest delivery that they may be given."""
    ranks: dict[str, dict[str, int]] = field(default_factory=dict)
    """By order and carrier, as its shipper's choice ranks them. The best have 0 or no entry."""
    held: set[str] = field(default_factory=set)
    """Orders that keep their vehicles and their day of pickup. Only their times may change."""
    searched: set[str] = field(default_factory=set)
    """Orders that an earlier renegotiation has worked on, and that need less of a search now."""
    least_saving: float = 0
    """What a change has to save for each `promised` order that it moves."""

    def freeze(self, carriers: Container[str]) -> None:
        """Keep the orders that ride with these carriers out of renegotiation."""
        for id, journeys in self.journeys.items():
            if any(one.carrier in carriers for journey in journeys.values() for one in journey):
                self.frozen.add(id)

    def hold(self, journeys: Mapping[str, Mapping[str, tuple[Booking, ...]]]) -> None:
        """Enter journeys that are kept from an earlier plan, by order and then by load."""
        for id, own in journeys.items():
            self.journeys[id] = dict(own)
            self.promised[id] = latest_delivery(self.orders[id], self.delivered(id) or 0)
            self.held.add(id)

    def story(self, order: str) -> Story:
        if order not in self.record.stories:
            self.record.stories[order] = Story()
        return self.record.stories[order]

    def delivered(self, order: str) -> Moment | None:
        journeys = self.journeys.get(order, {}).values()
        return max((journey[-1].unloaded.start for journey in journeys), default=None)

    def merge(
        self, in_house: "Ledger", private: Mapping[str, dict[str, tuple[Booking, ...]]]
    ) -> None:
        """Add a carrier's private orders with their final journeys, once no more is said."""
        for id, order in in_house.orders.items():
            if id in in_house.journeys:
                self.story(id).planned_by = order.carrier
            if order.private:
                self.orders[id] = order
                if id in private:
                    self.journeys[id] = private[id]
                else:
                    self.reasons[id] = in_house.reasons[id]

    def plan(self, itineraries: Iterable[Itinerary]) -> Plan:
        """Join the vehicles' trips to the orders' bookings."""
        by_vehicle = sorted(itineraries, key=lambda one: (one.carrier, one.vehicle))
        drives = [(one, drive) for one in by_vehicle for drive in one.drives]
        drives.sort(key=lambda pair: pair[1].hop.depart)
        trips: dict[_TripKey, Trip] = {}
        for number, (one, drive) in enumerate(drives, 1):
            hop = drive.hop
            trips[one.carrier, one.vehicle, hop] = Trip(
                f"T{number}",
                one.carrier,
                one.vehicle,
                hop.origin,
                hop.destination,
                hop.depart,
                hop.arrive,
                drive.count,
                one.capacity,
                drive.km,
                drive.cost,
                drive.co2_kg,
                one.hired,
                hop.pauses,
                drive.fixed_cost,
            )
        in_a_row = {
            ((one.carrier, one.vehicle, first.hop), (one.carrier, one.vehicle, second.hop))
            for one in by_vehicle
            if not one.hired
            for first, second in pairwise(one.drives)
        }
        outcomes = (self._outcome(id, trips, in_a_row) for id in self.orders)
        return Plan(tuple(trips.values()), tuple(outcomes))

    def _outcome(self, order: str, trips: dict[_TripKey, Trip], in_a_row: _InARow) -> Outcome:
        if not self.journeys.get(order):
            return Outcome(order, reason=self.reasons[order])
        together: dict[tuple[tuple[str, ...], tuple[Handling, ...], str], list[float]] = {}
        for journey in sorted(self.journeys[order].values(), key=_arrival_then_load):
            keys = [(one.carrier, one.vehicle, hop) for one in journey for hop in one.hops]
            if missing := next((key for key in keys if key not in trips), None):
                raise RunError(
                    f"Vehicle {missing[1]} of {missing[0]} confirmed order {order}, "
                    "but its itinerary lacks the trip."
                )
            ridden = tuple(trips[key].id for key in keys)
            load, handling = journey[0].load, _handling(journey, in_a_row)
            # Listed as one, two parts would seem to be handled in the time of one.
            apart = load.id if any(one.end > one.start for one in handling) else ""
            together.setdefault((ridden, handling, apart), []).append(load.quantity)
        parts = tuple(Part(fsum(quantities), *alike[:2]) for alike, quantities in together.items())
        return Outcome(order, parts, self.delivered(order))


def _handling(journey: tuple[Booking, ...], in_a_row: _InARow) -> tuple[Handling, ...]:
    """A load that continues on its vehicle's very next trip stays aboard, however it was booked."""
    if not any(booking.loading or booking.unloading for booking in journey):
        return ()
    handling: list[Handling] = []
    came: _TripKey | None = None
    for booking in journey:
        if (
            booking.aboard
            or (came, (booking.carrier, booking.vehicle, booking.hops[0])) in in_a_row
        ):
            handling.pop()
        else:
            handling.append(Handling("load", booking.loaded.start, booking.loaded.end))
        handling.append(Handling("unload", booking.unloaded.start, booking.unloaded.end))
        came = booking.carrier, booking.vehicle, booking.hops[-1]
    return tuple(handling)


def _arrival_then_load(journey: tuple[Booking, ...]) -> tuple[Moment, str]:
    return journey[-1].hops[-1].arrive, journey[0].load.id
