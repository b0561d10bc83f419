"""Two other runs to measure a run against: a central planner's, and one without a lie."""

import dataclasses
from collections.abc import Collection, Iterable
from typing import Final, Literal, TypeAlias, get_args

from msgspec.structs import replace

from groupage.market.kpis import totals
from groupage.market.settlement.payments import profits
from groupage.ontology.errors import InputError
from groupage.ontology.money import Cents, money
from groupage.ontology.plan import Plan
from groupage.ontology.record import Yardsticks
from groupage.ontology.scenario import Carrier, Leg, Scenario, Vehicle
from groupage.ontology.strategies import Strategies
from groupage.runtime.local import Negotiated, Options, negotiate
from groupage.runtime.play import Engine, Reruns, play

Yardstick: TypeAlias = Literal["central", "truthful"]
YARDSTICKS: Final[tuple[Yardstick, ...]] = get_args(Yardstick)


def yardsticks_named(names: str | Iterable[str]) -> tuple[str, ...]:
    stated = [names] if isinstance(names, str) else list(names)
    for name in stated:
        if name not in YARDSTICKS:
            raise InputError(f"A run is measured against central or truthful, not {name!r}.")
    return tuple(name for name in YARDSTICKS if name in stated)


async def measured(scenario: Scenario, options: Options, engine: Engine) -> Negotiated:
    """The run itself, with the yardsticks of `options.against` in its record."""
    if not options.against:
        return await play(scenario, options, engine)
    central, truthful = (name in options.against for name in YARDSTICKS)
    players = sorted(options.strategies.pricings) if truthful else []
    runs = Reruns(options, 1 + central + len(players))
    made = await play(scenario, runs.first(), engine)
    gains = dict.fromkeys(_profits(made), 0.0) if truthful else {}
    for carrier in (one for one in players if one in gains):
        other = runs.another()
        pricings = {id: one for id, one in other.strategies.pricings.items() if id != carrier}
        honest = dataclasses.replace(other.strategies, pricings=pricings)
        twin = await play(scenario, dataclasses.replace(other, strategies=honest), engine)
        gains[carrier] = money(_profits(made)[carrier] - _profits(twin)[carrier])
    cost = await _central_cost(scenario, made.plan, runs.another()) if central else None
    if not options.budget.stop.is_set():
        made.record.yardsticks = Yardsticks(cost, gains, tuple(p for p in players if p in gains))
    return made


def _profits(made: Negotiated) -> dict[str, Cents]:
    assert made.plan.settlement
    return profits(made.plan.settlement)


async def _central_cost(scenario: Scenario, plan: Plan, options: Options) -> float | None:
    """Of the orders that `plan` serves. None if the central planner cannot serve them all."""
    central = centralised(scenario, {outcome.id for outcome in plan.orders if outcome.parts})
    if not central.orders:
        return None
    budget = dataclasses.replace(options.budget, rounds=None)
    best = (await negotiate(central, Options("memory", budget, strategies=Strategies()))).plan
    if not all(outcome.parts for outcome in best.orders):
        return None
    return totals(best, central.locations).cost


def centralised(scenario: Scenario, orders: Collection[str]) -> Scenario:
    """Those orders, all known from the start and open to every vehicle.

    Carriers that drive the same table of legs become one, whose router sees all their vehicles.
    """
    fleets: dict[frozenset[Leg], tuple[Carrier, list[Vehicle]]] = {}
    renamed: dict[tuple[str, str] | None, tuple[str, str]] = {}
    for number, carrier in enumerate(scenario.carriers):
        first, vehicles = fleets.setdefault(frozenset(carrier.legs), (carrier, []))
        for vehicle in carrier.vehicles:
            vehicles.append(replace(vehicle, id=f"{number}-{vehicle.id}"))
            renamed[carrier.id, vehicle.id] = first.id, vehicles[-1].id
    opened = (
        replace(one, carrier=None, private=False, max_price=None, vehicle=renamed.get(one.vehicle))
        for one in scenario.orders
        if one.id in orders
    )
    carriers = (replace(first, vehicles=tuple(own)) for first, own in fleets.values())
    return replace(scenario, orders=tuple(opened), carriers=tuple(carriers), rate_cards=())
