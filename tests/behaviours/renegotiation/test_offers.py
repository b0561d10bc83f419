"""What rounds of offers find. Every plan here also passes the independent check."""

import pytest

from groupage.behaviours.renegotiation.rounds import KINDS
from groupage.market.budget import Budget
from groupage.market.clearing import selection
from groupage.ontology.scenario import Location
from groupage.ontology.units import HOUR
from tests.behaviours.renegotiation.table import Table, cheap, departures, hire, unplanned
from tests.builders import at, both_ways, carrier, daily, leg, once, order, scenario, vehicle


@pytest.fixture
def usual_work(monkeypatch):
    """Undoes `little_work`."""
    monkeypatch.undo()


def test_orders_take_a_detour_together_that_pays_for_neither_alone(usual_work):
    table = Table(
        scenario(
            [cheap("O1", "A", "B", quantity=3), cheap("O2", "C", "B", quantity=5)],
            [
                hire("direct", [leg("A", "B"), leg("C", "B")], 200),
                hire("feeder", [leg("A", "H"), leg("C", "H")], 45),
                hire("trunk", [leg("H", "B")], 170),
            ],
        )
    )
    assert table.cost() == 400
    assert table.renegotiate().cost() == 260


@pytest.mark.parametrize("seed", range(3))
def test_orders_with_no_place_in_common_find_a_trunk_to_share(seed, usual_work):
    ends = [(f"from-{n}", f"to-{n}") for n in range(3)]
    feeders = [way for a, b in ends for way in (leg(a, "G"), leg("H", b))]
    stated = scenario(
        [cheap(f"O{n}", a, b, ready=n, quantity=3) for n, (a, b) in enumerate(ends)],
        [
            hire("direct", [leg(a, b) for a, b in ends], 100),
            hire("feeder", feeders, 15),
            hire("trunk", [leg("G", "H")], 150),
        ],
    )
    assert Table(stated).renegotiate(Budget(seed=seed)).cost() == 240


def test_a_departure_shifts_so_that_loads_meet():
    orders = [cheap("O1", ready=8), cheap("O2", ready=11)]
    table = Table(scenario(orders, [hire("c", [leg("A", "B")])])).renegotiate()
    assert departures(table) == [("A", "B", at(11))]


def test_hired_trucks_that_leave_together_are_one_trip():
    stated = scenario([cheap(f"O{n}", quantity=10) for n in range(3)], [hire("c", [leg("A", "B")])])
    assert [trip.count for trip in unplanned(stated).renegotiate().plan().trips] == [3]


@pytest.mark.parametrize(("hours", "leaves"), [(2, [8, 11]), (3, [11])])
def test_no_vehicle_waits_longer_than_its_limit(hours, leaves):
    truck = vehicle("V", route="A>B>A", movement="hire", per_trip=50, max_wait=hours * HOUR)
    stated = scenario(
        [cheap("O1", ready=8), cheap("O2", ready=11)], [carrier("c", both_ways("A", "B"), [truck])]
    )
    trips = departures(Table(stated).renegotiate())
    assert [time for origin, _, time in trips if origin == "A"] == [at(hour) for hour in leaves]


def test_an_early_order_keeps_its_promise_and_an_order_in_a_hurry_its_due_time():
    orders = [order("O1", ready=8), cheap("O2", ready=9, due=10), cheap("O3", ready=11)]
    table = Table(scenario(orders, [hire("c", [leg("A", "B")])])).renegotiate()
    assert [table.ledger.delivered(id) for id in ("O1", "O2", "O3")] == [at(9), at(10), at(12)]


def test_hand_overs_count_against_a_shared_detour():
    def cost(transfer_cost):
        orders = [cheap("O1", "A", "B", quantity=5), cheap("O2", "H", "B", ready=1)]
        trucks = [hire("far", [leg("A", "B"), leg("H", "B")]), hire("near", [leg("A", "H")], 40)]
        stated = scenario(orders, trucks, [Location("H", transfer_cost=transfer_cost)])
        return Table(stated).renegotiate().cost()

    assert (cost(2), cost(20)) == (150, 200)


@pytest.mark.parametrize(
    ("loads", "limits"),
    [
        ([{"quantity": 6}] * 2, {}),
        ([{"weight_kg": 600}] * 2, {"max_weight_kg": 1000}),
        ([{"volume_m3": 6}] * 2, {"max_volume_m3": 10}),
        ([{"product": "fish"}, {"product": "tea"}], {}),
    ],
)
def test_loads_that_cannot_share_a_truck_do_not(loads, limits):
    orders = [cheap(f"O{n}", ready=n, **load) for n, load in enumerate(loads)]
    stated = scenario(orders, [hire("c", [leg("A", "B")], **limits)], keep_apart=(("fish", "tea"),))
    assert Table(stated).renegotiate().cost() == 200


