"""A carrier's API: its tours, and what its dispatcher and its drivers report."""

import math
import re
from collections.abc import Callable
from functools import wraps
from typing import TypeVar

from groupage.deployment.carrier import reporting
from groupage.deployment.carrier.books import CarrierBooks
from groupage.deployment.carrier.draft import work_in
from groupage.deployment.carrier.events import running_late
from groupage.deployment.carrier.incidents import Breakdown, Delay, Incident, Repair
from groupage.deployment.carrier.journal import Report
from groupage.deployment.carrier.typed_times import read_day, read_moment
from groupage.deployment.config import CarrierConfig
from groupage.deployment.pages.carrier_forms import (
    MOST,
    BreakdownForm,
    DeclineForm,
    DelayForm,
    EventForm,
    LockForm,
    RepairForm,
    TakeBackForm,
)
from groupage.deployment.pages.office import Office, ReadNetwork
from groupage.deployment.pages.records import Changes, Reports, changes_of, reports_of
from groupage.deployment.pages.tours import Tours, tours_of
from groupage.deployment.store import Store
from groupage.ontology.errors import InputError
from groupage.ontology.scenario import Carrier
from groupage.ontology.units import HOUR, MINUTE, NEVER, Moment, Seconds
from groupage.report.api import Acknowledgement, Operation, Request
from groupage.schedule.handling import sites_of

R = TypeVar("R", bound=Request)


class CarrierOffice(Office[CarrierConfig]):
    def __init__(
        self,
        config: CarrierConfig,
        store: Store,
        network: ReadNetwork,
        fleet: Callable[[], Carrier],
    ) -> None:
        super().__init__(config, store, network)
        self.books, self._fleet = CarrierBooks(store), fleet

    def operations(self) -> list[Operation]:
        return [
            Operation("read", "/health", self.health),
            *super().operations(),
            Operation("read", "/api/tours", self.tours),
            Operation("read", "/api/changes", self.changes),
            Operation("read", "/api/reports", self.reports),
            Operation("write", "/api/events", _naming_keys(self.event)),
            Operation("write", "/api/delays", _naming_keys(self.delay)),
            Operation("write", "/api/breakdowns", _naming_keys(self.breakdown)),
            Operation("write", "/api/repairs", self.repair),
            Operation("write", "/api/locks", self.lock),
            Operation("write", "/api/declines", self.decline),
            Operation("write", "/api/take-backs", self.take_back),
        ]

    @property
    def now(self) -> Moment:
        return reporting.platform_time(self.books)

    def tours(self) -> Tours:
        """Each vehicle's trips by day, with all that has been reported about them."""
        books, carrier, sites = self.books, self._fleet(), sites_of(*self.read_network())
        with self.store.transaction(writing=False):
            held, _ = work_in(books.committed(), books.incidents(), carrier, sites)
            sightings = books.sightings()
        late = running_late(held, sightings, carrier, sites)
        return tours_of(held, carrier, [one.event for one in sightings], late, self.now, self.words)

    def changes(self) -> Changes:
        """What the waves have changed in the carrier's work."""
        words = self.words
        return changes_of(reporting.changes(self.books, words), words)

    def reports(self) -> Reports:
        """What has been reported, with the numbers to take a report back by."""
        return reports_of(self.books.reports.all().values(), self.words)

    def event(self, body: EventForm) -> Acknowledgement:
        """Report the order's next pickup or delivery that is not reported yet."""
        now = self.now
        try:
            at = None if body.at is None else read_moment(body.at, now, self._timezone())
        except InputError as error:
            raise InputError(f"--at: {error}") from error
        what = self.books, self._fleet(), body.kind, body.order, now
        return self._filed(
            reporting.report_event(*what, at=at, signed_by=body.signed_by, vehicle=body.vehicle)
        )

    def delay(self, body: DelayForm) -> Acknowledgement:
        """Report that the trip under way, or else the next one, is late."""
        if (body.minutes is None) == (body.coefficient is None):
            raise InputError("Give either --minutes or --coefficient.")
        seconds = _seconds("--minutes", body.minutes or 0, MINUTE)
        if body.coefficient is not None:
            _seconds("--coefficient", body.coefficient, 1)
        elif not seconds:
            raise InputError("--minutes must be above 0.")
        moment = self._ago(body.ago)
        return self._report(Delay(body.vehicle, moment, seconds, body.coefficient, body.order))

    def breakdown(self, body: BreakdownForm) -> Acknowledgement:
        """Take a vehicle out of service, and find its loads another way."""
        moment, towing = self._ago(body.ago), _seconds("--recovery", body.recovery, MINUTE)
        until = NEVER if body.hours is None else moment + _seconds("--hours", body.hours, HOUR)
        return self._report(Breakdown(body.vehicle, moment, until, towing, body.at, body.order))

    def repair(self, body: RepairForm) -> Acknowledgement:
        """Put a vehicle back in service, at the place where it was brought."""
        return self._report(Repair(body.vehicle, self._ago(0)))

    def lock(self, body: LockForm) -> Acknowledgement:
        """Keep a vehicle's day as it is, or open it to the waves again."""
        now = self.now
        day = read_day(body.day, now, self._timezone())
        filed = reporting.lock(self.books, self._fleet(), body.vehicle, day, now, body.locked)
        return Acknowledgement(filed.text(self.words), filed.number)

    def decline(self, body: DeclineForm) -> Acknowledgement:
        """Give back an order that is not loaded yet. It goes to the other carriers."""
        return self._filed(reporting.decline(self.books, self._fleet(), body.order, self.now))

    def take_back(self, body: TakeBackForm) -> Acknowledgement:
        """Take back a wrong pickup, delivery, delay, breakdown or decline."""
        filed = reporting.take_back(self.books, self._fleet(), int(body.number), self.now)
        said = filed.text(self.words)
        return Acknowledgement(f"Report {filed.number} is taken back. It said: {said}")

    def _timezone(self) -> str:
        return self.read_network()[0].timezone

    def _ago(self, minutes: float) -> Moment:
        return self.now - _seconds("--ago", minutes, MINUTE)

    def _report(self, incident: Incident) -> Acknowledgement:
        aftermath = reporting.report(self.books, self._fleet(), incident)
        return _numbered(reporting.describe(incident, aftermath, self.words), aftermath.number)

    def _filed(self, report: Report) -> Acknowledgement:
        return _numbered(report.text(self.words), report.number)


def _numbered(text: str, number: int) -> Acknowledgement:
    return Acknowledgement(f"{text} This is report {number}.", number)


def _seconds(option: str, amount: float, unit: Seconds) -> Seconds:
    if not (math.isfinite(amount) and 0 <= amount <= MOST):
        raise InputError(f"{option} must be a number from 0 to {MOST:,}.")
    return round(amount * unit)


def _naming_keys(handler: Callable[[R], Acknowledgement]) -> Callable[[R], Acknowledgement]:
    """Errors name the commands' options. The API's keys have the same names, without dashes."""

    @wraps(handler)
    def handle(body: R) -> Acknowledgement:
        try:
            return handler(body)
        except InputError as error:
            keys = "|".join(body.__struct_fields__)
            raise InputError(re.sub(rf"--({keys})\b", r'"\1"', str(error))) from error

    return handle
