"""The cheapest itinerary for one shipment, by A* over places and times, compiled.

A label is an itinerary as far as some place. Labels leave the queue cheapest first, so a later one
is only of use if it reaches its place sooner. Under a limit on hand-overs, that holds among labels
with as many of them. The last of the labels is the draft, in which the next one is put together.
"""

from typing import Final

import numpy as np

from groupage.compiling import inlined, inner
from groupage.market.clearing.arrays import TOKEN_PRICE, ClearingState, Solution
from groupage.market.clearing.solution import add_ride, as_good_as, put_on, trucks, waits_too_long
from groupage.ontology.units import NEVER
from groupage.schedule.forward_pass import FIRST, Row, Rows
from groupage.schedule.temporal_network import NONE
from groupage.schedule.transfers import after_transfer

LABEL_WORK: Final = 8
RIDE_WORK: Final = 30
"""Looking at one lane or one trip counts 1."""


@inner
def find(
    solution: Solution, search: ClearingState, shipment: Row, arrive_by: int, bound: float
) -> int:
    """The last label of the cheapest itinerary that is in time and below `bound`, or NONE.

    If the query is in a hurry, it is that of the quickest.
    """
    query = search.query[0]
    query.arrive_by, query.bound = arrive_by, bound
    _begin(search, shipment)
    while query.queued:
        number = _pop(search.queue, query)
        label = search.labels[number]
        may_leave = label.trip == NONE or solution.trips[label.trip].drop_off != 0
        if may_leave and label.place == shipment.destination:
            return number if number else NONE
        if label.trip != NONE and solution.trips[label.trip].onward != NONE:
            _stay_aboard(solution, search, shipment, number)
        if may_leave and label.time < search.reached[label.changes, label.place]:
            search.reached[label.changes, label.place] = label.time
            _leave(solution, search, shipment, number)
    return int(NONE)


@inner
def find_least_late(
    solution: Solution, search: ClearingState, shipment: Row, arrive_by: int
) -> int:
    """The cheapest itinerary that arrives by then or, failing that, of those least late."""
    query = search.query[0]
    found = find(solution, search, shipment, arrive_by, np.inf)
    if found == NONE and shipment.deadline > arrive_by:
        query.hurry = 1
        found = find(solution, search, shipment, shipment.deadline, np.inf)
        query.hurry = 0
        if found != NONE:
            arrive_by = as_good_as(solution, shipment, search.labels[found].time)
            found = find(solution, search, shipment, arrive_by, np.inf)
    return found


@inner
def insert(solution: Solution, search: ClearingState, number: int, last: int) -> bool:
    """Put a shipment on the itinerary that was found. After False, the move must be undone."""
    legs, label = 0, last
    while label > 0:
        legs, label = legs + 1, search.labels[label].parent
    if not 0 < legs <= solution.state[0].spare_rides:
        return False
    itinerary, label = NONE, last
    while label > 0:
        itinerary = add_ride(solution, number, search.labels[label], itinerary)
        label = search.labels[label].parent
    search.query[0].work += RIDE_WORK * legs
    return put_on(solution, solution.shipments[number], itinerary, search.labels[last].time)


@inner
def admits(search: ClearingState, lane: Row, shipment: Row) -> bool:
    """Whether an empty trip could take it."""
    return bool(
        shipment.quantity <= lane.room
        and shipment.weight <= lane.max_weight
        and shipment.volume <= lane.max_volume
        and search.admits[shipment.kind, lane.kind]
    )


@inner
def has_room(lane: Row, trip: Row, shipment: Row) -> bool:
    return bool(
        trip.quantity + shipment.quantity <= lane.room
        and trip.weight + shipment.weight <= lane.max_weight
        and trip.volume + shipment.volume <= lane.max_volume
        and not trip.products & shipment.clashes
    )


@inner
def first_departure(trips: Rows, lane: Row, time: int) -> int:
    """On a timetable's lane: the first trip that leaves then or later, or else `end_trip`."""
    low, high = lane.first_trip, lane.end_trip
    while low < high:
        middle = (low + high) >> 1
        if trips[middle].earliest < time:
            low = middle + 1
        else:
            high = middle
    return int(low)


@inlined
def _begin(search: ClearingState, shipment: Row) -> None:
    query = search.query[0]
    for number in range(query.labels):
        search.reached[search.labels[number].changes, search.labels[number].place] = NEVER
    start = search.labels[0]
    start.parent = start.lane = start.trip = NONE
    start.place, start.time, start.changes, start.cost = shipment.origin, shipment.ready, 0, 0.0
    query.labels, query.queued, search.queue[0].label = 1, 1, 0


