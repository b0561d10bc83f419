"""A vehicle agent's role in the exchange. Its searches run in a thread, beside other carriers'."""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, TypeVar

from groupage.behaviours.link import Handlers
from groupage.carrier.fleet import Fleet
from groupage.carrier.own_orders import OwnOrders
from groupage.ontology.acl import Refusal
from groupage.ontology.messages.exchange import (
    AwardTours,
    CallForTours,
    CloseExchange,
    DraftBookings,
    DraftTours,
    ListOwnBookings,
    OpenExchange,
    OwnBookings,
    PlanTours,
)

if TYPE_CHECKING:
    from groupage.carrier.dispatcher import Dispatcher

T = TypeVar("T")


class ExchangeRole:
    def __init__(self, fleet: Fleet, own: OwnOrders) -> None:
        self._fleet, self._own = fleet, own
        self._dispatcher: Dispatcher | None = None
        # One thread takes the questions in turn, and ends when this role is no longer used.
        self._thread = ThreadPoolExecutor(1)

    def handlers(self) -> Handlers:
        aside = self._aside
        return {
            ListOwnBookings: lambda _sender, _request: OwnBookings(self._own.public()),
            OpenExchange: lambda _sender, opening: aside(lambda: self._open(opening)),
            PlanTours: lambda _sender, request: aside(lambda: self._opened().plan(request)),
            CallForTours: lambda _sender, call: aside(lambda: self._opened().offer(call)),
            AwardTours: lambda _sender, award: aside(lambda: self._opened().award(award)),
            CloseExchange: lambda _sender, _request: aside(self._close),
        }

    def _aside(self, work: Callable[[], T]) -> Awaitable[T]:
        return asyncio.get_running_loop().run_in_executor(self._thread, work)

    def _open(self, opening: OpenExchange) -> DraftTours:
        # It brings numba with it, which a run with no crewed vehicle is spared.
        from groupage.carrier.dispatcher import Dispatcher

        self._dispatcher = Dispatcher(self._fleet, self._own, opening)
        return self._dispatcher.drafts()

    def _opened(self) -> "Dispatcher":
        if self._dispatcher is None:
            raise Refusal("no exchange is open here")
        return self._dispatcher

    def _close(self) -> DraftBookings:
        dispatcher, self._dispatcher = self._opened(), None
        return DraftBookings(dispatcher.close())
