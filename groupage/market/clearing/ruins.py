"""The ruins, compiled: each chooses a few shipments that could gain by being inserted anew.

A ruin starts from one shipment, the seed, which is already chosen, and aims at about `size` in all.
It lists candidates, each with a key, and takes those with the lowest.
"""

from math import log
from typing import Final

from groupage.chance import below, random
from groupage.compiling import inlined, inner
from groupage.market.clearing.arrays import ClearingState, Solution
from groupage.market.clearing.insertion import admits, first_departure
from groupage.market.clearing.solution import choose, is_troubled
from groupage.schedule.forward_pass import FIRST, Row
from groupage.schedule.temporal_network import NONE

FULL_TRIP: Final = 16
"""A trip with more loads than this gives up a sample of them, not all."""

SHIPMENTS_SEEN: Final = 60


@inner
def companions(solution: Solution, search: ClearingState, size: int) -> None:
    """Everyone on one of the seed's trips, then on a trip of one of those, and so on."""
    state, query = solution.state[0], search.query[0]
    for _ in range(4):
        if state.moved < size:
            one = solution.shipments[solution.moved[below(query, state.moved)]]
            _choose_aboard(solution, query, _any_trip(solution, query, one), size)


@inner
def neighbours(solution: Solution, search: ClearingState, seed: Row, size: int) -> None:
    """The loads of trips that leave, or reach, the same place at about the same time."""
    query = search.query[0]
    trip, leaving = _any_trip(solution, query, seed), random(query) < 0.5
    lane = solution.lanes[trip.lane]
    place = solution.places[lane.origin if leaving else lane.destination]
    number = place.first_lane if leaving else place.first_entering
    while number != NONE:
        near = solution.lanes[number].first_trip
        while near != NONE:
            other = solution.trips[near]
            if other.first_ride != NONE:
                _list(search, near, abs(other.earliest - trip.earliest) * random(query))
            near = other.next_on_lane
        following = number + 1 if number + 1 < place.end_lane else NONE
        number = following if leaving else solution.lanes[number].next_entering
    _choose_aboard(solution, query, trip, size)
    while query.candidates and solution.state[0].moved < size:
        _choose_aboard(solution, query, solution.trips[_take(search)], size)


@inner
def rivals(solution: Solution, search: ClearingState, seed: Row, size: int) -> None:
    """Loads on a route that it might take instead, which may have to make room or may meet it."""
    query = search.query[0]
    _walk(solution, search, seed)
    number = seed.itinerary
    while number != NONE:
        _list_aboard(solution, search, solution.trips[solution.rides[number].trip])
        number = solution.rides[number].after
    for index in range(query.steps):
        step = search.route[index]
        lane = solution.lanes[step.lane]
        # A trip just outside its times may shift once its loads are inserted anew.
        reach, number = (step.leave_by - step.ready + lane.duration) // 2, lane.first_trip
        while number != NONE:
            trip = solution.trips[number]
            if step.ready - reach <= trip.earliest <= step.leave_by + reach:
                _list_aboard(solution, search, trip)
            number = trip.next_on_lane
    _choose_listed(solution, search, size)


@inner
def blockers(solution: Solution, search: ClearingState, seed: Row, size: int) -> None:
    """A late or unserved order, and as many loads as must leave some departures to make it room.

    A few other such orders come too, since one large load may be in the way of several.
    """
    order, query = solution.orders[seed.order], search.query[0]
    for part in range(order.first_part, order.end_part):
        choose(solution, part)
        _clear_a_way(solution, search, solution.shipments[part])
    first, end = _near(solution, FIRST + SHIPMENTS_SEEN)
    for number in range(first, end):
        if is_troubled(solution.orders[solution.shipments[number].order]):
            _list(search, number, random(query))
    _choose_listed(solution, search, solution.state[0].moved + size - 2)


@inner
def contemporaries(solution: Solution, search: ClearingState, size: int) -> None:
    """Loads that are ready at about the same time, anywhere."""
    first, end = _near(solution, size)
    for number in range(first, end):
        _list(search, number, random(search.query[0]))
    _choose_listed(solution, search, size)


@inner
def for_an_offer(
    solution: Solution, search: ClearingState, seed: Row, size: int, whole: bool
) -> None:
    """Favour a lane that it might take instead, or its `whole` vehicle, with loads to share it."""
    query = search.query[0]
    _walk(solution, search, seed)
    if not query.steps:
        return
    step = search.route[below(query, query.steps)]
    if whole:
        query.vehicle = solution.lanes[step.lane].vehicle
        contemporaries(solution, search, size)
    else:
        query.lane = step.lane
        _list_meeting(solution, search, step)
        _choose_listed(solution, search, size)


@inlined
def _list_meeting(solution: Solution, search: ClearingState, step: Row) -> None:
    """The loads that could meet the seed on that step, keyed by how much longer their way gets."""
    lane, (first, end) = solution.lanes[step.lane], _near(solution, FIRST + SHIPMENTS_SEEN)
    for number in range(first, end):
        one = solution.shipments[number]
        there = search.bounds[one.from_row, lane.origin].time_from
        via = there + lane.duration + search.bounds[one.to_row, lane.destination].time_to
        spare = one.arrive_by - one.ready - via
        meets = spare >= 0 and step.ready - spare <= one.ready + there <= step.leave_by
        if meets and one.itinerary != NONE:
            direct = max(search.bounds[one.to_row, one.origin].time_to, 1)
            _list(search, number, via / direct * (1 + random(search.query[0]) / 2))
    search.query[0].work += end - first


