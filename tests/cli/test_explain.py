import json

import pytest

from groupage.ontology.record import Record
from groupage.report.output import write_outputs
from tests import builders as b
from tests.report.negotiated import NEGOTIATED


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    write_outputs(folder, *NEGOTIATED)
    return folder


def write_unserved(folder, *ids):
    scenario = b.scenario([b.order(id) for id in ids], [])
    plan = b.plan([], [b.unserved(id) for id in ids])
    write_outputs(folder, scenario.settings, scenario.locations, scenario.orders, plan, Record())


def test_it_tells_the_story_from_the_plans_folder_alone(groupage, out):
    status, stdout, _ = groupage("explain", out, "O3")
    assert status == 0
    assert [line for line in stdout.splitlines() if line[:1].isalpha()] == [
        "Order O3",
        "What was in the way",
        "What would help",
        "Journey",
        "Routes considered",
        "Bids",
        "Renegotiation",
    ]
    assert "It is delivered Mon 1 Mar 15:00, 2 h late." in stdout


def test_case_matters_only_where_it_tells_orders_apart(groupage, tmp_path):
    write_unserved(tmp_path, "ab", "AB", "Cd")
    assert groupage("explain", tmp_path, " cd").stdout.startswith("Order Cd\n")
    assert groupage("explain", tmp_path, "AB").stdout.startswith("Order AB\n")
    assert "Did you mean 'ab' or 'AB'?" in groupage("explain", tmp_path, "Ab").stderr


def test_an_unknown_order_is_bad_input_and_gets_a_suggestion(groupage, out):
    status, _, stderr = groupage("explain", out, "O33")
    assert status == 2
    assert "no order 'O33'. Did you mean 'O3'?" in stderr


def test_a_folder_without_a_plan_is_bad_input(groupage, tmp_path):
    status, _, stderr = groupage("explain", tmp_path, "O1")
    assert status == 2
    assert "groupage plan --out" in stderr


def test_an_id_cannot_steer_the_terminal(groupage, tmp_path):
    write_unserved(tmp_path, "[bold]\x1b[2J")
    assert groupage("explain", tmp_path, "[bold]\x1b[2J").stdout.startswith(r"Order [bold]\x1b[2J")


def test_json_has_the_same_sections(groupage, out):
    told = json.loads(groupage("explain", out, "O4", "--json").stdout)
    assert (told["id"], told["status"]) == ("O4", "unserved")
    assert {"title": "What would help", "paragraphs": ["Add a leg to Z."]} in told["explanation"]
