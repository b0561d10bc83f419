"""Measure what a plan's page costs to build and to use. It needs Chromium on the PATH."""

import argparse
import asyncio
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from benchmarks.shapes import hubs
from groupage.market.budget import Budget
from groupage.report.page import render_page
from groupage.report.results import Results
from groupage.runtime.local import Options, negotiate

REPEATS = 3
NEXT_PAINT = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=20_000)
    scenario = hubs(parser.parse_args().orders)
    plan, record, *_ = asyncio.run(negotiate(scenario, Options("memory", Budget(rounds=0))))
    settings, locations, orders = scenario.settings, scenario.locations, scenario.orders
    results = Results(settings, locations, orders, plan)
    builds = []
    for _ in range(REPEATS):
        started = time.process_time()
        page = render_page(settings, locations, orders, plan, record, results).encode()
        builds.append(time.process_time() - started)
    print(f"{len(orders):,} orders, {len(plan.trips):,} trips, {len(page) / 1e6:.1f} MB")
    print(f"build: {median(builds):.2f} s of CPU")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "report.html")
        file.write_bytes(page)
        for action, seconds in _use(file):
            print(f"{action}: {seconds:.2f} s of the browser's main thread")


def _use(file: Path) -> Iterator[tuple[str, float]]:
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        session = tab.context.new_cdp_session(tab)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})
        spent = 0.0

        def lap(drawn: str) -> float:
            nonlocal spent
            tab.wait_for_selector(drawn, timeout=120_000)
            tab.evaluate(NEXT_PAINT)
            metrics = session.send("Performance.getMetrics")["metrics"]
            before = spent
            spent = next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")
            return spent - before

        tab.goto(file.as_uri())
        yield "open", lap("#gantt h2")
        tab.locator("#orders tbody button").first.click()
        yield "select an order", lap("#negotiation h2")
        tab.fill("#search", "1")
        yield "search", lap("#reset")


if __name__ == "__main__":
    main()
