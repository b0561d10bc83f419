"""Strategies that keep state, draw lots, hear outcomes, decline and pick their offers."""

import json
from dataclasses import dataclass

import pytest

import groupage
from groupage import Feedback, InputError, Pricing, RunError
from groupage.runtime.plugins import assign
from tests import builders as b
from tests.sharing import THREE, hauliers, own_order
from tests.workbench.lanes import ROAD, carriers_of, rivals


class Listener(Pricing):
    def __init__(self, rate=0):
        self.rate, self.heard = rate, {}

    def price(self, task, cost, vehicle):
        return cost * (1 + self.rate)

    def on_outcome(self, feedback):
        self.heard[self.party] = feedback


def pooling(movement):
    """Ash's truck costs 60 and birch's 90. Each has an order, and one truck holds both."""
    home = {} if movement == "hire" else {"home": "A"}
    fleets = [
        b.carrier(id, ROAD, [b.vehicle("V", movement=movement, per_trip=rate, **home)])
        for id, rate in {"ash": 60, "birch": 90}.items()
    ]
    return b.scenario([own_order("ash", 4), own_order("birch", 3)], fleets)


def test_each_party_hears_what_it_won_lost_and_was_paid():
    class Shipper(groupage.Choice):
        def score(self, order, option):
            return option.total

        def on_outcome(self, feedback):
            self.heard = feedback

    carriers, shipper = Listener(rate=0.1), Shipper()
    orders = b.order("O1", shipper="mill"), b.order("O2", "B", "C", shipper="mill")
    groupage.plan(rivals(*orders), pricing=carriers, choice=shipper, rounds=0)
    assert carriers.heard == {
        "cheap": Feedback(("O1",), (), price=110, cost=100, receives=110, profit=10),
        "dear": Feedback((), ("O1",), price=0, cost=0, receives=0, profit=0),
    }
    assert shipper.heard == Feedback(("O1",), ("O2",), receives=-110)


def test_the_seed_fixes_each_partys_own_random_numbers():
    class Gambler(Pricing):
        def __init__(self):
            self.draws = {}

        def on_start(self):
            assert self.random_for("O1").random() == self.random_for("O1").random()
            self.draws[self.party] = self.random.random(), self.random_for("O1").random()

    def draws(seed):
        groupage.plan(rivals(), pricing=(gambler := Gambler()), rounds=0, seed=seed)
        return gambler.draws

    first = draws(1)
    assert first == draws(1)
    assert len({*first["cheap"], *first["dear"], *draws(2)["cheap"]}) == 6


def test_a_name_gives_each_party_an_instance_of_its_own():
    cheap, dear = assign(rivals(), pricing="learning")[1].pricings.values()
    assert cheap.history is not dear.history


class Declines(Pricing):
    def accepts(self, task):
        return False


@dataclass
class Withholds(Pricing):
    phase: str

    def offers(self, offer):
        assert offer.price >= 0
        assert bool(offer.loads) == (offer.phase != "clearing")
        return offer.phase != self.phase


@pytest.mark.parametrize("pricing", [Declines(), Withholds("auction")])
def test_a_carrier_may_stay_out_of_the_auction(pricing):
    assert carriers_of(groupage.plan(rivals(), pricing={"cheap": pricing}, rounds=0)) == ["dear"]


@pytest.mark.parametrize("movement", ["hire", "free"])
def test_renegotiation_never_hands_a_carrier_what_it_declines(movement):
    assert carriers_of(groupage.plan(pooling(movement), rounds=1)) == ["ash", "ash"]
    # Ash still plans its own order, and then does better by giving it to birch.
    declined = groupage.plan(pooling(movement), pricing={"ash": Declines()})
    assert carriers_of(declined) == ["birch", "birch"]


def test_a_carrier_picks_its_offers_in_the_exchange():
    result = groupage.plan(pooling("free"), pricing={"ash": Withholds("exchange")}, rounds=1)
    assert carriers_of(result) == ["birch", "birch"]


def test_a_carrier_picks_its_offers_in_the_clearing():
    stated = b.scenario([own_order("birch", 3)], hauliers({"ash": 60, "birch": 90}))
    assert carriers_of(groupage.plan(stated, pricing={"ash": Withholds("exchange")})) == ["ash"]
    assert carriers_of(groupage.plan(stated, pricing={"ash": Withholds("clearing")})) == ["birch"]


def test_an_order_that_is_not_pooled_is_never_heard_of():
    class Secretive(Pricing):
        def pools(self, order):
            return False

    result = groupage.plan(THREE, pricing={"cedar": Secretive()}, trace=True, rounds=1)
    assert carriers_of(result)[2] == "cedar"
    assert '"birch-1#' in json.dumps(result.trace)
    assert '"cedar-1' not in json.dumps(result.trace)


