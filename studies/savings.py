"""Question 3: what carriers save together, by their number and by what they keep private."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from benchmarks.tables import markdown
from studies.results import BySeed, Results, change_cell, mean, mean_cell

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def tables(results: Results) -> Iterator[str]:
    full, results = results.where(rounds=""), results.where(rounds=1)
    sizes, shares = results.levels("carriers"), results.levels("private_share")
    fewer = {size: before for before, size in pairwise(sizes)}
    private = sum(len(results.where(carriers=n).levels("private_share")) - 1 for n in sizes)
    comparisons, rows = len(fewer) + private, []
    for size in sizes:
        pooled, own = _saving(results, size, 0), results.where(carriers=size)
        step = size in fewer and change_cell(
            pooled, _saving(results, fewer[size], 0), comparisons, 1
        )
        row = {"carriers": f"{size:g}", "saving, %": mean_cell(pooled, 1)}
        row["against the row above"] = step or ""
        for share in shares[1:]:
            row[f"with {share:.0%} private"] = (
                change_cell(_saving(results, size, share), pooled, comparisons, 1)
                if share in own.levels("private_share")
                else ""
            )
        rows.append(row)
    yield markdown(rows)
    if not full.rows:
        return
    (size,), (share,) = full.levels("carriers"), full.levels("private_share")
    longer, short = full.of("saving_ratio", 100), _saving(results, size, share)
    each = ", ".join(f"{short[seed]:.0f}% to {longer[seed]:.0f}%" for seed in sorted(longer))
    yield (
        f"For {size:g} carriers with {share:.0%} private, renegotiating to the end takes the "
        f"saving on the first seeds from {each}."
    )


def draw(results: Results, figure: "Figure") -> None:
    results = results.where(rounds=1)
    figure.set_size_inches(9, 3.6)
    by_size, by_share = figure.subplots(1, 2, sharey=True)
    sizes = results.levels("carriers")
    for share in results.levels("private_share"):
        if results.where(private_share=share).levels("carriers") == sizes:
            _line(by_size, {n: _saving(results, n, share) for n in sizes}, f"{share:.0%} private")
    for size in sizes:
        shares = results.where(carriers=size).levels("private_share")
        savings = {100 * share: _saving(results, size, share) for share in shares}
        _line(by_share, savings, f"{size:g} carriers")
    by_size.set(xlabel="carriers", ylabel="saving against working alone, %", xticks=sizes)
    by_size.set_ylim(bottom=0)
    by_share.set(xlabel="orders kept private, %", xticks=range(0, 101, 25))
    for panel in (by_size, by_share):
        panel.grid(alpha=0.3)
        panel.legend()


def _saving(results: Results, carriers: float, private: float) -> BySeed:
    return results.where(carriers=carriers, private_share=private).of("saving_ratio", 100)


def _line(panel: "Axes", points: dict[float, BySeed], label: str) -> None:
    means = [mean(values) for values in points.values()]
    heights, errors = [one.mean for one in means], [one.error or 0 for one in means]
    panel.errorbar(list(points), heights, errors, marker="o", capsize=2, label=label)
