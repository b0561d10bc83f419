import pytest

from tests.scenario.saved import CLEAN, LEGS, ORDERS, SETTINGS, cells, edited

HEADER = CLEAN[ORDERS].splitlines()[0]


@pytest.mark.parametrize(
    "header",
    [
        HEADER.upper(),
        "Order No.,origin,Destination,Pickup time,deadline,Qty,Weight (kg),Commodity,Objective",
        "Reference,Pickup,Delivery,Pickup date,Delivery date,Quantity (pallets),"
        "Weight [kgs],product,goal",
        "OrderID,Ship from,Ship to,Pickup,Delivery,Pallets,Gross weight,Product type,objective",
    ],
)
def test_headers_may_be_synonyms_in_any_case(files, header):
    assert files.read(edited(ORDERS, HEADER, header)) == files.clean
    assert files.warnings == []


def test_columns_may_come_in_any_order_among_unknown_ones(files):
    tables = (name for name in CLEAN if name != SETTINGS)
    changed = {
        n: "".join(",".join(["colour", *row[::-1]]) + "\n" for row in cells(n)) for n in tables
    }
    assert files.read(changed) == files.clean
    assert files.warnings == ["locations.csv, row 1: this column is not used: 'colour'"]


def test_a_date_and_its_time_may_stand_in_two_columns(files):
    apart = edited(
        ORDERS, "ready", "Pickup date,Pickup time", " 08:00", ",08:00", " 09:30", ",9:30"
    )
    assert files.read(apart) == files.clean


def test_a_missing_column_is_one_error_and_the_rest_is_still_checked(files):
    assert files.errors(edited(ORDERS, "from", "form", "2.5", "-1")) == [
        "orders.csv, row 1, column 'from': this required column is missing; "
        "if 'form' is meant, rename it, "
        'or set columns.orders.from = "its header" in scenario.toml',
        "orders.csv, row 2, column 'quantity': '-1' is negative; write more than 0",
    ]


@pytest.mark.parametrize("header", ["wieght_kg", "Weight (stone)", "Net weight"])
def test_a_column_that_looks_like_a_known_one_is_a_warning(files, header):
    assert files.read(edited(ORDERS, "weight_kg", header)).orders[0].weight_kg == 0
    (warning,) = files.warnings
    assert warning.endswith(f"this column is not used: '{header}' (did you mean 'weight_kg'?)")


def test_two_synonyms_for_one_column_are_refused(files):
    error = files.error(edited(ORDERS, "quantity,weight_kg", "Qty,Pallets"))
    assert "column 'Pallets': this column and 'Qty' both mean 'quantity'" in error


def test_the_proper_name_wins_over_a_synonym(files):
    assert (
        files.read(edited(ORDERS, "quantity,weight_kg", "Pallets,quantity")).orders[1].quantity
        == 24000
    )
    assert "'Pallets' (it means the same as 'quantity')" in files.warnings[0]


@pytest.mark.parametrize("text", ["Tarbes,Pau,90\n", "Tarbes\n"])
def test_a_table_without_a_header_is_told_what_to_begin_with(files, text):
    assert files.error({LEGS: text}).endswith("begin it with a header that has from, to, minutes")
