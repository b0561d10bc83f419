"""What a shipper stores: instructions on their way to the platform, and what it has been told."""

import time
from collections.abc import Iterable, Sequence

from groupage.deployment.store import Shelf, Store
from groupage.ontology.messages.orders import Instruction, OrderReport, Receipt
from groupage.ontology.scenario import Order


class ShipperBooks:
    """Nothing is cached, since the shipper's commands write here while its agent runs."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.reports: Shelf[OrderReport] = store.shelf("reports", OrderReport)
        self.refusals: Shelf[str] = store.shelf("refusals", str)
        """By order: why the last instruction about it was refused."""
        self._outbox: Shelf[Instruction] = store.shelf("outbox", Instruction)
        self._numbers: Shelf[int] = store.shelf("numbers", int)

    def submit(self, orders: Iterable[Order]) -> None:
        self._queue([(order.id, order) for order in orders])

    def cancel(self, ids: Iterable[str]) -> None:
        self._queue([(id, None) for id in ids])

    def known(self) -> set[str]:
        """The ids of all orders that were ever submitted."""
        with self.store.transaction(writing=False):
            return {*self.reports.all(), *self.refusals.all(), *(one.id for one in self.unsent())}

    def unsent(self, most: int = -1) -> list[Instruction]:
        """Those that the platform has not acknowledged, oldest first."""
        return list(self._outbox.all(most).values())

    def acknowledge(self, sent: Sequence[Instruction], receipt: Receipt) -> None:
        with self.store.transaction():
            for instruction in sent:
                self._outbox.remove(str(instruction.number))
                if reason := receipt.refused.get(instruction.number):
                    self.refusals.put(instruction.id, reason)
                else:
                    self.refusals.remove(instruction.id)
            self._file(receipt.reports)
            if receipt.last > self.last_number():
                self._numbers.put("instructions", receipt.last)

    def heard(self) -> int:
        """There is no news up to this revision that is not stored."""
        return self._numbers.get("heard") or 0

    def hear(self, news: Sequence[OrderReport]) -> None:
        with self.store.transaction():
            self._file(news)
            self._numbers.put("heard", max(self.heard(), *(one.revision for one in news)))

    def last_number(self) -> int:
        """Of any instruction so far."""
        return self._numbers.get("instructions") or 0

    def has_been_in_touch(self) -> bool:
        return bool(self._numbers.get("in-touch") or self.reports.all(1))

    def catch_up(self, reports: Sequence[OrderReport], last: int) -> None:
        """Take all the platform's reports, and drop the instructions that it has had already.

        Those are the ones up to `last`, and any that submit an order which this store has missed.
        """
        with self.store.transaction():
            missed = {one.order.id for one in reports} - self.reports.all().keys()
            for one in self.unsent():
                if one.number <= last or (one.order and one.id in missed):
                    self._outbox.remove(str(one.number))
            if reports:
                self.hear(reports)
            self._numbers.put("instructions", max(last, self.last_number()))
            self._numbers.put("in-touch", 1)

    def unasked(self) -> int:
        """The last restore of the platform, by its wave, that this shipper has made good."""
        return self._numbers.get("unasked") or 0

    def set_unasked(self, wave: int) -> None:
        self._numbers.put("unasked", wave)

    def _file(self, reports: Iterable[OrderReport]) -> None:
        for report in reports:
            stored = self.reports.get(report.order.id)
            if stored is None or stored.revision < report.revision:
                self.reports.put(report.order.id, report)

    def _queue(self, wishes: Sequence[tuple[str, Order | None]]) -> None:
        with self.store.transaction():
            # From the clock, so that a shipper that has lost its store repeats no number.
            number = max(self.last_number(), time.time_ns() // 1000)
            for id, order in wishes:
                number += 1
                self._outbox.put(str(number), Instruction(number, id, order))
            self._numbers.put("instructions", number)
