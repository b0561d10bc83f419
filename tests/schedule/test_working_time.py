from datetime import date
from itertools import pairwise
from random import Random

import pytest
from msgspec.structs import replace

from groupage.ontology.driver_rules import DriverRules, Limit
from groupage.ontology.scenario import Period, Settings, Tariff, Vehicle
from groupage.ontology.units import DAY, HOUR, NEVER, Span
from groupage.schedule.calendar import Calendar
from groupage.schedule.working_time import DRIVE, HANDLE, MARK, SPELL, Activity, Breach, Duty

MONDAY = 1_803_859_200
"""2027-03-01 00:00 UTC."""


def at(hours):
    return MONDAY + round(hours * HOUR)


def daily(start, end, days=range(7)):
    return tuple(Period(day, start * HOUR, end * HOUR) for day in days)


def duty(holidays=(), **fields):
    return Duty(Vehicle("V", 1, home="A", **fields), Settings(MONDAY, holidays=holidays))


def drive(hours, **limits):
    return Activity(DRIVE, round(hours * HOUR), **limits)


def in_hours(timing):
    return [((s.start - MONDAY) / HOUR, (s.end - MONDAY) / HOUR) for own in timing for s in own]


def test_twelve_hours_of_driving_take_a_break_and_a_daily_rest_in_the_eu():
    timing = duty(driver_rules="eu").place([drive(12)], at(6))
    assert in_hours(timing) == [(6, 10.5), (11.25, 15.75), (26.75, 29.75)]


def test_in_the_us_the_break_comes_after_eight_hours_and_the_rest_after_eleven():
    timing = duty(driver_rules="us").place([drive(12)], at(6))
    assert in_hours(timing)[-1][1] == 6 + 12 + 10
    timing = duty(driver_rules="us").place([drive(11)], at(6))
    assert in_hours(timing) == [(6, 14), (14.5, 17.5)]


def test_a_week_of_driving_ends_in_a_weekly_rest():
    spells = in_hours(duty(driver_rules="eu").place([drive(60)], at(0)))
    assert max(after[0] - before[1] for before, after in pairwise(spells)) == 45


def test_the_day_starts_later_so_that_a_wait_does_not_use_up_its_thirteen_hours():
    work = [drive(2), Activity(HANDLE, HOUR, earliest=at(12), latest=at(13)), drive(2)]
    assert in_hours(duty(driver_rules="eu").place(work, at(0))) == [(10, 12), (12, 13), (13, 15)]


def test_driving_pauses_outside_the_shift_and_over_a_holiday():
    driver = duty(holidays=(date(2027, 3, 2),), shift=daily(8, 16))
    assert in_hours(driver.place([drive(10)], at(0))) == [(8, 16), (56, 58)]


def test_a_thrifty_timing_puts_two_days_of_work_into_one():
    work = [drive(1), Activity(HANDLE, earliest=at(56)), drive(1)]
    driver = duty(tariff=Tariff(per_day=100))
    assert in_hours(driver.place(work, at(8)))[0] == (8, 9)
    assert in_hours(driver.place(work, at(8), thrifty=True))[0] == (48, 49)


@pytest.mark.parametrize(
    ("fields", "soonest"),
    [
        ({}, 12),
        ({"driver_rules": "eu"}, 12.75),
        ({"driver_rules": "eu", "shift": daily(8, 20)}, 14.75),
        ({"max_km_per_day": 300}, 25),
    ],
)
def test_a_breach_names_the_activity_that_comes_a_second_too_late(fields, soonest):
    def timed(deadline):
        return duty(**fields).place([drive(6, km=360), Activity(MARK, latest=deadline)], at(6))

    assert in_hours(timed(at(soonest)))[-1] == (soonest, soonest)
    assert timed(at(soonest) - 1) == Breach(1)


@pytest.mark.parametrize(
    ("leaves", "fields", "spells"),
    [
        (6, {}, [(6, 11), (24, 27)]),
        # 180 km before midnight and 300 km after it.
        (21, {}, [(21, 29)]),
        (22, {}, [(22, 29), (48, 49)]),
        (6, {"shift": daily(6, 18)}, [(6, 11), (30, 33)]),
    ],
)
def test_a_drive_pauses_when_the_days_km_are_used_up(leaves, fields, spells):
    timing = duty(max_km_per_day=300, **fields).place([drive(8, km=480)], at(leaves))
    assert in_hours(timing) == spells


def test_a_later_start_of_the_day_moves_no_km_past_midnight():
    work = [drive(2, km=200), Activity(HANDLE, HOUR, at(27), at(27)), drive(3, km=300)]
    timing = duty(driver_rules="eu", max_km_per_day=300).place(work, at(20))
    first, _, second = timing
    assert first[-1].end <= at(24)
    assert second[-1].end == at(31)


def test_a_handling_that_no_shift_holds_is_never_possible():
    work = [Activity(HANDLE, 9 * HOUR)]
    assert duty(shift=daily(8, 16)).place(work, at(0)) == Breach(0)


