"""Which of a carrier's vehicles share out tasks and bid as one."""

from collections import Counter
from typing import Final

from msgspec.structs import replace

from groupage.ontology.scenario import Carrier, Vehicle
from groupage.ontology.units import NEVER

MOST_RIVALS: Final = 8
"""More bids than this from one carrier for one leg cost time and tell an order nothing."""


def likeness(vehicle: Vehicle) -> Vehicle:
    """Equal for vehicles that differ only in where and when they work."""
    blank = replace(vehicle, id="", home=None, end=None, movement=None, co2_g_per_km=None)
    if vehicle.mode == "timetable":
        return replace(blank, route=())
    return replace(blank, movement=vehicle.mode, available_from=0, available_until=NEVER)


def served_legs(vehicle: Vehicle) -> set[tuple[str, str]] | None:
    """None means all of the carrier's."""
    if vehicle.mode == "timetable":
        return {(run.origin, run.destination) for run in vehicle.timetable}
    return set(vehicle.route_legs) or None


def form_teams(carrier: Carrier) -> dict[str, tuple[Vehicle, ...]]:
    """By the id of their first vehicle. Pooling never splits a team, so it cannot change a plan."""
    alike: dict[Vehicle, list[Vehicle]] = {}
    for vehicle in sorted(carrier.vehicles, key=lambda vehicle: vehicle.id):
        alike.setdefault(likeness(vehicle), []).append(vehicle)
    groups = list(alike.values())
    kinds = [(group[0].mode == "timetable", by_margin(group[0])) for group in groups]
    legs = [served_legs(group[0]) for group in groups]
    roamers = Counter(kind for kind, own in zip(kinds, legs, strict=True) if own is None)
    rivals = Counter(
        (kind, leg) for kind, own in zip(kinds, legs, strict=True) for leg in own or ()
    )

    leaders: dict[object, object] = {}

    def leader(member: object) -> object:
        while (above := leaders.get(member, member)) != member:
            member = above
        return member

    # Groups that compete for a crowded leg come under one leader.
    for number, (kind, own) in enumerate(zip(kinds, legs, strict=True)):
        crowded: list[object] = [
            (kind, leg) for leg in own or () if rivals[kind, leg] > MOST_RIVALS
        ]
        if own is None and roamers[kind] > MOST_RIVALS:
            crowded.append((kind, None))
        for contest in crowded:
            leaders[leader(number)] = leader(contest)
    merged: dict[object, list[Vehicle]] = {}
    for number, group in enumerate(groups):
        merged.setdefault(leader(number), []).extend(group)
    teams = [tuple(sorted(team, key=lambda vehicle: vehicle.id)) for team in merged.values()]
    return {team[0].id: team for team in teams}


def by_margin(vehicle: Vehicle) -> bool:
    return vehicle.rule in ("fixed-margin", "demand-margin")
