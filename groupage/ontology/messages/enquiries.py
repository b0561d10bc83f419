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
    """The platform gives a quote for each order. If it gives none yet, the shipper asks again."""

    performative: ClassVar[str] = "inform"
    quotes: tuple[Quote, ...] = ()


class AskStatement(Content, frozen=True):
    """A carrier or a shipper asks for its own statement."""


class StatementGiven(Content, frozen=True):
    """The platform gives the party's statement, for the orders and trips not yet archived."""

    performative: ClassVar[str] = "inform"
    statement: Statement
