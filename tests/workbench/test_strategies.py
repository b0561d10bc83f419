import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import groupage
from groupage.ontology.units import HOUR
from tests.builders import at, carrier, daily, order, scenario, scenarios, vehicle
from tests.workbench.lanes import ROAD, carriers_of, departures, rivals, trickle


def auction(stated, **strategies):
    return groupage.plan(stated, rounds=0, **strategies)


def test_time_based_leaves_on_the_beat_even_when_full_or_late():
    result = auction(trickle(0.5, 1, 4.25, quantity=5, due=2), rule="time-based(period_min=240)")
    assert departures(result) == [4, 4, 8]
    assert result.kpis.late_orders == 3


def test_time_based_waits_for_the_next_beat_when_the_vehicle_misses_one():
    shuttle = trickle(0.5, 0.5, quantity=10, movement="circuit", route="A>B>A")
    # It leaves at 1:30 and is back at 3:30.
    assert departures(auction(shuttle, rule="time-based(period_min=90)")) == [1.5, 4.5]


def test_time_based_does_not_bid_when_the_next_beat_is_past_its_hours():
    result = auction(trickle(1, available_until=at(3)), rule="time-based(period_min=240)")
    assert result.kpis.unserved_orders == 1


def test_quantity_based_waits_for_its_fill_however_late_and_flushes_the_rest():
    result = auction(trickle(1, 5, 20, 22, 30, due=4), rule="quantity-based(fill=0.9)")
    assert departures(result) == [20, 20, 20, 30, 30]


def test_the_hybrid_stops_waiting_where_the_pure_policies_would_not():
    stated = trickle(1, 2, 20, max_wait=2 * HOUR)
    assert departures(auction(stated, rule="demand-wsd")) == [2, 2, 20]


def test_a_rule_orders_the_queue_of_a_timetable():
    class LargestFirst(groupage.FixedWsd):
        def priority(self, task):
            return -task.load.quantity

    both = vehicle("V", route="A>B>A", rule="demand-wsd", timetable=[daily("A", "B", 9)])
    orders = [order("O1", ready=1, quantity=4), order("O2", ready=2, quantity=8)]
    stated = scenario(orders, [carrier("c", ROAD, [both])])
    assert departures(auction(stated, rule="fixed-wsd")) == [9, 33]
    assert departures(auction(stated, rule=LargestFirst())) == [33, 9]


def test_a_markup_is_earned_until_it_loses_the_order():
    modest = auction(rivals(), pricing={"cheap": "markup(rate=0.1)"})
    assert (modest.accounts["cheap"].revenue, modest.accounts["cheap"].cost) == (110, 100)
    greedy = auction(rivals(), pricing={"cheap": "markup(rate=0.3)"})
    assert carriers_of(greedy) == ["dear"]
    assert (greedy.accounts["cheap"].revenue, greedy.accounts["dear"].revenue) == (0, 120)


def test_only_the_shipper_with_a_choice_of_its_own_takes_the_slower_cheaper_bid():
    orders = [order("O1", ready=8, shipper="thrifty"), order("O2", ready=30, shipper="other")]
    stated = rivals(*orders, coefficient=0.5)
    assert carriers_of(auction(stated)) == ["dear", "dear"]
    assert carriers_of(auction(stated, choice={"thrifty": "cheapest"})) == ["cheap", "dear"]


def test_the_defaults_are_the_built_in_strategies():
    stated = groupage.generate(orders=25, places=5)
    named = auction(stated, rule="demand-wsd", pricing="cost", choice="objective")
    assert named.plan == auction(stated).plan


@settings(max_examples=25)
@given(
    scenarios(),
    st.sampled_from(["time-based(period_min=100)", "quantity-based(fill=1)"]),
    st.sampled_from(["cost", "markup(rate=0.5)"]),
    st.sampled_from(["objective", "cheapest"]),
)
def test_no_strategy_makes_a_plan_invalid(stated, rule, pricing, choice):
    result = auction(stated, rule=rule, pricing=pricing, choice=choice)
    assert groupage.check(result.scenario, result.plan) == []
    assert sum(a.cost for a in result.accounts.values()) == pytest.approx(result.kpis.cost)


@pytest.mark.parametrize(
    ("kind", "method", "answer", "fix"),
    [
        ("rule", "leave_at", at(7), "cannot leave before"),
        ("rule", "wait_until", 3600, "a moment, not a duration"),
        ("rule", "priority", None, "a finite number"),
        ("pricing", "price", -5, "not negative"),
        ("pricing", "price", math.nan, "a finite number"),
        ("choice", "score", (1, "cheap"), "a tuple of them"),
    ],
)
def test_an_impossible_answer_is_refused_by_name(kind, method, answer, fix):
    wrong = type("Wrong", (getattr(groupage, kind.title()),), {method: lambda *_: answer})
    with pytest.raises(groupage.RunError) as refusal:
        auction(rivals(), **{kind: wrong()})
    about = "the list price from A to B" if kind == "pricing" else "order O1"
    for words in ("Wrong is refused", f"{method}() gave {answer!r}", about, fix):
        assert words in str(refusal.value)


def test_a_strategy_that_raises_is_traced_to_its_line():
    class Broken(groupage.Pricing):
        def price(self, task, cost, vehicle):
            return cost / 0

    with pytest.raises(groupage.RunError, match=r"test_strategies\.py, line") as failure:
        auction(rivals(), pricing=Broken())
    assert isinstance(failure.value.__cause__, ZeroDivisionError)
