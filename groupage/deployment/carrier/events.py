"""A carrier's pickups and deliveries: which are still to report, and what they say of the rest."""

from collections.abc import Collection, Iterable, Mapping

from msgspec import Struct

from groupage.deployment.carrier.commitments import Commitments, order_label
from groupage.ontology.errors import InputError
from groupage.ontology.positions import Booking, Hop
from groupage.ontology.scenario import Carrier
from groupage.ontology.tracking import Event, EventKind, LateArrival
from groupage.ontology.units import Moment
from groupage.report.wording import listed
from groupage.scenario.tables.spelling import nearest
from groupage.schedule.delays import Slippage
from groupage.schedule.estimates import late_arrivals, trip_of
from groupage.schedule.handling import Site


class Sighting(Struct, frozen=True):
    """An event, and when the trip that goes with it arrived or was then expected to."""

    event: Event
    arrival: Moment


def bookings_of(held: Commitments, order: str, vehicle: str | None = None) -> list[Booking]:
    """In order of departure. `order` is like `O1 (mill)`, or `O1` if that is clear."""
    labels = {order_label(booking.load.id) for booking in held.bookings}
    meant = [order] if order in labels else sorted(x for x in labels if x.startswith(f"{order} ("))
    if not meant:
        near = nearest(order, labels | {label.rpartition(" (")[0] for label in labels})
        hint = f"Did you mean {near}?" if near else "See its run sheets."
        raise InputError(f"This carrier has no booking for order {order!r}. {hint}")
    if len(meant) > 1:
        raise InputError(f"{order} fits {listed(meant)}. Give one of those in full.")
    own = [one for one in held.bookings if order_label(one.load.id) == meant[0]]
    if not (found := [one for one in own if vehicle in (None, one.vehicle)]):
        vehicles = listed(sorted({one.vehicle for one in own}))
        raise InputError(f"Order {meant[0]} rides on {vehicles}, not on {vehicle}.")
    return sorted(found, key=lambda one: (one.hops[0].depart, one.load.id))


def next_stop(
    bookings: Collection[Booking], kind: EventKind, events: Collection[Event]
) -> list[Booking]:
    """Those of one order's bookings that are next to be loaded together, or unloaded together."""
    stays = {(one.load.id, one.hops[0].origin) for one in bookings if one.aboard}
    end = 0 if kind == "picked-up" else -1
    handled = [
        one
        for one in bookings
        if not (one.aboard if end == 0 else (one.load.id, one.hops[-1].destination) in stays)
    ]
    done = [event for event in events if event.kind == kind and any(map(event.is_about, handled))]
    if not (left := [one for one in handled if not any(event.is_about(one) for event in done)]):
        number = done[-1].number
        raise InputError(f"That is report {number} already. To correct it, take it back first.")
    first = min(left, key=lambda one: one.hops[end].depart)
    return [one for one in left if (one.vehicle, one.hops[end]) == (first.vehicle, first.hops[end])]


def running_late(
    held: Commitments, sightings: Iterable[Sighting], carrier: Carrier, sites: Mapping[str, Site]
) -> list[LateArrival]:
    """By the last event of each vehicle, and of each hired truck."""
    vehicles = {vehicle.id: vehicle for vehicle in carrier.vehicles}
    by_load: dict[str, list[Booking]] = {}
    for booking in held.bookings:
        by_load.setdefault(booking.load.id, []).append(booking)
    last: dict[tuple[str, Hop | None], tuple[Hop, Moment]] = {}
    for one in sorted(sightings, key=lambda one: (one.event.at, one.event.number)):
        event = one.event
        for booking in filter(event.is_about, by_load.get(event.loads[0], ())):
            if vehicle := vehicles.get(event.vehicle):
                trip = trip_of(event, booking)
                last[vehicle.id, trip if vehicle.mode == "hire" else None] = trip, one.arrival
    late = []
    for (id, _), (trip, arrival) in last.items():
        if arrival > trip.arrive:
            own = [booking for booking in held.bookings if booking.vehicle == id]
            work = Slippage(vehicles[id], [drive.hop for drive in held.drives(id)], own, sites)
            late += late_arrivals(work, trip, arrival)
    return late
