"""The empty runs between a crewed vehicle's loaded trips, and the proof that all is lawful.

Bookings settle the times of all loaded work. What is left to choose is each empty run's path and
departure: the cheapest path if there is time for it, on a day that is paid for anyway if there is
one, and as late as that allows.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import chain
from typing import Final

from msgspec import Struct

from groupage.ontology.positions import Hop
from groupage.ontology.units import MINUTE, NEVER, Moment, Seconds, Span
from groupage.schedule.base import Impossible, Unbookable
from groupage.schedule.crew import Crew, EmptyRun
from groupage.schedule.handling import Site
from groupage.schedule.spells import hop_of, pinned_drive, spells_of
from groupage.schedule.visits import Lift, LoadedTrip, check_turnaround, check_visit, in_turn
from groupage.schedule.working_time import HANDLE, SPELL, Activity, Breach
from groupage.travel.roads import Path

NO_DAYS: Final[frozenset[date]] = frozenset()
FIRST_LEAD: Final = 45 * MINUTE
"""A run that cannot leave at the last moment tries this much earlier, then twice that."""


class Gap(Struct, frozen=True, gc=False):
    """The time before a loaded trip, or after the last."""

    tail: int
    head: int | None
    """The nodes that it lies between. None is wherever the vehicle must finish."""
    since: Moment
    until: Moment
    """The time that is free for new trips. There is none while a load stays aboard."""
    runs: tuple[Hop, ...] = ()
    cost: float = 0
    """Of those empty runs."""
    work: tuple[Activity, ...] = ()
    """All that the driver does in the gap and on the trip after it, if that has to be counted."""
    days: frozenset[date] = NO_DAYS
    """Those on which that work sets off, if they are paid for."""


class _Sketch(Struct, frozen=True, gc=False):
    """A gap whose empty runs have no times yet."""

    before: LoadedTrip
    after: LoadedTrip | None
    free: Span
    lifts: tuple[Lift, ...]
    """Those before the empty runs. Without any run, all of the visit's."""
    empty_runs: list[EmptyRun]


def work_before(crew: Crew, gaps: Sequence[Gap], index: int) -> Iterator[Activity]:
    """The driver's work before gap `index`, the latest first."""
    for gap in range(index - 1, -1, -1):
        yield from reversed(gaps[gap].work)
    yield from reversed(crew.past)