@inlined
def _leave(solution: Solution, search: ClearingState, shipment: Row, parent: int) -> None:
    """Queue the ways of boarding a vehicle at the label's place."""
    query, label, draft = search.query[0], search.labels[parent], search.labels[-1]
    place, ready, cost = solution.places[label.place], label.time, label.cost
    draft.parent, draft.aboard, draft.changes = parent, 0, label.changes
    if parent:
        if not place.transfer or label.changes == shipment.hand_overs:
            return
        draft.changes += shipment.hand_overs != NONE
        ready = after_transfer(solution.periods, place, shipment.quantity, ready)
        cost += place.transfer_cost * shipment.quantity
    query.work += place.end_lane - place.first_lane
    for number in range(place.first_lane, place.end_lane):
        lane = solution.lanes[number]
        rest = search.bounds[shipment.to_row, lane.destination]
        soonest, draft.cost = ready + lane.duration, cost + lane.unit_price * shipment.quantity
        if (
            soonest + rest.time_to <= query.arrive_by
            and draft.cost + rest.price_to * shipment.quantity < query.bound
            and (lane.continues or _leads_on(solution, search, shipment, lane, soonest))
            and admits(search, lane, shipment)
        ):
            draft.lane, draft.place = number, lane.destination
            if lane.hired:
                _hire(solution, search, shipment, ready)
            else:
                _catch(solution, search, shipment, ready)


@inlined
def _leads_on(
    solution: Solution, search: ClearingState, shipment: Row, lane: Row, time: int
) -> bool:
    """False if the lane's end was reached sooner for less, or is a dead end."""
    to = lane.destination
    dead_end = to != shipment.destination and solution.places[to].only_onward == lane.origin
    sooner = time < search.reached[search.labels[-1].changes, to]
    return bool(sooner and not dead_end and to != shipment.origin)


@inlined
def _hire(solution: Solution, search: ClearingState, shipment: Row, ready: int) -> None:
    """Queue a new trip on the draft's lane, and the trips there that need fewer new trucks."""
    query, draft, quantity = search.query[0], search.labels[-1], shipment.quantity
    lane = solution.lanes[draft.lane]
    arrival = max(ready, lane.opens) + lane.duration
    if arrival > lane.closes:
        return
    if query.relaxed:
        _queue(solution, search, shipment, NONE, arrival, lane.price * quantity / lane.capacity)
        return
    share = _share(query, draft.lane, lane)
    alone, price = 1 if quantity <= lane.capacity else trucks(lane, quantity), lane.price * share
    # Three loads may fit two pooled trucks although no two of them fit one.
    pooling = share < 1 and lane.room == np.inf and 2 * quantity > lane.capacity
    leave_by = query.arrive_by - search.bounds[shipment.to_row, lane.destination].time_to
    leave_by, number = leave_by - lane.duration, lane.first_trip
    while number != NONE:
        trip = solution.trips[number]
        if trip.latest >= ready and trip.earliest <= leave_by:
            more = 0
            if trip.quantity + quantity > lane.capacity:
                more = trucks(lane, trip.quantity + quantity) - trucks(lane, trip.quantity)
            depart = max(ready, trip.earliest)
            if (
                more < alone + pooling
                and _is_open(query, lane, trip, number, shipment)
                and (lane.max_wait == NEVER or _may_wait(solution, trip, ready, depart))
            ):
                added = more * price - pooling * TOKEN_PRICE
                _queue(solution, search, shipment, number, depart + lane.duration, added)
        number, query.work = trip.next_on_lane, query.work + 1
    _queue(solution, search, shipment, NONE, arrival, alone * price)


@inlined
def _may_wait(solution: Solution, trip: Row, ready: int, depart: int) -> bool:
    lane = solution.lanes[trip.lane]
    itself = depart <= lane.opens or depart - ready <= lane.max_wait
    return bool(itself) and not waits_too_long(solution, trip, depart)


@inlined
def _catch(solution: Solution, search: ClearingState, shipment: Row, ready: int) -> None:
    """Queue the departures on the draft's lane, until no later one can be better."""
    query, draft = search.query[0], search.labels[-1]
    lane = solution.lanes[draft.lane]
    arrive_by = query.arrive_by - search.bounds[shipment.to_row, lane.destination].time_to
    for number in range(first_departure(solution.trips, lane, ready), lane.end_trip):
        trip = solution.trips[number]
        arrival, query.work = trip.earliest + trip.duration, query.work + 1
        if trip.earliest + lane.duration > arrive_by:
            break
        if arrival <= arrive_by and trip.pickup and _is_open(query, lane, trip, number, shipment):
            rent = _rent(query, trip, shipment)
            price = _fixed_price(query, lane, trip, solution.paid[lane.vehicle])
            _queue(solution, search, shipment, number, arrival, price + rent)
            # A later departure costs no less but for its rent. It may let the load stay aboard.
            if not rent and trip.drop_off and _rides_on(solution, query, trip, shipment):
                arrive_by = arrival - 1


