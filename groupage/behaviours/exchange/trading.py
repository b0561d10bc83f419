"""The environment's calls for tours in an exchange: it asks, gathers the offers and awards them."""

import asyncio
import logging
from collections.abc import Mapping, Sequence
from math import ceil
from typing import Final, NamedTuple

from msgspec.structs import replace

from groupage.behaviours.link import Link, R
from groupage.market.exchange.board import Board
from groupage.market.exchange.calls import Calls
from groupage.market.exchange.fresh_start import allocate
from groupage.market.exchange.minutes import Minutes
from groupage.market.exchange.pacing import Allowance
from groupage.market.exchange.survey import Findings, Survey
from groupage.market.exchange.winners import Lots, TourAuction, Winners
from groupage.ontology.acl import Content, NoAnswer
from groupage.ontology.messages.exchange import (
    AwardTours,
    CallForTours,
    DraftTours,
    PlanTours,
    TourOffers,
)

log: Final = logging.getLogger(__name__)

LONGEST_SLICE: Final = 1.0
"""In seconds. A longer search is asked for in slices, so that it can be stopped."""
CARRIERS_A_SLICE: Final = 10
"""With more carriers a slice is longer, as each ends with all their drafts."""
FIRST_BIDDERS: Final = 2
"""In a divided market, a fresh start asks that many carriers for each shipment."""
AS_OWN: Final = 0.008
FOR_PRIZES: Final = 0.001
"""A carrier's seconds of search for each open load, in the first step and in each later one."""
LATER_STEPS: Final = 2
FEW_LOADS: Final = 20
STEPS_FOR_FEW: Final = 5
SECONDS_FOR_FEW: Final = 0.06
"""A call with fewer loads has a shorter first step, and more and longer later ones. A hand-over
only pays if two carriers offer tours that match, and prizes take a while to lead them there."""
HEAT: Final = 0.9
MOST_FINDINGS: Final = 6
MOST_PASSES: Final = 4


class Stuck(Exception):
    """A carrier cannot take some shipments out of its drafts, so these are of no use."""


class _Heard(NamedTuple):
    """A call whose winners are known, but not yet told."""

    lots: Lots
    calls: Calls
    auction: TourAuction
    award: Winners | None


