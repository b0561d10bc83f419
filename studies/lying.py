"""Question 2: what the carrier C1 gains by a lie, under each mechanism and sharing rule."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Final

from benchmarks.tables import markdown
from studies.results import Results, change, change_cell, mean_cell

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PROFIT: Final = "profit:C1"
TRUTH: Final = "C1=misreport()"
LIES: Final = {
    "prices +20%": "C1=misreport(prices=0.2)",
    "prices -20%": "C1=misreport(prices=-0.2)",
    "cost alone +20%": "C1=misreport(alone=0.2)",
    "cost alone -20%": "C1=misreport(alone=-0.2)",
}
ROUNDING: Final = 0.05


def tables(results: Results) -> Iterator[str]:
    markets = _markets(results)
    comparisons = sum(len(_lies(runs)) for runs in markets.values())
    rows = []
    for name, runs in markets.items():
        truth, lies = runs.where(pricing=TRUTH), _lies(runs)
        row = {"market and rules": name, "truthful profit": mean_cell(truth.of(PROFIT))}
        row |= dict.fromkeys(LIES, "")
        for lie, own in lies.items():
            row[lie] = change_cell(own.of(PROFIT), truth.of(PROFIT), comparisons)
        rows.append(row | {"platform's deficit": mean_cell(truth.of("platform_deficit"))})
    yield markdown(rows)
    yield _under_vcg(results.where(mechanism="vcg"))


def draw(results: Results, figure: "Figure") -> None:
    markets = _markets(results)
    figure.set_size_inches(10, 3.8)
    panels = figure.subplots(1, len(LIES), sharex=True, sharey=True)
    for panel, lie in zip(panels, LIES, strict=True):
        for row, runs in enumerate(markets.values()):
            if own := _lies(runs).get(lie):
                gain = change(own.of(PROFIT), runs.where(pricing=TRUTH).of(PROFIT))
                panel.errorbar(gain.mean, row, xerr=gain.error, fmt="o", color="C0", capsize=2)
        panel.axvline(0, color="black", linewidth=0.8)
        panel.set_title(lie)
        panel.grid(alpha=0.3)
    panels[0].set_yticks(range(len(markets)), markets)
    panels[0].invert_yaxis()
    figure.supxlabel("the liar's gain over telling the truth, in EUR", fontsize="medium")


def _markets(results: Results) -> dict[str, Results]:
    found = {}
    for market, share in (("pool", 1), ("shippers", 0)):
        runs = results.where(own_share=share)
        for rules in dict.fromkeys((row["mechanism"], row["sharing"]) for row in runs.rows):
            name = f"{market}: {', '.join(filter(None, rules))}"
            found[name] = runs.where(mechanism=rules[0], sharing=rules[1])
    return found


def _lies(runs: Results) -> dict[str, Results]:
    return {lie: own for lie, name in LIES.items() if (own := runs.where(pricing=name)).rows}


def _under_vcg(results: Results) -> str:
    """In theory the liar gains just what the plan saves, so only a missed plan rewards a lie."""
    pairs = []
    for runs in _markets(results).values():
        truth = runs.where(pricing=TRUTH)
        profit, cost = truth.of(PROFIT), truth.of("cost")
        for own in (own for lie, own in _lies(runs).items() if lie.startswith("prices")):
            dearer = own.of("cost")
            pairs += [(x - profit[s], cost[s] - dearer[s]) for s, x in own.of(PROFIT).items()]
    paid = [(gain, saved) for gain, saved in pairs if gain > ROUNDING]
    explained = sum(saved >= gain - ROUNDING for gain, saved in paid)
    count = f"Under VCG a false price paid in {len(paid)} of {len(pairs)} runs."
    why = f" In {explained} of those, the plan was truly cheaper by at least the liar's gain."
    return count + why if paid else count
