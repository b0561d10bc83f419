"""Which of an auction's unserved orders get another try, and who has to make room for them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from itertools import groupby, pairwise
from typing import Final, TypeAlias

from groupage.market.directory import Market, TeamKey
from groupage.market.ledger import Ledger
from groupage.ontology.cargo import order_of
from groupage.ontology.positions import Booking, Task

MOST_VOID_TRIES: Final = 3

_ByLegAndOrder: TypeAlias = defaultdict[tuple[str, str], dict[str, int]]


class Reopening:
    """`orders` are those in this auction. The ledger may hold others, which it leaves alone."""

    def __init__(self, market: Market, ledger: Ledger, orders: Collection[str]) -> None:
        self._market, self._ledger, self._orders = market, ledger, orders
        self._refused: _ByLegAndOrder = defaultdict(dict)
        """The first cycle in which the order had no bid there."""
        self._freed: _ByLegAndOrder = defaultdict(dict)
        """The last cycle in which it released a booking there."""
        self._void: set[str] = set()
        self._void_tries = Counter[str]()
        self._ranked = len({ledger.orders[order].priority for order in orders}) > 1
        self._asked: defaultdict[str, set[TeamKey]] = defaultdict(set)
        self._given_way_to: set[str] = set()

    def note_asked(self, load: str, teams: Iterable[TeamKey]) -> None:
        if self._ranked:
            self._asked[order_of(load)].update(teams)

    def note_refused(self, task: Task, cycle: int) -> None:
        for leg in pairwise(task.stops):
            self._refused[leg].setdefault(order_of(task.load.id), cycle)

    def note_released(self, booking: Booking, cycle: int) -> None:
        for hop in booking.hops:
            self._freed[hop.origin, hop.destination][order_of(booking.load.id)] = cycle

    def note_void(self, order: str) -> None:
        self._void_tries[order] += 1
        if order in self._orders and self._void_tries[order] <= MOST_VOID_TRIES:
            self._void.add(order)

    def void(self) -> list[str]:
        """Those whose bookings have fallen void since the last call."""
        void, self._void = self._void, set()
        return sorted(void)

    def kept_out(self) -> list[str]:
        """Those that were kept out by bookings which others have since released."""
        return sorted(
            {
                order
                for leg, freed in self._freed.items()
                for order, refused in self._refused.get(leg, {}).items()
                if order in self._ledger.reasons
                and any(other != order and cycle >= refused for other, cycle in freed.items())
            }
        )

    def outranked(self) -> tuple[list[str], list[list[str]]]:
        """The orders that give way to unserved ones of a higher priority, and who then bids when.

        An order gives way if it rides with a team that was asked for such an unserved one. All of
        them go to auction again, one priority after the other. Others give way to an order once.
        """
        ledger, market = self._ledger, self._market

        def priority(order: str) -> int:
            return ledger.orders[order].priority

        unserved = (self._asked.keys() & ledger.reasons.keys()) - self._given_way_to
        wanted_by: dict[TeamKey, int] = {}
        for order in sorted(unserved, key=priority):
            wanted_by.update(dict.fromkeys(self._asked[order], priority(order)))

        def is_in_the_way(order: str) -> bool:
            bookings = (one for way in ledger.journeys.get(order, {}).values() for one in way)
            own = priority(order)
            return any(wanted_by.get(market.team_of(one), own) > own for one in bookings)

        giving_way = sorted(filter(is_in_the_way, self._orders)) if wanted_by else []
        if not giving_way:
            return [], []
        self._given_way_to |= unserved
        again = sorted({*unserved, *giving_way}, key=lambda order: (-priority(order), order))
        return giving_way, [list(equals) for _, equals in groupby(again, priority)]
