"""One load's times at the two ends of a journey on hired and timetabled vehicles.

They are put in terms of departures and arrivals, which is how the network clearing asks.
"""

from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order
from groupage.ontology.units import NEVER, Moment, Span
from groupage.schedule.handling import Site
from groupage.schedule.journeys import free_to_load


class TerminalTimes:
    """When a load can leave its first terminal, and what an arrival at its last one means.

    It comes off the booking `before` and goes on to the booking `after`, which both stay as they
    are. Without them it starts at its order's origin and ends at its destination.
    """

    def __init__(
        self,
        order: Order,
        quantity: float,
        sites: Mapping[str, Site],
        before: Booking | None = None,
        after: Booking | None = None,
    ) -> None:
        self._quantity, self._sites, self._after = quantity, sites, after
        self.terms = order.terms(quantity).on_leg(not before, not after)
        self.origin = before.hops[-1].destination if before else order.origin
        self.destination = after.hops[0].origin if after else order.destination
        first, self._last = sites[self.origin], sites[self.destination]
        ready = free_to_load(before, sites) if before else order.ready
        loading = first.loading(quantity, ready, self.terms)
        self.ready = loading.end if loading else NEVER
        """The first departure that it can catch."""

    def delivery(self, arrival: Moment) -> Moment:
        """When unloading begins. It is 0 if the load travels on from there."""
        if self._after:
            return 0
        return self._last.next_open(max(arrival, self.terms.deliver_from))

    def arrive_by(self, delivery: Moment) -> Moment:
        """The last arrival that delivers by then and keeps the hard limits. Negative if none."""
        site = self._last
        if self._after:
            unloaded = self._after.loaded.start - site.location.transfer_time
            return site.arrive_by(self._quantity, unloaded)
        last = site.last_open(min(delivery, self.terms.deliver_by))
        return last if last >= self.terms.deliver_from else -1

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
