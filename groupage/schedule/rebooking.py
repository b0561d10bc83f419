"""The rides of an earlier plan: the limits within which they are kept, and booking them again."""

from collections.abc import Mapping, Sequence
from typing import Final
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from groupage.ontology.positions import Booking, HandlingTimes, Hop
from groupage.ontology.scenario import Order
from groupage.ontology.shipments import Shipment
from groupage.ontology.units import NEVER, Moment
from groupage.schedule.appointments import Appointments
from groupage.schedule.base import Request, Schedule, Unbookable
from groupage.schedule.calendar import day_around
from groupage.schedule.handling import Site
from groupage.schedule.hired import HiredSchedule
from groupage.schedule.own import OwnSchedule
from groupage.schedule.timetabled import TimetabledSchedule

KEPT_WORTH: Final = 1e6
"""The router drops any number of other shipments before a kept one."""
NO_SLOT: Final = -1


def as_kept(shipment: Shipment, order: Order, ride: Booking, timezone: str) -> Shipment:
    """The shipment, pinned to the vehicle of that ride and, at the order's origin, to its day."""
    ready, terms = shipment.ready, replace(shipment.terms, vehicle=(ride.carrier, ride.vehicle))
    if shipment.origin == order.origin:
        day = day_around(ride.loaded.start, ZoneInfo(timezone))
        ready = max(ready, day.start)
        terms = replace(terms, pickup_by=min(terms.pickup_by, day.end - 1))
    return replace(shipment, ready=ready, terms=terms, worth=max(shipment.worth, KEPT_WORTH))


def latest_delivery(order: Order, delivered: Moment) -> Moment:
    """The deadline of a kept order: its due time, or its planned delivery if that is later."""
    return min(max(order.due, delivered), NEVER - 1)


def shipment_of(
    order: Order,
    journey: Sequence[Booking],
    crewed: Sequence[bool],
    n: int,
    sites: Mapping[str, Site],
) -> Shipment:
    """Ride `n` of a journey that has one booking for each, and the times that it may move within.

    A crewed ride adapts to a hired or timetabled one. Two crewed ones share the time between them.
    """
    ride, last = journey[n], n == len(journey) - 1
    origin, destination = ride.hops[0].origin, ride.hops[-1].destination
    times = Appointments(sites, ride.load)

    def unloaded_by(m: int) -> Moment:
        hub, onward = journey[m].hops[-1].destination, journey[m + 1].loaded.start
        if crewed[m] and not crewed[m + 1] and m == n:
            return times.unloaded_for(hub, onward)
        share = 0.5 if crewed[m] and crewed[m + 1] else 0
        return times.appointment(hub, journey[m].unloaded.end, onward, share)

    ready = times.onward_from(origin, unloaded_by(n - 1)) if n else order.ready
    terms = order.terms(ride.load.quantity).on_leg(n == 0, last)
    if not last:
        by = unloaded_by(n) if crewed[n] else NEVER
        return Shipment(0, ride.load, origin, destination, ready, terms, by)
    wish = ride.unloaded.start if order.objective == "early" else NEVER
    return Shipment(0, ride.load, origin, destination, ready, terms, NEVER, order.due, wish)


def is_timely(ride: Booking, shipment: Shipment, schedule: Schedule) -> bool:
    """Whether its handlings keep the shipment's limits, and the places' hours and times."""
    terms, loaded, unloaded = shipment.terms, ride.loaded, ride.unloaded
    for span, place, stated in (
        (loaded, shipment.origin, terms.load_time),
        (unloaded, shipment.destination, terms.unload_time),
    ):
        site = schedule.sites[place]
        # Only a crewed vehicle's own schedule knows which handling takes the time for the stop.
        stop = 0 if schedule.vehicle.crewed else site.location.stop_time
        short = span.seconds < stop + site.handling(ride.load.quantity, stated)
        if short or site.next_open(span.start) != span.start:
            return False
    return (
        shipment.ready <= loaded.start <= terms.pickup_by
        and terms.deliver_from <= unloaded.start <= terms.deliver_by
        and unloaded.end <= shipment.unloaded_by
    )


def with_needs(ride: Booking, shipment: Shipment, sites: Mapping[str, Site]) -> Booking:
    """With the handling times by which a crewed vehicle checks the time for each stop."""
    quantity, terms = ride.load.quantity, shipment.terms
    loading = sites[shipment.origin].handling(quantity, terms.load_time)
    unloading = sites[shipment.destination].handling(quantity, terms.unload_time)
    return replace(ride, needs=HandlingTimes(loading, unloading))


def book_again(ride: Booking, shipment: Shipment, schedule: Schedule, timezone: str) -> Booking:
    """Book a hired or timetabled ride as it was, or else at another time that the shipment allows.

    Raises Unbookable.
    """
    try:
        if not is_timely(ride, shipment, schedule):
            raise Unbookable(ride, "it no longer fits the order's or the places' times")
        if (
            isinstance(schedule, TimetabledSchedule)
            and ride.hops[-1].slot in schedule.departures.no_drop_off
        ):
            raise Unbookable(ride, "no load may leave there")
        schedule.book(ride)
        return ride
    except Unbookable:
        stops = (shipment.origin, *(hop.destination for hop in ride.hops))
        if all(stop in schedule.sites for stop in stops):
            request = Request(ride.load, stops, shipment.ready, terms=shipment.terms)
            # To be loaded just before midnight for the next day's departure is not to keep its day.
            first = shipment.terms.pickup_by < NEVER
            midnight = day_around(ride.hops[0].depart, ZoneInfo(timezone)).end
            leave_by = midnight - 1 if first else NEVER
            for not_before in (ride.hops[0].depart, 0):
                found = schedule.earliest(request, not_before)
                if (
                    found
                    and found.start <= leave_by
                    and is_timely(found.booking, shipment, schedule)
                ):
                    schedule.book(found.booking)
                    return found.booking
        raise


def slotted(trips: Sequence[Hop], schedule: Schedule) -> dict[Hop, Hop]:
    """All of a vehicle's earlier trips, each with the `slot` by which its schedule now knows it."""
    if isinstance(schedule, HiredSchedule):
        return {hop: hop for hop in trips}
    if isinstance(schedule, TimetabledSchedule):
        slots = [_departure(hop, schedule) for hop in trips]
    else:
        assert isinstance(schedule, OwnSchedule)
        slots = _roads(trips, schedule)
    return {hop: replace(hop, slot=slot) for hop, slot in zip(trips, slots, strict=True)}


def _departure(hop: Hop, schedule: TimetabledSchedule) -> int:
    listed = schedule.spare_room((hop.origin, hop.destination), hop.depart, hop.depart)
    return next((one.slot for one, _ in listed if one.arrive == hop.arrive), NO_SLOT)


def _roads(trips: Sequence[Hop], schedule: OwnSchedule) -> list[int]:
    """A circuit may drive a leg twice in its route, so its trips are followed from the first."""
    roads, count = schedule.roads, len(schedule.roads.places)
    choices = [[road.slot for road in roads.along(x.origin, x.destination)] for x in trips]
    for first in choices[0] if trips and schedule.vehicle.mode == "circuit" else ():
        slots = [(first + n) % count for n in range(len(trips))]
        if all(slot in own for slot, own in zip(slots, choices, strict=True)):
            return slots
    return [own[0] if own else NO_SLOT for own in choices]
