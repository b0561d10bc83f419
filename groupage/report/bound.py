"""What the network clearing's bound says about a plan, in words."""

from math import ceil
from typing import Final

from groupage.ontology.record import Bound
from groupage.report.wording import Wording, counted

LOOSE: Final = 0.05
"""From this gap on, it is more likely the bound that is far from the best plan."""


def bound_sentences(bound: Bound | None, words: Wording) -> list[str]:
    if bound is None or round(min(bound.price, bound.least), 2) <= 0:
        return []
    # Rounded up, so that it stays a true "at most".
    gap = ceil(round(1e4 * bound.gap, 2)) / 1e4
    sentences = [
        f"The hired and timetabled trips of {counted(bound.orders, 'order')} are priced at "
        f"{words.money(bound.price)}. The lower bound is {words.money(bound.least)}, "
        f"a gap of {gap:.2%}.",
        "It is a bound on the price of those orders, in the same parts and none later, "
        "over the trips that the carriers offered.",
    ]
    if gap >= LOOSE:
        sentences.append("It prices every vehicle as if it were full, so it may be far too low.")
    return sentences
