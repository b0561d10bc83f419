"""A crewed vehicle's tour as a list of stops, compiled: its times, its load and its cost.

A tour runs from one anchor to another. An anchor is a stop that stays where it is: the start, the
end and, for a vehicle that sleeps at home, each night. Between them lie pickups and deliveries.
A shipment goes by the index of its pickup, and its delivery is the stop after that.

A plain tour is timed here, as early as its windows allow. One with shifts, driver rules, daily
costs or a limit on its km goes through the forward pass, section by section. A section ends at a
night after which the driver is certain to be rested, so a change to Tuesday does not time Monday
again.
"""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from groupage.compiling import entry, inlined, inner
from groupage.ontology.cargo import TOLERANCE
from groupage.ontology.units import NEVER
from groupage.schedule.activities import ALWAYS, DRIVE, HANDLE, MARK, record
from groupage.schedule.forward_pass import (
    FIRST,
    Row,
    Rows,
    Workspace,
    forward_pass,
    lateness,
)

NO_ROAD: Final = 2**30
"""In seconds, this outlasts every tour's end, so no other test for a missing road is needed."""

LEG: Final = np.dtype([("seconds", np.int32), ("cost", np.float32)])
"""The whole path from one node to another."""
TRIP: Final = record(whole=("seconds",), real=("km",))
"""One of the trips along a path."""
STOP: Final = record(
    whole=(
        *("earliest", "latest", "hours", "due", "wish"),  # As in an activity.
        "period",  # No earlier period of its `hours` is of any use to it.
        "end_by",  # A hard limit on the end of the handling.
        *("seconds", "stop_time"),
        "anchor",
        "load",  # A number for it, the same in all its shipments.
        "leave",  # An anchor's: no work begins before this.
        *("product", "clashes"),  # Bit masks: its own, and those that it is kept apart from.
    ),
    real=("quantity", "weight", "volume"),  # Negative for a delivery.
)
VEHICLE: Final = record(
    whole=(
        "kind",  # Vehicles of one kind differ in nothing but their name.
        "roads",  # Its row in `nodes`, `legs` and `trips`.
        "plain",
        "rests_nightly",
        "by_shifts",  # It has driver rules, and no shift can hold more than a day's driving.
        "max_wait",
        "overlong_waits",  # How many waits of over `max_wait` it may have: those that it came with.
    ),
    real=("capacity", "max_weight", "max_volume", "fixed", "per_day", "per_unit"),
)
SLOT: Final = record(
    whole=(
        *("stop", "node"),
        "free_at",  # When the stop can be done at the earliest.
        # The last arrivals that keep all hard limits from here on, and that add no penalty.
        # They ignore rests, so they only screen a change.
        *("latest", "wanted"),
        "products",
        *("shift", "shift_driving", "shift_spare"),  # See `_note_shifts`.
        *("activity", "stale", "penalty", "days"),  # The last three are of a section, at its end.
    ),
    real=("quantity", "weight", "volume", "onward_cost"),  # On leaving.
)
TOUR: Final = record(whole=("length", "shipments", "penalty", "drives", "waits"), real=("cost",))

POSITION: Final = record(whole=("vehicle", "pickup_after", "delivery_after"), real=("cost",))
SHORTLIST: Final = 3


class Model(NamedTuple):
    """What stays the same during a search."""

    stops: Rows
    vehicles: Rows
    duties: Rows
    """By kind of vehicle."""
    nodes: NDArray[np.int64]
    """By roads and stop."""
    admits: NDArray[np.bool_]
    """By kind of vehicle and pickup."""
    legs: Rows
    """By roads, then from and to. Each is a whole path."""
    legs_in: Rows
    """The same by to and from, so that the paths to one node are adjacent in memory."""
    trips: NDArray[np.int16]
    """How many trips each path has."""
    periods: Rows
    first_trips: NDArray[np.int32]
    path_trips: Rows
    """The trips of each path, one after another from the index in `first_trips`.

    Both are empty unless a vehicle has a limit on its km.
    """


class Tours(NamedTuple):
    """By vehicle, with one more row for trying out a change."""

    slots: Rows
    tours: Rows
    activities: Rows
    workspace: Workspace
    shortlist: Rows
    """The best few positions for a shipment, by the screen."""
    trials: NDArray[np.int64]
    """By vehicle: how many more of a shipment's positions may be timed in full."""


