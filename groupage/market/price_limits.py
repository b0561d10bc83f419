"""Orders that state the most that they will pay, and whose card price or share is more."""

from collections.abc import Collection, Container, Sequence

from msgspec.structs import replace

from groupage.market.allocation import allocate
from groupage.market.ledger import Ledger
from groupage.market.rating import Rater, rate_plan
from groupage.ontology.money import cents, money
from groupage.ontology.plan import Itinerary, Reason
from groupage.ontology.scenario import Location, Order


def limited(ledger: Ledger) -> list[str]:
    """The served orders with a limit whose shippers have not been given a time yet."""
    ids = (id for id, order in ledger.orders.items() if order.max_price is not None)
    return [id for id in ids if ledger.journeys.get(id) and id not in ledger.promised]


def too_dear(
    ledger: Ledger,
    itineraries: Sequence[Itinerary],
    locations: Collection[Location],
    rater: Rater | None = None,
    kept: Container[str] = (),
) -> dict[str, Reason]:
    """The orders to give up next, other than those that are `kept`.

    An order's share depends on what else its vehicles carry. So of those that share a vehicle, only
    the one that is furthest over its limit goes, and the others are then judged again.
    """
    listed = _on_listed_trips(ledger, itineraries)
    plan, orders = listed.plan(itineraries), [ledger.orders[id] for id in limited(ledger)]
    shares = allocate(plan, locations)
    pays = {id: cents(share.cost) for id, share in shares.items()}
    if rater:
        pays |= {id: price.total for id, price in rate_plan(rater, orders, plan).items()}
    excess = {o.id: pays[o.id] - cents(o.max_price or 0) for o in orders if o.id not in kept}
    reasons, used = {}, set[tuple[str, str]]()
    for id in sorted(excess, key=lambda id: (-excess[id], id)):
        vehicles = {(b.carrier, b.vehicle) for one in ledger.journeys[id].values() for b in one}
        if excess[id] > 0 and used.isdisjoint(vehicles):
            reasons[id] = over_its_limit(ledger.orders[id], money(pays[id]))
            used |= vehicles
    return reasons


def over_its_limit(order: Order, price: float) -> Reason:
    return Reason(
        "too-dear",
        f"It would pay {price:,.2f}, and its max_price is {order.max_price:,.2f}.",
        "Raise max_price, or give it more time so that it can share a trip.",
    )


def _on_listed_trips(ledger: Ledger, itineraries: Sequence[Itinerary]) -> Ledger:
    """In a wave, carriers list no trip of the frozen period, though some loads are on those."""
    trips = {(one.carrier, one.vehicle, drive.hop) for one in itineraries for drive in one.drives}
    listed = Ledger()
    for id, journeys in ledger.journeys.items():
        for load, journey in journeys.items():
            left = tuple(
                replace(one, hops=hops, loading=None, unloading=None)
                for one in journey
                if (hops := tuple(h for h in one.hops if (one.carrier, one.vehicle, h) in trips))
            )
            if left:
                listed.orders[id] = ledger.orders[id]
                listed.journeys.setdefault(id, {})[load] = left
    return listed
