"""The linear relaxation: what room on timetabled trips is worth, and a bound on the price.

In it, a load may be divided among itineraries, and pays for a vehicle only its share of a full
one. Moving a few loads at a time cannot see that cheap room is worth more to one load than to
another a hundred bookings away. Here HiGHS gives that room a rent, and loads bid for their best
itineraries at those rents until none has a better one.

Any rents give a bound. Say that three loads of 5 could each save 20 on a barge that holds 10. At a
rent of 4 a unit none of them saves anything, and the room is worth 40. So no plan saves over 40.
"""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from groupage.market.clearing.bids import Bids, best_bids, bids_of, present_legs, spare_room
from groupage.market.clearing.offer_book import OfferBook
from groupage.market.stopwatch import Stopwatch
from groupage.schedule.forward_pass import Rows
from groupage.schedule.temporal_network import NONE

MOST_BIDDING_ROUNDS: Final = 25
ROUNDING: Final = 1e-6


class Relaxed(NamedTuple):
    rents: NDArray[np.float64]
    """By limit: what a unit of its room is worth."""
    favourites: Rows
    """The legs of the itinerary that has the largest part of each shipment."""


def relax(book: OfferBook, stopwatch: Stopwatch) -> Relaxed | None:
    """For the shipments that are served. None if time ran out."""
    program = _Program(book)
    program.add(bids_of(book, present_legs(book)))
    rents, worth = np.zeros(len(program.room)), np.full(len(book.shipments), np.inf)
    for _ in range(MOST_BIDDING_ROUNDS):
        if not len(legs := best_bids(book, rents, worth)[0]):
            break
        program.add(bids_of(book, legs))
        if stopwatch.used() >= 1 or not (duals := program.solve(stopwatch.seconds_until(1))):
            return None
        worth, rents = duals
    return Relaxed(rents, program.favourites()) if np.isfinite(worth).all() else None


def lower_bound(book: OfferBook, rents: NDArray[np.float64]) -> float | None:
    """No solution that serves the same orders, each no worse, costs less. None if unproven."""
    served, offered = book.served(), book.offered
    _, prices = best_bids(book, rents, np.where(served, np.inf, 0.0))
    if book.search.query["overflowed"][0] or np.isinf(prices).any():
        return None
    let = rents[rents > 0] @ spare_room(book)[rents > 0]
    # Trucks that other loads already pay for may have room to spare.
    lanes = book.solution.lanes[offered["lane"]]
    free = lanes["price"] @ (-offered["quantity"] / lanes["capacity"] % 1)
    return float(max(prices.sum() - let - free, book.solution.shipments["least"][served].sum()))


class _Program:
    """A row for each shipment and for each limit that is claimed, and a column for each bid."""

    def __init__(self, book: OfferBook) -> None:
        # A plan with no timetables never needs it.
        import highspy

        self._highs, self._optimal = highspy.Highs(), highspy.HighsModelStatus.kOptimal
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)
        needed = book.served().astype(float)
        self._highs.addRows(len(needed), needed, needed, 0, [], [], [])
        self._shipments, self.room = len(needed), spare_room(book)
        self._row_of = np.full(len(self.room), NONE)
        self._columns: list[Bids] = []

    def add(self, bids: Bids) -> None:
        highs, count = self._highs, len(bids.prices)
        new = np.unique(bids.limits[self._row_of[bids.limits] == NONE])
        self._row_of[new] = highs.getNumRow() + np.arange(len(new))
        highs.addRows(len(new), np.full(len(new), -np.inf), self.room[new], 0, [], [], [])
        rows = np.insert(self._row_of[bids.limits], bids.cuts[:-1], bids.shipments)
        factors = np.insert(bids.amounts, bids.cuts[:-1], 1)
        entries = len(rows), bids.cuts[:-1] + np.arange(count), rows, factors
        highs.addCols(count, bids.prices, np.zeros(count), np.full(count, np.inf), *entries)
        self._columns.append(bids)

    def favourites(self) -> Rows:
        shipments = np.concatenate([bids.shipments for bids in self._columns])
        largest_first = np.argsort(-np.array(self._highs.getSolution().col_value), kind="stable")
        chosen = np.zeros(len(shipments), np.bool_)
        chosen[largest_first[np.unique(shipments[largest_first], return_index=True)[1]]] = True
        cuts = np.cumsum([len(bids.shipments) for bids in self._columns])[:-1]
        batches = zip(self._columns, np.split(chosen, cuts), strict=True)
        return np.concatenate([bids.legs[marks[bids.bid_of_leg]] for bids, marks in batches])

    def solve(
        self, seconds: float | None
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]] | None:
        """The price below which each shipment's bid would be a gain, and the rents."""
        if seconds is not None:
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + max(seconds, 0.01))
        self._highs.run()
        if self._highs.getModelStatus() != self._optimal:
            return None
        duals = np.array(self._highs.getSolution().row_dual)
        worth, rents = duals[: self._shipments], -duals[self._row_of]
        scarce = (self._row_of != NONE) & (rents > ROUNDING)
        return worth - ROUNDING * (1 + abs(worth)), np.where(scarce, rents, 0)
