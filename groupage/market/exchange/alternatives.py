"""Other ways for a load to go: direct, by way of a meeting, or on the trunk.

This is the platform's search for hubs and times. It only proposes, partly at random, and the
carriers' prices decide.
"""

from collections.abc import Collection, Sequence
from itertools import pairwise
from math import inf
from random import Random
from typing import Final, NamedTuple

from groupage.market.exchange.geography import Geography
from groupage.market.exchange.routings import Catalogue, Ride, Routing
from groupage.market.exchange.trunk import TrunkTrip
from groupage.ontology.cargo import Load
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order
from groupage.ontology.units import DAY, NEVER, Moment
from groupage.schedule.appointments import Appointments, rides_in
from groupage.schedule.journeys import connects

NEAR_GATEWAYS: Final = 3
USUAL_RANK: Final = 2 / 3
USUAL_HUB_RANK: Final = 2
"""Gateways and trips, and hubs, are drawn from the best down, about that far down on average."""
CHEAPEST_PATH: Final = 0.7
"""The share of draws that take the trunk's cheapest path, and not its fastest."""
CREWED_DEARER: Final = 4
"""In the choice of gateways, a second on a crewed vehicle counts as this many on the trunk."""
LATEST_MEETING: Final = 2 * DAY
"""After the load could be at the hub. A far due time is no reason to wait for longer."""


class Meeting(NamedTuple):
    """Loads are left at the hub by that time, and collected after it."""

    hub: str
    moment: Moment


