"""`groupage backup` and `restore`, on files. live/test_restoring.py has what follows a restore."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from groupage.deployment.config import read_any_config
from groupage.deployment.holdings import open_store
from groupage.deployment.restored import restored

RELEASED = Path(__file__).parents[1] / "released" / "0.1" / "parties"
KILLED_WRITER = """
import os, sqlite3, sys
database = sqlite3.connect(sys.argv[1], isolation_level=None)
database.execute("INSERT INTO entries VALUES ('notes', 'late', '2')")
os._exit(0)
"""


@pytest.fixture
def north(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASED, tmp_path / "parties"))
    return read_any_config(Path("carriers/north"))


def notes(config):
    with open_store(config) as store:
        return store.shelf("notes", int).all()


def test_a_backup_has_all_that_is_committed_and_nothing_of_a_write_under_way(north, groupage):
    with open_store(north) as store, store.running():
        store.shelf("notes", int).put("only in the log", 1)
        with store.transaction():
            store.shelf("notes", int).put("under way", 2)
            assert groupage("backup", "carriers/north", "saved/north").status == 0
        refused = groupage("restore", "carriers/north", "saved/north")
    assert (refused.status, "Stop the carrier north first" in refused.stderr) == (1, True)
    [file] = Path("saved").iterdir()
    assert file.stat().st_mode & 0o077 == 0

    assert groupage("restore", "carriers/north", file).status == 0
    assert notes(north) == {"only in the log": 1}
    assert "5 bookings" in groupage("status", "carriers/north").stdout
    assert groupage("backup", "carriers/north", file).status == 0


def test_the_log_that_a_kill_leaves_goes_aside_with_the_store_that_is_replaced(north, groupage):
    groupage("backup", "carriers/north", "saved")
    subprocess.run([sys.executable, "-c", KILLED_WRITER, north.state_file], check=True)
    assert Path(f"{north.state_file}-wal").stat().st_size > 0

    assert "state.sqlite.replaced-1" in groupage("restore", "carriers/north", "saved").stdout
    assert notes(north) == {}
    with closing(sqlite3.connect(f"{north.state_file}.replaced-1")) as replaced:
        assert replaced.execute("SELECT key FROM entries WHERE shelf = 'notes'").fetchall()
    with open_store(north) as store:
        assert store.run("PRAGMA journal_mode") == [("wal",)]
        assert restored(store)


def test_a_store_that_is_ruined_or_gone_can_be_restored(north, groupage):
    groupage("backup", "carriers/north", "saved")
    for ruin in (lambda file: file.write_text("ruined" * 100), Path.unlink):
        ruin(Path(north.state_file))
        assert groupage("backup", "carriers/north", "saved").status != 0
        assert groupage("restore", "carriers/north", "saved").status == 0
        assert "5 bookings" in groupage("status", "carriers/north").stdout


@pytest.mark.parametrize(
    ("command", "complaint"),
    [
        ("backup carriers/north carriers/north/legs.csv", "exists, and is no backup"),
        ("backup carriers/north carriers/north/state.sqlite-wal", "part of the store itself"),
        ("backup carriers/north carriers/north/legs.csv/saved", "Cannot write"),
        ("restore carriers/north missing", "missing is not a file"),
        ("restore carriers/north carriers/north/legs.csv", "is no store"),
        ("restore carriers/north carriers/rail/state.sqlite", "the store of the carrier rail"),
        ("restore carriers/north empty", "is empty"),
        ("restore carriers/north cut", "damaged"),
        ("restore carriers/north", "either the FILE"),
        ("restore carriers/north --from-peers --without rail", "is for the platform"),
        ("restore platform --from-peers --without nort", "'nort' is not listed"),
    ],
)
def test_a_wrong_file_is_refused_and_nothing_is_changed(command, complaint, north, groupage):
    files = {file: file.read_bytes() for file in Path("carriers/north").iterdir()}
    Path("empty").touch()
    Path("cut").write_bytes(Path(north.state_file).read_bytes()[:-5000])

    finished = groupage(*command.split())

    assert (finished.status, complaint in finished.stderr) == (2, True), finished.stderr
    assert all(file.read_bytes() == content for file, content in files.items())
