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


class EmptyRun(Struct, frozen=True, gc=False):
    """An empty run that has to be made between two nodes, within a stretch of time."""

    tail: int
    head: int
    since: Moment
    until: Moment
    late: bool
    """It leads to a loading, and so leaves as late as it can. Any other leaves at once."""

    def activities(self, path: Path, leaves: Moment) -> list[Activity]:
        """A drive for each road of the path, and then a mark with the deadline."""
        drives = [Activity(DRIVE, road.seconds, leaves, km=road.km) for road in path.roads]
        return [*drives, Activity(MARK, latest=self.until)]


class Crew:
    """One own vehicle with its driver: its roads, its limits, its home and its frozen past.

    A schedule's drafts share it, so it is replaced rather than changed.
    """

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

    def empty_runs(
        self, tail: int, head: int, gap: Span, arrived: Moment, leaves: Moment
    ) -> list[EmptyRun]:
        """The empty runs in the free time `gap`, between trips that arrive and leave as given.

        With a night between the two, the vehicle drives home in one shift and out in the other.
        """
        if self.nightly:
            evening = self.nightly.period_from(arrived).end
            if leaves > evening:
                home, morning = self.home_between(tail, head), self.nightly.period_from(leaves)
                back = EmptyRun(tail, home, gap.start, min(evening, gap.end), False)
                out = EmptyRun(home, head, max(gap.start, morning.start), gap.end, True)
                return [run for run in (back, out) if run.tail != run.head]
        return [EmptyRun(tail, head, gap.start, gap.end, True)] if tail != head else []

    def last_runs(self, tail: int, since: Moment, arrived: Moment) -> Iterator[list[EmptyRun]]:
        """The ways to where it must finish: at once, or after a night at home."""
        head = self.finish_from(tail)
        if tail == head or self.nightly is None:
            yield [EmptyRun(tail, head, since, self.closes, False)] if tail != head else []
            return
        for shift in self.shifts_from(arrived):
            empty_runs = self.empty_runs(tail, head, Span(since, self.closes), arrived, shift.end)
            yield [
                EmptyRun(x.tail, x.head, x.since, min(x.until, shift.end), False)
                for x in empty_runs
            ]
            if head in self.homes:
                return

    def finish_from(self, node: int) -> int:
        if self._ends is None or len(self._ends) == 1:
            return self._ends[0] if self._ends else node
        return min(self._ends, key=lambda end: self.seconds(node, end))

    def home_between(self, tail: int, head: int) -> int:
        """The home node that makes the least detour. A circuit may pass its home more than once."""
        if len(self.homes) == 1:
            return self.homes[0]
        ways = ((self.seconds(tail, home), self.seconds(home, head), home) for home in self.homes)
        return min(ways, key=lambda way: (way[0] + way[1], way[0]))[2]

    def seconds(self, tail: int, head: int) -> Seconds:
        """The driving time on the fastest path. NEVER if there is no path."""
        path = self.roads.fastest(tail, head)
        return path.seconds if path else NEVER

    def shifts_from(self, moment: Moment) -> Iterator[Span]:
        """The shifts of about two weeks. Hours repeat weekly, so later ones offer nothing new."""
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
        """The end of the settled work that still counts towards a limit, in order of time.

        `backwards` is that work, the latest first.
        """
        work: list[Activity] = []
        for one in backwards:
            if work and self._are_apart(one, work[-1]):
                break
            work.append(one)
        return work[::-1]

    def until_rest(self, forwards: Iterable[Activity]) -> list[Activity]:
        """The beginning of the settled work: as much as new work before it could make unlawful."""
        work: list[Activity] = []
        for one in forwards:
            if work and self._are_apart(work[-1], one):
                break
            work.append(one)
        return work

    def _are_apart(self, before: Activity, after: Activity) -> bool:
        """Whether no limit counts both of these, so that each can be timed without the other."""
        end = before.earliest + before.seconds
        rested = after.earliest - end >= self.clean_slate
        return rested and not self.duty.shares_km(end, after.earliest)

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
    """The shifts in seconds from Monday's midnight. Those that touch are joined into one."""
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
