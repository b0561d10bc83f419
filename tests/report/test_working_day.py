"""Every output tells the same working day."""

import csv
import json
from datetime import datetime

import pytest
from msgspec.structs import replace
from python_calamine import CalamineWorkbook

from groupage.checking import check
from groupage.deployment.carrier.commitments import Commitments
from groupage.deployment.carrier.sheets import write_run_sheets
from groupage.ontology.cargo import Load
from groupage.ontology.plan import Drive, Itinerary
from groupage.ontology.positions import Booking, Hop
from groupage.ontology.record import Record
from groupage.ontology.scenario import Location
from groupage.report.driver_sheets.sheets import SheetWriter
from groupage.report.explain.narrator import Narrator
from groupage.report.output import write_outputs
from groupage.report.results import Results
from tests import builders as b
from tests.report.worked_day import OUTPUTS, PLAN, RESULTS, SCENARIO


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("day")
    write_outputs(folder, *OUTPUTS, SCENARIO)
    return folder


def rows(file):
    return list(csv.DictReader(file.read_text("utf-8-sig").splitlines()))


def sheets_of(results):
    writer = SheetWriter(results.settings, results.locations.values())
    return [sheet for duty in results.duties for sheet in writer.sheets(duty)]


def test_the_worked_day_can_be_driven():
    assert check(SCENARIO, PLAN) == []


def test_activities_leave_none_of_a_drivers_time_out(out):
    own = [row for row in rows(out / "activities.csv") if row["vehicle"] == "N1"]
    assert [(row["activity"], row["minutes"], row["place"], row["to"]) for row in own] == [
        *[("load", "30", "A", "")] * 2,
        ("drive", "60", "A", "B"),
        ("break", "45", "B", ""),
        ("wait", "15", "B", ""),
        ("unload", "30", "B", ""),
        ("drive", "270", "B", "H"),
        ("break", "45", "B", "H"),
        ("drive", "90", "B", "H"),
        ("rest", "825", "H", ""),
        ("unload", "30", "H", ""),
    ]
    assert [row["end"] for row in own[:-1]] == [row["start"] for row in own[1:]]
    assert (own[-1]["order"], own[-1]["other_vehicle"]) == ("O2", "S1")


def test_the_tables_have_handling_and_pauses(out):
    trip, order = rows(out / "trips.csv")[1], rows(out / "orders.csv")[0]
    assert (trip["driving_min"], trip["pause_min"]) == ("360", "45")
    times = [
        order[column][11:16] for column in ("picked_up", "delivered", "unloaded", "deliver_by")
    ]
    assert times == ["06:00", "09:00", "09:30", "10:00"]
    with CalamineWorkbook.from_path(out / "plan.xlsx") as book:
        *_, second, load = book.get_sheet_by_name("north").to_python()
    assert second[-1] == "break Mon 1 Mar 14:00 to 14:45"
    assert load[11:15] == ["already aboard", "hand over", "", datetime(2027, 3, 2, 6)]


def test_occupancy_leaves_out_pauses_and_a_days_cost_is_shared_over_the_whole_tour():
    # N1 drives for 7 of the 9.25 hours from its first departure to its last arrival.
    assert RESULTS.kpis.vehicles[0].occupancy == pytest.approx(7 / 9.25)
    # O1 has 4 x 60 of N1's 3,000 unit-km, although it is 40% of the trip that bears the cost.
    assert [share.cost for share in RESULTS.shares.values()] == [8, 392]


def test_a_driver_has_a_sheet_for_each_working_day():
    monday, tuesday, hired = sheets_of(RESULTS)
    assert [(line.times[:5], line.title) for line in monday.lines] == [
        *[("06:00", "Depot"), ("06:00", "Load O1"), ("06:30", "Load O2"), ("07:00", "Drive")],
        *[("08:00", "Shop"), ("08:00", "Break"), ("08:45", "Wait"), ("09:00", "Unload O1")],
        *[("09:30", "Drive"), ("14:00", "Break"), ("14:45", "Drive")],
        *[("16:15", "Hub"), ("16:15", "Rest")],
    ]
    shop, unloading = monday.lines[4], monday.lines[7]
    assert (shop.limits, shop.details) == ("open 09:00\N{EN DASH}17:00", ["1 Market Square"])
    assert (unloading.limits, unloading.details) == ("by 10:00", ["Fragile"])
    assert dict(monday.figures)["Driving"] == "7 h"
    assert (tuesday.day, tuesday.aboard) == ("Tuesday 2 March 2027", "O2 (6 units)")
    assert tuesday.lines[1].details == ["Hand over to S1 (south), which leaves 07:30"]
    assert hired.lines[1].details == ["Take over from N1 (north), which arrives Mon 1 Mar 16:15"]


@pytest.mark.parametrize(("count", "days"), [(2, 1), (10, 3)])
def test_a_nights_work_is_one_sheet_but_work_with_no_rest_is_cut_at_midnight(count, days):
    trips = [b.trip(f"T{n}", "A", "A", 20 + 4 * n, 24 + 4 * n) for n in range(count)]
    assert len(sheets_of(Results(SCENARIO.settings, [], [], b.plan(trips, [])))) == days


