"""Parties that run the first release's own code, beside today's, as processes on a real server."""

import json
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import pytest

from groupage.deployment.carrier.books import CarrierBooks
from groupage.deployment.children import Child
from groupage.deployment.holdings import open_store
from groupage.deployment.shipper.books import ShipperBooks
from groupage.ontology.scenario import Location
from groupage.ontology.units import HOUR
from tests.builders import at, both_ways, carrier, leg, order, scenario, vehicle
from tests.deployment.live.processes import configure, until

FIRST_RELEASE = "54f5037"
ROOT = Path(__file__).parents[2]

CHEAP = carrier("cheap", both_ways("A", "H", km=100), [vehicle("V", home="A", per_km=1)])
DEAR = carrier(
    "dear",
    [leg("A", "H", km=100), leg("H", "B", km=100)],
    [vehicle("T", movement="hire", per_km=3)],
)


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """A folder that holds the package as it was released."""
    folder = tmp_path_factory.mktemp("released")
    command = ["git", "-C", ROOT, "archive", FIRST_RELEASE, "groupage"]
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"needs the repository's history, back to {FIRST_RELEASE}")
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    which = [sys.executable, "-c", "import groupage; print(groupage.__file__)"]
    found = subprocess.run(which, cwd=folder, capture_output=True, check=True, text=True).stdout
    assert Path(found.strip()).is_relative_to(folder)
    return folder


def start(deployed, released, old, *platform_options):
    """Every party, by name. Those named in `old` run the released code."""
    parties = {}
    for file, config in deployed.configs.items():
        name = "platform" if config.role == "platform" else config.name
        options = platform_options if name == "platform" else ()
        child = deployed.party(file, *options)
        if name in old:
            # Without -P, the working directory comes before the installed package.
            command = [sys.executable, "-m", "groupage", config.role, str(file), *options]
            child = Child(child.name, command, child.log, folder=released)
        parties[name] = deployed.run(child)
    return parties


def plan_once(deployed, released, old, out):
    """Each order's carriers, by the plan."""
    parties = start(deployed, released, old, "--once", "--out", str(out))
    status = parties["platform"].process.wait(120)
    assert status == 0, "\n".join(party.output() for party in parties.values())
    for party in parties.values():
        party.ask_to_stop()
    plan = json.loads((out / "plan.json").read_text())
    carrier_of = {trip["id"]: trip["carrier"] for trip in plan["trips"]}
    return {
        one["id"]: [carrier_of[trip] for part in one["parts"] for trip in part["trips"]]
        for one in plan["orders"]
    }


def test_a_released_carrier_and_shipper_join_and_the_carrier_keeps_what_it_wins(
    deploy, released, tmp_path
):
    orders = [
        order("plain", objective="cost", shipper="old"),
        order("timed", "A", "H", ready=9, objective="cost", pickup_by=at(10), shipper="new"),
    ]
    deployed = deploy(scenario(orders, [CHEAP, DEAR], [Location("B", stop_time=HOUR)]))
    carriers = plan_once(deployed, released, {"cheap", "old"}, tmp_path / "out")

    assert carriers == {"plain": ["cheap", "dear"], "timed": ["dear"]}
    with open_store(deployed.config("carrier", "cheap")) as store:
        books = CarrierBooks(store)
        assert [booking.load.id for booking in books.committed().bookings] == ["plain (old)#1"]


def test_todays_carriers_and_shipper_work_for_a_released_platform(deploy, released, tmp_path):
    deployed = deploy(scenario([order("O1", objective="cost")], [CHEAP, DEAR]))
    carriers = plan_once(deployed, released, {"platform"}, tmp_path / "out")
    assert carriers == {"O1": ["cheap", "dear"]}


def test_released_parties_take_part_in_quick_waves(deploy, released):
    deployed = deploy(scenario([order("O1", "A", "H", ready=8, shipper="old")], [DEAR]))
    waves = {"rounds": 0, "clock_starts": datetime.fromtimestamp(at(0), UTC)}
    configure(deployed.file("platform"), waves=waves)
    parties = start(deployed, released, {"dear", "old"})
    with open_store(deployed.config("shipper")) as store:
        books = ShipperBooks(store)

        def ends(id, state):
            until(lambda: (told := books.reports.get(id)) and told.state == state)

        ends("O1", "booked")
        # This wave closes without the carrier having been asked to prepare anything.
        books.submit([order("back", "H", "A", ready=8)])
        ends("back", "unserved")
        books.submit([order("O2", "H", "B", ready=8)])
        ends("O2", "booked")
    assert "left out" not in parties["platform"].output()
