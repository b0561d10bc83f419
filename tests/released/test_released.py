"""What each release offered and wrote must go on working. Its folder here is never changed."""

import csv
import gzip
import json
import shutil
import sqlite3
import tomllib
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import msgspec
import pytest

from groupage import load
from groupage.deployment.carrier.books import CarrierBooks
from groupage.deployment.config import read_any_config
from groupage.deployment.holdings import open_store
from groupage.deployment.pages.repeats import FirstAnswers
from groupage.deployment.platform.books import PlatformBooks
from groupage.deployment.shipper.books import ShipperBooks
from groupage.deployment.store import Store
from groupage.deployment.vitals import Vitals
from groupage.ontology.units import HOUR
from groupage.report.output import read_outputs, write_outputs
from groupage.workbench.experiment.design import read_design
from groupage.workbench.experiment.runs import Runs
from tests.builders import at
from tests.deployment.live.simulation import simulated, simulation
from tests.released.api import breaches, descriptions
from tests.released.surface import surface


class Release(NamedTuple):
    """What is particular to one release's folder."""

    plans: tuple[str, ...]
    runs: int
    """Of its experiment."""
    says: dict[str, tuple[str, ...]]
    """By command: what it prints about the stores."""


RELEASES = {
    "0.1": Release(
        plans=("plan",),
        runs=6,
        says={
            "status parties/platform": ("4 booked, 1 unserved, 1 cancelled",),
            "status parties/carriers/north": ("5 bookings", "2 reports"),
            "orders follow parties/shippers/mill": ("O3: booked", "O7: submitting"),
        },
    ),
    "0.2": Release(
        plans=("plan", "simulated"),
        runs=8,
        says={
            "status parties/platform": ("4 booked, 1 unserved, 1 stranded, 1 cancelled",),
            "status parties/carriers/north": ("3 bookings", "1 report"),
            "orders follow parties/shippers/mill": ("O1: picked-up", "O7: submitting"),
            "orders changes parties/shippers/mill": ("Promised:", "operator has cancelled"),
            "fleet reports parties/carriers/north": ("declined", "gate 2", "(taken back)"),
            "fleet changes parties/carriers/north": ("O6 (mill): No longer yours",),
            "fleet tours parties/carriers/north": ("locked on 2027-03-02",),
        },
    ),
}
FOLDERS = sorted(Path(__file__).parent.glob("[0-9]*"))
BOOKS = {"platform": PlatformBooks, "carrier": CarrierBooks, "shipper": ShipperBooks}
PARTIES = ("platform", "carriers/north", "carriers/rail", "carriers/south", "shippers/mill")


@pytest.fixture(autouse=True, params=FOLDERS, ids=lambda folder: folder.name)
def release(request, tmp_path, monkeypatch):
    """Each test runs in a copy of the release's folder."""
    monkeypatch.chdir(shutil.copytree(request.param, tmp_path / "release"))
    return RELEASES[request.param.name]


def where_there_is(name):
    """For a test of a kind of file that the first releases did not have."""
    folders = [folder for folder in FOLDERS if (folder / name).exists()]
    assert folders
    return pytest.mark.parametrize("release", folders, indirect=True, ids=lambda one: one.name)


