"""Run the real agents on a scenario, and read the result in the builders' hours."""

import asyncio

from groupage.checking import check
from groupage.market.budget import Budget
from groupage.market.kpis import measure
from groupage.ontology.units import HOUR
from groupage.runtime.local import Options, negotiate
from tests.builders import START


class Auctioned:
    """The auction alone, in memory unless told otherwise. Its plan is checked."""

    def __init__(self, scenario, transport="memory", budget=None, **options):
        options = Options(transport, budget or Budget(rounds=0), **options)
        self.plan, self.record, self.traffic, _ = asyncio.run(negotiate(scenario, options))
        assert [str(violation) for violation in check(scenario, self.plan)] == []
        self.kpis = measure(self.plan, scenario.orders, scenario.locations)
        self.trips = {trip.id: trip for trip in self.plan.trips}
        self.outcomes = {outcome.id: outcome for outcome in self.plan.orders}
        self.delivered = {
            id: (outcome.delivered - START) / HOUR
            for id, outcome in self.outcomes.items()
            if outcome.delivered
        }
        self.unserved = {id: one.reason.code for id, one in self.outcomes.items() if one.reason}

    def vehicles(self, order):
        parts = self.outcomes[order].parts
        return [self.trips[trip].vehicle for part in parts for trip in part.trips]

    def parts(self, order):
        return sorted((part.quantity for part in self.outcomes[order].parts), reverse=True)

    def results(self, order):
        return [step.result for step in self.record.stories[order].steps]
