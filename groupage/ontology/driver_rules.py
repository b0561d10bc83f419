"""Laws on driving time, as data. The schedule and the checker each apply them in their own way.

A driver is idle when neither driving nor handling loads. docs/dispatcher/working-day.md says what
each rule set leaves out of its law.
"""

from collections.abc import Mapping
from typing import Final, Literal, TypeAlias

from msgspec import Struct

from groupage.ontology.units import HOUR, MINUTE, NEVER, Seconds

DriverRulesName: TypeAlias = Literal["eu", "us"]


class Limit(Struct, frozen=True):
    """After at most `driving`, or `span` from the start of work, the driver is idle for `rest`."""

    driving: Seconds
    rest: Seconds
    span: Seconds = NEVER
    counts_handling: bool = False
    """Time spent on handling counts towards `driving`."""


class DriverRules(Struct, frozen=True):
    """For one driver who starts rested. A longer rest also serves as every shorter one."""

    driving_before_break: Seconds
    full_break: Seconds
    daily: Limit
    weekly: Limit
    split_break: tuple[Seconds, Seconds] | None = None
    """The two parts, in their order, in which the break may be taken."""


DRIVER_RULES: Final[Mapping[DriverRulesName, DriverRules]] = {
    # Regulation (EC) 561/2006, articles 6 to 8.
    "eu": DriverRules(
        driving_before_break=270 * MINUTE,
        full_break=45 * MINUTE,
        split_break=(15 * MINUTE, 30 * MINUTE),
        daily=Limit(driving=9 * HOUR, span=13 * HOUR, rest=11 * HOUR),
        weekly=Limit(driving=56 * HOUR, span=144 * HOUR, rest=45 * HOUR),
    ),
    # 49 CFR 395.3, for vehicles that carry property.
    "us": DriverRules(
        driving_before_break=8 * HOUR,
        full_break=30 * MINUTE,
        daily=Limit(driving=11 * HOUR, span=14 * HOUR, rest=10 * HOUR),
        weekly=Limit(driving=60 * HOUR, rest=34 * HOUR, counts_handling=True),
    ),
}
