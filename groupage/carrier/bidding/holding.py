"""A new trip under a rule that names its own time to leave."""

from collections.abc import Callable, Iterator, Sequence

from groupage.carrier.bidding.candidates import Candidate
from groupage.ontology import vetting
from groupage.ontology.positions import Task
from groupage.ontology.strategies import Queue, Rule
from groupage.ontology.units import NEVER, Moment
from groupage.schedule import Request, Schedule
from groupage.schedule.timetabled import TIMETABLE_REACH


def holds_trips(rule: Rule) -> bool:
    """A rule that leaves `leave_at` as it is need not be asked, for any task in any cycle."""
    return type(rule).leave_at is not Rule.leave_at


def held(
    rule: Rule,
    schedules: Sequence[Schedule],
    task: Task,
    request: Request,
    best: Candidate | None,
    others: Callable[[], Iterator[Task]] = lambda: iter(()),
) -> Candidate | None:
    """`best`, put off as the rule says. None if no vehicle can leave by then or later."""
    give_up = NEVER
    while best and best.placement.new:
        placement, vehicle = best.placement, schedules[best.vehicle].vehicle
        ready = request.ready + (0 if placement.booking.aboard else request.hand_over)
        leaves = vetting.leave_at(rule, Queue(vehicle, task, ready, placement.start, others))
        if leaves == placement.start:
            break
        best = _room_meanwhile(schedules, request, placement.start, leaves) or _first_from(
            schedules, request, leaves
        )
        # If all the vehicles are busy at that time, the rule is asked again.
        if best and best.placement.start == leaves:
            break
        if give_up == NEVER:
            # The rule's times may never fall in a shift.
            booked = (hop.arrive for schedule in schedules for hop, _ in schedule.loaded())
            give_up = max([leaves, *booked]) + TIMETABLE_REACH
        if leaves > give_up:
            return None
    return best


def _room_meanwhile(
    schedules: Sequence[Schedule], request: Request, since: Moment, until: Moment
) -> Candidate | None:
    """The first trip that leaves anyway in that period and has room."""
    candidates = [
        Candidate(number, found)
        for number, schedule in enumerate(schedules)
        for hop, _ in schedule.spare_room(request.stops, since, until)
        if (found := schedule.earliest(request, hop.depart))
        and found.start == hop.depart
        and not found.new
    ]
    return min(candidates, key=lambda one: one.placement.start, default=None)


def _first_from(
    schedules: Sequence[Schedule], request: Request, moment: Moment
) -> Candidate | None:
    candidates = [
        Candidate(number, found)
        for number, schedule in enumerate(schedules)
        if (found := schedule.earliest(request, moment))
    ]
    return min(candidates, key=lambda one: (one.placement.start, one.placement.price), default=None)