@pytest.mark.asyncio(loop_scope="module")
async def test_each_sheet_prints_on_its_own_page_and_text_stays_text(chromium, tmp_path):
    settings, (depot, *places), *rest = OUTPUTS
    write_outputs(tmp_path, settings, [replace(depot, note="<img src=x>"), *places], *rest)
    tab = await chromium.new_page()
    await tab.goto((tmp_path / "drivers.html").as_uri())
    assert "<img src=x>" in await tab.text_content(".sheet")
    assert (await tab.pdf()).count(b"/Type /Page\n") == 3
    await tab.get_by_role("link", name="south").click()
    assert (await tab.pdf()).count(b"/Type /Page\n") == 1


def test_explain_tells_the_day_and_blames_the_closed_hub():
    settings, locations, orders, plan, record = OUTPUTS
    narrator = Narrator(settings, locations, plan, record)
    assert "It must begin unloading by Mon 1 Mar 10:00." in narrator.tell(orders[0])[0].paragraphs
    told = {section.title: section.paragraphs for section in narrator.tell(orders[1])}
    assert told["What was in the way"] == ("It waits 13 h 45 min for Hub to open.",)
    assert told["What would help"][0] == "Opening hours at Hub that include Mon 1 Mar 16:15."
    journey = " ".join(told["Journey"])
    assert "It is loaded Mon 1 Mar 06:30 to 07:00." in journey
    assert "On the road the driver takes a break of 45 min." in journey
    assert "It is unloaded Tue 2 Mar 06:00 to 06:30, 13 h 45 min after the arrival." in journey


def test_a_long_tour_is_told_in_one_sentence():
    trips = [b.trip(f"T{n}", f"P{n}", f"P{n + 1}", n, n + 1) for n in range(8)]
    plan = b.plan(trips, [b.served("O", 8, (1, *(trip.id for trip in trips)))])
    [ride] = Narrator(SCENARIO.settings, [], plan, Record()).tell(b.order("O"))[1].paragraphs
    assert ride.endswith("after 7 other stops: P1, P2, P3, P4, P5 and 2 more.")


def test_geojson_has_longitude_first_and_cuts_a_line_at_the_date_line(out, tmp_path):
    features = json.loads((out / "plan.geojson").read_bytes())["features"]
    assert [one["properties"]["id"] for one in features] == [*"ABHZ", "T1", "T2", "T3"]
    assert features[4]["geometry"]["coordinates"] == [[4.4, 51.2], [4.4, 50.8]]
    assert features[4]["properties"]["orders"] == "O1;O2"

    islands = [Location("A", lat=-16, lon=179), Location("B", lat=-18, lon=-179), Location("C")]
    trips = [b.trip("T1", "A", "B", 0, 1), b.trip("T2", "B", "C", 1, 2)]
    write_outputs(tmp_path, SCENARIO.settings, islands, [], b.plan(trips, []), Record())
    *_, line = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    assert line["geometry"]["coordinates"] == [[[179, -16], [180, -17]], [[-180, -17], [-179, -18]]]


@pytest.mark.parametrize("name", ["activities.csv", "drivers.html", "plan.geojson"])
def test_a_users_file_under_a_newer_name_is_kept_and_does_not_stop_the_plan(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.warns(UserWarning, match=f"{name} is not from an earlier plan"):
        write_outputs(tmp_path, *OUTPUTS)
    assert (tmp_path / name).read_text() == "mine"
    assert (tmp_path / "plan.json").exists()


def test_a_carrier_prints_the_same_day_from_its_own_bookings(tmp_path):
    north = [trip for trip in PLAN.trips if trip.carrier == "north"]
    out, on = (Hop(t.origin, t.destination, t.depart, t.arrive, pauses=t.pauses) for t in north)
    [ride, _], load = RESULTS.rides["O2"], Load("O2 (mill)#1", 6)
    bookings = (
        Booking(load, "north", "N1", (out,), loading=ride.loading),
        Booking(load, "north", "N1", (on,), aboard=True, unloading=ride.unloading),
    )
    itinerary = Itinerary("north", "N1", 10, False, (Drive(out), Drive(on)))
    held = Commitments(bookings=bookings, itineraries=(itinerary,))
    write_run_sheets(tmp_path, held, SCENARIO.settings, SCENARIO.locations)
    loads = [row for row in rows(tmp_path / "run-sheets.csv") if row["order"]]
    assert [(row["at departure"], row["at arrival"]) for row in loads] == [
        ("load", "keep aboard"),
        ("already aboard", "unload"),
    ]
    assert (loads[0]["loading"][11:16], loads[1]["unloading"][11:16]) == ("06:30", "06:00")
    page = (tmp_path / "run-sheets.html").read_text("utf-8")
    assert page.count('<section class="sheet">') == 2
    assert "45 min on the road" in page
