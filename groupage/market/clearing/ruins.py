"""The ruins: each chooses a few shipments that could gain by being inserted anew together.

A ruin starts from one shipment, the seed, and aims at about `size` of them.
"""

from bisect import bisect_left
from collections.abc import Iterable
from random import Random
from typing import Final

from groupage.market.clearing.insertion import Inserter
from groupage.market.clearing.lanes import Lane, Trip
from groupage.market.clearing.orders import MOST_PIECES
from groupage.market.clearing.shipments import Shipment

FULL_TRIP: Final = 16
"""A trip with more loads than this gives up a sample of them, not all."""

LANES_SEEN: Final = 12
SHIPMENTS_SEEN: Final = 60
LONGEST_WALK: Final = 6


def companions(seed: Shipment, size: int, inserter: Inserter, rng: Random) -> list[Shipment]:
    """Everyone on one of its trips, then on a trip of one of those, and so on."""
    chosen = {seed: None}
    for _ in range(4):
        trip, _ = rng.choice(rng.choice(list(chosen)).rides)
        chosen.update(dict.fromkeys(_aboard(trip, size, rng)))
        if len(chosen) >= size:
            break
    return list(chosen)


def neighbours(seed: Shipment, size: int, inserter: Inserter, rng: Random) -> list[Shipment]:
    """The loads of trips that leave, or reach, the same place at about the same time."""
    trip, _ = rng.choice(seed.rides)
    lane, leaving = trip.lane, rng.random() < 0.5
    lanes = inserter.leaving[lane.origin] if leaving else inserter.entering[lane.destination]
    if len(lanes) > LANES_SEEN:
        lanes = [lane, *rng.sample(lanes, LANES_SEEN)]
    near = [other for lane in lanes for other in lane.trips if other.shipments]
    inserter.work += len(near) // 8
    near.sort(key=lambda other: abs(other.earliest - trip.earliest) * rng.random())
    return _loads_of([trip, *near], size, rng)


def rivals(seed: Shipment, size: int, inserter: Inserter, rng: Random) -> list[Shipment]:
    """Loads on a route that it might take instead, which may have to make room or may meet it."""
    arrive_by = seed.arrive_by if seed.rides else seed.deadline
    trips = [trip for trip, _ in seed.rides]
    for lane, ready, leave_by in _walk(seed, arrive_by, inserter, rng):
        # A trip just outside its times may shift once its loads are inserted anew.
        reach = (leave_by - ready + lane.duration) // 2
        trips += [t for t in lane.trips if ready - reach <= t.earliest <= leave_by + reach]
    others = list(dict.fromkeys(s for trip in trips for s in trip.shipments if s is not seed))
    inserter.work += len(others) // 16
    return [seed, *rng.sample(others, min(len(others), size - 1))]


def blockers(seed: Shipment, size: int, inserter: Inserter, rng: Random) -> list[Shipment]:
    """A late or unserved order, and as many loads as must leave some departures to make it room.

    A few other such orders come too, since one large load may be in the way of several.
    """
    parts = seed.order.shipments
    chosen = dict.fromkeys(parts if len(parts) <= MOST_PIECES else [seed])
    for part in list(chosen):
        arrive_by, time = part.arrive_by if part.rides else part.deadline, 0
        for lane, ready, leave_by in _walk(part, arrive_by, inserter, rng):
            time = max(time, ready)
            if not lane.hired and (
                trips := [trip for trip in lane.trips if time <= trip.earliest <= leave_by]
            ):
                trip = trips[min(int(rng.expovariate(1)), len(trips) - 1)]
                chosen.update(dict.fromkeys(_in_the_way(part, trip, rng)))
                time = trip.earliest
            time += lane.duration
    near = _near_in_time(seed, SHIPMENTS_SEEN, inserter)
    inserter.work += len(near) // 16
    waiting = [one for one in near if one.order.penalty and one not in chosen]
    return [*chosen, *rng.sample(waiting, min(len(waiting), size - 2))]


def contemporaries(seed: Shipment, size: int, inserter: Inserter, rng: Random) -> list[Shipment]:
    """Loads that are ready at about the same time, anywhere."""
    others = [one for one in _near_in_time(seed, size, inserter) if one is not seed]
    return [seed, *rng.sample(others, min(len(others), size - 1))]


