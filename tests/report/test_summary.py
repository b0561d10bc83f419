from msgspec.structs import replace

from groupage.ontology.record import Record
from groupage.report.summary import summary
from tests.builders import order, plan, unserved
from tests.worked_plan import CONTEXT, PLAN, SCENARIO

EXPECTED = """\
Worked: 3 of 4 orders planned, 1 late by up to 2 h. Last delivery Mon 1 Mar 15:00.
5 trips, 4 loaded. 5 tasks, 4 consolidated. 7 auction cycles, 1 round of renegotiation.

                         cost EUR       km   empty km   CO2e kg
This plan                  525.00      350         50       120
The auction alone          700.00      350        100       160
  this plan against it     -25.0%     same     -50.0%    -25.0%
Each order alone         1,050.00      500          0         -
  this plan against it     -50.0%   -30.0%          -         -
CO2e leaves out 200 km by vehicles with no co2_g_per_km.

Warning: 1 order unserved.
  O4 (no-route): No leg leads there. Add a leg to Z."""


def nothing_served(*ids):
    outcomes = plan([], map(unserved, ids))
    return summary(*CONTEXT[:2], [order(id) for id in ids], outcomes, Record())


def test_it_sets_the_plan_against_both_baselines():
    assert summary(*CONTEXT, PLAN, Record(cycles=7, rounds=1)) == EXPECTED


def test_it_says_what_early_orders_cost_if_that_is_much():
    assert "early orders" not in summary(*CONTEXT, PLAN, Record(cost_of_haste=20))
    text = summary(*CONTEXT, PLAN, Record(cost_of_haste=105))
    assert "costs at least 105.00 EUR, or 20% of this plan" in text
    assert 'objective = "cost"' in text


def test_a_baseline_that_was_not_measured_is_left_out():
    text = summary(*CONTEXT, replace(PLAN, shipped_alone=None), Record())
    assert "The auction alone" in text
    assert "Each order alone" not in text


def test_a_long_list_of_unserved_orders_is_cut_short():
    lines = nothing_served(*(f"O{n}" for n in range(50))).splitlines()
    assert lines[0] == f"{SCENARIO.settings.name}: 0 of 50 orders planned."
    assert lines[-1].startswith("  and 45 more")
    assert len(lines) < 10


def test_an_id_cannot_steer_the_terminal():
    assert r"Año\x1b[2J 1 (no-route)" in nothing_served("Año\x1b[2J\n1")
