"""The agent that speaks for all of one carrier's vehicles in a deployment."""

import asyncio
import logging
import time
from collections.abc import Callable, Sequence
from typing import Any, Final

from msgspec.structs import replace

from groupage.agents.base import Account
from groupage.agents.guest import Guest
from groupage.agents.vehicle import fleet_handlers
from groupage.behaviours.link import Handlers
from groupage.carrier.fleet import Fleet
from groupage.deployment.carrier import recalling
from groupage.deployment.carrier.books import CarrierBooks
from groupage.deployment.carrier.draft import Draft
from groupage.deployment.carrier.progress import Courier
from groupage.deployment.carrier.reporting import breaks_a_new_lock, platform_time
from groupage.deployment.config import CarrierConfig
from groupage.deployment.feedback import CarrierListeners
from groupage.deployment.party import MemberAgent
from groupage.deployment.restored import restored
from groupage.ontology.acl import Content, Done, Refusal
from groupage.ontology.messages.auction import Itineraries
from groupage.ontology.messages.recovery import ListHoldings
from groupage.ontology.messages.waves import (
    Attend,
    CloseWave,
    CommitmentsRecalled,
    OpenWave,
    PrepareWave,
    RecallCommitments,
    WaveOpened,
    Welcome,
)
from groupage.ontology.scenario import Carrier, Location, Settings
from groupage.ontology.strategies import Pricing, Rule
from groupage.schedule.handling import sites_of
from groupage.travel.table import Travel

log: Final = logging.getLogger(__name__)


class CarrierAgent(MemberAgent):
    def __init__(
        self,
        account: Account,
        config: CarrierConfig,
        books: CarrierBooks,
        carrier: Carrier,
        locations: Sequence[Location],
        clock: Callable[[], float] = time.time,
        pricing: Pricing | None = None,
        rule: Rule | None = None,
        roads: Travel | None = None,
    ) -> None:
        super().__init__(account, config)
        self._books, self._carrier, self._locations, self._clock = books, carrier, locations, clock
        self._pricing, self._rule, self._roads = pricing, rule, roads
        self._sites = sites_of(Settings(0), (replace(one, open=()) for one in locations))
        """Always open, until a wave has told the platform's zone and holidays."""
        self._courier = Courier(books, lambda: (self._carrier, self._sites))
        self.guest = Guest.of(self, carrier.id, pricing)
        self._listeners = CarrierListeners((rule, pricing), self.handler_failed)
        self._draft: Draft | None = None
        self._negotiating: Handlers = {}
        self._latest = 0
        """The last wave that was opened here."""
        self._unchecked = bool(books.committed_wave())
        """Its bookings may no longer hold, as when its files were edited since they were made."""

    def wave_handlers(self) -> Handlers:
        no_vehicles = Fleet(Settings(0), (), Carrier(self._carrier.id, (), ()))
        return {
            **dict.fromkeys(fleet_handlers(no_vehicles), self._negotiate),
            OpenWave: self._open,
            PrepareWave: self._prepare,
            CloseWave: self._close,
            ListHoldings: lambda _sender, _request: recalling.list_holdings(
                self._books, self._carrier, self._sites, self._latest
            ),
        }

    async def work(self) -> None:
        self.run_errands(self._books.store, self.look_every)
        if restored(self._books.store):
            # First, or it would report its old disruptions in place of the present ones.
            await self._attend(self._attendance())
        self.spawn(self._courier.run(self.link, self._platform, self.look_every), "reporting")
        loop = asyncio.get_running_loop()
        while True:
            said = self._attendance()
            welcome = await self._attend(said)
            due = loop.time() + welcome.again_in
            while loop.time() < due and self._attendance() == said:
                await asyncio.sleep(min(self.look_every, welcome.again_in))

    async def check_in(self) -> None:
        await self._attend(self._attendance())
        await self._courier.deliver(self.link, self._platform)

    async def _attend(self, attendance: Attend) -> Welcome:
        books = self._books
        welcome = await self.insist(replace(attendance, committed=books.committed_wave()), Welcome)
        books.set_clock_offset(round(welcome.now - self._clock()))
        if welcome.left_out is not None:
            self._left_out = welcome.left_out
        self._settle(welcome.closed, welcome.committed)
        if welcome.committed > books.committed_wave() or restored(books.store):
            await self._recall()
        return welcome

    def _attendance(self) -> Attend:
        news = self._unchecked or bool(self._books.incidents())
        return Attend(bidding=not self._books.has_left(), news=news)

    async def _recall(self) -> None:
        copy = await self.insist(RecallCommitments(), CommitmentsRecalled)
        self._unchecked |= copy.wave > self._books.committed_wave()
        recalling.catch_up(self._books, copy, self._carrier, self._sites)

    def _open(self, _sender: str, opening: OpenWave) -> WaveOpened:
        books = self._books
        seen = max(self._latest, books.prepared_wave(), books.committed_wave())
        if opening.wave <= seen:
            raise Refusal(f"wave {opening.wave} is not later than wave {seen}, which it has seen")
        self._settle(opening.wave - 1, opening.committed)
        if opening.committed != books.committed_wave():
            raise Refusal(f"it last committed wave {books.committed_wave()}, so a store is behind")
        self._latest, self._sites = opening.wave, sites_of(opening.settings, self._locations)
        books.forget(opening.forget_before)
        books.set_start(opening.settings.start)
        draft = Draft(
            opening,
            books.committed(),
            books.incidents(),
            self._carrier,
            self._locations,
            self._pricing,
            self._roads,
        )
        self._draft, self._negotiating = draft, fleet_handlers(draft.fleet, self._rule)
        self._listeners.opened(opening.wave, draft.fleet)
        return WaveOpened(draft.revisions, renegotiates=self.guest is None)

    def _negotiate(self, sender: str, question: Content) -> Any:
        if self._draft is None:
            raise Refusal("no wave is open here")
        guests = self.guest.handlers(self._draft.fleet) if self.guest else {}
        return {**self._negotiating, **guests}[type(question)](sender, question)

    def _prepare(self, _sender: str, request: PrepareWave) -> Itineraries:
        if self._draft is None or self._draft.wave != request.wave:
            raise Refusal(f"wave {request.wave} is not open here")
        prepared = self._draft.prepare(request.bookings)
        if breaks_a_new_lock(self._books, prepared):
            raise Refusal("its dispatcher has just locked a day that this wave changes")
        self._books.prepare(prepared)
        self._draft, self._negotiating = None, {}
        return Itineraries(prepared.itineraries)

    def _close(self, _sender: str, closing: CloseWave) -> Done:
        self._left_out = closing.left_out
        if closing.left_out:
            log.warning("left out", extra={"wave": closing.wave, "reason": closing.left_out})
        self._settle(closing.wave, closing.committed)
        return Done()

    def _settle(self, closed: int, committed: int) -> None:
        if self._draft and self._draft.wave <= closed:
            self._draft, self._negotiating = None, {}
        now = platform_time(self._books, self._clock)
        if taken := self._books.settle(closed, committed, now):
            unchecked = self._unchecked and taken.wave != self._latest
            self._unchecked = unchecked or taken.doubtful
            log.info("wave committed", extra={"wave": taken.wave, "bookings": len(taken.bookings)})
        self._listeners.closed(closed, committed)
