"""Run one question of the study, and rewrite its tables and its plot in the manual."""

import argparse
import sys
from pathlib import Path
from typing import Final

from benchmarks.tables import publish_text
from groupage.cli.run_counter import counting_runs
from groupage.ontology.errors import GroupageError, RunError
from groupage.runtime.garbage import collect_rarely
from groupage.workbench.experiment.conduct import RUNS, Experiment, on_cores
from groupage.workbench.experiment.design import read_design
from studies import consolidation, lying, savings, shared_plans
from studies.results import Results

HOME: Final = Path(__file__).parent
PAGE: Final = HOME.parent / "docs" / "researcher" / "study.md"
QUESTIONS: Final = {"consolidation": consolidation, "lying": lying, "savings": savings}


def conduct(question: str, jobs: int | None) -> Results:
    out = HOME / f"{question}-results"
    experiment = Experiment(read_design(HOME / f"{question}.toml"), out)
    workers = shared_plans.on_cores if question == "lying" else on_cores
    with counting_runs(experiment.size, experiment.done) as advance:
        experiment.conduct(workers(jobs), advance)
    experiment.write()
    if errors := experiment.errors:
        raise RunError(f"{len(errors)} runs failed; see {out / RUNS}. The first: {errors[0]}")
    return Results.read(out / RUNS)


def publish(question: str, results: Results, page: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(dpi=100, layout="constrained")
    QUESTIONS[question].draw(results, figure)
    figure.savefig(page.with_name(f"study-{question}.png"))
    size = f"{len(results.rows):,} runs on {len(results.levels('seed'))} seeds"
    publish_text(question, "\n\n".join(QUESTIONS[question].tables(results)) + "\n", size, page)


def main() -> None:
    parser = argparse.ArgumentParser("python -m studies", description=__doc__)
    parser.add_argument("question", choices=QUESTIONS)
    parser.add_argument("--jobs", type=int, metavar="N", help="runs at a time; one for each core")
    options = parser.parse_args()
    collect_rarely()
    try:
        publish(options.question, conduct(options.question, options.jobs), PAGE)
    except GroupageError as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        sys.exit("Stopped. The same command resumes.")


if __name__ == "__main__":
    main()
