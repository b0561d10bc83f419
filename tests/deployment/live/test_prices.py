"""Prices in a deployment: who hears them, that they bind, and what the platform objects to."""

import inspect

import pytest
from msgspec.structs import replace

from groupage.behaviours.pricings import Markup
from groupage.deployment.carrier.incidents import Delay
from groupage.ontology.messages.exchange import CallForTours, CloseExchange, OpenExchange
from groupage.ontology.messages.renegotiation import CommitAmendment
from groupage.ontology.messages.waves import CloseWave, PrepareWave
from groupage.ontology.scenario import Location
from groupage.ontology.units import MINUTE
from tests.builders import at, both_ways, carrier, order, scenario, vehicle
from tests.deployment.live.simulation import simulated, simulation

ROAD = both_ways("A", "B", 60, km=100)


def haulier(id="c", rate=1, **fields):
    """A trip costs 100 times the rate."""
    truck = vehicle("V", 10, home="A", per_km=0.5 * rate, per_hour=50 * rate, **fields)
    return carrier(id, ROAD, [truck])


async def booked(world, *orders):
    world.submit(*orders)
    await world.settle()


def owed(world, name="c"):
    """In cents, by the platform's store, once the carrier's own is seen to agree."""
    asked = world.books().asked().get(name, 0)
    assert asked == sum(one.asked for one in world.books(name).committed().itineraries)
    return asked


@simulated
async def test_the_platforms_plan_shows_prices():
    async with simulation(scenario([], [haulier(fixed=50)]), start=False) as world:
        world.pricings["c"] = Markup(0.2)
        await world.start(*world.parties)
        await booked(world, order("back", "B", "A", ready=8))

        assert [(t.cost, t.fixed_cost) for t in world.outputs().plan.trips] == [(180, 60), (120, 0)]
        assert owed(world) == 300_00


@pytest.mark.parametrize("movement", ["free", "hire"])
@simulated
async def test_a_carrier_that_raises_its_rates_keeps_to_what_was_agreed(movement):
    async with simulation(scenario([], [haulier(per_unit=1, movement=movement)])) as world:
        await booked(world, *(order(id, ready=8, quantity=2) for id in ("O1", "O2")))
        assert owed(world) == 104_00

        world.carriers["c"] = haulier(rate=10, per_unit=10, movement=movement)
        world.pricings["c"] = Markup(1)
        await world.restart("c")
        await booked(world, order("joins", ready=8, quantity=3))
        assert owed(world) == 104_00 + 2 * 30_00

        await booked(world, order("back", "B", "A", ready=20, quantity=1))
        assert owed(world) == 164_00 + 2 * 1010_00

        world.cancel("back")
        await world.settle()
        await world.until(lambda: len(world.trips("c", "V")) == 1)
        world.jump_to(8.5)
        world.report("c", Delay("V", at(8.5), 30 * MINUTE))
        await world.settle()
        assert (world.trips("c", "V"), owed(world)) == ([("A>B", 8, 9.5)], 164_00)


@simulated
async def test_an_order_over_its_limit_is_not_booked_beside_a_frozen_one():
    async with simulation(scenario([], [haulier()])) as world:
        await booked(world, order("out", ready=8, max_price=100))
        world.jump_to(7.5)
        await booked(world, order("back", "B", "A", ready=12, max_price=99))

        assert (world.told("out").state, world.told("back").reason.code) == ("booked", "too-dear")
        assert owed(world) == 100_00


@simulated
async def test_only_a_listed_shipper_submits_a_carriers_own_orders():
    stated = scenario([], [haulier()])
    async with simulation(stated, shippers=("mill", "desk"), start=False) as world:
        world.acts_for["desk"] = ("c",)
        await world.start(*world.parties)
        for shipper in world.shippers:
            world.submit(order("O", ready=8, carrier="c"), by=shipper)
        await world.settle()

        assert world.told("O", "desk").order.carrier == "c"
        assert world.told("O", "mill").order.carrier is None
        assert "acts_for" in world.told("O", "mill").notices[0]


def offers(**changes):
    return lambda said: replace(said, offers=tuple(replace(o, **changes) for o in said.offers))


def bookings(**changes):
    def forge(said):
        return replace(
            said, bookings={id: replace(b, **changes) for id, b in said.bookings.items()}
        )

    return forge


def overcharge(said):
    return replace(said, itineraries=tuple(replace(one, price=1e6) for one in said.itineraries))


@pytest.mark.parametrize(
    ("question", "forge", "objection"),
    [
        (OpenExchange, lambda said: replace(said, price=-1), "its drafts are impossible"),
        (CallForTours, offers(price=1e300), "are impossible"),
        (CallForTours, offers(shipments=(987654,)), "a shipment that is not open"),
        (CallForTours, offers(group=7), "is of no group"),
        (CloseExchange, bookings(carrier="other"), "a vehicle that is not its own"),
        (PrepareWave, overcharge, "is not that of its trips"),
    ],
)
@simulated
async def test_a_carrier_that_says_the_impossible_is_left_out(question, forge, objection):
    def tamper(handlers):
        honest = handlers[question]

        async def forged(sender, asked):
            answer = honest(sender, asked)
            return forge(await answer if inspect.isawaitable(answer) else answer)

        return {**handlers, question: forged}

    stated = scenario([], [haulier(), haulier("other", rate=2)])
    async with simulation(stated, start=False, rounds=1) as world:
        await world.start("platform", "other", "mill")
        await world.start("c", tamper=tamper)
        loads = (
            order(f"O{n}", ready=8 + 3 * n, due=48, quantity=2, objective="cost") for n in (0, 1)
        )
        world.submit(*loads)
        await world.until(lambda: world.told("O1") and world.told("O1").state == "booked")

        reasons = [said.left_out for _, said in world.said if isinstance(said, CloseWave)]
        assert any(objection in reason for reason in reasons), reasons
        assert {one.carrier for one in world.told("O1").bookings} == {"other"}


@simulated
async def test_honest_carriers_trade_tours_wave_after_wave_without_an_objection():
    places = [
        Location(id, x=40 * (n % 3), y=50 * (n // 3), stop_time=600) for n, id in enumerate("ABCDE")
    ]
    fleets = [
        carrier(
            id,
            [],
            [vehicle(f"V{n}", 10, home=home, end=home, per_km=1, per_day=40) for n in (1, 2)],
        )
        for id, home in (("c", "A"), ("other", "E"))
    ]
    async with simulation(scenario([], fleets, places), start=False, rounds=1) as world:
        world.pricings["c"] = Markup(0.1)
        await world.start(*world.parties)
        for ways in (["AB", "ED", "CD", "BE", "DA"], ["AC", "EB", "CA"]):
            loads = (
                order(a + b, a, b, ready=8, due=30, quantity=3, objective="cost") for a, b in ways
            )
            await booked(world, *loads)

        said = [content for _, content in world.said]
        assert not any(one.left_out for one in said if isinstance(one, CloseWave))
        assert any(isinstance(one, CommitAmendment) for one in said)
        assert owed(world, "c") + owed(world, "other") > 0
