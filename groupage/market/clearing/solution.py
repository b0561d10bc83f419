"""The plan as the search edits it, compiled: shipments on trips, in moves that can be undone.

An itinerary is never edited. One that is taken off its trips stays in store for as long as undoing
the move, or going back to the best solution, may need it.
"""

from math import ceil

import numpy as np
from numpy.typing import NDArray

from groupage.compiling import entry, inner
from groupage.market.clearing.arrays import BEFORE, BEST, NOW, Solution
from groupage.ontology.cargo import TOLERANCE
from groupage.schedule.forward_pass import Row, Rows
from groupage.schedule.temporal_network import (
    KEEP,
    NONE,
    end_trail,
    keeps_waiting,
    loosen,
    note,
    tighten,
)
from groupage.schedule.transfers import next_open


@inner
def begin_move(solution: Solution) -> None:
    state = solution.state[0]
    state.moved, state.cost_before = 0, state.cost
    _copy(solution.service, NOW, BEFORE)


@inner
def choose(solution: Solution, number: int) -> None:
    """Have a shipment among those of the move."""
    shipment, state = solution.shipments[number], solution.state[0]
    if not shipment.moving:
        shipment.moving, shipment.saved = 1, shipment.itinerary
        solution.moved[state.moved] = number
        state.moved += 1


@inner
def take_off_chosen(solution: Solution) -> None:
    for index in range(solution.state[0].moved):
        take_off(solution, solution.shipments[solution.moved[index]])
    loosen(solution)


@inner
def end_move(solution: Solution, undo: bool) -> None:
    state = solution.state[0]
    for index in range(state.moved):
        shipment = solution.shipments[solution.moved[index]]
        saved = shipment.saved
        if undo and shipment.itinerary != saved:
            take_off(solution, shipment)
            _link(solution, shipment, saved)
        shipment.moving, shipment.saved = 0, NONE
        _release(solution, shipment, saved)
    end_trail(solution, undo)
    if undo:
        state.cost = state.cost_before


@inner
def keep_as_best(solution: Solution) -> None:
    for shipment in solution.shipments:
        if shipment.best != shipment.itinerary:
            former, shipment.best = shipment.best, shipment.itinerary
            _release(solution, shipment, former)
    solution.state[0].best_cost = solution.state[0].cost
    _copy(solution.service, NOW, BEST)


@entry
def return_to_best(solution: Solution) -> None:
    begin_move(solution)
    for number in range(len(solution.shipments)):
        if solution.shipments[number].best != solution.shipments[number].itinerary:
            choose(solution, number)
    take_off_chosen(solution)
    for index in range(solution.state[0].moved):
        shipment = solution.shipments[solution.moved[index]]
        _link(solution, shipment, shipment.best)
        tighten(solution, shipment.best)
    end_move(solution, KEEP)
    solution.state[0].cost = solution.state[0].best_cost


@inner
def compare(service: NDArray[np.int64], row: int, columns: int) -> int:
    """Negative if the service is now better than in that row, by the first so many columns."""
    for column in range(columns):
        if service[NOW, column] != service[row, column]:
            return int(service[NOW, column] - service[row, column])
    return 0


@inner
def is_troubled(order: Row) -> bool:
    """Whether it is unserved, late or delayed."""
    return bool(order.absent > 0 or order.delivery > min(order.due, order.wish))


@inner
def add_ride(solution: Solution, number: int, leg: Row, after: int) -> int:
    """Build an itinerary backwards: put a ride for a leg or a label before the ride `after`."""
    state, lane = solution.state[0], solution.lanes[leg.lane]
    index = state.spare_ride
    ride = solution.rides[index]
    state.spare_ride, state.spare_rides = ride.after, state.spare_rides - 1
    ride.trip = _new_trip(solution, leg.lane) if leg.trip == NONE else leg.trip
    solution.trips[ride.trip].holders += 1
    ride.shipment, ride.quantity = number, solution.shipments[number].quantity
    ride.hub, ride.longest_wait = NONE if leg.aboard else lane.origin, lane.max_wait
    ride.before, ride.after = NONE, after
    if after != NONE:
        solution.rides[after].before = index
    return int(index)


@inner
def put_on(solution: Solution, shipment: Row, itinerary: int, arrival: int) -> bool:
    """After False, the solution is of no use until the move is undone."""
    ride = solution.rides[itinerary]
    ride.hub, ride.ready = NONE, shipment.ready
    while ride.after != NONE:
        ride = solution.rides[ride.after]
    ride.arrive_by = as_good_as(solution, shipment, arrival)
    _link(solution, shipment, itinerary)
    return tighten(solution, itinerary)


