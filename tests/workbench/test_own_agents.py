"""A stock SPADE agent as a carrier. Its tutorial takes it through the commands."""

import asyncio
import json
from pathlib import Path

import pytest

import groupage
from groupage.agents import guest
from groupage.runtime.plugins import load_agent
from tests.builders import both_ways, carrier, order, scenario, vehicle

EXAMPLE = Path(__file__).parents[2] / "examples" / "spade_carrier"
Haulier = load_agent("haulier:Haulier", [EXAMPLE]).agent
ROAD = both_ways("A", "B", 60, 100)


def market(*orders, **mine):
    """A trip costs `mine` 100 and `rival` 130."""
    return scenario(
        orders or [order("O1", objective="cost", due=20)],
        [
            carrier("mine", ROAD, [vehicle("M", **(mine or {"movement": "hire"}), per_km=1)]),
            carrier("rival", ROAD, [vehicle("R", movement="hire", per_km=1.3)]),
        ],
    )


def marking_up(markup, kind=Haulier):
    def __init__(self, jid, password):
        kind.__init__(self, jid, password, markup)

    return {"mine": type(kind.__name__, (kind,), {"__init__": __init__})}


@pytest.mark.parametrize("run", [groupage.plan, groupage.simulate])
@pytest.mark.parametrize(("markup", "mine", "rival"), [(0.2, 120, 0), (0.4, 0, 130)])
def test_its_own_price_wins_or_loses_and_is_what_it_is_paid(run, markup, mine, rival):
    result = run(market(), agent=marking_up(markup))
    figures = result.figures()
    assert (figures["revenue:mine"], figures["revenue:rival"]) == (mine, rival)
    assert figures["cost"] == (100 if mine else 130)
    assert list(result.strategies.agents) == ["mine"]


@pytest.mark.parametrize("run", [groupage.plan, groupage.simulate])
def test_one_truck_takes_loads_in_turn_and_the_transport_changes_nothing(run):
    orders = [order(f"O{n}", quantity=8, ready=n / 4, due=20, objective="cost") for n in range(3)]
    stated = market(*orders, order("back", "B", "A", objective="cost", due=20), route="A>B>A")
    memory, xmpp = (
        run(stated, agent=marking_up(0.1), transport=one, rounds=0) for one in ("memory", "xmpp")
    )
    assert memory.plan.trips == xmpp.plan.trips
    assert {trip.carrier for trip in memory.plan.trips} == {"mine", "rival"}
    assert memory.figures()["revenue:mine"] == pytest.approx(1.1 * memory.figures()["cost:mine"])


def test_renegotiation_goes_on_around_its_loads():
    # The two small loads are too far apart for the auction, and too large for the agent's van.
    orders = [order(f"O{n}", quantity=4, ready=n, due=20, objective="cost") for n in (1, 5)]
    small = order("small", "B", "A", quantity=1, objective="cost", due=20)
    stated = market(*orders, small, movement="hire", capacity=1, max_weight_kg=1)
    plan = groupage.plan(stated, agent=marking_up(0.2)).plan
    assert sorted(trip.carrier for trip in plan.trips) == ["mine", "rival"]


def test_it_may_win_everything_and_leave_nothing_to_renegotiate():
    stated = scenario(
        [order("O1", due=20)],
        [
            carrier("mine", ROAD, [vehicle("M", movement="hire", per_km=1)]),
            carrier("rival", ROAD, [vehicle("R", home="A", per_km=9)]),
        ],
    )
    assert groupage.plan(stated, agent={"mine": Haulier}).figures()["cost"] == 100


def replying(change):
    """The example, with each of its replies changed on the way out."""

    class Faulty(Haulier):
        async def setup(self):
            await super().setup()
            send = self.container.send

            async def changed(message, behaviour):
                content = change(json.loads(message.body))
                message.body = json.dumps(content)
                if content:
                    await send(message, behaviour)

            self.container.send = changed

    return Faulty


def for_another_load(content):
    return content | {"bids": [bid | {"load": "O9#0"} for bid in content["bids"]]}


class Deaf(Haulier):
    async def setup(self):
        pass


@pytest.mark.parametrize("run", [groupage.plan, groupage.simulate])
@pytest.mark.parametrize(
    ("kind", "message"),
    [
        (Deaf, "no behaviour's template matches the performative cfp"),
        (replying(lambda content: 1 / 0), r"running Bid: ZeroDivisionError.*test_own_agents.py"),
        (replying(lambda content: None), "it sent no reply in"),
        (replying(lambda content: {"type": "proposals"}), "missing required field `bids`"),
        (replying(for_another_load), "O9#0, which is not among office.tasks"),
        (replying(lambda content: content | {"bookings": []}), "exactly the bookings"),
    ],
)
def test_a_fault_of_the_agents_ends_the_run_with_its_cause(run, kind, message, monkeypatch):
    if "no reply" in message:
        monkeypatch.setattr(guest, "ANSWER_WITHIN", 0.01)
    with pytest.raises(groupage.RunError, match=f"of the carrier mine failed while .*{message}"):
        run(market(), agent={"mine": kind})


async def test_it_is_stopped_and_leaves_no_task_behind():
    stopped = []

    class Tidy(Haulier):
        async def stop(self):
            stopped.append(self.offered)
            await super().stop()

    await groupage.plan_async(market(), agent={"mine": Tidy})
    assert len(stopped) == 1
    assert asyncio.all_tasks() == {asyncio.current_task()}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"agent": "haulier"}, "Name its class as module:Class"),
        ({"agent": "json:JSONDecoder"}, "must be a subclass of spade.agent.Agent"),
        ({"agent": "haulier:Haulier(mark_up=1)"}, "unexpected keyword argument 'mark_up'"),
        ({"agent": {"mien": Haulier}}, "An agent is given for 'mien'"),
        ({"agent": Haulier, "pricing": {"mine": "markup"}}, "Drop its pricing"),
    ],
)
def test_a_slip_in_naming_it_is_explained(options, message, monkeypatch):
    monkeypatch.chdir(EXAMPLE)
    with pytest.raises(groupage.InputError, match=message):
        groupage.plan(market(), **options)
