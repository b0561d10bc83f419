"""A run from the command line: read the scenario, let the agents work, and write the plan."""

import math
import os
import time
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import typer
from msgspec.structs import asdict

from groupage.cli.inputs import read_input, warn
from groupage.ontology.errors import InputError
from groupage.ontology.scenario import Scenario
from groupage.runtime.garbage import collect_rarely, leave_to_the_system, release_agents

if TYPE_CHECKING:
    from groupage.ontology.settlement import Sharing
    from groupage.runtime.local import Negotiated, Options
    from groupage.runtime.play import Engine


@dataclass(frozen=True, kw_only=True)
class Run:
    """The options of `groupage plan`."""

    scenario: Path
    out: Path
    orders: Path | None
    more_orders: Path | None
    bad_rows: Path | None
    rule: list[str] | None
    pricing: list[str] | None
    choice: list[str] | None
    agent: list[str] | None
    transport: Literal["xmpp", "memory"]
    rounds: int | None
    time_limit: float | None
    seed: int
    trace: bool
    sharing: "Sharing"
    keep: Path | None
    mechanism: str = "first-price"
    against: list[str] | None = None
    began: float = field(default_factory=time.monotonic)


def carry_out(run: Run, engine: "Engine | None" = None) -> None:
    """Without an `engine`, all orders are negotiated at once."""
    if run.time_limit is not None and not 0 < run.time_limit < math.inf:
        raise InputError("--time-limit must be a number of seconds above 0, such as 30.")
    from groupage.runtime.embedded import warming_up

    collect_rarely()
    # A plan does no linear algebra, and NumPy's threads for it spin while they wait.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with warming_up(run.transport == "xmpp"):
        scenario, options = _prepare(run)
        negotiated = _negotiate(scenario, options, run.out if run.trace else None, engine)
    release_agents(len(scenario.orders))
    _report(run, scenario, negotiated)


def _prepare(run: Run) -> tuple[Scenario, "Options"]:
    from groupage.market.budget import Budget
    from groupage.report.output import check_out_folder
    from groupage.runtime.local import Options
    from groupage.runtime.plugins import assign, by_party
    from groupage.runtime.time_limit import TimeLimit
    from groupage.workbench.yardsticks import yardsticks_named

    scenario, strategies = assign(
        read_input(run.scenario, run.orders, run.more_orders, run.bad_rows),
        by_party(run.rule or ()),
        by_party(run.pricing or ()),
        by_party(run.choice or ()),
        mechanism=run.mechanism,
        agent=by_party(run.agent or ()),
    )
    check_out_folder(run.out, inputs=[run.scenario, run.orders, run.more_orders, run.bad_rows])
    budget = Budget(run.rounds, run.seed)
    if run.time_limit is not None:
        limit = TimeLimit(run.time_limit, run.began, len(scenario.orders))
        budget = limit.budget(run.rounds, run.seed)
    kept = None
    if run.keep is not None:
        from groupage.workbench.earlier_plans import earlier_plan

        kept = earlier_plan(run.keep, scenario)
    return scenario, Options(
        run.transport,
        budget,
        strategies=strategies,
        sharing=run.sharing,
        against=yardsticks_named(run.against or ()),
        keep=kept,
    )


def _negotiate(
    scenario: Scenario, options: "Options", trace_to: Path | None, engine: "Engine | None"
) -> "Negotiated":
    import asyncio
    from dataclasses import replace

    from groupage.cli.progress import ProgressLine, stopping_on_interrupt
    from groupage.workbench.running import unchecked
    from groupage.workbench.trace.recording import recording

    async def watched() -> "Negotiated":
        with (
            recording(trace_to) if trace_to else nullcontext() as observer,
            ProgressLine() as progress,
            stopping_on_interrupt(progress, options.budget.stop),
        ):
            return await unchecked(
                scenario, replace(options, progress=progress, observer=observer), engine
            )

    return asyncio.run(watched())


def _report(run: Run, scenario: Scenario, negotiated: "Negotiated") -> None:
    from groupage.report.changes import changes_summary
    from groupage.report.output import write_outputs
    from groupage.report.summary import summary
    from groupage.report.wording import counted
    from groupage.workbench.running import vet
    from groupage.workbench.trace.recording import TRACE

    out, record, traffic = run.out, negotiated.record, negotiated.traffic
    planned = scenario.settings, scenario.locations, scenario.orders, negotiated.plan
    results = write_outputs(out, *planned, record, scenario, lambda: vet(scenario, negotiated.plan))
    leave_to_the_system((negotiated, results))
    typer.echo(summary(*planned, record, results))
    if record.revision:
        typer.echo(f"\n{changes_summary(results, record.revision)}")
    if happened := record.simulated:
        counts = (counted(n, name[:-1].replace("_", " ")) for name, n in asdict(happened).items())
        typer.echo(f"\nThe simulation had {', '.join(counts)}.")
    carried = "over XMPP" if run.transport == "xmpp" else "in memory"
    size = f"{traffic.content_bytes / 1e6:,.1f} MB"
    typer.echo(f"\nThe agents exchanged {traffic.messages:,} messages ({size}) {carried}.")
    typer.echo(f"The plan is in {out}.")
    if not run.trace and (out / TRACE).exists():
        warn(f"{out / TRACE} is from an earlier run. --trace would have replaced it.")