@inner
def _walk(solution: Solution, search: ClearingState, shipment: Row) -> None:
    """Fill in a route at random, the promising more often: each lane with when it could leave."""
    query, at, time = search.query[0], shipment.origin, shipment.ready
    arrive_by = shipment.deadline if shipment.itinerary == NONE else shipment.arrive_by
    query.steps = 0
    while at != shipment.destination and query.steps < len(search.route):
        for number in range(solution.places[at].first_lane, solution.places[at].end_lane):
            lane = solution.lanes[number]
            rest = search.bounds[shipment.to_row, lane.destination]
            in_time = time + lane.duration + rest.time_to <= arrive_by
            if in_time and lane.destination != shipment.origin and admits(search, lane, shipment):
                _list(search, number, lane.unit_price + rest.price_to)
        if not query.candidates:
            return
        step = search.route[query.steps]
        for _ in range(1 + int(query.candidates * random(query) ** 2)):
            step.lane = _take(search)
        lane = solution.lanes[step.lane]
        rest = search.bounds[shipment.to_row, lane.destination]
        step.ready, step.leave_by = time, arrive_by - rest.time_to - lane.duration
        at, time = lane.destination, time + lane.duration
        query.steps, query.candidates = query.steps + 1, 0


@inlined
def _clear_a_way(solution: Solution, search: ClearingState, shipment: Row) -> None:
    """Choose the loads in its way on one departure of each timetabled lane of a random route."""
    query, time = search.query[0], shipment.ready
    _walk(solution, search, shipment)
    for index in range(query.steps):
        step = search.route[index]
        lane = solution.lanes[step.lane]
        if not lane.hired:
            first = first_departure(solution.trips, lane, time)
            last = first_departure(solution.trips, lane, step.leave_by + 1) - 1
            if first <= last:
                trip = solution.trips[min(first + int(-log(1 - random(query))), last)]
                _choose_in_the_way(solution, search, shipment, trip)
                time = trip.earliest
        time += lane.duration


@inlined
def _choose_in_the_way(solution: Solution, search: ClearingState, shipment: Row, trip: Row) -> None:
    """Loads without which the trip could take it, half the time the lowest priority first."""
    query, lane = search.query[0], solution.lanes[trip.lane]
    quantity = trip.quantity + shipment.quantity - lane.room
    weight = trip.weight + shipment.weight - lane.max_weight
    volume = trip.volume + shipment.volume - lane.max_volume
    _list_aboard(solution, search, trip)
    for index in range(query.candidates if random(query) < 0.5 else 0):
        candidate = search.candidates[index]
        candidate.key -= solution.orders[solution.shipments[candidate.item].order].level
    while query.candidates and (
        trip.products & shipment.clashes or max(quantity, weight, volume) > 0
    ):
        number = _take(search)
        one = solution.shipments[number]
        if one.product & shipment.clashes or max(quantity, weight, volume) > 0:
            choose(solution, number)
            quantity, weight = quantity - one.quantity, weight - one.weight
            volume -= one.volume
    query.candidates = 0


@inner
def _near(solution: Solution, each_side: int) -> tuple[int, int]:
    """The range of the shipments that are ready at about the seed's time."""
    seed = solution.moved[0]
    return max(0, seed - each_side), min(len(solution.shipments), seed + each_side + 1)


@inner
def _any_trip(solution: Solution, query: Row, shipment: Row) -> Row:
    chosen = number = shipment.itinerary
    seen = FIRST
    while number != NONE:
        seen += 1
        chosen, number = chosen if below(query, seen) else number, solution.rides[number].after
    return solution.trips[solution.rides[chosen].trip]


@inner
def _choose_aboard(solution: Solution, query: Row, trip: Row, size: int) -> None:
    wanted = trip.loads if trip.loads <= FULL_TRIP else min(size, FULL_TRIP) // 2 + 1
    left, number = trip.loads, trip.first_ride
    while number != NONE and wanted:
        ride = solution.rides[number]
        if wanted >= left or below(query, left) < wanted:
            choose(solution, ride.shipment)
            wanted -= 1
        left, number, query.work = left - 1, ride.next_aboard, query.work + 1


@inner
def _list_aboard(solution: Solution, search: ClearingState, trip: Row) -> None:
    number = trip.first_ride
    while number != NONE:
        _list(search, solution.rides[number].shipment, random(search.query[0]))
        number = solution.rides[number].next_aboard


@inner
def _choose_listed(solution: Solution, search: ClearingState, size: int) -> None:
    query = search.query[0]
    while query.candidates and solution.state[0].moved < size:
        choose(solution, _take(search))
    query.candidates = 0


@inner
def _list(search: ClearingState, item: int, key: float) -> None:
    query = search.query[0]
    if query.candidates < len(search.candidates):
        search.candidates[query.candidates].item = item
        search.candidates[query.candidates].key = key
        query.candidates, query.work = query.candidates + 1, query.work + 1


@inner
def _take(search: ClearingState) -> int:
    """Take the candidate with the lowest key off the list."""
    query, candidates, lowest = search.query[0], search.candidates, FIRST
    for index in range(query.candidates):
        if candidates[index].key < candidates[lowest].key:
            lowest = index
    item, query.candidates = candidates[lowest].item, query.candidates - 1
    candidates[lowest], query.work = (
        candidates[query.candidates],
        query.work + query.candidates // 4,
    )
    return int(item)
