"""A first allocation from nothing: each load on its cheapest routing, by prices for it alone.

The auction books one load after another on trips of their own. On a network with depots that is
so far from a good plan that a fresh start gets there sooner than trading does.
"""

from collections.abc import Mapping
from math import inf

from groupage.market.exchange.board import Board
from groupage.market.exchange.routings import Routing
from groupage.market.exchange.winners import Lots
from groupage.ontology.shipments import TourOffer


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

    def rank(routing: Routing) -> tuple[float, float]:
        load, trips = routing.load, routing.trips
        if any(s.id not in best for s in routing.shipments):
            return inf, inf
        if not all(trip.takes(load, trip.cargo()) for trip in trips):
            return inf, inf
        trucks = sum(trip.price for trip in trips if trip.hired and not trip.aboard)
        tardiness = routing.tardiness + sum(best[s.id][0] for s in routing.shipments)
        return tardiness, routing.price + trucks + sum(best[s.id][1] for s in routing.shipments)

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
