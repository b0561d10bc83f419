"""The agent that speaks for all of one shipper's orders in a deployment."""

import asyncio
import logging
from collections.abc import Mapping, Sequence
from typing import Any, Final

from groupage.agents.base import Account
from groupage.behaviours.link import Handlers, R
from groupage.behaviours.shipper import ShipperRole
from groupage.deployment.config import ShipperConfig
from groupage.deployment.feedback import ShipperListeners
from groupage.deployment.party import MemberAgent
from groupage.deployment.shipper.books import ShipperBooks
from groupage.deployment.shipper.recalling import catch_up, list_reports, make_good
from groupage.ontology.acl import Content, Done, Refusal
from groupage.ontology.cargo import Terms
from groupage.ontology.messages.orders import (
    FollowOrders,
    Instruct,
    Instruction,
    ListHauls,
    OrderNews,
    OrderReport,
    Receipt,
)
from groupage.ontology.messages.recovery import ListReports, ReportsListed
from groupage.ontology.strategies import Choice

log: Final = logging.getLogger(__name__)

INSTRUCTIONS_AT_ONCE: Final = 2000
LIMITS: Final = (*Terms.__struct_fields__, "max_hand_overs", "priority", "max_price")
"""The fields of an order that came after the first release and bind its plan."""


class ShipperAgent(MemberAgent):
    def __init__(
        self,
        account: Account,
        config: ShipperConfig,
        books: ShipperBooks,
        choices: Mapping[str, Choice] | None = None,
    ) -> None:
        super().__init__(account, config)
        self._books, self._choices = books, choices
        self._listeners = ShipperListeners([(choices or {}).get(config.name)], self.handler_failed)
        self._wave = 0
        self._judging: Handlers = {}
        self._listings = 0
        """How often a restored platform has asked what it knows."""

    def wave_handlers(self) -> Handlers:
        questions = ShipperRole(self.link, {}, "UTC").handlers()
        return {
            **dict.fromkeys(questions, self._judge),
            ListHauls: self._take_part,
            ListReports: self._list_reports,
        }

    async def work(self) -> None:
        self.run_errands(self._books.store, self.look_every)
        await catch_up(self._books, lambda ask: self.insist(ask, ReportsListed, optional=True))
        # It counts as present once it follows, and a wave should then find all of its orders.
        await self._send_instructions()
        following = self.spawn(self._follow(), "following its orders")
        try:
            while True:
                await asyncio.sleep(self.look_every)
                await self._send_instructions()
        finally:
            following.cancel()

    async def check_in(self) -> None:
        await self._send_instructions()
        await self._hear(0)

    async def _send_instructions(self) -> None:
        while unsent := tuple(self._books.unsent(INSTRUCTIONS_AT_ONCE)):
            receipt = await self._ask_afresh(Instruct(unsent), Receipt)
            self._books.acknowledge(unsent, receipt)
            for one in unsent:
                if reason := receipt.refused.get(one.number):
                    log.warning("instruction refused", extra={"order": one.id, "reason": reason})
            _warn_of_lost_terms(unsent, receipt)

    async def _follow(self) -> None:
        while True:
            # The first answer is not held back, so that it is soon known to have joined.
            await self._hear(0 if self.fault else self._heartbeat)

    async def _hear(self, wait: float) -> None:
        following = FollowOrders(self._books.heard(), wait, self._places_digest)
        news = await self._ask_afresh(following, OrderNews)
        self.learn_places(news.places)
        self._left_out = news.left_out
        if news.unasked and news.unasked != self._books.unasked():
            await make_good(self._books, news.unasked, lambda ask: self.insist(ask, ReportsListed))
        if news.reports:
            self._listeners.reported(news.reports, self._books.reports.get)
            self._books.hear(news.reports)
        for report in news.reports:
            _log(report)

    def _list_reports(self, _sender: str, request: ListReports) -> ReportsListed:
        self._listings += 1
        return list_reports(self._books, request, self._wave)

    async def _ask_afresh(self, question: Content, expected: type[R]) -> R:
        """An answer given before a restore can arrive after it, when it no longer holds."""
        while True:
            listings = self._listings
            answer = await self.insist(question, expected)
            if listings == self._listings:
                return answer

    def _take_part(self, _sender: str, hauls: ListHauls) -> Done:
        if hauls.wave < self._wave:
            raise Refusal(f"wave {hauls.wave} is over")
        orders = {order.id: order for order in hauls.orders}
        self._wave = hauls.wave
        self._judging = ShipperRole(self.link, orders, hauls.timezone, self._choices).handlers()
        return Done()

    def _judge(self, sender: str, question: Content) -> Any:
        if not self._judging:
            raise Refusal("no auction is open here")
        return self._judging[type(question)](sender, question)


def _warn_of_lost_terms(sent: Sequence[Instruction], receipt: Receipt) -> None:
    """A platform of the first release stores an order without the fields that it does not know."""
    stored = {report.order.id: report.order for report in receipt.reports}
    for one in sent:
        if one.order and one.id in stored and one.number not in receipt.refused:
            lost = [n for n in LIMITS if getattr(one.order, n) != getattr(stored[one.id], n)]
            if lost:
                details = {"order": one.id, "reason": f"it does not keep {', '.join(lost)}"}
                log.warning("the platform needs an upgrade for this order", extra=details)


def _log(report: OrderReport) -> None:
    details = {"order": report.order.id, "state": report.state}
    if report.reason:
        details["reason"] = report.reason.message
    if report.notices:
        details["notice"] = report.notices[-1]
    log.info("order news", extra=details)
