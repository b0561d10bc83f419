"""A whole simulation: the carriers together, each of them alone, and the settlement."""

import dataclasses
from collections import Counter
from dataclasses import dataclass, field
from typing import Final

from msgspec.structs import replace

from groupage.market.accounts import profits
from groupage.market.rating import card_prices
from groupage.market.settlement.cards import with_cards
from groupage.market.settlement.whole_plan import settle_plan
from groupage.ontology.errors import InputError
from groupage.ontology.mechanisms import Mechanism
from groupage.ontology.plan import Plan
from groupage.ontology.scenario import Scenario
from groupage.ontology.strategies import overrides
from groupage.runtime.local import Backstage, Negotiated, Options
from groupage.simulation.conditions import Conditions
from groupage.simulation.playing import play_through

ALONE: Final = 0.35
"""The share of a time limit for the carriers' runs alone, if every order has a carrier."""
OF_THE_REST: Final = 0.8
"""Each of those runs also takes time to start and to end, which its waves do not count."""


@dataclass(frozen=True)
class Simulation:
    """An engine that `workbench.running.checked` takes in place of one negotiation."""

    conditions: Conditions = field(default_factory=Conditions)

    async def __call__(self, scenario: Scenario, options: Options) -> Negotiated:
        if options.keep:
            raise InputError(
                "A simulation cannot keep an earlier plan, which was made knowing every order. "
                "Leave out --keep."
            )
        if overrides(options.strategies.mechanism, Mechanism, "score"):
            raise InputError(
                "A simulation binds each price as it is ranked, so its mechanism cannot have a "
                "score(). Use that one with `plan`."
            )
        orders = scenario.orders
        shared = sum(bool(order.carrier) for order in orders) if scenario.carriers[1:] else 0
        share = 1 - ALONE * shared / max(1, len(orders))
        driven, counts, traffic = await play_through(scenario, options, self.conditions, share)
        plan, record = driven.plan, driven.record
        own_plans = await self._each_alone(scenario, options, plan)
        record.profits = profits(driven.asked, plan)
        cancelled = sum(bool(one.reason and one.reason.code == "cancelled") for one in plan.orders)
        record.simulated = replace(counts, cancelled_orders=cancelled)
        settlement = settle_plan(scenario, plan, driven.mark_ups, own_plans, None, options.sharing)
        settlement = with_cards(settlement, card_prices(scenario, plan))
        return Negotiated(
            replace(plan, settlement=settlement), record, traffic, Backstage(own_plans)
        )

    async def _each_alone(
        self, scenario: Scenario, options: Options, plan: Plan
    ) -> dict[str, Plan]:
        """By carrier: what it drives for its own customers by itself, with as little foresight."""
        owners = Counter(order.carrier for order in scenario.orders if order.carrier)
        plans, sharers = dict.fromkeys(owners, plan), _sharers(scenario, plan)
        left = sum(owners[id] for id in sharers)
        # The settlement takes the others' own plans from their part of the common one.
        for carrier in (one for one in scenario.carriers if one.id in owners.keys() & sharers):
            own = tuple(order for order in scenario.orders if order.carrier == carrier.id)
            share, left = OF_THE_REST * len(own) / left, left - len(own)
            # By itself it declines nothing, and its strategies learn nothing.
            copies = dataclasses.replace(options.strategies, pricings={}).copied()
            at_home = Options(
                "memory", options.budget, progress=options.progress, strategies=copies
            )
            alone = replace(scenario, orders=own, carriers=(carrier,))
            played = await play_through(alone, at_home, self.conditions, share)
            plans[carrier.id] = played.driven.plan
        return plans


def _sharers(scenario: Scenario, plan: Plan) -> set[str]:
    """The carriers that drive for anyone else, or that anyone else drives for."""
    drivers = {trip.id: trip.carrier for trip in plan.trips}
    pairs = {
        (order.carrier, drivers[trip])
        for order, outcome in zip(scenario.orders, plan.orders, strict=True)
        for part in outcome.parts
        for trip in part.trips
    }
    return {id for pair in pairs if pair[0] != pair[1] for id in pair if id}
