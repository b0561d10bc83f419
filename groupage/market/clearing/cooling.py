"""Running the compiled annealing: its moves, its temperatures, and a pass's work and time."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from random import Random
from typing import Final, NamedTuple

import numpy as np

from groupage.market.clearing.annealing import MANNER, anneal
from groupage.market.clearing.arrays import BEST, NOW, ClearingState, Solution
from groupage.market.clearing.pacing import RoundEffort
from groupage.market.clearing.solution import return_to_best
from groupage.market.clearing.tables import table
from groupage.market.stopwatch import Stopwatch
from groupage.schedule.temporal_network import NONE

HOT: Final = 0.15
COLD: Final = 0.005
"""Temperatures, as shares of what the average shipment costs above its lower bound."""

MOVES: Final = {
    "most_removed": 8,
    "hopeful": 0.4,
    "for_a_lane": 0.08,
    "blinking": 0.15,
    "companions": 0.35,
    "neighbours": 0.2,
}
SMALL_MOVES: Final = MOVES | {"for_a_vehicle": 0.12, "blinking": 0.5}
SERVING_MOVES: Final = {"temperature": 1e30, "troubled": 0.5, "hopeful": 0, "blinking": 0.5}
"""See `annealing.MANNER`."""

FOR_TIDYING: Final = 0.03
"""The share of a pass that goes on a last descent from the best solution."""

STEPS: Final = 30
LONGEST_STEP: Final = 200_000
"""The temperature and the clock are looked at after at most this much work."""


class Ration:
    """A pass's work and time, handed out in steps."""

    def __init__(self, effort: RoundEffort, over: Callable[[], bool]) -> None:
        self._work, self._over = effort.work, over
        self._stopwatch = Stopwatch(effort.seconds, over)
        self.done = 0

    def used(self) -> float:
        return max(self.done / self._work, self._stopwatch.used())

    def share_of_the_time(self, share: float) -> Stopwatch:
        left = self._stopwatch.seconds_until(1)
        return Stopwatch(left and left * share, self._over)

    def steps(self, until: float) -> Iterator[tuple[float, int]]:
        """Until that share is used. Each is how far these steps have come, and the work to do."""
        since, until = self.used(), min(until, 1)
        work = 1 + int(min(self._work * max(until - since, 1e-9) / STEPS, LONGEST_STEP))
        while (used := self.used()) < until:
            self.done += work
            yield (used - since) / (until - since), work


class _Walk(NamedTuple):
    """One annealing, on arrays that no other thread changes."""

    solution: Solution
    search: ClearingState
    allowance: Ration

    def cool(self, hot: float) -> None:
        shipments, allowance = self.solution.shipments, self.allowance
        least = shipments["least"][shipments["itinerary"] != NONE].sum()
        scale = max(self.solution.state["cost"][0] - least, 0) / len(shipments)
        for until, factor in ((1 - FOR_TIDYING, scale), (1, 0)):
            for done, work in allowance.steps(until):
                temperature = factor * hot * (COLD / hot) ** done
                troubled = self.solution.service[NOW].any() * (1 - done) / 3
                self.move(work, level=NONE, temperature=temperature, troubled=troubled)
            return_to_best(self.solution)

    def move(self, work: int, **manner: float) -> None:
        query = self.search.query[0]
        manners = table(MANNER, [(SMALL_MOVES if query["small"] else MOVES) | manner])
        anneal(self.solution, self.search, manners, int(query["work"]) + work)

    def rank(self) -> tuple[list[int], float]:
        return self.solution.service[BEST].tolist(), self.solution.state["best_cost"][0]

    def fork(self, rng: Random) -> "_Walk":
        search = self.search
        own = (one if one is search.bounds else one.copy() for one in search)
        twin = _Walk(
            Solution(*map(np.copy, self.solution)), ClearingState._make(own), copy(self.allowance)
        )
        twin.search.query["random"] = rng.getrandbits(62)
        return twin


def cool(
    solution: Solution, search: ClearingState, allowance: Ration, effort: RoundEffort, rng: Random
) -> None:
    """Anneal for the rest of the allowance, in each of the effort's threads, and keep the best."""
    first, hot = _Walk(solution, search, allowance), max(HOT * effort.temperature, COLD)
    others = [first.fork(rng) for _ in range(effort.threads - 1)]
    with ThreadPoolExecutor(effort.threads) as threads:
        running = [threads.submit(one.cool, hot) for one in others]
        first.cool(hot)
        for one in running:
            one.result()
    best = min([first, *others], key=_Walk.rank)
    for ours, theirs in zip(solution, best.solution, strict=True) if best is not first else ():
        np.copyto(ours, theirs)


def make_room(
    solution: Solution, search: ClearingState, allowance: Ration, level: int, until: float
) -> None:
    """Look for room for the unserved orders of one level, until that share of the allowance.

    Room for one more may take several moves that each only make others worse off. So these moves
    have no regard for times, costs or lower priorities, and what ranks best is kept.
    """
    for _, work in allowance.steps(until):
        if not solution.service[NOW, level]:
            break
        _Walk(solution, search, allowance).move(work, level=level, **SERVING_MOVES)
    return_to_best(solution)
