"""A deployment with hours, handling and hard limits, and carriers that go back on their word."""

import pytest
from msgspec.structs import replace

from groupage.deployment.carrier.incidents import Delay
from groupage.deployment.platform.consignments import Haul, consign
from groupage.deployment.platform.mending import mend
from groupage.ontology.adverts import Range, Rates
from groupage.ontology.cargo import Load
from groupage.ontology.messages.auction import (
    AcceptProposals,
    CallForProposals,
    Confirmed,
    OpenAuction,
)
from groupage.ontology.messages.routes import Advertise
from groupage.ontology.messages.waves import Revision
from groupage.ontology.positions import Booking, Hop
from groupage.ontology.scenario import Location, RoadSettings, Settings
from groupage.ontology.units import HOUR, NEVER, Span
from groupage.schedule.handling import sites_of
from tests.builders import START, at, carrier, order, scenario, vehicle
from tests.deployment.live.networks import HUB, NORTH, RAIL, SPOT, network
from tests.deployment.live.simulation import simulated, simulation
from tests.deployment.live.test_authorisation import FOREIGN, altering, each, why_left_out
from tests.market.places import on_a_line
from tests.working_days import hours


@simulated
async def test_a_carrier_with_no_table_books_a_trip_with_a_break_and_delivers_at_opening_time():
    a, b = on_a_line(A=0, B=360)
    places = [replace(a, stop_time=HOUR), replace(b, open=hours((18, 20)), stop_time=HOUR)]
    fleet = carrier("road", [], [vehicle("V", home="A", driver_rules="eu")])
    async with simulation(scenario([], [fleet], places, roads=RoadSettings(1, 60))) as world:
        world.submit(order("O1", ready=8, pickup_by=at(8)))
        await world.settle()

        [booking] = world.told("O1").bookings
        assert (booking.loaded, len(booking.hops[0].pauses)) == (Span(at(8), at(9)), 1)
        assert world.told("O1").delivery == at(18)
        assert world.violations() == []


def pausing(booking):
    [hop] = booking.hops
    return replace(booking, hops=(replace(hop, pauses=(Span(hop.depart + 60, hop.depart + 999),)),))


@pytest.mark.parametrize(
    ("question", "alter", "objection"),
    [
        (Advertise, each("lines", rates=Rates(per_km=-1)), "rates of team N1 are impossible"),
        (Advertise, each("lines", range=Range(("Z",), HOUR)), "range of team N1 is impossible"),
        (AcceptProposals, each("bookings", loading=None), "breaks the order's terms"),
        (AcceptProposals, each("bookings", unloading=Span(at(20), at(21))), "not what it bid"),
        (AcceptProposals, each("bookings", pausing), "not what it bid"),
        (CallForProposals, lambda one: replace(one, given_up=(FOREIGN,)), "did not make"),
    ],
)
@simulated
async def test_a_carrier_that_breaks_the_working_day_is_left_out(
    question, alter, objection, caplog
):
    async with simulation(network(NORTH, SPOT)) as world:
        await world.restart("north", altering(question, alter))
        world.submit(order("O1", "A", "H", ready=8, load_time=HOUR))
        await world.settle()

        assert objection in why_left_out(caplog, world.address("north"))[0]
        assert world.rides("O1") == [("S1", "A>H", 9)]


@simulated
async def test_a_carrier_that_does_not_know_the_working_day_hears_of_no_task_with_terms():
    async with simulation(network(NORTH, SPOT)) as world:
        await world.restart("north", altering(Advertise, each("lines", working_day=False)))
        world.submit(order("plain", "A", "H", ready=8), order("O1", "A", "H", deliver_by=at(30)))
        await world.settle()

        assert [world.rides(id)[0][0] for id in ("plain", "O1")] == ["N1", "S1"]
        heard = {
            load
            for envelope, call in world.said
            if isinstance(call, CallForProposals) and envelope.receiver == world.address("north")
            for load in call.tasks.get("N1", ())
        }
        assert heard == {"plain (mill)#1"}


