"""The environment's role in one exchange, from the carriers' bookings to a proposal.

Carriers improve their drafts at home, and trade in calls for tours, by turns. Nothing is booked
here: the proposal goes through the same commit as any other.
"""

import time
from typing import Final, NamedTuple

from groupage.behaviours.exchange.trading import Stuck, Trading, ask
from groupage.behaviours.link import Link
from groupage.market.directory import Market
from groupage.market.exchange.board import Board
from groupage.market.exchange.minutes import Minutes
from groupage.market.exchange.neighbourhoods import Agenda
from groupage.market.exchange.pacing import Allowance
from groupage.market.exchange.scope import Scope
from groupage.market.exchange.trunk import Trunk
from groupage.market.ledger import Ledger
from groupage.market.proposal import Proposal
from groupage.market.turn import Turn
from groupage.ontology.messages.exchange import CloseExchange, DraftBookings, DraftTours
from groupage.ontology.messages.renegotiation import OffersMade

TURNS: Final = 4
AT_HOME: Final = 0.4
"""The share of each turn in which carriers improve their drafts by themselves."""
TURNS_IF_DIVIDED: Final = 2
AT_HOME_IF_DIVIDED: Final = 0.75
"""In a market that is divided into territories, most of the saving lies within them."""
WARM: Final = 0.6
"""The heat for that. A carrier that has no one to trade with searches once, at full heat."""
ALONE_AT_HOME: Final = 0.75
"""Its share, where its own vehicles might gain by handing loads over or by dropping some."""
FRESH_START: Final = 0.4
ENOUGH_AT_HOME: Final = 4e-4
"""In seconds, times the square of the number of orders: a few need next to no time."""
LEAST_FOR_A_SURVEY: Final = 0.15


class Exchanged(NamedTuple):
    proposal: Proposal
    closing_took: float
    """The seconds from the end of the search to the proposal."""


async def exchange(
    link: Link,
    market: Market,
    ledger: Ledger,
    scope: Scope,
    turn: Turn,
    allowance: Allowance,
    afresh: bool,
) -> Exchanged:
    """With `afresh`, the carriers' drafts do not start from what they have booked."""
    offers = await link.ask_all(scope.calls_for_trips(), OffersMade)
    trunk = Trunk((one.offers for one in offers.values()), market.settings.keep_apart)
    board = Board(market, ledger, scope, trunk, turn)
    board.open_with(await ask(link, board.openings(), DraftTours))
    carriers = {address: carrier for (carrier, _), address in scope.crewed.items()}
    minutes = Minutes(board, turn.round, carriers)
    trading = Trading(link, board, allowance, minutes)
    try:
        if len(board.drafts) == 1 and not trunk.places:
            await _alone(trading, board, allowance)
        else:
            divided = bool(board.geography.territories)
            if afresh:
                await trading.start_afresh((1 if divided else FRESH_START) * allowance.left())
            await _by_turns(trading, board, allowance, TURNS_IF_DIVIDED if divided else TURNS)
    except Stuck:
        return Exchanged({}, 0)

    began, gained = time.monotonic(), board.standing().beats(board.at_first)
    answers = await ask(link, dict.fromkeys(board.drafts, CloseExchange()), DraftBookings)
    bookings = {id: one for answer in answers.values() for id, one in answer.bookings.items()}
    if gained or not afresh:
        minutes.write(ledger)
    return Exchanged(board.proposal(bookings) if gained else {}, time.monotonic() - began)


async def _alone(trading: Trading, board: Board, allowance: Allowance) -> None:
    may_trade, unserved = bool(board.hubs), board.standing().unserved
    share = 1 - ALONE_AT_HOME if unserved else ALONE_AT_HOME if may_trade else 1
    await trading.plan_at_home(share * allowance.left(), 1)
    if unserved or may_trade:
        await _by_turns(trading, board, allowance, TURNS if unserved else 1)


async def _by_turns(trading: Trading, board: Board, allowance: Allowance, turns: int) -> None:
    agenda, enough = Agenda(board, allowance.rng), ENOUGH_AT_HOME * len(board.orders) ** 2
    if allowance.left() > LEAST_FOR_A_SURVEY and (surveyed := board.survey()):
        await trading.follow_survey(surveyed)
    share = AT_HOME_IF_DIVIDED if board.geography.territories else AT_HOME
    for to_come in range(turns, 0, -1):
        seconds = allowance.left() / to_come
        at_home = min(share * seconds, enough)
        until = allowance.left() - seconds + at_home
        while allowance.left() > until and (calls := agenda.next_calls(allowance.cores)):
            agenda.note(await trading.call_for_tours(*calls))
        await trading.plan_at_home(min(at_home, allowance.left()), WARM)
