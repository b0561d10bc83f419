"""`groupage orders`"""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final

import typer

from groupage.cli.inputs import AsJson, print_json, show, warn
from groupage.cli.money import quote_live
from groupage.cli.parties import ConfigPath
from groupage.ontology.errors import InputError, RunError

if TYPE_CHECKING:
    from groupage.deployment.config import PlatformConfig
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
    reason: Annotated[
        str, typer.Option(help="For the operator: what to tell the shipper.", metavar="TEXT")
    ] = "",
) -> None:
    """Cancel orders: a shipper until the frozen period, the platform's operator until loading."""
    from groupage.deployment.config import (
        PlatformConfig,
        ShipperConfig,
        read_any_config,
        read_config,
    )
    from groupage.deployment.holdings import open_store
    from groupage.deployment.pages.shipper import require_known
    from groupage.deployment.shipper.books import ShipperBooks

    if isinstance(stated := read_any_config(config), PlatformConfig):
        _cancel_as_operator(stated, ids, reason)
        return
    if reason:
        raise InputError("--reason is for the platform's operator. Leave it out.")
    with open_store(read_config(config, ShipperConfig)) as store:
        books, ids = ShipperBooks(store), list(dict.fromkeys(ids))
        require_known(books, ids)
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
    as_json: AsJson = False,
) -> None:
    """Show where the orders stand."""
    from groupage.deployment.config import ShipperConfig, read_config
    from groupage.deployment.holdings import network_of, open_store
    from groupage.deployment.pages.shipper import require_known
    from groupage.deployment.pages.tracking import Orders, tracked
    from groupage.deployment.shipper.books import ShipperBooks
    from groupage.deployment.shipper.following import headline, particulars, standings
    from groupage.deployment.vitals import read_vitals
    from groupage.report.wording import Wording, printable

    stated = read_config(config, ShipperConfig)
    words = Wording(*network_of(stated))
    shown: dict[str, object] = {}
    with open_store(stated) as store:
        books, warned, looked = ShipperBooks(store), None, False
        require_known(books, ids or ())
        while True:
            # First, so that a shipper that is in touch has already stored its orders.
            vitals = read_vitals(store)
            own = {id: one for id, one in standings(books).items() if not ids or id in ids}
            if as_json:
                news = [one for one in tracked(own, words) if shown.get(one.id) != one]
                if news or not looked:
                    print_json(Orders(news))
                shown |= {one.id: one for one in news}
            looked = True
            for id, one in () if as_json else own.items():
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
    if not (shown or as_json):
        typer.echo("There are no orders yet.")


@orders.command()
def changes(
    config: ConfigPath,
    ids: Annotated[list[str] | None, typer.Argument(help="Only these.", metavar="ORDER")] = None,
    as_json: AsJson = False,
) -> None:
    """List what has changed for a shipper's orders, or for all of the platform's, oldest first."""
    from groupage.deployment.config import CarrierConfig, PlatformConfig, read_any_config
    from groupage.deployment.holdings import network_of, open_store
    from groupage.deployment.pages.records import change_lines, changes_of
    from groupage.deployment.pages.shipper import require_known
    from groupage.deployment.platform import operating
    from groupage.deployment.platform.books import PlatformBooks
    from groupage.deployment.shipper import following
    from groupage.deployment.shipper.books import ShipperBooks
    from groupage.report.wording import Wording

    stated = read_any_config(config)
    if isinstance(stated, CarrierConfig):
        raise InputError(f"That is a carrier. Try: groupage fleet changes {config}")
    with open_store(stated) as store:
        if isinstance(stated, PlatformConfig):
            books = PlatformBooks(store)
            ids = [operating.find_order(books, id).name for id in ids or ()]
            notes = operating.changes(books)
        else:
            require_known(ShipperBooks(store), ids or ())
            notes = following.changes(ShipperBooks(store))
    words = Wording(*network_of(stated))
    found = changes_of((note for note in notes if not ids or note.order in ids), words)
    show(found, change_lines(found, words), as_json)


def _cancel_as_operator(config: "PlatformConfig", ids: Sequence[str], reason: str) -> None:
    from groupage.deployment.holdings import open_store
    from groupage.deployment.platform.books import PlatformBooks
    from groupage.deployment.platform.operating import request_cancellation
    from groupage.report.wording import counted

    with open_store(config) as store:
        books = PlatformBooks(store)
        now, deadline = round(time.time()) + books.head.clock_offset, time.time() + RECEIPT_WITHIN
        with store.transaction():
            keys = {request_cancellation(books, id, now, reason) for id in ids}
        while True:
            left = {key: one for key, one in books.cancellations.all().items() if key in keys}
            waiting = any(not one.refused for one in left.values())
            if not (waiting and store.is_running() and time.time() < deadline):
                break
            time.sleep(LOOK_EVERY)
    if refused := [f"  {key}: {one.refused}" for key, one in left.items() if one.refused]:
        raise RunError("\n".join(["The platform refused:", *refused]))
    orders = counted(len(keys), "order")
    pending = f"Stored for {orders}. The platform cancels as soon as it runs and is between waves."
    typer.echo(pending if waiting else f"Cancelled {orders}.")


def _tell_receipt(books: "ShipperBooks", ids: Sequence[str], done: str) -> None:
    from groupage.deployment.shipper.following import await_receipt
    from groupage.report.wording import counted, printable

    if why := await_receipt(books, RECEIPT_WITHIN):
        kept = f"Stored for {counted(len(ids), 'order')}, but not yet acknowledged: {why}."
        typer.echo(printable(f"{kept} It is sent as soon as it can be."))
        return
    refusals = books.refusals.all()
    refused = [printable(f"  {id}: {refusals[id]}") for id in ids if id in refusals]
    for id in ids:
        report = None if id in refusals else books.reports.get(id)
        warnings = (
            {note.text for note in report.changes if note.kind == "warning"} if report else ()
        )
        for notice in report.notices if report else ():
            if notice in warnings:
                warn(printable(f"{id}: {notice}"))
    if len(refused) < len(ids):
        typer.echo(f"{done} {counted(len(ids) - len(refused), 'order')}.")
    if refused:
        raise RunError("\n".join(["The platform refused:", *refused]))
