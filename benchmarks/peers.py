"""Groupage beside PyVRP and VROOM, on pickups and deliveries with time windows.

The peers get every carrier's data and the same time limit.
"""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Final, NamedTuple

from benchmarks.instances import Instance
from benchmarks.routing import Problem
from benchmarks.runs import Planned, Stopwatch, parser_for, plan, progress, run_sets, shortfall
from benchmarks.solvers import PEERS
from benchmarks.tables import (
    cost_cell,
    gap,
    markdown,
    mean_and_worst,
    publish,
    score,
    seconds_cell,
)
from groupage import check
from groupage.market import kpis
from groupage.ontology.errors import InputError
from groupage.ontology.scenario import Scenario

OURS: Final = "Groupage"


class Row(NamedTuple):
    instance: Instance
    orders: int
    runs: Mapping[str, Planned]
    """By solver, with Groupage first."""

    @property
    def best(self) -> float | None:
        found = [run.cost for run in self.runs.values() if not run.fault]
        return self.instance.best or min(found, default=None)


def run_peer(name: str, scenario: Scenario, problem: Problem, seconds: float) -> Planned:
    """Its tours are made into a plan, which is checked and costed as one of Groupage's is."""
    stopwatch = Stopwatch()
    tours = PEERS[name].solve(problem, seconds)
    took = stopwatch.read()
    if tours is None:
        return Planned(0, *took, "no plan")
    theirs = problem.plan(tours)
    if violations := check(scenario, theirs):
        progress(f"{name}'s plan is invalid: {violations[0]}")
        return Planned(0, *took, "invalid")
    figures = kpis.measure(theirs, scenario.orders, scenario.locations)
    return Planned(figures.cost, *took, shortfall(figures.late_orders, figures.unserved_orders))


def measure(instance: Instance, options: Namespace) -> Row:
    scenario = instance.scenario()
    try:
        problem = Problem(scenario)
    except InputError as error:
        raise InputError(f"{instance.source}: {error}") from error
    runs = {OURS: plan(scenario, options)}
    runs |= {name: run_peer(name, scenario, problem, options.time_limit) for name in options.peers}
    return Row(instance, len(scenario.orders), runs)


def table(rows: Sequence[Row]) -> str:
    lines = []
    for name in rows[0].runs:
        gaps = [gap(row.runs[name].sound_cost, row.best) for row in rows]
        line = mean_and_worst("mean gap", gaps) or "no plan serves every order on time."
        if name == OURS:
            lines.append(f"- {name}: {line}")
        else:
            costs = [(row.runs[OURS].sound_cost, row.runs[name].sound_cost) for row in rows]
            lines.append(f"- {name} {version(PEERS[name].package)}: {line} {score('It', costs)}")
    return "\n".join([markdown([_cells(row) for row in rows]), "", *lines, ""])


def main(arguments: Sequence[str] | None = None) -> int:
    parser = parser_for("peers", __doc__)
    options = parse_with_peers(parser, arguments)

    def report(name: str, rows: Sequence[Row]) -> int:
        publish(f"peers on {name}", table(rows), options)
        return sum(bool(row.runs[OURS].fault) for row in rows)

    return run_sets(parser, options, measure, report)


def parse_with_peers(parser: ArgumentParser, arguments: Sequence[str] | None) -> Namespace:
    parser.add_argument("folder", type=Path, help="holds one folder for each set of instances")
    parser.add_argument("sets", nargs="+", metavar="SET[/INSTANCE]")
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=list(PEERS))
    options = parser.parse_args(arguments)
    try:
        for name in options.peers:
            # Now, so that importing is not part of its time.
            import_module(PEERS[name].module)
    except ModuleNotFoundError as error:
        parser.error(f"{error.name} is missing: pip install -c constraints.txt -e '.[benchmarks]'")
    return options


def _cells(row: Row) -> dict[str, str]:
    return {
        "instance": row.instance.name,
        "orders": str(row.orders),
        "best known": f"{row.best:,.1f}" if row.best else "",
        **{name: cost_cell(run) for name, run in row.runs.items()},
        **{f"{name} seconds": seconds_cell(run) for name, run in row.runs.items()},
    }


if __name__ == "__main__":
    sys.exit(main())
