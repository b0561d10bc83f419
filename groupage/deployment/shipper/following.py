"""A shipper's orders as its own store knows them, in words."""

import time
from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import Final, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from groupage.deployment.changes import event_text, promise_text
from groupage.deployment.shipper.books import ShipperBooks
from groupage.deployment.vitals import read_vitals
from groupage.ontology.messages.orders import Instruction, OrderReport
from groupage.ontology.plan import Reason
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order
from groupage.ontology.tracking import ChangeNote, Event, Promise
from groupage.ontology.units import Moment
from groupage.report.wording import Wording, units

OUTDATED: Final = "It is booked for "
"""Version 0.1 left notices that begin so, and kept them when the booking moved."""


class Standing(NamedTuple):
    report: OrderReport | None
    unsent: Instruction | None
    refusal: str | None

    @property
    def state(self) -> str:
        if self.unsent:
            return "submitting" if self.unsent.order else "cancelling"
        return self.report.stage if self.report else "refused"

    @property
    def is_pending(self) -> bool:
        return self.state in ("submitting", "cancelling", "waiting")


class Tracking(Struct, frozen=True):
    """All that a shipper knows of one order."""

    id: str
    state: str
    order: Order | None
    promise: Promise | None = None
    pickup: Moment | None = None
    delivery: Moment | None = None
    """These two are as booked at present."""
    arrival: Moment | None = None
    """The reported delivery, or else the one that follows from the events so far."""
    events: tuple[Event, ...] = ()
    notices: tuple[str, ...] = ()
    changes: tuple[ChangeNote, ...] = ()
    bookings: tuple[Booking, ...] = ()
    reason: Reason | None = None
    refusal: str | None = None
    """Why its last instruction was refused."""


def standings(books: ShipperBooks) -> dict[str, Standing]:
    """By order id."""
    with books.store.transaction(writing=False):
        reports, refusals = books.reports.all(), books.refusals.all()
        unsent = {instruction.id: instruction for instruction in books.unsent()}
    return {
        id: Standing(reports.get(id), unsent.get(id), None if id in unsent else refusals.get(id))
        for id in (*reports, *refusals, *unsent)
    }


def standings_of(books: ShipperBooks, ids: Iterable[str]) -> dict[str, Standing]:
    """Like `standings` for those of the ids that it knows, without reading the other orders."""
    with books.store.transaction(writing=False):
        unsent = {instruction.id: instruction for instruction in books.unsent()}
        found = {
            id: Standing(
                books.reports.get(id),
                unsent.get(id),
                None if id in unsent else books.refusals.get(id),
            )
            for id in ids
        }
    return {id: standing for id, standing in found.items() if any(standing)}


def tracking(id: str, standing: Standing) -> Tracking:
    report, state = standing.report, standing.state
    if report is None:
        order = standing.unsent.order if standing.unsent else None
        return Tracking(id, state, order, refusal=standing.refusal)
    arrival = report.delivered or report.estimate or report.delivery
    return Tracking(
        *(id, state, report.order, report.promise),
        min((booking.loaded.start for booking in report.bookings), default=None),
        *(report.delivery, arrival, report.events),
        tuple(notice for notice in report.notices if not notice.startswith(OUTDATED)),
        tuple(replace(note, order=id) for note in report.changes),
        *(report.bookings, report.reason, standing.refusal),
    )


def changes(books: ShipperBooks) -> list[ChangeNote]:
    """Of all its orders, oldest first."""
    notes = (n for id, one in standings(books).items() for n in tracking(id, one).changes)
    return sorted(notes, key=attrgetter("at"))


def await_receipt(books: ShipperBooks, seconds: float) -> str | None:
    """Why the platform has not acknowledged every instruction; None once it has."""
    deadline = time.monotonic() + seconds
    while books.unsent(1):
        vitals = read_vitals(books.store)
        if vitals is None:
            return "the shipper is not running"
        if time.monotonic() > deadline:
            return vitals.fault or "the platform has not answered yet"
        time.sleep(0.05)
    return None


def headline(id: str, standing: Standing, words: Wording) -> str:
    line, report = f"{id}: {standing.state}", standing.report
    if report and not standing.unsent:
        if arrival := tracking(id, standing).arrival:
            late, place = arrival - report.order.due, words.place(report.order.destination)
            expected = "expected " if report.estimate and not report.delivered else ""
            line += f", {expected}in {place} at {words.when(arrival)}"
            line += f", {words.duration(late)} late" if late > 0 else ""
        elif report.reason:
            line += f". {report.reason.message}"
        elif report.state == "waiting" and not report.notices:
            line += " for the next wave"
    if standing.refusal and not report:
        line += f", as {standing.refusal}"
    return line


def particulars(standing: Standing, words: Wording, *, trips: bool) -> Iterator[str]:
    if (report := standing.report) is None:
        return
    for booking in sorted(report.bookings, key=lambda b: b.hops[0].depart) if trips else ():
        hops = booking.hops
        yield (
            f"{words.when(hops[0].depart)} to {words.when(hops[-1].arrive)}, "
            f"{words.way((hops[0].origin, *(hop.destination for hop in hops)))}: "
            f"{units(booking.load.quantity)} on {words.vehicle(booking.carrier, booking.vehicle)}"
        )
    if trips and report.promise:
        yield promise_text(report.promise, words)
    yield from (event_text(event, words) for event in report.events if trips)
    yield from tracking(report.order.id, standing).notices
    if standing.refusal:
        yield f"Your last instruction was refused, as {standing.refusal}."
