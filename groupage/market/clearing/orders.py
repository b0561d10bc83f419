"""Orders as they are opened for a round: in the pieces that the search moves one at a time."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from math import floor, fsum
from random import Random
from typing import Final

from msgspec import structs

from groupage.market.proposal import Journey
from groupage.ontology.cargo import TOLERANCE, Hold, Load, load_id
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order
from groupage.ontology.units import NEVER, Moment
from groupage.schedule.stowage import accepts, largest_part, takes

MOST_PIECES: Final = 24


@dataclass(frozen=True)
class Piece:
    """A load, or some of it, on consecutive hired and timetabled trips."""

    load: Load
    part: Load
    """The load that it was cut from. It is given the handling time of all of that."""
    bookings: Journey = ()
    """As planned. A piece of an unserved order has none."""
    before: Booking | None = None
    after: Booking | None = None
    """The bookings on either side, if it rides other vehicles too. They stay as they are."""
    hand_overs: int | None = None
    """The most that it may have between those. None means no limit."""


@dataclass(frozen=True)
class OpenOrder:
    order: Order
    journeys: Mapping[str, Journey]
    """As planned, by load. An unserved order has none."""
    pieces: tuple[Piece, ...]
    deadline: Moment = NEVER
    wish: Moment = NEVER
    mixed: bool = False
    """Some of its bookings are not in play."""
    barred: frozenset[str] = frozenset()
    """Carriers that may not have it."""


def opened(
    order: Order,
    journeys: Mapping[str, Journey],
    vehicles: Container[tuple[str, str]],
    deadline: Moment = NEVER,
    wish: Moment = NEVER,
) -> OpenOrder:
    """In play are its bookings on those `vehicles`, which are given by carrier and id."""
    if not journeys:
        whole = _part(order, 0, order.quantity)
        piece = Piece(whole, whole, hand_overs=order.max_hand_overs)
        return OpenOrder(order, journeys, (piece,), deadline, wish)
    pieces = tuple(p for id in sorted(journeys) for p in _pieces(order, journeys[id], vehicles))
    mixed = sum(len(piece.bookings) for piece in pieces) < sum(map(len, journeys.values()))
    return OpenOrder(order, journeys, pieces, deadline, wish, mixed)


def may_be_cut(one: OpenOrder) -> bool:
    split = one.order.split
    return not one.mixed and (split == "yes" or (split != "no" and not one.journeys))


def cut_finer(one: OpenOrder, holds: Sequence[Hold], rng: Random) -> OpenOrder:
    """As far as the order allows. An unserved one is cut to fit a hold that is too small for it."""
    order = one.order
    if not may_be_cut(one):
        return one
    parts = list(one.pieces)
    if not one.journeys:
        whole = parts[0]
        if small := [h for h in holds if accepts(h, order.product) and not takes(h, whole.load)]:
            amounts = _to_fit(whole.load, rng.choice(small))
            parts = [replace(whole, part=_part(order, n, size)) for n, size in enumerate(amounts)]
    cuts = [(part, part.part.quantity) for part in parts]
    if order.split == "yes":
        finer = [(part, size) for part, quantity in cuts for size in _doubling(quantity)]
        cuts = finer if len(finer) <= MOST_PIECES else cuts
    if len(cuts) == len(one.pieces):
        return one
    pieces = (replace(part, load=_part(order, n, size)) for n, (part, size) in enumerate(cuts))
    return replace(one, pieces=tuple(pieces))


def rejoined(
    one: OpenOrder, journeys: Sequence[Journey], may_grow: Callable[[Journey], bool]
) -> dict[str, Journey] | None:
    """The pieces' journeys, with those that travel together as one load. None if as planned.

    Pieces of different parts only become one if `may_grow` says that a larger load is no slower.
    """
    if _amounts(journeys) == _amounts(list(one.journeys.values())):
        return None
    together: dict[object, list[Journey]] = {}
    for piece, journey in zip(one.pieces, journeys, strict=True):
        together.setdefault((_trips(journey), may_grow(journey) or piece.part), []).append(journey)
    if len(together) == len(journeys) == len(one.journeys):
        return {journey[0].load.id: journey for journey in journeys}
    loads = {}
    for number, same in enumerate(together.values()):
        load = _part(one.order, number, fsum(journey[0].load.quantity for journey in same))
        loads[load.id] = tuple(structs.replace(booking, load=load) for booking in same[0])
    return loads


def spliced(one: OpenOrder, journeys: Sequence[Journey]) -> dict[str, Journey] | None:
    """A mixed order's journeys, with those of its pieces put in. None if as planned."""
    found, changed = dict(one.journeys), False
    for piece, new in zip(one.pieces, journeys, strict=True):
        if _trips(new) != _trips(piece.bookings):
            journey, changed = found[piece.load.id], True
            first = journey.index(piece.bookings[0])
            found[piece.load.id] = journey[:first] + new + journey[first + len(piece.bookings) :]
    return found if changed else None


def _pieces(
    order: Order, journey: Journey, vehicles: Container[tuple[str, str]]
) -> Iterator[Piece]:
    load, first, spare = journey[0].load, 0, order.max_hand_overs
    if spare is not None:
        spare -= _hand_overs(journey)
    for in_play, group in groupby(journey, lambda one: (one.carrier, one.vehicle) in vehicles):
        bookings = tuple(group)
        last = first + len(bookings)
        if in_play:
            before = journey[first - 1] if first else None
            after = journey[last] if last < len(journey) else None
            most = None if spare is None else _hand_overs(bookings) + spare
            yield Piece(load, load, bookings, before, after, most)
            # Pieces move apart from each other, so only the first may use what is spare.
            spare = None if spare is None else 0
        first = last


def _hand_overs(journey: Journey) -> int:
    return sum(not booking.aboard for booking in journey[1:])


def _trips(journey: Journey) -> object:
    return tuple((one.carrier, one.vehicle, hop) for one in journey for hop in one.hops)


def _amounts(journeys: Sequence[Journey]) -> dict[object, float]:
    """The quantity on each sequence of trips."""
    amounts: dict[object, float] = {}
    for journey in journeys:
        trips = _trips(journey)
        amounts[trips] = amounts.get(trips, 0) + journey[0].load.quantity
    return {trips: round(amount, 7) for trips, amount in amounts.items()}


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
