"""An experiment's runs, as estimates for a table or a plot."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

from groupage.workbench.experiment.intervals import Estimate, estimate, paired

BySeed: TypeAlias = Mapping[int, float]


class Results:
    """The rows of a runs.csv, or some of them."""

    def __init__(self, rows: Sequence[Mapping[str, str]]) -> None:
        self.rows = rows

    @classmethod
    def read(cls, file: Path) -> "Results":
        with file.open(encoding="utf-8-sig", newline="") as lines:
            return cls(list(csv.DictReader(lines)))

    def where(self, **wanted: str | float) -> "Results":
        def holds(cell: str, value: str | float) -> bool:
            return cell == value if isinstance(value, str) else bool(cell) and float(cell) == value

        return Results([r for r in self.rows if all(holds(r[k], v) for k, v in wanted.items())])

    def levels(self, column: str) -> list[float]:
        return sorted({float(row[column]) for row in self.rows if row[column]})

    def of(self, measure: str, scale: float = 1) -> BySeed:
        """For the rows of one setting."""
        values = {int(row["seed"]): scale * float(row[measure]) for row in self.rows}
        if len(values) < max(2, len(self.rows)):
            raise ValueError(f"{measure} needs one run for each of two or more seeds.")
        return values


def mean(values: BySeed) -> Estimate:
    found = estimate(list(values.values()))
    assert found
    return found


def change(own: BySeed, base: BySeed, comparisons: int = 1) -> Estimate:
    found = estimate(paired(own, base), comparisons)
    assert found
    return found


def mean_cell(values: BySeed, decimals: int = 0) -> str:
    found = mean(values)
    return f"{found.mean:z,.{decimals}f} ± {found.error:,.{decimals}f}"


def change_cell(own: BySeed, base: BySeed, comparisons: int, decimals: int = 0) -> str:
    """With its 95% interval. It is bold if 0 is also outside the interval for that many."""
    found, strict = change(own, base), change(own, base, comparisons)
    if not (found.mean or found.error):
        return "0"
    text = f"{found.mean:+z,.{decimals}f} ± {found.error:,.{decimals}f}"
    return f"**{text}**" if abs(strict.mean) > (strict.error or 0) else text
