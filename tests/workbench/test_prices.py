"""Pricings, choices and price limits hold in every phase of a plan."""

from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

import groupage
from groupage.ontology.rate_cards import Rate, RateCard
from groupage.ontology.units import HOUR
from groupage.scenario.examples import PYRENEES
from tests.builders import both_ways, carrier, order, scenario, vehicle
from tests.workbench.lanes import ROAD, carriers_of, rivals, trickle

KINDS = {"hired": {"movement": "hire"}, "own": {"home": "A"}}


def plan(stated, **options):
    return groupage.plan(stated, transport="memory", **{"rounds": 2} | options)


def patient(id, **fields):
    return order(id, **{"ready": 8, "due": 48, "quantity": 3, "objective": "cost"} | fields)


def two(kind, *orders):
    """From A to B, `cheap` costs 100 and `dear` 120."""
    rates = {"cheap": 1, "dear": 1.2}
    fleets = [carrier(id, ROAD, [vehicle("V", 10, per_km=n, **kind)]) for id, n in rates.items()]
    return scenario(orders, fleets)


class Boycott(groupage.Choice):
    def score(self, order, option):
        return option.carrier == "cheap", option.total


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_renegotiation_does_not_hand_an_order_to_a_carrier_that_it_shuns(kind):
    stated = two(kind, patient("O1", shipper="mill"), patient("O2", shipper="other", ready=9))
    assert carriers_of(plan(stated)) == ["cheap", "cheap"]
    # Both on the cheap truck would cost least, so the other order has to come over.
    assert carriers_of(plan(stated, choice={"mill": Boycott()}, rounds=None)) == ["dear", "dear"]


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_renegotiation_goes_by_prices_and_the_plan_states_costs(kind):
    stated = two(kind, patient("O1"))
    result = plan(stated, pricing={"cheap": "markup(rate=0.5)", "dear": "markup(rate=0.1)"})
    assert carriers_of(result) == ["dear"]
    assert (result.accounts["dear"].revenue, result.kpis.cost) == (132, 120)
    assert result.plan.auction_alone.cost == pytest.approx(120)
    assert result.plan.shipped_alone.cost == pytest.approx(120)


def test_a_bid_at_cost_is_paid_its_empty_runs_and_its_fixed_and_daily_costs():
    truck = vehicle("V", 10, home="B", per_km=1.111, per_unit=0.5, fixed=50, per_day=30)
    stated = scenario([patient("O1"), patient("O2", ready=9)], [carrier("c", ROAD, [truck])])
    account = plan(stated).accounts["c"]
    assert account.revenue == pytest.approx(2 * 111.1 + 6 * 0.5 + 50 + 30, abs=1e-9)
    assert account.cost == pytest.approx(account.revenue, abs=1e-9)


def test_a_pricing_that_looks_at_the_task_is_paid_for_each_load():
    class Express(groupage.Pricing):
        def price(self, task, cost, vehicle):
            return cost * (2 if task.margin < 12 * HOUR else 1)

    urgent = patient("O1", due=10, quantity=2)
    stated = replace(trickle(), orders=(urgent, patient("O2", quantity=8)))
    assert plan(stated, pricing=Express()).accounts["c"].revenue == 2 * 20 + 80


def triangle(orders, kinds):
    legs = [
        *both_ways("A", "B", 60, 100),
        *both_ways("B", "C", 50, 70),
        *both_ways("A", "C", 90, 160),
    ]
    fleets = [
        carrier(
            f"c{n}", legs, [vehicle("V", 10, per_km=0.9 + 0.13 * n, per_trip=31 - 7 * n, **kind)]
        )
        for n, kind in enumerate(kinds)
    ]
    return scenario(orders, fleets)


@settings(max_examples=6, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.permutations("ABC"), st.integers(0, 12), st.integers(1, 9)),
        min_size=2,
        max_size=5,
    ),
    st.lists(st.sampled_from(list(KINDS.values())), min_size=2, max_size=2),
    st.sampled_from([0.1, 0.37, 1, 9]),
)
def test_the_same_markup_for_everyone_changes_no_trip(loads, kinds, rate):
    orders = [
        patient(f"O{n}", origin=way[0], destination=way[1], ready=ready, quantity=quantity)
        for n, (way, ready, quantity) in enumerate(loads)
    ]
    stated = triangle(orders, kinds)
    at_cost, marked_up = plan(stated), plan(stated, pricing=f"markup(rate={rate})")
    assert (marked_up.plan.trips, marked_up.plan.orders) == (
        at_cost.plan.trips,
        at_cost.plan.orders,
    )
    for id, account in marked_up.accounts.items():
        assert account.revenue == pytest.approx(at_cost.accounts[id].cost * (1 + rate), abs=0.0051)


