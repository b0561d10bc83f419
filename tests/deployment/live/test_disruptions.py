import pytest

from groupage.deployment.carrier.incidents import Breakdown, Delay, Repair
from groupage.ontology.errors import InputError
from tests.builders import at, both_ways, carrier, daily, order, vehicle
from tests.deployment.live.networks import NORTH, RAIL, SPOT, network
from tests.deployment.live.simulation import simulated, simulation

MINUTES = 60


async def under_way(world, *orders, at_hour=9):
    world.submit(*(orders or [order("O1", "A", "C", ready=8, quantity=3)]))
    await world.settle()
    world.jump_to(at_hour)


@simulated
async def test_a_delay_that_keeps_the_connection_only_moves_the_arrival():
    async with simulation(network(NORTH, RAIL)) as world:
        await under_way(world)
        world.report("north", Delay("N1", at(9), 30 * MINUTES))
        await world.settle()

        assert world.trips("north", "N1") == [("A>H", 8, 10.5)]
        assert world.rides("O1") == [("N1", "A>H", 8), ("R1", "H>C", 11)]
        assert world.told("O1").notices == (
            "N1 (north) is delayed, and reaches H at Mon 1 Mar 10:30.",
        )


@pytest.mark.parametrize("late", [{"seconds": 31 * MINUTES}, {"coefficient": 2}])
@simulated
async def test_a_load_that_would_miss_its_connection_is_auctioned_again_from_the_hub(late):
    async with simulation(network(NORTH, RAIL)) as world:
        await under_way(world)
        world.report("north", Delay("N1", at(9), **late))
        await world.settle()

        assert world.trips("north", "N1")[0][2] == (11 if "coefficient" in late else 10 + 31 / 60)
        assert world.rides("O1") == [("N1", "A>H", 8), ("R1", "H>C", 15)]
        _, delayed, booked = world.told("O1").changes
        assert delayed.text.endswith("The order is auctioned again from H.")
        assert "delivery Mon 1 Mar 16:00" in booked.text
        assert world.violations() == []


@simulated
async def test_a_second_delay_reaches_the_booking_that_mended_the_first():
    async with simulation(network(NORTH, RAIL)) as world:
        await under_way(world)
        for hours in (1, 4):
            world.report("north", Delay("N1", at(9), hours * 60 * MINUTES))
            await world.settle()

        assert world.rides("O1") == [("N1", "A>H", 8), ("R1", "H>C", 35)]
        assert len(world.books("rail").committed().bookings) == 1
        assert world.violations() == []


@simulated
async def test_a_delay_pushes_the_vehicles_later_trips():
    async with simulation(network(NORTH)) as world:
        await under_way(world, *(order(id, "A", "H", ready=8, quantity=10) for id in ("O1", "O2")))
        world.report("north", Delay("N1", at(9), 60 * MINUTES))
        await world.settle()

        assert world.trips("north", "N1") == [("A>H", 8, 11), ("H>A", 11, 13), ("A>H", 13, 15)]
        assert world.told("O2").delivery == at(15)


@simulated
async def test_a_late_train_runs_late_until_its_timetable_has_room():
    runs = [daily("H", "C", 8), daily("C", "H", 9.25), daily("H", "C", 12)]
    shuttle = carrier("rail", both_ways("H", "C"), [vehicle("R1", timetable=runs)])
    async with simulation(network(shuttle)) as world:
        booked = [
            order("out", "H", "C"),
            order("back", "C", "H"),
            order("next", "H", "C", ready=11),
        ]
        await under_way(world, *booked, at_hour=8.5)
        world.report("rail", Delay("R1", at(8.5), 60 * MINUTES))
        await world.settle()

        assert world.trips("rail", "R1") == [("H>C", 8, 10), ("C>H", 10, 11), ("H>C", 12, 13)]
        assert world.told("back").delivery == at(11)


