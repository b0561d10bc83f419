"""Where a request might fit into a crewed vehicle's schedule, by bounds that need no forward pass.

The bounds never rule out what is lawful. They leave out most pauses, so what passes may still fail.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from groupage.ontology.positions import Miss
from groupage.ontology.units import NEVER, Moment, Seconds, Span
from groupage.schedule.base import Request
from groupage.schedule.crew import Crew
from groupage.schedule.gaps import Gap
from groupage.schedule.visits import LoadedTrip
from groupage.travel.roads import Road


class NewTrips(NamedTuple):
    """New trips in a row, with the load aboard."""

    roads: tuple[Road, ...]
    seconds: Seconds
    boards: bool
    """The vehicle comes for the load and loads it first."""
    alights: bool
    """It is unloaded after the last of these trips."""


class Opening(NamedTuple):
    """The soonest that a stage could leave and arrive."""

    depart: Moment
    arrive: Moment
    shift: Span | None
    """The one that holds it, if the vehicle is at home between its shifts."""


class Screen:
    """The bounds for one request on one vehicle."""

    def __init__(
        self, crew: Crew, request: Request, not_before: Moment = 0, end_by: Moment = NEVER
    ) -> None:
        stops, terms, quantity = request.stops, request.terms, request.load.quantity
        self.crew, self.request, self.not_before = crew, request, not_before
        self.end_by = min(end_by, terms.deliver_by)
        self.ready = request.ready + request.hand_over
        self.origin, self.destination = crew.sites[stops[0]], crew.sites[stops[-1]]
        self.loading = self.origin.handling(quantity, terms.load_time)
        self.unloading = self.destination.handling(quantity, terms.unload_time)
        """Neither includes the stop time."""
        self.roads = crew.roads.along(stops[0], stops[1])
        """Those of the first leg."""

    def gaps_from(self, gaps: Sequence[Gap], first: int) -> Iterator[int]:
        """The gaps' indices from `first` on, until the vehicle is free too late for the load."""
        if not self.roads or (self.crew.nightly and self._overrun() > 0):
            return
        seconds, pickup_by = self.roads[0].seconds, self.request.terms.pickup_by
        for index in range(first, len(gaps)):
            gap = gaps[index]
            # While a load stays aboard, the unloadings that `since` waits for may have lapsed.
            if gap.until and (gap.since + seconds > self.end_by or gap.since > pickup_by):
                return
            yield index

    def first(
        self, trips: Sequence[LoadedTrip], gaps: Sequence[Gap], first: int
    ) -> tuple[Moment, Moment, float] | None:
        """The departure, the arrival and the least added running cost, in the first likely gap."""
        whole = len(self.request.stops) == 2
        for index in self.gaps_from(gaps, first):
            gap, found = gaps[index], []
            for road in self.roads:
                if gap.until - gap.since >= road.seconds:
                    stage = NewTrips((road,), road.seconds, True, whole)
                    if opening := next(self.openings(stage, trips, gaps, index), None):
                        cost = self._cost(road, opening, trips, gaps, index) if whole else -inf
                        found.append((opening.depart, opening.arrive, cost))
            if found:
                return min(found)
            if index < len(trips) and self.may_join(trips[index], 0):
                return trips[index].hop.depart, trips[index].hop.arrive, 0 if whole else -inf
        return None

    def may_join(self, trip: LoadedTrip, leg: int) -> bool:
        hop, stops = trip.hop, self.request.stops
        if hop.origin != stops[leg] or hop.destination != stops[leg + 1]:
            return False
        return self.crew.stowage.fits(trip.cargo, self.request.load)

    def openings(
        self,
        stage: NewTrips,
        trips: Sequence[LoadedTrip],
        gaps: Sequence[Gap],
        index: int,
        free: Moment | None = None,
    ) -> Iterator[Opening]:
        """The stage's soonest times in gap `index`: one, or one for each shift that may hold it.

        `free` is when it can begin, if the load is aboard already.
        """
        crew, gap, terms = self.crew, gaps[index], self.request.terms
        tail, head = stage.roads[0].tail, stage.roads[-1].head
        there = gap.since + crew.seconds(gap.tail, tail) if free is None else free
        until = gap.until
        if crew.nightly is None:
            times = self._times(stage, there, 0, gap.tail != tail)
            if times and times[2] + self._onward(stage, head, gap) <= until:
                yield Opening(times[0], times[1], None)
            return
        arrived = max((trips[index - 1] if index else crew.last).hop.arrive, crew.opens)
        leaves = trips[index].hop.depart if index < len(trips) else NEVER
        at_home, ends_at_home = tail in crew.homes, head in crew.homes
        out = crew.seconds(crew.home_between(gap.tail, tail), tail)
        soonest = max(there, self.not_before, self.ready if stage.boards else 0)
        if stage.alights and not ends_at_home:
            soonest = max(soonest, terms.deliver_from)
        for shift in crew.shifts_from(soonest):
            fresh = shift.start > arrived and free is None
            begins = max(there, shift.start + out) if fresh and not at_home else there
            times = self._times(stage, begins, shift.start, gap.tail != tail or (fresh and out > 0))
            if times is None or times[2] > until:
                return
            depart, arrive, done = times
            if leaves <= shift.end:
                back, limit = self._onward(stage, head, gap), until
            else:
                back = crew.seconds(head, crew.home_between(head, head)) if stage.alights else 0
                back = min(back, self._onward(stage, head, gap)) if gap.head is None else back
                done, limit = arrive if ends_at_home else done, min(shift.end, until)
            # Waiting may serve as the pauses, but handling does not.
            work = stage.seconds + back + (out if fresh else 0)
            work += crew.least_pauses(work) + self._handling_away(stage)
            if max(done + back, max(shift.start, gap.since if stage.boards else 0) + work) <= limit:
                if fresh and crew.least_pauses(driving := out + stage.seconds):
                    loading = 0 if at_home else self.loading
                    driving += loading + crew.least_pauses(driving)
                    arrive = max(arrive, shift.start + driving)
                yield Opening(depart, arrive, shift)
            if not (stage.boards or at_home):
                return

    def misfit(self) -> Miss | None:
        """The limit on the driver that no timing of the request keeps."""
        crew, rules = self.crew, self.crew.duty.rules
        start = crew.last.road.head
        if all(crew.seconds(start, road.tail) >= NEVER for road in self.roads):
            return None
        longest = max(
            self.origin.location.stop_time + self.loading,
            self.destination.location.stop_time + self.unloading,
        )
        overrun = max(longest - crew.longest_shift, self._overrun() if crew.nightly else 0)
        if 0 < overrun < NEVER // 2:
            return Miss("shift", overrun)
        if rules and longest > rules.daily.span:
            return Miss("driver_rules", longest - rules.daily.span)
        return Miss("shift", 0) if crew.duty.shift and len(self.request.stops) == 2 else None

    def _times(
        self, stage: NewTrips, there: Moment, leaves: Moment, new_visit: bool
    ) -> tuple[Moment, Moment, Moment] | None:
        """The departure, the arrival and the end of unloading, if the order's limits allow them."""
        terms, shifts = self.request.terms, self.crew.duty.shift
        if there >= NEVER:
            return None
        if stage.boards:
            there = max(there, self.ready)
            there = self.origin.next_open(shifts.next_open(there) if shifts else there)
            if there > terms.pickup_by:
                return None
            there += self.loading + (self.origin.location.stop_time if new_visit else 0)
        depart = max(there, leaves, self.not_before)
        done = arrive = depart + stage.seconds
        if stage.alights:
            done = self.destination.next_open(max(arrive, terms.deliver_from))
            if done > terms.deliver_by:
                return None
            done += self.destination.location.stop_time + self.unloading
        return (depart, arrive, done) if arrive <= self.end_by else None

    def _onward(self, stage: NewTrips, head: int, gap: Gap) -> Seconds:
        if not stage.alights:
            return 0
        crew = self.crew
        return crew.seconds(head, crew.finish_from(head) if gap.head is None else gap.head)

    def _handling_away(self, stage: NewTrips) -> Seconds:
        """At home, a load may be loaded in an earlier shift, or unloaded in a later one."""
        homes, seconds = self.crew.homes, 0
        if stage.boards and stage.roads[0].tail not in homes:
            seconds += self.loading
        if stage.alights and stage.roads[-1].head not in homes:
            seconds += self.unloading + self.destination.location.stop_time
        return seconds

    def _overrun(self) -> Seconds:
        """By how much the round trip from home is longer than the longest shift."""
        crew = self.crew
        if len(self.request.stops) > 2 or not self.roads:
            return 0
        least = NEVER
        for road in self.roads:
            out = crew.seconds(crew.home_between(road.tail, road.tail), road.tail)
            home = crew.seconds(road.head, crew.home_between(road.head, road.head))
            finish = crew.seconds(road.head, crew.finish_from(road.head))
            driving = out + road.seconds + min(home, finish)
            work = driving + self._handling_away(NewTrips((road,), road.seconds, True, True))
            stop = self.origin.location.stop_time if out else 0
            least = min(least, work + stop + crew.least_pauses(driving))
        return least - crew.longest_shift

    def _cost(
        self,
        road: Road,
        opening: Opening,
        trips: Sequence[LoadedTrip],
        gaps: Sequence[Gap],
        index: int,
    ) -> float:
        crew, gap, shift = self.crew, gaps[index], opening.shift
        head = crew.finish_from(road.head) if gap.head is None else gap.head
        stops = [[gap.tail, road.tail], [road.head, head]]
        if shift and (trips[index - 1] if index else crew.last).hop.arrive < shift.start:
            stops[0].insert(1, crew.home_between(*stops[0]))
        if shift and index < len(trips) and trips[index].hop.depart > shift.end:
            stops[1].insert(1, crew.home_between(*stops[1]))
        cost = road.cost - gap.cost
        for nodes in stops:
            for leg in pairwise(nodes):
                path = crew.roads.cheapest(*leg)
                cost += path.cost if path else 0
        if crew.duty.paid_by_the_day:
            days = crew.duty.days([Span(opening.depart, opening.depart)]) - gap.days
            days -= gaps[index - 1].days if index else crew.days
            cost += crew.vehicle.tariff.per_day * len(days)
        return cost
