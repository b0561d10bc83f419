from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from groupage.carrier.fleet import Fleet
from groupage.ontology.cargo import Load
from groupage.ontology.positions import Booking, Hop
from groupage.ontology.units import HOUR
from groupage.schedule import Impossible, Request
from tests.builders import START, at, both_ways, carrier, daily, leg, scenario, vehicle

LEGS = [*both_ways("A", "B", 60, 50), *both_ways("B", "C", 60, 50), *both_ways("A", "C", 90, 200)]


def schedule_of(truck, legs=LEGS, **settings):
    stated = scenario([], [carrier("c", legs, [truck])], **settings)
    return Fleet(stated.settings, stated.locations, stated.carriers[0]).schedules[truck.id]


def carry(schedule, id, stops, ready, quantity=6, hand_over=0):
    request = Request(Load(id, quantity), tuple(stops), at(ready), hand_over * HOUR)
    before = schedule.cost()
    placement = schedule.earliest(request)
    schedule.book(placement.booking)
    assert schedule.cost() - before == pytest.approx(placement.price)
    return placement


def trips(schedule):
    hops = (drive.hop for drive in schedule.trips())
    return [(hop.origin + hop.destination, (hop.depart - START) / HOUR) for hop in hops]


def test_a_circuit_runs_its_route_empty_to_reach_a_load():
    schedule = schedule_of(vehicle("V", route="A>B>C>A", per_km=1))
    carry(schedule, "x", "CA", 0)
    assert trips(schedule) == [("AB", 0), ("BC", 1), ("CA", 2)]


def test_a_circuit_may_pass_a_place_twice():
    schedule = schedule_of(vehicle("V", route="A>B>C>B>A", per_km=1))
    carry(schedule, "x", "BA", 0)
    assert [leg for leg, _ in trips(schedule)] == ["AB", "BC", "CB", "BA"]


@pytest.mark.parametrize(("ready", "legs"), [(0, ["AC", "CB"]), (5, ["AB", "BC", "CB"])])
def test_a_free_vehicle_comes_the_cheap_way_if_there_is_time(ready, legs):
    schedule = schedule_of(vehicle("V", home="A", per_km=1))
    carry(schedule, "x", "CB", ready)
    assert [leg for leg, _ in trips(schedule)] == legs


def test_a_new_trip_goes_into_a_gap_and_a_return_load_adds_no_cost():
    schedule = schedule_of(vehicle("V", route="A>B>A", per_km=1))
    carry(schedule, "evening", "AB", 18)
    assert carry(schedule, "morning", "AB", 6).price == 100
    assert carry(schedule, "return", "BA", 9).price == 0
    assert trips(schedule) == [("AB", 6), ("BA", 9), ("AB", 18)]


def test_no_trip_comes_between_two_on_which_a_load_stays_aboard():
    schedule = schedule_of(vehicle("V", home="A"))
    carry(schedule, "later", "BC", 10, quantity=1)
    carry(schedule, "x", "AB", 0)
    schedule.book(Booking(Load("x", 6), "c", "V", (Hop("B", "C", at(10), at(11)),), aboard=True))
    assert carry(schedule, "other", "BA", 2).start == at(12)


def test_a_vehicle_finishes_where_it_must_whether_or_not_it_is_used():
    schedule = schedule_of(vehicle("V", home="A", end="B", available_until=at(4)))
    assert trips(schedule) == [("AB", 0)]
    assert schedule.earliest(Request(Load("x", 1), ("A", "C"), at(2))) is None
    carry(schedule, "x", "AC", 1)
    assert trips(schedule) == [("AC", 1), ("CB", 2.5)]


def test_a_timetable_runs_every_departure_up_to_its_last_load():
    runs = [daily("A", "B", 6), daily("B", "A", 9)]
    schedule = schedule_of(vehicle("V", timetable=runs, per_km=1))
    placement = carry(schedule, "x", "AB", 7)
    assert trips(schedule) == [("AB", 6), ("BA", 9), ("AB", 30)]
    schedule.release([placement.booking])
    assert trips(schedule) == []


def test_a_timetable_keeps_to_the_local_clock_across_a_clock_change():
    night = vehicle("V", timetable=[daily("A", "B", 23, 5, days=[5])])
    schedule = schedule_of(night, [leg("A", "B")], timezone="Europe/Paris")
    hop = carry(schedule, "x", "AB", 24 * 25).booking.hops[0]
    assert datetime.fromtimestamp(hop.depart, ZoneInfo("Europe/Paris")).hour == 23
    assert hop.arrive - hop.depart == 5 * HOUR


@pytest.mark.parametrize(
    "truck",
    [
        vehicle("V", route="A>B>A"),
        vehicle("V", movement="hire", max_weight_kg=1),
        vehicle("V", timetable=[daily("A", "B", 6)]),
    ],
)
def test_an_impossible_booking_is_refused_and_a_draft_leaves_the_schedule_alone(truck):
    schedule = schedule_of(truck)
    hops = carry(schedule, "x", "AB", 0).booking.hops
    before = schedule.trips()
    with pytest.raises(Impossible, match="no room"):
        schedule.book(Booking(Load("y", 6), "c", "V", hops))
    with pytest.raises(Impossible):
        schedule.book(Booking(Load("y", 1), "c", "V", (Hop("A", "B", at(20), at(20.5)),)))
    carry(schedule.copy(), "z", "AB", 12)
    assert schedule.trips() == before
