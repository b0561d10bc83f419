"""The path finder by itself, on what real fleets advertise."""

import pytest
from msgspec.structs import replace

from groupage.carrier.adverts import lines
from groupage.carrier.fleet import Fleet
from groupage.market.directory import Market
from groupage.market.routes.finder import answer
from groupage.market.routes.network import Network
from groupage.ontology.acl import encode
from groupage.ontology.adverts import Range
from groupage.ontology.cargo import Load
from groupage.ontology.messages.routes import Advert, RouteQuery
from groupage.ontology.scenario import Location, RoadSettings, Settings
from groupage.ontology.units import HOUR, MINUTE
from groupage.travel.table import Travel
from tests.builders import START, at, both_ways, carrier, daily, leg, order, vehicle
from tests.market.places import DAY_SHIFT, on_a_line
from tests.working_days import hours

SETTINGS = Settings(START, roads=RoadSettings(detour=1, speed_kmh=60))


class Finder:
    def __init__(self, locations, *carriers, shared=(), first_release=()):
        travel = Travel(locations, SETTINGS.roads, shared)
        self.lines = [
            replace(line, working_day=one.id not in first_release)
            for one in carriers
            for line in lines(Fleet(SETTINGS, locations, one, public=travel))
        ]
        self.market = Market(SETTINGS, locations, {"all": self.lines}, travel)
        self.network = Network(SETTINGS, locations, self.lines, travel)

    def ask(self, origin="A", destination="B", avoid=(), **fields):
        o = order("O", origin, destination, **{"objective": "cost"} | fields)
        query = RouteQuery(
            *(Load("O#1", o.quantity), origin, destination, o.ready, o.due, o.objective),
            avoid=tuple(tuple(task.split(">")) for task in avoid),
            terms=o.terms(o.quantity),
            max_hand_overs=o.max_hand_overs,
        )
        return answer(self.network, query)

    def tasks(self, *ends, **fields):
        routes = self.ask(*ends, **fields).routes
        return [">".join(section.stops) for section in routes[0].sections] if routes else None


def roaming(id="road", **fields):
    return carrier(id, [], [vehicle("V", **{"movement": "hire", "per_km": 1} | fields)])


def local(id, home):
    return roaming(id, movement="free", home=home, overnight="home", shift=DAY_SHIFT)


