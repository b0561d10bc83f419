"""`groupage compare`"""

import textwrap
from pathlib import Path
from typing import Annotated, Literal

import typer

from groupage.cli.inputs import Jobs, Rounds, ScenarioPath, Seed, read_input
from groupage.ontology.scenario import RULES
from groupage.runtime.garbage import collect_rarely


def compare(
    scenario: ScenarioPath,
    out: Annotated[Path, typer.Option(help="The folder for tables and charts.", metavar="DIR")],
    rule: Annotated[
        list[str] | None,
        typer.Option(
            help="A rule to compare. Repeat it for each.",
            show_default="the fixed and demand rules",
            metavar="RULE",
        ),
    ] = None,
    rounds: Rounds = None,
    time_limit: Annotated[
        float | None, typer.Option(help="For each run with renegotiation.", metavar="SECONDS")
    ] = None,
    seed: Seed = 0,
    transport: Annotated[
        Literal["xmpp", "memory"], typer.Option(help="The plans are the same on either.")
    ] = "memory",
    jobs: Jobs = None,
) -> None:
    """Compare consolidation rules on one scenario."""
    from groupage.cli.run_counter import counting_runs
    from groupage.workbench import comparison, paper

    stated = read_input(scenario)
    comparison.check_out(out)
    entrants = [
        comparison.Entrant(stated, name, most, seed, None if most == 0 else time_limit, transport)
        for most in dict.fromkeys((0, rounds))
        for name in dict.fromkeys(rule or RULES)
    ]
    collect_rarely()
    with counting_runs(len(entrants)) as advance:
        standings = comparison.compare(entrants, jobs, advance)
    comparison.write_comparison(out, stated, standings)
    for table in comparison.tables(standings):
        typer.echo(f"{table.text()}\n")
    if findings := comparison.against_the_paper(stated, standings):
        typer.echo(f"{findings.text()}\n{textwrap.fill(paper.NOTE, 90)}\n")
    typer.echo(f"The figures are in {out / comparison.FIGURES}.")
    typer.echo(f"The charts are in {out / comparison.PAGE}.")
