"""Each order's share of a plan's cost and CO2e, in the style of the GLEC Framework.

1. A loaded trip is shared among the orders aboard, by quantity.
2. A vehicle's empty trips, and its fixed and daily costs, are shared among the orders that it
   carried, by quantity times distance.
3. A vehicle that carried nothing is charged to its carrier's orders, or failing that to all.
4. An order pays for its own hand-overs.
5. Shares are rounded so that they add up to the rounded total.

The method is not certified, and it weighs by the order's quantity where GLEC prefers its mass.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import floor, fsum
from typing import Final

from msgspec import Struct

from groupage.market.kpis import distances, totals
from groupage.market.manifests import Manifest, hand_overs, manifests, trips_by_vehicle
from groupage.ontology.plan import Plan, Totals, Trip
from groupage.ontology.scenario import Location

COST_DECIMALS: Final = 2
CO2_DECIMALS: Final = 3


class Share(Struct, frozen=True):
    cost: float
    co2_kg: float | None
    """Of the vehicles that report it; None if none of those charged to this order does."""


def allocate(
    plan: Plan, locations: Iterable[Location], total: Totals | None = None
) -> Mapping[str, Share]:
    """A share for every served order. `total` is the plan's, if that is at hand."""
    places = {location.id: location for location in locations}
    cost: defaultdict[str, float] = defaultdict(float)
    co2_kg: defaultdict[str, float] = defaultdict(float)
    for trips, fixed_cost, weights in _charges(plan):
        whole = sum(weights.values())
        trips_cost = fixed_cost + sum(trip.cost - trip.fixed_cost for trip in trips)
        reported = [trip.co2_kg for trip in trips if trip.co2_kg is not None]
        trips_co2_kg = sum(reported)
        for order, weight in weights.items():
            cost[order] += trips_cost * weight / whole
            if reported:
                co2_kg[order] += trips_co2_kg * weight / whole
    for change in hand_overs(plan) if any(p.transfer_cost for p in places.values()) else ():
        cost[change.order] += places[change.location].transfer_cost * change.quantity
    total = total or totals(plan, places.values())
    costs = _rounded(cost, total.cost, COST_DECIMALS)
    emissions = _rounded(co2_kg, total.co2_kg or 0, CO2_DECIMALS)
    return {o.id: Share(costs[o.id], emissions.get(o.id)) for o in plan.orders if o.id in costs}


def _charges(plan: Plan) -> Iterable[tuple[Sequence[Trip], float, Mapping[str, float]]]:
    """Every trip and every fixed cost once, with the weights of the orders that bear them."""
    aboard = manifests(plan)
    loaded_by_carrier: defaultdict[str, list[Trip]] = defaultdict(list)
    unused_by_carrier: defaultdict[str, list[Trip]] = defaultdict(list)
    for (carrier, _), trips in trips_by_vehicle(plan).items():
        loaded = [trip for trip in trips if aboard[trip.id]]
        empty = [trip for trip in trips if not aboard[trip.id]]
        loaded_by_carrier[carrier] += loaded
        for trip in loaded:
            yield [trip], 0, aboard[trip.id]
        if loaded:
            yield empty, _fixed_cost(trips), _activity(loaded, aboard)
        else:
            unused_by_carrier[carrier] += empty
    unclaimed: list[Trip] = []
    for carrier, empty in unused_by_carrier.items():
        if loaded_by_carrier[carrier]:
            yield empty, _fixed_cost(empty), _activity(loaded_by_carrier[carrier], aboard)
        else:
            unclaimed += empty
    if unclaimed:
        loaded = [trip for trip in plan.trips if aboard[trip.id]]
        yield unclaimed, _fixed_cost(unclaimed), _activity(loaded, aboard)


def _fixed_cost(trips: Iterable[Trip]) -> float:
    return fsum(trip.fixed_cost for trip in trips)


def _activity(loaded: Sequence[Trip], aboard: Mapping[str, Manifest]) -> Mapping[str, float]:
    """Each order's quantity times distance on these trips."""
    activity: defaultdict[str, float] = defaultdict(float)
    for trip, distance in zip(loaded, distances(loaded), strict=True):
        for order, quantity in aboard[trip.id].items():
            # A leg of no length still gives its orders a weight.
            activity[order] += quantity * (distance or 1e-9)
    return activity


def _rounded(shares: Mapping[str, float], total: float, decimals: int) -> dict[str, float]:
    """Round every share down, then give the units left over to the largest remainders."""
    scale = 10**decimals
    units = {order: floor(share * scale) for order, share in shares.items()}
    left_over = round(round(total, decimals) * scale - fsum(units.values()))
    by_remainder = sorted(shares, key=lambda order: (units[order] - shares[order] * scale, order))
    for order in by_remainder[: max(0, left_over)]:
        units[order] += 1
    return {order: count / scale for order, count in units.items()}
