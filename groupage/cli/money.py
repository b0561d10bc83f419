"""`groupage quote`, `groupage orders quote` and `groupage statement`"""

import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

import typer

from groupage.cli.inputs import Rounds, ScenarioPath, Seed, read_input, warn
from groupage.cli.parties import ConfigPath
from groupage.ontology.errors import InputError
from groupage.ontology.money import money
from groupage.ontology.scenario import Order
from groupage.ontology.statements import Quote, Statement
from groupage.report.wording import Wording

if TYPE_CHECKING:
    from groupage.deployment.store import Store

Enquiry: TypeAlias = Annotated[
    Path, typer.Argument(help="The orders to ask about, like orders.csv.")
]


def quote(scenario: ScenarioPath, file: Enquiry, rounds: Rounds = None, seed: Seed = 0) -> None:
    """Give a price and a delivery time for more orders, and write nothing."""
    import asyncio

    from groupage.market.budget import Budget
    from groupage.report.results import Results
    from groupage.report.statements import Bookkeeper
    from groupage.runtime.local import Options, negotiate
    from groupage.scenario.reader import ids_of_orders

    stated = read_input(scenario, more_orders=file)
    ids = ids_of_orders(scenario, file)
    if not ids:
        raise InputError(f"{file} has no orders. Add a row below the header.")
    plan = asyncio.run(negotiate(stated, Options("memory", Budget(rounds, seed)))).plan
    assert plan.settlement is not None
    results = Results(stated.settings, stated.locations, stated.orders, plan)
    _tell(Bookkeeper(results, plan.settlement).quotes(ids), stated.orders, results.words)


def quote_live(config: ConfigPath, file: Enquiry) -> None:
    """Ask for a price and a delivery time, without booking."""
    from groupage.deployment.config import ShipperConfig, read_config
    from groupage.deployment.errands import Errands
    from groupage.deployment.holdings import network_of, open_store, own_orders
    from groupage.ontology.messages.enquiries import AskQuotes, QuotesGiven

    stated = read_config(config, ShipperConfig)
    orders = own_orders(stated, warn, file)
    if not orders:
        raise InputError(f"{file} has no orders. Add a row below the header.")
    with open_store(stated) as store:
        answer = Errands(store).ask(AskQuotes(time.time_ns() // 1000, orders))
    assert isinstance(answer, QuotesGiven)
    _tell(answer.quotes, orders, Wording(*network_of(stated)))


def statement(
    config: ConfigPath,
    out: Annotated[Path, typer.Option(help="The folder to write to.", metavar="DIR")],
) -> None:
    """Write what a party owes or is owed. The platform writes everyone's."""
    from groupage.deployment.config import PlatformConfig, read_any_config
    from groupage.deployment.errands import Errands
    from groupage.deployment.holdings import network_of, open_store
    from groupage.deployment.platform import billing
    from groupage.deployment.platform.books import PlatformBooks
    from groupage.ontology.messages.enquiries import AskStatement, StatementGiven
    from groupage.report.statement_files import balance_lines, write_statements

    stated = read_any_config(config)
    settings, locations = network_of(stated)
    words = Wording(settings, locations)
    with open_store(stated) as store:
        if isinstance(stated, PlatformConfig):
            found = billing.statements(PlatformBooks(store), settings, locations, stated.carriers)
        else:
            answer = Errands(store).ask(AskStatement())
            assert isinstance(answer, StatementGiven)
            found = [answer.statement]
        if stated.role == "carrier":
            _compare_with_commitments(found[0], store, words)
    first, *others = write_statements(out, found, settings.timezone)
    typer.echo("\n".join(balance_lines(found[0], words)))
    typer.echo(f"The statements are in {out}." if others else f"The statement is in {first}.")


def _compare_with_commitments(statement: Statement, store: "Store", words: Wording) -> None:
    from groupage.deployment.carrier.books import CarrierBooks

    agreed = sum(one.asked for one in CarrierBooks(store).committed().itineraries)
    stated = sum(entry.amount or 0 for entry in statement.entries if entry.item == "vehicles")
    if stated != agreed:
        warn(
            f"the statement has {words.money(money(stated))} for the vehicles' work, and this "
            f"carrier's own store has {words.money(money(agreed))}. A wave may have just ended; "
            "if it is the same next time, take it up with the platform."
        )


def _tell(quotes: Sequence[Quote], orders: Iterable[Order], words: Wording) -> None:
    from groupage.report.statement_files import quote_line

    asked = {one.order: one for one in quotes}
    for order in orders:
        if order.id in asked:
            typer.echo(quote_line(asked[order.id], order, words))
    typer.echo("Nothing is booked.")
