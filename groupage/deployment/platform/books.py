"""What the platform stores. Each method is one transaction, so a wave takes effect whole or not."""

import time
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from groupage.deployment.platform.consignments import Consignment
from groupage.deployment.store import Shelf, Store
from groupage.ontology.money import Cents
from groupage.ontology.plan import Itinerary, asked_by_carrier
from groupage.ontology.positions import Booking
from groupage.ontology.record import Story
from groupage.ontology.tracking import Disruption
from groupage.ontology.units import Moment

Disruptions: TypeAlias = tuple[Disruption, ...]


class Head(Struct, frozen=True, omit_defaults=True):
    wave: int = 0
    """The last that was begun. One that is under way at a crash never takes effect."""
    start: Moment = 0
    horizon: Moment = 0
    revision: int = 0
    cycles: int = 0
    rounds: int = 0
    clock_set_to: Moment | None = None
    clock_offset: int = 0
    unasked: dict[str, int] = {}
    """By shipper: the wave at which the store was last reconciled without it."""


class Standing(Struct, frozen=True, omit_defaults=True):
    """What one carrier holds as of the last wave that took effect for it."""

    wave: int = 0
    held: tuple[Booking, ...] = ()
    itineraries: tuple[Itinerary, ...] = ()


class Correspondence(Struct, frozen=True, omit_defaults=True):
    """With one shipper."""

    last: int = 0
    """The number of its last instruction."""
    refused: dict[int, str] = {}
    """Kept until it moves on, so that a repeated instruction gets the same answer."""


class Cancellation(Struct, frozen=True, omit_defaults=True):
    """The operator's wish to cancel an order. It is removed once it is carried out."""

    reason: str = ""
    refused: str = ""
    """Why the platform could not carry it out after all."""


