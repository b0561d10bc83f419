"""A terminal's times for a load that changes vehicle or is delivered there, compiled.

These are the rules of `handling.Site`, for a terminal that is given as a record. Its `hours` are a
calendar among the `periods` of an almanac.
"""

from typing import Final

from groupage.compiling import inner
from groupage.ontology.units import NEVER
from groupage.schedule.activities import ALWAYS
from groupage.schedule.forward_pass import Row, Rows, period_from, period_index

TERMINAL_WHOLE: Final = ("hours", "stop_time", "transfer_time")
TERMINAL_REAL: Final = ("unit_time",)


@inner
def after_transfer(periods: Rows, terminal: Row, quantity: float, arrival: int) -> int:
    """The first departure that a load can catch."""
    handling = _handling(terminal, quantity)
    unloaded = next_open(periods, terminal.hours, arrival) + handling
    return next_open(periods, terminal.hours, unloaded + terminal.transfer_time) + handling


@inner
def before_transfer(periods: Rows, terminal: Row, quantity: float, departure: int) -> int:
    """The last arrival that lets a load catch that departure."""
    handling = _handling(terminal, quantity)
    loading = _last_open(periods, terminal.hours, departure - handling)
    return _last_open(periods, terminal.hours, loading - terminal.transfer_time - handling)


@inner
def next_open(periods: Rows, hours: int, moment: int) -> int:
    if hours == ALWAYS:
        return moment
    return max(moment, int(period_from(periods, hours, moment).start))


@inner
def _last_open(periods: Rows, hours: int, moment: int) -> int:
    if hours == ALWAYS:
        return moment
    index = period_index(periods, hours, moment)
    if periods[index].start <= moment:
        return moment
    return int(periods[index - 1].end) if index - 1 > hours else -NEVER


@inner
def _handling(terminal: Row, quantity: float) -> int:
    by_the_unit = round(terminal.unit_time * quantity) if terminal.unit_time else 0
    return int(terminal.stop_time + by_the_unit)
