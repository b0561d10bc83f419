"""Where a carrier's legs come from: its own table, the shared one, a square, or coordinates."""

from itertools import permutations

import pytest

from groupage.ontology.scenario import Leg
from groupage.scenario import limits
from tests.scenario.saved import CLEAN, LEGS, LOCATIONS, TIMETABLE, edited

SHARED = "legs.csv"
PLACED = edited(LOCATIONS, "Sète,,", "Sète,43.4,3.7")


def test_a_carrier_without_a_table_drives_the_shared_one(files):
    read = files.read({LEGS: None, SHARED: CLEAN[LEGS] + "Pau,Pau,0,0\n"})
    assert (read.legs, read.carriers[0].legs) == (files.clean.carriers[0].legs, ())
    error = files.error({SHARED: CLEAN[LEGS].replace("Tarbes,Sète", "Pau,Sète")})
    assert "no leg from 'Tarbes' to 'Sète'; add it to the scenario's legs" in error


def test_without_any_table_the_places_need_coordinates(files):
    errors = files.errors({LEGS: None})
    assert "timetable.csv, row 2, column 'to': 'Sète' has no coordinates" in errors[0]
    error = files.error({TIMETABLE: None, "carriers/north/vehicles.csv": "id,cap,home\nV,1,Pau"})
    assert "orders.csv, row 2, column 'to': 'Sète' has no coordinates" in error
    assert files.read(PLACED).carriers[0].legs == ()
    assert "the places have no coordinates" in files.error({LOCATIONS: "id\nPau\nTarbes\nSète"})


def large(separator=",", mark="."):
    """Longer than the head of a file, which is read row by row."""
    ids = ["Tarbes", "Pau", "Sète", *(f"P{n}" for n in range(27))]
    legs = [Leg(a, b, n / 8, n % 7 * 1.125) for n, (a, b) in enumerate(permutations(ids, 2))]
    rows = [(leg.origin, leg.destination, str(leg.minutes), str(leg.km)) for leg in legs]
    text = "".join(separator.join(row) + "\n" for row in [("from", "to", "minutes", "km"), *rows])
    return tuple(legs), {
        LOCATIONS: "\n".join(["id", *ids]),
        LEGS: None,
        SHARED: text.replace(".", mark),
    }


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("\t", ".")])
def test_a_long_table_reads_as_a_short_one_does(files, separator, mark):
    legs, change = large(separator, mark)
    change[SHARED] += "End of report\n"
    assert files.read(change).legs == legs


@pytest.mark.parametrize(
    ("row", "error"),
    [
        ("P1,P2,5,5", "row 872, column 'to': duplicate leg from 'P1' to 'P2'"),
        ("P1,Paau,5,5", "row 872, column 'to': unknown location 'Paau'"),
    ],
)
def test_a_fault_deep_in_a_long_table_has_its_row(files, row, error):
    _, change = large()
    assert error in files.error(change | {SHARED: f"{change[SHARED]}{row}\n"})


def test_only_a_carriers_own_table_has_the_lower_limit(files, monkeypatch):
    monkeypatch.setattr(limits, "OWN_LEGS", 100)
    legs, change = large()
    assert files.read(change).legs == legs
    assert "move the file beside orders.csv" in files.error({SHARED: None, LEGS: change[SHARED]})


SQUARE = "{};Tarbes;Pau;Sète\nTarbes;0;90;240\nPau;45;0;-\nSète;;;0\n"


@pytest.mark.parametrize(
    ("text", "first", "warning"),
    [
        (SQUARE.format("minutes"), (90, 0), None),
        (
            SQUARE.format("h") + "\nDistances in miles\n" + SQUARE.format(""),
            (5400, 144.84096),
            None,
        ),
        (SQUARE.format("min") + "Total;45;90;240", (90, 0), "this row of totals is ignored"),
        (SQUARE.format("Entfernung"), (90, 90), "times are those at 60 km/h"),
        (SQUARE.format(""), (90, 0), "the square is read as minutes"),
    ],
)
def test_a_square_table(files, text, first, warning):
    legs = files.read({LEGS: text}).carriers[0].legs
    assert [leg.origin + leg.destination for leg in legs] == [
        "TarbesPau",
        "TarbesSète",
        "PauTarbes",
    ]
    assert (legs[0].minutes, legs[0].km) == first
    assert [warning in given for given in files.warnings] == [True] * bool(warning)


def test_half_a_square_holds_both_ways(files):
    read = files.read({LEGS: "min,Tarbes,Pau,Sète\nTarbes\nPau,45\nSète,240,200\n"})
    assert Leg("Tarbes", "Sète", 240) in read.carriers[0].legs


def test_a_fault_in_a_square_names_its_cell(files):
    error = files.error({LEGS: SQUARE.format("min").replace("45", "far")})
    assert "row 3, column 'Tarbes': 'far' is not a number" in error
