"""The scheduler environment of a deployment: it decides when there is a wave, and holds it."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from math import inf
from typing import Final, NamedTuple

from groupage.agents.base import Account
from groupage.behaviours.link import Handlers
from groupage.deployment.party import PartyAgent
from groupage.deployment.platform.enquiries import Enquiries, Enquiry, TrialWave
from groupage.deployment.platform.negotiation import Baselines
from groupage.deployment.platform.operating import carry_out_cancellations
from groupage.deployment.platform.reception import Reception
from groupage.deployment.platform.wave import Venue, Wave
from groupage.deployment.store import StoreError
from groupage.ontology.acl import Done, PeerError
from groupage.ontology.errors import GroupageError, RunError
from groupage.ontology.messages.waves import CloseWave
from groupage.ontology.units import DAY

log: Final = logging.getLogger(__name__)

URGENT_AFTER: Final = 1
"""A carrier's news waits this many seconds after the last wave, however rare waves are."""
RETRY_AFTER: Final = 5
"""What a wave could not place is tried again after this many intervals, if nothing has changed."""
LEAST_WAIT_FOR_A_PARTY: Final = 60
ATTEMPTS_AT_ONCE: Final = 3


class _Backlog(NamedTuple):
    """What calls for a wave, and who is there to take part in it."""

    orders: frozenset[tuple[str, int]]
    releasing: frozenset[str]
    bidders: frozenset[str]


class PlatformAgent(PartyAgent):
    def __init__(self, account: Account, venue: Venue) -> None:
        super().__init__(account)
        self._venue, self._books, self._roster = venue, venue.books, venue.roster
        self._reception = Reception(venue)
        self._enquiries = Enquiries(venue)
        self._backlog_as_of: tuple[object, _Backlog] | None = None
        self._closing: list[asyncio.Task[None]] = []
        self.left_out: dict[str, str] = {}
        """By address: why the last wave went on without these parties."""
        self.fault: str | None = None
        self.baselines = Baselines()

    def handlers(self) -> Handlers:
        return {**self._reception.handlers(), **self._enquiries.handlers()}

    async def work(self) -> None:
        """Hold waves until it is cancelled."""
        clock, every = asyncio.get_running_loop().time, self._venue.config.waves.every_s
        ended, tried = -inf, None
        while True:
            await asyncio.sleep(min(self.look_every, every))
            if carry_out_cancellations(self._books, self._venue.clock.now()):
                self._reception.announce()
            if self._roster.is_gathering():
                continue
            backlog, rested = self._backlog(), clock() - ended
            news = self._roster.with_news & self._roster.present()
            wait = inf
            if news - self.left_out.keys():
                wait = min(every, URGENT_AFTER)
            elif news or backlog.orders or backlog.releasing:
                wait = every * RETRY_AFTER if backlog == tried and not news else every
            if wait < inf and rested >= wait:
                await self._hold_guarded()
                ended = clock()
                # Only what this wave has seen counts as tried, not what came in meanwhile.
                tried = None if self.left_out or self.fault else backlog
            if enquiry := self._enquiries.waiting():
                await self._hold_guarded(enquiry)
                enquiry.over.set()

    async def plan_once(self) -> None:
        """Wait for everyone, plan all their orders, and see that they have stored the result."""
        await self._assemble()
        for _ in range(ATTEMPTS_AT_ONCE):
            if any(one.state == "waiting" for one in self._books.consignments.values()):
                await self._hold()
        if any(one.state == "waiting" for one in self._books.consignments.values()):
            faults = (f"\n  {self._roster.names[to]}: {why}" for to, why in self.left_out.items())
            raise RunError(f"Not every order could be put to auction.{''.join(faults)}")
        await asyncio.gather(*self._closing)
        await _until(self._reception.all_have_heard, self._venue.config.limits.reply_within_s)

    async def hold_wave(self) -> None:
        """In place of `work`: one wave now, which is over when its carriers have stored it."""
        await self._hold()
        await asyncio.gather(*self._closing)

    async def _assemble(self) -> None:
        """There is no limit to the wait, as long as parties keep arriving."""
        roster = self._roster
        patience = max(LEAST_WAIT_FOR_A_PARTY, self._venue.config.limits.reply_within_s)

        async def another_comes(there: set[str]) -> bool:
            return await _until(lambda: bool(roster.present() - there), patience)

        while missing := roster.names.keys() - roster.present():
            if not await another_comes(roster.present()):
                names = ", ".join(sorted(roster.names[address] for address in missing))
                raise RunError(f"{names} did not join. Start them, or take them off the list.")

    async def _hold_guarded(self, enquiry: Enquiry | None = None) -> None:
        try:
            await self._hold(enquiry)
            self.fault = None
        except StoreError:
            raise
        except Exception as error:
            # Nothing of it was committed, and the next wave starts afresh.
            self.fault = f"the last wave failed: {error}"
            cause = None if isinstance(error, GroupageError) else error
            log.error("wave failed", exc_info=cause, extra={"reason": str(error)})

    async def _hold(self, enquiry: Enquiry | None = None) -> None:
        """Each repeat leaves out a party or takes in a carrier's revisions, so they are few."""
        self._archive()
        left_out: dict[str, str] = {}
        revised: set[str] = set()
        finished = False
        while not finished:
            setting = self.link, self._venue, left_out
            wave = TrialWave(*setting, enquiry) if enquiry else Wave(*setting)
            try:
                finished = await wave.run(revised)
            finally:
                self._reception.closed = wave.number
                self.left_out = dict(left_out)
            self._reception.announce()
            self._closing = [
                self.spawn(self._close(to, closing), "closing a wave")
                for to, closing in wave.closings().items()
            ]
        self.baselines = wave.baselines

    async def _close(self, carrier: str, closing: CloseWave) -> None:
        # A carrier that misses this learns the same from its next welcome.
        with suppress(PeerError):
            await self.link.ask(carrier, closing, Done)

    def _archive(self) -> None:
        before = self._venue.clock.now() - self._venue.config.waves.keep_days * DAY
        heard = dict.fromkeys(self._roster.shippers.values(), 0) | self._roster.heard_up_to
        self._books.archive(
            [
                key
                for key, one in self._books.consignments.items()
                if one.state in ("booked", "unserved", "cancelled")
                and (one.delivery or one.since) < before
                and one.revision <= heard.get(one.order.shipper, inf)
            ]
        )

    def _backlog(self) -> _Backlog:
        books, roster = self._books, self._roster
        present = roster.present()
        as_of = (books.changes, present, set(books.leavers))
        if self._backlog_as_of is None or self._backlog_as_of[0] != as_of:
            shippers = {roster.shippers[to] for to in present & roster.shippers.keys()}
            carriers = {roster.carriers[to] for to in present & roster.carriers.keys()}
            orders = frozenset(
                (key, one.revision)
                for key, one in books.consignments.items()
                if one.order.shipper in shippers and one.open_hauls()
            )
            releasing = frozenset(carriers & books.lapsed().keys())
            backlog = _Backlog(orders, releasing, frozenset(carriers - books.leavers))
            self._backlog_as_of = as_of, backlog
        return self._backlog_as_of[1]


async def _until(happened: Callable[[], bool], seconds: float) -> bool:
    clock = asyncio.get_running_loop().time
    deadline = clock() + seconds
    while not happened() and clock() < deadline:
        await asyncio.sleep(0.02)
    return happened()
