"""When loads are expected, going by the pickups and deliveries that have been reported."""

from collections.abc import Mapping, Sequence

from groupage.ontology.positions import Booking, Hop
from groupage.ontology.scenario import Vehicle
from groupage.ontology.tracking import Event, LateArrival
from groupage.ontology.units import Moment
from groupage.schedule.delays import Slippage, delayed
from groupage.schedule.handling import Site
from groupage.schedule.journeys import free_to_load


def trip_of(event: Event, booking: Booking) -> Hop:
    """The trip that a pickup comes before, or a delivery after."""
    return booking.hops[0 if event.kind == "picked-up" else -1]


def implied_arrival(event: Event, booking: Booking, vehicle: Vehicle) -> Moment:
    """The arrival of that trip which goes with the event. People sign once a handling is done."""
    trip = trip_of(event, booking)
    if event.kind == "delivered":
        planned = booking.unloaded.end
    else:
        # A terminal may load long before the departure. A crew has its other work still to do.
        planned = booking.loaded.end if vehicle.crewed else trip.depart
    return trip.arrive + max(0, event.at - planned)


def late_arrivals(work: Slippage, trip: Hop, arrival: Moment) -> list[LateArrival]:
    """The vehicle's bookings that unload late if the trip arrives then. Waits absorb the delay."""
    if arrival <= trip.arrive:
        return []
    work.push(trip, delayed(trip, trip.depart, arrival - trip.arrive), trip.depart)
    times = ((one, work.booking(one).unloaded.start) for one in work.bookings)
    return [
        LateArrival(one.load.id, one.unloaded.start, expected)
        for one, expected in times
        if expected > one.unloaded.start
    ]


def expected_delivery(
    journey: Sequence[Booking], expected: Mapping[Booking, Moment], sites: Mapping[str, Site]
) -> Moment:
    """`expected` has the starts of unloading that are late. A wait at a hub absorbs lateness."""
    late, before = 0, None
    for booking in journey:
        if before and not booking.aboard:
            late = max(0, late - (booking.loaded.start - free_to_load(before, sites)))
        late, before = max(late, expected.get(booking, 0) - booking.unloaded.start), booking
    last = journey[-1]
    moment = last.unloaded.start + late
    return sites[last.hops[-1].destination].next_open(moment) if late else moment
