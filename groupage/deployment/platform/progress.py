"""What the platform makes of a carrier's events, late arrivals and disruptions."""

import logging
from collections import defaultdict
from collections.abc import Container, Mapping
from dataclasses import dataclass
from typing import Final

from msgspec.structs import replace

from groupage.deployment.changes import event_text
from groupage.deployment.platform.books import PlatformBooks
from groupage.deployment.platform.consignments import Consignment
from groupage.deployment.platform.objections import LATEST, is_ride
from groupage.ontology.acl import Refusal
from groupage.ontology.cargo import order_of
from groupage.ontology.messages.progress import ReportProgress
from groupage.ontology.tracking import Event, LateArrival
from groupage.ontology.units import NEVER, Moment
from groupage.report.wording import Wording
from groupage.scenario import limits
from groupage.schedule.handling import Site

log: Final = logging.getLogger(__name__)


@dataclass(frozen=True)
class Tracker:
    """Enters one carrier's report. It has no effect on the orders of other carriers."""

    carrier: str
    wording: Wording
    sites: Mapping[str, Site]
    now: Moment

    def enter(self, report: ReportProgress, books: PlatformBooks) -> None:
        self._vet(report)
        known, changed = books.consignments, dict[str, Consignment]()
        for events, apply in ((report.taken_back, self._take_back), (report.events, self._add)):
            for event in events:
                if key := _key_of(event.loads[0], known):
                    changed[key] = apply(changed.get(key, known[key]), event)
        late: defaultdict[str, list[LateArrival]] = defaultdict(list)
        for arrival in report.late:
            late[_key_of(arrival.load, known)].append(arrival)
        for key, one in known.items():
            if key in late or self.carrier in one.late:
                changed[key] = self._expect(changed.get(key, one), late[key])
        news = [one for key, one in changed.items() if one != known[key]]
        books.take_progress(self.carrier, report.disruptions, news)

    def _add(self, one: Consignment, event: Event) -> Consignment:
        if event in one.events:
            return one
        if not any(map(event.is_about, one.bookings())):
            log.warning("event fits no booking", extra={"peer": self.carrier, "order": one.key})
            return one
        # A carrier that has lost its store may report the same thing again under another number.
        others = (old for old in one.events if _subject(old) != _subject(event))
        noted = one.changed(self.now, event.kind, event_text(event, self.wording))
        after = replace(noted, events=(*others, event))
        return replace(after, cause="") if after.report().stage == "delivered" else after

    def _take_back(self, one: Consignment, event: Event) -> Consignment:
        if event not in one.events:
            return one
        text = f"The carrier takes back this report: {event_text(event, self.wording)}"
        others = tuple(old for old in one.events if old != event)
        return replace(one.changed(self.now, "taken-back", text), events=others)

    def _expect(self, one: Consignment, late: list[LateArrival]) -> Consignment:
        own = {(b.load.id, b.unloaded.start) for b in one.bookings() if b.carrier == self.carrier}
        arrivals = {carrier: x for carrier, x in one.late.items() if carrier != self.carrier}
        if fitting := tuple(dict.fromkeys(x for x in late if (x.load, x.planned) in own)):
            arrivals[self.carrier] = fitting[: len(own)]
        return replace(one, late=arrivals).estimated(self.sites)

    def _vet(self, report: ReportProgress) -> None:
        events, disruptions = (*report.events, *report.taken_back), report.disruptions
        if {*(x.carrier for x in events), *(x.carrier for x in disruptions)} - {self.carrier}:
            raise Refusal("a carrier reports on its own vehicles alone")
        moments = [*(x.at for x in events), *(x.expected for x in report.late)]
        moments += [m for x in disruptions for m in (x.at, x.late, x.until) if m != NEVER]
        trips = (hop for one in disruptions for hop in one.trips)
        if (
            not all(0 <= moment <= LATEST for moment in moments)
            or any(one.at == NEVER for one in disruptions)
            or not all(is_ride([hop]) for hop in trips)
        ):
            raise Refusal("a time in the report is impossible")
        texts = [*(x.signed_by for x in events), *(x.vehicle for x in disruptions)]
        if any(len(text) > limits.TEXT_LENGTH for text in texts):
            raise Refusal(f"a name has at most {limits.TEXT_LENGTH} characters")
        if not all(event.loads for event in events):
            raise Refusal("an event names at least one load")


def _subject(event: Event) -> object:
    return event.kind, event.carrier, event.vehicle, event.place, event.loads[0]


def _key_of(load: str, keys: Container[str]) -> str:
    """Of the order that the load is part of; empty if there is none."""
    while load and load not in keys:
        load = order_of(load)
    return load
