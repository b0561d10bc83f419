import asyncio

from msgspec.structs import replace

from groupage.ontology.messages.auction import CallForProposals
from groupage.ontology.messages.waves import OpenWave, PrepareWave
from tests.builders import at, both_ways, carrier, daily, order, vehicle
from tests.deployment.live.networks import NORTH, RAIL, SPOT, network
from tests.deployment.live.simulation import REPLY_WITHIN, simulated, simulation


@simulated
async def test_a_new_order_takes_spare_room_or_fits_around_what_is_booked():
    async with simulation(network(NORTH, RAIL)) as world:
        world.submit(order("O1", "A", "C", ready=8, quantity=6))
        await world.settle()
        world.submit(
            order("fits", "A", "H", ready=8, quantity=4),
            order("big", "A", "H", ready=8, quantity=7),
        )
        await world.settle()

        assert world.rides("O1") == [("N1", "A>H", 8), ("R1", "H>C", 11)]
        assert world.rides("fits") == [("N1", "A>H", 8)]
        assert world.rides("big") == [("N1", "A>H", 12)]
        assert world.violations() == []


@simulated
async def test_nothing_new_leaves_within_the_frozen_period_and_no_empty_trip_in_the_past():
    async with simulation(network(NORTH)) as world:
        world.jump_to(10)
        world.submit(order("O1", "H", "A", ready=0))
        await world.settle()

        (empty, leaves, arrives), loaded = world.trips("north", "N1")
        assert empty == "A>H"
        assert 11 <= leaves < 11.1
        assert loaded[:2] == ("H>A", arrives)


@simulated
async def test_an_empty_trip_that_is_frozen_stays_when_its_load_is_cancelled():
    async with simulation(network(NORTH)) as world:
        world.submit(order("O1", "H", "A", ready=12))
        await world.settle()
        world.jump_to(10.5)
        world.cancel("O1")
        await world.settle()
        assert world.trips("north", "N1") == [("A>H", 10, 12)]

        world.submit(order("O2", "A", "H", ready=12))
        await world.settle()
        assert world.trips("north", "N1") == [("A>H", 10, 12), ("H>A", 12, 14), ("A>H", 14, 16)]
        assert world.violations() == []


async def _two_orders_that_could_share(second_comes_at):
    async with simulation(network(SPOT), rounds=None) as world:
        world.submit(order("O1", "A", "H", ready=8, due=20, objective="cost"))
        await world.settle()
        world.jump_to(second_comes_at)
        world.submit(order("O2", "A", "H", ready=12, due=20, objective="cost"))
        await world.settle()
        assert world.violations() == []
        return world.rides("O1") + world.rides("O2")


@simulated
async def test_renegotiation_moves_a_booked_order_only_outside_the_frozen_period():
    assert await _two_orders_that_could_share(6) == [("S1", "A>H", 12)] * 2
    assert await _two_orders_that_could_share(7.5) == [("S1", "A>H", 8), ("S1", "A>H", 12)]


@simulated
async def test_an_order_booked_on_time_is_not_made_late_for_a_new_one():
    async with simulation(network(NORTH), rounds=None) as world:
        world.submit(order("old", "A", "H", ready=8, due=13, quantity=10, objective="cost"))
        await world.settle()
        world.submit(order("new", "A", "H", ready=8, due=10, quantity=10, objective="cost"))
        await world.settle()

        assert world.told("old").delivery <= at(13)


@simulated
async def test_a_timetable_is_listed_through_an_idle_spell():
    async with simulation(network(RAIL)) as world:
        world.submit(order("O1", "H", "C", ready=8))
        await world.settle()
        world.jump_to(48)
        world.submit(order("O2", "H", "C", ready=50, due=70))
        await world.settle()

        assert [depart for _, depart, _ in world.trips("rail", "R1")] == [11, 15, 35, 39, 59]
        assert world.violations() == []