class Alternatives:
    def __init__(self, catalogue: Catalogue, geography: Geography, rng: Random) -> None:
        self._catalogue, self._geography, self._rng = catalogue, geography, rng
        self._trunk, self._sites = catalogue.trunk, catalogue.market.sites
        self.hubs = [place for place in geography.places if self._sites[place].location.transfer]
        self.gateways = sorted(set(self.hubs).intersection(self._trunk.places))
        """Where a load may pass between the trunk and a crewed vehicle."""
        self._pairs: dict[tuple[str, str], list[tuple[str, str]]] = {}

    def direct(self, order: Order, load: Load) -> Routing | None:
        return self.by_way_of(order, load, ())

    def meeting_for(self, order: Order, load: Load) -> Meeting | None:
        """At a hub, more likely one that is near its way, and at a time that suits it."""
        driving = self._geography.driving
        hubs = [hub for hub in self.hubs if hub not in (order.origin, order.destination)]
        hubs.sort(key=lambda hub: driving(order.origin, hub) + driving(hub, order.destination))
        while hubs:
            hub = hubs.pop(min(int(self._rng.expovariate(1 / USUAL_HUB_RANK)), len(hubs) - 1))
            if windows := self._windows(order, load, (order.origin, hub, order.destination)):
                return Meeting(hub, self._rng.randint(*windows[0]))
            hubs = hubs[: len(hubs) // 2 + 1] if len(hubs) > 4 else hubs
        return None

    def by_way_of(self, order: Order, load: Load, hubs: Sequence[str]) -> Routing | None:
        """On crewed vehicles alone, with the time that it has to spare shared out at random."""
        if (
            windows := self._windows(order, load, (order.origin, *hubs, order.destination))
        ) is None:
            return None
        shares = sorted(self._rng.random() for _ in hubs)
        moments = (a + round(x * (b - a)) for x, (a, b) in zip(shares, windows, strict=True))
        return self._meeting_at(order, load, list(map(Meeting, hubs, moments)))

    def with_open_times(
        self, order: Order, load: Load, meetings: Sequence[Meeting]
    ) -> Routing | None:
        """For a survey: it is collected after each meeting's time, but may be brought later."""
        hubs = [one.hub for one in meetings]
        stops = (order.origin, *hubs, order.destination)
        if (windows := self._windows(order, load, stops)) is None:
            return None
        firsts = [max(one.moment, first) for one, (first, _) in zip(meetings, windows, strict=True)]
        lasts = [last for _, last in windows]
        readies = [order.ready, *map(Appointments(self._sites, load).onward_from, hubs, firsts)]
        legs = zip(pairwise(stops), readies, [*lasts, NEVER], strict=True)
        return self._catalogue.routing(
            order, load, [self._catalogue.shipment(order, load, *x) for x in legs]
        )

    def by_meetings(self, order: Order, load: Load, meetings: Sequence[Meeting]) -> Routing | None:
        """None unless it could keep each of them, and be no later than it has to be."""
        stops = (order.origin, *(one.hub for one in meetings), order.destination)
        if (windows := self._windows(order, load, stops)) is None:
            return None
        times, ready = Appointments(self._sites, load), order.ready
        for ends, (hub, moment), (_, last) in zip(pairwise(stops), meetings, windows, strict=False):
            if not self._soonest(order, load, ends, ready) <= moment <= last:
                return None
            ready = times.onward_from(hub, moment)
        return self._meeting_at(order, load, meetings)

    def _meeting_at(self, order: Order, load: Load, meetings: Sequence[Meeting]) -> Routing:
        hubs, limits = [one.hub for one in meetings], [one.moment for one in meetings]
        stops = (order.origin, *hubs, order.destination)
        times = Appointments(self._sites, load)
        readies = [order.ready, *map(times.onward_from, hubs, limits)]
        legs = zip(pairwise(stops), readies, [*limits, NEVER], strict=True)
        rides = [self._catalogue.shipment(order, load, *leg) for leg in legs]
        return self._catalogue.routing(order, load, rides)

    def on_trunk(
        self, order: Order, load: Load, opened: Collection[str], rank: int | None = None
    ) -> Routing | None:
        """With a crewed vehicle to the trunk and from it, where those are needed.

        With a `rank` it takes the pair of gateways of that rank, and the first trips. Without, it
        picks at random. The room of the `opened` loads counts as free.
        """
        pairs, rng = self._gateway_pairs(order), self._rng
        number = min(int(rng.expovariate(1 / USUAL_RANK)), len(pairs) - 1) if rank is None else rank
        if not 0 <= number < len(pairs):
            return None
        first, last = pairs[number]
        times, ready = Appointments(self._sites, load), order.ready
        if first != order.origin:
            arrival = self._soonest(order, load, (order.origin, first), ready)
            ready = times.onward_from(first, arrival)
            if rank is None and arrival < NEVER and rng.random() < 0.5:
                # The feeder is cheaper with time to spare, and the trunk may leave at any time.
                spare = order.due - ready - self._trunk.seconds(first, last)
                ready += round(rng.random() * max(0, min(spare, LATEST_MEETING)))
        path = self._trunk.path(
            first, last, cheapest=rank is not None or rng.random() < CHEAPEST_PATH
        )
        bookings = self._ride_trunk(order, load, path, ready, opened, rank is None)
        if not bookings:
            return None
        rides: list[Ride] = [tuple(ride) for ride in rides_in(bookings)]
        if first != order.origin:
            by = times.unloaded_for(first, bookings[0].loaded.start)
            ends = order.origin, first
            rides.insert(0, self._catalogue.shipment(order, load, ends, order.ready, by))
        if last != order.destination:
            ready, ends = (
                times.onward_from(last, bookings[-1].unloaded.end),
                (last, order.destination),
            )
            if self._soonest(order, load, ends, ready) >= NEVER:
                return None
            rides.append(self._catalogue.shipment(order, load, ends, ready))
        if order.max_hand_overs is not None and len(rides) - 1 > order.max_hand_overs:
            return None
        return self._catalogue.routing(order, load, rides)

    def _windows(
        self, order: Order, load: Load, stops: Sequence[str]
    ) -> list[tuple[Moment, Moment]] | None:
        """For each hub, the first and the last time to be unloaded by. None if there is no way."""
        too_many = order.max_hand_overs is not None and len(stops) - 2 > order.max_hand_overs
        if too_many or len(set(stops)) < len(stops):
            return None
        times, firsts, ready = Appointments(self._sites, load), [], order.ready
        for ends in pairwise(stops):
            firsts.append(self._soonest(order, load, ends, ready))
            if firsts[-1] >= NEVER:
                return None
            ready = times.onward_from(ends[1], firsts[-1])
        windows, by = list[tuple[Moment, Moment]](), min(order.due, firsts[-1] + LATEST_MEETING)
        for first, ends in zip(firsts[-2::-1], list(pairwise(stops))[:0:-1], strict=True):
            terms = self._catalogue.terms(order, load, *ends)
            loading = times.latest(*ends, by, self._geography.driving(*ends), terms)
            by = max(first, times.unloaded_for(ends[0], loading))
            windows.insert(0, (first, by))
        return windows

    def _soonest(self, order: Order, load: Load, ends: tuple[str, str], ready: Moment) -> Moment:
        """When a crewed vehicle could have unloaded it; NEVER if none can."""
        if ready >= NEVER or not self._geography.is_served(load, *ends, order.vehicle):
            return NEVER
        terms, driving = self._catalogue.terms(order, load, *ends), self._geography.driving(*ends)
        unloading = Appointments(self._sites, load).soonest(*ends, ready, driving, terms)
        return unloading.end if unloading else NEVER

    def _gateway_pairs(self, order: Order) -> list[tuple[str, str]]:
        """Where it might join the trunk and leave it, with the least crewed driving first."""
        origin, destination = ends = order.origin, order.destination
        if ends not in self._pairs:
            driving, others = self._geography.driving, [g for g in self.gateways if g not in ends]
            firsts = sorted(others, key=lambda g: driving(origin, g))[:NEAR_GATEWAYS]
            lasts = sorted(others, key=lambda g: driving(g, destination))[:NEAR_GATEWAYS]
            lengths = {
                (a, b): CREWED_DEARER * (driving(origin, a) + driving(b, destination))
                + self._trunk.seconds(a, b)
                for a in (origin, *firsts)
                for b in (destination, *lasts)
            }
            possible = [pair for pair, length in lengths.items() if length < inf]
            self._pairs[ends] = sorted(possible, key=lengths.__getitem__)
        return self._pairs[ends]

    def _ride_trunk(
        self,
        order: Order,
        load: Load,
        path: Sequence[str],
        ready: Moment,
        opened: Collection[str],
        at_random: bool,
    ) -> list[Booking]:
        """A booking for each leg of the path, or none at all."""
        if {order.origin, order.destination} & set(path[1:-1]):
            return []
        times, bookings, before = Appointments(self._sites, load), list[Booking](), None
        for ends in pairwise(path):
            terms = self._catalogue.terms(order, load, *ends)
            depart, onward = times.first_departure(ends[0], ready, terms), before and before.next
            trips: list[TrunkTrip] = []
            if not before or (before.drop_off and self._sites[ends[0]].location.transfer):
                trips = self._trunk.hires(ends, depart, load)
                trips += self._trunk.leaving(ends, depart, load, opened)
            if onward and (onward.hop.origin, onward.hop.destination) == ends:
                trips += [onward] if onward.takes(load, onward.cargo(opened)) else []
            options = [
                (trip, booking)
                for trip in dict.fromkeys(trips)
                if order.vehicle in (None, (trip.carrier, trip.vehicle))
                and trip.carrier not in self._geography.barred[order.id]
                and (trip.pickup or trip is onward)
                and (trip.drop_off or ends[1] != path[-1])
                and (trip.max_wait is None or trip.hop.depart - depart <= trip.max_wait)
                and (
                    booking := times.on_trip(
                        trip.carrier, trip.vehicle, trip.hop, terms, trip is onward
                    )
                )
                and (
                    connects(bookings[-1], booking, self._sites)
                    if bookings
                    else booking.loaded.start >= ready
                )
            ]
            if not options:
                return []
            options.sort(key=lambda option: option[0].hop.arrive)
            number = int(self._rng.expovariate(1 / USUAL_RANK)) if at_random else 0
            before, booking = options[min(number, len(options) - 1)]
            bookings.append(booking)
            ready = times.onward_from(ends[1], booking.unloaded.end)
        return bookings