@entry
def adopt(model: Model, plan: Tours, vehicle: int, stops: NDArray[np.int64]) -> bool:
    """Give the vehicle these stops, anchors included. False if it cannot do them."""
    tour, roads = plan.tours[vehicle], model.vehicles[vehicle].roads
    tour.length, tour.shipments = len(stops), 0
    for position in range(len(stops)):
        slot, stop = plan.slots[vehicle, position], stops[position]
        slot.stop, slot.node, slot.stale = stop, model.nodes[roads, stop], 1
        tour.shipments += model.stops[stop].quantity > 0
    return refresh(model, plan, vehicle, vehicle)


@inner
def insert(model: Model, plan: Tours, row: int, roads: int, pickup: int, i: int, j: int) -> None:
    """Put the pickup after slot i and the delivery after slot j. Then `refresh` is due."""
    slots, tour = plan.slots[row], plan.tours[row]
    for position in range(tour.length - 1, i, -1):
        slots[position + (2 if position > j else 1)] = slots[position]
    for position, stop in ((i + 1, pickup), (j + 2, pickup + 1)):
        slot = slots[position]
        slot.stop, slot.node, slot.stale = stop, model.nodes[roads, stop], 1
    tour.length += 2
    tour.shipments += 1


@inner
def remove(plan: Tours, row: int, pickup: int) -> None:
    """Take a shipment out of its tour. Then `refresh` is due."""
    slots, tour, gone = plan.slots[row], plan.tours[row], 0
    for position in range(1, tour.length):
        if pickup <= slots[position].stop <= pickup + 1:
            slots[position + 1].stale = 1
            gone += 1
        elif gone:
            slots[position - gone] = slots[position]
    tour.length -= 2
    tour.shipments -= 1


@inner
def copy_tour(slots: Rows, tour: Rows, to_slots: Rows, to_tour: Rows) -> None:
    """Copy `tour[0]` and its slots to `to_tour[0]`. Slices are how numba assigns a record."""
    to_tour[0] = tour[0]
    for position in range(tour[0].length):
        to_slots[position] = slots[position]


@inner
def refresh(model: Model, plan: Tours, row: int, number: int) -> bool:
    """Work out the tour in that row for the vehicle of that number. False if a limit breaks."""
    slots, tour, vehicle = plan.slots[row], plan.tours[row], model.vehicles[number]
    if not _load_and_price(model, vehicle, slots, tour):
        return False
    slots[0].free_at = model.stops[slots[0].stop].leave
    if vehicle.plain:
        if not _time_plainly(model, vehicle, slots, tour):
            return False
    elif not _time_sections(model, plan, vehicle, slots, tour):
        return False
    if row == number:
        if vehicle.by_shifts:
            _note_shifts(model, vehicle, slots, tour)
        _note_latest(model, vehicle, slots, tour)
    tour.waits = _overlong_waits(model, vehicle, slots, tour) if vehicle.max_wait < NEVER else 0
    return bool(tour.waits <= vehicle.overlong_waits)


@inner
def handling_time(stop: Row, same_visit: bool) -> int:
    """Only the first handling of a visit takes the place's time for a stop."""
    return int(stop.seconds if same_visit else stop.seconds + stop.stop_time)


@inner
def first_start(periods: Rows, stop: Row, arrival: int) -> int:
    start = max(arrival, stop.earliest)
    index = stop.period
    while periods[index].end < start:
        index += 1
    return int(max(start, periods[index].start))


@inner
def last_start(stop: Row, seconds: int) -> int:
    return int(min(stop.latest, stop.end_by - seconds))


@inner
def continues_visit(stops: Rows, before: Row, node: int) -> bool:
    return bool(before.node == node and not stops[before.stop].anchor)


@inner
def has_room(vehicle: Row, slot: Row, pickup: Row) -> bool:
    return bool(
        slot.quantity + pickup.quantity <= vehicle.capacity + TOLERANCE
        and slot.weight + pickup.weight <= vehicle.max_weight + TOLERANCE
        and slot.volume + pickup.volume <= vehicle.max_volume + TOLERANCE
        and not slot.products & pickup.clashes
    )


