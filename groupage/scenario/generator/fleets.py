"""Carriers for a network. Their vehicles shuttle on one road each, or roam from a depot."""

from collections.abc import Mapping
from itertools import cycle
from random import Random
from typing import Final, TypeAlias

import networkx as nx
from msgspec.structs import replace

from groupage.ontology.scenario import EVERY_DAY, Carrier, Leg, Run, Tariff, Vehicle
from groupage.ontology.units import DAY, HOUR, MINUTE

Road: TypeAlias = tuple[str, str]

CAPACITY: Final = 33
ROUND_TRIP: Final = 6 * HOUR
MAX_WAIT: Final = 2 * HOUR
CO2_G_PER_KM: Final = 900
A_VEHICLE_A_DAY: Final = CAPACITY * DAY // ROUND_TRIP
"""Pallets each way, by the timetable."""


def carriers_for(
    network: "nx.Graph[str]", vehicles: Mapping[Road, int], carriers: int, chance: Random
) -> tuple[Carrier, ...]:
    """Each carrier has a region, and shares its roads with a neighbour as a rival."""
    tariffs = [_tariff(chance.uniform(0.9, 1.1)) for _ in range(carriers)]
    legs: list[dict[Leg, None]] = [{} for _ in range(carriers)]
    fleets: list[list[Vehicle]] = [[] for _ in range(carriers)]
    west_to_east = sorted(
        vehicles, key=lambda road: sum(network.nodes[end]["location"].lon for end in road)
    )
    for rank, road in enumerate(west_to_east):
        region = rank * carriers // len(vehicles)
        rival = region + 1 if region + 1 < carriers else max(0, region - 1)
        edge = network.edges[road]
        both_ways = [Leg(*ends, edge["minutes"], edge["km"]) for ends in (road, road[::-1])]
        headway = ROUND_TRIP // vehicles[road]
        first = chance.randrange(headway)
        for number in range(vehicles[road]):
            owner = rival if number % 2 else region
            legs[owner] |= dict.fromkeys(both_ways)
            id = f"V{owner + 1}-{len(fleets[owner]) + 1:02}"
            leaves = (first + number * headway) // MINUTE * MINUTE
            fleets[owner].append(_shuttle(id, road, leaves, tariffs[owner]))
    return tuple(
        Carrier(f"C{number:0{len(str(carriers))}}", tuple(own_legs), tuple(fleet))
        for number, (own_legs, fleet) in enumerate(zip(legs, fleets, strict=True), 1)
        if fleet
    )


def depot_carriers(
    network: "nx.Graph[str]", carriers: int, trucks: int, chance: Random
) -> tuple[Carrier, ...]:
    """Each can serve any order alone. A carrier's depot and rates do not depend on the others."""
    legs = tuple(
        Leg(*ends, edge["minutes"], edge["km"])
        for *road, edge in network.edges(data=True)
        for ends in ((road[0], road[1]), (road[1], road[0]))
    )
    depots, made = chance.sample(list(network), len(network)), []
    for number, depot in zip(range(1, carriers + 1), cycle(depots)):
        like = Vehicle(
            "",
            CAPACITY,
            home=depot,
            end=depot,
            max_wait=MAX_WAIT,
            tariff=_tariff(chance.uniform(0.9, 1.1)),
            co2_g_per_km=CO2_G_PER_KM,
        )
        fleet = tuple(replace(like, id=f"V{number}-{n:02}") for n in range(1, trucks + 1))
        made.append(Carrier(f"C{number:0{len(str(carriers))}}", legs, fleet))
    return tuple(made)


def _tariff(level: float) -> Tariff:
    return Tariff(per_km=round(0.9 * level, 3), per_hour=round(35 * level, 2))


def _shuttle(id: str, road: Road, leaves: int, tariff: Tariff) -> Vehicle:
    """`leaves` is its first departure of the day from the road's first end."""
    half = ROUND_TRIP // 2
    # Whichever way it first runs after midnight, that is where it stands at the start.
    home, away = road if leaves < half else road[::-1]
    timetable = tuple(
        Run(*((away, home) if turn % 2 else (home, away)), departure, days=EVERY_DAY)
        for turn, departure in enumerate(range(leaves % half, DAY, half))
    )
    return Vehicle(
        id,
        CAPACITY,
        rule="demand-wsd",
        route=(home, away, home),
        max_wait=MAX_WAIT,
        tariff=tariff,
        co2_g_per_km=CO2_G_PER_KM,
        timetable=timetable,
    )
