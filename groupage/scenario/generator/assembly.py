"""A whole scenario: the network, a fleet in proportion to its traffic, and the orders."""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import pairwise, permutations
from random import Random
from typing import Final, get_args

import networkx as nx
from msgspec.structs import replace

from groupage.ontology.errors import InputError
from groupage.ontology.scenario import Carrier, Order, Scenario, Settings
from groupage.ontology.units import DAY, MINUTE
from groupage.scenario.generator.fleets import Road, carriers_for, depot_carriers
from groupage.scenario.generator.network import HAND_OVER, Topology, lay_out
from groupage.scenario.generator.timetables import A_VEHICLE_A_DAY, MOST_SHUTTLES, Service, sized

START: Final = int(datetime(2027, 3, 1, tzinfo=UTC).timestamp())
LARGEST_ORDER: Final = 12
SHIPPERS: Final = 4
USUAL_LOAD: Final = 0.4
LONGEST_DAYS: Final = 1500
LEAST_TIMETABLE_LOAD: Final = 0.1


def generate(
    *,
    orders: int = 100,
    places: int = 8,
    carriers: int = 3,
    shuttles: int = 4,
    topology: Topology = "hub",
    load: float | None = None,
    days: float | None = None,
    tightness: float = 0.5,
    seed: int = 0,
    trucks: int = 0,
    own_share: float = 0,
    private_share: float = 0,
    timetable_load: float | None = None,
) -> Scenario:
    """Make a synthetic scenario. The same arguments give the same one.

    Args:
        orders: How many orders, up to 100,000.
        places: How many places, from 2 to 100.
        carriers: How many carriers, up to 50. One that gets no vehicle is left out.
        shuttles: How many vehicles work the busiest road, up to 60. Other roads get fewer.
        topology: The shape of the network. `"corridor"` is a chain, `"hub"` a ring of hubs with up
            to four spokes each, and `"mesh"` a grid.
        load: The expected demand on the fullest road, over its timetabled capacity. It sets the
            period in which the orders come, and is 0.4 unless `days` is given. Above 1 the queues
            grow, and the most is 10.
        days: The period in which the orders come, up to 1,500 days, in place of `load`.
        tightness: How tight the due times are: 0 leaves a day to spare on average, and 1 nothing.
        seed: Fixes the random choices.
        trucks: Gives each carrier this many trucks, up to 200, in place of the shuttles. They drive
            any road, so every carrier can serve any order alone. Set the period with `days`.
        own_share: The share of the orders that come from the carriers' own customers. They are
            dealt out evenly.
        private_share: The share of those that are private, so that only their own carrier may
            carry them. A larger share keeps the same orders private, and adds more.
        timetable_load: Sizes each road's timetable so that the expected demand fills this share of
            it, from 0.1 to 1. It cannot go with `load` or `trucks`.
    """
    for name, count, least, most in (
        ("orders", orders, 1, 100_000),
        ("places", places, 2, 100),
        ("carriers", carriers, 1, 50),
        ("shuttles", shuttles, 1, MOST_SHUTTLES),
        ("trucks", trucks, 0, 200),
        ("seed", seed, 0, 2**63 - 1),
    ):
        if not (isinstance(count, int) and least <= count <= most):
            raise InputError(
                f"{name} must be a whole number from {least} to {most:,}, not {count}."
            )
    _check_amounts(load, days)
    if timetable_load is not None:
        _check_sizing(timetable_load, load, trucks)
    _check_shares(tightness=tightness, own_share=own_share, private_share=private_share)
    if topology not in get_args(Topology):
        raise InputError(f"topology must be corridor, hub or mesh, not {topology!r}.")

    # Each part has its own stream, so a seed keeps its network whatever the orders.
    network = lay_out(topology, places, Random(f"network {seed}"))
    ways = dict(nx.all_pairs_dijkstra_path(network, weight="minutes"))
    shares = _traffic(network, ways)
    busiest = max(shares.values())
    fleet = {
        road: max(min(2, shuttles), round(shuttles * share / busiest))
        for road, share in shares.items()
    }
    pallets = orders * (1 + LARGEST_ORDER) / 2
    if days is None:
        fullest = max(share / fleet[road] for road, share in shares.items())
        days = pallets * fullest / (A_VEHICLE_A_DAY * (load or USUAL_LOAD))
        if days > LONGEST_DAYS:
            raise InputError(
                f"At that load the orders would take {days:,.0f} days, and the most is "
                f"{LONGEST_DAYS:,}. Raise the load or the shuttles, or ask for fewer orders."
            )
    services = {road: Service(vehicles) for road, vehicles in fleet.items()}
    if timetable_load is not None:
        # The last order may have to wait a day at each place on its way.
        longest = max(len(way) for onward in ways.values() for way in onward.values())
        period = START, START + round((days + longest + 1) * DAY)
        services = {
            road: sized(pallets * share / days, timetable_load, fleet[road], period)
            for road, share in shares.items()
        }
    chance = Random(f"fleets {seed}")
    fleets = (
        depot_carriers(network, carriers, trucks, chance)
        if trucks
        else carriers_for(network, services, carriers, chance)
    )
    made = _orders(network, ways, orders, days, tightness, Random(f"orders {seed}"))
    return Scenario(
        Settings(START, f"{topology.capitalize()} network, seed {seed}", currency="EUR"),
        tuple(network.nodes[place]["location"] for place in network),
        _dealt(made, fleets, own_share, private_share, Random(f"owners {seed}")),
        fleets,
    )


