"""Orders as they are put up for renegotiation: in pieces, where they may be split."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import floor, fsum
from typing import Final

from msgspec.structs import replace

from groupage.market.proposal import Journey
from groupage.ontology.cargo import TOLERANCE, Hold, Load, load_id
from groupage.ontology.scenario import Order
from groupage.ontology.units import Moment
from groupage.schedule.stowage import accepts, largest_part

MOST_PIECES: Final = 24


@dataclass(frozen=True)
class Lot:
    order: Order
    deadline: Moment
    journeys: Mapping[str, Journey]
    """As planned, by load. An unserved order has none."""
    pieces: tuple[tuple[Load, Journey], ...]
    """What moves as one in the search, each with the journey that it starts from."""


def as_planned(order: Order, journeys: Mapping[str, Journey], deadline: Moment) -> Lot:
    pieces = tuple((journeys[load][0].load, journeys[load]) for load in sorted(journeys))
    return Lot(order, deadline, journeys, pieces or ((_part(order, 0, order.quantity), ()),))


def in_pieces(lot: Lot, hold: Hold) -> Lot:
    """Cut finer, as far as the order allows. An unserved one is cut to fit the hold."""
    order = lot.order
    amounts = [(load.quantity, journey) for load, journey in lot.pieces]
    if order.split != "no" and not lot.journeys and accepts(hold, order.product):
        amounts = [(amount, ()) for amount in _to_fit(lot.pieces[0][0], hold)]
    if order.split == "yes":
        amounts = [(piece, journey) for amount, journey in amounts for piece in _doubling(amount)]
    if not len(lot.pieces) < len(amounts) <= MOST_PIECES:
        return lot
    pieces = ((_part(order, n, amount), journey) for n, (amount, journey) in enumerate(amounts))
    return Lot(order, lot.deadline, lot.journeys, tuple(pieces))


def rejoined(lot: Lot, journeys: Sequence[Journey]) -> dict[str, Journey] | None:
    """The pieces' journeys, with those that travel together as one load. None if as planned."""
    together: dict[object, list[Journey]] = {}
    for journey in journeys:
        together.setdefault(_trips(journey), []).append(journey)
    amounts = {trips: fsum(j[0].load.quantity for j in same) for trips, same in together.items()}
    planned: dict[object, float] = {}
    for journey in lot.journeys.values():
        planned[_trips(journey)] = planned.get(_trips(journey), 0) + journey[0].load.quantity
    if all(abs(planned.get(trips, 0) - amount) < TOLERANCE for trips, amount in amounts.items()):
        return None
    if len(together) == len(journeys) == len(lot.journeys):
        return {journey[0].load.id: journey for journey in journeys}
    loads = {}
    for number, (trips, same) in enumerate(together.items()):
        load = _part(lot.order, number, amounts[trips])
        loads[load.id] = tuple(replace(booking, load=load) for booking in same[0])
    return loads


def _trips(journey: Journey) -> object:
    return tuple((one.carrier, one.vehicle, hop) for one in journey for hop in one.hops)


def _part(order: Order, number: int, quantity: float) -> Load:
    share = quantity / order.quantity
    weight, volume = order.weight_kg * share, order.volume_m3 * share
    return Load(load_id(order.id, number), quantity, weight, volume, order.product)


def _to_fit(load: Load, hold: Hold) -> list[float]:
    size = largest_part(hold, load)
    if float(load.quantity).is_integer():
        size = floor(size + TOLERANCE)
    if size <= 0 or load.quantity / size > MOST_PIECES:
        return [load.quantity]
    full = floor(load.quantity / size + TOLERANCE)
    rest = load.quantity - full * size
    return [size] * full + [rest] * (rest > TOLERANCE)


def _doubling(quantity: float) -> list[float]:
    """Pieces of 1, 2, 4 and so on, from which a part of any whole size can be made."""
    if not float(quantity).is_integer():
        return [quantity / 4, quantity / 4, quantity / 2]
    pieces: list[float] = []
    while quantity > 0:
        pieces.append(min(quantity, 2 ** len(pieces)))
        quantity -= pieces[-1]
    return pieces
