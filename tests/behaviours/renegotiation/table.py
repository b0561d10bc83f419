"""A negotiating table without agents: the real handlers, and every message encoded on its way."""

import asyncio
from unittest.mock import patch

from groupage.behaviours.auction import Auctioneer
from groupage.behaviours.renegotiation import renegotiate, vehicle_handlers
from groupage.behaviours.renegotiation.offers import OfferRounds
from groupage.carrier.adverts import lines
from groupage.carrier.fleet import Fleet
from groupage.checking import check
from groupage.market.budget import Budget
from groupage.market.directory import Market
from groupage.market.kpis import totals
from groupage.ontology.acl import decode, encode
from groupage.runtime.local import Options, negotiate


def auctioned(scenario):
    """The ledger as the auction leaves it."""
    with patch("groupage.agents.environment.Auctioneer", wraps=Auctioneer) as spy:
        asyncio.run(negotiate(scenario, Options("memory", Budget(rounds=0))))
    return spy.call_args.args[2]


class Table:
    """Each carrier's id is its address."""

    def __init__(self, scenario, ledger=None):
        self.scenario = scenario
        self.ledger = ledger or auctioned(scenario)
        settings, locations = scenario.settings, scenario.locations
        self.fleets = {one.id: Fleet(settings, locations, one) for one in scenario.carriers}
        journeys = [one for loads in self.ledger.journeys.values() for one in loads.values()]
        for booking in sorted(
            (booking for journey in journeys for booking in journey),
            key=lambda booking: booking.hops[0].depart,
        ):
            self.fleets[booking.carrier].book(booking)
        self.handlers = {id: dict(vehicle_handlers(fleet)) for id, fleet in self.fleets.items()}
        self.market = Market(settings, locations, {id: lines(f) for id, f in self.fleets.items()})
        self.silent = set()
        self.said = []

    async def ask(self, to, content, expected):
        answer = self.handlers[to][type(content)]("environment", decode(encode(content)))
        self.said += [(to, content), (to, answer)]
        assert isinstance(answer, expected)
        return decode(encode(answer))

    async def ask_all(self, questions, expected):
        heard = sorted(questions.keys() - self.silent)
        return {to: await self.ask(to, questions[to], expected) for to in heard}

    def renegotiate(self, budget=None, kinds=(OfferRounds,), **options):
        budget = budget or Budget()
        asyncio.run(renegotiate(self, self.market, self.ledger, budget, kinds=kinds, **options))
        return self

    def plan(self):
        plan = self.ledger.plan(one for f in self.fleets.values() for one in f.itineraries())
        assert check(self.scenario, plan) == []
        return plan

    def cost(self):
        return totals(self.plan(), self.scenario.orders, self.scenario.locations).cost

    def standing(self):
        """What the guarantee ranks plans by."""
        delivered = [(self.ledger.delivered(one.id), one.due) for one in self.scenario.orders]
        tardiness = sum(max(0, time - due) for time, due in delivered if time)
        return sum(not time for time, _ in delivered), tardiness, round(self.cost(), 4)
