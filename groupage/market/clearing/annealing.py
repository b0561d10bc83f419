"""Ruin and recreate under simulated annealing: take a few related loads off, and seat them anew."""

from collections.abc import Callable
from itertools import permutations
from math import inf, log
from random import Random
from typing import Final

from groupage.market.clearing.draft import Draft, Mark
from groupage.market.clearing.itineraries import Guide
from groupage.market.clearing.riders import Ride, Rider
from groupage.market.clearing.ruins import (
    charter,
    companions,
    contemporaries,
    neighbours,
    partners,
    rivals,
)

HOT: Final = 0.1
COLD: Final = 0.005
"""Temperatures, as shares of what the average load costs above its lower bound."""

MOST_LOADS: Final = 8
SMALL_DRAFT: Final = 24
"""Among more loads than this, those that merely travel at the same time seldom gain together."""

HOPEFUL: Final = 0.3
"""The share of moves in which new trips look cheaper than they are to the first loads seated.

A trip that only pays when shared would otherwise never be opened.
"""

DETOURS: Final = 0.08
"""The share of moves that try to open one lane for several loads."""

CHARTERS: Final = 0.12
"""In a small draft, the share of moves that try to put one vehicle to work for several loads."""

NOTICEABLE: Final = 1e-7


class Annealing:
    def __init__(self, draft: Draft, rng: Random) -> None:
        self.draft = draft
        self.rng = rng
        self.guide = Guide(draft, draft.lanes)
        self.work_at_best = 0
        """All the work since then is undone at the end, unless it leads to a better draft."""
        self._riders = [rider for rider in draft.riders if rider.least < inf]
        self._ruins = [companions, neighbours, rivals]
        self._small = len(self._riders) <= SMALL_DRAFT
        if self._small:
            self._ruins.append(contemporaries)

    def run(self, progress: Callable[[], float], heat: float = 1) -> None:
        """Cool while `progress` goes from 0 to 1, and leave the draft in the best state seen."""
        draft, rng, riders = self.draft, self.rng, self._riders
        if not riders:
            return
        best, soonest = draft.keep(), self._arrivals()
        scale = max(draft.cost - sum(r.least for r in riders if r.rides), 0) / len(riders)
        hot = max(HOT * heat, COLD)
        troubled = [rider for rider in riders if rider.consignment.shortfall]
        while (done := progress()) < 1:
            temperature = scale * hot * (COLD / hot) ** done
            seed = rng.choice(troubled if troubled and rng.random() < (1 - done) / 3 else riders)
            self._move(seed, NOTICEABLE - temperature * log(1 - rng.random()))
            if (draft.shortfall, draft.cost + NOTICEABLE) < (best.shortfall, best.cost) or (
                (draft.shortfall, draft.cost - NOTICEABLE) < (best.shortfall, best.cost)
                and self._arrivals() < soonest
            ):
                best, soonest = draft.keep(), self._arrivals()
                self.work_at_best = self.guide.work
        draft.undo(best)

    def gather_parts(self) -> None:
        """Rejoin the parts of an order wherever their going apart gains nothing."""
        draft = self.draft
        for consignment in dict.fromkeys(rider.consignment for rider in self._riders):
            if len(parts := consignment.riders) == 1:
                continue
            for guest, host in permutations(dict.fromkeys(part.rides for part in parts), 2):
                guests = [part for part in parts if part.rides == guest]
                if host and guests and any(part.rides == host for part in parts):
                    mark = draft.keep()
                    if not (self._join(guests, host) and self._holds(mark, NOTICEABLE)):
                        draft.undo(mark)

    def _arrivals(self) -> int:
        """Of equally good small drafts, the one that delivers sooner is kept."""
        lasts = (rider.rides[-1][0] for rider in self._riders if rider.rides)
        return sum(trip.earliest + trip.duration for trip in lasts) if self._small else 0

    def _join(self, riders: list[Rider], rides: tuple[Ride, ...]) -> bool:
        last, _ = rides[-1]
        return self.draft.unseat(riders) and all(
            all(trip.lane.admits(rider.load) and trip.takes(rider) for trip, _ in rides)
            and self.draft.seat(rider, rides, last.earliest + last.duration)
            for rider in riders
        )

    def _holds(self, mark: Mark, slack: float) -> bool:
        """Whether the changes since then are no worse on service, and cost at most `slack`."""
        draft = self.draft
        within = (draft.shortfall, draft.cost) <= (mark.shortfall, mark.cost + slack)
        return within and not draft.overwaits(mark)

    def _move(self, seed: Rider, slack: float) -> None:
        draft, rng = self.draft, self.rng
        size, self.guide.favoured = rng.randint(2, MOST_LOADS), ()
        share = rng.random() if rng.random() < HOPEFUL else 1
        if not seed.rides:
            riders = rivals(seed, size, self.guide, rng)
            riders += [part for part in seed.consignment.riders if part is not seed]
        elif rng.random() < DETOURS:
            riders, self.guide.favoured = partners(seed, size, self.guide, rng)
            share = rng.random() / 2
        elif self._small and rng.random() < CHARTERS:
            riders, self.guide.favoured = charter(seed, size, self.guide, rng)
            share = rng.random() / 2
        else:
            riders = rng.choice(self._ruins)(seed, size, self.guide, rng)
        self.guide.work += 4 * len(riders)
        mark = draft.mark()
        if not (self._recreate(riders, mark.cost + slack, share) and self._holds(mark, slack)):
            draft.undo(mark)

    def _recreate(self, riders: list[Rider], limit: float, first_share: float) -> bool:
        draft, rng = self.draft, self.rng
        # Better service is worth any price, so the limit only cuts the search short without it.
        troubled = any(rider.consignment.shortfall for rider in riders)
        if not draft.unseat(riders):
            return False
        rng.shuffle(riders)
        if (order := rng.random()) < 0.4:
            riders.sort(key=lambda rider: -rider.quantity)
        elif order < 0.6:
            riders.sort(key=lambda rider: rider.target - rider.ready)
        to_come = sum(rider.least for rider in riders)
        for seated, rider in enumerate(riders):
            to_come -= rider.least
            bound = inf if troubled else limit - draft.cost - to_come
            share = first_share + (1 - first_share) * seated / len(riders)
            if not self.guide.seat(rider, bound, share, late=troubled):
                return False
        return True
