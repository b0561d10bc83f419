"""What limits a crewed vehicle apart from its bookings: its roads, its hours and its home."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Final

from msgspec import Struct

from groupage.ontology.positions import Hop
from groupage.ontology.scenario import Hours, Vehicle
from groupage.ontology.units import DAY, HOUR, NEVER, Moment, Seconds, Span
from groupage.schedule.base import Surroundings
from groupage.schedule.stowage import Stowage
from groupage.schedule.visits import LoadedTrip
from groupage.schedule.working_time import DRIVE, MARK, Activity, Duty
from groupage.travel.roads import Path, Road, Roads

WEEK: Final = 7 * DAY


class Move(Struct, frozen=True, gc=False):
    """An empty run that has to be made between two nodes, within a stretch of time."""

    tail: int
    head: int
    since: Moment
    until: Moment
    late: bool
    """It leads to a loading, and so leaves as late as it can. Any other leaves at once."""

    def activities(self, path: Path, leaves: Moment) -> list[Activity]:
        """One for each road, and the deadline."""
        drives = [Activity(DRIVE, road.seconds, leaves) for road in path.roads]
        return [*drives, Activity(MARK, latest=self.until)]


class Crew:
    """It is shared by a schedule's drafts, and so is replaced rather than changed."""

    def __init__(self, vehicle: Vehicle, roads: Roads, surroundings: Surroundings) -> None:
        self.vehicle, self.roads, self.sites = vehicle, roads, surroundings.sites
        self.duty = Duty(vehicle, surroundings.settings)
        self.stowage = Stowage(vehicle.hold, surroundings.settings.keep_apart)
        self.opens = max(surroundings.settings.start, vehicle.available_from)
        self.closes = vehicle.available_until
        home = vehicle.home or vehicle.route[0]
        # A home that none of its legs touch is a node of its own, from which there is no way.
        self.homes = roads.nodes_at(home) or [-1]
        self._ends = None if vehicle.finish is None else roads.nodes_at(vehicle.finish) or [-2]
        self.nightly = self.duty.shift if vehicle.overnight == "home" else None
        """Its shifts, if it is at home between them."""

        start, node = self.opens, self.homes[0]
        road = Road(home, home, node, node, 0, 0, 0, 0)
        self.last = LoadedTrip(Hop(home, home, start, start), road, start, start)
        """The last trip that can no longer change. At first it is one from home to home."""
        self.past: Sequence[Activity] = ()
        """The work up to the arrival of that trip, where it still counts for the driver."""
        self.days: frozenset[date] = frozenset()
        """Those on which it has set off so far."""

        shifts = _shifts_of_a_week(vehicle.shift)
        self.longest_shift = max((shift.seconds for shift in shifts), default=NEVER)
        self._shifts_to_try = 2 * len(shifts) + 1
        self.clean_slate = self._clean_slate(shifts)
        """After a pause this long, the work before it no longer matters."""

    def moves(self, tail: int, head: int, gap: Span, arrived: Moment, leaves: Moment) -> list[Move]:
        """The empty runs in the free time `gap`, between trips that arrive and leave as given.

        With a night between the two, the vehicle drives home in one shift and out in the other.
        """
        if self.nightly:
            evening = self.nightly.period_from(arrived).end
            if leaves > evening:
                home, morning = self.home_between(tail, head), self.nightly.period_from(leaves)
                back = Move(tail, home, gap.start, min(evening, gap.end), False)
                out = Move(home, head, max(gap.start, morning.start), gap.end, True)
                return [move for move in (back, out) if move.tail != move.head]
        return [Move(tail, head, gap.start, gap.end, True)] if tail != head else []

    def last_moves(self, tail: int, since: Moment, arrived: Moment) -> Iterator[list[Move]]:
        """The ways to where it must finish: at once, or after a night at home."""
        head = self.finish_from(tail)
        if tail == head or self.nightly is None:
            yield [Move(tail, head, since, self.closes, False)] if tail != head else []
            return
        for shift in self.shifts_from(arrived):
            moves = self.moves(tail, head, Span(since, self.closes), arrived, shift.end)
            yield [Move(x.tail, x.head, x.since, min(x.until, shift.end), False) for x in moves]
            if head in self.homes:
                return

    def finish_from(self, node: int) -> int:
        if self._ends is None or len(self._ends) == 1:
            return self._ends[0] if self._ends else node
        return min(self._ends, key=lambda end: self.seconds(node, end))

    def home_between(self, tail: int, head: int) -> int:
        """A circuit may pass its home more than once."""
        if len(self.homes) == 1:
            return self.homes[0]
        ways = ((self.seconds(tail, home), self.seconds(home, head), home) for home in self.homes)
        return min(ways, key=lambda way: (way[0] + way[1], way[0]))[2]

    def seconds(self, tail: int, head: int) -> Seconds:
        """At the wheel, by the fastest path. NEVER if there is none."""
        path = self.roads.fastest(tail, head)
        return path.seconds if path else NEVER

    def shifts_from(self, moment: Moment) -> Iterator[Span]:
        """Those of about two weeks. Hours repeat weekly, so what none of these holds, none will."""
        shifts = self.duty.shift
        for _ in range(self._shifts_to_try):
            if shifts is None or moment >= NEVER:
                return
            shift = shifts.period_from(moment)
            yield shift
            moment = shift.end + 1

    def least_pauses(self, driving: Seconds) -> Seconds:
        """How long even a rested driver has to be idle in the course of that much driving."""
        rules = self.duty.rules
        if rules is None or driving <= rules.driving_before_break:
            return 0
        return rules.daily.rest if driving > rules.daily.driving else rules.full_break

    def since_rest(self, backwards: Iterable[Activity]) -> list[Activity]:
        """Of settled work, latest first: what counts for the work after it, in order of time."""
        work: list[Activity] = []
        for one in backwards:
            if work and work[-1].earliest - one.earliest - one.seconds >= self.clean_slate:
                break
            work.append(one)
        return work[::-1]

    def until_rest(self, forwards: Iterable[Activity]) -> list[Activity]:
        """Of settled work: that for which the work before it counts."""
        work: list[Activity] = []
        for one in forwards:
            if work and one.earliest - work[-1].earliest - work[-1].seconds >= self.clean_slate:
                break
            work.append(one)
        return work

    def _clean_slate(self, shifts: Sequence[Span]) -> Seconds:
        rules = self.duty.rules
        if rules is None:
            return 0
        # Where the shifts see to the weekly limits, the days can be taken one by one. The hour is
        # for a change of the clocks.
        starts = [*(shift.start for shift in shifts[1:]), *(x.start + WEEK for x in shifts[:1])]
        time_off = [start - shift.end for shift, start in zip(shifts, starts, strict=True)]
        weekend = max(time_off, default=0) - HOUR
        hours = sum(shift.seconds for shift in shifts) + HOUR
        weekly = rules.weekly
        kept = weekend >= max(weekly.rest, WEEK - weekly.span) and hours <= weekly.driving
        return rules.daily.rest if kept else weekly.rest


def _shifts_of_a_week(hours: Hours) -> list[Span]:
    """In seconds from Monday's midnight. Those that touch are one, also across the week's end."""
    shifts: list[Span] = []
    for one in sorted(Span(p.day * DAY + p.start, p.day * DAY + p.end) for p in hours):
        if shifts and one.start <= shifts[-1].end:
            shifts[-1] = Span(shifts[-1].start, max(shifts[-1].end, one.end))
        else:
            shifts.append(one)
    while len(shifts) > 1 and shifts[0].start + WEEK <= shifts[-1].end:
        first = shifts.pop(0)
        shifts[-1] = Span(shifts[-1].start, max(shifts[-1].end, first.end + WEEK))
    return [Span(0, NEVER)] if shifts and shifts[-1].seconds >= WEEK else shifts
