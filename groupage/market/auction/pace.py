"""When an auction under a time limit stops waiting for better positions."""

from typing import Final

from groupage.market.budget import Budget

CYCLES_IN_HAND: Final = 6
"""With time for fewer cycles than this, the auction hurries."""
SHARE_BEFORE_ROUTING: Final = 1 / 8
"""Carriers' routers make better use of the time, so the auction hurries after this much of it."""


class Pace:
    """In a `hurry`, every task takes its effective position. Without a deadline there is none."""

    def __init__(self, budget: Budget, crewed: bool) -> None:
        """`crewed` says that there are circuit or free vehicles."""
        self._budget = budget
        self._left = self._in_all = budget.seconds_left()
        self._share = SHARE_BEFORE_ROUTING if crewed and budget.rounds != 0 else 1
        self._allowed, self.hurry = 1.0, False

    def allow(self, share: float) -> None:
        """A batch begins, which should be over when that share of the time has gone."""
        self._allowed, self.hurry = share, False

    def begin(self) -> None:
        """The first cycle begins. The search for routes does not count as one."""
        self._left = self._budget.seconds_left()
        self.note_cycle()

    def note_cycle(self) -> None:
        before, left = self._left, self._budget.seconds_left()
        self._left = left
        if before is not None and left is not None and self._in_all is not None:
            share_used = left <= (1 - self._share * self._allowed) * self._in_all
            for_this_batch = left - (1 - self._allowed) * self._in_all
            self.hurry |= share_used or for_this_batch < CYCLES_IN_HAND * (before - left)

    def allows_a_repeat(self) -> bool:
        """Whether there is ample time to do again all that has been done."""
        left = self._budget.seconds_left()
        if left is None or self._in_all is None:
            return not self._budget.spent()
        return not self._budget.spent() and left > 2 * (self._in_all - left)
