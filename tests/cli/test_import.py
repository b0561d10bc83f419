import json

import pytest

from groupage.scenario.reader import read_scenario
from tests.scenario.gtfs.valley import FEED, two_platforms
from tests.scenario.saved import CLEAN, LOCATIONS, SETTINGS, cells, save_xlsx, write_files

ORDER = "id,from,to,ready,due,quantity\nO1,Town,Pass,2027-03-01 07:00,2027-03-01,4\n"


@pytest.fixture
def into(tmp_path):
    return tmp_path / "scenario"


@pytest.fixture
def run_import(groupage, tmp_path, into):
    def run(*options, changes=None):
        feed = write_files(tmp_path / "feed", FEED | (changes or {}))
        return groupage(
            "import",
            "gtfs",
            feed,
            "--into",
            into,
            "--capacity",
            6,
            "--from",
            "2027-03-01",
            *options,
        )

    return run


def snapshot(folder):
    return {file: file.is_file() and file.read_bytes() for file in folder.rglob("*")}


def test_an_imported_bus_keeps_an_order_aboard_through_its_stops(
    groupage, run_import, into, tmp_path
):
    # Changing vehicle at the mill would take longer than the bus halts there.
    assert "10 runs of 1 vehicle" in run_import("--transfer-min", 30, "--cost-per-unit", 1.5).stdout
    write_files(into, {"orders.csv": ORDER})

    assert groupage("plan", into, "--out", tmp_path / "out", "--transport", "memory").status == 0

    plan = json.loads((tmp_path / "out/plan.json").read_text("utf-8"))
    assert plan["orders"][0]["delivered"] == "2027-03-01T08:50:00+01:00"
    assert plan["kpis"]["cost"] == 4 * 2 * 1.5
    assert groupage("check", into, tmp_path / "out/plan.json").status == 0


@pytest.fixture
def outcomes(groupage, into, tmp_path):
    """Plan and check orders that are ready at midnight. Each gives its delivery or its reason."""

    def run(*ways):
        rows = "".join(f"{way},{way.replace('>', ',')},2027-03-01,2027-03-09,1\n" for way in ways)
        write_files(into, {"orders.csv": "id,from,to,ready,due,quantity\n" + rows})
        out = tmp_path / "out"
        assert groupage("plan", into, "--out", out, "--transport", "memory").status == 0
        assert groupage("check", into, out / "plan.json").status == 0
        orders = {o["id"]: o for o in json.loads((out / "plan.json").read_text("utf-8"))["orders"]}
        return [orders[w].get("delivered", "")[8:19] or orders[w]["reason"]["code"] for w in ways]

    return run


def test_a_load_changes_between_two_platforms_of_a_station(run_import, outcomes):
    assert "1 porter between" in run_import(changes=two_platforms()).stdout
    assert outcomes("Town>Pass", "M1>Pass", "Town>M2") == ["01T08:50:00"] * 2 + ["01T08:11:40"]


def test_a_location_with_a_platforms_id_is_joined_to_its_station(run_import, into, outcomes):
    write_files(into, {LOCATIONS: "id\nP2\n", SETTINGS: 'timezone = "Europe/Paris"'})
    run_import()
    assert outcomes("P2>Pass") == ["01T08:50:00"]


def test_a_load_takes_the_night_bus_of_the_day_before(run_import, outcomes):
    daily = FEED["calendar.txt"].replace("1,0,0,", "1,1,1,")
    night = FEED["stop_times.txt"].replace(",8:", ",27:")
    run_import(changes={"calendar.txt": daily, "stop_times.txt": night})
    assert outcomes("Town>Pass") == ["01T03:50:00"]


def one_way_mill(column):
    """The early bus has a 1 in that column at the mill. A bus an hour later has none."""
    header, *early = FEED["stop_times.txt"].splitlines()
    late = [row.replace("up", "late").replace(",8:", ",9:") for row in early]
    calls = [f"{header},{column}", *(row + ",1" * ("Mill" in row) for row in early), *late]
    return {"stop_times.txt": "\n".join(calls), "trips.txt": FEED["trips.txt"] + "R1,work,late"}


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        ("pickup_type", ["01T08:50:00", "01T08:10:00", "01T09:50:00"]),
        ("drop_off_type", ["01T08:50:00", "01T09:10:00", "01T08:50:00"]),
    ],
)
def test_loads_get_on_and_off_only_where_passengers_may(run_import, outcomes, column, expected):
    run_import(changes=one_way_mill(column))
    assert outcomes("Town>Pass", "Town>Mill", "Mill>Pass") == expected


