from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from groupage.market.allocation import Share, allocate
from groupage.ontology.scenario import Location
from tests.builders import plan, served, trip
from tests.worked_plan import PLAN, SCENARIO


def shares_of(trips, outcomes):
    return allocate(plan(trips, outcomes), [Location("A"), Location("B")])


def test_an_order_bears_its_trips_its_hand_overs_and_some_of_the_empty_running():
    assert allocate(PLAN, SCENARIO.locations) == {
        "O1": Share(75 + 50 + 9 + 126, 30 + 20),
        "O2": Share(approx(25 + 16.67), approx(10 + 6.667)),
        "O3": Share(approx(100 + 33.33 + 6 + 84), approx(40 + 13.333)),
    }


def test_a_vehicle_that_carried_nothing_is_charged_to_its_carriers_orders_or_else_to_all():
    shares = shares_of(
        [
            trip("T1", "A", "B", 0, 1, by="north/1"),
            trip("T2", "A", "B", 0, 1, by="south/1"),
            trip("T3", "A", "B", 0, 1, by="north/2", cost=30),
            trip("T4", "A", "B", 0, 1, by="west/1", cost=8),
        ],
        [served("O1", 1, (1, "T1")), served("O2", 1, (3, "T2"))],
    )
    assert shares == {"O1": Share(32, None), "O2": Share(6, None)}


amounts = st.floats(0.001, 10_000)


@given(st.lists(amounts, min_size=1, max_size=30), amounts, amounts, st.sampled_from([0, 70]))
def test_the_rounded_shares_add_up_to_the_rounded_total(quantities, cost, co2_kg, km):
    figures = {"cost": cost, "co2_kg": co2_kg, "km": km}
    shares = shares_of(
        [trip("T1", "B", "A", 0, 1, **figures), trip("T2", "A", "B", 1, 2, **figures)],
        [served(f"O{n}", 2, (quantity, "T2")) for n, quantity in enumerate(quantities)],
    ).values()
    assert sum(share.cost for share in shares) == approx(round(2 * cost, 2), abs=1e-6)
    assert sum(share.co2_kg for share in shares) == approx(round(2 * co2_kg, 3), abs=1e-6)
