"""Compiling with numba, and keeping the result for later runs.

The machine code goes to the user's cache folder, so the installed package may be read-only.
numba itself would only notice a change to the file of the function that it loads, and not to the
files of those that it calls. So each state of a unit's files has a folder of its own. A unit is
compiled as a whole, and only by a run that needs it.
"""

import hashlib
import os
import sys
import threading
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Final, Literal, TypeAlias, TypeVar, cast

import platformdirs

F = TypeVar("F", bound=Callable[..., Any])

Unit: TypeAlias = Literal["router", "clearing"]

_SHARED: Final = ("compiling.py", "chance.py", "schedule/forward_pass.py")
_SOURCES: Final[dict[Unit, tuple[str, ...]]] = {
    "router": (
        *_SHARED,
        "schedule/tour_insertion.py",
        "schedule/tours.py",
        "carrier/router/annealing.py",
        "carrier/router/moves.py",
    ),
    "clearing": (
        *_SHARED,
        "schedule/temporal_network.py",
        "schedule/transfers.py",
        "market/clearing/annealing.py",
        "market/clearing/arrays.py",
        "market/clearing/ejection.py",
        "market/clearing/insertion.py",
        "market/clearing/itineraries.py",
        "market/clearing/ruins.py",
        "market/clearing/solution.py",
    ),
}
_DONE: Final = "compiled"
_compiled_here: Final[set[Unit]] = set()
_configuring: Final = threading.Lock()

# Compiled code allocates nothing, so it needs no reference counts. They would halve its speed.
_OPTIONS: Final = {"_nrt": False, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def inner(function: F) -> F:
    """Compile a function that only compiled code calls."""
    import numba

    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: F) -> F:
    """Like `inner`, but copied into each caller. That is quicker to run and, as numba optimises
    every function again with all that it calls, also quicker to compile.
    """
    import numba

    return cast(F, numba.njit(no_cpython_wrapper=True, inline="always", **_OPTIONS)(function))


def entry(function: F) -> F:
    """Compile a function that Python calls. It runs without the GIL."""
    import numba

    source = function.__module__.removeprefix("groupage.").replace(".", "/") + ".py"
    folder = cache_folder(next(unit for unit, files in _SOURCES.items() if source in files))
    with _configuring:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            return cast(F, numba.njit(cache=folder is not None, **_OPTIONS)(function))
        finally:
            numba.config.CACHE_DIR = usual


@cache
def cache_folder(unit: Unit = "router") -> Path | None:
    """None if it cannot be written. Then each process compiles for itself."""
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("groupage")
    folder = Path(base, f"{unit}-{_fingerprint(unit)}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None


def is_compiled(unit: Unit) -> bool:
    """Whether this run or an earlier one has compiled it. It does not import numba."""
    folder = cache_folder(unit)
    return unit in _compiled_here or (folder is not None and (folder / _DONE).exists())


def note_compiled(unit: Unit) -> None:
    _compiled_here.add(unit)
    if folder := cache_folder(unit):
        (folder / _DONE).touch()


def _fingerprint(unit: Unit) -> str:
    numba = find_spec("numba")
    files = [Path(__file__).parent / name for name in _SOURCES[unit]]
    files += [Path(numba.origin)] if numba and numba.origin else []
    stamps = [(str(f), f.stat().st_mtime_ns, f.stat().st_size) for f in files if f.exists()]
    return hashlib.sha256(repr((sys.version, stamps)).encode()).hexdigest()[:16]
