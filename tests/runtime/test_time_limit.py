"""What a time limit keeps back for checking and writing the plan."""

from itertools import count
from types import SimpleNamespace

import pytest

from groupage.runtime import time_limit
from groupage.runtime.time_limit import Reading, TimeLimit, crowding


@pytest.mark.parametrize(
    ("after", "expected"),
    [(Reading(1, 0, 0), 1), (Reading(0.25, 0.75, 0), 4), (Reading(0.1, 0.9, 1.9), 1)],
    ids=["idle", "three other programs", "our own searches"],
)
def test_only_other_programs_count_as_crowding(after, expected):
    assert crowding(Reading(0, 0, 0), after) == expected


def kept_back(monkeypatch, seconds=100, orders=1000, slowness=1, queueing=0):
    """After a while in which the main thread queues for that long in each that it runs."""
    clock, readings = SimpleNamespace(now=0), (Reading(n, n * queueing, 0) for n in count())
    monkeypatch.setattr(time_limit, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(time_limit, "_read", readings.__next__)
    monkeypatch.setattr(time_limit, "_slowness", lambda: slowness)
    budget = TimeLimit(seconds, 0, orders).budget(None, 0)
    for clock.now in range(0, 22, 2):
        left = budget.seconds_left()
    return seconds - clock.now - left


def test_it_keeps_back_more_for_more_orders_and_on_a_slow_or_busy_machine(monkeypatch):
    usual = kept_back(monkeypatch)
    usual += time_limit.GRACE
    assert time_limit.GRACE < usual < kept_back(monkeypatch, orders=3000)
    assert kept_back(monkeypatch, slowness=2) == pytest.approx(2 * usual - time_limit.GRACE)
    assert kept_back(monkeypatch, queueing=2) == pytest.approx(
        3 * usual - time_limit.GRACE, rel=0.01
    )


def test_it_never_keeps_back_more_than_half(monkeypatch):
    assert kept_back(monkeypatch, orders=10**6) == 50
