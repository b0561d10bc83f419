"""Which tasks a cycle confirms."""

from collections.abc import Iterable, Mapping
from math import inf
from typing import Final

from msgspec import Struct

from groupage.ontology.positions import Bid, Task
from groupage.ontology.record import StepResult
from groupage.ontology.units import HOUR, NEVER, Seconds

CROWD: Final = 64
"""With more confirmable tasks than this, one global validation a cycle would take too long."""

LEAST_SHARE: Final = 0.2
"""Of a crowd, each cycle confirms about this much, so the number of cycles grows as a logarithm."""

SHORTEST_QUEUE: Final = HOUR


class BestBid(Struct, frozen=True, gc=False):
    """A confirmable task with its order's best bid."""

    task: Task
    bid: Bid
    validated: bool
    tolerable: bool
    shortlisted: bool = False
    """No rival depot has been asked, so no draft holds a queue that may yet dissolve."""

    def new_trip(self) -> tuple[object, ...] | None:
        bid, position = self.bid, self.bid.effective
        if position is None or bid.new_trip is None:
            return None
        return bid.carrier, position.vehicle, position.start, self.task.stops[:2], bid.new_trip


class Validation:
    """Decides each cycle's confirmations, and keeps a crowd moving.

    Every team drafts every task, also those that will go to its rivals, so a draft can hold a
    queue that will never exist. When a crowd stalls, positions deep in such a queue are not
    imposed. The teams are asked for short queues only, and for longer ones as needed.
    """

    def __init__(self) -> None:
        self.longest_queue: Seconds | None = None

    def confirmations(
        self, choices: Mapping[str, BestBid], orders_moved: bool, hurry: bool
    ) -> dict[str, StepResult]:
        """By load. `orders_moved` says that this cycle has already rerouted or dropped something.

        In a `hurry`, every task takes its effective position.
        """
        cycle = _Cycle(choices)
        cycle.validate()
        cycle.impose(
            load
            for load, one in choices.items()
            if one.bid.effective and (hurry or (one.shortlisted and one.tolerable))
        )
        if hurry or len(choices) <= CROWD:
            self.longest_queue = None
        else:
            self._move_crowd(cycle, choices)
        if choices and not cycle.results and not orders_moved:
            cycle.impose(cycle.by_readiness(choices)[:1])
        return cycle.results

    def _move_crowd(self, cycle: "_Cycle", choices: Mapping[str, BestBid]) -> None:
        wanted = LEAST_SHARE * len(choices)
        if self.longest_queue is None:
            if len(cycle.results) < wanted:
                self.longest_queue = SHORTEST_QUEUE
            return
        tolerable = [load for load, choice in choices.items() if choice.tolerable]
        cycle.impose(cycle.by_readiness(tolerable), wanted)
        if len(cycle.results) < wanted:
            self.longest_queue = min(4 * self.longest_queue, NEVER)
        elif len(tolerable) > 2 * wanted:
            self.longest_queue = max(self.longest_queue // 2, SHORTEST_QUEUE)


class _Cycle:
    def __init__(self, choices: Mapping[str, BestBid]) -> None:
        self._choices = choices
        self.results: dict[str, StepResult] = {}
        self._trips: dict[tuple[object, ...], list[str]] = {}
        for load, choice in choices.items():
            if trip := choice.new_trip():
                self._trips.setdefault(trip, []).append(load)

    def validate(self) -> None:
        choices = self._choices
        for load, choice in choices.items():
            if choice.validated and load not in self.results:
                # A trip that waits behind other tasks may yet leave sooner for those who want that.
                trip = choice.new_trip() if choice.bid.queued else None
                if trip is None or all(choices[other].validated for other in self._trips[trip]):
                    self._confirm(load, "validated")

    def impose(self, loads: Iterable[str], until: float = inf) -> None:
        """Until that many tasks are confirmed in all."""
        for load in loads:
            if load not in self.results and len(self.results) < until:
                self._confirm(load, "imposed")

    def by_readiness(self, loads: Iterable[str]) -> list[str]:
        return sorted(loads, key=lambda load: (self._choices[load].task.ready, load))

    def _confirm(self, load: str, result: StepResult) -> None:
        self.results[load] = result
        trip = self._choices[load].new_trip()
        for other in self._trips[trip] if trip else ():
            self.results.setdefault(
                other, "validated" if self._choices[other].validated else "joined"
            )
