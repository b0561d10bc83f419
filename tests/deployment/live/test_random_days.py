"""Random scenarios, whose orders come in through the day among cancellations and disruptions."""

from contextlib import suppress
from random import Random

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from groupage.deployment.carrier import reporting
from groupage.deployment.carrier.incidents import Breakdown, Delay
from groupage.ontology.errors import InputError
from groupage.ontology.units import HOUR, NEVER
from tests.builders import scenarios
from tests.deployment.live.simulation import run, simulation

# Shrinking a whole day would take many minutes.
FEW = settings(max_examples=15, phases=[Phase.generate])


@FEW
@given(scenarios(), st.integers(0, 1000))
def test_the_plan_stays_valid_and_its_frozen_trips_stay(scenario, seed):
    run(_day(scenario, Random(seed), disrupted=False))


@FEW
@given(scenarios(), st.integers(0, 1000))
def test_every_load_keeps_a_whole_journey_through_disruptions(scenario, seed):
    run(_day(scenario, Random(seed), disrupted=True))


async def _day(scenario, chance, disrupted):
    async with simulation(scenario, rounds=chance.choice([0, 0, 2])) as world:
        hour, submitted = -2, []
        for order in scenario.orders:
            hour += chance.choice([0.5, 2, 5])
            world.jump_to(hour)
            frozen_until = world.now() + HOUR
            frozen = _trips_before(world, frozen_until)
            if submitted and chance.random() < 0.3:
                world.cancel(chance.choice(submitted))
            world.submit(order)
            submitted.append(order.id)
            await world.settle()
            if disrupted:
                reported = _disrupt(world, chance)
                await world.settle()
                if reported and chance.random() < 0.4:
                    _take_back(world, *reported)
                    await world.settle()
            else:
                assert _trips_before(world, frozen_until) == frozen
            assert world.violations() == []
            assert not any(getattr(said, "left_out", "") for _, said in world.said)
            assert not any(envelope.performative == "failure" for envelope, _ in world.said)


def _take_back(world, carrier, number):
    with suppress(InputError):
        reporting.take_back(world.books(carrier), world.carriers[carrier], number, world.now())


def _trips_before(world, moment):
    """A timetable's empty runs are left aside, as a plan lists them only before a loaded one."""
    plan = world.outputs().plan
    loaded = {trip for outcome in plan.orders for part in outcome.parts for trip in part.trips}
    modes = {(c.id, v.id): v.mode for c in world.carriers.values() for v in c.vehicles}
    return sorted(
        (trip.carrier, trip.vehicle, trip.origin, trip.destination, trip.depart, trip.count)
        for trip in plan.trips
        if trip.depart < moment
        and (trip.id in loaded or modes[trip.carrier, trip.vehicle] != "timetable")
    )


def _disrupt(world, chance):
    ahead = [trip for trip in world.outputs().plan.trips if trip.arrive > world.now()]
    if not ahead:
        return None
    trip, now = chance.choice(ahead[:3]), world.now()
    until = chance.choice([NEVER, now + 5 * HOUR])
    incident = chance.choice(
        [
            Delay(trip.vehicle, now, chance.choice([600, 2 * HOUR, 9 * HOUR])),
            Breakdown(trip.vehicle, now, until, HOUR, chance.choice([None, trip.destination])),
        ]
    )
    with suppress(InputError):
        return trip.carrier, world.report(trip.carrier, incident).number