def test_a_plan_records_its_strategies(tmp_path):
    pricing = {"cheap": Listener(0.05), "*": "markup(rate=0.2)"}
    result = groupage.plan(rivals(), rule={"dear": "time-based"}, pricing=pricing, rounds=0, seed=7)
    result.save(tmp_path)
    assert json.loads((tmp_path / "plan.json").read_text())["strategies"] == {
        "rules": {"dear": "time-based"},
        "pricings": {"cheap": f"{__name__}:Listener(rate=0.05)", "dear": "markup(rate=0.2)"},
        "choices": {},
        "mechanism": "first-price",
        "seed": 7,
        "agents": {},
    }


@pytest.mark.parametrize(
    ("kind", "base", "name", "hint"),
    [
        ("rule", groupage.Rule, "wait_untill", "Did you mean wait_until?"),
        ("rule", groupage.DemandWsd, "leaveAt", "Did you mean leave_at?"),
        ("rule", groupage.Rule, "xyz", "Its hooks are by_timetable, leave_at"),
        ("rule", groupage.Rule, "price", "a hook of groupage.Pricing"),
        ("pricing", Listener, "accept", "Did you mean accepts?"),
        ("pricing", Listener, "prices_", "Did you mean price?"),
        ("pricing", Listener, "on_paid", "Its hooks are accepts, offers, on_outcome"),
        ("mechanism", groupage.Mechanism, "payment", "Did you mean payments?"),
    ],
)
def test_a_misspelt_hook_is_an_error_that_names_the_right_one(kind, base, name, hint):
    with pytest.raises(InputError, match=f"Wrong has {name}, which is no hook") as error:
        assign(rivals(), **{kind: type("Wrong", (base,), {name: lambda *_: 0})()})
    assert hint in str(error.value)


def test_a_hook_that_would_never_be_awaited_is_an_error():
    class Eager(Pricing):
        async def on_start(self):
            self.started = True

    with pytest.raises(InputError, match="That hook is a plain `def`"):
        assign(rivals(), pricing=Eager())


def test_an_order_that_everyone_declines_says_so():
    [outcome] = groupage.plan(rivals(), pricing=Declines(), rounds=0).plan.orders
    assert outcome.reason.message.endswith("Declined by cheap, dear.")


def test_helpers_and_attributes_of_a_strategy_are_its_own_business():
    class Careful(groupage.Rule):
        def __init__(self):
            self.random = self.party = 0

        def priority(self, task):
            return self.priority_of(task) + self.random + self.party

        def priority_of(self, task):
            return task.ready

        def summary(self):
            return "first come, first served"

    assert groupage.plan(rivals(), rule=Careful(), rounds=0).kpis.unserved_orders == 0


@pytest.mark.parametrize(
    ("hook", "answer", "complaint"),
    [
        ("accepts", lambda *_: None, "accepts.. gave None .* True or False"),
        ("report_alone", lambda *_: -1, "report_alone.. gave -1 .* not negative"),
        ("on_outcome", lambda *_: 1 / 0, r"failed in on_outcome.*test_play\.py, line"),
    ],
)
def test_a_wrong_answer_or_a_failure_names_the_hook(hook, answer, complaint):
    with pytest.raises(RunError, match=complaint):
        groupage.plan(pooling("hire"), pricing=type("Wrong", (Pricing,), {hook: answer})())


def test_in_a_simulation_parties_hear_each_wave_and_a_mechanism_pays_at_the_end():
    class Choosy(Listener):
        def accepts(self, task):
            return task.load.quantity < 5

        def on_outcome(self, feedback):
            self.heard[len(self.heard)] = len(feedback.won), len(feedback.lost), feedback.profit

    class Shipper(groupage.Choice):
        won = ()

        def score(self, order, option):
            return option.total

        def on_outcome(self, feedback):
            self.won += feedback.won

    orders = b.order("O1", ready=8, quantity=3), b.order("O2", ready=32, due=40, quantity=8)
    stated = b.scenario(orders, hauliers({"ash": 60, "birch": 90}))
    ash, shipper = Choosy(rate=0.1), Shipper()
    players = {"pricing": {"ash": ash}, "choice": shipper, "mechanism": "vcg"}
    result = groupage.simulate(stated, notice_min=180, against="central", rounds=0, **players)
    assert carriers_of(result) == ["ash", "birch"]
    assert list(ash.heard.values()) == [(1, 0, 6), (0, 1, 0)]
    assert shipper.won == ("O1", "O2")
    assert [result.figures()[name] for name in ("profit:ash", "central_cost")] == [30, 120]


def test_a_simulation_asks_a_carrier_for_its_cost_alone():
    liar = {"birch": "misreport(alone=-0.5)"}
    result = groupage.simulate(pooling("hire"), pricing=liar, against="truthful", rounds=1)
    assert result.figures()["misreport_gain"] == 22.5
