"""A trace of a real run holds offers, and nothing from which they were worked out."""

import asyncio
import json

import pytest

from groupage.ontology.acl import encode
from groupage.ontology.messages import renegotiation
from groupage.runtime.local import Options, negotiate
from tests.builders import at, both_ways, carrier, daily, order, scenario, vehicle

RATES = {"per_trip": 17.0137, "per_km": 1.23457, "per_hour": 31.4159}
PRIVATE = {**RATES, "coefficient": 1.07193, "co2_g_per_km": 777.131}
KM = 83.5171

REVEALED = {
    *("type", "offers", "carrier", "hires", "timetables", "price"),
    *(
        "vehicle",
        "hold",
        "capacity",
        "pools",
        "opens",
        "closes",
        "max_wait",
    ),
    *("quotes", "origin", "destination", "duration", "unit_price", "slot"),
    *("trips", "departures", "hop", "depart", "arrive", "quote", "follows", "pauses"),
}
"""Every key that carriers send here. Adding one is a decision about their privacy."""


@pytest.fixture(scope="module")
def trace():
    legs = [*both_ways("A", "B", 60, KM), *both_ways("B", "C", 45, KM)]
    fleets = {
        "shuttle": vehicle(
            "V", movement="hire", route="A>B>A", max_wait=9000, per_unit=0.5, **PRIVATE
        ),
        "spot": vehicle("H", movement="hire", available_until=at(900), **PRIVATE),
        "rail": vehicle("T", timetable=[daily("A", "B", 6), daily("B", "C", 9)], **PRIVATE),
    }
    orders = [order(f"O{n}", "A", "BC"[n % 2], ready=7 + n, objective="cost") for n in range(6)]
    stated = scenario(orders, [carrier(name, legs, [one]) for name, one in fleets.items()])
    said = []
    options = Options("memory", observer=lambda envelope, content: said.append(content))
    plan = asyncio.run(negotiate(stated, options)).plan
    assert sum(trip.cost for trip in plan.trips) < plan.auction_alone.cost
    return said


def keys_and_values(tree):
    if isinstance(tree, dict):
        yield from tree
    if isinstance(tree, dict | list):
        for branch in tree.values() if isinstance(tree, dict) else tree:
            yield from keys_and_values(branch)
    elif not isinstance(tree, str):
        yield tree


def everything_in(messages):
    return {item for one in messages for item in keys_and_values(json.loads(encode(one)))}


def test_no_rate_of_a_tariff_crosses_the_wire_at_any_time(trace):
    assert not everything_in(trace) & set(PRIVATE.values())


def test_carriers_answer_with_offers_and_prices_and_nothing_else(trace):
    answers = renegotiation.OffersMade, renegotiation.AmendmentPriced
    sent = everything_in(one for one in trace if isinstance(one, answers))
    assert {item for item in sent if isinstance(item, str)} == REVEALED
    assert not sent & {KM, at(900)}
