"""Which one of the depot-based teams is asked first for a task, when an auction is large.

To place a task within shifts is dear, and every team that hears of one drafts it in every cycle.
But where a line's depot is known, its list price with the empty runs says well who is near.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import takewhile
from typing import Final

from groupage.market.directory import Market, TeamKey
from groupage.ontology.positions import Bid, Booking, Task
from groupage.schedule.stowage import takes

FEW_ORDERS: Final = 24
"""With no more orders than this in an auction, every team hears of every task that it can do."""
NEAR_ENOUGH: Final = 1.5
"""Lines share the work whose list price is at most this many times the lowest."""


class Shortlist:
    def __init__(self, market: Market) -> None:
        self._market = market
        roaming = (market.lines[number] for number in market.coverage.roaming)
        self._based = {(line.carrier, line.team) for line in roaming if line.range}
        self._shifts: defaultdict[int, float] = defaultdict(float)
        """By line: the shifts' worth of driving that each of its vehicles has been asked for."""
        self._asked: dict[tuple[str, tuple[str, ...]], TeamKey | None] = {}

    def narrow(
        self, task: Task, teams: tuple[TeamKey, ...], before: Booking | None
    ) -> tuple[TeamKey, ...] | None:
        """Those of the teams that hear of the task. None if the list has no bearing on it.

        The team of the booking `before` is asked if it can go on, as the load may stay aboard.
        """
        if self._based.isdisjoint(teams) or len(task.stops) > 2:
            return None
        others = tuple(team for team in teams if team not in self._based)
        if not task.confirmable:
            return others
        if before and (came := self._market.team_of(before)) in self._based.intersection(teams):
            return (*others, came)
        key = task.load.id, task.stops
        if key not in self._asked:
            self._asked[key] = self._least_busy_nearby(task, teams)
        first = self._asked[key]
        return (*others, first) if first else None

    def _least_busy_nearby(self, task: Task, teams: tuple[TeamKey, ...]) -> TeamKey | None:
        lines = self._market.lines
        fares = (
            (fare, line, line.range)
            for fare in self._market.coverage.fares(task.stops[0], task.stops[1])
            if (line := lines[fare.line]).range
            and (line.carrier, line.team) in teams
            and takes(line.hold, task.load)
        )
        if (cheapest := next(fares, None)) is None:
            return None
        most = NEAR_ENOUGH * cheapest[0].price
        near = [cheapest, *takewhile(lambda one: one[0].price <= most, fares)]
        fare, line, reach = min(near, key=lambda one: self._shifts[one[0].line])
        self._shifts[fare.line] += fare.round / (reach.driving * len(line.vehicles))
        return line.carrier, line.team


def is_enough(task: Task, bids: Iterable[Bid], however_late: bool) -> bool:
    """Whether a shortlist's bids carry the task, and without making it late if that counts."""
    positions = (bid.effective or bid.potential for bid in bids)
    return any(one and (however_late or one.end <= task.latest) for one in positions)
