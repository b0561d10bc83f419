from collections import Counter, defaultdict
from itertools import pairwise
from statistics import fmean

import networkx as nx
import pytest

from groupage import InputError, generate
from groupage.ontology.units import DAY, HOUR
from groupage.scenario.reader import read_scenario
from groupage.scenario.writer import write_scenario


def roads(scenario):
    legs = (leg for carrier in scenario.carriers for leg in carrier.legs)
    return nx.Graph([(leg.origin, leg.destination, {"minutes": leg.minutes}) for leg in legs])


def test_a_seed_fixes_the_scenario_and_keeps_its_network_at_any_size():
    assert generate(seed=3) == generate(seed=3) != generate(seed=4)
    assert generate(seed=3, orders=5).carriers == generate(seed=3, orders=50).carriers


@pytest.mark.parametrize("places", [2, 7, 40])
@pytest.mark.parametrize("topology", ["corridor", "hub", "mesh"])
def test_it_is_connected_and_reads_back_the_same_without_a_doubt(topology, places, tmp_path):
    made = generate(topology=topology, places=places, orders=10, shuttles=3)
    assert nx.is_connected(roads(made))
    assert len(roads(made)) == places
    write_scenario(made, tmp_path)
    assert read_scenario(tmp_path, warn=pytest.fail) == made


def test_topologies_have_their_shapes():
    corridor, hub, mesh = (
        sorted(degree for _, degree in roads(generate(topology=shape, places=9)).degree)
        for shape in ("corridor", "hub", "mesh")
    )
    assert corridor == [1, 1, *[2] * 7]
    assert hub == [*[1] * 7, 4, 5]
    assert mesh == [*[2] * 4, *[3] * 4, 4]


def test_load_is_demand_over_timetabled_capacity_on_the_fullest_road():
    made = generate(orders=5000, load=0.6, topology="corridor", places=3)
    network, days = roads(made), (made.orders[-1].ready - made.settings.start) / DAY
    demand, supply = Counter(), Counter()
    for order in made.orders:
        for leg in pairwise(nx.shortest_path(network, order.origin, order.destination)):
            demand[leg] += order.quantity / days
    for vehicle in (vehicle for carrier in made.carriers for vehicle in carrier.vehicles):
        for run in vehicle.timetable:
            supply[run.origin, run.destination] += vehicle.capacity
    assert max(demand[leg] / supply[leg] for leg in supply) == pytest.approx(0.6, abs=0.04)


@pytest.mark.parametrize("load", [0.3, 0.9])
def test_a_sized_timetable_is_that_full_on_every_road(load, tmp_path):
    made = generate(orders=3000, days=20, timetable_load=load, topology="corridor", places=4)
    network, demand, departures = roads(made), Counter(), defaultdict(list)
    for order in made.orders:
        for leg in pairwise(nx.shortest_path(network, order.origin, order.destination)):
            demand[leg] += order.quantity / (20 * DAY)
    for vehicle in (vehicle for carrier in made.carriers for vehicle in carrier.vehicles):
        for run in vehicle.timetable:
            departures[run.origin, run.destination].append(run.departure)
    assert len(departures) == 6
    for leg, moments in departures.items():
        (headway,) = {later - sooner for sooner, later in pairwise(sorted(moments))}
        assert demand[leg] * headway / 33 == pytest.approx(load, rel=0.1)
        assert max(moments) > made.orders[-1].due
    write_scenario(made, tmp_path)
    assert read_scenario(tmp_path, warn=pytest.fail) == made


def test_a_quiet_road_keeps_a_departure_a_day():
    made = generate(orders=2, days=9, places=2, shuttles=1, timetable_load=0.9)
    runs = made.carriers[0].vehicles[0].timetable
    assert runs[2].departure - runs[0].departure == DAY


def test_tightness_takes_away_a_day_of_slack():
    loose, tight = (generate(orders=500, tightness=share).orders for share in (0, 1))
    slack = fmean(one.due - other.due for one, other in zip(loose, tight, strict=True))
    assert slack == pytest.approx(DAY, abs=HOUR)


@pytest.mark.parametrize(
    "wrong",
    [
        {"places": 1},
        {"load": float("nan")},
        {"load": 1e-9},
        {"days": 3, "load": 0.5},
        {"tightness": 2},
        {"topology": "ring"},
        {"timetable_load": 0},
        {"timetable_load": 0.5, "trucks": 2},
        {"timetable_load": 0.5, "load": 0.5},
        {"timetable_load": 0.5, "days": 0.001},
    ],
)
def test_a_wrong_argument_is_named(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        generate(**wrong)


def test_the_command_writes_a_scenario_and_replaces_nothing(groupage, tmp_path):
    assert groupage("generate", "--out", tmp_path, "--orders", 5, "--seed", 2).status == 0
    assert groupage("generate", "--out", tmp_path).status == 2
    assert read_scenario(tmp_path) == generate(orders=5, seed=2)


def test_a_larger_private_share_only_makes_more_of_the_same_orders_private():
    few, many = (
        generate(orders=40, carriers=4, trucks=2, own_share=0.8, private_share=share)
        for share in (0.25, 0.5)
    )
    owners = [order.carrier for order in few.orders]
    assert owners == [order.carrier for order in many.orders]
    assert [owners.count(id) for id in ("C1", "C2", "C3", "C4", None)] == [8] * 5
    private = [{order.id for order in one.orders if order.private} for one in (few, many)]
    assert private[0] < private[1]
    assert list(map(len, private)) == [8, 16]
    assert generate(orders=40, carriers=2, trucks=2).carriers == few.carriers[:2]
    with pytest.raises(InputError, match="Set own_share above 0"):
        generate(private_share=0.5)
