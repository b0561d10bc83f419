"""Loads, and the limits of the holds that carry them."""

from typing import Final

from msgspec import Struct

from groupage.ontology.units import NEVER, Moment, Seconds

TOLERANCE: Final = 1e-7
"""Amounts are decimals held as floats: 0.1 and 0.2 must fill a capacity of 0.3, not exceed it."""


class Load(Struct, frozen=True, omit_defaults=True, gc=False):
    """An order, or one part of it, as a carrier sees it."""

    id: str
    quantity: float
    weight_kg: float = 0
    volume_m3: float = 0
    product: str | None = None


class Terms(Struct, frozen=True, omit_defaults=True, gc=False):
    """What an order demands of one load, on the whole of its journey or on one leg of it."""

    pickup_by: Moment = NEVER
    deliver_from: Moment = 0
    deliver_by: Moment = NEVER
    """These three are hard limits on when loading and unloading begin."""
    load_time: Seconds | None = None
    unload_time: Seconds | None = None
    """The load's share of the order's own handling times. None leaves it to the place."""
    vehicle: tuple[str, str] | None = None
    """The only carrier and vehicle that may carry it."""

    def on_leg(self, first: bool, last: bool) -> "Terms":
        """Those that bear on a leg, which may be the first or the last of the journey."""
        if self is NO_TERMS or (first and last):
            return self
        return Terms(
            self.pickup_by if first else NEVER,
            self.deliver_from if last else 0,
            self.deliver_by if last else NEVER,
            self.load_time if first else None,
            self.unload_time if last else None,
            self.vehicle,
        )


NO_TERMS: Final = Terms()


class Hold(Struct, frozen=True, omit_defaults=True):
    """What one vehicle may carry at once. None means no limit."""

    capacity: float
    max_weight_kg: float | None = None
    max_volume_m3: float | None = None
    products: tuple[str, ...] | None = None
    pools: bool = False
    """Hired trucks that leave together share their capacity, so any quantity fits."""


def load_id(order: str, part: int) -> str:
    return f"{order}#{part}"


def order_of(load: str) -> str:
    return load.rpartition("#")[0]
