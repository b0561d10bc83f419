"""Plan every public instance in a folder, and tabulate the costs against the best known."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks import central
from benchmarks.instances import Instance
from benchmarks.runs import Planned, parser_for, plan, run_sets
from benchmarks.tables import cost_cell, gap, markdown, mean_and_worst, percent, publish, score


class Row(NamedTuple):
    instance: Instance
    orders: int
    ours: Planned
    theirs: central.Solved | None

    @property
    def best(self) -> float | None:
        return self.instance.best or (self.theirs.cost if self.theirs else None)

    @property
    def bound(self) -> float | None:
        return self.instance.bound or (self.theirs.bound if self.theirs else None)


def measure(instance: Instance, options: Namespace) -> Row:
    scenario = instance.scenario()
    ours = plan(scenario, options)
    with_central = instance.is_ctsndp and not options.no_central
    theirs = central.solve(scenario, options.time_limit) if with_central else None
    return Row(instance, len(scenario.orders), ours, theirs)


def table(rows: Sequence[Row]) -> str:
    return f"{markdown([_cells(row) for row in rows])}\n\n{_verdict(rows)}"


def main(arguments: Sequence[str] | None = None) -> int:
    parser = parser_for("quality", __doc__)
    parser.add_argument("folder", type=Path, help="holds one folder for each set of instances")
    parser.add_argument("sets", nargs="*", metavar="SET[/INSTANCE]", help="default: all")
    parser.add_argument("--no-central", action="store_true", help="skip the central MIP")
    options = parser.parse_args(arguments)

    def report(name: str, rows: Sequence[Row]) -> int:
        publish(name, table(rows), options)
        return sum(bool(row.ours.fault) for row in rows)

    return run_sets(parser, options, measure, report)


def _cells(row: Row) -> dict[str, str]:
    ours, theirs = row.ours, row.theirs
    return {
        "instance": row.instance.name,
        "orders": str(row.orders),
        "best known": f"{row.best:,.1f}" if row.best else "",
        "auction alone": percent(gap(ours.auction, row.best)),
        "cost": cost_cell(ours),
        "gap": percent(gap(ours.sound_cost, row.best)),
        "over bound": percent(gap(ours.sound_cost, row.bound)),
        "seconds": f"{ours.seconds:.1f}",
        "MIP gap": (percent(gap(theirs.cost, row.best)) or "no plan") if theirs else "",
        "MIP seconds": f"{theirs.seconds:.1f}" if theirs else "",
    }


def _verdict(rows: Sequence[Row]) -> str:
    sound = sum(not row.ours.fault for row in rows)
    costs = [(row.ours.sound_cost, row.theirs.cost) for row in rows if row.theirs]
    sentences = [
        f"{sound} of {len(rows)} plans are valid with nothing late or unserved.",
        mean_and_worst("Mean gap", [gap(row.ours.sound_cost, row.best) for row in rows]),
        score("The MIP", costs) if costs else "",
    ]
    return " ".join(filter(None, sentences))


if __name__ == "__main__":
    sys.exit(main())
