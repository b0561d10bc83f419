import zipfile
from datetime import date, datetime

import pytest

from groupage.ontology.errors import InputError
from groupage.ontology.scenario import Leg, Location, Vehicle
from groupage.scenario import limits
from groupage.scenario.gtfs.convert import Selection, convert
from tests.scenario.gtfs.valley import FEED, two_platforms
from tests.scenario.saved import write_files

MONDAY = date(2027, 3, 1)
MODEL = Vehicle("", 6)


@pytest.fixture
def converted(tmp_path):
    def run(changes=None, first=MONDAY, last=None, warn=pytest.fail, encoding=None, **only):
        feed = write_files(tmp_path, FEED | (changes or {}))
        return convert(
            feed, Selection(first, last or first, **only), MODEL, encoding=encoding, warn=warn
        )

    return run


def runs(made, pattern="%H:%M"):
    def shown(moment):
        return datetime.fromtimestamp(moment, made.zone).strftime(pattern)

    return {
        vehicle.id: [
            f"{r.origin} {shown(r.departure)} {r.destination} {shown(r.arrival)}"
            for r in vehicle.timetable
        ]
        for vehicle in made.carrier.vehicles
        if vehicle.timetable
    }


def days(made):
    (vehicle,) = made.carrier.vehicles
    return sorted({datetime.fromtimestamp(r.departure, made.zone).day for r in vehicle.timetable})


def calls(*rows, more=""):
    """Each row is a trip, one time for arrival and departure, a stop, and any further cells."""
    lines = [f"trip_id,stop_sequence,arrival_time,departure_time,stop_id{more}"]
    for n, row in enumerate(rows):
        trip, time, rest = row.split(",", 2)
        lines.append(f"{trip},{n},{time},{time},{rest}")
    return {"stop_times.txt": "\n".join(lines)}


def only_on(day):
    return {
        "calendar.txt": None,
        "calendar_dates.txt": f"service_id,date,exception_type\nwork,{day},1\n",
    }


def test_a_trip_is_one_vehicle_that_calls_at_stations_in_sequence(converted):
    made = converted()
    assert runs(made) == {"up": ["Town 08:00 Mill 08:10", "Mill 08:12 Pass 08:50"]}
    assert made.carrier.legs == (Leg("Mill", "Pass", 38, 33.36), Leg("Town", "Mill", 10, 11.12))
    assert made.locations[-1] == Location("Town", "Town station", 43, 0)
    assert (made.carrier.id, made.zone.key) == ("cars-de-la-vallee", "Europe/Paris")


def test_exceptions_add_days_to_the_calendar_and_take_days_out(converted):
    exceptions = (
        "service_id,date,exception_type\nwork,20270302,2\nwork,20270307,1\nwork,20270314,1\n"
    )
    assert days(converted({"calendar_dates.txt": exceptions}, last=date(2027, 3, 8))) == [
        1,
        3,
        4,
        5,
        7,
        8,
    ]


def test_a_calendar_includes_its_first_and_last_day(converted):
    short = FEED["calendar.txt"].replace("20270101,20271231", "20270302,20270304")
    assert days(converted({"calendar.txt": short}, last=date(2027, 3, 8))) == [2, 3, 4]


def test_times_past_24_fall_on_the_next_day(converted):
    made = converted(calls("up,23:50:00,P1", "up,25:10:00,Pass"))
    assert runs(made, "%a %H:%M") == {"up": ["Town Mon 23:50 Pass Tue 01:10"]}


@pytest.mark.parametrize(("day", "hours"), [("20270228", 24), ("20270227", 48)])
def test_a_trip_of_an_earlier_day_is_kept_from_midnight_on(converted, day, hours):
    times = f"{hours - 1}:50:00,P1", f"{hours + 3}:35:00,Mill", f"{hours + 4}:00:00,Pass"
    made = converted(only_on(day) | calls(*(f"up,{time}" for time in times)))
    assert runs(made, "%a %H:%M") == {"up": ["Mill Mon 03:35 Pass Mon 04:00"]}
    assert [place.id for place in made.locations] == ["Mill", "Pass"]


def test_the_headways_of_the_day_before_are_kept_from_midnight_on(converted):
    every = "trip_id,start_time,end_time,headway_secs\nup,23:00:00,24:30:00,3600\n"
    made = converted(only_on("20270228") | {"frequencies.txt": every})
    assert list(runs(made, "%a %H:%M").values()) == [
        ["Town Mon 00:00 Mill Mon 00:10", "Mill Mon 00:12 Pass Mon 00:50"]
    ]


