"""Does each own vehicle keep to its `max_km_per_day`?"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Final

from groupage.checking.audit import Audit, Drive
from groupage.checking.hours import Clock
from groupage.checking.violation import Violation
from groupage.ontology.units import DAY

KM_SLACK: Final = 0.05
"""By how much the limit may be missed: a second or two of driving, as a plan rounds its times."""


def check_daily_km(audit: Audit) -> Iterator[Violation]:
    for duty in audit.duties.values():
        limit = duty.vehicle.max_km_per_day
        if limit is None or not duty.vehicle.crewed:
            continue
        driven = defaultdict[date, float](float)
        for drive in duty.drives:
            for day, km in _km_by_day(drive, audit.clock):
                driven[day] += km
        for day, km in sorted(driven.items()):
            if km > limit + KM_SLACK:
                yield Violation(
                    "daily-km",
                    f"{duty.name} drives {km:.1f} km on {day}: "
                    f"{km - limit:.1f} km over its max_km_per_day of {limit:g}",
                )


def _km_by_day(drive: Drive, clock: Clock) -> Iterator[tuple[date, float]]:
    """The leg's km, spread evenly over the driving. Nobody knows when a disrupted trip drove."""
    spells = [] if drive.disrupted else drive.spells
    driving = sum(end - start for start, end in spells)
    for start, end in spells:
        while start < end:
            day = clock.day(start)
            # Where the clocks go back across midnight, the day's end may have come once already.
            until = min(end, max(clock.at(day, DAY), start + 1))
            yield day, drive.leg.km * (until - start) / driving
            start = until
