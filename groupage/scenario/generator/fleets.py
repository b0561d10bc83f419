"""Carriers for a network. Their vehicles shuttle on one road each, or roam from a depot."""

from collections.abc import Mapping
from itertools import cycle
from random import Random
from typing import Final, TypeAlias

import networkx as nx
from msgspec.structs import replace

from groupage.ontology.scenario import Carrier, Leg, Run, Tariff, Vehicle
from groupage.ontology.units import HOUR, MINUTE
from groupage.scenario.generator.timetables import CAPACITY, Service

Road: TypeAlias = tuple[str, str]

MAX_WAIT: Final = 2 * HOUR
CO2_G_PER_KM: Final = 900


def carriers_for(
    network: "nx.Graph[str]", services: Mapping[Road, Service], carriers: int, chance: Random
) -> tuple[Carrier, ...]:
    """Each carrier has a region, and shares its roads with a neighbour as a rival."""
    tariffs = [_tariff(chance.uniform(0.9, 1.1)) for _ in range(carriers)]
    legs: list[dict[Leg, None]] = [{} for _ in range(carriers)]
    fleets: list[list[Vehicle]] = [[] for _ in range(carriers)]
    west_to_east = sorted(
        services, key=lambda road: sum(network.nodes[end]["location"].lon for end in road)
    )
    for rank, road in enumerate(west_to_east):
        region = rank * carriers // len(services)
        rival = region + 1 if region + 1 < carriers else max(0, region - 1)
        edge = network.edges[road]
        both_ways = [Leg(*ends, edge["minutes"], edge["km"]) for ends in (road, road[::-1])]
        service = services[road]
        first = chance.randrange(service.headway)
        for number in range(service.vehicles):
            owner = rival if number % 2 else region
            legs[owner] |= dict.fromkeys(both_ways)
            id = f"V{owner + 1}-{len(fleets[owner]) + 1:02}"
            leaves = (first + number * service.headway) // MINUTE * MINUTE
            fleets[owner].append(_shuttle(id, service.runs(road, leaves), tariffs[owner]))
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


def _shuttle(id: str, timetable: tuple[Run, ...], tariff: Tariff) -> Vehicle:
    home, away = timetable[0].origin, timetable[0].destination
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
