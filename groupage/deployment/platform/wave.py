"""One wave: the carriers open drafts, everyone negotiates, and the result is committed or not.

It is a commit in two phases with presumed abort. A carrier stores what it prepares before it
answers. The platform's one transaction then decides, and a wave that has none never happened.
"""

import logging
from collections.abc import Awaitable, Callable, Collection, Iterable, Mapping, Sequence
from math import ceil
from typing import Final

from msgspec.structs import replace

from groupage.behaviours.link import Link
from groupage.deployment.platform import billing, objections
from groupage.deployment.platform.agenda import Clerk
from groupage.deployment.platform.books import Standing, bookings_by_carrier
from groupage.deployment.platform.consignments import Consignment
from groupage.deployment.platform.negotiation import Baselines, Negotiation, TimeAllowed
from groupage.deployment.platform.publishing import stories_after
from groupage.deployment.platform.remit import Remit, is_batch, is_given_up
from groupage.deployment.platform.venue import Venue
from groupage.deployment.platform.vetted_link import LeftOut, WatchedLink, poll
from groupage.market.budget import Budget
from groupage.market.rating import Distances, Rater
from groupage.ontology.errors import RunError
from groupage.ontology.messages.auction import Itineraries
from groupage.ontology.messages.waves import CloseWave, OpenWave, PrepareWave, WaveOpened
from groupage.ontology.plan import Itinerary
from groupage.ontology.record import Record, Story
from groupage.ontology.units import DAY, MINUTE
from groupage.report.wording import Wording
from groupage.schedule.handling import sites_of

log: Final = logging.getLogger(__name__)

ANSWERS_ALLOWED_FOR: Final = 3
"""Beyond its time limit, a wave may wait out `reply-by` at its opening, midway and at its end."""


