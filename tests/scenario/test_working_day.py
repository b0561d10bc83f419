"""The columns and settings of the working day: read, checked, and written back."""

from datetime import date

import pytest
from msgspec.structs import replace

import groupage
from groupage.ontology.errors import InputError
from groupage.ontology.scenario import Period, RoadSettings, Tariff
from groupage.ontology.units import HOUR, NEVER
from groupage.scenario.reader import read_scenario
from groupage.scenario.writer import write_scenario, write_workbook
from tests.scenario.saved import LOCATIONS, ORDERS, VEHICLES, added, paris, setting

EVERYTHING = (
    setting('objective = "cost"\nholidays = [2027-03-08, "9.3.2027"]')
    | added(
        LOCATIONS,
        open=["Mon 08:00-12:00", "22:00-06:00"],
        stop_min=["10"],
        min_per_unit=["0.1"],
        x=["-3.5"],
        y=["4"],
        address=['"1 rue Haute, Tarbes"'],
    )
    | added(
        ORDERS,
        pickup_by=["2027-03-01 10:00"],
        deliver_from=["2027-03-02 06:00"],
        deliver_by=["2027-03-25"],
        load_min=["0"],
        unload_min=["12.5"],
        priority=["-2"],
        vehicle=["North/van"],
        max_hand_overs=["0"],
        carrier=["NORTH"],
        private=["yes"],
        note=["=gate 3"],
    )
    | added(
        VEHICLES,
        fixed_cost=["100"],
        cost_per_day=["30"],
        shift=["Mon-Fri 06:00-18:00"],
        overnight=["home"],
        driver_rules=["US"],
        max_km_per_day=["450"],
    )
)


def test_every_column_reaches_its_field(files):
    read = files.read(EVERYTHING)
    assert files.warnings == []
    assert read.settings.holidays == (date(2027, 3, 8), date(2027, 3, 9))
    assert read.locations[0] == replace(
        files.clean.locations[0],
        open=(Period(0, 8 * HOUR, 12 * HOUR),),
        stop_time=600,
        unit_time=6,
        x=-3.5,
        y=4,
        address="1 rue Haute, Tarbes",
    )
    assert read.orders == (
        replace(
            files.clean.orders[0],
            pickup_by=paris("01 10:00"),
            deliver_from=paris("02 06:00"),
            deliver_by=paris("26 00:00"),
            load_time=0,
            unload_time=750,
            priority=-2,
            vehicle=("north", "Van"),
            max_hand_overs=0,
            carrier="north",
            private=True,
            note="=gate 3",
        ),
        replace(files.clean.orders[1], objective="cost"),
    )
    assert read.carriers[0].vehicles[0] == replace(
        files.clean.carriers[0].vehicles[0],
        tariff=Tariff(fixed=100, per_day=30),
        shift=tuple(Period(day, 6 * HOUR, 18 * HOUR) for day in range(5)),
        overnight="home",
        driver_rules="us",
        max_km_per_day=450,
    )


@pytest.mark.parametrize(
    ("header", "cell", "km"),
    [
        ("Max km/day", "450", 450),
        ("Max daily distance (miles)", "100", 160.9344),
        ("max_km_per_day", "100 mi/day", 160.9344),
        ("Max km pro Tag", "450 km", 450),
    ],
)
def test_a_daily_limit_is_read_under_other_names_and_in_miles(files, header, cell, km):
    read = files.read(added(VEHICLES, **{header: [cell]}))
    assert read.carriers[0].vehicles[0].max_km_per_day == pytest.approx(km)


@pytest.mark.parametrize(("write", "name"), [(write_scenario, "a"), (write_workbook, "a.xlsx")])
def test_all_of_it_reads_back_the_same(files, tmp_path, write, name):
    read = files.read(EVERYTHING)
    (north,) = read.carriers
    hired = groupage.Vehicle("H", 2, movement="hire", pooled=False)
    written = replace(
        read,
        settings=replace(read.settings, roads=RoadSettings(1.15, 72.5)),
        carriers=(north, groupage.Carrier("south", (), (hired,))),
        legs=north.legs[:2],
    )
    write(written, tmp_path / name)
    assert read_scenario(tmp_path / name) == written


