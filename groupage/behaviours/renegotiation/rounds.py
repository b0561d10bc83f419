"""The environment's loop: the kinds of round take turns until none has anything left to try."""

import time
from collections.abc import Callable, Sequence
from random import Random
from typing import Final, Protocol, TypeAlias

from groupage.behaviours.exchange.rounds import ExchangeRounds
from groupage.behaviours.link import Link
from groupage.behaviours.renegotiation.commit import commit
from groupage.behaviours.renegotiation.offers import OfferRounds
from groupage.market.budget import Budget
from groupage.market.directory import Market
from groupage.market.guarantees import deadlines, wishes
from groupage.market.ledger import Ledger
from groupage.market.proposal import Proposal
from groupage.market.turn import Turn


class Rounds(Protocol):
    async def propose(self, turn: Turn) -> Proposal | None:
        """None if it has nothing more to try, until another kind changes the plan."""
        ...


Kind: TypeAlias = Callable[[Link, Market, Ledger], Rounds]

KINDS: Final[tuple[Kind, ...]] = (ExchangeRounds, OfferRounds)

LEAST_RESERVE: Final = 0.2
"""Seconds kept back to commit the last round, until a commit has been seen to take longer."""


async def renegotiate(
    link: Link,
    market: Market,
    ledger: Ledger,
    budget: Budget,
    progress: Callable[[int, float], None] = lambda round, saving: None,
    kinds: Sequence[Kind] = KINDS,
) -> None:
    """Improve the ledger's plan. `progress` hears of each round, with the saving so far.

    Between rounds the ledger and the vehicles agree on a valid plan. When the budget is spent
    in the middle of one, the best that it has found is still committed.
    """
    in_play, wished, rng = deadlines(ledger), wishes(ledger, {}), Random(budget.seed)
    queue = [kind(link, market, ledger) for kind in kinds] if in_play else []
    used = dict.fromkeys(queue, 0.0)
    resting: list[Rounds] = []
    outdated: list[Rounds] = []
    """Kinds that stopped before another changed the plan. They go again when all have stopped."""
    yet_to_hurry: set[Rounds] = set()
    """A newly served `early` order keeps its delivery as its wish once these have had a turn."""
    rounds, saving, reserve, abandoned = 0, 0.0, LEAST_RESERVE, False

    def over() -> bool:
        left = budget.seconds_left()
        return abandoned or budget.spent() or (left is not None and left <= reserve)

    def found(more: float) -> None:
        progress(ledger.record.rounds + 1, saving + more)

    try:
        while queue and rounds != budget.rounds and not over():
            left = budget.seconds_left()
            seconds = None if left is None else (left - reserve) / len(queue)
            if not yet_to_hurry:
                wished = wishes(ledger, wished)
            number = ledger.record.rounds + 1
            turn = Turn(number, rng, in_play, wished, seconds, over, budget.cores, found)
            # Rounds differ greatly in length, so limited time goes to whoever has had least of it.
            queue.sort(key=used.__getitem__)
            kind = queue.pop(0)
            proposal = await kind.propose(turn)
            used[kind] += (left or 0) - (budget.seconds_left() or 0)
            yet_to_hurry.discard(kind)
            if proposal is None:
                resting.append(kind)
                if not queue:
                    queue, outdated = outdated, []
                continue
            rounds += 1
            ledger.record.rounds += 1
            began = time.monotonic()
            gain = await commit(link, market, ledger, turn, proposal) if proposal else None
            if gain:
                saving += gain.saving
                if gain.served:
                    yet_to_hurry = set(used) - {kind}
                outdated += resting
                resting.clear()
            _review_bound(ledger, turn.round, proposal, changed=gain is not None)
            queue.append(kind)
            reserve = max(reserve, 2 * (time.monotonic() - began))
            progress(turn.round, saving)
    finally:
        # A search in its thread would outlive a cancelled run.
        abandoned = True


def _review_bound(ledger: Ledger, round: int, proposal: Proposal, changed: bool) -> None:
    """A bound is about the plan that its round proposed, and lapses with any other."""
    if bound := ledger.record.bound:
        whole = all(ledger.journeys.get(id, {}) == ways for id, ways in proposal.items())
        if not whole if bound.round == round else changed:
            ledger.record.bound = None
