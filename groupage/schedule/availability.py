"""The stretch of a crewed vehicle's time that can be planned anew, around bookings that stay."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Final

from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Vehicle
from groupage.ontology.units import DAY, Moment, Span
from groupage.schedule.working_time import Duty
from groupage.travel.roads import Road, Roads

if TYPE_CHECKING:
    from groupage.schedule.own import OwnSchedule

TIME_TO_FINISH: Final = 7 * DAY
"""After the period that is being planned, for a vehicle that is not home every night."""
LONGEST_SHIFT: Final = 365 * DAY
"""A shift that never ends counts as this long."""


@dataclass(frozen=True)
class Availability:
    """A stretch of a crewed vehicle's time that is free to be planned. Its driver starts rested."""

    vehicle: Vehicle
    roads: Roads
    duty: Duty
    opens: Moment
    closes: Moment
    start: int
    ends: tuple[int, ...] | None
    """Nodes of its roads. It finishes at one of `ends`, or anywhere if there are none."""
    name: str = ""
    """Its id if some shipment is pinned to it, which sets it apart from its twins."""

    def shifts(self) -> list[Span]:
        """The shifts between which it must be at home. Otherwise all its time is one."""
        if self.vehicle.overnight != "home" or self.duty.shift is None:
            return [Span(self.opens, self.closes)]
        periods = self.duty.shift.periods(self.opens, self.closes)
        clipped = [Span(max(one.start, self.opens), min(one.end, self.closes)) for one in periods]
        return clipped or [Span(self.opens, self.opens)]

    def holds(self, ride: Booking) -> bool:
        return self.opens <= ride.loaded.start and ride.unloaded.end <= self.closes


def free_stretch(
    schedule: "OwnSchedule", movable: Sequence[Booking], fixed: Sequence[Booking], period: Span
) -> Availability | None:
    """The gap between the fixed rides that holds the most movable ones, or else the longest.

    A movable ride that the gap does not hold has to stay as well, which may narrow the gap.
    """
    while True:
        gaps = _gaps(schedule, fixed, period)
        if not gaps:
            return None
        best = max(gaps, key=lambda gap: (sum(map(gap.holds, movable)), gap.closes - gap.opens))
        staying = {ride for ride in movable if not best.holds(ride)}
        if not (staying := staying or _shares_a_stop(schedule, movable, fixed)):
            return best
        fixed = [*fixed, *(ride for ride in movable if ride in staying)]
        movable = [ride for ride in movable if ride not in staying]


def roads_of(ride: Booking, roads: Roads) -> tuple[Road, Road]:
    """The first and the last road of a ride."""
    first, last = (
        next(road for road in roads.along(hop.origin, hop.destination) if road.slot == hop.slot)
        for hop in (ride.hops[0], ride.hops[-1])
    )
    return first, last


def _shares_a_stop(
    schedule: "OwnSchedule", movable: Sequence[Booking], fixed: Sequence[Booking]
) -> set[Booking]:
    """The last movable ride, if the next fixed one may count on its time for the stop."""
    last = max(movable, key=lambda ride: ride.unloaded, default=None)
    later = [ride for ride in fixed if last and ride.loaded >= last.unloaded]
    if last is None or not later:
        return set()
    place = min(later, key=lambda ride: ride.loaded).hops[0].origin
    shared = place == last.hops[-1].destination and schedule.sites[place].location.stop_time
    return {last} if shared else set()


def _gaps(schedule: "OwnSchedule", fixed: Sequence[Booking], period: Span) -> list[Availability]:
    gaps, before = [], None
    rides = sorted(fixed, key=lambda ride: ride.loaded)
    for previous, after in pairwise([None, *rides, None]):
        if previous and (before is None or previous.unloaded > before.unloaded):
            before = previous
        if before and after and before.unloaded.end >= after.loaded.start:
            continue
        gap = _between(schedule, before, after, period)
        if gap.opens < min(gap.closes, period.end) and gap.closes > period.start and gap.start >= 0:
            gaps.append(gap)
    return gaps


def _between(
    schedule: "OwnSchedule", before: Booking | None, after: Booking | None, period: Span
) -> Availability:
    """The free time between two fixed rides. None stands for the start or the end of the period.

    It leaves out a daily rest on each side, so that it can be planned for a rested driver.
    """
    vehicle, roads, duty = schedule.vehicle, schedule.roads, schedule.duty
    rest = duty.rules.daily.rest if duty.rules else 0
    shift = duty.shift if vehicle.overnight == "home" else None
    opens, start = schedule.opens, schedule.home
    if before:
        opens, start = before.unloaded.end, roads_of(before, roads)[1].head
    home = roads.nodes_at(vehicle.home or vehicle.route[0])[:1]
    if shift and home and (before or start != home[0]):
        opens, start = (
            min(opens + LONGEST_SHIFT, shift.period_from(opens).end) + max(rest, 1),
            home[0],
        )
    elif before:
        opens += rest
    elif schedule.past:
        # A driver who has been idle since yesterday needs no further rest.
        opens = max(opens, max(one.earliest + one.seconds for one in schedule.past) + rest)
    ends = None if vehicle.finish is None else tuple(roads.nodes_at(vehicle.finish))
    closes = min(schedule.closes, max(period.end, opens) + (0 if shift else TIME_TO_FINISH))
    if after and shift:
        ends, closes = tuple(home), shift.period_from(after.loaded.start).start - max(rest, 1)
    elif after:
        ends, closes = (roads_of(after, roads)[0].tail,), after.loaded.start - rest
    if duty.max_km is not None:
        # The router counts each day's km from nothing, so it gets only days that have no others.
        worked = [one.earliest + one.seconds for one in schedule.past]
        if before:
            worked.append(
                shift.period_from(before.unloaded.end).end if shift else before.unloaded.end
            )
        opens = max([opens, *(duty.day(end - 1).end for end in worked)])
        if after:
            resumes = shift.period_from(after.loaded.start).start if shift else after.loaded.start
            closes = min(closes, duty.day(resumes).start)
    return Availability(vehicle, roads, duty, opens, closes, start, ends or None)