@pytest.mark.parametrize(
    ("change", "error"),
    [
        (added(LOCATIONS, open=["08:00-25:00"]), "row 2, column 'open': '08:00-25:00' are not"),
        (added(LOCATIONS, open=["Mon-Fry 08:00-12:00"]), "'mon-fry' is not a list of days"),
        (added(LOCATIONS, stop_min=["-5", "5"]), "column 'stop_min': '-5' is negative"),
        (added(ORDERS, pickup_by=["2027-03-01 07:00"]), "the window ends before it begins"),
        (
            added(ORDERS, deliver_from=["2027-03-09"], deliver_by=["2027-03-07"]),
            "column 'deliver_by': the window ends before it begins, at 2027-03-09 00:00",
        ),
        (added(ORDERS, carrier=["north"], private=["", "yes"]), "row 3, column 'private'"),
        (
            added(ORDERS, carrier=["north", "nrth"], private=["yes", "yes"]),
            "row 3, column 'carrier': unknown carrier 'nrth'; did you mean 'north'?",
        ),
        (
            added(VEHICLES, shift=["Sat 08:00-12:00"], available_until=["2027-03-05"]),
            "column 'shift': the vehicle can never work",
        ),
        (added(VEHICLES, max_km_per_day=["0", "450"]), "row 2, column 'max_km_per_day'"),
        (setting("holidays = [2027-03-08T10:00:00]"), "is not a whole day"),
        (setting("[roads]\nspeed_kmh = 0"), "line 3, setting 'roads.speed_kmh'"),
    ],
)
def test_a_wrong_value_of_the_right_kind_is_an_error(files, change, error):
    assert error in files.error(change)


@pytest.mark.parametrize(
    ("table", "column", "values"),
    [
        (ORDERS, "carrier", ["north", "Other Freight Ltd"]),
        (ORDERS, "priority", ["1", "High"]),
        (ORDERS, "vehicle", ["reefer"]),
        (ORDERS, "private", ["yes"]),
        (ORDERS, "pickup_by", ["the customer"]),
        (LOCATIONS, "open", ["yes", "no"]),
        (LOCATIONS, "open", ["1", "0"]),
        (LOCATIONS, "x", ["x"]),
        (LOCATIONS, "y", ["4790000", "4796000"]),
        (ORDERS, "priority", ["1", "0.5"]),
        (VEHICLES, "shift", ["early"]),
        (VEHICLES, "overnight", ["yes"]),
    ],
)
def test_a_newer_name_over_values_of_another_kind_is_ignored(files, table, column, values):
    assert files.read(added(table, **{column: values})) == files.clean
    (warning,) = files.warnings
    assert f"column '{column}': the whole column is ignored, because" in warning


def test_a_column_that_is_mapped_is_never_ignored(files):
    change = added(ORDERS, priority=["High"]) | setting('[columns.orders]\npriority = "priority"')
    assert "'High' is not a number" in files.error(change)


def test_deliver_by_is_still_the_due_time_where_no_other_column_is(files):
    text = (files.folder / ORDERS).read_text("utf-8").replace("due", "Deliver by")
    assert files.read({ORDERS: text}) == files.clean
    assert files.clean.orders[0].deliver_by == NEVER


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (added(VEHICLES, shift=["", "08:00-17:00"]), "does not apply to a vehicle that only runs"),
        (added(VEHICLES, movement=["hire"], fixed_cost=["5", "0"]), "does not apply to a hired"),
        (added(VEHICLES, movement=["hire"], max_km_per_day=["450"]), "does not apply to a hired"),
        (added(VEHICLES, max_km_per_day=["", "450"]), "does not apply to a vehicle that only runs"),
        (added(VEHICLES, pooled=["no", "yes"]), "does not apply to a vehicle that is not hired"),
        (added(VEHICLES, overnight=["home"]), "with no shift, this only makes it finish at home"),
        (added(VEHICLES, max_volume_m3=["9", "9"]), "no order has a value for volume_m3"),
        (setting("holidays = [2027-03-08]"), "no vehicle has a shift, so this has nothing to"),
        (setting("[roads]\ndetour = 1.5"), "no carrier goes by coordinates"),
        (setting('[roads]\nname = "x"'), "move it above the first line in square brackets"),
    ],
)
def test_what_has_nothing_to_apply_to_is_a_warning(files, change, warning):
    files.read(change)
    assert [warning in given for given in files.warnings] == [True]


def test_an_order_may_end_where_it_begins(files):
    text = (files.folder / ORDERS).read_text("utf-8").replace("O2,Pau", "O2,Tarbes")
    order = files.read({ORDERS: text}).orders[1]
    assert order.origin == order.destination == "Tarbes"


def test_a_scenario_built_in_python_has_no_column_ignored(files):
    stray = replace(files.clean.orders[0], carrier="nobody")
    with pytest.raises(InputError, match="unknown carrier 'nobody'"):
        groupage.plan(replace(files.clean, orders=(stray,)))
    odd = replace(files.clean.locations[0], open=(Period(7, 0, HOUR),))
    with pytest.raises(InputError, match="must begin on a day from 0 to 6"):
        groupage.plan(replace(files.clean, locations=(odd, *files.clean.locations[1:])))
