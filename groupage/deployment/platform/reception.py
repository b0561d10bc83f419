"""How the platform answers carriers and shippers, during waves and between them."""

import asyncio
from collections import Counter, defaultdict
from contextlib import suppress
from operator import attrgetter

from groupage.behaviours.link import Handlers
from groupage.deployment.party import heartbeat, only
from groupage.deployment.platform.consignments import key_of
from groupage.deployment.platform.instructions import Desk
from groupage.deployment.platform.progress import Tracker
from groupage.deployment.platform.venue import Venue
from groupage.deployment.restored import REPORTS_AT_ONCE, page_of
from groupage.ontology.acl import Done
from groupage.ontology.messages.orders import FollowOrders, Instruct, OrderNews, Receipt
from groupage.ontology.messages.progress import ReportProgress
from groupage.ontology.messages.recovery import ListReports, ReportsListed
from groupage.ontology.messages.waves import (
    Attend,
    CommitmentsRecalled,
    RecallCommitments,
    SignOff,
    Welcome,
)
from groupage.report.wording import Wording
from groupage.schedule.handling import sites_of


def desk_for(venue: Venue, shipper: str) -> Desk:
    books, clock, acts_for = venue.books, venue.clock, venue.config.acts_for.get(shipper, ())
    horizon = max(clock.frozen_until(), books.head.horizon)
    return Desk(books.consignments, books.archived, venue.locations, clock.now(), horizon, acts_for)


class Reception:
    """A sender is known by its address alone, never by what it says that it is."""

    def __init__(self, venue: Venue) -> None:
        self._venue, self._books, self._roster = venue, venue.books, venue.roster
        self._heartbeat = heartbeat(venue.config.limits)
        self._news = defaultdict[str, asyncio.Event](asyncio.Event)
        self._latest = Counter[str]()
        self.closed = self._books.head.wave
        """The last wave that is over."""
        self.announce()

    def handlers(self) -> Handlers:
        roster = self._roster
        carriers: Handlers = {
            Attend: self._attend,
            RecallCommitments: self._recall,
            ReportProgress: self._track,
        }
        shippers: Handlers = {
            Instruct: self._instruct,
            FollowOrders: self._follow,
            ListReports: self._list_reports,
        }
        return {
            **only(roster.carriers, "a listed carrier", carriers),
            **only(roster.shippers, "a listed shipper", shippers),
            **only(roster.names, "a listed party", {SignOff: self._sign_off}),
        }

    def announce(self) -> None:
        """Answer the shippers for whom there is news."""
        before, self._latest = self._latest, Counter()
        for one in self._books.consignments.values():
            shipper = one.order.shipper
            self._latest[shipper] = max(self._latest[shipper], one.revision)
        for shipper, news in self._news.items():
            if self._latest[shipper] > before[shipper]:
                news.set()
                news.clear()
        self._venue.bell.set()

    def answer_all(self) -> None:
        """Hold back no shipper's answer any longer, as when there are new places."""
        for news in self._news.values():
            news.set()
            news.clear()

    def all_have_heard(self) -> bool:
        heard, shippers = self._roster.heard_up_to, self._roster.shippers.values()
        return all(heard.get(shipper, 0) >= self._latest[shipper] for shipper in shippers)

    def _attend(self, sender: str, attendance: Attend) -> Welcome:
        carrier = self._roster.carriers[sender]
        self._roster.see(sender)
        self._books.set_left(carrier, not attendance.bidding)
        if attendance.news:
            self._roster.with_news.add(sender)
        else:
            self._roster.with_news.discard(sender)
        committed = self._books.standing(carrier).wave
        left_out = self._roster.left_out.get(sender, "")
        self._roster.places_known[sender] = attendance.places
        now, places = self._venue.clock.now(), self._venue.places_for(attendance.places)
        return Welcome(now, self._heartbeat, self.closed, committed, left_out, places)

    def _recall(self, sender: str, _request: RecallCommitments) -> CommitmentsRecalled:
        books, name = self._books, self._roster.carriers[sender]
        standing, disruptions = books.standing(name), books.disruptions.get(name, ())
        events = (x for one in books.consignments.values() for x in one.events if x.carrier == name)
        return CommitmentsRecalled(
            standing.wave, standing.held, standing.itineraries, tuple(events), disruptions
        )

    def _list_reports(self, sender: str, request: ListReports) -> ReportsListed:
        books, shipper = self._books, self._roster.shippers[sender]
        reports = (one.report() for one in books.ever_ordered(shipper))
        return ReportsListed(page_of(reports, request), books.correspondence(shipper).last)

    def _track(self, sender: str, report: ReportProgress) -> Done:
        settings, places = self._venue.settings, self._venue.locations.values()
        wording, sites = Wording(settings, places), sites_of(settings, places)
        tracker = Tracker(self._roster.carriers[sender], wording, sites, self._venue.clock.now())
        tracker.enter(report, self._books)
        self.announce()
        return Done()

    def _sign_off(self, sender: str, _notice: SignOff) -> Done:
        self._roster.sign_off(sender)
        return Done()

    def _instruct(self, sender: str, request: Instruct) -> Receipt:
        books, shipper = self._books, self._roster.shippers[sender]
        if not self._venue.clock.stands:
            # Its wave begins at once, perhaps before the shipper has asked for news.
            self._roster.see(sender)
        desk = desk_for(self._venue, shipper)
        so_far = books.correspondence(shipper)
        correspondence, changed = desk.carry_out(shipper, so_far, request.instructions)
        books.take_instructions(shipper, correspondence, changed)
        self.announce()
        meant = (books.consignments.get(key_of(shipper, one.id)) for one in request.instructions)
        reports = {one.key: one.report() for one in meant if one and one.order.shipper == shipper}
        return Receipt(correspondence.refused, tuple(reports.values()), correspondence.last)

    async def _follow(self, sender: str, request: FollowOrders) -> OrderNews:
        shipper = self._roster.shippers[sender]
        self._roster.see(sender)
        self._roster.heard_up_to[shipper] = request.since
        if self._latest[shipper] <= request.since and request.wait > 0:
            with suppress(TimeoutError):
                async with asyncio.timeout(min(request.wait, self._heartbeat)):
                    await self._news[shipper].wait()
        left_out = self._roster.left_out.get(sender, "")
        places = self._venue.places_for(request.places)
        unasked = self._books.head.unasked.get(shipper, 0)
        if self._latest[shipper] <= request.since:
            return OrderNews((), left_out, unasked, places)
        own = (one for one in self._books.consignments.values() if one.order.shipper == shipper)
        news = sorted((c for c in own if c.revision > request.since), key=attrgetter("revision"))
        return OrderNews(
            tuple(one.report() for one in news[:REPORTS_AT_ONCE]), left_out, unasked, places
        )