def test_with_hand_over_costs_raised_alike_a_markup_changes_no_trip_of_the_example():
    stated = groupage.load(PYRENEES)
    hubs = tuple(replace(one, transfer_cost=one.transfer_cost * 1.1) for one in stated.locations)
    marked_up = plan(replace(stated, locations=hubs), pricing="markup(rate=0.1)")
    assert marked_up.kpis.hand_over_cost > 0
    assert marked_up.plan.trips == plan(stated).plan.trips


@pytest.mark.parametrize("rounds", [0, 2])
def test_an_order_does_not_pay_more_than_it_will(rounds):
    stated = replace(trickle(), orders=(patient("O1", max_price=150),))
    assert plan(stated, rounds=rounds, pricing="markup(rate=0.5)").kpis.unserved_orders == 0
    gouged = plan(stated, rounds=rounds, pricing="markup(rate=1000)")
    (outcome,) = gouged.plan.orders
    assert (outcome.reason.code, gouged.plan.trips) == ("too-dear", ())
    assert "100,100.00" in outcome.reason.message


def test_a_limit_counts_the_share_of_a_shared_trip_and_is_judged_again_when_one_leaves():
    def served(*limits):
        orders = [patient(f"O{n}", max_price=limit) for n, limit in enumerate(limits)]
        return [not one.reason for one in plan(replace(trickle(), orders=(*orders,))).plan.orders]

    assert served(50, 50) == [True, True]
    assert served(10, 50, 50) == [False, True, True]
    assert served(10, 40, 100) == [False, False, True]


def test_an_early_order_takes_a_slower_carrier_that_it_can_afford():
    def carriers(**limit):
        return carriers_of(plan(rivals(order("O1", ready=8, due=8.75, **limit), coefficient=0.5)))

    assert (carriers(), carriers(max_price=110)) == (["dear"], ["cheap"])


def rates_fitted_to_the_itineraries(pricing):
    """The price for each trip and each km, and the largest error, from the last message alone."""
    ways = ["AB", "BC", "AC", "CA"]
    orders = [
        patient(f"O{n}", origin=a, destination=b, ready=24 * n, due=24 * n + 2)
        for n, (a, b) in enumerate(ways)
    ]
    result = plan(triangle(orders, [KINDS["hired"]]), pricing=pricing, trace=True)
    told = [one["content"] for one in result.trace if one["content"].get("type") == "itineraries"]
    drives = told[-1]["itineraries"][0]["drives"]
    known = np.array([[1, drive["km"]] for drive in drives])
    prices = np.array([drive["cost"] for drive in drives])
    rates = np.linalg.lstsq(known, prices, rcond=None)[0]
    return rates.tolist(), np.abs(known @ rates - prices).max()


def test_a_fit_on_prices_gives_the_rates_times_any_flat_markup():
    assert rates_fitted_to_the_itineraries(None)[0] == pytest.approx([31, 0.9])
    rates, error = rates_fitted_to_the_itineraries("markup(rate=0.2)")
    assert (rates, error) == (pytest.approx([31 * 1.2, 0.9 * 1.2]), pytest.approx(0, abs=1e-6))

    class ByLane(groupage.Pricing):
        def price(self, task, cost, vehicle):
            return {"A": 140, "B": 150, "C": 260}[task.stops[0]]

    rates, error = rates_fitted_to_the_itineraries(ByLane())
    assert error > 10
    assert rates[0] / rates[1] != pytest.approx(31 / 0.9, rel=0.5)


def test_where_a_rate_card_covers_an_order_its_limit_is_held_against_the_card():
    def reason(card_price):
        card = RateCard(None, (Rate(Decimal(card_price)),))
        stated = replace(trickle(), orders=(patient("O1", max_price=80),), rate_cards=(card,))
        return plan(stated).plan.orders[0].reason

    assert (reason(80), reason(81).code) == (None, "too-dear")
