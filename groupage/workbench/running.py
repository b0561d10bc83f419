"""One negotiation from start to checked result, for commands, the API and experiments."""

import asyncio
import math
import sys
import time
from collections.abc import Coroutine
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any, Final, TypeVar

from groupage.market.accounts import accounts
from groupage.market.budget import Budget
from groupage.market.kpis import measure
from groupage.ontology.errors import InputError, RunError
from groupage.ontology.plan import Plan
from groupage.ontology.scenario import Scenario
from groupage.ontology.settlement import Sharing
from groupage.ontology.strategies import Strategies
from groupage.runtime.faults import Faults
from groupage.runtime.host import TransportName
from groupage.runtime.keeping.earlier import Earlier
from groupage.runtime.local import Negotiated, Options, negotiate
from groupage.runtime.machine_code import compile_if_needed
from groupage.runtime.play import Engine
from groupage.runtime.time_limit import cores
from groupage.workbench.result import Result
from groupage.workbench.trace.recording import Recorder
from groupage.workbench.yardsticks import measured

T = TypeVar("T")

VIOLATIONS_LISTED: Final = 10


def budget_for(rounds: int | None, seed: int, time_limit: float | None) -> Budget:
    """The time counts from now."""
    if rounds is not None and not (isinstance(rounds, int) and rounds >= 0):
        raise InputError(f"rounds must be a whole number from 0, or None, not {rounds!r}.")
    if time_limit is None:
        return Budget(rounds, seed)
    if not (isinstance(time_limit, int | float) and 0 < time_limit < math.inf):
        raise InputError(f"The time limit must be a number of seconds above 0, not {time_limit!r}.")
    return Budget(rounds, seed, time.monotonic() + time_limit, cores=cores())


async def checked(scenario: Scenario, options: Options, engine: Engine | None = None) -> Negotiated:
    """A plan that has passed the checker. By default, all orders are negotiated at once."""
    negotiated = await unchecked(scenario, options, engine)
    vet(scenario, negotiated.plan)
    return negotiated


async def unchecked(scenario: Scenario, options: Options, engine: Engine | None) -> Negotiated:
    """For a caller that has other work to do while `vet` runs."""
    compiling = compile_if_needed(
        scenario.carriers, partial(print, file=sys.stderr), options.budget.rounds == 0
    )
    if (budget := options.budget).deadline is not None:
        options = replace(options, budget=replace(budget, deadline=budget.deadline + compiling))
    return await measured(scenario, options, engine or negotiate)


def vet(scenario: Scenario, plan: Plan) -> None:
    """Raise RunError unless the plan passes the checker."""
    from groupage.checking import check

    if violations := check(scenario, plan):
        listed = "".join(f"\n  {violation}" for violation in violations[:VIOLATIONS_LISTED])
        raise RunError(f"The agents' plan is invalid. Please report this.{listed}")


async def run(
    scenario: Scenario,
    strategies: Strategies,
    budget: Budget,
    transport: TransportName = "memory",
    faults: Faults | None = None,
    traced: bool = False,
    sharing: Sharing = "shapley",
    keep: Earlier | None = None,
    engine: Engine | None = None,
    against: tuple[str, ...] = (),
) -> Result:
    trace: list[dict[str, Any]] = []
    observer = Recorder(trace.append) if traced else None
    options = Options(
        transport,
        budget,
        observer=observer,
        faults=faults,
        strategies=strategies,
        sharing=sharing,
        keep=keep,
        against=against,
    )
    plan, record, traffic, _ = await checked(scenario, options, engine)
    return Result(
        scenario,
        plan,
        measure(plan, scenario.orders, scenario.locations),
        accounts(scenario, plan, record.profits),
        record.cycles,
        record.rounds,
        traffic.messages,
        traffic.content_bytes,
        tuple(trace),
        record,
    )


def finish(work: Coroutine[Any, Any, T]) -> T:
    """Like `asyncio.run`, but also where a loop is already running, as in a notebook."""
    if not _in_a_loop():
        return asyncio.run(work)
    loop = asyncio.new_event_loop()
    task = loop.create_task(work)

    async def result() -> T:
        return await task

    def serve() -> T:
        with asyncio.Runner(loop_factory=lambda: loop) as runner:
            return runner.run(result())

    with ThreadPoolExecutor(1) as thread:
        outcome = thread.submit(serve)
        try:
            return outcome.result()
        except KeyboardInterrupt:
            if not task.done():
                loop.call_soon_threadsafe(task.cancel)
            raise


def _in_a_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True
