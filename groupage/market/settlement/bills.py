"""What each order bears of the prices that the carriers ask for a plan."""

from collections.abc import Iterable, Mapping
from math import fsum
from typing import Literal, NamedTuple

from msgspec.structs import replace

from groupage.market.allocation import allocate
from groupage.market.manifests import hand_overs
from groupage.ontology.money import Cents, apportion, cents
from groupage.ontology.plan import Plan, Trip
from groupage.ontology.scenario import Location, Order


class Bill(NamedTuple):
    """One served order, and what it bears."""

    order: str
    shipper: str
    carrier: str | None
    """The carrier whose customer it is. Without one, the shipper pays."""
    amount: Cents
    alone: Literal["unserved", "later", "served"] = "unserved"
    """How it fared in its carrier's own plan, compared with this one."""


def transfer_cost(plan: Plan, locations: Iterable[Location]) -> Cents:
    rate = {location.id: location.transfer_cost for location in locations}
    return cents(fsum(rate[one.location] * one.quantity for one in hand_overs(plan)))


def bills(
    plan: Plan, orders: Iterable[Order], locations: Iterable[Location], prices: Mapping[str, Cents]
) -> list[Bill]:
    """By cost share. They add up to the carriers' `prices` and the transfer cost, to the cent."""
    by_id, places = {order.id: order for order in orders}, tuple(locations)
    shares = allocate(_at_prices(plan, prices), places)
    total = sum(prices.values()) + transfer_cost(plan, places)
    amounts = apportion(total, {id: cents(share.cost) for id, share in shares.items()})
    return [Bill(id, by_id[id].shipper, by_id[id].carrier, due) for id, due in amounts.items()]


def _at_prices(plan: Plan, prices: Mapping[str, Cents]) -> Plan:
    """Each carrier's price is spread over its trips as their costs are, or else evenly."""
    own: dict[str, list[Trip]] = {}
    for trip in plan.trips:
        own.setdefault(trip.carrier, []).append(trip)
    priced = {}
    for carrier, trips in own.items():
        cost, price = fsum(trip.cost for trip in trips), prices.get(carrier, 0) / 100
        for trip in trips:
            share = trip.cost * price / cost if cost else price / len(trips)
            fixed = trip.fixed_cost * price / cost if cost else 0
            priced[trip.id] = replace(trip, cost=share, fixed_cost=fixed)
    return replace(plan, trips=tuple(priced[trip.id] for trip in plan.trips))
