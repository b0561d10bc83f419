"""The built-in consolidation rules: the paper's four, and the two policies that they blend."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Final

from groupage.carrier.bidding.consolidation import margin, mwt_end, wsd
from groupage.carrier.teams import by_margin
from groupage.ontology.cargo import TOLERANCE
from groupage.ontology.positions import Task
from groupage.ontology.scenario import RuleName, Vehicle
from groupage.ontology.strategies import Queue, Rule
from groupage.ontology.units import MINUTE, Moment


class FixedWsd(Rule):
    """The rule `fixed-wsd`: leave by the timetable, and take first the load that is ready first.

    WSD is the wished start date, which is `Task.ready`.
    """

    by_timetable = True

    def priority(self, task: Task) -> float:
        return wsd(task)


class FixedMargin(FixedWsd):
    """The rule `fixed-margin`: as `FixedWsd`, but the least time to spare goes first."""

    def priority(self, task: Task) -> float:
        return margin(task)


class DemandWsd(Rule):
    """The rule `demand-wsd`: leave on demand, and take first the load that is ready first.

    A vehicle waits up to its `max_wait` for more loads, while they fit and none gets late.
    """

    def priority(self, task: Task) -> float:
        return wsd(task)

    def wait_until(self, queue: Queue) -> Moment:
        return mwt_end(queue)


class DemandMargin(DemandWsd):
    """The rule `demand-margin`: as `DemandWsd`, but the least time to spare goes first."""

    def priority(self, task: Task) -> float:
        return margin(task)


@dataclass(frozen=True)
class TimeBased(Rule):
    """Leaves only on the beat of a clock that starts at midnight UTC, however full it is."""

    period_min: float = 240

    def __post_init__(self) -> None:
        if not 1 <= self.period_min <= 100_000:
            raise ValueError("period_min must be from 1 to 100000 minutes")

    def leave_at(self, queue: Queue) -> Moment:
        return queue.earliest + -queue.earliest % round(self.period_min * MINUTE)


@dataclass(frozen=True)
class QuantityBased(Rule):
    """Leaves when this share of its capacity is waiting or no more is to come, however late."""

    fill: float = 0.8

    def __post_init__(self) -> None:
        if not 0 < self.fill <= 1:
            raise ValueError("fill must be above 0 and at most 1")

    def leave_at(self, queue: Queue) -> Moment:
        missing = self.fill * queue.vehicle.capacity - queue.first.load.quantity
        leaves = queue.earliest
        for task in queue.others():
            if missing <= TOLERANCE:
                break
            missing, leaves = missing - task.load.quantity, max(leaves, task.ready)
        return leaves


PAPER_RULES: Final[Mapping[RuleName, Rule]] = {
    "fixed-wsd": FixedWsd(),
    "fixed-margin": FixedMargin(),
    "demand-wsd": DemandWsd(),
    "demand-margin": DemandMargin(),
}


def rule_of(vehicle: Vehicle) -> Rule:
    """A vehicle that cannot leave in the way that its rule names keeps only the priority."""
    if vehicle.mode == "timetable":
        return PAPER_RULES["fixed-margin" if by_margin(vehicle) else "fixed-wsd"]
    return PAPER_RULES["demand-margin" if by_margin(vehicle) else "demand-wsd"]
