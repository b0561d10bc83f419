import errno
import gzip
import json
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from groupage.ontology.errors import InputError, RunError
from groupage.ontology.record import Record, RouteConsidered, Story
from groupage.report import writers
from groupage.report.csv_file import csv_bytes
from groupage.report.file_names import FILES, RECORD
from groupage.report.output import check_out_folder, read_outputs, write_outputs
from groupage.report.tables import Table
from tests.builders import at, plan, unserved
from tests.worked_plan import CONTEXT, PLAN, SCENARIO

STORY = Record(7, 1, {"O2": Story([RouteConsidered("O2#0", ("A", "H"), at(9), 100)])})
NOTHING = plan([], [unserved(order.id) for order in SCENARIO.orders])


@pytest.fixture
def out(tmp_path):
    write_outputs(tmp_path / "new" / "out", *CONTEXT, PLAN, STORY)
    return tmp_path / "new" / "out"


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_plan_json_has_local_times_shares_and_reasons(out):
    written = json.loads((out / "plan.json").read_bytes())
    assert written["format"] == 1
    assert written["trips"][3] == {
        **{"id": "T4", "carrier": "south", "vehicle": "S1", "from": "H", "to": "B", "count": 2},
        **{"depart": "2027-03-01T13:00:00+01:00", "arrive": "2027-03-01T15:00:00+01:00"},
        **{"quantity": 10, "km": 100, "cost": 210, "co2_kg": None},
    }
    assert written["orders"][2] == {
        **{"id": "O3", "status": "planned", "delivered": "2027-03-01T15:00:00+01:00"},
        **{"tardiness_min": 120, "earliness_min": 0, "cost": 223.33, "co2_kg": 53.333},
        "parts": [{"quantity": 4, "trips": ["T3", "T4"]}],
    }
    assert written["orders"][3] == {
        **{"id": "O4", "status": "unserved", "parts": []},
        "reason": {"code": "no-route", "message": "No leg leads there.", "fix": "Add a leg to Z."},
    }
    assert (written["kpis"]["cost"], written["kpis"]["cmax"]) == (525, "2027-03-01T15:00:00+01:00")
    assert written["baselines"]["auction_alone"]["cost"] == 700


def test_what_was_written_is_read_back_from_the_folder_or_its_plan(out):
    assert read_outputs(out) == read_outputs(out / "plan.json") == (*CONTEXT, PLAN, STORY)


@pytest.mark.parametrize(
    ("stored", "advice"),
    [
        (gzip.compress(b'{"format": 2}'), "has format 2"),
        (gzip.compress(b'{"format": 1}'), "Plan again"),
        (gzip.compress(b'{"format": 1}')[:-9], "Plan again"),
        (b"text", "Plan again"),
    ],
    ids=["newer", "incomplete", "cut short", "not gzip"],
)
def test_a_record_that_cannot_be_read_says_what_to_do(tmp_path, stored, advice):
    (tmp_path / RECORD).write_bytes(stored)
    with pytest.raises(InputError, match=advice):
        read_outputs(tmp_path)


def test_a_folder_without_a_plan_says_which_to_name(tmp_path):
    with pytest.raises(InputError, match="groupage plan --out"):
        read_outputs(tmp_path)


def test_a_second_plan_replaces_the_first_and_leaves_other_files_alone(out):
    (out / "notes.txt").write_text("mine")
    write_outputs(out, *CONTEXT, NOTHING, Record())
    assert json.loads((out / "plan.json").read_bytes())["trips"] == []
    assert set(contents(out)) == {*FILES, "notes.txt"}


def test_a_full_disk_leaves_the_previous_plan_as_it_was(out, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents(out)
    monkeypatch.setattr(writers, "plan_json", full)
    with pytest.raises(RunError, match=r"plan\.json cannot be written: No space"):
        write_outputs(out, *CONTEXT, NOTHING, Record())
    assert contents(out) == before


@pytest.mark.parametrize("inside", [".", "plan/..", "carriers", "carriers/new"])
def test_a_plan_does_not_go_among_a_scenarios_files(tmp_path, inside):
    (tmp_path / "carriers").mkdir()
    (tmp_path / "Locations.xlsx").touch()
    check_out_folder(tmp_path / "plan")
    with pytest.raises(InputError, match="scenario"):
        check_out_folder(tmp_path / inside)


@pytest.mark.parametrize("name", ["orders.csv", "."])
def test_a_plan_does_not_go_over_an_input_of_its_own_run(out, name):
    with pytest.raises(InputError, match="is an input of this run"):
        check_out_folder(out, [None, out / ".." / "out" / name])


@pytest.mark.parametrize("name", ["file", "file/below", "x" * 300], ids=["file", "below", "long"])
def test_a_place_that_cannot_be_a_folder_is_refused_before_the_run(tmp_path, name):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="--out"):
        check_out_folder(tmp_path / name)


def test_checking_a_folder_creates_nothing(tmp_path):
    check_out_folder(tmp_path / "a" / "b")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["orders.csv", "trips.csv", "plan.xlsx", "report.html"])
def test_a_users_own_file_is_never_replaced(tmp_path, name):
    (tmp_path / name).write_text("id,from,to,ready,due,quantity\n")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=f"{name} is not from an earlier plan"):
        write_outputs(tmp_path, *CONTEXT, PLAN, STORY)
    assert contents(tmp_path) == before


@pytest.fixture
def forked(monkeypatch):
    monkeypatch.setattr("groupage.report.output.FORKING_FROM", 0)
    monkeypatch.setattr("groupage.forking.spare_cores", lambda: 2)


def test_forked_children_write_the_same_files(out, forked, tmp_path):
    write_outputs(tmp_path / "forked", *CONTEXT, PLAN, STORY)
    # A workbook's parts bear the time of writing.
    same = {"plan.xlsx": None}
    assert contents(tmp_path / "forked") | same == contents(out) | same


def test_a_plan_that_fails_its_check_in_a_child_replaces_nothing(out, forked):
    def vet():
        raise RunError("invalid")

    before = contents(out)
    with pytest.raises(RunError, match="invalid"):
        write_outputs(out, *CONTEXT, NOTHING, Record(), vet=vet)
    assert contents(out) == before


def test_the_hour_that_comes_twice_keeps_both_its_offsets_in_a_table():
    first = datetime(2027, 10, 31, 2, 30, tzinfo=ZoneInfo("Europe/Paris"))
    lines = csv_bytes(Table(["at"], [[first], [first.replace(fold=1)]])).decode().split()
    assert lines[1:] == ["2027-10-31T02:30:00+02:00", "2027-10-31T02:30:00+01:00"]
