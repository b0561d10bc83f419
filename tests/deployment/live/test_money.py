"""Quotes and statements, asked for as the commands ask: through each party's own store."""

import asyncio
from decimal import Decimal as D

from msgspec.structs import replace

from groupage.deployment.carrier.incidents import Breakdown
from groupage.deployment.errands import Errands
from groupage.deployment.platform import billing
from groupage.ontology.messages.enquiries import AskQuotes, AskStatement
from groupage.ontology.messages.waves import PrepareWave
from groupage.ontology.rate_cards import Rate, RateCard
from groupage.ontology.scenario import Location
from groupage.ontology.units import HOUR, NEVER
from tests.builders import at, order, scenario
from tests.deployment.live.networks import NORTH, RAIL, SPOT
from tests.deployment.live.simulation import simulated, simulation

HUB = Location("H", transfer_time=1800, transfer_cost=0.33)
NETWORK = scenario([], [NORTH, RAIL, SPOT], [HUB])
SHIPPERS = ("mill", "farm")


def with_card(price):
    rate = Rate(D(price), "unit", max_quantity=D(2), fuel_percent=D("12.5"))
    return replace(NETWORK, rate_cards=(RateCard(None, (rate,)),))


async def ask(world, party, question):
    errands = Errands(world.stores[party])
    with errands.posted(question) as key:
        await world.until(lambda: (one := errands.shelf.get(key)).answer or one.fault)
        errand = errands.shelf.get(key)
    return errand.answer or errand.fault


async def statement_of(world, party):
    return (await ask(world, party, AskStatement())).statement


def contents(world):
    """Every store, apart from the platform's count of waves and its frozen period."""
    query = "SELECT * FROM entries WHERE shelf != 'head' ORDER BY 1, 2"
    return {name: store.run(query) for name, store in world.stores.items()}


@simulated
async def test_a_quote_leaves_nothing_behind_and_is_what_a_booking_then_gets():
    async with simulation(with_card("41.50"), shippers=SHIPPERS) as world:
        world.submit(order("O1", "A", "C", ready=8, quantity=3), by="farm")
        await world.settle()
        before = contents(world)
        asked = (
            order("O1", "A", "C", ready=8, quantity=2),
            order("O2", "A", "C", ready=8, quantity=4),
            order("O3", "C", "A", ready=8),
        )
        carded, shared, impossible = (await ask(world, "mill", AskQuotes(1, asked))).quotes
        await world.settle()
        assert contents(world) == before

        assert (carded.order, carded.price, carded.delivery) == ("O1", 8300 + 1038, at(12))
        assert (impossible.price, impossible.delivery) == (None, None)
        assert impossible.reason
        world.submit(*asked)
        await world.settle()
        billed = {one.order: one for one in (await statement_of(world, "mill")).entries}
        for quote in (carded, shared):
            entry = billed[quote.order]
            assert (-entry.amount, entry.unloaded) == (quote.price, quote.delivery)


@simulated
async def test_an_enquiry_is_held_to_the_rules_for_orders():
    async with simulation(NETWORK) as world:
        world.submit(order("O1", "A", "H", ready=8))
        await world.settle()
        for party, orders, why in [
            ("mill", (order("O1", "A", "H"),), "has been submitted"),
            ("mill", (order("O2", "A", "Z"),), "knows no place 'Z'"),
            ("mill", (), "1 to 100 orders"),
        ]:
            assert why in await ask(world, party, AskQuotes(1, orders))
        await world.kill("platform")
        assert "The platform is away" in await ask(world, "mill", AskStatement())


@simulated
async def test_a_new_card_does_not_reprice_what_is_booked():
    async with simulation(with_card(40)) as world:
        world.submit(order("old", "A", "H", ready=8))
        await world.settle()
        world.scenario = with_card(80)
        await world.restart("platform")
        world.submit(order("new", "A", "H", ready=8))
        await world.settle()
        entries = (await statement_of(world, "mill")).entries
        assert {one.order: one.amount for one in entries} == {"old": -4500, "new": -9000}


