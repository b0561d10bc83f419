"""When a driver does each of a list of activities, within the shifts and the driver rules."""

import threading
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import pairwise
from typing import TYPE_CHECKING, Final, TypeAlias
from zoneinfo import ZoneInfo

import numpy as np

from groupage.ontology.driver_rules import DRIVER_RULES
from groupage.ontology.scenario import Settings, Vehicle
from groupage.ontology.units import DAY, NEVER, Moment, Span
from groupage.schedule.activities import (
    ALWAYS,
    DRIVE,
    DUTY,
    HANDLE,
    MARK,
    SPELL,
    Activity,
    Almanac,
    Breach,
    rule_fields,
)
from groupage.schedule.calendar import calendar_of, day_around, local_day

if TYPE_CHECKING:
    from groupage.schedule.forward_pass import Workspace

__all__ = ["DRIVE", "HANDLE", "MARK", "SPELL", "Activity", "Breach", "Duty", "Timing"]

Timing: TypeAlias = list[tuple[Span, ...]]
"""For each activity, its spells. Only a drive has more than one."""

LOOK_AHEAD: Final = 120 * DAY
"""Work that shifts and opening hours would put off for longer than this counts as impossible."""
FIRST_STATES: Final = 4096
MOST_STATES_IN_ALL: Final = 2**20
"""A workspace starts with room for the first number of states, and grows up to the second."""


class _Scratch(threading.local):
    """What all passes of one thread share, as it takes far longer to make than a pass takes."""

    def __init__(self) -> None:
        self.workspace: Workspace | None = None
        self.almanacs: dict[str, Almanac] = {}


_scratch: Final = _Scratch()


class Duty:
    """The limits on one vehicle's driver."""

    def __init__(self, vehicle: Vehicle, settings: Settings) -> None:
        self.shift = calendar_of(vehicle.shift, settings) if vehicle.crewed else None
        self.rules = DRIVER_RULES[vehicle.driver_rules] if vehicle.driver_rules else None
        self.max_km = vehicle.max_km_per_day if vehicle.crewed else None
        self.unrestricted = self.shift is None and self.rules is None and self.max_km is None
        self.paid_by_the_day = vehicle.crewed and vehicle.tariff.per_day > 0
        self._zone = ZoneInfo(settings.timezone)

    def place(
        self, activities: Sequence[Activity], start: Moment, thrifty: bool = False
    ) -> Timing | Breach:
        """The timing that is least late and then ends soonest, for a driver rested at `start`.

        If it is `thrifty` and the vehicle is paid by the day, fewer days go before an early end.
        Under driver rules, a day's work begins as late as it can without ending any later.
        """
        unhindered = _without_pauses(activities, start)
        counts_days = thrifty and self.paid_by_the_day
        if isinstance(unhindered, Breach) or not activities:
            return unhindered
        if self.unrestricted and not counts_days:
            return unhindered
        return self._with_pauses(activities, start, unhindered[-1][-1].end, counts_days)

    def days(self, spells: Iterable[Span]) -> set[date]:
        """The calendar days on which these spells of driving begin."""
        return {local_day(spell.start, self._zone) for spell in spells}

    def day(self, moment: Moment) -> Span:
        """The calendar day in which the moment lies, from its midnight to the next."""
        return day_around(moment, self._zone)

    def shares_km(self, end: Moment, start: Moment) -> bool:
        """Whether work that ends at `end` and work from `start` count towards one day's km."""
        return self.max_km is not None and end > self.day(start).start

    def row(self, almanac: Almanac, thrifty: bool = True) -> tuple[float, ...]:
        """As a `DUTY` record. A `thrifty` pass counts the days, if they are paid for."""
        days = almanac.days() if thrifty and self.paid_by_the_day else ALWAYS
        km_days = ALWAYS if self.max_km is None else almanac.days()
        shift = almanac.number(self.shift)
        return shift, days, km_days, *rule_fields(self.rules), self.max_km or 0

    def rests_between(self, shifts: Sequence[Span]) -> bool:
        """Whether the limits are kept if they are kept in each of these shifts by itself."""
        if any(self.shares_km(one.end, following.start) for one, following in pairwise(shifts)):
            return False
        if self.rules is None:
            return True
        daily, weekly = self.rules.daily, self.rules.weekly
        week_began, driven = shifts[0].start, 0
        for before, shift in zip([None, *shifts], shifts, strict=False):
            idle = shift.start - before.end if before else NEVER
            if idle >= weekly.rest:
                week_began, driven = shift.start, 0
            one_day = shift.seconds <= daily.rest + daily.driving and not weekly.counts_handling
            driven += min(shift.seconds, daily.driving) if one_day else shift.seconds
            if idle < daily.rest or driven > weekly.driving or shift.end - week_began > weekly.span:
                return False
        return True

    def _with_pauses(
        self, activities: Sequence[Activity], start: Moment, end: Moment, counts_days: bool
    ) -> Timing | Breach:
        # Importing numba takes half a second, which plans without shifts or rules are spared.
        from groupage.schedule.forward_pass import ACTIVITY, forward_pass, workspace

        almanac = self._almanac(start, end)
        number = almanac.number
        rows = [
            (a.kind, a.seconds, a.earliest, a.latest, number(a.hours), a.due, a.wish, 0, 0, 0, a.km)
            for a in activities
        ]
        records = np.array(rows, ACTIVITY)
        duty = np.array([self.row(almanac, counts_days)], DUTY)[0]
        work = _scratch.workspace or workspace(FIRST_STATES)
        while True:
            _scratch.workspace = work
            last = forward_pass(records, len(rows), duty, almanac.periods, work, start)
            used = work.tally.item(0)[0]
            if used < len(work.states) or used >= MOST_STATES_IN_ALL:
                break
            work = workspace(4 * used)
        return read_timing(len(activities), work, last) if last >= 0 else Breach(-1 - last)

    def _almanac(self, since: Moment, end: Moment) -> Almanac:
        zone = self._zone.key
        known = _scratch.almanacs.get(zone)
        if known is None or since < known.since or end + LOOK_AHEAD > known.until:
            known = Almanac(zone, since - LOOK_AHEAD // 4, end + 2 * LOOK_AHEAD)
            _scratch.almanacs[zone] = known
        return known


def _without_pauses(activities: Sequence[Activity], clock: Moment) -> Timing | Breach:
    timing: Timing = []
    for index, activity in enumerate(activities):
        start = max(clock, activity.earliest)
        if activity.hours:
            start = activity.hours.next_open(start)
        if start > activity.latest or start >= NEVER:
            return Breach(index)
        clock = start + activity.seconds
        timing.append((Span(start, clock),))
    return timing


def read_timing(count: int, work: "Workspace", last: int) -> Timing:
    """Follow a pass's states back from the last. A delay moves the earlier work of its day."""
    spells: list[list[Span]] = [[] for _ in range(count)]
    delay = 0
    while last > 0:
        state = work.states.item(last)
        end, (last, index, start, own_delay, begins_day, _) = state[0], state[-6:]
        moved = delay if end > start else 0
        spells[index].insert(0, Span(start + moved, end + moved))
        delay = 0 if begins_day else delay + own_delay
    clock = 0
    for own in spells:
        if own[0].start < clock:
            own[0] = Span(clock, clock)
        clock = own[-1].end
    return [tuple(own) for own in spells]
