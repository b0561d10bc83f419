"""A limit of the working day may be met exactly, and a plan that misses it is told by how much."""

from datetime import date

import pytest
from msgspec.structs import replace

from groupage.checking import check, check_file
from groupage.ontology.record import Record
from groupage.ontology.scenario import Location, RoadSettings
from groupage.report.output import write_outputs
from tests import builders as b
from tests.builders import handled, hours, paused

OUT, BACK = b.trip("T1", "A", "B", 8, 9), b.trip("T2", "B", "A", 10, 11)
O1 = handled("O1", "T1", (7.5, 8), (9, 9.5))


def faults(trips=(OUT,), outcomes=(O1,), orders=None, places=(), minutes=60, **fields):
    settings = fields.pop("settings", {})
    vehicles = [b.vehicle("V", **{"home": "A"} | fields), b.vehicle("W", home="B")]
    network = [b.carrier("c", b.both_ways("A", "B", minutes) + b.both_ways("B", "C"), vehicles)]
    stated = b.scenario(orders or [b.order("O1")], network, places, **settings)
    return [str(v) for v in check(stated, b.plan(trips, outcomes)) if v.code != "figure"]


def assert_one(found, code, words):
    assert [fault.split(":")[0] for fault in found] == [code]
    assert words in found[0]


def test_every_limit_may_be_met_exactly():
    limits = {"pickup_by": b.at(7.5), "deliver_from": b.at(9), "deliver_by": b.at(9)}
    orders = [b.order("O1", ready=7.5, load_time=1800, vehicle=("c", "V"), **limits)]
    places = [Location("A", open=hours(6, 7.5)), Location("B", stop_time=600, unit_time=1200)]
    day = {"shift": hours(7.5, 11), "overnight": "home", "driver_rules": "eu"}
    assert faults([OUT, BACK], orders=orders, places=places, **day) == []


def ordered(**fields):
    return {"orders": [b.order("O1", **fields)]}


