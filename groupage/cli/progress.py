"""One line on the terminal that says how a negotiation is going."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Final

LOG_EVERY: Final = 30


class ProgressLine:
    """Where standard error is no terminal, as in a log, it is printed only now and then."""

    def __init__(self) -> None:
        self._status = None
        if sys.stderr.isatty():
            from rich.console import Console

            self._status = Console(stderr=True).status("Starting the agents")
        self._began = time.monotonic()
        self._logged: float | None = None
        self.auction_cost: float | None = None

    def __enter__(self) -> "ProgressLine":
        if self._status:
            self._status.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._status:
            self._status.stop()

    def cycle(self, number: int, loads_in_play: int) -> None:
        self._show(f"Auction, cycle {number + 1}: {loads_in_play:,} loads in play")

    def moment(self, text: str) -> None:
        self._show(f"Simulating {text}")

    def round(self, number: int, cost: float) -> None:
        if self.auction_cost is None:
            self.auction_cost = cost
        self._show(
            f"Renegotiation, round {number}: cost {cost:,.2f}, from {self.auction_cost:,.2f}"
            " (Ctrl-C keeps the best so far)"
        )

    def _show(self, text: str) -> None:
        now = time.monotonic()
        line = f"{now - self._began:.0f} s: {text}"
        if self._status:
            self._status.update(line)
        elif self._logged is None:
            # Counted from here, since the first run compiles before it.
            self._logged = now
        elif now - self._logged >= LOG_EVERY:
            self._logged = now
            print(line, file=sys.stderr)


@contextmanager
def stopping_on_interrupt(progress: ProgressLine, stop: threading.Event) -> Iterator[None]:
    """Once there is a plan, the first Ctrl-C only ends the search for a better one."""
    usual = signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupted(number: int, frame: FrameType | None) -> None:
        if progress.auction_cost is None or stop.is_set():
            usual(number, frame)
        else:
            stop.set()

    signal.signal(signal.SIGINT, interrupted)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
