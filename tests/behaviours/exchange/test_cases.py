"""What renegotiation finds for a carrier's own vehicles. Every plan also passes the check."""

import pytest

from groupage.ontology.scenario import Location
from groupage.ontology.units import HOUR
from tests.behaviours.renegotiation.table import Table, cheap, departures, hire, unplanned
from tests.builders import at, both_ways, carrier, leg, order, scenario, vehicle


@pytest.mark.parametrize("movement", ["circuit", "free"])
@pytest.mark.parametrize(("hours", "leaves"), [(2, [8, 11]), (3, [11])])
def test_no_vehicle_waits_longer_than_its_limit(movement, hours, leaves):
    truck = vehicle("V", route="A>B>A", movement=movement, per_trip=50, max_wait=hours * HOUR)
    stated = scenario(
        [cheap("O1", ready=8), cheap("O2", ready=11)], [carrier("c", both_ways("A", "B"), [truck])]
    )
    trips = departures(Table(stated).renegotiate())
    assert [time for origin, _, time in trips if origin == "A"] == [at(hour) for hour in leaves]


def test_a_load_waits_for_the_return_run_instead_of_hiring_a_truck():
    own = carrier("own", both_ways("A", "B"), [vehicle("V", route="A>B>A", end="A", per_trip=80)])
    orders = [cheap("back", "B", "A", ready=1), cheap("out", ready=6)]
    table = Table(scenario(orders, [own, hire("spot", [leg("B", "A")], 70)]))
    assert table.cost() > 160
    assert departures(table.renegotiate()) == [("A", "B", at(6)), ("B", "A", at(7))]


def test_loads_stay_aboard_together_where_they_may_not_change_vehicle():
    legs = [leg("A", "B"), leg("B", "C"), leg("C", "A")]
    stated = scenario(
        [cheap("O1", "A", "C", ready=0), cheap("O2", "A", "C", ready=9), cheap("O3", "B", "C")],
        [carrier("c", legs, [vehicle("V", route="A>B>C>A", per_trip=10)])],
        [Location("B", transfer=False)],
    )
    assert departures(Table(stated).renegotiate()) == [("A", "B", at(9)), ("B", "C", at(10))]


def test_a_round_trip_that_pays_only_with_both_loads_replaces_two_hired_trucks():
    orders = [order("out", "A", "B", ready=8), order("back", "B", "A", ready=12)]
    own = carrier("own", both_ways("A", "B"), [vehicle("V", route="A>B>A", end="A", per_trip=70)])
    table = Table(scenario(orders, [own, hire("spot", both_ways("A", "B"), 100)]))
    assert table.renegotiate().cost() == 140


def test_an_unserved_order_is_cut_to_fit():
    stated = scenario(
        [cheap("O1", quantity=25)],
        [carrier("c", both_ways("A", "B"), [vehicle("V", route="A>B>A")])],
    )
    (outcome,) = unplanned(stated).renegotiate().plan().orders
    assert sorted(part.quantity for part in outcome.parts) == [5, 10, 10]


def test_a_shuttle_waits_to_fill_up():
    truck = vehicle("V", 12, route="A>B>A", end="A", per_trip=10)
    orders = [cheap(f"O{n:02}", ready=2 * n, due=40) for n in range(12)]
    table = Table(scenario(orders, [carrier("c", both_ways("A", "B"), [truck])]))
    assert table.cost() > 200
    assert table.renegotiate().cost() <= 60
