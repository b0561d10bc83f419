"""What each carrier is asked in one call for tours, step by step."""

from collections.abc import Iterable
from random import Random
from typing import Final

from msgspec.structs import replace

from groupage.market.exchange.board import Board
from groupage.market.exchange.winners import Lots, TourAuction
from groupage.ontology.messages.exchange import AwardTours, CallForTours
from groupage.ontology.shipments import Effort

ANOTHER_ROUTING: Final = 0.1
"""The share of loads that carriers plan on a routing other than their present one."""
BUNDLES_PUT_TO_OTHERS: Final = 60


class Calls:
    """A carrier hears only of the shipments that it holds or that its vehicles might carry."""

    def __init__(self, board: Board, lots: Lots, most: int | None = None) -> None:
        """Each shipment is put to that many of the nearest carriers at `most`."""
        self._board, self._lots = board, lots
        holder, opened = board.holders(), dict[str, dict[int, int]]()
        region = lots.region or board.drafts
        for routings in lots.routings.values():
            for number, routing in enumerate(routings):
                for shipment in routing.shipments:
                    near = [to for to in board.bidders(shipment) if to in region][:most]
                    for to in {*near, holder.get(shipment.id, "")} - {""}:
                        own = opened.setdefault(to, {})
                        own[shipment.id] = own.get(shipment.id, 0) | 1 << number
        # Its present shipments must leave a carrier's drafts, whichever routings are put up.
        for shipment in (s for routing in lots.present.values() for s in routing.shipments):
            opened.setdefault(holder[shipment.id], {}).setdefault(shipment.id, 0)
        on_time = board.is_on_time(lots)
        self._calls = {
            to: CallForTours(opened[to], Effort(0), on_time=on_time) for to in sorted(opened)
        }
        self._put: set[tuple[str, tuple[int, ...]]] = set()

    def __len__(self) -> int:
        return len(self._calls)

    def one_by_one(self) -> dict[str, CallForTours]:
        """For the price of each shipment by itself."""
        singles = {to: tuple((id,) for id in call.open) for to, call in self._calls.items()}
        return {
            to: replace(self._first(to), bundles=own, on_time=False, alone=True)
            for to, own in singles.items()
        }

    def survey(self) -> dict[str, CallForTours]:
        return {to: replace(self._first(to), near_present=True, survey=True) for to in self._calls}

    def as_own(self, effort: Effort, rng: Random) -> dict[str, CallForTours]:
        """For the tours that each would drive if all the open loads were its own."""
        wanted: set[int] = set()
        for load, routings in self._lots.routings.items():
            routing = self._lots.present.get(load)
            if routings and (routing is None or rng.random() < ANOTHER_ROUTING):
                routing = rng.choice(routings)
            wanted.update(shipment.id for shipment in (routing.shipments if routing else ()))
        return {
            to: replace(
                self._first(to),
                effort=effort,
                as_own=tuple(id for id in call.open if id in wanted),
                near_present=True,
            )
            for to, call in self._calls.items()
        }

    def in_the_light_of(
        self, auction: TourAuction, addresses: Iterable[str], effort: Effort
    ) -> dict[str, CallForTours]:
        """For prices on the others' best bundles, and for tours that beat the offers so far."""
        prizes = auction.prizes()
        best = auction.most_promising(BUNDLES_PUT_TO_OTHERS)
        self._put.update((key[0], auction.offers[key].shipments) for key in best)
        calls = {}
        for to in addresses:
            call = self._calls[to]
            bundles = dict.fromkeys(auction.offers[key].shipments for key in best)
            new = [b for b in bundles if (to, b) not in self._put and call.open.keys() >= set(b)]
            self._put.update((to, bundle) for bundle in new)
            own = {id: prizes[id] for id in call.open if prizes.get(id, 0) > 0}
            calls[to] = replace(call, effort=effort, bundles=tuple(new), prizes=own)
        return calls

    def awards(
        self, auction: TourAuction, winners: Iterable[tuple[str, int]]
    ) -> dict[str, AwardTours]:
        """Once the board is rerouted. A shipment in two winning bundles goes to the first."""
        routings = filter(None, map(self._board.routings.get, self._lots.routings))
        needed = {shipment.id for routing in routings for shipment in routing.shipments}
        kept: dict[str, dict[int, tuple[int, ...]]] = {to: {} for to in self._calls}
        for to, id in winners:
            kept[to][id] = tuple(one for one in auction.offers[to, id].shipments if one in needed)
            needed.difference_update(kept[to][id])
        return {to: AwardTours(tuple(call.open), kept[to]) for to, call in self._calls.items()}

    def _first(self, to: str) -> CallForTours:
        call = self._calls[to]
        return replace(call, shipments=self._board.describe(to, call.open), anew=True)
