"""Work on other cores, in forked children, which see this process's data without copying it.

A child is only a short cut. Where none can be forked, or one fails for any reason, its job is done
in this process, and that is where errors are raised. So a job must be safe to do twice.
"""

import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import NoReturn, TypeVar

T = TypeVar("T")


def spare_cores() -> int:
    """None where forking is not safe: beside other threads, or on any system but Linux."""
    if sys.platform != "linux" or threading.active_count() > 1:
        return 0
    return len(os.sched_getaffinity(0)) - 1


@contextmanager
def aside(job: Callable[[], T], wanted: bool = True) -> Iterator[Callable[[], T]]:
    """Start the job in a child, and give a function to call once for its result."""
    started = _start(job) if wanted and spare_cores() else None
    if sys.platform == "win32" or started is None:
        yield job
        return
    child, answer = started
    try:
        with open(answer, "rb") as pipe:

            def result() -> T:
                try:
                    value: T = pickle.load(pipe)
                except (EOFError, pickle.UnpicklingError):
                    pass
                else:
                    return value
                return job()

            yield result
    finally:
        # A program that ignores SIGCHLD has no child left to wait for.
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def side_by_side(jobs: Sequence[Callable[[], object]], helpers: int) -> None:
    """This process and that many children each take the next job, so list the longest first.

    There may be 256 jobs at most.
    """
    done: set[int] = set()
    if helpers := min(helpers, spare_cores(), len(jobs[1:])):
        with ExitStack() as stack:
            queue, entry = os.pipe()
            stack.callback(os.close, queue)
            with open(entry, "wb") as numbers:
                numbers.write(bytes(range(len(jobs))))

            def work() -> list[int]:
                taken = []
                while number := os.read(queue, 1):
                    jobs[number[0]]()
                    taken.append(number[0])
                return taken

            results = [stack.enter_context(aside(work)) for _ in range(helpers)]
            done.update(work(), *(result() for result in results))
    for number, job in enumerate(jobs):
        if number not in done:
            job()


def _start(job: Callable[[], object]) -> tuple[int, int] | None:
    """The child, and the pipe on which its result comes. None if the system refuses."""
    if sys.platform == "win32":
        return None
    answer, entry = os.pipe()
    try:
        # Python 3.12 warns of the idle threads of libraries such as HiGHS, which no job calls.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            child = os.fork()
        if child == 0:
            _serve(job, answer, entry)
    except OSError:
        os.close(answer)
        return None
    finally:
        os.close(entry)
    return child, answer


def _serve(job: Callable[[], object], answer: int, entry: int) -> NoReturn:
    try:
        os.close(answer)
        with open(entry, "wb") as pipe:
            pickle.dump(job(), pipe)
    finally:
        # The parent's exit handlers, buffers and temporary folders are not the child's to touch.
        os._exit(0)
