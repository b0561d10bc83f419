import zipfile
from datetime import date, datetime, time

import pytest

from tests.scenario.saved import (
    CLEAN,
    LEGS,
    LOCATIONS,
    ORDERS,
    SAVERS,
    SETTINGS,
    TIMETABLE,
    VEHICLES,
    Failed,
    Merged,
    Padded,
    cells,
    save_xlsx,
)


def typed_orders(**changes):
    """The clean orders as a spreadsheet holds them, with changes to the last one."""
    header = cells(ORDERS)[0]
    first = [
        Padded("007"),
        "Tarbes",
        "Sète",
        datetime(2027, 3, 1, 8),
        datetime(2027, 3, 25, 14),
        2.5,
        1200.5,
        "frozen",
        "cost",
    ]
    last = [
        "O2",
        "Pau",
        "Tarbes",
        datetime(2027, 3, 2, 9, 30),
        datetime(2027, 3, 26),
        3,
        24000,
        "",
        "",
    ]
    return [header, first, list((dict(zip(header, last, strict=True)) | changes).values())]


@pytest.fixture(params=SAVERS)
def save(request, files):
    """Put a workbook in place of one of the CSV files."""

    def replace(name, sheets):
        (files.folder / name).unlink(missing_ok=True)
        SAVERS[request.param]((files.folder / name).with_suffix(f".{request.param}"), sheets)

    return replace


def rewrite(file, part, old, new):
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part]
    parts[part] = parts[part].replace(old, new)
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def test_any_table_may_be_a_workbook(files, save):
    for name in CLEAN.keys() - {SETTINGS}:
        save(name, {"Sheet1": [["A title"], [], *(["", *row] for row in cells(name))]})
    assert files.read() == files.clean
    assert files.warnings == []


def test_cells_keep_their_types(files, save):
    save(ORDERS, {"Sheet1": typed_orders()})
    timetable, locations = cells(TIMETABLE), cells(LOCATIONS)
    timetable[1][3:5] = time(8), time(13)
    locations[2][1:] = 43.295, -0.371, False
    save(TIMETABLE, {"Sheet1": timetable})
    save(LOCATIONS, {"Sheet1": locations})
    assert files.read() == files.clean


def test_a_date_cell_without_a_time_is_due_at_the_end_of_its_day(files, save):
    save(ORDERS, {"Sheet1": typed_orders(due=date(2027, 3, 25))})
    assert files.read() == files.clean


def test_a_stored_number_is_never_ambiguous_and_makes_a_plain_id(files, save):
    save(ORDERS, {"Sheet1": typed_orders(id=4711.0, weight_kg=1.125, quantity=0.1 + 0.2)})
    order = files.read().orders[1]
    assert (order.id, order.weight_kg, order.quantity) == ("4711", 1.125, 0.3)


def test_a_failed_formula_is_not_taken_for_an_empty_cell(files, save):
    save(ORDERS, {"Sheet1": typed_orders(weight_kg=Failed("#REF!"))})
    assert "row 3, column 'weight_kg': the cell shows #REF!" in files.error()


def test_a_merged_cell_speaks_for_each_of_its_rows(files, save):
    rows = typed_orders()
    rows[1][7] = Merged("frozen")
    save(ORDERS, {"Sheet1": rows})
    assert [order.product for order in files.read().orders] == ["frozen", "frozen"]


def test_the_sheet_is_found_by_its_header_unless_two_fit(files, save):
    save(ORDERS, {"Notes": [["Exported on Monday"]], "Monday": typed_orders()})
    assert files.read() == files.clean
    save(ORDERS, {"Monday": typed_orders(), "Tuesday": typed_orders(id="O3")})
    assert "could be on sheet 'Monday' or 'Tuesday'" in files.error()
    save(ORDERS, {"Monday": typed_orders(id="O3"), "Orders": typed_orders()})
    assert files.read() == files.clean


def test_the_1904_date_system_reads_the_same(files):
    save_xlsx(files.folder / "orders.xlsx", {"Sheet1": typed_orders()}, {"date_1904": True})
    assert files.read({ORDERS: None}) == files.clean


def test_a_formula_that_was_never_calculated_is_refused(files):
    file = files.folder / "orders.xlsx"
    save_xlsx(file, {"Sheet1": typed_orders(weight_kg="=3*8000")})
    rewrite(file, "xl/worksheets/sheet1.xml", b"</f><v>0</v>", b"</f><v/>")
    assert "row 3, column 'weight_kg': the cell shows #UNCALCULATED!" in files.error({ORDERS: None})


@pytest.mark.parametrize(
    ("content", "fault"),
    [(b"PK\x03\x04 and no more", "damaged"), (b"\xd0\xcf\x11\xe0" + bytes(500), "old .xls")],
)
def test_a_workbook_that_cannot_be_opened_is_one_error(files, content, fault):
    assert fault in files.error({ORDERS: None, "orders.xlsx": content})


def whole_scenario(carrier="North"):
    def owned(name, id):
        header, *rows = cells(name)
        return [["Carrier", *header], *([id, *row] for row in rows)]

    return {
        "Settings": [["setting", "value"], ["Time zone", "Europe/Paris"], ["start", ""]],
        "Locations": cells(LOCATIONS),
        "Orders": typed_orders(),
        "Vehicles": owned(VEHICLES, "north"),
        "Legs": owned(LEGS, "NORTH"),
        "Timetable": owned(TIMETABLE, carrier),
    }


@pytest.mark.parametrize("kind", SAVERS)
def test_a_whole_scenario_may_be_one_workbook_or_the_folder_that_holds_it(files, tmp_path, kind):
    SAVERS[kind](tmp_path / f"week.{kind}", whole_scenario())
    for files.folder in (tmp_path / f"week.{kind}", tmp_path):
        assert files.read() == files.clean


def test_errors_in_a_whole_workbook_name_the_sheet(files, tmp_path):
    files.folder = tmp_path / "week.xlsx"
    save_xlsx(files.folder, whole_scenario(carrier="nort"))
    assert files.errors()[0].endswith(
        "week.xlsx, sheet 'Timetable', row 2, column 'Carrier': "
        "unknown carrier 'nort'; did you mean 'north'?"
    )


def test_a_carrier_in_a_workbook_cannot_be_named_like_a_path(files, tmp_path):
    files.folder = tmp_path / "week.xlsx"
    save_xlsx(files.folder, whole_scenario(carrier="../north"))
    assert "cannot name a carrier's folder" in files.errors()[0]
