"""How hard the network clearing tries, and when the gains have dried up.

A sweep gives every order one pass of the search. The first is a quick descent, so that a good plan
exists early. Each later one starts from the best plan so far, and does several times the work.
"""

from dataclasses import dataclass
from math import inf, sqrt
from typing import Final

QUICK: Final = 2000
THOROUGH: Final = 100_000
"""Work for each load: in the first sweep, and what it takes to cool from the usual temperature.

A core does about a hundred million units a second.
"""

LEAST_WORK: Final = 100_000
LEAST_GAIN: Final = 1e-3
NEARLY_ALL: Final = 0.9
MOST_WORK: Final = 300_000_000
"""For a whole sweep, where there is no time limit to say how long the user will wait."""

GROWTH: Final = 3
HOTTEST: Final = 2
MOST_THREADS: Final = 4
WORTH_THREADS: Final = 20_000_000
"""Under a time limit, a pass of at least this much work runs on several cores."""

WORTH_MORE_WORK: Final = 5e-4
WORTH_MORE_TIME: Final = 2e-5
"""Savings of a sweep, as shares of the cost, without and with a time limit."""

WORTH_A_ROUND: Final = 50_000
LEAST_LOADS: Final = 400
"""A round's messages take about as long as this much work for each load, of at least so many."""


@dataclass(frozen=True)
class RoundEffort:
    work: float
    """In the search's own units, which are the same on every machine."""
    temperature: float
    """The one to start from: 0 accepts little but gains, and 1 is the usual."""
    seconds: float | None = None
    """With None, the clock is never read."""
    threads: int = 1
    """Each does that work with a seed of its own."""


@dataclass(frozen=True)
class Result:
    work: int
    cost: float
    """Of the loads in play, before the pass."""
    saving: float
    served_better: bool
    """More orders are served, or they are less late or less delayed."""
    room_is_short: bool
    """Some order is still unserved, and room decides which."""
    is_best: bool
    """The bound shows that next to nothing is left to gain."""


class ClearingPace:
    def __init__(self, fills_time: bool, cores: int = 1) -> None:
        self.sweep = 0
        self._threads = min(cores, MOST_THREADS)
        self._fills_time = fills_time
        self._fruitless = 0
        self._results: list[Result] = []
        self._work = self._seconds = 0.0
        self._least = inf

    def effort(self, loads: int, share: float, left: float, seconds: float | None) -> RoundEffort:
        """For a pass with that share of the sweep's orders, when `left` of them are still to do.

        `seconds` are for all the passes to come.
        """
        work: float = max(LEAST_WORK, QUICK * loads) * GROWTH**self.sweep
        if seconds is not None:
            seconds *= share / left
        if seconds is None or not self._fills_time:
            work = min(work, max(LEAST_WORK, MOST_WORK * share))
        elif self._seconds:
            affordable = seconds * self._work / self._seconds
            # One long anneal beats two short ones, so a sweep that leaves little time takes it all.
            if affordable < GROWTH * work:
                return RoundEffort(
                    inf, self._temperature(affordable / loads), seconds, self._threads
                )
            if work >= WORTH_THREADS:
                return RoundEffort(work, self._temperature(work / loads), seconds, self._threads)
        return RoundEffort(work, self._temperature(work / loads), seconds)

    def note(self, result: Result, seconds: float = 0) -> None:
        self._results.append(result)
        if self.sweep:
            # The first sweep's time also goes on what is only done once.
            self._work += result.work
            self._seconds += seconds

    def next_sweep(self, in_other_parts: bool = False) -> bool:
        """End this sweep, and tell whether another is worthwhile. It may cut the loads anew."""
        results, self._results = self._results, []
        if not results:
            return False
        cost, saving = sum(r.cost for r in results), sum(r.saving for r in results)
        if len(results) == 1:
            # What the vehicles declined is found again, and that is no gain.
            reached = cost - saving
            saving = min(cost, self._least) - reached
            self._least = reached if results[0].served_better else min(self._least, reached)
        enough = cost * (WORTH_MORE_TIME if self._fills_time else WORTH_MORE_WORK)
        fruitful = saving > max(enough, LEAST_GAIN) or any(r.served_better for r in results)
        self._fruitless = 0 if fruitful or self.sweep == 0 else self._fruitless + 1
        self.sweep += 1
        if len(results) == 1 and results[0].is_best and not in_other_parts:
            return False
        # An order's being served at all is worth more tries than a saving is.
        patience = 2 + self._fills_time + any(r.room_is_short for r in results)
        exhausted = not self._fills_time and sum(r.work for r in results) >= NEARLY_ALL * MOST_WORK
        return self._fruitless < patience and not exhausted

    def _temperature(self, work_each: float) -> float:
        """A temperature that there is no time to cool from only spoils the plan."""
        return min(HOTTEST, sqrt(work_each / THOROUGH)) if self.sweep else 0


def is_worth_a_round(work: float, loads: int) -> bool:
    """Whether so much work should be committed before the search goes on."""
    return work >= WORTH_A_ROUND * max(loads, LEAST_LOADS)
