"""Who is listed, who of them is there at the moment, and who has been left out of a wave."""

import logging
from collections import Counter
from collections.abc import Callable, Iterable
from math import inf
from typing import Final

from groupage.deployment.config import PlatformConfig
from groupage.deployment.party import heartbeat

log: Final = logging.getLogger(__name__)

LONGEST_SUSPENSION: Final = 600
"""In seconds, for a party that keeps signalling that it is there and keeps failing to answer."""


class Roster:
    """Parties go by their address."""

    def __init__(self, config: PlatformConfig, clock: Callable[[], float]) -> None:
        self.carriers: dict[str, str] = {}
        self.shippers: dict[str, str] = {}
        self.names: dict[str, str] = {}
        self.with_news: set[str] = set()
        self.heard_up_to: dict[str, int] = {}
        """For each shipper, the revision of the last news that it has stored."""
        self.left_out: dict[str, str] = {}
        """Why waves go on without these parties."""
        self.places_known: dict[str, str] = {}
        """For each carrier that follows the platform's places: the digest of those that it has."""
        self._clock = clock
        self._reply_within = config.limits.reply_within_s
        self._absent_after = self._reply_within + heartbeat(config.limits)
        self._seen: dict[str, float] = {}
        self._silent: dict[str, float] = {}
        """Those that missed a `reply-by`, each with the time from which it may come back."""
        self._silences = Counter[str]()
        self._expected = {one.agent for one in config.carriers.values()}
        self._first_came = -inf
        self.relist(config)

    def relist(self, config: PlatformConfig) -> None:
        """The lists are changed in place, since the agents' handlers hold on to them."""
        carriers = {one.agent: name for name, one in config.carriers.items()}
        shippers = {one.agent: name for name, one in config.shippers.items()}
        for address in self.names.keys() - carriers.keys() - shippers.keys():
            self.sign_off(address)
            self.left_out.pop(address, None)
        for listed, now in (
            (self.carriers, carriers),
            (self.shippers, shippers),
            (self.names, carriers | shippers),
        ):
            listed.clear()
            listed.update(now)

    def see(self, address: str) -> None:
        now = self._clock()
        if not self._is_recent(address):
            if not any(map(self._is_recent, self._seen)):
                self._gather(now)
            log.info("party joined", extra={"peer": address})
        if self._silent.get(address, inf) <= now:
            del self._silent[address]
            self.left_out.pop(address, None)
            log.info("party is back", extra={"peer": address})
        self._seen[address] = now

    def sign_off(self, address: str) -> None:
        self._expected.discard(address)
        if self._seen.pop(address, None) is not None:
            log.info("party signed off", extra={"peer": address})
        if address in self.shippers:
            # No wave may ask it again for days, and what starts next may be a mended program.
            self.left_out.pop(address, None)

    def note_silence(self, address: str) -> None:
        """No wave waits for it again until it speaks.

        One that speaks and is then silent again also stays out for one `reply-by`, then for
        three, then for seven.
        """
        pause = self._reply_within * (2 ** min(self._silences[address], 20) - 1)
        self._silent[address] = self._clock() + min(pause, LONGEST_SUSPENSION)
        self._silences[address] += 1

    def note_taking_part(self, addresses: Iterable[str]) -> None:
        """These parties have seen a wave through."""
        for address in addresses:
            self.left_out.pop(address, None)
            del self._silences[address]

    def is_present(self, address: str) -> bool:
        return self._is_recent(address) and address not in self._silent

    def present(self) -> set[str]:
        return set(filter(self.is_present, self._seen))

    def is_gathering(self) -> bool:
        """After a start or an outage, the first carrier back should not get all the work."""
        if not any(map(self._is_recent, self._seen)):
            return True
        missing = (to for to in self._expected if to in self.carriers and not self._is_recent(to))
        return self._clock() - self._first_came < self._reply_within and any(missing)

    def _gather(self, now: float) -> None:
        if self._first_came > -inf:
            # Those that had gone before the outage are not waited for.
            since = max(self._seen.values(), default=now) - self._absent_after
            self._expected = {to for to, seen in self._seen.items() if seen >= since}
        self._first_came = now

    def _is_recent(self, address: str) -> bool:
        return self._clock() - self._seen.get(address, -inf) <= self._absent_after
