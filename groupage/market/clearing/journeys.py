"""The draft's trips as hops, and its loads' rides as bookings."""

from collections import defaultdict
from collections.abc import Mapping
from math import inf

from msgspec.structs import replace

from groupage.market.clearing.draft import Draft
from groupage.market.clearing.lanes import VEHICLE, Lane, Trip
from groupage.market.clearing.riders import Rider
from groupage.market.proposal import Journey
from groupage.ontology.positions import Booking, Hop
from groupage.ontology.units import Moment


def stays_aboard(before: Trip, trip: Trip) -> bool:
    return before.next is trip and (VEHICLE not in trip.follows or before.finish == trip.start)


def hops_of(draft: Draft, planned: Mapping[Trip, Hop], epoch: Moment) -> dict[Trip, Hop]:
    """For every loaded trip. One that has not shifted keeps the hop that it was planned as."""
    trips = [trip for lane in draft.lanes for trip in lane.trips if trip.riders or trip.taken]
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
            ends = draft.places[lane.origin].id, draft.places[lane.destination].id
            hops[trip] = Hop(*ends, depart, depart + trip.duration, slot)
    return hops


def _slot(trip: Trip, products_by_slot: dict[int, int]) -> int:
    """Hired trucks that leave together are one trip, unless they cannot pool their cargo."""
    slot = 0
    while slot in products_by_slot and (
        trip.lane.room < inf or any(products_by_slot[slot] & one.clashes for one in trip.riders)
    ):
        slot += 1
    products_by_slot[slot] = products_by_slot.get(slot, 0) | trip.products
    return slot


def journey_of(rider: Rider, hops: Mapping[Trip, Hop]) -> Journey:
    bookings: list[Booking] = []
    before = None
    for trip, _ in rider.rides:
        if before and stays_aboard(before, trip):
            bookings[-1] = replace(bookings[-1], hops=(*bookings[-1].hops, hops[trip]))
        else:
            lane = trip.lane
            bookings.append(Booking(rider.load, lane.carrier, lane.vehicle, (hops[trip],)))
        before = trip
    return tuple(bookings)
