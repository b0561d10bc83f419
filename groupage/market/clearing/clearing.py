"""Clearing one round's offers, in passes that each have as much effort as they are allowed."""

from collections.abc import Callable
from dataclasses import replace
from itertools import permutations
from random import Random
from typing import Final

import numpy as np

from groupage.market.clearing.bids import spare_room
from groupage.market.clearing.cooling import Ration, cool, make_room
from groupage.market.clearing.itineraries import rebook
from groupage.market.clearing.offer_book import OfferBook
from groupage.market.clearing.pacing import Result, RoundEffort
from groupage.market.clearing.relaxation import lower_bound, relax
from groupage.market.clearing.winners import RoomAuction

FEW_LOADS: Final = 12
"""Annealing alone finds the best trips for this many, sooner than HiGHS is loaded."""

FOR_SERVICE: Final = 5
MOST_FOR_SERVICE: Final = 0.5
"""Serving more orders gets this many times their share of the effort, up to that share of it."""

FOR_WINNERS: Final = 0.8
FOR_WINNERS_IN_VAIN: Final = 0.3
"""Shares of a pass. Winner determination gets the second after it has gained nothing."""

CLOSE_ENOUGH: Final = 1e-4
"""Within this share of its bound, a solution counts as the best."""


class Clearing:
    def __init__(self, book: OfferBook, rng: Random, over: Callable[[], bool]) -> None:
        self._book, self._rng, self._over = book, rng, over
        self._query = book.search.query[0]
        self._query["random"] = rng.getrandbits(62)
        self._rents = np.zeros(len(spare_room(book)))
        self._winners: RoomAuction | None = None
        self._rents_are_for: tuple[list[int], bytes] | None = None
        """The service and the served shipments at the time. Other orders have other rents."""
        self._for_winners = FOR_WINNERS
        self._filled = False

    def run(self, effort: RoundEffort) -> Result:
        """Leave the solution in the best state found."""
        book, cost, service = self._book, self._book.cost, self._book.service
        allowance = Ration(effort, self._over)
        if not self._filled:
            self._fill()
        if self._query["timetables"]:
            self._serve_more(allowance)
            if self._determine_winners(allowance):
                effort = replace(effort, temperature=0)
        cool(book.solution, book.search, allowance, effort, self._rng)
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

    def _fill(self) -> None:
        """Insert each unserved order that fits as things are, the highest priority first."""
        book, orders, no_legs = self._book, self._book.solution.orders, self._book.legs([])
        waiting = orders[orders["absent"] > 0]
        for order in waiting[waiting["level"].argsort(kind="stable")]:
            if not self._over():
                parts = np.arange(order["first_part"], order["end_part"])
                rebook(book.solution, book.search, parts, no_legs)
        self._filled = True

    def _serve_more(self, allowance: Ration) -> None:
        """Look for room for the unserved orders, one priority after another from the highest."""
        book, shipments = self._book, self._book.solution.shipments
        waiting = shipments["order"][~book.served() & (shipments["least"] < np.inf)]
        share = min(MOST_FOR_SERVICE, FOR_SERVICE * len(waiting) / len(shipments))
        levels = np.unique(book.solution.orders["level"][waiting]).tolist()
        for number, level in enumerate(levels, 1):
            make_room(book.solution, book.search, allowance, level, share * number / len(levels))

    def _determine_winners(self, allowance: Ration) -> bool:
        book = self._book
        if book.served().sum() <= FEW_LOADS:
            return False
        if self._rents_are_for != (now := (book.service, book.served().tobytes())):
            self._rents_are_for, self._winners = now, None
            if relaxed := relax(book, allowance.share_of_the_time(FOR_WINNERS)):
                self._rents = relaxed.rents
                self._winners = RoomAuction(book, relaxed, self._rng) if self._rents.any() else None
        if not self._winners:
            return False
        used = allowance.used()
        gained = self._winners.determine(allowance.steps(used + (1 - used) * self._for_winners))
        self._for_winners = FOR_WINNERS if gained else FOR_WINNERS_IN_VAIN
        return gained
