"""The carriers to which renegotiation may not move an order."""

from collections.abc import Iterable, Mapping
from math import fsum
from typing import Final

from groupage.market.ledger import Ledger
from groupage.ontology import vetting
from groupage.ontology.scenario import Order
from groupage.ontology.strategies import Choice, Option

SOME_PRICE: Final = 100.0
UNWILLING: Final = 10**6
"""The rank of a carrier that has declined the order."""


def rank_carriers(order: Order, choice: Choice, vehicles: Mapping[str, str]) -> dict[str, int]:
    """How an order ranks carriers that all make the same offer. Its favourites, at 0, are left out.

    `vehicles` names one vehicle of each carrier.
    """
    offer = order.ready, order.due, SOME_PRICE, order.due, SOME_PRICE
    scores = {c: vetting.score(choice, order, Option(c, v, *offer)) for c, v in vehicles.items()}
    ranks = {score: rank for rank, score in enumerate(sorted(set(scores.values())))}
    return {carrier: ranks[score] for carrier, score in scores.items() if ranks[score]}


def note_declined(ledger: Ledger, carrier: str, orders: Iterable[str]) -> None:
    for id in orders:
        if id in ledger.orders:
            ledger.ranks.setdefault(id, {})[carrier] = UNWILLING


def barred(ledger: Ledger, id: str) -> frozenset[str]:
    """Those that it ranks below all that it rides, or below its favourites if it is unserved.

    An order that the auction served within its `max_price` also bars those that bid more.
    """
    ranks, limit = ledger.ranks.get(id, {}), ledger.orders[id].max_price
    if not ranks and limit is None:
        return frozenset()
    journeys = ledger.journeys.get(id, {})
    riding = {booking.carrier for journey in journeys.values() for booking in journey}
    worst = max((ranks.get(carrier, 0) for carrier in riding), default=0)
    found = {carrier for carrier, rank in ranks.items() if rank > worst}
    paid = (ledger.prices.get((load, n), 0) for load, j in journeys.items() for n in range(len(j)))
    if limit is not None and journeys and fsum(paid) <= limit:
        for bid in (bid for step in ledger.story(id).steps for bid in step.bids):
            if (position := bid.effective or bid.potential) and position.price > limit:
                found.add(bid.carrier)
    return frozenset(found - riding)
