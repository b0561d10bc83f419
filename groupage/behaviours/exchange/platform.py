"""The environment's role in the exchange: it opens orders, gathers offers and awards them."""

import asyncio
import logging
import os
import time
from collections.abc import Mapping, Sequence
from math import ceil
from typing import Final

from msgspec.structs import replace

from groupage.behaviours.link import Link, R
from groupage.market.directory import Market
from groupage.market.exchange.alternatives import Meeting
from groupage.market.exchange.board import Board
from groupage.market.exchange.fresh_start import allocate
from groupage.market.exchange.minutes import Minutes
from groupage.market.exchange.neighbourhoods import neighbourhood
from groupage.market.exchange.pacing import Allowance
from groupage.market.exchange.scope import Scope
from groupage.market.exchange.survey import Findings, Survey
from groupage.market.exchange.trunk import Trunk
from groupage.market.exchange.winners import Auction, Award, Lots
from groupage.market.ledger import Ledger
from groupage.market.proposal import Proposal
from groupage.market.turn import Turn
from groupage.ontology.acl import Content, NoAnswer
from groupage.ontology.messages.exchange import (
    AwardTours,
    CallForTours,
    CloseExchange,
    DraftBookings,
    DraftTours,
    PlanTours,
    TourOffers,
)
from groupage.ontology.messages.renegotiation import OffersMade
from groupage.ontology.shipments import Effort

log: Final = logging.getLogger(__name__)
P = lambda name, default: float(os.environ.get("X_" + name, default))


