"""A whole negotiation in one process: every agent of a scenario, on one host."""

import asyncio
import dataclasses
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from math import fsum
from typing import Final, NamedTuple

from msgspec.structs import replace

from groupage.agents.environment import Agreement, EnvironmentAgent, Parties, Progress
from groupage.agents.guest import Guest
from groupage.agents.order import OrderAgent
from groupage.agents.path_finder import PathFinderAgent
from groupage.agents.vehicle import VehicleAgent
from groupage.behaviours.pricings import Scored
from groupage.carrier.fleet import Fleet
from groupage.carrier.own_orders import OwnOrders
from groupage.market.accounts import profits
from groupage.market.budget import Budget
from groupage.market.ledger import Ledger
from groupage.market.rating import card_prices, rater_of
from groupage.market.revision import Journeys
from groupage.market.settlement.cards import with_cards
from groupage.market.settlement.whole_plan import settle_plan
from groupage.market.settlement.worths import Group
from groupage.ontology.money import Cents
from groupage.ontology.plan import Itinerary, Outcome, Plan, Totals, asked_by_carrier
from groupage.ontology.record import Record
from groupage.ontology.scenario import Order, Scenario
from groupage.ontology.settlement import Sharing
from groupage.ontology.strategies import Strategies
from groupage.runtime.faults import Faults
from groupage.runtime.host import Observer, TransportName, open_host
from groupage.runtime.keeping.earlier import Earlier
from groupage.runtime.keeping.replanning import Concluded, Replanning
from groupage.runtime.pooling import Pooling, pool_orders, pool_vehicles
from groupage.runtime.transport import Traffic
from groupage.travel.table import Travel

ENVIRONMENT: Final = "environment"
PATH_FINDER: Final = "path-finder"
IN_HOUSE: Final = 0.15
"""The share of a time limit in which carriers plan their own orders."""


class Silent:
    def cycle(self, number: int, loads_in_play: int) -> None:
        pass

    def round(self, number: int, cost: float) -> None:
        pass


@dataclass(frozen=True)
class Options:
    transport: TransportName = "xmpp"
    budget: Budget = field(default_factory=Budget)
    pooling: Pooling = field(default_factory=Pooling)
    progress: Progress = field(default_factory=Silent)
    observer: Observer | None = None
    faults: Faults | None = None
    strategies: Strategies = field(default_factory=Strategies)
    sharing: Sharing = "shapley"
    keep: Earlier | None = None
    against: tuple[str, ...] = ()
    """The yardsticks to measure the run against."""


class Backstage(NamedTuple):
    """What it takes to settle a plan in another way, and to tell the strategies how they fared."""

    own_plans: Mapping[str, Plan] = {}
    tried: Mapping[Group, Cents] | None = None
    heard: Mapping[str, Collection[str]] | None = None
    """By carrier: the orders that were put to it. None if it has heard its outcomes already."""


class Negotiated(NamedTuple):
    plan: Plan
    record: Record
    traffic: Traffic
    backstage: Backstage = Backstage()

    def __repr__(self) -> str:
        # asyncio.run formats its task's result as it ends, which takes seconds for a large plan.
        return f"<Negotiated: {len(self.plan.trips)} trips>"


