"""What holds for the auction of any scenario."""

from itertools import count

from hypothesis import given, settings
from hypothesis import strategies as st

from groupage.market.budget import Budget
from groupage.ontology.messages.auction import CallForProposals
from groupage.ontology.scenario import RULES
from groupage.runtime.faults import Faults
from groupage.runtime.pooling import Pooling
from tests.builders import both_ways, carrier, daily, order, scenario, scenarios, vehicle
from tests.negotiating import Auctioned


@settings(max_examples=150)
@given(scenarios(max_orders=9), st.sampled_from([None, *RULES]))
def test_the_auction_ends_with_a_valid_plan(stated, rule):
    result = Auctioned(stated.with_rule(rule))
    assert result.delivered.keys() | result.unserved.keys() == {one.id for one in stated.orders}


@given(scenarios(), st.integers(1, 3), st.integers(1, 2), st.integers(0, 99))
def test_neither_pooling_nor_the_order_of_arrival_changes_the_plan(stated, orders, vehicles, seed):
    faults = Faults(seed, delay=0.001, duplicate=0.2)
    shuffled = Auctioned(stated, pooling=Pooling(orders, vehicles), faults=faults)
    plain = Auctioned(stated)
    assert shuffled.plan == plain.plan
    assert shuffled.record == plain.record


def busy_day(orders):
    feeder = carrier("feeder", both_ways("A", "H"), [vehicle("F", route="A>H>A", per_trip=20)])
    trunk = carrier("trunk", both_ways("H", "B"), [vehicle("T", timetable=[daily("H", "B", 9)])])
    stated = [order(f"O{n}", ready=n % 7, quantity=1 + n % 4) for n in range(orders)]
    return scenario(stated, [feeder, trunk])


def test_over_xmpp_every_message_is_a_stanza_and_the_plan_is_the_same():
    over_xmpp, in_memory = Auctioned(busy_day(9), "xmpp"), Auctioned(busy_day(9))
    assert over_xmpp.plan == in_memory.plan
    assert over_xmpp.traffic.stanzas >= over_xmpp.traffic.messages > 50
    assert in_memory.traffic.stanzas == 0


def test_a_vehicle_hears_only_of_tasks_on_its_own_legs():
    heard = set()

    def observe(envelope, content):
        if isinstance(content, CallForProposals):
            tasks = (t for loads in content.tasks.values() for own in loads.values() for t in own)
            heard.update((envelope.receiver.split("-")[1], task.stops) for task in tasks)

    Auctioned(busy_day(9), observer=observe)
    assert heard == {("feeder", ("A", "H")), ("trunk", ("H", "B"))}


def test_the_number_of_messages_does_not_follow_the_number_of_orders():
    few, many = Auctioned(busy_day(100)), Auctioned(busy_day(800))
    assert many.traffic.messages < 2 * few.traffic.messages


def test_when_time_is_short_tasks_stop_waiting_and_all_are_still_served():
    unhurried = Auctioned(busy_day(40))
    hurried = Auctioned(busy_day(40), budget=Budget(0, deadline=12, clock=count().__next__))
    assert not hurried.unserved
    assert hurried.record.cycles < unhurried.record.cycles


def test_when_time_runs_out_the_orders_still_in_play_release_what_they_hold():
    result = Auctioned(busy_day(40), budget=Budget(0, deadline=3, clock=count().__next__))
    assert set(result.unserved.values()) == {"time-limit"}
    assert result.plan.trips == ()
