import pytest

from groupage.scenario.examples import PYRENEES, WEEK
from groupage.scenario.reader import read_scenario


def test_the_copy_is_the_pyrenees_case_and_the_next_command_is_quoted(groupage, tmp_path):
    folder = tmp_path / "new" / "my network"
    status, stdout, _ = groupage("init", folder)
    assert status == 0
    assert f"groupage plan '{folder}' --out '{folder / 'plan'}'" in stdout
    assert read_scenario(folder, warn=pytest.fail) == read_scenario(PYRENEES)
    assert "reconstruction" in (folder / "README.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "workbook"),
    [
        (["--xlsx"], "pyrenees/scenario.xlsx"),
        (["mine", "--xlsx"], "mine/scenario.xlsx"),
        (["mine.xlsx"], "mine.xlsx"),
    ],
)
def test_the_workbook_is_the_same_scenario(groupage, tmp_path, monkeypatch, arguments, workbook):
    monkeypatch.chdir(tmp_path)
    assert groupage("init", *arguments).status == 0
    assert read_scenario(tmp_path / workbook, warn=pytest.fail) == read_scenario(PYRENEES)


@pytest.mark.parametrize(("flags", "copy"), [([], "week"), (["--xlsx"], "week/scenario.xlsx")])
def test_the_week_is_the_other_example(groupage, tmp_path, monkeypatch, flags, copy):
    monkeypatch.chdir(tmp_path)
    assert groupage("init", "--example", "week", *flags).status == 0
    assert read_scenario(tmp_path / copy, warn=pytest.fail) == read_scenario(WEEK)


@pytest.mark.parametrize(
    ("name", "flags"), [("orders.csv", []), ("scenario.xlsx", ["--xlsx"]), ("scenario.xlsx", [])]
)
def test_nothing_is_written_where_a_file_would_be_replaced_or_hidden(
    groupage, tmp_path, name, flags
):
    (tmp_path / name).write_text("mine")
    status, _, stderr = groupage("init", tmp_path, *flags)
    assert status == 2
    assert f"{name} exists" in stderr
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_a_file_is_no_folder(groupage, tmp_path):
    (tmp_path / "file").touch()
    status, _, stderr = groupage("init", tmp_path / "file")
    assert status == 2
    assert "cannot be written" in stderr
