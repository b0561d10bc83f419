import re

from benchmarks.privacy import Row, main, table
from benchmarks.rivals import RECIPES, Recipe, merged, rivals
from benchmarks.runs import Planned


def test_a_seed_repeats_an_instance_and_another_does_not():
    recipe = RECIPES["week-80"]
    assert rivals(recipe, 1) == rivals(recipe, 1) != rivals(recipe, 2)


def test_the_merged_carrier_has_every_depot_and_tariff_and_no_customers():
    case = rivals(RECIPES["day-60"])
    central = merged(case)
    (carrier,) = central.carriers
    fleets = [(v.home, v.tariff) for rival in case.carriers for v in rival.vehicles]
    assert [(v.home, v.tariff) for v in carrier.vehicles] == fleets
    assert len({v.id for v in carrier.vehicles}) == len(fleets)
    assert {order.carrier for order in case.orders} == {rival.id for rival in case.carriers}
    assert {order.carrier for order in central.orders} == {None}


def test_a_plan_that_leaves_an_order_out_has_no_price():
    central = Planned(100, 1, 1)
    rows = [
        Row("day-60", 0, Planned(102, 1, 1), central),
        Row("day-60", 1, Planned(50, 1, 1, "0 late, 1 unserved"), central),
    ]
    assert table(rows).endswith("privacy 2.00%, worst 2.00%, on 1 of 2 instances.")


def test_both_sides_plan_a_generated_week(monkeypatch, capsys):
    monkeypatch.setitem(RECIPES, "tiny", Recipe(days=2, carriers=2, orders=3))
    assert main(["tiny", "--default-effort", "--transport", "memory"]) == 0
    assert re.search(r"\| tiny \| 0 \| 2 \| (\S+) \| \1 \| 0.00% \|", capsys.readouterr().out)
