import pytest
from hypothesis import given
from hypothesis import strategies as st

from groupage.ontology.errors import InputError
from groupage.ontology.scenario import Leg, Location, Order, Run, Settings, Vehicle
from groupage.scenario.reader import read_carrier, read_network, read_orders, read_scenario
from tests.scenario.saved import (
    CLEAN,
    LEGS,
    LOCATIONS,
    ORDERS,
    SETTINGS,
    TIMETABLE,
    VEHICLES,
    Files,
    edited,
    paris,
    setting,
    write_files,
)


def test_the_clean_files_give_what_they_say(files):
    read = files.read()
    assert read.settings == Settings(paris("01 00:00"), timezone="Europe/Paris")
    assert read.locations[1] == Location("Pau", lat=43.295, lon=-0.371, transfer=False)
    assert read.orders[0] == Order(
        "007",
        "Tarbes",
        "Sète",
        paris("01 08:00"),
        paris("25 14:00"),
        2.5,
        weight_kg=1200.5,
        product="frozen",
        objective="cost",
    )
    (north,) = read.carriers
    assert north.legs[0] == Leg("Tarbes", "Pau", 90, 42.5)
    assert north.vehicles == (
        Vehicle("Van", 10, products=("frozen", "dry"), route=("Tarbes", "Pau", "Tarbes")),
        Vehicle("Bus", 4, timetable=(Run("Tarbes", "Sète", 8 * 3600, 13 * 3600, (0, 1, 2, 3, 4)),)),
    )
    assert files.warnings == []


def test_keywords_and_references_may_be_in_any_case(files):
    changes = (
        edited(ORDERS, "Sète", "SÈTE", "frozen,cost", "Frozen,COST")
        | edited(LOCATIONS, ",no", ",No")
        | edited(LEGS, "Pau", "pau")
        | edited(
            VEHICLES, "frozen;dry,Tarbes>Pau>Tarbes", "FROZEN; Dry,tarbes -> PAU \u2192 Tarbes"
        )
        | edited(TIMETABLE, "Bus", "bus")
    )
    assert files.read(changes) == files.clean


def test_ids_that_differ_only_in_case_stay_apart_and_need_exact_references(files):
    assert files.read({LOCATIONS: CLEAN[LOCATIONS] + "PAU,,,\n"}).orders == files.clean.orders
    assert "look alike but count as two" in files.warnings[0]
    assert "location 'pau' could be 'Pau' or 'PAU'" in files.error(edited(ORDERS, "Pau", "pau"))


@pytest.mark.parametrize(
    ("change", "error"),
    [
        (
            edited(ORDERS, "007,Tarbes", "007,Tarbe"),
            "row 2, column 'from': unknown location 'Tarbe'; did you mean 'Tarbes'?",
        ),
        (edited(ORDERS, "Sète", "Sete"), "did you mean 'Sète'?"),
        (edited(ORDERS, "Sète", "Lyon"), "unknown location 'Lyon'; correct it or add it"),
        (
            edited(ORDERS, "Sète", "7") | {LOCATIONS: CLEAN[LOCATIONS] + "007\n"},
            "did you mean '007'?",
        ),
        (
            edited(ORDERS, "Sète", "Nimes")
            | {LOCATIONS: "id,name\nPau\nTarbes\nSète\nFNI,Nîmes\n"},
            "did you mean 'FNI'?",
        ),
        (edited(ORDERS, "O2", "007"), "row 3, column 'id': duplicate id '007', as in row 2"),
        (edited(ORDERS, "O2", ""), "row 3, column 'id': the cell is empty"),
        (edited(ORDERS, ",3,", ",0,"), "row 3, column 'quantity': '0' is zero"),
        (edited(ORDERS, ",cost", ",cots"), "unknown value 'cots'; did you mean 'cost'?"),
        (edited(LOCATIONS, "43.233", "143.2"), "write a number from -90 to 90"),
        ({LOCATIONS: CLEAN[LOCATIONS] + "Pau\n"}, "row 5, column 'id': duplicate id 'Pau'"),
        ({LOCATIONS: None}, "locations.csv: the file is missing"),
        ({ORDERS: None, "order.csv": CLEAN[ORDERS]}, "if 'order.csv' is meant, rename it"),
        ({ORDERS: CLEAN[ORDERS].splitlines()[0]}, "there are no orders"),
        ({"orders.xlsx": ""}, "could be in orders.csv or orders.xlsx"),
        (
            {SETTINGS: 'timezone = "Europe/Pari"'},
            "line 1, setting 'timezone': unknown time zone 'Europe/Pari'; "
            "did you mean 'Europe/Paris'?",
        ),
        ({SETTINGS: 'timezone = "../Europe"'}, "unknown time zone"),
        ({SETTINGS: "timezone = Europe/Paris"}, "not valid TOML: Invalid value (at line 1"),
        (
            setting('start = "01/03/2027"'),
            "line 2, setting 'start': '01/03/2027' could be day-first",
        ),
        (setting("name = [1]"), "setting 'name': this takes one text"),
        (setting('encoding = "klingon"'), "unknown encoding"),
        (setting('keep_apart = [["food"], ["solvent"]]'), "two or more products"),
    ],
)
def test_one_fault_is_one_error_with_its_place_and_a_fix(files, change, error):
    assert error in files.error(change)


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (edited(ORDERS, "2027-03-26", "2027-03-01"), "due before it is ready"),
        (edited(ORDERS, "frozen", "frozn"), "did you mean 'frozen'?"),
        (edited(LOCATIONS, "0.078", ""), "half a position"),
        (setting('timzone = "UTC"'), "unknown setting, so it is ignored; did you mean 'timezone'?"),
        ({SETTINGS: None, "scenario.toml.txt": ""}, "did you mean scenario.toml?"),
    ],
)
def test_what_is_doubtful_but_can_be_planned_is_a_warning(files, change, warning):
    files.read(change)
    assert [warning in given for given in files.warnings] == [True]


