"""The network clearing under hours, handling times and hard limits. Every plan is also checked."""

from datetime import date
from itertools import permutations
from random import Random

import pytest
from msgspec.structs import replace

from groupage.behaviours.renegotiation.offers import OfferRounds
from groupage.market.clearing import clearing, selection
from groupage.ontology.messages.renegotiation import AmendmentPriced, CallForOffers
from groupage.ontology.scenario import Location
from groupage.ontology.units import HOUR, MINUTE, Span
from tests.behaviours.renegotiation.table import Table, cheap, departures, hire, unplanned
from tests.builders import at, both_ways, carrier, daily, hours, leg, order, scenario, vehicle


def working_week(seed):
    """Four places with hours, and hired, timetabled and own vehicles between them."""
    rng = Random(seed)

    def mostly(usual, *others):
        return usual if rng.random() < 0.65 else rng.choice(others)

    places = [
        Location(
            name,
            transfer=mostly(True, True, False),
            transfer_time=mostly(0, 30 * MINUTE),
            open=mostly((), hours(8, 17, range(5)), hours(22, 30), hours(6, 9) + hours(13, 15)),
            stop_time=mostly(0, 10 * MINUTE),
            unit_time=mostly(0, 100.5, 600),
        )
        for name in "ABCD"
    ]
    legs = [leg(a, b, rng.choice([45, 120, 300, 600]), 50) for a, b in permutations("ABCD", 2)]
    runs = [daily("A", "B", 7, 9), daily("B", "C", 10, 12), daily("C", "D", 19, 23)]
    trucks = {
        "per_trip": 80,
        "driver_rules": mostly("eu", None, "us"),
        "pooled": mostly(True, False),
        "max_wait": mostly(None, 3 * HOUR),
    }
    carriers = [
        carrier("rail", legs, [vehicle("T", 12, timetable=runs, per_unit=1)]),
        carrier("spot", rng.sample(legs, 7), [vehicle("H", movement="hire", **trucks)]),
        carrier("own", legs, [vehicle("V", route="D>A>D", per_trip=20)]),
    ]
    orders = []
    for number in range(8):
        ready = rng.randint(0, 30)
        limits = {
            "pickup_by": at(ready + mostly(999, 2, 12)),
            "deliver_from": at(ready + mostly(0, 20)),
            "deliver_by": at(ready + mostly(999, 24, 48)),
            "load_time": mostly(None, 0, HOUR),
            "unload_time": mostly(None, 1000),
            "max_hand_overs": mostly(None, 0, 1),
            "vehicle": mostly(None, None, ("spot", "H"), ("rail", "T")),
            "objective": mostly("cost", "early"),
            "split": mostly("oversize", "yes", "no"),
            "priority": mostly(0, 1),
        }
        times = {"ready": ready, "due": ready + rng.choice([10, 40, 90])}
        quantity = rng.choice([1, 2, 3, 7, 14])
        orders.append(
            order(f"O{number}", *rng.sample("ABCD", 2), quantity=quantity, **times, **limits)
        )
    return scenario(orders, carriers, places, holidays=mostly((), (date(2027, 3, 2),)))


@pytest.mark.parametrize("seed", range(20))
def test_the_plan_stays_valid_and_every_proposal_is_accepted(seed, monkeypatch, caplog):
    monkeypatch.setattr(clearing, "FEW_LOADS", 4 if seed % 2 else 99)
    table = (Table if seed % 3 else unplanned)(working_week(seed))
    before = table.standing()
    with caplog.at_level("INFO", "groupage.behaviours.renegotiation"):
        assert table.renegotiate(kinds=[OfferRounds]).standing() <= before
    assert not [said for _, said in table.said if said == AmendmentPriced()]
    assert "guarantee" not in caplog.text
    assert "offer" not in caplog.text


def test_a_shared_trunk_leaves_when_the_hub_has_opened_and_handled_the_load():
    hub = Location("H", transfer_time=30 * MINUTE, open=hours(9, 20), unit_time=2 * MINUTE)
    orders = [cheap("O1", "A", "B", ready=5, quantity=5), cheap("O2", "H", "B", quantity=5)]
    table = Table(scenario(orders, [hire("c", [leg("A", "H"), leg("H", "B")])], [hub]))
    # From 09:00: ten minutes to unload, thirty for the hand-over and ten to load.
    assert departures(table.renegotiate()) == [("A", "H", at(5)), ("H", "B", at(9 + 50 / 60))]
    ((feeder, trunk),) = table.ledger.journeys["O1"].values()
    assert (feeder.loading, feeder.unloading) == (None, Span(at(9), at(9 + 10 / 60)))
    assert (trunk.loading, trunk.unloading) == (Span(at(9 + 40 / 60), at(9 + 50 / 60)), None)


