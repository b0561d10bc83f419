import csv
import socket

import pytest

from groupage.scenario.writer import write_scenario
from groupage.workbench.experiment import cluster, runs
from tests.workbench.lanes import rivals

DESIGN = """
rounds = 0
[[grid]]
orders = 4
places = 2
shuttles = 1
days = 1
simulate = true
seeds = {seeds}
[[grid]]
scenario = "s"
pricing = "{module}:Flat"
"""
FLAT = "import groupage\nclass Flat(groupage.Pricing):\n    def price(self, *_): return {}\n"


@pytest.fixture(scope="module")
def scheduler():
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        # Without its dashboard, a scheduler still has a port for its health.
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as local:
        yield local.scheduler_address


@pytest.fixture
def experiment(groupage, tmp_path):
    write_scenario(rivals(), tmp_path / "s")

    def run(out, *options, seeds=2, module="flat_there", price=77):
        (tmp_path / f"{module}.py").write_text(FLAT.format(price))
        (tmp_path / "trial.toml").write_text(DESIGN.format(seeds=seeds, module=module))
        return groupage("experiment", tmp_path / "trial.toml", "--out", tmp_path / out, *options)

    return run


def rows(folder):
    with (folder / "runs.csv").open(encoding="utf-8", newline="") as lines:
        # A slow machine repeats a question now and then.
        return [
            row | dict.fromkeys(("seconds", "messages", "bytes")) for row in csv.DictReader(lines)
        ]


def test_a_cluster_gives_the_same_rows_and_resumes_what_began_here(experiment, scheduler, tmp_path):
    assert experiment("here", "--jobs", 1).status == 0
    assert experiment("there", "--dask", scheduler).status == 0
    assert rows(tmp_path / "there") == rows(tmp_path / "here")

    resumed = experiment("here", "--dask", scheduler, seeds=3)
    assert (resumed.status, len(rows(tmp_path / "here"))) == (0, 4)
    assert len((tmp_path / "here" / "journal.jsonl").read_text().split("\n")[1:]) == 4


def test_a_worker_forgets_a_plug_in_that_is_edited(experiment, scheduler, tmp_path):
    for price in (77, 88):
        experiment("out", "--dask", scheduler, seeds=1, module="flat_edited", price=price)
        assert rows(tmp_path / "out")[-1]["revenue:cheap"] == str(price)


def test_a_worker_with_other_code_is_refused(experiment, scheduler, tmp_path, monkeypatch):
    monkeypatch.setattr(runs, "_own_code", lambda: b"edited since")
    refused = experiment("out", "--dask", scheduler, module="flat_refused")
    assert refused.status == 1
    assert "A Dask worker's `code` is" in refused.stderr
    assert not (tmp_path / "out" / "journal.jsonl").exists()


def test_a_wrong_address_is_explained(experiment, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_WITHIN", 0.1)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        absent = experiment("out", "--dask", address, module="flat_absent")
    assert absent.status == 1
    assert f"No Dask scheduler answers at {address}" in absent.stderr
    for options in (["--dask", ""], ["--dask", address, "--jobs", 2]):
        assert experiment("out", *options, module="flat_absent").status == 2
