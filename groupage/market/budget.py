"""How much renegotiation a run may do."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Final

USUAL_CORES: Final = 2


@dataclass(frozen=True)
class Budget:
    rounds: int | None = None
    """None leaves the number to renegotiation; 0 is the auction alone."""
    seed: int = 0
    deadline: float | None = None
    """On `clock`. Without one, nothing that is decided may depend on the time."""
    clock: Callable[[], float] = time.monotonic
    stop: threading.Event = field(default_factory=threading.Event)
    """Set it, from any thread, to have the best plan so far."""
    cores: int | None = USUAL_CORES
    """Those that the carriers share; None if each has its own machine. As it shapes the search,
    only a run with a deadline may take it from the machine."""

    def seconds_left(self) -> float | None:
        return None if self.deadline is None else self.deadline - self.clock()

    def spent(self) -> bool:
        return self.stop.is_set() or (self.deadline is not None and self.clock() >= self.deadline)
