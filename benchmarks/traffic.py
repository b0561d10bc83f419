"""Count the messages of a pallet network as it gains members, each with as many orders."""

import argparse
import asyncio
import zlib
from collections import Counter
from typing import Final

from benchmarks.runs import page
from benchmarks.shapes import pallets
from benchmarks.tables import markdown, publish_text
from groupage.market.budget import Budget
from groupage.ontology.acl import Content, Envelope, encode
from groupage.runtime.local import Options, negotiate

PHASES: Final = {
    "routes": "adverts and routes",
    "auction": "auction",
    "exchange": "exchange",
    "baseline": "baseline",
}
"""By the module of a message's content. The others belong to the clearing and the commit."""


class Tally:
    def __init__(self) -> None:
        self.messages, self.sizes, self.packed = Counter[str](), Counter[str](), Counter[str]()

    def __call__(self, _envelope: Envelope, content: Content) -> None:
        phase = PHASES.get(type(content).__module__.rpartition(".")[2], "clearing and commit")
        text = encode(content)
        self.messages[phase] += 1
        self.sizes[phase] += len(text)
        self.packed[phase] += len(zlib.compress(text, 1))


def rows(members: int, orders: int) -> list[dict[str, str]]:
    tally = Tally()
    options = Options("memory", Budget(rounds=1), observer=tally)
    asyncio.run(negotiate(pallets(orders, members), options))
    return [
        {
            "phase": phase,
            "members": str(members),
            "orders": f"{orders:,}",
            "messages": f"{count:,}",
            "kB an order": f"{tally.sizes[phase] / orders / 1e3:.1f}",
            "compressed": f"{tally.packed[phase] / orders / 1e3:.2f}",
        }
        for phase, count in tally.messages.items()
    ]


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.traffic", description=__doc__)
    parser.add_argument("--members", type=int, nargs="+", default=[16, 64], metavar="N")
    parser.add_argument("--orders-each", type=int, default=30, metavar="N")
    parser.add_argument("--write", type=page, metavar="PAGE", help="put the table in this page")
    options = parser.parse_args()
    found = [row for n in options.members for row in rows(n, n * options.orders_each)]
    found.sort(key=lambda row: row["phase"])
    publish_text("traffic", markdown(found) + "\n", "One round of the exchange", options.write)


if __name__ == "__main__":
    main()
