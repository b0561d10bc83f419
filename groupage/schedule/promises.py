"""The times that a booked order is promised, and the limits that they put on moving it."""

from collections.abc import Collection, Sequence

from msgspec.structs import replace

from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order
from groupage.ontology.tracking import Promise
from groupage.ontology.units import Moment, Seconds
from groupage.schedule.rebooking import latest_delivery

Parts = Collection[Sequence[Booking]]


def promise_for(order: Order, parts: Parts, horizon: Moment, width: Seconds | None) -> Promise:
    """What the order asks for, as far as its first booking meets that.

    Pickup may come as late as leaves time to drive, and within a window of `width` if there is one.
    """
    pickups = [journey[0].loaded.start for journey in parts]
    first, last = min(pickups), max(pickups)
    delivery = latest_delivery(order, max(journey[-1].unloaded.start for journey in parts))
    delivery = min(delivery, order.deliver_by)
    driving = max(sum(h.arrive - h.depart for b in journey for h in b.hops) for journey in parts)
    since, until = max(order.ready, horizon), min(order.pickup_by, delivery - driving)
    if width is not None:
        since = max(since, min(first - width // 2, until - width))
        until = min(until, since + width)
    return Promise(min(since, first), max(until, last), delivery)


def within(promise: Promise, order: Order, parts: Parts) -> Order:
    """The order as renegotiation may treat it: any times will do that keep the promise.

    A pickup that a disruption has put off beyond the window stays no later than it is.
    """
    last = max(journey[0].loaded.start for journey in parts)
    return replace(
        order,
        objective="cost",
        ready=max(order.ready, promise.pickup_from),
        pickup_by=min(order.pickup_by, max(promise.pickup_by, last)),
    )
