"""Whether a load's bookings make their connections and keep the limits of its order."""

from collections.abc import Mapping, Sequence

from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order
from groupage.ontology.units import Moment, Seconds, Span
from groupage.schedule.handling import Site


def keeps_limits(order: Order, journey: Sequence[Booking], sites: Mapping[str, Site]) -> bool:
    """Whether these bookings take a load from the order's origin to its destination as they may."""
    return (
        bool(journey)
        and sound_bookings(order, journey, sites) == len(journey)
        and journey[-1].hops[-1].destination == order.destination
    )


def sound_bookings(order: Order, journey: Sequence[Booking], sites: Mapping[str, Site]) -> int:
    """How many bookings, counted from the first, connect and keep the order's limits.

    The journey may stop short of the destination. The time for a stop is not checked, since only
    the vehicle knows which handling is the first of a visit.
    """
    if not journey:
        return 0
    quantity = journey[0].load.quantity
    terms = order.terms(quantity)
    place, free, hand_overs = order.origin, order.ready, 0
    for number, booking in enumerate(journey):
        site, hops = sites[place], booking.hops
        vehicle = booking.carrier, booking.vehicle
        if not hops or terms.vehicle not in (None, vehicle):
            return number
        if booking.aboard and number:
            if vehicle != (journey[number - 1].carrier, journey[number - 1].vehicle):
                return number
        else:
            if number:
                hand_overs += 1
                too_many = order.max_hand_overs is not None and hand_overs > order.max_hand_overs
                if too_many or not site.location.transfer:
                    return number
                free = free_to_load(journey[number - 1], sites)
            loading, stated = booking.loaded, None if number else terms.load_time
            if not _is_handling(loading, free, site, quantity, stated):
                return number
            if not number and loading.start > terms.pickup_by:
                return number
            free = loading.end
        for hop in hops:
            if hop.origin != place or hop.depart < free or hop.destination not in sites:
                return number
            place, free = hop.destination, hop.arrive
        following = journey[number + 1] if number + 1 < len(journey) else None
        if following and following.aboard:
            continue
        unloading, delivers = booking.unloaded, not following and place == order.destination
        stated = terms.unload_time if delivers else None
        if not _is_handling(unloading, free, sites[place], quantity, stated):
            return number
        if delivers and not terms.deliver_from <= unloading.start <= terms.deliver_by:
            return number
    return len(journey)


def connects(before: Booking, after: Booking, sites: Mapping[str, Site]) -> bool:
    """Whether a load has the time to get from one booking to the next."""
    if after.aboard:
        return after.hops[0].depart >= before.hops[-1].arrive
    return after.loaded.start >= free_to_load(before, sites)


def free_to_load(booking: Booking, sites: Mapping[str, Site], not_before: Moment = 0) -> Moment:
    """When another vehicle can begin to load what this booking has brought to a hub."""
    hub = sites[booking.hops[-1].destination].location
    return max(booking.unloaded.end, not_before) + hub.transfer_time


def _is_handling(
    span: Span, free: Moment, site: Site, quantity: float, stated: Seconds | None
) -> bool:
    return free <= span.start == site.next_open(span.start) and span.seconds >= site.handling(
        quantity, stated
    )


def overlaps(booking: Booking, span: Span) -> bool:
    """Whether the vehicle handles or carries the load at some time within the span."""
    return booking.loaded.start < span.end and booking.unloaded.end > span.start
