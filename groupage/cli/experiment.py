"""`groupage experiment`"""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from groupage.cli.inputs import Jobs, read_input
from groupage.ontology.errors import InputError, RunError
from groupage.runtime.garbage import collect_rarely


def experiment(
    file: Annotated[Path, typer.Argument(help="The experiment, in TOML.")],
    out: Annotated[
        Path | None,
        typer.Option(
            help="The folder for the results. Runs that are there already are kept.",
            show_default="NAME-results beside NAME.toml",
            metavar="DIR",
        ),
    ] = None,
    jobs: Jobs = None,
    dask: Annotated[
        str | None,
        typer.Option(help="Run on the Dask cluster with this scheduler.", metavar="ADDRESS"),
    ] = None,
) -> None:
    """Run a grid of scenarios, strategies, parameters and seeds."""
    from groupage.cli.run_counter import counting_runs
    from groupage.report.wording import counted, printable
    from groupage.workbench.experiment.cluster import on_dask
    from groupage.workbench.experiment.conduct import PAGE, RUNS, Experiment, on_cores
    from groupage.workbench.experiment.design import read_design

    workers = on_cores(jobs)
    if dask is not None:
        if jobs is not None:
            raise InputError("--jobs cannot go with --dask. Each Dask worker does a run at a time.")
        workers = partial(on_dask, dask, tell=partial(typer.echo, err=True))
    design = read_design(file)
    for scenario in design.scenarios:
        read_input(scenario)
    out = out or file.with_name(f"{file.stem}-results")
    study = Experiment(design, out)
    if study.done:
        typer.echo(f"{study.done:,} of {counted(study.size, 'run')} are in {out}.", err=True)
    collect_rarely()
    try:
        with counting_runs(study.size, study.done) as advance:
            study.conduct(workers, advance)
    except KeyboardInterrupt:
        if study.done:
            study.write()
        typer.echo(
            f"Stopped after {study.done:,} of {counted(study.size, 'run')}. "
            "The same command resumes.",
            err=True,
        )
        raise
    for table in study.write():
        typer.echo(f"{table.text()}\n")
    typer.echo(f"The runs are in {out / RUNS}, and the charts in {out / PAGE}.")
    if errors := study.errors:
        raise RunError(
            f"{len(errors):,} of {counted(study.size, 'run')} failed, and the summary leaves them "
            f"out. The column `error` of {RUNS} says why. The first:\n  {printable(errors[0])}"
        )
