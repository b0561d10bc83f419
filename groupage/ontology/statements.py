"""What one party is told about money: its statement, or a quote. Amounts are in whole cents."""

from typing import Literal

from msgspec import Struct

from groupage.ontology.money import Cents
from groupage.ontology.plan import Reason
from groupage.ontology.units import Moment


class Entry(Struct, frozen=True, omit_defaults=True):
    """One line of a statement."""

    item: str
    """What kind of line it is, such as `order` or `vehicles`."""
    amount: Cents | None = None
    """In cents. Above 0 the party is owed it, and below 0 it owes it."""
    counterparty: str | None = None
    """The carrier or shipper with whom it is settled. None means the platform."""
    details: str = ""
    order: str = ""
    origin: str = ""
    destination: str = ""
    quantity: float | None = None
    unloaded: Moment | None = None
    vehicles: tuple[tuple[str, str], ...] = ()
    """Each with its carrier first."""


class Statement(Struct, frozen=True):
    role: Literal["platform", "carrier", "shipper"]
    party: str
    entries: tuple[Entry, ...] = ()

    def balances(self) -> dict[str | None, Cents]:
        """By counterparty, the platform first."""
        sums: dict[str | None, Cents] = {None: 0}
        for entry in self.entries:
            if entry.amount is not None:
                sums[entry.counterparty] = sums.get(entry.counterparty, 0) + entry.amount
        return sums


class Quote(Struct, frozen=True, omit_defaults=True):
    """What an order would get if it were booked now: a delivery, or else a reason."""

    order: str
    delivery: Moment | None = None
    price: Cents | None = None
    """In cents. None also for a carrier's own customer whom that carrier's card does not cover."""
    details: str = ""
    reason: Reason | None = None
