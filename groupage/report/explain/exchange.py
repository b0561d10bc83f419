"""Who offered what for an order in the exchange, and why the winner won."""

from collections.abc import Iterator
from typing import Final

from msgspec import Struct

from groupage.ontology.record import BundleOffer, Story, Trade
from groupage.ontology.scenario import Order
from groupage.report.explain.auction import CENT
from groupage.report.wording import Wording, counted, listed

HOW_IT_DECIDES: Final = (
    "A carrier offers one price for a bundle of loads. The bundles that win are those that "
    "together serve the open orders best, and then cost least."
)


class ToldTrade(Struct, frozen=True):
    gist: str
    offers: tuple[str, ...]


def tell_start(order: Order, story: Story) -> str:
    """Empty unless the order's own carrier planned it, or it was kept."""
    if story.kept:
        return "It has its vehicles and its day of pickup from the earlier plan that was kept."
    if story.planned_by is None:
        return ""
    if order.private:
        return f"It is private to {story.planned_by}, which planned it and told no other party."
    auction = "" if story.steps else ", so it was not put up for auction"
    return f"{story.planned_by}, whose customer's order it is, planned it first{auction}."


def tell_trades(story: Story, words: Wording) -> Iterator[ToldTrade]:
    split = len({trade.load for trade in story.trades}) > 1
    for trade in story.trades:
        subject = f"part {trade.load.rpartition('#')[2]}" if split else "it"
        offers = tuple(_offer(offer, words) for offer in trade.offers)
        yield ToldTrade(_gist(trade, subject, words), offers)


def _gist(trade: Trade, subject: str, words: Wording) -> str:
    company = f"with {counted(trade.orders - 1, 'other order')}" if trade.orders > 1 else "alone"
    winners = listed([*dict.fromkeys(offer.carrier for offer in trade.offers if offer.won)])
    if winners:
        result = f"{'went to' if trade.moved else 'stayed with'} {winners}"
    else:
        result = "went to no bundle" if trade.offers else "drew no offer"
    told = f"In round {trade.round}, {subject} was opened {company}, and {result}."
    amount = words.money(abs(trade.saving))
    if trade.saving >= CENT:
        return f"{told} The winning bundles cost {amount} less than those before."
    if trade.saving <= -CENT:
        return f"{told} The winning bundles cost {amount} more, and serve the orders better."
    return told


def _offer(offer: BundleOffer, words: Wording) -> str:
    others = offer.shipments - 1
    bundle = f"together with {counted(others, 'other load')}" if others else "alone"
    told = (
        f"{offer.carrier} asked {words.money(offer.price)} for "
        f"{words.way((offer.origin, offer.destination))} {bundle}"
    )
    if offer.won:
        return f"{told}, and won."
    # The excess is an estimate, so its cents mean nothing.
    if round(offer.excess):
        excess = words.money(offer.excess, decimals=0)
        return f"{told}: about {excess} more than those loads cost in other bundles."
    return f"{told}: about as cheap, but it did not fit with the bundles that won."
