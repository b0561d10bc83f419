"""Does each driver keep to the shift, sleep at home if required, and take the breaks and rests?"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from groupage.checking.audit import Audit, Drive, Duty
from groupage.checking.violation import SLACK, Code, Violation, duration
from groupage.ontology.driver_rules import DRIVER_RULES, DriverRules, Limit
from groupage.ontology.units import NEVER, Moment, Seconds


class Work(NamedTuple):
    """A spell of driving, or one handling."""

    start: Moment
    end: Moment
    driving: bool
    name: str


def check_drivers(audit: Audit) -> Iterator[Violation]:
    for duty in audit.duties.values():
        vehicle = duty.vehicle
        rules = DRIVER_RULES[vehicle.driver_rules] if vehicle.driver_rules else None
        if vehicle.crewed and (rules or vehicle.shift):
            work = [spell for drive in duty.drives for spell in _at_the_wheel(drive)]
            work += [
                Work(job.start, job.end, False, str(job))
                for job in duty.jobs
                if not duty.is_put_off(job)
            ]
            work.sort()
            yield from _shifts(audit, duty, work)
            if rules:
                yield from broken_rules(f"the driver of {duty.name}", rules, work)
        elif rules and vehicle.mode == "hire":
            for drive in duty.drives:
                yield from broken_rules("a hired driver", rules, _at_the_wheel(drive))


def _at_the_wheel(drive: Drive) -> list[Work]:
    """Nobody knows how much of a disrupted trip is driving."""
    spells = () if drive.disrupted else drive.spells
    return [Work(start, end, True, f"trip {drive.trip.id}") for start, end in spells]


def _shifts(audit: Audit, duty: Duty, work: Sequence[Work]) -> Iterator[Violation]:
    def outside(start: Moment, end: Moment) -> str | None:
        gap = audit.clock.first_gap(duty.vehicle.shift, start, end)
        if gap is None or end <= gap.start + SLACK:
            return None
        if start >= gap.end - SLACK:
            return outside(gap.end, max(gap.end, end))
        if start > gap.start and gap.end - start < end - gap.start:
            return f"{duration(gap.end - start)} before its shift begins at {audit.when(gap.end)}"
        return f"{duration(end - gap.start)} after its shift ends at {audit.when(gap.start)}"

    off_shift = [(spell, excess) for spell in work if (excess := outside(spell.start, spell.end))]
    for spell, excess in off_shift:
        yield Violation("off-shift", f"{duty.name} is busy with {spell.name} {excess}")
    if duty.vehicle.overnight != "home" or off_shift:
        return
    trips = [drive.trip for drive in duty.drives]
    away = [(trip.depart, trip.arrive, f"on trip {trip.id}") for trip in trips]
    away += [
        (trip.arrive, following.depart, f"at {trip.destination}")
        for trip, following in pairwise(trips)
        if trip.destination != duty.home
    ]
    for start, end, where in sorted(away):
        if (excess := outside(start, end)) and not duty.is_disrupted(start, end):
            yield Violation("not-home", f"{duty.name} is {where}, not at {duty.home}, {excess}")


def broken_rules(driver: str, rules: DriverRules, work: Sequence[Work]) -> Iterator[Violation]:
    """For a driver who starts rested. `work` is in order of time."""
    spells = [spell for spell in work if spell.end > spell.start]
    yield from _breaks(driver, rules, spells)
    yield from _rests(driver, "daily-rest", rules.daily, spells)
    yield from _rests(driver, "weekly-rest", rules.weekly, spells)


def _idle_before(spells: Sequence[Work]) -> Iterator[tuple[Seconds, Work]]:
    free = -NEVER
    for spell in spells:
        yield spell.start - free + SLACK, spell
        free = max(free, spell.end)


def _breaks(driver: str, rules: DriverRules, spells: Sequence[Work]) -> Iterator[Violation]:
    first_part, second_part = rules.split_break or (rules.full_break, rules.full_break)
    stretches: list[list[Work]] = []
    needed = rules.full_break
    for idle, spell in _idle_before(spells):
        if idle >= needed:
            stretches.append([])
            needed = rules.full_break
        elif idle >= first_part:
            needed = second_part
        if spell.driving:
            stretches[-1].append(spell)
    for stretch in stretches:
        driven = sum(spell.end - spell.start for spell in stretch)
        if driven > rules.driving_before_break + SLACK:
            yield _too_long(
                "break", f"{driver} drives", stretch, driven, rules.driving_before_break
            )


def _rests(driver: str, code: Code, limit: Limit, spells: Sequence[Work]) -> Iterator[Violation]:
    stretches: list[list[Work]] = []
    for idle, spell in _idle_before(spells):
        if idle >= limit.rest:
            stretches.append([])
        stretches[-1].append(spell)
    for stretch in stretches:
        counted = sum(s.end - s.start for s in stretch if s.driving or limit.counts_handling)
        span = max(spell.end for spell in stretch) - stretch[0].start
        if counted > limit.driving + SLACK:
            verb = "works" if limit.counts_handling else "drives"
            yield _too_long(code, f"{driver} {verb}", stretch, counted, limit.driving)
        elif span > limit.span + SLACK:
            yield _too_long(code, f"{driver} is on duty", stretch, span, limit.span)


def _too_long(
    code: Code, doing: str, stretch: Sequence[Work], taken: Seconds, limit: Seconds
) -> Violation:
    first, last = stretch[0].name, stretch[-1].name
    where = f"on {first}" if first == last else f"from {first} to {last}"
    return Violation(
        code,
        f"{doing} for {duration(taken)} without a {code.replace('-', ' ')}, {where}: "
        f"{duration(taken - limit)} over the limit of {duration(limit)}",
    )
