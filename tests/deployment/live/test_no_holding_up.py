"""No party keeps another waiting: not by its silence, its absence, or the size of the plan."""

import asyncio
from itertools import pairwise

import pytest
from msgspec.structs import replace

from groupage.deployment.carrier import draft
from groupage.deployment.carrier.incidents import Breakdown
from groupage.deployment.platform.remit import NEIGHBOURS, far_from_unserved
from groupage.market.ledger import Ledger
from groupage.ontology.cargo import Load
from groupage.ontology.messages.auction import CallForProposals
from groupage.ontology.messages.enquiries import AskQuotes
from groupage.ontology.messages.orders import ListHauls
from groupage.ontology.messages.renegotiation import CallForOffers
from groupage.ontology.messages.waves import OpenWave, PrepareWave
from groupage.ontology.plan import Reason
from groupage.ontology.positions import Booking, Hop
from groupage.ontology.units import HOUR
from tests.builders import at, both_ways, carrier, daily, order, vehicle
from tests.deployment.live.networks import NORTH, RAIL, SPOT, network
from tests.deployment.live.simulation import REPLY_WITHIN, simulated, simulation
from tests.deployment.live.test_money import ask

AT_ONCE = 3
"""Seconds of virtual time. The shipper's agent and the test each look only once a second."""


async def seconds_to_book(world, one, by="mill"):
    began = world.now()
    world.submit(one, by=by)
    await world.until(lambda: (told := world.told(one.id, by)) and told.state == "booked")
    return world.now() - began


def asked(world, party, kind):
    """How many such questions it has been put, however often each was repeated."""
    address = world.address(party)
    return len({e.reply_with for e, c in world.said if e.receiver == address and type(c) is kind})


def hanging_on(kind, seconds=10 * REPLY_WITHIN):
    def tamper(handlers):
        async def answer(sender, question):
            await asyncio.sleep(seconds)
            return handlers[kind](sender, question)

        return handlers | {kind: answer}

    return tamper


@simulated
async def test_a_killed_carrier_is_waited_for_once_and_then_not_until_it_speaks():
    async with simulation(network(NORTH, RAIL), every_s=60) as world:
        await seconds_to_book(world, order("O0", "A", "H", ready=8))
        await world.kill("rail")
        waits = [await seconds_to_book(world, order(f"O{n}", "A", "H", ready=8)) for n in (1, 2, 3)]
        assert waits[0] >= REPLY_WITHIN and max(waits[1:]) <= AT_ONCE
        assert asked(world, "rail", OpenWave) == 2
        platform = world.agents["platform"][0]
        assert "did not answer" in platform.left_out[world.address("rail")]

        await world.start("rail")
        assert await seconds_to_book(world, order("O4", "H", "C", ready=8)) <= AT_ONCE
        assert (platform.left_out, world.agents["rail"][0].trouble) == ({}, None)


@simulated
async def test_a_carrier_that_speaks_but_never_answers_stays_out_for_longer_each_time():
    async with simulation(network(NORTH, SPOT)) as world:
        await world.restart("north", hanging_on(CallForProposals))
        waits = []
        for number in range(12):
            waits.append(await seconds_to_book(world, order(f"O{number}", "A", "H", ready=8)))
            await asyncio.sleep(8)

        slow = [number for number, wait in enumerate(waits) if wait > AT_ONCE]
        first, second, third = (after - before for before, after in pairwise(slow))
        assert 1 == first < second < third
        assert "did not answer call-for-proposals" in world.agents["north"][0].trouble


@simulated
async def test_the_first_wave_waits_for_no_shipper_and_once_for_a_carrier():
    async with simulation(network(NORTH), shippers=("mill", "dairy"), start=False) as world:
        await world.start("platform", "north", "mill")
        assert await seconds_to_book(world, order("O1", "A", "H", ready=8)) <= AT_ONCE
    async with simulation(network(NORTH, RAIL), start=False) as world:
        await world.start("platform", "north", "mill")
        assert await seconds_to_book(world, order("O1", "A", "H", ready=8)) >= REPLY_WITHIN
        assert await seconds_to_book(world, order("O2", "A", "H", ready=8)) <= AT_ONCE


@pytest.mark.parametrize("signs_off", [True, False])
@simulated
async def test_an_uprooted_load_is_booked_again_while_its_shipper_is_off(signs_off):
    async with simulation(network(NORTH, RAIL, SPOT)) as world:
        await seconds_to_book(world, order("O1", "A", "C", ready=8))
        if signs_off:
            await world.agents["mill"][0].sign_off()
        await world.kill("mill")
        world.report("north", Breakdown("N1", world.now()))
        await world.until(
            lambda: world.trips("spot", "S1"), AT_ONCE + REPLY_WITHIN * (not signs_off)
        )

        await world.start("mill")
        await world.settle()
        assert world.rides("O1") == [("S1", "A>H", 8), ("R1", "H>C", 11)]
        assert (world.violations(), world.agents["mill"][0].trouble) == ([], None)


@simulated
async def test_an_order_that_waits_for_a_carrier_is_booked_while_its_shipper_is_off():
    async with simulation(network(NORTH, RAIL), start=False) as world:
        await world.start("platform", "north", "mill")
        world.submit(order("O1", "A", "C", ready=8))
        await world.until(lambda: world.told("O1") and world.told("O1").notices)
        await world.agents["mill"][0].sign_off()
        await world.kill("mill")
        before = asked(world, "mill", ListHauls)

        await world.start("rail")
        await world.until(lambda: world.trips("rail", "R1"), AT_ONCE)
        assert asked(world, "mill", ListHauls) == before


