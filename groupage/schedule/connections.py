"""One load's times at the terminals along a journey on hired and timetabled vehicles.

The network clearing asks these questions by the million. So they are put in terms of departures
and arrivals, on a clock that counts from an `epoch`, and what is constant is worked out once.
"""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from msgspec.structs import replace

from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order
from groupage.ontology.units import NEVER, Moment, Seconds, Span
from groupage.schedule.handling import Site
from groupage.schedule.journeys import free_to_load


class Transfer:
    """A change of vehicle at a place with opening hours, where the time needed depends on when."""

    def __init__(self, site: Site, quantity: float, epoch: Moment) -> None:
        self._site, self._quantity, self._epoch = site, quantity, epoch

    def after(self, arrival: int) -> int:
        """The first departure that the load can catch."""
        site, quantity = self._site, self._quantity
        unloading = site.unloading(quantity, self._epoch + arrival)
        loading = unloading and site.loading(quantity, unloading.end + site.location.transfer_time)
        return loading.end - self._epoch if loading else NEVER

    def before(self, departure: int) -> int:
        """The last arrival that lets the load catch that departure."""
        site, quantity = self._site, self._quantity
        loaded = site.ready_by(quantity, self._epoch + departure)
        return site.arrive_by(quantity, loaded - site.location.transfer_time) - self._epoch


Connection: TypeAlias = tuple[Seconds, Transfer | None]
"""The time from an arrival to the next departure: constant, or else 0 and a Transfer."""


class Connections(dict[int, Connection]):
    """For loads of one quantity, by the place's number among `sites`. Filled when asked."""

    def __init__(self, sites: Sequence[Site], quantity: float, epoch: Moment) -> None:
        super().__init__()
        self._sites, self._quantity, self._epoch = sites, quantity, epoch

    def __missing__(self, place: int) -> Connection:
        site = self._sites[place]
        transfer = Transfer(site, self._quantity, self._epoch)
        self[place] = (0, transfer) if site.hours else (transfer.after(0), None)
        return self[place]


class Ends:
    """When a load can leave its first terminal, and what an arrival at its last one means.

    It comes off the booking `before` and goes on to the booking `after`, which both stay as they
    are. Without them it starts at its order's origin and ends at its destination.
    """

    def __init__(
        self,
        order: Order,
        quantity: float,
        sites: Mapping[str, Site],
        epoch: Moment,
        before: Booking | None = None,
        after: Booking | None = None,
    ) -> None:
        self._quantity, self._sites, self._epoch, self._after = quantity, sites, epoch, after
        self.terms = order.terms(quantity).on_leg(not before, not after)
        self.origin = before.hops[-1].destination if before else order.origin
        self.destination = after.hops[0].origin if after else order.destination
        first, self._last = sites[self.origin], sites[self.destination]
        ready = free_to_load(before, sites) if before else order.ready
        loading = first.loading(quantity, ready, self.terms)
        self.ready = max(0, loading.end - epoch) if loading else NEVER
        """The first departure that it can catch."""

    def delivery(self, arrival: int) -> Moment:
        """When unloading begins, by the real clock. It is 0 if the load travels on from there."""
        if self._after:
            return 0
        return self._last.next_open(max(self._epoch + arrival, self.terms.deliver_from))

    def arrive_by(self, delivery: Moment) -> int:
        """The last arrival that delivers by then and keeps the hard limits. Negative if none."""
        site = self._last
        if self._after:
            unloaded = self._after.loaded.start - site.location.transfer_time
            return site.arrive_by(self._quantity, unloaded) - self._epoch
        last = site.last_open(min(delivery, self.terms.deliver_by))
        return last - self._epoch if last >= self.terms.deliver_from else -1

    def handled(self, bookings: Sequence[Booking]) -> tuple[Booking, ...]:
        """Those bookings, each loaded as late and unloaded as early as its terminals can."""
        found = []
        for number, booking in enumerate(bookings):
            terms = self.terms.on_leg(number == 0, number == len(bookings) - 1)
            first, last = booking.hops[0], booking.hops[-1]
            site = self._sites[first.origin]
            start = site.ready_by(self._quantity, first.depart, terms)
            loading = site.loading(self._quantity, start, terms)
            unloading = self._sites[last.destination].unloading(self._quantity, last.arrive, terms)
            loading, unloading = (
                _unless_at(first.depart, loading),
                _unless_at(last.arrive, unloading),
            )
            found.append(replace(booking, loading=loading, unloading=unloading))
        return tuple(found)


def _unless_at(moment: Moment, handling: Span | None) -> Span | None:
    return None if handling == Span(moment, moment) else handling
