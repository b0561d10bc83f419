"""What rate cards change in a settlement.

A shipper pays the card's price in place of its order's share of the cost. The difference is the
card's margin, and is its owner's to keep or to bear. A carrier bears a loss only out of its share
of the saving, so that it still gets its price and does no worse than alone. The platform bears the
rest. No other shipper's bill changes.
"""

from collections import Counter
from collections.abc import Mapping

from msgspec.structs import replace

from groupage.market.settlement.payments import with_deficit
from groupage.ontology.rate_cards import CardPrice
from groupage.ontology.settlement import Settlement


def with_cards(settlement: Settlement, prices: Mapping[str, CardPrice]) -> Settlement:
    """`prices` is by order. What a carrier's own customer pays it stays between those two."""
    margins, extra, charges = Counter[str | None](), Counter[str](), []
    # A carrier with no vehicles is among the shippers, and its card is for its own customers.
    sellers = {None, *(one.id for one in settlement.carriers)}
    for charge in settlement.charges:
        price = prices.get(charge.order)
        if charge.carrier is None and price and price.carrier in sellers:
            margins[price.carrier] += price.total - charge.pays
            extra[charge.shipper] += price.total - charge.pays
            charge = replace(charge, pays=price.total, surcharge=0)
        charges.append(charge)
    carriers = []
    for one in settlement.carriers:
        spare = max(0, min(one.gain, one.receives + one.alone - one.price))
        kept = max(margins[one.id], -spare)
        carriers.append(
            replace(one, receives=one.receives + kept, gain=one.gain + kept, card_margin=kept)
        )
    shippers = [replace(one, pays=one.pays + extra[one.id]) for one in settlement.shippers]
    left = margins.total() - sum(one.card_margin for one in carriers)
    return replace(
        settlement,
        carriers=tuple(carriers),
        shippers=with_deficit(shippers, -left),
        charges=tuple(charges),
        card_prices=dict(prices),
    )
