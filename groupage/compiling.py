"""Compiling with numba, and keeping the result for later runs.

The machine code goes to the user's cache folder, so the installed package may be read-only.
numba itself would only notice a change to the file of the function that it loads, and not to the
files of those that it calls. So each state of all these files has a folder of its own.
"""

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Final, TypeVar, cast

import platformdirs

F = TypeVar("F", bound=Callable[..., Any])

_COMPILED_SOURCES: Final = (
    "compiling.py",
    "schedule/forward_pass.py",
    "schedule/tour_insertion.py",
    "schedule/tours.py",
    "carrier/router/annealing.py",
    "carrier/router/moves.py",
)
_DONE: Final = "compiled"
_compiled_here: Final[list[bool]] = []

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

    folder = cache_folder()
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return cast(F, numba.njit(cache=folder is not None, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual


@cache
def cache_folder() -> Path | None:
    """None if it cannot be written. Then each process compiles for itself."""
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("groupage")
    folder = Path(base, f"compiled-{_fingerprint()}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None


def is_compiled() -> bool:
    """Whether this run or an earlier one has compiled everything. It does not import numba."""
    folder = cache_folder()
    return bool(_compiled_here) or (folder is not None and (folder / _DONE).exists())


def note_compiled() -> None:
    _compiled_here.append(True)
    if folder := cache_folder():
        (folder / _DONE).touch()


def _fingerprint() -> str:
    numba = find_spec("numba")
    files = [Path(__file__).parent / name for name in _COMPILED_SOURCES]
    files += [Path(numba.origin)] if numba and numba.origin else []
    stamps = [(str(f), f.stat().st_mtime_ns, f.stat().st_size) for f in files if f.exists()]
    return hashlib.sha256(repr((sys.version, stamps)).encode()).hexdigest()[:16]
