"""Telling the platform of a carrier's events and disruptions. It never holds up a wave."""

import asyncio
import logging
from collections.abc import Callable, Mapping, Sequence
from typing import Final

from groupage.behaviours.link import Link
from groupage.deployment.carrier.books import CarrierBooks
from groupage.deployment.carrier.events import running_late
from groupage.deployment.carrier.journal import Report
from groupage.ontology.acl import Done, PeerError
from groupage.ontology.messages.progress import ReportProgress
from groupage.ontology.scenario import Carrier
from groupage.schedule.handling import Site

log: Final = logging.getLogger(__name__)

EVENTS_AT_ONCE: Final = 2000
RETRY_AFTER: Final = 5


def progress(
    books: CarrierBooks, carrier: Carrier, sites: Mapping[str, Site], unsent: Sequence[Report] = ()
) -> ReportProgress:
    """Its late arrivals and its disruptions as they now stand, and the events in `unsent`."""
    with books.store.transaction(writing=False):
        held, sightings = books.committed(), books.sightings()
    events = [(one.sighting.event, one.taken_back) for one in unsent if one.sighting]
    return ReportProgress(
        tuple(event for event, taken_back in events if not taken_back),
        tuple(event for event, taken_back in events if taken_back),
        tuple(running_late(held, sightings, carrier, sites)),
        tuple(one.disruption for own in held.setbacks.values() for one in own),
    )


class Courier:
    """`premises` gives the carrier's fleet and the places as they are at that moment."""

    def __init__(
        self, books: CarrierBooks, premises: Callable[[], tuple[Carrier, Mapping[str, Site]]]
    ) -> None:
        self._books, self._premises = books, premises
        self._as_of: int | None = None
        self._known: ReportProgress | None = None
        """What the platform has acknowledged, as of that wave."""
        self._fault = ""

    async def run(self, link: Link, platform: str, look_every: float) -> None:
        """Until it is cancelled."""
        while True:
            await asyncio.sleep(look_every if await self.deliver(link, platform) else RETRY_AFTER)

    async def deliver(self, link: Link, platform: str) -> bool:
        """Send what is new. False if the platform has not taken it."""
        books = self._books
        wave, unsent = books.committed_wave(), books.unsent(EVENTS_AT_ONCE)
        if not unsent and (wave == self._as_of or books.next_number() == 1):
            return True
        report = progress(books, *self._premises(), unsent)
        if report != self._known:
            try:
                await link.ask(platform, report, Done)
            except PeerError as error:
                if str(error) != self._fault:
                    reason = f"the platform is away, or too old to track orders: {error}"
                    log.warning("progress not passed on", extra={"reason": reason})
                self._fault = str(error)
                return False
            books.acknowledge(unsent)
        self._as_of, self._fault = wave, ""
        self._known = ReportProgress(late=report.late, disruptions=report.disruptions)
        return True
