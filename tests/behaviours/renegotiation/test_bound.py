"""The bound that the network clearing proves, and what users are told of it."""

import json

import pytest

from groupage.behaviours.renegotiation.offers import OfferRounds
from groupage.market.budget import Budget
from groupage.market.clearing import selection
from groupage.scenario.writer import write_scenario
from tests.behaviours.renegotiation.table import Table, cheap, hire
from tests.behaviours.renegotiation.test_rounds import delayed, proposing, two_legs
from tests.builders import carrier, leg, once, scenario, vehicle


def barge_and_trucks(orders):
    """Each order of 5 costs 5 on the barge, which holds 50, and 25 by truck."""
    barge = vehicle("barge", 50, timetable=[once("A", "B", 5)], per_unit=1)
    truck = vehicle("truck", 5, movement="hire", per_trip=25)
    loads = [cheap(f"O{n:02}", quantity=5, split="no") for n in range(orders)]
    return scenario(loads, [carrier("c", [leg("A", "B")], [barge, truck])])


def test_a_plan_that_meets_its_bound_ends_the_search_at_once(caplog):
    with caplog.at_level("DEBUG", "groupage.behaviours.renegotiation.offers"):
        table = Table(barge_and_trucks(30)).renegotiate(Budget(deadline=10**6, clock=lambda: 0))
    bound = table.ledger.record.bound
    assert bound.orders == 30
    assert [bound.least, bound.price, table.cost()] == pytest.approx([10 * 5 + 20 * 25] * 3)
    assert caplog.text.count("Effort") == 1


def test_spare_room_on_a_frozen_orders_truck_counts_as_free():
    orders = [cheap(id, quantity=4) for id in ("frozen", "O1", "O2")]
    table = Table(scenario(orders, [hire("c", [leg("A", "B")])]))
    table.ledger.frozen.add("frozen")
    bound = table.renegotiate().ledger.record.bound
    # Of their 8 units, 6 fit the frozen truck. The other 2 are a fifth of one more.
    assert (bound.orders, bound.price, bound.least) == pytest.approx((2, 100, 20))


def test_a_plan_that_is_cleared_in_batches_has_no_bound(monkeypatch):
    monkeypatch.setattr(selection, "MOST_ORDERS", 4)
    assert Table(barge_and_trucks(9)).renegotiate().ledger.record.bound is None


def test_the_bound_lapses_when_its_proposal_is_declined_or_the_plan_changes_again():
    table = Table(two_legs())
    table.fleets["second"].prices.accepts_amendment = lambda release, book: False
    assert table.renegotiate(Budget(rounds=1), [OfferRounds]).ledger.record.bound is None

    table = Table(two_legs())
    table.ledger.frozen.add("O0")
    assert table.renegotiate().ledger.record.bound
    table.ledger.frozen.clear()
    assert table.renegotiate(kinds=proposing(delayed(table, "O0", 3, 3))).cost() == 200
    assert table.ledger.record.bound is None


def test_the_summary_and_the_plan_give_the_gap_and_what_it_is_about(groupage, tmp_path):
    write_scenario(two_legs(), tmp_path / "in")
    said = groupage("plan", tmp_path / "in", "--out", tmp_path / "out", "--transport", "memory")
    text = " ".join(said.stdout.split())
    # Two units fill a fifth of each of two trucks.
    assert "2 orders are priced at 200.00. The lower bound is 40.00, a gap of 80.00%." in text
    assert "over the trips that the carriers offered" in text
    assert "as if it were full" in text
    written = json.loads((tmp_path / "out" / "plan.json").read_text())
    assert written["bound"] == {"orders": 2, "price": 200, "least": 40}
