"""Brings a restored platform's orders and trips up to date with what its parties hold.

Shippers have the last word on what was ordered and cancelled, and carriers on what is booked and
at what price. A shipper that was switched off may know less than the carriers do, and a carrier
that was away may still hold bookings that have lapsed.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from math import fsum
from typing import Final, NamedTuple, TypeAlias

from msgspec.structs import replace

from groupage.deployment.carrier.commitments import order_label
from groupage.deployment.platform.books import Head, PlatformBooks, Standing
from groupage.deployment.platform.consignments import Consignment, Haul, Journey, consign, key_of
from groupage.deployment.platform.instructions import free_name
from groupage.deployment.platform.mending import rest_of
from groupage.ontology.cargo import TOLERANCE, Load, load_id
from groupage.ontology.messages.orders import OrderReport
from groupage.ontology.messages.recovery import Holding, HoldingsListed, ReportsListed
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order
from groupage.ontology.units import Moment
from groupage.schedule.handling import Site
from groupage.schedule.journeys import connects
from groupage.schedule.splitting import part_of

Held: TypeAlias = Mapping[Booking, int]
"""Bookings, each with the last wave in which its carrier confirmed it."""

UNHEARD_WAVES: Final = 1_000_000
"""Skipped if a party is not asked, since it may have seen higher numbers than anyone else."""
NOT_HELD: Final = "The platform was restored, and no carrier held all of its bookings."
PIECED_TOGETHER: Final = (
    "The platform was restored without its shipper, and knows this order only from its bookings."
)


class Rebuilt(NamedTuple):
    head: Head
    standings: dict[str, Standing]
    changed: list[Consignment]
    finished: list[str]
    """The keys of orders that had left for the archive."""
    unheard_of: set[str]
    """The keys of orders whose first booking the backup and the shipper have both missed."""


@dataclass(frozen=True)
class Rebuilder:
    """`carriers` and `shippers` have None for a party that was not asked. It stores nothing."""

    books: PlatformBooks
    carriers: Mapping[str, HoldingsListed | None]
    shippers: Mapping[str, ReportsListed | None]
    sites: Mapping[str, Site]
    now: Moment
    kept_since: Moment
    """Orders that were delivered before this may have left for the archive."""

    def rebuilt(self) -> Rebuilt:
        books, orders = self.books, self._orders()
        standings = self._standings(orders)
        held = _by_order(standings)
        orders |= self._known_by_bookings(orders, held)
        changed, finished, unheard_of = [], [], set()
        names = {one.name for one in books.consignments.values()}
        for key, before in orders.items():
            one = self._as_held(before, held.get(key, {}))
            if one.state != "booked" and self._is_finished(before):
                one = before
                finished.append(key)
            elif one.state == "booked" and before.state != "booked" and not before.uprooted:
                unheard_of.add(key)
            if key not in books.consignments:
                one = replace(one, name=free_name(one.order.id, key, names))
                names.add(one.name)
            if one != books.consignments.get(key):
                changed.append(one)

        answers = [*self.carriers.values(), *self.shippers.values()]
        wave = max([books.head.wave, *(one.last_wave for one in answers if one)])
        wave += 0 if all(answers) else UNHEARD_WAVES
        for name, answer in self.carriers.items():
            if answer is None:
                # It will find the platform ahead of it, and recall this in place of its own.
                standings[name] = replace(standings[name], wave=wave)
        starts = (one.start for one in self.carriers.values() if one)
        told = (report.revision for one in self.shippers.values() if one for report in one.reports)
        head = replace(
            books.head,
            wave=wave,
            start=books.head.start or max(starts, default=0),
            revision=max([books.head.revision, *told]),
            unasked=books.head.unasked | {n: wave for n, one in self.shippers.items() if not one},
        )
        return Rebuilt(head, standings, changed, finished, unheard_of)

    def _is_finished(self, one: Consignment) -> bool:
        """Whether it has been delivered, though its carriers no longer say so or are not asked."""
        unasked = any(not self.carriers.get(booking.carrier) for booking in one.bookings())
        return (one.delivery or self.now) < (self.now if unasked else self.kept_since)

    def _orders(self) -> dict[str, Consignment]:
        """By key: each order as the backup or its shipper knows it, whichever is later."""
        orders = dict(self.books.consignments)
        for shipper, answer in self.shippers.items():
            for report in answer.reports if answer else ():
                key = key_of(shipper, report.order.id)
                known = orders.get(key) or self.books.archived(key)
                if known is None or known.revision < report.revision:
                    order = replace(report.order, shipper=shipper)
                    orders[key] = self._as_reported(order, report, known)
        return orders

    def _as_reported(
        self, order: Order, report: OrderReport, known: Consignment | None
    ) -> Consignment:
        one = consign(order, known.name if known else order.id, self.now)
        whole = one.hauls[one.key].order
        hauls = self._hauls(whole, dict.fromkeys(report.bookings, 0))
        if report.state == "cancelled":
            hauls = {}
        elif report.reason:
            hauls = {
                id: haul if haul.journeys else replace(haul, reason=report.reason)
                for id, haul in hauls.items()
            }
        warned = {note.text for note in report.changes if note.kind == "warning"}
        others = tuple(notice for notice in report.notices if notice not in warned)
        booked = report.state == "booked"
        return replace(
            one,
            hauls=hauls,
            uprooted=report.state == "stranded" or (not booked and report.promise is not None),
            card_price=report.card_price,
            promise=report.promise,
            warnings=tuple(notice for notice in report.notices if notice in warned),
            cause=" ".join(others) if booked else "",
            notices=() if booked else others,
            changes=report.changes,
            events=report.events,
        )

    def _standings(self, orders: Mapping[str, Consignment]) -> dict[str, Standing]:
        """What each carrier has committed, or has prepared for a wave that turns out to count."""
        standings, prepared = dict(self.books.standings), {}
        for name, answer in self.carriers.items():
            standings[name] = self.books.standing(name)
            if answer and answer.committed.wave > standings[name].wave:
                standings[name] = _standing(answer.committed)
            if answer and answer.prepared and answer.prepared.wave > standings[name].wave:
                prepared[name] = _standing(answer.prepared)
        told = {booking for one in orders.values() for booking in one.bookings()}
        for wave in sorted({one.wave for one in prepared.values()}):
            doubtful = {name: one for name, one in prepared.items() if one.wave == wave}
            new = {b for n, one in doubtful.items() for b in {*one.held} - {*standings[n].held}}
            waves = {one.wave for one in standings.values()}
            # With no trace of it or of a later wave, nobody has heard of it, and it may lapse.
            if (
                wave in waves
                or not new.isdisjoint(told)
                or (
                    wave < max(waves)
                    and self._booked(orders, standings | doubtful) > self._booked(orders, standings)
                )
            ):
                standings |= doubtful
        return standings

    def _booked(
        self, orders: Mapping[str, Consignment], standings: Mapping[str, Standing]
    ) -> set[str]:
        held = _by_order(standings)
        as_held = (self._as_held(one, held.get(key, {})) for key, one in orders.items())
        return {one.key for one in as_held if one.state == "booked"}

    def _known_by_bookings(
        self, orders: Mapping[str, Consignment], held: Mapping[str, Held]
    ) -> dict[str, Consignment]:
        """Orders that were booked, though their shipper has no receipt or was not asked."""
        found = []
        for shipper, answer in self.shippers.items():
            for order in answer.unacknowledged if answer else ():
                key = key_of(shipper, order.id)
                if key in held and (key not in orders or orders[key].state == "cancelled"):
                    found.append(consign(replace(order, shipper=shipper), order.id, self.now))
            for key in () if answer else sorted(held.keys() - orders.keys()):
                id = key.removesuffix(key_of(shipper, ""))
                if id != key and not self.books.archived(key):
                    one = consign(_order_behind(id, shipper, held[key]), id, self.now)
                    found.append(replace(one, warnings=(PIECED_TOGETHER,)))
        return {one.key: one for one in found}

    def _as_held(self, one: Consignment, held: Held) -> Consignment:
        """The order with the bookings that the carriers hold for it."""
        known = set(one.bookings())
        if one.state == "cancelled" or (one.state == "booked" and known <= held.keys()):
            return one
        hauls = self._hauls(replace(one.order, id=one.key), held)
        after = replace(one, hauls=hauls, notices=(), late={}, estimate=None, earlier=())
        if set(after.bookings()) == known:
            return one
        if known and after.state != "booked":
            after = replace(after, uprooted=True, since=self.now, notices=(NOT_HELD,))
            return after.changed(self.now, "disrupted", f"{NOT_HELD} It is auctioned again.")
        said = "The platform was restored, and has taken its bookings from the carriers."
        return after.changed(self.now, "moved" if known else "booked", said)

    def _hauls(self, order: Order, held: Held) -> dict[str, Haul]:
        """The order's haul, and those that take its loads on from wherever they are left."""
        journeys: dict[str, Journey] = {}
        onward: dict[str, Haul] = {}
        for load, quantity in _loads(order, held).items():
            journey = journeys[load] = tuple(self._journey(order, load, held))
            if not journey or journey[-1].hops[-1].destination != order.destination:
                part = journey[0].load if journey else part_of(_whole(order, load), quantity)
                onward |= self._hauls(rest_of(order, part, journey, self.sites), held)
        if not any(journeys.values()) and not any(haul.journeys for haul in onward.values()):
            return {order.id: Haul(order)}
        return {order.id: Haul(order, journeys), **onward}

    def _journey(self, order: Order, load: str, held: Held) -> Iterator[Booking]:
        """Where two bookings leave one place, the later word holds and the other has lapsed."""
        place, last = order.origin, None
        while place != order.destination:
            leaving = [
                one
                for one in held
                if one.hops[0].origin == place
                and (one.load.id == load or one.load.id.startswith(f"{load}#"))
                and (connects(last, one, self.sites) if last else not one.aboard)
            ]
            last = max(leaving, key=lambda one: (held[one], -one.hops[0].depart), default=None)
            if last is None or last.load.id != load:
                return
            yield last
            place = last.hops[-1].destination


