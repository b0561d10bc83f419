import subprocess
import sys
from statistics import fmean

import pytest
from pettingzoo.test import api_test, parallel_api_test, parallel_seed_test
from pettingzoo.utils import parallel_to_aec

import groupage
from groupage.env import MarketEnv
from tests import builders as b
from tests.sharing import hauliers, own_order

RATES = [0, 0.1, 0.4, 0.7]


def market(rival, orders=1):
    """An order a day. The trip costs `me` 100, and its rival asks that much."""
    daily = [
        b.order(f"O{day}", ready=24 * day + 8, due=24 * day + 12, objective="cost")
        for day in range(orders)
    ]
    return b.scenario(daily, hauliers({"me": 100, "rival": rival}))


@pytest.mark.parametrize(("rival", "best"), [(115, 0.1), (150, 0.4)])
def test_the_learner_finds_the_highest_markup_that_still_wins(rival, best):
    learner = groupage.LearningMarkup(RATES)
    for _day in range(12):
        groupage.plan(market(rival), pricing={"me": learner}, rounds=0)
    rates, profits = zip(*learner.history["me"], strict=True)
    assert sorted(rates[:4]) == RATES
    assert learner.best("me") == best
    assert rates[4:].count(best) >= 6
    assert fmean(profits[4:]) > 2 * fmean(profits[:4])


def test_it_learns_from_wave_to_wave_and_is_paid_what_each_wave_told_it():
    learner = groupage.LearningMarkup(RATES, explore=0)
    result = groupage.simulate(market(150, 7), pricing={"me": learner}, notice_min=180, rounds=0)
    assert sorted(learner.history["me"][:4]) == [(0, 0), (0.1, 10), (0.4, 40), (0.7, 0)]
    assert learner.history["me"][4:] == [(0.4, 40)] * 3
    assert result.figures()["profit:me"] == 10 + 4 * 40


def test_it_follows_a_rival_that_cuts_its_price():
    learner = groupage.LearningMarkup([0.1, 0.4], explore=0, memory=2)
    for rival in (150, 150, 150, 115, 115):
        groupage.plan(market(rival), pricing={"me": learner}, rounds=0)
    assert learner.best("me") == 0.1


def small_env(**options):
    return MarketEnv(lambda seed: market(110 + seed % 50), **{"days": 2, "rounds": 0} | options)


@pytest.mark.filterwarnings("ignore:.*(recommend|render).*")
def test_the_environment_passes_pettingzoos_own_tests():
    parallel_api_test(small_env(alone=(-0.5, 0.5)))
    parallel_seed_test(small_env)
    api_test(parallel_to_aec(small_env()), num_cycles=4)


def test_the_reward_is_the_profit_under_the_mechanism():
    for mechanism, profit in (("first-price", 25), ("second-price", 65)):
        others = {"pricing": "markup(rate=0.1)", "mechanism": mechanism, "rounds": 0}
        env = MarketEnv(market(150), carriers=["me"], days=1, **others)
        env.reset(seed=0)
        seen, rewards, _, truncated, _ = env.step({"me": [0.25]})
        assert (rewards, truncated, env.agents) == ({"me": profit}, {"me": True}, [])
        assert seen["me"][2:].tolist() == [1, 0, 100, profit]


def test_an_agent_may_misreport_its_cost_alone():
    orders = own_order("ash", 4), own_order("birch", 3)
    env = MarketEnv(b.scenario(orders, hauliers({"ash": 60, "birch": 90})), alone=(-0.5, 0))
    env.reset(seed=0)
    assert env.step({"ash": [0, 0], "birch": [0, -9]})[1] == {"ash": 22.5, "birch": 67.5}
    with pytest.raises(groupage.InputError, match=r"The action of birch, \[0\], is not in Box"):
        env.step({"ash": [0, 0], "birch": [0]})


def test_without_the_extra_the_error_says_how_to_get_it():
    code = "import sys; sys.modules['gymnasium'] = None; import groupage.env"
    failed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "'.[learning]'" in failed.stderr
