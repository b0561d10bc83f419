"""What the haste of `early` orders costs: rounds that ignore it are priced, and never committed."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import Final

from groupage.behaviours.link import Link
from groupage.behaviours.renegotiation.commit import appraise
from groupage.behaviours.renegotiation.rounds import KINDS, LEAST_RESERVE, Kind
from groupage.market.budget import Budget
from groupage.market.directory import Market
from groupage.market.guarantees import deadlines, wishes
from groupage.market.ledger import Ledger
from groupage.market.turn import Turn
from groupage.ontology.record import Record, Story

SHARE: Final = 0.1
MOST_SECONDS: Final = 5
"""Of the time that the auction leaves, the estimate gets that share, up to these seconds."""


def leaving_time(budget: Budget, ledger: Ledger) -> Budget:
    """The budget for renegotiation, if the estimate is to follow it."""
    left = budget.seconds_left()
    if budget.deadline is None or left is None or not _could_wait(ledger):
        return budget
    return replace(budget, deadline=budget.deadline - min(MOST_SECONDS, SHARE * max(0, left)))


async def cost_of_haste(
    link: Link, market: Market, ledger: Ledger, budget: Budget, kinds: Sequence[Kind] = KINDS
) -> float:
    """A saving that the vehicles would agree to if `early` orders only had to meet their due times.

    Each kind of round has one short try, so more could often be saved. A plan whose rounds were
    cut short by their number gets no estimate, as its savings need not be those of waiting.
    """
    rounds = ledger.record.rounds
    if not _could_wait(ledger) or (budget.rounds is not None and rounds >= budget.rounds):
        return 0
    if budget.deadline is not None:
        ends = min(budget.deadline, budget.clock() + MOST_SECONDS)
        budget = replace(budget, deadline=ends - LEAST_RESERVE)
    # What these rounds note for the orders' stories does not happen.
    stories = {id: Story(story.routes) for id, story in ledger.record.stories.items()}
    scratch = replace(ledger, record=Record(stories=stories))
    in_play, wished, rng = deadlines(ledger), wishes(ledger, {}), Random(budget.seed)
    saving, abandoned = 0.0, False

    def over() -> bool:
        return abandoned or budget.spent()

    try:
        for number, kind in enumerate(kinds, rounds + 1):
            turn = Turn(number, rng, in_play, {}, budget.seconds_left(), over)
            if not over() and (proposal := await kind(link, market, scratch).propose(turn)):
                gain = await appraise(link, market, ledger, replace(turn, wishes=wished), proposal)
                if gain and gain.served >= 0 and gain.tardiness >= 0 and gain.delay < 0:
                    saving = max(saving, gain.saving)
    finally:
        # A search in its thread would outlive a cancelled run.
        abandoned = True
    return saving


def _could_wait(ledger: Ledger) -> bool:
    wished = ((id, time) for id, time in wishes(ledger, {}).items() if id not in ledger.frozen)
    return any(0 < time < ledger.orders[id].due for id, time in wished)
