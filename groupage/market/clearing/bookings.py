"""A solution in the ledger's terms: its trips as hops, and its shipments' rides as bookings."""

from collections import defaultdict
from collections.abc import Mapping
from math import inf

from msgspec.structs import replace

from groupage.market.clearing.lanes import Lane, Trip
from groupage.market.clearing.orders import rejoined, spliced
from groupage.market.clearing.shipments import Shipment, Standing
from groupage.market.clearing.solution import Solution
from groupage.market.proposal import Journey
from groupage.ontology.positions import Booking, Hop
from groupage.ontology.units import Moment, Span
from groupage.schedule.connections import Ends
from groupage.schedule.handling import Site


def hops_of(solution: Solution, planned: Mapping[Trip, Hop], epoch: Moment) -> dict[Trip, Hop]:
    """For every loaded trip. One that has not shifted keeps the hop that it was planned as."""
    trips = [trip for lane in solution.lanes for trip in lane.trips if trip.shipments or trip.taken]
    hops = {
        t: planned[t] for t in trips if t in planned and planned[t].depart == epoch + t.earliest
    }
    together: dict[tuple[Lane, int], dict[int, int]] = defaultdict(dict)
    for trip, hop in hops.items():
        together[trip.lane, trip.earliest][hop.slot] = trip.products
    for trip in trips:
        if trip not in hops:
            lane, depart = trip.lane, epoch + trip.earliest
            slot = _slot(trip, together[lane, trip.earliest])
            ends = solution.places[lane.origin].id, solution.places[lane.destination].id
            pauses = tuple(Span(depart + one.start, depart + one.end) for one in lane.pauses)
            hops[trip] = Hop(*ends, depart, depart + trip.duration, slot, pauses)
    return hops


def journeys_of(
    standing: Standing, hops: Mapping[Trip, Hop], sites: Mapping[str, Site]
) -> dict[str, Journey] | None:
    """An order's journeys, by load. There are none if it was dropped. None means as planned."""
    opened, order, shipments = standing.opened, standing.opened.order, standing.shipments
    if not all(one.rides for one in shipments):
        return {} if opened.journeys else None
    if opened.mixed:
        return spliced(opened, [one.ends.handled(_bookings(one, hops)) for one in shipments])

    def any_size_is_as_quick(journey: Journey) -> bool:
        stops = [order.origin, *(booking.hops[-1].destination for booking in journey)]
        by_the_unit = any(sites[stop].location.unit_time for stop in stops)
        return not (by_the_unit or order.load_time or order.unload_time)

    journeys = rejoined(opened, [_bookings(one, hops) for one in shipments], any_size_is_as_quick)
    return journeys and {
        id: Ends(order, journey[0].load.quantity, sites, 0).handled(journey)
        for id, journey in journeys.items()
    }


def _slot(trip: Trip, products_by_slot: dict[int, int]) -> int:
    """Hired trucks that leave together are one trip, unless they cannot pool their cargo."""
    slot = 0
    while slot in products_by_slot and (
        trip.lane.room < inf or any(products_by_slot[slot] & one.clashes for one in trip.shipments)
    ):
        slot += 1
    products_by_slot[slot] = products_by_slot.get(slot, 0) | trip.products
    return slot


def _bookings(shipment: Shipment, hops: Mapping[Trip, Hop]) -> Journey:
    bookings: list[Booking] = []
    before = None
    for trip, _ in shipment.rides:
        if before and before.next is trip:
            bookings[-1] = replace(bookings[-1], hops=(*bookings[-1].hops, hops[trip]))
        else:
            lane = trip.lane
            bookings.append(Booking(shipment.load, lane.carrier, lane.vehicle, (hops[trip],)))
        before = trip
    return tuple(bookings)
