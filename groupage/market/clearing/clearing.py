"""Clearing one round's offers, with as much effort as the round is allowed."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Final, Literal

from groupage.market.clearing.annealing import Annealing
from groupage.market.clearing.solution import Solution
from groupage.market.stopwatch import Stopwatch

POLISH: Final = 0.05
"""A temperature that tidies a good solution up without losing it."""

UNDOING: Final = 0.25
"""Going back to the best solution takes up to this share of the time that was spent since."""

FEW_LOADS: Final = 12
"""Annealing alone finds the best trips for this many, sooner than HiGHS is loaded."""


@dataclass(frozen=True)
class Effort:
    work: float
    """In the search's own units, which are the same on every machine."""
    temperature: float
    """The one to start from: 0 accepts little but gains, and 1 is the hottest."""
    seconds: float | None = None
    """With None, the clock is never read."""
    winners: Literal["rounded", "exact"] | None = None
    """How to run winner determination first, if at all."""


@dataclass(frozen=True)
class Result:
    work: int
    cost: float
    """Of the loads in play, before the round."""
    saving: float
    served_better: bool
    """More orders are served, or they are less late or less delayed."""
    room_is_scarce: bool
    """Winner determination found a gain."""
    room_is_short: bool
    """Some order is still unserved, and room decides which."""


def clear(solution: Solution, effort: Effort, rng: Random, over: Callable[[], bool]) -> Result:
    """Leave the solution in the best state found."""
    before = solution.keep()
    annealing = Annealing(solution, rng)
    inserter, stopwatch = annealing.inserter, Stopwatch(effort.seconds, over)
    scarce = False
    if effort.winners and len(solution.shipments) > FEW_LOADS and solution.has_timetables:
        # HiGHS takes a while to load, and most small plans do not need it.
        from groupage.market.clearing.winners import determine_winners

        scarce = determine_winners(inserter, stopwatch, exact=effort.winners == "exact")
    temperature = min(effort.temperature, POLISH) if scarce else effort.temperature
    used = stopwatch.used()

    def progress() -> float:
        astray = 1 - annealing.work_at_best / max(inserter.work, 1)
        clock = (stopwatch.used() - used) / (1 - used)
        return max(inserter.work / effort.work, clock * (1 + UNDOING * astray))

    if used < 1:
        annealing.run(progress, temperature)
    annealing.gather_parts()
    saving = before.cost - solution.cost
    short = annealing.displaced and not all(one.rides for one in solution.shipments)
    better = solution.penalty < before.penalty
    return Result(inserter.work, before.cost, saving, better, scarce, short)