def test_a_trip_that_is_over_by_midnight_is_not_kept(converted):
    with pytest.raises(InputError, match="no trip runs from 2027-03-01"):
        converted(only_on("20270228") | calls("up,23:30:00,P1", "up,24:10:00,Pass"))


def test_times_count_from_noon_less_twelve_hours_when_the_clocks_change(converted):
    made = converted(
        only_on("20270328") | calls("up,01:30:00,P1", "up,08:00:00,Pass"), date(2027, 3, 28)
    )
    assert runs(made, "%H:%M%z") == {"up": ["Town 00:30+0100 Pass 08:00+0200"]}


def test_frequencies_repeat_a_trip_up_to_but_not_at_their_end(converted):
    every = "trip_id,start_time,end_time,headway_secs\n"
    every += "up,6:00:00,7:00:00,1800\nup,7:00:00,7:01:00,600\n"
    made = runs(converted({"frequencies.txt": every}))
    assert list(made) == ["up 06:00", "up 06:30", "up 07:00"]
    assert made["up 06:30"] == ["Town 06:30 Mill 06:40", "Mill 06:42 Pass 07:20"]


@pytest.mark.parametrize(
    ("along_shape", "stops", "passes"),
    [
        (("0", "30", "40"), FEED["stops.txt"], "08:30"),
        (("", "", ""), FEED["stops.txt"], "08:10"),
        (("", "", ""), FEED["stops.txt"].replace("43.1,0", ","), "08:20"),
    ],
)
def test_a_stop_without_times_gets_them_by_shape_or_distance_or_count(
    converted, along_shape, stops, passes
):
    rows = map(
        ",".join, zip(("up,8:00:00,P1", "up,,Mill", "up,8:40:00,Pass"), along_shape, strict=True)
    )
    made = converted(calls(*rows, more=",shape_dist_traveled") | {"stops.txt": stops})
    assert runs(made)["up"] == [f"Town 08:00 Mill {passes}", f"Mill {passes} Pass 08:40"]


def test_stops_that_share_a_minute_are_a_second_apart(converted):
    made = converted(calls("up,8:00:00,P1", "up,8:00:00,P2", "up,8:00:00,Mill", "up,8:05:00,Pass"))
    assert runs(made, "%M:%S") == {"up": ["Town 00:00 Mill 00:01", "Mill 00:01 Pass 05:00"]}


def test_cargo_is_not_handled_where_the_vehicle_does_not_halt_or_is_not_wanted(converted):
    through = calls(
        "up,8:00:00,P1,0,1",
        "up,8:10:00,Mill,1,1",
        "up,8:50:00,Pass,1,0",
        more=",pickup_type,drop_off_type",
    )
    for made in (converted(through), converted(stops=["p2", "Pass"])):
        assert runs(made) == {"up": ["Town 08:00 Pass 08:50"]}
        assert made.carrier.legs == (Leg("Town", "Pass", 50, 44.48),)


def with_kinds(*kinds, stops=("P1", "Mill", "Pass")):
    """Each kind is a pickup_type and a drop_off_type. The stops are ten minutes apart."""
    rows = (f"up,8:{n}0:00,{stops[n]},{kind}" for n, kind in enumerate(kinds))
    return calls(*rows, more=",pickup_type,drop_off_type")


@pytest.mark.parametrize(
    ("kinds", "expected"),
    [
        ((",", "2,3", ","), [("Town", True, True), ("Mill", True, True)]),
        (("1,0", "0,1", "0,0"), [("Mill", True, True)]),
        (("0,0", "1,0", "0,1"), [("Town", True, True)]),
        (("0,1", "1,0", "1,0"), [("Town", True, True), ("Mill", False, True)]),
        (("0,1", "0,1", "1,0"), [("Town", True, False), ("Mill", True, True)]),
    ],
)
def test_a_run_says_whether_it_picks_up_and_sets_down(converted, kinds, expected):
    (vehicle,) = converted(with_kinds(*kinds)).carrier.vehicles
    assert [(run.origin, run.pickup, run.drop_off) for run in vehicle.timetable] == expected


def test_a_station_may_set_down_at_one_platform_and_pick_up_at_another(converted):
    made = converted(with_kinds(",", "1,0", "0,1", ",", stops=("Mill", "P1", "P2", "Pass")))
    assert runs(made) == {"up": ["Mill 08:00 Town 08:10", "Town 08:20 Pass 08:30"]}


