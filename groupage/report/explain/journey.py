"""A load's way through the plan: its rides, and the stay before each."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from groupage.market.manifests import continuations
from groupage.ontology.plan import Outcome, Part, Plan, Trip
from groupage.ontology.scenario import Location, Order
from groupage.ontology.units import Seconds
from groupage.report.wording import Wording


class Ride(NamedTuple):
    trip: Trip
    boarding: Literal["pick-up", "hand-over", "aboard"]
    handling: Seconds
    """What the change of vehicle takes."""
    wait: Seconds
    """The rest of the stay before the trip."""


class Journeys:
    def __init__(self, plan: Plan, locations: Sequence[Location]) -> None:
        self._trips = {trip.id: trip for trip in plan.trips}
        self._stays_for = continuations(plan)
        self._handling = {location.id: location.transfer_time for location in locations}

    def trips(self, outcome: Outcome) -> Iterator[Trip]:
        return (self._trips[trip] for part in outcome.parts for trip in part.trips)

    def rides(self, order: Order, part: Part) -> list[Ride]:
        first = self._trips[part.trips[0]]
        rides = [Ride(first, "pick-up", 0, first.depart - order.ready)]
        for trip_id in part.trips[1:]:
            previous, trip = rides[-1].trip, self._trips[trip_id]
            stay = trip.depart - previous.arrive
            if self._stays_for.get(previous.id) == trip_id:
                rides.append(Ride(trip, "aboard", 0, stay))
            else:
                handling = min(stay, self._handling.get(trip.origin, 0))
                rides.append(Ride(trip, "hand-over", handling, stay - handling))
        return rides


def tell_journey(rides: Sequence[Ride], words: Wording) -> Iterator[str]:
    for ride in rides:
        trip = ride.trip
        if stay := _tell_stay(ride, words):
            yield stay
        yield (
            f"{words.vehicle(trip.carrier, trip.vehicle)} leaves {words.place(trip.origin)} "
            f"{words.when(trip.depart)} and reaches {words.place(trip.destination)} "
            f"{words.when(trip.arrive)}."
        )


def _tell_stay(ride: Ride, words: Wording) -> str:
    place, wait = words.place(ride.trip.origin), words.duration(ride.wait)
    if ride.boarding == "pick-up":
        return f"It waits {wait} at {place}." if ride.wait else ""
    if ride.boarding == "aboard":
        return f"It stays aboard at {place}" + (f" for {wait}." if ride.wait else ".")
    takes = f", which takes {words.duration(ride.handling)}" if ride.handling else ""
    return f"It changes vehicle at {place}{takes}" + (f", and waits {wait}." if ride.wait else ".")
