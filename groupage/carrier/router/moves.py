"""One move of the search, compiled: take some shipments out, and put them back one by one.

The removal of adjacent strings is from Christiaens and Vanden Berghe (2020).
"""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from groupage.chance import below, random
from groupage.compiling import inlined, inner
from groupage.ontology.units import NEVER
from groupage.schedule.activities import record
from groupage.schedule.forward_pass import Row, Rows
from groupage.schedule.tour_insertion import confirm_shortlist, scan_tour, steps_to_refresh
from groupage.schedule.tours import Model, Tours, copy_tour, insert, refresh, remove

NOWHERE: Final = -1
ANY_PENALTY: Final = 2**62
MOST_TRIALS: Final = 5
MOST_LATE_TRIALS: Final = 25
"""For one shipment and one vehicle: the positions that are timed in full, of those that the screen
finds on time and of the others."""
MOST_NEWCOMERS: Final = 8
"""In one move: the shipments that are tried although they were in no tour."""
SKIP_EVERY: Final = 97
BOLD_MOVES: Final = 0.3
SORTED: Final = 0.15
"""The share of moves for each of the three sorted orders in which shipments go back."""
OVER_CHANCE: Final = 1000
PRIZE_NOISE: Final = 0.2
STEPS_A_MOVE: Final = 30
WHOLE_TOURS: Final = 0.03
"""The share of moves that empty a whole day's tour, which is how a vehicle or a day is saved."""

SHIPMENT: Final = record(
    whole=(
        "vehicle",
        "movable",
        "sibling",  # The next shipment of the same load, in a ring.
        "journey",  # A bit for each of its load's alternative journeys that it is part of.
        "key",  # Random bits, by which a set of shipments is recognised.
        *("moved_in", "moved_from"),  # The move that last touched it, and its vehicle before that.
    ),
    real=(
        "worth",  # What it counts for when it is left out. With 0 it is optional, and has a prize.
        "prize",
        "rank",
    ),
)
SCORE: Final = record(whole=("penalty",), real=("unserved", "cost"))
COUNTERS: Final = record(
    whole=(
        "move",
        "moved",
        "touched",
        "scan",
        "random",
        "longest_string",
        "most_tours",
        "soft",
        "plain",
    )
)


class RouterState(NamedTuple):
    plan: Tours
    shipments: Rows
    """By stop. Only the pickups' rows are used."""
    seeds: NDArray[np.int64]
    """The stops that may move."""
    neighbours: NDArray[np.int64]
    """For each of those, the nearest of them in space and time, itself first."""
    vehicles: NDArray[np.int64]
    """Those that may be given shipments."""
    moved: NDArray[np.int64]
    touched: NDArray[np.int64]
    """The shipments and the vehicles of this move."""
    touched_in: NDArray[np.int64]
    scanned_in: NDArray[np.int64]
    """By vehicle, the last move that changed it; by kind, the last scan of an idle one."""
    saved_slots: Rows
    saved_tours: Rows
    """The touched tours as they were before this move."""
    counters: Rows
    insertion: Rows
    scores: Rows
    """Now, before this move, and the best."""


@inlined
def begin_move(search: RouterState) -> None:
    counters = search.counters[0]
    counters.move += 1
    search.insertion[0].steps += STEPS_A_MOVE
    counters.moved = counters.touched = 0
    search.scores[1] = search.scores[0]


@inner
def undo_move(search: RouterState) -> None:
    plan, counters = search.plan, search.counters[0]
    for index in range(counters.touched):
        row = search.touched[index]
        copy_tour(
            search.saved_slots[row], search.saved_tours[row:], plan.slots[row], plan.tours[row:]
        )
    for index in range(counters.moved):
        shipment = search.shipments[search.moved[index]]
        shipment.vehicle = shipment.moved_from
    search.scores[0] = search.scores[1]


@inner
def take_out(search: RouterState, pickup: int) -> None:
    """Add a shipment to this move, out of its tour if it is in one."""
    counters, shipment, score = search.counters[0], search.shipments[pickup], search.scores[0]
    if shipment.moved_in == counters.move or not shipment.movable:
        return
    shipment.moved_in, shipment.moved_from = counters.move, shipment.vehicle
    search.moved[counters.moved] = pickup
    counters.moved += 1
    if shipment.vehicle != NOWHERE:
        _touch(search, shipment.vehicle)
        remove(search.plan, shipment.vehicle, pickup)
        shipment.vehicle = NOWHERE
        score.unserved += shipment.worth
        score.cost += shipment.prize


@inlined
def settle(model: Model, search: RouterState) -> bool:
    """Time the tours that have lost shipments. That can fail where a detour was a short cut."""
    for index in range(search.counters[0].touched):
        if not _rescore(model, search, search.touched[index]):
            return False
    return True


