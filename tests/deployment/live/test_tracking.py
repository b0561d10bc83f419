"""Pickups and deliveries, the estimates that follow, and reports that are taken back."""

import json

import pytest
from msgspec.structs import replace

from groupage.checking import check_file
from groupage.deployment.carrier import reporting
from groupage.deployment.carrier.incidents import Breakdown, Delay
from groupage.deployment.platform.publishing import as_live
from groupage.ontology.acl import Done, Refusal
from groupage.ontology.errors import InputError
from groupage.ontology.messages.progress import ReportProgress
from groupage.ontology.messages.waves import OpenWave, Revision, WaveOpened
from groupage.ontology.tracking import Event
from groupage.ontology.units import HOUR
from groupage.report.plan_file import plan_json
from groupage.report.results import Results
from tests.builders import at, order
from tests.deployment.live.networks import NORTH, RAIL, SPOT, network
from tests.deployment.live.simulation import simulated, simulation

O1 = order("O1", "A", "C", ready=8, quantity=10)
AS_PLANNED = [("N1", "A>H", 8), ("R1", "H>C", 11)]


async def booked(world, *orders, hour):
    world.submit(*orders)
    await world.settle()
    world.jump_to(hour)


async def event(world, name, kind, hour, id="O1", **details):
    world.jump_to(hour)
    books, carrier = world.books(name), world.carriers[name]
    report = reporting.report_event(books, carrier, kind, id, at(hour), **details)
    await world.settle()
    return report.number


async def take_back(world, name, number):
    reporting.take_back(world.books(name), world.carriers[name], number, world.now())
    await world.settle()


@simulated
async def test_an_order_is_followed_through_a_hub_to_its_signature():
    async with simulation(network(NORTH, RAIL)) as world:
        await booked(world, O1, hour=0)
        stages = [world.told("O1").stage]
        for name, kind, hour in (
            *(("north", "picked-up", 8), ("north", "delivered", 10)),
            *(("rail", "picked-up", 11), ("rail", "delivered", 12.25)),
        ):
            number = await event(world, name, kind, hour, signed_by=f"gate {hour}")
            stages.append(world.told("O1").stage)

        told = world.told("O1")
        assert stages == ["booked", "picked-up", "picked-up", "picked-up", "delivered"]
        assert (told.state, told.delivered) == ("booked", at(12.25))
        assert told.changes[-1].text == (
            "Delivered to C at Mon 1 Mar 12:15 by R1 (rail), signed by gate 12.25."
        )
        await take_back(world, "rail", number)
        assert (world.told("O1").stage, len(world.told("O1").events)) == ("picked-up", 3)
        assert world.told("O1").changes[-1].kind == "taken-back"


@pytest.mark.parametrize(("hour", "estimate"), [(8.5, None), (9, 12.5)])
@simulated
async def test_a_late_pickup_moves_the_estimates_by_what_no_wait_absorbs(hour, estimate):
    async with simulation(network(NORTH, RAIL)) as world:
        await booked(world, O1, order("next", "H", "A", ready=10), hour=0)
        number = await event(world, "north", "picked-up", hour)
        # O1 has half an hour to spare at the hub. The vehicle's next load has none.
        assert world.told("O1").estimate == (estimate and at(estimate))
        assert world.told("next").estimate == at(hour + 4)

        await take_back(world, "north", number)
        assert world.told("O1").estimate is world.told("next").estimate is None


@simulated
async def test_a_reported_delay_is_not_added_to_the_estimate_that_foresaw_it():
    async with simulation(network(NORTH)) as world:
        await booked(world, order("O1", "A", "H", ready=8), hour=0)
        await event(world, "north", "picked-up", 9)
        world.report("north", Delay("N1", at(9), HOUR))
        await world.settle()
        assert (world.told("O1").delivery, world.told("O1").estimate) == (at(11), None)


@simulated
async def test_a_load_that_is_picked_up_early_cannot_be_cancelled():
    async with simulation(network(NORTH, RAIL)) as world:
        await booked(world, O1, hour=0)
        await event(world, "north", "picked-up", 2)
        world.cancel("O1")
        await world.settle()
        assert world.told("O1").stage == "picked-up"


