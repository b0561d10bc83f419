"""`groupage validate`: list everything that is wrong with a scenario's files."""

import typer

from groupage.cli.inputs import BadRows, MoreOrders, OrdersFile, ScenarioPath, read_input
from groupage.ontology.errors import InputError


def validate(
    scenario: ScenarioPath,
    orders: OrdersFile = None,
    more_orders: MoreOrders = None,
    bad_rows: BadRows = None,
) -> None:
    """List every problem in a scenario's files, with a fix for each."""
    from groupage.report.wording import counted
    from groupage.scenario.problems import InvalidFiles

    warnings: list[str] = []
    try:
        read = read_input(scenario, orders, more_orders, bad_rows, warnings.append)
    except InvalidFiles as invalid:
        _list("warning", warnings)
        _list("error", list(invalid.errors))
        counts = f"{counted(len(invalid.errors), 'error')} and {counted(len(warnings), 'warning')}"
        raise InputError(f"{scenario} has {counts}. {invalid.advice}".strip()) from None
    _list("warning", warnings)
    parts = (
        counted(len(read.orders), "order"),
        counted(len(read.locations), "location"),
        counted(len(read.carriers), "carrier"),
        counted(sum(len(carrier.vehicles) for carrier in read.carriers), "vehicle"),
    )
    typer.echo(f"{scenario} is valid: {', '.join(parts)}.")


def _list(severity: str, problems: list[str]) -> None:
    colour = "red" if severity == "error" else "yellow"
    for problem in problems:
        typer.echo(f"{typer.style(severity, fg=colour, bold=True)}: {problem}", err=True)
