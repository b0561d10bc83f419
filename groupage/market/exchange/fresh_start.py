"""A first allocation from nothing: each load on the routing that is likely to be cheapest.

The auction books one load after another on trips of their own. On a network with depots that is
so far from a good plan that a fresh start gets there sooner than trading does.
"""

from collections import defaultdict
from collections.abc import Mapping
from math import inf, sqrt

from groupage.market.exchange.board import Board
from groupage.market.exchange.routings import Routing
from groupage.market.exchange.winners import Lots
from groupage.ontology.shipments import Shipment, TourOffer


def allocate(
    board: Board, lots: Lots, offers: Mapping[str, tuple[TourOffer, ...]]
) -> dict[str, list[int]]:
    """Reroute the loads on the board, and give each carrier's shipments by its address."""
    best: dict[int, tuple[int, float, str]] = {}
    for address, own in sorted(offers.items()):
        for offer in own:
            for id in offer.shipments:
                bid = offer.tardiness, offer.price, address
                best[id] = min(bid, best.get(id, bid))

    shares = _shares(board, lots)

    def rank(routing: Routing) -> tuple[float, float]:
        load, trips = routing.load, routing.trips
        if any(s.id not in best for s in routing.shipments):
            return inf, inf
        if not all(trip.takes(load, trip.cargo()) for trip in trips):
            return inf, inf
        trucks = sum(trip.price for trip in trips if trip.hired and not trip.aboard)
        tardiness = routing.tardiness + sum(best[s.id][0] for s in routing.shipments)
        rides = sum(best[s.id][1] * shares[s.id] for s in routing.shipments)
        return tardiness, routing.price + trucks + rides

    board.reroute(lots.routings, {})
    taken: dict[str, list[int]] = {address: [] for address in board.drafts}
    for load, routings in lots.routings.items():
        # The auction's routing is a last resort: it was chosen with no thought of sharing tours.
        others = [one for one in routings if one is not lots.present.get(load)]
        routing = min(
            [one for one in others if rank(one)[0] < inf] or routings, key=rank, default=None
        )
        if routing and rank(routing)[0] < inf:
            board.reroute([load], {load: routing})
            for shipment in routing.shipments:
                taken[best[shipment.id][2]].append(shipment.id)
    holder = board.holders()
    for load, routing in board.routings.items():
        for shipment in routing.shipments if load not in lots.routings else ():
            taken[holder[shipment.id]].append(shipment.id)
    return taken


def _shares(board: Board, lots: Lots) -> dict[int, float]:
    """By shipment: the part of its price alone that it is likely to bear among others.

    A place belongs to the zone of its nearest gateway, and shipments between the same two zones
    can share a vehicle. So a pallet bears little of a run to the depot, where all are going, but
    much of a run to a far town.
    """
    geography, gateways = board.geography, board.alternatives.gateways
    shipments = {s for own in lots.routings.values() for routing in own for s in routing.shipments}
    if not gateways:
        return {one.id: 1 for one in shipments}
    nearest = geography.seconds[:, [geography.index[one] for one in gateways]].argmin(axis=1)
    zone = dict(zip(geography.places, nearest.tolist(), strict=True))
    flows = defaultdict[tuple[int, int], float](float)
    for order in board.orders.values():
        first, last = zone[order.origin], zone[order.destination]
        for zones in {(first, last), (first, first), (last, last)}:
            flows[zones] += order.quantity

    def share(one: Shipment) -> float:
        first, last, quantity = zone[one.origin], zone[one.destination], one.load.quantity
        of_the_load = quantity / max(quantity, min(board.capacity, flows[first, last]))
        # Between zones each load has stops of its own, and a tour grows as the root of its stops.
        return of_the_load if first == last else sqrt(of_the_load)

    return {one.id: share(one) for one in shipments}
