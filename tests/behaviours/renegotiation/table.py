"""A negotiating table without agents: the real handlers, and every message encoded on its way."""

import asyncio
from inspect import isawaitable
from unittest.mock import patch

from msgspec.structs import replace

from groupage.agents.vehicle import fleet_handlers
from groupage.behaviours.auction import Auctioneer
from groupage.behaviours.renegotiation import renegotiate
from groupage.behaviours.renegotiation.rounds import KINDS
from groupage.carrier.adverts import lines
from groupage.carrier.amendments import Amendment
from groupage.carrier.fleet import Fleet
from groupage.checking import check
from groupage.market.budget import Budget
from groupage.market.directory import Market
from groupage.market.guarantees import weights
from groupage.market.kpis import totals
from groupage.market.ledger import Ledger
from groupage.ontology.acl import decode, encode
from groupage.ontology.plan import Reason
from groupage.runtime.local import Options, negotiate
from tests.builders import carrier, order, vehicle


def auctioned(scenario):
    """The ledger as the auction leaves it."""
    with patch("groupage.agents.environment.Auctioneer", wraps=Auctioneer) as spy:
        asyncio.run(negotiate(scenario, Options("memory", Budget(rounds=0))))
    return spy.call_args.args[2]


def cheap(id, origin="A", destination="B", **fields):
    return order(id, origin, destination, objective="cost", **fields)


def hire(name, legs, price=100, capacity=10, **fields):
    return carrier(name, legs, [vehicle("H", capacity, movement="hire", per_trip=price, **fields)])


def departures(table):
    return [(trip.origin, trip.destination, trip.depart) for trip in table.plan().trips]


def unplanned(stated):
    """As if the auction had served nothing."""
    return Table(replace(stated, orders=()), Ledger()).with_unserved(*stated.orders)


class Table:
    """Each carrier's id is its address."""

    def __init__(self, scenario, ledger=None):
        self.scenario = scenario
        self.ledger = ledger or auctioned(scenario)
        settings, locations = scenario.settings, scenario.locations
        self.fleets = {one.id: Fleet(settings, locations, one) for one in scenario.carriers}
        journeys = [one for loads in self.ledger.journeys.values() for one in loads.values()]
        bookings = [booking for journey in journeys for booking in journey]
        for id, fleet in self.fleets.items():
            Amendment(fleet, (), [one for one in bookings if one.carrier == id]).commit()
        self.handlers = {id: dict(fleet_handlers(fleet)) for id, fleet in self.fleets.items()}
        self.market = Market(settings, locations, {id: lines(f) for id, f in self.fleets.items()})
        self.silent = set()
        self.said = []

    def with_unserved(self, *orders):
        """Add orders as if the auction had found no room for them."""
        self.scenario = replace(self.scenario, orders=(*self.scenario.orders, *orders))
        for one in orders:
            self.ledger.orders[one.id] = one
            self.ledger.reasons[one.id] = Reason("no-departure", "Nothing leaves.")
        return self

    async def ask(self, to, content, expected):
        answer = self.handlers[to][type(content)]("environment", decode(encode(content)))
        answer = await answer if isawaitable(answer) else answer
        self.said += [(to, content), (to, answer)]
        assert isinstance(answer, expected)
        return decode(encode(answer))

    async def ask_all(self, questions, expected):
        heard = sorted(questions.keys() - self.silent)
        return {to: await self.ask(to, questions[to], expected) for to in heard}

    def renegotiate(self, budget=None, kinds=KINDS, **options):
        budget = budget or Budget()
        asyncio.run(renegotiate(self, self.market, self.ledger, budget, kinds=kinds, **options))
        return self

    def plan(self):
        plan = self.ledger.plan(one for f in self.fleets.values() for one in f.itineraries())
        assert check(self.scenario, plan) == []
        return plan

    def cost(self):
        return totals(self.plan(), self.scenario.locations).cost

    def standing(self):
        """What plans are ranked by, apart from the delay of `early` orders."""
        delivered = [(self.ledger.delivered(one.id), one) for one in self.scenario.orders]
        weight = weights(self.scenario.orders)
        unserved = sum(weight[one.priority] for time, one in delivered if not time)
        tardiness = sum(max(0, time - one.due) for time, one in delivered if time)
        return unserved, tardiness, round(self.cost(), 4)
