"""The scenario and the options that several commands take, so that they are the same in each."""

import json
import os
import time
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final, Literal, TypeAlias

import msgspec
import typer

from groupage.ontology.errors import InputError
from groupage.ontology.scenario import Scenario
from groupage.report.wording import counted, printable

if TYPE_CHECKING:
    from groupage.report.api import Answer
    from groupage.scenario.problems import Warn

_PROGRESS_SECONDS: Final = 10

ScenarioPath: TypeAlias = Annotated[Path, typer.Argument(help="The scenario's folder or workbook.")]
OrdersFile: TypeAlias = Annotated[
    Path | None, typer.Option(help="Orders to use in place of the scenario's.", metavar="FILE")
]
MoreOrders: TypeAlias = Annotated[
    Path | None,
    typer.Option(help="Orders to add; they replace those with the same ids.", metavar="FILE"),
]
BadRows: TypeAlias = Annotated[
    Path | None,
    typer.Option(help="Leave out the orders with faults, and list them here.", metavar="FILE"),
]
PlanFolder: TypeAlias = Annotated[
    Path, typer.Option(help="The folder to write the plan to.", metavar="DIR")
]
Rounds: TypeAlias = Annotated[
    int | None,
    typer.Option(
        help="The most rounds of renegotiation; 0 is the auction alone.",
        show_default="until gains dry up",
        min=0,
        metavar="N",
    ),
]
Seed: TypeAlias = Annotated[
    int, typer.Option(help="For renegotiation's and the strategies' choices.", metavar="N")
]
Rules: TypeAlias = Annotated[
    list[str] | None,
    typer.Option(
        help="The vehicles' consolidation rule: fixed-wsd, fixed-margin, demand-wsd, "
        "demand-margin, time-based, quantity-based or a plug-in.",
        metavar="[CARRIER=]RULE",
    ),
]
Pricings: TypeAlias = Annotated[
    list[str] | None,
    typer.Option(
        help="How carriers bid: cost, markup, misreport, learning or a plug-in.",
        metavar="[CARRIER=]NAME",
    ),
]
Choices: TypeAlias = Annotated[
    list[str] | None,
    typer.Option(
        help="How orders choose among those bids: objective, cheapest or a plug-in.",
        metavar="[SHIPPER=]NAME",
    ),
]
Agents: TypeAlias = Annotated[
    list[str] | None,
    typer.Option(
        help="A SPADE agent of your own that makes a carrier's bids.",
        metavar="[CARRIER=]MODULE:CLASS",
    ),
]
Transport: TypeAlias = Annotated[
    Literal["xmpp", "memory"],
    typer.Option(help="xmpp starts a server of its own; memory needs no sockets."),
]
TimeLimit: TypeAlias = Annotated[
    float | None, typer.Option(help="End by then, with the best plan.", metavar="SECONDS")
]
Trace: TypeAlias = Annotated[
    bool, typer.Option("--trace", help="Record every message in DIR/trace.jsonl.")
]
SharingRule: TypeAlias = Annotated[
    Literal["shapley", "equal", "proportional"],
    typer.Option(help="How carriers share what they save against working alone."),
]
MechanismName: TypeAlias = Annotated[
    str,
    typer.Option(
        help="Who wins and who pays what: first-price, second-price, vcg or a plug-in.",
        metavar="NAME",
    ),
]
Against: TypeAlias = Annotated[
    list[str] | None,
    typer.Option(
        help="Also run a central planner, or each carrier without its pricing, and compare.",
        metavar="central|truthful",
    ),
]
Keep: TypeAlias = Annotated[
    Path | None,
    typer.Option(
        help="Start from this plan: unchanged orders keep their vehicles and days.",
        metavar="PLAN_DIR",
    ),
]
Jobs: TypeAlias = Annotated[
    int | None, typer.Option(help="Runs at a time.", show_default="one a core", min=1, metavar="N")
]
Once: TypeAlias = Annotated[
    bool, typer.Option("--once", help="Plan the shippers' orders, write --out and stop.")
]
OnceFolder: TypeAlias = Annotated[
    Path | None, typer.Option(help="The folder for the plan of --once.", metavar="DIR")
]
AsJson: TypeAlias = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]


def print_json(answer: "Answer") -> None:
    """One line, in ASCII, so that neither the terminal's encoding nor users' text can harm it."""
    typer.echo(json.dumps(msgspec.to_builtins(answer)))


def show(answer: "Answer", lines: Iterable[str], as_json: bool) -> None:
    """`lines` say the same to a person."""
    if as_json:
        print_json(answer)
    else:
        typer.echo("\n".join(map(printable, lines)))


def warn(text: str) -> None:
    typer.echo(f"Warning: {printable(text)}", err=True)


class _Progress:
    """Prints each stage of the work on a map, and how far it is every few seconds."""

    def __init__(self) -> None:
        self._stage, self._printed = "", 0.0

    def __call__(self, text: str) -> None:
        stage, now = text.partition(":")[0], time.monotonic()
        if stage != self._stage or now - self._printed >= _PROGRESS_SECONDS:
            self._stage, self._printed = stage, now
            typer.echo(printable(text), err=True)


def read_input(
    scenario: Path,
    orders: Path | None = None,
    more_orders: Path | None = None,
    bad_rows: Path | None = None,
    on_warning: "Warn" = warn,
    *,
    good_rows_only: bool = False,
) -> Scenario:
    """The orders with faults go to the file `bad_rows`, or with `good_rows_only` nowhere."""
    from groupage.scenario.bad_rows import BadRow, check_target, write_bad_rows
    from groupage.scenario.reader import read_scenario

    refuse_plan(scenario)
    if bad_rows:
        check_target(bad_rows, [scenario, orders, more_orders])
    left_out: list[BadRow] = []
    read = read_scenario(
        scenario,
        orders=orders,
        more_orders=more_orders,
        set_aside=left_out.extend if bad_rows or good_rows_only else None,
        warn=on_warning,
        progress=_Progress(),
    )
    if bad_rows and (left_out or bad_rows.exists()):
        write_bad_rows(left_out, bad_rows)
    if bad_rows and left_out:
        on_warning(
            f"{bad_rows} lists {counted(len(left_out), 'order')} with faults, left out of this "
            f"run. Correct that file, and pass it with --more-orders. The first is "
            f"{left_out[0].problem}"
        )
    return read


def refuse_plan(scenario: Path) -> None:
    """A plan has an orders.csv too, so the reader would list what it lacks as a scenario."""
    from groupage.report.file_names import FILES, PLAN, STATEMENTS
    from groupage.workbench.trace.recording import TRACE

    # os.path, because Path raises for a name that is too long, which the reader explains.
    if os.path.isdir(scenario) and os.access(scenario, os.R_OK):
        names = {name for name in os.listdir(scenario) if not name.startswith(".")}
        is_plan = PLAN in names and names <= {*FILES, STATEMENTS, TRACE}
    else:
        is_plan = scenario.name == PLAN
    if is_plan:
        raise InputError(f"{scenario} is a plan. Name the scenario's folder or workbook first.")