@pytest.mark.parametrize(
    ("code", "words", "change"),
    [
        ("pickup-by", "30 min after its pickup_by", ordered(pickup_by=b.at(7))),
        ("deliver-from", "1 h before its deliver_from", ordered(deliver_from=b.at(10))),
        ("deliver-by", "2 s after its deliver_by", ordered(deliver_by=b.at(9) - 2)),
        ("before-ready", "15 min before it is ready", ordered(ready=7.75)),
        ("handling-time", "takes 30 min, and needs 40 min", ordered(unload_time=2400)),
        ("handling-time", "needs 35 min", {"places": [Location("A", stop_time=2100)]}),
        ("pinned", "needs c/W", ordered(vehicle=("c", "W"))),
        ("private", "private to d", ordered(carrier="d", private=True)),
        ("closed", "1 h before it opens", {"places": [Location("B", open=hours(10, 12))]}),
        ("off-shift", "15 min before its shift begins", {"shift": hours(7.75, 18)}),
        ("off-shift", "15 min after its shift ends", {"shift": hours(22, 33.25)}),
        ("wrong-end", "finishes at B, not A", {"overnight": "home"}),
        ("busy", "15 min before it is available", {"available_from": b.at(7.75)}),
        ("busy", "after trip T1 leaves", {"outcomes": [handled("O1", "T1", (8, 8.1), (9, 9))]}),
        ("busy", "before trip T1 arrives", {"outcomes": [handled("O1", "T1", (8, 8), (8.9, 9))]}),
        ("handling", "call for load, unload", {"outcomes": [handled("O1", "T1", *[(9, 9)] * 4)]}),
        ("pauses", "out of order", {"trips": [paused(OUT, (9.5, 9.5))]}),
        ("driving-time", "drives for 45 min", {"trips": [paused(OUT, (8.25, 8.5))]}),
        (
            "count",
            "pooled = no",
            {"trips": [replace(OUT, count=2)], "movement": "hire", "pooled": False},
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_violation_names_the_limit_and_the_excess(code, words, change):
    assert_one(faults(**change), code, words)


def test_no_period_begins_on_a_holiday_but_the_night_before_runs_into_it():
    monday = {"holidays": (date(2027, 3, 1),)}
    assert faults(places=[Location("B", open=hours(22, 34))], settings=monday) == []
    found = faults(places=[Location("B", open=hours(8, 17))], settings=monday)
    assert_one(found, "closed", "16 h after the place closes and 23 h before it opens")


def test_periods_that_touch_are_one():
    assert faults(shift=hours(0, 8.5) + hours(8.5, 24)) == []


def test_a_crew_handles_one_part_at_a_time_and_a_terminal_any_number():
    both = {"outcomes": [O1, replace(O1, id="O2")], "orders": [b.order("O1"), b.order("O2")]}
    assert [fault.split(":")[0] for fault in faults(**both)] == ["busy", "busy"]
    assert faults(**both, movement="hire") == []


def test_a_crew_needs_the_stop_time_once_a_visit_and_a_terminal_each_time():
    outcomes = [O1, handled("O2", "T1", (8, 8), (9.5, 9.5))]
    stated = [b.order("O1"), b.order("O2")], [Location("B", stop_time=1800)]
    assert faults([OUT], outcomes, *stated) == []
    assert_one(faults([OUT], outcomes, *stated, movement="hire"), "handling-time", "order O2")


def test_a_full_vehicle_unloads_before_it_loads():
    outcomes = [handled("O1", "T1", (7, 8), (9.5, 10)), handled("O2", "T2", (9, 9.5), (11, 12))]
    found = faults([OUT, BACK], outcomes, [b.order("O1"), b.order("O2", "B", "A")], capacity=1)
    assert_one(found, "over-capacity", "holds 2 after the loading of order O2")


def test_a_hand_over_lies_between_unloading_and_loading():
    trips = [OUT, b.trip("T2", "B", "C", 11, 12, by="c/W")]
    outcomes = [handled("O1", "T1 T2", (8, 8), (9, 9.5), (10, 11), (12, 12))]

    def changing(seconds, **fields):
        hub = [Location("B", transfer_time=seconds)]
        return faults(trips, outcomes, [b.order("O1", "A", "C", **fields)], hub)

    assert changing(1800, max_hand_overs=1) == []
    assert_one(changing(2400), "missed-connection", "10 min before the hand-over allows")
    assert_one(changing(0, max_hand_overs=0), "hand-overs", "rides 2 vehicles")


def test_a_vehicle_that_sleeps_at_home_does_not_stay_out_between_shifts():
    trips = [OUT, b.trip("T2", "B", "A", 32, 33)]
    assert faults(trips, shift=hours(6, 18)) == []
    assert_one(faults(trips, shift=hours(6, 18), overnight="home"), "not-home", "is at B")


def driven(rules, *lengths, **fields):
    """One trip whose hours are driving, a pause, driving and so on."""
    edges = [sum(lengths[:n]) for n in range(1, len(lengths) + 1)]
    trip = paused(b.trip("T1", "A", "B", 0, edges[-1]), *zip(edges[::2], edges[1::2], strict=False))
    outcomes = [b.served("O1", edges[-1], (1, "T1"))]
    return faults([trip], outcomes, minutes=60 * sum(lengths[::2]), driver_rules=rules, **fields)


EU_DAY = (4.5, 0.75, 4.5, 11)
US_DAY = (8, 0.5, 3, 10)


@pytest.mark.parametrize(
    ("rules", "lengths", "code", "words"),
    [
        ("eu", (4.5, 0.75, 4.5, 11, 4.5), None, ""),
        ("eu", (2, 0.25, 2.5, 0.5, 4.5), None, ""),
        ("eu", (5,), "break", "30 min over the limit of 4 h 30 min"),
        ("eu", (2, 0.5, 2.5, 0.25, 1), "break", "drives for 5 h 30 min"),
        ("eu", (4.5, 0.75, 4.5, 10.9, 1), "daily-rest", "1 h over the limit of 9 h"),
        ("eu", (4, 6, 4), "daily-rest", "on duty for 14 h"),
        ("eu", (*EU_DAY * 6, 2, 45, 1), None, ""),
        ("eu", (*EU_DAY * 6, 3), "weekly-rest", "1 h over the limit of 56 h"),
        ("eu", (*(1, 23) * 6, 1), "weekly-rest", "on duty for 145 h"),
        ("us", (*US_DAY * 5, 5, 34, 8), None, ""),
        ("us", (4, 0.25, 4, 0.25, 1), "break", "1 h over the limit of 8 h"),
        ("us", (8, 0.5, 4), "daily-rest", "1 h over the limit of 11 h"),
        ("us", (*US_DAY * 5, 6), "weekly-rest", "works for 61 h"),
    ],
)
@pytest.mark.parametrize("movement", ["free", "hire"])
def test_driver_rules(rules, lengths, code, words, movement):
    found = driven(rules, *lengths, movement=movement)
    if code is None:
        assert found == []
    else:
        assert_one(found, code, words)


@pytest.mark.parametrize(
    ("trip", "zone", "words"),
    [
        (b.trip("T1", "A", "B", 8, 12), "UTC", "drives 400.0 km on 2027-03-01: 100.0 km over"),
        (b.trip("T1", "A", "B", 21, 25), "UTC", None),
        (b.trip("T1", "A", "B", 23, 27), "UTC", None),
        (b.trip("T1", "A", "B", 23, 27), "Europe/Paris", "400.0 km on 2027-03-02"),
        (paused(b.trip("T1", "A", "B", 8, 31), (11, 30)), "UTC", None),
        (paused(b.trip("T1", "A", "B", 8, 31), (11.5, 30.5)), "UTC", "50.0 km over"),
    ],
)
def test_km_count_on_the_local_day_on_which_they_are_driven(trip, zone, words):
    truck = b.vehicle("V", home="A", max_km_per_day=300)
    stated = b.scenario([], [b.carrier("c", [b.leg("A", "B", 240, 400)], [truck])], timezone=zone)
    found = [str(v) for v in check(stated, b.plan([trip], [])) if v.code != "figure"]
    if words is None:
        assert found == []
    else:
        assert_one(found, "daily-km", words)


def test_waiting_is_a_break_and_unloading_is_not():
    trips = [b.trip("T1", "A", "B", 0, 3), b.trip("T2", "B", "A", 4, 7)]
    day = {"minutes": 180, "driver_rules": "eu"}
    assert faults(trips, [handled("O1", "T1", (0, 0), (3, 3.25))], **day) == []
    assert_one(faults(trips, [handled("O1", "T1", (0, 0), (3, 3.5))], **day), "break", "6 h")


def test_a_plan_from_coordinates_with_pauses_and_daily_costs_is_written_and_read_back(tmp_path):
    places = [Location("A", x=0, y=0), Location("B", x=30, y=40, stop_time=600)]
    truck = b.vehicle("V", home="A", per_hour=10, fixed=100, per_day=30)
    roads = RoadSettings(detour=2, speed_kmh=50)
    stated = b.scenario([b.order("O1")], [b.carrier("c", [], [truck])], places, roads=roads)
    # Two hours of driving, on two days.
    figures = {"capacity": 10, "km": 100, "cost": 180, "fixed_cost": 160}
    trip = paused(b.trip("T1", "A", "B", 20, 31, **figures), (21, 30))
    plan = b.plan([trip], [handled("O1", "T1", (19, 20), (31, 31.5))])
    assert check(stated, plan) == []
    write_outputs(tmp_path, stated.settings, stated.locations, stated.orders, plan, Record())
    assert check_file(stated, tmp_path / "plan.json") == []

    one_day = replace(plan, trips=(replace(trip, cost=150, fixed_cost=130),))
    assert_one(list(map(str, check(stated, one_day))), "figure", "daily costs 130, not 160")
    shared = replace(stated, legs=(b.leg("A", "B", 90, km=100),))
    assert_one(list(map(str, check(shared, plan))), "driving-time", "the leg takes 90")
