"""The folder in which road graphs and tables are kept between runs."""

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import BadZipFile

import msgspec
import numpy as np
from platformdirs import user_cache_path

from groupage.scenario.maps.router import Measured
from groupage.scenario.problems import Unreadable


def entry(kind: str, *key: object) -> Path:
    """Where the thing that `key` describes is kept, whether or not it is there yet."""
    root = os.environ.get("GROUPAGE_CACHE") or user_cache_path("groupage", appauthor=False)
    return Path(root).absolute() / kind / hashlib.sha256(msgspec.json.encode(key)).hexdigest()[:32]


@contextmanager
def making(target: Path) -> Iterator[Path]:
    """A path to write to, which becomes `target` once whole, so no run sees half of it."""
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix="unfinished-", dir=target.parent) as aside:
            yield (draft := Path(aside) / target.name)
            try:
                draft.replace(target)
            except OSError:
                # Another run may have finished the same folder first.
                if not target.is_dir():
                    raise
    except OSError as error:
        raise Unreadable(
            f"the cache in {target.parent} cannot be written ({error.strerror}); "
            "set GROUPAGE_CACHE to a folder that you may write to, and that has room"
        ) from None


def kept_table(file: Path, measure: Callable[[], Measured]) -> Measured:
    """The table in the file. If that is missing or damaged, it is measured and saved."""
    with (
        suppress(OSError, ValueError, KeyError, EOFError, BadZipFile),
        file.open("rb") as stream,
        np.load(stream) as saved,
    ):
        return Measured(*(saved[name] for name in Measured._fields))
    measured = measure()
    with making(file) as draft, draft.open("wb") as out:
        np.savez_compressed(out, **measured._asdict())
    return measured