# Rules of the EU's form, with numbers small enough to try every way of spending every hour.
SMALL = DriverRules(
    driving_before_break=3 * HOUR,
    full_break=3 * HOUR,
    split_break=(HOUR, 2 * HOUR),
    daily=Limit(driving=6 * HOUR, span=12 * HOUR, rest=7 * HOUR),
    weekly=Limit(driving=NEVER, rest=30 * HOUR),
)
RESTED = (7, 0, False, 0, 0)


def worked(state, drives, splits):
    """The driver after an hour's work, or None if that is unlawful."""
    idle, since_break, half, driven, span = state
    if idle >= 7:
        driven = span = 0
    if idle >= (2 if half else 3):
        since_break, half = 0, False
    elif idle:
        half = splits
    state = (0, since_break + drives, half, driven + drives, span + 1)
    return state if state[1] <= 3 and state[3] <= 6 and state[4] <= 12 else None


def idled(state):
    return RESTED if state[0] >= 6 else (state[0] + 1, *state[1:4], state[4] + 1)


def may_begin(activity, hour):
    is_open = not activity.hours or activity.hours.next_open(at(hour)) == at(hour)
    return is_open and activity.earliest <= at(hour) <= activity.latest


def soonest_end(work, shift, splits):
    """Follows every state that the driver can be in, hour by hour."""
    states = {(0, 0, RESTED)}
    for hour in range(200):
        begins = [may_begin(activity, hour) for activity in work]
        for index, activity in enumerate(work):
            if begins[index] and not activity.seconds:
                states |= {(index + 1, 0, state) for n, _, state in states if n == index}
        before, states = states, set()
        for index, done, state in before:
            if index == len(work):
                return hour
            activity = work[index]
            if activity.kind == DRIVE or not (done or at(hour) >= activity.latest):
                states.add((index, done, idled(state)))
            after = activity.seconds and hour % 24 in shift and (done or begins[index])
            if after := after and worked(state, activity.kind != HANDLE, splits):
                finished = (done + 1) * HOUR == activity.seconds
                states.add((index + 1, 0, after) if finished else (index, done + 1, after))
        if any(at(hour) > one.latest for one in work[max(states, default=(0,))[0] :]):
            break
    return NEVER


def is_lawful(work, timing, shift, splits):
    state, clock = RESTED, 0
    for activity, spells in zip(work, timing, strict=True):
        whole = sum(spell.seconds for spell in spells) == activity.seconds
        if not whole or not may_begin(activity, (spells[0].start - MONDAY) // HOUR):
            return False
        for start, end in in_hours([spells]):
            if start < clock:
                return False
            for hour in range(clock, int(end)):
                state = (
                    idled(state) if hour < start else worked(state, activity.kind != HANDLE, splits)
                )
                if state is None or (hour >= start and hour % 24 not in shift):
                    return False
            clock = int(end)
    return True


def random_work(rng):
    work, clock = [], 0
    for _ in range(rng.randint(1, 4)):
        work.append(Activity(rng.choice([DRIVE] * 4 + [SPELL]), rng.randint(1, 3) * HOUR))
        if work[-1].kind == DRIVE and rng.random() < 0.3:
            work[-1] = drive(rng.randint(4, 8))
        clock += work[-1].seconds // HOUR + rng.randint(0, 8)
        earliest = at(clock) if rng.random() < 0.6 else 0
        latest = at(clock + rng.randint(0, 14)) if rng.random() < 0.5 else NEVER
        hours = Calendar(daily(8, 17), "UTC") if rng.random() < 0.15 else None
        seconds = rng.randint(0, 2) * HOUR
        kind = HANDLE if seconds else MARK
        work.append(Activity(kind, seconds, earliest, latest, hours if seconds else None))
    return work


def by_the_pass_and_by_brute_force(seed, splits):
    rng = Random(seed)
    work, shift = random_work(rng), rng.choice([(0, 24), (0, 24), (5, 21), (2, 22)])
    driver = duty(shift=daily(*shift), driver_rules="eu")
    driver.rules = SMALL if splits else replace(SMALL, split_break=None)
    timing, best = driver.place(work, at(0)), soonest_end(work, range(*shift), splits)
    if isinstance(timing, Breach):
        return NEVER, best
    assert is_lawful(work, timing, range(*shift), splits), seed
    return in_hours(timing)[-1][1], best


@pytest.mark.parametrize("splits", [False, True])
def test_the_pass_is_lawful_and_nearly_always_ends_as_soon_as_brute_force_does(splits):
    """Brute force may also stop a drive short for a pause that only pays off much later."""
    ends = [by_the_pass_and_by_brute_force(seed, splits) for seed in range(150)]
    assert 80 < sum(best < NEVER for _, best in ends) < 150
    assert all(best <= found for found, best in ends)
    assert sum(best < found for found, best in ends) <= 3


def test_a_calendar_joins_periods_that_touch_and_follows_the_local_clock():
    nights = Calendar((Period(5, 22 * HOUR, 30 * HOUR), Period(6, 6 * HOUR, 8 * HOUR)), "CET")
    saturday = MONDAY + 26 * DAY
    # The clocks go forward in this night, so 22:00 to 08:00 is nine hours.
    assert nights.period_from(saturday) == Span(saturday + 21 * HOUR, saturday + 30 * HOUR)
    assert nights.last_open(saturday + 3 * DAY) == saturday + 30 * HOUR
