"""The auction keeps the working day. Every plan here also passes the checker."""

import pytest

from groupage.behaviours.rules import TimeBased, rule_of
from groupage.carrier.bidding.bidding import Bidding
from groupage.carrier.fleet import Fleet
from groupage.ontology.cargo import Load, Terms
from groupage.ontology.messages.auction import CallForProposals
from groupage.ontology.positions import Miss, Task
from groupage.ontology.scenario import Location
from groupage.ontology.strategies import Strategies
from groupage.ontology.units import HOUR, MINUTE, NEVER
from tests.builders import START, at, both_ways, carrier, daily, leg, order, scenario, vehicle
from tests.negotiating import Auctioned
from tests.working_days import WEEKDAYS, hours, working_day

DAY_SHIFT = hours((7, 16), days=WEEKDAYS)


def dock(id, stop=12, unit=3, **fields):
    return Location(id, stop_time=stop * MINUTE, unit_time=unit * MINUTE, **fields)


def auctioned(orders, legs, vehicles, locations=(), **options):
    return Auctioned(scenario(orders, [carrier("c", legs, vehicles)], locations), **options)


def times(run):
    return [
        (t.origin + t.destination, (t.depart - START) / HOUR, (t.arrive - START) / HOUR)
        for t in run.plan.trips
    ]


@pytest.mark.parametrize("moves", [{"home": "A"}, {"route": "A>B>A"}, {"movement": "hire"}])
@pytest.mark.parametrize(
    ("rules", "driving", "pauses"), [("eu", 5, 0.75), ("eu", 10, 11.75), ("us", 10, 0.5)]
)
def test_a_long_trip_has_its_pauses_which_are_not_paid(moves, rules, driving, pauses):
    truck = vehicle("V", driver_rules=rules, per_hour=40, **moves)
    run = auctioned([order("O", ready=5)], both_ways("A", "B", driving * 60), [truck])
    assert run.delivered == {"O": 5 + driving + pauses}
    assert run.kpis.cost == 40 * driving


@pytest.mark.parametrize(
    ("first", "second_ready", "delivered"),
    [
        ({}, 8.75, 11.75),  # The wait is the break.
        ({}, 8.25, 11.75),  # The wait is its first part, so half an hour is left.
        ({"unload_time": 45 * MINUTE}, 8, 12.5),  # Unloading is work.
    ],
)
def test_a_wait_counts_towards_the_break_and_handling_does_not(first, second_ready, delivered):
    orders = [order("O1", ready=5, **first), order("O2", "B", "C", ready=second_ready)]
    legs = [leg("A", "B", 180), leg("B", "C", 180)]
    run = auctioned(orders, legs, [vehicle("V", home="A", driver_rules="eu")])
    assert run.delivered == {"O1": 8, "O2": delivered}


def test_unloading_and_loading_at_one_place_are_one_visit():
    orders = [order("out", ready=6, quantity=6), order("back", "B", "A", ready=7, quantity=6)]
    run = auctioned(
        orders, both_ways("A", "B"), [vehicle("V", 6, route="A>B>A")], [dock("A"), dock("B")]
    )
    # Half an hour for the first handling of a visit, and 18 minutes for the second.
    assert times(run) == [("AB", 6.5, 7.5), ("BA", 8.3, 9.3)]


@pytest.mark.parametrize(("moves", "leaves"), [({"home": "A"}, 7.1), ({"movement": "hire"}, 6.5)])
def test_a_group_leaves_when_all_of_it_is_loaded(moves, leaves):
    """A crew loads one after the other, and a terminal all at once."""
    orders = [order(id, ready=6, quantity=6) for id in ("O1", "O2", "O3")]
    run = auctioned(orders, both_ways("A", "B"), [vehicle("V", 20, **moves)], [dock("A")])
    assert times(run) == [("AB", leaves, pytest.approx(leaves + 1))]


