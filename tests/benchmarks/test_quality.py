import pytest

from benchmarks import central
from benchmarks.instances import from_ctsndp, from_pdpt
from benchmarks.quality import main
from groupage.ontology.scenario import Leg

# Alone, each commodity goes direct for 100. Together they share the trunk from node 3.
CTSNDP = """\
NODES,4
1,1,-,-
2,2,-,-
3,3,-,-
4,4,-,-
ARCS,5
0,1,4,0,100,10,2
1,2,4,0,100,10,2
2,1,3,1,20,10,1
3,2,3,1,20,10,1
4,3,4,0,90,10,2
COMMODITIES,2
0,1,4,4,0,{due}
1,2,4,4,1,4
horizon=4
"""

PDPT = """\
nr\tnv\tnt\tcapacity
1\t2\t1\t100

node\tx\ty\ta\tb\tload
p0\t3\t4\t0\t999\t70
d0\t6\t8\t0\t999\t-70
o0\t0\t0\t0\t999\t0
o1\t9\t9\t0\t999\t0
e0\t6\t9\t0\t999\t0
e1\t9\t8\t0\t999\t0
t0\t5\t5\t0\t999\t0
"""


@pytest.mark.parametrize(("due", "cost"), [(4, 138), (3, 200)])
def test_the_central_solver_consolidates_where_the_windows_allow(due, cost):
    solved = central.solve(from_ctsndp(CTSNDP.format(due=due)), seconds=60)
    assert solved.cost == pytest.approx(cost)


def test_each_pdpt_vehicle_is_a_carrier_and_only_t_nodes_allow_a_hand_over():
    case = from_pdpt(PDPT)
    assert [(c.vehicles[0].home, c.vehicles[0].end) for c in case.carriers] == [
        ("o0", "e0"),
        ("o1", "e1"),
    ]
    assert Leg("o0", "p0", 5, 5) in case.carriers[0].legs
    assert [place.id for place in case.locations if place.transfer] == ["t0"]
    assert [(o.origin, o.destination, o.quantity) for o in case.orders] == [("p0", "d0", 70)]


def test_the_table_replaces_its_own_block_of_the_page(tmp_path):
    (tmp_path / "vans").mkdir()
    (tmp_path / "vans" / "tiny.txt").write_text(PDPT)
    (tmp_path / "vans" / "reference.csv").write_text("instance,best\ntiny,10\n")
    page = tmp_path / "page.md"
    page.write_text("before\n<!-- vans -->\nstale\n<!-- /vans -->\nafter\n")
    assert (
        main([str(tmp_path), "--default-effort", "--transport", "memory", "--write", str(page)])
        == 0
    )
    text = page.read_text()
    assert "| 12.0 | 20.00% |" in text
    assert text.startswith("before\n") and text.endswith("after\n") and "stale" not in text


def test_a_damaged_instance_is_named(tmp_path, capsys):
    (tmp_path / "vans").mkdir()
    (tmp_path / "vans" / "cut.txt").write_text(PDPT[:60])
    with pytest.raises(SystemExit) as stop:
        main([str(tmp_path)])
    assert stop.value.code == 2
    assert "cut.txt is not as its publisher wrote it" in capsys.readouterr().err
