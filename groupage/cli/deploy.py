"""`groupage deploy`"""

import signal
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from groupage.cli.inputs import Once, OnceFolder, ScenarioPath, read_input
from groupage.ontology.errors import InputError

deploy = typer.Typer(
    help="Set up and start a platform, its carriers and its shippers.",
    no_args_is_help=True,
)


@deploy.command()
def init(
    scenario: ScenarioPath,
    out: Annotated[Path, typer.Option(help="A new folder for the deployment.", metavar="DIR")],
    domain: Annotated[
        str, typer.Option(help="The name under which the parties find the server.", metavar="NAME")
    ] = "localhost",
    listen: Annotated[
        str, typer.Option(help="The server's interface; 0.0.0.0 for all.", metavar="IP")
    ] = "127.0.0.1",
    port: Annotated[
        int | None,
        typer.Option(
            help="By default a free one on loopback, else 5222.", min=1, max=65535, metavar="N"
        ),
    ] = None,
    server: Annotated[
        Literal["prosody", "ejabberd"], typer.Option(help="The XMPP server to set up.")
    ] = "prosody",
    federate: Annotated[
        list[str] | None,
        typer.Option(help="Give a carrier its own Prosody. Repeatable.", metavar="CARRIER=DOMAIN"),
    ] = None,
) -> None:
    """Write a folder for each party, and an XMPP server's set-up for them all."""
    from groupage.deployment.layout import Hosting, folder_of, write_deployment

    federated = {}
    for pair in federate or ():
        carrier, _, own_domain = pair.rpartition("=")
        if not carrier:
            raise InputError(f"--federate takes CARRIER=DOMAIN, not {pair!r}.")
        federated[carrier] = own_domain.lower()
    stated = read_input(scenario)
    configs = write_deployment(
        stated, out, Hosting(domain.lower(), listen, port, server, federated)
    )
    place = configs[0].server
    rows = [(out / server, f"the server, at {place.host}:{place.port}")]
    rows += [(out / folder_of(config), config.accounts.agent) for config in configs]
    width = max(len(str(folder)) for folder, _ in rows)
    for folder, purpose in rows:
        typer.echo(f"{folder!s:{width}}  {purpose}")
    typer.echo("\nA party that runs serves a page. Its token is in view-token, in its folder.")
    typer.echo(f"Hand each party its folder, or run them all here: groupage deploy up {out}")


@deploy.command()
def add(
    folder: Annotated[Path, typer.Argument(help="What `deploy init` wrote.", metavar="DIR")],
    role: Annotated[Literal["carrier", "shipper"], typer.Argument(help="The newcomer's role.")],
    name: Annotated[str, typer.Argument(help="Its name, as plans will show it.")],
) -> None:
    """Give a new carrier or shipper a folder and an account, and list it on the platform."""
    from groupage.deployment.newcomers import add_party

    newcomer = add_party(folder, role, name)
    typer.echo(f"Wrote {newcomer.folder} for {newcomer.address}.")
    if not newcomer.registered:
        typer.echo("Create that account on your XMPP server, with the password in secrets.toml.")
    if role == "carrier":
        typer.echo("The carrier fills in legs.csv and vehicles.csv there.")
    typer.echo(f"A running platform lets it in. Start it: groupage {role} {newcomer.folder}")


@deploy.command()
def up(
    folder: Annotated[Path, typer.Argument(help="What `deploy init` wrote.", metavar="DIR")],
    once: Once = False,
    out: OnceFolder = None,
) -> None:
    """Run the server and every party on this machine, as separate processes."""
    from groupage.deployment.launch import Deployment, run_deployment
    from groupage.report.output import check_out_folder
    from groupage.runtime.machine_code import EVERYTHING, compile_units

    if once != (out is not None):
        raise InputError("--once and --out go together: groupage deploy up DIR --once --out PLAN")
    deployment = Deployment(folder)
    if out is not None:
        check_out_folder(out)
    # Once for all, or every carrier would compile at the same time.
    compile_units(EVERYTHING, lambda text: typer.echo(text, err=True))
    # Unlike the default, this unwinds, and so stops the children in order.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    if not once:
        typer.echo("Ctrl-C stops everything. Bookings are kept.", err=True)
    said = run_deployment(deployment, out, lambda news: typer.echo(news, err=True))
    if once:
        # The rest of what the platform wrote is its log, in JSON.
        typer.echo("\n".join(line for line in said.splitlines() if not line.startswith('{"')))
