"""Ruin and recreate under simulated annealing, compiled: remove a few shipments, insert them."""

from math import log
from typing import Final

import numpy as np

from groupage.chance import below, random
from groupage.compiling import entry, inlined, inner
from groupage.market.clearing import ruins
from groupage.market.clearing.arrays import BEFORE, BEST, ClearingState, Solution
from groupage.market.clearing.insertion import find, find_least_late, insert
from groupage.market.clearing.solution import (
    begin_move,
    choose,
    compare,
    end_move,
    is_troubled,
    keep_as_best,
    overwaits,
    take_off,
    take_off_chosen,
)
from groupage.schedule.activities import record
from groupage.schedule.forward_pass import Row, Rows
from groupage.schedule.temporal_network import NONE, loosen

MANNER: Final = record(
    whole=(
        "most_removed",
        "level",  # If not NONE, only serving the orders of this level and above counts.
    ),
    real=(
        "temperature",
        # The rest are shares of the moves.
        "troubled",  # They start from an order that is unserved, late or delayed.
        "hopeful",  # New trips look cheaper to the first loads, in the hope of sharing them.
        "for_a_lane",
        "for_a_vehicle",
        "blinking",  # Some trips are overlooked.
        *("companions", "neighbours"),  # Of the plain moves. The others are by `rivals`.
    ),
)

BY_TIME: Final = 0.25
"""The share of a small instance's plain moves that take out shipments near each other in time."""
LARGEST_FIRST: Final = 0.4
TIGHTEST_FIRST: Final = 0.2
"""The shares of the moves that put shipments back in these orders. The others go at random."""
BLINKS: Final = 150
"""Of 1,024 trips, a blinking move overlooks this many."""
MOVE_WORK: Final = 30
NOTICEABLE: Final = 1e-7
DROPPED: Final = 2
"""For `moving`: its order has found no place in this move."""


@entry
def anneal(solution: Solution, search: ClearingState, manners: Rows, until: int) -> None:
    """Make moves until that much work is done in all, and keep the best solution seen."""
    state, query, manner = solution.state[0], search.query[0], manners[0]
    columns = solution.service.shape[1] if manner.level == NONE else manner.level + 1
    while query.work < until:
        begin_move(solution)
        limit = state.cost + NOTICEABLE - manner.temperature * log(1 - random(query))
        seed = _seed(solution, query, manner)
        blocked = _ruin(solution, search, manner, seed)
        for_service = _add_absent_parts(solution) or manner.level != NONE
        query.work += MOVE_WORK * state.moved
        take_off_chosen(solution)
        _shuffle(solution, search, for_service)
        if for_service:
            recreated = _recreate_for_service(solution, search)
        else:
            recreated = _recreate_for_cost(solution, search, limit)
        query.displaced |= blocked and solution.shipments[seed].itinerary != NONE
        service = compare(solution.service, BEFORE, columns)
        holds = recreated and (service < 0 or (service == 0 and state.cost <= limit))
        holds = holds and not overwaits(solution)
        end_move(solution, not holds)
        if holds:
            _keep_if_best(solution, query)


@inlined
def _seed(solution: Solution, query: Row, manner: Row) -> int:
    shipments = solution.shipments
    seed = below(query, len(shipments))
    if random(query) < manner.troubled:
        for step in range(len(shipments)):
            number = (seed + step) % len(shipments)
            order = solution.orders[shipments[number].order]
            waits = order.absent > 0 and order.level == manner.level
            wanted = is_troubled(order) if manner.level == NONE else waits
            if wanted and shipments[number].least < np.inf:
                return number
        query.work += len(shipments)
    return seed


@inlined
def _ruin(solution: Solution, search: ClearingState, manner: Row, number: int) -> bool:
    """Choose the move's shipments and its ways. True if it makes room for an unserved order."""
    query, seed = search.query[0], solution.shipments[number]
    size, unserved = 2 + below(query, manner.most_removed - 1), seed.itinerary == NONE
    query.candidates, query.lane, query.vehicle = 0, NONE, NONE
    query.share = random(query) if random(query) < manner.hopeful else 1.0
    query.blinks = BLINKS if random(query) < manner.blinking else 0
    choose(solution, number)
    blocked = is_troubled(solution.orders[seed.order]) and random(query) < 0.5
    if query.timetables and (blocked if manner.level == NONE else unserved):
        ruins.blockers(solution, search, seed, size)
        return bool(unserved)
    draw, kind = random(query), random(query)
    if unserved or manner.level != NONE:
        ruins.rivals(solution, search, seed, size)
    elif draw < manner.for_a_lane + manner.for_a_vehicle:
        ruins.for_an_offer(solution, search, seed, size, draw < manner.for_a_vehicle)
        query.share = random(query) / 2
    elif query.small and random(query) < BY_TIME:
        ruins.contemporaries(solution, search, size)
    elif kind < manner.companions:
        ruins.companions(solution, search, size)
    elif kind < manner.companions + manner.neighbours:
        ruins.neighbours(solution, search, seed, size)
    else:
        ruins.rivals(solution, search, seed, size)
    return False


