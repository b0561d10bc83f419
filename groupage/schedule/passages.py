"""When a load can get along a leg, going by what is advertised."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from math import ceil, inf

from groupage.ontology.adverts import Line, Passage, Service
from groupage.ontology.driver_rules import DRIVER_RULES, DriverRulesName
from groupage.ontology.scenario import Hours, Run, Vehicle
from groupage.ontology.units import DAY, NEVER, Moment, Seconds, Span
from groupage.schedule.calendar import Calendar
from groupage.schedule.departures import Departures


def trip_length(driving: Seconds, driver_rules: DriverRulesName | None) -> Seconds:
    """With the breaks and daily rests of a driver who starts rested. No trip takes less."""
    if driver_rules is None:
        return driving
    rules = DRIVER_RULES[driver_rules]
    days = max(1, ceil(driving / rules.daily.driving))
    # Each day has one spell at the wheel for free, and each break allows a further one.
    spell = rules.driving_before_break
    breaks = max(0, ceil((driving - days * spell) / min(spell, rules.daily.driving - spell)))
    return driving + (days - 1) * rules.daily.rest + breaks * rules.full_break


def passage_of(line: Line, service: Service) -> Passage:
    seconds = trip_length(service.seconds, None if service.runs else line.driver_rules)
    return Passage(seconds, service.runs, line.opens, line.closes)


def driving_in_a_shift(shift: Hours, driver_rules: DriverRulesName | None) -> Seconds:
    """The most that the longest of these shifts holds, if the driver does nothing else."""
    longest = _longest_period(shift)
    return bisect_right(range(longest + 1), longest, key=lambda d: trip_length(d, driver_rules)) - 1


def days_of_work(
    vehicle: Vehicle, start: Moment, driving: Seconds, handling: Seconds, km: float
) -> float:
    """How many of the vehicle's working days that work fills, with no minute of them lost."""
    on_duty = vehicle.available_until - max(start, vehicle.available_from)
    day = min(DAY, max(1, on_duty), _longest_period(vehicle.shift) if vehicle.shift else DAY)
    by_km = km / (vehicle.max_km_per_day or inf)
    if vehicle.driver_rules is None:
        return max((driving + handling) / day, by_km)
    daily = DRIVER_RULES[vehicle.driver_rules].daily
    return max((driving + handling) / min(day, daily.span), driving / daily.driving, by_km)


@lru_cache(maxsize=1024)
def _longest_period(shift: Hours) -> Seconds:
    some_fortnight = 100 * DAY, 114 * DAY
    return max(period.seconds for period in Calendar(shift, "UTC").periods(*some_fortnight))


class PassageTimes:
    """The departures and arrivals of one passage."""

    def __init__(self, passage: Passage, timezone: str) -> None:
        self.passage = passage
        self.shortest: Seconds = min(map(self._length, passage.runs), default=passage.seconds)
        self._departures = None
        if passage.runs:
            self._departures = Departures(
                passage.runs, self._length, timezone, passage.opens, passage.closes
            )

    def arrival(self, ready: Moment) -> Moment:
        """The earliest; NEVER if it can no longer be travelled."""
        if ready >= NEVER:
            return NEVER
        if self._departures:
            return self._departures.earliest_arrival(ready)
        passage = self.passage
        arrive = (ready if ready > passage.opens else passage.opens) + passage.seconds
        return arrive if arrive <= passage.closes else NEVER

    def first_with_room(self, ready: Moment, has_room: Callable[[Moment], bool]) -> Span | None:
        """The departure and arrival. A trip on demand always has room."""
        if not self._departures:
            arrive = self.arrival(ready)
            return Span(arrive - self.passage.seconds, arrive) if arrive < NEVER else None
        if ready >= NEVER:
            return None
        slot = self._departures.first_from(ready)
        while (hop := self._departures.at(slot)) and not has_room(hop.depart):
            slot += 1
        return Span(hop.depart, hop.arrive) if hop else None

    def leave_by(self, deadline: Moment) -> Moment:
        """The last departure that arrives by the deadline; 0 if none does."""
        if self._departures:
            return self._departures.latest_departure(deadline)
        depart = min(deadline, self.passage.closes) - self.passage.seconds
        return depart if depart >= self.passage.opens else 0

    def _length(self, run: Run) -> Seconds:
        if run.arrival is None:
            return self.passage.seconds
        length = run.arrival - run.departure
        return length if run.days is None else length % DAY or DAY


class SectionTimes:
    """The departures and arrivals of a section of a route, each leg by its quickest passage."""

    def __init__(
        self, passages: Sequence[Sequence[int]], times: Mapping[int, PassageTimes]
    ) -> None:
        self._legs = [[times[number] for number in leg] for leg in passages]
        self.shortest = sum(min(one.shortest for one in leg) for leg in self._legs)

    def arrival(self, ready: Moment) -> Moment:
        for leg in self._legs:
            ready = leg[0].arrival(ready) if len(leg) == 1 else min([x.arrival(ready) for x in leg])
        return ready

    def leave_by(self, deadline: Moment) -> Moment:
        for leg in reversed(self._legs):
            deadline = max([one.leave_by(deadline) for one in leg])
        return deadline
