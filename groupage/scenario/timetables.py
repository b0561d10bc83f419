"""Read a timetable's rows, and check that no vehicle is in two places at once."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Final, TypeAlias
from zoneinfo import ZoneInfo

from groupage.ontology.scenario import EVERY_DAY, Run, Vehicle
from groupage.ontology.units import DAY, Moment, Seconds
from groupage.scenario.columns import YES_OR_NO
from groupage.scenario.legs import Legs
from groupage.scenario.locations import ends
from groupage.scenario.problems import quoted
from groupage.scenario.tables.calendar_words import parse_days
from groupage.scenario.tables.dates import Stamp
from groupage.scenario.tables.grid import clock_text
from groupage.scenario.tables.moments import clock_change_at, midnight, moment_of, on_the_clock
from groupage.scenario.tables.row import Row
from groupage.scenario.tables.spelling import Ids

RunRows: TypeAlias = list[tuple[Run, Row]]

_WEEK: Final[Seconds] = 7 * DAY


def run_in(row: Row, places: Ids, legs: Legs) -> Run:
    way = ends(row, places)
    if way[0] and way[0] == way[1]:
        row.reject("to", f"it starts and ends at {quoted(way[0])}; correct one, or delete the row")
    elif all(way):
        legs.require(way, row, "to")
    departure, arrival = (row.read(column, row.table.stamp) for column in ("departure", "arrival"))
    for column, stamp in (("departure", departure), ("arrival", arrival)):
        if stamp and stamp.until is not None:
            row.reject(column, "a run keeps to one time, and this is a window; write it like 08:00")
    days = row.read("days", parse_days)
    on, off = (
        row.read(column, YES_OR_NO.meaning) is not False for column in ("pickup", "drop_off")
    )
    if departure is None:
        return Run(*way, 0)
    if departure.day:
        if days:
            row.warn("days", "a departure with a date runs once; to repeat it, give its time alone")
        if departure.clock is None:
            row.warn("departure", "a date alone leaves at midnight; add the time")
        return Run(*way, *_once(row, departure, arrival), None, on, off)
    for column, stamp in (("departure", departure), ("arrival", arrival)):
        if stamp and (stamp.day or stamp.zone):
            row.reject(
                column,
                "a run that repeats goes by the local clock; write the time of day alone, "
                "or give the departure a date",
            )
    # 24:00 on Friday is 00:00 on Saturday.
    days_later, leaves = divmod(departure.clock or 0, DAY)
    running = tuple(sorted((day + days_later) % 7 for day in days or EVERY_DAY))
    arrives = (arrival.clock or 0) % DAY if arrival else None
    if arrives == leaves:
        row.warn("arrival", "it equals the departure, so the run takes 24 hours; check it")
    return Run(*way, leaves, arrives, running, on, off)


def check_overlaps(vehicle: Vehicle, runs: RunRows, legs: Legs, zone: ZoneInfo) -> None:
    dated: list[tuple[int, int, Row]] = []
    weekly: list[tuple[int, int, Row]] = []
    for run, row in runs:
        leg = legs.leg(run.origin, run.destination)
        if run.arrival is not None:
            length = run.arrival - run.departure
            length = length if run.days is None else length % DAY or DAY
        elif leg:
            length = vehicle.driving(leg)
        else:
            continue
        if run.days is None:
            dated.append((run.departure, length, row))
        else:
            weekly += [(day * DAY + run.departure, length, row) for day in run.days]
    # Sunday night's run may reach into Monday, so the week is laid out twice.
    weekly += [(leaves + _WEEK, length, row) for leaves, length, row in weekly]
    clashes = [*_clashes(dated), *_clashes(weekly)]
    for leaves, length, row in dated if weekly else ():
        begins = _in_the_week(leaves, zone)
        clashes += [
            (row, other)
            for other_leaves, other_length, other in weekly
            for begin in (begins, begins + _WEEK)
            if begin < other_leaves + other_length and other_leaves < begin + length
        ]
    for row, other in clashes:
        if row.sound("departure"):
            rival = "its previous day's run" if other is row else f"the run in row {other.position}"
            row.reject(
                "departure",
                f"the vehicle would be in two places at once, since this overlaps {rival}; "
                "change a time, or give the run to another vehicle",
            )


def days_of_clock_change(first: Moment, last: Moment, zone: ZoneInfo) -> list[date]:
    begin = datetime.fromtimestamp(first, zone).date()
    days = (begin + timedelta(n) for n in range((last - first) // DAY + 2))
    # The days on either side count too, since some zones change at midnight.
    return [
        day
        for day in days
        if midnight(day + timedelta(2), zone) - midnight(day - timedelta(1), zone) != 3 * DAY
    ]


def warn_of_clock_changes(runs: RunRows, days: list[date], zone: ZoneInfo) -> None:
    for run, row in runs if days else ():
        for day in days:
            if run.days is None or day.weekday() not in run.days:
                continue
            for column, clock in (("departure", run.departure), ("arrival", run.arrival)):
                if clock is None:
                    continue
                on = day + timedelta(column == "arrival" and clock <= run.departure)
                if change := clock_change_at(on_the_clock(on, clock, zone)):
                    row.warn(
                        column,
                        f"{clock_text(clock)} is {change} by the clock change on {on}, and is "
                        "read by the clock before the change; for another time, list dated runs",
                    )


def _once(row: Row, departure: Stamp, arrival: Stamp | None) -> tuple[Moment, Moment | None]:
    leaves = row.moment("departure")
    if arrival and departure.day and arrival.day is None:
        overnight = (arrival.clock or 0) <= (departure.clock or 0)
        dated = arrival._replace(day=departure.day + timedelta(overnight)) if leaves else None
        arrives = dated and row.read("arrival", lambda _: moment_of(dated, row.table.notation))
    else:
        arrives = row.moment("arrival")
    if leaves and arrives and arrives <= leaves:
        row.reject("arrival", "the run does not arrive after it leaves; correct one of its times")
    return leaves or 0, arrives


def _clashes(spans: list[tuple[int, int, Row]]) -> Iterator[tuple[Row, Row]]:
    busy_until, busy_with = 0, None
    for leaves, length, row in sorted(spans, key=lambda span: span[0]):
        if busy_with and leaves < busy_until:
            yield row, busy_with
        if leaves + length > busy_until:
            busy_until, busy_with = leaves + length, row


def _in_the_week(moment: Moment, zone: ZoneInfo) -> Seconds:
    local = datetime.fromtimestamp(moment, zone)
    return local.weekday() * DAY + local.hour * 3600 + local.minute * 60 + local.second