def test_a_trip_does_not_wait_for_a_load_that_it_cannot_deliver_in_time():
    orders = [order("O1", ready=6, quantity=6), order("O2", ready=7, deliver_by=at(8.1))]
    truck = vehicle("V", home="A", max_wait=2 * HOUR)
    hire = vehicle("H", movement="hire", products=("none",), per_trip=500)
    run = auctioned(orders, both_ways("A", "B"), [truck, hire], [dock("B")])
    assert run.delivered == {"O1": 7, "O2": 8}


def test_a_rule_with_a_beat_keeps_to_it_when_loading_takes_time():
    orders = [order("O1", ready=7, quantity=6), order("O2", ready=7.9, quantity=4)]
    rules = Strategies(rules={"c": TimeBased(240)})
    run = auctioned(
        orders, both_ways("A", "B"), [vehicle("V", home="A")], [dock("A")], strategies=rules
    )
    assert [leaves for way, leaves, _ in times(run) if way == "AB"] == [8, 12]


def test_a_beat_that_never_falls_in_a_shift_leaves_the_order_unserved():
    rules = Strategies(rules={"c": TimeBased(24 * 60)})
    truck = vehicle("V", home="A", shift=DAY_SHIFT)
    assert "O" in auctioned([order("O")], both_ways("A", "B"), [truck], strategies=rules).unserved


def test_a_truck_that_could_not_be_home_by_night_goes_in_its_next_shift():
    truck = vehicle("V", home="A", shift=DAY_SHIFT, overnight="home")
    friday = 4 * 24 + 14.5
    run = auctioned([order("O", ready=friday, due=200)], both_ways("A", "B"), [truck])
    assert times(run) == [("AB", 175, 176), ("BA", 176, 177)]


def test_a_truck_that_sleeps_anywhere_stops_on_the_road_when_its_shift_ends():
    run = auctioned(
        [order("O", ready=15)], both_ways("A", "B", 180), [vehicle("V", home="A", shift=DAY_SHIFT)]
    )
    assert times(run) == [("AB", 15, 33)]


def test_a_load_stays_aboard_through_a_night_at_home():
    truck = vehicle("V", route="H>A>H>B>H", shift=DAY_SHIFT, overnight="home")
    legs = [*both_ways("H", "A", 180), *both_ways("H", "B", 180)]
    run = auctioned([order("O")], legs, [truck], [Location("H", transfer=False)])
    assert times(run) == [("HA", 7, 10), ("AH", 10, 13), ("HB", 31, 34), ("BH", 34, 37)]


def test_a_load_waits_for_the_place_to_open():
    shop = Location("B", open=hours((9, 12), (14, 18)))
    run = auctioned([order("O", ready=11.5)], [leg("A", "B")], [vehicle("V", home="A")], [shop])
    assert run.delivered == {"O": 14}


def test_a_terminal_needs_its_time_before_a_departure():
    train = vehicle("T", timetable=[daily("A", "B", 8), daily("A", "B", 13)])
    run = auctioned([order("O", ready=7.75, quantity=2)], [leg("A", "B")], [train], [dock("A")])
    assert run.delivered == {"O": 14}


def test_a_load_that_stays_aboard_is_not_handled_at_the_hub():
    orders = [order("O", "A", "C", ready=6)]
    legs = [*both_ways("A", "B"), *both_ways("B", "C")]
    run = auctioned(orders, legs, [vehicle("V", home="A")], [dock("B")])
    assert times(run) == [("AB", 6, 7), ("BC", 7, 8)]


def test_a_cost_order_takes_the_truck_that_is_paid_for_already():
    trucks = [vehicle(id, home="A", fixed=70, per_day=90, per_km=1) for id in "VW"]
    orders = [order(f"O{n}", ready=6 + n, quantity=8, objective="cost") for n in (1, 2)]
    run = auctioned(orders, both_ways("A", "B", km=20), trucks)
    assert [(trip.vehicle, trip.fixed_cost) for trip in run.plan.trips] == [
        ("V", 160),
        ("V", 0),
        ("V", 0),
    ]


