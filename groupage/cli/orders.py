"""`groupage orders`"""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final

import typer

from groupage.cli.inputs import warn
from groupage.cli.money import quote_live
from groupage.cli.parties import ConfigPath
from groupage.ontology.errors import InputError, RunError

if TYPE_CHECKING:
    from groupage.deployment.shipper.books import ShipperBooks

RECEIPT_WITHIN: Final = 10
LOOK_EVERY: Final = 0.2

orders = typer.Typer(help="Submit, follow and cancel a shipper's orders.", no_args_is_help=True)
orders.command("quote")(quote_live)


@orders.command()
def submit(
    config: ConfigPath,
    file: Annotated[Path, typer.Argument(help="A table of orders, like orders.csv.")],
) -> None:
    """Submit orders for the next wave. Submitting one again changes nothing."""
    from groupage.deployment.config import ShipperConfig, read_config
    from groupage.deployment.holdings import open_store, own_orders
    from groupage.deployment.shipper.books import ShipperBooks

    stated = read_config(config, ShipperConfig)
    new = own_orders(stated, warn, file)
    if not new:
        raise InputError(f"{file} has no orders. Add a row below the header.")
    with open_store(stated) as store:
        books = ShipperBooks(store)
        books.submit(new)
        _tell_receipt(books, [order.id for order in new], "Accepted")


@orders.command()
def cancel(
    config: ConfigPath,
    ids: Annotated[list[str], typer.Argument(help="The orders' ids.", metavar="ORDER")],
) -> None:
    """Cancel orders that do not leave within the frozen period."""
    from groupage.deployment.config import ShipperConfig, read_config
    from groupage.deployment.holdings import open_store
    from groupage.deployment.shipper.books import ShipperBooks

    with open_store(read_config(config, ShipperConfig)) as store:
        books, ids = ShipperBooks(store), list(dict.fromkeys(ids))
        _require_known(books, ids)
        books.cancel(ids)
        _tell_receipt(books, ids, "Cancelled")


@orders.command()
def follow(
    config: ConfigPath,
    ids: Annotated[
        list[str] | None,
        typer.Argument(help="Only these, each with its trips.", metavar="ORDER"),
    ] = None,
    wait: Annotated[
        bool, typer.Option("--wait", help="Show each change until no order is waiting.")
    ] = False,
    watch: Annotated[bool, typer.Option("--watch", help="Show each change until Ctrl-C.")] = False,
) -> None:
    """Show where the orders stand."""
    from groupage.deployment.config import ShipperConfig, read_config
    from groupage.deployment.holdings import network_of, open_store
    from groupage.deployment.shipper.books import ShipperBooks
    from groupage.deployment.shipper.following import headline, particulars, standings
    from groupage.deployment.vitals import read_vitals
    from groupage.report.wording import Wording, printable

    stated = read_config(config, ShipperConfig)
    words = Wording(*network_of(stated))
    shown: dict[str, list[str]] = {}
    with open_store(stated) as store:
        books, warned = ShipperBooks(store), None
        _require_known(books, ids or ())
        while True:
            # First, so that a shipper that is in touch has already stored its orders.
            vitals = read_vitals(store)
            own = {id: one for id, one in standings(books).items() if not ids or id in ids}
            for id, one in own.items():
                details = particulars(one, words, trips=bool(ids))
                lines = [headline(id, one, words), *(f"  {line}" for line in details)]
                if shown.get(id) != lines:
                    shown[id] = lines
                    typer.echo("\n".join(map(printable, lines)))
            fault = vitals.fault if vitals else "the shipper is not running"
            if fault and fault != warned:
                warn(f"this may be out of date, as {fault}.")
            warned = fault
            # A shipper that is only just starting has yet to read its orders.csv.
            pending = any(one.is_pending for one in own.values()) if own else fault
            if not (watch or (wait and pending)):
                break
            time.sleep(LOOK_EVERY)
    if not shown:
        typer.echo("There are no orders yet.")


def _require_known(books: "ShipperBooks", ids: Sequence[str]) -> None:
    known = books.known() if ids else set()
    if unknown := [id for id in ids if id not in known]:
        raise InputError(
            f"This shipper has no order {unknown[0]!r}. `groupage orders follow` lists its orders."
        )


def _tell_receipt(books: "ShipperBooks", ids: Sequence[str], done: str) -> None:
    from groupage.deployment.shipper.following import await_receipt
    from groupage.report.wording import counted, printable

    if why := await_receipt(books, RECEIPT_WITHIN):
        kept = f"Stored for {counted(len(ids), 'order')}, but not yet acknowledged: {why}."
        typer.echo(printable(f"{kept} It is sent as soon as it can be."))
        return
    refusals = books.refusals.all()
    refused = [printable(f"  {id}: {refusals[id]}") for id in ids if id in refusals]
    if len(refused) < len(ids):
        typer.echo(f"{done} {counted(len(ids) - len(refused), 'order')}.")
    if refused:
        raise RunError("\n".join(["The platform refused:", *refused]))