def test_an_early_order_waits_for_another_if_it_would_only_wait_at_a_closed_door():
    orders = [order("O1", ready=1), order("O2", ready=6)]
    stated = scenario(orders, [hire("c", [leg("A", "B")])], [Location("B", open=hours(8, 17))])
    table = Table(stated).renegotiate()
    assert (departures(table), table.ledger.delivered("O1")) == ([("A", "B", at(6))], at(8))


@pytest.mark.parametrize(("deliver_by", "trucks"), [(12, 1), (11.9, 2)])
def test_no_load_waits_for_another_beyond_its_hard_limit(deliver_by, trucks):
    orders = [cheap("O1", ready=8, deliver_by=at(deliver_by)), cheap("O2", ready=11)]
    assert (
        Table(scenario(orders, [hire("c", [leg("A", "B")])])).renegotiate().cost() == 100 * trucks
    )


def test_a_shifted_trip_keeps_its_drivers_break():
    orders = [cheap("O1", ready=8), cheap("O2", ready=11)]
    table = Table(scenario(orders, [hire("c", [leg("A", "B", 360)], driver_rules="eu")]))
    (trip,) = table.renegotiate().plan().trips
    assert (trip.depart, trip.pauses) == (at(11), (Span(at(15.5), at(16.25)),))


@pytest.mark.parametrize(("most", "cost"), [(None, 3), (1, 11), (0, 50)])
def test_the_cheapest_route_within_the_limit_on_hand_overs_is_taken(most, cost):
    prices = {"AB": 1, "BC": 1, "CD": 1, "AC": 10, "AD": 50}
    carriers = [hire(ends, [leg(*ends, 60 * price)], price) for ends, price in prices.items()]
    stated = scenario([cheap("O1", "A", "D", due=99, max_hand_overs=most)], carriers)
    assert unplanned(stated).renegotiate().cost() == cost


def test_a_pinned_load_stays_with_its_vehicle_and_others_join_it():
    orders = [cheap("O1", vehicle=("dear", "H")), cheap("O2", ready=3)]
    carriers = [hire("dear", [leg("A", "B")], 100), hire("fair", [leg("A", "B")], 60)]
    assert Table(scenario(orders, carriers)).renegotiate().cost() == 100


@pytest.mark.parametrize("last_mile", [False, True])
def test_a_hired_stretch_moves_between_the_fixed_bookings_of_own_vehicles(last_mile):
    carriers = [
        carrier("own", both_ways("A", "H"), [vehicle("V", route="A>H>A")]),
        hire("trunk", [leg("H", "G")]),
        carrier("far", both_ways("G", "B"), [vehicle("W", route="G>B>G", available_from=at(20))]),
    ]
    orders = [cheap(f"O{n}", "A", "B" if last_mile else "G", ready=n) for n in (1, 6)]
    table = Table(scenario(orders, carriers))
    own = [one for one in departures(table) if one[:2] != ("H", "G")]
    assert table.cost() == 200
    trips = departures(table.renegotiate(kinds=[OfferRounds]))
    assert sorted(trips) == sorted([*own, ("H", "G", at(7))])


def test_a_carrier_that_goes_by_coordinates_is_asked_only_for_legs_near_the_orders(monkeypatch):
    monkeypatch.setattr(selection, "MOST_LEGS", 24)
    places = [Location(id, x=x, y=0) for id, x in (("A", 0), ("A2", 1), ("B", 100))]
    places += [Location(f"far-{n}", x=n, y=500) for n in range(20)]
    orders = [cheap("O1", "A", "B"), cheap("O2", "A2", "B", ready=2)]
    stated = scenario(orders, [hire("c", [], 0, per_km=1)], places)
    table = Table(stated).renegotiate(kinds=[OfferRounds])
    assert table.cost() == pytest.approx(100 * stated.settings.roads.detour)
    asked = {leg for _, said in table.said if isinstance(said, CallForOffers) for leg in said.legs}
    assert asked == set(permutations(["A", "A2", "B"], 2))


def test_a_carrier_that_knows_no_working_day_gets_no_load_with_a_hard_limit():
    orders = [cheap("plain"), cheap("strict", deliver_by=at(9))]
    carriers = [
        hire("old", [leg("A", "B")], 0, per_unit=1),
        hire("new", [leg("A", "B")], 0, per_unit=5),
    ]
    table = unplanned(scenario(orders, carriers))
    table.market.lines = tuple(
        replace(one, working_day=one.carrier == "new") for one in table.market.lines
    )
    assert table.renegotiate(kinds=[OfferRounds]).cost() == 6