class GapPlanner:
    """Works out new gaps to take the place of `gaps[first:end]`, while all others stay."""

    def __init__(self, crew: Crew, gaps: Sequence[Gap], first: int, end: int) -> None:
        self._crew, self._gaps, self._first, self._end = crew, gaps, first, end
        self._by_the_day = crew.duty.paid_by_the_day
        self.paid_days = NO_DAYS
        """The nearest days on which the vehicle sets off outside these gaps."""
        if self._by_the_day:
            self.paid_days = gaps[first - 1].days if first else crew.days
            self.paid_days |= gaps[end].days if end < len(gaps) else NO_DAYS

    def around(self, before: LoadedTrip, trips: Sequence[LoadedTrip | None]) -> list[Gap]:
        """The gap before each of `trips`, which follow the trip `before`. Raises Impossible.

        A None at the end of `trips` stands for the end of the schedule.
        """
        crew, sketches = self._crew, []
        for trip in trips:
            if trip:
                sketches.append(self._between(before, trip))
                before = trip
        if trips[-1]:
            return self._timed(sketches)
        free = Span(max(before.ends, crew.opens), crew.closes)
        check_visit(before.unloadings, self._site(before), before.hop.arrive, crew.closes)
        failure: Impossible = _blame(before, None, "it is not available then")
        if before.hop.arrive <= crew.closes:
            for empty_runs in crew.last_runs(before.road.head, free.start, self._arrived(before)):
                try:
                    return self._timed(
                        [*sketches, _Sketch(before, None, free, before.unloadings, empty_runs)]
                    )
                except Impossible as error:
                    failure = error
        raise failure

    def _between(self, before: LoadedTrip, after: LoadedTrip) -> _Sketch:
        crew, hop = self._crew, after.hop
        if hop.depart < max(before.hop.arrive, crew.opens):
            raise _blame(before, after, "it is not free then")
        if crew.nightly and crew.nightly.period_from(hop.depart).end < hop.arrive:
            raise _blame(before, after, "it would not be at home between its shifts")
        free = Span(max(before.ends, crew.opens), after.begins)
        tail, head = before.road.head, after.road.tail
        empty_runs = crew.empty_runs(tail, head, free, self._arrived(before), hop.depart)
        for booking in after.bookings if after.staying else ():
            load = booking.load.id
            if load in after.staying and (empty_runs or not before.cargo.has(load)):
                raise Unbookable(booking, "the load is not aboard on the trip before")
        lifts, site = before.unloadings_before(after), crew.sites[hop.origin]
        if empty_runs:
            check_visit(lifts, self._site(before), before.hop.arrive, NEVER)
            check_visit(after.loadings, site, 0, hop.depart)
        elif lifts or after.loadings:
            lifts = in_turn(lifts + after.loadings)
            check_turnaround(lifts, site, before, after, crew.vehicle.capacity)
        return _Sketch(before, after, free, lifts, empty_runs)

    def _site(self, arriving: LoadedTrip) -> Site:
        return self._crew.sites[arriving.hop.destination]

    def _arrived(self, trip: LoadedTrip) -> Moment:
        return max(trip.hop.arrive, self._crew.opens)

    def _timed(self, sketches: list[_Sketch]) -> list[Gap]:
        crew = self._crew
        cheapest = [self._paths(sketch, fastest=False) for sketch in sketches]
        if crew.duty.unrestricted and not self._by_the_day:
            return list(map(_unhindered, sketches, cheapest))
        earlier = crew.since_rest(work_before(crew, self._gaps, self._first))
        after = (self._gaps[gap].work for gap in range(self._end, len(self._gaps)))
        later = crew.until_rest(chain.from_iterable(after))

        gaps = self._place(sketches, cheapest, 0, earlier, later)
        if isinstance(gaps, _Sketch):
            fastest = [self._paths(sketch, fastest=True) for sketch in sketches]
            if any(fastest):
                gaps = self._place(sketches, fastest, NEVER, earlier, later)
            if isinstance(gaps, _Sketch) and crew.duty.max_km and fastest != cheapest:
                # The fastest paths may be the longer ones.
                gaps = self._place(sketches, cheapest, NEVER, earlier, later)
            if isinstance(gaps, _Sketch):
                km = ", its max_km_per_day" if crew.duty.max_km else ""
                why = f"that would break its shift{km} or its driver's rules"
                raise _blame(gaps.before, gaps.after, why)
            doubtful = [n for n, sketch in enumerate(sketches) if sketch.empty_runs]
        else:
            doubtful = [n for n, gap in enumerate(gaps) if self._own_days(gap, sketches, gaps, n)]
        for index in reversed(doubtful):
            gaps[index] = self._improved(sketches, gaps, index, earlier, later)
        return gaps

    def _improved(
        self,
        sketches: list[_Sketch],
        gaps: list[Gap],
        index: int,
        earlier: list[Activity],
        later: list[Activity],
    ) -> Gap:
        """The best timing of one gap, with all others as they are."""
        crew, sketch = self._crew, sketches[index]
        backwards = (one for gap in range(index - 1, -1, -1) for one in reversed(gaps[gap].work))
        forwards = (one for gap in range(index + 1, len(gaps)) for one in gaps[gap].work)
        earlier = crew.since_rest(chain(backwards, reversed(earlier)))
        later = crew.until_rest(chain(forwards, later))
        cheapest, fastest = self._paths(sketch, fastest=False), self._paths(sketch, fastest=True)
        options: list[Gap] = []
        for paths in [cheapest] if cheapest == fastest else [cheapest, fastest]:
            timings = (self._place([sketch], [paths], x, earlier, later) for x in _leads(sketch))
            latest = next((found[0] for found in timings if isinstance(found, list)), None)
            if latest and paths is cheapest and not self._own_days(latest, sketches, gaps, index):
                return latest
            thrifty = self._place([sketch], [paths], NEVER, earlier, later)
            options += [latest] if latest else []
            options += thrifty if isinstance(thrifty, list) else []
        per_day = crew.vehicle.tariff.per_day
        return min(
            [*options, gaps[index]],
            key=lambda gap: gap.cost + per_day * self._own_days(gap, sketches, gaps, index),
        )

    def _own_days(self, gap: Gap, sketches: list[_Sketch], gaps: list[Gap], index: int) -> int:
        """How many days are paid for only because of the gap's empty runs."""
        if not (gap.runs and self._by_the_day):
            return 0
        days = gap.days - self.paid_days - (gaps[index - 1].days if index else NO_DAYS)
        after = sketches[index].after
        return len(days - self._crew.duty.days(spells_of(after.hop)) if after else days)

    def _paths(self, sketch: _Sketch, fastest: bool) -> list[Path]:
        roads, paths = self._crew.roads, []
        for run in sketch.empty_runs:
            path = roads.within(run.tail, run.head, run.until - run.since)
            if path is None:
                raise _blame(sketch.before, sketch.after, "there is no time for the empty run")
            paths.append(roads.fastest(run.tail, run.head) or path if fastest else path)
        return paths

    def _place(
        self,
        sketches: list[_Sketch],
        paths: list[list[Path]],
        lead: Seconds,
        earlier: list[Activity],
        later: list[Activity],
    ) -> list[Gap] | _Sketch:
        """Time the gaps' empty runs on these paths, or return the sketch that cannot be timed.

        A run to a loading may leave `lead` earlier than it would have to with no pauses.
        """
        work, starts = list(earlier), []
        for sketch, own in zip(sketches, paths, strict=True):
            starts.append(len(work))
            work += pinned_lifts(sketch.lifts)
            for run, path in zip(sketch.empty_runs, own, strict=True):
                work += run.activities(path, _leaves(run, path, lead))
            work += _settled_after(sketch)
        timing = self._crew.duty.place(work + later, work[0].earliest if work else 0, lead >= NEVER)
        if isinstance(timing, Breach):
            return sketches[max(0, sum(start <= timing.activity for start in starts) - 1)]
        gaps = []
        for sketch, own, start, end in zip(
            sketches, paths, starts, [*starts[1:], len(work)], strict=True
        ):
            at = start + len(sketch.lifts)
            settled, runs = work[start:at], []
            for path in own:
                for road, spells in zip(path.roads, timing[at : at + len(path.roads)], strict=True):
                    runs.append(hop_of(road.origin, road.destination, spells, road.slot))
                    settled += pinned_drive(spells, road.km)
                at += len(path.roads) + 1
            # What takes no time does not interrupt a rest.
            done = tuple([one for one in settled + work[at:end] if one.seconds])
            gaps.append(_gap(sketch, own, runs, done, self._days(done)))
        return gaps

    def _days(self, work: Sequence[Activity]) -> frozenset[date]:
        if not self._by_the_day:
            return NO_DAYS
        spells = (Span(one.earliest, one.earliest) for one in work if one.kind == SPELL)
        return frozenset(self._crew.duty.days(spells))


