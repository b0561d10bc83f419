"""The router's compiled loops: annealing a fleet's tours, and pricing given bundles."""

from math import log
from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from groupage.carrier.router.moves import (
    NOWHERE,
    RouterState,
    begin_move,
    recreate,
    ruin,
    settle,
    take_out,
    undo_move,
)
from groupage.chance import random
from groupage.compiling import entry, inlined, inner
from groupage.schedule.activities import record
from groupage.schedule.forward_pass import FIRST, Row, Rows
from groupage.schedule.tours import Model

NOTICEABLE: Final = 1e-6

ANY_COST: Final = 1e300
NOTE: Final = record(
    whole=("key", "vehicle", "length", "penalty", "plan_penalty"),
    real=("cost", "plan_unserved", "plan_cost"),
)


class Notebook(NamedTuple):
    """Tours, each with the score of the best plan that it was seen in. Length 0 is a blank page."""

    notes: Rows
    stops: NDArray[np.int64]
    times: NDArray[np.int64]
    """For a pickup, when it must begin at the latest; for a delivery, when it can be done."""


@entry
def anneal(
    model: Model,
    search: RouterState,
    best: Notebook,
    seen: Notebook,
    groups: NDArray[np.int64],
    moves: int,
    temperature: float,
) -> None:
    """Make that many moves. `best` has a page for each vehicle.

    At an infinite temperature, a move only puts every absent shipment where it adds least.
    Unless `seen` has no pages, it collects the tours of the accepted plans, one for each set of
    movable shipments on each of the `groups` of vehicles.
    """
    counters, now, before = search.counters[0], search.scores[0], search.scores[1]
    for _ in range(moves):
        begin_move(search)
        limit = before.cost - temperature * log(1 - random(counters))
        if temperature < np.inf:
            ruin(model, search)
        else:
            _add_all_absent(search)
        bound = limit if _is_only_about_cost(search) else np.inf
        if not (
            settle(model, search)
            and recreate(model, search, FIRST, bound, temperature < np.inf)
            and _beats(now, before.unserved, before.penalty, limit)
        ):
            undo_move(search)
            continue
        for index in range(counters.touched if len(seen.notes) else 0):
            _note_seen(search, seen, search.touched[index], groups)
        _keep_if_best(search, best)


@entry
def price_bundles(
    model: Model,
    search: RouterState,
    vehicles: NDArray[np.int64],
    bundles: NDArray[np.int64],
    tries: int,
    found: Notebook,
) -> None:
    """For each vehicle listed, the best tour whose movable shipments are just that bundle.

    A bundle is a row of pickups that ends at NOWHERE. The tours are left as they were.
    """
    now, counters = search.scores[0], search.counters[0]
    # Any finite limit ends a try at the first shipment that does not fit on time.
    limit = np.inf if counters.soft else ANY_COST
    for page in range(len(vehicles)):
        vehicle, bundle, note = vehicles[page], bundles[page], found.notes[page]
        tour = search.plan.tours[vehicle]
        for attempt in range(tries):
            search.vehicles[0] = vehicle
            begin_move(search)
            _make_room(search, vehicle, bundle, attempt > 0)
            first = counters.moved
            for pickup in bundle:
                if pickup != NOWHERE and search.shipments[pickup].vehicle != vehicle:
                    first = _to_the_back(search, pickup, first)
            whole = now.unserved - _worth(search, first)
            placed = settle(model, search) and recreate(model, search, first, limit, attempt > 1)
            better = not note.length or (tour.penalty, tour.cost) < (note.penalty, note.cost)
            if placed and now.unserved < whole + 0.5 and better:
                _write(search, vehicle, found, page)
            undo_move(search)


@inlined
def _add_all_absent(search: RouterState) -> None:
    for stop in search.seeds:
        if search.shipments[stop & ~1].vehicle == NOWHERE:
            take_out(search, stop & ~1)


@inner
def _beats(score: Row, unserved: float, penalty: int, cost: float) -> bool:
    if abs(score.unserved - unserved) > 0.5:
        return bool(score.unserved < unserved)
    return bool(score.penalty < penalty or (score.penalty == penalty and score.cost < cost))


@inlined
def _is_only_about_cost(search: RouterState) -> bool:
    """Then the cost only rises as shipments go back, and a move can be given up half way."""
    counters = search.counters[0]
    for index in range(counters.touched):
        if search.saved_tours[search.touched[index]].penalty:
            return False
    for index in range(counters.moved):
        shipment = search.shipments[search.moved[index]]
        if shipment.moved_from == NOWHERE or not shipment.worth:
            return False
    return True


@inner
def _keep_if_best(search: RouterState, best: Notebook) -> None:
    record = search.scores[2]
    if _beats(search.scores[0], record.unserved, record.penalty, record.cost - NOTICEABLE):
        search.scores[2] = search.scores[0]
        for vehicle in search.vehicles:
            _write(search, vehicle, best, vehicle)


@inner
def _write(search: RouterState, vehicle: int, notebook: Notebook, page: int) -> None:
    tour, note = search.plan.tours[vehicle], notebook.notes[page]
    note.vehicle, note.length, note.penalty, note.cost = (
        vehicle,
        tour.length,
        tour.penalty,
        tour.cost,
    )
    for position in range(tour.length):
        slot = search.plan.slots[vehicle, position]
        notebook.stops[page, position] = slot.stop
        notebook.times[page, position] = slot.free_at if slot.stop & 1 else slot.wanted


@inner
def _note_seen(
    search: RouterState, seen: Notebook, vehicle: int, groups: NDArray[np.int64]
) -> None:
    """Two tours whose keys point to one page compete for it by the scores of their plans."""
    tour, now, key = search.plan.tours[vehicle], search.scores[0], groups[vehicle]
    for position in range(tour.length):
        key ^= search.shipments[search.plan.slots[vehicle, position].stop].key
    page = key % len(seen.notes)
    note = seen.notes[page]
    known = note.length > 0 and note.key == key
    better_plan = not note.length or _beats(
        now, note.plan_unserved, note.plan_penalty, note.plan_cost
    )
    if better_plan:
        note.plan_unserved, note.plan_penalty, note.plan_cost = now.unserved, now.penalty, now.cost
    if (tour.penalty, tour.cost) < (note.penalty, note.cost) if known else better_plan:
        note.key = key
        _write(search, vehicle, seen, page)


@inlined
def _make_room(search: RouterState, vehicle: int, bundle: NDArray[np.int64], afresh: bool) -> None:
    """Take out the vehicle's movable shipments that are not in the bundle or, afresh, all."""
    for stop in search.seeds:
        if not stop & 1 and search.shipments[stop].vehicle == vehicle:
            wanted = False
            for pickup in bundle:
                wanted |= pickup == stop
            if afresh or not wanted:
                take_out(search, stop)


@inlined
def _to_the_back(search: RouterState, pickup: int, first: int) -> int:
    """Have a shipment among those of the move that go back, which begin at the index returned."""
    moved = search.moved
    for index in range(first):
        if moved[index] == pickup:
            moved[index], moved[first - 1] = moved[first - 1], pickup
            return first - 1
    take_out(search, pickup)
    return first


@inlined
def _worth(search: RouterState, first: int) -> float:
    worth = 0.0
    for index in range(first, search.counters[0].moved):
        worth += search.shipments[search.moved[index]].worth
    return worth