@simulated
async def test_cancelling_frees_the_room_but_not_within_the_frozen_period():
    async with simulation(network(NORTH)) as world:
        world.submit(order("O1", "A", "H", ready=8, quantity=10))
        await world.settle()
        world.cancel("O1")
        world.submit(order("O2", "A", "H", ready=8, quantity=10))
        await world.settle()
        assert world.told("O1").state == "cancelled"
        assert world.rides("O2") == [("N1", "A>H", 8)]

        world.jump_to(7.5)
        world.cancel("O2")
        await world.settle()
        assert world.told("O2").state == "booked"
        assert "frozen period" in world.books("mill").refusals.get("O2")


@simulated
async def test_an_order_cancelled_while_its_wave_runs_leaves_no_booking():
    async with simulation(network(NORTH)) as world:

        def slow_to_prepare(handlers):
            async def prepare(sender, request, prepare=handlers[PrepareWave]):
                if request.bookings:
                    world.cancel("O1")
                    await asyncio.sleep(5)
                return prepare(sender, request)

            return handlers | {PrepareWave: prepare}

        await world.restart("north", slow_to_prepare)
        world.submit(order("O1", "A", "H", ready=8))
        await world.until(lambda: world.books("north").committed_wave() == 2)

        assert world.told("O1").state == "cancelled"
        assert world.trips("north", "N1") == []


@simulated
async def test_a_carrier_that_was_away_hears_of_a_cancellation_when_it_is_back():
    async with simulation(network(NORTH)) as world:
        world.submit(order("O1", "A", "H", ready=8))
        await world.settle()
        await world.kill("north")
        world.cancel("O1")
        await world.settle()
        assert world.told("O1").state == "cancelled"

        await world.start("north")
        await world.settle()
        assert world.trips("north", "N1") == []


@simulated
async def test_submitting_again_changes_nothing_and_a_changed_order_is_refused():
    async with simulation(network(NORTH)) as world:
        first = order("O1", "A", "H", ready=8)
        world.submit(first)
        await world.settle()
        booked = world.told("O1")

        world.submit(first)
        await world.settle()
        assert (world.told("O1"), world.books("mill").refusals.all()) == (booked, {})

        world.submit(replace(first, quantity=2))
        await world.settle()
        assert world.told("O1") == booked
        assert "cancel that one first" in world.books("mill").refusals.get("O1")


@simulated
async def test_a_silent_carrier_misses_reply_by_and_the_wave_goes_on(caplog):
    async def ponder(_sender, _call):
        await asyncio.sleep(10 * REPLY_WITHIN)

    async with simulation(network(NORTH, SPOT), every_s=3600) as world:
        await world.restart("north", lambda handlers: handlers | {CallForProposals: ponder})
        world.submit(order("O1", "A", "H", ready=8))
        await world.settle(within=3 * REPLY_WITHIN)
        await world.until(lambda: sum(r.message == "left out" for r in caplog.records) == 2)

        assert world.rides("O1") == [("S1", "A>H", 8)]
        # Once in the platform's log, and once in the carrier's.
        reasons = [record.reason for record in caplog.records if record.message == "left out"]
        assert all("did not answer call-for-proposals" in reason for reason in reasons)


@simulated
async def test_a_carrier_that_only_just_meets_each_reply_by_cannot_stall_the_waves(caplog):
    def dawdling(handlers):
        async def answer(sender, question):
            await asyncio.sleep(REPLY_WITHIN - 2)
            return handlers[type(question)](sender, question)

        return dict.fromkeys(handlers, answer)

    async with simulation(network(NORTH, RAIL, SPOT), time_limit_s=20) as world:
        await world.restart("north", dawdling)
        world.submit(order("O1", "A", "C", ready=8))
        await world.settle()

        assert world.rides("O1") == [("S1", "A>H", 8), ("R1", "H>C", 11)]
        assert any(
            "its answers took" in vars(record).get("reason", "") for record in caplog.records
        )


@simulated
async def test_a_carrier_that_fails_to_prepare_gets_no_load():
    def unable(handlers):
        return handlers | {PrepareWave: lambda _sender, _request: 1 / 0}

    async with simulation(network(NORTH, RAIL, SPOT)) as world:
        await world.restart("north", unable)
        world.submit(order("O1", "A", "C", ready=8))
        await world.settle()

        assert world.rides("O1") == [("S1", "A>H", 8), ("R1", "H>C", 11)]
        assert world.trips("north", "N1") == []


