"""The orders that one order agent speaks for."""

from collections.abc import Iterable, Mapping, Sequence

from groupage.market.auction.in_play import Asking, OrderInPlay, Outbox
from groupage.ontology.adverts import Route
from groupage.ontology.cargo import Load, order_of
from groupage.ontology.messages.auction import Confirmation, Moves
from groupage.ontology.messages.routes import RouteAnswer, RouteQuery, RoutesFound
from groupage.ontology.positions import Bid
from groupage.ontology.scenario import Order, Settings
from groupage.ontology.strategies import Choice
from groupage.schedule.forecast import Dwell, Forecast
from groupage.schedule.handling import Site
from groupage.schedule.passages import PassageTimes, SectionTimes


class OrderBook:
    """For one auction. After an event, answer `queries` until none is left; then take `moves`."""

    def __init__(self, timezone: str, choices: Mapping[str, Choice] | None = None) -> None:
        """`choices` are by shipper."""
        self._timezone, self._choices = timezone, choices or {}
        self._in_play: dict[str, OrderInPlay] = {}
        self._outbox = Outbox()
        self._waiting: list[tuple[Asking[None], RouteQuery]] = []
        self._touched: list[str] = []
        self._passages: dict[int, PassageTimes] = {}
        self._sections: dict[tuple[tuple[int, ...], ...], SectionTimes] = {}
        self._sites: dict[str, Site] = {}

    def open(self, orders: Iterable[Order]) -> None:
        for order in orders:
            choice = self._choices.get(order.shipper)
            in_play = OrderInPlay(order, self._timezone, self._outbox, self._forecast, choice)
            self._in_play[order.id] = in_play
            self._start(order.id, in_play.open())

    def judge(self, bids: Mapping[str, Sequence[Bid]]) -> None:
        by_order: dict[str, dict[str, Sequence[Bid]]] = {}
        for load, own in bids.items():
            by_order.setdefault(order_of(load), {})[load] = own
        for order, its_bids in by_order.items():
            self._start(order, self._in_play[order].judge(its_bids))

    def confirm(self, confirmations: Iterable[Confirmation]) -> None:
        by_order: dict[str, list[Confirmation]] = {}
        for confirmation in confirmations:
            by_order.setdefault(order_of(confirmation.load), []).append(confirmation)
        for order, own in by_order.items():
            self._start(order, self._in_play[order].confirm(own))

    def queries(self) -> tuple[RouteQuery, ...]:
        return tuple(query for _, query in self._waiting)

    def receive(self, found: RoutesFound) -> None:
        for number, passage in found.passages.items():
            if number not in self._passages:
                self._passages[number] = PassageTimes(passage, self._timezone)
        settings = Settings(0, timezone=self._timezone, holidays=found.holidays)
        self._sites.update((place.id, Site(place, settings)) for place in found.places)
        waiting, self._waiting = self._waiting, []
        for (asking, _), answer in zip(waiting, found.answers, strict=True):
            self._resume(asking, answer)

    def moves(self) -> Moves:
        box = self._outbox
        moves = Moves(
            tuple(box.verdicts),
            tuple(box.withdrawn),
            dict(box.wishes),
            dict(box.unserved),
            tuple(box.routes),
        )
        for part in (box.verdicts, box.withdrawn, box.wishes, box.unserved, box.routes):
            part.clear()
        for order in self._touched:
            if self._in_play[order].settled:
                del self._in_play[order]
        self._touched.clear()
        return moves

    def _start(self, order: str, asking: Asking[None]) -> None:
        self._touched.append(order)
        self._resume(asking, None)

    def _resume(self, asking: Asking[None], answer: RouteAnswer | None) -> None:
        try:
            query = next(asking) if answer is None else asking.send(answer)
        except StopIteration:
            return
        self._waiting.append((asking, query))

    def _forecast(self, order: Order, load: Load, route: Route) -> Forecast:
        for section in route.sections:
            if section.passages not in self._sections:
                self._sections[section.passages] = SectionTimes(section.passages, self._passages)
        times = [self._sections[section.passages] for section in route.sections]
        dwell = Dwell(self._sites, load.quantity, order.terms(load.quantity))
        return Forecast(route.sections, times, dwell)