@pytest.mark.parametrize(("split", "cost", "parts"), [("yes", 200, 2), ("no", 300, 1)])
def test_an_order_is_split_to_fill_spare_room_only_if_it_allows_that(split, cost, parts):
    orders = [
        cheap("O1", ready=1, due=2, quantity=7),
        cheap("O2", ready=5, due=6, quantity=6),
        cheap("O3", ready=0, quantity=7, split=split),
    ]
    table = Table(scenario(orders, [hire("c", [leg("A", "B")])])).renegotiate()
    assert (table.cost(), len(table.ledger.journeys["O3"])) == (cost, parts)


def test_an_order_that_may_be_split_stays_whole_where_that_gains_nothing():
    orders = [cheap(f"O{n}", ready=n, quantity=5, split="yes") for n in range(6)]
    table = Table(scenario(orders, [hire("c", [leg("A", "B")])])).renegotiate()
    assert table.cost() == 300
    assert [len(outcome.parts) for outcome in table.plan().orders] == [1] * 6


def test_a_timetable_stops_early_when_its_last_load_goes_another_way():
    train = carrier(
        "rail", [leg("A", "B")], [vehicle("T", timetable=[daily("A", "B", 6)], per_trip=90)]
    )
    orders = [cheap("O1", due=99), cheap("O2", ready=24, due=99), cheap("O3", ready=25, due=99)]
    table = Table(scenario(orders, [train, hire("spot", [leg("A", "B")], 100)])).renegotiate()
    assert table.cost() == 100


def test_an_order_that_can_wait_gives_up_its_room_to_one_that_would_be_late():
    train = carrier("rail", [leg("A", "B")], [vehicle("T", timetable=[daily("A", "B", 6)])])
    orders = [cheap("patient", quantity=10), cheap("urgent", ready=1, due=8, quantity=10)]
    table = Table(scenario(orders, [train]))
    assert table.standing()[1] > 0
    assert table.renegotiate().standing()[1] == 0


def test_an_order_makes_room_for_an_unserved_one_at_any_price():
    barge = carrier("barge", [leg("A", "B")], [vehicle("B", timetable=[once("A", "B", 6)])])
    truck = hire("spot", [leg("A", "B")], 900, products=("dry",))
    orders = [
        cheap("dry", quantity=10, product="dry"),
        cheap("wet", ready=1, quantity=10, product="wet"),
    ]
    table = Table(scenario(orders, [barge, truck]))
    assert table.standing() == (1, 0, 0)
    assert table.renegotiate().standing() == (0, 0, 900)
    assert table.ledger.reasons == {}


def test_an_early_order_that_was_unserved_gets_the_earliest_way_and_keeps_it():
    fleet = [
        vehicle("fast", timetable=[once("A", "B", 8)], per_unit=9),
        vehicle("slow", timetable=[once("A", "B", 12)], per_unit=1),
        vehicle("free", home="A", available_from=at(20)),
    ]
    stated = scenario([order("O1")], [carrier("c", both_ways("A", "B"), fleet)])
    table = unplanned(stated)
    assert table.renegotiate(kinds=KINDS).ledger.delivered("O1") == at(9)


def test_three_loads_share_two_hired_trucks_although_no_two_fit_one(usual_work):
    orders = [cheap(f"O{n}", ready=3 * n, quantity=6) for n in range(3)]
    table = Table(scenario(orders, [hire("spot", [leg("A", "B")], 100)]))
    assert (table.cost(), table.renegotiate().cost()) == (300, 200)


def test_of_equally_cheap_plans_the_one_that_delivers_sooner_is_kept(usual_work):
    orders = [cheap(f"O{n}", ready=3 * n, quantity=size) for n, size in enumerate((6, 5, 4, 5))]
    table = Table(scenario(orders, [hire("spot", [leg("A", "B")], 100)])).renegotiate()
    assert departures(table) == [("A", "B", at(6)), ("A", "B", at(9))]


def test_an_unserved_order_is_cut_to_fit():
    stated = scenario(
        [cheap("O1", quantity=25)],
        [carrier("c", both_ways("A", "B"), [vehicle("V", timetable=[daily("A", "B", 6)])])],
    )
    (outcome,) = unplanned(stated).renegotiate().plan().orders
    assert sorted(part.quantity for part in outcome.parts) == [5, 10, 10]


def test_batches_of_a_large_plan_share_trips_with_each_other(monkeypatch):
    monkeypatch.setattr(selection, "MOST_ORDERS", 4)
    truck = vehicle("V", 12, movement="hire", per_trip=20)
    orders = [cheap(f"O{n:02}", ready=2 * n, due=40) for n in range(12)]
    table = Table(scenario(orders, [carrier("c", both_ways("A", "B"), [truck])]))
    assert table.cost() > 200
    assert table.renegotiate().cost() <= 60


def test_a_large_network_is_quoted_only_around_the_orders(monkeypatch):
    monkeypatch.setattr(selection, "MOST_LEGS", 3)
    legs = [leg("A", "B"), leg("X", "Y"), leg("Y", "Z"), leg("Z", "X")]
    table = Table(scenario([cheap("O1"), cheap("O2", ready=3)], [hire("c", legs)]))
    assert table.renegotiate(Budget(rounds=1)).cost() == 100
    (_, call), (_, answer) = table.said[:2]
    assert call.legs == (("A", "B"),)
    assert len(answer.offers.hires[0].quotes) == 1
