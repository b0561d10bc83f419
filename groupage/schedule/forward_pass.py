"""The compiled pass that places a driver's work, with its breaks and rests, in time.

It goes through the activities in order. After each it keeps the few driver states that do not
dominate each other (Goel 2009), because it cannot yet tell which will serve best: a wait of 20
minutes may be stretched into a break, or avoided by starting the day later.

Records are numpy's, with the fields that are listed here. working_time.py is the way in.
"""

from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from groupage.compiling import entry, inner
from groupage.ontology.cargo import TOLERANCE
from groupage.ontology.units import DAY, NEVER
from groupage.schedule.activities import ALWAYS, DRIVE, HANDLE, MARK, SECOND_LATE, record

Row: TypeAlias = Any
Rows: TypeAlias = NDArray[Any]

MOST_STATES: Final = 12
"""How many states are kept after each activity. Together they are its frontier."""
MOST_BRANCHES: Final = 200
"""After this many states for one activity, the driver only pauses when the rules demand it."""
MOST_DAYS_PUT_OFF: Final = 3
"""How many later days are tried for a drive, to do it on one that is paid for anyway."""
DAYS_LEFT_IN_AN_OLD_WEEK: Final = 2
"""With less than this left of the week's driving or span, an early weekly rest is tried."""
STEPS_A_STATE: Final = 4
"""What one new state adds to `TALLY.steps`."""
FIRST: Final[Any] = np.int64(0)
NO_PAUSE: Final[Any] = np.int64(0)
"""Given a plain 0, numba would compile a function once more for that very value."""

ACTIVITY: Final = record(
    (
        *("kind", "seconds", "earliest", "latest", "hours", "due", "wish"),
        # The pass sets the next two: the last start that the hard limits of this activity and
        # all that follow allow, and the last that makes none of them late either.
        *("deadline", "on_time"),
        "soonest_end",  # The pass sets it, over all states.
    ),
    real=("km",),
)
STATE: Final = record(
    (
        "clock",  # Nothing more can begin before this.
        "idle_since",
        "since_break",  # Driving time.
        "first_part_taken",  # Of a split break.
        *("day_driven", "day_start", "week_driven", "week_start"),
        "slack",  # How much later all the work since `day_start` could be done.
        *("days", "last_day"),  # The calendar days on which the driver has set off.
        "km_day",  # The midnight that began the last day on which it drove.
        "penalty",
        "remaining",  # Of a drive that is cut by a pause.
        # The step that led here: a spell of one activity, and how far it put off the day's work.
        *("parent", "activity", "start", "delay", "begins_day"),
    ),
    real=("day_km",),  # Driven on `km_day`.
)
TALLY: Final = record(("states", "frontier", "steps"))
"""`steps` adds up the work of all passes, in a measure that is the same on every machine."""


class Workspace(NamedTuple):
    states: Rows
    frontiers: NDArray[np.int64]
    """The states after the last activity and after this one take turns in its two rows."""
    tally: Rows


def workspace(states: int) -> Workspace:
    frontiers = np.zeros((2, MOST_STATES), np.int64)
    return Workspace(np.empty(states, STATE), frontiers, np.zeros(1, TALLY))


@entry
def forward_pass(
    activities: Rows, count: int, duty: Row, periods: Rows, work: Workspace, start: int
) -> int:
    """Place the first `count` activities, and return the index of the best last state.

    The best has the least penalty, then the fewest days, then the soonest end. If activity n cannot
    be placed, the result is -1 - n.
    """
    states, tally = work.states, work.tally[0]
    _note_deadlines(activities, count)
    _rested(states[0], start)
    tally.states = tally.frontier = 1
    work.frontiers[0, 0] = 0
    for index in range(count):
        size, fresh = tally.frontier, tally.states
        tally.frontier = 0
        activities[index].soonest_end = NEVER
        # The states in the middle of a drive come after those of the frontier.
        done = 0
        while done < size + tally.states - fresh:
            parent = work.frontiers[index % 2, done] if done < size else fresh + done - size
            if done < size or states[parent].remaining:
                roomy = tally.states - fresh < MOST_BRANCHES
                _branch(activities, count, index, duty, periods, work, parent, roomy)
            done += 1
        if not tally.frontier:
            return -1 - index
    last = work.frontiers[count % 2]
    best = last[0]
    for position in range(1, tally.frontier):
        one, other = states[last[position]], states[best]
        if (one.penalty, one.days, one.clock) < (other.penalty, other.days, other.clock):
            best = last[position]
    return int(best)


