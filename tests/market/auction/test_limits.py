"""Orders' limits and priorities in a whole auction, and vehicles that drive anywhere."""

import itertools

import pytest

from groupage.market.auction.pace import Pace
from groupage.market.auction.shortlist import FEW_ORDERS
from groupage.market.budget import Budget
from groupage.ontology.messages.auction import CallForProposals
from groupage.ontology.scenario import Location, RoadSettings
from groupage.ontology.units import HOUR
from tests.builders import at, both_ways, carrier, daily, leg, once, order, scenario, vehicle
from tests.market.places import DAY_SHIFT, on_a_line
from tests.negotiating import Auctioned
from tests.working_days import hours

A_KM_A_MINUTE = RoadSettings(detour=1, speed_kmh=60)


def test_a_pallet_is_collected_by_day_trunked_by_night_and_delivered_the_next_day():
    places = on_a_line(A=-30, West=0, East=600, B=640, changes=("West", "East"))
    night = vehicle("trunk", timetable=[daily("West", "East", 20)])
    carriers = [
        carrier(home, [], [vehicle(home, home=home, shift=DAY_SHIFT, overnight="home", per_km=1)])
        for home in ("West", "East")
    ]
    carriers.append(carrier("trunk", [leg("West", "East", 480)], [night]))
    result = Auctioned(scenario([order("O")], carriers, places, roads=A_KM_A_MINUTE))
    assert result.vehicles("O") == ["West", "trunk", "East"]
    assert result.delivered == {"O": pytest.approx(24 + 7 + 40 / 60)}


@pytest.mark.parametrize(("due", "asked"), [(96, {"near"}), (17, {"near", "far"})])
def test_in_a_large_auction_a_far_depot_hears_only_of_what_the_near_one_makes_late(due, asked):
    # To B and back takes 20 minutes, so the near van's shift holds only 29 of the 32 loads.
    places = on_a_line(A=0, B=10, near=-2.5, far=-60, changes=())
    vans = {"capacity": 1, "shift": DAY_SHIFT, "overnight": "home", "per_km": 1}
    carriers = [carrier(id, [], [vehicle(id, home=id, **vans)]) for id in ("near", "far")]
    orders = [order(f"O{n}", due=due, objective="cost") for n in range(FEW_ORDERS + 8)]
    heard = set()

    def observer(_, content):
        heard.update(content.tasks if isinstance(content, CallForProposals) else ())

    result = Auctioned(scenario(orders, carriers, places, roads=A_KM_A_MINUTE), observer=observer)
    assert (heard, result.unserved, result.kpis.late_orders) == (asked, {}, 0)


def test_a_slow_feeder_is_passed_over_if_handling_at_the_hub_would_miss_deliver_by():
    feeders = [
        vehicle("slow", movement="hire", coefficient=2, per_trip=1),
        vehicle("fast", movement="hire", per_trip=9),
    ]
    onward = carrier("on", [leg("H", "B")], [vehicle("T", movement="hire")])
    carriers = [carrier("feed", [leg("A", "H")], feeders), onward]
    orders = [order("O", objective="cost", deliver_by=at(3.5))]
    result = Auctioned(scenario(orders, carriers, [Location("H", stop_time=HOUR // 2)]))
    assert (result.vehicles("O"), result.delivered) == (["fast", "T"], {"O": 3})


def test_a_pinned_order_rides_its_own_vehicle_among_like_ones():
    vans = [vehicle("near", home="A", per_km=1), vehicle("far", home="B", per_km=1)]
    fleet = carrier("c", both_ways("A", "B", km=10), vans)
    result = Auctioned(scenario([order("O", vehicle=("c", "far"))], [fleet]))
    assert result.vehicles("O") == ["far"]


def test_a_cheaper_bid_on_a_later_leg_does_not_break_max_hand_overs():
    legs = [*both_ways("A", "H"), *both_ways("H", "B")]
    own = carrier("own", legs, [vehicle("V", home="A", per_trip=50)])
    cheap = carrier("cheap", [leg("H", "B")], [vehicle("T", movement="hire", per_trip=1)])
    for most, vehicles in ((None, ["V", "T"]), (0, ["V", "V"])):
        orders = [order("O", objective="cost", max_hand_overs=most)]
        assert Auctioned(scenario(orders, [own, cheap])).vehicles("O") == vehicles


def test_the_reason_names_the_orders_own_places_and_what_the_nearest_vehicle_misses():
    fleet = carrier("c", [], [vehicle("far", home="X"), vehicle("near", home="H")])
    places = on_a_line(A=0, H=45, B=60, X=200)
    orders = [order("O", pickup_by=at(0.5))]
    result = Auctioned(scenario(orders, [fleet], places, roads=A_KM_A_MINUTE))
    reason = result.outcomes["O"].reason
    assert reason.code == "no-time"
    assert reason.message.endswith("load it at A in time: pickup_by is missed by 15 min.")
    assert reason.fix.startswith("Make pickup_by 15 min later")


def test_a_full_later_leg_is_reported_under_the_orders_own_places():
    runs = {"first": once("A", "H", 1), "second": once("H", "B", 5)}
    rail = [vehicle(id, timetable=[run]) for id, run in runs.items()]
    orders = [order("full", "H", quantity=10), order("O")]
    result = Auctioned(scenario(orders, [carrier("c", [leg("A", "H"), leg("H", "B")], rail)]))
    assert "from A to B after 2027-03-01 00:00" in result.outcomes["O"].reason.message


def test_a_delivery_waits_for_the_destination_to_open():
    trucks = carrier("c", [leg("A", "B")], [vehicle("T", movement="hire")])
    result = Auctioned(scenario([order("O")], [trucks], [Location("B", open=hours((8, 17)))]))
    assert result.delivered == {"O": 8}


def test_an_order_that_goes_nowhere_is_told_so_and_stops_no_other():
    trucks = carrier("c", [leg("A", "B")], [vehicle("T", movement="hire")])
    result = Auctioned(scenario([order("O"), order("nowhere", "A", "A")], [trucks]))
    assert result.unserved == {"nowhere": "same-place"}


@pytest.mark.parametrize("priorities", list(itertools.permutations([0, 1, 2])))
def test_scarce_room_goes_by_priority_whoever_comes_first(priorities):
    runs = [once("A", "B", 9), once("A", "B", 12)]
    train = carrier("c", [leg("A", "B")], [vehicle("T", timetable=runs)])
    orders = [order(f"P{p}", ready=n, quantity=10, priority=p) for n, p in enumerate(priorities)]
    assert Auctioned(scenario(orders, [train])).unserved == {"P0": "no-departure"}


def test_orders_that_give_way_to_a_hopeless_one_are_served_after_all():
    van = carrier("c", both_ways("A", "B"), [vehicle("V", home="B")])
    orders = [order("hopeless", pickup_by=at(0.5), priority=1), order("O")]
    assert Auctioned(scenario(orders, [van])).unserved == {"hopeless": "no-time"}


@pytest.mark.parametrize(
    ("crewed", "rounds", "hurries_at"), [(True, None, 10), (True, 0, 75), (False, None, 75)]
)
def test_the_auction_leaves_most_of_a_time_limit_to_the_routers(crewed, rounds, hurries_at):
    seconds = [0]
    pace = Pace(Budget(rounds, deadline=80, clock=lambda: seconds[0]), crewed)
    while not pace.hurry:
        seconds[0] += 1
        pace.note_cycle()
    assert seconds == [hurries_at]
