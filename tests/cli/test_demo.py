import json

import pytest

from groupage.ontology.scenario import RULES
from groupage.report.file_names import FILES, STATEMENTS
from groupage.scenario.examples import PYRENEES, WEEK


def test_the_demo_plans_every_order_on_time(groupage, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, stdout, _ = groupage("demo")
    assert status == 0
    assert "60 of 60 orders planned, none late" in stdout
    assert "working alone" in stdout
    # Only the settlement has anything to note.
    notes = [line for line in stdout.splitlines() if line.startswith("Note:")]
    assert all("bought in" in note or "by leaving" in note for note in notes)
    assert {file.name for file in (tmp_path / "groupage-demo").iterdir()} == {*FILES, STATEMENTS}
    assert groupage("check", WEEK, "groupage-demo").status == 0


@pytest.mark.parametrize("rule", RULES)
def test_the_pyrenees_case_runs_under_every_rule(groupage, tmp_path, rule):
    auction = ("--transport", "memory", "--rounds", 0)
    assert groupage("plan", PYRENEES, "--out", tmp_path, "--rule", rule, *auction).status == 0
    assert groupage("check", PYRENEES, tmp_path, "--rule", rule).status == 0
    kpis = json.loads((tmp_path / "plan.json").read_bytes())["kpis"]
    assert kpis["unserved_orders"] == 0
    # The number depends on which way round the mountains the orders go.
    assert kpis["tasks"] == pytest.approx(64, abs=8)
