"""One wave: the carriers open drafts, everyone negotiates, and the result is committed or not.

It is a commit in two phases with presumed abort. A carrier stores what it prepares before it
answers. The platform's one transaction then decides, and a wave that has none never happened.
"""

import asyncio
import logging
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from math import ceil
from typing import Final, TypeAlias

from msgspec.structs import replace

from groupage.behaviours.link import Link
from groupage.deployment.config import PlatformConfig
from groupage.deployment.platform import billing, objections
from groupage.deployment.platform.agenda import Clerk
from groupage.deployment.platform.books import PlatformBooks, Standing, bookings_by_carrier
from groupage.deployment.platform.clock import Clock
from groupage.deployment.platform.consignments import Consignment
from groupage.deployment.platform.negotiation import Baselines, Negotiation
from groupage.deployment.platform.publishing import stories_after
from groupage.deployment.platform.roster import Roster
from groupage.deployment.platform.vetted_link import LeftOut, poll
from groupage.market.budget import Budget
from groupage.market.rating import Distances, Rater
from groupage.ontology.errors import RunError
from groupage.ontology.messages.auction import Itineraries
from groupage.ontology.messages.waves import CloseWave, OpenWave, PrepareWave, WaveOpened
from groupage.ontology.plan import Itinerary
from groupage.ontology.rate_cards import RateCard
from groupage.ontology.record import Record, Story
from groupage.ontology.scenario import Leg, Location, Settings
from groupage.ontology.units import DAY, MINUTE
from groupage.report.wording import Wording
from groupage.schedule.handling import sites_of
from groupage.travel.table import Travel

log: Final = logging.getLogger(__name__)

ANSWERS_ALLOWED_FOR: Final = 3
"""Beyond its time limit, a wave may wait out `reply-by` at its opening, midway and at its end."""

Budgets: TypeAlias = Callable[[], tuple[Budget, Budget]]
"""Gives the next wave's budgets for its auction and for its renegotiation."""


@dataclass(frozen=True)
class Venue:
    """What all waves of one platform share."""

    config: PlatformConfig
    settings: Settings
    locations: Mapping[str, Location]
    books: PlatformBooks
    roster: Roster
    clock: Clock
    rate_cards: tuple[RateCard, ...] = ()
    legs: tuple[Leg, ...] = ()
    """A public table, for the carriers that have none of their own."""
    budgets: Budgets | None = None
    """In a simulation, they take the place of the config's limits."""

    @cached_property
    def travel(self) -> Travel:
        """The public roads, on which carriers with no table of legs drive."""
        return Travel(self.locations.values(), self.settings.roads, self.legs)


