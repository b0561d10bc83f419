"""Itineraries as bids for the room on timetabled trips: what each costs, and what it claims.

The prices are relaxed: a load pays for a truck or a timetable only its share of a full one. A limit
is a trip's room for quantity, weight or volume, and has the number 3 x trip + 0, 1 or 2.
"""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from groupage.market.clearing.arrays import LEG
from groupage.market.clearing.itineraries import bid
from groupage.market.clearing.offer_book import OfferBook
from groupage.schedule.forward_pass import Rows
from groupage.schedule.temporal_network import NONE

AMOUNTS: Final = {"quantity": "room", "weight": "max_weight", "volume": "max_volume"}
"""What a trip has room for, with the lane's limit on each."""


class Bids(NamedTuple):
    legs: Rows
    bid_of_leg: NDArray[np.int64]
    shipments: NDArray[np.int64]
    prices: NDArray[np.float64]
    cuts: NDArray[np.int64]
    """Where each bid's claims begin, and where the last end."""
    limits: NDArray[np.int64]
    amounts: NDArray[np.float64]
    """Both are by claim."""


def bids_of(book: OfferBook, legs: Rows, starts: NDArray[np.bool_] | None = None) -> Bids:
    """`starts` marks the legs that begin an itinerary. Without it, a shipment has only one."""
    solution = book.solution
    starts = first_legs(legs) if starts is None else starts
    bid_of_leg, on, ridden = starts.cumsum() - 1, legs["lane"], legs["trip"]
    lanes, hired = solution.lanes, solution.lanes["hired"][on] == 1
    by_truck = (lanes["price"] / lanes["capacity"])[on]
    fixed = np.where(hired, by_truck, solution.trips["fixed_share"][ridden])
    changes = ~starts & (legs["aboard"] == 0)
    transfer = changes * solution.places["transfer_cost"][lanes["origin"][on]]
    by_the_unit = lanes["unit_price"][on] + fixed + transfer
    amounts = np.stack([solution.shipments[name][legs["shipment"]] for name in AMOUNTS], axis=1)
    limited = np.stack([lanes[limit][on] < np.inf for limit in AMOUNTS.values()], axis=1)
    leg, amount = np.nonzero((amounts > 0) & limited & ~hired[:, None])
    return Bids(
        legs,
        bid_of_leg,
        legs["shipment"][starts],
        np.bincount(bid_of_leg, by_the_unit * amounts[:, 0]).astype(float),
        np.searchsorted(bid_of_leg[leg], np.arange(starts.sum() + 1)),
        len(AMOUNTS) * ridden[leg] + amount,
        amounts[leg, amount],
    )


def first_legs(legs: Rows) -> NDArray[np.bool_]:
    return np.asarray(np.diff(legs["shipment"], prepend=NONE) != 0)


def present_legs(book: OfferBook) -> Rows:
    return book.legs(enumerate(book.itineraries()))


def best_bids(
    book: OfferBook, rents: NDArray[np.float64], worth: NDArray[np.float64]
) -> tuple[Rows, NDArray[np.float64]]:
    """The legs of each served shipment's best itinerary, if it costs less than its `worth`.

    With them come their prices, rents included. The other shipments keep their worth as a price.
    """
    for name, column in zip(AMOUNTS, rents.reshape(-1, len(AMOUNTS)).T, strict=True):
        book.solution.trips[f"{name}_rent"][: len(column)] = column
    legs, prices = np.empty(len(book.solution.rides), LEG), worth.copy()
    return legs[: bid(book.solution, book.search, prices, legs)].copy(), prices


def spare_room(book: OfferBook) -> NDArray[np.float64]:
    """By limit: what the loads that are not in play leave."""
    lanes, offered = book.solution.lanes, book.offered
    spare = [lanes[limit][offered["lane"]] - offered[name] for name, limit in AMOUNTS.items()]
    return np.stack(spare, axis=1).ravel()
