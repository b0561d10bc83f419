"""Clearing one round's offers, with as much effort as the round is allowed."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Final, Literal

from groupage.market.clearing.annealing import Annealing
from groupage.market.clearing.draft import Draft
from groupage.market.clearing.lanes import TimetableLane
from groupage.market.stopwatch import Stopwatch

POLISH: Final = 0.05
"""A heat that tidies a good draft up without losing it."""

UNDOING: Final = 0.25
"""Going back to the best draft takes up to this share of the time that was spent since."""

FEW_LOADS: Final = 12
"""Annealing alone finds the best seating of this many, sooner than HiGHS is loaded."""


@dataclass(frozen=True)
class Effort:
    work: float
    """In the search's own units, which are the same on every machine."""
    heat: float
    """From 0, which only accepts gains, to 1."""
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
    room_is_scarce: bool
    """Winner determination found a gain."""


def clear(draft: Draft, effort: Effort, rng: Random, over: Callable[[], bool]) -> Result:
    """Leave the draft in the best state found."""
    before = draft.keep()
    annealing = Annealing(draft, rng)
    guide, stopwatch = annealing.guide, Stopwatch(effort.seconds, over)
    scarce = False
    if effort.winners and len(draft.riders) > FEW_LOADS and _has_timetables(draft):
        # HiGHS takes a while to load, and most small plans do not need it.
        from groupage.market.clearing.winners import determine_winners

        scarce = determine_winners(guide, stopwatch, exact=effort.winners == "exact")
    heat = min(effort.heat, POLISH) if scarce else effort.heat
    used = stopwatch.used()

    def progress() -> float:
        astray = 1 - annealing.work_at_best / max(guide.work, 1)
        clock = (stopwatch.used() - used) / (1 - used)
        return max(guide.work / effort.work, clock * (1 + UNDOING * astray))

    if used < 1:
        annealing.run(progress, heat)
    annealing.gather_parts()
    saving = before.cost - draft.cost
    return Result(guide.work, before.cost, saving, draft.shortfall < before.shortfall, scarce)


def _has_timetables(draft: Draft) -> bool:
    return any(isinstance(lane, TimetableLane) for lane in draft.lanes)
