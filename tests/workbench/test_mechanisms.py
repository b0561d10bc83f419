import csv
import json

import pytest

import groupage
from groupage.scenario.writer import write_scenario
from groupage.workbench.yardsticks import centralised
from tests import builders as b
from tests.sharing import THREE, hauliers, own_order
from tests.workbench.lanes import carriers_of, rivals

TWO = b.scenario([own_order("ash", 4), own_order("birch", 3)], hauliers({"ash": 60, "birch": 90}))


def figures(stated, *names, **options):
    row = groupage.plan(stated, **options).figures()
    return [row[name] for name in names]


@pytest.mark.parametrize(
    ("mechanism", "money"),
    [("first-price", [0, 100, 0]), ("second-price", [20, 120, 0]), ("vcg", [20, 100, 20])],
)
def test_who_pays_for_one_order(mechanism, money):
    names = "profit:cheap", "shippers_pay", "platform_deficit"
    assert figures(rivals(), *names, mechanism=mechanism, rounds=0) == money


@pytest.mark.parametrize(
    ("mechanism", "rate", "gain"),
    [
        ("first-price", 0.1, 10),
        *((name, 0.1, 0) for name in ("second-price", "vcg")),
        # It asks 130, and so loses an order that would have earned it 20.
        *((name, 0.3, -20) for name in ("second-price", "vcg")),
    ],
)
def test_overbidding_pays_only_at_first_prices(mechanism, rate, gain):
    options = {"pricing": {"cheap": f"markup(rate={rate})"}, "mechanism": mechanism, "rounds": 0}
    names = "misreport_gain", "misreport_gain:cheap", "misreport_gain:dear"
    assert figures(rivals(), *names, against="truthful", **options) == [gain, gain, 0]


@pytest.mark.parametrize("mechanism", ["second-price", "vcg"])
def test_work_that_no_rival_can_do_is_paid_as_asked(mechanism):
    orders = b.order("O1", objective="cost"), b.order("O2", "C", "D", objective="cost")
    both = b.carrier(
        "ash", [b.leg("A", "B"), b.leg("C", "D")], [b.vehicle("V", movement="hire", per_trip=60)]
    )
    for others, profit in ((hauliers({"birch": 90}), 30), ([], 0)):
        stated = b.scenario(orders, [both, *others])
        assert figures(stated, "profit:ash", mechanism=mechanism, rounds=0) == [profit]


def test_vcg_gives_each_carrier_what_it_adds_to_the_saving():
    # All three save 300. Without ash or birch the others save 210, and without cedar 90.
    names = "profit:ash", "profit:birch", "profit:cedar", "platform_deficit", "saving"
    assert figures(THREE, *names, mechanism="vcg", rounds=1) == [90, 90, 210, 90, 300]


@pytest.mark.parametrize(
    ("options", "gain"),
    [
        # Birch pays in 45 less, and loses its half of that from the saving.
        ({"sharing": "shapley"}, 22.5),
        ({"sharing": "equal"}, 22.5),
        # It had 90/150 of 90. Now it has 45/105 of 45, and the 45 that it kept.
        ({"sharing": "proportional"}, 10.29),
        ({"mechanism": "vcg"}, 0),
    ],
)
def test_understating_the_cost_alone_pays_unless_no_one_asks(options, gain):
    lie = {"pricing": {"birch": "misreport(alone=-0.5)"}, "against": ["truthful"], "rounds": 1}
    names = "misreport_gain", "saving", "saving_ratio"
    assert figures(TWO, *names, **lie, **options) == [gain, 90, 0.6]


def test_lies_move_money_and_make_none():
    # They report 15 for what costs 60, so the orders are surcharged.
    result = groupage.plan(TWO, pricing="misreport(alone=-0.9)")
    assert any(charge.surcharge for charge in result.settlement.charges)
    assert result.figures()["profit"] == result.figures()["saving"] == 90


