"""After a store is put back to an earlier state, no booking and no cent is lost or doubled."""

import asyncio
from decimal import Decimal
from random import Random

import pytest
from msgspec.structs import replace

from groupage.deployment.carrier import reporting
from groupage.deployment.carrier.incidents import Breakdown, Delay
from groupage.deployment.platform import billing
from groupage.deployment.platform.reconciling import needs_reconciling
from groupage.ontology.errors import InputError
from groupage.ontology.rate_cards import Rate, RateCard
from groupage.ontology.units import HOUR, NEVER
from tests.builders import at, order
from tests.deployment.live.backups import backup, put_back, restore
from tests.deployment.live.networks import NORTH, RAIL, SPOT, network
from tests.deployment.live.simulation import run, simulated, simulation

CARD = RateCard(None, (Rate(Decimal("41.37"), "unit", max_quantity=Decimal(3)),))
NETWORK = replace(network(NORTH, RAIL, SPOT), rate_cards=(CARD,))


def load(id, quantity=3, ready=8):
    return order(id, "A", "C", ready=ready, due=200, quantity=quantity, objective="cost")


async def rest(world):
    await world.host.supervise(asyncio.sleep(20))
    await world.settle()


async def book(world, *orders):
    world.submit(*orders)
    await rest(world)


def standing(world):
    """Every order with its bookings, its promise and its events, and every party's money."""
    books, stated = world.books(), world.scenario
    statements = billing.statements(books, stated.settings, stated.locations, world.carriers)
    orders = {
        key: (one.order, one.state, set(one.bookings()), one.card_price, set(one.events))
        for key, one in books.consignments.items()
    }
    return orders, {(one.role, one.party): one.balances() for one in statements}, books.disruptions


async def eventful_morning(world):
    """A cancellation, an order in parts, a delay that costs a connection, and a pickup."""
    await book(world, load("parts", 25, ready=30), load("dropped", ready=50))
    world.cancel("early", "dropped")
    world.jump_to(8.5)
    reporting.report_event(world.books("north"), NORTH, "picked-up", "O1", world.now())
    world.report("north", Delay("N1", at(8.5), HOUR))
    await book(world, load("later", 2, ready=60))


@pytest.mark.parametrize("party", ["platform", "north", "mill"])
@pytest.mark.parametrize("has_backup", [True, False])
@simulated
async def test_a_restored_party_ends_where_it_was_and_goes_on(party, has_backup):
    async with simulation(NETWORK) as world:
        await book(world, load("O1"), load("early", ready=80))
        saved = backup(world, party) if has_backup else ([], 0)
        await eventful_morning(world)
        before, promise = standing(world), world.told("later").promise
        assert world.rides("O1") == [("N1", "A>H", 8), ("R1", "H>C", 15)]

        await restore(world, party, saved)
        await rest(world)

        assert standing(world) == before
        assert (world.told("later").promise, world.told("O1").stage) == (promise, "picked-up")
        assert len(world.books("north").sightings()) == 1
        await book(world, load("next", 8, ready=30))
        assert world.told("next").state == "booked"
        assert world.violations() == []


