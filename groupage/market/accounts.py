"""What each carrier spends on a plan, and what it is paid.

A carrier is paid the prices at which its tasks were confirmed in the auction, and nothing for its
own customers' orders that it planned itself. When renegotiation saves a carrier 100 in cost, it is
paid 100 less, so its profit does not change. A carrier that gives its own customers' orders to
others can thus have a revenue below 0: it pays for them.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from math import fsum

from msgspec import Struct

from groupage.market.ledger import Ledger
from groupage.market.manifests import continuations
from groupage.ontology.plan import Plan
from groupage.ontology.scenario import Location, Scenario


class Account(Struct, frozen=True):
    revenue: float
    cost: float
    """Of its trips and of the hand-overs onto them, which its prices include."""


def profits(ledger: Ledger, plan: Plan, locations: Iterable[Location]) -> dict[str, float]:
    """By carrier, for the ledger and the plan as the auction left them."""
    amounts = {carrier: [-cost] for carrier, cost in _costs(plan, locations).items()}
    for journeys in ledger.journeys.values():
        for load, journey in journeys.items():
            for step, booking in enumerate(journey):
                amounts[booking.carrier].append(ledger.prices.get((load, step), 0))
    return {carrier: fsum(own) for carrier, own in sorted(amounts.items())}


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
