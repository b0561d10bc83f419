import pytest

from groupage.ontology.scenario import Location
from groupage.report.notices import notices
from groupage.report.results import Results
from tests import builders as b
from tests.report.worked_day import RESULTS


def noticed(orders, trips, vehicle, places=()):
    """Every order rides the first trip."""
    network = [b.carrier("c", b.both_ways("A", "B", km=50), [vehicle])]
    stated = b.scenario(orders, network, places)
    arrival = (trips[0].arrive - b.START) / 3600
    plan = b.plan(trips, [b.served(one.id, arrival, (one.quantity, "T1")) for one in orders])
    return notices(Results(stated.settings, stated.locations, stated.orders, plan, stated))


def test_a_plan_with_hours_and_rules_needs_no_notice():
    assert notices(RESULTS) == []


def test_stops_at_night_are_counted_unless_hours_allow_them():
    orders, evening = [b.order("O1"), b.order("O2")], [b.trip("T1", "A", "B", 18, 19)]
    truck = b.vehicle("V", home="A")
    [notice] = noticed(orders, evening, truck)
    assert notice.startswith("1 of 2 stops to collect or deliver falls at night")
    assert "column open" in notice and "column shift" in notice
    assert noticed(orders, evening, truck, [Location("B", open=b.hours(18, 23))]) == []
    assert noticed(orders, evening, b.vehicle("V", home="A", shift=b.hours(14, 22))) == []


@pytest.mark.parametrize(("hours", "count"), [(4.5, 0), (5, 1)])
def test_drivers_under_no_rules_are_held_against_the_eus(hours, count):
    trips = [b.trip("T1", "A", "B", 8, 8 + hours, count=2, capacity=10, hired=True)]
    found = noticed([b.order("O1")], trips, b.vehicle("V", movement="hire"))
    assert [notice[:26] for notice in found] == ["2 of 2 drivers would break"] * count


@pytest.mark.parametrize(
    ("quantities", "split", "cut"),
    [
        ((6, 6, 6), "no", True),
        ((6, 6, 6), "oversize", True),
        ((6, 6, 6), "yes", False),
        ((15,), "no", True),
        ((15, 5), "oversize", False),
        # Largest first, each in the first truck with room, would leave one over.
        ((4, 4, 3, 3, 3, 3), "no", False),
    ],
)
def test_pooling_is_named_only_if_whole_loads_fit_the_trucks_in_no_way(quantities, split, cut):
    orders = [b.order(f"O{n}", quantity=q, split=split) for n, q in enumerate(quantities)]
    trips = [b.trip("T1", "A", "B", 8, 9, count=2, capacity=10, hired=True)]
    found = noticed(orders, trips, b.vehicle("V", movement="hire"))
    assert ["T1 of V (c)" in one and "pooled = no" in one for one in found] == [True] * cut


def test_a_timetable_that_is_left_away_from_home_can_be_counted_whole():
    shuttle = {"timetable": [b.daily("A", "B", 8), b.daily("B", "A", 15)], "per_km": 2}
    used = [b.order("O1")], [b.trip("T1", "A", "B", 8, 9, km=50, cost=100)]
    [notice] = noticed(*used, b.vehicle("V", **shuttle))
    assert "1 vehicle away from home: V (c) at B" in notice
    [notice] = noticed(*used, b.vehicle("V", **shuttle, count_runs="all"))
    assert "2 runs of 1 timetabled vehicle in the period, which cost 200.00" in notice
    assert notice.endswith("The plan's cost includes 100.00 of that.")
