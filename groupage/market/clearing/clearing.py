"""Clearing one round's offers, in passes that each have as much effort as they are allowed."""

from collections.abc import Callable, Iterator
from itertools import permutations
from random import Random
from typing import Final

import numpy as np

from groupage.market.clearing.annealing import MANNER, anneal
from groupage.market.clearing.bids import spare_room
from groupage.market.clearing.itineraries import rebook
from groupage.market.clearing.offer_book import OfferBook
from groupage.market.clearing.pacing import Effort, Result
from groupage.market.clearing.relaxation import lower_bound, relax
from groupage.market.clearing.solution import return_to_best
from groupage.market.clearing.tables import table
from groupage.market.clearing.winners import Winners
from groupage.market.stopwatch import Stopwatch
from groupage.schedule.temporal_network import NONE

HOT: Final = 0.1
COLD: Final = 0.005
"""Temperatures, as shares of what the average shipment costs above its lower bound."""

MOVES: Final = {
    "most_removed": 8,
    "hopeful": 0.4,
    "for_a_lane": 0.08,
    "blinking": 0.2,
    "companions": 0.3,
    "neighbours": 0.2,
}
SMALL_MOVES: Final = MOVES | {"for_a_vehicle": 0.12, "blinking": 0.5}
SERVING_MOVES: Final = {"temperature": 1e30, "troubled": 0.5, "hopeful": 0, "blinking": 0.5}
"""See `annealing.MANNER`."""

FEW_LOADS: Final = 12
"""Annealing alone finds the best trips for this many, sooner than HiGHS is loaded."""

FOR_SERVICE: Final = 5
MOST_FOR_SERVICE: Final = 0.5
"""Serving more orders gets this many times their share of the effort, up to that share of it."""

FOR_WINNERS: Final = 0.8
FOR_WINNERS_IN_VAIN: Final = 0.3
FOR_TIDYING: Final = 0.03
"""Shares of a pass. Winner determination gets the second after it has gained nothing."""

STEPS: Final = 30
LONGEST_STEP: Final = 200_000
"""The temperature and the clock are looked at after at most this much work."""

CLOSE_ENOUGH: Final = 1e-4
"""Within this share of its bound, a solution counts as the best."""


class Clearing:
    def __init__(self, book: OfferBook, rng: Random, over: Callable[[], bool]) -> None:
        self._book, self._rng, self._over = book, rng, over
        self._query = book.search.query[0]
        self._query["random"] = rng.getrandbits(62)
        self._rents = np.zeros(len(spare_room(book)))
        self._winners: Winners | None = None
        self._rents_are_for: list[int] | None = None
        """The service at the time. Other orders or other deliveries have other rents."""
        self._for_winners = FOR_WINNERS

    def run(self, effort: Effort) -> Result:
        """Leave the solution in the best state found."""
        book, cost, service = self._book, self._book.cost, self._book.service
        allowance = _Allowance(effort, self._over)
        temperature = effort.temperature
        if self._query["timetables"]:
            self._serve_more(allowance)
            if self._determine_winners(allowance):
                temperature = 0
        self._anneal(allowance.steps(1 - FOR_TIDYING), max(HOT * temperature, COLD))
        self._anneal(allowance.steps(1), 0)
        bound = None if any(book.service) or self._query["small"] else self.bound()
        return Result(
            allowance.done,
            cost,
            saving=cost - book.cost,
            served_better=book.service < service,
            room_is_short=bool(self._query["displaced"]) and not book.served().all(),
            is_best=bound is not None and book.cost <= bound * (1 + CLOSE_ENOUGH),
        )

    def bound(self) -> float | None:
        """On the cost of serving the solution's orders as well as it does, if one can be proved."""
        return lower_bound(self._book, self._rents)

    def gather_parts(self) -> None:
        """Rejoin the parts of an order wherever their going apart gains nothing."""
        book, itineraries = self._book, self._book.itineraries()
        ranges = book.solution.orders[["first_part", "end_part"]].tolist()
        for opened, (first, end) in zip(book.orders, ranges, strict=True):
            ways = dict.fromkeys(() if opened.mixed else itineraries[first:end])
            for guest, host in permutations(ways, 2):
                guests = [part for part in range(first, end) if itineraries[part] == guest]
                if guests and host in itineraries[first:end]:
                    legs = book.legs((part, host) for part in guests)
                    if rebook(book.solution, book.search, np.array(guests), legs):
                        itineraries[first:end] = book.itineraries(first, end)

    def _serve_more(self, allowance: "_Allowance") -> None:
        """Look for room for the unserved orders, one priority after another from the highest.

        Room for one more may take several moves that each only make others worse off. So these
        moves have no regard for times, costs or lower priorities, and what ranks best is kept.
        """
        book, shipments = self._book, self._book.solution.shipments
        waiting = shipments["order"][~book.served() & (shipments["least"] < np.inf)]
        share = min(MOST_FOR_SERVICE, FOR_SERVICE * len(waiting) / len(shipments))
        levels = np.unique(book.solution.orders["level"][waiting]).tolist()
        for number, level in enumerate(levels, 1):
            for _, work in allowance.steps(share * number / len(levels)):
                if not book.service[level]:
                    break
                self._move(work, level=level, **SERVING_MOVES)
            return_to_best(book.solution)

    def _determine_winners(self, allowance: "_Allowance") -> bool:
        book = self._book
        if book.served().sum() <= FEW_LOADS:
            return False
        if self._rents_are_for != book.service:
            self._rents_are_for, self._winners = book.service, None
            if relaxed := relax(book, allowance.most_of_the_time()):
                self._rents = relaxed.rents
                self._winners = Winners(book, relaxed, self._rng) if self._rents.any() else None
        if not self._winners:
            return False
        used = allowance.used()
        gained = self._winners.determine(allowance.steps(used + (1 - used) * self._for_winners))
        self._for_winners = FOR_WINNERS if gained else FOR_WINNERS_IN_VAIN
        return gained

    def _anneal(self, steps: Iterator[tuple[float, int]], hot: float) -> None:
        book, shipments = self._book, self._book.solution.shipments
        scale = max(book.cost - shipments["least"][book.served()].sum(), 0) / len(shipments)
        for done, work in steps:
            temperature = hot and scale * hot * (COLD / hot) ** done
            troubled = any(book.service) * (1 - done) / 3
            self._move(work, level=NONE, temperature=temperature, troubled=troubled)
        return_to_best(book.solution)

    def _move(self, work: int, **manner: float) -> None:
        usual = SMALL_MOVES if self._query["small"] else MOVES
        until = int(self._query["work"]) + work
        anneal(self._book.solution, self._book.search, table(MANNER, [usual | manner]), until)


class _Allowance:
    """A pass's work and time, handed out in steps."""

    def __init__(self, effort: Effort, over: Callable[[], bool]) -> None:
        self._work, self._over = effort.work, over
        self._stopwatch = Stopwatch(effort.seconds, over)
        self.done = 0

    def used(self) -> float:
        return max(self.done / self._work, self._stopwatch.used())

    def most_of_the_time(self) -> Stopwatch:
        left = self._stopwatch.seconds_until(1)
        return Stopwatch(left and left * FOR_WINNERS, self._over)

    def steps(self, until: float) -> Iterator[tuple[float, int]]:
        """Until that share is used. Each is how far these steps have come, and the work to do."""
        since, until = self.used(), min(until, 1)
        work = 1 + int(min(self._work * max(until - since, 1e-9) / STEPS, LONGEST_STEP))
        while (used := self.used()) < until:
            self.done += work
            yield (used - since) / (until - since), work