def lost(old, new, path=""):
    """Where `new` lacks or contradicts something in `old`. It may have more keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        pairs = [(key, value, new.get(key, ...)) for key, value in old.items()]
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        pairs = [(n, *pair) for n, pair in enumerate(zip(old, new, strict=True))]
    else:
        return [] if old == new else [path]
    return [place for key, *pair in pairs for place in lost(*pair, f"{path}/{key}")]


def plain(value):
    return json.loads(msgspec.json.encode(value))


def spelt_out(value):
    """With the fields that are at their defaults too, so that a changed default shows."""
    if isinstance(value, msgspec.Struct):
        return {name: spelt_out(one) for name, one in msgspec.structs.asdict(value).items()}
    return [spelt_out(one) for one in value] if isinstance(value, tuple) else plain(value)


def test_no_command_option_or_python_name_has_gone():
    assert set(Path("surface.txt").read_text("utf-8").splitlines()) - set(surface()) == set()


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("scenario", ["scenario", "scenario.xlsx"])
def test_a_scenario_means_what_it_meant(scenario):
    meant = json.loads(Path("scenario-as-read.json").read_bytes())
    assert lost(meant, spelt_out(load(scenario))) == []


def test_the_plan_is_valid_and_each_order_is_explained(groupage, release):
    for plan in release.plans:
        assert groupage("check", "scenario", plan).status == 0
        for order in json.loads(Path(plan, "plan.json").read_bytes())["orders"]:
            assert f"Order {order['id']}" in groupage("explain", plan, order["id"]).stdout


def test_the_plan_is_read_whole_and_written_over_with_every_key_and_column(release):
    def contents(plan):
        files = {"record": json.loads(gzip.decompress((plan / "record.json.gz").read_bytes()))}
        files |= {file.name: json.loads(file.read_bytes()) for file in plan.glob("plan.*json")}
        for table in plan.rglob("*.csv"):
            rows = csv.DictReader(table.read_text("utf-8-sig").splitlines())
            files[table.relative_to(plan).as_posix()] = list(rows)
        return files

    for plan in map(Path, release.plans):
        released, outputs = contents(plan), (*read_outputs(plan), load("scenario"))
        write_outputs(plan, *outputs)
        assert lost(released, contents(plan)) == []
        # A file that is no longer written would still lie in the old folder.
        write_outputs(afresh := Path(f"{plan}-afresh"), *outputs)
        assert {one.name for one in plan.rglob("*")} <= {one.name for one in afresh.rglob("*")}


@pytest.mark.parametrize("party", PARTIES)
def test_a_config_is_read_whole(party):
    folder = Path("parties", party)
    config = read_any_config(folder)
    stated = tomllib.loads((folder / f"{config.role}.toml").read_text("utf-8"))
    made_absolute = {"/folder", "/state_file", "/secrets_file", "/server/ca_file"}
    assert set(lost(plain(stated), plain(config))) == made_absolute


@pytest.mark.parametrize("party", PARTIES)
def test_every_entry_of_a_store_is_read_whole(party, monkeypatch):
    config = read_any_config(Path("parties", party))
    with closing(sqlite3.connect(config.state_file)) as database:
        entries = database.execute("SELECT shelf, key, value FROM entries").fetchall()
    shelves, open_shelf = {}, Store.shelf

    def noting(store, name, kind):
        return shelves.setdefault(name, open_shelf(store, name, kind))

    monkeypatch.setattr(Store, "shelf", noting)
    with open_store(config) as store:
        BOOKS[config.role](store)
        FirstAnswers(store)
        store.shelf("vitals", Vitals)
        assert len(entries) > 2
        for shelf, key, value in entries:
            assert lost(json.loads(value), plain(shelves[shelf].get(key)), f"{shelf}/{key}") == []


def test_the_parties_still_hold_their_orders_and_bookings(groupage, release):
    for command, phrases in release.says.items():
        said = groupage(*command.split()).stdout
        assert [phrase for phrase in phrases if phrase not in said] == [], said
    assert groupage("export", "parties/platform", "--out", "current").status == 0
    assert groupage("export", "parties/carriers/north", "--out", "sheets").status == 0
    assert "O3 (mill)" in Path("sheets/run-sheets.csv").read_text("utf-8-sig")


@where_there_is("north.backup")
def test_a_backup_is_restored_whole(groupage):
    def entries(file):
        with closing(sqlite3.connect(file)) as database:
            rows = database.execute("SELECT shelf, key, value FROM entries")
            return {f"{shelf}/{key}": json.loads(value) for shelf, key, value in rows}

    backed_up, store = entries("north.backup"), "parties/carriers/north/state.sqlite"
    assert lost(backed_up, entries(store)) != []
    assert groupage("restore", "parties/carriers/north", "north.backup").status == 0
    assert lost(backed_up, entries(store)) == []


@where_there_is("openapi")
@simulated
async def test_no_route_field_or_status_of_an_api_has_gone():
    async with simulation(load("scenario")) as world:
        for role, described in descriptions(world, Path("parties")).items():
            assert breaches(json.loads(Path(f"openapi/{role}.json").read_bytes()), described) == []


@simulated
async def test_the_parties_go_on_from_their_stores_and_finish_what_was_in_hand():
    async with simulation(load("scenario"), start=False) as world:
        for party in PARTIES:
            with closing(sqlite3.connect(f"parties/{party}/state.sqlite")) as database:
                for row in database.execute("SELECT * FROM entries WHERE shelf != 'store'"):
                    world.stores[Path(party).name].run("INSERT INTO entries VALUES (?, ?, ?)", *row)
        before = world.books()
        world.jump_to((before.head.horizon - at(0)) / HOUR - 1)
        await world.start(*world.parties)
        await world.settle()

        states = {key: one.state for key, one in world.books().consignments.items()}
        assert states == {key: one.state for key, one in before.consignments.items()} | {
            "O7 (mill)": "booked"
        }
        assert world.violations() == []


def test_the_trace_is_read_whole(groupage):
    assert groupage("trace", "trace.jsonl", "--json").stdout == Path("trace.jsonl").read_text(
        "utf-8"
    )
    assert "O1" in groupage("trace", "trace.jsonl", "--order", "O1").stdout


def test_the_experiment_has_its_runs(release):
    assert len(Runs(read_design(Path("experiment.toml"))).all()) == release.runs
