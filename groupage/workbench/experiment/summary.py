"""A grid's runs as means with intervals: tidy rows, tables to read, and charts."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

from groupage.report.charts import Chart, Point, Section
from groupage.report.results import tidy
from groupage.report.text_table import TextTable, decimals_for
from groupage.workbench.experiment.design import DEFAULT, MEASURES, Cell, Grid
from groupage.workbench.experiment.intervals import Estimate, estimate, paired
from groupage.workbench.result import Figure

BySeed: TypeAlias = Mapping[int, Mapping[str, Figure]]
"""The figures of a cell's runs that succeeded."""


class Summary:
    def __init__(self, grid: Grid, figures_of: Callable[[Cell], BySeed]) -> None:
        self._grid, self._axes = grid, grid.axes
        self._figures = {id(cell): figures_of(cell) for cell in grid.cells}
        self._baselines = {
            id(cell): base
            for cell in grid.cells
            if grid.baseline and (base := grid.baseline_of(cell))
        }

    def rows(self) -> Iterator[dict[str, Figure]]:
        """One for each cell and every measure, whether or not the tables show it."""
        for cell in self._grid.cells:
            runs = self._figures[id(cell)].values()
            carriers = dict.fromkeys(name for run in runs for name in run if ":" in name)
            for measure in (*MEASURES, *carriers):
                if mean := self._mean(cell, measure):
                    row: dict[str, Figure] = {"grid": self._grid.name}
                    row |= {axis: cell.stated.get(axis) for axis in self._axes}
                    row |= {"measure": measure, "runs": mean.runs}
                    row |= _cells(mean, "mean", "low", "high")
                    difference = self._difference(cell, measure)
                    yield row | _cells(
                        difference, "difference", "difference_low", "difference_high"
                    )

    def tables(self) -> list[TextTable]:
        grid = self._grid
        tables = [self._table(grid.name, grid.cells, self._mean, "")]
        if grid.baseline:
            stated = ", ".join(f"{key} = {_label(value)}" for key, value in grid.baseline.items())
            others = [cell for cell in grid.cells if id(cell) in self._baselines]
            title = f"{grid.name}: difference from {stated}"
            tables.append(self._table(title, others, self._difference, "+"))
        return tables

    def section(self) -> Section:
        """The longest axis of numbers runs along the charts, and the others tell lines apart."""
        cells, axes = self._grid.cells, self._axes
        numeric = [a for a in axes if all(type(c.stated.get(a)) in (int, float) for c in cells)]
        numeric.sort(key=lambda axis: -len({cell.stated[axis] for cell in cells}))
        along = next(iter(numeric + axes), "")
        charts = []
        for measure in self._grid.measures:
            points = [
                Point(
                    cell.stated[along] if numeric else _label(cell.stated.get(along, "")),
                    ", ".join(_named(a, cell.stated.get(a)) for a in axes if a != along),
                    mean.mean,
                    *mean.bounds,
                )
                for cell in cells
                if (mean := self._mean(cell, measure))
            ]
            charts.append(Chart(measure, points, along))
        return Section(self._grid.name, charts, self.tables())

    def _table(
        self,
        title: str,
        cells: list[Cell],
        statistic: Callable[[Cell, str], Estimate | None],
        sign: str,
    ) -> TextTable:
        measures = self._grid.measures
        decimals = {
            measure: decimals_for(
                mean.mean for cell in self._grid.cells if (mean := self._mean(cell, measure))
            )
            for measure in measures
        }
        rows = [
            [
                *(_label(cell.stated.get(axis)) for axis in self._axes),
                str(len(self._figures[id(cell)])),
                *(_text(statistic(cell, name), sign, decimals[name]) for name in measures),
            ]
            for cell in cells
        ]
        return TextTable(title, [*self._axes, "runs", *measures], rows, len(self._axes))

    def _values(self, cell: Cell, measure: str) -> dict[int, float]:
        runs = self._figures[id(cell)].items()
        return {seed: float(x) for seed, run in runs if (x := run.get(measure)) is not None}

    def _mean(self, cell: Cell, measure: str) -> Estimate | None:
        return estimate(list(self._values(cell, measure).values()))

    def _difference(self, cell: Cell, measure: str) -> Estimate | None:
        if id(cell) not in self._baselines:
            return None
        own, base = self._values(cell, measure), self._values(self._baselines[id(cell)], measure)
        return estimate(paired(own, base))


def _cells(found: Estimate | None, *names: str) -> dict[str, Figure]:
    values = (found.mean, *found.bounds) if found else (None, None, None)
    return {name: x if x is None else tidy(x) for name, x in zip(names, values, strict=True)}


def _text(found: Estimate | None, sign: str, decimals: int) -> str:
    if found is None:
        return "-"
    mean = f"{found.mean:{sign}z,.{decimals}f}"
    return mean if found.error is None else f"{mean} ± {found.error:,.{decimals}f}"


def _label(value: Any) -> str:
    return DEFAULT if value is None else str(value)


def _named(axis: str, value: Any) -> str:
    return value if isinstance(value, str) else f"{axis} {_label(value)}"
