"""The compiled router by itself, against trying every sequence of stops."""

import os
import subprocess
import sys
from itertools import permutations
from random import Random

import numpy as np
import pytest

from groupage.carrier.router.router import Router
from groupage.ontology.cargo import Load, Terms
from groupage.ontology.scenario import Location, Settings
from groupage.ontology.shipments import Effort, Shipment
from groupage.ontology.units import MINUTE
from groupage.schedule.availability import Availability
from groupage.schedule.handling import sites_of
from groupage.schedule.tour_model import TourModel
from groupage.schedule.working_time import Duty
from groupage.travel.roads import Roads
from groupage.travel.table import Travel
from tests.builders import START, at, hours, vehicle

TRUCKS = {
    "plain": {},
    "ruled": {"driver_rules": "eu", "per_day": 80},
    "home at night": {
        "shift": hours(6, 17),
        "overnight": "home",
        "driver_rules": "eu",
        "per_day": 80,
    },
}


def one_truck(seed, kind):
    rng, settings = Random(seed), Settings(START, keep_apart=(("fish", "flowers"),))
    places = [
        Location(
            id,
            x=rng.uniform(0, 130),
            y=rng.uniform(0, 130),
            open=rng.choice([(), hours(8, 16)]),
            stop_time=rng.choice([0, 20 * MINUTE]),
            unit_time=3 * MINUTE,
        )
        for id in "ABCDE"
    ]
    truck = vehicle("V", 9, home="A", end="A", per_km=1, **TRUCKS[kind])
    roads = Roads(truck, Travel(places, settings.roads))
    free = Availability(truck, roads, Duty(truck, settings), START, at(47), 0, (0,))
    model = TourModel([free], list("ABCDE"), sites_of(settings, places), settings)
    for id in range(3):
        ready = rng.randrange(6, 14)
        load = Load(f"O{id}#1", rng.randint(2, 6), product=rng.choice([None, "fish", "flowers"]))
        terms = Terms(pickup_by=at(ready + rng.choice([4, 30])))
        model.add(Shipment(id, load, *rng.sample("ABCDE", 2), at(ready), terms, due=at(ready + 9)))
    return Router(model)


def every_tour(router):
    start, *nights, end = router.model.idle_tours[0].tolist()
    tokens = [*router.model.shipments, *router.model.shipments, *[-1] * len(nights)]
    for sequence in {*permutations(tokens)}:
        stops = [
            token + (token in sequence[:n]) if token >= 0 else nights[0]
            for n, token in enumerate(sequence)
        ]
        if router.take(0, np.array([start, *stops, end])):
            yield router.tours[0]


@pytest.mark.parametrize("kind", TRUCKS)
def test_it_finds_the_least_late_and_then_cheapest_tour(kind):
    possible = 0
    for seed in range(12):
        router = one_truck(seed, kind)
        best = min(((tour.penalty, tour.cost) for tour in every_tour(router)), default=None)
        router.take(0, router.model.idle_tours[0])
        router.improve(Effort(0.02), 0, 1, list(router.model.shipments))
        tour = router.tours[0]
        if best:
            possible += 1
            assert (len(router.pickups(tour.stops)), tour.penalty) == (3, best[0]), seed
            assert tour.cost == pytest.approx(best[1]), seed
    assert possible > 5


def test_commands_that_do_not_plan_leave_numba_alone():
    script = "import sys, groupage.cli.main, groupage.checking, groupage.runtime.local"
    done = subprocess.run([sys.executable, "-c", f"{script}; sys.exit('numba' in sys.modules)"])
    assert done.returncode == 0


def test_with_no_folder_for_its_machine_code_it_still_runs(tmp_path):
    (tmp_path / "file").touch()
    script = """if True:
        from groupage import compiling
        from groupage.ontology.scenario import Settings, Vehicle
        from groupage.schedule.working_time import DRIVE, Activity, Duty
        duty = Duty(Vehicle("V", 1, driver_rules="eu"), Settings(0))
        print(compiling.cache_folder(), len(duty.place([Activity(DRIVE, 18000)], 10**9)[0]))
    """
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "file" / "below")}
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("None 2\n", "")
