"""An experiment and its folder: what is done already, the runs that remain, and the files."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Final, TypeAlias

from groupage.report.charts import render_charts
from groupage.report.out_folder import check_folder
from groupage.report.text_table import TextTable, markdown_text
from groupage.workbench.experiment.design import PROVENANCE, Cell, Design
from groupage.workbench.experiment.journal import JOURNAL, is_journal, keep, read_journal
from groupage.workbench.experiment.runs import Row, Run, Runs, perform
from groupage.workbench.experiment.setups import Setup
from groupage.workbench.experiment.summary import BySeed, Summary
from groupage.workbench.files import tidy_csv, write_texts
from groupage.workbench.parallel import in_parallel

RUNS: Final = "runs.csv"
PAGE: Final = "summary.html"
FILES: Final = (JOURNAL, RUNS, PAGE, "summary.csv", "summary.md", "summary.tex")
NOTE: Final = (
    "Each figure is a mean over the seeds, with its 95% confidence interval. "
    "Differences are paired by seed."
)

Workers: TypeAlias = Callable[[Sequence[Run]], Generator[tuple[Run, Row], None, None]]
"""Performs the runs, and gives each with its figures as it ends."""


def on_cores(jobs: int | None) -> Workers:
    return lambda runs: in_parallel(perform, runs, jobs)


class Experiment:
    def __init__(self, design: Design, out: Path) -> None:
        self._design, self._out = design, out
        self._runs = Runs(design)
        check_folder(out, FILES, lambda _: is_journal(out), "experiment")
        self._figures = read_journal(out)

    @property
    def size(self) -> int:
        return len(self._runs.all())

    @property
    def done(self) -> int:
        return sum(self._succeeded(run.key) for run in self._runs.all())

    @property
    def errors(self) -> list[str]:
        figures = (self._figures.get(run.key, {}) for run in self._runs.all())
        return [str(row["error"]) for row in figures if "error" in row]

    def conduct(self, workers: Workers, advance: Callable[[], object]) -> None:
        """A run that failed last time is tried again."""
        waiting = [run for run in self._runs.all() if not self._succeeded(run.key)]
        # Seed by seed, so that an interrupted experiment has something for every cell.
        waiting.sort(key=lambda run: run.seed)
        with closing(workers(waiting)) as finished:
            for run, figures in finished:
                keep(self._out, run.key, figures)
                self._figures[run.key] = figures
                advance()

    def write(self) -> list[TextTable]:
        """Write the files from the runs that have ended, and return the tables in them."""
        design = self._design
        summaries = [Summary(grid, self._by_seed) for grid in design.grids]
        sections = [summary.section() for summary in summaries]
        tables = [table for section in sections for table in section.tables]
        axes = [axis for grid in design.grids for axis in grid.axes]
        parameters = [name for g in design.grids for cell in g.cells for name in cell.parameters]
        markdown = [f"# {markdown_text(design.name)}", NOTE]
        markdown += [f"## {markdown_text(t.title)}\n\n{t.markdown()}" for t in tables]
        write_texts(
            self._out,
            {
                RUNS: tidy_csv(self._rows(), [*Setup.__struct_fields__, *parameters, *PROVENANCE]),
                "summary.csv": tidy_csv([r for s in summaries for r in s.rows()], ["grid", *axes]),
                "summary.md": "\n\n".join(markdown) + "\n",
                "summary.tex": "\n\n".join([f"% {NOTE}", *(t.latex() for t in tables)]) + "\n",
                PAGE: render_charts(design.name, NOTE, sections),
            },
        )
        return tables

    def _succeeded(self, key: str) -> bool:
        return key in self._figures and "error" not in self._figures[key]

    def _rows(self) -> list[Row]:
        ended = (run for run in self._runs.all() if run.key in self._figures)
        return [run.head | self._figures[run.key] for run in ended]

    def _by_seed(self, cell: Cell) -> BySeed:
        runs = self._runs.of(cell)
        return {run.seed: self._figures[run.key] for run in runs if self._succeeded(run.key)}
