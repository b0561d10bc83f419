"""A dispatcher's reports. They are stored at once, and the carrier's agent passes them on."""

import time
from collections.abc import Callable
from typing import Final

from msgspec.structs import replace

from groupage.deployment.carrier.books import CarrierBooks
from groupage.deployment.carrier.commitments import Commitments, order_label
from groupage.deployment.carrier.draft import work_in
from groupage.deployment.carrier.events import Sighting, bookings_of, next_stop
from groupage.deployment.carrier.incidents import (
    Aftermath,
    Breakdown,
    Decline,
    Incident,
    Lock,
    Repair,
    TakeBack,
    befall,
    vehicle_of,
)
from groupage.deployment.carrier.journal import Report
from groupage.ontology.errors import InputError
from groupage.ontology.positions import Hop
from groupage.ontology.scenario import Carrier
from groupage.ontology.tracking import ChangeNote, Event, EventKind
from groupage.ontology.units import DAY, MINUTE, NEVER, Moment, Span
from groupage.report.wording import Wording
from groupage.scenario import limits
from groupage.schedule.estimates import implied_arrival
from groupage.schedule.journeys import overlaps

OLDEST_EVENT: Final = 30 * DAY
CLOCKS_DIFFER: Final = 5 * MINUTE


def platform_time(books: CarrierBooks, clock: Callable[[], float] = time.time) -> Moment:
    return round(clock()) + books.clock_offset()


def report(books: CarrierBooks, carrier: Carrier, incident: Incident) -> Aftermath:
    """Raises InputError, and stores nothing, unless it fits the trips as they now stand."""
    with books.store.transaction():
        number, held = books.next_number(), as_it_stands(books, carrier)
        aftermath = befall(held, number, incident, carrier)
        if isinstance(incident, Breakdown) and aftermath.trip and not aftermath.becomes:
            _require_undelivered(books, held, incident.vehicle, aftermath.trip)
        books.file(Report(number, incident.moment, incident))
    return aftermath._replace(number=number)


def as_it_stands(books: CarrierBooks, carrier: Carrier) -> Commitments:
    """Its commitments, with the reports that no wave has worked in yet."""
    with books.store.transaction(writing=False):
        return work_in(books.committed(), books.incidents(), carrier)[0]


def lock(
    books: CarrierBooks, carrier: Carrier, vehicle: str, day: Span, now: Moment, locked: bool = True
) -> Report:
    """Lock a vehicle's day, or unlock it. Like all that follow, it raises InputError."""
    incident = Lock(vehicle, now, day, locked)
    return Report(report(books, carrier, incident).number, now, incident)


def decline(books: CarrierBooks, carrier: Carrier, order: str, now: Moment) -> Report:
    """Give back what has not been loaded of an order, even within the frozen period."""
    with books.store.transaction():
        held, events = as_it_stands(books, carrier), [one.event for one in books.sightings()]
        bookings, given_back = bookings_of(held, order), held.given_back()
        label, ahead, begun = order_label(bookings[0].load.id), [], set()
        for one in (one for one in bookings if one not in given_back):
            loaded = one.loaded.start <= now or any(event.is_about(one) for event in events)
            if loaded or (one.aboard and (one.load.id, one.hops[0].origin) in begun):
                begun.add((one.load.id, one.hops[-1].destination))
            else:
                ahead.append(one)
        if not ahead:
            why = "its loading has begun" if begun else "it is declined already"
            raise InputError(f"Order {label} cannot be declined, as {why}.")
        rides = tuple((one.load.id, one.hops[0].origin) for one in ahead)
        incident = Decline(ahead[0].vehicle, now, label, rides)
        return Report(report(books, carrier, incident).number, now, incident)


