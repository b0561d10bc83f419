import csv
import shutil

from groupage.ontology.scenario import RULES
from groupage.scenario.examples import PYRENEES
from groupage.scenario.writer import write_scenario
from tests.builders import carrier, daily, order, scenario, vehicle
from tests.manual.pages import DOCS, nodes
from tests.workbench.lanes import ROAD

TIMETABLE = [daily("A", "B", 12), daily("B", "A", 14)]
STATED = scenario(
    [order("O1", ready=1, due=10, objective="cost"), order("O2", ready=5, due=10)],
    [carrier("c", ROAD, [vehicle("V", route="A>B>A", timetable=TIMETABLE, per_km=1)])],
)


def rows(file):
    with file.open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines))


def test_the_four_rules_stand_side_by_side_alone_and_renegotiated(groupage, tmp_path):
    write_scenario(STATED, tmp_path / "s")
    finished = groupage("compare", tmp_path / "s", "--out", tmp_path, "--jobs", 1, "--rounds", 2)
    assert finished.stdout.splitlines()[1].split() == list(RULES)
    figures = rows(tmp_path / "compare.csv")
    assert [row["rule"] for row in figures] == [*RULES, *RULES]
    assert [row["rounds"] == "0" for row in figures] == [True] * 4 + [False] * 4
    assert [row["late_orders"] for row in figures] == ["2", "2", "0", "0"] * 2
    # First come, first served leaves at once, and only renegotiation has O1 wait for O2.
    assert (figures[2]["cost"], figures[6]["cost"]) == ("300", "100")
    assert rows(tmp_path / "compare-orders.csv")[0]["tardiness_min"] == "180"
    assert rows(tmp_path / "compare-vehicles.csv")[2]["km"] == "300"
    assert "paper" not in finished.stdout.replace(str(tmp_path), "")
    assert "With renegotiation" in (tmp_path / "compare.html").read_text(encoding="utf-8")


def test_it_replaces_its_own_files_and_no_others(groupage, tmp_path):
    write_scenario(STATED, tmp_path / "s")
    command = ("compare", tmp_path / "s", "--out", tmp_path, "--rounds", 0, "--rule")
    assert groupage(*command, "demand-wsd").status == 0
    assert groupage(*command, "time-based").status == 0
    assert [row["rule"] for row in rows(tmp_path / "compare.csv")] == ["time-based"]
    (tmp_path / "compare.csv").write_text("mine")
    assert groupage(*command, "time-based").status == 2
    assert (tmp_path / "compare.csv").read_text() == "mine"


def test_the_pyrenees_case_stands_beside_the_paper_and_says_where_it_differs(groupage, tmp_path):
    def consolidation(case):
        rules = ("--rule", "fixed-wsd", "--rule", "demand-wsd")
        finished = groupage("compare", case, "--out", tmp_path, "--rounds", 0, "--jobs", 1, *rules)
        [line] = [line for line in finished.stdout.splitlines() if "9 fixed, 15 on demand" in line]
        printed.append(finished.stdout)
        return line.split()[-3:]

    printed = []
    fixed, on_demand, same = consolidation(PYRENEES)
    assert (int(fixed) < int(on_demand), same) == (True, "yes")
    [documented] = [
        node
        for node in nodes(DOCS / "researcher/experiments.md", "fence")
        if "the paper" in node.content
    ]
    assert documented.content in printed[0]
    assert "beside the paper" in (tmp_path / "compare.html").read_text(encoding="utf-8")

    impatient = shutil.copytree(PYRENEES, tmp_path / "impatient")
    verdicts = []
    for wait in ("0", ""):
        for file in PYRENEES.glob("carriers/*/vehicles.csv"):
            edited = file.read_text().replace(",120,", f",{wait},")
            (impatient / file.relative_to(PYRENEES)).write_text(edited)
        verdicts.append(consolidation(impatient))
    # In the auction, a blank waiting time is 0.
    assert verdicts[0] == verdicts[1]
    assert verdicts[0][-1] == "no"
