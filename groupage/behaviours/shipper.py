"""An order agent's role in the auction."""

from collections.abc import Mapping

from groupage.behaviours.link import Handlers, Link
from groupage.market.auction.order_book import OrderBook
from groupage.market.preferences import rank_carriers
from groupage.ontology.messages.auction import (
    JudgeBids,
    ListOrders,
    Moves,
    OpenAuction,
    OrderList,
    TasksConfirmed,
)
from groupage.ontology.messages.routes import FindRoutes, RoutesFound
from groupage.ontology.scenario import Order
from groupage.ontology.strategies import Choice


class ShipperRole:
    def __init__(
        self,
        link: Link,
        orders: Mapping[str, Order],
        timezone: str,
        choices: Mapping[str, Choice] | None = None,
    ) -> None:
        self._link, self._orders, self._timezone = link, orders, timezone
        self._choices = choices
        self._book = OrderBook(timezone, choices)
        self._path_finder = ""

    def handlers(self) -> Handlers:
        return {
            ListOrders: self._list,
            OpenAuction: self._open,
            JudgeBids: self._judge,
            TasksConfirmed: self._confirm,
        }

    def _list(self, _sender: str, request: ListOrders) -> OrderList:
        ranks = {
            id: own
            for id, order in self._orders.items()
            if (choice := (self._choices or {}).get(order.shipper))
            and (own := rank_carriers(order, choice, request.carriers))
        }
        return OrderList(tuple(self._orders.values()), ranks)

    async def _open(self, _sender: str, auction: OpenAuction) -> Moves:
        self._book, self._path_finder = (
            OrderBook(self._timezone, self._choices),
            auction.path_finder,
        )
        self._book.open(self._orders[id] for id in auction.orders)
        return await self._moves()

    async def _judge(self, _sender: str, request: JudgeBids) -> Moves:
        self._book.judge(request.bids)
        return await self._moves()

    async def _confirm(self, _sender: str, news: TasksConfirmed) -> Moves:
        self._book.confirm(news.confirmations)
        return await self._moves()

    async def _moves(self) -> Moves:
        book = self._book
        while queries := book.queries():
            book.receive(await self._link.ask(self._path_finder, FindRoutes(queries), RoutesFound))
        return book.moves()