class PlatformBooks:
    """Only the running platform writes, so it reads once and keeps everything at hand."""

    def __init__(self, store: Store) -> None:
        self.store = self._store = store
        self.cancellations: Shelf[Cancellation] = store.shelf("cancellations", Cancellation)
        """By the order's key. The operator's commands write here, so it is never cached."""
        self._head: Shelf[Head] = store.shelf("head", Head)
        self._consignments: Shelf[Consignment] = store.shelf("orders", Consignment)
        self._archive: Shelf[Consignment] = store.shelf("archive", Consignment)
        self._stories: Shelf[Story] = store.shelf("stories", Story)
        self._standings: Shelf[Standing] = store.shelf("carriers", Standing)
        self._correspondence: Shelf[Correspondence] = store.shelf("shippers", Correspondence)
        self._leavers: Shelf[bool] = store.shelf("left", bool)
        self._disruptions: Shelf[Disruptions] = store.shelf("disruptions", Disruptions)
        with store.transaction(writing=False):
            self.disruptions = self._disruptions.all()
            """By carrier."""
            self.head = self._head.get("head") or Head()
            self.consignments = self._consignments.all()
            self.stories = self._stories.all()
            self.standings = self._standings.all()
            self.leavers = set(self._leavers.all())
            """Carriers that take no new loads, and that no order waits for."""
        self.changes = 0
        """Counts the changes to orders and trips, for whoever works something out from them."""

    def standing(self, carrier: str) -> Standing:
        return self.standings.get(carrier) or Standing()

    def asked(self) -> dict[str, Cents]:
        """By carrier: the binding price of the trips that it holds."""
        return asked_by_carrier(one for held in self.standings.values() for one in held.itineraries)

    def correspondence(self, shipper: str) -> Correspondence:
        return self._correspondence.get(shipper) or Correspondence()

    def archived(self, key: str) -> Consignment | None:
        """The latest with that key."""
        return self._archive.get(key)

    def ever_ordered(self, shipper: str) -> list[Consignment]:
        """The latest of the shipper's orders under each id, from the archive too."""
        archived = {key: one for key, one in self._archive.all().items() if key == one.key}
        return [c for c in (archived | self.consignments).values() if c.order.shipper == shipper]

    def lapsed(self) -> dict[str, tuple[Booking, ...]]:
        """By carrier: what it holds and no order needs any more. Its next wave releases that."""
        needed = {booking for one in self.consignments.values() for booking in one.bookings()}
        return {
            carrier: lapsed
            for carrier, standing in self.standings.items()
            if (lapsed := tuple(one for one in standing.held if one not in needed))
        }

    def places(self) -> set[str]:
        """Those that any order or trip is from or to."""
        itineraries = (one for held in self.standings.values() for one in held.itineraries)
        hops = {(d.hop.origin, d.hop.destination) for one in itineraries for d in one.drives}
        orders = {(c.order.origin, c.order.destination) for c in self.consignments.values()}
        return {place for ends in hops | orders for place in ends}

    def set_clock(self, to: Moment | None, offset: int) -> None:
        if to != self.head.clock_set_to:
            self._put_head(replace(self.head, clock_set_to=to, clock_offset=offset))

    def set_left(self, carrier: str, left: bool) -> None:
        if left and carrier not in self.leavers:
            self._leavers.put(carrier, True)
            self.leavers.add(carrier)
        elif not left and carrier in self.leavers:
            self._leavers.remove(carrier)
            self.leavers.remove(carrier)

    def begin_wave(self, horizon: Moment, start: Moment) -> Head:
        """`start` counts only the first time: timetables number their departures from it."""
        head = self.head
        horizon = max(head.horizon, horizon)
        self._put_head(
            replace(head, wave=head.wave + 1, horizon=horizon, start=head.start or start)
        )
        return self.head

    def take_instructions(
        self, shipper: str, correspondence: Correspondence, changed: Iterable[Consignment]
    ) -> None:
        with self._store.transaction():
            self._correspondence.put(shipper, correspondence)
            for key in self._enter(changed):
                self._forget_story(key)

    def cancel(self, cancelled: Consignment) -> None:
        with self._store.transaction():
            self._enter([cancelled])
            self._forget_story(cancelled.key)
            self.cancellations.remove(cancelled.key)

    def take_progress(
        self, carrier: str, disruptions: Disruptions, changed: Iterable[Consignment]
    ) -> None:
        with self._store.transaction():
            self._enter(replace(one, basis=one.basis or one.revision) for one in changed)
            if disruptions != self.disruptions.get(carrier, ()):
                self._disruptions.put(carrier, disruptions)
                self.disruptions[carrier] = disruptions
                self.changes += 1

    def commit_wave(
        self,
        changed: Iterable[Consignment],
        standings: Mapping[str, Standing],
        stories: Mapping[str, Story],
        cycles: int,
        rounds: int,
    ) -> None:
        """An order that was cancelled since the wave read it stays so, and its bookings lapse."""
        merged = (one.over(self.consignments[one.key]) for one in changed)
        current = [replace(one, basis=0) for one in merged if one]
        with self._store.transaction():
            head = self.head
            self._put_head(replace(head, cycles=head.cycles + cycles, rounds=head.rounds + rounds))
            told = {key: stories[key] for key in self._enter(current) if key in stories}
            self._stories.update(told)
            self._standings.update(standings)
        self.stories |= told
        self.standings |= standings
        self.changes += 1

    def catch_up(
        self,
        head: Head,
        standings: Mapping[str, Standing],
        changed: Iterable[Consignment],
    ) -> None:
        """After a restore, with what the parties hold."""
        with self._store.transaction():
            self._put_head(head)
            for key in self._enter(changed):
                self._forget_story(key)
            self._standings.update(standings)
        self.standings |= standings
        self.changes += 1

    def archive(self, keys: Iterable[str]) -> None:
        with self._store.transaction():
            for key in keys:
                consignment = self.consignments.pop(key)
                if earlier := self._archive.get(key):
                    self._archive.put(f"{key} {earlier.revision}", earlier)
                self._archive.put(key, consignment)
                self._consignments.remove(key)
                self._forget_story(key)
                self.changes += 1

    def _enter(self, changed: Iterable[Consignment]) -> list[str]:
        # From the clock, so that a shipper learns nothing of how busy the others are.
        first = max(self.head.revision + 1, time.time_ns() // 1000)
        revised = {one.key: replace(one, revision=n) for n, one in enumerate(changed, first)}
        if revised:
            self._put_head(replace(self.head, revision=first + len(revised) - 1))
            self._consignments.update(revised)
            self.consignments |= revised
            self.changes += 1
        return list(revised)

    def _forget_story(self, key: str) -> None:
        if self.stories.pop(key, None):
            self._stories.remove(key)

    def _put_head(self, head: Head) -> None:
        self._head.put("head", head)
        self.head = head


def bookings_by_carrier(consignments: Iterable[Consignment]) -> defaultdict[str, list[Booking]]:
    found: defaultdict[str, list[Booking]] = defaultdict(list)
    for consignment in consignments:
        for booking in consignment.bookings():
            found[booking.carrier].append(booking)
    return found