@inner
def ruin(model: Model, search: RouterState) -> None:
    """Take strings of stops out of the tours near a random stop, and add the absent ones there."""
    counters, seed = search.counters[0], _seed(search)
    strings, newcomers = 1 + below(counters, counters.most_tours), MOST_NEWCOMERS
    whole = random(counters) < WHOLE_TOURS
    for stop in search.neighbours[seed]:
        shipment = search.shipments[stop & ~1]
        if shipment.moved_in == counters.move:
            continue
        if shipment.vehicle == NOWHERE:
            if newcomers and (shipment.worth or random(counters) < 0.5):
                newcomers -= 1
                _add_newcomer(search, stop & ~1)
        elif strings and _may_ruin(model, search, shipment.vehicle):
            _take_string(model, search, shipment.vehicle, stop, whole)
            strings, whole = strings - 1, False
            if not strings:
                break


@inner
def recreate(model: Model, search: RouterState, first: int, limit: float, bold: bool) -> bool:
    """Put the move's shipments back, from index `first` on, each where it adds least.

    It gives up as soon as one must be left out to keep the cost below `limit`.
    """
    counters, score = search.counters[0], search.scores[0]
    _shuffle(model, search, first)
    _choose_manner(search, bold and limit == np.inf)
    # A new tour only pays for several optional shipments, so the first may exceed its prize.
    boldness = 0.0 if random(counters) < 0.5 else 6 * random(counters) ** 2
    for index in range(first, counters.moved):
        pickup = search.moved[index]
        shipment, most = search.shipments[pickup], limit - score.cost
        if not shipment.worth:
            to_come = (counters.moved - index - 1) / (counters.moved - first)
            most = shipment.prize * (
                1 + PRIZE_NOISE * (2 * random(counters) - 1) + boldness * to_come
            )
        best = _best_insertion(model, search, pickup, most)
        if best.vehicle != NOWHERE:
            _touch(search, best.vehicle)
            roads, i, j = model.vehicles[best.vehicle].roads, best.pickup_after, best.delivery_after
            insert(model, search.plan, best.vehicle, roads, pickup, i, j)
            shipment.vehicle = best.vehicle
            score.unserved -= shipment.worth
            score.cost -= shipment.prize
            if not _rescore(model, search, best.vehicle):
                return False
        elif shipment.worth and limit < np.inf:
            return False
    return True


@inlined
def _seed(search: RouterState) -> int:
    """An index into `seeds`. While shipments are left out, half the moves try to start at one."""
    counters = search.counters[0]
    seed = below(counters, len(search.seeds))
    if search.scores[0].unserved > 0.5 and random(counters) < 0.5:
        for _ in range(len(search.seeds)):
            shipment = search.shipments[search.seeds[seed] & ~1]
            if shipment.vehicle == NOWHERE and shipment.worth:
                break
            seed = (seed + 1) % len(search.seeds)
    return seed


@inlined
def _add_newcomer(search: RouterState, pickup: int) -> None:
    """With the shipments of its load's other journeys, which would keep it out."""
    take_out(search, pickup)
    other = search.shipments[pickup].sibling
    while other != pickup:
        if search.shipments[other].vehicle != NOWHERE:
            take_out(search, other)
        other = search.shipments[other].sibling


@inlined
def _may_ruin(model: Model, search: RouterState, vehicle: int) -> bool:
    """One string from each tour, but a vehicle that sleeps at home has a tour for each day."""
    tour = search.plan.tours[vehicle]
    has_nights = tour.length - 2 * tour.shipments > 2
    return bool(has_nights or search.touched_in[vehicle] != search.counters[0].move)


@inlined
def _take_string(model: Model, search: RouterState, vehicle: int, stop: int, whole: bool) -> None:
    """A run of stops around that one, between two anchors."""
    slots, counters, position = search.plan.slots[vehicle], search.counters[0], 1
    while slots[position].stop != stop:
        position += 1
    first, last = position, position + 1
    while not model.stops[slots[first - 1].stop].anchor:
        first -= 1
    while not model.stops[slots[last].stop].anchor:
        last += 1
    if not whole or last - first > 4 * counters.longest_string:
        length = 1 + below(counters, min(counters.longest_string, last - first))
        first = max(first, min(position - below(counters, length), last - length))
        last = first + length
    # The slots shift with each removal, so the string is copied to the spare row first.
    string = search.plan.slots[len(search.plan.tours) - 1]
    for position in range(first, last):
        string[position].stop = slots[position].stop
    for position in range(first, last):
        take_out(search, string[position].stop & ~1)


@inner
def _touch(search: RouterState, row: int) -> None:
    plan, counters = search.plan, search.counters[0]
    if search.touched_in[row] != counters.move:
        search.touched_in[row], search.touched[counters.touched] = counters.move, row
        counters.touched += 1
        copy_tour(
            plan.slots[row], plan.tours[row:], search.saved_slots[row], search.saved_tours[row:]
        )


