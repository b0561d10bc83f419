"""The scheduler environment: the blackboard and the clock of the negotiation."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from msgspec.structs import replace

from groupage.agents.base import Account, GroupageAgent
from groupage.behaviours.auction import Auctioneer, collect_plan, open_market
from groupage.behaviours.baseline import shipped_alone
from groupage.behaviours.renegotiation import renegotiate
from groupage.market.accounts import profits
from groupage.market.budget import Budget
from groupage.market.kpis import totals
from groupage.market.ledger import Ledger
from groupage.ontology.messages.auction import ListOrders, OrderList
from groupage.ontology.plan import Plan
from groupage.ontology.record import Record
from groupage.ontology.scenario import Location, Settings
from groupage.travel.table import Travel


class Progress(Protocol):
    def cycle(self, number: int, loads_in_play: int) -> None: ...

    def round(self, number: int, cost: float) -> None: ...


@dataclass(frozen=True)
class Parties:
    """Addresses."""

    path_finder: str
    order_agents: Sequence[str]
    vehicle_agents: Sequence[str]


class EnvironmentAgent(GroupageAgent):
    def __init__(
        self, account: Account, settings: Settings, locations: Iterable[Location], travel: Travel
    ) -> None:
        super().__init__(account)
        self._settings, self._locations = settings, tuple(locations)
        self._travel = travel

    async def negotiate(
        self, parties: Parties, budget: Budget, progress: Progress
    ) -> tuple[Plan, Record]:
        link = self.link
        market = await open_market(
            link,
            self._settings,
            self._locations,
            parties.vehicle_agents,
            parties.path_finder,
            self._travel,
        )
        lists = await link.ask_all(dict.fromkeys(parties.order_agents, ListOrders()), OrderList)
        agent_of = {order.id: agent for agent, own in lists.items() for order in own.orders}
        orders = sorted((one for own in lists.values() for one in own.orders), key=lambda o: o.id)
        ledger = Ledger({order.id: order for order in orders})

        auctioneer = Auctioneer(link, market, ledger, agent_of)
        await auctioneer.run(parties.path_finder, budget, progress.cycle)
        plan = await collect_plan(link, market, ledger)
        ledger.record.profits = profits(ledger, plan, self._locations)
        auction_alone = totals(plan, orders, self._locations)
        alone = await shipped_alone(link, market, ledger)

        unserved, cost = set(ledger.reasons), auction_alone.cost
        progress.round(0, cost)
        await renegotiate(link, market, ledger, budget, lambda n, s: progress.round(n, cost - s))
        if ledger.record.rounds:
            plan = await collect_plan(link, market, ledger)
        if ledger.reasons.keys() != unserved:
            alone = await shipped_alone(link, market, ledger)
        return replace(plan, auction_alone=auction_alone, shipped_alone=alone), ledger.record