def test_a_mechanism_decides_who_wins_and_the_winner_gets_its_own_price():
    class Handicap(groupage.Mechanism):
        def score(self, task, carrier, price):
            return price * (0.5 if carrier == "dear" else 1)

    class Closed(groupage.Mechanism):
        def admits(self, task, carrier):
            return carrier != "cheap"

    for mechanism in (Handicap(), Closed()):
        result = groupage.plan(rivals(), mechanism=mechanism, pricing="markup(rate=0.1)", rounds=1)
        assert carriers_of(result) == ["dear"]
        assert result.figures()["shippers_pay"] == result.accounts["dear"].revenue == 132


def test_a_fee_is_the_platforms_profit_and_leaves_no_carrier_a_loss():
    class Fee(groupage.Mechanism):
        def payments(self, award, shared):
            return {carrier: amount - 4 for carrier, amount in shared.items()}

    names = "profit:cheap", "profit:dear", "platform_deficit"
    assert figures(rivals(), *names, mechanism=Fee(), pricing="markup", rounds=0) == [6, 0, -4]


def test_a_mechanism_that_pays_a_stranger_is_refused():
    class Wrong(groupage.Mechanism):
        async def prices(self, award):
            return {"nobody": 1}

    with pytest.raises(groupage.RunError, match="maps its carriers to finite numbers"):
        groupage.plan(rivals(), mechanism=Wrong(), rounds=0)


def test_welfare_is_measured_against_a_planner_who_knows_the_costs():
    names = "central_cost", "welfare_loss", "efficiency"
    stated, greedy = rivals(b.order("O1", objective="cost")), {"cheap": "markup(rate=0.3)"}
    measured = figures(stated, *names, pricing=greedy, rounds=0, against="central")
    assert measured == [100, 20, pytest.approx(100 / 120, abs=1e-4)]
    assert figures(stated, *names, rounds=0) == [None] * 3


def test_the_central_planner_has_one_fleet_and_every_order():
    stated = groupage.generate(orders=6, trucks=2, own_share=1, private_share=0.5)
    central = centralised(stated, {"O1", "O2"})
    assert [len(carrier.vehicles) for carrier in central.carriers] == [6]
    assert [(order.carrier, order.private) for order in central.orders] == [(None, False)] * 2


def test_the_command_pays_by_a_mechanism_and_its_plan_passes_the_check(groupage, tmp_path):
    write_scenario(rivals(), tmp_path / "in")
    options = "--mechanism vcg --pricing cheap=markup --against truthful --against central"
    quick = "--transport", "memory", "--rounds", 0, "--out", tmp_path / "out"
    run = groupage("plan", tmp_path / "in", *quick, *options.split())
    assert "the platform's deficit 10.00" in run.stdout
    assert "cheap makes 0.00 more than if it were truthful" in run.stdout
    written = json.loads((tmp_path / "out" / "plan.json").read_text())
    assert (written["settlement"]["mechanism"], written["payoffs"]["efficiency"]) == ("vcg", 1)
    assert groupage("check", tmp_path / "in", tmp_path / "out" / "plan.json").status == 0
    assert (
        "Choose from first-price"
        in groupage("plan", tmp_path / "in", *quick, "--mechanism=x").stderr
    )


def test_an_experiment_makes_the_runs_that_its_measures_need(groupage, tmp_path):
    write_scenario(rivals(), tmp_path / "in")
    (tmp_path / "lies.toml").write_text(
        'scenario = "in"\nrounds = 0\nsharing = "equal"\nmechanism = ["first-price", "vcg"]\n'
        'pricing = { cheap = "misreport(prices={lie})" }\nparameters.lie = [0.1, 0.3]\n'
        'measures = ["misreport_gain:cheap", "platform_deficit"]\n'
    )
    assert groupage("experiment", tmp_path / "lies.toml", "--jobs", 1).status == 0
    with (tmp_path / "lies-results" / "runs.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["misreport_gain"]) for row in csv.DictReader(file)] == [10, 0, 0, -20]
