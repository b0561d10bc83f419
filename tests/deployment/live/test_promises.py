"""What a booking promises, when it may change, and what each party is told."""

import pytest
from msgspec.structs import replace

from groupage.deployment.carrier import reporting
from groupage.deployment.carrier.incidents import Delay
from groupage.deployment.platform import operating
from groupage.deployment.shipper.following import Standing, tracking
from groupage.ontology.errors import InputError
from groupage.ontology.tracking import Promise
from groupage.ontology.units import DAY, HOUR, Span
from groupage.report.wording import Wording
from tests.builders import at, both_ways, carrier, hours, order, vehicle
from tests.deployment.live.networks import NORTH, RAIL, SPOT, network
from tests.deployment.live.simulation import simulated, simulation

TRUCKS = carrier(
    "spot",
    [*both_ways("A", "H", 120), *both_ways("B", "C", 120)],
    [vehicle("S1", movement="hire", per_trip=100)],
)
DAY_SHIFT = carrier(
    "own",
    both_ways("A", "H", 120),
    [vehicle("V1", home="A", shift=hours(6, 18), overnight="home")],
)
TUESDAY = Span(at(24), at(48))


async def book(world, *orders):
    """One at a time."""
    for one in orders:
        world.submit(one)
        await world.settle()


def words(world):
    return Wording(world.scenario.settings, world.scenario.locations)


def carriers_changes(world, name):
    return [(x.kind, x.order, x.text) for x in reporting.changes(world.books(name), words(world))]


@simulated
async def test_an_early_order_is_promised_its_due_time_and_moves_within_that_for_a_saving():
    async with simulation(network(TRUCKS), rounds=2) as world:
        await book(world, order("O1", "A", "H", ready=8, due=20))
        assert world.told("O1").delivery == at(10)
        assert world.told("O1").promise == Promise(at(8), at(18), at(20))

        await book(world, order("O2", "A", "H", ready=12))
        assert world.rides("O1") == world.rides("O2") == [("S1", "A>H", 12)]
        assert world.told("O1").promise == Promise(at(8), at(18), at(20))
        booked, moved = world.told("O1").changes
        assert (booked.kind, moved.kind, booked.at < moved.at <= world.now()) == (
            *("booked", "moved", True),
        )
        assert moved.text.startswith("Pickup moves from Mon 1 Mar 08:00 to Mon 1 Mar 12:00.")
        assert ("moved", "O1 (mill)", moved.text) in carriers_changes(world, "spot")


@pytest.mark.parametrize(
    ("due", "waves"), [(13.9, {}), (20, {"least_saving": 101})], ids=["its promise", "least_saving"]
)
@simulated
async def test_a_booking_is_held_by(due, waves):
    async with simulation(network(TRUCKS), rounds=2, **waves) as world:
        await book(world, order("O1", "A", "H", ready=8, due=due), order("O2", "A", "H", ready=12))
        assert world.rides("O1") == [("S1", "A>H", 8)]
        assert [note.kind for note in world.told("O1").changes] == ["booked"]


@simulated
async def test_a_batch_is_consolidated_before_it_is_promised_and_then_holds_still():
    async with simulation(network(TRUCKS), rounds=2) as world:
        world.submit(*(order(f"O{n}", "A", "H", ready=n, quantity=0.1) for n in range(30)))
        await world.settle()
        await book(world, order("other", "B", "C"))
        assert len(world.trips("spot", "S1")) == 2
        assert {len(world.told(f"O{n}").changes) for n in range(30)} == {1}


@simulated
async def test_a_pickup_stays_in_its_window():
    async with simulation(network(NORTH), rounds=2, pickup_window_min=180) as world:
        await book(world, order("O1", "A", "H", ready=8), order("O2", "A", "H", ready=12))
        promise, [booking] = world.told("O1").promise, world.told("O1").bookings
        assert (promise.pickup_from, promise.pickup_by) == (at(8), at(11))
        assert at(8) <= booking.loaded.start <= at(11)


@simulated
async def test_of_one_proposal_only_the_changes_that_pay_are_made():
    cheap = carrier(
        "cheap", both_ways("B", "C", 120), [vehicle("C1", movement="hire", per_trip=95)]
    )
    async with simulation(network(TRUCKS, cheap), start=False, rounds=2) as world:
        await world.start("platform", "spot", "mill")
        await book(world, order("O1", "A", "H", ready=8), order("far", "B", "C", ready=8))
        await world.start("cheap")
        await book(world, order("O2", "A", "H", ready=12))
        # To join O2 saves 100. The other carrier would save 5, where a change has to save 10.
        assert (world.rides("O1"), world.rides("far")) == ([("S1", "A>H", 12)], [("S1", "B>C", 8)])


@simulated
async def test_an_order_that_cannot_be_on_time_is_promised_its_first_delivery():
    async with simulation(network(TRUCKS)) as world:
        await book(world, order("O1", "A", "H", ready=8, due=9))
        assert world.told("O1").promise == Promise(at(8), at(8), at(10))


@simulated
async def test_a_notice_goes_when_it_no_longer_holds():
    async with simulation(network(NORTH, RAIL)) as world:
        await book(world, order("O1", "A", "C", ready=8))
        world.jump_to(9)
        for _ in range(2):
            world.report("north", Delay("N1", at(9), HOUR))
            await world.settle()
        told = world.told("O1")
        assert told.notices == ("N1 (north) is delayed, and reaches H at Mon 1 Mar 12:00.",)
        assert [x.kind for x in told.changes] == ["booked", "disrupted", "booked", "disrupted"]

        released = replace(told, notices=("It is booked for Mon 1 Mar 18:32.",))
        assert tracking("O1", Standing(released, None, None)).notices == ()


