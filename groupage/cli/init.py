"""`groupage init`"""

import shlex
import shutil
from pathlib import Path
from typing import Annotated, Final, Literal

import typer

from groupage.ontology.errors import InputError
from groupage.scenario.examples import PYRENEES, WEEK

WORKBOOK: Final = "scenario.xlsx"


def init(
    folder: Annotated[
        Path | None,
        typer.Argument(
            help="Where to put it, by default under the example's name. Nothing is replaced.",
            metavar="DIR",
        ),
    ] = None,
    xlsx: Annotated[
        bool, typer.Option("--xlsx", help=f"Write it as one workbook, DIR/{WORKBOOK}.")
    ] = False,
    example: Annotated[
        Literal["pyrenees", "week"],
        typer.Option(
            help="pyrenees: timetables and hand-overs, from tables of legs. "
            "week: trucks with shifts and opening hours, from coordinates."
        ),
    ] = "pyrenees",
) -> None:
    """Copy an example scenario out, to edit into one of your own."""
    source, folder = WEEK if example == "week" else PYRENEES, folder or Path(example)
    try:
        if folder.suffix.lower() == ".xlsx":
            scenario = _write_workbook(source, folder)
        elif xlsx:
            scenario = _write_workbook(source, folder / WORKBOOK)
        else:
            scenario = _copy_folder(source, folder)
    except OSError as error:
        raise InputError(
            f"{error.filename or folder} cannot be written: {error.strerror}. Name another folder."
        ) from error
    out = (scenario if scenario.is_dir() else scenario.parent) / "plan"
    typer.echo(f"Wrote the example to {scenario}\nEdit it, then plan it with:")
    typer.echo(f"  {shlex.join(['groupage', 'plan', str(scenario), '--out', str(out)])}")
    if source is PYRENEES:
        typer.echo("For trucks with shifts, opening hours and driver rules, add --example week.")


def _copy_folder(example: Path, folder: Path) -> Path:
    _refuse_existing([folder / entry.name for entry in sorted(example.iterdir())])
    if (folder / WORKBOOK).exists():
        raise InputError(
            f"{folder / WORKBOOK} exists, and the example's tables would be planned in its place. "
            "Name another folder."
        )
    for source in example.rglob("*.*"):
        copy = folder / source.relative_to(example)
        copy.parent.mkdir(parents=True, exist_ok=True)
        # The contents alone: an installed package may be read-only, and the copy is for editing.
        shutil.copyfile(source, copy)
    return folder


def _write_workbook(example: Path, file: Path) -> Path:
    from groupage.scenario.reader import read_scenario
    from groupage.scenario.writer import write_workbook

    _refuse_existing([file])
    file.parent.mkdir(parents=True, exist_ok=True)
    write_workbook(read_scenario(example), file)
    return file


def _refuse_existing(paths: list[Path]) -> None:
    for path in paths:
        if path.exists() or path.is_symlink():
            raise InputError(f"{path} exists, and init replaces nothing. Name another folder.")
