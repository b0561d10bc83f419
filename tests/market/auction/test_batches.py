from functools import partial

from groupage.market.auction.batches import batches
from groupage.market.auction.pace import Pace
from groupage.market.budget import Budget
from tests.builders import both_ways, carrier, order, scenario, vehicle
from tests.negotiating import Auctioned


def days(count, a_day, hours_to_due=10):
    hours = [24 * day + 6 + n / 4 for day in range(count) for n in range(a_day)]
    return [order(f"O{n}", ready=h, due=h + hours_to_due) for n, h in enumerate(hours)]


def test_a_long_period_is_cut_at_nights_and_no_batch_is_small():
    orders = days(7, a_day=9)
    found = batches(reversed(orders), least=16)
    assert [len(batch) for batch in found] == [18, 18, 27]
    assert [id for batch in found for id in reversed(batch)] == [one.id for one in orders]


def test_orders_that_travel_in_the_same_days_stay_together():
    assert len(batches(days(1, a_day=60), least=16)) == 1
    assert len(batches(days(7, a_day=9, hours_to_due=100), least=16)) == 1


def test_days_that_are_apart_get_the_same_plan_in_batches(monkeypatch):
    line = carrier("line", both_ways("A", "B", 60), [vehicle("V", route="A>B>A", max_wait=3600)])
    planned = scenario(days(6, a_day=3), [line])
    whole = Auctioned(planned)
    monkeypatch.setattr("groupage.behaviours.auction.batches", partial(batches, least=6))
    cut = Auctioned(planned)
    assert cut.plan.trips == whole.plan.trips
    assert cut.record.stories["O17"].steps[0].cycle > whole.record.stories["O17"].steps[0].cycle


def test_a_batch_hurries_when_its_own_share_of_a_time_limit_runs_out():
    seconds, hurried = [0], []
    pace = Pace(Budget(deadline=80, clock=lambda: seconds[0]), crewed=False)
    for share in (0.5, 1):
        pace.allow(share)
        while not pace.hurry:
            seconds[0] += 1
            pace.note_cycle()
        hurried.append(seconds[0])
    assert hurried == [35, 75]
