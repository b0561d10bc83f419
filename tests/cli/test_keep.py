"""`groupage plan --keep`"""

import csv
import shutil
from pathlib import Path

import pytest

from groupage.scenario.writer import write_scenario
from tests.builders import both_ways, carrier, order, scenario, vehicle

RELEASED = Path(__file__).parents[1] / "released" / "0.1"


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(RELEASED / "plan", tmp_path / "plan"))


def replan(groupage, keep, out, stated=RELEASED / "scenario"):
    return groupage("plan", stated, "--out", out, "--keep", keep, "--transport", "memory")


def test_the_first_releases_plan_is_kept_in_its_own_folder(groupage, folder):
    def rows(file):
        with file.open(encoding="utf-8-sig") as lines:
            return [(x["vehicle"], x["depart"], x["orders"]) for x in csv.DictReader(lines)]

    finished = replan(groupage, folder, folder)
    assert finished.status == 0
    assert "no order is new, removed or moved" in finished.stdout
    assert rows(folder / "trips.csv") == rows(RELEASED / "plan" / "trips.csv")


def test_changes_are_printed_and_saved_until_a_plan_from_scratch(groupage, tmp_path):
    stated, out = tmp_path / "scenario", tmp_path / "out"
    fleet = [carrier("c", both_ways("A", "B"), [vehicle("V", movement="hire")])]
    from_scratch = ("plan", stated, "--out", out, "--transport", "memory")
    write_scenario(scenario([order("stays"), order("goes")], fleet), stated)
    groupage(*from_scratch)
    write_scenario(scenario([order("stays"), order("comes", ready=9)], fleet), stated)
    assert "1 new and 1 removed" in replan(groupage, out, out, stated).stdout
    assert (out / "changes.csv").read_text("utf-8-sig").splitlines() == [
        "order,change,before,after,why",
        'comes,new,,"V (c), Mon 1 Mar 09:00",',
        'goes,removed,"V (c), Mon 1 Mar 00:00",,',
    ]
    assert "from the earlier plan" in groupage("explain", out, "stays").stdout
    groupage(*from_scratch)
    assert not (out / "changes.csv").exists()


@pytest.mark.parametrize(
    ("damage", "told"),
    [
        (shutil.rmtree, "There is no"),
        (lambda folder: (folder / "record.json.gz").write_text("x"), "cannot be read"),
        (lambda folder: (folder / "plan.json").write_text("{"), "cannot be read"),
        (lambda folder: (folder / "plan.json").write_text('{"trips": []}'), "edited plan"),
    ],
)
def test_a_missing_or_damaged_plan_is_bad_input(groupage, folder, tmp_path, damage, told):
    damage(folder)
    finished = replan(groupage, folder, tmp_path / "out")
    assert finished.status == 2
    assert told in finished.stderr


def test_a_plan_of_another_scenario_is_refused(groupage, folder, tmp_path):
    fleet = [carrier("c", both_ways("X", "Y"), [vehicle("V", movement="hire")])]
    write_scenario(scenario([order("O1", "X", "Y")], fleet), tmp_path / "other")
    finished = replan(groupage, folder, tmp_path / "out", tmp_path / "other")
    assert finished.status == 2
    assert "another scenario" in finished.stderr
