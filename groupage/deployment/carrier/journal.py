"""What a carrier keeps on record: its own reports, and how each wave has changed its work."""

from collections.abc import Iterable, Iterator

from msgspec import Struct

from groupage.deployment.carrier.commitments import Commitments, order_label
from groupage.deployment.carrier.events import Sighting
from groupage.deployment.carrier.incidents import Breakdown, Decline, Delay, Incident, Lock, Repair
from groupage.deployment.changes import event_text, move_text, way_of, way_text
from groupage.ontology.positions import Booking
from groupage.ontology.record import Way
from groupage.ontology.tracking import ChangeNote
from groupage.ontology.units import NEVER, Moment
from groupage.report.wording import Wording


class Report(Struct, frozen=True, omit_defaults=True):
    """Something that the dispatcher has entered: an incident or an event."""

    number: int
    at: Moment
    incident: Incident | None = None
    sighting: Sighting | None = None
    taken_back: bool = False

    @property
    def can_be_taken_back(self) -> bool:
        undoable = self.sighting or isinstance(self.incident, Delay | Breakdown | Decline)
        return bool(undoable) and not self.taken_back

    def text(self, words: Wording) -> str:
        what = self.incident
        if self.sighting:
            event = self.sighting.event
            return f"{order_label(event.loads[0])}: {event_text(event, words)}"
        assert what
        if isinstance(what, Delay):
            slowed = f"slowed to a coefficient of {what.coefficient:g}" if what.coefficient else ""
            return f"{what.vehicle} is {slowed or f'{words.duration(what.seconds)} late'}."
        if isinstance(what, Breakdown):
            until = "" if what.until == NEVER else f", and is out until {words.when(what.until)}"
            return f"{what.vehicle} has broken down{until}."
        if isinstance(what, Repair):
            return f"{what.vehicle} is repaired."
        if isinstance(what, Lock):
            done = "locked" if what.locked else "unlocked"
            return f"{what.vehicle} is {done} on {words.day(what.day.start)}."
        if isinstance(what, Decline):
            return f"{what.order} is declined."
        return f"Report {what.number} is taken back."


class Reassignment(Struct, frozen=True, omit_defaults=True):
    """What one wave did to the carrier's share of one order."""

    at: Moment
    order: str
    before: Way | None = None
    after: Way | None = None

    def note(self, words: Wording) -> ChangeNote:
        if self.before and self.after:
            kind, text = "moved", move_text(self.before, self.after, words)
        elif self.after:
            kind, text = "booked", f"New: {way_text(self.after, words)}."
        else:
            assert self.before
            kind, text = "released", f"No longer yours: {way_text(self.before, words)}."
        return ChangeNote(self.at, kind, text, self.order)


def reassignments(before: Commitments, after: Commitments, now: Moment) -> Iterator[Reassignment]:
    touched = {order_label(one.load.id) for one in {*before.bookings} ^ {*after.bookings}}

    def by_order(bookings: Iterable[Booking]) -> dict[str, Way]:
        found: dict[str, list[Booking]] = {}
        for booking in bookings:
            if booking.load.id.startswith(prefixes):
                found.setdefault(order_label(booking.load.id), []).append(booking)
        return {order: way_of(own) for order, own in found.items()}

    prefixes = tuple(touched)
    old, new = by_order(before.bookings), by_order(after.bookings)
    for order in sorted(touched):
        # An order that leaves for the archive was carried, and is no news.
        if order in new or old[order].delivery >= now:
            yield Reassignment(now, order, old.get(order), new.get(order))
