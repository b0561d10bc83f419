"""Winner determination: who gets the scarce room on timetabled departures.

Each shipment bids for the itineraries that are nearly its best at the rents of the relaxation.
A compiled search then picks one bid for each, and moves the shipments if the solution gains by it.
"""

from collections.abc import Iterable
from random import Random
from typing import Final

import numpy as np
from numpy.typing import NDArray

from groupage.market.clearing import ejection
from groupage.market.clearing.bids import (
    AMOUNTS,
    Bids,
    best_bids,
    bids_of,
    first_legs,
    present_legs,
    spare_room,
)
from groupage.market.clearing.itineraries import rebook
from groupage.market.clearing.offer_book import OfferBook
from groupage.market.clearing.relaxation import Relaxed
from groupage.market.clearing.tables import columns, table
from groupage.schedule.forward_pass import Rows
from groupage.schedule.temporal_network import NONE

HOT: Final = 0.03
COLD: Final = 0.0075
NEARLY: Final = 0.7
"""Temperatures, and how much dearer than its best a shipment's bids may be. They are shares of the
rent that an average load pays for scarce room.
"""

LEAST_SURCHARGE: Final = 0.3
"""As a share of the average rent."""

IN_EARNEST: Final = 0.6
"""A search that has gained nothing by this share of its work raises its fines faster."""

SOLD_OUT: Final = 1e12
CLOSURES: Final = np.linspace(0, 1, 18) ** 2
"""Shipments bid once for each of these shares of the trips being closed to them. The others
then get a discount at random, so that dearer room is bid for too.
"""


class RoomAuction:
    """The bids for one set of rents, of which some must be above 0."""

    def __init__(self, book: OfferBook, relaxed: Relaxed, rng: Random) -> None:
        rents = relaxed.rents
        self._book, self._rents, self._rng = book, rents, rng
        legs, least = best_bids(book, rents, np.full(len(book.shipments), np.inf))
        shipments = book.solution.shipments[book.served()]
        self._amounts = np.resize([shipments[name].mean() for name in AMOUNTS], len(rents))
        """By limit: what an average load claims."""
        self._rent = float((rents * self._amounts)[rents > 0].mean())
        self._gathered = [relaxed.favourites, legs]
        chance = np.random.default_rng(rng.getrandbits(32))
        for share in CLOSURES:
            closed = np.repeat(chance.random(len(book.offered)) < share, len(AMOUNTS))
            discounts = NEARLY * self._rent * chance.random(len(rents)) / self._amounts.clip(1e-9)
            varied = np.where(closed, SOLD_OUT, (rents - discounts).clip(0))
            self._gathered.append(best_bids(book, varied, least + NEARLY * self._rent)[0])

    def determine(self, steps: Iterable[tuple[float, int]]) -> bool:
        """Search, in steps of how far it has cooled and the work to do. True if that gained."""
        book, present = self._book, present_legs(self._book)
        bids, (held, favourites, *_) = _distinct(book, [present, *self._gathered])
        contest = self._contest(bids, favourites, held)
        to_beat = contest.tally["best_price"][0]
        for done, work in steps:
            if done > IN_EARNEST and contest.tally["best_price"][0] == to_beat:
                contest.limits["surcharge"][contest.limits["excess"] > 0] *= 2
            until = int(contest.tally["work"][0]) + work
            ejection.contend(contest, until, self._rent * HOT * (COLD / HOT) ** done)
        won = contest.bidders["best"]
        won = won[won != held]
        # A load that only hires trucks is inserted last, where it can share them.
        timetabled = won[np.diff(bids.cuts)[won] > 0]
        legs, cost = bids.legs[np.isin(bids.bid_of_leg, timetabled)], book.cost
        # A bid may be older than this solution, and a hired trip that it had may be gone.
        legs["trip"][book.solution.lanes["hired"][legs["lane"]] == 1] = NONE
        return rebook(book.solution, book.search, bids.shipments[won], legs) and book.cost < cost

    def _contest(
        self, bids: Bids, chosen: NDArray[np.int64], held: NDArray[np.int64]
    ) -> ejection.Contest:
        """It starts from the bids `chosen`, which may exceed limits, and has to beat `held`."""
        claimed, limit_of_claim = np.unique(bids.limits, return_inverse=True)
        bid_of_claim = np.repeat(np.arange(len(bids.prices)), np.diff(bids.cuts))
        _, first, bidder_of_bid = np.unique(bids.shipments, return_index=True, return_inverse=True)
        end, by_limit = [*first[1:], len(bids.prices)], limit_of_claim.argsort(kind="stable")
        cuts = np.searchsorted(limit_of_claim[by_limit], np.arange(len(claimed) + 1))
        used = np.bincount(limit_of_claim, bids.amounts * np.isin(bid_of_claim, chosen))
        excess = used - spare_room(self._book)[claimed]
        surcharge = LEAST_SURCHARGE * self._rent / self._amounts[claimed]
        tally = {
            "random": self._rng.getrandbits(62),
            "exceeded": (excess > 0).sum(),
            "price": bids.prices[chosen].sum(),
            "best_price": bids.prices[held].sum(),
        }
        return ejection.Contest(
            columns(ejection.BIDDER, first_bid=first, end_bid=end, chosen=chosen, best=held),
            columns(
                ejection.BID,
                bidder=bidder_of_bid,
                first_claim=bids.cuts[:-1],
                end_claim=bids.cuts[1:],
                price=bids.prices,
            ),
            columns(ejection.CLAIM, limit=limit_of_claim, amount=bids.amounts),
            columns(
                ejection.LIMIT,
                first_claimant=cuts[:-1],
                end_claimant=cuts[1:],
                excess=excess,
                rent=self._rents[claimed],
                surcharge=surcharge,
                least_surcharge=surcharge,
            ),
            claimants=bid_of_claim[by_limit],
            chain=np.zeros(ejection.LONGEST_CHAIN, np.int64),
            tally=table(ejection.TALLY, [tally]),
        )


def _distinct(book: OfferBook, batches: list[Rows]) -> tuple[Bids, list[NDArray[np.int64]]]:
    """Each itinerary once, in order of shipment, and the numbers of those in each batch."""
    legs, starts = np.concatenate(batches), np.concatenate([first_legs(one) for one in batches])
    hired = book.solution.lanes["hired"][legs["lane"]] == 1
    bid_of_leg, first = starts.cumsum() - 1, np.flatnonzero(starts)
    # An itinerary goes by the sum of random numbers, one for each of its trips or hired lanes.
    ways = np.where(hired, len(book.offered) + legs["lane"], legs["trip"])
    names = np.random.default_rng(0).integers(2**32, size=ways.max() + 1)
    keys = (legs["shipment"][first] << 40) + np.add.reduceat(names[ways], first) % 2**40
    _, kept, number_of = np.unique(keys, return_index=True, return_inverse=True)
    chosen = np.flatnonzero(np.isin(bid_of_leg, kept))
    chosen = chosen[number_of[bid_of_leg[chosen]].argsort(kind="stable")]
    cuts = np.searchsorted(first, np.cumsum([len(one) for one in batches])[:-1])
    numbers = [np.sort(one) for one in np.split(number_of, cuts)]
    return bids_of(book, legs[chosen], starts[chosen]), numbers