def test_a_thousand_places_make_a_small_advert_and_one_direct_route():
    places = [Location(f"P{n}", x=n % 40 * 3, y=n // 40 * 4) for n in range(1000)]
    finder = Finder(places, roaming(per_trip=10, coefficient=2))
    assert len(encode(Advert(tuple(finder.lines)))) < 400
    [route] = finder.ask("P0", "P41").routes
    # Three km east and four north are five km, and ten minutes at half the speed.
    assert (route.stops, route.price, route.delivery) == (("P0", "P41"), 15, START + 10 * MINUTE)


def test_a_hired_trip_is_as_long_as_its_driver_needs():
    finder = Finder(on_a_line(A=0, B=12 * 60), roaming(driver_rules="eu"))
    assert finder.ask().routes[0].delivery == at(12 + 0.75 + 11)


def test_a_line_that_is_home_at_night_tells_its_depot_and_what_a_shift_holds():
    fields = {"movement": "free", "home": "A", "overnight": "home", "driver_rules": "eu"}
    finder = Finder(on_a_line(A=0, B=1), roaming(shift=hours((8, 16)), **fields))
    assert finder.lines[0].range == Range(("A",), 8 * HOUR - 45 * MINUTE)


PALLET_PLACES = on_a_line(A=-30, N=20, West=0, East=600, B=640, changes=("West", "East"))
TRUNK = carrier(
    "trunk",
    [leg("West", "East", 480)],
    [vehicle("T", timetable=[daily("West", "East", 20)], per_unit=2000)],
)


def test_a_load_takes_the_trunk_where_no_shift_holds_the_direct_trip():
    finder = Finder(PALLET_PLACES, local("w", "West"), local("e", "East"), TRUNK)
    assert finder.tasks() == ["A>West", "West>East", "East>B"]
    assert finder.tasks("A", "N") == ["A>N"]
    market = finder.market
    assert [line.carrier for line in market.lines_serving("A", "West")] == ["w"]
    calling = (x for n, x in enumerate(market.lines) if market.coverage.calls_at(n, "B"))
    assert [line.carrier for line in calling] == ["e"]


def test_without_the_trunk_the_order_is_told_how_much_the_shift_lacks():
    reason = Finder(PALLET_PLACES, local("w", "West")).ask().reason
    # 30 km to A, 670 to B and 640 home are 22 h 20 min, and the shift has 10 h.
    assert (reason.code, "too short by 12 h 20 min" in reason.message) == ("no-time", True)


def test_a_load_spends_the_night_aboard_at_a_depot_that_allows_no_change():
    finder = Finder(on_a_line(A=-200, Depot=0, B=200, changes=()), local("c", "Depot"))
    assert finder.tasks() == ["A>Depot>B"]


def test_a_far_junction_is_found_when_the_near_ones_lead_nowhere():
    near = {f"S{n}": n for n in range(1, 7)}
    places = on_a_line(A=0, West=100, East=900, B=905, **near, changes=(*near, "West", "East"))
    stops = [*near, "S1"]
    bus = carrier("bus", map(leg, stops, stops[1:]), [vehicle("B", route=">".join(stops))])
    finder = Finder(places, local("w", "A"), local("e", "East"), bus, TRUNK)
    assert finder.tasks() == ["A>West", "West>East", "East>B"]


def test_once_the_direct_task_has_failed_a_few_places_with_the_least_detour_are_tried():
    aside = [Location(f"H{n}", x=50, y=10 * n) for n in range(1, 9)]
    finder, avoid = Finder([*on_a_line(A=0, B=100, changes=()), *aside], roaming()), ["A>B"]
    while tasks := finder.tasks(avoid=avoid):
        avoid.append(tasks[0])
    assert avoid == ["A>B", "A>H1", "A>H2", "A>H3"]


@pytest.mark.parametrize("others", [0, 40])
def test_a_shared_table_that_lacks_the_direct_leg_is_followed(others):
    # With 40 more places that are all joined, the table is too large to be written out.
    crowd = [f"P{n}" for n in range(others)]
    shared = [*both_ways("A", "H"), *both_ways("H", "B")]
    shared += [leg(one, other) for one in crowd for other in crowd if one != other]
    finder = Finder([*map(Location, ["A", "H", "B", *crowd])], roaming(), shared=shared)
    assert finder.tasks() == ["A>H", "H>B"]


RELAY = carrier(
    "relay", [leg("A", "H"), leg("H", "B")], [vehicle("R", movement="hire", per_trip=1)]
)
THROUGH = carrier("own", RELAY.legs, [vehicle("V", home="A", per_trip=9)])
PLAIN = [Location(place) for place in "AHB"]


def test_under_a_limit_on_hand_overs_legs_that_count_on_staying_aboard_are_one_task():
    finder = Finder(PLAIN, RELAY, THROUGH)
    assert finder.tasks(max_hand_overs=1) == ["A>H", "H>B"]
    assert finder.tasks(max_hand_overs=0) == ["A>H>B"]


def test_hours_and_handling_at_both_ends_and_at_the_hub_count_towards_the_delivery():
    hub = Location("H", open=hours((9, 20)), unit_time=120, transfer_time=30 * MINUTE)
    finder = Finder([PLAIN[0], hub, Location("B", open=hours((6, 11)))], RELAY)

    def delivery(quantity):
        return finder.ask(quantity=quantity, load_time=HOUR).routes[0].delivery

    # H opens at nine. Five pallets take ten minutes off and ten on, and ten miss B's hours.
    assert [delivery(5), delivery(10)] == [at(9 + 50 / 60 + 1), at(24 + 6)]


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ({"max_hand_overs": 0}, "no-route", "max_hand_overs of 0"),
        ({"vehicle": ("relay", "other")}, "no-route", "only on relay/other"),
        ({"pickup_by": at(6.5)}, "no-time", "pickup_by is missed by 1 h 30 min"),
        (
            {"deliver_by": at(9.75)},
            "no-time",
            "from A to B in time: deliver_by is missed by 15 min",
        ),
    ],
)
def test_an_order_with_no_route_is_told_which_of_its_limits_is_the_cause(fields, code, words):
    places = [Location("A", open=hours((8, 17))), *PLAIN[1:]]
    reason = Finder(places, RELAY).ask(**fields).reason
    assert (reason.code, words in reason.message) == (code, True), reason


def test_a_carrier_of_the_first_release_gets_only_the_legs_that_it_can_state():
    feeder = carrier("new", [leg("A", "H")], [vehicle("F", movement="hire", per_trip=50)])
    finder = Finder(PLAIN, RELAY, feeder, first_release={"relay"})
    assert finder.ask().routes[0].price == 1 + 1
    assert finder.ask(pickup_by=at(1)).routes[0].price == 50 + 1
    assert "Ask relay to upgrade" in finder.ask(deliver_by=at(9)).reason.fix
