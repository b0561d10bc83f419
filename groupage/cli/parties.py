"""`groupage platform`, `carrier`, `shipper`, `status` and `export`"""

import time
from pathlib import Path
from typing import Annotated, TypeAlias

import typer

from groupage.cli.inputs import AsJson, Once, OnceFolder, show, warn
from groupage.ontology.errors import InputError
from groupage.runtime.garbage import collect_rarely

ConfigPath: TypeAlias = Annotated[
    Path, typer.Argument(help="The party's config file, or its folder.", metavar="CONFIG")
]


def platform(
    config: ConfigPath,
    once: Once = False,
    out: OnceFolder = None,
) -> None:
    """Run the platform, which takes orders and plans in waves."""
    import asyncio

    from groupage.deployment.config import PlatformConfig, read_config
    from groupage.deployment.running import plan_once, run_platform
    from groupage.report.output import check_out_folder, write_outputs
    from groupage.report.summary import summary

    if once != (out is not None):
        raise InputError("--once and --out go together: groupage platform CONFIG --once --out DIR")
    stated = read_config(config, PlatformConfig)
    _start(stated.name)
    if out is None:
        asyncio.run(run_platform(stated, config))
        return
    check_out_folder(out)
    outputs = asyncio.run(plan_once(stated))
    write_outputs(out, *outputs)
    typer.echo(f"{summary(*outputs)}\n\nThe plan is in {out}.")


def carrier(config: ConfigPath) -> None:
    """Run one carrier's agent, from its own folder alone."""
    import asyncio

    from groupage.deployment.config import CarrierConfig, read_config
    from groupage.deployment.running import run_carrier

    stated = read_config(config, CarrierConfig)
    _start(stated.name)
    asyncio.run(run_carrier(stated))


def shipper(config: ConfigPath) -> None:
    """Run one shipper's agent, and submit its new orders."""
    import asyncio

    from groupage.deployment.config import ShipperConfig, read_config
    from groupage.deployment.running import run_shipper

    stated = read_config(config, ShipperConfig)
    _start(stated.name)
    asyncio.run(run_shipper(stated))


def status(config: ConfigPath, as_json: AsJson = False) -> None:
    """Show whether a party is running and in touch, where its page is, and what it holds."""
    from groupage.deployment.config import read_any_config
    from groupage.deployment.holdings import network_of, open_store
    from groupage.deployment.status import status_of, status_rows
    from groupage.report.wording import Wording

    stated = read_any_config(config)
    words = Wording(*network_of(stated))
    with open_store(stated) as store:
        found = status_of(stated, store, words)
    rows = list(status_rows(found, words))
    width = max(len(subject) for subject, _ in rows)
    show(found, (f"{subject:{width}}  {state}" for subject, state in rows), as_json)
    raise typer.Exit(0 if found.healthy else 1)


def export(
    config: ConfigPath,
    out: Annotated[Path, typer.Option(help="The folder to write to.", metavar="DIR")],
) -> None:
    """Write the platform's current plan, or a carrier's run sheets."""
    from groupage.deployment.carrier.books import CarrierBooks
    from groupage.deployment.carrier.sheets import WORKBOOK, write_run_sheets
    from groupage.deployment.config import PlatformConfig, read_any_config
    from groupage.deployment.holdings import network_of, open_store
    from groupage.deployment.platform.books import PlatformBooks
    from groupage.deployment.platform.publishing import as_live, publish
    from groupage.report.output import write_outputs

    stated = read_any_config(config)
    if stated.role == "shipper":
        raise InputError(f"A shipper has no plan to export. Try: groupage orders follow {config}")
    settings, locations = network_of(stated)
    with open_store(stated) as store:
        if isinstance(stated, PlatformConfig):
            platform = PlatformBooks(store)
            outputs = publish(platform, settings, locations)
            now = round(time.time()) + platform.head.clock_offset
            outputs = as_live(outputs, platform, now, stated.waves.keep_days)
            if not outputs.orders:
                raise InputError("The platform has no orders yet, so there is no plan to export.")
            write_outputs(out, *outputs)
            typer.echo(f"The plan is in {out}.")
            return
        books = CarrierBooks(store)
        with store.transaction(writing=False):
            held, unsettled = books.committed(), books.prepared_wave() or books.incidents()
    write_run_sheets(out, held, settings, locations)
    typer.echo(f"The run sheets are in {out / WORKBOOK}.")
    if unsettled:
        warn("a change is waiting for the platform, and is not in them.")


def _start(party: str) -> None:
    from groupage.deployment.logs import start_logging

    collect_rarely()
    start_logging(party)
