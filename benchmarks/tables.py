"""Tables of results in Markdown, and their places in a page of the docs."""

import argparse
import os
import platform
import re
import subprocess
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from math import inf
from pathlib import Path
from statistics import fmean
from typing import Final

from benchmarks.runs import Planned

LEVEL: Final = 1.0001
"""Costs within this ratio are level. HiGHS calls a plan optimal this close to its bound."""


def markdown(cells: Sequence[Mapping[str, str]]) -> str:
    """A column with nothing in it is left out."""
    heads = [head for head in cells[0] if any(row[head] for row in cells)]
    lines = [heads, ["---", *["---:"] * (len(heads) - 1)], *([c[h] for h in heads] for c in cells)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def gap(cost: float | None, reference: float | None) -> float | None:
    return None if cost is None or not reference else cost / reference - 1


def percent(share: float | None) -> str:
    return "" if share is None else f"{share:z.2%}"


def cost_cell(run: Planned) -> str:
    return run.fault or f"{run.cost:,.1f}"


def seconds_cell(run: Planned) -> str:
    return f"{run.seconds:.1f} ({run.processor_seconds:.1f})"


def mean_and_worst(name: str, gaps: Sequence[float | None]) -> str:
    known = [one for one in gaps if one is not None]
    if not known:
        return ""
    scope = "" if len(known) == len(gaps) else f", on {len(known)} of {len(gaps)} instances"
    return f"{name} {percent(fmean(known))}, worst {percent(max(known))}{scope}."


def score(other: str, costs: Sequence[tuple[float | None, float | None]]) -> str:
    """Each pair is Groupage's cost and the other's. None is no sound plan, and loses to any."""
    pairs = [[inf if cost is None else cost for cost in pair] for pair in costs]
    lost = sum(ours > theirs * LEVEL for ours, theirs in pairs)
    won = sum(theirs > ours * LEVEL for ours, theirs in pairs)
    return (
        f"{other} is cheaper on {lost}, Groupage on {won}, and {len(pairs) - lost - won} are level."
    )


def publish(name: str, table: str, options: argparse.Namespace) -> None:
    """Print a table with how it was measured, and put it in the page if one was named."""
    limit = f"{options.time_limit:g} s{' but none for Groupage' if options.default_effort else ''}"
    publish_text(name, table, f"Limit {limit}, transport {options.transport}", options.write)


def publish_text(name: str, table: str, method: str, page: Path | None) -> None:
    text = f"{table}\nMeasured on {_version()}. {method}, {_machine()}."
    print(f"### {name}\n\n{text}\n", flush=True)
    if page:
        page.write_text(_replace_block(page.read_text("utf-8"), name, text), "utf-8")


def _replace_block(page: str, name: str, text: str) -> str:
    """A table stands between two comments that name it. A new one goes at the end."""
    opening, closing = f"<!-- {name} -->", f"<!-- /{name} -->"
    block, pattern = f"{opening}\n{text}\n{closing}", f"{re.escape(opening)}.*?{re.escape(closing)}"
    changed, count = re.subn(pattern, lambda _: block, page, flags=re.DOTALL)
    return changed if count else f"{page}\n### {name}\n\n{block}\n"


def _version() -> str:
    def git(*arguments: str) -> str:
        root = Path(__file__).parents[1]
        return subprocess.check_output(["git", *arguments], cwd=root, text=True).strip()

    try:
        commit, changes = git("rev-parse", "--short", "HEAD"), git("status", "-s", "groupage")
    except (OSError, subprocess.CalledProcessError):
        return f"version {version('groupage')}"
    return f"commit {commit}{' with uncommitted changes' if changes else ''}"


def _machine() -> str:
    listing = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", listing.read_text()) if listing.exists() else None
    processor = model[1] if model else platform.machine()
    return f"{os.cpu_count()} cores of {processor}, Python {platform.python_version()}"