@inner
def take_off(solution: Solution, shipment: Row) -> None:
    """Then `loosen` is due. A shipment that is on no trip is passed over."""
    itinerary = number = shipment.itinerary
    if itinerary == NONE:
        return
    while number != NONE:
        ride = solution.rides[number]
        solution.state[0].cost -= _alight(solution, shipment, ride) + _by_the_unit(solution, ride)
        number = ride.after
    shipment.itinerary = NONE
    _count_absent(solution, solution.orders[shipment.order], 1)
    _release(solution, shipment, itinerary)


@inner
def as_good_as(solution: Solution, shipment: Row, arrival: int) -> int:
    """The last arrival that serves it as well. That is later where the load waits for opening."""
    if arrival <= shipment.target:
        return int(shipment.target)
    return max(arrival, min(_delivery(solution, shipment, arrival), int(shipment.deadline)))


@inner
def overwaits(solution: Solution) -> bool:
    """Whether the move leaves a load waiting longer than a vehicle's MWT."""
    state = solution.state[0]
    number = state.noted if state.limits_waiting else NONE
    while number != NONE:
        trip = solution.trips[number]
        if waits_too_long(solution, trip, trip.earliest):
            return True
        aboard, number = trip.first_ride, trip.next_noted
        while aboard != NONE:
            ride = solution.rides[aboard]
            if ride.after != NONE:
                onward = solution.trips[solution.rides[ride.after].trip]
                if waits_too_long(solution, onward, onward.earliest):
                    return True
            aboard = ride.next_aboard
    return False


@inner
def waits_too_long(solution: Solution, trip: Row, depart: int) -> bool:
    """A truck that leaves as soon as it is for hire holds nobody back."""
    lane = solution.lanes[trip.lane]
    return bool(lane.hired) and depart > lane.opens and keeps_waiting(solution, trip, depart)


@inner
def trucks(lane: Row, quantity: float) -> int:
    return ceil(float(quantity - TOLERANCE) / float(lane.capacity))


@inner
def _link(solution: Solution, shipment: Row, itinerary: int) -> None:
    """Put its rides on their trips, whatever that means for the times."""
    if itinerary == NONE:
        return
    shipment.itinerary = number = itinerary
    while number != NONE:
        ride = solution.rides[number]
        solution.state[0].cost += _board(solution, shipment, number) + _by_the_unit(solution, ride)
        shipment.arrive_by, number = ride.arrive_by, ride.after
    shipment.delivery = _delivery(solution, shipment, shipment.arrive_by)
    _count_absent(solution, solution.orders[shipment.order], -1)


@inner
def _delivery(solution: Solution, shipment: Row, arrival: int) -> int:
    if arrival <= shipment.target or not shipment.delivery_on_target:
        return int(shipment.delivery_on_target)
    hours = solution.places[shipment.destination].hours
    return next_open(solution.periods, hours, max(arrival, shipment.deliver_from))


@inner
def _count_absent(solution: Solution, order: Row, more: int) -> None:
    """An order needs all its shipments, and is as late as the last."""
    order.absent += more
    if order.absent == 0:
        order.delivery = order.fixed_delivery
        for part in range(order.first_part, order.end_part):
            order.delivery = max(order.delivery, solution.shipments[part].delivery)
    if order.absent == 0 or order.absent == more:
        solution.service[NOW, order.level] += more
        solution.service[NOW, -2] -= more * max(0, order.delivery - order.due)
        solution.service[NOW, -1] -= more * max(0, order.delivery - order.wish)


@inner
def _by_the_unit(solution: Solution, ride: Row) -> float:
    price = solution.lanes[solution.trips[ride.trip].lane].unit_price
    if ride.hub != NONE:
        price += solution.places[ride.hub].transfer_cost
    return float(price * ride.quantity)


@inner
def _board(solution: Solution, shipment: Row, number: int) -> float:
    """Put a ride on its trip. It returns what that adds to the price of trucks or the timetable."""
    ride = solution.rides[number]
    trip = solution.trips[ride.trip]
    lane = solution.lanes[trip.lane]
    if lane.hired:
        note(solution, ride.trip)
        if not trip.loads:
            _list(solution.trips, lane, ride.trip)
        price = _more_trucks(lane, trip.quantity, shipment.quantity)
    else:
        price = max(0.0, trip.fixed_cost - solution.paid[lane.vehicle])
        solution.paid[lane.vehicle] = max(solution.paid[lane.vehicle], trip.fixed_cost)
    ride.previous_aboard, ride.next_aboard = NONE, trip.first_ride
    if trip.first_ride != NONE:
        solution.rides[trip.first_ride].previous_aboard = number
    trip.first_ride, trip.loads = number, trip.loads + 1
    trip.quantity += shipment.quantity
    trip.weight += shipment.weight
    trip.volume += shipment.volume
    trip.products |= shipment.product
    return price


