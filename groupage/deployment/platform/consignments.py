"""An order as the platform keeps it."""

from collections.abc import Iterator, Mapping
from typing import Final, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from groupage.ontology.messages.orders import OrderReport, OrderState
from groupage.ontology.plan import Reason
from groupage.ontology.positions import Booking
from groupage.ontology.rate_cards import CardPrice
from groupage.ontology.scenario import Order
from groupage.ontology.tracking import ChangeNote, Event, LateArrival, Promise
from groupage.ontology.units import Moment
from groupage.schedule.estimates import expected_delivery
from groupage.schedule.handling import Site

Journey: TypeAlias = tuple[Booking, ...]

CHANGES_KEPT: Final = 50


class Haul(Struct, frozen=True, omit_defaults=True):
    """What goes to auction as one order: the order itself, or the rest of one load's way.

    Where a journey stops short of the destination, the haul with that load's id takes it on.
    """

    order: Order
    journeys: dict[str, Journey] = {}
    """By load."""
    reason: Reason | None = None


class Consignment(Struct, frozen=True, omit_defaults=True):
    key: str
    """The id of its first haul. Two shippers may give their orders the same id."""
    name: str
    """Its id in the plan: the shipper's, unless another's order had that first."""
    order: Order
    hauls: dict[str, Haul]
    """Empty once it is cancelled."""
    since: Moment
    """When it last began to wait, or was cancelled."""
    revision: int = 0
    notices: tuple[str, ...] = ()
    """Why it is in its present state. They go when that changes."""
    uprooted: bool = False
    """It was booked once and a carrier could not keep to that, so it is never given up."""
    card_price: CardPrice | None = None
    """Fixed when it is first booked, and so is `promise`."""
    promise: Promise | None = None
    """An order that version 0.1 booked has none."""
    warnings: tuple[str, ...] = ()
    """About the order itself. They stay."""
    cause: str = ""
    """The latest disruption, until it is booked anew, moved or delivered."""
    changes: tuple[ChangeNote, ...] = ()
    events: tuple[Event, ...] = ()
    late: dict[str, tuple[LateArrival, ...]] = {}
    """By carrier."""
    estimate: Moment | None = None
    earlier: tuple[dict[str, Haul], ...] = ()
    """Its hauls before each disruption, oldest first, in case the report is taken back."""
    declined_by: tuple[str, ...] = ()
    basis: int = 0
    """While only carriers' progress has changed it: its revision before that."""

    @property
    def state(self) -> OrderState:
        if not self.hauls:
            return "cancelled"
        if not self.reason:
            return "booked" if all(haul.journeys for haul in self.hauls.values()) else "waiting"
        return "stranded" if self.uprooted else "unserved"

    @property
    def reason(self) -> Reason | None:
        return next((haul.reason for haul in self.hauls.values() if haul.reason), None)

    @property
    def delivery(self) -> Moment | None:
        if self.state != "booked":
            return None
        return max(journey[-1].unloaded.start for journey in self.parts().values())

    def bookings(self) -> Iterator[Booking]:
        for haul in self.hauls.values():
            for journey in haul.journeys.values():
                yield from journey

    def open_hauls(self) -> list[Haul]:
        """Those for the next auction."""
        if self.state == "unserved":
            return []
        return [haul for haul in self.hauls.values() if not haul.journeys]

    def parts(self, haul: str | None = None) -> dict[str, Journey]:
        """Each part's whole journey, across its hauls."""
        parts = {}
        for load, journey in self.hauls[haul or self.key].journeys.items():
            onward = self.parts(load) if load in self.hauls else {load: ()}
            for part, rest in onward.items():
                carried = rest[0].load if rest else journey[0].load
                parts[part] = (*(replace(one, load=carried) for one in journey), *rest)
        return parts

    def has_set_out(self, before: Moment, now: Moment) -> bool:
        """Whether a load is reported picked up, or its loading is planned to begin `before` then.

        Where a stranded load has been does not matter, as long as none of it is on its way.
        """
        over = now if self.state == "stranded" else 0
        return any(
            booking.hops[-1].arrive > over
            and (booking.loaded.start < before or any(e.is_about(booking) for e in self.events))
            for booking in self.bookings()
        )

    def changed(self, now: Moment, kind: str, text: str) -> "Consignment":
        """With one more line in its list of changes."""
        return replace(self, changes=(*self.changes, ChangeNote(now, kind, text))[-CHANGES_KEPT:])

    def cancelled(self, now: Moment, text: str) -> "Consignment":
        bare = Consignment(self.key, self.name, self.order, {}, now, changes=self.changes)
        return bare.changed(now, "cancelled", text)

    def estimated(self, sites: Mapping[str, Site]) -> "Consignment":
        """With the estimate that follows from its present bookings and their late arrivals."""
        estimate, delivery = None, self.delivery if self.late else None
        if delivery:
            late = {(c, x.load, x.planned): x.expected for c in self.late for x in self.late[c]}
            expected = {
                (one.carrier, one.hops): late[key]
                for one in self.bookings()
                if (key := (one.carrier, one.load.id, one.unloaded.start)) in late
            }
            latest = max(
                expected_delivery(
                    way, {b: expected.get((b.carrier, b.hops), 0) for b in way}, sites
                )
                for way in self.parts().values()
            )
            estimate = latest if latest > delivery else None
        return self if estimate == self.estimate else replace(self, estimate=estimate)

    def over(self, stored: "Consignment") -> "Consignment | None":
        """A wave's version of an order, with the progress that was stored since the wave read it.

        None if the order has been cancelled meanwhile.
        """
        if self.revision == stored.revision:
            return self
        if (self.basis or self.revision) != stored.basis:
            return None
        changes = sorted(dict.fromkeys((*stored.changes, *self.changes)), key=lambda note: note.at)
        return replace(
            self,
            events=stored.events,
            late=stored.late,
            estimate=stored.estimate if stored.hauls == self.hauls else None,
            changes=tuple(changes[-CHANGES_KEPT:]),
        )

    def report(self) -> OrderReport:
        notices = tuple(filter(None, (*self.warnings, self.cause, *self.notices)))
        return OrderReport(
            *(self.revision, self.order, self.state, self.delivery, tuple(self.bookings())),
            reason=self.reason,
            notices=notices,
            promise=self.promise,
            changes=self.changes,
            events=self.events,
            estimate=self.estimate,
            card_price=self.card_price,
        )


def key_of(shipper: str, order: str) -> str:
    return f"{order} ({shipper})"


def consign(order: Order, name: str, now: Moment) -> Consignment:
    key = key_of(order.shipper, order.id)
    return Consignment(key, name, order, {key: Haul(replace(order, id=key))}, now)
