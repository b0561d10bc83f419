"""The estimate of what `early` orders cost."""

import asyncio
from copy import deepcopy

import pytest

from groupage.behaviours.renegotiation.haste import cost_of_haste, leaving_time
from groupage.market.budget import Budget
from groupage.runtime.local import Options, negotiate
from tests.behaviours.renegotiation.table import Table, hire
from tests.builders import both_ways, carrier, leg, order, scenario, vehicle

HIRED = hire("c", [leg("A", "B")], 100)
OWN = carrier("c", both_ways("A", "B"), [vehicle("V", home="A", end="A", per_trip=50)])


def three_loads(fleet, **fields):
    """By themselves they cost 300, and together 100."""
    return scenario([order(f"O{n}", ready=3 * n, **fields) for n in range(3)], [fleet])


@pytest.mark.parametrize("fleet", [HIRED, OWN])
def test_it_prices_what_waiting_would_save_and_changes_nothing(fleet):
    table = Table(three_loads(fleet)).renegotiate()
    plan, ledger = table.plan(), deepcopy(table.ledger)
    assert asyncio.run(cost_of_haste(table, table.market, table.ledger, Budget())) == 200
    assert (table.plan(), table.ledger) == (plan, ledger)


@pytest.mark.parametrize(
    ("fields", "rounds", "estimate"),
    [({}, None, 200), ({}, 0, 0), ({"objective": "cost"}, None, 0), ({"due": 4.5}, None, 100)],
)
def test_a_run_records_it_for_early_orders_that_can_wait(fields, rounds, estimate):
    options = Options("memory", Budget(rounds))
    record = asyncio.run(negotiate(three_loads(HIRED, **fields), options)).record
    assert record.cost_of_haste == estimate


@pytest.mark.parametrize(("objective", "deadline"), [("early", 18), ("cost", 20)])
def test_time_is_kept_back_only_for_early_orders(objective, deadline):
    ledger = Table(three_loads(HIRED, objective=objective)).ledger
    assert leaving_time(Budget(deadline=20, clock=lambda: 0), ledger).deadline == deadline
