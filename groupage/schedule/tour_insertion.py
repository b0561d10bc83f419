"""Where a shipment fits best in a tour, compiled.

Each pair of positions is screened in constant time against the tour's earliest and latest times.
For a plain tour that is exact. Otherwise a pair that would be the best so far is confirmed by
timing the changed tour, rests and all.
"""

from typing import Final

from groupage.compiling import inlined, inner
from groupage.schedule.activities import record
from groupage.schedule.forward_pass import Row, Rows, lateness
from groupage.schedule.tours import (
    SHORTLIST,
    Model,
    Tours,
    continues_visit,
    copy_tour,
    first_start,
    handling_time,
    has_room,
    insert,
    last_start,
    refresh,
)

COST_ROUNDING: Final = 1e-3
"""By how much a screened cost and a timed one may differ, as paths have costs of 32 bits."""
STEPS_A_SLOT: Final = 2
"""What it adds to `steps` to work out one slot of a tour anew."""

INSERTION: Final = record(
    whole=(
        *("vehicle", "pickup_after", "delivery_after"),
        "penalty",  # With `cost`: what the best position so far adds, and the next must beat.
        "late",  # Whether to look at positions that add a penalty.
        "late_second",  # The least penalty for each second by which another stop is made late.
        "screening",  # Positions only go on the shortlist, to be confirmed when all are seen.
        "listed",
        "steps",  # A measure of all the work so far, which is the same on every machine.
        "careless",  # Penalties do not count: to serve one more order is worth any lateness.
        *("skip_in", "skip_every"),  # Some positions are passed over, which varies the results.
    ),
    real=("cost", "floor"),  # Positions up to `floor` have been on a shortlist already.
)


@inlined
def scan_tour(model: Model, plan: Tours, number: int, shipment: int, best: Row) -> None:
    """Note in `best` any better position in that vehicle's tour."""
    vehicle, tour, slots = model.vehicles[number], plan.tours[number], plan.slots[number]
    pickup, origin = model.stops[shipment], model.nodes[vehicle.roads, shipment]
    inward, outward = model.legs_in[vehicle.roads, origin], model.legs[vehicle.roads, origin]
    best.steps += tour.length
    fixed = 0.0 if tour.drives else vehicle.fixed
    for i in range(tour.length - 1):
        here, after = slots[i], slots[i + 1]
        bound = after.latest if best.late else after.wanted
        if bound < pickup.earliest:
            continue
        if here.free_at > pickup.latest:
            break
        there, onward = inward[here.node], outward[after.node]
        cost = fixed + there.cost + onward.cost - here.onward_cost
        if (cost >= best.cost and not best.penalty) or not has_room(vehicle, here, pickup):
            continue
        if after.node == origin and _may_follow(model.stops, here, after, pickup, there.seconds):
            continue
        detour = (
            there.seconds
            + onward.seconds
            - model.legs[vehicle.roads, here.node, after.node].seconds
        )
        if vehicle.by_shifts and not _fits_shift(
            model.duties[vehicle.kind], here, detour, pickup.seconds
        ):
            continue
        seconds = handling_time(pickup, continues_visit(model.stops, here, origin))
        start = first_start(model.periods, pickup, here.free_at + there.seconds)
        if start <= last_start(pickup, seconds) and start + seconds + onward.seconds <= bound:
            if vehicle.per_day and there.seconds and _is_day_off(model.stops, here, after):
                cost += vehicle.per_day
            _scan_deliveries(model, plan, number, shipment, i, start + seconds, detour, cost, best)


@inner
def _may_follow(stops: Rows, here: Row, after: Row, pickup: Row, driving: int) -> bool:
    """Whether the pickup does as well after the next stop, which is at its own place.

    A visit to a depot can have dozens of stops, and only the end of it is worth a try.
    """
    stop = stops[after.stop]
    waits = after.free_at - here.free_at - driving > stop.seconds + stop.stop_time
    return bool(not stop.anchor and not waits and after.free_at <= pickup.latest)


@inlined
def steps_to_refresh(model: Model, plan: Tours, number: int) -> int:
    return int(plan.tours[number].length * STEPS_A_SLOT)


