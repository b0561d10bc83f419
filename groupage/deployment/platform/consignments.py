"""An order as the platform keeps it."""

from collections.abc import Iterator
from typing import Final, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from groupage.ontology.messages.orders import OrderReport, OrderState
from groupage.ontology.plan import Reason
from groupage.ontology.positions import Booking
from groupage.ontology.rate_cards import CardPrice
from groupage.ontology.scenario import Order
from groupage.ontology.units import Moment

Journey: TypeAlias = tuple[Booking, ...]

NOTICES_KEPT: Final = 20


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
    uprooted: bool = False
    """It was booked once and a carrier could not keep to that, so it is never given up."""
    card_price: CardPrice | None = None
    """Fixed when it is first booked."""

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

    def noting(self, notice: str) -> "Consignment":
        if self.notices[-1:] == (notice,):
            return self
        return replace(self, notices=(*self.notices, notice)[-NOTICES_KEPT:])

    def report(self) -> OrderReport:
        bookings = tuple(self.bookings())
        state, reason = self.state, self.reason
        return OrderReport(
            self.revision, self.order, state, self.delivery, bookings, reason, self.notices
        )


def key_of(shipper: str, order: str) -> str:
    return f"{order} ({shipper})"


def consign(order: Order, name: str, now: Moment) -> Consignment:
    key = key_of(order.shipper, order.id)
    return Consignment(key, name, order, {key: Haul(replace(order, id=key))}, now)