@pytest.mark.parametrize("fleet", [DAY_SHIFT, SPOT], ids=["own", "hired"])
@simulated
async def test_a_locked_day_takes_no_load_while_the_days_around_it_do(fleet):
    id = fleet.vehicles[0].id
    async with simulation(network(fleet)) as world:
        await book(world, order("held", "A", "H", ready=32, due=96))
        books = world.books(fleet.id)
        reporting.lock(books, fleet, id, TUESDAY, world.now())
        await world.settle()
        trips = [trip for trip in world.trips(fleet.id, id) if 24 <= trip[1] < 48]
        await book(world, order("joins", "A", "H", ready=32), order("before", "A", "H", ready=8))

        assert world.rides("before") == [(id, "A>H", 8)]
        assert world.rides("joins")[0][2] >= 48
        assert [trip for trip in world.trips(fleet.id, id) if 24 <= trip[1] < 48] == trips

        reporting.lock(books, fleet, id, TUESDAY, world.now(), locked=False)
        await world.settle()
        await book(world, order("after", "A", "H", ready=32))
        assert world.rides("after") == world.rides("held") == [(id, "A>H", 32)]
        assert world.violations() == []


@simulated
async def test_no_saving_moves_a_load_off_a_locked_day_or_onto_it():
    async with simulation(network(TRUCKS), rounds=2) as world:
        await book(world, order("held", "A", "H", ready=32, due=96))
        reporting.lock(world.books("spot"), TRUCKS, "S1", TUESDAY, world.now())
        await world.settle()
        await book(world, order("before", "A", "H", ready=8, due=40))
        await book(world, order("after", "A", "H", ready=50, due=96))
        assert [world.rides(id)[0][2] for id in ("before", "held", "after")] == [8, 32, 50]


@simulated
async def test_a_day_that_is_locked_during_a_wave_holds_already():
    async with simulation(network(SPOT)) as world:

        def lock_once(_envelope, content):
            if type(content).__name__ == "WaveOpened" and world.books("spot").next_number() == 1:
                reporting.lock(world.books("spot"), SPOT, "S1", TUESDAY, world.now())

        world.observers.append(lock_once)
        await book(world, order("O1", "A", "H", ready=32))
        assert world.rides("O1") == [("S1", "A>H", 48)]


@pytest.mark.parametrize("hour", [0, 7.5], ids=["in good time", "in the frozen period"])
@simulated
async def test_a_declined_load_goes_to_another_carrier_and_stays_there(hour):
    async with simulation(network(NORTH, SPOT), rounds=2) as world:
        await book(world, order("O1", "A", "H", ready=8))
        world.jump_to(hour)
        reporting.decline(world.books("north"), NORTH, "O1", world.now())
        with pytest.raises(InputError, match="declined already"):
            reporting.decline(world.books("north"), NORTH, "O1", world.now())
        await world.settle()
        await book(world, order("O2", "A", "H", ready=60, due=96))

        assert [ride[0] for id in ("O1", "O2") for ride in world.rides(id)] == ["S1", "N1"]
        assert world.told("O1").changes[1].text.startswith("north has declined to carry it to H.")
        assert carriers_changes(world, "north")[1][:2] == ("released", "O1 (mill)")
        assert world.violations() == []


@simulated
async def test_a_carrier_that_takes_back_a_decline_gets_the_stranded_load_again():
    async with simulation(network(NORTH)) as world:
        await book(world, order("O1", "A", "H", ready=8))
        declined = reporting.decline(world.books("north"), NORTH, "O1", world.now())
        await world.settle()
        assert (world.told("O1").state, len(world.told("O1").notices)) == ("stranded", 2)
        reporting.take_back(world.books("north"), NORTH, declined.number, world.now())
        await world.until(lambda: world.told("O1").state == "booked")
        assert world.told("O1").notices == ()


@simulated
async def test_the_operator_cancels_until_loading_begins_and_everyone_hears():
    async with simulation(network(SPOT)) as world:
        await book(world, order("O1", "A", "H", ready=8), order("gone", "A", "H", ready=7))
        world.jump_to(7.5)
        with pytest.raises(InputError, match="its loading has begun"):
            operating.request_cancellation(world.books(), "gone", world.now())
        with pytest.raises(InputError, match="its loading has begun"):
            reporting.decline(world.books("spot"), SPOT, "gone", world.now())
        operating.request_cancellation(world.books(), "O1", world.now(), "Unpaid")
        await world.until(lambda: world.told("O1").state == "cancelled")
        await world.settle()

        assert world.told("O1").notices == ("The platform's operator has cancelled it: Unpaid.",)
        assert world.trips("spot", "S1") == [("A>H", 7, 9.5)]
        assert carriers_changes(world, "spot")[-1][:2] == ("released", "O1 (mill)")
        assert operating.changes(world.books())[-1].kind == "cancelled"


@pytest.mark.parametrize(("due", "said"), [(-365 * 24, "It was due 364 d"), (48, "It was ready")])
@simulated
async def test_an_order_in_the_past_is_booked_with_a_warning(due, said):
    async with simulation(network(SPOT)) as world:
        await book(world, order("O1", "A", "H", ready=-366 * 24, due=due))
        [warning] = world.told("O1").notices
        assert (world.told("O1").state, warning.startswith(said)) == ("booked", True)
        assert world.told("O1").promise.pickup_from > world.now() - DAY
