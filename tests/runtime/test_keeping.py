"""A run that starts from an earlier plan. `groupage.plan` checks each plan that it returns."""

import json
from functools import partial
from random import Random

import pytest
from hypothesis import given, settings
from msgspec.structs import replace

import groupage
from groupage.ontology.scenario import Location
from groupage.ontology.units import DAY, MINUTE
from tests.builders import (
    at,
    both_ways,
    carrier,
    daily,
    hours,
    order,
    scenario,
    scenarios,
    vehicle,
)
from tests.working_days import working_day

auction = partial(groupage.plan, rounds=0)


def ways(result):
    """By order: the vehicles and the day of pickup, counted in UTC from 0, of each part."""
    trips = {trip.id: trip for trip in result.plan.trips}

    def way(part):
        pickup = part.handling[0].start if part.handling else trips[part.trips[0]].depart
        return *dict.fromkeys(trips[id].vehicle for id in part.trips), (pickup - at(0)) // DAY

    return {outcome.id: sorted(map(way, outcome.parts)) for outcome in result.plan.orders}


def kinds(result):
    return {row.order: row.change for row in result.changes()}


def with_orders(stated, *orders):
    return replace(stated, orders=tuple(orders))


def cheap(id, *places, **fields):
    return order(id, *places, objective="cost", **fields)


def rail(*orders, departure=9):
    train = vehicle("T", timetable=[daily("A", "B", departure)], per_trip=100)
    return scenario(orders, [carrier("rail", both_ways("A", "B"), [train])])


def vans(*orders, locations=(), dear_only=False):
    legs = [leg for ends in ("AB", "BC", "AC") for leg in both_ways(*ends, km=50)]
    fleet = [
        vehicle(id, home="A", end="A", shift=hours(8, 18), overnight="home", per_km=rate)
        for id, rate in (("dear", 2), ("cheap", 1))[: 1 if dear_only else 2]
    ]
    return scenario(orders, [carrier("road", legs, fleet)], locations)


def assert_nothing_changes(stated):
    before = groupage.plan(stated, rounds=1)
    after = groupage.plan(stated, rounds=1, keep=before)
    served = [outcome.id for outcome in before.plan.orders if outcome.parts]
    assert not kinds(after).keys() & served
    if len(served) == len(stated.orders):
        assert after.plan.trips == before.plan.trips


@settings(max_examples=10)
@given(scenarios())
def test_with_no_change_nothing_moves_on_any_kind_of_vehicle(stated):
    assert_nothing_changes(stated)


@pytest.mark.parametrize("seed", range(4))
def test_with_no_change_nothing_moves_in_a_working_day(seed):
    assert_nothing_changes(working_day(seed))


@pytest.mark.parametrize("seed", range(4, 8))
def test_an_order_that_is_taken_out_moves_no_other(seed):
    stated = working_day(seed)
    before = groupage.plan(stated, rounds=1)
    gone = Random(seed).choice(stated.orders)
    rest = [one for one in stated.orders if one != gone] or [replace(gone, id="other")]
    after = groupage.plan(with_orders(stated, *rest), rounds=1, keep=before)
    assert [
        row for row in after.changes() if row.change == "moved" and row.before != "not served"
    ] == []
    assert kinds(after)[gone.id] == "removed"


def test_an_order_keeps_its_vehicle_though_a_cheaper_one_has_come():
    old, new = cheap("old"), cheap("new", "B", "C")
    before = groupage.plan(vans(old, dear_only=True))
    assert ways(groupage.plan(vans(old, new)))["old"][0][0] == "cheap"
    after = groupage.plan(vans(old, new), keep=before)
    assert ways(after)["old"] == ways(before)["old"]
    # The new order joins its tour: A>B>C>A is 150 km at 2, and a second van would add 150.
    assert after.kpis.cost == 300
    assert kinds(after) == {"new": "new"}


def test_a_kept_order_stays_where_the_new_one_can_go_later():
    old = order("old", quantity=8)
    after = auction(rail(old, order("new", quantity=8, due=40)), keep=auction(rail(old)))
    assert ways(after) == {"old": [("T", 0)], "new": [("T", 1)]}


def test_only_the_order_that_can_wait_gives_way_to_an_urgent_one():
    old = [order("tight", quantity=4, due=12), order("slack", quantity=4), order("small")]
    urgent = order("urgent", quantity=5, due=12)
    after = auction(rail(*old, urgent), keep=auction(rail(*old)))
    assert after.kpis.late_orders == 0
    assert kinds(after) == {"slack": "moved", "urgent": "new"}
    assert "made room for urgent" in after.changes()[0].why


