"""`max_km_per_day` holds in the auction, in renegotiation, with `keep` and in a simulation."""

from random import Random

import pytest
from msgspec.structs import replace

import groupage
from groupage.ontology.scenario import Location
from groupage.ontology.units import HOUR, Span
from tests.builders import START, at, both_ways, carrier, order, scenario, vehicle
from tests.working_days import hours, working_day

ROAD = both_ways("A", "B", 120, 150)
DAYTIME = {"shift": hours((6, 22)), "overnight": "home"}
ROUNDS = pytest.mark.parametrize("rounds", [0, 1])


def haulage(orders, *vehicles, legs=ROAD, **settings):
    return scenario(orders, [carrier("c", legs, vehicles)], **settings)


def truck(id="V", **fields):
    return vehicle(id, **{"home": "A", "per_km": 1} | fields)


def full_loads(count, **fields):
    return [order(f"O{n}", quantity=10, **{"due": 99} | fields) for n in range(count)]


def planned(stated, **options):
    result = groupage.plan(stated, **options)
    assert groupage.check(stated, result.plan) == []
    return result.plan


def days(plan):
    """On which each trip leaves, counted from 0."""
    return [(trip.depart - START) // (24 * HOUR) for trip in plan.trips]


@ROUNDS
@pytest.mark.parametrize("movement", [{}, {"route": "A>B>A"}])
@pytest.mark.parametrize(("limit", "leaving"), [(600, [0, 0, 0, 0]), (599, [0, 0, 1, 1])])
def test_empty_runs_count_and_the_limit_itself_is_allowed(rounds, movement, limit, leaving):
    stated = haulage(full_loads(2), truck(max_km_per_day=limit, **DAYTIME, **movement))
    assert days(planned(stated, rounds=rounds)) == leaving


@ROUNDS
def test_a_long_leg_pauses_until_the_local_midnight(rounds):
    stated = haulage(full_loads(1, ready=6), truck(max_km_per_day=75), timezone="Europe/Paris")
    [trip] = planned(stated, rounds=rounds).trips
    # Paris is an hour ahead, so its midnight is at 23.
    assert (trip.depart, trip.pauses, trip.arrive) == (at(6), (Span(at(7), at(23)),), at(24))


@pytest.mark.parametrize(
    ("fields", "limits"), [(DAYTIME, {}), ({}, {"deliver_by": at(20)})], ids=["home", "deadline"]
)
def test_an_order_beyond_the_limit_is_told_so(fields, limits):
    stated = haulage(full_loads(1, **limits), truck(max_km_per_day=100, **fields))
    assert "within its max_km_per_day" in planned(stated).orders[0].reason.message


def test_another_limit_is_named_if_more_km_would_not_help():
    stated = haulage(full_loads(1, deliver_by=at(1)), truck(max_km_per_day=100))
    assert "deliver_by is missed by 1 h" in planned(stated).orders[0].reason.message


@pytest.mark.parametrize(("limit", "km"), [(300, {"V": 300, "W": 0}), (299, {"V": 0, "W": 350})])
def test_a_dearer_truck_drives_the_tour_that_is_too_long_for_the_cheap_one(limit, km):
    # From A, the tour is 100 + 50 + 50 + 100 km. From D it is 50 km more.
    legs = [*both_ways("A", "B", 60, 100), *both_ways("B", "C", 180, 50)]
    legs += both_ways("A", "D", 30, 25)
    orders = [order("far", "A", "C", objective="cost"), order("near", "B", "A", objective="cost")]
    near, dear = truck(max_km_per_day=limit, **DAYTIME), truck("W", home="D", per_km=3, **DAYTIME)
    plan = planned(haulage(orders, near, dear, legs=legs), rounds=1)
    driven = {id: sum(t.km for t in plan.trips if t.vehicle == id) for id in "VW"}
    assert driven == km


def test_a_slower_path_to_the_load_is_taken_if_the_fastest_is_too_long():
    legs = [*both_ways("A", "B", 60, 200), *both_ways("A", "C", 60, 40)]
    legs += [*both_ways("C", "B", 60, 40), *both_ways("B", "D", 30, 10)]
    stated = haulage([order("O", "B", "D")], truck(max_km_per_day=180, **DAYTIME), legs=legs)
    assert sum(trip.km for trip in planned(stated, rounds=0).trips) == 180


def test_renegotiation_improves_on_the_auction_within_the_limit():
    rng = Random(1)
    places = [Location(f"P{n}", x=rng.uniform(0, 80), y=rng.uniform(0, 80)) for n in range(8)]
    ends = (rng.sample([place.id for place in places], 2) for _ in range(10))
    orders = [order(f"O{n}", *pair, due=72, objective="cost") for n, pair in enumerate(ends)]
    trucks = [truck(id, home="P0", max_km_per_day=260, **DAYTIME) for id in "VW"]
    stated = scenario(orders, [carrier("c", [], trucks)], places)
    first, final = (planned(stated, rounds=rounds).trips for rounds in (0, 1))
    assert 260 < sum(trip.km for trip in final) < sum(trip.km for trip in first)


def test_a_kept_plan_gives_way_to_a_new_limit():
    before = groupage.plan(haulage(full_loads(2), truck(**DAYTIME)), rounds=1)
    assert days(before.plan) == [0, 0, 0, 0]
    stated = haulage(full_loads(2), truck(max_km_per_day=300, **DAYTIME))
    assert days(planned(stated, rounds=1, keep=before)) == [0, 0, 1, 1]


def test_a_simulation_counts_what_was_driven_before_an_order_came():
    orders = [order("early", ready=6), order("late", ready=14, announced=at(13))]
    result = groupage.simulate(haulage(orders, truck(max_km_per_day=400, **DAYTIME)), rounds=1)
    assert days(result.plan) == [0, 0, 1, 1]


def with_limits(stated, rng):
    def limited(one):
        # A limit might leave a vehicle no way to get to an end that is not its home.
        if not one.crewed or one.end not in (None, one.home):
            return one
        return replace(one, max_km_per_day=rng.choice([90, 200, 350, 600]))

    carriers = [replace(c, vehicles=tuple(map(limited, c.vehicles))) for c in stated.carriers]
    return replace(stated, carriers=tuple(carriers))


def test_random_plans_keep_a_limit_that_they_would_otherwise_break():
    binding = 0
    for seed in range(8):
        free = working_day(seed, 6)
        stated = with_limits(free, Random(seed))
        planned(stated, rounds=1)
        broken = groupage.check(stated, groupage.plan(free, rounds=0).plan)
        binding += any(violation.code == "daily-km" for violation in broken)
    assert binding >= 2


def test_a_bid_that_saves_a_paid_day_does_not_get_its_carrier_left_out():
    # In this scenario, a load changes an empty run so that the truck drives on fewer days.
    stated = with_limits(working_day(139, 6), Random(139))
    result = groupage.simulate(stated, rounds=0, notice_min=120, delays=0.3, breakdowns=0.05)
    assert any(outcome.parts for outcome in result.plan.orders)
