"""The orders in play as arrays, with the shipments in which they travel."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from groupage.market.clearing.arrays import ORDER, SHIPMENT
from groupage.market.clearing.lanes import Lane
from groupage.market.clearing.orders import OpenOrder, Piece
from groupage.market.clearing.tables import table
from groupage.market.directory import Market
from groupage.ontology.cargo import NO_TERMS
from groupage.ontology.units import NEVER, Moment
from groupage.schedule.connections import TerminalTimes
from groupage.schedule.forward_pass import Rows
from groupage.schedule.handling import Site
from groupage.schedule.temporal_network import NONE


class OpenPiece(NamedTuple):
    """A piece of an order, on its way between two places."""

    number_of_order: int
    opened: OpenOrder
    piece: Piece
    ends: TerminalTimes


class Products:
    """Products as bits. Beyond 63 they share bits, which only keeps more of them apart."""

    def __init__(self, keep_apart: Sequence[Sequence[str]]) -> None:
        self._groups = keep_apart
        names = sorted({product for group in keep_apart for product in group})
        self._bits = {product: 1 << number % 63 for number, product in enumerate(names)}

    def mask(self, products: Iterable[str | None]) -> int:
        return sum({self._bits.get(product, 0) for product in products if product})

    def clashes(self, product: str | None) -> int:
        groups = (group for group in self._groups if product in group)
        return self.mask(other for group in groups for other in group if other != product)


def shipments_of(orders: Sequence[OpenOrder], sites: Mapping[str, Site]) -> list[OpenPiece]:
    return [
        OpenPiece(n, one, p, TerminalTimes(one.order, p.part.quantity, sites, p.before, p.after))
        for n, one in enumerate(orders)
        for p in one.pieces
    ]


def order_records(orders: Sequence[OpenOrder]) -> Rows:
    """As if none were served."""
    priorities = sorted({one.order.priority for one in orders}, reverse=True)
    level_of = {priority: level for level, priority in enumerate(priorities)}
    rows = [
        {
            "level": level_of[one.order.priority],
            "due": one.order.due,
            "wish": max(one.wish, one.order.ready),
            "promised": one.deadline < NEVER,
            "fixed_delivery": _fixed_delivery(one),
            "absent": len(one.pieces),
        }
        for one in orders
    ]
    records = table(ORDER, rows)
    records["end_part"] = records["absent"].cumsum()
    records["first_part"] = records["end_part"] - records["absent"]
    return records


def shipment_records(
    shipments: Sequence[OpenPiece],
    place_of: Mapping[str, int],
    products: Products,
    period: tuple[Moment, Moment],
) -> Rows:
    rows = [
        {
            "order": order,
            "origin": place_of[ends.origin],
            "destination": place_of[ends.destination],
            "quantity": piece.load.quantity,
            "weight": piece.load.weight_kg,
            "volume": piece.load.volume_m3,
            "product": products.mask([piece.load.product]),
            "clashes": products.clashes(piece.load.product),
            "hand_overs": _hand_overs(piece, len(place_of)),
            **_times(opened, ends, *period),
        }
        for order, opened, piece, ends in shipments
    ]
    records = table(SHIPMENT, rows)
    records["itinerary"] = records["saved"] = records["best"] = NONE
    return records


def admission(
    shipments: Sequence[OpenPiece], lanes: Sequence[Lane], market: Market
) -> tuple[list[int], list[int], NDArray[np.bool_]]:
    """The kind of each shipment and of each lane, and which kinds go together, sizes apart."""
    demands, supplies = [_demand(one) for one in shipments], [_supply(one, market) for one in lanes]
    rows = {kind: number for number, kind in enumerate(dict.fromkeys(demands))}
    columns = {kind: number for number, kind in enumerate(dict.fromkeys(supplies))}
    admits = np.array([[one.admits(demand) for one in columns] for demand in rows], np.bool_)
    return [rows[one] for one in demands], [columns[one] for one in supplies], admits


class _Demand(NamedTuple):
    product: str | None
    has_terms: bool
    carrier: str | None
    vehicle: tuple[str, str] | None
    """If not None, no other carrier or vehicle may carry it."""
    barred: frozenset[str]


class _Supply(NamedTuple):
    vehicle: tuple[str, str]
    products: tuple[str, ...] | None
    working_day: bool
    instant: bool
    """A line that knows no working day takes no load with terms, and only at instant places."""

    def admits(self, load: _Demand) -> bool:
        return (
            (self.products is None or load.product is None or load.product in self.products)
            and (self.working_day or (self.instant and not load.has_terms))
            and load.carrier in (None, self.vehicle[0])
            and load.vehicle in (None, self.vehicle)
            and self.vehicle[0] not in load.barred
        )


def _demand(shipment: OpenPiece) -> _Demand:
    order, has_terms = shipment.opened.order, shipment.ends.terms != NO_TERMS
    carrier = order.carrier if order.private else None
    return _Demand(order.product, has_terms, carrier, order.vehicle, shipment.opened.barred)


def _supply(lane: Lane, market: Market) -> _Supply:
    line = market.lines[market.number_of[lane.vehicle]]
    instant = market.sites[lane.origin].instant and market.sites[lane.destination].instant
    return _Supply(lane.vehicle, lane.offer.hold.products, line.working_day, instant)


def _fixed_delivery(one: OpenOrder) -> Moment:
    delivering = {piece.part.id for piece in one.pieces if not piece.after}
    fixed = (j[-1].unloaded.start for id, j in one.journeys.items() if id not in delivering)
    return max(fixed, default=0)


def _hand_overs(piece: Piece, places: int) -> int:
    """No itinerary changes vehicle twice at one place, so a higher limit is none."""
    return NONE if piece.hand_overs is None or piece.hand_overs >= places else piece.hand_overs


def _times(opened: OpenOrder, ends: TerminalTimes, since: Moment, until: Moment) -> dict[str, Any]:
    order, ready = opened.order, max(ends.ready, since)
    deadline = min(ends.arrive_by(opened.deadline), until)
    wanted = max(min(order.due, max(opened.wish, order.ready)), ends.delivery(ready))
    target = min(ends.arrive_by(wanted), deadline)
    return {
        "ready": ready,
        "deadline": deadline,
        "deliver_from": ends.terms.deliver_from,
        "target": target,
        "delivery_on_target": ends.delivery(max(target, since)),
    }
