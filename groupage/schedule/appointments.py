"""The times at which a load passes from one vehicle to the next, and the shipments between them."""

from collections.abc import Mapping, Sequence
from typing import Final

from msgspec.structs import replace

from groupage.ontology.cargo import Load, Terms
from groupage.ontology.positions import Booking, Hop
from groupage.ontology.scenario import Order
from groupage.ontology.shipments import Shipment
from groupage.ontology.units import NEVER, Moment, Seconds, Span
from groupage.schedule.handling import Site

PRIVATE_WORTH: Final = 1e12
"""More than any shipment that the platform knows of, since no one else could take it over."""


def rides_in(journey: Sequence[Booking]) -> list[list[Booking]]:
    """A load's bookings, grouped into its rides: from being loaded to being unloaded."""
    rides: list[list[Booking]] = []
    for booking in journey:
        if booking.aboard and rides:
            rides[-1].append(booking)
        else:
            rides.append([booking])
    return rides


def as_it_rides(ride: Sequence[Booking]) -> Booking:
    """The bookings of one ride as a single one."""
    if len(ride) == 1:
        return ride[0]
    hops = tuple(hop for booking in ride for hop in booking.hops)
    return replace(ride[0], hops=hops, unloading=ride[-1].unloading)


def private_shipment(id: int, order: Order, ride: Booking) -> Shipment:
    """A ride with limits under which its order fares no worse, whatever its other rides are."""
    origin, destination = ride.hops[0].origin, ride.hops[-1].destination
    first, last = origin == order.origin, destination == order.destination
    terms = order.terms(ride.load.quantity).on_leg(first, last)
    if last:
        as_good = max(ride.unloaded.start, order.due if order.objective == "cost" else 0)
        terms = replace(terms, deliver_by=min(terms.deliver_by, as_good))
    ready, by = order.ready if first else ride.loaded.start, NEVER if last else ride.unloaded.end
    return Shipment(id, ride.load, origin, destination, ready, terms, by, worth=PRIVATE_WORTH)


class Appointments:
    """Times for one load between places. `Terms` are those of the leg in question."""

    def __init__(self, sites: Mapping[str, Site], load: Load) -> None:
        self._sites, self._load, self._quantity = sites, load, load.quantity

    def onward_from(self, hub: str, unloaded: Moment) -> Moment:
        """When the next vehicle can begin to load it."""
        return unloaded + self._sites[hub].location.transfer_time

    def unloaded_for(self, hub: str, loading: Moment) -> Moment:
        """By when it must be unloaded, if the next vehicle begins to load it then."""
        return loading - self._sites[hub].location.transfer_time

    def appointment(self, hub: str, unloaded: Moment, loading: Moment, share: float) -> Moment:
        """A time to be unloaded by, which gives the first vehicle that share of the spare time."""
        return unloaded + round(share * max(0, self.unloaded_for(hub, loading) - unloaded))

    def soonest(
        self, origin: str, destination: str, ready: Moment, driving: Seconds, terms: Terms
    ) -> Span | None:
        """Its unloading, if a vehicle stands ready and drives straight there."""
        loading = self._sites[origin].loading(self._quantity, ready, terms)
        arrival = loading.end + driving if loading else NEVER
        return self._sites[destination].unloading(self._quantity, arrival, terms)

    def latest(
        self, origin: str, destination: str, by: Moment, driving: Seconds, terms: Terms
    ) -> Moment:
        """When loading must begin, for unloading to begin by then."""
        arrival = self._sites[destination].last_open(min(by, terms.deliver_by))
        return self._sites[origin].ready_by(self._quantity, arrival - driving, terms)

    def first_departure(self, origin: str, ready: Moment, terms: Terms) -> Moment:
        """When a terminal can have it loaded."""
        loading = self._sites[origin].loading(self._quantity, ready, terms)
        return loading.end if loading else NEVER

    def on_trip(
        self, carrier: str, vehicle: str, hop: Hop, terms: Terms, aboard: bool = False
    ) -> Booking | None:
        """Its booking on a hired or timetabled trip: loaded as late as can be, unloaded at once."""
        origin, quantity = self._sites[hop.origin], self._quantity
        loading = origin.loading(quantity, origin.ready_by(quantity, hop.depart, terms), terms)
        unloading = self._sites[hop.destination].unloading(quantity, hop.arrive, terms)
        if unloading is None or not (aboard or loading):
            return None
        if aboard or loading == Span(hop.depart, hop.depart):
            loading = None
        unloads = None if unloading.end == hop.arrive else unloading
        return Booking(self._load, carrier, vehicle, (hop,), aboard, loading, unloads)


def hired_trip(
    origin: str, destination: str, depart: Moment, duration: Seconds, pauses: Sequence[Span]
) -> Hop:
    """`pauses` count from the departure."""
    dated = tuple(Span(depart + pause.start, depart + pause.end) for pause in pauses)
    return Hop(origin, destination, depart, depart + duration, 0, dated)
