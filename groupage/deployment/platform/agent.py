"""The scheduler environment of a deployment: it decides when there is a wave, and holds it."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from math import inf
from typing import Final

from groupage.agents.base import Account
from groupage.behaviours.link import Handlers
from groupage.deployment.party import PartyAgent
from groupage.deployment.platform.backlog import Backlog, Timer, backlog_of
from groupage.deployment.platform.enquiries import Enquiries, Enquiry, TrialWave
from groupage.deployment.platform.negotiation import Baselines
from groupage.deployment.platform.operating import carry_out_cancellations
from groupage.deployment.platform.reception import Reception
from groupage.deployment.platform.reconciling import watching_for_loss
from groupage.deployment.platform.remit import Remit
from groupage.deployment.platform.venue import Venue
from groupage.deployment.platform.wave import Wave
from groupage.deployment.store import StoreError
from groupage.ontology.acl import Done, PeerError
from groupage.ontology.errors import GroupageError, RunError
from groupage.ontology.messages.waves import CloseWave
from groupage.ontology.units import DAY

log: Final = logging.getLogger(__name__)

LEAST_WAIT_FOR_A_PARTY: Final = 60
ATTEMPTS_AT_ONCE: Final = 3


class PlatformAgent(PartyAgent):
    def __init__(self, account: Account, venue: Venue) -> None:
        super().__init__(account)
        self._venue, self._books, self._roster = venue, venue.books, venue.roster
        self._reception = Reception(venue)
        self._enquiries = Enquiries(venue)
        self._backlog_as_of: tuple[object, Backlog] | None = None
        self._timer = Timer()
        self._closing: list[asyncio.Task[None]] = []
        self._floor = asyncio.Lock()
        """Held during a wave."""
        self._interval_wanted = False
        self.fault: str | None = None
        self.baselines = Baselines()

    def handlers(self) -> Handlers:
        handlers = {**self._reception.handlers(), **self._enquiries.handlers()}
        return watching_for_loss(handlers, self._venue, self._account.fail)

    @property
    def left_out(self) -> dict[str, str]:
        """By address: why waves go on without these parties."""
        return dict(self._roster.left_out)

    @property
    def at_rest(self) -> bool:
        """No wave runs, and none is to come but for another try at what could not be placed."""
        closing = any(not task.done() for task in self._closing)
        busy = closing or self._floor.locked()
        return not (busy or self._is_called() or self._next_improvement() < inf)

    async def work(self) -> None:
        """Hold waves until it is cancelled."""
        clock = asyncio.get_running_loop().time
        while True:
            await self._pause()
            if carry_out_cancellations(self._books, self._venue.clock.now()):
                self._reception.announce()
            if self._roster.is_gathering():
                continue
            if clock() >= self._next_wave():
                await self._hold_guarded("quick")
            if enquiry := self._enquiries.waiting():
                enquiry.begun = True
                await self._hold_guarded("quick", enquiry)
                enquiry.over.set()
            if self._is_called():
                self._venue.bell.set()
            elif clock() >= self._next_improvement():
                await self._hold_guarded("whole")

    @asynccontextmanager
    async def between_waves(self) -> AsyncIterator[None]:
        """No wave runs meanwhile, so the venue may change. Orders with no way are then retried."""
        self._interval_wanted = True
        async with self._floor:
            self._interval_wanted = False
            yield
        self._timer.tried = Backlog()
        self._reception.answer_all()

    async def plan_once(self) -> None:
        """Wait for everyone, plan all their orders, and see that they have stored the result."""
        await self._assemble()
        for _ in range(ATTEMPTS_AT_ONCE):
            if any(one.state == "waiting" for one in self._books.consignments.values()):
                await self._hold("whole")
        if any(one.state == "waiting" for one in self._books.consignments.values()):
            faults = (f"\n  {self._roster.names[to]}: {why}" for to, why in self.left_out.items())
            raise RunError(f"Not every order could be put to auction.{''.join(faults)}")
        await asyncio.gather(*self._closing)
        await _until(self._reception.all_have_heard, self._venue.config.limits.reply_within_s)

    async def hold_wave(self) -> None:
        """In place of `work`: one wave now, which is over when its carriers have stored it."""
        await self._hold("whole")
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

    async def _pause(self) -> None:
        """Until the bell rings, or it is time to look at the clock again."""
        venue = self._venue
        with suppress(TimeoutError):
            async with asyncio.timeout(min(self.look_every, venue.config.waves.every_s)):
                await venue.bell.wait()
        venue.bell.clear()

    def _next_wave(self) -> float:
        news, waves = self._news(), self._venue.config.waves
        fresh = news - self._roster.left_out.keys()
        return self._timer.next_wave(waves, self._backlog(), bool(fresh), bool(news))

    def _next_improvement(self) -> float:
        timer, waves = self._timer, self._venue.config.waves
        if timer.next_improvement(waves) <= asyncio.get_running_loop().time():
            frozen_until, orders = self._venue.clock.frozen_until(), self._books.consignments
            timer.improvable = any((c.delivery or 0) > frozen_until for c in orders.values())
        return timer.next_improvement(waves)

    def _is_called(self) -> bool:
        """Whether someone is waiting for a wave that has not begun."""
        return bool(self._enquiries.waiting()) or self._backlog().goes_beyond(self._timer.tried)

    async def _until_called(self) -> None:
        while not (self._is_called() or self._news() - self._roster.left_out.keys()):
            cancellations = self._books.cancellations.all().values()
            if self._interval_wanted or any(not one.refused for one in cancellations):
                return
            await self._pause()

    def _news(self) -> set[str]:
        return self._roster.with_news & self._roster.present()

    async def _hold_guarded(self, remit: Remit, enquiry: Enquiry | None = None) -> None:
        try:
            async with self._floor:
                await self._hold(remit, enquiry)
            self.fault = None
        except StoreError:
            raise
        except Exception as error:
            # Nothing of it was committed, and the next wave starts afresh.
            self.fault = f"the last wave failed: {error}"
            cause = None if isinstance(error, GroupageError) else error
            log.error("wave failed", exc_info=cause, extra={"reason": str(error)})
            self._timer.tried, self._timer.troubles = self._backlog(), self._timer.troubles + 1
            if remit == "whole":
                self._timer.improved = asyncio.get_running_loop().time()
        finally:
            self._timer.ended = asyncio.get_running_loop().time()

    async def _hold(self, remit: Remit, enquiry: Enquiry | None = None) -> None:
        """Each repeat leaves out a party, takes in its revisions or widens the remit."""
        self._archive()
        timer = self._timer
        left_out: dict[str, str] = {}
        revised: set[str] = set()
        finished = False
        while not finished:
            setting = self.link, self._venue, left_out, remit
            wave = TrialWave(*setting, enquiry) if enquiry else Wave(*setting)
            if not enquiry:
                timer.tried = self._backlog()
            try:
                finished = await wave.run(revised, self._until_called)
            finally:
                self._reception.closed = wave.number
                timer.improvable |= wave.changed_the_plan
            remit = wave.remit
            self._reception.announce()
            self._closing = [
                self.spawn(self._close(to, closing), "closing a wave")
                for to, closing in wave.closings().items()
            ]
        self.baselines = wave.baselines
        if not enquiry:
            # A carrier that was left out has not been tried, and nor has an order that was put off.
            tried, absent = timer.tried, {self._roster.names[to] for to in left_out}
            orders = frozenset(one for one in tried.orders if one[0] not in wave.put_off)
            timer.tried = tried._replace(orders=orders, bidders=tried.bidders - absent)
            timer.troubles = timer.troubles + 1 if left_out else 0
            if wave.remit == "whole" and not wave.gave_way:
                timer.improvable, timer.improved = False, asyncio.get_running_loop().time()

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
                if one.since < before
                and one.state in ("booked", "unserved", "cancelled")
                and (one.delivery or one.since) < before
                and one.revision <= heard.get(one.order.shipper, inf)
            ]
        )

    def _backlog(self) -> Backlog:
        books, roster = self._books, self._roster
        present = roster.present() & roster.carriers.keys()
        carriers = {roster.carriers[to] for to in present}
        sound = {roster.carriers[to] for to in present - roster.left_out.keys()}
        as_of = (books.changes, carriers, sound, set(books.leavers))
        if self._backlog_as_of is None or self._backlog_as_of[0] != as_of:
            self._backlog_as_of = as_of, backlog_of(books, carriers, sound)
        return self._backlog_as_of[1]


async def _until(happened: Callable[[], bool], seconds: float) -> bool:
    clock = asyncio.get_running_loop().time
    deadline = clock() + seconds
    while not happened() and clock() < deadline:
        await asyncio.sleep(0.02)
    return happened()
