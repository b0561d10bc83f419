import pytest
from msgspec.structs import replace

from benchmarks.anytime import curves
from benchmarks.instances import Instance, find_instances
from benchmarks.peers import Row, main, run_peer
from benchmarks.routing import Problem, Step
from benchmarks.runs import Planned
from benchmarks.solvers import PEERS
from groupage import (
    Carrier,
    InputError,
    Location,
    Order,
    Scenario,
    Settings,
    Tariff,
    Vehicle,
    check,
)
from groupage.ontology.scenario import RoadSettings
from groupage.ontology.units import DAY, MINUTE
from groupage.scenario.writer import write_scenario

START = 20_000 * DAY

# In both, the one order takes 20 minutes of driving.
LI_LIM = """\
2\t50\t1
0\t0\t0\t0\t0\t200\t0\t0\t0
1\t6\t8\t-7\t40\t90\t3\t2\t0
2\t3\t4\t7\t20\t30\t2\t0\t1
"""
SARTORI_BURIOL = """\
NAME: tiny
CAPACITY: 50
NODES
0 41.0 2.0 0 0 200 0 0 0
1 41.1 2.0 7 20 30 2 0 2
2 41.2 2.0 -7 40 90 3 1 0
EDGES
0 5 9
6 0 4
11 8 0
EOF
"""


def needs(peer):
    pytest.importorskip(PEERS[peer].module, reason="the extra `benchmarks` is not installed")


def road(capacity=10, load_min=0, **vehicle):
    """Two orders go from km 10 to km 20. The near depot's van has the higher fixed cost."""
    places = {"far": -5, "near": 0, "A": 10, "B": 20}
    order = Order("one", "A", "B", START, START + 60 * MINUTE, 5, objective="cost", split="no")
    order = replace(order, load_time=load_min * MINUTE)
    vans = {
        home: Vehicle("van", capacity, home=home, end=home, tariff=Tariff(per_km=1, fixed=fixed))
        for home, fixed in (("near", 100), ("far", 50))
    }
    return Scenario(
        Settings(START, roads=RoadSettings(detour=1)),
        tuple(Location(id, x=x, y=0, transfer=False) for id, x in places.items()),
        (order, replace(order, id="two")),
        tuple(Carrier(home, (), (replace(van, **vehicle),)) for home, van in vans.items()),
    )


@pytest.mark.parametrize("peer", PEERS)
@pytest.mark.parametrize(
    ("case", "cost"),
    [
        pytest.param(road(), 50 + 50, id="the fixed cost outweighs the distance"),
        pytest.param(road(capacity=5), 50 + 70, id="one load at a time"),
        pytest.param(road(load_min=19), 100 + 40, id="only the near van is in time"),
    ],
)
def test_a_peer_is_told_of_costs_capacity_and_times(peer, case, cost):
    needs(peer)
    run = run_peer(peer, case, Problem(case), seconds=0.3)
    assert run.sound_cost == pytest.approx(cost)


@pytest.mark.parametrize("text", [LI_LIM, SARTORI_BURIOL], ids=["li-lim", "sartori-buriol"])
def test_a_publishers_file_keeps_its_windows_and_costs(text, tmp_path):
    (tmp_path / "tiny.txt").write_text(text)
    case = find_instances(tmp_path)[0].scenario()
    problem = Problem(case)
    ((pickup, delivery, quantity),) = problem.shipments
    minutes = [seconds / MINUTE for seconds in (*pickup[1:], *delivery[1:])]
    assert (minutes, quantity) == ([20, 30, 2, 40, 90, 3], 7)
    plan = problem.plan({0: [Step(0, True), Step(0, False)]})
    assert check(case, plan) == []
    assert sum(trip.cost for trip in plan.trips) == pytest.approx(100 + 20)


def test_tours_that_break_a_rule_make_a_plan_that_the_checker_refuses():
    case = road(capacity=5)
    together = [Step(0, True), Step(1, True), Step(0, False), Step(1, False)]
    violations = check(case, Problem(case).plan({0: together}))
    assert {violation.code for violation in violations} == {"over-capacity"}


def test_a_rule_that_the_peers_would_not_be_told_is_refused():
    with pytest.raises(InputError, match="vehicle van has a shift, driver rules"):
        Problem(road(driver_rules="eu"))


def test_the_table_has_the_chosen_instances_and_peers(tmp_path):
    needs("VROOM")
    for name in ("chosen", "other"):
        write_scenario(road(), tmp_path / "roads" / name)
    page = tmp_path / "page.md"
    page.write_text("")
    flags = ["--peers", "VROOM", "--default-effort", "--transport", "memory", "--write", str(page)]
    assert main([str(tmp_path), "roads/chosen", *flags]) == 0
    text = page.read_text()
    assert "| chosen | 2 | 100.0 | 100.0 | 100.0 |" in text and "| other" not in text
    assert "It is cheaper on 0, Groupage on 0, and 1 are level." in text


def test_a_curve_leaves_out_unsound_runs_and_goes_by_the_best_of_all_runs():
    def row(ours, theirs):
        return Row(Instance("one", None, None, None), 1, {"ours": ours, "theirs": theirs})

    rows = [
        row(Planned(120, 1, 1), Planned(50, 1, 1, "1 late")),
        row(Planned(100, 2, 2), Planned(110, 3, 3)),
    ]
    assert curves(rows) == {
        "ours": [(1, pytest.approx(20)), (2, 0)],
        "theirs": [(3, pytest.approx(10))],
    }