@simulated
async def test_an_event_that_arrives_during_a_wave_loses_nothing_and_is_not_lost():
    async with simulation(network(NORTH, RAIL), start=False) as world:

        def reporting_meanwhile(handlers):
            async def open_wave(sender, opening):
                if world.books("north").incidents() and not world.books("north").sightings():
                    reporting.report_event(world.books("north"), NORTH, "picked-up", "O1", at(8))
                    await world.until(lambda: not world.books("north").unsent())
                return handlers[OpenWave](sender, opening)

            return handlers | {OpenWave: open_wave}

        await world.start("platform", "rail", "mill")
        await world.start("north", tamper=reporting_meanwhile)
        await booked(world, O1, hour=9)
        world.report("north", Delay("N1", at(9), HOUR))
        await world.settle()

        assert world.told("O1").stage == "picked-up"
        assert world.rides("O1") == [("N1", "A>H", 8), ("R1", "H>C", 15)]


@simulated
async def test_an_event_that_does_not_fit_is_not_stored():
    async with simulation(network(NORTH, RAIL)) as world:
        await booked(world, O1, hour=0)
        await event(world, "north", "picked-up", 8)
        for kind, id, details, complaint in (
            ("picked-up", "O1", {}, "report 1 already"),
            ("delivered", "O2", {}, "no booking for order 'O2'"),
            ("delivered", "O1", {"vehicle": "N2"}, "rides on N1, not on N2"),
            ("delivered", "O1", {"at": at(7)}, "before it was picked up"),
            ("delivered", "O1", {"at": at(9)}, "Check its time"),
            ("delivered", "O1", {"signed_by": "x" * 9999}, "at most"),
        ):
            with pytest.raises(InputError, match=complaint):
                reporting.report_event(world.books("north"), NORTH, kind, id, at(8), **details)
        await event(world, "north", "delivered", 9)
        with pytest.raises(InputError, match="has reached H"):
            world.report("north", Breakdown("N1", at(9.5)))
        assert len(world.books("north").reports.all()) == 2


@simulated
async def test_a_carrier_reports_nothing_for_another_carriers_load():
    async with simulation(network(NORTH, RAIL, SPOT)) as world:
        await booked(world, O1, hour=9)
        link, loads = await world.impersonate("spot"), ("O1 (mill)#1",)
        as_rail = Event(1, "delivered", at(9), "rail", "R1", "C", loads)
        with pytest.raises(Refusal, match="its own vehicles"):
            await link.ask(world.address("platform"), ReportProgress((as_rail,)), Done)
        as_itself = ReportProgress((replace(as_rail, carrier="spot"),))
        await link.ask(world.address("platform"), as_itself, Done)
        assert world.books().consignments["O1 (mill)"].events == ()


