import pytest
from hypothesis import given
from hypothesis import strategies as st

from groupage.schedule.splitting import fewest_parts, parts_needed
from tests.builders import both_ways, carrier, daily, leg, once, order, scenario, vehicle
from tests.negotiating import Auctioned


def on_one_leg(orders, *vehicles):
    return Auctioned(scenario(orders, [carrier("c", both_ways("A", "B"), vehicles)]))


@pytest.mark.parametrize(
    ("fields", "limits", "parts"),
    [
        ({"quantity": 19}, {}, [8, 8, 3]),
        ({"quantity": 8}, {}, [8]),
        ({"quantity": 16.3}, {}, [8, 8, 0.3]),
        ({"quantity": 7, "weight_kg": 7000}, {"max_weight_kg": 3500}, [3, 3, 1]),
        ({"quantity": 1.5, "volume_m3": 30}, {"max_volume_m3": 20}, [1, 0.5]),
    ],
)
def test_an_oversize_order_travels_in_the_fewest_parts(fields, limits, parts):
    truck = vehicle("V", 8, route="A>B>A", **limits)
    assert on_one_leg([order("O", **fields)], truck).parts("O") == parts


def test_the_narrowest_leg_on_the_widest_way_sets_the_size():
    carriers = [
        carrier("direct", both_ways("A", "C"), [vehicle("van", 2, home="A")]),
        carrier("first", both_ways("A", "B"), [vehicle("large", 20, home="A")]),
        carrier("second", both_ways("B", "C"), [vehicle("medium", 9, home="B")]),
    ]
    assert Auctioned(scenario([order("O", "A", "C", quantity=18)], carriers)).parts("O") == [9, 9]


def test_an_order_is_split_if_the_only_vehicle_that_takes_it_whole_is_full():
    barge = vehicle("barge", 20, timetable=[once("A", "B", 5)])
    orders = [order("a", quantity=20, split="no"), order("b", ready=1, quantity=12)]
    result = on_one_leg(orders, barge, vehicle("van", 6, route="A>B>A", available_from=2**31))
    assert (result.parts("a"), result.parts("b")) == ([20], [6, 6])


SMALL_AND_FAST = [
    vehicle("van-1", 5, route="A>B>A"),
    vehicle("van-2", 5, route="A>B>A"),
    vehicle("truck", 20, route="A>B>A", coefficient=2),
]


@pytest.mark.parametrize(
    ("split", "quantity", "parts", "delivered"),
    [("yes", 9, [5, 4], 1), ("oversize", 9, [9], 2), ("yes", 19, [19], 2)],
)
def test_an_order_that_may_split_does_so_only_if_that_is_sooner(split, quantity, parts, delivered):
    result = on_one_leg([order("O", quantity=quantity, split=split)], *SMALL_AND_FAST)
    assert (result.parts("O"), result.delivered["O"]) == (parts, delivered)


def test_an_order_that_may_split_takes_the_room_left_on_earlier_departures():
    train = vehicle("V", 10, timetable=[daily("A", "B", hour) for hour in (6, 9, 20)])
    orders = [
        order("a", ready=1, quantity=7),
        order("b", ready=2, quantity=6),
        order("rest", ready=3, quantity=7, split="yes"),
    ]
    result = on_one_leg(orders, train)
    assert (result.parts("rest"), result.delivered["rest"]) == ([4, 3], 10)


def test_an_order_that_may_split_fills_the_cheap_vehicle_first():
    vehicles = [
        vehicle("barge", 10, timetable=[once("A", "B", 5)], per_unit=2),
        vehicle("truck", 30, movement="hire", per_unit=50),
    ]
    orders = [order("O", quantity=14, objective="cost", split="yes")]
    result = Auctioned(scenario(orders, [carrier("c", [leg("A", "B")], vehicles)]))
    assert (result.parts("O"), result.kpis.cost) == ([10, 4], 220)


@given(st.integers(1, 90_000), st.floats(0.1, 40))
def test_parts_add_up_and_fit(thousandths, size):
    quantity = thousandths / 1000
    parts = fewest_parts(quantity, size)
    assert len(parts) == parts_needed(quantity, size)
    assert sum(parts) == pytest.approx(quantity, abs=1e-9)
    assert all(0 < part <= size + 1e-9 for part in parts)


def runs_once(*hours, **fields):
    return vehicle("V", timetable=[once("A", "B", hour) for hour in hours], **fields)


def test_room_that_an_unserved_order_gives_back_goes_to_an_order_that_it_kept_out():
    orders = [order("huge", ready=1, quantity=25), order("small", ready=2, quantity=5)]
    result = on_one_leg(orders, runs_once(8, 12))
    assert (result.unserved, result.delivered) == ({"huge": "no-departure"}, {"small": 9})


def test_an_oversize_order_is_cut_to_the_room_that_is_left():
    orders = [
        order("dry", quantity=3, product="dry"),
        order("wet", quantity=3, product="wet"),
        order("O", ready=1, quantity=14),
    ]
    wet = vehicle("W", timetable=[once("A", "B", 9)], products=("wet",))
    assert on_one_leg(orders, runs_once(8, products=("dry",)), wet).parts("O") == [7, 7]


def test_an_oversize_order_that_may_split_takes_more_parts_if_that_is_sooner():
    orders = [
        order("a", quantity=3),
        order("b", quantity=8),
        order("O", ready=1, quantity=19, split="yes"),
    ]
    assert on_one_leg(orders, runs_once(8, 12, 14, 20)).delivered["O"] == 15


def test_an_order_that_may_split_uses_one_vehicle_of_each_size():
    fleet = [vehicle(f"V{size}", size, home="A") for size in (3, 4, 5)]
    result = on_one_leg([order("O", quantity=12, split="yes")], *fleet, runs_once(9, capacity=20))
    assert (result.parts("O"), result.delivered["O"]) == ([5, 4, 3], 1)


def test_an_order_that_may_split_fills_hired_trucks_and_sends_the_rest_by_the_unit():
    trucks = vehicle("T", 10, movement="hire", per_trip=100)
    parcels = vehicle("P", 20, movement="hire", per_unit=15)
    result = on_one_leg([order("O", quantity=12, split="yes", objective="cost")], trucks, parcels)
    assert (result.parts("O"), result.kpis.cost) == ([10, 2], 130)
