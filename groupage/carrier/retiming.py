"""New times for the rides that one crewed vehicle had in an earlier plan."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Final

from groupage.carrier.fleet import Fleet
from groupage.carrier.router.router import Router
from groupage.ontology.positions import Booking
from groupage.ontology.shipments import Effort, Shipment
from groupage.ontology.units import Span
from groupage.schedule import OwnSchedule
from groupage.schedule.availability import TIME_TO_FINISH, free_stretch
from groupage.schedule.tour_model import Stops, TourModel

SPARE_RIDES: Final = 5
"""So that a tour of one or two rides gets a search too."""
SECONDS_A_RIDE: Final = 0.002
"""Of search, if some no longer fit in their old sequence."""


def retime(
    fleet: Fleet, blank: OwnSchedule, rides: Sequence[tuple[Shipment, Booking]]
) -> dict[int, Booking]:
    """By their place in `rides`: the bookings of as many as fit, in the old sequence if it can.

    Each ride comes with its limits and as it was booked. The first ones are the last to give way.
    """
    period = Span(blank.opens, max(ride.unloaded.end for _, ride in rides) + TIME_TO_FINISH)
    possible = {
        n: (shipment, ride)
        for n, (shipment, ride) in enumerate(rides)
        if blank.stowage.takes(ride.load)
        and shipment.ready <= shipment.terms.pickup_by
        and all(map(blank.roads.nodes_at, (shipment.origin, shipment.destination)))
    }
    if not possible or (stretch := free_stretch(blank, [], [], period)) is None:
        return {}
    places = sorted({end for s, _ in possible.values() for end in (s.origin, s.destination)})
    named, best = replace(stretch, name=blank.vehicle.id), dict[int, Booking]()
    for fastest in (False, True):
        model = TourModel([named], places, fleet.sites, fleet.settings, fastest)
        numbers = {model.add(shipment): n for n, (shipment, _) in possible.items()}
        stops = _tour(Router(model), {pickup: rides[n][1] for pickup, n in numbers.items()})
        if stops is not None:
            made = model.bookings(fleet.carrier, 0, stops)
            best = max(best, {numbers[pickup]: one for pickup, one in made.items()}, key=len)
        if len(best) == len(possible) or model.cheapest_is_fastest():
            break
    return best


def _tour(router: Router, rides: dict[int, Booking]) -> Stops | None:
    """`rides` are by pickup. None if the vehicle cannot even stay idle."""

    def take(pickups: Sequence[int]) -> bool:
        timed = [x for p in pickups for x in ((rides[p].loaded, p), (rides[p].unloaded, p + 1))]
        return router.take(0, router.model.in_order(0, timed), as_booked=True)

    if not take(list(rides)):
        if not take([]):
            return None
        taken = list[int]()
        for pickup in rides:
            taken += [pickup] if take([*taken, pickup]) else []
        take(taken)
        left_out = [pickup for pickup in rides if pickup not in taken]
        router.improve(Effort(SECONDS_A_RIDE * (len(rides) + SPARE_RIDES)), 0, 1, left_out)
    return router.tours[0].stops
