"""Settlements of plans that the real agents negotiate."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

import groupage
from groupage.ontology.money import cents
from groupage.ontology.settlement import SHARING_RULES
from tests import builders as b
from tests.sharing import THREE, hauliers, own_order


def gains(result):
    return {one.id: one.gain / 100 for one in result.settlement.carriers}


@pytest.mark.parametrize(
    ("sharing", "expected", "leaving"),
    [
        ("shapley", [80, 80, 140], []),
        ("equal", [100, 100, 100], [("ash", "cedar"), ("birch", "cedar")]),
        ("proportional", [50, 75, 175], []),
    ],
)
def test_the_example_of_the_manual(sharing, expected, leaving):
    # Ash and birch would save 90, either and cedar 210, and all three save 300.
    result = groupage.plan(THREE, sharing=sharing)

    assert list(gains(result).values()) == expected
    assert [one.carriers for one in result.settlement.breakaways] == leaving


def test_carriers_with_their_own_trucks_are_tried_in_the_exchange():
    fleets = [
        b.carrier(id, b.both_ways("A", "B"), [b.vehicle("V", home="A", per_trip=rate)])
        for id, rate in {"ash": 60, "birch": 90, "cedar": 120}.items()
    ]
    orders = [own_order(one.id, 3) for one in fleets]
    result = groupage.plan(b.scenario(orders, fleets))

    # Ash and birch would save 90, either and cedar 120, and all three save 210.
    assert gains(result) == {"ash": 65, "birch": 65, "cedar": 80}


def test_a_private_order_counts_in_the_trials_and_is_in_no_message():
    secret = replace(THREE.orders[1], id="SECRET", private=True)
    orders = THREE.orders[0], secret, THREE.orders[2]
    result = groupage.plan(replace(THREE, orders=orders), trace=True)

    # Birch's truck has to run. With ash it saves 60, with cedar 210, and with both 270.
    assert gains(result) == {"ash": 65, "birch": 65, "cedar": 140}
    assert "SECRET" not in json.dumps(result.trace)


def test_many_carriers_get_an_estimate_in_which_each_pool_keeps_its_own_saving():
    rates = {"a": 10, "b": 30, "c": 10, "d": 50, "e": 70, "f": 90}
    ends = dict(zip(rates, ["AB", "AB", "CD", "CD", "EF", "GH"], strict=True))
    fleets = [one for id in rates for one in hauliers({id: rates[id]}, *ends[id])]
    orders = [own_order(id, 2, *ends[id]) for id in rates]
    result = groupage.plan(b.scenario(orders, fleets))

    assert gains(result) == {"a": 15, "b": 15, "c": 25, "d": 25, "e": 0, "f": 0}
    assert not result.settlement.groups_tried
    # In equal parts, c and d would gain 40, and they save 50 by themselves.
    equal = groupage.plan(result.scenario, sharing="equal").settlement
    assert [one.carriers for one in equal.breakaways] == [("c", "d")]


def test_a_carrier_keeps_what_it_saves_by_taking_a_shippers_load_along():
    orders = [own_order("ash", 6), b.order("O", quantity=2, shipper="mill", objective="cost")]
    result = groupage.plan(b.scenario(orders, hauliers({"ash": 100, "birch": 300})))

    assert gains(result) == {"ash": 25, "birch": 0}
    assert [(one.id, one.pays) for one in result.settlement.shippers] == [("mill", 2500)]


def test_an_order_that_its_carrier_cannot_serve_is_bought_in():
    fleets = hauliers({"ash": 100}) + hauliers({"birch": 70}, "C", "D")
    ash, birch = groupage.plan(
        b.scenario([own_order("ash", 2, "C", "D")], fleets)
    ).settlement.carriers

    assert (ash.alone, ash.bought_in, ash.receives, birch.receives) == (7000, 7000, -7000, 7000)


def test_a_carrier_pays_for_getting_its_late_order_on_time():
    slow = b.carrier(
        "ash", b.both_ways("A", "B", 600), [b.vehicle("V", movement="hire", per_trip=50)]
    )
    urgent = replace(own_order("ash", 2), due=b.at(2))
    result = groupage.plan(b.scenario([urgent], [slow, *hauliers({"birch": 80})]))
    ash = result.settlement.carriers[0]

    assert (ash.alone, ash.bought_in, ash.receives, ash.gain) == (8000, 3000, -8000, 0)


def test_a_carrier_with_no_vehicles_pays_as_a_shipper():
    fleets = [*hauliers({"ash": 100}), b.carrier("broker", [], [])]
    settlement = groupage.plan(b.scenario([own_order("broker", 2)], fleets)).settlement

    assert [(one.id, one.pays) for one in settlement.shippers] == [("broker", 10000)]


def test_the_auction_alone_claims_no_saving():
    settlement = groupage.plan(THREE, rounds=0).settlement

    assert settlement.saving == 0
    assert all(one.alone == one.bought_in > 0 for one in settlement.carriers)


def test_a_mark_up_moves_gain_between_carriers_and_leaves_the_saving():
    marked_up = groupage.plan(THREE, pricing="markup", sharing="equal")
    ash, birch, cedar = gains(marked_up).values()

    assert marked_up.settlement.saving == 30000 == cents(ash + birch + cedar)
    assert ash > birch == cedar


def test_an_unknown_rule_is_refused():
    with pytest.raises(groupage.InputError, match="shapley, equal, proportional"):
        groupage.plan(THREE, sharing="fair")


@settings(max_examples=12)
@given(
    b.scenarios(), st.sampled_from(SHARING_RULES), st.sampled_from(["cost", "markup"]), st.data()
)
def test_any_negotiated_plan_balances_and_no_carrier_loses(scenario, sharing, pricing, data):
    owners = st.sampled_from([*(one.id for one in scenario.carriers), None])
    orders = tuple(replace(order, carrier=data.draw(owners)) for order in scenario.orders)
    result = groupage.plan(replace(scenario, orders=orders), sharing=sharing, pricing=pricing)
    settlement = result.settlement

    received = sum(one.receives for one in settlement.carriers)
    assert sum(one.pays for one in settlement.shippers) == received + settlement.transfer_cost
    assert all(one.gain == one.alone - one.cost + one.receives >= 0 for one in settlement.carriers)
