"""`groupage check`"""

from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo

import typer

from groupage.cli.inputs import MoreOrders, ScenarioPath, read_input


def check(
    scenario: ScenarioPath,
    plan: Annotated[Path, typer.Argument(help="A plan.json, or the folder that holds it.")],
    rule: Annotated[
        list[str] | None,
        typer.Option(help="The --rule that the plan was made with.", metavar="[CARRIER=]RULE"),
    ] = None,
    orders: Annotated[
        Path | None, typer.Option(help="The --orders that the plan was made with.", metavar="FILE")
    ] = None,
    more_orders: MoreOrders = None,
    good_rows_only: Annotated[
        bool, typer.Option("--good-rows-only", help="For a plan that was made with --bad-rows.")
    ] = False,
) -> None:
    """Check a plan against its scenario, and name every violation."""
    from groupage.checking import check_file
    from groupage.checking.plan_file import read_plan_file
    from groupage.report.wording import counted, printable
    from groupage.runtime.plugins import assign, by_party

    file = plan / "plan.json" if plan.is_dir() else plan
    stated = read_input(scenario, orders, more_orders, good_rows_only=good_rows_only)
    ruled, _ = assign(stated, by_party(rule or ()))
    violations = check_file(ruled, file)
    if live := read_plan_file(file, ZoneInfo(stated.settings.timezone)).plan.live:
        allowed = counted(len(live.disruptions), "reported disruption")
        typer.echo(f"This is a live export. It is held to its own orders, allowing for {allowed}.")
    if not violations:
        typer.echo(f"{file} is valid.")
        return
    typer.echo("\n".join(printable(str(violation)) for violation in violations))
    typer.echo(f"{file} is invalid: {counted(len(violations), 'violation')}.")
    if orders is None and any(violation.code == "unknown-order" for violation in violations):
        typer.echo("If it was made with --orders, give the same here.")
    if any(vehicle.timetable for carrier in stated.carriers for vehicle in carrier.vehicles):
        for other in ("fixed-wsd", "demand-wsd"):
            if not check_file(stated.with_rule(other), file):
                typer.echo(f"It is valid with --rule {other}. Give the rule that it was made with.")
    raise typer.Exit(1)
