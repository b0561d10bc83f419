"""What the platform's operator can do and see. It works on the store, so from any process."""

from operator import attrgetter
from typing import Final

from msgspec.structs import replace

from groupage.deployment.platform.books import Cancellation, PlatformBooks
from groupage.deployment.platform.consignments import Consignment
from groupage.ontology.errors import InputError
from groupage.ontology.tracking import ChangeNote
from groupage.ontology.units import Moment
from groupage.scenario import limits
from groupage.scenario.tables.spelling import nearest

HAS_SET_OUT: Final = "its loading has begun"


def request_cancellation(books: PlatformBooks, order: str, now: Moment, reason: str = "") -> str:
    """Leave it for the platform, and return the order's key. Raises InputError.

    `order` is its id in the plan, or its key.
    """
    one = find_order(books, order)
    if len(reason) > limits.TEXT_LENGTH:
        raise InputError(f"A reason has at most {limits.TEXT_LENGTH} characters.")
    if one.has_set_out(now, now):
        raise InputError(f"Order {order} cannot be cancelled, as {HAS_SET_OUT}.")
    books.cancellations.put(one.key, Cancellation(reason))
    return one.key


def carry_out_cancellations(books: PlatformBooks, now: Moment) -> bool:
    """The running platform does this between waves. Returns whether any were waiting."""
    waiting = {key: one for key, one in books.cancellations.all().items() if not one.refused}
    for key, wish in waiting.items():
        one = books.consignments.get(key)
        if one and one.has_set_out(now, now):
            books.cancellations.put(key, replace(wish, refused=HAS_SET_OUT))
        elif one and one.state != "cancelled":
            reason = f": {wish.reason.rstrip('.')}" if wish.reason else ""
            text = f"The platform's operator has cancelled it{reason}."
            books.cancel(replace(one.cancelled(now, text), notices=(text,)))
        else:
            books.cancellations.remove(key)
    return bool(waiting)


def find_order(books: PlatformBooks, order: str) -> Consignment:
    known = books.consignments | {one.name: one for one in books.consignments.values()}
    if order not in known:
        near = nearest(order, known)
        hint = f"Did you mean {near}?" if near else "`groupage export` lists its orders."
        raise InputError(f"The platform has no order {order!r}. {hint}")
    return known[order]


def changes(books: PlatformBooks) -> list[ChangeNote]:
    """Of all orders outside the archive, oldest first, under their ids in the plan."""
    notes = (replace(n, order=one.name) for one in books.consignments.values() for n in one.changes)
    return sorted(notes, key=attrgetter("at"))