@pytest.mark.parametrize(
    "start", ["2027-03-01T06:00:00", "2027-03-01T05:00:00Z", '"1.3.2027 6:00"']
)
def test_settings_take_toml_dates_and_text_in_any_case(files, start):
    text = f'TimeZone = "europe/paris"\nstart = {start}\nkeep_apart = ["Food", "solvent"]\n'
    assert files.read({SETTINGS: text}).settings == Settings(
        paris("01 06:00"), timezone="Europe/Paris", keep_apart=(("food", "solvent"),)
    )


def test_what_other_programs_leave_in_the_folder_is_ignored(files):
    litter = [
        "~$orders.xlsx",
        "orders.txt",
        "carriers/.DS_Store",
        "carriers/__MACOSX/x",
        "carriers/notes.md",
    ]
    assert files.read(dict.fromkeys(litter, "x")) == files.clean


def test_todays_orders_replace_the_scenarios_own_and_set_the_start(files, tmp_path):
    write_files(
        tmp_path, {"today.csv": "id,from,to,ready,due,qty\nN,Pau,Sète,05/03/2027 9:00,06/03/2027,1"}
    )
    read = files.read(
        {ORDERS: None} | setting('date_order = "day-first"'), orders=tmp_path / "today.csv"
    )
    assert [order.id for order in read.orders] == ["N"]
    assert read.settings.start == paris("05 00:00")


@pytest.mark.parametrize(
    ("path", "fault"),
    [
        ("nowhere", "no such folder"),
        ("carriers/north", "holds no scenario"),
        (ORDERS, "--orders"),
        ("x" * 300, "check the path"),
    ],
)
def test_a_path_that_is_no_scenario_is_explained(files, path, fault):
    with pytest.raises(InputError, match=fault):
        read_scenario(files.folder / path)


def test_each_party_reads_its_own_share_alone(files, tmp_path):
    platform = write_files(
        tmp_path / "platform", {name: CLEAN[name] for name in (SETTINGS, LOCATIONS)}
    )
    own = {name.removeprefix("carriers/"): CLEAN[name] for name in (LEGS, VEHICLES, TIMETABLE)}
    carrier = write_files(tmp_path / "carrier", own) / "north"
    dates = edited(ORDERS, "2027-03-01", "01/03/2027")
    shipper = write_files(tmp_path / "shipper", dates | {SETTINGS: 'date_order = "day-first"'})

    settings, locations = read_network(platform)

    assert (settings.start, locations) == (0, files.clean.locations)
    assert (read_carrier(carrier, settings, locations),) == files.clean.carriers
    assert read_orders(shipper / ORDERS, settings, locations) == files.clean.orders
    with pytest.raises(InputError, match="unknown location 'Sète'"):
        read_carrier(carrier, settings, locations[:2])


@pytest.fixture(scope="module")
def shared_files(tmp_path_factory):
    return Files(tmp_path_factory.mktemp("damaged"))


@given(
    st.sampled_from(sorted(CLEAN)), st.integers(0, 200), st.integers(0, 20), st.binary(max_size=4)
)
def test_damaged_files_are_read_or_refused_with_a_place(shared_files, name, at, lost, junk):
    content = CLEAN[name].encode()
    at %= len(content)
    try:
        read = shared_files.read(CLEAN | {name: content[:at] + junk + content[at + lost :]})
    except InputError as refusal:
        assert all(error.startswith(str(shared_files.folder)) for error in refusal.errors)
    else:
        assert {order.origin for order in read.orders} <= {place.id for place in read.locations}