@simulated
async def test_a_lone_order_is_booked_at_once_and_the_plan_is_improved_when_it_is_quiet():
    async with simulation(network(SPOT), every_s=60, rounds=None) as world:
        for id, ready in (("O1", 8), ("O2", 12)):
            one = order(id, "A", "H", ready=ready, due=20, objective="cost")
            assert await seconds_to_book(world, one) <= AT_ONCE
        assert asked(world, "spot", CallForOffers) == 0
        assert world.rides("O1") == [("S1", "A>H", 8)]

        await world.settle()
        assert world.rides("O1") == world.rides("O2") == [("S1", "A>H", 12)]
        waves = asked(world, "spot", OpenWave)
        await asyncio.sleep(180)
        assert asked(world, "spot", OpenWave) == waves


@pytest.mark.parametrize("quote", [True, False])
@simulated
async def test_renegotiation_gives_way_to_a_quote_or_an_order_and_goes_on_afterwards(quote):
    async with simulation(network(SPOT), rounds=None) as world:
        await world.restart("spot", hanging_on(CallForOffers, REPLY_WITHIN - 2))
        for id, ready in (("O1", 8), ("O2", 12)):
            await seconds_to_book(world, order(id, "A", "H", ready=ready, due=20, objective="cost"))
        await world.until(lambda: asked(world, "spot", CallForOffers))

        began, back = world.now(), order("O3", "H", "A", ready=8)
        if quote:
            assert (await ask(world, "mill", AskQuotes(1, (back,)))).quotes[0].price
        else:
            await seconds_to_book(world, back)
        assert world.now() - began <= AT_ONCE
        await world.settle()
        assert world.rides("O1") == world.rides("O2")


@simulated
async def test_an_order_is_not_given_up_before_booked_ones_have_been_asked_to_make_room():
    async with simulation(network(RAIL), rounds=None) as world:
        await seconds_to_book(world, order("any", "H", "C", ready=8, quantity=10, objective="cost"))
        await world.settle()
        urgent = order("urgent", "H", "C", ready=8, quantity=10, deliver_by=at(13))
        assert (await ask(world, "mill", AskQuotes(1, (urgent,)))).quotes[0].delivery == at(12)
        assert await seconds_to_book(world, urgent) <= AT_ONCE
        assert world.rides("any") == [("R1", "H>C", 15)]


def test_only_the_nearest_booked_orders_are_asked_to_make_room():
    ledger = Ledger({"new": order("new", ready=500, due=510)}, reasons={"new": Reason("x", "")})
    for hour in range(0, 1000, 10):
        id, hop = f"O{hour}", Hop("A", "B", at(hour), at(hour + 1))
        ledger.journeys[id] = {id: (Booking(Load(id, 1), "c", "V", (hop,)),)}
        ledger.promised[id] = hop.arrive
    near = ledger.promised.keys() - far_from_unserved(ledger)
    assert near == {f"O{510 + 10 * n}" for n in range(-NEIGHBOURS // 2, NEIGHBOURS // 2)}


@simulated
async def test_a_quick_wave_touches_only_the_vehicles_that_the_order_could_ride(monkeypatch):
    legs = [*both_ways("A", "H"), *both_ways("B", "H")]
    runs = [daily("H", "B", 9), daily("B", "H", 11)]
    two = carrier("two", legs, [vehicle("VA", route="A>H>A"), vehicle("VB", timetable=runs)])
    async with simulation(network(two, RAIL)) as world:
        for ends in ("AH", "BH", "HC"):
            await seconds_to_book(world, order(ends, *ends, ready=8))
        await world.settle()
        laid_out, lay_out = set(), draft.lay_out

        def noting(premises, *commitments):
            laid_out.update(one.id for one in premises.carrier.vehicles)
            return lay_out(premises, *commitments)

        monkeypatch.setattr(draft, "lay_out", noting)
        world.jump_to(9)
        prepared = asked(world, "rail", PrepareWave)
        await seconds_to_book(world, order("more", "A", "H", ready=14))
        await world.settle()

        assert (laid_out, asked(world, "rail", PrepareWave)) == ({"VA"}, prepared)
        assert world.violations() == []


@simulated
async def test_a_deleted_vehicle_can_be_reported_broken_down_to_free_its_frozen_loads():
    async with simulation(network(NORTH, SPOT)) as world:
        await seconds_to_book(world, order("frozen", "A", "H", ready=8))
        await seconds_to_book(world, order("later", "A", "H", ready=20))
        world.jump_to(7.5)
        world.carriers["north"] = replace(NORTH, vehicles=())
        world.agents["north"][0].adopt(world.carriers["north"], world.scenario.locations)
        await world.until(lambda: world.trips("spot", "S1"))
        await world.settle()
        assert world.rides("frozen") + world.rides("later") == [("N1", "A>H", 8), ("S1", "A>H", 20)]

        world.report("north", Breakdown("N1", world.now(), recovery=HOUR))
        await world.settle()
        assert (world.rides("frozen")[0][0], world.trips("north", "N1")) == ("S1", [])
