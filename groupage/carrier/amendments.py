"""Changing bookings on several vehicles at once, so that all change or none does."""

from collections.abc import Iterable
from math import fsum

from groupage.carrier.fleet import Fleet
from groupage.ontology.positions import Booking
from groupage.schedule import Impossible, Schedule


class Amendment:
    """A fleet's part of a proposal, tried out on copies of its schedules. Raises Impossible."""

    def __init__(self, fleet: Fleet, release: Iterable[Booking], book: Iterable[Booking]) -> None:
        self._fleet = fleet
        self._drafts: dict[str, Schedule] = {}
        for booking in release:
            self._draft(booking).release(booking.load.id, booking.hops)
        rides = [
            (hop, booking, booking.aboard or index > 0)
            for booking in book
            for index, hop in enumerate(booking.hops)
        ]
        # In order of time, so that each trip finds the one before it in place.
        for hop, booking, aboard in sorted(rides, key=lambda ride: ride[0].depart):
            self._draft(booking).book(booking.load, (hop,), aboard)

    def price(self) -> float:
        """What it adds to the fleet's cost; a saving is negative."""
        schedules = self._fleet.schedules
        return fsum(draft.cost() - schedules[id].cost() for id, draft in self._drafts.items())

    def commit(self) -> None:
        self._fleet.schedules.update(self._drafts)

    def _draft(self, booking: Booking) -> Schedule:
        if booking.vehicle not in self._drafts:
            schedule = self._fleet.schedules.get(booking.vehicle)
            if schedule is None or booking.carrier != self._fleet.carrier:
                raise Impossible(f"{booking.carrier} has no vehicle {booking.vehicle} here.")
            self._drafts[booking.vehicle] = schedule.copy()
        return self._drafts[booking.vehicle]