def report_event(
    books: CarrierBooks,
    carrier: Carrier,
    kind: EventKind,
    order: str,
    now: Moment,
    *,
    at: Moment | None = None,
    signed_by: str = "",
    vehicle: str | None = None,
) -> Report:
    """The order's next unreported pickup or delivery happened `at` that time, or else now."""
    at = now if at is None else at
    if not now - OLDEST_EVENT <= at <= now + CLOCKS_DIFFER:
        raise InputError(
            f"An event lies within the last {OLDEST_EVENT // DAY} days. Check its time."
        )
    if len(signed_by) > limits.TEXT_LENGTH:
        raise InputError(f"The name of who signed has at most {limits.TEXT_LENGTH} characters.")
    with books.store.transaction():
        held = as_it_stands(books, carrier)
        own = bookings_of(held, order, vehicle)
        events = [one.event for one in books.sightings()]
        first, *others = next_stop(own, kind, events)
        place = first.hops[0].origin if kind == "picked-up" else first.hops[-1].destination
        loads = tuple(one.load.id for one in (first, *others))
        event = Event(
            books.next_number(), kind, at, carrier.id, first.vehicle, place, loads, signed_by
        )
        for other in (one for one in events if one.kind != kind and one.is_about(first)):
            if at < other.at if kind == "delivered" else at > other.at:
                raise InputError(
                    f"With report {other.number}, that has it delivered before it was picked up. "
                    "Give the right time, or take that report back."
                )
        arrival = implied_arrival(event, first, vehicle_of(carrier, held, first.vehicle))
        filed = Report(event.number, now, sighting=Sighting(event, arrival))
        books.file(filed)
    return filed


def take_back(books: CarrierBooks, carrier: Carrier, number: int, now: Moment) -> Report:
    """Withdraw an event, a delay, a breakdown or a decline, and return its report."""
    with books.store.transaction():
        filed = books.reports.get(str(number))
        if filed is None:
            raise InputError(f"There is no report {number}. `groupage fleet reports` lists them.")
        if filed.taken_back:
            raise InputError(f"Report {number} has been taken back already.")
        if not filed.can_be_taken_back:
            raise InputError(f"Report {number} cannot be taken back. Report the opposite instead.")
        if filed.incident:
            report(books, carrier, TakeBack(filed.incident.vehicle, now, number))
        filed = replace(filed, taken_back=True)
        books.file(filed)
    return filed


def changes(books: CarrierBooks, words: Wording) -> list[ChangeNote]:
    """What the waves have changed in the carrier's work, oldest first."""
    return [one.note(words) for one in books.reassignments.all().values()]


def breaks_a_new_lock(books: CarrierBooks, prepared: Commitments) -> bool:
    """Whether a wave changes a day that was locked after the wave had opened."""
    since = (one for number, one in books.incidents().items() if number > prepared.incidents)
    locks = [one for one in since if isinstance(one, Lock) and one.locked]
    changed = {*books.committed().bookings} ^ {*prepared.bookings} if locks else set()
    return any(b.vehicle == one.vehicle and overlaps(b, one.day) for one in locks for b in changed)


def describe(incident: Incident, aftermath: Aftermath, words: Wording) -> str:
    vehicle, trip, becomes = incident.vehicle, aftermath.trip, aftermath.becomes
    said = []
    if trip:
        way = f"{vehicle}, {words.way((trip.origin, trip.destination))},"
        if becomes:
            late = words.duration(becomes.arrive - trip.arrive)
            said.append(f"{way} arrives at {words.when(becomes.arrive)}, {late} late.")
        else:
            said.append(f"{way} is brought back to {words.place(trip.origin)}.")
    until = aftermath.commitments.broken.get(vehicle, 0)
    if isinstance(incident, Repair):
        said.append(f"{vehicle} is back in service.")
    elif until > incident.moment:
        end = "you report it repaired" if until == NEVER else words.when(until)
        said.append(f"{vehicle} is out of service until {end}.")
    return " ".join(said)


def _require_undelivered(books: CarrierBooks, held: Commitments, vehicle: str, trip: Hop) -> None:
    """A vehicle that is ahead of its plan must not have a delivered load brought back."""
    ending = [one for one in held.bookings if one.vehicle == vehicle and one.hops[-1] == trip]
    for event in (one.event for one in books.sightings()):
        if event.kind == "delivered" and any(map(event.is_about, ending)):
            raise InputError(
                f"By report {event.number}, {vehicle} has reached {trip.destination}. "
                f"Add --at {trip.destination}, or take that report back."
            )
