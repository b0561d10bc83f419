"""The working day, the exchange and the settlement, between real processes on a real server."""

import csv
import json
from collections import Counter
from datetime import UTC, datetime
from decimal import Decimal

from groupage.ontology.scenario import Location
from groupage.ontology.units import HOUR, MINUTE
from groupage.scenario.writer import write_scenario
from tests.builders import at, both_ways, carrier, hours, order, scenario, vehicle
from tests.deployment.live.processes import configure, until

DRIVER = {"shift": hours(6, 19), "driver_rules": "eu"}
# Either of the mill's orders alone costs 500.01 on a hired truck, and 700.10 on north's round trip.
# So the auction hires two trucks, and only the exchange finds that north can take both.
DAY = scenario(
    [
        order("out", "A", "B", ready=6, due=72, quantity=4, objective="cost", shipper="mill"),
        order("back", "B", "A", ready=12, due=72, quantity=3, objective="cost", shipper="mill"),
        *(order(f"F{n}", "B", "C", ready=7, quantity=1, shipper="farm") for n in (1, 2, 3)),
    ],
    [
        carrier(
            "north",
            both_ways("A", "B", 330, 400),
            [vehicle("N1", home="A", end="A", per_trip=350.05, **DRIVER)],
        ),
        carrier(
            "south", both_ways("B", "C", 90, 100), [vehicle("S1", home="B", per_km=1, **DRIVER)]
        ),
        carrier(
            "spot", both_ways("A", "B", 330, 400), [vehicle("H", movement="hire", per_trip=500.01)]
        ),
    ],
    [Location(id, stop_time=15 * MINUTE) for id in "ABC"],
)


def totals(folder):
    """By statement: what its party is owed."""
    owed = Counter()
    for file in folder.iterdir():
        for row in csv.DictReader(file.read_text("utf-8-sig").splitlines()):
            if row["item"] == "total":
                owed[file.stem] += Decimal(row["is_owed"] or 0) - Decimal(row["owes"] or 0)
    return owed


def test_a_day_is_planned_and_settled_and_outlasts_the_loss_of_stores(deploy, groupage, tmp_path):
    deployed = deploy(DAY)
    write_scenario(DAY, tmp_path / "scenario")
    platform, north = deployed.file("platform"), deployed.file("carrier", "north")
    yesterday = datetime.fromtimestamp(at(-24), UTC)
    configure(platform, waves={"every_s": 0.1, "rounds": 2, "clock_starts": yesterday})
    running = {platform: deployed.run(deployed.party(platform))}
    until(lambda: groupage("status", platform).status == 0 or running[platform].output())
    assert groupage("backup", platform, tmp_path / "before-any-order").status == 0
    running |= {f: deployed.run(deployed.party(f)) for f in deployed.configs if f != platform}

    def exported():
        if groupage("export", platform, "--out", tmp_path / "plan").status:
            return {"trips": []}
        return json.loads((tmp_path / "plan" / "plan.json").read_text())

    def is_agreed():
        carriers = Counter(trip["carrier"] for trip in exported()["trips"])
        held = "2 bookings" in groupage("status", north).stdout
        return (held and carriers == {"north": 2, "south": 1}) or running[platform].output()

    def assert_valid_and_balanced(name):
        checked = groupage("check", tmp_path / "scenario", tmp_path / "plan")
        assert checked.status == 0, checked.stdout
        for file in deployed.configs:
            own = groupage("statement", file, "--out", tmp_path / name / str(file == platform))
            assert (own.status, own.stderr) == (0, "")
        owed = totals(tmp_path / name / "True")
        assert owed.pop("platform") == 0
        assert owed == totals(tmp_path / name / "False")
        assert owed == {
            "carrier-north": Decimal("700.10"),
            "carrier-south": 100,
            "carrier-spot": 0,
            "shipper-mill": Decimal("-700.10"),
            "shipper-farm": -100,
        }

    until(is_agreed)
    assert_valid_and_balanced("first")
    trips = exported()["trips"]
    out, back = (
        [datetime.fromisoformat(trip[end]).timestamp() for end in ("depart", "arrive")]
        for trip in trips
        if trip["carrier"] == "north"
    )
    # Five and a half hours need a break, and eleven do not fit one day.
    assert out[1] - out[0] >= (330 + 45) * MINUTE
    assert back[1] - out[0] >= (2 * 5.5 + 9) * HOUR

    running[platform].kill()
    for part in platform.parent.glob("state.sqlite*"):
        part.unlink()
    running[platform].start()
    assert running[platform].process.wait(120) == 2
    assert "is empty, but" in running[platform].last_words()
    assert groupage("restore", platform, tmp_path / "before-any-order").status == 0
    running[platform].start()
    until(is_agreed)
    assert exported()["trips"] == trips
    assert_valid_and_balanced("restored")
