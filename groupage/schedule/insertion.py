"""The ways in which a request could go into a crewed vehicle's schedule, the earliest first.

Each leg is a new trip in a gap, or room on a trip that is booked. The times are lawful given the
work before them. Whether the work after them can still be done is for the schedule to find out.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, TypeAlias

from groupage.ontology.positions import HandlingTimes, Hop
from groupage.ontology.units import NEVER, Moment, Span
from groupage.schedule.base import Request
from groupage.schedule.crew import Crew
from groupage.schedule.gaps import Gap, pinned_lifts, work_before
from groupage.schedule.screening import NewTrips, Opening, Screen
from groupage.schedule.spells import hop_of, pinned, pinned_drive, unless_at
from groupage.schedule.visits import LoadedTrip, stop_is_made
from groupage.schedule.working_time import DRIVE, HANDLE, MARK, Activity, Breach
from groupage.travel.roads import Path, Road

_Ride: TypeAlias = tuple[tuple[Hop, ...], Span | None, Span | None]
"""Trips, with the loading before them and the unloading after them."""


class Fit(NamedTuple):
    """The fields of a booking, and whether its first trip is new."""

    hops: tuple[Hop, ...]
    aboard: bool
    loading: Span | None
    unloading: Span | None
    needs: HandlingTimes | None
    new: bool


class Insertion(Screen):
    """Lists a request's options on one vehicle, timing those that pass the screen."""

    def __init__(
        self,
        crew: Crew,
        trips: Sequence[LoadedTrip],
        gaps: Sequence[Gap],
        request: Request,
        not_before: Moment,
        end_by: Moment,
    ) -> None:
        super().__init__(crew, request, not_before, end_by)
        self._trips, self._gaps, self._legs = trips, gaps, len(request.stops) - 1

    def by_gap(self, first: int) -> Iterator[list[Iterator[Fit]]]:
        """For each gap its new trips, road by road, and then the room on the trip after it."""
        for index in self.gaps_from(self._gaps, first):
            gap = self._gaps[index]
            if roads := [road for road in self.roads if gap.until - gap.since >= road.seconds]:
                rides = (self._new(index, 0, (road,), True, None) for road in roads)
                yield [self._options(own, aboard=False, new=True) for own in rides]
            if index < len(self._trips) and self.may_join(self._trips[index], 0):
                yield [self._options(self._joining(index), aboard=False, new=False)]

    def staying_aboard(self, index: int) -> Iterator[Fit]:
        """The options for a load that is on the trip before gap `index`, and stays aboard."""
        for hops, _, unloading in self._onward_from(index, 0):
            new = index == len(self._trips) or hops[0] != self._trips[index].hop
            if hops[0].depart >= self.not_before:
                yield from self._options(iter([(hops, None, unloading)]), aboard=True, new=new)

    def _options(self, rides: Iterator[_Ride], aboard: bool, new: bool) -> Iterator[Fit]:
        needs = None
        if self.origin.location.stop_time or self.destination.location.stop_time:
            needs = HandlingTimes(self.loading, self.unloading, self.request.onward)
        for hops, loading, unloading in rides:
            depart = hops[0].depart
            # A loading that takes no time need not keep the vehicle waiting.
            in_time = depart <= self.request.terms.pickup_by
            if loading and not loading.seconds and in_time:
                loading = None if self.origin.next_open(depart) == depart else loading
            yield Fit(hops, aboard, loading, unless_at(unloading, hops[-1].arrive), needs, new)

    def _onward_from(self, index: int, leg: int) -> Iterator[_Ride]:
        """The load is aboard at the start of that gap, with that leg to go next."""
        stops, gap = self.request.stops, self._gaps[index]
        for road in self.crew.roads.along(stops[leg], stops[leg + 1]) if gap.until else ():
            if road.tail == gap.tail:
                yield from self._new(index, leg, (road,), False, None)
        yield from self._booked(index, leg, gap.tail)

    def _new(
        self,
        index: int,
        leg: int,
        roads: tuple[Road, ...],
        boards: bool,
        earlier: list[Activity] | None,
    ) -> Iterator[_Ride]:
        """New trips in the gap, up to and including leg `leg`, and whatever follows them.

        `earlier` is the load's own work in this gap, if it has come by way of the vehicle's home.
        """
        stops, head = self.request.stops, roads[-1].head
        stage = NewTrips(roads, sum(road.seconds for road in roads), boards, leg + 1 == self._legs)
        if stage.alights:
            for ride, _ in self._timings(index, stage, earlier):
                yield ride
            return
        onward = [x for x in self.crew.roads.along(*stops[leg + 1 : leg + 3]) if x.tail == head]
        by_home = self.crew.nightly is not None and head in self.crew.homes
        for road in () if by_home else onward:
            yield from self._new(index, leg + 1, (*roads, road), boards, earlier)
        joins = index < len(self._trips) and self.may_join(self._trips[index], leg + 1)
        timings = self._timings(index, stage, earlier) if by_home or joins else ()
        for (hops, loading, _), work in islice(timings, 1):
            rests = [self._new(index, leg + 1, (x,), False, work) for x in onward if by_home]
            for rest in (*rests, self._booked(index, leg + 1, head)):
                for later, _, unloading in rest:
                    yield hops + later, loading, unloading

    def _booked(self, index: int, leg: int, node: int) -> Iterator[_Ride]:
        """Room on booked trip `index` for that leg, and whatever follows it."""
        if index == len(self._trips):
            return
        trip = self._trips[index]
        if trip.road.tail != node or not self.may_join(trip, leg):
            return
        if leg + 1 < self._legs:
            for later, _, unloading in self._onward_from(index + 1, leg + 1):
                yield (trip.hop, *later), None, unloading
        elif unloading := self._unloading_from(index):
            yield (trip.hop,), None, unloading

    def _joining(self, index: int) -> Iterator[_Ride]:
        trip = self._trips[index]
        for loading in self._loadings_onto(index):
            for hops, _, unloading in self._booked(index, 0, trip.road.tail):
                yield hops, loading, unloading

    def _loadings_onto(self, index: int) -> Iterator[Span]:
        """Times to load onto a booked trip: after or between its loadings, or else before them."""
        trip, site, pickup_by = self._trips[index], self.origin, self.request.terms.pickup_by
        before, lifts = self._before(index), trip.loadings
        unloadings = () if self._gaps[index].runs else before.unloadings_before(trip)
        free = max([self.ready, self.crew.opens, before.hop.arrive, *(x.end for x in unloadings)])
        for count in (*range(1, len(lifts) + 1), 0):
            made = stop_is_made(unloadings + lifts[:count], site)
            seconds = self.loading + (0 if made else site.location.stop_time)
            until = lifts[count].start if count < len(lifts) else trip.hop.depart
            since = max(free, lifts[count - 1].end) if count else free
            latest = min(until - seconds, pickup_by)
            start = site.next_open(since) if count else site.last_open(latest)
            if since <= start <= latest:
                yield Span(start, start + seconds)

    def _unloading_from(self, index: int) -> Span | None:
        """The soonest time to unload after a booked trip, among its other unloadings."""
        trip, site, terms = self._trips[index], self.destination, self.request.terms
        lifts = trip.unloadings_before(
            self._trips[index + 1] if index + 1 < len(self._trips) else None
        )
        shifts = self.crew.duty.shift
        for count in range(len(lifts) + 1):
            made = stop_is_made(lifts[:count], site)
            seconds = self.unloading + (0 if made else site.location.stop_time)
            start = max(lifts[count - 1].end if count else trip.hop.arrive, terms.deliver_from)
            start = site.next_open(start)
            if shifts and start < NEVER and shifts.period_from(start).end < start + seconds:
                start = shifts.period_from(start).end + 1
            start = site.next_open(shifts.next_open(start)) if shifts else start
            if start > terms.deliver_by or start >= NEVER:
                return None
            if count == len(lifts) or start + seconds <= lifts[count].start:
                return Span(start, start + seconds)
        return None

    def _timings(
        self, index: int, stage: NewTrips, earlier: list[Activity] | None
    ) -> Iterator[tuple[_Ride, list[Activity]]]:
        """The stage's soonest timing in each shift that may hold it, and the work until its end."""
        crew, before, load = self.crew, self._before(index), self.request.load.id
        lifts = [x for x in before.unloadings if stage.boards or x.booking.load.id != load]
        free = None
        if earlier:
            free = earlier[-1].earliest + earlier[-1].seconds
        elif not stage.boards:
            free = max([before.hop.arrive, crew.opens, *(lift.end for lift in lifts)])
        # A daily limit on km may rule out the fastest path to the load, and allow the cheapest.
        roads = crew.roads
        detours = crew.duty.max_km and stage.boards and not roads.are_direct
        choices = (roads.fastest, roads.cheapest) if detours else (roads.fastest,)
        for opening in self.openings(stage, self._trips, self._gaps, index, free):
            if earlier is None:
                earlier = crew.since_rest(work_before(crew, self._gaps, index)) + pinned_lifts(
                    lifts
                )
            for path_of in choices:
                if found := self._place(index, stage, opening, earlier, free, path_of):
                    yield found

    def _place(
        self,
        index: int,
        stage: NewTrips,
        opening: Opening,
        earlier: list[Activity],
        free: Moment | None,
        path_of: Callable[[int, int], Path | None],
    ) -> tuple[_Ride, list[Activity]] | None:
        crew, gap, terms, shift = self.crew, self._gaps[index], self.request.terms, opening.shift
        before, work = self._before(index), list(earlier)
        # A trip that is held back keeps to that time, and loads at once to have time for a group.
        prompt = self.not_before > self.ready
        if stage.boards:
            arrived, leaves = max(before.hop.arrive, crew.opens), shift.start if shift else 0
            span = Span(gap.since, NEVER)
            empty_runs = crew.empty_runs(gap.tail, stage.roads[0].tail, span, arrived, leaves)
            for run in empty_runs:
                if (path := path_of(run.tail, run.head)) is None:
                    return None
                work += run.activities(path, run.since)
            made = not empty_runs and stop_is_made(before.unloadings, self.origin)
            seconds = self.loading + (0 if made else self.origin.location.stop_time)
            ready = max(self.ready, gap.since)
            hours, wish = self.origin.hours, ready if prompt else NEVER
            work.append(Activity(HANDLE, seconds, ready, terms.pickup_by, hours, wish=wish))
        first = len(work)
        leaves = max(self.not_before, free or 0, shift.start if shift else 0)
        wish = leaves if prompt else NEVER
        work += [
            Activity(DRIVE, road.seconds, leaves, wish=wish, km=road.km) for road in stage.roads
        ]
        last = len(work)
        work.append(Activity(MARK, latest=min(shift.end if shift else NEVER, gap.until)))
        if stage.alights:
            site = self.destination
            seconds = site.location.stop_time + self.unloading
            work.append(Activity(HANDLE, seconds, terms.deliver_from, terms.deliver_by, site.hours))
        timing = crew.duty.place(work, work[0].earliest)
        if isinstance(timing, Breach):
            return None
        hops = tuple(
            hop_of(road.origin, road.destination, spells, road.slot)
            for road, spells in zip(stage.roads, timing[first:last], strict=True)
        )
        loading = timing[first - 1][0] if stage.boards else None
        if stage.alights:
            return (hops, loading, timing[-1][0]), []
        done: list[Activity] = []
        for one, spells in zip(work, timing, strict=True):
            if one.kind == DRIVE:
                done += pinned_drive(spells, one.km)
            elif one.seconds or one.km:
                done.append(pinned(one.kind, spells[0], one.km))
        return (hops, loading, None), done

    def _before(self, index: int) -> LoadedTrip:
        return self._trips[index - 1] if index else self.crew.last
