"""The settlement as plan.json, the workbook, the summary and the page state it."""

from collections.abc import Iterator
from typing import Any, Final, NamedTuple

from groupage.ontology.money import Cents, money
from groupage.ontology.settlement import FIRST_PRICE, Settlement
from groupage.report.results import tidy
from groupage.report.tables import Row, Table
from groupage.report.wording import Wording, counted, listed

CARRIER_FIGURES: Final = ("alone", "cost", "receives", "gain", "price", "bought_in", "card_margin")
MOST_BREAKAWAYS: Final = 3

_RULES: Final = {
    "shapley": "by each carrier's mean contribution to the groups that it could join",
    "equal": "in equal parts among the carriers that gave or took work",
    "proportional": "among the carriers that gave or took work, in proportion to their cost alone",
}


class Headline(NamedTuple):
    """The carriers' own orders, planned alone and together."""

    alone: Cents
    saving: Cents
    """Without any mark-ups that shippers pay."""
    rule: str
    """How it is shared, as a sentence."""
    notes: list[str]


def headline(settlement: Settlement | None, words: Wording) -> Headline | None:
    """None unless some carrier has planned orders of its own."""
    if settlement is None or len(settlement.carriers) < 2:
        return None
    if not (alone := sum(one.alone - one.bought_in for one in settlement.carriers)):
        return None
    rule = f"The saving is shared {_RULES[settlement.sharing]}."
    if settlement.mechanism == "vcg":
        rule = "Each carrier is paid what it saves the others."
    return Headline(alone, settlement.saving, rule, list(_notes(settlement, words)))


def sentences(together: Headline, words: Wording) -> list[str]:
    saving, alone = words.money(money(together.saving)), words.money(money(together.alone))
    share = together.saving / together.alone
    return [f"The carriers save {saving}, or {share:.1%} of {alone} working alone.", together.rule]


def _notes(settlement: Settlement, words: Wording) -> Iterator[str]:
    def amount(cents: Cents) -> str:
        return words.money(money(cents))

    for group in settlement.breakaways[:MOST_BREAKAWAYS]:
        yield (
            f"{listed(group.carriers, len(group.carriers))} would do better by leaving: among "
            f"themselves they save {amount(group.saving)}, and here they gain {amount(group.gain)}."
        )
    if (more := len(settlement.breakaways) - MOST_BREAKAWAYS) > 0:
        yield f"So would {counted(more, 'other group')}, as plan.json tells."
    if settlement.saving and not settlement.groups_tried and settlement.mechanism != "vcg":
        estimated = " The shares are estimated from the plan." * (settlement.sharing == "shapley")
        yield f"Smaller groups were not tried, so some might do better by leaving.{estimated}"
    if surcharged := [charge for charge in settlement.charges if charge.surcharge]:
        yield (
            f"The plan costs more than the carriers' own, to serve more orders or serve them "
            f"sooner. So that no carrier loses, {amount(sum(c.surcharge for c in surcharged))} "
            f"is added to the price of {counted(len(surcharged), 'order')}."
        )
    if bought := [one for one in settlement.carriers if one.bought_in]:
        yield (
            f"The cost alone of {listed([one.id for one in bought])} includes "
            f"{amount(sum(one.bought_in for one in bought))} for service that is bought in, "
            "since the own fleet did not give it."
        )
    if margins := sum(one.gain for one in settlement.carriers) - settlement.saving:
        source = "" if settlement.mechanism == FIRST_PRICE else f"{settlement.mechanism}, "
        yield f"The gains also include {amount(margins)} from {source}mark-ups and rate cards."


def settlement_entry(settlement: Settlement) -> dict[str, Any]:
    """For plan.json."""
    return {
        "sharing": settlement.sharing,
        "mechanism": settlement.mechanism,
        "saving": _figure(settlement.saving),
        "transfer_cost": _figure(settlement.transfer_cost),
        "carriers": [
            {"id": one.id} | {name: _figure(getattr(one, name)) for name in CARRIER_FIGURES}
            for one in settlement.carriers
        ],
        "shippers": [{"id": one.id, "pays": _figure(one.pays)} for one in settlement.shippers],
        "groups_tried": settlement.groups_tried,
        "breakaways": [
            {"carriers": one.carriers, "saving": _figure(one.saving), "gain": _figure(one.gain)}
            for one in settlement.breakaways
        ],
    }


def settlement_table(settlement: Settlement) -> Table:
    """For the workbook. The column `receives` adds up to 0."""
    rows: list[Row] = [
        ("carrier", one.id, *(_figure(getattr(one, name)) for name in CARRIER_FIGURES))
        for one in settlement.carriers
    ]
    rows += [("shipper", one.id, None, None, _figure(-one.pays)) for one in settlement.shippers]
    if settlement.transfer_cost:
        rows.append(("transfers", None, None, None, _figure(settlement.transfer_cost)))
    return Table(("party", "id", *CARRIER_FIGURES), rows)


def _figure(amount: Cents) -> float:
    return tidy(money(amount), 2)