@inlined
def _load_and_price(model: Model, vehicle: Row, slots: Rows, tour: Row) -> bool:
    legs = model.legs[vehicle.roads]
    slots[0].quantity = slots[0].weight = slots[0].volume = 0
    for position in range(tour.length):
        slots[position].products = 0
    cost, driving = 0.0, 0
    for position in range(1, tour.length):
        before, slot = slots[position - 1], slots[position]
        stop, leg = model.stops[slot.stop], legs[before.node, slot.node]
        if stop.quantity > 0 and not (
            has_room(vehicle, before, stop) and _boards(model, slots, position)
        ):
            return False
        slot.quantity, slot.weight = before.quantity + stop.quantity, before.weight + stop.weight
        slot.volume, before.onward_cost = before.volume + stop.volume, leg.cost
        cost, driving = cost + leg.cost, driving + leg.seconds
        if vehicle.per_unit:
            trips = model.trips[vehicle.roads, before.node, slot.node]
            cost += vehicle.per_unit * before.quantity * trips
        aboard = position
        while stop.product and slots[aboard].stop != slot.stop + 1:
            slots[aboard].products |= stop.product
            aboard += 1
    tour.drives = driving > 0
    tour.cost = cost + vehicle.fixed * tour.drives
    return bool(driving < NO_ROAD)


@inlined
def _boards(model: Model, slots: Rows, position: int) -> bool:
    """Whether the pickup is allowed. A load may not be unloaded and reloaded in one visit."""
    load, earlier = model.stops[slots[position].stop].load, position - 1
    while earlier > 0 and slots[earlier].node == slots[position].node:
        if model.stops[slots[earlier].stop].load == load:
            return False
        earlier -= 1
    return True


@inlined
def _time_plainly(model: Model, vehicle: Row, slots: Rows, tour: Row) -> bool:
    legs = model.legs[vehicle.roads]
    tour.penalty = 0
    for position in range(1, tour.length):
        before, slot = slots[position - 1], slots[position]
        stop = model.stops[slot.stop]
        seconds = handling_time(stop, continues_visit(model.stops, before, slot.node))
        start = first_start(
            model.periods, stop, before.free_at + legs[before.node, slot.node].seconds
        )
        if start > last_start(stop, seconds):
            return False
        tour.penalty += lateness(start, stop.due, stop.wish)
        slot.free_at = start + seconds
    return True


@inlined
def _time_sections(model: Model, plan: Tours, vehicle: Row, slots: Rows, tour: Row) -> bool:
    first, stale = FIRST, False
    tour.penalty = 0
    for last in range(1, tour.length):
        slot = slots[last]
        stale, slot.stale = stale or slot.stale > 0, 0
        if last < tour.length - 1 and not (vehicle.rests_nightly and model.stops[slot.stop].anchor):
            continue
        if stale:
            count = list_activities(model, vehicle, slots, first, last, plan.activities)
            work, start, duty = plan.workspace, slots[first].free_at, model.duties[vehicle.kind]
            best = forward_pass(plan.activities, count, duty, model.periods, work, start)
            if best < 0:
                return False
            slot.penalty, slot.days = work.states[best].penalty, work.states[best].days
            for position in range(first + 1, last + 1):
                one = slots[position]
                end = plan.activities[one.activity].soonest_end
                one.free_at = max(end, model.stops[one.stop].leave)
        tour.penalty += slot.penalty
        tour.cost += vehicle.per_day * slot.days
        first, stale = last, False
    return True


