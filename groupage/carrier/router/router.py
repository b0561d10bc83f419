"""A fleet's draft tours, and the searches that improve them or price other work for them."""

import time
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Final

import numpy as np

from groupage.carrier.router.search import Search, Tour
from groupage.ontology.shipments import Effort
from groupage.schedule.tour_model import Stops, TourModel
from groupage.schedule.tours import adopt

HOT: Final = 8.0
COLD: Final = 0.1
"""Temperatures, in the cost of a short drive."""

STEPS_A_SECOND: Final = 5e7
"""About how many of its steps the search takes in a second on one core. Where no clock may be
read, an effort's seconds are counted in these, so that a seed repeats a plan on any machine."""
BURSTS: Final = 40
LONGEST_BURST: Final = 0.02
"""In seconds. The temperature is set, and the clock read, between bursts of moves."""
MOVES_TO_FIT: Final = 300
"""For a tour that is built anew, if some shipments do not fit at once."""
CHECKPOINTS: Final = (0.4, 0.6, 0.8, 0.9)
"""Where several threads search, all go on from the best of them at these shares of the way."""


class Router:
    """Improves one fleet's tours. `tours` has one that can be driven for each vehicle in play."""

    def __init__(self, model: TourModel) -> None:
        self.model = model
        self.tours: dict[int, Tour] = {}
        self._searches: list[Search] = []

    def take(self, vehicle: int, stops: Stops, as_booked: bool = False) -> bool:
        """Make these stops the vehicle's tour, if it can do them.

        Waits that are longer than its MWT are only excused in a tour `as_booked`.
        """
        plan, arrays = self.model.blank_tours(len(stops)), self.model.arrays
        excused = arrays.vehicles["overlong_waits"]
        if as_booked:
            excused[vehicle] = len(stops)
        possible = adopt(arrays, plan, vehicle, stops)
        tour = plan.tours[vehicle]
        if as_booked:
            excused[vehicle] = tour["waits"]
        if possible:
            self.tours[vehicle] = Tour(vehicle, stops, int(tour["penalty"]), float(tour["cost"]))
        return possible

    def pickups(self, stops: Stops) -> list[int]:
        return [stop for stop in stops.tolist() if stop in self.model.shipments]

    def keep(self, vehicle: int, stops: Stops, dropped: Collection[int]) -> None:
        """Give the vehicle that tour less some shipments. Others may go too, if it then fails."""
        if not self.take(vehicle, without(stops, dropped)):
            rest = [pickup for pickup in self.pickups(stops) if pickup not in dropped]
            self.tours[vehicle] = self._from_scratch(vehicle, rest) or self.tours[vehicle]

    def rebuild(self, vehicle: int, stops: Stops) -> bool:
        """Give the vehicle a new tour with these shipments, if it can do them all in good time."""
        tour = self._from_scratch(vehicle, self.pickups(stops))
        if tour is None or tour.penalty or len(tour.stops) < len(stops):
            return False
        self.tours[vehicle] = tour
        return True

    def _from_scratch(self, vehicle: int, pickups: Sequence[int]) -> Tour | None:
        search = Search(self.model, {vehicle: self.model.idle_tours[vehicle]}, pickups, 0)
        search.fill()
        for _ in range(MOVES_TO_FIT):
            if search.can_move and search.score().unserved:
                search.anneal(1, COLD)
        return next(iter(search.best()), None)

    def improve(self, effort: Effort, begin: float, end: float, more: Sequence[int] = ()) -> None:
        """Run that part of a search over all the tours. It also tries to fit `more` shipments."""
        deadline = time.monotonic() + effort.seconds
        if begin == 0:
            tours = {vehicle: tour.stops for vehicle, tour in self.tours.items()}
            movable = [pickup for stops in tours.values() for pickup in self.pickups(stops)]
            seeds = range(effort.seed, effort.seed + effort.threads)
            self._searches = [Search(self.model, tours, [*movable, *more], s) for s in seeds]
            for search in self._searches:
                search.fill()
        searches = self._searches
        with ThreadPoolExecutor(len(searches)) as threads:
            list(threads.map(partial(cool, effort, deadline, begin, end), searches))
        self.tours.update({tour.vehicle: tour for tour in min(searches, key=Search.score).best()})
        if any(begin < checkpoint <= end for checkpoint in CHECKPOINTS):
            leader = min(searches, key=lambda search: search.score(best=False))
            for search in searches:
                if search is not leader:
                    search.move_to(leader.present())

    def search(
        self,
        opened: Mapping[int, int],
        seed: int,
        movable: Collection[int] | None = None,
        prizes: Mapping[int, float] = {},
    ) -> Search:
        """A search in which only `opened` shipments move. If just some may, the others are out."""
        movable = opened if movable is None else movable
        gone = opened.keys() - set(movable)
        tours = {vehicle: without(tour.stops, gone) for vehicle, tour in self.tours.items()}
        return Search(self.model, tours, list(movable), seed, prizes, opened)


def cool(effort: Effort, deadline: float, begin: float, end: float, search: Search) -> None:
    """Anneal for the effort's seconds, through that part of the fall in temperature."""
    hot, seconds = COLD * (HOT / COLD) ** effort.heat, effort.seconds
    first_step, burst = search.steps, 1

    def seconds_used() -> float:
        if effort.by_the_clock:
            return seconds - (deadline - time.monotonic())
        return (search.steps - first_step) / STEPS_A_SECOND

    while search.can_move and (used := seconds_used()) < seconds:
        search.anneal(burst, hot * (COLD / hot) ** (begin + (end - begin) * used / seconds))
        took = max(seconds_used() - used, 1e-6)
        burst = max(1, min(4 * burst, round(burst * min(seconds / BURSTS, LONGEST_BURST) / took)))


def without(stops: Stops, pickups: Collection[int]) -> Stops:
    if not pickups:
        return stops
    return np.array([stop for stop in stops.tolist() if stop & ~1 not in pickups], np.int64)
