"""A crewed vehicle takes a whole set of bookings at once, and derives its empty runs."""

from contextlib import suppress
from random import Random

import pytest

from groupage.carrier.fleet import Fleet
from groupage.ontology.cargo import Load
from groupage.ontology.positions import Booking, HandlingTimes, Hop
from groupage.ontology.scenario import Location
from groupage.ontology.units import HOUR, MINUTE, Span
from groupage.schedule import Impossible, OwnSchedule, Request
from tests.builders import START, at, both_ways, carrier, scenario, vehicle
from tests.working_days import hours, working_day

LEGS = [*both_ways("H", "A"), *both_ways("A", "B"), *both_ways("H", "B"), *both_ways("H", "F", 300)]


def schedule_of(locations=(), **fields):
    stated = scenario([], [carrier("c", LEGS, [vehicle("V", home="H", **fields)])], locations)
    return Fleet(stated.settings, stated.locations, stated.carriers[0]).schedules["V"]


def span(start, end):
    return Span(at(start), at(end))


def hop(way, depart, arrive=None, *pauses):
    return Hop(*way, at(depart), at(arrive or depart + 1), 0, tuple(span(*x) for x in pauses))


def booking(id, *hops, quantity=6, **fields):
    return Booking(Load(id, quantity), "c", "V", hops, **fields)


def trips(schedule):
    hops = (drive.hop for drive in schedule.trips())
    return [(hop.origin + hop.destination, (hop.depart - START) / HOUR) for hop in hops]


def test_a_load_may_stay_aboard_through_other_stops_and_a_night_at_home():
    schedule = schedule_of(shift=hours((6, 18)), overnight="home")
    first, second, third = hop("AB", 9), hop("BH", 11), hop("HA", 31)
    tour = [
        booking("long", first, second, third, quantity=4, loading=span(7.5, 8)),
        booking("short", first, unloading=span(10, 10.5)),
    ]
    schedule.amend([], tour[::-1])
    assert trips(schedule) == [("HA", 6.5), ("AB", 9), ("BH", 11), ("HA", 31), ("AH", 32)]
    assert set(schedule.bookings()) == set(tour)


@pytest.mark.parametrize(("quantity", "lawful"), [(4, True), (5, False)])
def test_a_crew_may_load_before_it_unloads_if_there_is_room(quantity, lawful):
    schedule = schedule_of()
    coming = booking("x", hop("HA", 6), unloading=span(8, 9))
    going = booking("y", hop("AB", 9), quantity=quantity, loading=span(7, 8))
    with suppress(Impossible):
        schedule.amend([], [coming, going])
    assert trips(schedule) == [("HA", 6), ("AB", 9)] * lawful


@pytest.mark.parametrize(
    ("fields", "tour", "why"),
    [
        ({"driver_rules": "eu"}, [booking("x", hop("HF", 6, 11))], "driver's rules"),
        ({"shift": hours((6, 18))}, [booking("x", hop("HA", 17.5))], "shift"),
        (
            {"shift": hours((6, 18)), "overnight": "home"},
            [booking("x", hop("HA", 9), hop("AB", 31))],
            "not aboard",
        ),
        (
            {},
            [booking(id, hop("HA", 9), quantity=1, loading=span(8, 9)) for id in "xy"],
            "not free",
        ),
        (
            {"locations": [Location("A", stop_time=10 * MINUTE)]},
            [booking("x", hop("HA", 9), unloading=span(10, 10.25), needs=HandlingTimes(0, 600))],
            "no time for the stop",
        ),
        (
            {"locations": [Location("A", open=hours((12, 14)))]},
            [booking("x", hop("HA", 9))],
            "closed",
        ),
    ],
)
def test_an_unlawful_set_is_refused_and_changes_nothing(fields, tour, why):
    schedule = schedule_of(**fields)
    with pytest.raises(Impossible, match=why):
        schedule.amend([], tour)
    assert trips(schedule) == []


def test_an_empty_run_leaves_early_enough_for_its_break():
    schedule = schedule_of(driver_rules="eu")
    schedule.amend([], [booking("x", hop("FH", 12, 28, (16, 27)))])
    assert trips(schedule) == [("HF", 6.25), ("FH", 12)]


@pytest.mark.parametrize(("per_day", "leaves"), [(0, 47.5), (100, 10)])
def test_an_empty_run_keeps_to_a_day_that_is_paid_for(per_day, leaves):
    schedule = schedule_of(per_day=per_day)
    schedule.amend([], [booking("x", hop("HA", 9)), booking("y", hop("BH", 48.5))])
    assert trips(schedule) == [("HA", 9), ("AB", leaves), ("BH", 48.5)]
    assert schedule.cost() == 2 * per_day


def test_a_vehicle_that_must_end_elsewhere_pays_its_fixed_costs_unused():
    assert schedule_of(end="B", fixed=70, per_day=30).cost() == 100


@pytest.mark.parametrize("seed", range(40))
def test_a_price_is_the_added_cost_and_what_was_booked_one_by_one_holds_as_a_set(seed):
    stated, rng = working_day(seed, most_orders=14), Random(seed)
    for owner in stated.carriers:
        schedules = Fleet(stated.settings, stated.locations, owner).schedules.values()
        for schedule in (one for one in schedules if isinstance(one, OwnSchedule)):
            for order in rng.sample(stated.orders, len(stated.orders)):
                load, stops = Load(order.id, 2), (order.origin, order.destination)
                request = Request(load, stops, order.ready, terms=order.terms(order.quantity))
                before, estimate = schedule.cost(), schedule.estimate(request)
                if found := schedule.earliest(request):
                    assert estimate.end <= found.end
                    schedule.book(found.booking)
                    assert schedule.cost() - before == pytest.approx(found.price, abs=1e-6)
            before = schedule.cost()
            schedule.amend(schedule.bookings(), schedule.bookings()[::-1])
            assert schedule.cost() <= before + 1e-6