class Exchange:
    """One exchange, from the carriers' bookings to a proposal. Nothing is booked by it."""

    def __init__(
        self, link: Link, market: Market, ledger: Ledger, turn: Turn, allowance: Allowance
    ) -> None:
        self._link, self._market, self._ledger = link, market, ledger
        self._turn, self._rng, self._allowance = turn, turn.rng, allowance
        self.gained = self._surveyed = False
        self.closing_took = 0.0

    async def run(self, scope: Scope, afresh: bool) -> Proposal:
        offers = await self._link.ask_all(scope.calls_for_trips(), OffersMade)
        trunk = Trunk((one.offers for one in offers.values()), self._market.settings.keep_apart)
        board = self._board = Board(self._market, self._ledger, scope, trunk, self._turn)
        board.open_with(await self._ask(board.openings(), DraftTours))
        carriers = {address: carrier for (carrier, _), address in scope.crewed.items()}
        self._minutes, before = Minutes(board, self._turn.round, carriers), board.standing()
        log.debug("open %s %.2f", before, self._allowance.left())
        alone = len(board.drafts) == 1 and not trunk.places
        if afresh and not alone:
            await self._start_afresh()
        trades = not alone or scope.troubled or bool(board.alternatives.hubs)
        share = P("TRADE", 0.7) if not alone else 0.3
        cycles = int(P("CYCLES", 4)) if not alone else 1
        if alone or not afresh:
            await self._plan(
                self._allowance.left() * (P("FIRST", 0.05) if not alone else 1 - share * trades),
                1 if alone else P("HEAT", 0.6),
            )
        for cycle in range(cycles if trades else 0):
            part = self._allowance.left() / (cycles - cycle)
            await self._trade(self._allowance.left() - part * share)
            await self._plan(
                min(self._allowance.left(), part * (1 - share), 0.0004 * len(board.orders) ** 2),
                P("HEAT", 0.6),
            )
        after, began = board.standing(), time.monotonic()
        self.gained = after < before._replace(price=before.price - 1e-3)
        if self.gained or not afresh:
            self._minutes.write(self._ledger)
        answers = await self._ask(dict.fromkeys(board.drafts, CloseExchange()), DraftBookings)
        bookings = {id: one for answer in answers.values() for id, one in answer.bookings.items()}
        proposal = board.proposal(bookings) if self.gained else {}
        self.closing_took = time.monotonic() - began
        log.debug("close %s %.2f", after, self.closing_took)
        return proposal

    async def _start_afresh(self) -> None:
        board, lots = self._board, self._board.first_choices()
        calls = {
            address: replace(
                call, bundles=tuple((id,) for id in call.open), open={**call.open, **held[address]}
            )
            for held in [self._held_in(lots)]
            for address, call in self._calls(lots).items()
        }
        calls = {a: replace(c, shipments=board.describe(a, c.open)) for a, c in calls.items()}
        offers = await self._ask(calls, TourOffers)
        taken = allocate(board, lots, {address: one.offers for address, one in offers.items()})
        await self._plan(self._allowance.left() * 0.3, 1, taken)

    def _held_in(self, lots: Lots) -> dict[str, dict[int, int]]:
        held: dict[str, dict[int, int]] = {address: {} for address in self._board.drafts}
        holder = self._board.holders()
        for routing in lots.present.values():
            for shipment in routing.shipments:
                held[holder[shipment.id]][shipment.id] = -1
        return held

    async def _plan(
        self, seconds: float, heat: float, afresh: Mapping[str, Sequence[int]] | None = None
    ) -> None:
        """Have each carrier improve its drafts by itself."""
        board, slices = self._board, max(1, ceil(seconds / 1.0))
        busy = [to for to, draft in board.drafts.items() if draft.tours or afresh is not None]
        end = self._allowance.left() - seconds
        for number in range(slices if busy else 0):
            each = max(0, self._allowance.left() - end) / (slices - number)
            if not each and (number or afresh is None):
                break
            effort = self._allowance.effort(each, len(busy), heat)
            request = PlanTours(effort, number / slices, (number + 1) / slices)
            requests = dict.fromkeys(busy, request)
            if afresh is not None and not number:
                for to, ids in afresh.items():
                    requests[to] = replace(
                        request, shipments=board.describe(to, ids), afresh=(*ids,)
                    )
            board.drafts.update(await self._ask(requests, DraftTours))
        await self._reconcile({})
        log.debug("planned %s %.2f", board.standing(), self._allowance.left())

    async def _trade(self, until_left: float) -> None:
        board, fruitless = self._board, 0
        wins = self._wins = getattr(self, "_wins", {False: [1, 1], True: [1, 1]})
        await self._follow_survey(until_left)
        while self._allowance.left() > until_left and (clusters := board.clusters()):
            orders = neighbourhood(clusters, board.geography, int(P("SIZE", 40)), self._rng)
            rates = {k: w / t for k, (w, t) in wins.items()}
            meets = bool(board.alternatives.hubs) and self._rng.random() < rates[True] / sum(
                rates.values()
            )
            meets = meets or (
                len(orders) == len(board.orders) and wins[False][1] > 2 and self._rng.random() < 0.8
            )
            meetings = self._meetings(orders) if meets else []
            won = await self._round(board.lots(orders, meetings))
            wins[meets][0] += won
            wins[meets][1] += 1
            fruitless = 0 if won else fruitless + 1
            board.trunk.forget_empty_hires()

    async def _follow_survey(self, until_left: float) -> None:
        board, allowance = self._board, self._allowance
        if self._surveyed or allowance.left() < 0.5 or not (lots := board.survey()):
            return
        self._surveyed = True
        t0 = time.monotonic()
        survey = await self._survey(lots)
        log.debug("survey %d %.2f", len(survey.offers), time.monotonic() - t0)
        for _ in range(6):
            findings = await self._next_best(survey)
            log.debug("surveyed %s", findings)
            if findings is None:
                return
            # A vehicle that waits for one load brings the next one later, so the times must settle.
            for _ in range(4):
                before = findings
                findings = await self._next_best(await self._survey(board.following(before, True)))
                if findings is None or findings == before:
                    break
            if findings is not None and await self._round(board.following(findings, False)):
                return

    async def _survey(self, lots: Lots) -> Survey:
        board = self._board
        survey, calls = Survey(lots, board.trunk, self._market.locations), self._calls(lots)
        await self._gather(
            survey,
            {
                to: replace(
                    call, shipments=board.describe(to, call.open), near_present=True, survey=True
                )
                for to, call in calls.items()
            },
        )
        self._allowance.charge(1e-4 * len(survey.offers))
        return survey

    async def _next_best(self, survey: Survey) -> Findings | None:
        self._allowance.charge(0.01 + 1e-4 * len(survey.offers))
        left = self._allowance.left()
        return (
            await asyncio.to_thread(
                survey.next_best, left if self._allowance.by_the_clock else None
            )
            if left
            else None
        )

    def _meetings(self, orders: Sequence[str]) -> list[Meeting]:
        board = self._board
        count = max(1, min(10, int(P("MEET", 40)) // len(orders)))
        seeds = [board.orders[self._rng.choice(orders)] for _ in range(count)]
        found = (board.alternatives.meeting_for(o, board.loads[o.id][0]) for o in seeds)
        agreed = board.meetings(orders)
        return list(
            dict.fromkeys(
                [*filter(None, found), *self._rng.sample(agreed, min(len(agreed), count))]
            )
        )

    async def _round(self, lots: Lots) -> bool:
        board, allowance, size = self._board, self._allowance, len(lots.routings)
        auction, calls = Auction(lots, board.trunk), self._calls(lots)
        if not calls:
            allowance.charge(0.01)
            return False
        t0 = time.monotonic()
        chosen = [
            lots.present.get(load)
            if load in lots.present and self._rng.random() < P("KEEP", 0.9)
            else self._rng.choice(own)
            for load, own in lots.routings.items()
            if own
        ]
        wanted = {shipment.id for routing in chosen for shipment in routing.shipments}
        effort = allowance.effort(
            min(allowance.left() / 3, P("OWN", 0.004) * size), len(calls), P("OWNHEAT", 0.8)
        )
        first = {
            to: replace(
                call,
                effort=effort,
                shipments=board.describe(to, call.open),
                as_own=tuple(id for id in call.open if id in wanted) if P("OWN", 0.004) else (),
                near_present=True,
            )
            for to, call in calls.items()
        }
        searching = await self._gather(auction, first)
        t1 = time.monotonic()
        asked: set[tuple[str, tuple[int, ...]]] = set()
        for step in range(int(P("STEPS", 3))):
            if not (searching and allowance.left()):
                break
            prizes = await asyncio.to_thread(auction.prizes)
            best = [
                (key[0], auction.offers[key].shipments)
                for key in auction.most_promising(int(P("CROSS", 60)))
            ]
            effort = allowance.effort(
                min(allowance.left() / 3, P("PRIZE", 0.001) * size), len(calls), P("PRIZEHEAT", 0.8)
            )
            questions = {}
            for to, call in ((to, calls[to]) for to in searching):
                bundles = [
                    b
                    for owner, b in best
                    if owner != to and (to, b) not in asked and all(id in call.open for id in b)
                ]
                asked.update((to, b) for b in bundles)
                own = (
                    {id: round(prizes[id], 3) for id in call.open if prizes[id] > 1e-3}
                    if P("PRIZE", 0.001)
                    else {}
                )
                questions[to] = replace(
                    call, effort=effort, bundles=(*dict.fromkeys(bundles),), prizes=own
                )
            await self._gather(auction, questions)
        t2 = time.monotonic()
        limit = max(0.05, min(allowance.left(), 2)) if allowance.by_the_clock else None
        award = await asyncio.to_thread(auction.award, limit)
        allowance.charge(0.02 + 1e-4 * len(auction.offers))
        before, holders = board.standing(), board.holders()
        if award:
            await self._award(lots, auction, award, calls)
        saving = round(before.price - board.standing().price, 2)
        self._minutes.note(lots, auction, award or auction.as_it_stands(), holders, saving)
        log.debug(
            "round %d loads %d offers: %.2f %.2f %.2f saved %s %s",
            size,
            len(auction.offers),
            t1 - t0,
            t2 - t1,
            time.monotonic() - t2,
            saving,
            board.standing(),
        )
        return award is not None

    def _calls(self, lots: Lots) -> dict[str, CallForTours]:
        """Each carrier hears only of the shipments that it holds or might carry."""
        board, holder = self._board, self._board.holders()
        opened: dict[str, dict[int, int]] = {}
        for routings in lots.routings.values():
            for number, routing in enumerate(routings):
                for shipment in routing.shipments:
                    for to in {*board.bidders(shipment), holder.get(shipment.id, "")} - {""}:
                        own = opened.setdefault(to, {})
                        own[shipment.id] = own.get(shipment.id, 0) | 1 << number
        return {to: CallForTours(opened[to], Effort(0)) for to in sorted(opened)}

    async def _gather(self, auction: Auction, calls: Mapping[str, CallForTours]) -> list[str]:
        answers = await self._ask(calls, TourOffers)
        for address, answer in answers.items():
            auction.hear(address, answer.groups, answer.offers, answer.present)
        return [address for address, answer in answers.items() if not answer.complete]

    async def _award(
        self, lots: Lots, auction: Auction, award: Award, calls: Mapping[str, CallForTours]
    ) -> None:
        needed = {one.id for routing in award.routings.values() for one in routing.shipments}
        winners: dict[str, dict[int, tuple[int, ...]]] = {to: {} for to in calls}
        for address, id in award.winners:
            kept = tuple(one for one in auction.offers[address, id].shipments if one in needed)
            needed.difference_update(kept)
            winners[address][id] = kept
        self._board.reroute(lots.routings, award.routings)
        awards = {to: AwardTours(tuple(call.open), winners[to]) for to, call in calls.items()}
        await self._reconcile(await self._ask(awards, DraftTours))

    async def _reconcile(self, drafts: Mapping[str, DraftTours]) -> None:
        for _ in range(10):
            if not (vain := self._board.reconcile(drafts)):
                return
            drafts = await self._ask({to: AwardTours(ids) for to, ids in vain.items()}, DraftTours)
        raise NoAnswer("A carrier keeps shipments in its drafts that it was told to give up.")

    async def _ask(self, questions: Mapping[str, Content], expected: type[R]) -> dict[str, R]:
        answers = await self._link.ask_all(questions, expected)
        if silent := sorted(questions.keys() - answers.keys()):
            raise NoAnswer(f"{', '.join(silent)} fell silent in the exchange.")
        return answers