@inner
def period_from(periods: Rows, calendar: int, moment: int) -> Row:
    """The calendar's period in which the moment lies, or else its next."""
    return periods[period_index(periods, calendar, moment)]


@inner
def period_index(periods: Rows, calendar: int, moment: int) -> int:
    low, high = calendar + 1, periods[calendar].end
    while low < high:
        middle = (low + high) >> 1
        if periods[middle].end < moment:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def lateness(start: int, due: int, wish: int) -> int:
    """The penalty for beginning a delivery then."""
    return max(0, start - due) * SECOND_LATE + max(0, start - wish)


@inner
def _note_deadlines(activities: Rows, count: int) -> None:
    deadline = on_time = NEVER
    for index in range(count - 1, -1, -1):
        activity = activities[index]
        deadline = min(deadline - activity.seconds, activity.latest)
        on_time = min(on_time - activity.seconds, deadline, activity.due, activity.wish)
        activity.deadline, activity.on_time = deadline, on_time


@inner
def _rested(state: Row, start: int) -> None:
    state.clock = state.start = state.day_start = state.week_start = start
    state.idle_since = -NEVER
    state.since_break = state.first_part_taken = state.day_driven = state.week_driven = 0
    state.slack = state.days = state.last_day = state.penalty = state.remaining = 0
    state.parent, state.km_day, state.day_km = -1, 0, 0.0


@inner
def _branch(
    activities: Rows,
    count: int,
    index: int,
    duty: Row,
    periods: Rows,
    work: Workspace,
    parent: int,
    roomy: bool,
) -> None:
    """Go on from one state: at once, and after each pause that might be better."""
    activity, state = activities[index], work.states[parent]
    start = _first_chance(activity, duty, periods, max(state.clock, activity.earliest))
    if duty.km_days != ALWAYS and activity.kind == DRIVE:
        today = period_from(periods, duty.km_days, start)
        if _seconds_within_km(activity, duty, state, today) < 1:
            start = _first_chance(activity, duty, periods, today.end + 1)
    if start > activity.latest and not state.remaining:
        return
    placed = _step(activity, index, duty, periods, work, parent, start, NO_PAUSE)
    if not activity.seconds:
        return
    wait, went_on = start - state.idle_since, placed
    # A pause that nothing demands is not worth making a stop late that could be on time.
    limit = activity.on_time + (activity.seconds - state.remaining if state.remaining else 0)
    if start > limit:
        limit += activity.deadline - activity.on_time
    for pause in _pauses(duty, state):
        unchanged = wait >= pause and (wait >= duty.daily_rest or not state.slack)
        if unchanged or (placed and not (roomy and _may_gain(activity, duty, state, wait, pause))):
            continue
        later = _first_chance(activity, duty, periods, max(start, state.idle_since + pause))
        if not placed or later <= limit:
            placed |= _step(activity, index, duty, periods, work, parent, later, pause)
    if went_on and roomy and activity.kind == DRIVE and duty.days != ALWAYS:
        day = start
        for _ in range(MOST_DAYS_PUT_OFF if _is_new_day(duty, periods, state, start) else 0):
            day = _next_working_day(activities, count, index, duty, periods, day)
            if day > limit or day >= NEVER:
                break
            later = _first_chance(activity, duty, periods, day)
            _step(activity, index, duty, periods, work, parent, later, NO_PAUSE)


@inner
def _pauses(duty: Row, state: Row) -> tuple[int, int, int, int]:
    """The lengths of pause that would count for this driver, the shortest first."""
    if state.first_part_taken:
        return 0, duty.second_part, duty.daily_rest, duty.weekly_rest
    return duty.first_part, duty.full_break, duty.daily_rest, duty.weekly_rest


@inner
def _may_gain(activity: Row, duty: Row, state: Row, wait: int, pause: int) -> bool:
    """Whether a pause that the rules do not demand yet is worth a state of its own.

    It may be if it uses up a wait, or if it takes the place of a shorter one that is demanded.
    """
    if pause < duty.daily_rest:
        return bool(wait > 0 and state.since_break > 0)
    if pause < duty.weekly_rest:
        left = min(
            state.remaining or activity.seconds,
            duty.daily_driving - state.day_driven + 1,
            state.day_start + duty.daily_span - state.clock - duty.full_break,
        )
        return bool(wait > 0 or left <= duty.driving_before_break)
    week_is_old = (
        state.week_driven + DAYS_LEFT_IN_AN_OLD_WEEK * duty.daily_driving > duty.weekly_driving
        or state.clock + DAYS_LEFT_IN_AN_OLD_WEEK * DAY > state.week_start + duty.weekly_span
    )
    return bool(week_is_old or 2 * wait > pause)


