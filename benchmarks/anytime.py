"""Cost against time beside PyVRP and VROOM, as a plot.

Each solver runs afresh with the time limit, and with a half and a quarter of it.
"""

import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Final

from benchmarks import peers
from benchmarks.instances import Instance
from benchmarks.runs import parser_for, run_sets
from benchmarks.tables import gap, markdown, publish

SHARES: Final = (1 / 4, 1 / 2, 1)


def measure(instance: Instance, options: Namespace) -> list[peers.Row]:
    limits = (share * options.time_limit for share in SHARES)
    return [peers.measure(instance, Namespace(**vars(options) | {"time_limit": x})) for x in limits]


def curves(rows: Sequence[peers.Row]) -> dict[str, list[tuple[float, float]]]:
    """By solver: the seconds that each sound run took, and its gap in percent."""
    best = min(filter(None, (row.best for row in rows)), default=None)
    return {
        name: [
            (run.seconds, 100 * found)
            for run in (row.runs[name] for row in rows)
            if (found := gap(run.sound_cost, best)) is not None
        ]
        for name in rows[0].runs
    }


def draw(instances: Sequence[Sequence[peers.Row]], file: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import NullFormatter

    figure = Figure((4.5 * len(instances), 3.6), dpi=110, layout="constrained")
    panels = figure.subplots(1, len(instances), squeeze=False)[0]
    for panel, rows in zip(panels, instances, strict=True):
        for (name, points), marker in zip(curves(rows).items(), "os^", strict=False):
            panel.plot([x for x, _ in points], [y for _, y in points], marker=marker, label=name)
        title = f"{rows[0].instance.name}, {rows[0].orders} orders"
        panel.set(title=title, xlabel="seconds on the clock", ylabel="% above the best known cost")
        panel.set_xscale("log", base=2)
        panel.xaxis.set_major_formatter("{x:g}")
        panel.xaxis.set_minor_formatter(NullFormatter())
        panel.grid(alpha=0.3)
    panels[0].legend()
    figure.savefig(file)


def table(instances: Sequence[Sequence[peers.Row]]) -> str:
    return markdown(
        [
            {
                "instance": rows[0].instance.name,
                "solver": name,
                "gap, and the seconds taken": ", ".join(f"{y:.1f}% in {x:.1f}" for x, y in points),
            }
            for rows in instances
            for name, points in curves(rows).items()
        ]
    )


def main(arguments: Sequence[str] | None = None) -> int:
    parser = parser_for("anytime", __doc__)
    parser.add_argument("--plot", type=Path, default=Path("anytime.png"), metavar="PNG")
    options = peers.parse_with_peers(parser, arguments)
    measured: list[list[peers.Row]] = []

    def report(_set: str, instances: Sequence[list[peers.Row]]) -> int:
        measured.extend(instances)
        draw(measured, options.plot)
        return sum(bool(row.runs[peers.OURS].fault) for rows in instances for row in rows)

    status = run_sets(parser, options, measure, report)
    publish("cost against time", table(measured) + "\n", options)
    return status


if __name__ == "__main__":
    sys.exit(main())
