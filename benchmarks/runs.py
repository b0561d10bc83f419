"""One timed run of `groupage plan`, and the options that every benchmark of costs has."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from benchmarks.instances import Instance, choose_instances
from groupage.ontology.errors import GroupageError
from groupage.ontology.scenario import Scenario
from groupage.runtime.machine_code import compile_if_needed
from groupage.scenario.writer import write_scenario

Row = TypeVar("Row")


class Planned(NamedTuple):
    cost: float
    seconds: float
    processor_seconds: float
    fault: str = ""
    """Why the cost cannot be compared with another."""
    auction: float | None = None

    @property
    def sound_cost(self) -> float | None:
        return None if self.fault else self.cost


class Stopwatch:
    """Processor time is that of all this process's threads and of its children that have ended."""

    def __init__(self) -> None:
        self._began = self._now()

    def read(self) -> tuple[float, float]:
        """The seconds on the clock, and the processor seconds."""
        clock, processor = self._now()
        return clock - self._began[0], processor - self._began[1]

    @staticmethod
    def _now() -> tuple[float, float]:
        return time.monotonic(), sum(os.times()[:4])


def parser_for(name: str, description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=f"python -m benchmarks.{name}", description=description)
    parser.add_argument("--time-limit", type=float, default=30, metavar="SECONDS")
    parser.add_argument(
        "--default-effort", action="store_true", help="give Groupage no limit, so that it repeats"
    )
    parser.add_argument("--transport", choices=["xmpp", "memory"], default="xmpp")
    parser.add_argument("--write", type=page, metavar="PAGE", help="put the tables in this page")
    return parser


def page(text: str) -> Path:
    """A mistyped page is refused before minutes of measuring."""
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"{text} is not a file")
    return Path(text)


def run_sets(
    parser: argparse.ArgumentParser,
    options: argparse.Namespace,
    measure: Callable[[Instance, argparse.Namespace], Row],
    report: Callable[[str, Sequence[Row]], int],
) -> int:
    """The exit status. `report` has each set's rows as soon as they are done, and counts faults."""
    faults = 0
    try:
        for name, instances in choose_instances(options.folder, options.sets).items():
            rows = []
            for instance in instances:
                progress(f"{name}: {instance.name}")
                rows.append(measure(instance, options))
            faults += report(name, rows)
    except (GroupageError, OSError) as error:
        parser.error(str(error))
    return 1 if faults else 0


def progress(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def plan(scenario: Scenario, options: argparse.Namespace) -> Planned:
    """Through the command, as a user would, and then through the checker."""
    compile_if_needed(scenario.carriers, progress)
    limit = () if options.default_effort else ("--time-limit", options.time_limit)
    with tempfile.TemporaryDirectory() as scratch:
        folder, out = Path(scratch, "scenario"), Path(scratch, "out")
        write_scenario(scenario, folder)
        stopwatch = Stopwatch()
        run = _groupage("plan", folder, "--out", out, "--transport", options.transport, *limit)
        took = stopwatch.read()
        if run.returncode:
            progress(run.stderr)
            return Planned(0, *took, "no plan")
        written = json.loads((out / "plan.json").read_text("utf-8"))
        verdict = _groupage("check", folder, out / "plan.json")
    kpis = written["kpis"]
    fault = shortfall(kpis["late_orders"], kpis["unserved_orders"])
    if verdict.returncode:
        progress(verdict.stdout)
        fault = "invalid"
    return Planned(kpis["cost"], *took, fault, written["baselines"]["auction_alone"]["cost"])


def shortfall(late: int, unserved: int) -> str:
    return f"{late} late, {unserved} unserved" if late or unserved else ""


def _groupage(*arguments: object) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "groupage", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)
