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
from groupage.deployment.carrier.commitments import Commitments
from groupage.deployment.carrier.draft import Draft
from groupage.deployment.carrier.progress import Courier
from groupage.deployment.carrier.quick_draft import Outdated, QuickDraft
from groupage.deployment.carrier.reporting import breaks_a_new_lock, platform_time
from groupage.deployment.config import CarrierConfig
from groupage.deployment.feedback import CarrierListeners
from groupage.deployment.party import MemberAgent
from groupage.deployment.places import unknown_places, within
from groupage.deployment.restored import restored
from groupage.ontology.acl import Content, Done, Refusal
from groupage.ontology.messages.auction import Itineraries
from groupage.ontology.messages.recovery import ListHoldings
from groupage.ontology.messages.routes import Advert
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
        self._stated = carrier
        """As its files have it. `_carrier` has only what the platform's places allow."""
        self._unknown: list[str] = []
        self._settings = Settings(0)
        self._advert: Advert | None = None
        """Its last, for as long as that holds."""
        self._draft: Draft | QuickDraft | None = None
        self._negotiating: Handlers = {}
        self._latest = 0
        """The last wave that was opened here."""
        self._unchecked = bool(books.committed_wave())
        """Its bookings may no longer hold, as when its files were edited since they were made."""
        self._changed_in = 0
        """The last wave that was opened before its files changed."""

    @property
    def trouble(self) -> str | None:
        if super().trouble or not self._unknown:
            return super().trouble
        return (
            f"the platform knows no place {', '.join(self._unknown)}, so the legs and vehicles "
            "that need it are not offered. Ask its operator to add it to locations.csv"
        )

    def adopt(self, carrier: Carrier, locations: Sequence[Location]) -> None:
        """Work with this fleet from the next wave, which gives up the bookings that do not fit."""
        self._stated, locations = carrier, self._places or locations
        known = {one.id for one in locations}
        self._unknown = unknown_places(carrier, known)
        carrier = within(carrier, known, self._carrier.vehicles)
        if (carrier, {*locations}) != (self._carrier, {*self._locations}):
            kept = {one.id for one in carrier.vehicles}
            for id in (one.id for one in self._carrier.vehicles if one.id not in kept):
                reason = f"{id} keeps any frozen trips until `fleet breakdown` gives them up"
                log.warning("vehicle removed", extra={"reason": reason})
            self._carrier, self._locations = carrier, locations
            self._unchecked, self._changed_in = True, self._latest

    def learn_places(self, places: tuple[Location, ...]) -> None:
        super().learn_places(places)
        if places:
            self.adopt(self._stated, places)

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
        self.learn_places(welcome.places)
        if welcome.left_out is not None:
            self._left_out = welcome.left_out
            # Started anew, it may have been mended, and only a wave can tell.
            self._unchecked |= bool(welcome.left_out) and not self._latest
        self._settle(welcome.closed, welcome.committed)
        if welcome.committed > books.committed_wave() or restored(books.store):
            await self._recall()
        return welcome

    def _attendance(self) -> Attend:
        news = self._unchecked or bool(self._books.incidents())
        return Attend(bidding=not self._books.has_left(), news=news, places=self._places_digest)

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
        self.learn_places(opening.places)
        self._latest, self._sites = opening.wave, sites_of(opening.settings, self._locations)
        books.forget(opening.forget_before)
        books.set_start(opening.settings.start)
        self._begin_draft(opening)
        assert self._draft
        return WaveOpened(self._draft.revisions, renegotiates=self.guest is None)

    def _begin_draft(self, opening: OpenWave) -> None:
        held, incidents, places = self._books.committed(), self._books.incidents(), self._locations

        def draft_of(held: Commitments, carrier: Carrier) -> Draft:
            return Draft(opening, held, incidents, carrier, places, self._pricing, self._roads)

        def handlers_of(fleet: Fleet) -> Handlers:
            return fleet_handlers(fleet, self._rule)

        changed = bool(self._unchecked or incidents or opening.released)
        changed = changed or opening.settings != self._settings
        # A strategy hears its outcome from a draft of the whole fleet.
        if opening.quick and self._advert and not (changed or self._listeners):
            quick = QuickDraft(opening, held, self._carrier, self._advert, draft_of, handlers_of)
            self._draft, self._negotiating = quick, quick.handlers()
        else:
            self._settings, self._advert = opening.settings, None
            self._draft = draft_of(held, self._carrier)
            self._negotiating = handlers_of(self._draft.fleet)
            self._listeners.opened(opening.wave, self._draft.fleet)

    def _negotiate(self, sender: str, question: Content) -> Any:
        draft, handlers = self._draft, self._negotiating
        if self.guest and isinstance(draft, Draft):
            handlers = {**handlers, **self.guest.handlers(draft.fleet)}
        if draft is None or type(question) not in handlers:
            raise Refusal("no wave is open here" if draft is None else "this wave is a quick one")
        try:
            answer = handlers[type(question)](sender, question)
        except Outdated:
            self._unchecked = True
            raise
        if isinstance(answer, Advert) and isinstance(draft, Draft) and not self.guest:
            self._advert = answer
        return answer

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
            unchecked = self._unchecked and not self._changed_in < taken.wave == self._latest
            self._unchecked = unchecked or taken.doubtful
            log.info("wave committed", extra={"wave": taken.wave, "bookings": len(taken.bookings)})
        self._listeners.closed(closed, committed)
