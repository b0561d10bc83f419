import re

from benchmarks.one_by_one import main


def test_a_few_hired_loads_cost_little_more_one_at_a_time(capsys):
    assert main(["cost", "--instances", "hired", "--objectives", "cost", "--orders", "5"]) == 0
    assert 0 <= float(re.search(r"\| (\S+)% \|", capsys.readouterr().out)[1]) < 10


def test_no_booked_order_changes_when_no_saving_is_enough(capsys):
    options = ["--instances", "hired", "--orders", "4", "--new", "2", "--least-saving", "1e9"]
    assert main(["changes", *options]) == 0
    assert "| hired | early | 4 | 0, 0 |" in capsys.readouterr().out
