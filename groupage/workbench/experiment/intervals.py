"""A mean with its 95% confidence interval, by Student's t."""

from collections.abc import Mapping, Sequence
from math import sqrt
from statistics import fmean, stdev
from typing import Final, NamedTuple

from scipy.special import stdtrit

CONFIDENCE: Final = 0.95


class Estimate(NamedTuple):
    runs: int
    mean: float
    error: float | None
    """Half the interval's width. One value gives no interval."""

    @property
    def bounds(self) -> tuple[float, float] | tuple[None, None]:
        if self.error is None:
            return None, None
        return self.mean - self.error, self.mean + self.error


def estimate(values: Sequence[float], comparisons: int = 1) -> Estimate | None:
    """It is wide enough for that many intervals to hold all together, by Bonferroni's rule."""
    if not values:
        return None
    count = len(values)
    error = t_critical(count - 1, comparisons) * stdev(values) / sqrt(count) if count > 1 else None
    return Estimate(count, fmean(values), error)


def paired(own: Mapping[int, float], base: Mapping[int, float]) -> list[float]:
    """The differences seed by seed, which takes out what the scenarios themselves vary by."""
    return [own[seed] - base[seed] for seed in own if seed in base]


def t_critical(freedom: int, comparisons: int = 1) -> float:
    return float(stdtrit(freedom, 1 - (1 - CONFIDENCE) / comparisons / 2))
