"""Whole itineraries into and out of a solution, compiled. They pass as arrays of legs."""

import numpy as np
from numpy.typing import NDArray

from groupage.compiling import entry, inner
from groupage.market.clearing.annealing import NOTICEABLE, sum_of_arrivals
from groupage.market.clearing.arrays import BEFORE, ClearingState, Solution
from groupage.market.clearing.insertion import admits, find, find_least_late, has_room, insert
from groupage.market.clearing.solution import (
    add_ride,
    begin_move,
    choose,
    compare,
    end_move,
    keep_as_best,
    overwaits,
    put_on,
    take_off_chosen,
)
from groupage.schedule.forward_pass import FIRST, Row, Rows
from groupage.schedule.temporal_network import KEEP, NONE, end_trail, loosen, note, ready


@entry
def adopt(solution: Solution, search: ClearingState, legs: Rows, movable: NDArray[np.int64]) -> int:
    """Put the shipments on their planned legs, and free the times of the `movable` trips.

    It returns a shipment whose journey the offers rule out, or NONE.
    """
    first = FIRST
    while first < len(legs):
        end = _end_of_itinerary(legs, first)
        if not _follow(solution, legs, first, end):
            return int(legs[first].shipment)
        first = end
    end_trail(solution, KEEP)
    _excuse_waits(solution)
    for number in movable:
        # It leaves as early as it can, if the MWT allows that.
        trip = solution.trips[number]
        planned, trip.floor = trip.floor, solution.lanes[trip.lane].opens
        note(solution, number)
        loosen(solution)
        stays = overwaits(solution)
        if stays:
            trip.floor = planned
        end_trail(solution, stays)
    _keep(solution, search)
    return int(NONE)


@entry
def rebook(
    solution: Solution, search: ClearingState, shipments: NDArray[np.int64], legs: Rows
) -> bool:
    """Move those shipments, unless the solution would rank lower. It then counts as the best.

    Those that have `legs` take them if there is room. The rest take the cheapest way, in turn.
    """
    state, query, first, holds = solution.state[0], search.query[0], FIRST, True
    _ask_plainly(query)
    begin_move(solution)
    for number in shipments:
        choose(solution, number)
    take_off_chosen(solution)
    while holds and first < len(legs):
        end = _end_of_itinerary(legs, first)
        holds = not _fit(solution, search, legs, first, end) or _follow(solution, legs, first, end)
        first = end
    for number in shipments:
        one = solution.shipments[number]
        if holds and one.itinerary == NONE:
            found = find_least_late(solution, search, one, one.target)
            holds = insert(solution, search, number, found)
    service = compare(solution.service, BEFORE, solution.service.shape[1])
    holds &= service < 0 or (service == 0 and state.cost <= state.cost_before + NOTICEABLE)
    holds = holds and not overwaits(solution)
    end_move(solution, not holds)
    _keep(solution, search)
    return holds


@entry
def bid(solution: Solution, search: ClearingState, worth: NDArray[np.float64], legs: Rows) -> int:
    """Find each served shipment's cheapest relaxed itinerary that serves its order no worse.

    If that costs less than its `worth`, the price replaces the worth and its legs are written
    while there is room for them. It returns how many legs there are.
    """
    query, count = search.query[0], FIRST
    _ask_plainly(query)
    query.relaxed, query.overflowed = 1, 0
    for number in range(len(solution.shipments)):
        one = solution.shipments[number]
        if one.itinerary != NONE:
            arrive_by = max(one.arrive_by, min(one.deadline, solution.orders[one.order].delivery))
            found = find(solution, search, one, arrive_by, worth[number])
            if found != NONE:
                worth[number] = search.labels[found].cost
                count = _write(search.labels, found, number, legs, count)
    query.relaxed = 0
    return int(count)


@inner
def _keep(solution: Solution, search: ClearingState) -> None:
    keep_as_best(solution)
    search.query[0].best_arrivals = sum_of_arrivals(solution) if search.query[0].small else 0


@inner
def _ask_plainly(query: Row) -> None:
    query.share, query.blinks, query.lane, query.vehicle = 1.0, 0, NONE, NONE


@inner
def _end_of_itinerary(legs: Rows, first: int) -> int:
    end = first + 1
    while end < len(legs) and legs[end].shipment == legs[first].shipment:
        end += 1
    return end


@inner
def _fit(solution: Solution, search: ClearingState, legs: Rows, first: int, end: int) -> bool:
    for index in range(first, end):
        leg = legs[index]
        one, lane = solution.shipments[leg.shipment], solution.lanes[leg.lane]
        full = leg.trip != NONE and not has_room(lane, solution.trips[leg.trip], one)
        if full or not admits(search, lane, one):
            return False
    return True


@inner
def _follow(solution: Solution, legs: Rows, first: int, end: int) -> bool:
    number, itinerary = legs[first].shipment, NONE
    if end - first > solution.state[0].spare_rides:
        return False
    for index in range(end - 1, first - 1, -1):
        itinerary = add_ride(solution, number, legs[index], itinerary)
    return put_on(solution, solution.shipments[number], itinerary, legs[end - 1].arrival)


@inner
def _excuse_waits(solution: Solution) -> None:
    """A load that took spare room on a confirmed trip may go on waiting as long as it did."""
    for shipment in solution.shipments:
        number = shipment.itinerary
        while number != NONE:
            ride = solution.rides[number]
            wait = solution.trips[ride.trip].earliest - ready(solution, ride)
            ride.longest_wait, number = max(ride.longest_wait, wait), ride.after


@inner
def _write(labels: Rows, last: int, shipment: int, legs: Rows, count: int) -> int:
    end, number = count, last
    while number > 0:
        end, number = end + 1, labels[number].parent
    if end > len(legs):
        return count
    for index in range(end - 1, count - 1, -1):
        leg, label = legs[index], labels[last]
        leg.shipment, leg.lane, leg.trip, leg.aboard = (
            shipment,
            label.lane,
            label.trip,
            label.aboard,
        )
        leg.arrival, last = label.time, label.parent
    return end