@inlined
def _scan_deliveries(
    model: Model,
    plan: Tours,
    number: int,
    shipment: int,
    i: int,
    clock: int,
    detour: int,
    cost: float,
    best: Row,
) -> None:
    """The shipment is loaded after slot i, by `clock`, which adds that much driving and cost."""
    vehicle, slots, last = model.vehicles[number], plan.slots[number], plan.tours[number].length - 1
    pickup, delivery, roads = model.stops[shipment], model.stops[shipment + 1], vehicle.roads
    node, destination = model.nodes[roads, shipment], model.nodes[roads, shipment + 1]
    inward, outward = model.legs_in[roads, destination], model.legs[roads, destination]
    limit = delivery.latest if best.late else min(delivery.latest, delivery.due, delivery.wish)
    handled, day_paid = True, node != slots[i].node
    for j in range(i, last):
        after, there = slots[j + 1], inward[node]
        best.steps += 1
        start = first_start(model.periods, delivery, clock + there.seconds)
        if start > limit:
            break
        skipped, onward = model.legs[roads, node, after.node], outward[after.node]
        total = cost + there.cost + onward.cost - skipped.cost
        if vehicle.per_day and (j > i or not day_paid) and destination != after.node:
            total += vehicle.per_day * _is_day_off(model.stops, slots[j], after)
        end = start + handling_time(delivery, handled and node == destination)
        arrival = end + onward.seconds
        if end <= delivery.end_by and arrival <= (after.latest if best.late else after.wanted):
            penalty = lateness(start, delivery.due, delivery.wish)
            penalty += max(0, arrival - after.wanted) * best.late_second
            penalty *= 1 - best.careless
            driving, work = there.seconds + onward.seconds - skipped.seconds, delivery.seconds
            if slots[j].shift == slots[i].shift:
                driving, work = driving + detour, work + pickup.seconds
            if (penalty < best.penalty or (penalty == best.penalty and total < best.cost)) and (
                not vehicle.by_shifts
                or _fits_shift(model.duties[vehicle.kind], slots[j], driving, work)
            ):
                _consider(model, plan, number, shipment, i, j, total, best)
                # The tour calls there anyway, so no later position is cheaper.
                if destination == after.node and not best.late:
                    break
        if j + 1 == last or not has_room(vehicle, after, pickup):
            break
        stop = model.stops[after.stop]
        start = first_start(model.periods, stop, clock + skipped.seconds)
        clock = max(after.free_at, start + handling_time(stop, handled and node == after.node))
        node, handled = after.node, not stop.anchor


@inner
def _fits_shift(duty: Row, slot: Row, driving: int, handling: int) -> bool:
    """Whether the slot's shift is long enough for that much more work, with the breaks it needs."""
    in_all = slot.shift_driving + driving
    breaks = (in_all - 1) // duty.driving_before_break * duty.full_break if in_all > 0 else 0
    return bool(in_all <= duty.daily_driving and driving + handling + breaks <= slot.shift_spare)


@inner
def _is_day_off(stops: Rows, here: Row, after: Row) -> bool:
    anchors = stops[here.stop].anchor and stops[after.stop].anchor
    return bool(anchors and here.node == after.node)


@inlined
def _consider(
    model: Model, plan: Tours, number: int, shipment: int, i: int, j: int, cost: float, best: Row
) -> None:
    best.skip_in -= 1
    if best.skip_in == 0:
        best.skip_in = best.skip_every
    elif not (best.screening or best.late):
        best.vehicle, best.pickup_after, best.delivery_after = number, i, j
        best.penalty, best.cost = 0, cost
    elif best.screening:
        _shortlist(plan.shortlist, number, i, j, cost, best)
    elif plan.trials[number] > 0:
        _confirm(model, plan, number, shipment, i, j, best)


@inner
def _shortlist(shortlist: Rows, number: int, i: int, j: int, cost: float, best: Row) -> None:
    """It is kept in order of cost. Once it is full, its last is the one to beat."""
    if cost > best.floor:
        index = min(best.listed, SHORTLIST - 1)
        while index > 0 and shortlist[index - 1].cost > cost:
            shortlist[index] = shortlist[index - 1]
            index -= 1
        entry = shortlist[index]
        entry.vehicle, entry.pickup_after, entry.delivery_after, entry.cost = number, i, j, cost
        best.listed = min(best.listed + 1, SHORTLIST)
        if best.listed == SHORTLIST:
            best.penalty, best.cost = 0, shortlist[SHORTLIST - 1].cost


@inlined
def confirm_shortlist(model: Model, plan: Tours, shipment: int, best: Row) -> bool:
    """Time the listed positions, cheapest first. False if another scan may find a better one."""
    for index in range(best.listed):
        entry = plan.shortlist[index]
        if not best.penalty and best.cost <= entry.cost + COST_ROUNDING:
            return True
        _confirm(
            model, plan, entry.vehicle, shipment, entry.pickup_after, entry.delivery_after, best
        )
        best.floor = entry.cost
    return bool(best.listed < SHORTLIST or (not best.penalty and best.vehicle >= 0))


@inner
def _confirm(
    model: Model, plan: Tours, number: int, shipment: int, i: int, j: int, best: Row
) -> None:
    plan.trials[number] -= 1
    best.steps += steps_to_refresh(model, plan, number)
    trial = len(plan.tours) - 1
    copy_tour(plan.slots[number], plan.tours[number:], plan.slots[trial], plan.tours[trial:])
    insert(model, plan, trial, model.vehicles[number].roads, shipment, i, j)
    if refresh(model, plan, trial, number):
        penalty = max(0, plan.tours[trial].penalty - plan.tours[number].penalty)
        penalty *= 1 - best.careless
        cost = plan.tours[trial].cost - plan.tours[number].cost
        if penalty < best.penalty or (penalty == best.penalty and cost < best.cost):
            best.vehicle, best.pickup_after, best.delivery_after = number, i, j
            best.penalty, best.cost = penalty, cost
