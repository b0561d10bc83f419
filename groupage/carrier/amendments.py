"""Changing bookings on several vehicles at once, so that all change or none does."""

from collections.abc import Iterable
from math import fsum

from groupage.carrier.fleet import Fleet, by_vehicle
from groupage.ontology.positions import Booking
from groupage.schedule import Impossible, Schedule


class Amendment:
    """A fleet's part of a proposal, tried out on copies of its schedules. Raises Impossible."""

    def __init__(self, fleet: Fleet, release: Iterable[Booking], book: Iterable[Booking]) -> None:
        self._fleet = fleet
        self._drafts: dict[str, Schedule] = {}
        released, booked = by_vehicle(release), by_vehicle(book)
        for id in released | booked:
            out, new = released.get(id, []), booked.get(id, [])
            for booking in (*out, *new):
                if id not in fleet.schedules or booking.carrier != fleet.carrier:
                    raise Impossible(f"{booking.carrier} has no vehicle {id} here.")
                if not booking.hops:
                    raise Impossible(f"The booking of {booking.load.id} has no trip.")
            schedule = fleet.schedules[id]
            self._drafts[id] = schedule.copy()
            self._drafts[id].amend(out, new)
            declined = any(booking.load.id.startswith(schedule.declined) for booking in new)
            if declined or schedule.lock_broken(self._drafts[id], [*out, *new]):
                raise Impossible(f"The dispatcher has locked {id}, or declined one of the loads.")

    def price(self) -> float:
        """What it adds to the price of the fleet's trips; a saving is negative."""
        schedules, total = self._fleet.schedules, self._fleet.prices.total
        return fsum(total(draft) - total(schedules[id]) for id, draft in self._drafts.items())

    def commit(self) -> None:
        self._fleet.schedules.update(self._drafts)
