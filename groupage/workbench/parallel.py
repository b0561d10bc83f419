"""Work on several cores, in processes that never outlive the command."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from groupage.ontology.errors import RunError
from groupage.runtime.garbage import collect_rarely
from groupage.runtime.time_limit import cores

T = TypeVar("T")
R = TypeVar("R")


def in_parallel(
    work: Callable[[T], R], items: Sequence[T], jobs: int | None
) -> Generator[tuple[T, R], None, None]:
    """As each ends. None is a job for each core; a single job runs in this process."""
    jobs = min(jobs or cores(), len(items))
    if jobs <= 1:
        yield from ((item, work(item)) for item in items)
        return
    others = set(multiprocessing.active_children())
    # A forked worker would inherit the locks of the progress bar's thread.
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _become_worker)
    try:
        futures = {pool.submit(work, item): item for item in items}
        for future in as_completed(futures):
            yield futures[future], future.result()
    except BrokenProcessPool as error:
        raise RunError(
            "A worker process died, perhaps for lack of memory. Try again with fewer --jobs."
        ) from error
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        raise
    finally:
        pool.shutdown()


def _become_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_rarely()
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
