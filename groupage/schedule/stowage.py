"""What fits in a hold, alone and together."""

from collections.abc import Iterable
from math import ceil, inf
from operator import attrgetter

from msgspec import Struct

from groupage.ontology.cargo import TOLERANCE, Hold, Load

_ID = attrgetter("id")


class Cargo(Struct, frozen=True, gc=False):
    """The loads on one trip, with their totals."""

    loads: tuple[Load, ...] = ()
    quantity: float = 0
    weight_kg: float = 0
    volume_m3: float = 0

    def plus(self, load: Load) -> "Cargo":
        return Cargo(
            (*self.loads, load),
            self.quantity + load.quantity,
            self.weight_kg + load.weight_kg,
            self.volume_m3 + load.volume_m3,
        )

    def without(self, load_id: str) -> "Cargo":
        rest = EMPTY
        for load in self.loads:
            if load.id != load_id:
                rest = rest.plus(load)
        return rest

    def has(self, load_id: str) -> bool:
        return load_id in map(_ID, self.loads)


EMPTY = Cargo()


def accepts(hold: Hold, product: str | None) -> bool:
    return product is None or hold.products is None or product in hold.products


def largest_part(hold: Hold, load: Load, cargo: Cargo = EMPTY) -> float:
    """How much of a load's quantity one truck has room for beside `cargo`."""
    room = hold.capacity - cargo.quantity
    if hold.max_weight_kg is not None and load.weight_kg:
        room = min(room, (hold.max_weight_kg - cargo.weight_kg) * load.quantity / load.weight_kg)
    if hold.max_volume_m3 is not None and load.volume_m3:
        room = min(room, (hold.max_volume_m3 - cargo.volume_m3) * load.quantity / load.volume_m3)
    return room


def takes(hold: Hold, load: Load) -> bool:
    """Whether an empty vehicle can carry the load whole."""
    return Stowage(hold).takes(load)


class Stowage:
    """The rules for loading one vehicle."""

    def __init__(self, hold: Hold, keep_apart: Iterable[Iterable[str]] = ()) -> None:
        self.hold = hold
        self._max_weight = (inf if hold.max_weight_kg is None else hold.max_weight_kg) + TOLERANCE
        self._max_volume = (inf if hold.max_volume_m3 is None else hold.max_volume_m3) + TOLERANCE
        self._shunned: dict[str | None, set[str]] = {}
        for group in map(set, keep_apart):
            for product in group:
                self._shunned.setdefault(product, set()).update(group - {product})

    def takes(self, load: Load) -> bool:
        hold = self.hold
        if load.product is not None and not accepts(hold, load.product):
            return False
        return hold.pools or self.has_room(EMPTY, load)

    def has_room(self, cargo: Cargo, load: Load, trucks: int = 1) -> bool:
        return (
            cargo.quantity + load.quantity <= self.hold.capacity * trucks + TOLERANCE
            and cargo.weight_kg + load.weight_kg <= self._max_weight
            and cargo.volume_m3 + load.volume_m3 <= self._max_volume
        )

    def mixes(self, cargo: Cargo, load: Load) -> bool:
        shunned = self._shunned.get(load.product)
        return not shunned or all(other.product not in shunned for other in cargo.loads)

    def fits(self, cargo: Cargo, load: Load, trucks: int = 1) -> bool:
        """Whether a load that the vehicle takes can join `cargo`."""
        return self.has_room(cargo, load, trucks) and (not self._shunned or self.mixes(cargo, load))

    def trucks(self, quantity: float) -> int:
        return trucks_for(self.hold, quantity)


def trucks_for(hold: Hold, quantity: float) -> int:
    return max(1, ceil((quantity - TOLERANCE) / hold.capacity)) if hold.pools else 1
