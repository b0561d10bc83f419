"""A mechanism's payments in a settlement, and what each party is truly left with."""

from collections.abc import Iterable, Mapping
from typing import Final

from msgspec.structs import replace

from groupage.ontology.money import Cents
from groupage.ontology.settlement import Settlement, ShipperBalance

PLATFORM: Final = "(platform)"
"""Its name among the payers. It pays its deficit, and a profit is a payment below 0."""


def with_payments(settlement: Settlement, payments: Mapping[str, Cents]) -> Settlement:
    """Those net payments, but none with which a carrier would rather work alone."""
    carriers, deficit = [], 0
    for one in settlement.carriers:
        more = max(payments.get(one.id, one.receives) - one.receives, -one.gain)
        carriers.append(replace(one, receives=one.receives + more, gain=one.gain + more))
        deficit += more
    payers = with_deficit(settlement.shippers, deficit)
    gains = {one.id: one.gain for one in carriers}
    groups = (
        replace(one, gain=sum(gains[id] for id in one.carriers)) for one in settlement.breakaways
    )
    leaving = tuple(one for one in groups if one.saving > one.gain)
    return replace(settlement, carriers=tuple(carriers), shippers=payers, breakaways=leaving)


def with_deficit(payers: Iterable[ShipperBalance], more: Cents) -> tuple[ShipperBalance, ...]:
    """The same payers, with the platform paying that much more."""
    pays = {one.id: one.pays for one in payers}
    if total := pays.pop(PLATFORM, 0) + more:
        pays[PLATFORM] = total
    return tuple(ShipperBalance(*entry) for entry in pays.items())


def deficit(settlement: Settlement) -> Cents:
    return sum(one.pays for one in settlement.shippers if one.id == PLATFORM)


def profits(settlement: Settlement) -> dict[str, Cents]:
    """By carrier: how much more money it has than by working alone, whatever it has reported."""
    found = {one.id: one.gain - one.overstated for one in settlement.carriers}
    for charge in settlement.charges:
        if charge.carrier in found:
            found[charge.carrier] -= charge.surcharge
    return found


def true_saving(settlement: Settlement) -> Cents:
    """Against the carriers' own plans at their true cost. It is below 0 if the plan is dearer."""
    surcharges = sum(charge.surcharge for charge in settlement.charges)
    return settlement.saving - surcharges - sum(one.overstated for one in settlement.carriers)


def true_alone(settlement: Settlement) -> Cents:
    """What the carriers' own plans cost together."""
    return sum(one.alone - one.bought_in - one.overstated for one in settlement.carriers)
