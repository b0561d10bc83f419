"""`groupage plan` as a real process, with its embedded server."""

import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.shapes import hubs
from groupage.scenario.writer import write_scenario
from tests.builders import both_ways, carrier, order, scenario, vehicle

COMMAND = [str(Path(sys.executable).with_name("groupage")), "plan"]
SMALL = scenario(
    [order("O1", quantity=4), order("O2", ready=1), order("lost", "A", "Island")],
    [carrier("north", both_ways("A", "B", km=40), [vehicle("V", route="A>B>A", per_km=1)])],
)


@pytest.fixture
def small(tmp_path):
    write_scenario(SMALL, tmp_path / "small")
    return tmp_path / "small"


class OnTerminal:
    """A run whose progress can be waited for, since it is shown only on a terminal."""

    def __init__(self, tmp_path, orders, *arguments):
        write_scenario(hubs(orders), tmp_path / "hubs")
        self.out, self.temporary = tmp_path / "out", tmp_path / "temporary"
        self.temporary.mkdir()
        self._screen, terminal = pty.openpty()
        self.shown = b""
        self.process = subprocess.Popen(
            [*COMMAND, tmp_path / "hubs", "--out", self.out, *arguments],
            stdout=terminal,
            stderr=terminal,
            env=os.environ | {"TERM": "xterm", "COLUMNS": "200", "TMPDIR": str(self.temporary)},
            # A test runner in the background may have inherited an ignored Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        os.close(terminal)

    def read_until(self, words=None):
        while words is None or words not in self.shown:
            try:
                self.shown += os.read(self._screen, 4096)
            except OSError:
                assert words is None, self.shown.decode()
                return

    def server(self):
        tasks = Path(f"/proc/{self.process.pid}/task")
        (child,) = [pid for file in tasks.glob("*/children") for pid in file.read_text().split()]
        return int(child)

    def finish(self):
        self.read_until()
        os.close(self._screen)
        assert b"Traceback" not in self.shown
        assert list(self.temporary.iterdir()) == []
        return self.process.wait()


linux_only = pytest.mark.skipif(sys.platform != "linux", reason="finds the server through /proc")


def test_two_runs_at_once_write_the_plan_that_memory_gives(small, tmp_path, groupage):
    outs = [tmp_path / name for name in ("one", "other", "memory")]
    runs = [
        subprocess.Popen([*COMMAND, small, "--out", out], stdout=subprocess.PIPE, text=True)
        for out in outs[:2]
    ]
    assert groupage("plan", small, "--out", outs[2], "--transport", "memory").status == 0
    for run in runs:
        assert "2 of 3 orders planned" in run.communicate()[0]
        assert run.returncode == 0
    one, other, memory = (json.loads((out / "plan.json").read_text()) for out in outs)
    assert one == other == memory
    assert groupage("check", small, outs[0]).status == 0


@linux_only
def test_ctrl_c_during_the_auction_leaves_no_plan_and_no_server(tmp_path):
    run = OnTerminal(tmp_path, 1500)
    run.read_until(b"Auction, cycle")
    server = run.server()
    run.process.send_signal(signal.SIGINT)
    assert run.finish() == 130
    assert not (run.out / "plan.json").exists()
    assert not Path(f"/proc/{server}").exists()


@linux_only
def test_a_dead_server_ends_the_run_with_an_error_and_no_plan(tmp_path):
    run = OnTerminal(tmp_path, 1500)
    run.read_until(b"Auction, cycle")
    os.kill(run.server(), signal.SIGKILL)
    assert run.finish() == 1
    assert b"XMPP server" in run.shown
    assert not (run.out / "plan.json").exists()


def test_ctrl_c_during_renegotiation_writes_the_best_plan_so_far(tmp_path, groupage):
    run = OnTerminal(tmp_path, 300, "--time-limit", "900", "--transport", "memory")
    run.read_until(b"Renegotiation, round")
    run.process.send_signal(signal.SIGINT)
    assert run.finish() == 0
    assert groupage("check", tmp_path / "hubs", run.out).status == 0


def test_a_crashed_behaviour_ends_the_run_with_an_error_and_no_plan(
    small, tmp_path, groupage, monkeypatch
):
    monkeypatch.setattr("groupage.carrier.bidding.bidding.Bidding.propose", lambda *_: 1 / 0)
    done = groupage("plan", small, "--out", tmp_path / "out", "--transport", "memory")
    assert done.status == 1
    assert "failed while answering call-for-proposals: ZeroDivisionError" in done.stderr
    assert not (tmp_path / "out" / "plan.json").exists()


def test_a_plan_that_fails_its_own_check_is_not_written(small, tmp_path, groupage, monkeypatch):
    monkeypatch.setattr("groupage.ontology.scenario.Vehicle.driving", lambda *_: 60)
    done = groupage("plan", small, "--out", tmp_path / "out", "--transport", "memory")
    assert (done.status, "invalid" in done.stderr) == (1, True)
    assert not (tmp_path / "out" / "plan.json").exists()


@pytest.mark.parametrize(
    "arguments",
    [["--time-limit", "0"], ["--time-limit", "nan"], ["--rounds", "-1"]],
)
def test_a_wrong_option_is_named(small, tmp_path, groupage, arguments):
    done = groupage("plan", small, "--out", tmp_path / "out", *arguments)
    assert done.status == 2
    assert arguments[0] in done.stderr


def test_a_file_of_the_users_is_kept_with_a_plain_warning(groupage, small, tmp_path):
    theirs = tmp_path / "out" / "drivers.html"
    theirs.parent.mkdir()
    theirs.write_text("our rota")
    quickly = ("--transport", "memory", "--rounds", 0)
    status, _, stderr = groupage("plan", small, "--out", theirs.parent, *quickly)
    assert (status, theirs.read_text()) == (0, "our rota")
    assert f"Warning: {theirs} is not from an earlier plan" in stderr
    assert "UserWarning" not in stderr


def test_a_long_run_logs_its_best_cost_where_there_is_no_terminal(
    small, tmp_path, groupage, monkeypatch
):
    arguments = ("plan", small, "--out", tmp_path / "out", "--transport", "memory", "--rounds", 1)
    assert "Renegotiation" not in groupage(*arguments).stderr
    monkeypatch.setattr("groupage.cli.progress.LOG_EVERY", 0)
    assert "s: Renegotiation, round 1: cost " in groupage(*arguments).stderr
