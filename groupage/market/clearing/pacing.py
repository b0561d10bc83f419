"""How hard each round tries, and when the gains have dried up.

A sweep puts every order up once. The first is a quick descent, so that a good plan exists early.
Each later one anneals from the best plan so far.
"""

from math import inf
from typing import Final, Literal

from groupage.market.clearing.clearing import POLISH, Effort, Result

QUICK: Final = 250
THOROUGH: Final = 4000
"""Work for each load in a sweep. A core does about half a million units a second."""

LEAST_WORK: Final = 25_000
MOST_WORK: Final = 8_000_000
"""For a whole sweep, where there is no time limit to say how long the user will wait."""

MOST_SWEEPS: Final = 6
GROWTH: Final = 3
"""With time to spare, each sweep may take this many times the work of the one before."""

WORTH_MORE_WORK: Final = 5e-3
WORTH_MORE_TIME: Final = 2e-5
"""Savings of a sweep, as shares of the cost, without and with a time limit."""


class Pace:
    def __init__(self, fills_time: bool) -> None:
        self.sweep = 0
        self._fills_time = fills_time
        self._fruitless = 0
        self._scarce = False
        self._results: list[Result] = []
        self._work = self._seconds = 0.0

    def effort(self, loads: int, share: float, left: float, seconds: float | None) -> Effort:
        """For a round with that share of the sweep's orders, when `left` of them are still to do.

        `seconds` are for all the rounds to come.
        """
        work: float = max(LEAST_WORK, (THOROUGH if self.sweep else QUICK) * loads)
        if seconds is not None:
            seconds *= share / left
        if seconds is None or not self._fills_time:
            most = MOST_WORK * share * (1 if self.sweep else 1 / 3)
            work = max(LEAST_WORK, min(work, most))
            return Effort(work, self._temperature(work / loads), seconds, self._winners())
        if self.sweep == 0:
            return Effort(work, 0, 0.8 * seconds, self._winners())
        work *= GROWTH ** (self.sweep - 1)
        affordable = seconds * self._work / self._seconds if self._seconds else work
        # One long anneal beats two short ones, so a sweep that leaves little time takes it all.
        if affordable < GROWTH * work:
            return Effort(inf, self._temperature(affordable / loads), seconds, self._winners())
        return Effort(work, self._temperature(work / loads), seconds, self._winners())

    def note(self, result: Result, seconds: float = 0) -> None:
        self._results.append(result)
        self._work += result.work
        self._seconds += seconds

    def next_sweep(self) -> bool:
        """End this sweep, and tell whether another is worthwhile."""
        results, self._results = self._results, []
        cost, saving = sum(r.cost for r in results), sum(r.saving for r in results)
        enough = cost * (WORTH_MORE_TIME if self._fills_time else WORTH_MORE_WORK)
        fruitful = saving > max(enough, 1e-3) or any(r.served_better for r in results)
        self._fruitless = 0 if fruitful or self.sweep == 0 else self._fruitless + 1
        self._scarce = any(r.room_is_scarce for r in results)
        self.sweep += 1
        # An order's being served at all is worth more tries than a saving is.
        patience = 1 + self._fills_time + 2 * any(r.room_is_short for r in results)
        return self._fruitless < patience and (self._fills_time or self.sweep < MOST_SWEEPS)

    def _winners(self) -> Literal["rounded", "exact"] | None:
        if self.sweep == 0:
            return "rounded"
        return "exact" if self.sweep == 1 or (self._fills_time and self._scarce) else None

    def _temperature(self, work_each: float) -> float:
        """A temperature that there is no time to cool from only spoils the plan."""
        temperature = min(1, work_each / THOROUGH) / (1 + 2 * self._fruitless) if self.sweep else 0
        return min(temperature, POLISH) if self._scarce else temperature
