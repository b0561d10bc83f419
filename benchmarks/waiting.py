"""Time a quote and a booking in a running deployment, with no order booked and with many.

Every party is a process of its own on Prosody. The time runs from when the shipper's store has
the question or the order until it has the answer.
"""

import argparse
import asyncio
import sys
import tempfile
import time
import tomllib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from statistics import median
from typing import Final

import tomli_w
from msgspec.structs import replace

from benchmarks.runs import progress
from benchmarks.shapes import SHAPES, START
from groupage.deployment.errands import Errands
from groupage.deployment.holdings import open_store
from groupage.deployment.launch import Deployment, platform_file
from groupage.deployment.layout import Hosting, write_deployment
from groupage.deployment.platform.backlog import QUIET_FOR
from groupage.deployment.shipper.books import ShipperBooks
from groupage.deployment.store import Store
from groupage.ontology.messages.enquiries import AskQuotes, QuotesGiven
from groupage.ontology.scenario import Order
from groupage.ontology.units import DAY
from groupage.runtime.machine_code import compile_if_needed

SHIPPER: Final = "mill"
PATIENCE: Final = 600
PAUSES: Final = {"one after another": 0.5, "while the plan is renegotiated": QUIET_FOR + 2}
"""The seconds before each quote and each booking."""


class Customer:
    """The shipper's side, as its commands and its page use it."""

    def __init__(self, store: Store, orders: Iterator[Order]) -> None:
        self._books, self._errands, self._orders = ShipperBooks(store), Errands(store), orders
        self._enquiries = count(1)

    def book(self, *orders: Order) -> None:
        def state(id: str) -> str:
            report = self._books.reports.get(id)
            return report.state if report else "waiting"

        self._books.submit(orders)
        for order in orders:
            until(lambda: state(order.id) != "waiting")  # noqa: B023
            if state(order.id) != "booked":
                sys.exit(f"Order {order.id} is {state(order.id)}.")

    def quote(self, order: Order) -> None:
        answer = asyncio.run(self._errands.ask(AskQuotes(next(self._enquiries), (order,))))
        if not (isinstance(answer, QuotesGiven) and answer.quotes[0].delivery):
            sys.exit(f"Order {order.id} got no quote.")

    def time(self, samples: int, pause: float) -> dict[str, list[float]]:
        seconds: dict[str, list[float]] = {"quote": [], "booking": []}
        for _ in range(samples):
            order = next(self._orders)
            for name, act in (("quote", self.quote), ("booking", self.book)):
                time.sleep(pause)
                began = time.monotonic()
                act(order)
                seconds[name].append(time.monotonic() - began)
        return seconds


def until(happened: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not happened():
        if time.monotonic() > deadline:
            sys.exit(f"Nothing happened for {PATIENCE} s.")
        time.sleep(0.01)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.waiting", description=__doc__)
    parser.add_argument("--orders", type=int, default=1000, help="how many are booked first")
    parser.add_argument("--samples", type=int, default=7)
    parser.add_argument("--shape", choices=SHAPES, default="hubs")
    parser.add_argument("--time-limit", type=float, default=60, help="the platform's time_limit_s")
    options = parser.parse_args()
    spare = 1 + options.samples * (1 + len(PAUSES))
    scenario = SHAPES[options.shape](options.orders + spare)
    orders = [replace(one, shipper=SHIPPER) for one in scenario.orders]
    compile_if_needed(scenario.carriers, progress)

    with tempfile.TemporaryDirectory() as scratch, ExitStack() as running:
        folder = Path(scratch, "parties")
        write_deployment(replace(scenario, orders=(orders[0],)), folder, Hosting())
        stated = tomllib.loads(platform_file(folder).read_text("utf-8"))
        stated["waves"] = {
            "clock_starts": datetime.fromtimestamp(START - DAY, UTC),
            "time_limit_s": options.time_limit,
            # So that renegotiation begins at every chance, which is the worst case.
            "every_s": QUIET_FOR,
        }
        platform_file(folder).write_text(tomli_w.dumps(stated), "utf-8")
        deployment = Deployment(folder)
        for child in (*deployment.servers(), *map(deployment.party, deployment.configs)):
            running.enter_context(child)
        [shipper] = (one for one in deployment.configs.values() if one.role == "shipper")
        customer = Customer(running.enter_context(open_store(shipper)), iter(orders[1:spare]))
        # The first wave waits for everyone to start, and is not timed.
        customer.book(orders[0])
        empty = customer.time(options.samples, min(PAUSES.values()))
        progress(f"Booking {options.orders:,} orders")
        customer.book(*orders[spare:])
        full = {when: customer.time(options.samples, pause) for when, pause in PAUSES.items()}

    few = f"1 to {options.samples + 1} booked"
    print(f"| asked | {few} | {options.orders:,} booked | ratio | longest |")
    print("|---|---:|---:|---:|---:|")
    for when, seconds in full.items():
        for name, own in seconds.items():
            before, after = median(empty[name]), median(own)
            figures = f"{before:.2f} s | {after:.2f} s | {after / before:.1f} | {max(own):.2f} s"
            print(f"| {name}s, {when} | {figures} |")


if __name__ == "__main__":
    main()