@entry
def list_activities(
    model: Model, vehicle: Row, slots: Rows, first: int, last: int, activities: Rows
) -> int:
    """The work from slot `first` to slot `last`. Each slot notes the index of its own activity."""
    count, counts_km = 0, model.duties[vehicle.kind].km_days != ALWAYS
    for position in range(first + 1, last + 1):
        before, slot = slots[position - 1], slots[position]
        stop, leave = model.stops[slot.stop], model.stops[before.stop].leave
        driving = model.legs[vehicle.roads, before.node, slot.node].seconds
        # A path's trips differ in speed, so where km count, each is a drive of its own.
        trip = model.first_trips[vehicle.roads, before.node, slot.node] if counts_km else 0
        while driving > 0:
            drive = activities[count]
            drive.kind, drive.seconds, drive.earliest, drive.hours = DRIVE, driving, leave, ALWAYS
            drive.latest = drive.due = drive.wish = NEVER
            drive.km = 0.0
            if counts_km:
                drive.seconds, drive.km = model.path_trips[trip].seconds, model.path_trips[trip].km
            driving, trip, count = driving - drive.seconds, trip + 1, count + 1
        activity, slot.activity = activities[count], count
        activity.kind, activity.hours = MARK if stop.anchor else HANDLE, stop.hours
        activity.seconds = handling_time(stop, continues_visit(model.stops, before, slot.node))
        activity.earliest = max(stop.earliest, leave)
        activity.latest = last_start(stop, activity.seconds)
        activity.due, activity.wish, activity.km = stop.due, stop.wish, 0.0
        count += 1
    return count


@inner
def _note_shifts(model: Model, vehicle: Row, slots: Rows, tour: Row) -> None:
    """Note in each slot where its shift begins, and that shift's driving time and spare time."""
    first, driving, work = 0, 0, 0
    for position in range(1, tour.length):
        before, slot = slots[position - 1], slots[position]
        stop = model.stops[slot.stop]
        driving += model.legs[vehicle.roads, before.node, slot.node].seconds
        work += handling_time(stop, continues_visit(model.stops, before, slot.node))
        if stop.anchor:
            spare = stop.latest - model.stops[slots[first].stop].leave - driving - work
            for own in slots[first:position]:
                own.shift, own.shift_driving, own.shift_spare = first, driving, spare
            first, driving, work = position, 0, 0


@inlined
def _note_latest(model: Model, vehicle: Row, slots: Rows, tour: Row) -> None:
    legs = model.legs[vehicle.roads]
    latest = wanted = NEVER
    for position in range(tour.length - 1, 0, -1):
        before, slot = slots[position - 1], slots[position]
        stop = model.stops[slot.stop]
        seconds = handling_time(stop, continues_visit(model.stops, before, slot.node))
        as_good = max(min(stop.due, stop.wish), slot.free_at - seconds)
        # A stop that is put before this one makes it the first of its visit.
        longest = stop.seconds + stop.stop_time
        slot.latest = min(last_start(stop, longest), latest - longest)
        slot.wanted = min(slot.latest, wanted - longest, as_good)
        latest = min(last_start(stop, seconds), latest - seconds)
        wanted = min(latest, wanted - seconds, as_good)
        if stop.hours != ALWAYS:
            slot.latest, slot.wanted = _last_open(model.periods, stop, slot.latest, slot.wanted)
            latest, wanted = _last_open(model.periods, stop, latest, wanted)
        driving = legs[before.node, slot.node].seconds
        latest, wanted = latest - driving, wanted - driving


@inner
def _last_open(periods: Rows, stop: Row, latest: int, wanted: int) -> tuple[int, int]:
    """Move `latest` and `wanted` back to closing time, each if the place is closed then."""
    index = stop.period
    while periods[index + 1].start <= wanted:
        index += 1
    wanted = min(wanted, periods[index].end)
    while periods[index + 1].start <= latest:
        index += 1
    return min(latest, periods[index].end), wanted


@inner
def _overlong_waits(model: Model, vehicle: Row, slots: Rows, tour: Row) -> int:
    """Count the visits at which a load waits longer than `max_wait` for another to be ready."""
    waits, position = 0, 1
    while position < tour.length - 1:
        before, node = slots[position - 1], slots[position].node
        arrival = before.free_at + model.legs[vehicle.roads, before.node, node].seconds
        first_ready, last_ready, staying = NEVER, 0, before.quantity
        while position < tour.length - 1 and slots[position].node == node:
            stop = model.stops[slots[position].stop]
            position += 1
            if stop.anchor:
                break
            if stop.quantity > 0:
                first_ready, last_ready = (
                    min(first_ready, stop.earliest),
                    max(last_ready, stop.earliest),
                )
            staying += min(stop.quantity, 0)
        if staying > TOLERANCE:
            first_ready = min(first_ready, arrival)
        waits += last_ready > max(arrival, first_ready + vehicle.max_wait)
    return waits
