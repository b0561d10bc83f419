import json

import pytest

from groupage import plan
from groupage.scenario.writer import write_scenario
from groupage.workbench.trace.recording import save_trace
from tests.builders import order
from tests.workbench.lanes import rivals

ODD = "x;y #1 <b>"
QUICK = ("--transport", "memory", "--rounds", 0)


@pytest.fixture(scope="module")
def traced(tmp_path_factory):
    # Order B shares its id with a place.
    stated = rivals(order("O1", ready=8), order("B", ready=20), order(ODD, ready=30))
    folder = tmp_path_factory.mktemp("traced")
    save_trace(folder, plan(stated, rounds=0, trace=True).trace)
    return folder


def messages(groupage, *arguments):
    return [
        json.loads(line) for line in groupage("trace", *arguments, "--json").stdout.splitlines()
    ]


def test_an_order_is_followed_from_its_route_to_its_booking(groupage, traced):
    diagram = groupage("trace", traced, "--order", "B").stdout
    assert diagram.startswith("sequenceDiagram\n    participant a1 as environment\n")
    story = [
        "find-routes (B)",
        "routes-found",
        "cfp",
        "B on V for",
        "B validated",
        "B on V, A to B",
    ]
    assert sorted(story, key=diagram.index) == story
    assert "O1" not in diagram
    assert "order-o1" not in diagram


def test_an_id_cannot_break_the_diagram(groupage, traced):
    diagram = groupage("trace", traced, "--order", ODD).stdout
    assert "(x#59;y #35;1 #60;b#62; validated)" in diagram


def test_filters_by_agent_and_conversation_combine(groupage, traced):
    finder = messages(groupage, traced, "--agent", "path-finder")
    assert all("path-finder@localhost" in (one["sender"], one["receiver"]) for one in finder)
    talk = messages(groupage, traced)[0]["conversation-id"]
    adverts = messages(groupage, traced, f"--conversation={talk}", "--agent", "vehicles-dear-1")
    assert [one["content"]["type"] for one in adverts] == ["advertise", "advert"]


def test_a_limit_says_what_it_left_out(groupage, traced):
    every, cut = messages(groupage, traced), groupage("trace", traced, "--limit", 3)
    assert cut.stdout.count(">>") == 3
    assert f"{len(every) - 3} more messages left out" in cut.stderr


def test_an_unknown_agent_gets_the_list(groupage, traced):
    finished = groupage("trace", traced, "--agent", "nobody")
    assert finished.status == 2
    assert "path-finder" in finished.stderr


def test_half_a_last_line_is_passed_over_but_another_file_is_refused(groupage, traced, tmp_path):
    (tmp_path / "cut").write_bytes((traced / "trace.jsonl").read_bytes()[:-20])
    assert len(messages(groupage, tmp_path / "cut")) == len(messages(groupage, traced)) - 1
    (tmp_path / "other").write_text("id,from\n")
    assert "line 1 is not a traced message" in groupage("trace", tmp_path / "other").stderr


def test_a_run_that_fails_leaves_its_trace(groupage, tmp_path, monkeypatch):
    (tmp_path / "bribing.py").write_text(
        "import groupage\nclass Bribe(groupage.Pricing):\n    def price(self, *_): return -1\n"
    )
    monkeypatch.chdir(tmp_path)
    write_scenario(rivals(), tmp_path / "rivals")
    failed = groupage(
        "plan", "rivals", "--out", "out", *QUICK, "--trace", "--pricing=bribing:Bribe"
    )
    assert failed.status == 1
    assert "The strategy bribing:Bribe is refused" in failed.stderr
    assert "request" in {one["performative"] for one in messages(groupage, "out")}


def test_a_file_of_the_users_is_not_replaced_by_a_trace(groupage, tmp_path):
    write_scenario(rivals(), tmp_path / "rivals")
    (tmp_path / "trace.jsonl").write_text("mine")
    assert groupage("plan", tmp_path / "rivals", "--out", tmp_path, *QUICK, "--trace").status == 2
    assert (tmp_path / "trace.jsonl").read_text() == "mine"
