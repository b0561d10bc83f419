"""A negotiating table without agents: the real handlers, and every message encoded on its way."""

import asyncio
from unittest.mock import patch

from groupage.behaviours.auction import Auctioneer
from groupage.behaviours.renegotiation import renegotiate, vehicle_handlers
from groupage.behaviours.renegotiation.rounds import KINDS
from groupage.carrier.adverts import lines
from groupage.carrier.fleet import Fleet
from groupage.checking import check
from groupage.market.budget import Budget
from groupage.market.directory import Market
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
    orders = {one.id: one for one in stated.orders}
    reasons = dict.fromkeys(orders, Reason("no-departure", "Nothing leaves."))
    return Table(stated, Ledger(orders, reasons=reasons))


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

    def renegotiate(self, budget=None, kinds=KINDS, **options):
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
