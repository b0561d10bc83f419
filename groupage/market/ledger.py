"""The environment's account of who carries what, and the plan that follows from it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import fsum

from groupage.ontology.errors import RunError
from groupage.ontology.plan import Handling, Itinerary, Outcome, Part, Plan, Reason, Trip
from groupage.ontology.positions import Booking, Hop
from groupage.ontology.record import Record, Story
from groupage.ontology.scenario import Order
from groupage.ontology.units import Moment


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

    def story(self, order: str) -> Story:
        if order not in self.record.stories:
            self.record.stories[order] = Story()
        return self.record.stories[order]

    def delivered(self, order: str) -> Moment | None:
        journeys = self.journeys.get(order, {}).values()
        return max((journey[-1].unloaded.start for journey in journeys), default=None)

    def plan(self, itineraries: Iterable[Itinerary]) -> Plan:
        """Join the vehicles' trips to the orders' bookings."""
        by_vehicle = sorted(itineraries, key=lambda one: (one.carrier, one.vehicle))
        drives = [(one, drive) for one in by_vehicle for drive in one.drives]
        drives.sort(key=lambda pair: pair[1].hop.depart)
        trips: dict[tuple[str, str, Hop], Trip] = {}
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
        return Plan(tuple(trips.values()), tuple(self._outcome(id, trips) for id in self.orders))

    def _outcome(self, order: str, trips: dict[tuple[str, str, Hop], Trip]) -> Outcome:
        if not self.journeys.get(order):
            return Outcome(order, reason=self.reasons[order])
        together: dict[tuple[tuple[str, ...], tuple[Handling, ...]], list[float]] = {}
        for journey in sorted(self.journeys[order].values(), key=_arrival_then_load):
            keys = [(one.carrier, one.vehicle, hop) for one in journey for hop in one.hops]
            if missing := next((key for key in keys if key not in trips), None):
                raise RunError(
                    f"Vehicle {missing[1]} of {missing[0]} confirmed order {order}, "
                    "but its itinerary lacks the trip."
                )
            ridden = tuple(trips[key].id for key in keys)
            together.setdefault((ridden, _handling(journey)), []).append(journey[0].load.quantity)
        parts = tuple(Part(fsum(quantities), *alike) for alike, quantities in together.items())
        return Outcome(order, parts, self.delivered(order))


def _handling(journey: tuple[Booking, ...]) -> tuple[Handling, ...]:
    if not any(booking.loading or booking.unloading for booking in journey):
        return ()
    handling: list[Handling] = []
    for booking in journey:
        if booking.aboard:
            handling.pop()
        else:
            handling.append(Handling("load", booking.loaded.start, booking.loaded.end))
        handling.append(Handling("unload", booking.unloaded.start, booking.unloaded.end))
    return tuple(handling)


def _arrival_then_load(journey: tuple[Booking, ...]) -> tuple[Moment, str]:
    return journey[-1].hops[-1].arrive, journey[0].load.id