@pytest.mark.parametrize(
    "wrong",
    [
        Delay("N1", at(9), HOUR // 4),
        Delay("N1", at(9), 3 * HOUR),
        Breakdown("N1", at(9), recovery=HOUR),
        Breakdown("N1", at(9), at(20), 3 * HOUR, "H"),
    ],
    ids=["short delay", "missed connection", "brought back", "towed on"],
)
@pytest.mark.parametrize("heard", [True, False], ids=["worked in", "not yet passed on"])
@simulated
async def test_a_wrong_disruption_is_taken_back_and_all_is_as_before(wrong, heard):
    async with simulation(network(NORTH, RAIL, SPOT)) as world:
        await booked(world, O1, order("next", "H", "A", ready=10, objective="cost"), hour=9)
        before = world.outputs().plan
        number = world.report("north", wrong).number
        if heard:
            await world.settle()
            assert world.outputs().plan != before
        await take_back(world, "north", number)

        assert world.outputs().plan == before
        assert world.told("O1").notices == world.told("next").notices == ()
        assert not any(world.books().disruptions.values())
        assert not any(getattr(said, "left_out", "") for _, said in world.said)


@simulated
async def test_a_mistyped_delay_is_replaced_by_the_right_one_in_one_go():
    async with simulation(network(NORTH, RAIL)) as world:
        await booked(world, O1, hour=9)
        number = world.report("north", Delay("N1", at(9), 5 * HOUR)).number
        await world.settle()
        reporting.take_back(world.books("north"), NORTH, number, world.now())
        world.report("north", Delay("N1", at(9), HOUR // 2))
        await world.settle()

        assert world.rides("O1") == AS_PLANNED
        assert world.trips("north", "N1") == [("A>H", 8, 10.5)]


@simulated
async def test_a_report_stays_once_others_build_on_it():
    async with simulation(network(NORTH, RAIL, SPOT)) as world:
        await booked(world, O1, hour=9)
        first = world.report("north", Delay("N1", at(9), HOUR)).number
        second = world.report("north", Breakdown("N1", at(9))).number
        await world.settle()
        world.jump_to(11)
        for number, complaint in (
            (first, "Report 2 about N1 builds on it"),
            (second, "may have its loads by now. Report the vehicle repaired"),
            (9, "no report 9"),
        ):
            with pytest.raises(InputError, match=complaint):
                await take_back(world, "north", number)


@simulated
async def test_under_a_released_platform_a_taken_back_breakdown_frees_the_vehicle():
    def as_released(handlers):
        opens = handlers[OpenWave]
        return handlers | {OpenWave: lambda to, asked: opens(to, replace(asked, restores=False))}

    async with simulation(network(NORTH)) as world:
        await world.restart("north", as_released)
        await booked(world, order("O1", "A", "H", ready=8), hour=9)
        number = world.report("north", Breakdown("N1", at(9))).number
        await world.settle()
        await take_back(world, "north", number)
        await world.until(lambda: world.told("O1").state == "booked")

        revisions = [r for _, said in world.said for r in getattr(said, "revisions", ())]
        assert [one.restored for one in revisions] == [False]


@simulated
async def test_events_wait_for_a_platform_that_knows_them_and_hold_up_no_wave():
    def as_released(handlers):
        return {kind: handler for kind, handler in handlers.items() if kind is not ReportProgress}

    async with simulation(network(NORTH)) as world:
        await world.restart("platform", as_released)
        await booked(world, order("O1", "A", "H", ready=8), hour=8)
        reporting.report_event(world.books("north"), NORTH, "picked-up", "O1", at(8))
        world.submit(order("O2", "H", "A", ready=12))
        await world.until(lambda: world.told("O2") and world.told("O2").state == "booked", 10)
        assert world.told("O1").stage == "booked"

        await world.restart("platform")
        await world.until(lambda: world.told("O1").stage == "picked-up")


@simulated
async def test_a_carrier_cannot_restore_a_booking_to_times_that_it_never_had():
    def sooner(handlers):
        def open_wave(sender, opening):
            answer, held = handlers[OpenWave](sender, opening), world.books("north").committed()
            if held.bookings and not any(getattr(said, "revisions", ()) for _, said in world.said):
                [one] = held.bookings
                hop = replace(one.hops[0], arrive=at(9))
                return WaveOpened((Revision(one, replace(one, hops=(hop,)), restored=True),))
            return answer

        return handlers | {OpenWave: open_wave}

    async with simulation(network(NORTH)) as world:
        await booked(world, order("O1", "A", "H", ready=8), hour=0)
        await world.restart("north", sooner)
        await world.until(lambda: len(world.told("O1").changes) == 3)
        assert world.told("O1").delivery == at(10)


@simulated
async def test_check_accepts_a_live_export_and_still_finds_what_no_disruption_explains(tmp_path):
    async with simulation(network(NORTH, RAIL, SPOT)) as world:
        later = order("later", "A", "H", ready=20, pickup_by=at(30))
        await booked(world, O1, order("stranded", "H", "C", ready=14), later, hour=9)
        world.report("north", Delay("N1", at(9), HOUR // 2))
        await world.settle()
        world.jump_to(13)
        world.report("rail", Breakdown("R1", at(13)))
        await world.settle()
        outputs = as_live(world.outputs(), world.books(), world.now(), 14)

    def faults(change=lambda written: None):
        written = json.loads(plan_json(Results(*outputs[:4]), outputs.record))
        change(written)
        (tmp_path / "plan.json").write_text(json.dumps(written))
        return {one.code for one in check_file(world.scenario, tmp_path / "plan.json")}

    assert faults() == set()
    assert faults(lambda written: written["live"]["disruptions"].clear()) == {"driving-time"}
    assert "driving-time" in faults(lambda x: x["trips"][0].update(arrive="2027-03-01T09:00"))
    assert "driving-time" in faults(lambda x: x["trips"][-1].update(arrive="2027-03-02T09:00"))
    assert "unknown-order" in faults(lambda written: written["live"]["orders"].pop())
    assert "figure" in faults(lambda written: written["kpis"].update(cost=1))
    with pytest.raises(InputError, match="an order under live is wrong"):
        faults(lambda written: written["live"]["orders"][0].update(quantity=0))
