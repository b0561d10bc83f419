"""Tells a party's strategies what has come of the waves."""

from collections.abc import Callable, Iterable
from math import fsum
from typing import NamedTuple

from groupage.carrier.fleet import Fleet
from groupage.ontology import vetting
from groupage.ontology.cargo import order_of
from groupage.ontology.errors import GroupageError
from groupage.ontology.messages.orders import OrderReport
from groupage.ontology.strategies import Feedback, Strategy, overrides


class Listeners:
    """Those of a party's strategies that want to hear outcomes."""

    def __init__(
        self, strategies: Iterable[Strategy | None], failed: Callable[[Exception, str], None]
    ) -> None:
        self._strategies = [s for s in strategies if s and overrides(s, Strategy, "on_outcome")]
        self._failed = failed

    def __bool__(self) -> bool:
        return bool(self._strategies)

    def _tell(self, feedback: Feedback) -> None:
        for strategy in self._strategies:
            try:
                vetting.call(strategy, "on_outcome", feedback)
            except GroupageError as error:
                self._failed(error, "telling a strategy its outcome")


class _Work(NamedTuple):
    """What a fleet has booked beyond the frozen period."""

    orders: frozenset[str]
    price: float
    cost: float

    @classmethod
    def of(cls, fleet: Fleet) -> "_Work":
        schedules = fleet.schedules.values()
        loads = (load for one in schedules for _, cargo in one.loaded() for load in cargo.loads)
        return cls(
            frozenset(order_of(load.id) for load in loads),
            fsum(map(fleet.prices.total, schedules)),
            fsum(one.cost() for one in schedules),
        )


class CarrierListeners(Listeners):
    """They hear what a wave has changed, once it is over."""

    _open: tuple[int, Fleet, _Work] | None = None

    def opened(self, wave: int, fleet: Fleet) -> None:
        """`fleet` is the draft that the negotiation works on."""
        if self._strategies:
            self._open = wave, fleet, _Work.of(fleet)

    def closed(self, closed: int, committed: int) -> None:
        """As the platform says: every wave up to `closed` is over."""
        if self._open is None or self._open[0] > max(closed, committed):
            return
        (wave, fleet, before), self._open = self._open, None
        after = _Work.of(fleet) if wave == committed else before
        won = after.orders - before.orders
        lost = (before.orders | fleet.prices.heard_of) - after.orders
        price, cost = round(after.price - before.price, 2), round(after.cost - before.cost, 2)
        if won or lost or price:
            orders = tuple(sorted(won)), tuple(sorted(lost))
            self._tell(Feedback(*orders, price, cost, price, round(price - cost, 2)))


class ShipperListeners(Listeners):
    """They hear of an order when it is booked, and when it is given up."""

    def reported(
        self, reports: Iterable[OrderReport], known: Callable[[str], OrderReport | None]
    ) -> None:
        """`known` gives an order's report before these."""
        changed = {
            one.order.id: one.state
            for one in (reports if self._strategies else ())
            if not (last := known(one.order.id)) or last.state != one.state
        }
        won, lost = (
            tuple(sorted(id for id, state in changed.items() if state == wanted))
            for wanted in ("booked", "unserved")
        )
        if won or lost:
            self._tell(Feedback(won, lost))