@inlined
def _add_absent_parts(solution: Solution) -> bool:
    """An unserved order is inserted whole. True if any order of the move is troubled."""
    troubled = False
    for index in range(solution.state[0].moved):
        order = solution.orders[solution.shipments[solution.moved[index]].order]
        troubled |= is_troubled(order)
        for part in range(order.first_part, order.end_part if order.absent else 0):
            choose(solution, part)
    return troubled


@inner
def _shuffle(solution: Solution, search: ClearingState, for_service: bool) -> None:
    """Into a random order, or the largest first, or those with the least time first.

    For service it may also be the seed's order first, or by priority and the smallest first.
    """
    query, moved, keys = search.query[0], solution.moved, search.candidates
    way, first = random(query) + (for_service and random(query) < 0.5), moved[0]
    for index in range(solution.state[0].moved):
        number, key = moved[index], random(query)
        one = solution.shipments[number]
        if way < LARGEST_FIRST:
            key = key * 1e-3 - one.quantity
        elif way < LARGEST_FIRST + TIGHTEST_FIRST:
            key += one.target - one.ready
        elif way > 1.5:
            key += one.order != solution.shipments[first].order
        elif way > 1:
            key = solution.orders[one.order].level - 1 / (1 + one.quantity) + key * 1e-9
        at = index
        while at and keys[at - 1].key > key:
            moved[at], keys[at].key, at = moved[at - 1], keys[at - 1].key, at - 1
        moved[at], keys[at].key = number, key


@inlined
def _recreate_for_cost(solution: Solution, search: ClearingState, limit: float) -> bool:
    """All were on target and must be so again. It gives up once the cost must pass `limit`."""
    state, query, to_come = solution.state[0], search.query[0], 0.0
    for index in range(state.moved):
        to_come += solution.shipments[solution.moved[index]].least
    for index in range(state.moved):
        one = solution.shipments[solution.moved[index]]
        to_come -= one.least
        found = find(solution, search, one, one.target, limit - state.cost - to_come)
        if not insert(solution, search, solution.moved[index], found):
            return False
        _next_turn(query, state.moved - index)
    return True


@inlined
def _recreate_for_service(solution: Solution, search: ClearingState) -> bool:
    """Better service is worth any price. Any of them may end up late, or with no place."""
    query, count = search.query[0], solution.state[0].moved
    # An order is as late as its last part, so the others may as well wait for a cheaper trip.
    patient = random(query) < 0.5
    for index in range(count):
        one = solution.shipments[solution.moved[index]]
        order = solution.orders[one.order]
        if one.moving == DROPPED:
            continue
        arrive_by = _last_part(solution, one) if patient else one.target
        found = find_least_late(solution, search, one, arrive_by)
        if found == NONE and not order.promised:
            _drop(solution, order)
        elif not insert(solution, search, solution.moved[index], found):
            return False
        _next_turn(query, count - index)
    return True


@inlined
def _last_part(solution: Solution, shipment: Row) -> int:
    """Its target, or as much later as the other parts of its order arrive."""
    order, arrive_by = solution.orders[shipment.order], shipment.target
    for number in range(order.first_part, order.end_part):
        part = solution.shipments[number]
        if part.itinerary != NONE and part.destination == shipment.destination:
            arrive_by = max(arrive_by, min(part.arrive_by, shipment.deadline))
    return int(arrive_by)


@inlined
def _drop(solution: Solution, order: Row) -> None:
    for number in range(order.first_part, order.end_part):
        choose(solution, number)
        take_off(solution, solution.shipments[number])
        solution.shipments[number].moving = DROPPED
    loosen(solution)


@inner
def _next_turn(query: Row, left: int) -> None:
    """The later a load is inserted, the fewer are left to share a new trip with it."""
    query.share += (1 - query.share) / left
    query.salt = query.random >> 33 | 1


@inlined
def _keep_if_best(solution: Solution, query: Row) -> None:
    """Of equally good small solutions, the one that delivers sooner is kept."""
    state = solution.state[0]
    service = compare(solution.service, BEST, solution.service.shape[1])
    if service > 0 or (service == 0 and state.cost > state.best_cost + NOTICEABLE):
        return
    arrivals = sum_of_arrivals(solution) if query.small else 0
    if service < 0 or state.cost < state.best_cost - NOTICEABLE or arrivals < query.best_arrivals:
        keep_as_best(solution)
        query.best_arrivals = arrivals


@inner
def sum_of_arrivals(solution: Solution) -> int:
    total = 0
    for shipment in solution.shipments:
        number, arrival = shipment.itinerary, 0
        while number != NONE:
            trip = solution.trips[solution.rides[number].trip]
            number, arrival = solution.rides[number].after, trip.earliest + trip.duration
        total += arrival
    return total