@pytest.mark.parametrize(
    ("name", "saved_as", "stated", "warns"),
    [
        ("Sète", "cp1252", None, True),
        ("Sète", "utf-16", None, False),
        ("Łódź", "cp1250", "windows-1250", False),
        ("東京", "shift_jis", "shift_jis", False),
    ],
)
def test_each_file_is_read_in_its_own_encoding(converted, name, saved_as, stated, warns):
    stops, warnings = FEED["stops.txt"].replace("Mill,Mill", f"Mill,{name}"), []
    made = converted({"stops.txt": stops.encode(saved_as)}, encoding=stated, warn=warnings.append)
    assert (made.locations[0].name, made.carrier.id) == (name, "cars-de-la-vallee")
    assert ["stops.txt" in text and "--encoding" in text for text in warnings] == [True] * warns


def porters(made):
    minutes = {(leg.origin, leg.destination): leg.minutes for leg in made.carrier.legs}
    return {
        way: round(minutes[way] * 60)
        for vehicle in made.carrier.vehicles
        for way in vehicle.route_legs
    }


# The two are 111 m apart, which is 100 s on foot.
ON_FOOT = {("M1", "M2"): 100, ("M2", "M1"): 100}


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ("Mill,43.1,0,", "MILL,43.101,0,", ON_FOOT),
        ("Mill (Platform 1),43.1,0,", "Mill - Gleis 2a,43.101,0,", ON_FOOT),
        ("Mill Northbound,43.1,0,", "Mill SB,43.101,0,", ON_FOOT),
        ("Up,43.1,0,Lost", "Down,43.101,0,Lost", ON_FOOT),
        ("Mill,43.1,0,", "Mill,43.1,0.01,", {}),
        ("Mill,,,", "Mill,,,", {}),
        ("Stop 1,43.1,0,", "Stop 2,43.101,0,", {}),
    ],
)
def test_the_platforms_of_a_station_without_a_parent_are_linked(converted, one, other, expected):
    assert porters(converted(two_platforms(one, other), warn=print)) == expected


@pytest.mark.parametrize(
    ("other", "transfer", "expected"),
    [
        ("Weir", "M1,M2,2,240,", {("M1", "M2"): 240}),
        ("Weir", "M1,M2,,,", {("M1", "M2"): 100}),
        ("Weir", "M1,M2,1,,up", {}),
        ("Mill", "M1,M2,3,,", {("M2", "M1"): 100}),
    ],
)
def test_transfers_add_links_and_time_them_and_forbid_them(converted, other, transfer, expected):
    header = "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_trip_id\n"
    feed = two_platforms(other=f"{other},43.101,0,") | {"transfers.txt": header + transfer}
    assert porters(converted(feed)) == expected


def test_choosing_one_platform_chooses_its_station(converted):
    assert list(runs(converted(two_platforms(), stops=["Town", "M1", "Pass"]))) == ["on", "up"]


TWO_TRIPS = calls("up,8:00:00,P1", "up,8:10:00,Mill", "on,8:15:00,Mill", "on,9:00:00,Pass") | {
    "trips.txt": "route_id,service_id,trip_id,block_id\nR1,work,up,7\nR2,work,on,7\n"
}


def test_the_trips_of_a_block_share_a_vehicle(converted):
    assert runs(converted(TWO_TRIPS)) == {
        "block 7": ["Town 08:00 Mill 08:10", "Mill 08:15 Pass 09:00"]
    }


@pytest.mark.parametrize("route", ["R2", "20"])
def test_a_route_is_chosen_by_id_or_number(converted, route):
    assert runs(converted(TWO_TRIPS, routes=[route])) == {"block 7": ["Mill 08:15 Pass 09:00"]}


def test_an_agency_is_chosen_by_id_and_names_the_carrier(converted):
    rail = {
        "agency.txt": FEED["agency.txt"] + "T,Rail,Europe/Paris\n",
        "routes.txt": FEED["routes.txt"].replace("R2,V", "R2,T"),
    }
    made = converted(TWO_TRIPS | rail, agencies=["T"])
    assert (made.carrier.id, runs(made)) == ("rail", {"block 7": ["Mill 08:15 Pass 09:00"]})


def test_a_trip_of_over_a_day_takes_a_second_vehicle(converted):
    made = converted(calls("up,8:00:00,P1", "up,38:00:00,Pass"), last=date(2027, 3, 3))
    assert runs(made, "%d") == {
        "up": ["Town 01 Pass 02", "Town 03 Pass 04"],
        "up #2": ["Town 02 Pass 03"],
    }


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("9:00:00", "7:00:00", "run backwards"),
        ("9:00:00", "", "no time at"),
        ("Pass", "", "on demand"),
    ],
)
def test_a_trip_without_a_usable_timetable_is_left_out_with_a_warning(converted, old, new, reason):
    warnings = []
    broken = {"stop_times.txt": TWO_TRIPS["stop_times.txt"].replace(old, new)}
    assert runs(converted(TWO_TRIPS | broken, warn=warnings.append)) == {
        "block 7": ["Town 08:00 Mill 08:10"]
    }
    assert ["row 5" in warning and reason in warning for warning in warnings] == [True]


