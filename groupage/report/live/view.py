"""What a running platform shows: its latest plan, its parties and its health."""

import asyncio
import secrets
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from typing import Any, Self, TypeVar

from msgspec import Struct

from groupage.report.output import Outputs

T = TypeVar("T")


class Party(Struct, frozen=True, order=True):
    name: str
    role: str
    online: bool


class Edition:
    """One snapshot, with whatever has been worked out from it."""

    def __init__(self, snapshot: Outputs) -> None:
        self.snapshot = snapshot
        # Not a counter: an open page must also notice a platform that has restarted.
        self.revision = secrets.token_hex(8)
        self.shown_at = datetime.now(UTC).replace(microsecond=0)
        self._derived: dict[object, asyncio.Future[Any]] = {}

    async def derive(self, work: Callable[[Outputs], T]) -> T:
        """Once however many ask, and in a thread, so that the negotiation goes on meanwhile."""
        if work not in self._derived:
            self._derived[work] = asyncio.ensure_future(asyncio.to_thread(work, self.snapshot))
        derived: T = await asyncio.shield(self._derived[work])
        return derived


class LiveView:
    """The platform tells it what changed. No work is done until a reader asks.

    Other threads read a snapshot, so nothing in it may change once it is shown. An order that its
    plan does not mention is waiting for the next wave.
    """

    def __init__(self, snapshot: Outputs, refresh: Callable[[], None] = lambda: None) -> None:
        """`refresh` is called before each reading, to show whatever has changed."""
        self._refresh = refresh
        self.edition = Edition(snapshot)
        self.now: datetime | None = None
        self.parties: list[Party] = []
        self.fault: str | None = None
        self.left_out: dict[str, str] = {}

    def fresh(self) -> Self:
        self._refresh()
        return self

    def show(self, snapshot: Outputs) -> None:
        self.edition = Edition(snapshot)

    def show_parties(self, parties: Iterable[Party]) -> None:
        self.parties = sorted(parties)

    def show_fault(self, fault: str | None) -> None:
        """Why the platform cannot work at the moment, or None once it can."""
        self.fault = fault
