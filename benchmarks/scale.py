"""Time `groupage plan --rounds 0` from 2,000 to 100,000 orders, and beside the first release."""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Final, NamedTuple

from benchmarks.runs import page, progress
from benchmarks.shapes import SHAPES
from benchmarks.tables import markdown, publish_text
from groupage.runtime.machine_code import compile_if_needed
from groupage.scenario.writer import write_scenario

OURS: Final = Path(__file__).parents[1]
START_UP: Final = 100
"""The time for this many orders is taken off the others."""
STARTS: Final = 3
COMPARED: Final = 20_000


class Measured(NamedTuple):
    seconds: float
    peak_mb: float
    said: str


def run(release: Path, *arguments: object) -> Measured:
    """Python, with that checkout's package. Memory is the peak of the largest process."""
    command = [sys.executable, "-P", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(release)}
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        began = time.monotonic()
        child = subprocess.Popen(command, stdout=output, env=environment)
        # Only wait4 gives the peak memory of this one child and its own children.
        _, child.returncode, usage = os.wait4(child.pid, 0)
        seconds = time.monotonic() - began
        if child.returncode:
            sys.exit(f"{' '.join(command)} failed with the package in {release}.")
        output.seek(0)
        peak_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Measured(seconds, peak_mb, output.read())


def plan(release: Path, scenario: Path) -> tuple[Measured, dict[str, str]]:
    """With the cells that any run has."""
    progress(f"{scenario.name} orders, with {release}")
    with tempfile.TemporaryDirectory() as out:
        done = run(release, "-m", "groupage", "plan", scenario, "--out", out, "--rounds", 0)
        with Path(out, "plan.json").open(encoding="utf-8") as file:
            # Only the head is read, since a child's peak memory starts from this process's.
            cost = re.search(r'"kpis": \{\s*"cost": ([\d.]+)', file.read(100_000))
    traffic = re.search(r"exchanged (\S+) messages \((\S+) MB", done.said)
    assert cost and traffic
    return done, {
        "seconds": f"{done.seconds:.1f}",
        "peak MB": f"{done.peak_mb:,.0f}",
        "messages": traffic[1],
        "content MB": traffic[2],
        "cost": f"{json.loads(cost[1]):,.0f}",
    }


def growth(runs: dict[int, tuple[Measured, dict[str, str]]]) -> str:
    """Each size against the smallest, net of start-up."""
    start, least = runs[START_UP][0], min(runs.keys() - {START_UP})

    def ratio(orders: int, figure: str) -> str:
        own, first = (getattr(runs[n][0], figure) - getattr(start, figure) for n in (orders, least))
        return f"{own / first:.1f}" if orders != START_UP and first > 0 else ""

    return markdown(
        [
            {"orders": f"{orders:,}", **cells}
            | {"time ratio": ratio(orders, "seconds"), "memory ratio": ratio(orders, "peak_mb")}
            for orders, (_, cells) in runs.items()
        ]
    )


def starts(releases: list[Path], scenario: Path) -> list[float]:
    """The seconds to each release's first message, and last those of importing SPADE alone."""
    script = Path(__file__).with_name("first_message.py")
    with tempfile.TemporaryDirectory() as out:
        commands = [(one, script, "plan", scenario, "--out", out) for one in releases]
        commands.append((OURS, "-c", "import spade"))
        rounds = [[run(*command).seconds for command in commands] for _ in range(STARTS)]
    return [median(own) for own in zip(*rounds, strict=True)]


def comparison(
    released: Path, ours: tuple[Measured, dict[str, str]], folder: Path, orders: int
) -> str:
    theirs = plan(released, folder / str(orders))
    then, now, floor = starts([released, OURS], folder / str(START_UP))
    rows = [
        (f"seconds for {orders:,} orders", theirs[0].seconds, ours[0].seconds, ".1f"),
        ("peak MB", theirs[0].peak_mb, ours[0].peak_mb, ",.0f"),
        ("cost", *(float(x[1]["cost"].replace(",", "")) for x in (theirs, ours)), ",.0f"),
        ("seconds to the first message", then, now, ".2f"),
    ]
    table = markdown(
        [
            {"figure": name, "first release": f"{old:{form}}", "now": f"{new:{form}}"}
            | {"ratio": f"{new / old:.2f}"}
            for name, old, new, form in rows
        ]
    )
    return f"{table}\n\nTo start Python and `import spade` takes {floor:.2f} s."


def checkout(text: str) -> Path:
    if not Path(text, "groupage", "__main__.py").is_file():
        raise argparse.ArgumentTypeError(f"{text} is not a checkout of Groupage")
    return Path(text).resolve()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scale", description=__doc__)
    parser.add_argument("--orders", type=int, nargs="+", default=[2_000, COMPARED, 100_000])
    parser.add_argument("--shape", choices=SHAPES, default="hubs")
    parser.add_argument("--released", type=checkout, metavar="FOLDER", help="the first release")
    parser.add_argument("--write", type=page, metavar="PAGE", help="put the tables in this page")
    options = parser.parse_args()
    if min(options.orders) <= START_UP:
        parser.error(f"--orders must be above {START_UP}, which measures the start-up")
    method = f"Shape {options.shape}, over XMPP"
    with tempfile.TemporaryDirectory() as scratch:
        folder, runs = Path(scratch), {}
        for orders in (START_UP, *sorted(set(options.orders))):
            scenario = SHAPES[options.shape](orders)
            compile_if_needed(scenario.carriers, progress, auction_only=True)
            write_scenario(scenario, folder / str(orders))
            del scenario
            runs[orders] = plan(OURS, folder / str(orders))
        publish_text("growth", f"{growth(runs)}\n", method, options.write)
        if options.released:
            orders = min(options.orders, key=lambda n: abs(n - COMPARED))
            table = comparison(options.released, runs[orders], folder, orders)
            publish_text("first release", f"{table}\n", method, options.write)


if __name__ == "__main__":
    main()
