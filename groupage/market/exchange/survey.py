"""A survey finds out at which hubs, and when, a few loads should be handed over.

Where windows are tight, appointments that are drawn at random seldom suit both vehicles. In a
survey the two rides at a hub each have all the time that there is. An offer says how early it can
bring a load and how late it can collect one, and those of the winners must agree. Nothing is
awarded: that is left to a round with the appointments that the survey has found.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from itertools import pairwise
from math import inf
from typing import TypeAlias

from groupage.market.exchange.alternatives import Meeting
from groupage.market.exchange.program import Column
from groupage.market.exchange.trunk import Trunk
from groupage.market.exchange.winners import SHORTLIST, Lots, OfferKey, TourAuction
from groupage.ontology.scenario import Location
from groupage.ontology.units import Moment

Findings: TypeAlias = dict[str, list[Meeting]]
"""By load: its hubs, each with the earliest time by which it can be unloaded there."""


class Survey(TourAuction):
    """For each load and hub there is a row for each time at which some offer can bring it. The
    load flows in at such a time, waits from row to row, and flows out when it is collected.
    """

    shortlist = 2 * SHORTLIST

    def __init__(self, lots: Lots, trunk: Trunk, locations: Mapping[str, Location]) -> None:
        super().__init__(lots, trunk)
        self._locations = locations
        new = [
            r for load, own in lots.routings.items() for r in own if r is not lots.present.get(load)
        ]
        self._bringing = {
            leg.id: (leg.load.id, leg.destination) for r in new for leg in r.shipments[:-1]
        }
        self._collecting = {
            leg.id: (leg.load.id, leg.origin) for r in new for leg in r.shipments[1:]
        }
        self._bounds.update(
            {("shipment", id): (0, 0) for id in [*self._bringing, *self._collecting]}
        )
        self._arrivals: dict[tuple[str, str], list[Moment]] = {}
        self._tried: list[list[OfferKey]] = []

    def next_best(self, seconds: float | None) -> Findings | None:
        """From the best winners that it has not given yet. None if those gain nothing."""
        if not self._tried:
            self._add_waiting()
        if (award := self.award(seconds)) is None:
            return None
        self._bounds["tried", len(self._tried)] = -inf, len(award.offers) - 1
        self._tried.append(award.offers)
        brought = dict(pair for key in award.offers for pair in self._brings(key))
        return {
            load: [Meeting(hub, brought[load, hub]) for hub in routing.hubs]
            for load, routing in award.routings.items()
            if routing is not self._lots.present.get(load) and routing.hubs
        }

    def _brings(self, key: OfferKey) -> Iterator[tuple[tuple[str, str], Moment]]:
        offer = self.offers[key]
        for id, (_, unloaded) in zip(offer.shipments, offer.leeway, strict=False):
            if id in self._bringing:
                yield self._bringing[id], unloaded

    def _add_waiting(self) -> None:
        moments = defaultdict[tuple[str, str], set[Moment]](set)
        for at_hub, moment in (pair for key in self.offers for pair in self._brings(key)):
            moments[at_hub].add(moment)
        self._arrivals = {at_hub: sorted(own) for at_hub, own in moments.items()}
        self._bounds["too soon"] = 0, inf
        for at_hub, own in self._arrivals.items():
            self._bounds.update({(at_hub, moment): (0, inf) for moment in own})
            for now, then in pairwise(own):
                rows: dict[Hashable, float] = {(at_hub, now): -1, (at_hub, then): 1}
                self._fixed["wait", at_hub, now] = Column((0, 0, 0, 0), rows, whole=False)

    def _offer(self, key: OfferKey) -> Column:
        column, offer = super()._offer(key), self.offers[key]
        column.entries.update({("tried", n): 1 for n, own in enumerate(self._tried) if key in own})
        column.entries.update(dict.fromkeys(self._brings(key), 1))
        for id, (loading, _) in zip(offer.shipments, offer.leeway, strict=False):
            if at_hub := self._collecting.get(id):
                own = self._arrivals.get(at_hub, [])
                count = bisect_right(own, loading - self._locations[at_hub[1]].transfer_time)
                column.entries[(at_hub, own[count - 1]) if count else "too soon"] = -1
        return column