@inner
def _is_new_day(duty: Row, periods: Rows, state: Row, moment: int) -> bool:
    return bool(period_from(periods, duty.days, moment).start != state.last_day)


@inner
def _next_working_day(
    activities: Rows, count: int, index: int, duty: Row, periods: Rows, moment: int
) -> int:
    """The midnight of the next day for which a later activity has to wait."""
    tonight = period_from(periods, duty.days, moment).end
    for later in range(index + 1, count):
        if activities[later].earliest > tonight:
            return int(period_from(periods, duty.days, activities[later].earliest).start)
    return NEVER


@inner
def _first_chance(activity: Row, duty: Row, periods: Rows, moment: int) -> int:
    """When the place is open and the shift has room for the activity, from that moment on."""
    if activity.kind == MARK:
        return moment
    needs = min(1, activity.seconds) if activity.kind == DRIVE else activity.seconds
    while moment < NEVER:
        moment = max(moment, period_from(periods, activity.hours, moment).start)
        shift = period_from(periods, duty.shift, moment + needs)
        if shift.start <= moment:
            break
        moment = shift.start
    return moment


@inner
def _step(
    activity: Row,
    index: int,
    duty: Row,
    periods: Rows,
    work: Workspace,
    parent: int,
    start: int,
    pause: int,
) -> bool:
    """Add the state after the spell that begins at `start`, if the rules allow it."""
    states, tally = work.states, work.tally[0]
    begins = not states[parent].remaining
    if start >= NEVER or tally.states == len(states):
        return False
    if begins and start > activity.latest:
        return False
    tally.steps += STEPS_A_STATE + tally.frontier
    states[tally.states] = states[parent]
    state = states[tally.states]
    state.parent, state.activity, state.start = parent, index, start
    state.delay = state.begins_day = 0
    shift_ends = NEVER
    if activity.kind != MARK:
        shift_ends = period_from(periods, duty.shift, start + min(1, activity.seconds)).end
    leave_by = min(period_from(periods, activity.hours, start).end, shift_ends)
    if begins:
        state.penalty += lateness(start, activity.due, activity.wish)
        leave_by = min(leave_by, activity.latest, max(start, min(activity.due, activity.wish)))
    if activity.seconds:
        _end_pause(duty, state, start, pause)
        if not _work(activity, duty, periods, state, start, shift_ends):
            return False
        state.slack = min(state.slack, leave_by - start, shift_ends - state.clock)
    else:
        # It is no work, so the driver's pause goes on. Only the work before it can push it later.
        state.clock, state.slack = start, min(state.slack, leave_by - state.idle_since)
        if activity.km and duty.km_days != ALWAYS:
            _add_km(state, period_from(periods, duty.km_days, start), activity.km)
    if not state.remaining:
        activity.soonest_end = min(activity.soonest_end, state.clock)
    if state.remaining or _join_frontier(duty, work, work.frontiers[1 - index % 2]):
        tally.states += 1
    return True


@inner
def _end_pause(duty: Row, state: Row, start: int, pause: int) -> None:
    """Credit the idle time before `start` as a break or a rest.

    Idle time beyond `pause` is avoided, as far as the slack allows, by starting the day later.
    """
    idle = start - state.idle_since
    if idle >= duty.daily_rest:
        if idle >= duty.weekly_rest:
            state.week_driven, state.week_start = 0, start
        state.day_driven, state.day_start, state.slack, state.begins_day = 0, start, NEVER, 1
    else:
        state.delay = min(idle - pause, state.slack)
        if state.week_start == state.day_start:
            state.week_start += state.delay
        state.day_start += state.delay
        state.slack -= state.delay
        idle -= state.delay
    if idle >= (duty.second_part if state.first_part_taken else duty.full_break):
        state.since_break = state.first_part_taken = 0
    elif 0 < duty.first_part <= idle:
        state.first_part_taken = 1


