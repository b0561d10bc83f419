"""The parts in which an order travels."""

from collections.abc import Iterable
from decimal import ROUND_DOWN, Decimal
from math import ceil, floor
from typing import Final

from groupage.ontology.cargo import Load

MOST_PARTS: Final = 1000
"""More than this is a slip in the units rather than a plan."""
ROUNDING: Final = 1e-12
"""The relative error of floats, which must not cost a unit or add a part."""
PART_STEP: Final = Decimal("0.001")
"""A full part's quantity is rounded down to a multiple of this."""


def part_of(load: Load, quantity: float, id: str | None = None) -> Load:
    share = quantity / load.quantity
    weight, volume = load.weight_kg * share, load.volume_m3 * share
    return Load(id or load.id, quantity, weight, volume, load.product)


def usable_size(room: float, whole_units: bool) -> float:
    return floor(room * (1 + ROUNDING)) if whole_units else room


def parts_needed(quantity: float, size: float) -> int:
    return ceil(quantity / size * (1 - ROUNDING))


def fewest_parts(quantity: float, size: float) -> list[float]:
    """Full parts and a remainder, which leaves the most room for other loads on one trip."""
    count = parts_needed(quantity, size)
    full = _rounded_down(size)
    if _exact(quantity) > full * count:
        # Rounding would cost another part, as when a weight limit takes exactly a third.
        return [quantity / count] * count
    return [float(full)] * (count - 1) + [float(_exact(quantity) - full * (count - 1))]


def fill(quantity: float, rooms: Iterable[float]) -> list[float]:
    """A part for each room until nothing is left, and one more for what is."""
    parts, left = [], _exact(quantity)
    for room in rooms:
        if (part := min(left, _rounded_down(room))) > 0:
            parts.append(float(part))
            left -= part
    return [*parts, float(left)] if left else parts


def _exact(amount: float) -> Decimal:
    return Decimal(repr(amount))


def _rounded_down(size: float) -> Decimal:
    return _exact(round(size, 10)).quantize(PART_STEP, ROUND_DOWN)
