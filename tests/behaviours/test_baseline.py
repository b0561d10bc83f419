import asyncio

import pytest
from hypothesis import given, settings
from msgspec.structs import astuple

from groupage.market.budget import Budget
from groupage.ontology.plan import Totals
from groupage.ontology.scenario import Location
from groupage.ontology.units import HOUR
from groupage.runtime.local import Options, negotiate
from groupage.runtime.pooling import Pooling
from tests.builders import (
    at,
    both_ways,
    carrier,
    daily,
    leg,
    once,
    order,
    scenario,
    scenarios,
    vehicle,
)
from tests.market.places import DAY_SHIFT


def planned(case, agents=None):
    options = Options("memory", Budget(rounds=0), Pooling(agents, agents))
    return asyncio.run(negotiate(case, options)).plan


def alone(orders, *carriers, locations=()):
    return planned(scenario(orders, carriers, locations)).shipped_alone


def orders(count, **fields):
    return [order(f"O{n}", objective="cost", **fields) for n in range(count)]


def hire(id, legs, **fields):
    return carrier(id, legs, [vehicle("T", movement="hire", **fields)])


def test_each_order_hires_its_own_trucks():
    trucks = hire("c", [leg("A", "B", km=50)], per_trip=100, per_unit=1, co2_g_per_km=800)
    assert alone(orders(3, quantity=11), trucks) == Totals(6 * 100 + 33, 300, 0, 240)


def test_an_own_vehicle_comes_back_empty_for_every_order_after_the_first():
    shuttle = carrier("c", both_ways("A", "B", km=70), [vehicle("V", route="A>B>A", per_km=2)])
    assert alone(orders(3), shuttle) == Totals(5 * 140, 5 * 70, 2 * 70, None)


def test_a_vehicle_that_must_end_elsewhere_drives_there_used_or_not():
    legs = [*both_ways("A", "B", km=70), *both_ways("B", "C", km=5)]
    vans = [vehicle("V", home="A", end="C", per_km=1), vehicle("W", home="C", end="B", per_km=3)]
    assert alone(orders(1), carrier("c", legs, vans)) == Totals(75 + 15, 80, 10, None)


def test_a_single_order_costs_what_its_plan_costs_with_hand_over_and_idle_departures():
    runs = [daily("A", "H", 6), daily("H", "A", 9)]
    train = carrier("rail", both_ways("A", "H", km=10), [vehicle("R", timetable=runs, per_trip=30)])
    truck = hire("road", [leg("H", "B", km=5)], per_trip=20)
    hub = Location("H", transfer_cost=2)
    plan = planned(scenario(orders(1, ready=8, quantity=4), [train, truck], [hub]))
    assert plan.shipped_alone == plan.auction_alone == Totals(3 * 30 + 20 + 8, 35, 20, None)


def test_an_order_that_only_joined_a_dear_trip_takes_its_cheapest_way_in_time():
    express = hire("express", [leg("A", "B", 60)], per_trip=100)
    slow = hire("slow", [leg("A", "B", 600)], per_trip=40)
    both = [order("urgent", due=2, objective="cost"), order("waits", objective="cost")]
    assert alone(both, express, slow).cost == 100 + 40


def test_a_departure_takes_no_more_orders_than_it_has_room_for():
    barge = vehicle("B", timetable=[once("A", "B", 5)], per_unit=1)
    carriers = carrier("water", [leg("A", "B")], [barge]), hire("road", [leg("A", "B")], per_unit=9)
    assert alone(orders(3, quantity=5), *carriers).cost == 10 + 45


def test_a_single_order_pays_its_vehicle_and_its_day_as_the_plan_does():
    van = vehicle("V", home="A", end="A", per_km=1, per_day=200, fixed=1000)
    plan = planned(scenario(orders(1), [carrier("c", both_ways("A", "B", km=70), [van])]))
    assert plan.shipped_alone.cost == plan.auction_alone.cost == 140 + 200 + 1000


@pytest.mark.parametrize(("load_time", "days"), [(0, 1), (HOUR, 2)])
def test_orders_alone_fill_the_fewest_working_days_with_driving_and_handling(load_time, days):
    # Four rounds of two hours fit in a shift of ten, but not with an hour of loading each.
    fields = {"home": "A", "end": "A", "shift": DAY_SHIFT, "per_day": 200}
    vans = carrier("c", both_ways("A", "B"), [vehicle(id, **fields) for id in "VW"])
    assert alone(orders(4, ready=7, load_time=load_time), vans).cost == days * 200


@pytest.mark.parametrize(("limit", "days"), [(400, 1), (399, 2)])
def test_orders_alone_pay_for_the_days_that_their_km_need(limit, days):
    van = vehicle("V", home="A", end="A", per_day=200, max_km_per_day=limit)
    assert alone(orders(4), carrier("c", both_ways("A", "B", km=50), [van])).cost == days * 200


def test_an_order_alone_keeps_its_hard_limit_and_its_vehicle():
    express = hire("express", [leg("A", "B", 60)], per_trip=100)
    slow = hire("slow", [leg("A", "B", 600)], per_trip=40)
    assert alone(orders(1, deliver_by=at(5)), express, slow).cost == 100
    assert alone(orders(1, vehicle=("express", "T")), express, slow).cost == 100


def test_unserved_orders_are_left_out():
    trucks = hire("c", [leg("A", "B")], per_trip=100)
    assert alone([order("O1"), order("back", "B", "A")], trucks).cost == 100


@settings(max_examples=8)
@given(scenarios())
def test_the_figures_are_sound_and_do_not_depend_on_pooling(case):
    totals = planned(case, 1).shipped_alone
    assert totals == planned(case, 9).shipped_alone
    assert all(0 <= figure < 1e9 for figure in astuple(totals) if figure is not None)
    assert totals.empty_km <= totals.km or totals.empty_km == pytest.approx(totals.km)
