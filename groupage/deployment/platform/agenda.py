"""From the stored orders to a wave's ledger, and from that ledger back to the orders."""

from collections.abc import Collection, Container, Iterable, Mapping
from dataclasses import dataclass

from msgspec.structs import replace

from groupage.deployment.platform.consignments import Consignment, Haul
from groupage.deployment.platform.mending import mend
from groupage.market.ledger import Ledger
from groupage.market.routes.reasons import out_of_time
from groupage.ontology.adverts import Line
from groupage.ontology.messages.waves import Revision
from groupage.ontology.plan import Reason
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order
from groupage.ontology.units import Moment
from groupage.report.wording import Wording
from groupage.schedule.handling import Site


def for_auction(
    consignments: Iterable[Consignment], shippers: Container[str], horizon: Moment
) -> dict[str, dict[str, Order]]:
    """By shipper and id. None is ready before the horizon, so nothing new leaves sooner."""
    orders: dict[str, dict[str, Order]] = {}
    for one in consignments:
        for haul in one.open_hauls() if one.order.shipper in shippers else ():
            orders.setdefault(one.order.shipper, {})[haul.order.id] = _from(horizon, haul.order)
    return orders


def ledger_of(
    consignments: Iterable[Consignment],
    new: Iterable[Order],
    lines: Iterable[Line],
    horizon: Moment,
) -> Ledger:
    """`lines` are those of the carriers that renegotiate. What rides on any other stays put."""
    opens = {(line.carrier, vehicle): line.opens for line in lines for vehicle in line.vehicles}
    ledger = Ledger()
    orders = {order.id: order for order in new}
    for one in consignments:
        for id, haul in one.hauls.items():
            bookings = [booking for journey in haul.journeys.values() for booking in journey]
            unloadings = [journey[-1].unloaded for journey in haul.journeys.values() if journey]
            if all(unloading.end < horizon for unloading in unloadings):
                continue
            orders[id] = _from(horizon, haul.order)
            ledger.journeys[id] = {load: j for load, j in haul.journeys.items() if j}
            ledger.promised[id] = max(*(span.start for span in unloadings), haul.order.due)
            taken_on = any(load in one.hauls for load in haul.journeys)
            if taken_on or not all(is_movable(booking, opens, horizon) for booking in bookings):
                ledger.frozen.add(id)
    ledger.orders = dict(sorted(orders.items()))
    return ledger


def is_movable(booking: Booking, opens: Mapping[tuple[str, str], Moment], horizon: Moment) -> bool:
    since = opens.get((booking.carrier, booking.vehicle))
    return since is not None and booking.loaded.start >= max(since, horizon)


@dataclass(frozen=True)
class Clerk:
    """Enters what a wave has found, with a notice to the shipper where its order is affected."""

    wording: Wording
    sites: Mapping[str, Site]
    now: Moment
    horizon: Moment

    def after_revisions(
        self, before: Consignment, revisions: Mapping[Booking, Revision]
    ) -> Consignment:
        hit = next((booking for booking in before.bookings() if booking in revisions), None)
        if hit is None:
            return before
        after, words = mend(before, revisions, self.horizon, self.sites), self.wording
        vehicle, kept = words.vehicle(hit.carrier, hit.vehicle), revisions[hit].after
        again = [haul for haul in after.open_hauls() if haul not in before.open_hauls()]
        place = words.place(hit.hops[-1].destination)
        if kept is None or len(kept.hops) < len(hit.hops):
            notice = f"{vehicle} cannot carry it to {place}."
        elif (arrival := kept.hops[-1].arrive) > hit.hops[-1].arrive:
            notice = f"{vehicle} is delayed, and reaches {place} at {words.when(arrival)}."
        elif (start := kept.unloaded.start) > hit.unloaded.start:
            notice = f"{vehicle} is delayed, and unloads at {place} at {words.when(start)}."
        elif again:
            notice = f"{vehicle} is delayed."
        else:
            return after
        if places := dict.fromkeys(words.place(haul.order.origin) for haul in again):
            notice += f" The order is auctioned again from {' and '.join(places)}."
            after = replace(after, since=self.now, uprooted=True)
        return after.noting(notice)

    def after_negotiation(
        self, before: Consignment, ledger: Ledger, away: Collection[str], grace: float
    ) -> Consignment:
        """`away` are the carriers that might have bid and did not take part."""
        hauls, after = dict(before.hauls), before
        for id, haul in before.hauls.items():
            if journeys := ledger.journeys.get(id):
                # A frozen haul is in the ledger without the loads that never set out.
                stays = id in ledger.frozen and haul.journeys
                hauls[id] = haul if stays else Haul(haul.order, dict(journeys))
            elif (reason := ledger.reasons.get(id)) and reason != out_of_time():
                if away and before.state == "waiting" and self.now < before.since + grace:
                    after = after.noting("No way yet. It waits for carriers that are away.")
                else:
                    hauls[id] = Haul(haul.order, reason=_with_absences(reason, len(away)))
        after = replace(after, hauls=hauls)
        if after.state == "stranded" and before.state != "stranded":
            after = after.noting(
                "There is no other way yet. It is tried again until you cancel it."
            )
        if after.delivery and before.notices and before.state != "booked":
            after = after.noting(f"It is booked for {self.wording.when(after.delivery)}.")
        return after


def _from(horizon: Moment, order: Order) -> Order:
    return order if order.ready >= horizon else replace(order, ready=horizon)


def _with_absences(reason: Reason, away: int) -> Reason:
    if not away:
        return reason
    carriers = "One carrier was" if away == 1 else f"{away} carriers were"
    return replace(reason, message=f"{reason.message} {carriers} not taking part.")
