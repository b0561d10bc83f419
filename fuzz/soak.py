"""Play seeded fault schedules, and check that no booking and no cent is lost or doubled.

    python -m fuzz.soak 10000 --processes 2
    python -m fuzz.soak 1 --first 4711 --verbose    # one seed again, with its log and traceback

It ends with status 1 if any schedule fails, and prints the seeds of those that do.
"""

import argparse
import gc
import logging
import multiprocessing
import os
import sys
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from groupage.runtime.machine_code import EVERYTHING, compile_units
from tests.deployment.live.schedules import play

DETAILS = ("wave", "peer", "order", "state", "reason")


def attempt(seed):
    """What happened, the error if it failed, and the seconds of processor time."""
    began, happened, error = time.process_time(), Counter(), None
    try:
        happened = play(seed)
    except Exception:
        error = traceback.format_exc()
    return happened, error, time.process_time() - began


class Detailed(logging.Formatter):
    def formatMessage(self, record):
        details = (f"{key}={vars(record)[key]}" for key in DETAILS if key in vars(record))
        return " ".join((record.name.removeprefix("groupage."), record.message, *details))


def set_up(verbose):
    # The collector would otherwise spend its time on all that has been imported.
    gc.freeze()
    gc.set_threshold(20_000)
    handler = logging.StreamHandler() if verbose else logging.NullHandler()
    handler.setFormatter(Detailed())
    logging.getLogger("groupage").addHandler(handler)
    logging.getLogger("groupage").setLevel(logging.INFO if verbose else logging.ERROR)


def main():
    parser = argparse.ArgumentParser(
        prog="python -m fuzz.soak",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("schedules", type=int)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--verbose", action="store_true")
    options = parser.parse_args()
    if min(options.schedules, options.processes) < 1:
        parser.error("give at least one schedule and one process")
    compile_units(EVERYTHING, print)
    # So that a seed plays the same way each time, whatever order a set comes out in.
    os.environ["PYTHONHASHSEED"] = "0"
    seeds = range(options.first, options.first + options.schedules)
    total, failed, seconds = Counter(), [], 0
    with ProcessPoolExecutor(
        options.processes, multiprocessing.get_context("spawn"), set_up, (options.verbose,)
    ) as pool:
        for seed, (happened, error, took) in zip(seeds, pool.map(attempt, seeds), strict=True):
            total.update(happened)
            seconds += took
            if error:
                failed.append(seed)
                said = error if options.verbose else error.splitlines()[-1][:300]
                print(f"seed {seed} failed: {said}", flush=True)
            if (done := seed - seeds[0] + 1) % 500 == 0:
                print(f"{done:,} played, {len(failed)} failed", file=sys.stderr, flush=True)
    print(", ".join(f"{count:,} {what}" for what, count in sorted(total.items())))
    passed = f"{len(seeds) - len(failed):,} of {len(seeds):,} schedules passed"
    print(f"{passed}, in {seconds:,.0f} s of processor time.")
    if failed:
        print("Failed:", *failed)
        sys.exit(1)


if __name__ == "__main__":
    main()
