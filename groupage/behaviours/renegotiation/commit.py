"""Putting a proposal into effect on every vehicle that it touches, or on none."""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterable, KeysView
from math import fsum

from groupage.behaviours.link import Link
from groupage.market import guarantees, steadiness
from groupage.market.directory import Market
from groupage.market.guarantees import Gain
from groupage.market.ledger import Ledger
from groupage.market.preferences import note_declined
from groupage.market.proposal import Journey, Proposal
from groupage.market.turn import Turn
from groupage.ontology.acl import Done, NoAnswer
from groupage.ontology.messages.renegotiation import (
    AmendmentPriced,
    CommitAmendment,
    DropAmendment,
    PrepareAmendment,
)
from groupage.ontology.positions import Booking

log = logging.getLogger(__name__)


async def commit(
    link: Link, market: Market, ledger: Ledger, turn: Turn, proposal: Proposal
) -> Gain | None:
    """What it gained at the vehicles' binding prices. With None, nothing has changed."""
    if not steadiness.hurdle(proposal, ledger):
        return await _commit(link, market, ledger, turn, proposal)
    pieces, gains, rest = steadiness.pieces(proposal, ledger, market), [], []
    for piece in pieces:
        if gain := await _commit(link, market, ledger, turn, piece):
            gains.append(gain)
        else:
            rest.append(piece)
    # An own vehicle's days can depend on each other, so what fails apart may yet hold together.
    together = {id: journeys for piece in rest for id, journeys in piece.items()}
    if len(rest) > 1 and (gain := await _commit(link, market, ledger, turn, together)):
        gains.append(gain)
    return steadiness.total(gains) if gains else None


async def _commit(
    link: Link, market: Market, ledger: Ledger, turn: Turn, proposal: Proposal
) -> Gain | None:
    gain, prepared = await _prepare(link, market, ledger, turn, proposal)
    if not (gain and steadiness.earns_its_changes(gain, proposal, ledger)):
        log.info("Round %d is dropped, with a gain of %s.", turn.round, gain)
        await link.ask_all(dict.fromkeys(prepared, DropAmendment(turn.round)), Done)
        return None
    # The ledger decides: from here on, the round has happened whoever hears of it.
    guarantees.enter(proposal, ledger, turn.round, gain.saving)
    await _confirm(link, prepared, turn.round)
    return gain


async def appraise(
    link: Link, market: Market, ledger: Ledger, turn: Turn, proposal: Proposal
) -> Gain | None:
    """What it would gain or lose at the vehicles' prices; None if it cannot be. Nothing changes."""
    gain, prepared = await _prepare(link, market, ledger, turn, proposal)
    await link.ask_all(dict.fromkeys(prepared, DropAmendment(turn.round)), Done)
    return gain


async def release(link: Link, market: Market, ledger: Ledger, order: str) -> bool:
    """Have this market's vehicles give up an order, all or none. The ledger stays as it is."""
    journeys, round = ledger.journeys[order], ledger.record.rounds + 1
    here = {
        load: tuple(one for one in journey if (one.carrier, one.vehicle) in market.address_of)
        for load, journey in journeys.items()
    }
    amendments = _amendments({order: {}}, market, Ledger(journeys={order: here}), round)
    answers = await link.ask_all(amendments, AmendmentPriced)
    prepared = [address for address, one in answers.items() if one.price is not None]
    if len(prepared) < len(amendments):
        await link.ask_all(dict.fromkeys(prepared, DropAmendment(round)), Done)
        return False
    await _confirm(link, prepared, round)
    return True


async def _confirm(link: Link, prepared: Collection[str], round: int) -> None:
    done = await link.ask_all(dict.fromkeys(prepared, CommitAmendment(round)), Done)
    if silent := sorted(set(prepared) - done.keys()):
        raise NoAnswer(f"{', '.join(silent)} agreed to round {round} but did not confirm it.")


async def _prepare(
    link: Link, market: Market, ledger: Ledger, turn: Turn, proposal: Proposal
) -> tuple[Gain | None, KeysView[str]]:
    """Its gain if it is sound and all agree, and the agents that hold an amendment for it."""
    prices: dict[str, float] = {}
    if not guarantees.is_sound(proposal, ledger, turn.deadlines, market.sites):
        log.info("Round %d would break a guarantee.", turn.round)
        return None, prices.keys()
    amendments = _amendments(proposal, market, ledger, turn.round)
    answers = await link.ask_all(amendments, AmendmentPriced)
    prices = {address: one.price for address, one in answers.items() if one.price is not None}
    if len(prices) < len(amendments):
        for address, answer in answers.items():
            for booking in amendments[address].book[:1]:
                note_declined(ledger, booking.carrier, answer.declined)
        log.info("In round %d, %d of %d agents agreed.", turn.round, len(prices), len(amendments))
        return None, prices.keys()
    price = fsum(prices.values())
    return guarantees.gain(proposal, ledger, turn.wishes, market.locations, price), prices.keys()


def _amendments(
    proposal: Proposal, market: Market, ledger: Ledger, round: int
) -> dict[str, PrepareAmendment]:
    """Each agent hears only of its own bookings, and only of a vehicle's if they change."""

    def by_vehicle(journeys: Iterable[Journey]) -> dict[tuple[str, str], list[Booking]]:
        bookings = defaultdict(list)
        for journey in journeys:
            for booking in journey:
                bookings[booking.carrier, booking.vehicle].append(booking)
        return bookings

    release: dict[str, list[Booking]] = defaultdict(list)
    book: dict[str, list[Booking]] = defaultdict(list)
    for order, journeys in proposal.items():
        old = by_vehicle(ledger.journeys.get(order, {}).values())
        new = by_vehicle(journeys.values())
        for vehicle in sorted(old.keys() | new.keys()):
            if old[vehicle] != new[vehicle]:
                release[market.address_of[vehicle]] += old[vehicle]
                book[market.address_of[vehicle]] += new[vehicle]
    return {
        address: PrepareAmendment(round, tuple(release[address]), tuple(book[address]))
        for address in sorted(book)
    }