class Trading:
    """The steps of an exchange. Between them, the board and the carriers' drafts agree."""

    def __init__(self, link: Link, board: Board, allowance: Allowance, minutes: Minutes) -> None:
        self._link, self._board, self._allowance, self._minutes = link, board, allowance, minutes

    async def plan_at_home(
        self, seconds: float, heat: float, afresh: Mapping[str, Sequence[int]] | None = None
    ) -> None:
        """Have each carrier improve its drafts by itself or, `afresh`, make them for new work."""
        board, allowance = self._board, self._allowance
        busy = [to for to, draft in board.drafts.items() if draft.tours or (afresh and afresh[to])]
        longest = LONGEST_SLICE * max(1, len(busy) / CARRIERS_A_SLICE)
        slices, end = max(1, ceil(seconds / longest)), allowance.left() - seconds
        for number in range(slices if busy else 0):
            each = max(0, allowance.left() - max(0, end)) / (slices - number)
            if not each and (number or not afresh):
                break
            effort = allowance.effort(each, len(busy), heat)
            request = PlanTours(effort, number / slices, (number + 1) / slices)
            requests = dict.fromkeys(busy, request)
            for to in busy if afresh and not number else ():
                ids = tuple(afresh[to]) if afresh else ()
                requests[to] = replace(request, shipments=board.describe(to, ids), afresh=ids)
            board.drafts.update(await ask(self._link, requests, DraftTours))
            if not afresh:
                board.tell_saving()
        await self._reconcile({})
        board.tell_saving()
        log.debug("At home: %s", board.standing())

    async def start_afresh(self, seconds: float) -> None:
        lots = self._board.first_choices()
        calls = Calls(
            self._board, lots, FIRST_BIDDERS if self._board.geography.territories else None
        )
        answers = await ask(self._link, calls.one_by_one(), TourOffers)
        taken = allocate(self._board, lots, {to: one.offers for to, one in answers.items()})
        log.debug("Afresh: %d shipments", sum(map(len, taken.values())))
        await self.plan_at_home(min(seconds, self._allowance.left()), 1, taken)

    async def call_for_tours(self, *calls: Lots) -> bool:
        """Whether it has improved the drafts. Several calls run side by side."""
        if len(calls) == 1:
            return await self._conclude(await self._hear(calls[0], self._allowance))
        with self._allowance.shared(len(calls)) as allowances:
            hearings = [
                asyncio.create_task(self._hear(*x)) for x in zip(calls, allowances, strict=True)
            ]
            try:
                heard = await asyncio.gather(*hearings)
            finally:
                for hearing in hearings:
                    hearing.cancel()
        gained = False
        for one in heard:
            # The calls share the trunk, and one before it may have taken the room.
            if (
                one.award
                and gained
                and not self._board.has_room(one.lots.routings, one.award.routings.values())
            ):
                one = one._replace(award=None)
            gained |= await self._conclude(one)
        return gained

    async def _hear(self, lots: Lots, allowance: Allowance) -> _Heard:
        board, loads = self._board, len(lots.routings)
        size = loads * min(1, loads / FEW_LOADS)
        auction, calls = TourAuction(lots, board.trunk), Calls(board, lots)
        effort = allowance.effort(min(allowance.left() / 3, AS_OWN * size), len(calls), HEAT)
        searching = await self._gather(auction, calls.as_own(effort, allowance.rng))
        few = [SECONDS_FOR_FEW] * STEPS_FOR_FEW
        for step in few if loads < FEW_LOADS else [FOR_PRIZES * loads] * LATER_STEPS:
            if searching and allowance.left():
                effort = allowance.effort(min(allowance.left() / 3, step), len(searching), HEAT)
                later = await asyncio.to_thread(calls.in_the_light_of, auction, searching, effort)
                await self._gather(auction, later)
        award = await asyncio.to_thread(auction.award, allowance.for_solving(len(auction.offers)))
        return _Heard(lots, calls, auction, award)

    async def _conclude(self, heard: _Heard) -> bool:
        board, (lots, calls, auction, award) = self._board, heard
        before, holders = board.standing(), board.holders()
        if award:
            board.reroute(lots.routings, award.routings)
            awards = calls.awards(auction, award.offers)
            await self._reconcile(await ask(self._link, awards, DraftTours))
        after = board.standing() if award else before
        board.tell_saving(after)
        saving = round(before.price - after.price, 2)
        self._minutes.note(lots, auction, award or auction.as_it_stands(), holders, saving)
        log.debug("%d loads, %d offers: %s", len(lots.routings), len(auction.offers), after)
        return award is not None

    async def follow_survey(self, lots: Lots) -> None:
        """Try the hand-overs that a survey finds, the best first, until some can be kept."""
        board, survey = self._board, await self._survey(lots)
        for _ in range(MOST_FINDINGS):
            if (findings := await self._next_best(survey)) is None:
                return
            # A vehicle that waits for one load brings the next one later, so the times must settle.
            for _ in range(MOST_PASSES):
                before = findings
                findings = await self._next_best(await self._survey(board.following(before, True)))
                if findings is None or findings == before:
                    break
            if findings is not None and await self.call_for_tours(board.following(findings, False)):
                return

    async def _survey(self, lots: Lots) -> Survey:
        survey = Survey(lots, self._board.trunk, self._board.catalogue.market.locations)
        await self._gather(survey, Calls(self._board, lots).survey())
        return survey

    async def _next_best(self, survey: Survey) -> Findings | None:
        seconds = self._allowance.for_solving(len(survey.offers))
        return (
            await asyncio.to_thread(survey.next_best, seconds) if self._allowance.left() else None
        )

    async def _gather(self, auction: TourAuction, calls: Mapping[str, CallForTours]) -> list[str]:
        """The addresses of those who may have more to offer."""
        answers = await ask(self._link, calls, TourOffers)
        for address, answer in answers.items():
            auction.hear(address, answer)
        return [address for address, answer in answers.items() if not answer.complete]

    async def _reconcile(self, drafts: Mapping[str, DraftTours]) -> None:
        for _ in range(2 * MOST_PASSES):
            if not (vain := self._board.reconcile(drafts)):
                return
            withdrawals = {to: AwardTours(ids) for to, ids in vain.items()}
            drafts = await ask(self._link, withdrawals, DraftTours)
        raise Stuck


async def ask(link: Link, questions: Mapping[str, Content], expected: type[R]) -> dict[str, R]:
    """Everyone's answer. The exchange cannot go on without one, and its drafts then lapse."""
    answers = await link.ask_all(questions, expected)
    if silent := sorted(questions.keys() - answers.keys()):
        raise NoAnswer(f"{', '.join(silent)} fell silent in the exchange.")
    return answers