def pinned_lifts(lifts: Sequence[Lift]) -> list[Activity]:
    """Loadings and unloadings as activities whose times are settled."""
    return [Activity(HANDLE, lift.end - lift.start, lift.start, lift.start) for lift in lifts]


def _settled_after(sketch: _Sketch) -> list[Activity]:
    after = sketch.after
    if after is None:
        return []
    driving = pinned_drive(spells_of(after.hop), after.road.km)
    return pinned_lifts(after.loadings) + driving if sketch.empty_runs else driving


def _leads(sketch: _Sketch) -> Iterator[Seconds]:
    yield 0
    lead, longest = (
        FIRST_LEAD,
        max((x.until - x.since for x in sketch.empty_runs if x.late), default=0),
    )
    while lead < 2 * longest:
        yield lead
        lead *= 2


def _leaves(run: EmptyRun, path: Path, lead: Seconds) -> Moment:
    return max(run.since, run.until - path.seconds - lead) if run.late else run.since


def _unhindered(sketch: _Sketch, paths: list[Path]) -> Gap:
    """With no shift, no rules and no cost by the day, there is nothing to place."""
    runs = []
    for run, path in zip(sketch.empty_runs, paths, strict=True):
        clock = _leaves(run, path, 0)
        for road in path.roads:
            runs.append(Hop(road.origin, road.destination, clock, clock + road.seconds, road.slot))
            clock += road.seconds
    return _gap(sketch, paths, runs, (), NO_DAYS)


def _gap(
    sketch: _Sketch,
    paths: list[Path],
    runs: list[Hop],
    work: tuple[Activity, ...],
    days: frozenset[date],
) -> Gap:
    tail, after, free = sketch.before.road.head, sketch.after, sketch.free
    head, until = (after.road.tail, 0 if after.staying else free.end) if after else (None, free.end)
    cost = sum([path.cost for path in paths])
    return Gap(tail, head, free.start, until, tuple(runs), cost, work, days)


def _blame(before: LoadedTrip, after: LoadedTrip | None, why: str) -> Impossible:
    """The error for a gap. It names the next booking to be loaded, or else the last unloaded."""
    if after:
        return Unbookable(after.loadings[0].booking if after.loadings else after.bookings[-1], why)
    if before.unloadings:
        return Unbookable(before.unloadings[-1].booking, why)
    if before.bookings:
        return Unbookable(before.bookings[-1], why)
    return Impossible(f"The vehicle cannot finish where it must: {why}.")
