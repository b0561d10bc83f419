"""One way in which a plan is wrong."""

from typing import Final, Literal, TypeAlias

from msgspec import Struct

SLACK: Final = 1
"""Seconds by which a limit of the working day may be missed, since a plan rounds its times."""

Code: TypeAlias = Literal[
    # The plan's own references.
    "duplicate-trip",
    "unknown-vehicle",
    "unknown-leg",
    "unknown-trip",
    "unknown-order",
    "duplicate-order",
    "missing-order",
    "status",
    # Vehicles.
    "count",
    "unavailable",
    "driving-time",
    "off-route",
    "wrong-place",
    "overlap",
    "off-circuit",
    "wrong-end",
    "not-in-timetable",
    "missing-run",
    "needless-trip",
    "pauses",
    # The working day.
    "handling",
    "handling-time",
    "busy",
    "closed",
    "pickup-by",
    "deliver-from",
    "deliver-by",
    "off-shift",
    "not-home",
    "break",
    "daily-rest",
    "weekly-rest",
    "daily-km",
    # Cargo.
    "over-capacity",
    "over-weight",
    "over-volume",
    "product",
    "keep-apart",
    # Orders.
    "quantity",
    "split",
    "broken-journey",
    "before-ready",
    "missed-connection",
    "no-transfer",
    "no-handling",
    "hand-overs",
    "pinned",
    "private",
    "delivery-time",
    # What the plan says of itself.
    "figure",
    "settlement",
]


class Violation(Struct, frozen=True):
    """One fault that `check` has found in a plan."""

    code: Code
    """The kind of fault, such as `over-capacity`."""
    message: str
    """What is wrong and where, in words."""

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"


def duration(seconds: float) -> str:
    """Exact to the second, as in "4 h 30 min 5 s"."""
    minutes, rest = divmod(round(seconds), 60)
    amounts = zip((*divmod(minutes, 60), rest), ("h", "min", "s"), strict=True)
    return " ".join(f"{amount} {unit}" for amount, unit in amounts if amount) or "0 min"
