"""What carriers gain from each other in the exchange, and what they keep to themselves."""

import json
from random import Random

import pytest
from msgspec.structs import replace

from groupage import plan
from groupage.market.budget import Budget
from groupage.market.exchange import pacing
from groupage.ontology.scenario import Location, RoadSettings
from groupage.ontology.units import MINUTE
from tests.behaviours.renegotiation.table import cheap
from tests.builders import at, carrier, daily, hours, leg, scenario, vehicle
from tests.negotiating import Auctioned
from tests.working_days import working_day

STRAIGHT = RoadSettings(detour=1)


def on_a_line(hubs=(), **km):
    return [Location(id, x=x, y=0, transfer=id in hubs) for id, x in km.items()]


def day_truck(home, id="V", **fields):
    fields = {"shift": hours(7, 17, range(5)), "overnight": "home", "driver_rules": "eu"} | fields
    return vehicle(id, home=home, per_km=1, **fields)


def negotiated(stated, **options):
    return Auctioned(stated, budget=Budget(), **options)


def neighbours(**private):
    """Each carrier's customer is at the other's door."""
    orders = [
        cheap("WESTERN", "W1", "W2", carrier="east", **private),
        cheap("EASTERN", "E1", "E2", carrier="west"),
    ]
    carriers = [carrier("east", [], [day_truck("E1")]), carrier("west", [], [day_truck("W1")])]
    return scenario(orders, carriers, on_a_line(W1=0, W2=10, E1=100, E2=110), roads=STRAIGHT)


def test_carriers_start_from_their_own_orders_and_swap_them():
    result = negotiated(neighbours())
    assert (result.plan.auction_alone.cost, result.kpis.cost) == pytest.approx((200 + 220, 20 + 20))
    assert result.record.stories["WESTERN"].planned_by == "east"


def test_a_private_order_stays_with_its_carrier_and_is_in_no_message():
    result = plan(neighbours(private=True), trace=True)
    trips = {trip.id: trip.carrier for trip in result.plan.trips}
    # East has to go west anyway, and does the other order on its own doorstep.
    assert {trips[id] for one in result.plan.orders for id in one.parts[0].trips} == {"east"}
    assert result.kpis.cost == pytest.approx(220)
    said = json.dumps(result.trace)
    assert ("WESTERN" in said, "EASTERN" in said) == (False, True)


def test_the_record_says_who_offered_what():
    stated = neighbours()
    orders = [*stated.orders, cheap("OTHER", "W2", "E1")]
    trades = negotiated(replace(stated, orders=tuple(orders))).record.stories["EASTERN"].trades
    assert {offer.carrier for offer in trades[-1].offers} == {"east", "west"}
    assert [offer.won for offer in trades[-1].offers] == [True, False]


def test_a_load_stays_aboard_overnight_to_save_a_day_of_driving():
    """It is ready too late to be delivered on Monday, and Tuesday's round goes that way."""
    orders = [
        cheap("O1", "N", "S", ready=15, due=41, pickup_by=at(16)),
        cheap("O2", "D", "S", ready=32, due=41),
    ]
    trucks = carrier("c", [], [day_truck("D", per_day=100)])
    result = negotiated(scenario(orders, [trucks], on_a_line(N=60, D=0, S=-120), roads=STRAIGHT))
    assert (result.unserved, result.kpis.cost) == ({}, pytest.approx(2 * 100 + 120 + 240))


def test_two_trucks_swap_loads_at_the_one_time_that_suits_both():
    """Neither has the hours to cross to the other side, and both reach the hub at about ten."""
    orders = [cheap("O1", "W", "E", ready=8, due=12.1), cheap("O2", "E", "W", ready=8, due=12.1)]
    limits = {"available_from": at(8), "available_until": at(12.1), "per_km": 1}
    carriers = [carrier(id, [], [vehicle("V", home=id, end=id, **limits)]) for id in "WE"]
    result = negotiated(
        scenario(orders, carriers, on_a_line("H", W=0, H=120, E=240), roads=STRAIGHT)
    )
    assert (result.unserved, result.kpis.hand_overs, result.kpis.late_orders) == ({}, 2, 0)


def pallet_network(unit_price):
    places = on_a_line(("DW", "DE"), W=-20, DW=0, DE=200, E=220)
    places = [replace(place, transfer_time=30 * MINUTE, stop_time=10 * MINUTE) for place in places]
    night = vehicle("T", 30, timetable=[daily("DW", "DE", 20)], per_unit=unit_price)
    carriers = [carrier(id, [], [day_truck(id)]) for id in ("DW", "DE")]
    orders = [cheap(f"O{n}", "W", "E", ready=8, due=41, quantity=2) for n in range(3)]
    trunk = carrier("trunk", [leg("DW", "DE", 200, 200)], [night])
    return scenario(orders, [*carriers, trunk], places, roads=STRAIGHT)


@pytest.mark.parametrize(("unit_price", "cost"), [(10, 40 + 6 * 10 + 40), (90, 2 * 240)])
def test_loads_take_the_night_trunk_or_go_direct_whichever_is_cheaper(unit_price, cost):
    result = negotiated(pallet_network(unit_price))
    assert (result.kpis.late_orders, result.kpis.cost) == (0, pytest.approx(cost))


def a_week(seed, count):
    rng = Random(seed)
    places = [Location(f"P{n}", x=rng.uniform(0, 90), y=rng.uniform(0, 90)) for n in range(12)]
    carriers = [carrier(f"c{n}", [], [day_truck(f"P{n}", id) for id in "VW"]) for n in range(3)]
    orders = [
        cheap(
            f"O{n}",
            *(place.id for place in rng.sample(places, 2)),
            ready=(day := 24 * rng.randrange(3)) + 8,
            due=day + 41,
            quantity=rng.randint(1, 6),
            carrier=rng.choice(carriers).id,
        )
        for n in range(count)
    ]
    return scenario(orders, carriers, places)


def test_a_seed_repeats_a_week_on_either_transport():
    in_memory, over_xmpp = (negotiated(a_week(1, 12), transport=t) for t in ("memory", "xmpp"))
    assert in_memory.plan == over_xmpp.plan
    assert in_memory.kpis.cost < in_memory.plan.auction_alone.cost


@pytest.mark.parametrize("seed", range(30))
def test_every_plan_keeps_the_working_day_and_ranks_no_lower_than_the_auctions(seed, monkeypatch):
    monkeypatch.setattr(pacing, "LEAST_SECONDS", 0.04)
    monkeypatch.setattr(pacing, "SECONDS_AN_ORDER", 0.01)
    stated = working_day(seed, 6)
    first, final = Auctioned(stated).kpis, negotiated(stated).kpis
    assert final.unserved_orders <= first.unserved_orders or any(o.priority for o in stated.orders)
    if final.unserved_orders == first.unserved_orders == 0:
        tardiness = [one.avg_tardiness_min * one.late_orders for one in (final, first)]
        assert tardiness[0] <= tardiness[1] + 1e-6
