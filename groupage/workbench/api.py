"""The functions that `import groupage` offers. docs/researcher/python.md describes them."""

import os
import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal

import msgspec

from groupage.ontology.errors import InputError
from groupage.ontology.mechanisms import Mechanism
from groupage.ontology.scenario import Scenario
from groupage.ontology.settlement import SHARING_RULES, Sharing
from groupage.ontology.strategies import Choice, Pricing, Rule
from groupage.runtime.play import Engine
from groupage.runtime.plugins import Agents, Assigned, assign
from groupage.scenario.problems import InvalidFiles
from groupage.scenario.reader import read_scenario
from groupage.scenario.writer import write_scenario
from groupage.simulation.conditions import Conditions
from groupage.workbench.earlier_plans import earlier_plan
from groupage.workbench.result import Result
from groupage.workbench.running import budget_for, finish, run
from groupage.workbench.yardsticks import yardsticks_named


def load(path: str | os.PathLike[str], *, orders: str | os.PathLike[str] | None = None) -> Scenario:
    """Read a scenario's folder or workbook. The file `orders` replaces its own orders."""
    doubts: list[str] = []
    other_orders = None if orders is None else Path(orders)
    scenario = read_scenario(Path(path), orders=other_orders, warn=doubts.append)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return scenario


def plan(
    scenario: Scenario,
    *,
    rule: Assigned[Rule] = None,
    pricing: Assigned[Pricing] = None,
    choice: Assigned[Choice] = None,
    rounds: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    transport: Literal["memory", "xmpp"] = "memory",
    trace: bool = False,
    sharing: Sharing = "shapley",
    keep: Result | str | os.PathLike[str] | None = None,
    mechanism: str | Mechanism = "first-price",
    against: str | Iterable[str] = (),
    agent: Agents = None,
) -> Result:
    """Let the agents negotiate, and return their checked plan.

    With `rounds=0` they stop after the auction. A strategy is a name or an
    instance, or a mapping to those from carriers (from shippers for `choice`). `keep` is an
    earlier result or a plan's folder, whose unchanged orders keep their vehicles and days.
    `against` names yardsticks, "central" and "truthful", whose runs add to the result's figures.
    `agent` is a subclass of `spade.Agent` that bids for a carrier, or a mapping to those.
    """
    return finish(
        plan_async(
            scenario,
            rule=rule,
            pricing=pricing,
            choice=choice,
            rounds=rounds,
            seed=seed,
            time_limit=time_limit,
            transport=transport,
            trace=trace,
            sharing=sharing,
            keep=keep,
            mechanism=mechanism,
            against=against,
            agent=agent,
        )
    )


async def plan_async(
    scenario: Scenario,
    *,
    rule: Assigned[Rule] = None,
    pricing: Assigned[Pricing] = None,
    choice: Assigned[Choice] = None,
    rounds: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    transport: Literal["memory", "xmpp"] = "memory",
    trace: bool = False,
    sharing: Sharing = "shapley",
    keep: Result | str | os.PathLike[str] | None = None,
    mechanism: str | Mechanism = "first-price",
    against: str | Iterable[str] = (),
    agent: Agents = None,
    _engine: Engine | None = None,
) -> Result:
    """`plan`, with the agents on the caller's event loop. Cancelling it stops them."""
    budget = budget_for(rounds, seed, time_limit)
    if transport not in ("memory", "xmpp"):
        raise InputError(f'transport must be "memory" or "xmpp", not {transport!r}.')
    if sharing not in SHARING_RULES:
        raise InputError(f"sharing must be one of {', '.join(SHARING_RULES)}, not {sharing!r}.")
    ruled, strategies = assign(
        _sound(scenario), rule, pricing, choice, mechanism=mechanism, agent=agent
    )
    earlier = None if keep is None else earlier_plan(keep, ruled)
    return await run(
        ruled,
        strategies,
        budget,
        transport,
        traced=trace,
        sharing=sharing,
        keep=earlier,
        engine=_engine,
        against=yardsticks_named(against),
    )


def simulate(scenario: Scenario, **options: Any) -> Result:
    """Play the orders as they are announced, and return what was driven.

    It takes the keywords of `plan` but `keep`, and `notice_min`, `every_min`, `renegotiate_min`,
    `frozen_min`, `least_saving`, `delays`, `delay_min`, `breakdowns`, `repair_min` and
    `cancellations`.
    """
    return finish(simulate_async(scenario, **options))


async def simulate_async(scenario: Scenario, **options: Any) -> Result:
    """`simulate`, with the agents on the caller's event loop. Cancelling it stops them."""
    # Imported here so that planning does not load a whole deployment.
    from groupage.simulation.engine import Simulation

    stated = {name: options.pop(name) for name in Conditions.__struct_fields__ if name in options}
    return await plan_async(scenario, **options, _engine=Simulation(Conditions.of(stated)))


def _sound(scenario: Scenario) -> Scenario:
    """As it reads back from files, so that the same rules and defaults hold for both."""
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"plan takes a Scenario, not a {type(scenario).__name__}. Read one with groupage.load."
        )
    try:
        plain = msgspec.to_builtins(scenario, enc_hook=_number)
        typed = msgspec.convert(plain, Scenario, strict=False)
        if len({carrier.id for carrier in typed.carriers}) < len(typed.carriers):
            raise ValueError("two carriers have the same id")
        with tempfile.TemporaryDirectory() as folder:
            write_scenario(typed, Path(folder))
            return read_scenario(Path(folder), exact=True)
    except InvalidFiles as faults:
        listed = "\n  ".join(faults.errors[:10]).replace(folder + os.sep, "")
        raise InputError(
            f"The scenario is not sound. As files, it would give:\n  {listed}"
        ) from None
    except (msgspec.ValidationError, ValueError, KeyError, OverflowError) as error:
        raise InputError(
            f"The scenario is not sound: {error}. Moments are whole seconds since the Unix epoch."
            if "Expected `int`" in str(error)
            else f"The scenario is not sound: {error}."
        ) from None


def _number(value: object) -> float:
    """NumPy's numbers, as they come out of a data frame."""
    if hasattr(value, "__float__"):
        return float(value)
    raise ValueError(f"it holds a {type(value).__name__}, which is no text, number or tuple")
