"""Rate cards, which say what a shipper pays for an order whatever it costs to carry."""

from decimal import Decimal
from typing import Final, Literal, TypeAlias

from msgspec import Struct

from groupage.ontology.money import Cents

Basis: TypeAlias = Literal["order", "unit", "kg", "100kg", "t", "km"]
"""What a price is for. A weight is the chargeable one."""

ZERO: Final = Decimal(0)


class Rate(Struct, frozen=True, omit_defaults=True):
    """One band of a card: which orders it takes, and their price. None means any."""

    price: Decimal
    per: Basis = "order"
    origin: str | None = None
    destination: str | None = None
    """Each is a zone or a place."""
    max_km: Decimal | None = None
    max_quantity: Decimal | None = None
    max_weight_kg: Decimal | None = None
    """Of the chargeable weight. All three limits are inclusive."""
    minimum: Decimal = ZERO
    fuel_percent: Decimal = ZERO
    kg_per_m3: Decimal = ZERO
    kg_per_ldm: Decimal = ZERO
    """What a cubic metre and a loading metre count as in the chargeable weight."""
    ldm_per_unit: Decimal = ZERO
    """For an order that states no loading metres."""


class RateCard(Struct, frozen=True):
    carrier: str | None
    """None for the platform's own card."""
    rates: tuple[Rate, ...]


class CardPrice(Struct, frozen=True, omit_defaults=True):
    """The price of one order by a card."""

    carrier: str | None
    """Whose card it is; None for the platform's."""
    freight: Cents
    fuel: Cents = 0
    basis: str = ""
    """How the freight comes about, such as `3 x 40 per unit`."""

    @property
    def total(self) -> Cents:
        return self.freight + self.fuel
