"""Read an order's times, each of which may be one moment or a window such as `08:00-12:00`."""

from datetime import date, timedelta
from typing import Final, NamedTuple

from groupage.ontology.units import DAY, NEVER, Moment
from groupage.scenario.problems import quoted
from groupage.scenario.tables.moments import means_no_limit, moment_of, moment_text
from groupage.scenario.tables.row import Row

_NO_DEADLINE: Final = 365 * DAY
"""Every order needs a due time, so one that has none is due this long after it is ready."""


class Times(NamedTuple):
    """`ready` and `due` are 0 if they are at fault."""

    ready: Moment
    due: Moment
    pickup_by: Moment
    deliver_from: Moment
    deliver_by: Moment


class _Window(NamedTuple):
    opens: Moment = 0
    closes: Moment = 0
    """0 stands for an end that is not stated."""
    day: date | None = None


def times_in(row: Row) -> Times:
    ready, due = _window(row, "ready"), _window(row, "due", upper=True)
    pickup = _window(row, "pickup_by", ready.day, upper=True)
    earliest = _window(row, "deliver_from", due.day)
    latest = _window(row, "deliver_by", due.day, upper=True)
    if not due.closes and row.sound("due"):
        row.warn("due", "this date stands for no deadline, so the order is due in a year")
    times = Times(
        max(ready.opens, pickup.opens) if ready.opens else 0,
        due.closes or (ready.opens and ready.opens + _NO_DEADLINE),
        min(ready.closes or NEVER, pickup.closes or NEVER),
        max(due.opens, earliest.opens, latest.opens),
        min(earliest.closes or NEVER, latest.closes or NEVER),
    )
    _check(times, row)
    return times


def _window(row: Row, column: str, day: date | None = None, *, upper: bool = False) -> _Window:
    """One moment closes the window if it is an `upper` limit. A time of day is on `day`."""

    def parse(text: str) -> _Window:
        stamp, notation = row.table.stamp(text), row.table.notation
        if column != "ready" and means_no_limit(stamp, upper=upper):
            return _Window()
        stamp = stamp._replace(day=stamp.day or day)
        first = moment_of(stamp._replace(until=None), notation, end_of_day=upper)
        if stamp.until is None or stamp.day is None:
            return _Window(0, first, stamp.day) if upper else _Window(first, 0, stamp.day)
        last_day = stamp.day + timedelta(stamp.until < (stamp.clock or 0))
        last = moment_of(stamp._replace(day=last_day, clock=stamp.until, until=None), notation)
        return _Window(first, last, stamp.day)

    return row.read(column, parse) or _Window()


def _check(times: Times, row: Row) -> None:
    zone = row.table.notation.zone
    for column, closes, beginning, opens in (
        ("pickup_by", times.pickup_by, "ready", times.ready),
        ("deliver_by", times.deliver_by, "deliver_from", times.deliver_from),
    ):
        if closes < opens:
            row.reject(
                column,
                f"the window ends before it begins, at {moment_text(opens, zone)}; "
                f"make this later, or {quoted(row.place(beginning).column)} earlier",
            )
    if times.due < times.ready:
        row.warn("due", "the order is due before it is ready, so it will be late; check both times")
    if times.deliver_by < times.ready and row.sound("deliver_by"):
        row.warn("deliver_by", "this is before the order is ready, so it is not served; check it")
