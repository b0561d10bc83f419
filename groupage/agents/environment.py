"""The scheduler environment: the blackboard and the clock of the negotiation."""

import asyncio
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from groupage.agents.base import Account, GroupageAgent
from groupage.behaviours.auction import Auctioneer, collect_itineraries, open_market
from groupage.behaviours.baseline import shipped_alone
from groupage.behaviours.renegotiation import renegotiate
from groupage.behaviours.renegotiation.haste import cost_of_haste, leaving_time
from groupage.behaviours.renegotiation.offers import load_ahead
from groupage.behaviours.renegotiation.price_limits import keep_price_limits
from groupage.behaviours.trials import try_groups
from groupage.market.budget import Budget
from groupage.market.clearing.taking_over import (
    auctions_part,
    left_by_the_auction,
    with_time_to_place,
)
from groupage.market.kpis import totals
from groupage.market.ledger import Ledger
from groupage.market.rating import Rater
from groupage.market.revision import Journeys
from groupage.market.settlement.worths import Group
from groupage.ontology.messages.auction import ListOrders, OrderList
from groupage.ontology.messages.exchange import ListOwnBookings, OwnBookings
from groupage.ontology.money import Cents
from groupage.ontology.plan import Itinerary, Totals, asked_by_carrier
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
    with_own_orders: Sequence[str] = ()
    """Those vehicle agents that come with a plan for their own customers' orders."""
    kept: Journeys = field(default_factory=dict)
    """What the vehicles have booked already, from an earlier plan."""
    auction_only: Collection[str] = ()
    """The carriers that do not renegotiate. An order that rides with one stays as it is."""


class Agreement(NamedTuple):
    """What a negotiation ends in, and two baselines to compare it with."""

    ledger: Ledger
    itineraries: list[Itinerary]
    auction_alone: Totals
    shipped_alone: Totals | None
    tried: dict[Group, Cents] | None = None
    """What smaller groups of carriers would save among themselves, if they were tried."""

    def asked(self) -> dict[str, Cents]:
        """By carrier: the binding price of its part of the plan."""
        return asked_by_carrier(self.itineraries)


class EnvironmentAgent(GroupageAgent):
    def __init__(
        self,
        account: Account,
        settings: Settings,
        locations: Iterable[Location],
        travel: Travel,
        rater: Rater | None = None,
    ) -> None:
        super().__init__(account)
        self._settings, self._locations = settings, tuple(locations)
        self._travel, self._rater = travel, rater

    async def negotiate(
        self, parties: Parties, budget: Budget, progress: Progress, baselines: bool = True
    ) -> Agreement:
        link = self.link
        market = await open_market(
            link,
            self._settings,
            self._locations,
            parties.vehicle_agents,
            parties.path_finder,
            self._travel,
        )
        loaded = load_ahead(market, budget)
        listing = ListOrders(dict(sorted(market.address_of, reverse=True)))
        lists = await link.ask_all(dict.fromkeys(parties.order_agents, listing), OrderList)
        agent_of = {order.id: agent for agent, own in lists.items() for order in own.orders}
        orders = sorted((one for own in lists.values() for one in own.orders), key=lambda o: o.id)
        ledger = Ledger({order.id: order for order in orders})
        ledger.ranks = {id: one for own in lists.values() for id, one in own.ranks.items()}

        questions = dict.fromkeys(parties.with_own_orders, ListOwnBookings())
        for answer in (await link.ask_all(questions, OwnBookings)).values():
            ledger.journeys.update(answer.journeys)
        ledger.hold(parties.kept)
        planned = set(ledger.journeys)
        tried, flexible = None, market
        if parties.auction_only:
            flexible = market.among({id for id, _ in market.address_of} - {*parties.auction_only})
        # Groups are tried from their own plans, and kept bookings are not those.
        own_plans = parties.with_own_orders and not parties.kept
        if baselines and own_plans and budget.rounds != 0 and flexible is market:
            tried = await try_groups(link, market, ledger, budget)

        for_auction, its_budget = [id for id in agent_of if id not in planned], budget
        if flexible is market:
            for_auction, its_budget = auctions_part(market, ledger, for_auction, budget)
        auctioneer = Auctioneer(link, market, ledger, {id: agent_of[id] for id in for_auction})
        await auctioneer.run(parties.path_finder, its_budget, progress.cycle)
        left = left_by_the_auction(ledger)
        itineraries = await collect_itineraries(link, market)
        plan = ledger.plan(itineraries)
        auction_alone = totals(plan, self._locations)
        alone = await shipped_alone(link, market, ledger) if baselines else None

        unserved, cost = set(ledger.reasons), auction_alone.cost
        progress.round(0, cost)
        shorter = leaving_time(budget, ledger) if baselines else budget
        granted = shorter
        if left and its_budget is not budget:
            await asyncio.to_thread(loaded)
            granted = with_time_to_place(shorter, len(orders))

        def found(round: int, saving: float) -> None:
            progress.round(round, cost - saving)
            if granted is not shorter and shorter.spent():
                granted.stop.set()

        ledger.freeze(parties.auction_only)
        await renegotiate(link, flexible, ledger, granted, found)
        if (
            await keep_price_limits(link, market, ledger, lambda _: self._rater)
            or ledger.record.rounds
        ):
            itineraries = await collect_itineraries(link, market)
        ledger.record.taken_over = len(left & ledger.journeys.keys())
        if baselines and ledger.reasons.keys() != unserved:
            alone = await shipped_alone(link, market, ledger)
        if baselines:
            ledger.record.cost_of_haste = await cost_of_haste(link, flexible, ledger, budget)
        return Agreement(ledger, itineraries, auction_alone, alone, tried)
