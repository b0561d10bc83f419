"""How orders choose routes and vehicles, and why some cannot be served."""

import pytest

from groupage.ontology.scenario import Location
from groupage.ontology.units import HOUR
from tests.builders import at, both_ways, carrier, leg, once, order, scenario, vehicle
from tests.negotiating import Auctioned

ROAD = carrier("road", [leg("A", "C", 90)], [vehicle("truck", movement="hire", per_trip=300)])
RAIL = carrier(
    "rail",
    [leg("A", "B", 120), leg("B", "C", 120)],
    [
        vehicle("first", timetable=[once("A", "B", 4)], per_unit=10),
        vehicle("second", timetable=[once("B", "C", 8)], per_unit=10),
    ],
)


@pytest.mark.parametrize(
    ("objective", "due", "vehicles"),
    [("early", 48, ["truck"]), ("cost", 48, ["first", "second"]), ("cost", 9, ["truck"])],
)
def test_an_order_picks_its_route_by_its_objective(objective, due, vehicles):
    orders = [order("O", "A", "C", due=due, objective=objective)]
    assert Auctioned(scenario(orders, [ROAD, RAIL])).vehicles("O") == vehicles


def test_a_cheap_vehicle_is_not_taken_if_it_misses_the_only_connection():
    feeders = carrier(
        "feeders",
        [leg("A", "B", 120)],
        [
            vehicle("slow", movement="hire", coefficient=5, per_trip=1),
            vehicle("fast", movement="hire", per_trip=90),
        ],
    )
    onward = carrier("rail", [leg("B", "C")], [vehicle("train", timetable=[once("B", "C", 8)])])
    orders = [order("O", "A", "C", objective="cost")]
    assert Auctioned(scenario(orders, [feeders, onward])).vehicles("O") == ["fast", "train"]


def test_an_order_that_finds_no_room_releases_what_it_holds_and_goes_another_way():
    orders = [
        order("local", "B", "C", quantity=10),
        order("through", "A", "C", quantity=5, objective="cost"),
    ]
    result = Auctioned(scenario(orders, [ROAD, RAIL]))
    assert result.vehicles("through") == ["truck"]
    assert result.results("through") == ["validated", "no-bid", "validated"]
    assert "first" not in {trip.vehicle for trip in result.plan.trips}


def test_an_order_leaves_a_route_whose_vehicle_turns_out_to_be_far_away():
    legs = [leg("A", "C", 30), leg("Z", "A", 20 * 60)]
    distant = carrier("distant", legs, [vehicle("van", home="Z")])
    result = Auctioned(scenario([order("O", "A", "C")], [distant, RAIL]))
    assert result.delivered == {"O": 10}
    assert result.results("O")[0] == "rerouted"


def test_a_timetabled_trip_that_no_one_shares_is_not_taken_for_its_list_price():
    train = vehicle("train", 1000, timetable=[once("B", "C", 8)], per_trip=5000)
    rail = carrier(
        "rail", [leg("A", "B"), leg("B", "C")], [vehicle("F", movement="hire", route="A>B"), train]
    )
    result = Auctioned(scenario([order("O", "A", "C", objective="cost")], [ROAD, rail]))
    assert result.kpis.cost == 300


def ring(*vehicles):
    return carrier(
        "ring", [leg("A", "B"), leg("B", "C"), leg("C", "A"), leg("A", "C", 200)], vehicles
    )


def test_a_load_that_stays_aboard_pays_no_hand_over():
    hub = Location("B", transfer_time=HOUR, transfer_cost=7)
    result = Auctioned(
        scenario([order("O", "A", "C")], [ring(vehicle("V", route="A>B>C>A"))], [hub])
    )
    assert (result.delivered, result.kpis.cost) == ({"O": 2}, 0)


@pytest.mark.parametrize("objective", ["early", "cost"])
def test_of_equal_bids_an_order_takes_the_vehicle_that_drives_on(objective):
    hub = Location("B", transfer_time=HOUR, transfer_cost=7)
    vehicles = [vehicle("first", movement="hire", route="A>B"), vehicle("on", route="A>B>C>A")]
    orders = [order("O", "A", "C", objective=objective)]
    assert Auctioned(scenario(orders, [ring(*vehicles)], [hub])).vehicles("O") == ["on", "on"]


def test_every_connection_between_hired_trucks_is_a_hand_over():
    hub = Location("B", transfer_time=HOUR, transfer_cost=7)
    result = Auctioned(
        scenario([order("O", "A", "C")], [ring(vehicle("V", movement="hire"))], [hub])
    )
    assert (result.delivered, result.kpis.cost) == ({"O": 3}, 7)


def test_legs_that_meet_where_no_transfer_is_allowed_are_one_task():
    places = [Location("B", transfer=False)]
    vehicles = [vehicle("hired", movement="hire"), vehicle("own", route="A>B>C>A")]
    result = Auctioned(scenario([order("O", "A", "C")], [ring(*vehicles)], places))
    assert result.vehicles("O") == ["own", "own"]
    assert [step.stops for step in result.record.stories["O"].steps] == [("A", "B", "C")]


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ({"destination": "Island"}, "no-route", "legs.csv"),
        ({"destination": "C"}, "no-route", "Set transfer to yes"),
        ({"product": "fish"}, "no-vehicle-for-product", "Add fish"),
        ({"quantity": 14, "split": "no"}, "too-large", "at most 10"),
        ({"weight_kg": 900}, "too-large", "less than one unit"),
        ({"quantity": 10**5}, "too-large", "over 1000 parts"),
        ({"ready": 30}, "no-departure", "2027-03-02 06:00"),
        ({"quantity": 95}, "no-departure", "Add a departure"),
    ],
)
def test_an_unserved_order_is_told_why_and_what_to_change(fields, code, words):
    limits = {"products": ("dry",), "max_weight_kg": 500, "available_until": at(12)}
    carriers = [
        carrier("one", both_ways("A", "B"), [vehicle("V", route="A>B>A", **limits)]),
        carrier("two", [leg("B", "C")], [vehicle("W", movement="hire")]),
    ]
    orders = [order("stuck", **fields), order("fine")]
    result = Auctioned(scenario(orders, carriers, [Location("B", transfer=False)]))
    reason = result.outcomes["stuck"].reason
    assert result.unserved == {"stuck": code}
    assert words in f"{reason.message} {reason.fix}"
    assert len(result.plan.trips) == 1
