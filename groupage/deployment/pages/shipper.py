"""A shipper's API: it quotes, books, cancels and tracks."""

import time
from collections.abc import Sequence

from groupage.deployment.config import ShipperConfig
from groupage.deployment.errands import Errands
from groupage.deployment.pages.money import Quotations, quotations
from groupage.deployment.pages.office import Office
from groupage.deployment.pages.order_form import OrderForms, read_forms
from groupage.deployment.pages.records import Changes, changes_of
from groupage.deployment.pages.tracking import Orders, tracked
from groupage.deployment.shipper.books import ShipperBooks
from groupage.deployment.shipper.following import changes, standings, standings_of
from groupage.deployment.store import Store
from groupage.ontology.messages.enquiries import AskQuotes, QuotesGiven
from groupage.ontology.scenario import Order
from groupage.ontology.statements import Quote
from groupage.report.api import Cancellation, NotFound, Operation


class ShipperOffice(Office[ShipperConfig]):
    @property
    def books(self) -> ShipperBooks:
        return ShipperBooks(self.store)

    def operations(self) -> list[Operation]:
        return [
            Operation("read", "/health", self.health),
            *super().operations(),
            Operation("ask", "/api/quotes", self.quote),
            Operation("read", "/api/orders", self.orders),
            Operation("write", "/api/orders", self.book),
            Operation("read", "/api/orders/{id}", self.order),
            Operation("write", "/api/cancellations", self.cancel),
            Operation("read", "/api/changes", self.changes),
        ]

    async def quote(self, body: OrderForms) -> Quotations:
        """A price and a delivery time for orders that were booked together now. None is booked."""
        orders, doubts = read_forms(body.orders, self.config.name, *self.read_network())
        return quotations(await ask_quotes(self.store, orders), self.words, doubts)

    def book(self, body: OrderForms) -> Orders:
        """Submit orders. Each is `submitting` until the platform has answered, so follow it."""
        orders, doubts = read_forms(body.orders, self.config.name, *self.read_network())
        self.books.submit(orders)
        return self.track([order.id for order in orders], doubts)

    def cancel(self, body: Cancellation) -> Orders:
        """Cancel orders. Each becomes `cancelled`, or stays as it was and gets a `refusal`."""
        ids = list(dict.fromkeys(body.orders))
        require_known(self.books, ids)
        self.books.cancel(ids)
        return self.track(ids)

    def orders(self) -> Orders:
        """Where all of the shipper's orders stand."""
        return Orders(tracked(standings(self.books), self.words))

    def order(self, id: str) -> Orders:
        """Where one order stands."""
        require_known(self.books, [id])
        return self.track([id])

    def changes(self) -> Changes:
        """What has changed for the shipper's orders."""
        return changes_of(changes(self.books), self.words)

    def track(self, ids: Sequence[str], warnings: Sequence[str] = ()) -> Orders:
        return Orders(tracked(standings_of(self.books, ids), self.words), warnings)


def require_known(books: ShipperBooks, ids: Sequence[str]) -> None:
    known = standings_of(books, ids)
    if unknown := [id for id in ids if id not in known]:
        raise NotFound(
            f"This shipper has no order {unknown[0]!r}. `groupage orders follow` lists its orders."
        )


async def ask_quotes(store: Store, orders: Sequence[Order]) -> Sequence[Quote]:
    answer = await Errands(store).ask(AskQuotes(time.time_ns() // 1000, tuple(orders)))
    assert isinstance(answer, QuotesGiven)
    return answer.quotes
