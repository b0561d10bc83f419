"""`groupage quote`, `groupage orders quote` and `groupage statement`"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

import typer

from groupage.cli.inputs import AsJson, Rounds, ScenarioPath, Seed, print_json, read_input, warn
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


def quote(
    scenario: ScenarioPath,
    file: Enquiry,
    rounds: Rounds = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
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
    _tell(Bookkeeper(results, plan.settlement).quotes(ids), stated.orders, results.words, as_json)


def quote_live(config: ConfigPath, file: Enquiry, as_json: AsJson = False) -> None:
    """Ask for a price and a delivery time, without booking."""
    import asyncio

    from groupage.deployment.config import ShipperConfig, read_config
    from groupage.deployment.holdings import network_of, open_store, own_orders
    from groupage.deployment.pages.shipper import ask_quotes

    stated = read_config(config, ShipperConfig)
    orders = own_orders(stated, warn, file)
    if not orders:
        raise InputError(f"{file} has no orders. Add a row below the header.")
    with open_store(stated) as store:
        quotes = asyncio.run(ask_quotes(store, orders))
    _tell(quotes, orders, Wording(*network_of(stated)), as_json)


def statement(
    config: ConfigPath,
    out: Annotated[Path | None, typer.Option(help="The folder to write to.", metavar="DIR")] = None,
    as_json: AsJson = False,
) -> None:
    """Write what a party owes or is owed. The platform writes everyone's."""
    import asyncio

    from groupage.deployment.config import PlatformConfig, read_any_config
    from groupage.deployment.holdings import network_of, open_store
    from groupage.deployment.pages.money import statements_of
    from groupage.deployment.pages.office import ask_statement
    from groupage.deployment.platform import billing
    from groupage.deployment.platform.books import PlatformBooks
    from groupage.report.statement_files import balance_lines, write_statements

    if out is None and not as_json:
        raise InputError("Give --out DIR to write the statement, or --json to print it.")
    stated = read_any_config(config)
    settings, locations = network_of(stated)
    words = Wording(settings, locations)
    with open_store(stated) as store:
        if isinstance(stated, PlatformConfig):
            found = billing.statements(PlatformBooks(store), settings, locations, stated.carriers)
        else:
            found = [asyncio.run(ask_statement(store))]
        if stated.role == "carrier":
            _compare_with_commitments(found[0], store, words)
    files = write_statements(out, found, settings.timezone) if out else []
    if as_json:
        print_json(statements_of(found, words))
        return
    typer.echo("\n".join(balance_lines(found[0], words)))
    typer.echo(f"The statements are in {out}." if files[1:] else f"The statement is in {files[0]}.")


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


def _tell(quotes: Sequence[Quote], orders: Iterable[Order], words: Wording, as_json: bool) -> None:
    from groupage.deployment.pages.money import quotations
    from groupage.report.statement_files import quote_line

    if as_json:
        print_json(quotations(quotes, words))
        return
    asked = {one.order: one for one in quotes}
    for order in orders:
        if order.id in asked:
            typer.echo(quote_line(asked[order.id], order, words))
    typer.echo("Nothing is booked.")
