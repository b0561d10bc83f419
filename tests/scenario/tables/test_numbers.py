import pytest

from tests.scenario.saved import LEGS, ORDERS, edited, setting


def orders_weighing(*weights, separator=";"):
    rows = [["id", "from", "to", "ready", "due", "quantity", "weight_kg"]]
    rows += [
        [f"O{n}", "Pau", "Tarbes", "2027-03-01", "2027-03-02", "1", f'"{w}"']
        for n, w in enumerate(weights)
    ]
    return {ORDERS: "".join(separator.join(row) + "\n" for row in rows)}


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    "typed",
    [
        "1200,5",
        "1.200,5",
        "1,200.50",
        "1 200,5",
        "1\u202f200.5",
        "1'200.5",
        "1.2005E+03",
        "1200.5 kg",
    ],
)
def test_any_decimal_mark_and_thousands_separator_is_read(files, typed, separator):
    assert files.read(orders_weighing(typed, separator=separator)).orders[0].weight_kg == 1200.5
    assert files.warnings == []


@pytest.mark.parametrize(("other", "meant"), [("2,5", 1125), ("2.5", 1.125), ("1.000.000", 1125)])
def test_other_cells_settle_a_number_that_reads_two_ways(files, other, meant):
    assert files.read(orders_weighing("1.125", other)).orders[0].weight_kg == meant
    assert files.warnings == []


def test_a_point_in_a_comma_separated_file_is_a_decimal_point(files):
    assert files.read(orders_weighing("1.200", separator=",")).orders[0].weight_kg == 1.2
    assert files.warnings == []


@pytest.mark.parametrize(
    ("typed", "separator", "meant"),
    [("1,125", ",", 1125), ("1,125", ";", 1.125), ("1.200", ";", 1200)],
)
def test_a_likely_reading_is_announced_with_the_setting(files, typed, separator, meant):
    assert files.read(orders_weighing(typed, separator=separator)).orders[0].weight_kg == meant
    (warning,) = files.warnings
    assert f"'{typed}' is read as {meant}" in warning
    assert "decimal = " in warning


def test_an_open_reading_is_refused_until_the_setting_settles_it(files):
    assert files.error(orders_weighing("1.125", "2.375")) == (
        "orders.csv, row 2, column 'weight_kg': '1.125' could be 1.125 or 1125; "
        'set decimal = "point" or "comma" in scenario.toml'
    )
    assert files.read(setting('decimal = "comma"')).orders[0].weight_kg == 1125
    assert files.read(setting('decimal = "point"')).orders[0].weight_kg == 1.125


@pytest.mark.parametrize(
    ("typed", "fault"),
    [
        *(
            (text, "is not a number")
            for text in ["NaN", "inf", "n/a", "12 km", "1,2,3", "1 2", "1_0"]
        ),
        *((text, "is negative") for text in ["-3", "\u22123", "(3)", "3-"]),
        ("1e999", "is outside the limits"),
        ("9" * 400, "is outside the limits"),
        ("#DIV/0!", "correct its formula"),
    ],
)
def test_what_is_not_an_amount_is_refused(files, typed, fault):
    error = files.error(orders_weighing(typed))
    assert error.startswith("orders.csv, row 2, column 'weight_kg': ")
    assert fault in error


@pytest.mark.parametrize("typed", ["1:30", "01:30:00", "1h30", "90 min"])
def test_minutes_may_be_written_as_a_duration(files, typed):
    assert files.read(edited(LEGS, "90", typed)) == files.clean
