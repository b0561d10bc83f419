"""The `groupage` command: its subcommands, and how errors become a message and an exit status."""

import io
import os
import pkgutil
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any, Final, NoReturn

import typer

from groupage.cli.inputs import warn
from groupage.ontology.errors import GroupageError, InputError
from groupage.report.wording import printable

COMMANDS: Final[dict[str, dict[str, str]]] = {
    # By heading in the help. Each is a function, or a Typer with subcommands of its own.
    "Get started": {
        "demo": "groupage.cli.demo:demo",
        "init": "groupage.cli.init:init",
        "validate": "groupage.cli.validate:validate",
        "import": "groupage.cli.import_:importers",
    },
    "Plan": {
        "plan": "groupage.cli.plan:plan",
        "quote": "groupage.cli.money:quote",
        "explain": "groupage.cli.explain:explain",
        "check": "groupage.cli.check:check",
    },
    "Run each party on its own": {
        "deploy": "groupage.cli.deploy:deploy",
        "platform": "groupage.cli.parties:platform",
        "carrier": "groupage.cli.parties:carrier",
        "shipper": "groupage.cli.parties:shipper",
    },
    "Work with a running party": {
        "orders": "groupage.cli.orders:orders",
        "fleet": "groupage.cli.fleet:fleet",
        "statement": "groupage.cli.money:statement",
        "status": "groupage.cli.parties:status",
        "export": "groupage.cli.parties:export",
        "backup": "groupage.cli.backups:backup",
        "restore": "groupage.cli.backups:restore",
    },
    "Research": {
        "generate": "groupage.cli.generate:generate",
        "simulate": "groupage.cli.simulate:simulate",
        "compare": "groupage.cli.compare:compare",
        "experiment": "groupage.cli.experiment:experiment",
        "trace": "groupage.cli.trace:trace",
    },
}
HELP_FLAGS: Final = ["--help", "-h"]
TRACEBACK_VARIABLE: Final = "GROUPAGE_TRACEBACK"

FAILED: Final = 1
BAD_INPUT: Final = 2
INTERRUPTED: Final = 130


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        # A place name that the terminal cannot show must not end a run.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn(str(message))
            given = sys.argv[1:] if arguments is None else arguments
            application(*given[:1])(arguments, prog_name="groupage")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except GroupageError as error:
        _fail(str(error), BAD_INPUT if isinstance(error, InputError) else FAILED)
    except Exception as error:
        if os.environ.get(TRACEBACK_VARIABLE):
            raise
        _fail(
            f"Groupage ran into a fault of its own ({type(error).__name__}: {error}).\n"
            f"Set {TRACEBACK_VARIABLE}=1 and run it again to get the details for a bug report.",
            FAILED,
        )


def application(wanted: str | None = None) -> Any:
    """The tree of commands. Its classes are Click's or Typer's own, depending on the release.

    If `wanted` is a command, the others are left out, which saves the time to load them.
    """
    chosen = {
        title: {wanted: own[wanted]} for title, own in COMMANDS.items() if wanted in own
    } or COMMANDS
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        epilog="New here? Run `groupage demo`. `groupage COMMAND --help` lists its options.",
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": HELP_FLAGS},
    )
    app.callback()(_groupage)
    for heading, commands in chosen.items():
        for name, reference in commands.items():
            command = pkgutil.resolve_name(reference)
            if isinstance(command, typer.Typer):
                app.add_typer(command, name=name, rich_help_panel=heading)
            else:
                app.command(name, rich_help_panel=heading)(command)
    root: Any = typer.main.get_command(app)
    # Typer would list the commands that have subcommands last.
    root.commands = {name: root.commands[name] for names in chosen.values() for name in names}
    _label_parameters(root)
    return root


def _label_parameters(command: Any) -> None:
    """Arguments in capitals, as in the manual, and no type after a flag, which takes no value."""
    for parameter in command.get_params(typer.Context(command, help_option_names=HELP_FLAGS)):
        if parameter.param_type_name == "argument":
            parameter.metavar = parameter.metavar or parameter.name.upper()
        elif parameter.is_flag:
            parameter.metavar = ""
    for subcommand in getattr(command, "commands", {}).values():
        _label_parameters(subcommand)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"groupage {version('groupage')}")
        raise typer.Exit


def _groupage(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Plan freight across independent carriers, by negotiation between agents."""


def _fail(message: str, status: int) -> NoReturn:
    typer.secho("Error: ", err=True, nl=False, fg="red", bold=True)
    # It may quote an id from a file, or another party's words.
    typer.echo("\n".join(map(printable, message.split("\n"))), err=True)
    sys.exit(status)