@simulated
async def test_an_order_waits_for_a_carrier_that_is_away_but_not_for_ever():
    async with simulation(network(NORTH, RAIL), start=False, grace_min=5) as world:
        await world.start("platform", "north", "mill")
        world.submit(order("O1", "A", "C", ready=8))
        await world.until(lambda: world.told("O1") and world.told("O1").notices)
        assert world.told("O1").state == "waiting"
        await world.start("rail")
        await world.settle()
        assert world.told("O1").state == "booked"

        await world.kill("rail")
        world.submit(order("O2", "A", "C", ready=8))
        await world.settle()
        assert world.told("O2").state == "unserved"
        assert "One carrier was not taking part" in world.told("O2").reason.message


@simulated
async def test_the_wait_for_an_absent_carrier_begins_when_the_order_is_first_tried():
    async with simulation(network(NORTH, RAIL), start=False, grace_min=5) as world:
        await world.start("platform", "north", "mill")
        world.submit(order("O1", "A", "C", ready=8))
        while not world.books().consignments:
            await asyncio.sleep(0.01)
        world.jump_to(0)
        await world.until(lambda: world.told("O1") and world.told("O1").notices)
        assert world.told("O1").state == "waiting"


@simulated
async def test_a_carrier_that_leaves_keeps_its_bookings_and_gets_no_more_until_it_joins():
    async with simulation(network(NORTH, SPOT), rounds=None) as world:
        for id, left in (("before", False), ("left", True), ("joined", False)):
            world.books("north").set_left(left)
            await world.until(lambda left=left: bool(world.books().leavers) == left)
            world.submit(order(id, "A", "H", ready=8))
            await world.settle()
            assert world.rides(id) == [("S1" if left else "N1", "A>H", 8)]
            assert world.rides("before") == [("N1", "A>H", 8)]


@simulated
async def test_bookings_follow_a_carriers_edited_files():
    async with simulation(network(NORTH, RAIL, SPOT)) as world:
        world.submit(order("O1", "A", "C", ready=8))
        await world.settle()
        runs = [daily("H", "C", hour) for hour in (5, 11)]
        edited = carrier("rail", both_ways("H", "C", 60, 80), [vehicle("R1", timetable=runs)])
        world.carriers |= {"rail": edited, "north": replace(NORTH, vehicles=())}
        await world.restart("rail")
        await world.restart("north")
        await world.until(lambda: len(world.told("O1").changes) > 1)
        await world.settle()

        assert world.rides("O1") == [("S1", "A>H", 8), ("R1", "H>C", 11)]
        assert world.violations() == []


@simulated
async def test_finished_orders_leave_the_plan_and_the_vehicle_stays_where_it_was():
    async with simulation(network(NORTH), keep_days=1) as world:
        world.submit(order("O1", "A", "H", ready=8))
        await world.settle()
        world.jump_to(72)
        world.submit(order("O2", "H", "A", ready=80, due=90))
        await world.settle()

        assert [one.id for one in world.outputs().orders] == ["O2"]
        assert world.trips("north", "N1") == [("A>H", 8, 10), ("H>A", 80, 82)]
        assert world.told("O1").state == "booked"

        world.submit(order("O1", "A", "H", ready=8))
        await world.settle()
        assert world.books("mill").refusals.get("O1") == "it has been delivered already"


@simulated
async def test_an_idle_platform_holds_no_waves():
    async with simulation(network(NORTH)) as world:
        world.submit(order("O1", "A", "H", ready=8), order("nowhere", "H", "H"))
        await world.settle()
        await asyncio.sleep(120)

        assert sum(isinstance(content, OpenWave) for _, content in world.said) == 1


@simulated
async def test_a_wave_that_is_overtaken_by_the_clock_commits_nothing():
    async with simulation(network(NORTH)) as world:
        world.observers.append(
            lambda _, said: isinstance(said, PrepareWave) and said.wave == 1 and world.jump_to(9)
        )
        world.submit(order("O1", "A", "H", ready=8))
        await world.settle()

        [(_, _, leaves)] = world.rides("O1")
        assert leaves >= 10
