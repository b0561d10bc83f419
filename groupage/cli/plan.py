"""`groupage plan`"""

import math
import time
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final, Literal

import typer

from groupage.cli.inputs import (
    BadRows,
    MoreOrders,
    OrdersFile,
    PlanFolder,
    Rounds,
    ScenarioPath,
    Seed,
    read_input,
    warn,
)
from groupage.ontology.errors import InputError, RunError
from groupage.ontology.scenario import Scenario
from groupage.runtime.garbage import collect_rarely

if TYPE_CHECKING:
    from groupage.market.budget import Budget
    from groupage.ontology.settlement import Sharing
    from groupage.ontology.strategies import Strategies
    from groupage.runtime.keeping.earlier import Earlier
    from groupage.runtime.local import Negotiated

# What a time limit keeps back for starting Python and for checking and writing the plan.
RESERVE: Final = 1.2
RESERVE_AN_ORDER: Final = 0.0011


def plan(
    scenario: ScenarioPath,
    out: PlanFolder,
    rule: Annotated[
        list[str] | None,
        typer.Option(
            help="The vehicles' consolidation rule: fixed-wsd, fixed-margin, demand-wsd, "
            "demand-margin, time-based, quantity-based or a plug-in.",
            metavar="[CARRIER=]RULE",
        ),
    ] = None,
    orders: OrdersFile = None,
    transport: Annotated[
        Literal["xmpp", "memory"],
        typer.Option(help="xmpp starts a server of its own; memory needs no sockets."),
    ] = "xmpp",
    rounds: Rounds = None,
    time_limit: Annotated[
        float | None, typer.Option(help="End by then, with the best plan.", metavar="SECONDS")
    ] = None,
    seed: Seed = 0,
    pricing: Annotated[
        list[str] | None,
        typer.Option(
            help="How vehicles price their bids in the auction: cost, markup or a plug-in.",
            metavar="[CARRIER=]NAME",
        ),
    ] = None,
    choice: Annotated[
        list[str] | None,
        typer.Option(
            help="How orders choose among those bids: objective, cheapest or a plug-in.",
            metavar="[SHIPPER=]NAME",
        ),
    ] = None,
    trace: Annotated[
        bool, typer.Option("--trace", help="Record every message in DIR/trace.jsonl.")
    ] = False,
    bad_rows: BadRows = None,
    more_orders: MoreOrders = None,
    sharing: Annotated[
        Literal["shapley", "equal", "proportional"],
        typer.Option(help="How carriers share what they save against working alone."),
    ] = "shapley",
    keep: Annotated[
        Path | None,
        typer.Option(
            help="Start from this plan: unchanged orders keep their vehicles and days.",
            metavar="PLAN_DIR",
        ),
    ] = None,
) -> None:
    """Let the agents negotiate a plan for a scenario."""
    began = time.monotonic()
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError("--time-limit must be a number of seconds above 0, such as 30.")
    from groupage.runtime.embedded import warming_up

    collect_rarely()
    with warming_up(transport == "xmpp"):
        from groupage.market.budget import Budget
        from groupage.report.changes import changes_summary
        from groupage.report.output import check_out_folder, write_outputs
        from groupage.report.results import Results
        from groupage.report.summary import summary
        from groupage.runtime.machine_code import compile_if_needed
        from groupage.runtime.plugins import assign, by_party
        from groupage.workbench.earlier_plans import earlier_plan

        stated, strategies = assign(
            read_input(scenario, orders, more_orders, bad_rows),
            by_party(rule or ()),
            by_party(pricing or ()),
            by_party(choice or ()),
        )
        check_out_folder(out, inputs=[scenario, orders, more_orders, bad_rows])
        earlier = None if keep is None else earlier_plan(keep, stated)
        began += compile_if_needed(stated.carriers, lambda text: typer.echo(text, err=True))
        deadline = None
        if time_limit is not None:
            reserve = RESERVE + RESERVE_AN_ORDER * len(stated.orders)
            deadline = began + time_limit - min(reserve, time_limit / 3)
        budget = Budget(rounds, seed, deadline)
        made, record, traffic = _negotiate(
            stated, transport, budget, strategies, sharing, out if trace else None, earlier
        )
    from groupage.checking import check
    from groupage.workbench.trace.recording import TRACE

    if violations := check(stated, made):
        listed = "\n".join(f"  {violation}" for violation in violations[:10])
        raise RunError(
            f"The agents' plan is invalid, so it was not written. Please report this.\n{listed}"
        )
    outputs = (stated.settings, stated.locations, stated.orders, made, record, stated)
    write_outputs(out, *outputs)
    typer.echo(summary(*outputs))
    if record.revision:
        typer.echo(f"\n{changes_summary(Results(*outputs[:4]), record.revision)}")
    carried = "over XMPP" if transport == "xmpp" else "in memory"
    size = f"{traffic.content_bytes / 1e6:,.1f} MB"
    typer.echo(f"\nThe agents exchanged {traffic.messages:,} messages ({size}) {carried}.")
    typer.echo(f"The plan is in {out}.")
    if not trace and (out / TRACE).exists():
        warn(f"{out / TRACE} is from an earlier run. --trace would have replaced it.")


def _negotiate(
    scenario: Scenario,
    transport: Literal["xmpp", "memory"],
    budget: "Budget",
    strategies: "Strategies",
    sharing: "Sharing",
    trace_to: Path | None,
    keep: "Earlier | None",
) -> "Negotiated":
    import asyncio

    from groupage.cli.progress import ProgressLine, stopping_on_interrupt
    from groupage.runtime.local import Options, negotiate
    from groupage.workbench.trace.recording import recording

    async def run() -> "Negotiated":
        with (
            recording(trace_to) if trace_to else nullcontext() as observer,
            ProgressLine() as progress,
            stopping_on_interrupt(progress, budget.stop),
        ):
            options = Options(
                transport,
                budget,
                progress=progress,
                observer=observer,
                strategies=strategies,
                sharing=sharing,
                keep=keep,
            )
            return await negotiate(scenario, options)

    return asyncio.run(run())