@inlined
def _rides_on(solution: Solution, query: Row, trip: Row, shipment: Row) -> bool:
    """Whether staying aboard gives no reason to prefer a later departure."""
    if not solution.lanes[trip.lane].continues:
        return True
    if query.relaxed or trip.onward == NONE:
        return False
    onward = solution.trips[trip.onward]
    return has_room(solution.lanes[onward.lane], onward, shipment)


@inlined
def _stay_aboard(solution: Solution, search: ClearingState, shipment: Row, parent: int) -> None:
    query, label, draft = search.query[0], search.labels[parent], search.labels[-1]
    before = solution.trips[label.trip]
    # An earlier label of this search, which was no dearer, may have stayed aboard here.
    rival = search.labels[before.ridden]
    ridden = before.ridden < query.labels and before.ridden != parent and rival.trip == label.trip
    if ridden and rival.cost <= label.cost and rival.changes <= label.changes:
        return
    before.ridden, trip = parent, solution.trips[before.onward]
    lane = solution.lanes[trip.lane]
    if admits(search, lane, shipment) and _is_open(query, lane, trip, before.onward, shipment):
        draft.parent, draft.aboard, draft.changes = parent, 1, label.changes
        draft.lane, draft.place = trip.lane, lane.destination
        draft.cost = label.cost + lane.unit_price * shipment.quantity
        paid = max(before.fixed_cost, solution.paid[lane.vehicle])
        price = _fixed_price(query, lane, trip, paid) + _rent(query, trip, shipment)
        _queue(solution, search, shipment, before.onward, trip.earliest + trip.duration, price)


@inner
def _is_open(query: Row, lane: Row, trip: Row, number: int, shipment: Row) -> bool:
    """Whether a trip has room and is not overlooked, which leaves it to the other loads."""
    overlooked = ((number + query.salt) * query.salt >> 16) & 1023 < query.blinks
    return bool(query.relaxed) or (not overlooked and has_room(lane, trip, shipment))


@inner
def _share(query: Row, number: int, lane: Row) -> float:
    on_lane = query.lane == NONE or query.lane == number
    return (
        query.share if on_lane and (query.vehicle == NONE or query.vehicle == lane.vehicle) else 1.0
    )


@inner
def _fixed_price(query: Row, lane: Row, trip: Row, paid: float) -> float:
    """What it costs to run a timetable as far as that trip."""
    if query.relaxed or trip.fixed_cost <= paid:
        return 0.0
    return float((trip.fixed_cost - paid) * _share(query, trip.lane, lane))


@inner
def _rent(query: Row, trip: Row, shipment: Row) -> float:
    """What a relaxed query pays in place of the timetable's price."""
    if not query.relaxed:
        return 0.0
    rent = (trip.quantity_rent + trip.fixed_share) * shipment.quantity
    return float(rent + trip.weight_rent * shipment.weight + trip.volume_rent * shipment.volume)


@inner
def _queue(
    solution: Solution, search: ClearingState, shipment: Row, trip: int, arrival: int, price: float
) -> None:
    """Queue a copy of the draft, with that trip and its added price."""
    query, draft = search.query[0], search.labels[-1]
    rest = search.bounds[shipment.to_row, draft.place]
    least = draft.cost + price + rest.price_to * shipment.quantity
    if least >= query.bound or arrival + rest.time_to > query.arrive_by:
        return
    if query.labels == len(search.labels) - 1:
        query.overflowed = 1
        return
    search.labels[query.labels] = draft
    label = search.labels[query.labels]
    label.trip, label.time, label.cost = trip, arrival, draft.cost + price
    _push(search.queue, query, float(arrival + rest.time_to) if query.hurry else least, arrival)
    query.labels, query.work = query.labels + 1, query.work + LABEL_WORK
    arrived = draft.place == shipment.destination and not query.hurry
    if arrived and (trip == NONE or solution.trips[trip].drop_off):
        query.bound = least + 1e-9


@inner
def _push(queue: Rows, query: Row, rank: float, time: int) -> None:
    """Put the newest label in the queue, which is a binary heap."""
    entry, at = queue[-1], query.queued
    entry.rank, entry.time, entry.label = rank, time, query.labels
    while at and _precedes(entry, queue[(at - 1) >> 1]):
        queue[at], at = queue[(at - 1) >> 1], (at - 1) >> 1
    queue[at], query.queued = entry, query.queued + 1


@inlined
def _pop(queue: Rows, query: Row) -> int:
    first, query.queued = queue[0].label, query.queued - 1
    last, at = queue[query.queued], FIRST
    while 2 * at + 1 < query.queued:
        child = 2 * at + 1
        child += child + 1 < query.queued and _precedes(queue[child + 1], queue[child])
        if not _precedes(queue[child], last):
            break
        queue[at], at = queue[child], child
    queue[at] = last
    return int(first)


@inner
def _precedes(one: Row, other: Row) -> bool:
    return bool(one.rank < other.rank or (one.rank == other.rank and one.time < other.time))
