"""Each party's statement: which orders, whose trucks, and what is owed.

Parties settle with the platform, except that a carrier's own customer pays that carrier.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from groupage.ontology.money import Cents, money
from groupage.ontology.plan import Outcome
from groupage.ontology.rate_cards import CardPrice
from groupage.ontology.settlement import FIRST_PRICE, CarrierBalance, Settlement
from groupage.ontology.statements import Entry, Quote, Statement
from groupage.report.results import Results


class Bookkeeper:
    def __init__(self, results: Results, settlement: Settlement) -> None:
        self._results, self._settlement = results, settlement
        self._charges = {charge.order: charge for charge in settlement.charges}

    def statements(self) -> list[Statement]:
        """The platform's, then the carriers', then the shippers'."""
        shipped, carried, sold = (defaultdict[str, list[Entry]](list) for _ in range(3))
        for outcome in self._results.plan.orders:
            order, billed = self._results.orders[outcome.id], self._billed(outcome)
            if order.shipper or not order.carrier:
                shipped[order.shipper].append(billed)
            if order.carrier:
                sold[order.carrier] += self._sold(billed, order.shipper)
            for carrier, entry in self._carried(outcome):
                carried[carrier].append(entry)
        members = [
            Statement(
                "carrier",
                one.id,
                (*carried[one.id], *own, *_sums(one, own, self._settlement.mechanism)),
            )
            for one in self._settlement.carriers
            for own in [sold[one.id]]
        ]
        without_vehicles = sorted(sold.keys() - {one.party for one in members})
        members += [Statement("carrier", id, tuple(sold[id])) for id in without_vehicles]
        members += [Statement("shipper", id, tuple(own)) for id, own in sorted(shipped.items())]
        return [self._platform(), *members]

    def quotes(self, ids: Iterable[str]) -> list[Quote]:
        """What these orders' shippers would find on their statements."""
        outcomes = {outcome.id: outcome for outcome in self._results.plan.orders}
        quotes = []
        for outcome in (outcomes[id] for id in ids):
            entry = self._billed(outcome)
            price = None if entry.amount is None else -entry.amount
            details = "" if outcome.reason else entry.details
            quotes.append(Quote(outcome.id, outcome.delivered, price, details, outcome.reason))
        return quotes

    def _billed(self, outcome: Outcome) -> Entry:
        """The order as its shipper sees it."""
        order, rides = self._results.orders[outcome.id], self._results.rides[outcome.id]
        amount: Cents | None = None
        if not rides:
            details = "not delivered, and not charged"
        elif price := self._settlement.card_prices.get(order.id):
            amount, details = -price.total, _card_details(price)
        elif order.carrier:
            details = f"{order.carrier} bills it, by no rate card"
        else:
            amount, details = -self._charges[order.id].pays, "its share of the cost"
        vehicles = dict.fromkeys((ride.trips[0].carrier, ride.trips[0].vehicle) for ride in rides)
        return Entry(
            *("order", amount, order.carrier, details, order.id, order.origin, order.destination),
            quantity=order.quantity,
            unloaded=outcome.delivered,
            vehicles=tuple(vehicles),
        )

    def _sold(self, billed: Entry, shipper: str) -> Iterator[Entry]:
        """The order as the carrier sees it whose customer's it is."""
        amount = billed.amount and -billed.amount
        yield replace(billed, item="customer's order", amount=amount, counterparty=shipper)
        if charge := self._charges.get(billed.order):
            details = "service that its own plan did not give"
            yield Entry("bought in", -charge.pays, details=details, order=billed.order)

    def _carried(self, outcome: Outcome) -> Iterator[tuple[str, Entry]]:
        """Each carrier sees only the stretch that it drives."""
        for ride in self._results.rides[outcome.id]:
            first, last = ride.trips[0], ride.trips[-1]
            entry = Entry(
                "carried",
                order=outcome.id,
                origin=first.origin,
                destination=last.destination,
                quantity=ride.quantity,
                unloaded=ride.unloading.start,
                vehicles=((first.carrier, first.vehicle),),
            )
            yield first.carrier, entry

    def _platform(self) -> Statement:
        """What is left over is its profit or loss on rate cards."""
        pays = defaultdict[str, Cents](int)
        for charge in self._settlement.charges:
            if charge.carrier is None:
                pays[charge.shipper] += charge.pays
        entries = [
            *(Entry("carrier", -one.receives, details=one.id) for one in self._settlement.carriers),
            *(Entry("shipper", due, details=id) for id, due in sorted(pays.items())),
        ]
        if cost := self._settlement.transfer_cost:
            entries.append(Entry("hand-overs", -cost, details="the hubs' transfer costs"))
        return Statement("platform", "", tuple(entries))


def _sums(balance: CarrierBalance, sold: Iterable[Entry], mechanism: str) -> Iterator[Entry]:
    """With the orders that it has bought in, these add up to what the carrier receives."""
    yield Entry("vehicles", balance.price, details="its price for their work, empty runs included")
    alone = balance.alone + sum(e.amount or 0 for e in sold if e.counterparty is None)
    if alone:
        yield Entry("own orders", -alone, details="what they would cost it alone")
    if share := balance.receives + balance.alone - balance.price - balance.card_margin:
        details = "its share of the saving, less any mark-up that is not charged"
        if mechanism != FIRST_PRICE:
            details = f"what {mechanism} and the sharing of the saving add to that"
        yield Entry("saving", share, details=details)
    if balance.card_margin:
        details = "its card's prices, less those orders' share of the cost"
        yield Entry("rate card", balance.card_margin, details=details)


def _card_details(price: CardPrice) -> str:
    fuel = f", and {money(price.fuel):.2f} for fuel" if price.fuel else ""
    return f"by the rate card of {price.carrier or 'the platform'}: {price.basis}{fuel}"
