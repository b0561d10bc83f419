"""The garbage collector's setting for a process of our own. A library call leaves it alone."""

import atexit
import gc
from typing import Final

MANY_ORDERS: Final = 5_000


def collect_rarely() -> None:
    """A large negotiation makes millions of objects and hardly any garbage in cycles."""
    gc.set_threshold(100_000, 50, 100)
    # Python would otherwise search them all once more as it ends.
    atexit.register(gc.freeze)


def release_agents(orders: int) -> None:
    """They refer to each other, and after a large run the writers can use their memory."""
    if orders >= MANY_ORDERS:
        gc.collect()


def leave_to_the_system(data: object) -> None:
    """For a process that is about to end: to free a large plan piece by piece takes a second."""
    cycle = [data]
    cycle.append(cycle)
