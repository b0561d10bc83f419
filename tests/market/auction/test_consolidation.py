"""The four rules, on one leg of two hours."""

import pytest

from groupage.ontology.units import HOUR
from tests.builders import both_ways, carrier, daily, leg, order, scenario, vehicle
from tests.negotiating import Auctioned

SHUTTLE = [daily("A", "B", 6), daily("B", "A", 9), daily("A", "B", 15), daily("B", "A", 18)]


def on_one_leg(orders, *vehicles, **settings):
    return scenario(orders, [carrier("c", both_ways("A", "B", 120, 100), vehicles)], **settings)


def waiting(hours, capacity=12, **fields):
    return vehicle("V", capacity, route="A>B>A", max_wait=hours * HOUR, **fields)


@pytest.mark.parametrize(
    ("rule", "delivered"),
    [
        ("fixed-wsd", {"first": 8, "urgent": 17}),
        ("fixed-margin", {"first": 17, "urgent": 8}),
        ("demand-wsd", {"first": 3, "urgent": 7}),
        ("demand-margin", {"first": 10, "urgent": 6}),
    ],
)
def test_each_rule_gives_its_own_plan(rule, delivered):
    orders = [order("first", ready=1, quantity=9), order("urgent", ready=4, due=9, quantity=9)]
    both_ways_of_leaving = waiting(1, timetable=SHUTTLE)
    assert (
        Auctioned(on_one_leg(orders, both_ways_of_leaving).with_rule(rule)).delivered == delivered
    )


def test_a_small_load_that_rolled_on_gets_the_room_that_is_left():
    sizes = {"a": 7, "b": 8, "c": 5}
    orders = [order(id, ready=n, quantity=size) for n, (id, size) in enumerate(sizes.items())]
    result = Auctioned(on_one_leg(orders, vehicle("V", 12, timetable=SHUTTLE)))
    assert result.delivered == {"a": 8, "b": 17, "c": 8}
    assert result.results("c") == ["waited", "validated"]


def test_a_vehicle_waits_only_as_long_as_its_waiting_time():
    orders = [order("a", ready=5), order("b", ready=6), order("c", ready=6.25)]
    assert Auctioned(on_one_leg(orders, waiting(1))).delivered == {"a": 8, "b": 8, "c": 12}


def test_a_full_vehicle_does_not_wait():
    orders = [order("a", ready=5, quantity=12), order("b", ready=6)]
    assert Auctioned(on_one_leg(orders, waiting(3))).delivered == {"a": 7, "b": 11}


def test_a_vehicle_does_not_wait_if_that_makes_a_load_late():
    orders = [order("a", ready=5, due=7.5), order("b", ready=6)]
    assert Auctioned(on_one_leg(orders, waiting(3))).delivered == {"a": 7, "b": 11}


def test_the_group_is_confirmed_together_although_trucks_are_unlimited():
    orders = [order("a", ready=5), order("b", ready=6)]
    result = Auctioned(on_one_leg(orders, vehicle("V", movement="hire", max_wait=2 * HOUR)))
    assert result.delivered == {"a": 8, "b": 8}
    assert (result.results("a"), result.results("b")) == (["joined"], ["validated"])


def test_hired_trucks_that_leave_together_pool_their_capacity():
    orders = [order(id, quantity=6) for id in "abc"]
    plan = Auctioned(on_one_leg(orders, vehicle("V", 10, movement="hire"))).plan
    assert [trip.count for trip in plan.trips] == [2]


@pytest.mark.parametrize(
    ("quantities", "counts"), [((6, 6, 6), [2]), ((6, 6, 3), [1, 1]), ((5, 5, 5), [1, 1])]
)
def test_a_full_hired_truck_waits_only_if_pooling_saves_a_truck(quantities, counts):
    orders = [order(f"O{n}", ready=n / 4, quantity=size) for n, size in enumerate(quantities)]
    plan = Auctioned(on_one_leg(orders, vehicle("V", 10, movement="hire", max_wait=HOUR))).plan
    assert [trip.count for trip in plan.trips] == counts


def test_hired_trucks_with_a_weight_limit_do_not_pool():
    orders = [order(id, quantity=6) for id in "abc"]
    plan = Auctioned(on_one_leg(orders, vehicle("V", 10, movement="hire", max_weight_kg=9))).plan
    assert [trip.count for trip in plan.trips] == [1, 1, 1]


def test_priority_by_margin_does_not_hold_back_the_loads_of_earlier_days():
    orders = [order("monday", ready=5, due=30), order("friday", ready=101, due=104)]
    result = Auctioned(on_one_leg(orders, waiting(1, rule="demand-margin")))
    assert result.delivered == {"monday": 7, "friday": 103}


def test_a_vehicle_at_a_hub_waits_for_a_load_that_is_still_on_the_road():
    feeder = carrier("feeder", [leg("X", "A", 45)], [vehicle("F", movement="hire")])
    trunk = carrier("trunk", both_ways("A", "B", 120), [waiting(1)])
    orders = [order("here", ready=5), order("coming", "X", "B", ready=5)]
    assert Auctioned(scenario(orders, [feeder, trunk])).delivered == {"here": 7.75, "coming": 7.75}


def test_like_vehicles_share_out_the_tasks_in_one_cycle():
    orders = [order(f"O{n:02}", quantity=12) for n in range(30)]
    trucks = [vehicle(f"V{n:02}", 12, route="A>B>A") for n in range(30)]
    result = Auctioned(on_one_leg(orders, *trucks))
    assert set(result.delivered.values()) == {2}
    assert result.record.cycles == 1


def test_rivals_that_cope_together_make_no_one_queue_for_long():
    # Each of the two trains could carry only two thirds of what comes.
    trains = [
        carrier(
            id, [leg("A", "B")], [vehicle("V", 4, timetable=[daily("A", "B", h) for h in hours])]
        )
        for id, hours in {"one": (0, 12), "other": (6, 18)}.items()
    ]
    orders = [order(f"O{n:03}", ready=2 * n, due=2 * n + 500) for n in range(300)]
    delivered = Auctioned(scenario(orders, trains)).delivered
    assert max(delivered[f"O{n:03}"] - 2 * n for n in range(300)) <= 13


def test_a_long_queue_needs_far_fewer_cycles_than_departures_and_keeps_its_order():
    orders = [order(f"O{n:03}", quantity=12) for n in range(400)]
    result = Auctioned(on_one_leg(orders, vehicle("V", 12, timetable=[daily("A", "B", 6)])))
    assert list(result.delivered.values()) == [8 + 24 * n for n in range(400)]
    assert result.record.cycles < 100


@pytest.mark.parametrize(
    ("limits", "first", "second"),
    [
        ({"max_weight_kg": 1000}, {"weight_kg": 700}, {"weight_kg": 400}),
        ({"max_volume_m3": 10}, {"volume_m3": 7}, {"volume_m3": 4}),
        ({}, {"product": "cheese"}, {"product": "paint"}),
    ],
)
def test_loads_that_may_not_travel_together_do_not(limits, first, second):
    orders = [order("a", **first), order("b", **second)]
    apart = (("cheese", "paint"),)
    result = Auctioned(on_one_leg(orders, waiting(1, **limits), keep_apart=apart))
    assert result.delivered == {"a": 2, "b": 6}


def test_decimal_amounts_fill_a_hold_exactly():
    orders = [order("a", quantity=0.1), order("b", quantity=0.2)]
    assert Auctioned(on_one_leg(orders, waiting(0, 0.3))).delivered == {"a": 2, "b": 2}
