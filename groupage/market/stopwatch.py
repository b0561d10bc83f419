"""How much of a round's time is gone."""

import time
from collections.abc import Callable


class Stopwatch:
    """Without `seconds` it never reads the clock, and only `over` ends the round."""

    def __init__(self, seconds: float | None, over: Callable[[], bool]) -> None:
        self._seconds, self._over = seconds, over
        self._began = 0 if seconds is None else time.monotonic()

    def used(self) -> float:
        """As a share; 1 or more means that time is up."""
        if self._over():
            return 1
        if self._seconds is None:
            return 0
        return (time.monotonic() - self._began) / max(self._seconds, 1e-9)

    def seconds_until(self, share: float) -> float | None:
        return None if self._seconds is None else self._seconds * (share - self.used())
