"""The price of privacy: carriers who keep their data, against one carrier that has all of it."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import NamedTuple

from benchmarks.rivals import RECIPES, merged, rivals
from benchmarks.runs import Planned, parser_for, plan, progress
from benchmarks.tables import (
    cost_cell,
    gap,
    markdown,
    mean_and_worst,
    percent,
    publish,
    seconds_cell,
)


class Row(NamedTuple):
    name: str
    seed: int
    exchange: Planned
    central: Planned

    @property
    def price(self) -> float | None:
        return gap(self.exchange.sound_cost, self.central.sound_cost)


def measure(name: str, seed: int, options: Namespace) -> Row:
    progress(f"{name}, seed {seed}")
    scenario = rivals(RECIPES[name], seed)
    exchange, central = (plan(one, options) for one in (scenario, merged(scenario)))
    return Row(name, seed, exchange, central)


def table(rows: Sequence[Row]) -> str:
    verdict = mean_and_worst("Mean price of privacy", [row.price for row in rows])
    cells = [_cells(row) for row in rows]
    return f"{markdown(cells)}\n\n{verdict or 'No two plans can be compared.'}"


def main(arguments: Sequence[str] | None = None) -> int:
    parser = parser_for("privacy", __doc__)
    parser.add_argument("names", nargs="*", metavar="INSTANCE", help=f"of {', '.join(RECIPES)}")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0], help="of the instances")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.names if name not in RECIPES]:
        parser.error(f"There is no instance {unknown[0]}. Choose from {', '.join(RECIPES)}.")
    rows = [
        measure(name, seed, options) for name in options.names or RECIPES for seed in options.seeds
    ]
    publish("privacy", table(rows), options)
    return 1 if any(row.price is None for row in rows) else 0


def _cells(row: Row) -> dict[str, str]:
    return {
        "instance": row.name,
        "seed": str(row.seed),
        "carriers": str(RECIPES[row.name].carriers),
        "central": cost_cell(row.central),
        "exchange": cost_cell(row.exchange),
        "price of privacy": percent(row.price),
        "central seconds": seconds_cell(row.central),
        "exchange seconds": seconds_cell(row.exchange),
    }


if __name__ == "__main__":
    sys.exit(main())
