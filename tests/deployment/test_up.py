"""`deploy up`, with every party in a process of its own."""

import json
import socket
import subprocess
import sys
import tomllib

import psutil
import pytest

from groupage.deployment.config import read_any_config
from groupage.scenario.examples import PYRENEES
from groupage.scenario.writer import write_scenario
from tests.deployment.test_hosting import SCENARIO
from tests.machine import has_ended

UP = [sys.executable, "-m", "groupage", "deploy", "up"]


@pytest.fixture
def small(groupage, software, tmp_path):
    write_scenario(SCENARIO, tmp_path / "scenario")
    options = "--out", tmp_path / "parties", "--server", software
    assert groupage("deploy", "init", tmp_path / "scenario", *options).status == 0
    return tmp_path / "parties"


def up_once(parties, out):
    command = [*UP, parties, "--once", "--out", out]
    return subprocess.run(command, capture_output=True, text=True, timeout=240, check=False)


def test_separate_parties_plan_as_well_as_one_command(groupage, software, tmp_path):
    parties, alone, together = (tmp_path / name for name in ("parties", "alone", "together"))
    groupage("deploy", "init", PYRENEES, "--out", parties, "--server", software)
    result = up_once(parties, together)
    assert result.returncode == 0, result.stderr
    assert groupage("check", PYRENEES, together).status == 0

    groupage("plan", PYRENEES, "--out", alone, "--transport", "memory")
    one, other = (json.loads((out / "plan.json").read_text())["kpis"] for out in (alone, together))
    for indicator in ("unserved_orders", "late_orders", "cost"):
        assert other[indicator] <= one[indicator] * 1.01

    logs = "".join(log.read_text() for log in (parties / "logs").iterdir())
    for file in parties.rglob("secrets.toml"):
        for password in tomllib.loads(file.read_text())["passwords"].values():
            assert password not in logs


def test_a_party_with_bad_files_stops_everything_and_is_quoted(small, tmp_path):
    (small / "carriers" / "north" / "vehicles.csv").write_text("id,capacity\nV,lots\n")
    result = up_once(small, tmp_path / "out")
    assert result.returncode == 2
    assert "carrier-north stopped" in result.stderr
    assert "lots" in result.stderr
    assert not (tmp_path / "out" / "plan.json").exists()


def test_a_port_in_use_is_named(small, tmp_path):
    server = read_any_config(small / "platform").server
    with socket.create_server((server.host, server.port)):
        result = up_once(small, tmp_path / "out")
    assert result.returncode == 1
    assert f"already listens on 127.0.0.1:{server.port}" in result.stderr


@pytest.mark.parametrize("ending", ["terminate", "kill"])
def test_it_stays_on_loopback_outlasts_a_shipper_and_leaves_no_child(small, ending):
    with subprocess.Popen([*UP, small], stderr=subprocess.PIPE, text=True) as up:
        try:
            assert any("Started shipper-mill" in line for line in up.stderr)
            pages = [up.stderr.readline() for _ in range(4)]
            children = psutil.Process(up.pid).children()
            sockets = [each for child in children for each in child.net_connections()]
            next(child for child in children if "shipper" in child.cmdline()).kill()
            assert "shipper-mill has stopped, and the rest go on" in up.stderr.readline()
        finally:
            getattr(up, ending)()
    assert len(children) == 5
    listening = [each.laddr for each in sockets if each.status == "LISTEN"]
    assert [ip for ip, _ in listening] == ["127.0.0.1"] * 5
    assert sum(f"is at http://{ip}:{port}/page" in "".join(pages) for ip, port in listening) == 4
    assert all(map(has_ended, children))
