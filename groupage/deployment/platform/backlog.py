"""What calls for a wave, and when the next one is due."""

from dataclasses import dataclass, field
from math import inf
from typing import Final, NamedTuple

from groupage.deployment.config import Waves
from groupage.deployment.platform.books import PlatformBooks
from groupage.ontology.positions import Booking

URGENT_AFTER: Final = 1
"""A carrier's news waits this many seconds after the last wave, in which it may have been heard."""
RETRY_AFTER: Final = 5
"""What a wave could not place is tried again after this many intervals, if nothing has changed."""
QUIET_FOR: Final = 5
"""After this many seconds with no wave, the platform turns to improving what is booked."""


class Backlog(NamedTuple):
    orders: frozenset[tuple[str, int]] = frozenset()
    """Those that need an auction, each with its revision."""
    lapsed: frozenset[Booking] = frozenset()
    """Bookings that no order needs any more, of the carriers that are there to release them."""
    bidders: frozenset[str] = frozenset()

    def goes_beyond(self, tried: "Backlog") -> bool:
        """Whether it has something to do, or someone to ask, that a wave has not had before it."""
        more_bidders = bool(self.orders) and not self.bidders <= tried.bidders
        return more_bidders or not (self.orders <= tried.orders and self.lapsed <= tried.lapsed)


def backlog_of(books: PlatformBooks, carriers: set[str], in_good_standing: set[str]) -> Backlog:
    """`carriers` are those that are present. Those not `in_good_standing` were left out lately."""
    return Backlog(
        frozenset((key, c.revision) for key, c in books.consignments.items() if c.open_hauls()),
        frozenset(one for name, own in books.lapsed().items() if name in carriers for one in own),
        frozenset(in_good_standing - books.leavers),
    )


@dataclass
class Timer:
    """Times are seconds on any steady clock."""

    tried: Backlog = field(default_factory=Backlog)
    """What the last wave had before it."""
    ended: float = -inf
    troubles: int = 0
    """How many waves in a row have failed, or have left a party out."""
    improvable: bool = True
    """The plan has changed since renegotiation last ran its course."""
    improved: float = -inf

    def next_wave(self, waves: Waves, backlog: Backlog, news: bool, old_news: bool) -> float:
        """`old_news` is that of a carrier which was left out when a wave last came to hear it."""
        if backlog.goes_beyond(self.tried):
            return -inf
        if news:
            return self.ended + min(waves.every_s, URGENT_AFTER)
        if not (old_news or backlog.orders or backlog.lapsed):
            return inf
        if old_news or self.troubles:
            return self.ended + min(waves.every_s, URGENT_AFTER << min(self.troubles, 30))
        return self.ended + waves.every_s * (RETRY_AFTER if backlog == self.tried else 1)

    def next_improvement(self, waves: Waves) -> float:
        if waves.rounds == 0 or not self.improvable:
            return inf
        return max(self.ended + min(waves.every_s, QUIET_FOR), self.improved + waves.every_s)
