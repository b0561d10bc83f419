"""What a carrier's API takes. Each key means what the option of `groupage fleet` means."""

from typing import Annotated, Final, TypeAlias

from msgspec import Meta

from groupage.ontology.tracking import EventKind
from groupage.report.api import Name, Remark, Request, Whole

MOST: Final = 10_000
"""Of minutes, hours or a coefficient. More is a slip."""

Measure: TypeAlias = Annotated[float, Meta(ge=0, le=MOST)]


class DelayForm(Request, frozen=True):
    """It needs either `minutes` or `coefficient`."""

    vehicle: Name
    minutes: Measure | None = None
    """The vehicle arrives this much later."""
    coefficient: Measure | None = None
    """In place of the vehicle's own, for the rest of the trip."""
    order: Name | None = None
    """For hired trucks: an order on the one that is meant."""
    ago: Measure = 0
    """It happened this many minutes ago."""


class BreakdownForm(Request, frozen=True):
    vehicle: Name
    hours: Measure | None = None
    """How long it is out of service. Null is until it is reported repaired."""
    at: Name | None = None
    """The end of its trip to which the loads are brought. Null is where it set out."""
    recovery: Measure = 60
    """The minutes that it takes to bring them there."""
    order: Name | None = None
    """For hired trucks: an order on the one that is meant."""
    ago: Measure = 0
    """It happened this many minutes ago."""


class RepairForm(Request, frozen=True):
    vehicle: Name


class EventForm(Request, frozen=True):
    kind: EventKind
    order: Name
    """Like `O1 (mill)`, or `O1` if that is clear."""
    at: Name | None = None
    """Like 14:05 or 2027-03-01T14:05, in the scenario's zone. Null is now."""
    signed_by: Remark = ""
    vehicle: Name | None = None
    """If the order rides several: the one that is meant."""


class LockForm(Request, frozen=True):
    vehicle: Name
    day: Name
    """Like 2027-03-01, or `today` or `tomorrow`."""
    locked: bool = True


class DeclineForm(Request, frozen=True):
    order: Name


class TakeBackForm(Request, frozen=True):
    number: Whole
    """Of the report."""
