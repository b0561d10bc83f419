"""Has numba compile, or load from its cache, all that the network clearing needs."""

from random import Random

import numpy as np

from groupage.market.clearing.bids import present_legs
from groupage.market.clearing.clearing import Clearing
from groupage.market.clearing.offer_book import OfferBook
from groupage.market.clearing.orders import opened
from groupage.market.clearing.pacing import RoundEffort
from groupage.market.clearing.relaxation import Relaxed
from groupage.market.clearing.winners import RoomAuction
from groupage.market.directory import Market
from groupage.ontology.adverts import Line
from groupage.ontology.cargo import Hold
from groupage.ontology.offers import Departure, Offers, TimetableOffer
from groupage.ontology.positions import Hop
from groupage.ontology.scenario import Location, Order, Settings
from groupage.ontology.units import DAY


def warm_up() -> None:
    """It clears one order on one departure."""
    start, hold, rng = 365 * DAY, Hold(1), Random(0)
    line = Line("C", "V", ("V",), "timetable", hold, ())
    market = Market(Settings(start), [Location("A"), Location("B")], {"": [line]})
    timetable = TimetableOffer("V", hold, (Departure(Hop("A", "B", start, start + 1)),))
    order = opened(Order("O", "A", "B", start, start + DAY, 1), {}, ())
    book = OfferBook([order], [Offers("C", (), (timetable,))], market, (start, start + DAY))
    Clearing(book, rng, lambda: False).run(RoundEffort(100, 0))
    RoomAuction(book, Relaxed(np.array([1.0, 0, 0]), present_legs(book)), rng).determine([(0, 1)])
