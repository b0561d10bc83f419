"""How a carrier's store is compared with the platform's, when either has been restored."""

import logging
from collections.abc import Iterable, Mapping
from typing import Final

from msgspec.structs import replace

from groupage.deployment.carrier.books import CarrierBooks
from groupage.deployment.carrier.commitments import Commitments, Setback
from groupage.deployment.carrier.draft import work_in
from groupage.deployment.carrier.events import Sighting
from groupage.deployment.carrier.journal import Report
from groupage.deployment.carrier.progress import progress
from groupage.deployment.restored import empty_store, mark_reconciled, restored
from groupage.ontology.messages.recovery import Holding, HoldingsListed
from groupage.ontology.messages.waves import CommitmentsRecalled
from groupage.ontology.scenario import Carrier
from groupage.ontology.tracking import Disruption, Event
from groupage.schedule.estimates import implied_arrival
from groupage.schedule.handling import Site

log: Final = logging.getLogger(__name__)


def list_holdings(
    books: CarrierBooks, carrier: Carrier, sites: Mapping[str, Site], last_opened: int
) -> HoldingsListed:
    """For a restored platform."""
    with books.store.transaction(writing=False):
        held, prepared = books.committed(), books.prepared()
        reported = progress(books, carrier, sites, [*books.reports.all().values()])
    return HoldingsListed(
        _holding(held),
        _holding(prepared) if prepared else None,
        max(last_opened, held.wave, books.prepared_wave()),
        books.start(),
        None if restored(books.store) else reported,
    )


def catch_up(
    books: CarrierBooks, copy: CommitmentsRecalled, carrier: Carrier, sites: Mapping[str, Site]
) -> None:
    """Take the platform's copy where it is ahead. Raises InputError if the store is lost."""
    held, mark = books.committed(), restored(books.store)
    if copy.bookings and not held.wave and not mark:
        raise empty_store(books.store, f"the platform holds {len(copy.bookings):,} of its bookings")
    with books.store.transaction():
        if copy.wave > held.wave:
            log.warning("store was behind; commitments recalled", extra={"wave": copy.wave})
            # The waves since the backup have dealt with these. A delay must not count twice.
            past = {n: one for n, one in books.incidents().items() if mark and n <= mark.incidents}
            held, _ = work_in(held, past, carrier, sites)
            held = replace(
                held, wave=copy.wave, bookings=copy.bookings, itineraries=copy.itineraries
            )
            if copy.disruptions is not None:
                held = _disrupted(held, copy.disruptions)
            books.commit(held)
        if copy.events is not None:
            numbers = [one.number for one in copy.events] + [
                x.number for x in copy.disruptions or ()
            ]
            books.number_after(max(numbers, default=0))
            _file_events(books, copy.events, carrier)
        mark_reconciled(books.store)


def _holding(held: Commitments) -> Holding:
    return Holding(held.wave, held.bookings, held.itineraries)


def _disrupted(held: Commitments, disruptions: Iterable[Disruption]) -> Commitments:
    """With these disruptions in place of its own. The new ones cannot be undone."""
    own = {one.disruption.number: one for some in held.setbacks.values() for one in some}
    setbacks: dict[str, tuple[Setback, ...]] = {}
    held_up = {id: until for id, until in held.held_up.items() if id not in held.setbacks}
    broken = {id: until for id, until in held.broken.items() if id not in held.setbacks}
    for one in disruptions:
        known = own.get(one.number) or Setback(one, (), (), 0, 0, 0)
        setbacks[one.vehicle] = (*setbacks.get(one.vehicle, ()), replace(known, disruption=one))
        if one.kind == "breakdown":
            broken[one.vehicle] = one.until
        else:
            held_up[one.vehicle] = max(one.until, held_up.get(one.vehicle, 0))
    return replace(held, setbacks=setbacks, held_up=held_up, broken=broken)


def _file_events(books: CarrierBooks, events: Iterable[Event], carrier: Carrier) -> None:
    """Those that the platform has are added, and those that it no longer has are taken back."""
    vehicles = {vehicle.id: vehicle for vehicle in carrier.vehicles}
    bookings, unsent, missing = books.committed().bookings, books.unsent(), dict.fromkeys(events)
    for key, report in books.reports.all().items():
        if report.sighting and (event := report.sighting.event) in missing:
            del missing[event]
        elif report.sighting and report not in unsent and any(map(event.is_about, bookings)):
            books.reports.put(key, replace(report, taken_back=True))
    for event in missing:
        booking = next(filter(event.is_about, bookings), None)
        # Its booking or its vehicle may have gone since, but who signed for what still holds.
        arrival = event.at
        if booking and event.vehicle in vehicles:
            arrival = implied_arrival(event, booking, vehicles[event.vehicle])
        number = books.next_number() if books.reports.get(str(event.number)) else event.number
        books.file(Report(number, event.at, sighting=Sighting(event, arrival)))
