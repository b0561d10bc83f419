"""The worked examples of docs/concepts, run and compared with the pages' tables and pictures."""

from datetime import UTC, datetime
from xml.etree import ElementTree

import groupage
from tests import builders as b
from tests.behaviours.exchange.test_trading import neighbours
from tests.manual.pages import DOCS, nodes, rows_of
from tests.sharing import THREE

CONCEPTS = DOCS / "concepts"


def table(page, first_header):
    """The rows below the header, of the first table that begins so."""
    tables = map(rows_of, nodes(CONCEPTS / f"{page}.md", "table"))
    return next(rows[1:] for rows in tables if rows[0][0] == first_header)


def prose(page):
    return " ".join((CONCEPTS / f"{page}.md").read_text("utf-8").split())


def labels(picture):
    return {one.text for one in ElementTree.parse(CONCEPTS / f"{picture}.svg").iter()}


def clock(moment):
    return f"{datetime.fromtimestamp(moment, UTC):%H:%M}"


def scheduled(id, hours, rate):
    runs = [b.once("A", "B", hour) for hour in hours]
    return b.carrier(id, [b.leg("A", "B")], [b.vehicle(id, timetable=runs, per_unit=rate)])


def test_the_auction_bids_and_books_as_its_page_says():
    orders = [
        b.order(id, quantity=int(pallets), ready=int(ready[:2]) + int(ready[3:]) / 60)
        for id, pallets, ready in table("auction", "order")
    ]
    carriers = [scheduled("train", (9, 13), 10), scheduled("truck", (10, 14), 15)]
    result = groupage.plan(b.scenario(orders, carriers), rounds=0, trace=True)

    cycle, offered = 0, {}
    for content in (message["content"] for message in result.trace):
        if content["type"] == "call-for-proposals":
            cycle = content["cycle"]
        elif content["type"] == "proposals":
            for bid in content["bids"]:
                times = [clock(bid[kind]["start"]) for kind in ("potential", "effective")]
                offered.setdefault((cycle, bid["load"].split("#")[0]), {})[bid["carrier"]] = times
    last = {order: cycle for cycle, order in sorted(offered)}
    carried = {trip.id: trip.carrier for trip in result.plan.trips}
    taken = {one.id: f"takes the {carried[one.parts[0].trips[0]]}" for one in result.plan.orders}

    assert table("auction", "cycle") == [
        [str(n), id, *bids["train"], *bids["truck"], taken[id] if n == last[id] else "waits"]
        for (n, id), bids in sorted(offered.items())
    ]
    assert f"The plan costs {result.kpis.cost:g}," in prose("auction")


def test_the_exchange_hears_the_offers_on_its_page():
    result = groupage.plan(neighbours(), trace=True)

    names = {"W1": "the western load", "E1": "the eastern load"}
    origins, asked = {}, {}
    for message in result.trace:
        content = message["content"]
        if content["type"] in ("open-exchange", "plan-tours", "call-for-tours"):
            origins |= {one["id"]: one["origin"] for one in content.get("shipments", ())}
        elif content["type"] == "tour-offers":
            carrier = "east" if "east" in message["sender"] else "west"
            for _, _, bundle, price, *_ in content["offers"]:
                name = names[origins[bundle[0]]] if len(bundle) == 1 else "both"
                asked.setdefault(name, {})[carrier] = f"{price:g}"

    rows = table("exchange", "bundle")
    assert asked == {name: {"east": east, "west": west} for name, east, west in rows}
    before, after = result.plan.auction_alone.cost, result.kpis.cost
    assert f"now costs {after:g} where it cost {before:g}," in prose("exchange")
    assert {f"Alone: {before:g} km", f"After the exchange: {after:g} km"} <= labels("exchange")


def test_the_settlement_pays_as_its_page_says():
    carriers = groupage.plan(THREE).settlement.carriers

    rows = table("settlement", "carrier")
    assert {row[0].lower(): [100 * int(cell) for cell in row[1:]] for row in rows} == {
        one.id: [one.alone, one.cost, one.receives, one.gain] for one in carriers
    }
    *joinings, means = ([*map(int, row[1:])] for row in table("settlement", "order of joining"))
    assert [sum(adds) / 6 for adds in zip(*joinings, strict=True)] == means
    assert means == [one.gain / 100 for one in carriers]
    payments = {f"pays {-one.receives // 100}" for one in carriers if one.receives < 0}
    assert payments | {f"gains {mean}" for mean in means} <= labels("settlement")
