"""Winner determination: the offers and the routings that serve the open orders best.

Each load takes one of its routings, unless its order goes unserved. Each shipment of that routing
lies in some winning bundle, no group of vehicles wins more bundles than it has vehicles, and no
trunk trip is overfull. A shipment may lie in two winning bundles, since a carrier can always
leave one out, and that lets far more sets of offers fit together.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import inf
from typing import Final, NamedTuple, TypeAlias

from groupage.market.exchange.program import DELAY, PRICE, TARDINESS, UNSERVED, Column, Program
from groupage.market.exchange.routings import Routing
from groupage.market.exchange.trunk import Trunk, TrunkTrip
from groupage.ontology.cargo import order_of
from groupage.ontology.messages.exchange import TourOffers
from groupage.ontology.shipments import TourOffer
from groupage.ontology.units import MINUTE
from groupage.schedule.stowage import EMPTY

OfferKey: TypeAlias = tuple[str, int]
"""The address of the carrier, and its id for the offer."""


SHORTLIST: Final = 250
"""The offers that go into the integer program: those that the relaxation rates highest."""
FOR_UNSERVED, FOR_LATE, FOR_DELAYED = 3, 1.5, 0.75
"""The relaxation has one objective, in which these count that many times the dearest price."""
MOST_WORTH: Final = 10
"""An order of high priority counts there for at most this many others."""


@dataclass
class Lots:
    """What one call for tours puts up."""

    routings: dict[str, list[Routing]]
    """By load."""
    present: dict[str, Routing]
    """By load, for those that are served."""
    worth: dict[str, float]
    """By order."""
    region: frozenset[str] | None = None
    """The addresses of the only carriers who are asked."""


class Winners(NamedTuple):
    """A routing for each load that is served, and the offers that carry them."""

    routings: dict[str, Routing]
    offers: list[OfferKey]


class TourAuction:
    """The offers of one call, as they come in."""

    shortlist = SHORTLIST

    def __init__(self, lots: Lots, trunk: Trunk) -> None:
        self._lots, self._trunk = lots, trunk
        self.offers: dict[OfferKey, TourOffer] = {}
        self._present: set[OfferKey] = set()
        self._bounds: dict[Hashable, tuple[float, float]] = {}
        self._fixed: dict[Hashable, Column] = {}
        self._reduced: dict[OfferKey, float] = {}
        self._add_routings()

    def hear(self, address: str, answer: TourOffers) -> None:
        for group, size in enumerate(answer.groups):
            self._bounds["group", address, group] = size if group in answer.required else -inf, size
        self.offers.update({(address, offer.id): offer for offer in answer.offers})
        self._present.update((address, id) for id in answer.present)

    def prizes(self) -> dict[int, float]:
        """By shipment: what covering it is worth in the relaxation, at the offers made so far."""
        columns = self._columns(self.offers)
        program = Program(columns, self._bounds)
        dearest = max((abs(one.objectives[PRICE]) for one in columns.values()), default=0) or 1
        least_worth = min(self._lots.worth.values())
        objectives = program.objectives
        penalty = (objectives[UNSERVED] / least_worth).clip(0, MOST_WORTH) * FOR_UNSERVED
        penalty += (objectives[TARDINESS] > 0) * FOR_LATE + (objectives[DELAY] > 0) * FOR_DELAYED
        duals, reduced = program.relax(objectives[PRICE] + dearest * penalty)
        self._reduced = {key: reduced[key] for key in self.offers}
        return {name[1]: dual for name, dual in duals.items() if name[0] == "shipment"}

    def most_promising(self, count: int) -> list[OfferKey]:
        """By the last `prizes`."""
        return sorted(self._reduced, key=self._reduced.__getitem__)[:count]

    def excess(self, key: OfferKey) -> float:
        """By how much it exceeds the last `prizes` of its shipments and of its vehicle."""
        return max(0, self._reduced[key])

    def as_it_stands(self) -> Winners:
        return Winners(self._lots.present, sorted(self._present))

    def award(self, seconds: float | None) -> Winners | None:
        """None if nothing beats the present tours."""
        keys: Collection[OfferKey] = self.offers
        if len(self._reduced) < len(keys):
            self.prizes()
        if len(keys) > self.shortlist:
            keys = sorted(self._present.union(self.most_promising(self.shortlist)))
        program = Program(self._columns(keys), self._bounds)
        if (chosen := program.solve(seconds)) is None:
            return None
        routings = {one.load.id: one for one in chosen if isinstance(one, Routing)}
        return Winners(routings, [key for key in keys if key in chosen])

    def _columns(self, keys: Collection[OfferKey]) -> dict[Hashable, Column]:
        return dict([*self._fixed.items(), *((key, self._offer(key)) for key in keys)])

    def _offer(self, key: OfferKey) -> Column:
        offer = self.offers[key]
        entries: dict[Hashable, float] = {("shipment", id): 1 for id in offer.shipments}
        entries["group", key[0], offer.group] = 1
        objectives = 0, offer.tardiness / MINUTE, offer.delay / MINUTE, offer.price
        return Column(objectives, entries, key in self._present)

    def _add_routings(self) -> None:
        lots, aboard = self._lots, defaultdict[TrunkTrip, list[Routing]](list)
        loads_of = defaultdict[str, list[str]](list)
        for load, routings in lots.routings.items():
            loads_of[order_of(load)].append(load)
            self._bounds["load", load] = 1, 1
            for one in routings:
                entries: dict[Hashable, float] = {("shipment", s.id): -1 for s in one.shipments}
                self._bounds.update(dict.fromkeys(entries, (0, inf)))
                objectives = 0, one.tardiness / MINUTE, one.delay / MINUTE, one.price
                entries["load", load] = 1
                self._fixed[one] = Column(objectives, entries, lots.present.get(load) is one)
                for trip in one.trips:
                    aboard[trip].append(one)
        for order, loads in loads_of.items():
            rows: dict[Hashable, float] = {("load", load): 1 for load in loads}
            unserved = loads[0] not in lots.present
            self._fixed["unserved", order] = Column((lots.worth[order], 0, 0, 0), rows, unserved)
        paid = self._trunk.paid(lots.routings), self._trunk.paid()
        for trip, own in aboard.items():
            self._add_trip(trip, own, *paid)

    def _add_trip(
        self,
        trip: TrunkTrip,
        aboard: Sequence[Routing],
        paid_anyway: Mapping[tuple[str, str], float],
        paid_now: Mapping[tuple[str, str], float],
    ) -> None:
        others, hold = trip.cargo(self._lots.routings), trip.stowage.hold
        limits = {
            "quantity": hold.capacity,
            "weight_kg": hold.max_weight_kg,
            "volume_m3": hold.max_volume_m3,
        }
        for measure, limit in limits.items():
            if limit is not None:
                by_trucks = trip.hired and measure == "quantity"
                self._bounds[measure, trip] = (
                    -inf,
                    limit * (not by_trucks) - getattr(others, measure),
                )
                for one in aboard:
                    self._fixed[one].entries[measure, trip] = getattr(one.load, measure)
        for pair in combinations([one for one in aboard if one.load.product], 2):
            if not trip.stowage.mixes(EMPTY.plus(pair[0].load), pair[1].load):
                self._bounds["apart", trip, pair] = -inf, 1
                for one in pair:
                    self._fixed[one].entries["apart", trip, pair] = 1
        if trip.hired:
            rows: dict[Hashable, float] = {("quantity", trip): -hold.capacity}
            counts = trip.trucks(trip.cargo()), trip.trucks(others), inf if hold.pools else 1
            self._fixed[trip] = Column((0, 0, 0, trip.price), rows, *counts)
        elif trip.price:
            vehicle = trip.carrier, trip.vehicle
            amounts = paid_now.get(vehicle, 0), paid_anyway.get(vehicle, 0), inf
            blank = Column((0, 0, 0, 1), {}, *amounts, whole=False)
            for one in aboard:
                self._bounds["paid", trip, one] = 0, inf
                self._fixed[one].entries["paid", trip, one] = -trip.price
                self._fixed.setdefault(("paid", vehicle), blank).entries["paid", trip, one] = 1