def _loads(order: Order, held: Held) -> dict[str, float]:
    """The order's loads and their quantities. They add up to the order's, or there are none."""
    waves: dict[str, int] = {}
    for booking, wave in held.items():
        if booking.load.id.startswith(f"{order.id}#"):
            part = booking.load.id.removeprefix(f"{order.id}#").partition("#")[0]
            waves[f"{order.id}#{part}"] = max(wave, waves.get(f"{order.id}#{part}", 0))
    loads: dict[str, float] = {}
    for load in sorted(waves, key=lambda load: (-waves[load], len(load), load)):
        if fsum([*loads.values(), quantity := _quantity(load, held)]) <= order.quantity + TOLERANCE:
            loads[load] = quantity
    if loads and (rest := order.quantity - fsum(loads.values())) > TOLERANCE:
        unused = (load_id(order.id, part) for part in count(1))
        loads[next(load for load in unused if load not in waves)] = rest
    return dict(sorted(loads.items(), key=lambda item: (len(item[0]), item[0])))


def _quantity(load: str, held: Held) -> float:
    """By its own latest booking, or else by those of its parts."""
    if own := [one for one in held if one.load.id == load]:
        return max(own, key=held.__getitem__).load.quantity
    below = (one.load.id for one in held if one.load.id.startswith(f"{load}#"))
    parts = {id.removeprefix(f"{load}#").partition("#")[0] for id in below}
    return fsum(_quantity(f"{load}#{part}", held) for part in parts)


def _whole(order: Order, id: str) -> Load:
    return Load(id, order.quantity, order.weight_kg, order.volume_m3, order.product)


def _order_behind(id: str, shipper: str, held: Held) -> Order:
    first = min(held, key=lambda one: one.loaded.start)
    last = max(held, key=lambda one: one.unloaded.start)
    origin = first.hops[0].origin
    loads = {one.load for one in held if one.hops[0].origin == origin}
    return Order(
        *(id, origin, last.hops[-1].destination, first.loaded.start, last.unloaded.start),
        quantity=fsum(load.quantity for load in loads),
        shipper=shipper,
        weight_kg=fsum(load.weight_kg for load in loads),
        volume_m3=fsum(load.volume_m3 for load in loads),
        product=first.load.product,
    )


def _standing(holding: Holding) -> Standing:
    return Standing(holding.wave, holding.bookings, holding.itineraries)


def _by_order(standings: Mapping[str, Standing]) -> dict[str, Held]:
    held: defaultdict[str, dict[Booking, int]] = defaultdict(dict)
    for standing in standings.values():
        for booking in standing.held:
            held[order_label(booking.load.id)][booking] = standing.wave
    return dict(held)