@simulated
async def test_only_the_part_on_the_delayed_hired_truck_is_auctioned_again():
    truck = vehicle("S1", movement="hire", max_weight_kg=1000)
    async with simulation(
        network(carrier("spot", both_ways("A", "H", 120), [truck]), RAIL)
    ) as world:
        await under_way(
            world,
            order("O1", "A", "C", ready=8, quantity=4, weight_kg=2000),
            order("O2", "A", "C", ready=8, weight_kg=1000),
        )
        with pytest.raises(InputError, match="fits 3 trips of S1"):
            world.report("spot", Delay("S1", at(9), 60 * MINUTES))
        world.report("spot", Delay("S1", at(9), 60 * MINUTES, order="O1"))
        await world.settle()

        assert world.rides("O1")[2:] == [("R1", "H>C", 11), ("R1", "H>C", 15)]
        assert world.rides("O2") == [("S1", "A>H", 8), ("R1", "H>C", 11)]
        assert world.violations() == []


@simulated
async def test_after_a_breakdown_the_loads_go_on_from_where_they_are_brought():
    async with simulation(network(NORTH, RAIL, SPOT)) as world:
        await under_way(world, order("O1", "A", "C", ready=8), order("later", "A", "H", ready=20))
        world.report("north", Breakdown("N1", at(9), recovery=120 * MINUTES))
        await world.settle()

        assert world.rides("O1") == [("S1", "A>H", 11), ("R1", "H>C", 15)]
        assert world.rides("later") == [("S1", "A>H", 20)]
        assert world.trips("north", "N1") == []
        assert "N1 (north) cannot carry it to H" in world.told("O1").changes[1].text
        assert world.violations() == []


@simulated
async def test_a_vehicle_that_is_towed_on_works_again_from_there():
    async with simulation(network(NORTH, RAIL)) as world:
        await under_way(world)
        world.report("north", Breakdown("N1", at(9), at(20), 180 * MINUTES, "H"))
        world.submit(order("O2", "H", "A", ready=12))
        await world.settle()

        assert world.trips("north", "N1") == [("A>H", 8, 12), ("H>A", 20, 22)]
        assert world.rides("O1") == [("N1", "A>H", 8), ("R1", "H>C", 15)]


@pytest.mark.parametrize("hour", [2, 9], ids=["before it sets out", "under way"])
@simulated
async def test_a_stranded_load_is_reported_and_goes_on_when_there_is_a_way(hour):
    async with simulation(network(NORTH, RAIL)) as world:
        await under_way(world, at_hour=hour)
        world.report("rail", Breakdown("R1", at(hour)))
        await world.settle()
        assert world.told("O1").state == "stranded"
        assert world.outputs().plan.orders[0].reason.code == "stranded"

        world.report("rail", Repair("R1", at(hour)))
        await world.until(lambda: world.told("O1").state == "booked")
        assert world.rides("O1") == [("N1", "A>H", 8), ("R1", "H>C", 11)]


@simulated
async def test_a_stranded_order_can_be_cancelled_once_it_is_off_the_road():
    async with simulation(network(NORTH, RAIL)) as world:
        await under_way(world)
        world.report("rail", Breakdown("R1", at(9)))
        await world.settle()
        for hour, state in ((9.5, "stranded"), (10.5, "cancelled")):
            world.jump_to(hour)
            world.cancel("O1")
            await world.settle()
            assert world.told("O1").state == state


@simulated
async def test_a_report_made_while_the_others_are_down_is_not_lost():
    async with simulation(network(NORTH, RAIL)) as world:
        await under_way(world)
        await world.kill("platform", "north", "rail", "mill")
        world.report("north", Delay("N1", at(9), 60 * MINUTES))
        await world.start("platform", "north")
        await world.settle()
        await world.start("mill", "rail")
        await world.settle()

        assert world.rides("O1") == [("N1", "A>H", 8), ("R1", "H>C", 15)]


@pytest.mark.parametrize(
    ("incident", "complaint"),
    [
        (Delay("N2", at(9), 60), "no vehicle 'N2'"),
        (Delay("N1", at(11), 60), "no trip under way or ahead"),
        (Delay("N1", at(7), coefficient=2), "not under way"),
        (Delay("N1", at(9), coefficient=0.5), "above the usual 1"),
        (Breakdown("N1", at(9), place="C"), "an end of its trip: A or H"),
        (Repair("N1", at(9)), "not out of service"),
    ],
)
@simulated
async def test_a_report_that_does_not_fit_the_trips_is_not_stored(incident, complaint):
    async with simulation(network(NORTH, RAIL)) as world:
        await under_way(world)
        with pytest.raises(InputError, match=complaint):
            world.report("north", incident)
        assert world.books("north").incidents() == {}
