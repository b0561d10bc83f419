"""The working day holds from one wave to the next, and through delays."""

from groupage.deployment.carrier import reporting
from groupage.deployment.carrier.incidents import Breakdown, Delay
from groupage.ontology.scenario import Location
from groupage.ontology.units import MINUTE, Span
from tests.builders import at, both_ways, carrier, order, scenario, vehicle
from tests.deployment.live.simulation import simulated, simulation
from tests.working_days import hours

DOCKS = [Location(id, stop_time=15 * MINUTE) for id in "AB"]


def haulier(minutes, **fields):
    truck = vehicle("V", **{"home": "A", "driver_rules": "eu"} | fields)
    return scenario([], [carrier("c", both_ways("A", "B", minutes, 100), [truck])], DOCKS)


async def booked(world, *orders):
    world.submit(*orders)
    await world.settle()


def booking_of(world, id):
    return world.told(id).bookings[0]


@simulated
async def test_frozen_driving_counts_towards_the_break_and_the_day_is_paid_once():
    async with simulation(haulier(180, fixed=50, per_day=100)) as world:
        await booked(world, order("out", ready=6))
        world.jump_to(7)
        await booked(world, order("back", "B", "A", ready=8))

        assert world.trips("c", "V") == [("A>B", 6.25, 9.25), ("B>A", 9.5, 13.25)]
        assert [d.fixed_cost for d in world.books("c").committed().drives("V")] == [150, 0]
        assert world.violations() == []


@simulated
async def test_a_truck_is_home_each_night_whenever_its_orders_come():
    async with simulation(haulier(120, shift=hours((6, 16)), overnight="home")) as world:
        for hour in (0, 8, 13, 20):
            world.jump_to(hour)
            await booked(world, order(f"O{hour}", "B", "A", ready=hour + 2, quantity=8, due=99))

        assert [leaves for way, leaves, _ in world.trips("c", "V") if way == "B>A"] == [
            8.25,
            13.5,
            32.25,
            37.5,
        ]
        assert world.violations() == []


@simulated
async def test_a_delay_moves_the_break_and_the_unloading_with_the_trip():
    async with simulation(haulier(360)) as world:
        await booked(world, order("O", ready=6))
        world.jump_to(7)
        world.report("c", Delay("V", at(7), 30 * MINUTE))
        await world.settle()

        late = booking_of(world, "O")
        assert late.loading == Span(at(6), at(6.25))
        assert late.hops[0].pauses == (Span(at(11.25), at(12)),)
        assert late.unloading == Span(at(13.5), at(13.75))

        # The driver has gone past a limit, and the vehicle can still be booked.
        await booked(world, order("back", "B", "A", ready=14))
        assert world.told("back").state == "booked"


@simulated
async def test_a_delay_pushes_the_handling_and_the_trip_that_follow():
    async with simulation(haulier(60)) as world:
        await booked(world, order("out", ready=6), order("back", "B", "A", ready=7))
        world.jump_to(6.5)
        world.report("c", Delay("V", at(6.5), 30 * MINUTE))
        await world.settle()

        assert world.trips("c", "V") == [("A>B", 6.25, 7.75), ("B>A", 8, 9)]
        assert booking_of(world, "back").unloading == Span(at(9), at(9.25))


@simulated
async def test_a_towed_vehicle_is_unloaded_when_it_arrives():
    async with simulation(haulier(60)) as world:
        await booked(world, order("O", ready=6))
        world.jump_to(6.5)
        world.report("c", Breakdown("V", at(6.5), recovery=150 * MINUTE, place="B"))
        await world.settle()

        assert booking_of(world, "O").unloading == Span(at(9), at(9.25))


@simulated
async def test_a_booking_that_counted_on_one_that_a_delay_has_undone_is_booked_anew():
    feeder = carrier("feeder", both_ways("F", "A"), [vehicle("T", home="F")])
    stated = haulier(60)
    stated = scenario([], [*stated.carriers, feeder], DOCKS)
    async with simulation(stated) as world:
        await booked(world, order("far", "F", "B", ready=6))
        await booked(world, order("near", ready=7.5))
        assert booking_of(world, "near").loaded.seconds == 0

        world.jump_to(6.2)
        world.report("feeder", Delay("T", at(6.2), 600 * MINUTE))
        await world.settle()
        await world.until(lambda: booking_of(world, "near").loaded.seconds == 15 * MINUTE)
        await world.settle()
        assert world.violations() == []


@simulated
async def test_a_frozen_load_keeps_its_times_when_the_one_with_the_stop_time_is_declined():
    async with simulation(haulier(60)) as world:
        await booked(world, order("first", ready=6))
        await booked(world, order("second", ready=6.25))
        assert booking_of(world, "second").loaded == Span(at(6.25), at(6.25))

        world.jump_to(5.5)
        reporting.decline(world.books("c"), world.carriers["c"], "first", world.now())
        await world.settle()
        assert "handling-time" in [one.code for one in world.violations()]
        assert world.violations(live=True) == []


@simulated
async def test_frozen_km_count_towards_the_day_also_after_a_delay():
    async with simulation(haulier(120, max_km_per_day=150, shift=hours((6, 20)))) as world:
        await booked(world, order("out", ready=6))
        world.jump_to(7)
        world.report("c", Delay("V", at(7), 30 * MINUTE))
        await world.settle()
        world.jump_to(10)
        await booked(world, order("back", "B", "A", ready=12))

        # 50 km are left of the day, which is an hour. The other hour waits for the next shift.
        assert booking_of(world, "back").hops[0].pauses == (Span(at(13), at(30)),)
        assert world.violations() == []
