"""The environment's role in the auction: it runs the cycles and relays what is said."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import TypeAlias

from groupage.behaviours.link import Link
from groupage.market.auction.batches import batches
from groupage.market.auction.blackboard import Blackboard
from groupage.market.auction.pace import Pace
from groupage.market.auction.reopening import Reopening
from groupage.market.budget import Budget
from groupage.market.directory import Market
from groupage.market.ledger import Ledger
from groupage.market.routes.reasons import out_of_time
from groupage.ontology.acl import Content, Done, NoAnswer
from groupage.ontology.cargo import order_of
from groupage.ontology.messages.auction import (
    Confirmation,
    Confirmed,
    Itineraries,
    JudgeBids,
    ListTrips,
    Moves,
    OpenAuction,
    Proposals,
    TasksConfirmed,
)
from groupage.ontology.messages.routes import Advert, Advertise, LearnNetwork
from groupage.ontology.plan import Itinerary
from groupage.ontology.positions import Bid
from groupage.ontology.scenario import Location, Settings
from groupage.travel.table import Travel

CycleProgress: TypeAlias = Callable[[int, int], None]
"""Is told the cycle and the number of loads still in play."""


async def open_market(
    link: Link,
    settings: Settings,
    locations: Iterable[Location],
    vehicle_agents: Iterable[str],
    path_finder: str,
    travel: Travel | None = None,
) -> Market:
    """Collect the carriers' adverts and pass them on to the path finder."""
    adverts = await link.ask_all(dict.fromkeys(vehicle_agents, Advertise()), Advert)
    market = Market(
        settings, locations, {to: advert.lines for to, advert in adverts.items()}, travel
    )
    await link.ask(path_finder, LearnNetwork(market.lines), Done)
    return market


async def collect_itineraries(link: Link, market: Market) -> list[Itinerary]:
    answers = await link.ask_all(dict.fromkeys(market.addresses, ListTrips()), Itineraries)
    return [one for answer in answers.values() for one in answer.itineraries]


class Auctioneer:
    """One auction. `agent_of` gives the address of the agent of each order that takes part."""

    def __init__(
        self, link: Link, market: Market, ledger: Ledger, agent_of: Mapping[str, str]
    ) -> None:
        self._link, self._ledger, self._agent_of = link, ledger, agent_of
        self._reopening = Reopening(market, ledger, agent_of)
        self._board = Blackboard(market, ledger, self._reopening, len(agent_of))
        self._crewed = any(line.mode in ("circuit", "free") for line in market.lines)

    async def run(self, path_finder: str, budget: Budget, progress: CycleProgress) -> None:
        board, reopening, pace = self._board, self._reopening, Pace(budget, self._crewed)

        async def auction(orders: Collection[str]) -> None:
            while orders:
                await self._open(orders, path_finder)
                pace.begin()
                while board.busy:
                    if budget.spent():
                        board.abandon(out_of_time())
                    progress(board.cycle, len(board.postings))
                    await self._cycle(pace.hurry)
                    pace.note_cycle()
                orders = [] if budget.spent() else reopening.void()

        opened = 0
        for batch in batches(self._ledger.orders[id] for id in self._agent_of):
            if opened and budget.spent():
                board.unserve(batch, out_of_time())
            elif batch:
                opened += len(batch)
                pace.allow(opened / len(self._agent_of))
                await auction(batch)
        if not budget.spent():
            await auction(reopening.kept_out())
        while pace.allows_a_repeat():
            giving_way, turns = reopening.outranked()
            if not giving_way:
                break
            board.unserve(giving_way, out_of_time())
            for orders in turns:
                await auction(orders)
        self._ledger.record.cycles += board.last_confirming_cycle

    async def _open(self, ids: Iterable[str], path_finder: str) -> None:
        orders: dict[str, list[str]] = {}
        for order in ids:
            self._ledger.reasons.pop(order, None)
            orders.setdefault(self._agent_of[order], []).append(order)
        await self._ask_orders(
            {to: OpenAuction(tuple(own), path_finder) for to, own in orders.items()}
        )

    async def _cycle(self, hurry: bool) -> None:
        board, link = self._board, self._link
        calls = board.calls()
        proposals = await link.ask_all(calls, Proposals)
        board.take_bids(bid for answer in proposals.values() for bid in answer.bids)
        board.take_void(one for answer in proposals.values() for one in answer.given_up)
        board.leave_out(calls.keys() - proposals.keys())

        bids: dict[str, dict[str, tuple[Bid, ...]]] = {}
        for load, own in board.bids_to_judge(hurry).items():
            bids.setdefault(self._agent_of[order_of(load)], {})[load] = own
        await self._ask_orders({to: JudgeBids(own) for to, own in bids.items()})

        acceptances = board.acceptances(hurry)
        answers = await link.ask_all(acceptances, Confirmed)
        confirmed: dict[str, list[Confirmation]] = {}
        for one in board.confirm(b for answer in answers.values() for b in answer.bookings):
            confirmed.setdefault(self._agent_of[order_of(one.load)], []).append(one)
        board.leave_out(acceptances.keys() - answers.keys())
        await self._ask_orders({to: TasksConfirmed(tuple(own)) for to, own in confirmed.items()})

    async def _ask_orders(self, questions: Mapping[str, Content]) -> None:
        answers = await self._link.ask_all(questions, Moves)
        if silent := sorted(questions.keys() - answers.keys()):
            raise NoAnswer(f"The order agent {silent[0]} did not answer during the auction.")
        for moves in answers.values():
            self._board.post(moves)
