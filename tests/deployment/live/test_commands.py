"""The commands of a shipper, a dispatcher and an operator."""

import csv
import json
from datetime import UTC, datetime
from decimal import Decimal
from urllib.request import ProxyHandler, build_opener

import pytest
from msgspec.structs import replace

from groupage.deployment.config import read_any_config
from groupage.deployment.holdings import open_store
from groupage.deployment.layout import Hosting, write_deployment
from groupage.deployment.vitals import Vitals, note_vitals, starting
from groupage.ontology.rate_cards import Rate, RateCard
from groupage.scenario.writer import write_scenario
from tests.builders import at, order
from tests.deployment.live.networks import NORTH, RAIL, network
from tests.deployment.live.processes import configure, until

SCENARIO = replace(network(NORTH, RAIL), orders=(order("O1", "A", "C", ready=8, shipper="mill"),))
MORE = "id,from,to,ready,due,quantity\n=O2,A,H,2027-03-01 20:00,2027-03-02 08:00,4\n"


def test_a_day_in_a_running_deployment(deploy, groupage, tmp_path):
    card = RateCard("north", (Rate(Decimal(22), "unit", destination="H"),))
    deployed = deploy(replace(SCENARIO, rate_cards=(card,)))
    platform, mill = deployed.file("platform"), deployed.file("shipper", "mill")
    north = deployed.file("carrier", "north")
    waves = {"every_s": 0.1, "rounds": 0, "clock_starts": datetime.fromtimestamp(at(0), UTC)}
    configure(platform, waves=waves, view={"port": 0})
    running = {file: deployed.run(deployed.party(file)) for file in deployed.configs}

    def says(text, *command):
        until(lambda: text in (said := groupage(*command).stdout) or said)

    says("O1: booked, in C at Mon 1 Mar 12:00", "orders", "follow", mill)
    (tmp_path / "more.csv").write_text(MORE)
    quoted = groupage("orders", "quote", mill, tmp_path / "more.csv").stdout
    assert quoted.startswith("=O2: 88.00, in H at Mon 1 Mar 22:00 (by the rate card of north")
    assert groupage("orders", "submit", mill, tmp_path / "more.csv").stdout == "Accepted 1 order.\n"
    followed = groupage("orders", "follow", mill, "=O2", "--wait").stdout
    assert "Mon 1 Mar 20:00 to Mon 1 Mar 22:00, A → H: 4 units on N1 (north)" in followed

    says("2 bookings", "status", north)
    owed = groupage("statement", north, "--out", tmp_path / "own")
    assert (owed.stderr, owed.stdout[:38]) == ("", "Owed by the platform to north: 300.00\n")
    assert "bears a loss" in groupage("statement", platform, "--out", tmp_path / "all").stdout
    [own] = (tmp_path / "own").iterdir()
    assert own.read_bytes() == (tmp_path / "all" / own.name).read_bytes()
    late = groupage("fleet", "delay", north, "N1", "--minutes", 60)
    assert late.stdout == "N1, A → H, arrives at Mon 1 Mar 11:00, 1 h late. This is report 1.\n"
    says("O1: booked, in C at Mon 1 Mar 16:00", "orders", "follow", mill)
    assert "auctioned again from A" in groupage("orders", "changes", mill, "O1").stdout

    assert groupage("export", north, "--out", tmp_path / "sheets").status == 0
    with (tmp_path / "sheets" / "run-sheets.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert rows[0]["depart"] == "2027-03-01T09:00:00+00:00"
    assert [row["order"] for row in rows if row["order"]] == ["O1 (mill)", "(empty)", "'=O2 (mill)"]

    (tmp_path / "more.csv").write_text(MORE.replace(",4", ",5"))
    changed = groupage("orders", "submit", mill, tmp_path / "more.csv")
    assert (changed.status, "cancel that one first" in changed.stderr) == (1, True)
    assert groupage("orders", "cancel", mill, "=O2").stdout == "Cancelled 1 order.\n"
    groupage("fleet", "leave", north)
    says("present, 1 booking, takes no new loads", "status", platform)
    assert groupage("status", platform).status == 0
    assert groupage("export", platform, "--out", tmp_path / "plan").status == 0
    assert "16:00" in groupage("explain", tmp_path / "plan", "O1").stdout
    write_scenario(replace(SCENARIO, orders=(order("O0", "A", "C"),)), tmp_path / "scenario")
    checked = groupage("check", tmp_path / "scenario", tmp_path / "plan")
    assert (checked.status, "1 reported disruption" in checked.stdout) == (0, True), checked.stdout

    picked = groupage("fleet", "picked-up", north, "O1", "--at", "0:00", "--signed-by", "gate 2")
    assert picked.stdout.endswith("00:00 by N1 (north), signed by gate 2. This is report 2.\n")
    says("O1: picked-up", "orders", "follow", mill)
    assert "loading has begun" in groupage("orders", "cancel", platform, "O1").stderr
    assert groupage("fleet", "take-back", north, 2).status == 0
    says("takes back this report", "orders", "changes", platform, "O1")
    assert "gate 2. (taken back)" in groupage("fleet", "reports", north).stdout
    assert "=O2 (mill): No longer yours" in groupage("fleet", "changes", north).stdout
    locked = groupage("fleet", "lock", north, "N1", "tomorrow")
    assert locked.stdout == "N1 is locked on Tue 2 Mar.\n"
    (tmp_path / "more.csv").write_text(MORE.replace("2027", "2026").replace("H", "C"))
    assert "It was due 363 d" in groupage("orders", "submit", mill, tmp_path / "more.csv").stderr
    assert groupage("orders", "cancel", platform, "=O2").stdout == "Cancelled 1 order.\n"

    events = [json.loads(line) for line in running[platform].output().splitlines()]
    url = next(event["url"] for event in events if event["event"] == "view served")

    def get(path):
        with build_opener(ProxyHandler({})).open(f"{url.rstrip('/')}/api/{path}") as answer:
            return json.load(answer)

    until(lambda: [one["id"] for one in get("plan")["orders"]] == ["O1"])
    assert [party["online"] for party in get("status")["parties"]] == [True] * 3

    running[north].stop()
    assert running[north].status == 0
    says("away, 1 booking", "status", platform)
    again = groupage("shipper", mill)
    assert (again.status, "already runs this party" in again.stderr) == (1, True)


@pytest.fixture
def folder(tmp_path):
    write_deployment(SCENARIO, tmp_path / "deployment", Hosting())
    return tmp_path / "deployment"


def test_commands_keep_what_they_are_given_while_the_party_is_down(folder, groupage, tmp_path):
    mill, north = folder / "shippers" / "mill", folder / "carriers" / "north"
    (tmp_path / "more.csv").write_text(MORE)

    submitted = groupage("orders", "submit", mill, tmp_path / "more.csv")
    assert (submitted.status, "the shipper is not running" in submitted.stdout) == (0, True)
    assert groupage("orders", "follow", mill).stdout == "=O2: submitting\n"
    assert "Start it first" in groupage("orders", "quote", mill, tmp_path / "more.csv").stderr

    broken = groupage("fleet", "breakdown", north, "N1")
    assert broken.stdout == "N1 is out of service until you report it repaired. This is report 1.\n"
    assert "the carrier is not running" in broken.stderr
    assert groupage("fleet", "repaired", north, "N1").status == 0
    status = groupage("status", north)
    assert (status.status, "2 reports" in status.stdout) == (1, True)
    assert "is not in them" in groupage("export", north, "--out", tmp_path / "sheets").stderr


def test_a_party_that_is_starting_does_not_pass_for_one_in_touch(folder, groupage):
    mill = folder / "shippers" / "mill"
    with open_store(read_any_config(mill)) as store:
        note_vitals(store, Vitals())
        with starting(store):
            status = groupage("status", mill)
    assert (status.status, "only just starting" in status.stdout) == (1, True)


@pytest.mark.parametrize(
    ("command", "complaint"),
    [
        ("orders cancel shippers/mill O9", "no order 'O9'"),
        ("orders follow carriers/north", "the config of a carrier"),
        ("orders submit shippers/mill missing.csv", "missing.csv"),
        ("fleet delay carriers/north N1", "either --minutes or --coefficient"),
        ("fleet delay carriers/north N1 --minutes nan", "--minutes must be a number"),
        ("fleet delay carriers/north N1 --minutes -5", "--minutes must be a number"),
        ("fleet breakdown carriers/north N11", "Did you mean N1?"),
        ("fleet lock carriers/north N1 1/3", "is no day"),
        ("fleet lock carriers/north N1 yesterday", "That day is over"),
        ("fleet unlock carriers/north N1 today", "is not locked"),
        ("fleet delivered carriers/north O1 --at 2027-03-01", "--at: '2027-03-01' is no time"),
        ("fleet decline carriers/north O1", "no booking for order 'O1'"),
        ("orders cancel platform O1", "no order 'O1'"),
        ("export platform --out plan", "no orders yet"),
        ("export shippers/mill --out plan", "no plan to export"),
        ("export carriers/north --out mine", "not from an earlier export"),
        ("orders submit more.csv shippers/mill", "more.csv is a table"),
        ("status .", "a whole deployment"),
        ("platform platform --once", "go together"),
    ],
)
def test_a_wrong_command_says_what_is_wrong(command, complaint, folder, groupage, monkeypatch):
    monkeypatch.chdir(folder)
    (folder / "mine").mkdir()
    (folder / "mine" / "run-sheets.csv").write_text("my own notes")

    finished = groupage(*command.split())

    assert (finished.status, complaint in finished.stderr) == (2, True)
