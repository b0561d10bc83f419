"""What hired and timetabled vehicles have in common: a terminal loads and unloads them."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence

from groupage.ontology.cargo import NO_TERMS
from groupage.ontology.positions import Booking, Hop
from groupage.ontology.scenario import Leg, Vehicle
from groupage.ontology.units import NEVER, Moment, Span
from groupage.schedule.base import Placement, Request, Schedule, Surroundings, Unbookable
from groupage.schedule.spells import unless_at


class TerminalSchedule(Schedule):
    """No handling waits for another, so no booking depends on another load's."""

    def __init__(
        self, vehicle: Vehicle, legs: Mapping[tuple[str, str], Leg], surroundings: Surroundings
    ) -> None:
        super().__init__(vehicle, legs, surroundings)
        self._loads_from = surroundings.settings.start
        """A terminal may load before the vehicle is available, but not in the past."""

    def resume(self, moment: Moment, past: Sequence[Hop], bookings: Sequence[Booking]) -> None:
        self.opens, self._loads_from = max(self.opens, moment), max(self._loads_from, moment)

    def book(self, booking: Booking) -> None:
        loading, unloading = booking.loading, booking.unloading
        if loading and not booking.aboard and loading.end > booking.hops[0].depart:
            raise Unbookable(booking, "it leaves before the loading ends")
        if unloading and unloading.start < booking.hops[-1].arrive:
            raise Unbookable(booking, "it arrives after the unloading begins")
        self._book(booking)

    def amend(self, release: Iterable[Booking], book: Iterable[Booking]) -> None:
        draft = self.copy()
        draft.release(release)
        # In order of time, so that a load that stays aboard finds its trip before in place.
        for booking in sorted(book, key=lambda booking: booking.hops[0].depart):
            draft.book(booking)
        self.__dict__ = draft.__dict__

    def release(self, bookings: Iterable[Booking]) -> list[Booking]:
        for booking in bookings:
            self._no_room.clear()
            for hop in booking.hops:
                self._unload(booking.load.id, hop)
        return []

    def loaded_by(self, request: Request, others: Moment) -> Moment:
        site = self.sites[request.stops[0]]
        ready = max(request.ready + request.hand_over, self._loads_from)
        if site.instant and request.terms is NO_TERMS:
            return max(ready, others)
        loading = site.loading(request.load.quantity, ready, request.terms)
        return max(loading.end, others) if loading else NEVER

    def _pickup(self, request: Request, placement: Placement) -> Moment:
        ready = max(request.ready + request.hand_over, self._loads_from)
        return self.sites[request.stops[0]].next_open(ready)

    def _placement(
        self,
        request: Request,
        hops: tuple[Hop, ...],
        running: float,
        new: bool,
        aboard: bool = False,
    ) -> Placement | None:
        """On these trips: loaded as late, and unloaded as soon, as can be. None if too late."""
        load, terms, depart, arrive = request.load, request.terms, hops[0].depart, hops[-1].arrive
        origin, destination = self.sites[request.stops[0]], self.sites[request.stops[-1]]
        loading: Span | None = None
        unloading: Span | None = None
        if not self.takes_no_time(request):
            if not aboard:
                last_chance = origin.ready_by(load.quantity, depart, terms)
                loading = unless_at(origin.loading(load.quantity, last_chance, terms), depart)
            if (unloading := destination.unloading(load.quantity, arrive, terms)) is None:
                return None
            unloading = unless_at(unloading, arrive)
        booking = Booking(load, self.carrier, self.vehicle.id, hops, aboard, loading, unloading)
        handling = self._handling(request, aboard)
        return Placement(depart, arrive, arrive, running, handling, booking, new)

    @abstractmethod
    def _book(self, booking: Booking) -> None: ...

    @abstractmethod
    def _unload(self, load_id: str, hop: Hop) -> None: ...
