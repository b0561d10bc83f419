"""Rating: the price of an order by a rate card. All arithmetic is in decimals."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import ROUND_HALF_UP, Decimal
from functools import cached_property
from math import ceil, inf
from typing import Final, NamedTuple

from groupage.ontology.money import Cents
from groupage.ontology.plan import Plan
from groupage.ontology.rate_cards import CardPrice, Rate, RateCard
from groupage.ontology.scenario import Leg, Location, Order, Scenario
from groupage.travel.paths import ShortestPaths
from groupage.travel.table import Travel

_KG_IN: Final = {"kg": 1, "100kg": 100, "t": 1000}


class Distances:
    """The shortest way between two places, in whole km, whichever way a load is then driven."""

    def __init__(self, public: Travel | None, legs: Iterable[Leg]) -> None:
        """`public` are the roads of the carriers that have no legs, if there are such carriers."""
        self._public, self._legs = public, legs
        self._index: dict[str, int] = {}

    def km(self, origin: str, destination: str) -> int | None:
        """None if no way is known, or its legs state no km."""
        direct = self._public.leg(origin, destination) if self._public else None
        paths, index = self._paths, self._index
        ways = [direct.km] if direct and direct.km else []
        if paths and origin in index and destination in index:
            ways.append(paths.distances_to(index[destination]).item(index[origin]))
        shortest = min(ways, default=inf)
        return None if shortest == inf else int(shortest + 0.5)

    @cached_property
    def _paths(self) -> ShortestPaths | None:
        links: dict[tuple[int, int], float] = {}
        for leg in self._legs:
            if leg.km:
                tail = self._index.setdefault(leg.origin, len(self._index))
                head = self._index.setdefault(leg.destination, len(self._index))
                links[tail, head] = min(leg.km, links.get((tail, head), inf))
        return ShortestPaths.from_links(len(self._index), links) if links else None


class _Size(NamedTuple):
    """An order by the measures of one rate."""

    km: int | None
    quantity: Decimal
    weight_kg: int


class Rater:
    def __init__(
        self, cards: Iterable[RateCard], locations: Iterable[Location], distances: Distances
    ) -> None:
        self._zones = {place.id: place.zone for place in locations}
        self._distances = distances
        self._lanes: dict[tuple[str | None, str | None, str | None], list[Rate]] = {}
        for card in cards:
            for rate in sorted(card.rates, key=_narrowness):
                lane = card.carrier, rate.origin, rate.destination
                self._lanes.setdefault(lane, []).append(rate)

    def price(self, order: Order, collector: str) -> CardPrice | None:
        """None if no card covers the order. `collector` is the carrier that picks it up.

        A carrier's own customer goes by that carrier's card. Any other order goes by the
        platform's card, or else by the collector's.
        """
        for seller in (order.carrier,) if order.carrier else (None, collector):
            for lane in self._ends(order):
                for rate in self._lanes.get((seller, *lane), ()):
                    if size := self._size(order, rate):
                        return _priced(rate, size, seller)
        return None

    def _ends(self, order: Order) -> list[tuple[str | None, str | None]]:
        """The most exact first: a place, then its zone, then anywhere. The destination leads."""
        origins, destinations = (
            (place, self._zones.get(place) or place, None)
            for place in (order.origin, order.destination)
        )
        ranks = sorted((a + b, b, a) for a in range(3) for b in range(3))
        return [(origins[a], destinations[b]) for _, b, a in ranks]

    def _size(self, order: Order, rate: Rate) -> _Size | None:
        """None if it is outside the rate's band, or lacks a measure that the rate goes by."""
        km = None
        if rate.max_km is not None or rate.per == "km":
            km = self._distances.km(order.origin, order.destination)
            if km is None:
                return None
        size = _Size(km, _exact(order.quantity), chargeable_weight(order, rate))
        if not size.weight_kg and (rate.max_weight_kg is not None or rate.per in _KG_IN):
            return None
        limits = rate.max_km, rate.max_quantity, rate.max_weight_kg
        pairs = zip((Decimal(km or 0), size.quantity, Decimal(size.weight_kg)), limits, strict=True)
        return size if all(most is None or has <= most for has, most in pairs) else None


def chargeable_weight(order: Order, rate: Rate) -> int:
    """The largest of weight, volume and loading metres, each by its factor, in whole kg."""
    metres = _exact(order.loading_metres) or _exact(order.quantity) * rate.ldm_per_unit
    by_volume = _exact(order.volume_m3) * rate.kg_per_m3
    return ceil(max(_exact(order.weight_kg), by_volume, metres * rate.kg_per_ldm))


def card_prices(scenario: Scenario, plan: Plan) -> dict[str, CardPrice]:
    """By order, for those that are served and that a card covers."""
    rater = rater_of(scenario)
    return rate_plan(rater, scenario.orders, plan) if rater else {}


def rater_of(scenario: Scenario) -> Rater | None:
    """None if it has no rate cards."""
    if not scenario.rate_cards:
        return None
    public = None
    if not all(carrier.legs for carrier in scenario.carriers) and not scenario.legs:
        public = Travel(scenario.locations, scenario.settings.roads)
    tables = (scenario.legs, *(carrier.legs for carrier in scenario.carriers))
    distances = Distances(public, (leg for table in tables for leg in table))
    return Rater(scenario.rate_cards, scenario.locations, distances)


def rate_plan(rater: Rater, orders: Sequence[Order], plan: Plan) -> dict[str, CardPrice]:
    collectors = _collectors(plan)
    rated = ((o.id, rater.price(o, collectors[o.id])) for o in orders if o.id in collectors)
    return {id: price for id, price in rated if price}


def _collectors(plan: Plan) -> Mapping[str, str]:
    """By served order: the carrier that picks up its largest part."""
    carriers = {trip.id: trip.carrier for trip in plan.trips}
    return {
        outcome.id: carriers[max(outcome.parts, key=lambda part: part.quantity).trips[0]]
        for outcome in plan.orders
        if outcome.parts
    }


def _narrowness(rate: Rate) -> tuple[Decimal, ...]:
    limits = rate.max_km, rate.max_quantity, rate.max_weight_kg
    return tuple(Decimal("Infinity") if most is None else most for most in limits)


def _priced(rate: Rate, size: _Size, seller: str | None) -> CardPrice:
    price = f"{rate.price.normalize():f}"
    if rate.per in _KG_IN:
        amount = rate.price * size.weight_kg / _KG_IN[rate.per]
        basis = f"{size.weight_kg} kg chargeable at {price} per {rate.per}"
    elif rate.per == "order":
        amount, basis = rate.price, f"{price} per order"
    else:
        count = Decimal(size.km or 0) if rate.per == "km" else size.quantity
        amount, basis = rate.price * count, f"{count.normalize():f} x {price} per {rate.per}"
    if amount < rate.minimum:
        amount, basis = rate.minimum, f"the minimum, in place of {basis}"
    freight = _whole(amount * 100)
    return CardPrice(seller, freight, _whole(freight * rate.fuel_percent / 100), basis)


def _whole(amount: Decimal) -> Cents:
    return int(amount.to_integral_value(ROUND_HALF_UP))


def _exact(amount: float) -> Decimal:
    """The number as the user wrote it, and not its nearest binary fraction."""
    return Decimal(repr(amount))
