"""Time Groupage and the central MIP to a plan within 1% of the best known, one after the other."""

import asyncio
import sys
import time
from argparse import Namespace
from collections.abc import Sequence
from math import inf
from pathlib import Path
from statistics import geometric_mean
from typing import Final, NamedTuple

from benchmarks import central
from benchmarks.instances import Instance
from benchmarks.runs import parser_for, progress, run_sets
from benchmarks.tables import markdown, publish
from groupage.checking import check
from groupage.market.budget import Budget
from groupage.market.clearing.warm_up import warm_up
from groupage.market.kpis import measure
from groupage.ontology.errors import InputError
from groupage.ontology.scenario import Scenario
from groupage.runtime.garbage import collect_rarely
from groupage.runtime.local import Options, negotiate
from groupage.runtime.machine_code import compile_if_needed

WITHIN: Final = 1.01
SLOW: Final = 3
"""Seconds. Groupage aims to be sooner wherever the MIP needs longer."""


class Row(NamedTuple):
    name: str
    orders: int
    best: float
    ours: float
    theirs: float
    """Seconds. Both are infinite if there was no such plan within the limit."""


class _Watch:
    """Stops a negotiation when it has found a plan that is cheap enough."""

    def __init__(self, budget: Budget, enough: float) -> None:
        self._budget, self._enough = budget, enough

    def cycle(self, number: int, loads_in_play: int) -> None:
        pass

    def round(self, number: int, cost: float) -> None:
        if cost <= self._enough:
            self._budget.stop.set()


def negotiated(scenario: Scenario, options: Namespace, enough: float) -> tuple[float, float]:
    """The plan's cost, infinite if it has a fault, and the seconds until it was agreed."""
    began = time.monotonic()
    budget = Budget(deadline=None if options.default_effort else began + options.time_limit)
    watched = Options(options.transport, budget, progress=_Watch(budget, enough))
    plan = asyncio.run(negotiate(scenario, watched)).plan
    seconds, kpis = time.monotonic() - began, measure(plan, scenario.orders, scenario.locations)
    faulty = check(scenario, plan) or kpis.late_orders or kpis.unserved_orders
    return inf if faulty else kpis.cost, seconds


def race(instance: Instance, options: Namespace) -> Row:
    if not instance.is_ctsndp:
        raise InputError(f"{instance.name} is not a ctsndp instance, which the central MIP needs.")
    scenario, best = instance.scenario(), instance.best or inf
    compile_if_needed(scenario.carriers, progress)
    warm_up()
    if best > WITHIN * (instance.bound or 0):
        # The reference may be far from the best, so a full run goes first.
        best = min(best, negotiated(scenario, options, -inf)[0])
    cost, seconds = negotiated(scenario, options, WITHIN * best)
    ours = seconds if cost < inf and cost <= WITHIN * best else inf
    solved = central.solve(scenario, options.time_limit, WITHIN * best)
    theirs = solved.seconds if solved.cost is not None and solved.cost <= WITHIN * best else inf
    return Row(instance.name, len(scenario.orders), best, ours, theirs)


def table(rows: Sequence[Row], limit: float) -> str:
    slow = [row for row in rows if row.theirs > SLOW]
    sentences = [
        f"The MIP needs over {SLOW} s on {len(slow)} of {len(rows)} instances, "
        f"and Groupage is sooner on {sum(row.ours < row.theirs for row in slow)} of those."
    ]
    if both := [row.theirs / row.ours for row in rows if max(row.ours, row.theirs) < inf]:
        sentences.append(
            f"On the {len(both)} where both got there, "
            f"the geometric mean of the ratio is {geometric_mean(both):.2f}."
        )
    return f"{markdown([_cells(row, limit) for row in rows])}\n\n{' '.join(sentences)}"


def main(arguments: Sequence[str] | None = None) -> int:
    parser = parser_for("sooner", __doc__)
    parser.add_argument("folder", type=Path, help="holds one folder for each set of instances")
    parser.add_argument("sets", nargs="+", metavar="SET[/INSTANCE]")
    parser.set_defaults(time_limit=20)
    options, every = parser.parse_args(arguments), list[Row]()

    def report(name: str, rows: Sequence[Row]) -> int:
        every.extend(rows)
        publish("sooner", table(every, options.time_limit), options)
        return 0

    collect_rarely()
    return run_sets(parser, options, race, report)


def _cells(row: Row, limit: float) -> dict[str, str]:
    def seconds(time: float) -> str:
        return f"{time:.2f}" if time < inf else f"over {limit:g}"

    ratio = (limit if row.theirs == inf else row.theirs) / row.ours
    return {
        "instance": row.name,
        "orders": str(row.orders),
        "best known": f"{row.best:,.1f}",
        "Groupage seconds": seconds(row.ours),
        "MIP seconds": seconds(row.theirs),
        "ratio": "" if row.ours == inf else f"{'over ' * (row.theirs == inf)}{ratio:.2f}",
    }


if __name__ == "__main__":
    sys.exit(main())
