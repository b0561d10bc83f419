"""The terms in which the paper's section 5 states its consolidation rules, each under its name.

The two priorities and the MWT make up the four rules in behaviours/rules.py. The drafts in
drafts.py apply a rule to a team's tasks, by way of NDD, the MWT set and the capacity set.
"""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from typing import Final

from groupage.carrier.bidding.candidates import OpenTask
from groupage.ontology.cargo import Load
from groupage.ontology.positions import Task
from groupage.ontology.strategies import Queue
from groupage.ontology.units import Moment, Seconds
from groupage.schedule import Placement, Request, Schedule
from groupage.schedule.stowage import EMPTY, Stowage

MOST_ON_TRIAL: Final = 8
"""Loads that a group looks past a full truck, so that a long queue is not read for each trip."""


def wsd(task: Task) -> Moment:
    """The wished start date: when the load is ready at this stop. Prior(WSD) is sorted by it."""
    return task.ready


def margin(task: Task) -> Seconds:
    """The due time, less the task's wished end and the later tasks. Prior(Margin) is sorted by it.

    Only the order knows its later tasks, so it states the figure with its wish.
    """
    return task.margin


def ndd(schedule: Schedule, request: Request, x: Moment = 0) -> Placement | None:
    """NDD(x), the next date of departure from x, that meets the timing and capacity conditions."""
    return schedule.earliest(request, x)


def mwt_end(queue: Queue) -> Moment:
    """When the maximum waiting time, counted from the first task's WSD, is up."""
    return queue.ready + (queue.vehicle.max_wait or 0)


class PriorityList:
    """Prior(a): the tasks for one leg, in the rule's order."""

    def __init__(self, tasks: list[OpenTask]) -> None:
        self._tasks = tasks
        # These spare a long list from being read in full for every trip.
        self._head = 0
        self._ready = [wsd(one.task) for one in tasks]
        self._soonest_from = list(accumulate(reversed(self._ready), min))[::-1]

    def mwt_set(self, until: Moment) -> Iterator[OpenTask]:
        """SetMWT: the tasks that have no place yet and are ready before the waiting time is up."""
        tasks = self._tasks
        while self._head < len(tasks) and tasks[self._head].drafted:
            self._head += 1
        for index in range(self._head, bisect_right(self._soonest_from, until)):
            if self._ready[index] <= until and not tasks[index].drafted:
                yield tasks[index]


class CapacitySet:
    """SetCap: the first tasks of the priority list that fill the vehicle together.

    Hired trucks that leave together pool their room, so three loads may need only two of them.
    If the set `may_grow`, a load that does not fit is taken on trial, with those behind it, until
    that saves a truck over sending each full one off.
    """

    def __init__(self, stowage: Stowage, first: Load, may_grow: bool) -> None:
        self._stowage, self._cargo = stowage, EMPTY.plus(first)
        self._grows = may_grow and stowage.hold.pools
        self._trucks = stowage.trucks(first.quantity)
        self._last_group = first.quantity
        self._sent_off = self._on_trial = 0

    def fits(self, load: Load) -> bool:
        """The set ends at the first load that does not."""
        trucks = self._trucks
        if self._grows:
            trying = self._on_trial < MOST_ON_TRIAL
            trucks = self._stowage.trucks(self._cargo.quantity + load.quantity) if trying else 0
        return self._stowage.fits(self._cargo, load, trucks)

    def add(self, load: Load) -> bool:
        """Whether the set is worth waiting for, up to this load."""
        self._cargo = self._cargo.plus(load)
        if not self._grows:
            return True
        trucks, quantity = self._stowage.trucks, self._cargo.quantity
        if trucks(self._last_group + load.quantity) > trucks(self._last_group):
            self._sent_off += trucks(self._last_group)
            self._last_group = 0
        self._last_group += load.quantity
        if self._sent_off and trucks(quantity) >= self._sent_off + trucks(self._last_group):
            self._on_trial += 1
            return False
        self._last_group, self._sent_off, self._on_trial = quantity, 0, 0
        return True