@simulated
async def test_all_statements_agree_after_cancellations_a_breakdown_and_a_kill():
    async with simulation(with_card("41.50"), shippers=SHIPPERS) as world:
        for shipper, sizes in (("mill", (1, 3, 7)), ("farm", (2, 3, 5))):
            for day, size in enumerate(sizes):
                ready = 8 + 24 * day
                one = order(f"O{day}", "A", "C", ready=ready, due=ready + 40, quantity=size)
                world.submit(one, by=shipper)
        await world.settle()
        world.cancel("O1", by="mill")
        world.cancel("O2", by="farm")
        await world.settle()

        world.jump_to(33)
        assert world.rides("O1", by="farm")[0] == ("N1", "A>H", 32)
        await world.restart("spot", tamper=_slow_to_prepare)
        world.report("north", Breakdown("N1", world.now(), NEVER, HOUR))
        # Both die while the wave that follows from it is prepared, and not yet decided.
        await world.until(world.books("spot").prepared_wave)
        await world.kill("platform", "spot")
        await world.start("platform", "spot")
        await world.settle()
        assert world.rides("O1", by="farm")[-2][0] == "S1"

        told = {name: await statement_of(world, name) for name in world.parties[1:]}
        platform, *copies = billing.statements(
            world.books(), NETWORK.settings, NETWORK.locations, ()
        )
        assert sorted(copies, key=repr) == sorted(told.values(), key=repr)
        balance = {name: one.balances()[None] for name, one in told.items()}
        assert all(balance.values())
        by_party = {one.details: one.amount for one in platform.entries if one.details in told}
        assert by_party == {name: -amount for name, amount in balance.items()}

        # Each statement is also held against what that party has stored for itself.
        for name in world.carriers:
            held = world.books(name).committed()
            assert balance[name] == sum(one.asked for one in held.itineraries)
            carried = {one.order for one in told[name].entries if one.item == "carried"}
            assert carried == {one.load.id.partition("#")[0] for one in held.bookings}
        for name in SHIPPERS:
            reports = world.books(name).reports.all()
            assert {one.order: one.unloaded for one in told[name].entries} == {
                id: report.delivery for id, report in reports.items() if report.state == "booked"
            }

        # Orders of 1, 7, 2 and 3 units change vehicle at H. The card covers those of 1 and 2.
        hand_overs, card = 13 * 33, (4150 + 519) + (8300 + 1038)
        shares = billing.statements(
            _without_cards(world.books()), NETWORK.settings, NETWORK.locations, ()
        )
        assert shares[0].balances()[None] == 0
        covered = [e for one in shares for e in one.entries if e.item == "order" and e.quantity < 3]
        margin = card + sum(entry.amount for entry in covered)
        assert platform.balances()[None] == margin != 0
        assert sum(balance.values()) + hand_overs + margin == 0


@simulated
async def test_a_carrier_is_paid_for_a_stranded_order_and_its_shipper_is_not_charged():
    async with simulation(scenario([], [NORTH, RAIL], [HUB])) as world:
        world.submit(order("O1", "A", "C", ready=8))
        await world.settle()
        world.jump_to(9)
        world.report("rail", Breakdown("R1", world.now(), NEVER, HOUR))
        await world.until(lambda: world.told("O1").state == "stranded")
        assert (await statement_of(world, "north")).balances() == {None: 100 * 100}
        assert (await statement_of(world, "mill")).balances() == {None: 0}


def _slow_to_prepare(handlers):
    async def prepare(sender, request):
        answer = handlers[PrepareWave](sender, request)
        await asyncio.sleep(5)
        return answer

    return {**handlers, PrepareWave: prepare}


def _without_cards(books):
    books.consignments = {k: replace(c, card_price=None) for k, c in books.consignments.items()}
    return books
