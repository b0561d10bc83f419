"""A short cut for one leg of a load that needs no handling, on a vehicle with no working day.

It finds what insertion.py would. With nothing to place but driving, it takes a fifth of the time.
"""

from collections.abc import Sequence

from groupage.ontology.positions import Hop
from groupage.ontology.units import Moment
from groupage.schedule.base import Request
from groupage.schedule.crew import Crew
from groupage.schedule.gaps import Gap
from groupage.schedule.visits import LoadedTrip


def first_trip(
    crew: Crew,
    trips: Sequence[LoadedTrip],
    gaps: Sequence[Gap],
    first: int,
    request: Request,
    period: tuple[Moment, Moment],
) -> tuple[Hop, float, bool] | None:
    """The trip, the running cost that it adds, and whether it is new.

    It is looked for from gap `first` on, to leave and arrive within `period`.
    """
    (origin, destination), (ready, end_by), network = request.stops, period, crew.roads
    roads = network.along(origin, destination)
    for index in range(first, len(gaps) if roads else 0):
        gap, best = gaps[index], None
        if gap.until and gap.since + roads[0].seconds > end_by:
            break
        for road in roads if gap.until - gap.since >= roads[0].seconds else ():
            depart = max(ready, gap.since + crew.seconds(gap.tail, road.tail))
            arrive = depart + road.seconds
            head = crew.finish_from(road.head) if gap.head is None else gap.head
            if arrive <= end_by and (onward := network.within(road.head, head, gap.until - arrive)):
                empty_run = network.within(gap.tail, road.tail, depart - gap.since)
                cost = (empty_run.cost if empty_run else 0) + road.cost + onward.cost - gap.cost
                if best is None or (arrive, cost) < (best[0].arrive, best[1]):
                    best = Hop(origin, destination, depart, arrive, road.slot), cost, True
        if best:
            return best
        if index < len(trips):
            trip = trips[index]
            same_leg = trip.hop.origin == origin and trip.hop.destination == destination
            if same_leg and crew.stowage.fits(trip.cargo, request.load):
                return trip.hop, 0, False
    return None