@pytest.mark.parametrize(("lapses", "winner"), [(1, "N1"), (NEVER, "S1")])
@simulated
async def test_a_position_that_is_not_booked_is_bid_again_but_not_for_ever(lapses, winner):
    def lapsing(handlers):
        asked = []

        def confirm(sender, accepted):
            asked.append(accepted)
            honest = handlers[AcceptProposals]
            return Confirmed(()) if len(asked) <= lapses else honest(sender, accepted)

        return handlers | {AcceptProposals: confirm}

    async with simulation(network(NORTH, SPOT)) as world:
        await world.restart("north", lapsing)
        world.submit(order("O1", "A", "H", ready=8))
        await world.settle()
        assert world.rides("O1") == [(winner, "A>H", 8)]


@pytest.mark.parametrize(("times", "state", "auctions"), [(1, "booked", 2), (NEVER, "unserved", 4)])
@simulated
async def test_an_order_whose_booking_falls_void_is_auctioned_again(times, state, auctions):
    def giving_up(handlers):
        booked, count = [], [0]

        async def confirm(sender, accepted):
            answer = await call(handlers[AcceptProposals], sender, accepted)
            booked.extend(answer.bookings)
            return answer

        async def propose(sender, cfp):
            void = (booked.pop(),) if booked and count[0] < times else ()
            count[0] += len(void)
            cfp = replace(cfp, released=cfp.released + void)
            return replace(await call(handlers[CallForProposals], sender, cfp), given_up=void)

        return handlers | {AcceptProposals: confirm, CallForProposals: propose}

    async def call(handler, *arguments):
        answer = handler(*arguments)
        return await answer if hasattr(answer, "__await__") else answer

    async with simulation(network(NORTH, RAIL)) as world:
        await world.restart("north", giving_up)
        world.submit(order("O1", "A", "C", ready=8))
        await world.settle()

        assert world.told("O1").state == state
        assert sum(isinstance(said, OpenAuction) for _, said in world.said) == auctions
        assert world.violations() == []


@simulated
async def test_the_rest_of_a_delayed_load_is_not_held_to_its_pickup_by():
    async with simulation(network(NORTH, RAIL)) as world:
        world.submit(order("O1", "A", "C", ready=8, pickup_by=at(8), max_hand_overs=1))
        await world.settle()
        world.jump_to(9)
        world.report("north", Delay("N1", at(9), HOUR))
        await world.settle()
        assert world.rides("O1") == [("N1", "A>H", 8), ("R1", "H>C", 15)]


SITES = sites_of(Settings(START), [Location("A"), HUB, Location("C")])
HALF = Load("O1 (mill)#1", 2)
FEEDER = Booking(HALF, "c", "V", (Hop("A", "H", at(8), at(9)),), loading=Span(at(7.5), at(8)))
ONWARD = Booking(HALF, "c", "W", (Hop("H", "C", at(12), at(13)),), unloading=Span(at(13), at(14)))


def mended(revision, horizon):
    limits = {"pickup_by": at(8), "deliver_by": at(13), "max_hand_overs": 2, "shipper": "mill"}
    whole = order("O1", "A", "C", quantity=4, load_time=HOUR, unload_time=2 * HOUR, **limits)
    booked = consign(whole, "O1", START)
    haul = Haul(booked.hauls[booked.key].order, {HALF.id: (FEEDER, ONWARD)})
    booked = replace(booked, hauls={booked.key: haul})
    return mend(booked, {revision.before: revision}, at(horizon), SITES)


def test_a_stranded_load_keeps_only_the_terms_that_still_apply():
    [rest] = [haul.order for haul in mended(Revision(ONWARD), horizon=10).open_hauls()]
    assert (rest.origin, rest.ready, rest.quantity) == ("H", at(9.5), 2)
    assert (rest.pickup_by, rest.load_time) == (NEVER, None)
    assert (rest.deliver_by, rest.unload_time, rest.max_hand_overs) == (at(13), HOUR, 1)


@pytest.mark.parametrize(("horizon", "open_hauls"), [(10, 1), (12.5, 0)])
def test_a_delay_past_deliver_by_gives_up_only_a_booking_that_has_not_begun(horizon, open_hauls):
    late = replace(ONWARD, hops=(Hop("H", "C", at(12), at(14)),), unloading=Span(at(14), at(15)))
    assert len(mended(Revision(ONWARD, late), horizon).open_hauls()) == open_hauls
