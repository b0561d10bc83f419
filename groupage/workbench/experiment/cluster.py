"""An experiment's runs on a Dask cluster, whose workers need not see this machine's files."""

import dataclasses
import io
import logging
import pickle
import sys
import tempfile
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, Final

from msgspec import Struct

from groupage.ontology.errors import GroupageError, InputError, RunError
from groupage.scenario.reader import read_scenario
from groupage.workbench.experiment.runs import Row, Run, perform, provenance
from groupage.workbench.experiment.setups import stage

CONNECT_WITHIN: Final = 10
MOST_SUBMITTED: Final = 2000
"""A scheduler slows down under the 200,000 runs that an experiment may have."""

_ONE_RUN_A_PROCESS: Final = threading.Lock()
"""A run changes `sys.path` and `sys.modules`, and would gain nothing from a worker's threads."""


def on_dask(
    address: str, runs: Sequence[Run], tell: Callable[[str], object]
) -> Generator[tuple[Run, Row], None, None]:
    """Each run with its figures, as it ends. Closing this withdraws the runs that are waiting."""
    if not runs:
        return
    with _connect(address) as client:
        if not client.nthreads():
            tell(f"The Dask scheduler at {address} has no workers yet. Waiting for one.")
        with _reporting(address):
            yield from _results(client, runs)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--dask needs an extra: pip install 'groupage[dask]'") from None
    # It logs a traceback when the scheduler goes away. That is reported here, in a sentence.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    advice = "Give --dask the address that `dask scheduler` printed, such as tcp://10.0.0.5:8786."
    if not address.strip():
        raise InputError(advice)
    try:
        return Client(address, timeout=CONNECT_WITHIN, set_as_default=False)
    except OSError as error:
        raise RunError(f"No Dask scheduler answers at {address}. {advice}") from error
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"Dask cannot use the address {address!r}: {error}. {advice}") from error


def _results(client: Any, runs: Sequence[Run]) -> Iterator[tuple[Run, Row]]:
    from distributed import as_completed

    def share(value: object) -> Any:
        """Sent once, and passed on among the workers. Unlike a scatter, it outlives their loss."""
        return client.submit(bytes, _pickled(value), pure=False)

    home = runs[0].home
    modules = share(_modules_in([home, Path.cwd()]))
    named = {run.setup.scenario for run in runs}
    scenarios = {
        name: share(None if name is None else read_scenario(home / name)) for name in named
    }
    waiting, submitted, ending = enumerate(runs), {}, as_completed(loop=client.loop)

    def submit(count: int) -> None:
        for place, run in islice(waiting, count):
            stated = scenarios[run.setup.scenario]
            future = client.submit(
                _perform_there, _pickled(run), stated, modules, pure=False, priority=-place
            )
            submitted[future.key] = run
            ending.add(future)

    submit(MOST_SUBMITTED)
    for future in ending:
        yield submitted.pop(future.key), future.result()
        submit(1)


class _Pickler(pickle.Pickler):
    """Leaves out the fields of a Struct that are at their default.

    msgspec omits a default only if it is that very object. A plain pickle would copy it, and so
    lengthen the messages and change the digest of the input.
    """

    def reducer_override(self, value: Any) -> Any:
        if not isinstance(value, Struct):
            return NotImplemented
        names, defaults = value.__struct_fields__, value.__struct_defaults__
        usual = zip(reversed(names), reversed(defaults), strict=False)
        omitted = {name for name, default in usual if getattr(value, name) is default}
        given = {name: getattr(value, name) for name in names if name not in omitted}
        return partial(type(value), **given), ()


def _pickled(value: object) -> bytes:
    written = io.BytesIO()
    _Pickler(written).dump(value)
    return written.getvalue()


@contextmanager
def _reporting(address: str) -> Iterator[None]:
    from distributed import KilledWorker

    resumes = "The same command resumes."
    try:
        yield
    except KilledWorker as error:
        raise RunError(
            f"Several Dask workers died of one run, perhaps for lack of memory. {resumes}"
        ) from error
    except (CancelledError, OSError) as error:
        raise RunError(f"Lost the Dask scheduler at {address}. {resumes}") from error
    except (ImportError, RuntimeError) as error:
        raise RunError(
            f"The Dask cluster at {address} cannot take the runs: {str(error).strip()}\n"
            "Its scheduler and its workers need the same Groupage as this machine."
        ) from error


def _modules_in(folders: Iterable[Path]) -> dict[str, tuple[str, bytes]]:
    """By name, the path and the source of each module that a strategy has loaded from there."""
    found = {}
    for folder in folders:
        for name, module in list(sys.modules.items()):
            stem, file = name.replace(".", "/"), getattr(module, "__file__", None)
            for path in (f"{stem}.py", f"{stem}/__init__.py"):
                if file == str(folder / path) and name.partition(".")[0] != "groupage":
                    found[name] = path, (folder / path).read_bytes()
    return found


def _perform_there(*pickled: bytes) -> Row:
    """On a worker. Other code than the run's row names would give figures under a false label."""
    run, stated, modules = map(pickle.loads, pickled)
    with _ONE_RUN_A_PROCESS, _unpacked(modules) as home:
        run = dataclasses.replace(run, home=home, stated=stated)
        try:
            here = provenance(run.setup, *stage(run.setup, run.seed, home, stated))
        except GroupageError as error:
            return {"error": f"On a Dask worker: {error}"}
        for column, value in here.items():
            if value != run.head[column]:
                raise RunError(
                    f"A Dask worker's `{column}` is {value}, and this machine's is "
                    f"{run.head[column]}. Install the same Python, Groupage and plug-ins on both, "
                    "and restart the workers."
                )
        return perform(run)


@contextmanager
def _unpacked(modules: Mapping[str, tuple[str, bytes]]) -> Iterator[Path]:
    """A worker outlasts an experiment, so it must not remember a module that may be edited."""

    def forget() -> None:
        for name in [name for name in sys.modules if name.partition(".")[0] in packages]:
            del sys.modules[name]

    packages = {name.partition(".")[0] for name in modules}
    with tempfile.TemporaryDirectory() as folder:
        for path, source in modules.values():
            Path(folder, path).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, path).write_bytes(source)
        forget()
        sys.path.insert(0, folder)
        try:
            yield Path(folder)
        finally:
            sys.path.remove(folder)
            sys.path_importer_cache.pop(folder, None)
            forget()
