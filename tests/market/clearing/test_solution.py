"""After many moves, what the compiled code has kept up to date is what a fresh count gives."""

from collections import Counter
from functools import cache
from itertools import pairwise
from random import Random
from unittest.mock import patch

import pytest

from groupage.behaviours.renegotiation.offers import OfferRounds
from groupage.market.budget import Budget
from groupage.market.clearing.clearing import Clearing
from groupage.market.clearing.pacing import RoundEffort
from groupage.market.clearing.shipments import Products
from tests.behaviours.renegotiation.table import unplanned
from tests.behaviours.renegotiation.test_working_day import working_week

SEEDS = range(8)


@cache
def cleared(seed):
    with patch("groupage.market.clearing.clearing.Clearing", wraps=Clearing) as spy:
        unplanned(working_week(seed)).renegotiate(Budget(rounds=1), [OfferRounds])
    book = spy.call_args.args[0]
    clearing = Clearing(book, Random(seed), lambda: False)
    clearing.run(RoundEffort(500_000, 10, threads=1 + seed % 2))
    return book, clearing


def windows_by_the_sites(book):
    """Each trip's earliest and latest departure, by passing on every tie until nothing changes."""
    trips, shipments = book.solution.trips, book.solution.shipments
    ridden = [(n, way) for n, way in enumerate(book.itineraries()) if way]
    first = {trip: int(trips["floor"][trip]) for _, way in ridden for trip in way}
    last = {trip: int(trips["ceiling"][trip]) for trip in first}
    takes = {trip: int(trips["duration"][trip]) for trip in first}
    for _ in first:
        for n, way in ridden:
            quantity = float(shipments["quantity"][n])
            first[way[0]] = max(first[way[0]], int(shipments["ready"][n]))
            last[way[-1]] = min(last[way[-1]], int(shipments["arrive_by"][n]) - takes[way[-1]])
            for one, other in pairwise(way):
                if trips["onward"][one] != other:
                    hub = book.market.sites[book.lanes.all[trips["lane"][other]].origin]
                    pause = hub.location.transfer_time
                    free = hub.unloading(quantity, first[one] + takes[one]).end + pause
                    first[other] = max(first[other], hub.loading(quantity, free).end)
                    arrival = hub.arrive_by(quantity, hub.ready_by(quantity, last[other]) - pause)
                    last[one] = min(last[one], arrival - takes[one])
    return {trip: (first[trip], last[trip]) for trip in first}


def test_the_trips_have_the_times_that_the_terminals_allow():
    connections = 0
    for book, _ in map(cleared, SEEDS):
        expected, trips = windows_by_the_sites(book), book.solution.trips
        assert {n: (trips["earliest"][n], trips["latest"][n]) for n in expected} == expected
        connections += sum(len(way) > 1 for way in book.itineraries())
    assert connections > len(SEEDS)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_ride_or_trip_is_lost_from_the_stock(seed):
    book, _ = cleared(seed)
    riders, solution = Counter(trip for way in book.itineraries() for trip in way), book.solution
    assert solution.state["spare_rides"][0] == len(solution.rides) - riders.total()
    holders = [riders[trip] + (trip < len(book.offered)) for trip in range(len(solution.trips))]
    assert solution.trips["holders"].tolist() == holders


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bound_is_not_above_the_best_solution_found(seed):
    book, clearing = cleared(seed)
    assert 0 < clearing.bound() <= book.cost + 1e-6


def test_products_are_kept_apart_however_many_there_are():
    pairs = [(f"a{n:03}", f"b{n:03}") for n in range(63)]
    products = Products(pairs)
    assert all(0 < products.clashes(a) & products.mask([b]) < 2**63 for a, b in pairs)
