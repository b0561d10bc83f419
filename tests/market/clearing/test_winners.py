from itertools import product
from random import Random

import numpy as np
import pytest

from groupage.carrier.adverts import lines
from groupage.carrier.fleet import Fleet
from groupage.carrier.quoting import Enquiry, make_offers
from groupage.market.clearing.itineraries import rebook
from groupage.market.clearing.offer_book import OfferBook
from groupage.market.clearing.orders import opened
from groupage.market.clearing.relaxation import lower_bound, relax
from groupage.market.clearing.winners import RoomAuction
from groupage.market.directory import Market
from groupage.market.stopwatch import Stopwatch
from groupage.ontology.units import NEVER
from tests.builders import START, at, carrier, leg, once, order, scenario, vehicle

BY_TRUCK = {"B": 12, "C": 20, "D": 35}
"""For a unit from A. The barge to H costs 1, and the truck on from there 9."""

UNHURRIED = Stopwatch(None, lambda: False)


def first_come_first_served(orders, in_turn=None, **limits):
    barge = vehicle("barge", 20, timetable=[once("A", "H", 5)], per_unit=1, **limits)
    trucks = [
        vehicle(f"{origin}{to}", 2, movement="hire", route=f"{origin}>{to}", per_unit=rate)
        for to, direct in BY_TRUCK.items()
        for origin, rate in (("A", direct), ("H", 9))
    ]
    legs = [leg("A", "H"), *(leg(origin, to) for origin in "AH" for to in BY_TRUCK)]
    stated = scenario(orders, [carrier("c", legs, [barge, *trucks])])
    fleet = Fleet(stated.settings, stated.locations, stated.carriers[0])
    offers = make_offers(fleet, Enquiry(START, at(48), (), None))
    market = Market(stated.settings, stated.locations, {"c": lines(fleet)})
    book = OfferBook([opened(one, {}, ()) for one in orders], [offers], market, (START, at(48)))
    in_turn = np.arange(len(orders)) if in_turn is None else in_turn
    assert rebook(book.solution, book.search, in_turn, book.legs([]))
    return book


def least_cost(orders, max_weight_kg):
    def cost(afloat):
        aboard = [one for one, chosen in zip(orders, afloat, strict=True) if chosen]
        if sum(o.quantity for o in aboard) > 20 or sum(o.weight_kg for o in aboard) > max_weight_kg:
            return NEVER
        return sum(o.quantity * (10 if o in aboard else BY_TRUCK[o.destination]) for o in orders)

    return min(map(cost, product([False, True], repeat=len(orders))))


def some_orders(seed):
    rng = Random(seed)
    return [
        order(f"O{n}", "A", to, quantity=rng.randint(2, 9), weight_kg=rng.randint(1, 9) * 100)
        for n, to in enumerate("BBBCCCDDD")
    ]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("max_weight_kg", [99_000, 1500])
def test_scarce_room_goes_to_the_loads_that_save_most_by_it(seed, max_weight_kg):
    orders = some_orders(seed)
    book = first_come_first_served(orders, max_weight_kg=max_weight_kg)
    relaxed, least = relax(book, UNHURRIED), least_cost(orders, max_weight_kg)
    assert RoomAuction(book, relaxed, Random(0)).determine((n / 30, 20_000) for n in range(30))
    assert book.cost == pytest.approx(least, rel=1e-6)
    assert 0.9 * least < lower_bound(book, relaxed.rents) <= book.cost


def test_the_bound_is_exact_where_the_loads_fit_the_room():
    orders = [order(f"O{n}", "A", to, quantity=5) for n, to in enumerate("BBBCCCDDD")]
    book = first_come_first_served(orders)
    bound = lower_bound(book, relax(book, UNHURRIED).rents)
    assert book.cost > bound == pytest.approx(least_cost(orders, 0), rel=1e-6)


def test_any_rents_give_a_bound():
    orders = some_orders(1)
    book = first_come_first_served(orders, max_weight_kg=1500)
    for rents in np.random.default_rng(0).random((20, 3)) * [30, 0.2, 0]:
        assert lower_bound(book, rents) <= least_cost(orders, 1500) + 1e-4


def test_there_are_no_rents_when_time_is_up():
    assert relax(first_come_first_served(some_orders(0)), Stopwatch(None, lambda: True)) is None


def test_winners_hire_new_trucks_since_those_of_an_old_bid_may_be_gone():
    orders = [order(f"O{n}", "A", to, quantity=5) for n, to in enumerate("DDDCBBB")]
    good = first_come_first_served(orders)
    relaxed = relax(good, UNHURRIED)
    assert (relaxed.favourites["trip"] >= len(good.offered)).any()
    # The same shipments again, but those for B have the barge, and the hired trips are others.
    bad = first_come_first_served(orders, in_turn=np.arange(len(orders))[::-1].copy())
    assert RoomAuction(bad, relaxed, Random(0)).determine([(0, 1000)])
    assert bad.cost == pytest.approx(good.cost)
    lanes, trips = bad.lanes.all, bad.solution.trips
    ends = [lanes[trips["lane"][way[-1]]].destination for way in bad.itineraries()]
    assert ends == [one.destination for one in orders]
