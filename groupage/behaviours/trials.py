"""What smaller groups of carriers would save among themselves: rounds that are never committed.

The trials come first, while each vehicle carries just what its carrier planned alone. A group's
orders are put to the group's vehicles, the result is priced as an amendment, and that is dropped.
"""

from collections.abc import Callable, Iterator
from itertools import combinations, count
from random import Random
from typing import Final

from groupage.behaviours.link import Link
from groupage.behaviours.renegotiation.commit import appraise
from groupage.behaviours.renegotiation.offers import OfferRounds
from groupage.market.budget import Budget
from groupage.market.directory import Market
from groupage.market.exchange.pacing import Allowance
from groupage.market.exchange.scope import Scope, trading_lines
from groupage.market.guarantees import deadlines, wishes
from groupage.market.ledger import Ledger
from groupage.market.proposal import Proposal
from groupage.market.settlement.worths import Group
from groupage.market.turn import Turn
from groupage.ontology.money import Cents, cents

MOST_CARRIERS: Final = 5
SHARE: Final = 0.1
"""Of the time that is left."""
SECONDS_AN_ORDER: Final = 0.01
LEAST_SECONDS: Final = 0.1
MOST_SECONDS: Final = 6
"""The work of one trial grows with its orders, from the least. The most is for all together."""
TOO_SHORT: Final = 0.005
"""With fewer seconds an order, a trial would find next to nothing."""
WITH_TIME_TO_SPARE: Final = 10
"""With a time limit, a trial may take this many times that work."""
OVERRUN: Final = 1.5
"""Trials that take this many times their share of a time limit are given up."""


async def try_groups(
    link: Link, market: Market, ledger: Ledger, budget: Budget
) -> dict[Group, Cents] | None:
    """Every group's saving. None if they cannot all be tried."""
    carriers = sorted({line.carrier for line in market.lines})
    if len(carriers) > MOST_CARRIERS or not _is_planned_alone(ledger):
        return None
    # Two carriers have no smaller group. For more, a trial of all shows how much trials can find.
    sizes = range(2, len(carriers) + 1) if len(carriers) > 2 else ()
    groups = [frozenset(own) for size in sizes for own in combinations(carriers, size)]
    ledgers = {group: _part_of(ledger, group) for group in groups}
    work = {
        group: max(LEAST_SECONDS, SECONDS_AN_ORDER * len(own.orders))
        for group, own in ledgers.items()
        if own.orders
    }
    left = budget.seconds_left()
    allowed = MOST_SECONDS if left is None else SHARE * left
    if allowed < TOO_SHORT * sum(len(own.orders) for own in ledgers.values()):
        return None
    began, abandoned = budget.clock() if left is not None else 0, False

    def used() -> float:
        return 0 if left is None else budget.clock() - began

    def over() -> bool:
        return abandoned or budget.spent() or used() > OVERRUN * allowed

    # These rounds count down from -1, so that no real round is taken for one of them.
    savings, numbers = dict.fromkeys(groups, 0), count(-1, -1)
    to_do = sum(work.values())
    try:
        for group, wanted in work.items():
            if over():
                return None
            if left is None:
                seconds = wanted * min(1, allowed / to_do)
            else:
                seconds = wanted * min(WITH_TIME_TO_SPARE, max(0, allowed - used()) / to_do)
                to_do -= wanted
            among = market.among(group)
            savings[group] = await _try(link, among, ledgers[group], budget, seconds, over, numbers)
    finally:
        # A search in its thread would outlive a cancelled run.
        abandoned = True
    return savings


def _is_planned_alone(ledger: Ledger) -> bool:
    return all(
        booking.carrier == ledger.orders[id].carrier
        for id, journeys in ledger.journeys.items()
        for journey in journeys.values()
        for booking in journey
    )


def _part_of(ledger: Ledger, group: Group) -> Ledger:
    own = {id: ways for id, ways in ledger.journeys.items() if ledger.orders[id].carrier in group}
    return Ledger({id: ledger.orders[id] for id in sorted(own)}, own, ranks=ledger.ranks)


async def _try(
    link: Link,
    market: Market,
    ledger: Ledger,
    budget: Budget,
    seconds: float,
    over: Callable[[], bool],
    numbers: Iterator[int],
) -> Cents:
    """The better of one exchange and one network clearing."""
    timed, rng, savings = budget.deadline is not None, Random(budget.seed), [0.0]
    in_play, wished = deadlines(ledger), wishes(ledger, {})

    async def price(turn: Turn, proposal: Proposal | None) -> None:
        gain = await appraise(link, market, ledger, turn, proposal) if proposal else None
        if gain and gain.is_worthwhile():
            savings.append(gain.saving)

    crewed = bool(trading_lines(market))
    if crewed and any(line.mode in ("hire", "timetable") for line in market.lines):
        seconds /= 2
    turns = (Turn(n, rng, in_play, wished, seconds if timed else None, over) for n in numbers)
    if crewed and in_play:
        # HiGHS takes a while to load, and a run with no crewed vehicle may not need it.
        from groupage.behaviours.exchange.environment import exchange

        turn, scope = next(turns), Scope(market, ledger, [ledger.orders[id] for id in in_play])
        allowance = Allowance(seconds, timed, over, rng)
        outcome = await exchange(link, market, ledger, scope, turn, allowance, afresh=False)
        await price(turn, outcome.proposal)
    turn = next(turns)
    await price(turn, await OfferRounds(link, market, ledger).propose(turn))
    return cents(max(savings))