@pytest.mark.parametrize(
    ("change", "doubt"),
    [
        (calls("up,8:00,P1", "UP,8:10,Mill", "up,8:50,Pass"), "row 3, column 'trip_id'"),
        ({"transfers.txt": "from_stop_id,to_stop_id,transfer_type\nMill,X,0"}, "'to_stop_id'"),
    ],
)
def test_a_row_that_refers_to_nothing_is_left_out_with_a_warning(converted, change, doubt):
    warnings = []
    converted(change, warn=warnings.append)
    assert [doubt in warning and "left out" in warning for warning in warnings] == [True]


@pytest.mark.parametrize("folder", ["", "feed/"])
def test_a_zip_reads_like_its_folder(converted, tmp_path, folder):
    with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
        for name, text in FEED.items():
            archive.writestr(folder + name, text.replace("\n", "\r\n").encode("utf-8-sig"))
    assert convert(tmp_path / "feed.zip", Selection(MONDAY, MONDAY), MODEL) == converted()


def test_a_zip_of_padding_is_refused_before_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", limits.MEGABYTE)
    with zipfile.ZipFile(tmp_path / "feed.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in FEED.items():
            archive.writestr(name, text + "\n" * 3_000_000 * (name == "stop_times.txt"))
    with pytest.raises(InputError, match="unpacks to 3 MB, over the limit"):
        convert(tmp_path / "feed.zip", Selection(MONDAY, MONDAY), MODEL)


@pytest.mark.parametrize(
    ("change", "options", "error"),
    [
        ({"stops.txt": None}, {}, "the feed has no stops.txt"),
        (
            calls("up,8:00:00,P1", "up,9:00:00,Pas"),
            {},
            "row 3, column 'stop_id': unknown stop 'Pas'; did you mean 'Pass'?",
        ),
        (
            calls("up,8:00:00,P1", "up,9:00:00,Mill", "up,9:75:00,Pass"),
            {"warn": print},
            "row 4, column 'arrival_time': '9:75:00' is not a time",
        ),
        (
            {"trips.txt": "route_id,trip_id\nR1,up\n"},
            {},
            "column 'service_id': this required column is missing",
        ),
        ({"agency.txt": "agency_timezone\nParis\n"}, {}, "did you mean 'Europe/Paris'?"),
        ({"stops.txt": b"stop_id\n" + "Москва".encode("cp1251")}, {}, "with --encoding"),
        ({"stops.txt": "stop_id\nSète\n".encode() + b"Orl\xe9ans"}, {}, "neither all UTF-8"),
        ({"stops.txt": b"stop_id\n\xff\n"}, {"encoding": "shift_jis"}, "not all in shift_jis"),
        ({"stops.txt": FEED["stops.txt"].replace(",", ";")}, {}, "not separated by commas"),
        ({"transfers.txt": "Transfers\nfrom_stop_id\n"}, {}, "'transfer_type': this required"),
        ({}, {"encoding": "hex"}, "--encoding: unknown encoding 'hex'"),
        (calls("up,8:00:00,P1,no", more=",pickup_type"), {"warn": print}, "column 'pickup_type'"),
        (
            {"frequencies.txt": "trip_id,start_time,end_time,headway_secs\nup,6:00:00,7:00:00,0"},
            {},
            "column 'headway_secs'",
        ),
        (
            {"frequencies.txt": "trip_id,start_time,end_time,headway_secs\nup,0:00:00,999:00:00,1"},
            {},
            "over the limit of 500,000",
        ),
        ({}, {"routes": ["R9"]}, "--route: unknown route 'R9'"),
        ({}, {"first": date(2030, 1, 1)}, "its calendars cover 2027-01-01 to 2027-12-31"),
        ({}, {"last": date(2027, 2, 1)}, "is before --from"),
        ({}, {"last": date(2047, 2, 1)}, "at most 5 years"),
    ],
)
def test_a_fault_is_refused_with_its_place_and_a_fix(converted, change, options, error):
    with pytest.raises(InputError) as refusal:
        converted(change, **options)
    assert error in str(refusal.value)
