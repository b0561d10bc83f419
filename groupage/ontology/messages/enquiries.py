"""Questions to the platform that change nothing. A platform of version 0.1 understands neither."""

from typing import ClassVar

from groupage.ontology.acl import Content
from groupage.ontology.scenario import Order
from groupage.ontology.statements import Quote, Statement


class AskQuotes(Content, frozen=True):
    """A shipper asks what these orders would get if it submitted them together now."""

    number: int
    """The same when it asks again for the answer. Another replaces the shipper's last enquiry."""
    orders: tuple[Order, ...]


class QuotesGiven(Content, frozen=True, omit_defaults=True):
    """One for each order. With none, the platform is still at work, and is to be asked again."""

    performative: ClassVar[str] = "inform"
    quotes: tuple[Quote, ...] = ()


class AskStatement(Content, frozen=True):
    """A carrier or a shipper asks for its own statement."""


class StatementGiven(Content, frozen=True):
    """It covers the orders and trips that the platform has not archived."""

    performative: ClassVar[str] = "inform"
    statement: Statement
