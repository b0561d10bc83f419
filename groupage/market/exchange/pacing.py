"""How much time the exchange takes, and how one exchange shares it out."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from random import Random
from typing import Final

from groupage.market.budget import USUAL_CORES
from groupage.ontology.shipments import Effort

SECONDS_AN_ORDER: Final = 0.04
LEAST_SECONDS: Final = 0.25
MOST_SECONDS: Final = 20
MOST_SECONDS_A_CARRIER: Final = 2.5
"""Without a time limit, the whole exchange does about this much work on two cores."""
WITH_TIME_TO_SPARE: Final = 50
"""With one, it may take this many times as long."""
FIRST_SWEEP: Final = 0.2
"""The first sweep is short, so that a good plan is committed early."""
MOST_SWEEPS: Final = 4
SECONDS_A_CALL: Final = 0.03
SECONDS_AN_OFFER: Final = 1.5e-4
"""About what a call for tours takes beside the carriers' searches."""
LONGEST_SOLVE: Final = 2.0
MOST_THREADS: Final = 8
"""For one carrier's search."""


class Sweeps:
    """Shares the time out among sweeps. A sweep puts every order up for exchange once."""

    def __init__(self, orders: int, carriers: int) -> None:
        self.sweep = -1
        most = max(MOST_SECONDS, MOST_SECONDS_A_CARRIER * carriers)
        self._usual = min(most, LEAST_SECONDS + SECONDS_AN_ORDER * orders)
        self._spent = 0.0

    def next_sweep(self, available: float | None, gained: bool) -> float | None:
        """Its seconds, or None if no other is worthwhile. `available` is None with no limit."""
        self.sweep += 1
        if self.sweep >= MOST_SWEEPS or (self.sweep > 1 and not gained):
            return None
        if available is None:
            seconds = self._usual * (1 - FIRST_SWEEP if self.sweep == 1 else FIRST_SWEEP)
        elif self.sweep == 0:
            seconds = min(FIRST_SWEEP * available, self._usual)
        else:
            seconds = min(available, WITH_TIME_TO_SPARE * self._usual - self._spent)
        self._spent += seconds
        return seconds if seconds > 0 else None


class Allowance:
    """The seconds of one exchange: by the clock, or else as the sum of the work asked for."""

    def __init__(
        self,
        seconds: float,
        by_the_clock: bool,
        over: Callable[[], bool],
        rng: Random,
        cores: int | None = USUAL_CORES,
    ) -> None:
        self.cores = cores
        self.seconds, self.by_the_clock, self._over, self.rng = seconds, by_the_clock, over, rng
        self._began, self._charged = time.monotonic() if by_the_clock else 0, 0.0

    def left(self, until: float = 1) -> float:
        """The seconds until that share of them is used."""
        used = time.monotonic() - self._began if self.by_the_clock else self._charged
        return 0 if self._over() else max(0, until * self.seconds - used)

    @contextmanager
    def shared(self, calls: int) -> Iterator[list["Allowance"]]:
        """One for each of the calls that run side by side, so that their pace changes nothing."""
        left = self.left()
        cores = self.cores and max(1, self.cores // calls)
        rngs = [Random(self.rng.getrandbits(64)) for _ in range(calls)]
        parts = [Allowance(left, self.by_the_clock, self._over, rng, cores) for rng in rngs]
        yield parts
        self._charged += max(part._charged for part in parts)

    def for_solving(self, offers: int) -> float | None:
        """The seconds that winner determination may take; None where no clock may be read."""
        self._charged += SECONDS_A_CALL + SECONDS_AN_OFFER * offers
        return max(SECONDS_A_CALL, min(self.left(), LONGEST_SOLVE)) if self.by_the_clock else None

    def effort(self, seconds: float, carriers: int, heat: float = 1) -> Effort:
        """For each of that many carriers, who search side by side."""
        self._charged += seconds
        carriers, cores = max(carriers, 1), self.cores or USUAL_CORES
        share = 1 if self.by_the_clock else min(1, cores / carriers)
        seed, threads = self.rng.getrandbits(32), min(max(1, cores // carriers), MOST_THREADS)
        return Effort(round(seconds * share, 4), self.by_the_clock, heat, seed, threads)
