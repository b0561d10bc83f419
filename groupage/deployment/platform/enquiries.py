"""How the platform gives statements and quotes. A quote comes from a wave that never commits."""

import asyncio
from collections.abc import Iterable, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field
from typing import Final

from msgspec.structs import replace

from groupage.behaviours.link import Handlers, Link
from groupage.deployment.party import heartbeat, only
from groupage.deployment.platform import billing
from groupage.deployment.platform.books import Correspondence, Standing
from groupage.deployment.platform.consignments import Consignment, key_of
from groupage.deployment.platform.reception import desk_for
from groupage.deployment.platform.remit import Remit
from groupage.deployment.platform.venue import Venue
from groupage.deployment.platform.wave import Wave
from groupage.ontology.acl import Refusal
from groupage.ontology.messages.enquiries import (
    AskQuotes,
    AskStatement,
    QuotesGiven,
    StatementGiven,
)
from groupage.ontology.messages.orders import Instruction
from groupage.ontology.record import Record, Story
from groupage.ontology.statements import Quote, Statement

MOST_QUOTES: Final = 100
"""In one enquiry, as real orders wait while it is worked out."""


@dataclass
class Enquiry:
    number: int
    orders: list[Consignment]
    quotes: list[Quote] = field(default_factory=list)
    over: asyncio.Event = field(default_factory=asyncio.Event)
    begun: bool = False


class Enquiries:
    """They are kept in memory alone, and at most one for each shipper."""

    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._open: dict[str, Enquiry] = {}
        self._statements: tuple[int, list[Statement]] | None = None

    def handlers(self) -> Handlers:
        roster = self._venue.roster
        return {
            **only(roster.shippers, "a listed shipper", {AskQuotes: self._quote}),
            **only(roster.names, "a listed party", {AskStatement: self._state}),
        }

    def waiting(self) -> Enquiry | None:
        """The oldest that no wave has taken up."""
        return next((one for one in self._open.values() if not one.begun), None)

    def _state(self, sender: str, _request: AskStatement) -> StatementGiven:
        venue, books = self._venue, self._venue.books
        if self._statements is None or self._statements[0] != books.changes:
            places, carriers = [*venue.locations.values()], venue.config.carriers
            everyone = billing.statements(books, venue.settings, places, carriers)
            self._statements = books.changes, everyone
        name = venue.roster.names[sender]
        blank = Statement("carrier" if sender in venue.roster.carriers else "shipper", name)
        own = (one for one in self._statements[1] if (one.role, one.party) == (blank.role, name))
        return StatementGiven(next(own, blank))

    async def _quote(self, sender: str, request: AskQuotes) -> QuotesGiven:
        enquiry = self._open.get(sender)
        if enquiry is None or enquiry.number != request.number:
            self._open.pop(sender, None)
            orders = self._consigned(self._venue.roster.shippers[sender], request)
            enquiry = self._open[sender] = Enquiry(request.number, orders)
            self._venue.bell.set()
        with suppress(TimeoutError):
            async with asyncio.timeout(heartbeat(self._venue.config.limits)):
                await enquiry.over.wait()
        if enquiry.over.is_set():
            if self._open.get(sender) is enquiry:
                del self._open[sender]
            if not enquiry.quotes:
                raise Refusal("the orders could not be put to the carriers; ask again")
        return QuotesGiven(tuple(enquiry.quotes))

    def _consigned(self, shipper: str, request: AskQuotes) -> list[Consignment]:
        """As if they had been submitted, and by the same rules."""
        if not 0 < len(request.orders) <= MOST_QUOTES:
            raise Refusal(f"an enquiry has 1 to {MOST_QUOTES} orders")
        for order in request.orders:
            known = self._venue.books.consignments.get(key_of(shipper, order.id))
            if known and known.state not in ("cancelled", "unserved"):
                raise Refusal(f"order {order.id} has been submitted; give the enquiry another id")
        desk = desk_for(self._venue, shipper)
        wishes = [Instruction(n, order.id, order) for n, order in enumerate(request.orders, 1)]
        answer, orders = desk.carry_out(shipper, Correspondence(), wishes)
        for number, reason in answer.refused.items():
            raise Refusal(f"order {request.orders[number - 1].id}: {reason}")
        return orders


class TrialWave(Wave):
    """The next wave as it would go with an enquiry's orders. What carriers prepare then lapses."""

    def __init__(
        self, link: Link, venue: Venue, left_out: dict[str, str], remit: Remit, enquiry: Enquiry
    ) -> None:
        super().__init__(link, venue, left_out, remit)
        self._enquiry = enquiry
        for one in enquiry.orders:
            # An order that has come in since the enquiry may have taken its name.
            self._orders[one.key] = replace(one, name=f"{one.key}\n")

    def _put_off(self, keys: Iterable[str]) -> None:
        """A quote is given from what there is, since nothing binds."""

    def _commit(
        self,
        changed: Mapping[str, Consignment],
        standings: Mapping[str, Standing],
        stories: Mapping[str, Story],
        record: Record,
    ) -> None:
        if self._negotiation is None:
            # It only mends bookings after a carrier's news, which is no trial.
            super()._commit(changed, standings, stories, record)
            return
        venue, imagined = self._venue, copy(self._books)
        imagined.consignments = {**self._orders, **changed}
        imagined.standings = {**imagined.standings, **standings}
        places, asked = [*venue.locations.values()], self._enquiry.orders
        bookkeeper = billing.bookkeeper(imagined, venue.settings, places, ())
        quotes = bookkeeper.quotes(self._orders[one.key].name for one in asked)
        self._enquiry.quotes = [
            replace(quote, order=one.order.id) for quote, one in zip(quotes, asked, strict=True)
        ]