@pytest.mark.parametrize(
    ("column", "order", "words"),
    [("pickup", "Mill>Pass", "takes loads on"), ("drop_off", "Town>Mill", "sets loads down")],
)
def test_a_stop_that_no_load_may_use_is_named(run_import, outcomes, tmp_path, column, order, words):
    header, *rows = FEED["stop_times.txt"].splitlines()
    calls = [f"{header},{column}_type", *(row + ",1" * ("Mill" in row) for row in rows)]
    run_import(changes={"stop_times.txt": "\n".join(calls)})
    outcomes(order)
    assert f"call at Mill, but none {words} there" in (tmp_path / "out/plan.json").read_text()


@pytest.mark.parametrize("column", ["pickup", "drop_off"])
def test_the_checker_finds_a_load_that_gets_on_or_off_where_it_may_not(
    groupage, run_import, outcomes, into, tmp_path, column
):
    run_import()
    outcomes("Town>Mill", "Mill>Pass")
    run_import("--replace", changes=one_way_mill(f"{column}_type"))
    checked = groupage("check", into, tmp_path / "out/plan.json")
    assert checked.status == 1 and f"{column} = no" in checked.stdout + checked.stderr


def test_a_standing_scenario_keeps_its_zone_and_all_of_its_locations_file(run_import, into):
    own = "sep=;\r\nOur sites\r\nCode;Gate\r\nTarbes;7\r\nPau;\r\nSète;\r\nTown;2\r\n"
    write_files(into, CLEAN | {LOCATIONS: own.encode("cp1252"), SETTINGS: 'timezone = "UTC"'})

    done = run_import("--carrier", "bus", "--to", "2027-03-01")

    assert "3 stops (2 new" in done.stdout
    assert (into / LOCATIONS).read_bytes().decode("utf-8-sig").split("\r\n") == [
        "sep=;",
        "Our sites",
        "Code;Gate;name;lat;lon",
        "Tarbes;7;;;",
        "Pau;;;;",
        "Sète;;;;",
        "Town;2;;;",
        "Mill;;Mill;43,1;0",
        "Pass;;Pass;43,4;0",
        "",
    ]
    assert "Town,Mill,2027-03-01 07:00," in (into / "carriers/bus/timetable.csv").read_text()
    assert [carrier.id for carrier in read_scenario(into).carriers] == ["bus", "north"]


def test_a_carrier_is_written_over_only_when_asked(run_import, into):
    run_import()
    before = snapshot(into)
    refused = run_import("--capacity", 9)
    assert (refused.status, snapshot(into)) == (2, before)
    assert "--replace" in refused.stderr
    assert "(0 new" in run_import("--capacity", 9, "--replace").stdout
    assert (
        read_scenario(write_files(into, {"orders.csv": ORDER})).carriers[0].vehicles[0].capacity
        == 9
    )


def test_a_stop_is_not_merged_with_a_distant_location_of_the_same_id(run_import, into):
    before = snapshot(write_files(into, CLEAN | {LOCATIONS: CLEAN[LOCATIONS] + "Mill,48,2,\n"}))
    refused = run_import()
    assert (refused.status, snapshot(into)) == (2, before)
    assert "--prefix" in refused.stderr
    run_import("--prefix", "bus-")
    assert {"Mill", "bus-Mill"} <= {location.id for location in read_scenario(into).locations}


def test_a_workbook_of_locations_is_left_alone(run_import, into):
    write_files(into, CLEAN | {LOCATIONS: None})
    save_xlsx(into / "locations.xlsx", {"Sheet1": cells(LOCATIONS)})
    before = snapshot(into)
    refused = run_import()
    assert (refused.status, snapshot(into)) == (2, before)
    assert "save it as locations.csv" in refused.stderr


def test_a_feeds_text_does_not_become_a_formula(run_import, into):
    run_import(changes={"stops.txt": FEED["stops.txt"].replace("Mill,Mill", "Mill,=1+1")})
    assert "Mill,'=1+1," in (into / LOCATIONS).read_text()


@pytest.mark.parametrize(
    "option",
    [("--capacity", "0"), ("--capacity", "nan"), ("--to", "1/3/27"), ("--carrier", "../x")],
)
def test_a_bad_option_writes_nothing(run_import, into, option):
    assert run_import(*option).status == 2
    assert not into.exists()
