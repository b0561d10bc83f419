"""What each carrier spends on a plan, and what its trips are worth at its own prices.

A carrier that bids at cost has a revenue equal to its cost. Who pays that, and who gets the saving
from working together, is the settlement's business.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from math import fsum

from msgspec import Struct

from groupage.market.manifests import continuations
from groupage.ontology.money import Cents, money
from groupage.ontology.plan import Plan
from groupage.ontology.scenario import Location, Scenario


class Account(Struct, frozen=True):
    revenue: float
    cost: float
    """Of its trips and of the hand-overs onto them. Its revenue has those at cost."""


def profits(asked: Mapping[str, Cents], plan: Plan) -> dict[str, float]:
    """By carrier: the price of its trips, less their cost. The plan states costs."""
    return {
        carrier: money(price) - fsum(trip.cost for trip in plan.trips if trip.carrier == carrier)
        for carrier, price in asked.items()
    }


def accounts(scenario: Scenario, plan: Plan, profit: Mapping[str, float]) -> dict[str, Account]:
    """For every carrier, used or not. The costs add up to the plan's."""
    costs = _costs(plan, scenario.locations)
    return {
        id: Account(costs.get(id, 0) + profit.get(id, 0), costs.get(id, 0))
        for id in (carrier.id for carrier in scenario.carriers)
    }


def _costs(plan: Plan, locations: Iterable[Location]) -> dict[str, float]:
    amounts: defaultdict[str, list[float]] = defaultdict(list)
    for trip in plan.trips:
        amounts[trip.carrier].append(trip.cost)
    price = {location.id: location.transfer_cost for location in locations}
    trips, stays_for = {trip.id: trip for trip in plan.trips}, continuations(plan)
    for part in (part for outcome in plan.orders for part in outcome.parts):
        for before, after in pairwise(part.trips):
            if stays_for.get(before) != after:
                amounts[trips[after].carrier].append(price[trips[after].origin] * part.quantity)
    return {carrier: fsum(own) for carrier, own in amounts.items()}
