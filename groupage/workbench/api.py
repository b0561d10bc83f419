"""The functions that `import groupage` offers. Their docstrings are the manual's reference."""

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
    """Read a scenario from its files. A doubt about the files is given as a Python warning.

    Args:
        path: The scenario's folder or workbook.
        orders: A file of orders to use in place of the scenario's own.
    """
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
    """Let the agents negotiate over all the scenario's orders, and return their checked plan.

    It also works where an event loop is already running, as in a notebook.

    `rule`, `pricing` and `choice` each take a strategy's name, such as `"markup(rate=0.2)"`, or an
    instance. A mapping gives each party its own, and `"*"` in it stands for all the others.

    Args:
        scenario: What to plan. One built in Python gets the checks and defaults of one from files.
        rule: The carriers' consolidation rule. By default each vehicle keeps its own.
        pricing: How the carriers bid. By default they ask their cost.
        choice: How the shippers pick among bids. By default each order follows its objective.
        rounds: The most rounds of renegotiation, which improves the auction's plan. With 0 the
            auction's plan is returned. By default it goes on until the gains dry up.
        seed: Fixes the random choices of renegotiation and of the strategies.
        time_limit: Seconds for the negotiation. The plan then depends on the machine's speed.
        transport: How messages travel. `"xmpp"` starts a server, and gives the same plan.
        trace: Whether to keep every message in `Result.trace`.
        sharing: How carriers divide their saving: `"shapley"`, `"equal"` or `"proportional"`.
        keep: An earlier result, or a plan's folder, to start from. Orders that have not changed
            keep their vehicles and days.
        mechanism: Who wins and who pays what: `"first-price"`, `"second-price"`, `"vcg"`, or a
            `Mechanism` or its name.
        against: Further runs to compare this one with, which add to `Result.figures()`.
            `"central"` is one planner who knows everything. `"truthful"` repeats the run for each
            carrier that has a pricing, with that carrier bidding its cost.
        agent: A subclass of `spade.Agent` that makes the carriers' bids, or its name, or a mapping
            from carriers to those.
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
    """Do what `plan` does, with the agents on the caller's event loop.

    It takes the same arguments. Cancelling it stops the agents.
    """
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
    """Give the agents each order only when it is announced, and return what was then driven.

    Orders are negotiated in waves, as in a deployment, on a simulated clock. A chance is a number
    from 0 to 1.

    Args:
        scenario: What to simulate.
        **options: The arguments of `plan` except `keep`, and those below.

    Other Parameters:
        notice_min (float): An order with no `announced` is announced this many minutes before it is
            ready. By default it is known from the start.
        every_min (float): Orders and cancellations are gathered, and negotiated at these intervals
            from midnight. With the default, 0, each gets a wave at once.
        renegotiate_min (float): The least time between renegotiations while orders trickle in. The
            default is 60.
        frozen_min (float): Trips that leave within this time no longer change. With the default, 0,
            only those that have left are fixed.
        least_saving (float): What a change must save for each booked order that it moves. The
            default is 0.
        delays (float): The chance that a trip is delayed. The default is 0.
        delay_min (float): The mean of a delay, which is exponentially distributed. The default
            is 45.
        breakdowns (float): The chance that a vehicle breaks down on a trip. The default is 0.
        repair_min (float): How long it is then out of service. The default is 240.
        cancellations (float): The chance that a shipper cancels an order. The default is 0.
    """
    return finish(simulate_async(scenario, **options))


async def simulate_async(scenario: Scenario, **options: Any) -> Result:
    """Do what `simulate` does, with the agents on the caller's event loop.

    It takes the same arguments. Cancelling it stops the agents.
    """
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