@inlined
def _rescore(model: Model, search: RouterState, vehicle: int) -> bool:
    tour, score = search.plan.tours[vehicle], search.scores[0]
    penalty, cost = tour.penalty, tour.cost
    possible = refresh(model, search.plan, vehicle, vehicle)
    search.insertion[0].steps += steps_to_refresh(model, search.plan, vehicle)
    score.penalty += tour.penalty - penalty
    score.cost += tour.cost - cost
    return possible


@inlined
def _choose_manner(search: RouterState, bold: bool) -> None:
    """Where lateness and left-out shipments are at stake, the best position for one shipment is
    often the wrong one for the next. So some of those moves are careless, or skip far more.
    """
    counters, best, before = search.counters[0], search.insertion[0], search.scores[1]
    troubled = bold and (before.penalty > 0 or before.unserved > 0.5)
    best.careless = troubled and before.unserved > 0.5 and random(counters) < BOLD_MOVES
    best.skip_every = SKIP_EVERY
    if troubled and random(counters) < BOLD_MOVES:
        best.skip_every = 2 + below(counters, 4)
        best.skip_in = 1 + below(counters, best.skip_every)


@inlined
def _shuffle(model: Model, search: RouterState, first: int) -> None:
    """At random, or with the largest, the longest or the most pressing shipments first."""
    counters, moved, shipments = search.counters[0], search.moved, search.shipments
    order, roads = random(counters), model.vehicles[search.vehicles[0]].roads
    for index in range(first, counters.moved):
        pickup = moved[index]
        stop, delivery, rank = model.stops[pickup], model.stops[pickup + 1], random(counters)
        if order < SORTED:
            rank -= OVER_CHANCE * stop.quantity
        elif order < 2 * SORTED:
            ends = model.nodes[roads, pickup], model.nodes[roads, pickup + 1]
            rank -= model.legs[roads, ends[0], ends[1]].seconds
        elif order < 3 * SORTED:
            rank += min(delivery.latest, delivery.due, NEVER) - stop.earliest
        shipments[pickup].rank = rank
        while index > first and shipments[moved[index - 1]].rank > rank:
            moved[index] = moved[index - 1]
            index -= 1
        moved[index] = pickup


@inlined
def _best_insertion(model: Model, search: RouterState, pickup: int, most: float) -> Row:
    """The cheapest position below `most` that adds no penalty or, if need be, the least late."""
    best, counters, shipment = search.insertion[0], search.counters[0], search.shipments[pickup]
    may_be_late = counters.soft > 0 and shipment.worth > 0 and most == np.inf
    best.vehicle, best.penalty, best.cost = NOWHERE, ANY_PENALTY if may_be_late else 0, most
    best.late, best.floor = may_be_late and best.careless, -np.inf
    if best.late or not counters.plain:
        _grant_trials(search, best)
    while True:
        best.screening, best.listed = not (counters.plain or best.late), 0
        penalty, cost = best.penalty, best.cost
        _scan_fleet(model, search, pickup, best)
        if best.screening:
            best.penalty, best.cost = penalty, cost
            if not confirm_shortlist(model, search.plan, pickup, best):
                continue
        if best.late or not best.penalty:
            return best
        best.late = 1
        _grant_trials(search, best)


@inlined
def _grant_trials(search: RouterState, best: Row) -> None:
    for vehicle in search.vehicles:
        search.plan.trials[vehicle] = MOST_LATE_TRIALS if best.late else MOST_TRIALS


@inner
def _scan_fleet(model: Model, search: RouterState, pickup: int, best: Row) -> None:
    """Of the idle vehicles, only one of each kind is asked."""
    counters, alone = search.counters[0], search.shipments[pickup].sibling == pickup
    counters.scan += 1
    for vehicle in search.vehicles:
        kind, tour = model.vehicles[vehicle].kind, search.plan.tours[vehicle]
        if not tour.shipments:
            if search.scanned_in[kind] == counters.scan:
                continue
            search.scanned_in[kind] = counters.scan
        fits = model.admits[kind, pickup] and tour.length + 2 <= search.plan.slots.shape[1]
        fits = fits and not (best.screening and search.plan.trials[vehicle] <= 0)
        if fits and (alone or _may_carry(search, vehicle, pickup)):
            scan_tour(model, search.plan, vehicle, pickup, best)


@inlined
def _may_carry(search: RouterState, vehicle: int, pickup: int) -> bool:
    """A fleet carries a load on one journey only, and a vehicle on one leg of that."""
    other = search.shipments[pickup].sibling
    while other != pickup:
        sibling = search.shipments[other]
        if sibling.vehicle == vehicle or (
            sibling.vehicle != NOWHERE and not sibling.journey & search.shipments[pickup].journey
        ):
            return False
        other = sibling.sibling
    return True
