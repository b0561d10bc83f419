"""Quotes and statements as the API and `--json` give them. Amounts are in the currency."""

from collections.abc import Iterable, Sequence

from msgspec import Struct, field

from groupage.ontology.money import Cents, money
from groupage.ontology.plan import Reason
from groupage.ontology.statements import Entry, Quote, Statement
from groupage.report.api import Answer, Time
from groupage.report.wording import Wording


class Quotation(Struct, frozen=True):
    """What an order would get if it were booked now: a delivery, or else a reason."""

    order: str
    delivery: Time | None
    price: float | None
    details: str
    reason: Reason | None


class Quotations(Answer, frozen=True):
    quotes: list[Quotation]
    warnings: Sequence[str] = ()


class StatementLine(Struct, frozen=True):
    item: str
    """What kind of line it is, such as `order` or `vehicles`."""
    order: str | None
    origin: str | None = field(name="from")
    destination: str | None = field(name="to")
    quantity: float | None
    unloaded: Time | None
    vehicles: list[str]
    """Each as `carrier/id`."""
    details: str
    settled_with: str | None
    """A carrier or a shipper. Null is the platform."""
    amount: float | None
    """Above 0 the party is owed it, and below 0 it owes it."""


class Balance(Struct, frozen=True):
    """The sum of the lines that are settled with one party."""

    settled_with: str | None
    amount: float


class PartyStatement(Struct, frozen=True):
    role: str
    party: str
    lines: list[StatementLine]
    balances: list[Balance]


class Statements(Answer, frozen=True):
    statements: list[PartyStatement]
    """The party's own comes first. Only the platform has others."""


def quotations(quotes: Iterable[Quote], words: Wording, warnings: Sequence[str] = ()) -> Quotations:
    return Quotations(
        [
            Quotation(q.order, words.dated_if(q.delivery), _amount(q.price), q.details, q.reason)
            for q in quotes
        ],
        warnings,
    )


def statements_of(found: Iterable[Statement], words: Wording) -> Statements:
    return Statements(
        [
            PartyStatement(
                one.role,
                one.party,
                [_line(entry, words) for entry in one.entries],
                [Balance(other, money(amount)) for other, amount in one.balances().items()],
            )
            for one in found
        ]
    )


def _line(entry: Entry, words: Wording) -> StatementLine:
    return StatementLine(
        entry.item,
        entry.order or None,
        entry.origin or None,
        entry.destination or None,
        entry.quantity,
        words.dated_if(entry.unloaded),
        ["/".join(vehicle) for vehicle in entry.vehicles],
        entry.details,
        entry.counterparty,
        _amount(entry.amount),
    )


def _amount(cents: Cents | None) -> float | None:
    return None if cents is None else money(cents)
