import json
import subprocess
import sys
from datetime import datetime

import numpy
import pytest
from msgspec.structs import replace

import groupage
from groupage.scenario.writer import write_scenario
from groupage.workbench.result import FIGURES
from tests.builders import order
from tests.workbench.lanes import rivals, trickle


def test_every_public_name_resolves_and_no_other():
    assert [getattr(groupage, name).__name__ for name in groupage.__all__] == groupage.__all__
    assert not hasattr(groupage, "Struct")


def test_writing_a_strategy_or_asking_for_help_loads_no_agents():
    code = (
        "import sys, groupage; groupage.Rule, groupage.DemandWsd, groupage.check\n"
        "from groupage.cli.main import main\n"
        "try: main(['--help'])\n"
        "except SystemExit as stop: sys.exit(stop.code or 'spade' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


async def test_blocking_works_inside_a_running_loop_as_in_a_notebook():
    blocking = groupage.plan(trickle(1, 2), rounds=0)
    assert blocking.plan == (await groupage.plan_async(trickle(1, 2), rounds=0)).plan
    assert blocking.kpis.cost == 200
    with pytest.raises(groupage.InputError):
        groupage.plan(trickle(1), rule="none-such")


def test_a_result_has_flat_figures():
    row = groupage.plan(trickle(1, 2, 9, due=4, max_wait=3600), rounds=0).figures()
    assert list(row) == [*FIGURES, "profit:c", "pays:", "revenue:c", "cost:c"]
    expected = {
        "cmax": "2027-03-01T10:00:00+00:00",
        "cost_per_order": 200 / 3,
        "consolidated_ratio": 2 / 3,
        "load_factor": 9 / 20,
        "tardiness_min": 360 / 3,
        "lead_time_min": (120 + 60 + 60) / 3,
        "revenue:c": 200,
    }
    assert {key: row[key] for key in expected} == pytest.approx(expected)


def test_a_mean_over_no_served_order_is_none():
    row = groupage.plan(trickle(1, available_until=1_803_859_260), rounds=0).figures()
    assert (row["unserved_orders"], row["cost_per_order"], row["cmax"]) == (1, None, None)


def test_a_loaded_scenario_is_planned_traced_and_saved(tmp_path):
    write_scenario(rivals(), tmp_path / "rivals")
    result = groupage.plan(groupage.load(str(tmp_path / "rivals")), rounds=0, trace=True)
    result.save(tmp_path / "out")
    assert json.loads((tmp_path / "out" / "plan.json").read_text())["kpis"]["cost"] == 100
    lines = (tmp_path / "out" / "trace.jsonl").read_text().splitlines()
    assert [json.loads(line) for line in lines] == list(result.trace)
    assert len(lines) == result.messages > 0


def test_doubts_about_the_files_are_warnings(tmp_path):
    write_scenario(rivals(order("O1", ready=8, due=7)), tmp_path)
    with pytest.warns(UserWarning, match="orders.csv"):
        groupage.load(tmp_path)


def test_the_check_finds_a_plan_that_was_tampered_with():
    result = groupage.plan(rivals(), rounds=0)
    early = replace(result.plan.trips[0], depart=result.plan.trips[0].depart - 60)
    violations = groupage.check(result.scenario, replace(result.plan, trips=(early,)))
    assert "before-ready" in {violation.code for violation in violations}


def test_a_built_scenario_may_hold_lists_and_numpy_numbers():
    stated = rivals()
    loose = replace(stated.orders[0], ready=numpy.int64(stated.orders[0].ready))
    result = groupage.plan(replace(stated, orders=[loose]), rounds=0)
    assert result.scenario == stated


def test_a_built_scenario_is_understood_like_files():
    stated = rivals(order("O1", product="frozen"))
    loose = replace(
        stated,
        settings=replace(stated.settings, start=0),
        orders=[replace(stated.orders[0], origin="a", product="Frozen")],
    )
    assert groupage.plan(loose, rounds=0).scenario == stated


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"destination": "Z"}, "orders.csv"),
        ({"quantity": float("nan")}, "quantity"),
        ({"ready": datetime(2027, 3, 1)}, "seconds since the Unix epoch"),
        ({"objective": "fast"}, "objective"),
    ],
)
def test_a_built_scenario_is_checked_like_files(change, complaint):
    stated = rivals()
    with pytest.raises(groupage.InputError, match=complaint):
        groupage.plan(replace(stated, orders=(replace(stated.orders[0], **change),)))


@pytest.mark.parametrize("wrong", [{"rounds": -1}, {"time_limit": 0}, {"transport": "smtp"}])
def test_a_wrong_argument_is_named(wrong):
    with pytest.raises(groupage.InputError, match=next(iter(wrong)).replace("_", " ")):
        groupage.plan(rivals(), **wrong)
