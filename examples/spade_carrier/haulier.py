"""A carrier as a stock SPADE agent. docs/researcher/spade.md shows how to run it."""

import json

from spade.agent import Agent
from spade.behaviour import CyclicBehaviour
from spade.template import Template


class Haulier(Agent):
    """Bids with its soonest vehicle, and asks twice its mark-up of an order that is in a hurry."""

    def __init__(self, jid, password, markup=0.1):
        super().__init__(jid, password)
        self.markup, self.offered = markup, {}

    async def setup(self):
        self.add_behaviour(Bid(), Template(metadata={"performative": "cfp"}))
        self.add_behaviour(Book(), Template(metadata={"performative": "accept-proposal"}))


class Bid(CyclicBehaviour):
    async def run(self):
        if call := await self.receive(timeout=60):
            bids = [self.bid(*key, task) for key, task in self.get("office").tasks.items()]
            await self.send(reply(call, "propose", {"type": "proposals", "bids": bids}))

    def bid(self, team, load, task):
        office = self.get("office")
        bid = {"load": load, "carrier": office.carrier, "team": team}
        if not (ways := office.ways(team, load)):
            return bid  # A bid with no position declines.
        way = min(ways, key=lambda way: (way.position["end"], way.position["price"]))
        self.agent.offered[team, load] = way
        markup = self.agent.markup * (2 if task["margin"] < 2 * 3600 else 1)
        position = way.position | {"price": way.position["price"] * (1 + markup)}
        return bid | {"potential": position, "effective": position}


class Book(CyclicBehaviour):
    async def run(self):
        if acceptance := await self.receive(timeout=60):
            office, booked = self.get("office"), []
            for team, loads in json.loads(acceptance.body)["loads"].items():
                for load in loads:
                    # One booking may change the next one's cost. That load is then bid for again.
                    way = self.agent.offered.pop((team, load))
                    if way in office.ways(team, load) and office.book(way.booking):
                        booked.append(way.booking)
            await self.send(reply(acceptance, "inform", {"type": "confirmed", "bookings": booked}))


def reply(message, performative, content):
    answer = message.make_reply()
    answer.set_metadata("performative", performative)
    answer.body = json.dumps(content)
    return answer
