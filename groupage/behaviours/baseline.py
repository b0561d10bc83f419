"""Asking the carriers what the served orders would cost if each were shipped by itself."""

from collections import defaultdict

from groupage.behaviours.link import Handlers, Link
from groupage.carrier import charters
from groupage.carrier.fleet import Fleet
from groupage.market.baseline import PricedCharter, ShippedAlone
from groupage.market.directory import Market
from groupage.market.ledger import Ledger
from groupage.ontology.messages.baseline import (
    CharterEnquiry,
    CharterPrices,
    CharterTally,
    CharterTotals,
)
from groupage.ontology.plan import Totals


async def shipped_alone(link: Link, market: Market, ledger: Ledger) -> Totals:
    """Two questions to each vehicle agent, however many orders there are."""
    alone = ShippedAlone(market, ledger)
    rides = defaultdict[str, list[PricedCharter]](list)
    for ride in alone.rides:
        rides[market.address_of_team[ride.line.carrier, ride.line.team]].append(ride)
    enquiries = {to: CharterEnquiry(tuple(r.charter for r in own)) for to, own in rides.items()}
    for address, answer in (await link.ask_all(enquiries, CharterPrices)).items():
        for ride, price in zip(rides[address], answer.prices, strict=True):
            if price is not None:
                ride.price = price
    hand_overs = Totals(alone.choose(), 0, 0, None)
    tallies = {
        address: CharterTally(tuple(ride.use for ride in rides[address] if ride.trucks))
        for address in market.addresses
    }
    answers = await link.ask_all(tallies, CharterTotals)
    return charters.add_up([hand_overs, *(team for one in answers.values() for team in one.teams)])


def vehicle_handlers(fleet: Fleet) -> Handlers:
    work = charters.Charters(fleet)

    def quote(_sender: str, enquiry: CharterEnquiry) -> CharterPrices:
        return CharterPrices(tuple(map(work.price, enquiry.charters)))

    def tally(_sender: str, question: CharterTally) -> CharterTotals:
        return CharterTotals(work.team_totals(question.uses))

    return {CharterEnquiry: quote, CharterTally: tally}
