from math import inf

from benchmarks.sooner import Row, main, table
from tests.benchmarks.test_quality import CTSNDP


def test_both_sides_race_to_the_best_plan_where_the_reference_is_weak(tmp_path, capsys):
    (tmp_path / "set").mkdir()
    (tmp_path / "set" / "two.txt").write_text(CTSNDP.format(due=4))
    (tmp_path / "set" / "reference.csv").write_text("instance,best,bound\ntwo,200,100\n")
    assert main([str(tmp_path), "set", "--transport", "memory", "--time-limit", "600"]) == 0
    said = capsys.readouterr().out
    assert "| two | 2 | 138.0 |" in said
    assert "On the 1 where both got there" in said


def test_a_side_that_never_got_there_gives_no_exact_ratio():
    text = table([Row("a", 1, 9, 2, 8), Row("b", 1, 9, 4, inf), Row("c", 1, 9, inf, 5)], 20)
    assert "| 2.00 | 8.00 | 4.00 |" in text
    assert "| 4.00 | over 20 | over 5.00 |" in text
    assert "| over 20 | 5.00 |  |" in text
    assert "over 3 s on 3 of 3 instances, and Groupage is sooner on 2 of those" in text
