import pytest

from groupage.cli.inputs import read_input
from groupage.ontology.errors import InputError
from tests.scenario.saved import CLEAN, ORDERS, edited, paris, write_files

FAULTY = edited(ORDERS, "O2,Pau", "O2,Pua")


def test_bad_rows_are_listed_and_once_corrected_complete_the_scenario(files, tmp_path):
    folder, listed = write_files(files.folder, FAULTY), tmp_path / "bad.csv"
    with pytest.raises(InputError, match="with --bad-rows FILE"):
        read_input(folder)

    assert read_input(folder, bad_rows=listed).orders == files.clean.orders[:1]

    header, row = listed.read_text("utf-8-sig").splitlines()
    assert header == "problem," + CLEAN[ORDERS].splitlines()[0]
    assert row.startswith("\"row 3, from: unknown location 'Pua'")
    listed.write_text(f"{header}\n{row.replace(',Pua,', ',Pau,')}\n", "utf-8")
    warnings = []
    assert read_input(folder, more_orders=listed, on_warning=warnings.append) == files.clean
    assert warnings == []


def test_more_orders_have_their_dates_in_the_order_of_the_others(files, tmp_path):
    more = {"more.csv": "id,from,to,ready,due,qty\nN,Pau,Tarbes,03/04/2027,03/05/2027,1"}
    file = write_files(tmp_path, more) / "more.csv"
    read = files.read(edited(ORDERS, "2027-03-25", "3/25/2027"), more_orders=file)
    assert read.orders[2].ready == paris("04 00:00")


def test_bad_rows_do_not_count_towards_the_limit_of_errors(files):
    rows = "".join(f"X{n},Pau,Tarbes,2027-03-01,2027-03-02,0\n" for n in range(1100))
    left_out = []
    assert files.read({ORDERS: CLEAN[ORDERS] + rows}, set_aside=left_out.extend) == files.clean
    assert len(left_out) == 1100


def test_with_no_good_row_there_is_nothing_to_plan(files):
    error = files.error(edited(ORDERS, "Tarbes", "Lyon"), set_aside=[].extend)
    assert "every row has a fault, beginning with row 2, from: unknown location" in error


def test_the_list_never_replaces_another_file_nor_one_that_is_being_read(files, tmp_path):
    with pytest.raises(InputError, match="is not a list of bad rows"):
        read_input(files.folder, bad_rows=files.folder / ORDERS)
    listed = write_files(tmp_path, {"bad.csv": "problem,id\n"}) / "bad.csv"
    with pytest.raises(InputError, match="is an input of this run"):
        read_input(files.folder, more_orders=listed, bad_rows=listed)
