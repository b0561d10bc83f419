"""A simulation from the command line and in an experiment."""

import csv
import json

import pytest

from groupage.scenario.writer import write_scenario
from tests.builders import scenario
from tests.simulation.test_playing import HIRE, RAIL, trickle


@pytest.fixture
def folder(tmp_path):
    write_scenario(scenario(trickle(5), [HIRE, RAIL]), tmp_path / "day")
    return tmp_path / "day"


def test_either_transport_writes_the_same_plan_which_check_accepts(groupage, folder, tmp_path):
    plans = []
    for transport in ("xmpp", "memory"):
        out, hazards = tmp_path / transport, ("--delays", 0.5, "--rounds", 1)
        finished = groupage("simulate", folder, "--out", out, "--transport", transport, *hazards)
        assert finished.status == 0 and "The simulation had" in finished.stdout
        assert groupage("check", folder, out / "plan.json").status == 0
        plans.append(json.loads((out / "plan.json").read_text("utf-8")))
    assert plans[0] == plans[1] and plans[0]["settlement"] and (out / "report.html").exists()


@pytest.mark.parametrize(
    ("option", "value", "said"),
    [
        ("--delays", "5", "--delays must be a chance from 0 to 1"),
        ("--frozen-min", "nan", "--frozen-min must be a number of minutes"),
    ],
)
def test_a_bad_option_is_named(groupage, folder, tmp_path, option, value, said):
    finished = groupage("simulate", folder, "--out", tmp_path / "out", option, value)
    assert finished.status == 2 and said in finished.stderr


def test_an_experiment_sets_simulated_runs_beside_hindsight(groupage, folder, tmp_path):
    file, keys = tmp_path / "trial.toml", 'scenario = "day"\nrounds = 0\nfrozen_min = 300\n'
    file.write_text(keys)
    assert "Add simulate = true" in groupage("experiment", file).stderr
    file.write_text(f"{keys}simulate = [false, true]\nbaseline.simulate = false\n")
    assert groupage("experiment", file, "--jobs", 1).status == 0
    with (tmp_path / "trial-results" / "runs.csv").open(encoding="utf-8") as lines:
        planned, played = csv.DictReader(lines)
    assert (planned["simulate"], planned["waves"], played["waves"]) == ("false", "", "6")
    assert float(played["lead_time_min"]) > float(planned["lead_time_min"])
