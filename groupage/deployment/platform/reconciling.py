"""How a platform notices that it has lost its store, and catches up once that is restored."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from typing import Any, Final, TypeVar

from msgspec.structs import replace

from groupage.agents.base import Account
from groupage.behaviours.link import Handler, Handlers
from groupage.deployment.party import PartyAgent, heartbeat
from groupage.deployment.platform import billing, objections
from groupage.deployment.platform.books import Correspondence, PlatformBooks
from groupage.deployment.platform.consignments import Consignment
from groupage.deployment.platform.progress import Tracker
from groupage.deployment.platform.rebuilding import Rebuilder, Rebuilt
from groupage.deployment.platform.venue import Venue
from groupage.deployment.restored import all_pages, empty_store, mark_reconciled, restored
from groupage.deployment.store import Shelf
from groupage.market.rating import Distances, Rater
from groupage.ontology.acl import Content, Malformed, PeerError, Refusal, content_types
from groupage.ontology.errors import InputError
from groupage.ontology.messages.orders import FollowOrders
from groupage.ontology.messages.recovery import HoldingsListed, ListHoldings, ReportsListed
from groupage.ontology.messages.waves import Attend
from groupage.ontology.units import DAY, MINUTE
from groupage.report.wording import Wording
from groupage.schedule.handling import sites_of
from groupage.schedule.promises import promise_for

log: Final = logging.getLogger(__name__)

T = TypeVar("T")

TOO_OLD: Final = "its Groupage is too old to be asked, so upgrade it"


def watching_for_loss(
    handlers: Handlers, venue: Venue, fail: Callable[[InputError], None]
) -> Handlers:
    """The same handlers. They stop a platform with an empty store if a party knows of a past."""
    books = venue.books
    if books.head.wave or books.head.revision:
        return handlers
    met: set[str] = set()

    def watched(handler: Handler) -> Handler:
        def handle(sender: str, question: Attend | FollowOrders) -> Any:
            knows = question.committed if isinstance(question, Attend) else question.since
            if knows and sender not in met and sender in venue.roster.names:
                evidence = f"{venue.roster.names[sender]} knows of earlier orders or bookings"
                # What it has stored meanwhile must not make it pass for sound at its next start.
                _evidence(books).put("evidence", evidence)
                fail(empty_store(books.store, evidence))
                raise Refusal("its store is empty, and has to be restored")
            met.add(sender)
            return handler(sender, question)

        return handle

    return {**handlers, **{kind: watched(handlers[kind]) for kind in (Attend, FollowOrders)}}


def needs_reconciling(books: PlatformBooks) -> bool:
    """Raises InputError if the store was found to be lost, and has not been restored."""
    if restored(books.store):
        return True
    if evidence := _evidence(books).get("evidence"):
        raise empty_store(books.store, evidence)
    return False


class Reconciler(PartyAgent):
    """Takes the platform's place until it has heard what every carrier and shipper holds.

    It refuses all questions meanwhile, so that nobody acts on what the backup says.
    """

    def __init__(self, account: Account, venue: Venue) -> None:
        super().__init__(account)
        self._venue, self._books = venue, venue.books
        mark = restored(venue.books.store)
        self._without = mark.without if mark else ()
        self._awaited: dict[str, str] = {}
        """By name: what went wrong when it was last asked."""

    @property
    def fault(self) -> str:
        waits = (f"{name} ({why})" if why else name for name, why in sorted(self._awaited.items()))
        return f"it has been restored, and waits to hear from {', '.join(waits) or 'its parties'}"

    def handlers(self) -> Handlers:
        def refuse(_sender: str, _question: Content) -> Content:
            raise Refusal("it has been restored, and waits to hear from all parties")

        return dict.fromkeys(content_types().values(), refuse)

    async def work(self) -> None:
        """Returns once the store is up to date."""
        venue, books, roster = self._venue, self._books, self._venue.roster
        carriers, shippers = await asyncio.gather(
            self._hear_all(roster.carriers, self._holdings),
            self._hear_all(roster.shippers, self._reports),
        )
        sites, now = sites_of(venue.settings, venue.locations.values()), venue.clock.now()
        kept_since = round(now - venue.config.waves.keep_days * DAY)
        rebuilt = Rebuilder(books, carriers, shippers, sites, now, kept_since).rebuilt()
        wording = Wording(venue.settings, venue.locations.values())
        with books.store.transaction():
            books.catch_up(rebuilt.head, rebuilt.standings, self._priced(rebuilt))
            for name, answer in carriers.items():
                if answer and answer.progress:
                    try:
                        Tracker(name, wording, sites, now).enter(answer.progress, books)
                    except Refusal as refusal:
                        log.warning("events refused", extra={"peer": name, "reason": str(refusal)})
            for name, listed in shippers.items():
                if listed and listed.last_instruction > books.correspondence(name).last:
                    books.take_instructions(name, Correspondence(listed.last_instruction), ())
            books.archive(rebuilt.finished)
            _evidence(books).remove("evidence")
            mark_reconciled(books.store)
        log.info("reconciled", extra={"wave": rebuilt.head.wave, "orders": len(rebuilt.changed)})

    async def _hear_all(
        self, names: dict[str, str], ask: Callable[[str], Awaitable[T]]
    ) -> dict[str, T | None]:
        async def hear(address: str, name: str) -> T | None:
            while name not in self._without:
                self._awaited.setdefault(name, "")
                try:
                    answer = await ask(address)
                except PeerError as error:
                    too_old = isinstance(error, Malformed) and "no content type" in str(error)
                    why = TOO_OLD if too_old else str(error)
                    if why != self._awaited.get(name):
                        log.warning("not reconciled", extra={"peer": address, "reason": why})
                    self._awaited[name] = why
                    await asyncio.sleep(heartbeat(self._venue.config.limits))
                else:
                    self._awaited.pop(name, None)
                    return answer
            return None

        answers = await asyncio.gather(*(hear(*party) for party in names.items()))
        return dict(zip(names.values(), answers, strict=True))

    async def _holdings(self, address: str) -> HoldingsListed:
        name, places = self._venue.roster.names[address], self._venue.locations
        answer = await self.link.ask(address, ListHoldings(), HoldingsListed)
        for one in filter(None, (answer.committed, answer.prepared)):
            objections.check_itineraries(name, one.itineraries, one.bookings, places)
            objections.require(
                all(booking.carrier == name and booking.hops for booking in one.bookings),
                "it lists a booking that is not its own",
            )
        return answer

    async def _reports(self, address: str) -> ReportsListed:
        answer = await all_pages(lambda request: self.link.ask(address, request, ReportsListed))
        for order in (*answer.unacknowledged, *(report.order for report in answer.reports)):
            objections.require(order.quantity > 0, f"its order {order.id} has no quantity")
        for report in answer.reports:
            hops = (booking.hops for booking in report.bookings)
            objections.require(all(hops), f"a booking of its order {report.order.id} has no trip")
        return answer

    def _priced(self, rebuilt: Rebuilt) -> list[Consignment]:
        """An order that was booked while its shipper was off gets its price and promise anew."""
        venue, minutes = self._venue, self._venue.config.waves.pickup_window_min
        distances = Distances(venue.travel, billing.legs_driven(rebuilt.standings.values()))
        rater = Rater(venue.rate_cards, venue.locations.values(), distances)
        width = None if minutes is None else round(minutes * MINUTE)
        return [
            replace(
                one,
                card_price=one.card_price or billing.card_price(one, rater),
                promise=one.promise or promise_for(one.order, one.parts().values(), 0, width),
            )
            if one.key in rebuilt.unheard_of
            else one
            for one in rebuilt.changed
        ]


def _evidence(books: PlatformBooks) -> Shelf[str]:
    return books.store.shelf("lost", str)
