"""`groupage backup` and `restore`"""

from pathlib import Path
from typing import Annotated

import typer

from groupage.cli.parties import ConfigPath
from groupage.ontology.errors import InputError


def backup(
    config: ConfigPath,
    file: Annotated[Path, typer.Argument(help="A new file, or an earlier backup to replace.")],
) -> None:
    """Copy a party's store to one file. The party may be running."""
    from groupage.deployment.backups import back_up
    from groupage.deployment.config import read_any_config

    back_up(read_any_config(config), file)
    typer.echo(f"The backup is in {file}.")


def restore(
    config: ConfigPath,
    file: Annotated[Path | None, typer.Argument(help="What `groupage backup` wrote.")] = None,
    from_peers: Annotated[
        bool,
        typer.Option("--from-peers", help="With no backup: fill the store from the other parties."),
    ] = False,
    without: Annotated[
        list[str] | None,
        typer.Option(help="The platform does not wait for this party. Repeatable.", metavar="NAME"),
    ] = None,
) -> None:
    """Put a backup in place of a stopped party's store. It catches up when it next starts."""
    from groupage.deployment import backups
    from groupage.deployment.config import read_any_config

    if from_peers == (file is not None):
        raise InputError("Give either the FILE that `groupage backup` wrote, or --from-peers.")
    stated = read_any_config(config)
    if aside := backups.restore(stated, file, without or ()):
        typer.echo(f"The store that it replaces is kept as {aside}.")
    peers = "its carriers and shippers" if stated.role == "platform" else "the platform"
    typer.echo(f"Start the {stated.role}. It first catches up with {peers}.")
    if stated.role == "carrier":
        typer.echo("Days that it has locked since the backup have to be locked again.")
