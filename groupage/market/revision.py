"""How a plan differs from the earlier one that it started from."""

from collections.abc import Iterable, Mapping
from datetime import date
from itertools import groupby
from typing import TypeAlias
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from groupage.market.proposal import Journey
from groupage.ontology.record import Difference, Replanned, Way
from groupage.ontology.scenario import Order
from groupage.schedule.calendar import local_day

Journeys: TypeAlias = Mapping[str, Mapping[str, Journey]]
"""By order and then by load."""


def is_unchanged(order: Order, was: Order | None) -> bool:
    """Whether it is the same in all that bears on a plan."""

    def bare(one: Order) -> Order:
        one = replace(one, shipper="", note="", pickup_address="", pickup_contact="")
        return replace(one, delivery_address="", delivery_contact="")

    return was is not None and bare(order) == bare(was)


def revision(
    earlier: Mapping[str, Order],
    before: Journeys,
    orders: Iterable[Order],
    after: Journeys,
    causes: Mapping[str, str],
    timezone: str,
) -> Replanned:
    """`causes` says, by order, why it could not stay as it was."""
    zone, differences, gone, kept, retimed = ZoneInfo(timezone), [], dict(earlier), 0, 0

    def gist(ways: Iterable[Way]) -> set[tuple[object, date]]:
        return {(way.vehicles, local_day(way.pickup, zone)) for way in ways}

    for order in orders:
        id, was = order.id, gone.pop(order.id, None)
        old, new = _ways(before.get(id, {})), _ways(after.get(id, {}))
        moved = gist(old) != gist(new)
        if was is None:
            differences.append(Difference(id, "new", (), new))
        elif was != order:
            cause = causes.get(id, "") if moved else ""
            differences.append(Difference(id, "edited", old, new, moved, cause, was))
        elif moved:
            differences.append(Difference(id, "moved", old, new, True, causes.get(id, "")))
        elif new:
            kept, retimed = kept + 1, retimed + (old != new)
    differences += [Difference(id, "removed", _ways(before.get(id, {}))) for id in gone]
    return Replanned(kept, retimed, tuple(differences))


def _ways(journeys: Mapping[str, Journey]) -> tuple[Way, ...]:
    found = {
        Way(
            journey[0].loaded.start,
            journey[-1].unloaded.start,
            tuple(vehicle for vehicle, _ in groupby((b.carrier, b.vehicle) for b in journey)),
        )
        for journey in journeys.values()
    }
    return tuple(sorted(found))
