"""A party's dated lists as the API and `--json` give them: changes, reports and disruptions."""

from collections.abc import Iterable
from typing import Literal

from msgspec import Struct

from groupage.deployment.carrier.journal import Report
from groupage.ontology.tracking import ChangeNote, Disruption
from groupage.ontology.units import MINUTE
from groupage.report.api import Answer, Time, moment_of
from groupage.report.wording import Wording


class DatedChange(Struct, frozen=True):
    at: Time
    kind: str
    """Such as booked, moved, disrupted, picked-up, delivered, taken-back, cancelled or warning."""
    order: str
    text: str


class Changes(Answer, frozen=True):
    changes: list[DatedChange]
    """Oldest first."""


class DatedReport(Struct, frozen=True):
    number: int
    at: Time
    text: str
    taken_back: bool
    can_be_taken_back: bool


class Reports(Answer, frozen=True):
    reports: list[DatedReport]
    """Oldest first."""


class DatedDisruption(Struct, frozen=True):
    kind: Literal["delay", "breakdown"]
    carrier: str
    vehicle: str
    at: Time
    until: Time | None
    """When the last late trip arrives, or the vehicle is back. Null is until it is repaired."""
    late_min: float
    """How much later the trip that was hit arrives."""


class Disruptions(Answer, frozen=True):
    disruptions: list[DatedDisruption]
    """Oldest first."""


def changes_of(notes: Iterable[ChangeNote], words: Wording) -> Changes:
    return Changes([DatedChange(words.dated(n.at), n.kind, n.order, n.text) for n in notes])


def reports_of(filed: Iterable[Report], words: Wording) -> Reports:
    return Reports(
        [
            DatedReport(
                r.number, words.dated(r.at), r.text(words), r.taken_back, r.can_be_taken_back
            )
            for r in filed
        ]
    )


def disruptions_of(known: Iterable[Disruption], words: Wording) -> Disruptions:
    return Disruptions(
        [
            DatedDisruption(
                one.kind,
                one.carrier,
                one.vehicle,
                words.dated(one.at),
                words.dated_if(one.until),
                round(one.late / MINUTE, 1),
            )
            for one in sorted(known, key=lambda one: one.at)
        ]
    )


def change_lines(found: Changes, words: Wording) -> list[str]:
    lines = [f"{words.when(moment_of(one.at))}  {one.order}: {one.text}" for one in found.changes]
    return lines or ["Nothing has changed yet."]


def report_lines(found: Reports, words: Wording) -> list[str]:
    lines = [
        f"{one.number:>4}  {words.when(moment_of(one.at))}  {one.text}"
        + (" (taken back)" if one.taken_back else "")
        for one in found.reports
    ]
    return lines or ["Nothing has been reported yet."]
