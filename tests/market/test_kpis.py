from pytest import approx

from groupage.market.kpis import measure
from groupage.ontology.scenario import Location
from tests.builders import at, order, plan, served, trip, unserved
from tests.worked_plan import PLAN, SCENARIO

KPIS = measure(PLAN, SCENARIO.orders, SCENARIO.locations)
PLACES = [Location("A"), Location("B", transfer_cost=5), Location("C")]


def test_cost_is_the_trips_and_the_hand_overs():
    assert (KPIS.cost, KPIS.hand_over_cost, KPIS.hand_overs) == (525, 15, 2)


def test_an_order_on_the_dot_is_neither_late_nor_early():
    assert (KPIS.tmax_min, KPIS.avg_tardiness_min, KPIS.late_orders) == (120, 120, 1)
    assert (KPIS.emax_min, KPIS.avg_earliness_min, KPIS.cmax) == (60, 60, at(14))


def test_an_unserved_order_counts_against_the_on_time_ratio():
    assert (KPIS.unserved_orders, KPIS.on_time_ratio) == (1, 0.5)


def test_trips_and_distances_count_every_hired_truck():
    assert (KPIS.trips, KPIS.loaded_trips) == (5, 4)
    assert (KPIS.total_km, KPIS.loaded_km, KPIS.empty_km) == (350, 300, 50)


def test_co2_says_how_much_distance_it_leaves_out():
    assert (KPIS.co2_kg, KPIS.km_without_co2) == (120, 200)


def test_a_task_is_consolidated_when_another_order_shares_its_trip():
    assert (KPIS.tasks, KPIS.consolidated_tasks) == (5, 4)


def test_two_parts_of_one_order_on_a_trip_are_one_task():
    split = plan([trip("T1", "A", "B", 0, 1)], [served("O1", 1, (1, "T1"), (2, "T1"))])
    kpis = measure(split, [order("O1", quantity=3)], PLACES)
    assert (kpis.tasks, kpis.consolidated_tasks) == (1, 0)


def test_load_factor_and_occupancy_include_the_empty_trips():
    north, south = KPIS.vehicles
    assert (north.load_factor, north.occupancy) == approx((12 / 30, 2 / 3))
    assert (south.load_factor, south.occupancy) == approx((10 / 16, 1))


def test_hired_trips_that_overlap_are_never_more_than_fully_occupied():
    trips = [trip("T1", "A", "B", 0, 2, hired=True), trip("T2", "A", "B", 1, 3, hired=True)]
    both = plan(trips, [served("O1", 3, (1, "T1"), (1, "T2"))])
    assert measure(both, [order("O1", quantity=2)], PLACES).vehicles[0].occupancy == 1


def test_a_load_stays_aboard_for_free_except_between_hired_trips():
    def cost(hired):
        trips = [trip("T1", "A", "B", 0, 1, hired=hired), trip("T2", "B", "C", 1, 2, hired=hired)]
        through = plan(trips, [served("O1", 2, (2, "T1", "T2"))])
        return measure(through, [order("O1", "A", "C", quantity=2)], PLACES).cost

    assert (cost(hired=False), cost(hired=True)) == (0, 10)


def test_a_plan_that_serves_nothing_has_no_last_delivery():
    kpis = measure(plan([], [unserved("O1")]), [order("O1")], PLACES)
    assert (kpis.cmax, kpis.cost, kpis.on_time_ratio, kpis.co2_kg) == (None, 0, 0, None)
