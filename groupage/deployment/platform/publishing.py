"""The stored orders and trips as a plan, under the ids that the shippers gave them."""

from collections.abc import Iterable, Sequence
from typing import Final, TypeVar

from msgspec.structs import replace

from groupage.deployment.platform.books import PlatformBooks
from groupage.deployment.platform.consignments import Consignment, Journey
from groupage.market.ledger import Ledger
from groupage.ontology.plan import Reason
from groupage.ontology.positions import Bid
from groupage.ontology.record import Change, Record, RouteConsidered, Step, Story
from groupage.ontology.scenario import Location, Settings
from groupage.ontology.tracking import Live
from groupage.ontology.units import DAY, Moment
from groupage.report.output import Outputs

Entry = TypeVar("Entry", RouteConsidered, Step, Change, Bid)

WAITING: Final = Reason("waiting", "It is waiting for the next wave.")
CHANGES_KEPT: Final = 20


def publish(
    books: PlatformBooks,
    settings: Settings,
    locations: Sequence[Location],
    waiting: Reason | None = WAITING,
) -> Outputs:
    """Without a reason for them, the orders that are waiting have no outcome."""
    ledger, orders, stories = Ledger(), [], {}
    for key, one in books.consignments.items():
        state = one.state
        if state == "cancelled":
            continue
        orders.append(replace(one.order, id=one.name))
        if state == "booked":
            ledger.journeys[one.name] = one.parts()
        elif reason := _reason(one) or waiting:
            ledger.reasons[one.name] = reason
        else:
            continue
        ledger.orders[one.name] = orders[-1]
        if key in books.stories:
            stories[one.name] = books.stories[key]
    plan = ledger.plan(one for held in books.standings.values() for one in held.itineraries)
    head = books.head
    settings = replace(settings, start=head.start or settings.start)
    record = Record(head.cycles, head.rounds, stories)
    return Outputs(settings, tuple(locations), tuple(orders), plan, record)


def as_live(outputs: Outputs, books: PlatformBooks, now: Moment, keep_days: float) -> Outputs:
    """What `publish` gave, with the disruptions by which it departs from the carriers' files."""
    orders, plan = books.consignments.values(), outputs.plan
    served = {booking for one in orders if one.state == "booked" for booking in one.bookings()}
    unused = {
        (one.carrier, one.vehicle, hop.origin, hop.depart)
        for standing in books.standings.values()
        for one in standing.held
        if one not in served
        for hop in one.hops
    }
    disruptions = (one for own in books.disruptions.values() for one in own)
    live = Live(
        now,
        max(0, round(now - keep_days * DAY)),
        tuple(sorted(disruptions, key=lambda one: one.at)),
        tuple(one.name for one in orders if one.uprooted and one.state == "booked"),
        tuple(t.id for t in plan.trips if (t.carrier, t.vehicle, t.origin, t.depart) in unused),
    )
    return outputs._replace(plan=replace(plan, live=live))


def stories_after(
    books: PlatformBooks, changed: Iterable[Consignment], record: Record
) -> dict[str, Story]:
    """By key. An auction begins an order's story afresh, and renegotiation adds to it."""
    stories = {}
    for one in changed:
        if told := record.stories.get(one.key):
            new = _renamed(told, one, books.head.rounds)
            old = None if new.routes else books.stories.get(one.key)
            changes = [*old.changes, *new.changes][-CHANGES_KEPT:] if old else new.changes
            stories[one.key] = replace(old or new, changes=changes)
    return stories


def _reason(consignment: Consignment) -> Reason | None:
    reason = consignment.reason
    if reason and consignment.state == "stranded":
        return Reason(
            "stranded",
            f"A carrier could not keep its booking, and there is no other way. {reason.message}",
            "It is tried again when a vehicle is back in service or a carrier joins.",
        )
    return reason


def _renamed(story: Story, consignment: Consignment, rounds_before: int) -> Story:
    def name(load: str) -> str:
        return consignment.name + load.removeprefix(consignment.key)

    def entry(one: Entry) -> Entry:
        return replace(one, load=name(one.load))

    def journey(bookings: Journey) -> Journey:
        return tuple(replace(b, load=replace(b.load, id=name(b.load.id))) for b in bookings)

    return Story(
        [entry(route) for route in story.routes],
        [replace(entry(step), bids=tuple(map(entry, step.bids))) for step in story.steps],
        [
            replace(
                entry(change),
                round=rounds_before + change.round,
                before=journey(change.before),
                after=journey(change.after),
            )
            for change in story.changes
        ],
    )
