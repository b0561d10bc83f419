from pathlib import Path

import pytest

from groupage import compiling
from groupage.runtime.machine_code import units_for
from tests.builders import carrier, leg, once, vehicle


@pytest.mark.parametrize(
    ("fields", "units"),
    [
        ({"movement": "hire"}, ["clearing"]),
        ({"timetable": [once("A", "B", 5)]}, ["clearing"]),
        ({"movement": "free", "home": "A"}, ["router"]),
        ({"movement": "hire", "driver_rules": "eu"}, ["router", "clearing"]),
    ],
)
def test_a_scenario_compiles_only_what_its_vehicles_need(fields, units):
    assert units_for([carrier("c", [leg("A", "B")], [vehicle("V", **fields)])]) == units


def test_every_file_with_compiled_code_belongs_to_a_unit_and_the_clearings_to_no_other():
    package = Path(compiling.__file__).parent
    compiled = {
        file.relative_to(package).as_posix()
        for file in package.rglob("*.py")
        if any(f"\n@{kind}\n" in file.read_text("utf-8") for kind in ("entry", "inner", "inlined"))
    }
    assert compiled <= {file for files in compiling._SOURCES.values() for file in files}
    assert not [file for file in compiling._SOURCES["router"] if file.startswith("market")]
