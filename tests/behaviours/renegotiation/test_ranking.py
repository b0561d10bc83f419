"""Who is served, who waits and who is dropped when room is scarce."""

import pytest

from groupage.market.guarantees import weights
from groupage.ontology.messages.renegotiation import CallForOffers
from tests.behaviours.renegotiation.exhaustive import best_rank, rank, scarce
from tests.behaviours.renegotiation.table import Table, cheap, hire
from tests.builders import at, carrier, leg, once, order, scenario, vehicle


def deliveries(table):
    return {one.id: one.delivered for one in table.plan().orders if one.delivered}


def trains(*vehicles):
    return carrier("rail", [leg("A", "B")], vehicles)


def train(id, leaves, capacity=10, **fields):
    return vehicle(id, capacity, timetable=[once("A", "B", leaves)], **fields)


def found_and_best(stated):
    table = Table(stated)
    early = {one.id for one in stated.orders if one.objective == "early"}
    wishes = {id: time for id, time in deliveries(table).items() if id in early}
    found = rank(stated.orders, deliveries(table.renegotiate()), wishes, table.cost())
    # An `early` order that the auction left unserved is hurried, at a cost to what ranks below.
    compared = 5 if wishes.keys() == early else 3
    return found[:compared], best_rank(stated, wishes)[:compared]


@pytest.mark.parametrize("seed", range(30))
def test_no_plan_of_a_small_scenario_ranks_better(seed):
    found, best = found_and_best(scarce(seed))
    assert found == best


def test_an_order_outweighs_all_of_lower_priority_together():
    orders = [order(f"O{n}", priority=priority) for n, priority in enumerate([5, 0, 0, -2, 5, 9])]
    assert weights(orders) == {-2: 1, 0: 2, 5: 1 + 2 * 2 + 1, 9: 1 + 2 * 2 + 2 * 6 + 1}


def test_an_early_order_gives_way_so_that_another_is_served():
    orders = [
        order("dry", quantity=10, product="dry"),
        order("cold", ready=1, quantity=10, product="frozen"),
    ]
    table = Table(
        scenario(orders, [trains(train("reefer", 6), train("box", 7, products=("dry",)))])
    )
    assert deliveries(table) == {"dry": at(7)}
    assert deliveries(table.renegotiate()) == {"dry": at(8), "cold": at(7)}


def test_an_early_order_gives_way_so_that_another_is_on_time():
    orders = [order("eager", quantity=10), cheap("due", ready=1, due=7, quantity=10)]
    table = Table(scenario(orders, [trains(train("first", 6), train("second", 9))]))
    assert deliveries(table.renegotiate()) == {"eager": at(10), "due": at(7)}


def test_one_large_order_is_dropped_for_two_small_ones_and_told_why():
    orders = [cheap("large", quantity=9), *(cheap(id, ready=1, quantity=5) for id in ("S1", "S2"))]
    table = Table(scenario(orders, [trains(train("T", 6))]))
    assert deliveries(table).keys() == {"large"}
    assert deliveries(table.renegotiate()).keys() == {"S1", "S2"}
    reason = table.ledger.reasons["large"]
    assert reason.code == "no-departure"
    assert "from A to B" in reason.message
    assert [change.dropped for change in table.ledger.story("large").changes] == [True]


def test_an_order_of_higher_priority_takes_the_room_of_any_number_of_others():
    small = [cheap(f"S{n:02}") for n in range(30)]
    stated = scenario(small, [trains(train("T", 6, 30))])
    table = Table(stated).with_unserved(cheap("vital", quantity=28, priority=1, split="no"))
    served = deliveries(table.renegotiate())
    assert "vital" in served
    assert len(served) == 3


def test_an_order_whose_shipper_has_its_time_is_neither_dropped_nor_delayed():
    stated = scenario([order("booked", quantity=10)], [trains(train("T1", 6), train("T2", 9, 10))])
    table = Table(stated).with_unserved(
        cheap("vital", quantity=10, priority=1, deliver_by=at(7), split="no")
    )
    table.ledger.promised["booked"] = at(48)
    assert deliveries(table.renegotiate()) == {"booked": at(7)}


def test_an_order_that_goes_nowhere_is_not_in_play():
    table = Table(scenario([order("O1", "A", "A")], [hire("c", [leg("A", "B")])])).renegotiate()
    assert table.ledger.reasons["O1"].code == "same-place"
    assert not any(isinstance(said, CallForOffers) for _, said in table.said)