def _check_amounts(load: float | None, days: float | None) -> None:
    if load is not None and days is not None:
        raise InputError("Give the load or the days, not both: each follows from the other.")
    if load is not None and not 0 < load <= 10:
        raise InputError(f"load must be above 0 and at most 10, not {load}. At 1 a road is full.")
    if days is not None and not 0 < days <= LONGEST_DAYS:
        raise InputError(f"days must be above 0 and at most {LONGEST_DAYS:,}, not {days}.")


def _check_sizing(timetable_load: float, load: float | None, trucks: int) -> None:
    if not LEAST_TIMETABLE_LOAD <= timetable_load <= 1:
        raise InputError(
            f"timetable_load must be from {LEAST_TIMETABLE_LOAD} to 1, not {timetable_load}."
        )
    if trucks:
        raise InputError("Trucks have no timetable. Leave out trucks or timetable_load.")
    if load is not None:
        raise InputError("load is that of the usual timetable. With timetable_load, give the days.")


def _check_shares(**shares: float) -> None:
    for name, share in shares.items():
        if not 0 <= share <= 1:
            raise InputError(f"{name} must be from 0 to 1, not {share}.")
    if shares["private_share"] and not shares["own_share"]:
        raise InputError("Only a carrier's own orders can be private. Set own_share above 0.")


def _dealt(
    orders: Sequence[Order], carriers: Sequence[Carrier], own: float, private: float, chance: Random
) -> tuple[Order, ...]:
    """Dealt like cards from one shuffled pack, so a larger share only adds to a smaller one."""
    pack, dealt = chance.sample(range(len(orders)), len(orders)), list(orders)
    owned = round(own * len(orders))
    for turn, number in enumerate(pack[:owned]):
        carrier, kept = carriers[turn % len(carriers)].id, turn < round(private * owned)
        dealt[number] = replace(orders[number], carrier=carrier, private=kept)
    return tuple(dealt)


def _traffic(network: "nx.Graph[str]", ways: dict[str, dict[str, list[str]]]) -> dict[Road, float]:
    """The share of all orders that each road carries in its busier direction."""
    pairs = list(permutations(network, 2))
    uses = Counter(leg for one, other in pairs for leg in pairwise(ways[one][other]))
    return {(a, b): max(uses[a, b], uses[b, a]) / len(pairs) for a, b in network.edges}


def _orders(
    network: "nx.Graph[str]",
    ways: dict[str, dict[str, list[str]]],
    count: int,
    days: float,
    tightness: float,
    chance: Random,
) -> tuple[Order, ...]:
    places, orders = list(network), []
    for number, phase in enumerate(sorted(chance.random() for _ in range(count)), 1):
        origin, destination = chance.sample(places, 2)
        legs = list(pairwise(ways[origin][destination]))
        driving = sum(network.edges[leg]["minutes"] for leg in legs) * MINUTE
        slack = (1 - tightness) * DAY * chance.uniform(0.5, 1.5)
        ready = START + _whole_minutes(phase * days * DAY)
        orders.append(
            Order(
                f"O{number:0{len(str(count))}}",
                origin,
                destination,
                ready,
                ready + driving + HAND_OVER * (len(legs) - 1) + _whole_minutes(slack),
                chance.randint(1, LARGEST_ORDER),
                f"S{chance.randint(1, SHIPPERS)}",
            )
        )
    return tuple(orders)


def _whole_minutes(seconds: float) -> int:
    return int(seconds // MINUTE) * MINUTE
