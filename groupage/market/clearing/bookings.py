"""A solution in the ledger's terms: its trips as hops, and its shipments' rides as bookings."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from groupage.market.clearing.offer_book import OfferBook
from groupage.market.clearing.orders import rejoined, spliced
from groupage.market.clearing.shipments import OpenPiece
from groupage.market.proposal import Journey, Proposal
from groupage.ontology.positions import Booking, Hop
from groupage.schedule.appointments import hired_trip
from groupage.schedule.connections import TerminalTimes
from groupage.schedule.handling import Site


def proposal_of(book: OfferBook) -> Proposal:
    """The journeys of the orders that the solution has changed."""
    itineraries, orders = book.itineraries(), book.solution.orders
    hops, proposal = _hops(book, itineraries), {}
    for first, end in orders[["first_part", "end_part"]].tolist():
        parts = book.shipments[first:end]
        journeys = [_bookings(book, part, itineraries[part], hops) for part in range(first, end)]
        if (changed := _journeys(parts, journeys, book.market.sites)) is not None:
            proposal[parts[0].opened.order.id] = changed
    return proposal


def _hops(book: OfferBook, itineraries: Sequence[Sequence[int]]) -> dict[int, Hop]:
    """For every loaded trip. One that has not shifted keeps the hop that it was planned as."""
    trips, hops = book.solution.trips, dict[int, Hop]()
    lane_of, earliest, products = (trips[name].item for name in ("lane", "earliest", "products"))
    together: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
    for (_, _, hop), trip in book.lanes.trip_of.items():
        if trips["loads"].item(trip) and hop.depart == earliest(trip):
            hops[trip], together[lane_of(trip), hop.depart][hop.slot] = hop, products(trip)
    clashes: dict[int, int] = defaultdict(int)
    for ridden, mask in zip(itineraries, book.solution.shipments["clashes"].tolist(), strict=True):
        for trip in ridden:
            clashes[trip] |= mask
    for trip in sorted(clashes.keys() - hops.keys()):
        lane, slots = book.lanes.all[lane_of(trip)], together[lane_of(trip), earliest(trip)]
        assert lane.quote, "only hired trips are new or shift"
        # Hired trucks that leave together are one trip, unless they cannot pool their cargo.
        slot = 0
        while slot in slots and (not lane.offer.hold.pools or slots[slot] & clashes[trip]):
            slot += 1
        slots[slot] = slots.get(slot, 0) | products(trip)
        quote, ends = lane.quote, (lane.origin, lane.destination)
        hop = hired_trip(*ends, earliest(trip), quote.duration, quote.pauses)
        hops[trip] = replace(hop, slot=slot)
    return hops


def _bookings(
    book: OfferBook, shipment: int, itinerary: Sequence[int], hops: Mapping[int, Hop]
) -> Journey:
    trips, bookings = book.solution.trips, list[Booking]()
    for index, trip in enumerate(itinerary):
        if index and trips["onward"].item(itinerary[index - 1]) == trip:
            bookings[-1] = replace(bookings[-1], hops=(*bookings[-1].hops, hops[trip]))
        else:
            carrier, vehicle = book.lanes.all[trips["lane"].item(trip)].vehicle
            bookings.append(
                Booking(book.shipments[shipment].piece.load, carrier, vehicle, (hops[trip],))
            )
    return tuple(bookings)


def _journeys(
    parts: Sequence[OpenPiece], journeys: Sequence[Journey], sites: Mapping[str, Site]
) -> dict[str, Journey] | None:
    """An order's journeys, by load. There are none if it was dropped. None means as planned."""
    opened, order = parts[0].opened, parts[0].opened.order
    if not all(journeys):
        return {} if opened.journeys else None
    if opened.mixed:
        return spliced(
            opened, [one.ends.handled(j) for one, j in zip(parts, journeys, strict=True)]
        )

    def any_size_is_as_quick(journey: Journey) -> bool:
        stops = [order.origin, *(booking.hops[-1].destination for booking in journey)]
        by_the_unit = any(sites[stop].location.unit_time for stop in stops)
        return not (by_the_unit or order.load_time or order.unload_time)

    loads = rejoined(opened, journeys, any_size_is_as_quick)
    return loads and {
        id: TerminalTimes(order, journey[0].load.quantity, sites).handled(journey)
        for id, journey in loads.items()
    }
