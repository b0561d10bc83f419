"""Statements as CSV files, one for each party, and statements and quotes for the terminal."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cache, partial
from itertools import chain, count
from pathlib import Path
from typing import Final
from zoneinfo import ZoneInfo

from groupage.ontology.money import Cents, money
from groupage.ontology.scenario import Order
from groupage.ontology.statements import Quote, Statement
from groupage.report import csv_file, out_folder
from groupage.report.tables import Row, Table
from groupage.report.wording import Wording, printable

COLUMNS: Final = (
    *("party", "item", "order", "from", "to", "quantity", "unloaded", "vehicles", "details"),
    *("settled_with", "owes", "is_owed"),
)
_LONGEST_NAME: Final = 50


def statement_texts(statements: Sequence[Statement], timezone: str) -> dict[str, bytes]:
    """By file name."""
    local = cache(partial(datetime.fromtimestamp, tz=ZoneInfo(timezone)))
    return {
        name: csv_file.csv_bytes(Table(COLUMNS, _rows(one, local)))
        for name, one in zip(_file_names(statements), statements, strict=True)
    }


def write_statements(out: Path, statements: Sequence[Statement], timezone: str) -> list[Path]:
    return _write(out, statement_texts(statements, timezone))


def replace_statements(out: Path, texts: Mapping[str, bytes]) -> None:
    """Also delete an earlier plan's others, which would pass for this plan's."""
    written = set(_write(out, texts) if texts else ())
    for file in out.glob("*.csv"):
        if file not in written and file.is_file() and _is_ours(file):
            file.unlink()


def balance_lines(statement: Statement, words: Wording) -> Iterator[str]:
    for other, amount in statement.balances().items():
        shown = words.money(money(abs(amount)))
        if statement.role == "platform":
            yield f"The platform {'bears a loss of' if amount < 0 else 'is left with'} {shown}."
        else:
            parties = statement.party, _counterparty(other)
            debtor, creditor = parties if amount < 0 else parties[::-1]
            yield printable(f"Owed by {debtor} to {creditor}: {shown}")


def quote_line(quote: Quote, order: Order, words: Wording) -> str:
    if quote.delivery is None:
        why = f"{quote.reason.message} {quote.reason.fix}" if quote.reason else ""
        return printable(f"{quote.order}: no quote. {why}".rstrip())
    late = quote.delivery - order.due
    price = "no price" if quote.price is None else words.money(money(quote.price))
    arrival = f"in {words.place(order.destination)} at {words.when(quote.delivery)}"
    lateness = f", {words.duration(late)} late" if late > 0 else ""
    return printable(f"{quote.order}: {price}, {arrival}{lateness} ({quote.details})")


def _write(out: Path, texts: Mapping[str, bytes]) -> list[Path]:
    out_folder.check_folder(out, texts, _is_ours, "statement")
    out_folder.replace_files(
        out, {name: partial(Path.write_bytes, data=text) for name, text in texts.items()}
    )
    return [out / name for name in texts]


def _rows(statement: Statement, local: Callable[[int], datetime]) -> Iterator[Row]:
    party = statement.party if statement.role != "platform" else "the platform"
    for one in statement.entries:
        unloaded = None if one.unloaded is None else local(one.unloaded)
        vehicles = ", ".join(map("/".join, one.vehicles))
        quantity = one.quantity and round(one.quantity, 6)
        what = one.item, one.order, one.origin, one.destination, quantity, unloaded, vehicles
        yield party, *what, one.details, *_settled(statement, one.counterparty, one.amount)
    for other, amount in statement.balances().items():
        yield party, "total", *(None,) * 7, *_settled(statement, other, amount)


def _settled(statement: Statement, other: str | None, amount: Cents | None) -> Row:
    if amount is None:
        return None, None, None
    text = "{}.{:02}".format(*divmod(abs(amount), 100))
    name = None if statement.role == "platform" else _counterparty(other)
    return (name, text, None) if amount < 0 else (name, None, text)


def _counterparty(name: str | None) -> str:
    return "the platform" if name is None else name or "unnamed customers"


def _file_names(statements: Iterable[Statement]) -> Iterator[str]:
    """Safe on any system, whatever a party is called, and different also in letter case."""
    taken = set()
    for one in statements:
        name = re.sub(r"\W+", "-", one.party.casefold())[:_LONGEST_NAME].strip("-")
        stem = one.role if one.role == "platform" else f"{one.role}-{name or 'unnamed'}"
        stems = chain([stem], (f"{stem}-{number}" for number in count(2)))
        taken.add(free := next(stem for stem in stems if stem not in taken))
        yield f"{free}.csv"


def _is_ours(file: Path) -> bool:
    return csv_file.starts_with(file, COLUMNS)
