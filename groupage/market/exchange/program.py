"""An integer program with named rows and columns and four objectives in order, solved by HiGHS."""

from collections.abc import Hashable, Mapping
from math import inf
from typing import Any, Final, NamedTuple

import highspy
import numpy as np

from groupage.travel.table import Matrix

UNSERVED, TARDINESS, DELAY, PRICE = range(4)
NODES: Final = 100
QUICK: Final = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
}
"""These programs are small, and HiGHS's heuristics take longer than to branch on them."""
DEAREST: Final = 1000
DECIMALS: Final = 4
"""HiGHS gets prices scaled so that the dearest is that much, and rounded."""
GAP: Final = 1e-4
ROUNDING: Final = 1e-6
LEAST_GAIN: Final = 1e-3
SLACK: Final = 1e-4
"""By how much an objective may worsen while the later ones are solved for."""


class Column(NamedTuple):
    objectives: tuple[float, float, float, float]
    entries: dict[Hashable, float]
    """By the name of the row."""
    present: float = 0
    least: float = 0
    most: float = 1
    whole: bool = True


class Program:
    def __init__(
        self, columns: Mapping[Hashable, Column], bounds: Mapping[Hashable, tuple[float, float]]
    ) -> None:
        self._columns, self._rows = columns, {name: n for n, name in enumerate(bounds)}
        listed = list(columns.values())
        self.objectives = np.array([one.objectives for one in listed], float).T
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(listed), len(bounds)
        lp.col_cost_ = self.objectives[PRICE].copy()
        lp.col_lower_, lp.col_upper_ = [one.least for one in listed], [one.most for one in listed]
        lp.row_lower_, lp.row_upper_ = map(list, zip(*bounds.values(), strict=True))
        lp.a_matrix_.start_ = np.cumsum([0, *(len(one.entries) for one in listed)]).tolist()
        lp.a_matrix_.index_ = [self._rows[name] for one in listed for name in one.entries]
        lp.a_matrix_.value_ = [value for one in listed for value in one.entries.values()]
        self._highs = highspy.Highs()
        self._set(output_flag=False, threads=1)
        self._highs.passModel(lp)
        self._all = np.arange(len(listed), dtype=np.int32)

    def relax(self, objective: Matrix) -> tuple[dict[Any, float], dict[Any, float]]:
        """The duals of the rows and the reduced costs of the columns."""
        highs, count = self._highs, len(self._all)
        # These duals are degenerate. An interior point's lie in the middle, and guide far better.
        self._set(solver="ipm", run_crossover="off", presolve="off", ipm_optimality_tolerance=GAP)
        unit = _unit_of(objective)
        highs.changeColsCost(count, self._all, (objective / unit).round(DECIMALS))
        lower = np.array([one.least for one in self._columns.values()], float)
        highs.changeColsBounds(count, self._all, lower, np.full(count, inf))
        highs.run()
        solution = highs.getSolution()
        return (
            {row: unit * x for row, x in zip(self._rows, solution.row_dual, strict=True)},
            {column: unit * x for column, x in zip(self._columns, solution.col_dual, strict=True)},
        )

    def solve(self, seconds: float | None) -> set[Hashable] | None:
        """The columns of a solution that beats the present one, objective by objective."""
        highs, count, columns = self._highs, len(self._all), self._columns.values()
        values, improved = np.array([one.present for one in columns], float), False
        highs.changeColsIntegrality(
            count, self._all, np.array([c.whole for c in columns], np.uint8)
        )
        self._set(mip_max_nodes=NODES, mip_rel_gap=GAP, time_limit=seconds or inf)
        self._set(**QUICK)
        # Without a little of the price in it, an objective is too flat to guide the search.
        prices = (self.objectives[PRICE] / _unit_of(self.objectives[PRICE])).round(DECIMALS)
        tie_break = prices / (np.abs(prices).max() + 1) / (10 * len(self._rows))
        for number, objective in enumerate(self.objectives):
            value = objective @ values
            if value > ROUNDING or number == PRICE:
                costs = objective + tie_break if number < PRICE else prices
                highs.changeColsCost(count, self._all, costs)
                highs.setSolution(count, self._all, values)
                highs.run()
                if highs.getSolution().value_valid:
                    found = np.array(highs.getSolution().col_value).round(6)
                    if objective @ found < value - LEAST_GAIN:
                        values, value, improved = found, objective @ found, True
            if number < PRICE and len(used := np.flatnonzero(objective).astype(np.int32)):
                highs.addRow(-inf, value + SLACK, len(used), used, objective[used])
        chosen = (name for name, value in zip(self._columns, values, strict=True) if value > 0.5)
        return set(chosen) if improved else None

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)


def _unit_of(prices: Matrix) -> float:
    """With it, scaling all prices changes no answer."""
    return float(np.abs(prices).max() or 1) / DEAREST
