from fractions import Fraction
from itertools import combinations, permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from groupage.market.settlement.balance import Stake, settle
from groupage.market.settlement.bills import Bill
from groupage.market.settlement.worths import Worths, shapley
from groupage.ontology.settlement import SHARING_RULES, Breakaway

AMOUNTS = st.integers(0, 5) | st.integers(0, 10**9)


def gains(settlement):
    return [carrier.gain for carrier in settlement.carriers]


def groups(ids):
    return [frozenset(own) for n in range(1, len(ids) + 1) for own in combinations(ids, n)]


@st.composite
def markets(draw):
    ids = "abcd"[: draw(st.integers(1, 4))]
    figures = st.tuples(AMOUNTS, AMOUNTS, AMOUNTS, st.booleans(), AMOUNTS, AMOUNTS)
    stakes = [Stake(id, *draw(figures)) for id in ids]
    rows = st.tuples(
        st.sampled_from(["", "mill", "a"]),
        st.sampled_from([None, *ids]),
        AMOUNTS,
        st.sampled_from(["unserved", "later", "served"]),
    )
    bills = [Bill(f"O{n}", *row) for n, row in enumerate(draw(st.lists(rows, max_size=5)))]
    known = st.dictionaries(st.sampled_from(groups(ids)), AMOUNTS)
    return stakes, bills, draw(AMOUNTS), Worths(draw(st.none() | known), draw(known))


@settings(max_examples=200, derandomize=True, deadline=None)
@given(markets(), st.sampled_from(SHARING_RULES))
def test_any_settlement_balances_to_the_cent_and_no_carrier_loses(market, sharing):
    stakes, bills, transfer_cost, worths = market
    settlement = settle(stakes, bills, transfer_cost, sharing, worths)

    paid = sum(shipper.pays for shipper in settlement.shippers)
    assert paid == sum(carrier.receives for carrier in settlement.carriers) + transfer_cost
    assert paid == sum(charge.pays for charge in settlement.charges if not charge.carrier)
    for stake, carrier in zip(stakes, settlement.carriers, strict=True):
        assert carrier.gain == carrier.alone - stake.cost + carrier.receives >= 0
        assert carrier.alone == stake.alone + carrier.bought_in
        assert isinstance(carrier.receives, int)


def test_the_shapley_value_is_the_mean_contribution_over_every_order_of_joining():
    worth = {group: sum(map(ord, group)) * (len(group) - 1) for group in groups("abcd")}
    worth[frozenset()] = 0
    expected = dict.fromkeys("abcd", Fraction(0))
    for order in permutations("abcd"):
        for n, id in enumerate(order):
            added = worth[frozenset(order[: n + 1])] - worth[frozenset(order[:n])]
            expected[id] += Fraction(added, 24)

    assert shapley("abcd", worth[frozenset("abcd")], Worths(worth)) == expected


THREE = [Stake("a", 100, 100, 100, True), Stake("b", 0, 0, 200, True), Stake("c", 0, 0, 40, True)]
OWN = [Bill(id, "", id, 0, "served") for id in "abc"]
PAIRS = Worths(
    {frozenset("ab"): 200, frozenset("ac"): 40, frozenset("bc"): 40, frozenset("abc"): 240}
)


@pytest.mark.parametrize(
    ("sharing", "expected"),
    [("shapley", [107, 107, 26]), ("equal", [80, 80, 80]), ("proportional", [71, 141, 28])],
)
def test_each_rule_shares_the_saving_its_own_way(sharing, expected):
    assert gains(settle(THREE, OWN, 0, sharing, PAIRS)) == expected


def test_a_group_that_saves_more_by_itself_than_it_gains_is_named():
    assert settle(THREE, OWN, 0, "equal", PAIRS).breakaways == (Breakaway(("a", "b"), 200, 160),)
    assert settle(THREE, OWN, 0, "shapley", PAIRS).breakaways == ()


def test_what_the_trials_did_not_find_is_shared_by_the_estimate():
    worths = Worths({frozenset("ab"): 100, frozenset("abc"): 100}, {frozenset("ac"): 1})

    assert gains(settle(THREE, OWN, 0, "shapley", worths)) == [50 + 70, 50, 70]


def test_the_order_for_which_a_plan_costs_more_pays_the_difference():
    # The mill's order needs a bigger truck, at 300, and its share of that is only 150.
    bills = [Bill("own", "", "a", 150, "served"), Bill("new", "mill", None, 150)]
    settlement = settle([Stake("a", 300, 300, 100, True)], bills, 0)

    assert [(c.order, c.pays, c.surcharge) for c in settlement.charges] == [("new", 200, 50)]
    assert gains(settlement) == [0]


def test_a_carrier_buys_in_what_it_could_not_serve_and_no_saving_is_claimed():
    stakes = [Stake("a", 0, 0, 0, True), Stake("b", 70, 70, 0, True)]
    a, b = settle(stakes, [Bill("O", "mill", "a", 70)], 0).carriers

    assert (a.alone, a.bought_in, a.receives, a.gain) == (70, 70, -70, 0)
    assert (b.receives, b.gain) == (70, 0)


def test_no_one_pays_for_a_mark_up_on_a_carriers_own_orders():
    bystander = Stake("d", 150, 100, 100, own_mark_up=50)

    assert gains(settle([*THREE, bystander], OWN, 0, "equal")) == [80, 80, 80, 0]
