from tests.scenario.saved import CLEAN, LEGS, ORDERS, SETTINGS, VEHICLES, edited, write_files


def test_sound_files_are_summed_up(groupage, tmp_path):
    done = groupage("validate", write_files(tmp_path, CLEAN))
    assert done == (0, f"{tmp_path} is valid: 2 orders, 3 locations, 1 carrier, 2 vehicles.\n", "")


def test_a_warning_does_not_fail(groupage, tmp_path):
    done = groupage(
        "validate", write_files(tmp_path, CLEAN | edited(ORDERS, "weight_kg", "wieght"))
    )
    assert done.status == 0
    assert done.stderr.startswith(f"warning: {tmp_path / ORDERS}, row 1: this column is not")


def test_two_folders_cannot_name_one_carrier(groupage, tmp_path):
    twin = {name.replace("north", "north "): CLEAN[name] for name in (LEGS, VEHICLES)}
    done = groupage("validate", write_files(tmp_path, CLEAN | twin))
    assert done.status == 2
    assert "'north ' and 'north' name the same carrier" in done.stderr


def test_the_problems_of_all_files_are_listed_at_once(groupage, tmp_path):
    faults = (
        edited(SETTINGS, "Paris", "Pariss")
        | edited(ORDERS, "O2,Pau", "007,Po")
        | edited(LEGS, "330", "inf")
        | edited(VEHICLES, ">Pau>Tarbes", ">Pau")
    )
    done = groupage("validate", write_files(tmp_path, CLEAN | faults))
    assert done.status == 2
    *listed, last = done.stderr.splitlines()
    assert [line.split(": ")[1] for line in listed] == [
        f"{tmp_path / SETTINGS}, line 1, setting 'timezone'",
        f"{tmp_path / ORDERS}, row 3, column 'id'",
        f"{tmp_path / ORDERS}, row 3, column 'from'",
        f"{tmp_path / LEGS}, row 4, column 'km'",
        f"{tmp_path / VEHICLES}, row 2, column 'route'",
    ]
    assert last.endswith("has 5 errors and 0 warnings.")


def test_plan_shows_the_first_errors_and_validate_all_of_them(groupage, tmp_path):
    rows = "".join(f"N{n},Pau,Tarbes,2027-03-01,2027-03-02,-1\n" for n in range(30))
    folder = write_files(tmp_path / "scenario", CLEAN | {"today.csv": CLEAN[ORDERS] + rows})
    today = ("--orders", folder / "today.csv")
    planned = groupage("plan", folder, *today, "--out", tmp_path / "out")
    assert (planned.status, planned.stderr.count("is negative")) == (2, 20)
    assert "10 more, which `groupage validate` lists" in planned.stderr
    assert groupage("validate", folder, *today).stderr.count("is negative") == 30
