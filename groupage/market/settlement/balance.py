"""From prices and bills to payments that balance, and leave no carrier worse off than alone.

Each carrier is paid its price, and pays for its own customers' orders what they would have cost it
alone. With what the shippers pay, that leaves a saving, which the carriers share. Where it leaves
a shortfall, the orders that the plan costs more for make it up.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from groupage.market.settlement.bills import Bill
from groupage.market.settlement.worths import Worths, shapley
from groupage.ontology.money import Cents, apportion
from groupage.ontology.settlement import (
    Breakaway,
    CarrierBalance,
    Charge,
    Settlement,
    Sharing,
    ShipperBalance,
)


class Stake(NamedTuple):
    """One carrier's part in a plan."""

    carrier: str
    price: Cents
    """What it asks for its vehicles' work."""
    cost: Cents
    """What that work costs it. Whoever knows only the price gives that."""
    alone: Cents = 0
    """What its own plan for its own customers' orders costs, if it has made one."""
    traded: bool = False
    """It gave work to another carrier, or took some."""
    own_mark_up: Cents = 0
    """What it asks above cost for its own customers' orders. It would pay that to itself."""
    pooled_mark_up: Cents = 0
    """What it asks above cost for other carriers' orders, if it has orders in the pool too."""
    premium: Cents = 0
    """What a mechanism adds to its price."""
    overstated: Cents = 0
    """The part of `alone` that it has made up."""


def settle(
    stakes: Sequence[Stake],
    bills: Sequence[Bill],
    transfer_cost: Cents,
    sharing: Sharing = "shapley",
    worths: Worths | None = None,
) -> Settlement:
    """`stakes` has every carrier, and `bills` every served order. Their amounts need not add up
    to the prices: a surplus is shared as a saving, and a shortfall is made up as any other.
    """
    worths = worths or Worths()
    # A price below cost is made up like a shortfall, since no carrier may lose.
    earns = {
        one.carrier: max(one.cost, one.price + one.premium - one.own_mark_up) for one in stakes
    }
    pays = {bill.order: bill.amount if _is_charged(bill) else 0 for bill in bills}
    saving = sum(one.alone for one in stakes) + sum(pays.values())
    saving -= sum(earns.values()) + transfer_cost

    spare = {s.carrier: max(0, min(s.pooled_mark_up, earns[s.carrier] - s.cost)) for s in stakes}
    waivers = apportion(min(max(0, -saving), sum(spare.values())), spare)
    for carrier, waived in waivers.items():
        earns[carrier] -= waived
        saving += waived
    surcharges = _surcharges(max(0, -saving), bills)
    charges = tuple(
        Charge(bill.order, bill.shipper, bill.carrier, pays[bill.order] + extra, extra)
        for bill in bills
        if (extra := surcharges.get(bill.order, 0)) or _is_charged(bill)
    )
    bought, shippers = Counter[str](), Counter[str]()
    for charge in charges:
        (bought if charge.carrier else shippers)[charge.carrier or charge.shipper] += charge.pays
    if not bills and saving < 0:
        # Vehicles that must drive with no order to carry, say to their `end`, do so alone too.
        bought.update(apportion(-saving, {s.carrier: earns[s.carrier] - s.alone for s in stakes}))

    saving = max(0, saving)
    shares = apportion(saving, _claims(stakes, saving, sharing, worths))
    carriers = []
    for stake in stakes:
        id, alone = stake.carrier, stake.alone + bought[stake.carrier]
        receives = earns[id] - alone + shares[id]
        gain = alone - stake.cost + receives
        carriers.append(
            CarrierBalance(
                id,
                alone,
                stake.cost,
                receives,
                gain,
                stake.price,
                bought[id],
                overstated=stake.overstated,
            )
        )
    return Settlement(
        sharing,
        tuple(carriers),
        tuple(ShipperBalance(*entry) for entry in sorted(shippers.items())),
        transfer_cost,
        charges,
        _breakaways(carriers, saving, worths),
        worths.tried is not None,
        saving=saving + sum(spare.values()) - sum(waivers.values()),
    )


def _is_charged(bill: Bill) -> bool:
    return bill.carrier is None or bill.alone == "unserved"


def _surcharges(shortfall: Cents, bills: Sequence[Bill]) -> dict[str, Cents]:
    """By order. It falls on those that the carriers' own plans did not serve, or served later."""
    better = [bill for bill in bills if bill.carrier is None or bill.alone != "served"]
    return apportion(shortfall, {bill.order: bill.amount for bill in better or bills})


def _claims(
    stakes: Sequence[Stake], saving: Cents, sharing: Sharing, worths: Worths
) -> Mapping[str, Fraction | int]:
    """The weights by which the saving is shared: the first of these that gives someone any."""
    equal = {one.carrier: int(one.traded) for one in stakes}
    by_rule: Mapping[str, Fraction | int] = equal
    if sharing == "shapley":
        by_rule = shapley([one.carrier for one in stakes], saving, worths)
    elif sharing == "proportional":
        by_rule = {one.carrier: one.alone * one.traded for one in stakes}
    by_work = {one.carrier: one.price for one in stakes}
    return next((own for own in (by_rule, equal) if any(own.values())), by_work)


def _breakaways(
    carriers: Iterable[CarrierBalance], saving: Cents, worths: Worths
) -> tuple[Breakaway, ...]:
    gains = {carrier.id: carrier.gain for carrier in carriers}
    found = []
    tried, pools = worths.tried or {}, worths.pools(saving)
    for group in tried.keys() | pools.keys():
        worth = max(tried.get(group, 0), pools.get(group, 0))
        gain = sum(gains[id] for id in group)
        # A cent each may be lost to rounding.
        if 1 < len(group) < len(gains) and worth > gain + len(group):
            found.append(Breakaway(tuple(sorted(group)), worth, gain))
    return tuple(sorted(found, key=lambda one: (one.gain - one.saving, one.carriers)))