def test_no_order_gives_way_to_one_that_is_late_anyway():
    old = order("old", quantity=8)
    after = auction(rail(old, order("new", quantity=8, due=5)), keep=auction(rail(old)))
    assert kinds(after) == {"new": "new"}


def test_a_van_gives_up_a_load_for_an_urgent_one():
    # It takes nine hours of a shift of ten to load, which leaves no time for another tour.
    old = order("old", quantity=10, ready=8, due=72, load_time=9 * 60 * MINUTE)
    urgent = cheap("urgent", "A", "C", quantity=10, ready=8, due=12)
    before = auction(vans(old, dear_only=True))
    after = auction(vans(old, urgent, dear_only=True), keep=before)
    assert ways(after) == {"old": [("dear", 1)], "urgent": [("dear", 0)]}


def test_a_new_timetable_keeps_the_day():
    after = auction(rail(order("O"), departure=11), keep=auction(rail(order("O"))))
    assert [trip.depart for trip in after.plan.trips] == [at(11)]
    assert kinds(after) == {}


def test_new_opening_hours_change_the_times_and_not_the_vehicle():
    before = groupage.plan(vans(order("O"), dear_only=True))
    later = [Location("A", open=hours(13, 17), stop_time=10 * MINUTE)]
    after = groupage.plan(vans(order("O"), locations=later), keep=before, rounds=0)
    assert ways(after) == {"O": [("dear", 0)]}
    assert after.plan.orders[0].delivered == at(14) + 10 * MINUTE


def test_a_removed_order_leaves_no_detour():
    kept, gone = cheap("kept", "A", "C", ready=8, due=11), cheap("gone", ready=8, due=9)
    before = groupage.plan(vans(kept, gone, dear_only=True))
    after = groupage.plan(vans(kept, dear_only=True), keep=before)
    assert (before.kpis.total_km, after.kpis.total_km) == (150, 100)


def test_the_orders_of_a_vehicle_that_is_gone_move_and_say_why():
    before = groupage.plan(vans(cheap("O")))
    (row,) = groupage.plan(vans(cheap("O"), dear_only=True), keep=before).changes()
    assert (row.change, row.why) == ("moved", "cheap (road) is no longer in the scenario.")


def test_an_edited_order_stays_if_it_fits_and_moves_if_not():
    one, other = order("one", quantity=4, due=40), order("other", quantity=4, due=30)
    before = auction(rail(one, other))
    fits = auction(rail(replace(one, quantity=6), other), keep=before)
    assert ways(fits) == ways(before)
    assert fits.changes()[0].why == "It has quantity 6 in place of 4."
    grown = auction(rail(replace(one, quantity=7), replace(other, due=at(44))), keep=before)
    assert sorted(day for ((_, day),) in ways(grown).values()) == [0, 1]


def test_an_order_that_grows_does_not_push_out_an_unchanged_one():
    one, other = order("one", quantity=4, due=40), order("other", quantity=4, due=44)
    after = auction(rail(replace(one, quantity=7), other), keep=auction(rail(one, other)))
    assert ways(after) == {"one": [("T", 1)], "other": [("T", 0)]}


def test_parts_and_hand_overs_are_kept():
    def through_hub(*orders, more=()):
        feeder = carrier("feeder", both_ways("A", "H"), [vehicle("F", route="A>H>A", per_trip=20)])
        trunk = carrier("trunk", both_ways("H", "B"), [vehicle("T", home="H", per_trip=30)])
        hub = Location("H", transfer_time=20 * MINUTE, stop_time=5 * MINUTE)
        return scenario(orders, [feeder, trunk, *more], [hub])

    large = cheap("large", quantity=15, due=20)
    before = groupage.plan(through_hub(large))
    direct = carrier("direct", both_ways("A", "B"), [vehicle("D", 30, movement="hire", per_trip=1)])
    after = groupage.plan(through_hub(large, cheap("new", quantity=8), more=[direct]), keep=before)
    assert ways(after)["large"] == [("F", "T", 0)] * 2
    assert ways(after)["new"][0][0] == "D"


def test_no_other_party_hears_of_private_orders_old_or_new():
    old, new = (cheap(id, carrier="road", private=True) for id in ("secret-1", "secret-2"))
    before = groupage.plan(vans(old, cheap("open"), dear_only=True))
    after = groupage.plan(vans(old, cheap("open"), new, cheap("more")), keep=before, trace=True)
    assert kinds(after) == {"secret-2": "new", "more": "new"}
    assert after.kpis.unserved_orders == 0
    said = json.dumps(after.trace)
    assert "more" in said
    assert "secret" not in said
