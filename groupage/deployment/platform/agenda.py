"""From the stored orders to a wave's ledger, and from that ledger back to the orders."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Final

from msgspec.structs import replace

from groupage.deployment.changes import move_text, promise_text, way_of, way_text
from groupage.deployment.platform.consignments import Consignment, Haul
from groupage.deployment.platform.mending import mend, remembering, restore, unrestored
from groupage.market.ledger import Ledger
from groupage.market.routes.reasons import out_of_time
from groupage.ontology.adverts import Line
from groupage.ontology.messages.waves import Revision
from groupage.ontology.plan import Reason
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order
from groupage.ontology.units import MINUTE, Moment
from groupage.report.wording import Wording
from groupage.schedule.handling import Site
from groupage.schedule.journeys import overlaps
from groupage.schedule.promises import promise_for, within

WAITS_FOR_CARRIERS: Final = "No way yet. It waits for carriers that are away."
NO_OTHER_WAY: Final = "There is no other way yet. It is tried again until you cancel it."


def for_auction(
    consignments: Iterable[Consignment], horizon: Moment
) -> dict[str, dict[str, Order]]:
    """By shipper and id. None is ready before the horizon, so nothing new leaves sooner."""
    orders: dict[str, dict[str, Order]] = {}
    for one in consignments:
        for haul in one.open_hauls():
            orders.setdefault(one.order.shipper, {})[haul.order.id] = _from(horizon, haul.order)
    return orders


def ledger_of(
    consignments: Iterable[Consignment],
    new: Iterable[Order],
    lines: Collection[Line],
    horizon: Moment,
) -> Ledger:
    """`lines` are those of the carriers that renegotiate. What rides on any other stays put."""
    opens = {(line.carrier, vehicle): line.opens for line in lines for vehicle in line.vehicles}
    locked = [((line.carrier, id), day) for line in lines for id, day in line.locked]
    ledger = Ledger()
    orders = {order.id: order for order in new}
    for one in consignments:
        for id, haul in one.hauls.items():
            if one.declined_by:
                ledger.ranks[id] = dict.fromkeys(one.declined_by, 1)
            bookings = [booking for journey in haul.journeys.values() for booking in journey]
            unloadings = [journey[-1].unloaded for journey in haul.journeys.values() if journey]
            if all(unloading.end < horizon for unloading in unloadings):
                continue
            journeys = ledger.journeys[id] = {load: j for load, j in haul.journeys.items() if j}
            orders[id], due = _from(horizon, haul.order), haul.order.due
            if promise := one.promise:
                orders[id], due = within(promise, orders[id], journeys.values()), promise.deliver_by
            ledger.promised[id] = max(*(span.start for span in unloadings), due)
            if (
                any(load in one.hauls for load in haul.journeys)
                or not all(is_movable(booking, opens, horizon) for booking in bookings)
                or any(event.is_about(booking) for event in one.events for booking in bookings)
                or any(
                    (booking.carrier, booking.vehicle) == vehicle and overlaps(booking, day)
                    for vehicle, day in locked
                    for booking in bookings
                )
            ):
                ledger.frozen.add(id)
    ledger.orders = dict(sorted(orders.items()))
    return ledger


def without_haste(ledger: Ledger) -> None:
    """New `early` orders are renegotiated up to their due times, as they are about to be promised.

    Otherwise the next wave would move most of a batch that this one has only just booked.
    """
    for id, order in ledger.orders.items():
        if id not in ledger.promised:
            ledger.orders[id] = replace(order, objective="cost")


def is_movable(booking: Booking, opens: Mapping[tuple[str, str], Moment], horizon: Moment) -> bool:
    since = opens.get((booking.carrier, booking.vehicle))
    return since is not None and booking.loaded.start >= max(since, horizon)


@dataclass(frozen=True)
class Clerk:
    """Enters what a wave has found, and tells the shipper of every change to its order."""

    wording: Wording
    sites: Mapping[str, Site]
    now: Moment
    horizon: Moment
    pickup_window_min: float | None = None

    def after_revisions(
        self, before: Consignment, revisions: Mapping[Booking, Revision]
    ) -> Consignment:
        hits = [revisions[booking] for booking in before.bookings() if booking in revisions]
        if restored := restore(before, revisions, self.horizon, self.sites):
            after, kind, cause = restored, "taken-back", ""
            text = "A carrier has taken back its report of a delay or breakdown."
        elif hits:
            revisions = unrestored({hit.before: hit for hit in hits})
            after, kind = mend(before, revisions, self.horizon, self.sites), "disrupted"
            declining = {*before.declined_by, *(hit.before.carrier for hit in hits if hit.declined)}
            after = replace(after, earlier=remembering(before), declined_by=(*sorted(declining),))
            cause = next(filter(None, map(self._cause, revisions.values())), "")
            if not cause and after.open_hauls() == before.open_hauls():
                return after
            text = cause = cause or f"{self._vehicle(hits[0])} is delayed."
        else:
            return before
        again = [haul for haul in after.open_hauls() if haul not in before.open_hauls()]
        if places := dict.fromkeys(self.wording.place(haul.order.origin) for haul in again):
            notice = f"The order is auctioned again from {' and '.join(places)}."
            after = replace(after, since=self.now, uprooted=True, notices=(notice,))
            text += f" {notice}"
        elif after.state == "booked":
            after = replace(after, notices=())
            text += f" {self._move(before, after)}" if before.state == "booked" else ""
        return replace(after, cause=cause).changed(self.now, kind, text).estimated(self.sites)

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
                # It may have waited long for other reasons, as while the platform was down.
                since = before.since if WAITS_FOR_CARRIERS in before.notices else self.now
                if away and before.state == "waiting" and self.now < since + grace:
                    after = replace(after, since=since, notices=(WAITS_FOR_CARRIERS,))
                else:
                    hauls[id] = Haul(haul.order, reason=_with_absences(reason, len(away)))
        if hauls == before.hauls:
            return after
        after = replace(after, hauls=hauls)
        if after.state == "booked":
            return self._booked(before, after).estimated(self.sites)
        if after.reason and after.state != before.state:
            notices = (NO_OTHER_WAY,) if after.state == "stranded" else ()
            text = " ".join((after.reason.message, *notices))
            return replace(after, notices=notices).changed(self.now, after.state, text)
        return after

    def _booked(self, before: Consignment, after: Consignment) -> Consignment:
        if before.state == "booked":
            return replace(after, cause="").changed(self.now, "moved", self._move(before, after))
        text = f"Booked: {way_text(way_of([*after.bookings()]), self.wording)}."
        if not (after.promise or after.uprooted):
            minutes = self.pickup_window_min
            width = None if minutes is None else round(minutes * MINUTE)
            promise = promise_for(after.order, after.parts().values(), self.horizon, width)
            after = replace(after, promise=promise)
            text += f" {promise_text(promise, self.wording)}"
        return replace(after, cause="", notices=()).changed(self.now, "booked", text)

    def _move(self, before: Consignment, after: Consignment) -> str:
        return move_text(way_of([*before.bookings()]), way_of([*after.bookings()]), self.wording)

    def _cause(self, revision: Revision) -> str:
        """Empty if the load gets to the end of that booking as it would have."""
        hit, kept, words = revision.before, revision.after, self.wording
        vehicle, place = self._vehicle(revision), words.place(hit.hops[-1].destination)
        if revision.declined:
            return f"{hit.carrier} has declined to carry it to {place}."
        if kept is None or len(kept.hops) < len(hit.hops):
            return f"{vehicle} cannot carry it to {place}."
        if (arrival := kept.hops[-1].arrive) > hit.hops[-1].arrive:
            return f"{vehicle} is delayed, and reaches {place} at {words.when(arrival)}."
        if (start := kept.unloaded.start) > hit.unloaded.start:
            return f"{vehicle} is delayed, and unloads at {place} at {words.when(start)}."
        return f"{vehicle} is delayed." if kept.loaded.start > hit.loaded.start else ""

    def _vehicle(self, revision: Revision) -> str:
        return self.wording.vehicle(revision.before.carrier, revision.before.vehicle)


def _from(horizon: Moment, order: Order) -> Order:
    return order if order.ready >= horizon else replace(order, ready=horizon)


def _with_absences(reason: Reason, away: int) -> Reason:
    if not away:
        return reason
    carriers = "One carrier was" if away == 1 else f"{away} carriers were"
    return replace(reason, message=f"{reason.message} {carriers} not taking part.")
