"""Ways of choosing a few loads that could gain by being seated anew together."""

from bisect import bisect_left
from collections.abc import Iterable
from random import Random
from typing import Final

from groupage.market.clearing.itineraries import Guide
from groupage.market.clearing.lanes import Lane, Trip
from groupage.market.clearing.riders import Rider

FULL_TRIP: Final = 16
"""A trip with more loads than this gives up a sample of them, not all."""

LANES_SEEN: Final = 12
RIDERS_SEEN: Final = 60
LONGEST_WALK: Final = 6


def companions(seed: Rider, size: int, guide: Guide, rng: Random) -> list[Rider]:
    """Everyone on one of its trips, then on a trip of one of those, and so on."""
    chosen = {seed: None}
    for _ in range(4):
        trip, _ = rng.choice(rng.choice(list(chosen)).rides)
        chosen.update(dict.fromkeys(_aboard(trip, size, rng)))
        if len(chosen) >= size:
            break
    return list(chosen)


def neighbours(seed: Rider, size: int, guide: Guide, rng: Random) -> list[Rider]:
    """The loads of trips that leave, or reach, the same place at about the same time."""
    trip, _ = rng.choice(seed.rides)
    lane = trip.lane
    lanes = guide.leaving[lane.origin] if rng.random() < 0.5 else guide.entering[lane.destination]
    if len(lanes) > LANES_SEEN:
        lanes = [lane, *rng.sample(lanes, LANES_SEEN)]
    near = [other for lane in lanes for other in lane.trips if other.riders]
    guide.work += len(near) // 8
    near.sort(key=lambda other: abs(other.earliest - trip.earliest) * rng.random())
    return _loads_of([trip, *near], size, rng)


def rivals(seed: Rider, size: int, guide: Guide, rng: Random) -> list[Rider]:
    """Loads on a route that it might take instead, which may have to make room or may meet it."""
    arrive_by = seed.arrive_by if seed.rides else seed.deadline
    trips = [trip for trip, _ in seed.rides]
    for lane, ready, leave_by in _walk(seed, arrive_by, guide, rng):
        # A trip just outside its times may shift once its loads are seated anew.
        reach = (leave_by - ready + lane.duration) // 2
        trips += [t for t in lane.trips if ready - reach <= t.earliest <= leave_by + reach]
    others = list(dict.fromkeys(r for trip in trips for r in trip.riders if r is not seed))
    guide.work += len(others) // 16
    return [seed, *rng.sample(others, min(len(others), size - 1))]


def contemporaries(seed: Rider, size: int, guide: Guide, rng: Random) -> list[Rider]:
    """Loads ready at about the same time, anywhere: a round trip may pay only with both ways."""
    others = [rider for rider in _near_in_time(seed, size, guide) if rider is not seed]
    return [seed, *rng.sample(others, min(len(others), size - 1))]


def partners(seed: Rider, size: int, guide: Guide, rng: Random) -> tuple[list[Rider], set[Lane]]:
    """A lane that it might take instead, with the loads that could meet it there most easily."""
    walk = _walk(seed, seed.arrive_by, guide, rng)
    if not walk:
        return [seed], set()
    lane, first, last = rng.choice(walk)
    near_in_time = _near_in_time(seed, RIDERS_SEEN, guide)
    detours: dict[Rider, float] = {}
    for rider in near_in_time:
        there, (_, on) = guide.since(rider.origin)[lane.origin], guide.to(rider.destination)
        via = there + lane.duration + on[lane.destination]
        spare = rider.arrive_by - rider.ready - via
        meets = spare >= 0 and first - spare <= rider.ready + there <= last
        if meets and rider.rides and rider is not seed:
            detours[rider] = via / on[rider.origin] * (1 + rng.random() / 2)
    guide.work += len(near_in_time) // 4
    return [seed, *sorted(detours, key=detours.__getitem__)[: size - 1]], {lane}


def charter(seed: Rider, size: int, guide: Guide, rng: Random) -> tuple[list[Rider], set[Lane]]:
    """The lanes of a vehicle that it might take instead, with loads that might fill its day."""
    walk = _walk(seed, seed.arrive_by, guide, rng)
    if not walk:
        return [seed], set()
    lane, _, _ = rng.choice(walk)
    vehicle = lane.carrier, lane.vehicle
    lanes = {other for other in guide.draft.lanes if (other.carrier, other.vehicle) == vehicle}
    guide.work += len(guide.draft.lanes) // 16
    return contemporaries(seed, size, guide, rng), lanes


def _near_in_time(seed: Rider, each_side: int, guide: Guide) -> list[Rider]:
    riders = guide.draft.riders
    near = bisect_left(riders, seed.ready, key=lambda rider: rider.ready)
    return riders[max(0, near - each_side) : near + each_side]


def _walk(rider: Rider, arrive_by: int, guide: Guide, rng: Random) -> list[tuple[Lane, int, int]]:
    """A route at random, the promising more often: each lane with the times it could leave."""
    place, time = rider.origin, rider.ready
    lanes: list[tuple[Lane, int, int]] = []
    while place != rider.destination and len(lanes) < LONGEST_WALK:
        ways = guide.ways(rider, place, arrive_by > rider.target)
        ways = [way for way in ways if time + way[3].duration + way[2] <= arrive_by]
        if not ways:
            break
        _, _, remaining, lane = ways[int(len(ways) * rng.random() ** 2)]
        lanes.append((lane, time, arrive_by - remaining - lane.duration))
        place, time = lane.destination, time + lane.duration
    return lanes


def _loads_of(trips: Iterable[Trip], size: int, rng: Random) -> list[Rider]:
    chosen: dict[Rider, None] = {}
    for trip in trips:
        chosen.update(dict.fromkeys(_aboard(trip, size, rng)))
        if len(chosen) >= size:
            break
    return list(chosen)


def _aboard(trip: Trip, size: int, rng: Random) -> list[Rider]:
    if len(trip.riders) <= FULL_TRIP:
        return trip.riders
    return rng.sample(trip.riders, min(size, FULL_TRIP) // 2 + 1)
