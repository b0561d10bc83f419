"""A task as a team works on it, and the best place for it among the team's vehicles."""

from collections.abc import Sequence
from dataclasses import dataclass

from groupage.ontology.positions import Task
from groupage.ontology.units import NEVER, Moment
from groupage.schedule import Placement, Request, Schedule


@dataclass(slots=True)
class SharedTrip:
    """A trip of a draft, whose added running cost its loads share by quantity."""

    new: bool
    queued: bool = False
    waited: bool = False
    running: float = 0
    quantity: float = 0


@dataclass(slots=True)
class Place:
    vehicle: int
    """Its number in the team."""
    placement: Placement
    trip: SharedTrip | None = None


@dataclass(slots=True)
class Claim:
    task: Task
    request: Request
    priority: tuple[float, str, int, str, int]
    before: "Claim | None"
    """The load's previous task, if this team bids for that too."""
    potential: Place | None = None
    effective: Place | None = None
    drafted: bool = False
    alone_from: Moment = NEVER
    """When it was found to be able to leave by itself."""

    def forget_draft(self) -> None:
        self.effective, self.drafted, self.alone_from = None, False, NEVER


def best_place(schedules: Sequence[Schedule], task: Task, request: Request) -> Place | None:
    """By the order's objective; of equals, on the first vehicle."""
    best = None
    best_key: tuple[Moment, float, Moment] | None = None
    for number, schedule in enumerate(schedules):
        found = schedule.earliest(request, 0, best_key[0] if best_key else NEVER)
        if found is None:
            continue
        if task.objective == "cost" and found.new and found.running > 0:
            found = _spare_room_later(schedule, task, request, found) or found
        key = rank(task, found)
        if best_key is None or key < best_key:
            best, best_key = Place(number, found), key
    return best


def rank(task: Task, placement: Placement) -> tuple[Moment, float, Moment]:
    end = placement.end
    price = round(placement.running + placement.handling, 6)
    return (end if end > task.wanted else task.wanted), price, end


def _spare_room_later(
    schedule: Schedule, task: Task, request: Request, first: Placement
) -> Placement | None:
    """A trip that runs anyway, soon enough for the order and within the waiting time."""
    until = task.wanted - (first.end - first.start)
    if (max_wait := schedule.vehicle.max_wait) is not None:
        until = min(until, request.ready + request.hand_over + max_wait)
    if until <= first.start:
        return None
    stowage = schedule.stowage
    for hop, cargo in schedule.spare_room(request.stops, first.start + 1, until):
        if stowage.fits(cargo, request.load, stowage.trucks(cargo.quantity)):
            found = schedule.earliest(request, hop.depart)
            if found and rank(task, found) < rank(task, first):
                return found
    return None
