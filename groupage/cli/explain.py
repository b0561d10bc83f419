"""`groupage explain`: tell one order's story."""

from pathlib import Path
from typing import Annotated

import typer

from groupage.cli.inputs import AsJson, print_json


def explain(
    folder: Annotated[Path, typer.Argument(help="The folder of a plan.", metavar="PLAN")],
    order: Annotated[str, typer.Argument(help="The id of an order.")],
    as_json: AsJson = False,
) -> None:
    """Tell why an order got its vehicles, is late or was left out."""
    from groupage.report.explain.narrator import Narrator
    from groupage.report.explain.terminal import find_order, lay_out
    from groupage.report.output import read_outputs

    settings, locations, orders, plan, record = read_outputs(folder)
    narrator = Narrator(settings, locations, plan, record)
    told = narrator.explanation(find_order(orders, order))
    if as_json:
        print_json(told)
    else:
        typer.echo(lay_out(told.explanation))
