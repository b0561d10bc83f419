"""`groupage demo`"""

from pathlib import Path

import typer

from groupage.cli.inputs import PlanFolder
from groupage.cli.plan import plan
from groupage.scenario.examples import WEEK


def demo(out: PlanFolder = Path("groupage-demo")) -> None:
    """Plan a working week of three carriers in the Low Countries."""
    from groupage.report.file_names import DRIVERS, PAGE

    plan(scenario=WEEK, out=out)
    typer.echo(f"Open {out / PAGE} in a browser to see it, and {out / DRIVERS} to print it.")
    typer.echo("To edit this scenario, copy it out with: groupage init DIR --example week")