def for_a_lane(
    seed: Shipment, size: int, inserter: Inserter, rng: Random
) -> tuple[list[Shipment], set[Lane]]:
    """A lane that it might take instead, with the loads that could meet it there most easily."""
    walk = _walk(seed, seed.arrive_by, inserter, rng)
    if not walk:
        return [seed], set()
    lane, first, last = rng.choice(walk)
    near = _near_in_time(seed, SHIPMENTS_SEEN, inserter)
    longer_by: dict[Shipment, float] = {}
    for one in near:
        there, on = inserter.times_from[one.origin][lane.origin], inserter.times_to[one.destination]
        via = there + lane.duration + on[lane.destination]
        spare = one.arrive_by - one.ready - via
        meets = spare >= 0 and first - spare <= one.ready + there <= last
        if meets and one.rides and one is not seed:
            longer_by[one] = via / max(on[one.origin], 1) * (1 + rng.random() / 2)
    inserter.work += len(near) // 4
    return [seed, *sorted(longer_by, key=longer_by.__getitem__)[: size - 1]], {lane}


def for_a_vehicle(
    seed: Shipment, size: int, inserter: Inserter, rng: Random
) -> tuple[list[Shipment], set[Lane]]:
    """The lanes of a vehicle that it might take instead, with loads that might use them too."""
    walk = _walk(seed, seed.arrive_by, inserter, rng)
    if not walk:
        return [seed], set()
    lane, _, _ = rng.choice(walk)
    vehicle, every = (lane.carrier, lane.vehicle), inserter.solution.lanes
    lanes = {other for other in every if (other.carrier, other.vehicle) == vehicle}
    inserter.work += len(every) // 16
    return contemporaries(seed, size, inserter, rng), lanes


def _near_in_time(seed: Shipment, each_side: int, inserter: Inserter) -> list[Shipment]:
    shipments = inserter.solution.shipments
    near = bisect_left(shipments, seed.ready, key=lambda one: one.ready)
    return shipments[max(0, near - each_side) : near + each_side]


def _walk(
    shipment: Shipment, arrive_by: int, inserter: Inserter, rng: Random
) -> list[tuple[Lane, int, int]]:
    """A route at random, the promising more often: each lane with the times it could leave."""
    place, time = shipment.origin, shipment.ready
    lanes: list[tuple[Lane, int, int]] = []
    while place != shipment.destination and len(lanes) < LONGEST_WALK:
        exits = inserter.exits(shipment, place, arrive_by > shipment.target)
        exits = [one for one in exits if time + one[3].duration + one[2] <= arrive_by]
        if not exits:
            break
        _, _, remaining, lane = exits[int(len(exits) * rng.random() ** 2)]
        lanes.append((lane, time, arrive_by - remaining - lane.duration))
        place, time = lane.destination, time + lane.duration
    return lanes


def _in_the_way(shipment: Shipment, trip: Trip, rng: Random) -> list[Shipment]:
    """Loads without which the trip could take it, those of the lowest priority first."""
    lane = trip.lane
    quantity = trip.quantity + shipment.quantity - lane.room
    weight = trip.weight + shipment.weight - lane.max_weight
    volume = trip.volume + shipment.volume - lane.max_volume
    aboard = rng.sample(trip.shipments, len(trip.shipments))
    if rng.random() < 0.5:
        aboard.sort(key=lambda one: one.order.unserved)
    leaving = []
    for one in aboard:
        if one.product & shipment.clashes or max(quantity, weight, volume) > 0:
            leaving.append(one)
            quantity -= one.quantity
            weight -= one.weight
            volume -= one.volume
    return leaving


def _loads_of(trips: Iterable[Trip], size: int, rng: Random) -> list[Shipment]:
    chosen: dict[Shipment, None] = {}
    for trip in trips:
        chosen.update(dict.fromkeys(_aboard(trip, size, rng)))
        if len(chosen) >= size:
            break
    return list(chosen)


def _aboard(trip: Trip, size: int, rng: Random) -> list[Shipment]:
    if len(trip.shipments) <= FULL_TRIP:
        return trip.shipments
    return rng.sample(trip.shipments, min(size, FULL_TRIP) // 2 + 1)
