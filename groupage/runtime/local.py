"""A whole negotiation in one process: every agent of a scenario, on one host."""

from dataclasses import dataclass, field
from typing import Final, NamedTuple

from msgspec.structs import replace

from groupage.agents.environment import EnvironmentAgent, Parties, Progress
from groupage.agents.order import OrderAgent
from groupage.agents.path_finder import PathFinderAgent
from groupage.agents.vehicle import VehicleAgent
from groupage.market.budget import Budget
from groupage.ontology.plan import Plan
from groupage.ontology.record import Record
from groupage.ontology.scenario import Scenario
from groupage.ontology.strategies import Strategies
from groupage.runtime.faults import Faults
from groupage.runtime.host import Observer, TransportName, open_host
from groupage.runtime.pooling import Pooling, pool_orders, pool_vehicles
from groupage.runtime.transport import Traffic
from groupage.travel.table import Travel

ENVIRONMENT: Final = "environment"
PATH_FINDER: Final = "path-finder"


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


class Negotiated(NamedTuple):
    plan: Plan
    record: Record
    traffic: Traffic

    def __repr__(self) -> str:
        # asyncio.run formats its task's result as it ends, which takes seconds for a large plan.
        return f"<Negotiated: {len(self.plan.trips)} trips>"


async def negotiate(scenario: Scenario, options: Options) -> Negotiated:
    settings, locations, strategies = scenario.settings, scenario.locations, options.strategies
    orders = pool_orders(scenario, options.pooling)
    travel = Travel(locations, settings.roads, scenario.legs)
    fleets = pool_vehicles(scenario, options.pooling, travel)
    names = [ENVIRONMENT, PATH_FINDER, *orders, *fleets]
    async with open_host(
        options.transport, names, observer=options.observer, faults=options.faults
    ) as host:
        environment = EnvironmentAgent(host.account(ENVIRONMENT), settings, locations, travel)
        path_finder = PathFinderAgent(host.account(PATH_FINDER), settings, locations, travel)
        shippers = [
            OrderAgent(host.account(name), settings, own, strategies.choices)
            for name, own in orders.items()
        ]
        vehicles = [
            VehicleAgent(
                host.account(name),
                fleet,
                strategies.rules.get(fleet.carrier),
                strategies.pricings.get(fleet.carrier),
            )
            for name, fleet in fleets.items()
        ]
        await host.start([environment, path_finder, *shippers, *vehicles])
        parties = Parties(
            path_finder.address,
            [agent.address for agent in shippers],
            [agent.address for agent in vehicles],
        )
        plan, record = await host.supervise(
            environment.negotiate(parties, options.budget, options.progress)
        )
    outcomes = {outcome.id: outcome for outcome in plan.orders}
    as_listed = tuple(outcomes[order.id] for order in scenario.orders)
    return Negotiated(replace(plan, orders=as_listed), record, host.traffic)
