"""What the exchange writes into the record: for each load, who offered what, and who won."""

from collections.abc import Mapping, Sequence

from groupage.market.exchange.board import Board
from groupage.market.exchange.winners import Lots, OfferKey, TourAuction, Winners
from groupage.market.ledger import Ledger
from groupage.ontology.cargo import order_of
from groupage.ontology.record import BundleOffer, Trade


class Minutes:
    """For each load: the last call in which it changed hands, and the last that opened it."""

    def __init__(self, board: Board, round: int, carriers: Mapping[str, str]) -> None:
        """`carriers` are by address."""
        self._board, self._round, self._carriers = board, round, carriers
        self._last: dict[tuple[str, bool], tuple[int, Trade]] = {}
        self._calls = 0

    def note(
        self,
        lots: Lots,
        auction: TourAuction,
        award: Winners,
        holders: Mapping[int, str],
        saving: float,
    ) -> None:
        """`holders` are those before the award."""
        self._calls += 1
        won = {id: key for key in award.offers for id in auction.offers[key].shipments}
        best: dict[int, dict[str, OfferKey]] = {}
        for key in [*award.offers, *auction.most_promising(len(auction.offers))]:
            for id in auction.offers[key].shipments:
                best.setdefault(id, {}).setdefault(key[0], key)
        for load, routings in lots.routings.items():
            chosen, before = award.routings.get(load), lots.present.get(load)
            ids = [shipment.id for shipment in chosen.shipments] if chosen else []
            moved = chosen is not before or any(won[id][0] != holders.get(id) for id in ids)
            others = (shipment.id for one in routings for shipment in one.shipments)
            offers = [
                self._offer(auction, key, id, id in ids and won[id] == key)
                for id in dict.fromkeys([*ids, *others])
                for key in best.get(id, {}).values()
            ]
            trade = Trade(self._round, load, _best_few(offers), moved, len(lots.worth), saving)
            self._last[load, moved] = self._calls, trade

    def write(self, ledger: Ledger) -> None:
        for _, trade in sorted(self._last.values(), key=lambda pair: pair[0]):
            story = ledger.story(order_of(trade.load))
            older = [t for t in story.trades if t.load != trade.load or t.moved > trade.moved]
            story.trades = [*older, trade]

    def _offer(self, auction: TourAuction, key: OfferKey, shipment: int, won: bool) -> BundleOffer:
        offer, ride = auction.offers[key], self._board.catalogue.shipments[shipment]
        carrier, ends = self._carriers[key[0]], (ride.origin, ride.destination)
        excess = 0 if won else round(auction.excess(key), 2)
        return BundleOffer(carrier, *ends, len(offer.shipments), round(offer.price, 2), won, excess)


def _best_few(offers: Sequence[BundleOffer], most: int = 6) -> tuple[BundleOffer, ...]:
    """The winners first. Of the rest, one for each carrier and leg."""
    found: dict[tuple[str, str, str], BundleOffer] = {}
    for offer in sorted(offers, key=lambda offer: (not offer.won, offer.excess)):
        found.setdefault((offer.carrier, offer.origin, offer.destination), offer)
    return tuple(found.values())[:most]
