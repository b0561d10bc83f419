"""The CSV files and the workbook, read back with other libraries than those that wrote them."""

import csv
import zipfile
from datetime import datetime
from xml.etree import ElementTree

import pytest
from python_calamine import CalamineWorkbook

from groupage.ontology.record import Record
from groupage.ontology.scenario import Location, Settings
from groupage.report import xlsx
from groupage.report.output import write_outputs
from tests.builders import START, order, plan, served, trip
from tests.worked_plan import CONTEXT, PLAN

PLACES = [Location("A"), Location("B"), Location("C")]


@pytest.fixture(scope="module")
def worked(tmp_path_factory):
    out = tmp_path_factory.mktemp("worked")
    write_outputs(out, *CONTEXT, PLAN, Record())
    return out


@pytest.fixture
def written(tmp_path):
    def write(trips, outcomes):
        orders = [order(outcome.id) for outcome in outcomes]
        write_outputs(tmp_path, Settings(START), PLACES, orders, plan(trips, outcomes), Record())
        return tmp_path

    return write


def lines(file):
    return file.read_text("utf-8-sig").splitlines()


def sheets(out):
    with CalamineWorkbook.from_path(out / "plan.xlsx") as book:
        return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_trips_csv_has_every_trip_with_what_is_aboard(worked):
    header, _, empty, _, hired = lines(worked / "trips.csv")
    assert header.startswith("id,carrier,vehicle,from,to,depart,arrive,count,quantity,capacity")
    assert empty.endswith(",1,0,10,50,100,40,,60,0,0")
    assert hired == (
        "T4,south,S1,H,B,2027-03-01T13:00:00+01:00,2027-03-01T15:00:00+01:00,2,10,8,100,210,,O1;O3"
        ",120,0,0"
    )


def test_orders_csv_has_every_order_with_its_share_or_its_reason(worked):
    _, _, late, unserved = csv.DictReader(lines(worked / "orders.csv"))
    assert {name: value for name, value in late.items() if value} == {
        **{"id": "O3", "from": "A", "to": "B", "quantity": "4", "status": "planned"},
        **{"due": "2027-03-01T13:00:00+01:00", "picked_up": "2027-03-01T11:00:00+01:00"},
        **{"delivered": "2027-03-01T15:00:00+01:00", "tardiness_min": "120", "earliness_min": "0"},
        **{"cost": "223.33", "co2_kg": "53.333", "trips": "T3>T4"},
        **{"unloaded": "2027-03-01T15:00:00+01:00", "hand_overs": "1"},
    }
    assert (unserved["reason"], unserved["fix"]) == ("no-route", "Add a leg to Z.")


def test_the_workbook_has_real_numbers_and_local_times(worked):
    book = sheets(worked)
    assert list(book) == ["Summary", "Orders", "Trips", "Vehicles", "north", "south", "Activities"]
    assert ["Cost", 525, 700, 1050] in book["Summary"]
    assert book["Trips"][4][5:8] == [datetime(2027, 3, 1, 13), datetime(2027, 3, 1, 15), 2]


def test_a_run_sheet_tells_what_to_do_with_each_load(worked):
    _, first, *rest = sheets(worked)["north"]
    nine, ten = datetime(2027, 3, 1, 9), datetime(2027, 3, 1, 10)
    assert first[:9] == ["N1", "T1", nine, "A", ten, "The hub", 1, "", 8]
    assert [row[7:13] for row in rest[:3]] == [
        ["O1", 6, "", "dry", "collect", "hand over"],
        ["O2", 2, 500, "", "collect", "deliver"],
        ["(empty)", 0, "", "", "", ""],
    ]


def test_parts_of_one_order_that_go_different_ways_are_listed_apart(written):
    trips = [trip("T1", "A", "B", 0, 1), trip("T2", "B", "C", 1, 2)]
    trips.append(trip("T3", "B", "C", 1, 2, by="c/W"))
    out = written(trips, [served("O1", 2, (0.75, "T1", "T2"), (0.25, "T1", "T3"))])
    assert [(row[8], *row[11:13]) for row in sheets(out)["c"] if row[7] == "O1"] == [
        (0.75, "collect", "keep aboard"),
        (0.25, "collect", "hand over"),
        (0.75, "already aboard", "deliver"),
        (0.25, "take over", "deliver"),
    ]
    assert "0.75 on T1>T2; 0.25 on T1>T3" in lines(out / "orders.csv")[1]


def test_many_loads_that_only_stay_aboard_share_a_row(written):
    trips = [trip(f"T{n}", *"ABCA"[n : n + 2], n, n + 1) for n in range(3)]
    out = written(trips, [served(f"O{n}", 3, (2, "T0", "T1", "T2")) for n in range(11)])
    staying = [
        row[7:9] for row in sheets(out)["c"] if row[11:13] == ["already aboard", "keep aboard"]
    ]
    assert staying == [["(11 orders)", 22]]


TEXTS = {
    "=1+1": "'=1+1",
    "+33": "'+33",
    "-2": "'-2",
    "@SUM(A1)": "'@SUM(A1)",
    " =1": "' =1",
    "a;=1": "a;'=1",
    "{=1}": "{=1}",
    "007": "007",
    "A-1": "A-1",
    'Año, "1"\n2': 'Año, "1"\n2',
    "http://example.org": "http://example.org",
    "<r>&</r>": "<r>&</r>",
    "bell\a _x0041_": "bell\a _x0041_",
}


def test_users_text_stays_text(written):
    out = written([trip("T1", "A", "B", 0, 1)], [served(text, 1, (1, "T1")) for text in TEXTS])
    with (out / "orders.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["id"] for row in csv.DictReader(file)] == list(TEXTS.values())
    assert [row[0] for row in sheets(out)["Orders"][1:]] == list(TEXTS)
    with zipfile.ZipFile(out / "plan.xlsx") as archive:
        parts = [ElementTree.fromstring(archive.read(name)) for name in archive.namelist()]
    assert not [
        part for part in parts if part.findall(".//{*}f") or part.findall(".//{*}hyperlink")
    ]


def test_every_carrier_gets_a_sheet_that_excel_accepts(written):
    names = ["'t Hof: [a]", "History", "orders", "x" * 40 + "1", "x" * 40 + "2"]
    trips = [trip(f"T{n}", "A", "B", 0, 1, by=f"{name}/V") for n, name in enumerate(names)]
    assert list(sheets(written(trips, [])))[4:-1] == [
        "\u2019t Hof_ _a_",
        "History (2)",
        "orders (2)",
        "x" * 31,
        "x" * 27 + " (2)",
    ]


def test_rows_beyond_excels_limit_go_on_in_another_sheet(written, monkeypatch):
    monkeypatch.setattr(xlsx, "MOST_ROWS", 2)
    book = sheets(written([trip(f"T{n}", "A", "B", n, n + 1) for n in range(3)], []))
    assert [row[0] for row in book["Trips"] + book["Trips (2)"]] == ["id", "T0", "T1", "id", "T2"]
