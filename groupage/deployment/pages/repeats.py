"""Makes the API's writes idempotent: a request that is sent again gets its first answer."""

import time
from collections.abc import Callable
from hashlib import sha256
from typing import Final

import msgspec
from msgspec import Struct

from groupage.deployment.store import Shelf, Store
from groupage.ontology.units import DAY
from groupage.report.api import KEY_HEADER, Answer, Conflict

KEPT_FOR: Final = 7 * DAY


class FirstAnswer(Struct, frozen=True):
    digest: str
    """Of the request."""
    given: float
    answer: str


class FirstAnswers:
    def __init__(self, store: Store, clock: Callable[[], float] = time.time) -> None:
        self._store, self._clock = store, clock
        self._shelf: Shelf[FirstAnswer] = store.shelf("first-answers", FirstAnswer)

    def once(self, key: str, request: bytes, work: Callable[[], Answer]) -> bytes:
        """The work and its answer are one transaction, so no crash can come between them.

        Work that is refused changes nothing, and leaves the key unused.
        """
        digest, now = sha256(request).hexdigest(), self._clock()
        with self._store.transaction():
            self._forget(now - KEPT_FOR)
            if (first := self._shelf.get(key)) is None:
                first = FirstAnswer(digest, now, msgspec.json.encode(work()).decode())
                self._shelf.put(key, first)
        if first.digest != digest:
            raise Conflict(f"This {KEY_HEADER} was used for another request. Send a new one.")
        return first.answer.encode()

    def _forget(self, before: float) -> None:
        while old := [key for key, one in self._shelf.all(1).items() if one.given < before]:
            self._shelf.remove(*old)
