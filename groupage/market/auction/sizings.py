"""The ways of splitting an order that may be split, and which of them to try."""

from collections.abc import Sequence
from math import fsum
from typing import Final, TypeAlias

from groupage.market.auction.progress import Merit, merit
from groupage.ontology.cargo import TOLERANCE, Load
from groupage.ontology.messages.routes import PartSize
from groupage.ontology.positions import Portion
from groupage.ontology.scenario import Order
from groupage.ontology.units import NEVER
from groupage.schedule.splitting import fewest_parts, fill, usable_size

Sizing: TypeAlias = tuple[float, ...]

MOST_TRIALS: Final = 3
FAILED: Final[Merit] = (NEVER, 0)


def into_spare_room(
    order: Order, load: Load, unbooked: Sequence[Load], portions: Sequence[Portion]
) -> tuple[list[Load], list[float]]:
    """For a part that fits nowhere: the parts to withdraw, and the quantities to send instead.

    Cutting the order's unbooked parts anew along with it keeps their number down.
    """
    whole_units = float(order.quantity).is_integer()
    rooms = sorted((usable_size(one.quantity, whole_units) for one in portions), reverse=True)
    for loads in ([load, *unbooked], [load]):
        quantity = round(fsum(one.quantity for one in loads), 10)
        parts = fill(quantity, rooms)
        if fsum(rooms) + TOLERANCE >= quantity and max(parts) < load.quantity:
            return loads, parts
    return [], []


class Sizings:
    """Only booking tells what a sizing is worth, because its parts compete with each other.

    So the order books the promising ones in turn and keeps, or books again, the best.
    """

    def __init__(self, order: Order) -> None:
        self._order = order
        self._whole_units = float(order.quantity).is_integer()
        self.current: Sizing = (order.quantity,)
        self._promised: dict[Sizing, Merit] = {}
        self._found: dict[Sizing, Merit] = {}
        self._settled = False

    def note_sizes(self, sizes: Sequence[PartSize]) -> None:
        """Smaller vehicles that the path finder knows of."""
        quantity = self._order.quantity
        for size in sizes:
            price = size.route.price * quantity / size.quantity
            promise = merit(self._order, size.route.delivery, price)
            self._promise(tuple(fewest_parts(quantity, size.quantity)), promise)
        # There may be only one vehicle of each size, and the path finder does not know.
        if len(sizes) > 1 and sum(size.quantity for size in sizes) >= quantity:
            one_each = tuple(fill(quantity, (size.quantity for size in sizes)))
            self._promise(one_each, min(self._promised.values(), default=FAILED))

    def note_portions(self, portions: Sequence[Portion], best: Portion) -> None:
        """Spare room for one task of a load, beside the best position for all of that load."""
        quantity = self._order.quantity
        sooner = sorted((p for p in portions if p.end < best.end), key=lambda p: p.end)
        cheaper = [p for p in portions if p.price / p.quantity < best.price / best.quantity]
        cheaper.sort(key=lambda p: (p.price / p.quantity, p.end))
        rooms = [usable_size(portion.quantity, self._whole_units) for portion in sooner]
        # What spare room gains is not known beforehand, so it is tried first.
        if sum(rooms) >= quantity or (rooms and best.quantity < quantity):
            self._promise(tuple(fill(quantity, rooms)), (0, 0))
        if self._order.objective == "cost":
            rooms = [usable_size(portion.quantity, self._whole_units) for portion in cheaper]
            self._promise(tuple(fill(quantity, rooms)), (0, 1))

    def next(self, outcome: Merit) -> Sizing | None:
        """What to book in place of the current sizing, which came to that. None keeps it."""
        if self._settled:
            # The best was lost to another order in the meantime: try what else had worked.
            if outcome != FAILED:
                return None
            self._promised.clear()
        self._found[self.current] = outcome
        best = min(self._found, key=lambda sizing: (self._found[sizing], len(sizing)))
        untried = [
            (promise, len(sizing), sizing)
            for sizing, promise in self._promised.items()
            if sizing not in self._found and promise < self._found[best]
        ]
        if untried and len(self._found) <= MOST_TRIALS:
            self.current = min(untried)[2]
            return self.current
        self._settled = True
        if best == self.current or self._found[best] == FAILED:
            return None
        self.current = best
        return best

    def _promise(self, sizing: Sizing, promise: Merit) -> None:
        if len(sizing) > 1:
            self._promised[sizing] = min(promise, self._promised.get(sizing, promise))