class Wave:
    """Making one gives it its number. `left_out` is by address, and grows as the wave goes on."""

    def __init__(self, link: Link, venue: Venue, left_out: dict[str, str], remit: Remit) -> None:
        self._link = WatchedLink(link, self._note_silence)
        self._venue, self._left_out, self.remit = venue, left_out, remit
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
        self._with_news = venue.roster.with_news & {*self._invited}
        self.baselines = Baselines()
        self.changed_the_plan = False
        self.gave_way = False
        """It cut its renegotiation short, because someone was waiting for the next wave."""
        self.put_off: set[str] = set()
        """The orders that it then left waiting, where it would have given them up."""

    async def run(self, revised: set[str], until_called: Callable[[], Awaitable[None]]) -> bool:
        """False if another must follow at once, with this one's `remit` as it then is.

        `revised` gathers who has caused that already. Renegotiation of the whole plan stops
        when `until_called` returns.
        """
        if self.remit == "quick" and self._may_renegotiate():
            self.remit = "whole" if is_batch(self._orders.values(), self._horizon) else "quick"
        in_play = self._in_play()
        try:
            await self._open(revised, quick=self.remit == "quick" and not _has_limit(in_play))
            if any(answer.revisions for answer in self._opened.values()):
                await self._mend()
                return False
            return await self._plan(in_play, until_called)
        except LeftOut as fault:
            self._leave_out(fault.reasons)
            return False

    def closings(self) -> dict[str, CloseWave]:
        return {
            to: CloseWave(self.number, self._standing(to).wave, self._left_out.get(to, ""))
            for to in self._invited
        }

    def _may_renegotiate(self) -> bool:
        return self._venue.config.waves.rounds != 0

    def _in_play(self) -> Collection[Consignment]:
        """An order's share of the cost, which its limit is held against, depends on the others."""
        waiting = [one for one in self._orders.values() if one.open_hauls()]
        alone = self.remit == "quick" and not _has_limit(waiting)
        return waiting if alone else self._orders.values()

    async def _open(self, revised: set[str], quick: bool) -> None:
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
                quick=quick,
                places=venue.places_for(venue.roster.places_known.get(to, "")),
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

    async def _plan(
        self, orders: Collection[Consignment], until_called: Callable[[], Awaitable[None]]
    ) -> bool:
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
        await self._negotiate(negotiation, orders, bidders, until_called)

        ledger, grace = negotiation.ledger, 0 if venue.clock.stands else waves.grace_min * MINUTE
        taking_part = {self._names[address] for address in bidders}
        away = venue.config.carriers.keys() - taking_part - self._books.leavers
        entered = (self._clerk.after_negotiation(one, ledger, away, grace) for one in orders)
        changed = {one.key: one for one in entered if one != self._orders[one.key]}
        given_up = [key for key, one in changed.items() if is_given_up(self._orders[key], one)]
        if given_up and self.remit == "quick" and self._may_renegotiate():
            self.remit = "near"
            return False
        if self.gave_way:
            self._put_off(given_up)
            changed = {key: one for key, one in changed.items() if key not in self.put_off}
        standings = await self._prepare(changed)
        if venue.clock.frozen_until() > self._horizon:
            raise RunError(f"Wave {self.number} took so long that it reaches the frozen period.")
        if venue.rate_cards:
            changed = billing.with_card_prices(changed, self._orders, self._rater(standings))
        stories = stories_after(self._books, changed.values(), ledger.record)
        self._commit(changed, standings, stories, ledger.record)
        self.baselines = negotiation.baselines
        judged = (to for to in self._shippers() if self._names[to] in negotiation.scrutiny.orders)
        venue.roster.note_taking_part({*self._opened, *judged} - self._left_out.keys())
        return True

    def _put_off(self, keys: Iterable[str]) -> None:
        self.put_off.update(keys)

    def _shippers(self) -> set[str]:
        return self._present & self._venue.roster.shippers.keys()

    async def _negotiate(
        self,
        negotiation: Negotiation,
        orders: Collection[Consignment],
        bidders: Mapping[str, bool],
        until_called: Callable[[], Awaitable[None]],
    ) -> None:
        config = self._venue.config
        # It has no deadline: with one, the plan would depend on the speed of the machines.
        budgets = self._venue.budgets
        budget = budgets.for_auction() if budgets else Budget(config.waves.rounds, cores=None)
        auction = negotiation.auction(
            self.number, orders, bidders, self._shippers(), config.path_finder, budget
        )
        if budgets:
            await auction
            await negotiation.improve(budgets.for_rounds(negotiation.ledger))
            await negotiation.keep_price_limits()
            return
        if self._venue.clock.stands:
            await auction
            await negotiation.improve_against_baselines(budget)
            return
        allowed = TimeAllowed(config.waves.time_limit_s, config.limits.reply_within_s, until_called)
        await negotiation.in_time(auction, self.remit, budget, allowed, self.number)
        self.gave_way = negotiation.gave_way

    async def _prepare(self, changed: Mapping[str, Consignment]) -> dict[str, Standing]:
        """A carrier that only loses bookings is not needed: it hears of that in its next wave."""
        wanted = bookings_by_carrier({**self._orders, **changed}.values())
        names, venue = self._names, self._venue
        requests, new = {}, {}
        for to, opened in self._opened.items():
            bookings, standing = wanted[names[to]], self._standing(to)
            needed, held = set(bookings), set(standing.held)
            # What a carrier has to tell, and its trips with no load, are stored only this way.
            if needed != held or opened.revisions or to in self._with_news or not standing.wave:
                requests[to], new[to] = PrepareWave(self.number, tuple(bookings)), needed - held

        def check(address: str, request: PrepareWave, answer: Itineraries) -> None:
            name, bookings = names[address], request.bookings
            known = self._standing(address).itineraries
            objections.check_itineraries(name, answer.itineraries, bookings, venue.locations, known)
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
        self.changed_the_plan = bool(standings)
        details = {"wave": self.number, "orders": len(changed), "carriers": len(standings)}
        log.info("wave committed", extra=details)

    def _rater(self, standings: Mapping[str, Standing]) -> Rater:
        venue, negotiation = self._venue, self._negotiation
        standings = {self._names[to]: self._standing(to) for to in self._opened} | dict(standings)
        lines = (negotiation.scrutiny.lines(name) for name in standings) if negotiation else ()
        public = venue.travel if any(line.rates for own in lines for line in own) else None
        distances = Distances(public, billing.legs_driven(standings.values()))
        return Rater(venue.rate_cards, venue.locations.values(), distances)

    def _draft_rater(self, drafts: Sequence[Itinerary]) -> Rater | None:
        """For the trips that the carriers hold, and those that they are about to prepare."""
        if not self._venue.rate_cards:
            return None
        standings: dict[str, Standing] = {}
        for one in drafts:
            held = standings.get(one.carrier) or self._books.standing(one.carrier)
            standings[one.carrier] = replace(held, itineraries=(*held.itineraries, one))
        return self._rater(standings)

    def _leave_out(self, reasons: Mapping[str, str]) -> None:
        for address, reason in reasons.items():
            if address not in self._names:
                raise RunError(f"The platform itself is at fault, as {address}: {reason}")
            log.warning("left out", extra={"wave": self.number, "peer": address, "reason": reason})
        self._left_out.update(reasons)
        self._venue.roster.left_out.update(reasons)

    def _note_silence(self, address: str) -> None:
        if address in self._names:
            self._venue.roster.note_silence(address)

    def _standing(self, address: str) -> Standing:
        return self._books.standing(self._names[address])


def _has_limit(orders: Iterable[Consignment]) -> bool:
    return any(haul.order.max_price is not None for one in orders for haul in one.open_hauls())
