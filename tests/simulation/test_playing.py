"""Orders, mishaps and private orders in simulated time."""

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

import groupage
from groupage.ontology.scenario import Location
from groupage.scenario.writer import write_scenario
from tests.builders import (
    START,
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

ROAD = both_ways("A", "B", 60, km=50) + both_ways("B", "C", 60, km=50)
VAN = carrier("north", ROAD, [vehicle("V", home="A", per_km=1)])
HIRE = carrier("spot", ROAD, [vehicle("S", movement="hire", per_km=3)])
RAIL = carrier(
    "rail",
    both_ways("B", "C", 60, km=50),
    [vehicle("R", timetable=[daily("B", "C", hour) for hour in (6, 12, 18)], per_trip=5)],
)


def announced(id, *way, on, **fields):
    return order(id, *way, announced=at(on), **fields)


def trips(result, before=float("inf")):
    """As (vehicle, "A>B", hour of departure, the orders aboard)."""
    parts = [(one.id, part) for one in result.plan.orders for part in one.parts]
    return [
        (t.vehicle, f"{t.origin}>{t.destination}", hour, [o for o, p in parts if t.id in p.trips])
        for t in result.plan.trips
        if (hour := (t.depart - START) / 3600) < before
    ]


def reasons(result):
    return {one.id: one.reason.code for one in result.plan.orders if one.reason}


def trickle(count, **fields):
    """An order every 90 minutes, each known an hour before it is ready."""
    ways = ["AB", "BC", "CA", "AC", "BA"]
    return [
        announced(f"O{n}", *ways[n % 5], on=1.5 * n, ready=1.5 * n + 1, quantity=3, **fields)
        for n in range(count)
    ]


def test_a_vehicle_sets_off_once_the_order_is_known_and_from_where_it_is():
    orders = [order("O1", "A", "B", ready=2), announced("O2", "C", "B", on=10, ready=4)]
    assert trips(groupage.simulate(scenario(orders, [VAN]), rounds=0)) == [
        ("V", "A>B", 2, ["O1"]),
        ("V", "B>C", 10, []),
        ("V", "C>B", 11, ["O2"]),
    ]


@pytest.mark.parametrize(
    ("conditions", "departure"),
    [
        ({}, 8),
        ({"notice_min": 20}, 8 + 40 / 60),
        ({"notice_min": 20, "every_min": 180}, 10),
        ({"notice_min": 20, "frozen_min": 50}, 9.5),
    ],
)
def test_notice_gathering_and_the_frozen_period_each_put_off_the_empty_run(conditions, departure):
    result = groupage.simulate(
        scenario([order("O1", "B", "C", ready=8)], [VAN]), rounds=0, **conditions
    )
    assert trips(result)[-1][1:3] == ("B>C", pytest.approx(departure))


def test_a_later_order_joins_a_trip_until_it_has_left():
    orders = [order("O1", ready=5), *(announced(f"at {h}", on=h, ready=h) for h in (5, 5.1))]
    result = groupage.simulate(scenario(orders, [HIRE]))
    assert [trip[2:] for trip in trips(result)] == [(5, ["O1", "at 5"]), (5.1, ["at 5.1"])]


@pytest.mark.parametrize("cut", [4, 9.1])
def test_leaving_out_later_orders_changes_nothing_that_was_driven_before(cut):
    whole = scenario(trickle(9, objective="cost"), [HIRE, RAIL])
    known = replace(whole, orders=tuple(o for o in whole.orders if o.announced < at(cut)))
    hazards = {"delays": 0.4, "breakdowns": 0.2, "cancellations": 0.2, "seed": 2, "rounds": 1}
    with_them, without = (groupage.simulate(one, **hazards) for one in (whole, known))
    assert trips(with_them, cut) == trips(without, cut) != []
    assert trips(with_them) != trips(without)


def test_a_start_that_comes_from_a_later_order_gives_nothing_away(tmp_path):
    # With the second order the start is Monday, on which the van could already drive to C.
    orders = [order("O1", "C", "B", ready=24.5), announced("O2", on=30, ready=1)]
    driven = []
    for count in (1, 2):
        write_scenario(scenario(orders[:count], [VAN], start=0), tmp_path / str(count))
        driven.append(trips(groupage.simulate(groupage.load(tmp_path / str(count)), rounds=0), 30))
    assert driven[0] == driven[1] and driven[0][0] == ("V", "A>B", 24, [])


def test_a_seed_repeats_a_run_and_another_changes_it():
    stated = scenario(trickle(6), [VAN, HIRE, RAIL])
    hazards = {"delays": 0.5, "breakdowns": 0.2, "cancellations": 0.3, "rounds": 0}
    first, again, other = (groupage.simulate(stated, seed=n, **hazards) for n in (1, 1, 2))
    assert first.figures() == again.figures() and first.plan == again.plan != other.plan


def test_a_delay_makes_the_trip_late_and_a_breakdown_keeps_the_vehicle_off_the_road():
    stated = scenario([order("O1"), order("O2", "B", "C", ready=2)], [VAN])
    late = groupage.simulate(stated, delays=1, rounds=0)
    assert late.figures()["delayed_trips"] == 2
    assert all(trip.arrive > trip.depart + 3600 for trip in late.plan.trips)
    broken = groupage.simulate(stated, breakdowns=1, repair_min=600, rounds=0)
    assert not reasons(broken) and 10 < trips(broken)[1][2] < 11


def test_a_cancelled_order_is_listed_and_not_driven_unless_it_has_left():
    def played(ready, **conditions):
        orders = [
            order("O1", ready=ready),
            order("mine", ready=ready, carrier="north", private=True),
        ]
        return groupage.simulate(scenario(orders, [VAN]), cancellations=1, rounds=0, **conditions)

    result = played(ready=9)
    assert reasons(result) == {"O1": "cancelled", "mine": "cancelled"} and not trips(result)
    assert not reasons(played(ready=0, frozen_min=600))


def test_a_private_order_stays_with_its_carrier_through_a_breakdown_and_nobody_hears_of_it():
    cheap = carrier("cheap", ROAD, [vehicle("S", movement="hire", per_km=0.1)])
    orders = [
        announced(f"secret{n}", *way, on=n, ready=n + 1, carrier="north", private=True)
        for n, way in enumerate(["AC", "CA"])
    ]
    orders.append(announced("open", "A", "C", on=0.5, ready=30, carrier="north", objective="cost"))
    result = groupage.simulate(scenario(orders, [VAN, cheap]), trace=True, breakdowns=1, rounds=0)
    carried = {(id, trip[0]) for trip in trips(result) for id in trip[3]}
    assert carried == {("secret0", "V"), ("secret1", "V"), ("open", "S")}
    assert "open" in str(result.trace) and "secret" not in str(result.trace)


def test_trips_are_at_cost_and_alone_is_what_the_carrier_drives_by_itself():
    cheap = carrier("cheap", ROAD, [vehicle("S", movement="hire", per_km=0.1)])
    own = [announced(f"O{n}", on=5 * n, ready=9 * n, carrier="north") for n in (1, 2)]
    stated = scenario([replace(one, objective="cost") for one in own], [VAN, cheap])
    result = groupage.simulate(stated, pricing={"cheap": "markup"}, rounds=0)
    north = next(one for one in result.settlement.carriers if one.id == "north")
    # With hindsight one trip would do. As the orders come, the van drives out, back and out.
    assert (north.alone, north.cost) == (150_00, 0)
    assert result.accounts["cheap"].revenue > result.accounts["cheap"].cost == 10


def test_a_vehicle_that_worked_yesterday_is_renegotiated_this_morning():
    day = {"home": "A", "shift": hours(6, 17), "overnight": "home", "driver_rules": "eu"}
    fleets = [
        carrier(id, ROAD, [vehicle(id, per_km=rate, per_day=daily_rate, **day)])
        for id, rate, daily_rate in (("dear", 1, 0), ("cheap", 0, 150))
    ]
    # The auction gives each order to `dear`, for 100. Together they are cheaper at 150.
    orders = [
        announced(f"O{d}{n}", on=d + 4, ready=d + 7, due=d + 17, quantity=8, objective="cost")
        for d in (0, 24)
        for n in (1, 2)
    ]
    assert groupage.simulate(scenario(orders, fleets)).kpis.cost == 2 * 150


def test_lone_orders_are_renegotiated_at_intervals():
    orders = [order(f"O{n}", ready=20) for n in range(12)]
    orders += [announced(f"late{n}", on=0.1 * n, ready=20) for n in (1, 2)]
    stated = scenario(orders, [HIRE])
    rarely, always = (
        groupage.simulate(stated, renegotiate_min=n, rounds=1).figures() for n in (60, 0)
    )
    assert (rarely["waves"], always["waves"]) == (4, 3)
    assert rarely["rounds_run"] < always["rounds_run"]


def test_orders_that_a_time_limit_leaves_no_time_for_are_unserved():
    result = groupage.simulate(scenario(trickle(3), [HIRE]), time_limit=1e-9)
    assert [*reasons(result).values()] == 3 * ["time-limit"]


def test_parties_may_share_a_name_and_every_order_has_an_outcome():
    fleet = replace(VAN, id="platform")
    orders = [order("O1", shipper="platform"), order("O2", "A", "A"), order("O3", "A", "Island")]
    result = groupage.simulate(scenario(orders, [fleet], [Location("Island")]), rounds=0)
    assert reasons(result) == {"O2": "same-place", "O3": "no-route"}


@settings(max_examples=12, phases=[Phase.generate])
@given(scenarios(max_orders=5), st.data())
def test_any_scenario_gives_a_plan_that_passes_the_checker(stated, data):
    owners = [None, *(one.id for one in stated.carriers)]
    orders = []
    for one in stated.orders:
        owner, notice = data.draw(st.sampled_from(owners)), data.draw(st.integers(-2, 9))
        private = bool(owner) and data.draw(st.booleans())
        orders.append(
            replace(one, announced=one.ready - notice * 3600, carrier=owner, private=private)
        )
    chance = data.draw(st.sampled_from([0.3, 0]))
    hazards = dict.fromkeys(("delays", "breakdowns", "cancellations"), chance)
    result = groupage.simulate(replace(stated, orders=tuple(orders)), rounds=0, **hazards)
    assert groupage.check(result.scenario, result.plan) == []
    for one, outcome in zip(orders, result.plan.orders, strict=True):
        rides = {id for part in outcome.parts for id in part.trips}
        assert all(t.depart >= one.announced for t in result.plan.trips if t.id in rides)