async def negotiate(scenario: Scenario, options: Options) -> Negotiated:
    """Each carrier first plans its own customers' orders by itself. Then all negotiate."""
    travel = Travel(scenario.locations, scenario.settings.roads, scenario.legs)
    # With no rounds, the paper's auction has every order that it may hear of.
    own = [o for o in scenario.orders if o.carrier and (o.private or options.budget.rounds != 0)]
    whole = {order.carrier for order in own}
    fleets: Mapping[str, Fleet] = pool_vehicles(scenario, options.pooling, travel, whole)
    alone = await _plan_in_house(scenario, options, travel, fleets, own)
    books = {name: OwnOrders(one.orders.values(), one.journeys) for name, one in alone.items()}
    own_plans = {fleets[to].carrier: one.plan(fleets[to].costs()) for to, one in alone.items()}
    public = replace(scenario, orders=tuple(o for o in scenario.orders if not o.private))
    if options.keep:
        # The plans in house then only tell what each carrier would do alone.
        (agreement, fleets, margin), traffic = await _replan(
            scenario, options, travel, options.keep
        )
    else:
        (agreement, _, margin), traffic = await _open_market(public, options, travel, fleets, books)
        for name, its_own in alone.items():
            agreement.ledger.merge(its_own, books[name].private())
    ledger = agreement.ledger
    # The platform has heard only prices. This process has every carrier's files, and so its costs.
    costs = [one for fleet in fleets.values() for one in fleet.costs()]
    plan = ledger.plan(costs)
    asked = agreement.asked() | _before_scoring(fleets.values())
    ledger.record.profits = profits(asked, plan)
    outcomes = {outcome.id: outcome for outcome in plan.orders}
    outcomes |= _declined(outcomes, fleets.values())
    plan = replace(plan, orders=tuple(outcomes[order.id] for order in scenario.orders))
    if len(public.orders) == len(scenario.orders):
        # The platform's baselines would leave the private orders out.
        charters = fsum(fleet.charter_margin for fleet in fleets.values())
        plan = replace(
            plan,
            auction_alone=_at_cost(agreement.auction_alone, margin),
            shipped_alone=_at_cost(agreement.shipped_alone, charters),
        )
    at_cost = asked_by_carrier(costs)
    mark_ups = {id: price - at_cost.get(id, 0) for id, price in asked.items()}
    settlement = settle_plan(scenario, plan, mark_ups, own_plans, agreement.tried, options.sharing)
    settlement = with_cards(settlement, card_prices(scenario, plan))
    heard = {fleet.carrier: set[str]() for fleet in fleets.values()}
    for fleet in fleets.values():
        heard[fleet.carrier] |= fleet.prices.heard_of
    backstage = Backstage(own_plans, agreement.tried, heard)
    return Negotiated(replace(plan, settlement=settlement), ledger.record, traffic, backstage)


def _declined(outcomes: Mapping[str, Outcome], fleets: Collection[Fleet]) -> dict[str, Outcome]:
    """The unserved orders that a strategy has turned down, with that added to their reasons."""
    by: dict[str, set[str]] = {}
    for fleet in fleets:
        for id in fleet.prices.declined():
            by.setdefault(id, set()).add(fleet.carrier)
    return {
        id: replace(one, reason=replace(why, message=f"{why.message} Declined by {names}."))
        for id, one in outcomes.items()
        if (why := one.reason) and (names := ", ".join(sorted(by.get(id, ()))))
    }


def _before_scoring(fleets: Collection[Fleet]) -> dict[str, Cents]:
    """What the carriers ask whose prices a mechanism has weighted for the negotiation."""
    itineraries: list[Itinerary] = []
    for fleet in fleets:
        if isinstance(fleet.prices.pricing, Scored):
            fleet.prices.pricing = fleet.prices.pricing.asked
            itineraries += fleet.itineraries()
    return asked_by_carrier(itineraries)


class _AuctionMargin:
    """Passes progress on, and notes by how much the auction's prices exceed its cost."""

    def __init__(self, progress: Progress, fleets: Collection[Fleet]) -> None:
        self._progress, self._fleets = progress, fleets
        self.margin = 0.0

    def cycle(self, number: int, loads_in_play: int) -> None:
        self._progress.cycle(number, loads_in_play)

    def round(self, number: int, cost: float) -> None:
        if number == 0:
            self.margin = fsum(fleet.margin() for fleet in self._fleets if fleet.prices.pricing)
        self._progress.round(number, cost)


def _at_cost(priced: Totals | None, margin: float) -> Totals | None:
    return priced and replace(priced, cost=priced.cost - margin)


async def _open_market(
    scenario: Scenario,
    options: Options,
    travel: Travel,
    fleets: Mapping[str, Fleet],
    books: Mapping[str, OwnOrders],
    kept: Journeys | None = None,
) -> tuple[Concluded, Traffic]:
    auction = _AuctionMargin(options.progress, fleets.values())
    watched = dataclasses.replace(options, progress=auction)
    agreement, traffic = await _negotiate(scenario, watched, travel, fleets, books, kept=kept)
    return Concluded(agreement, fleets, auction.margin), traffic


