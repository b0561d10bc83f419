"""Orders that come one at a time: what they cost, and how many booked orders each one changes."""

import argparse
import asyncio
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from random import Random
from statistics import fmean
from typing import Final, NamedTuple

from msgspec.structs import replace

from benchmarks.rivals import Recipe, rivals
from benchmarks.runs import progress
from benchmarks.tables import gap, markdown, percent
from groupage.checking import check
from groupage.deployment.carrier.agent import CarrierAgent
from groupage.deployment.carrier.books import CarrierBooks
from groupage.deployment.config import Limits, Waves
from groupage.deployment.local import Accounts, LocalDeployment
from groupage.deployment.platform.books import PlatformBooks
from groupage.deployment.platform.clock import Clock
from groupage.deployment.platform.publishing import publish
from groupage.deployment.shipper.books import ShipperBooks
from groupage.deployment.store import IN_MEMORY, Store
from groupage.market.kpis import totals
from groupage.ontology.scenario import Objective, Order, Scenario, Tariff, Vehicle
from groupage.ontology.units import DAY, MINUTE
from groupage.runtime.host import open_host
from groupage.runtime.machine_code import compile_if_needed
from groupage.scenario.generator import generate

SHIPPER: Final = "shipper"
ORDERS_A_DAY: Final = 30
PATIENCE: Final = 3600
"""The seconds for an answer and for a wave: enough that no clock cuts a search short."""


def hired(orders: int, seed: int) -> Scenario:
    """A network of hubs in which every carrier hires one-way trucks."""
    network = generate(orders=orders, days=orders / ORDERS_A_DAY, seed=seed)
    truck = Vehicle("truck", 33, movement="hire", tariff=Tariff(per_trip=60, per_km=1.3))
    return replace(network, carriers=tuple(replace(c, vehicles=(truck,)) for c in network.carriers))


def timetabled(orders: int, seed: int) -> Scenario:
    """The same network, with shuttles on a timetable."""
    return generate(orders=orders, days=orders / ORDERS_A_DAY, seed=seed)


def tours(orders: int, seed: int) -> Scenario:
    """Three carriers' own vehicles for a week, with shifts, opening hours and driver rules."""
    return rivals(Recipe(days=5, carriers=3, orders=orders), seed)


INSTANCES: Final[dict[str, Callable[[int, int], Scenario]]] = {
    one.__name__: one for one in (hired, timetabled, tours)
}


class Played(NamedTuple):
    cost: float
    unserved: int
    delivery: float
    """The mean over the served orders."""
    changed: list[int]
    """For each batch: how many of the orders before it got other trips."""


async def play(scenario: Scenario, batches: Sequence[Sequence[Order]], waves: Waves) -> Played:
    """One wave for each batch. All come a day before the start, so nothing is frozen."""
    clock = Clock(lambda: scenario.settings.start - DAY)
    accounts = Accounts({one.id: one.id for one in scenario.carriers}, {SHIPPER: SHIPPER})
    with ExitStack() as stores:

        def store(owner: str) -> Store:
            return stores.enter_context(Store(IN_MEMORY, owner))

        async with open_host("memory", accounts.all()) as host:
            deployment = LocalDeployment(host, accounts, scenario, waves, Limits(PATIENCE))
            books, outbox = PlatformBooks(store("platform")), ShipperBooks(store(SHIPPER))
            platform, path_finder = deployment.platform(books, clock)
            members = [deployment.shipper(SHIPPER, outbox)] + [
                deployment.carrier(one, CarrierBooks(store(one.id)), clock.read, CarrierAgent)
                for one in scenario.carriers
            ]
            await host.start([platform, path_finder, *members])
            changed = []
            for batch in batches:
                before = {key: [*one.bookings()] for key, one in books.consignments.items()}
                outbox.submit(replace(order, carrier=None) for order in batch)
                for member in members:
                    await member.check_in()
                await host.supervise(platform.hold_wave())
                now = books.consignments
                changed.append(sum([*now[key].bookings()] != old for key, old in before.items()))
    _, locations, orders, plan, _ = publish(books, scenario.settings, scenario.locations)
    if violations := check(replace(scenario, orders=orders), plan):
        raise SystemExit(f"The plan is invalid: {violations[0]}")
    deliveries = [one.delivered for one in plan.orders if one.delivered]
    cost = totals(plan, locations).cost
    return Played(cost, len(orders) - len(deliveries), fmean(deliveries), changed)


def costs(scenario: Scenario, waves: Waves) -> dict[str, str]:
    orders = scenario.orders
    together = asyncio.run(play(scenario, [orders], waves))
    singly = asyncio.run(play(scenario, [[order] for order in orders], waves))
    comparable = singly.unserved == together.unserved
    return {
        "together": f"{together.cost:,.0f}",
        "one at a time": f"{singly.cost:,.0f}",
        "extra cost": percent(gap(singly.cost, together.cost)) if comparable else "serves others",
        "delivery, min later": f"{(singly.delivery - together.delivery) / MINUTE:,.0f}",
        "changed, mean": f"{fmean(singly.changed):.1f}",
        "changed, most": str(max(singly.changed)),
    }


def changes(scenario: Scenario, waves: Waves, new: int) -> dict[str, str]:
    """The last `new` orders come one at a time, after the others were booked together."""
    booked, later = scenario.orders[:-new], scenario.orders[-new:]
    changed = asyncio.run(play(scenario, [booked, *([order] for order in later)], waves)).changed
    return {"booked": str(len(booked)), "changed by each new order": str(changed[1:])[1:-1]}


def instance(name: str, orders: int, seed: int, objective: Objective) -> Scenario:
    """Its orders come in a random sequence, and not in that of their ready times."""
    scenario = INSTANCES[name](orders, seed)
    compile_if_needed(scenario.carriers, progress)
    shuffled = Random(seed).sample(scenario.orders, len(scenario.orders))
    return replace(scenario, orders=tuple(replace(one, objective=objective) for one in shuffled))


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.one_by_one", description=__doc__)
    parser.add_argument("measure", choices=["cost", "changes"])
    parser.add_argument("--instances", nargs="+", choices=INSTANCES, default=[*INSTANCES])
    parser.add_argument("--objectives", nargs="+", choices=["early", "cost"], default=["early"])
    parser.add_argument("--orders", type=int, help="60 for cost, and 400 booked for changes")
    parser.add_argument("--new", type=int, default=10, help="for changes: the orders that follow")
    parser.add_argument("--least-saving", type=float, default=Waves().least_saving)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args(arguments)
    waves = Waves(time_limit_s=PATIENCE, least_saving=options.least_saving)
    for_cost = options.measure == "cost"
    orders = (options.orders or 60) if for_cost else (options.orders or 400) + options.new
    rows = []
    for name in options.instances:
        for objective in options.objectives:
            progress(f"{name}, {objective}")
            scenario = instance(name, orders, options.seed, objective)
            cells = costs(scenario, waves) if for_cost else changes(scenario, waves, options.new)
            rows.append({"instance": name, "objective": objective} | cells)
    print(markdown(rows))
    return 0


if __name__ == "__main__":
    sys.exit(main())
