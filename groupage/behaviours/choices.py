"""The built-in ways for an order to choose among bids."""

from groupage.market.auction.progress import merit
from groupage.ontology.scenario import Order
from groupage.ontology.strategies import Choice, Option, Score


class ByObjective(Choice):
    """The earliest delivery or the least lateness, as the order states, and then the price."""

    def score(self, order: Order, option: Option) -> Score:
        return merit(order, option.delivery, option.total)


class Cheapest(Choice):
    """The lowest price, however late."""

    def score(self, order: Order, option: Option) -> Score:
        return round(option.total, 3), option.delivery
