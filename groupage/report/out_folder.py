"""The folder that a command writes to: what may be replaced there, and how."""

import os
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Final

from groupage.forking import side_by_side
from groupage.ontology.errors import InputError, RunError

_STAGING: Final = ".groupage-"


def check_folder(
    out: Path,
    names: Collection[str],
    is_ours: Callable[[Path], bool],
    product: str,
    inputs: Iterable[Path] = (),
) -> None:
    """Raise InputError if these files cannot go there, or would replace one of the user's.

    `product` is what the files make up, such as "plan". `inputs` are those that the run reads.
    """
    targets = [out / name for name in names]
    try:
        _refuse_scenario_folder(out, names)
        _refuse_unwritable(out)
        _refuse_inputs([out, *targets], inputs, product)
        for file in targets:
            if is_foreign(file, is_ours):
                raise InputError(
                    f"{file} is not from an earlier {product}, and this {product} would replace "
                    "it. Move it, or name another folder with --out."
                )
    except OSError as error:
        raise InputError(
            f"The {product} cannot be written to {out}: {error.strerror}. "
            "Name another folder with --out."
        ) from error


def is_foreign(file: Path, is_ours: Callable[[Path], bool]) -> bool:
    """Something is there that Groupage did not write."""
    return file.exists() and not (file.is_file() and is_ours(file))


def replace_files(
    out: Path,
    writers: Mapping[str, Callable[[Path], object]],
    order: Iterable[str] | None = None,
    helpers: int = 0,
) -> None:
    """Write every file aside, then move each into place, by default in the order given.

    Up to that many `helpers`, which are forked children, share the writing.
    """

    def write(name: str) -> None:
        with _writing(out / name):
            writers[name](Path(staging, name))
            with Path(staging, name).open("rb+") as written:
                os.fsync(written.fileno())

    with _writing(out):
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=_STAGING, dir=out) as staging:
            side_by_side([partial(write, name) for name in writers], helpers)
            for name in order or writers:
                with _writing(out / name):
                    Path(staging, name).replace(out / name)


@contextmanager
def _writing(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RunError(
            f"{target} cannot be written: {error.strerror or error}. "
            "Close it if it is open, free some space, or name another folder with --out."
        ) from error


def _refuse_scenario_folder(out: Path, names: Collection[str]) -> None:
    """There orders.csv would replace the orders, and a new folder would pass for a carrier."""
    folder = out.resolve()
    if "orders.csv" in names and _is_scenario(folder):
        raise InputError(
            f"{out} holds a scenario, and the plan's orders.csv would clash with its orders. "
            f"Name another folder with --out, such as {out / 'plan'}."
        )
    for parent in (folder, *folder.parents):
        if parent.name.lower() == "carriers" and _is_scenario(parent.parent):
            raise InputError(
                f"{out} is among the carriers of the scenario {parent.parent}. "
                f"Name another folder with --out, such as {parent.parent / 'plan'}."
            )


def _refuse_unwritable(out: Path) -> None:
    """Try the nearest folder that exists, so that a run which fails leaves nothing behind."""
    folder = out.absolute()
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest} is not a folder. Name a folder with --out.")
    os.rmdir(tempfile.mkdtemp(prefix=_STAGING, dir=nearest))


def _refuse_inputs(targets: Iterable[Path], inputs: Iterable[Path], product: str) -> None:
    sources = [source for source in inputs if source.exists()]
    for target in targets:
        if target.exists() and any(target.samefile(source) for source in sources):
            raise InputError(
                f"{target} is an input of this run, so the {product} cannot go there. "
                "Name another folder with --out."
            )


def _is_scenario(folder: Path) -> bool:
    if not folder.is_dir():
        return False
    entries = list(folder.iterdir())
    return any(entry.name.lower() == "carriers" and entry.is_dir() for entry in entries) and any(
        entry.stem.lower() in ("locations", "scenario") for entry in entries
    )