@simulated
async def test_what_was_in_hand_at_the_backup_is_not_done_twice():
    async with simulation(NETWORK) as world:
        await book(world, load("O1"), load("twice", ready=50))
        world.jump_to(8.5)
        world.cancel("twice")
        world.report("north", Delay("N1", at(8.5), HOUR // 4))
        saved = {party: backup(world, party) for party in ("platform", "north", "mill")}
        await rest(world)
        await book(world, load("twice", ready=50), load("from the file", ready=70))
        world.cancel("from the file")
        world.report("rail", Breakdown("R1", at(8.6), until=NEVER))
        await rest(world)
        before = standing(world)

        await restore(world, "platform", saved["platform"])
        await restore(world, "north", saved["north"])
        await restore(world, "rail")
        await restore(world, "mill", saved["mill"], start=False)
        world.submit(load("from the file", ready=70))
        await world.start("mill")
        await rest(world)

        assert standing(world) == before
        assert world.trips("north", "N1")[0] == ("A>H", 8, 10.25)
        assert world.books("rail").committed().broken == {"R1": NEVER}
        assert world.books("mill").refusals.all() == {}


@simulated
async def test_carriers_are_believed_where_the_shipper_was_off_or_they_were():
    async with simulation(NETWORK) as world:
        saved = backup(world, "platform")
        await book(world, load("O1"))
        await world.kill("mill")
        world.jump_to(5)
        world.report("north", Breakdown("N1", at(5), until=NEVER))
        await rest(world)
        before = standing(world)
        assert {booking.carrier for booking in before[0]["O1 (mill)"][2]} == {"spot", "rail"}

        await world.kill("platform")
        await world.start("mill")
        await restore(world, "platform", saved)
        await rest(world)

        assert standing(world) == before


@pytest.mark.parametrize("heard_by", [None, "rail", "mill"])
@simulated
async def test_a_wave_that_was_being_committed_counts_for_all_or_for_none(heard_by):
    async with simulation(network(NORTH, RAIL)) as world:
        await rest(world)
        saved, send, cut = backup(world, "platform"), world.host._transport.send, asyncio.Event()

        def only_some_hear(message):
            if any(one.state == "booked" for one in world.books().consignments.values()):
                cut.set()
            if not cut.is_set() or message.to.local == heard_by:
                send(message)

        world.host._transport.send = only_some_hear
        world.submit(load("O1"))
        await world.until(cut.is_set)
        await asyncio.sleep(1)
        await world.kill("platform")
        world.host._transport.send = send
        await restore(world, "platform", saved, start=False)
        assert (world.books().consignments["O1 (mill)"].state == "booked") == bool(heard_by)

        await world.start("platform")
        await rest(world)
        assert world.rides("O1") == [("N1", "A>H", 8), ("R1", "H>C", 11)]
        assert world.violations() == []


@simulated
async def test_the_platform_waits_for_every_party_unless_it_is_told_not_to():
    async with simulation(NETWORK) as world:
        await book(world, order("dropped", "H", "C", ready=30))
        saved = backup(world, "platform")
        world.cancel("dropped")
        await book(world, order("O1", "A", "H", ready=8), order("O2", "H", "C", ready=8))
        rides = world.rides("O1")
        await world.kill("mill", "rail")
        with pytest.raises(TimeoutError):
            await restore(world, "platform", saved)
        assert needs_reconciling(world.books())

        await restore(world, "platform", saved, without=("mill", "rail"))
        await world.start("mill", "rail")
        await rest(world)

        assert world.rides("O1") == rides
        assert "only from its bookings" in world.told("O1").notices[0]
        # Nobody who was asked knew of O2, so its carrier lets it go, and its shipper is told.
        assert world.books("rail").committed().bookings == ()
        assert "has lost it" in world.books("mill").refusals.get("O2")
        assert (world.told("O2"), world.told("dropped").state) == (None, "cancelled")


@simulated
async def test_an_order_that_was_archived_since_the_backup_is_not_carried_again():
    async with simulation(NETWORK, keep_days=1) as world:
        saved = backup(world, "platform")
        await book(world, load("O1"))
        world.jump_to(72)
        await book(world, load("O2", ready=80))
        before = standing(world)

        await restore(world, "platform", saved)
        await rest(world)

        assert standing(world) == before
        assert world.books().archived("O1 (mill)").state == "booked"


@pytest.mark.parametrize("party", ["platform", "north", "mill"])
@simulated
async def test_an_empty_store_is_an_error_where_peers_know_of_bookings(party):
    async with simulation(NETWORK) as world:
        await book(world, load("O1"))
        await put_back(world, party, [])
        await world.start(party)
        with pytest.raises(InputError, match=r"is empty, but .* `groupage restore CONFIG FILE`"):
            await rest(world)
        if party == "platform":
            with pytest.raises(InputError, match="is empty"):
                needs_reconciling(world.books())


@pytest.mark.parametrize("seed", range(6))
def test_any_backup_of_the_platform_on_any_day_will_do(seed):
    async def day():
        chance = Random(seed)
        async with simulation(NETWORK, observed=False) as world:
            backups = []
            for step in range(6):
                world.submit(
                    load(f"O{step}", chance.choice([2, 6, 14]), chance.choice([8, 12, 30]))
                )
                if step and chance.random() < 0.3:
                    world.cancel(f"O{chance.randrange(step)}")
                await asyncio.sleep(chance.uniform(0, 4))
                backups.append(backup(world, "platform"))
            await rest(world)
            world.jump_to(hour := chance.choice([6, 8.5, 9.5]))
            world.report("north", Breakdown("N1", at(hour), until=at(chance.choice([20, 300]))))
            await rest(world)
            before = standing(world)
            await restore(world, "platform", chance.choice(backups))
            await rest(world)
            assert standing(world) == before

    run(day())