@inner
def _work(activity: Row, duty: Row, periods: Rows, state: Row, start: int, shift_ends: int) -> bool:
    """Do as much of the activity as the limits allow. Only a drive may be left unfinished."""
    drives = activity.kind != HANDLE
    counts_daily, counts_weekly = drives or duty.daily_handling, drives or duty.weekly_handling
    wanted = state.remaining or activity.seconds
    seconds = min(
        wanted,
        shift_ends - start,
        state.day_start + duty.daily_span - start,
        state.week_start + duty.weekly_span - start,
        duty.driving_before_break - state.since_break if drives else NEVER,
        duty.daily_driving - state.day_driven if counts_daily else NEVER,
        duty.weekly_driving - state.week_driven if counts_weekly else NEVER,
    )
    if drives and duty.km_days != ALWAYS:
        seconds = _drive_within_km(activity, duty, periods, state, start, seconds)
    if seconds < (1 if activity.kind == DRIVE else wanted):
        return False
    state.remaining = wanted - seconds
    state.clock = state.idle_since = start + seconds
    state.since_break += seconds if drives else 0
    state.day_driven += seconds if counts_daily else 0
    state.week_driven += seconds if counts_weekly else 0
    if drives and duty.days != ALWAYS:
        day = period_from(periods, duty.days, start)
        state.days += day.start != state.last_day
        state.last_day, state.slack = day.start, min(state.slack, day.end - start)
    return True


@inner
def _drive_within_km(
    activity: Row, duty: Row, periods: Rows, state: Row, start: int, seconds: int
) -> int:
    """Drive that long, or until a day's km are used up. Count the km, and return the seconds."""
    clock, end = start, start + seconds
    while clock < end:
        day = period_from(periods, duty.km_days, clock)
        midnight = day.end + 1
        until = min(end, midnight, clock + _seconds_within_km(activity, duty, state, day))
        _add_km(state, day, activity.km * (until - clock) / activity.seconds)
        # To put this driving off beyond midnight would move its km to another day.
        state.slack, clock = min(state.slack, midnight - until), until
        if until < midnight:
            break
    return clock - start


@inner
def _seconds_within_km(activity: Row, duty: Row, state: Row, day: Row) -> int:
    """For how long the vehicle may still drive on that day, at the speed of this drive."""
    left = duty.max_km + TOLERANCE - (state.day_km if state.km_day == day.start else 0.0)
    if left >= activity.km or not activity.km:
        return NEVER
    return int(max(0.0, left) * activity.seconds / activity.km)


@inner
def _add_km(state: Row, day: Row, km: float) -> None:
    state.day_km = km + (state.day_km if state.km_day == day.start else 0.0)
    state.km_day = day.start


@inner
def _join_frontier(duty: Row, work: Workspace, frontier: NDArray[np.int64]) -> bool:
    """Enter the newest state in place of those that it dominates, unless one dominates it."""
    states, tally = work.states, work.tally[0]
    state, kept, worst = states[tally.states], 0, 0
    for position in range(tally.frontier):
        if _dominates(duty, states[frontier[position]], state):
            return False
    for position in range(tally.frontier):
        other = states[frontier[position]]
        if not _dominates(duty, state, other):
            frontier[kept] = frontier[position]
            if _is_behind(other, states[frontier[worst]]):
                worst = kept
            kept += 1
    if kept == MOST_STATES and _is_behind(state, states[frontier[worst]]):
        return False
    frontier[worst if kept == MOST_STATES else kept] = tally.states
    tally.frontier = min(kept + 1, MOST_STATES)
    return True


@inner
def _is_behind(one: Row, other: Row) -> bool:
    return bool((one.penalty, one.clock) > (other.penalty, other.clock))


@inner
def _dominates(duty: Row, one: Row, other: Row) -> bool:
    """Whether `one` can do all that `other` can, as soon and as cheaply."""
    days = one.days + (one.last_day < other.last_day)
    if one.clock > other.clock or one.penalty > other.penalty or days > other.days:
        return False
    if one.km_day > other.km_day or (one.km_day == other.km_day and one.day_km > other.day_km):
        return False
    lead = other.idle_since - one.idle_since
    if lead >= duty.weekly_rest or not duty.daily_rest:
        return True
    if lead < 0 or one.week_driven > other.week_driven:
        return False
    delay = min(lead, one.slack)
    week_start = one.week_start + (delay if one.week_start == one.day_start else 0)
    if week_start < other.week_start and duty.weekly_span < NEVER:
        return False
    return bool(
        lead >= duty.daily_rest
        or (
            one.day_driven <= other.day_driven
            and one.day_start + delay >= other.day_start
            and one.day_start + one.slack >= other.day_start + other.slack
            and one.since_break <= other.since_break
            and one.first_part_taken >= other.first_part_taken
        )
    )
