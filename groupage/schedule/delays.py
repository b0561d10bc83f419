"""What a late trip does to its own pauses, and to the handling and the trips that follow it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from groupage.ontology.positions import Booking, Hop
from groupage.ontology.scenario import Vehicle
from groupage.ontology.units import Moment, Seconds, Span
from groupage.schedule.handling import Site
from groupage.schedule.spells import moved, spells_of, unless_at


def delayed(hop: Hop, now: Moment, seconds: Seconds) -> Hop:
    """The trip with all that still lies ahead of it that much later."""
    pauses = tuple(
        Span(*(moment + seconds * (moment > now) for moment in (pause.start, pause.end)))
        for pause in hop.pauses
    )
    depart = hop.depart + seconds * (hop.depart > now)
    return replace(hop, depart=depart, arrive=hop.arrive + seconds, pauses=pauses)


def lost_by_slowing(hop: Hop, now: Moment, factor: float) -> Seconds:
    """If the driving that is left takes `factor` times as long."""
    left = sum(spell.end - max(spell.start, now) for spell in spells_of(hop) if spell.end > now)
    return round(left * (factor - 1))


def is_put_off(before: Booking, after: Booking) -> bool:
    """Whether `after` is the same booking or its first few trips, with no time any earlier."""
    return (
        replace(before, hops=after.hops, loading=after.loading, unloading=after.unloading) == after
        and 0 < len(after.hops) <= len(before.hops)
        and after.loaded.start >= before.loaded.start
        and all(
            (new.origin, new.destination) == (old.origin, old.destination)
            and new.depart >= old.depart
            and new.arrive >= old.arrive
            for old, new in zip(before.hops, after.hops, strict=False)
        )
    )


class _Handling(NamedTuple):
    span: Span
    loads: bool
    booking: Booking
    place: str


class Slippage:
    """One vehicle's trips and handlings, as far as a late trip has moved them."""

    def __init__(
        self,
        vehicle: Vehicle,
        trips: Sequence[Hop],
        bookings: Sequence[Booking],
        sites: Mapping[str, Site],
    ) -> None:
        self._vehicle, self._planned, self._sites = vehicle, trips, sites
        self.bookings = bookings
        self.trips: dict[Hop, Hop] = {}
        """What becomes of those that move."""
        self._moved: dict[tuple[Booking, bool], Span] = {}
        self._loadings: dict[Hop, list[_Handling]] = {}
        self._unloadings: dict[Hop, list[_Handling]] = {}
        stays = {(one.load.id, one.hops[0].origin) for one in bookings if one.aboard}
        for one in bookings:
            first, last = one.hops[0], one.hops[-1]
            if not one.aboard:
                loading = _Handling(one.loaded, True, one, first.origin)
                self._loadings.setdefault(first, []).append(loading)
            if (one.load.id, last.destination) not in stays:
                unloading = _Handling(one.unloaded, False, one, last.destination)
                self._unloadings.setdefault(last, []).append(unloading)

    def push(self, hit: Hop, late: Hop, now: Moment, later_trips: bool = True) -> Moment:
        """`hit` becomes `late`. Returns the arrival of the last trip that has to move."""
        self.trips[hit] = late
        if self._vehicle.crewed:
            # The crew comes late for what it has yet to load, too.
            for one in self._loadings.get(hit, ()):
                if one.span.start > now:
                    self._put_off(one, one.span.start + late.depart - hit.depart, late.depart)
        for hop in self._after(hit) if later_trips else ():
            free = self._visit(hit, hop, late.arrive)
            if free <= hop.depart:
                return late.arrive
            hit, late = hop, delayed(hop, 0, free - hop.depart)
            self.trips[hit] = late
        self._visit(hit, None, late.arrive)
        return late.arrive

    def booking(self, booking: Booking) -> Booking:
        hops = tuple(self.trips.get(hop, hop) for hop in booking.hops)
        loading = self._moved.get((booking, True), booking.loading)
        unloading = self._moved.get((booking, False), booking.unloading)
        if unloading and unloading.start < hops[-1].arrive:
            # It lapses, as the load stays aboard, but may be needed again.
            unloading = moved(unloading, hops[-1].arrive - unloading.start)
        return replace(
            booking,
            hops=hops,
            loading=unless_at(loading, hops[0].depart),
            unloading=unless_at(unloading, hops[-1].arrive),
        )

    def _after(self, hit: Hop) -> Iterator[Hop]:
        if self._vehicle.mode != "hire":
            yield from (hop for hop in self._planned if hop.depart > hit.depart)

    def _visit(self, arriving: Hop, leaving: Hop | None, free: Moment) -> Moment:
        """Move the handlings between two trips, and return when the vehicle can leave."""
        unloadings = self._unloadings.get(arriving, [])
        if not self._vehicle.crewed:
            for one in unloadings:
                self._put_off(one, free)
            return free
        loadings = self._loadings.get(leaving, []) if leaving else []
        for one in sorted(unloadings + loadings, key=lambda one: (one.span, one.loads)):
            free = self._put_off(one, free).end
        return free

    def _put_off(self, one: _Handling, since: Moment, until: Moment | None = None) -> Span:
        """To the place's next open hour. It stays as it is if it would then end after `until`."""
        if since <= one.span.start:
            return one.span
        site = self._sites.get(one.place)
        span = moved(one.span, (site.next_open(since) if site else since) - one.span.start)
        span = one.span if until is not None and span.end > until else span
        self._moved[one.booking, one.loads] = span
        return span
