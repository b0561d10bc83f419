"""The platform's site: the live view of its plan, and what its operator can do."""

from collections.abc import Callable
from dataclasses import replace

from groupage.deployment.config import PlatformConfig
from groupage.deployment.pages.money import Statements, statements_of
from groupage.deployment.pages.office import Office
from groupage.deployment.pages.records import Changes, Disruptions, changes_of, disruptions_of
from groupage.deployment.platform import billing, operating
from groupage.deployment.platform.publishing import as_live, publish
from groupage.deployment.platform.venue import Venue
from groupage.deployment.status import PartyStatus, status_of
from groupage.deployment.store import Store
from groupage.deployment.vitals import Vitals
from groupage.report.api import Acknowledgement, Answer, Cancellation, Operation, Remark
from groupage.report.live import LiveView, Party
from groupage.report.live.server import site_of
from groupage.report.live.site import Site
from groupage.report.output import Outputs
from groupage.report.wording import listed


class OperatorCancellation(Cancellation, frozen=True):
    reason: Remark = ""
    """What to tell the shippers."""


class OpenCancellations(Answer, frozen=True):
    waiting: list[str]
    """The orders that are cancelled once the wave under way is over."""
    refused: dict[str, str]
    """By order: why it could not be cancelled after all."""


class PlatformOffice(Office[PlatformConfig]):
    """It works on the running platform's own books, and does no work until a reader asks."""

    def __init__(self, venue: Venue, store: Store, vitals: Callable[[], Vitals]) -> None:
        super().__init__(venue.config, store, lambda: (venue.settings, [*venue.locations.values()]))
        self._venue, self._vitals = venue, vitals
        self._view, self._shown = LiveView(self._snapshot(), self._refresh), venue.books.changes

    def site(self) -> Site:
        view = site_of(self._view)
        return replace(view, operations=[*view.operations, *self.operations()])

    def operations(self) -> list[Operation]:
        return [
            *super().operations(),
            Operation("read", "/api/changes", self.changes),
            Operation("read", "/api/disruptions", self.disruptions),
            Operation("read", "/api/cancellations", self.cancellations),
            Operation("write", "/api/cancellations", self.cancel),
        ]

    def changes(self) -> Changes:
        """What has changed for the orders, under their ids in the plan."""
        return changes_of(operating.changes(self._venue.books), self.words)

    def disruptions(self) -> Disruptions:
        """The delays and breakdowns that carriers have reported, and have not taken back."""
        known = self._venue.books.disruptions.values()
        return disruptions_of((one for own in known for one in own), self.words)

    def cancellations(self) -> OpenCancellations:
        """The operator's cancellations that have not been carried out."""
        books = self._venue.books
        refusals = {
            books.consignments[key].name: wish.refused
            for key, wish in books.cancellations.all().items()
            if key in books.consignments
        }
        return OpenCancellations(
            [order for order, why in refusals.items() if not why],
            {order: why for order, why in refusals.items() if why},
        )

    def cancel(self, body: OperatorCancellation) -> Acknowledgement:
        """Cancel orders whose loading has not begun, by their ids in the plan."""
        books, now = self._venue.books, self._venue.clock.now()
        orders = list(dict.fromkeys(body.orders))
        for order in orders:
            operating.request_cancellation(books, order, now, body.reason)
        return Acknowledgement(f"The platform cancels {listed(orders)} before its next wave.")

    def party(self) -> PartyStatus:
        """The clock, the orders and the parties, as `groupage status` shows them."""
        return status_of(self._venue.config, self.store, self.words, self._venue.books)

    async def statement(self) -> Statements:
        """What the platform is left with, and every party's statement."""
        venue = self._venue
        found = billing.statements(venue.books, *self.read_network(), venue.config.carriers)
        return statements_of(found, self.words)

    def _snapshot(self) -> Outputs:
        venue = self._venue
        outputs = publish(venue.books, *self.read_network(), waiting=None)
        return as_live(outputs, venue.books, venue.clock.now(), venue.config.waves.keep_days)

    def _refresh(self) -> None:
        venue, view, vitals = self._venue, self._view, self._vitals()
        if self._shown != venue.books.changes:
            self._shown = venue.books.changes
            view.show(self._snapshot())
        roster = venue.roster
        view.now = self.words.dated(venue.clock.now())
        view.left_out = {roster.names.get(to, to): why for to, why in vitals.left_out.items()}
        view.show_fault(vitals.fault)
        view.show_parties(
            Party(name, "carrier" if to in roster.carriers else "shipper", to in vitals.present)
            for to, name in roster.names.items()
        )
