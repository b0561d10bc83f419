"""The few lines that a run ends with."""

from collections.abc import Iterator, Sequence
from typing import Final

from msgspec.structs import astuple

from groupage.market.kpis import Kpis
from groupage.ontology.money import money
from groupage.ontology.plan import Plan, Totals
from groupage.ontology.record import Record
from groupage.ontology.scenario import Location, Order, Settings
from groupage.ontology.units import MINUTE
from groupage.report.bound import bound_sentences
from groupage.report.notices import notices
from groupage.report.payoffs import payoff_lines
from groupage.report.results import Results
from groupage.report.settlement import headline, sentences
from groupage.report.wording import Wording, counted, duration, printable

MOST_UNSERVED: Final = 5
MOST_CARRIERS: Final = 8
MUCH_DEARER: Final = 0.05
"""The share of a plan's cost from which the haste of its `early` orders is worth a note."""


def summary(
    settings: Settings,
    locations: Sequence[Location],
    orders: Sequence[Order],
    plan: Plan,
    record: Record,
    results: Results | None = None,
) -> str:
    """Plain text, with no markup and no final newline. Pass `results` if they are at hand."""
    results = results or Results(settings, locations, orders, plan)
    kpis = results.kpis
    paragraphs = [
        list(_headline(settings, len(orders), kpis, record)),
        list(_gains(results)),
        list(payoff_lines(plan.settlement, kpis.cost, record, results.words))
        if plan.settlement
        else [],
        [*_comparison(settings, orders, plan, kpis), *_taken_over(record)],
        bound_sentences(record.bound, results.words),
        [f"Note: {notice}" for notice in [*_haste(settings, kpis, record), *notices(results)]],
        list(_unserved(plan)),
    ]
    return "\n\n".join("\n".join(map(printable, lines)) for lines in paragraphs if lines)


def _headline(settings: Settings, orders: int, kpis: Kpis, record: Record) -> Iterator[str]:
    served = orders - kpis.unserved_orders
    name = f"{settings.name}: " if settings.name else ""
    planned = f"{name}{served:,} of {counted(orders, 'order')} planned"
    if kpis.cmax is None:
        yield f"{planned}."
        return
    worst = duration(round(kpis.tmax_min * MINUTE))
    late = f"{kpis.late_orders:,} late by up to {worst}" if kpis.late_orders else "none late"
    yield f"{planned}, {late}. Last delivery {Wording(settings, ()).when(kpis.cmax)}."
    yield (
        f"{counted(kpis.trips, 'trip')}, {kpis.loaded_trips:,} loaded. "
        f"{counted(kpis.tasks, 'task')}, {kpis.consolidated_tasks:,} consolidated. "
        f"{counted(record.cycles, 'auction cycle')}, "
        f"{counted(record.rounds, 'round')} of renegotiation."
    )


def _gains(results: Results) -> Iterator[str]:
    settlement = results.plan.settlement
    if not (settlement and (together := headline(settlement, results.words))):
        return
    yield from sentences(together, results.words)
    carriers = sorted(settlement.carriers, key=lambda one: -one.gain)
    rows = [
        [one.id, *(f"{money(x):,.2f}" for x in (one.alone, one.cost, one.receives, one.gain))]
        for one in carriers[:MOST_CARRIERS]
    ]
    yield from _aligned([["", "alone", "cost", "receives", "gain"], *rows])
    if len(carriers) > MOST_CARRIERS:
        yield f"and {len(carriers) - MOST_CARRIERS:,} more, on the sheet Settlement of plan.xlsx."
    yield from (f"Note: {note}" for note in together.notes)


def _comparison(
    settings: Settings, orders: Sequence[Order], plan: Plan, kpis: Kpis
) -> Iterator[str]:
    if not plan.trips:
        return
    rows = [
        ["", f"cost {settings.currency}".strip(), "km", "empty km", "CO2e kg"],
        ["This plan", *_amounts(kpis.totals)],
    ]
    # Carriers plan their own orders before the auction, so the first plan is then not its alone.
    first = "Before renegotiation" if any(one.carrier for one in orders) else "The auction alone"
    baselines = {first: plan.auction_alone, "Each order alone": plan.shipped_alone}
    for name, baseline in baselines.items():
        if baseline:
            rows.append([name, *_amounts(baseline)])
        if baseline and _amounts(baseline) != _amounts(kpis.totals):
            changes = map(_change, astuple(kpis.totals), astuple(baseline))
            rows.append(["  this plan against it", *changes])
    yield from _aligned(rows)
    if kpis.co2_kg is not None and kpis.km_without_co2:
        yield f"CO2e leaves out {kpis.km_without_co2:,.0f} km by vehicles with no co2_g_per_km."


def _taken_over(record: Record) -> Iterator[str]:
    if record.taken_over:
        yield (
            f"The auction had no time for {counted(record.taken_over, 'order')} that "
            "renegotiation then placed, so its figures cover fewer orders."
        )


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for label, *cells in rows:
        figures = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
        yield "   ".join([label.ljust(widths[0]), *figures])


def _haste(settings: Settings, kpis: Kpis, record: Record) -> Iterator[str]:
    saving, cost = record.cost_of_haste, kpis.totals.cost
    if 0 < MUCH_DEARER * cost <= saving:
        yield (
            f"Delivering early orders as soon as possible costs at least "
            f"{Wording(settings, ()).money(saving)}, or {saving / cost:.0%} of this plan. To let "
            'them wait until they are due, set objective = "cost" in scenario.toml, or cost in '
            "the column objective of the orders."
        )


def _amounts(totals: Totals) -> list[str]:
    co2 = "-" if totals.co2_kg is None else f"{totals.co2_kg:,.0f}"
    return [f"{totals.cost:,.2f}", f"{totals.km:,.0f}", f"{totals.empty_km:,.0f}", co2]


def _change(ours: float | None, baseline: float | None) -> str:
    if ours is None or not baseline:
        return "-"
    change = round(ours / baseline - 1, 3)
    return f"{change:+.1%}" if change else "same"


def _unserved(plan: Plan) -> Iterator[str]:
    reasons = [(outcome.id, outcome.reason) for outcome in plan.orders if outcome.reason]
    if reasons:
        yield f"Warning: {counted(len(reasons), 'order')} unserved."
    for order, reason in reasons[:MOST_UNSERVED]:
        yield f"  {order} ({reason.code}): {reason.message} {reason.fix}".rstrip()
    if len(reasons) > MOST_UNSERVED:
        yield f"  and {len(reasons) - MOST_UNSERVED:,} more, each with its reason in orders.csv."