@inner
def _alight(solution: Solution, shipment: Row, ride: Row) -> float:
    """The reverse of `_board`. It returns what is saved."""
    trip = solution.trips[ride.trip]
    lane = solution.lanes[trip.lane]
    if ride.previous_aboard == NONE:
        trip.first_ride = ride.next_aboard
    else:
        solution.rides[ride.previous_aboard].next_aboard = ride.next_aboard
    if ride.next_aboard != NONE:
        solution.rides[ride.next_aboard].previous_aboard = ride.previous_aboard
    trip.loads -= 1
    trip.quantity -= shipment.quantity
    trip.weight -= shipment.weight
    trip.volume -= shipment.volume
    if shipment.product:
        trip.products = _products(solution, trip)
    if not lane.hired:
        return _shorten_timetable(solution, lane.vehicle, ride.trip)
    note(solution, ride.trip)
    if not trip.loads:
        _unlist(solution.trips, lane, trip)
    return _more_trucks(lane, trip.quantity, shipment.quantity)


@inner
def _more_trucks(lane: Row, aboard: float, quantity: float) -> float:
    return float(lane.price * (trucks(lane, aboard + quantity) - trucks(lane, aboard)))


@inner
def _products(solution: Solution, trip: Row) -> int:
    products, number = trip.taken_products, trip.first_ride
    while number != NONE:
        ride = solution.rides[number]
        products, number = products | solution.shipments[ride.shipment].product, ride.next_aboard
    return int(products)


@inner
def _shorten_timetable(solution: Solution, vehicle: int, number: int) -> float:
    """What is saved if that trip was the last in use, and has just been emptied."""
    trips, paid = solution.trips, solution.paid[vehicle]
    if not paid or trips[number].first_ride != NONE or trips[number].fixed_cost < paid:
        return 0.0
    number = trips[number].last_as_dear
    while number != NONE and trips[number].first_ride == NONE:
        number = trips[number].earlier
    solution.paid[vehicle] = 0.0 if number == NONE else trips[number].fixed_cost
    return float(paid - solution.paid[vehicle])


@inner
def _list(trips: Rows, lane: Row, number: int) -> None:
    trips[number].previous_on_lane, trips[number].next_on_lane = NONE, lane.first_trip
    if lane.first_trip != NONE:
        trips[lane.first_trip].previous_on_lane = number
    lane.first_trip = number


@inner
def _unlist(trips: Rows, lane: Row, trip: Row) -> None:
    if trip.previous_on_lane == NONE:
        lane.first_trip = trip.next_on_lane
    else:
        trips[trip.previous_on_lane].next_on_lane = trip.next_on_lane
    if trip.next_on_lane != NONE:
        trips[trip.next_on_lane].previous_on_lane = trip.previous_on_lane


@inner
def _new_trip(solution: Solution, on: int) -> int:
    state, lane = solution.state[0], solution.lanes[on]
    number = state.spare_trip
    trip = solution.trips[number]
    state.spare_trip = trip.next_on_lane
    trip.lane, trip.duration = on, lane.duration
    trip.floor = trip.earliest = lane.opens
    trip.ceiling = trip.latest = lane.closes - lane.duration
    trip.quantity = trip.weight = trip.volume = 0.0
    return int(number)


@inner
def _release(solution: Solution, shipment: Row, number: int) -> None:
    """Give an itinerary's rides and new trips back to the stock, unless it may still be needed."""
    state = solution.state[0]
    if number == shipment.itinerary or number == shipment.saved or number == shipment.best:
        return
    while number != NONE:
        ride = solution.rides[number]
        trip = solution.trips[ride.trip]
        trip.holders -= 1
        if not trip.holders:
            trip.next_on_lane, state.spare_trip = state.spare_trip, ride.trip
        after, ride.after = ride.after, state.spare_ride
        state.spare_ride, state.spare_rides, number = number, state.spare_rides + 1, after


@inner
def _copy(service: NDArray[np.int64], row: int, to: int) -> None:
    for column in range(service.shape[1]):
        service[to, column] = service[row, column]
