"""A time limit on a whole command, which keeps back enough to check and write the plan."""

import os
import time
from pathlib import Path
from typing import Final, NamedTuple

from groupage.market.budget import USUAL_CORES, Budget

STARTING: Final = 0.3
FINISHING: Final = 0.5
FINISHING_AN_ORDER: Final = 0.00065
"""The seconds before the limit is read and after the negotiation, on an idle reference machine."""
GRACE: Final = 0.5
"""The command aims to end that many seconds after the limit, as short runs need every one."""
MOST_KEPT: Final = 0.5
"""Of the limit. With less than the rest, the auction would place next to nothing."""
PROBE_STEPS: Final = 100_000
PROBE_SECONDS: Final = 0.01
"""The most that the reference machine takes for them."""
WINDOW: Final = 1.0
"""The seconds over which the machine's load is judged."""
_SCHEDULER: Final = Path("/proc/self/schedstat")


class Reading(NamedTuple):
    """Seconds since the process began."""

    running: float
    queueing: float
    """Those of the main thread: on a core, and waiting for one."""
    other_threads: float


def crowding(before: Reading, after: Reading) -> float:
    """How many times as long the main thread's work took because other programs wanted its core.

    While our own searches run, it also queues behind those, and they will be over by the end.
    """
    running, queueing, others = (b - a for a, b in zip(before, after, strict=True))
    return 1 + queueing / running if running > 2 * others else 1


class TimeLimit:
    """What it keeps back grows with the orders, on a slow processor and on a busy machine."""

    def __init__(self, seconds: float, began: float, orders: int) -> None:
        self._seconds, self._began = seconds, began
        self._usual = (STARTING + FINISHING + FINISHING_AN_ORDER * orders) * _slowness()
        self._read_at, self._reading = time.monotonic(), _read()
        self._crowding = 1.0

    def budget(self, rounds: int | None, seed: int) -> Budget:
        return Budget(rounds, seed, self._began + self._seconds, self._clock, cores=cores())

    def _clock(self) -> float:
        """When the command would end if the negotiation ended now."""
        if (now := time.monotonic()) > self._read_at + WINDOW:
            before, self._reading, self._read_at = self._reading, _read(), now
            # Halfway, so that one bad second counts for less. It never falls, as no clock may.
            self._crowding += max(0, crowding(before, self._reading) - self._crowding) / 2
        return now + min(self._usual * self._crowding - GRACE, MOST_KEPT * self._seconds)


def cores() -> int:
    """Those that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or USUAL_CORES


def _slowness() -> float:
    """How many times as long this processor takes as the reference machine's."""

    def probe() -> float:
        began = time.perf_counter()
        sum(step * step for step in range(PROBE_STEPS))
        return time.perf_counter() - began

    return max(1, min(probe() for _ in range(3)) / PROBE_SECONDS)


def _read() -> Reading:
    """Only Linux tells how long a thread has queued."""
    try:
        running, queueing = (int(field) / 1e9 for field in _SCHEDULER.read_text().split()[:2])
    except (OSError, ValueError):
        return Reading(0, 0, 0)
    return Reading(running, queueing, max(0, time.process_time() - running))