async def _replan(
    scenario: Scenario, options: Options, travel: Travel, earlier: Earlier
) -> tuple[Concluded, Traffic]:
    def blank_fleets() -> dict[str, Fleet]:
        whole = {order.carrier for order in scenario.orders}
        return pool_vehicles(scenario, options.pooling, travel, whole)

    async def talks(
        scenario: Scenario,
        budget: Budget,
        fleets: Mapping[str, Fleet],
        books: Mapping[str, OwnOrders],
        kept: Journeys,
        aside: bool,
    ) -> tuple[Concluded, Traffic]:
        if not aside:
            in_time = dataclasses.replace(options, budget=budget)
            return await _open_market(scenario, in_time, travel, fleets, books, kept)
        at_home = Options("memory", budget, Pooling(1), strategies=options.strategies)
        agreement, traffic = await _negotiate(scenario, at_home, travel, fleets, books, False)
        return Concluded(agreement, fleets, 0), traffic

    return await Replanning(scenario, earlier, options.budget, blank_fleets, talks).run()


async def _plan_in_house(
    scenario: Scenario,
    options: Options,
    travel: Travel,
    fleets: Mapping[str, Fleet],
    orders: list[Order],
) -> dict[str, Ledger]:
    """By vehicle agent. A carrier runs the usual agents for itself, and no message leaves it."""
    budget, left = options.budget, options.budget.seconds_left()
    if left is not None:
        share = max(IN_HOUSE, sum(order.private for order in orders) / max(len(scenario.orders), 1))
        budget = dataclasses.replace(budget, deadline=budget.clock() + left * min(share, 0.9))
    at_home = Options("memory", budget, Pooling(1), strategies=options.strategies)

    async def plan(name: str, own: tuple[Order, ...]) -> Ledger:
        its_scenario = replace(scenario, orders=own)
        with fleets[name].prices.at_home():
            agreement, _ = await _negotiate(
                its_scenario, at_home, travel, {name: fleets[name]}, {}, False
            )
        return agreement.ledger

    by_agent = {
        name: own
        for name, fleet in fleets.items()
        if (own := tuple(order for order in orders if order.carrier == fleet.carrier))
    }
    try:
        async with asyncio.TaskGroup() as carriers:
            tasks = {name: carriers.create_task(plan(name, own)) for name, own in by_agent.items()}
    except ExceptionGroup as failures:
        raise failures.exceptions[0] from None
    return {name: task.result() for name, task in tasks.items()}


async def _negotiate(
    scenario: Scenario,
    options: Options,
    travel: Travel,
    fleets: Mapping[str, Fleet],
    books: Mapping[str, OwnOrders],
    baselines: bool = True,
    kept: Journeys | None = None,
) -> tuple[Agreement, Traffic]:
    settings, locations, strategies = scenario.settings, scenario.locations, options.strategies
    orders = pool_orders(scenario, options.pooling)
    names = [ENVIRONMENT, PATH_FINDER, *orders, *fleets]
    async with open_host(
        options.transport, names, observer=options.observer, faults=options.faults
    ) as host:
        environment = EnvironmentAgent(
            host.account(ENVIRONMENT), settings, locations, travel, rater_of(scenario)
        )
        path_finder = PathFinderAgent(host.account(PATH_FINDER), settings, locations, travel)
        shippers = [
            OrderAgent(host.account(name), settings, own, strategies.choices)
            for name, own in orders.items()
        ]
        vehicles = {
            name: VehicleAgent(
                host.account(name),
                fleet,
                strategies.rules.get(fleet.carrier),
                strategies.pricings.get(fleet.carrier),
                books.get(name),
            )
            for name, fleet in fleets.items()
        }
        # At home, a carrier plans its own orders and has no bid to make.
        for name, agent in vehicles.items() if baselines else ():
            agent.guest = Guest.of(agent, fleets[name].carrier, fleets[name].prices.pricing)
        await host.start([environment, path_finder, *shippers, *vehicles.values()])
        parties = Parties(
            path_finder.address,
            [agent.address for agent in shippers],
            [agent.address for agent in vehicles.values()],
            [vehicles[name].address for name in books],
            kept or {},
            [fleets[name].carrier for name, agent in vehicles.items() if agent.guest],
        )
        negotiation = environment.negotiate(parties, options.budget, options.progress, baselines)
        return await host.supervise(negotiation), host.traffic
