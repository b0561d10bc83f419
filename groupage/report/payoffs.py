"""What a run leaves each party with, and how it compares with its yardsticks."""

from collections.abc import Iterator
from statistics import fmean
from typing import Final

from groupage.market.settlement.payments import PLATFORM, deficit, profits, true_alone, true_saving
from groupage.ontology.money import money
from groupage.ontology.record import Record, Yardsticks
from groupage.ontology.settlement import FIRST_PRICE, Settlement
from groupage.report.wording import Wording

NEEDS: Final = {
    **dict.fromkeys(("central_cost", "welfare_loss", "efficiency"), "central"),
    "misreport_gain": "truthful",
}
"""The figures that take other runs, each with its yardstick."""
PAYOFFS: Final = ("profit", "shippers_pay", "platform_deficit", "saving", "saving_ratio", *NEEDS)
"""The keys of `payoffs`, before each party's."""


def payoffs(settlement: Settlement, cost: float, record: Record) -> dict[str, float | None]:
    """`cost` is the plan's. A figure that has not been measured is None."""
    against, profit = record.yardsticks or Yardsticks(), profits(settlement)
    pays = {one.id: money(one.pays) for one in settlement.shippers if one.id != PLATFORM}
    central, gains, alone = against.central_cost, against.misreport_gains, true_alone(settlement)
    lies = [gains[carrier] for carrier in against.misreporters]
    return {
        "profit": money(sum(profit.values())),
        "shippers_pay": round(sum(pays.values()), 2),
        "platform_deficit": money(deficit(settlement)),
        "saving": money(true_saving(settlement)) if alone else None,
        "saving_ratio": true_saving(settlement) / alone if alone else None,
        "central_cost": central,
        "welfare_loss": None if central is None else cost - central,
        "efficiency": central / cost if central is not None and cost else None,
        "misreport_gain": fmean(lies or [0]) if gains else None,
        **{f"profit:{id}": money(amount) for id, amount in profit.items()},
        **{f"pays:{id}": amount for id, amount in pays.items()},
        **{f"misreport_gain:{id}": amount for id, amount in gains.items()},
    }


def payoff_lines(
    settlement: Settlement, cost: float, record: Record, words: Wording
) -> Iterator[str]:
    """For the summary: what a mechanism, a misreported `alone` and the yardsticks come to."""
    figures = payoffs(settlement, cost, record)

    def amount(name: str) -> str:
        return words.money(figures[name] or 0)

    if settlement.mechanism != FIRST_PRICE:
        yield (
            f"Under {settlement.mechanism} the shippers pay {amount('shippers_pay')}, "
            f"the carriers' profit is {amount('profit')}, "
            f"and the platform's deficit {amount('platform_deficit')}."
        )
    for one in settlement.carriers:
        if one.overstated:
            yield (
                f"{one.id} has {'over' if one.overstated > 0 else 'under'}stated its cost alone by "
                f"{words.money(money(abs(one.overstated)))}. "
                f"Its true profit is {amount(f'profit:{one.id}')}."
            )
    if (efficiency := figures["efficiency"]) is not None:
        yield (
            f"A central plan with hindsight costs {amount('central_cost')}, "
            f"which is {efficiency:.1%} of this plan's cost."
        )
    against = record.yardsticks or Yardsticks()
    for carrier in against.misreporters:
        gain = against.misreport_gains[carrier]
        yield (
            f"{carrier} makes {words.money(abs(gain))} {'less' if gain < 0 else 'more'} "
            "than if it were truthful."
        )
