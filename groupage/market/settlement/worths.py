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
    """An estimate: the plan's saving in parts, each under the carriers that it takes to make it."""

    def pools(self, saving: Cents) -> dict[Group, Cents]:
        """The groups that keep to themselves in the plan, each with its part of the saving."""
        pools: dict[Group, Cents] = {}
        for group, part in self.credited.items():
            joined = [pool for pool in pools if pool & group]
            pools[group.union(*joined)] = part + sum(map(pools.pop, joined))
        return apportion(saving, pools)


def shapley(carriers: Sequence[str], saving: Cents, worths: Worths) -> dict[str, Fraction]:
    """Each carrier's mean contribution, over all the orders in which they could come together.

    The trials decide as much of the saving as they found, and the estimate decides the rest.
    """
    tried, values = worths.tried or {}, dict.fromkeys(carriers, Fraction(0))
    players = frozenset[str]().union(*tried)
    worth = _every_worth(sorted(players), tried, saving)
    for group, value in list(worth.items()):
        for carrier in group:
            ways = len(players) * comb(len(players) - 1, len(group) - 1)
            values[carrier] += Fraction(value - worth[group - {carrier}], ways)

    unfound = {pool: own - worth[pool & players] for pool, own in worths.pools(saving).items()}
    for pool, rest in apportion(saving - worth[players], unfound).items():
        parts = {group: part for group, part in worths.credited.items() if group <= pool}
        # A part appears when the last of its group joins, and each member is last equally often.
        for group, part in apportion(rest, parts).items():
            for carrier in group:
                values[carrier] += Fraction(part, len(group))
    return values


def _every_worth(
    players: Sequence[str], tried: Mapping[Group, Cents], saving: Cents
) -> dict[Group, Cents]:
    """A group saves at least what its parts do apart, and at most what all save together."""
    worth = defaultdict[Group, Cents](int)
    for size in range(1, len(players) + 1):
        for group in map(frozenset, combinations(players, size)):
            ways = (own + worth[group - part] for part, own in tried.items() if part <= group)
            worth[group] = min(saving, max([0, *ways]))
    return worth
