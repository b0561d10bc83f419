"""What groups of carriers save among themselves, and each carrier's Shapley value."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from math import comb
from typing import NamedTuple, TypeAlias

from groupage.ontology.money import Cents, apportion

Group: TypeAlias = frozenset[str]


class Worths(NamedTuple):
    """What is known of the groups. A group's worth is what its members save among themselves."""

    tried: Mapping[Group, Cents] | None = None
    """Savings that these groups were seen to make without the others. None if none was tried."""
    credited: Mapping[Group, Cents] = {}
    """The plan's saving in parts, each under the carriers that it takes to make it."""


def shapley(carriers: Sequence[str], saving: Cents, worths: Worths) -> dict[str, Fraction]:
    """Each carrier's mean contribution, over all the orders in which they could come together."""
    values = dict.fromkeys(carriers, Fraction(0))
    if worths.tried is None:
        # A part appears when the last of its group joins, and each member is last equally often.
        for group, part in worths.credited.items():
            for carrier in group:
                values[carrier] += Fraction(part, len(group))
        return values
    players = sorted(frozenset[str]().union(*worths.tried, *worths.credited))
    known = dict(worths.tried)
    for pool, part in _pools(worths.credited, saving).items():
        known[pool] = max(part, known.get(pool, 0))
    worth = _every_worth(players, known, saving)
    for group, value in list(worth.items()):
        for carrier in group:
            ways = len(players) * comb(len(players) - 1, len(group) - 1)
            values[carrier] += Fraction(value - worth[group - {carrier}], ways)
    return values


def _pools(credited: Mapping[Group, Cents], saving: Cents) -> dict[Group, Cents]:
    """The groups that keep to themselves in the plan, each with its part of the saving."""
    pools: dict[Group, Cents] = {}
    for group, part in credited.items():
        joined = [pool for pool in pools if pool & group]
        part += sum(map(pools.pop, joined))
        pools[group.union(*joined)] = part
    return apportion(saving, pools)


def _every_worth(
    players: Sequence[str], tried: Mapping[Group, Cents], saving: Cents
) -> dict[Group, Cents]:
    """A group saves at least what its parts do apart, and at most what all save together."""
    worth = defaultdict[Group, Cents](int)
    for size in range(1, len(players) + 1):
        for group in map(frozenset, combinations(players, size)):
            ways = (own + worth[group - part] for part, own in tried.items() if part <= group)
            worth[group] = min(saving, max([0, *ways]))
    worth[frozenset(players)] = saving
    return worth