class Wave:
    """Making one gives it its number. `left_out` is by address, and grows as the wave goes on."""

    def __init__(self, link: Link, venue: Venue, left_out: dict[str, str]) -> None:
        self._link, self._venue, self._left_out = link, venue, left_out
        self._books, self._names = venue.books, venue.roster.names
        config, clock = venue.config, venue.clock
        horizon = clock.frozen_until()
        if not clock.stands:
            lasts = config.waves.time_limit_s + ANSWERS_ALLOWED_FOR * config.limits.reply_within_s
            horizon = ceil((horizon + lasts) / MINUTE) * MINUTE
        start = venue.settings.start or horizon
        head = self._books.begin_wave(max(horizon, start), start)
        self.number, self._horizon = head.wave, head.horizon
        self._settings = replace(venue.settings, start=head.start)
        self._clerk = Clerk(
            Wording(self._settings, venue.locations.values()),
            sites_of(self._settings, venue.locations.values()),
            clock.now(),
            self._horizon,
            config.waves.pickup_window_min,
        )
        self._orders = dict(self._books.consignments)
        """As they are now. Shippers may go on submitting and cancelling meanwhile."""
        self._present = venue.roster.present() - left_out.keys()
        self._invited = sorted(self._present & venue.roster.carriers.keys())
        self._opened: dict[str, WaveOpened] = {}
        self._negotiation: Negotiation | None = None
        self.baselines = Baselines()

    async def run(self, revised: set[str]) -> bool:
        """False if another must follow at once. `revised` gathers who has caused that already."""
        try:
            await self._open(revised)
            if any(answer.revisions for answer in self._opened.values()):
                await self._mend()
                return False
            await self._plan()
        except LeftOut as fault:
            self._leave_out(fault.reasons)
            return False
        return True

    def closings(self) -> dict[str, CloseWave]:
        return {
            to: CloseWave(self.number, self._standing(to).wave, self._left_out.get(to, ""))
            for to in self._invited
        }

    async def _open(self, revised: set[str]) -> None:
        lapsed, venue = self._books.lapsed(), self._venue
        forget_before = round(venue.clock.now() - venue.config.waves.keep_days * DAY)
        openings = {
            to: OpenWave(
                self.number,
                self._standing(to).wave,
                self._settings,
                self._horizon,
                lapsed.get(self._names[to], ()),
                max(0, forget_before),
                restores=True,
            )
            for to in self._invited
        }

        def check(address: str, opening: OpenWave, answer: WaveOpened) -> None:
            if answer.revisions:
                held = set(self._standing(address).held) - set(opening.released)
                objections.check_revisions(self._names[address], answer.revisions, held)
                objections.require(address not in revised, "it has revised bookings once already")
                revised.add(address)

        venue.roster.with_news -= set(self._invited)
        self._opened, faults = await poll(self._link, openings, WaveOpened, check)
        self._leave_out(faults)

    async def _mend(self) -> None:
        revisions = {r.before: r for answer in self._opened.values() for r in answer.revisions}
        mended = (self._clerk.after_revisions(one, revisions) for one in self._orders.values())
        changed = {one.key: one for one in mended if one != self._orders[one.key]}
        standings = await self._prepare(changed)
        # The bids that led to a plan no longer explain one that a delay has changed.
        self._commit(changed, standings, {key: Story() for key in changed}, Record())

    async def _plan(self) -> None:
        venue, waves = self._venue, self._venue.config.waves
        bidders = {
            address: answer.renegotiates
            for address, answer in self._opened.items()
            if self._names[address] not in self._books.leavers
        }
        negotiation = self._negotiation = Negotiation(
            self._link,
            venue.roster,
            self._settings,
            venue.locations,
            venue.travel,
            self._horizon,
            self._draft_rater,
            waves.least_saving,
        )
        await self._negotiate(negotiation, bidders)

        orders = self._orders.values()
        ledger, grace = negotiation.ledger, 0 if venue.clock.stands else waves.grace_min * MINUTE
        taking_part = {self._names[address] for address in bidders}
        away = venue.config.carriers.keys() - taking_part - self._books.leavers
        entered = (self._clerk.after_negotiation(one, ledger, away, grace) for one in orders)
        changed = {one.key: one for one in entered if one != self._orders[one.key]}
        standings = await self._prepare(changed)
        if venue.clock.frozen_until() > self._horizon:
            raise RunError(f"Wave {self.number} took so long that it reaches the frozen period.")
        if venue.rate_cards:
            changed = billing.with_card_prices(changed, self._orders, self._rater(standings))
        stories = stories_after(self._books, changed.values(), ledger.record)
        self._commit(changed, standings, stories, ledger.record)
        self.baselines = negotiation.baselines

    async def _negotiate(self, negotiation: Negotiation, bidders: Mapping[str, bool]) -> None:
        config, loop = self._venue.config, asyncio.get_running_loop()
        shippers = self._present & self._venue.roster.shippers.keys()
        # It has no deadline: with one, the plan would depend on the speed of the machines.
        budget, limit = Budget(config.waves.rounds), config.waves.time_limit_s
        for_rounds = None
        if self._venue.budgets:
            budget, for_rounds = self._venue.budgets()
        auction = negotiation.auction(
            self.number, self._orders.values(), bidders, shippers, config.path_finder, budget
        )
        if for_rounds:
            await auction
            await negotiation.improve(for_rounds)
            await negotiation.keep_price_limits()
            return
        if self._venue.clock.stands:
            await auction
            await negotiation.improve_against_baselines(budget)
            return
        # It is asked to stop at the limit, and cut off if a slow party keeps it from stopping.
        alarm = loop.call_later(limit, budget.stop.set)
        auctioned = False
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(limit + config.limits.reply_within_s):
                    await auction
                    auctioned = not negotiation.is_fruitless()
                    await negotiation.improve(budget)
        finally:
            alarm.cancel()
        if not auctioned:
            raise negotiation.blame(limit)
        await negotiation.keep_price_limits()

    async def _prepare(self, changed: Mapping[str, Consignment]) -> dict[str, Standing]:
        """A carrier that only loses bookings is not needed: it hears of that in its next wave."""
        wanted = bookings_by_carrier({**self._orders, **changed}.values())
        names, venue = self._names, self._venue
        requests = {to: PrepareWave(self.number, tuple(wanted[names[to]])) for to in self._opened}
        new = {to: set(one.bookings) - set(self._standing(to).held) for to, one in requests.items()}

        def check(address: str, request: PrepareWave, answer: Itineraries) -> None:
            name, bookings = names[address], request.bookings
            objections.check_itineraries(name, answer.itineraries, bookings, venue.locations)
            if self._negotiation:
                lines = self._negotiation.scrutiny.lines(name)
                objections.check_loading(bookings, new[address], lines, self._settings)

        answers, faults = await poll(self._link, requests, Itineraries, check)
        if any(new[address] or self._opened[address].revisions for address in faults):
            raise LeftOut(faults)
        self._leave_out(faults)
        for address in answers:
            venue.roster.see(address)
        return {
            names[address]: Standing(self.number, requests[address].bookings, answer.itineraries)
            for address, answer in answers.items()
        }

    def _commit(
        self,
        changed: Mapping[str, Consignment],
        standings: Mapping[str, Standing],
        stories: Mapping[str, Story],
        record: Record,
    ) -> None:
        self._books.commit_wave(changed.values(), standings, stories, record.cycles, record.rounds)
        details = {"wave": self.number, "orders": len(changed), "carriers": len(standings)}
        log.info("wave committed", extra=details)

    def _rater(self, standings: Mapping[str, Standing]) -> Rater:
        venue, negotiation = self._venue, self._negotiation
        lines = (negotiation.scrutiny.lines(name) for name in standings) if negotiation else ()
        public = venue.travel if any(line.rates for own in lines for line in own) else None
        distances = Distances(public, billing.legs_driven(standings.values()))
        return Rater(venue.rate_cards, venue.locations.values(), distances)

    def _draft_rater(self, drafts: Sequence[Itinerary]) -> Rater | None:
        """For the trips that the carriers hold, and those that they are about to prepare."""
        if not self._venue.rate_cards:
            return None
        standings = {self._names[address]: self._standing(address) for address in self._opened}
        for one in drafts:
            held = standings.get(one.carrier, Standing())
            standings[one.carrier] = replace(held, itineraries=(*held.itineraries, one))
        return self._rater(standings)

    def _leave_out(self, reasons: Mapping[str, str]) -> None:
        for address, reason in reasons.items():
            log.warning("left out", extra={"wave": self.number, "peer": address, "reason": reason})
        self._left_out.update(reasons)

    def _standing(self, address: str) -> Standing:
        return self._books.standing(self._names[address])
