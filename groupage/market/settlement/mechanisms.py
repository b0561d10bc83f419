"""The built-in mechanisms. All let the lowest prices win, and they differ in what they pay."""

from collections.abc import Mapping
from math import fsum
from typing import Final

from groupage.ontology.mechanisms import Award, Mechanism


class FirstPrice(Mechanism):
    """Each carrier gets the price that it asked."""


class SecondPrice(Mechanism):
    """Each carrier gets what its rivals ask for the orders that it won, if that is more."""

    async def prices(self, award: Award) -> Mapping[str, float]:
        prices = dict(award.prices)
        for carrier, won in award.won.items():
            if lot := won - award.own[carrier]:
                rivals = await award.without(carrier, lot)
                # An order that no rival serves has no second price, and stays at its first.
                first = fsum(award.shares[order] for order in rivals.shares)
                prices[carrier] += max(0, rivals.total - first) if rivals.shares else 0
        return prices


class Vcg(Mechanism):
    """Vickrey-Clarke-Groves: each carrier gets what its presence saves everyone else."""

    asks_alone = False

    async def payments(self, award: Award, shared: Mapping[str, float]) -> Mapping[str, float]:
        payments = {}
        for carrier, price in award.prices.items():
            own = award.own[carrier]
            if award.won[carrier] <= own and not _gave_work(award, carrier):
                payments[carrier] = 0.0
                continue
            others = await award.without(carrier)
            # The two plans must be for the same orders, so one that only one serves counts at
            # its share there.
            missing = award.shares.keys() - others.shares.keys() - own
            extra = others.shares.keys() - award.shares.keys()
            absent = others.total + fsum(award.shares[order] for order in missing)
            absent -= fsum(others.shares[order] for order in extra)
            payments[carrier] = absent - (award.total - price)
        return payments


def _gave_work(award: Award, carrier: str) -> bool:
    return any(won & award.own[carrier] for other, won in award.won.items() if other != carrier)


MECHANISMS: Final[Mapping[str, type[Mechanism]]] = {
    "first-price": FirstPrice,
    "second-price": SecondPrice,
    "vcg": Vcg,
}
