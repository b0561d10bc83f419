"""The platform's time, which is everyone's."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from groupage.deployment.config import Waves
from groupage.deployment.platform.books import PlatformBooks
from groupage.ontology.units import MINUTE, Moment, Seconds


@dataclass(frozen=True)
class Clock:
    read: Callable[[], float]
    frozen: Seconds = 0
    stands: bool = False
    """No time passes during a wave, as in a simulation or `--once`, so it has no time limit."""

    def now(self) -> Moment:
        return round(self.read())

    def frozen_until(self) -> Moment:
        return self.now() + self.frozen


def running_clock(
    waves: Waves, books: PlatformBooks, wall: Callable[[], float] = time.time
) -> Clock:
    """A clock that was set for a rehearsal runs on across restarts."""
    set_to = round(waves.clock_starts.timestamp()) if waves.clock_starts else None
    books.set_clock(set_to, 0 if set_to is None else round(set_to - wall()))
    offset = books.head.clock_offset
    return Clock(lambda: wall() + offset, round(waves.frozen_min * MINUTE))


def standing_clock(start: Moment, books: PlatformBooks) -> Clock:
    """At the stated start, or else at the time when the first order is ready."""

    def read() -> float:
        readies = (one.order.ready for one in books.consignments.values())
        return start or books.head.start or min(readies, default=time.time())

    return Clock(read, stands=True)
