"""How a shipper's store is compared with the platform's, when either is new or restored."""

import logging
from typing import Final

from groupage.deployment.restored import (
    Ask,
    all_pages,
    empty_store,
    mark_reconciled,
    page_of,
    restored,
)
from groupage.deployment.shipper.books import ShipperBooks
from groupage.ontology.acl import Malformed
from groupage.ontology.messages.orders import OrderReport
from groupage.ontology.messages.recovery import ListReports, ReportsListed

log: Final = logging.getLogger(__name__)

FORGOTTEN: Final = "a restore of the platform has lost it; submit it again unless it was carried"


def list_reports(books: ShipperBooks, request: ListReports, last_wave: int) -> ReportsListed:
    """For a restored platform."""
    with books.store.transaction(writing=False):
        reports, unsent = books.reports.all().values(), books.unsent()
        last = unsent[0].number - 1 if unsent else books.last_number()
    latest = {instruction.id: instruction.order for instruction in unsent}
    orders = tuple(filter(None, latest.values()))
    return ReportsListed(page_of(reports, request), last, orders, last_wave)


async def catch_up(books: ShipperBooks, ask: Ask) -> None:
    """Before it sends any instruction. Raises InputError if its store turns out to be lost."""
    is_restored = restored(books.store)
    if not is_restored and books.has_been_in_touch():
        return
    try:
        listed = await all_pages(ask)
    except Malformed:
        # A platform of the first release. Following its orders tells of all but the archived.
        listed = ReportsListed(())
    if not is_restored and (booked := sum(bool(one.bookings) for one in listed.reports)):
        raise empty_store(books.store, f"the platform has booked {booked:,} of its orders")
    with books.store.transaction():
        books.catch_up(listed.reports, listed.last_instruction)
        mark_reconciled(books.store)


async def make_good(books: ShipperBooks, unasked: int, ask: Ask) -> None:
    """The platform was restored without this shipper, so tell it again what it has forgotten."""
    listed = {report.order.id: report for report in (await all_pages(ask)).reports}
    with books.store.transaction():
        in_hand = {instruction.id for instruction in books.unsent()}
        for id, own in books.reports.all().items():
            theirs = listed.get(id)
            if id in in_hand:
                continue
            if own.state == "cancelled":
                books.cancel([id] if theirs and theirs.state != "cancelled" else [])
            elif theirs is None or (theirs.state == "cancelled" and theirs.revision < own.revision):
                _take_as_lost(books, own)
        books.reports.update(listed)
        books.set_unasked(unasked)


def _take_as_lost(books: ShipperBooks, report: OrderReport) -> None:
    """One that had bookings may have been carried by now, so a person has to decide."""
    books.reports.remove(report.order.id)
    if report.state == "waiting" and not report.bookings:
        books.submit([report.order])
    else:
        books.refusals.put(report.order.id, FORGOTTEN)
        log.warning("order forgotten", extra={"order": report.order.id, "reason": FORGOTTEN})