def test_a_pinned_order_rides_on_its_vehicle_although_a_twin_comes_first():
    trucks = [vehicle(id, home="A") for id in "VW"]
    run = auctioned([order("O", vehicle=("c", "W"))], both_ways("A", "B"), trucks)
    assert run.vehicles("O") == ["W"]


def bidding_of(truck, locations=()):
    stated = scenario([], [carrier("c", both_ways("A", "B", 120), [truck])], locations)
    return Bidding(Fleet(stated.settings, stated.locations, stated.carriers[0]), rule_of)


def call(bidding, *loads, released=(), **terms):
    tasks = {
        id: (
            Task(
                Load(id, 1), 0, ("A", "B"), at(1), 0, NEVER, 0, "early", True, False, Terms(**terms)
            ),
        )
        for id in loads
    }
    return bidding.propose(CallForProposals(1, {"V": tasks}, tuple(released)))


@pytest.mark.parametrize(
    ("truck", "terms", "miss"),
    [
        ({"home": "B"}, {"pickup_by": at(1.5)}, Miss("pickup_by", 30 * MINUTE)),
        ({"movement": "hire"}, {"deliver_by": at(2)}, Miss("deliver_by", HOUR)),
        ({"timetable": [daily("A", "B", 6)]}, {"deliver_by": at(5)}, Miss("deliver_by", 3 * HOUR)),
        ({"home": "A", "end": "A", "available_until": at(4)}, {}, Miss("available_until", HOUR)),
        ({"home": "A", "shift": hours((8, 11)), "overnight": "home"}, {}, Miss("shift", HOUR)),
        ({"home": "A", "shift": hours((8, 11))}, {"load_time": 5 * HOUR}, Miss("shift", 2 * HOUR)),
        ({"home": "A", "driver_rules": "eu"}, {"load_time": 14 * HOUR}, Miss("driver_rules", HOUR)),
    ],
)
def test_a_refusal_names_the_limit_and_the_miss(truck, terms, miss):
    (bid,) = call(bidding_of(vehicle("V", **truck)), "x", **terms).bids
    assert (bid.potential, bid.effective, bid.miss) == (None, None, miss)


def test_a_position_that_counted_on_another_is_left_out_and_then_goes_first():
    bidding = bidding_of(vehicle("V", home="A"), [dock("A")])
    call(bidding, "x", "y")
    assert bidding.confirm({"V": ["y"]}) == ()
    call(bidding)
    (booking,) = bidding.confirm({"V": ["y"]})
    assert (booking.loading.start, booking.loading.seconds) == (at(1), 15 * MINUTE)


def test_a_booking_that_counted_on_a_released_one_is_given_up():
    bidding = bidding_of(vehicle("V", home="A"), [dock("A")])
    call(bidding, "x", "y")
    first, second = bidding.confirm({"V": ["y", "x"]})
    assert call(bidding, released=[first]).given_up == (second,)


def test_a_crowd_for_drivers_with_limits_is_served_in_full():
    trucks = [vehicle(f"V{n}", 4, home="A", shift=DAY_SHIFT, driver_rules="eu") for n in range(3)]
    orders = [order(f"O{n}", *"AB"[:: (-1) ** n], ready=n / 2, due=200) for n in range(80)]
    run = auctioned(orders, both_ways("A", "B", 90), trucks, [dock("A"), dock("B")])
    assert (run.kpis.unserved_orders, run.kpis.late_orders) == (0, 0)


def test_every_plan_of_a_random_working_day_passes_the_checker():
    runs = [Auctioned(working_day(seed)) for seed in range(40)]
    assert sum(len(run.delivered) for run in runs) > 2 * sum(len(run.unserved) for run in runs)
