"""Terse builders for tests. Times are hours after START; durations are as the structs hold them.

scenario(
    [order("O1", "A", "B", ready=8, due=12, quantity=3)],
    [carrier("north", both_ways("A", "B", 60, km=80), [vehicle("N1", route="A>B>A", per_km=1)])],
)
"""

from datetime import UTC, datetime
from itertools import pairwise

from hypothesis import strategies as st
from msgspec.structs import replace

from groupage.ontology.plan import Handling, Outcome, Part, Plan, Reason, Trip
from groupage.ontology.scenario import (
    EVERY_DAY,
    RULES,
    Carrier,
    Leg,
    Location,
    Order,
    Period,
    Run,
    Scenario,
    Settings,
    Tariff,
    Vehicle,
)
from groupage.ontology.units import HOUR, MINUTE, Span

START = int(datetime(2027, 3, 1, tzinfo=UTC).timestamp())
"""Midnight at the start of a Monday, in UTC."""


def at(hours):
    return START + round(hours * HOUR)


def order(id, origin="A", destination="B", *, ready=0, due=48, quantity=1, **fields):
    return Order(id, origin, destination, at(ready), at(due), quantity, **fields)


def leg(origin, destination, minutes=60, km=0):
    return Leg(origin, destination, minutes, km)


def both_ways(one, other, minutes=60, km=0):
    return [leg(one, other, minutes, km), leg(other, one, minutes, km)]


def daily(origin, destination, departure, arrival=None, days=EVERY_DAY):
    """A repeating run; its times are hours on the local clock."""
    ends = None if arrival is None else round(arrival * HOUR)
    return Run(origin, destination, round(departure * HOUR), ends, tuple(days))


def once(origin, destination, departure, arrival=None):
    return Run(origin, destination, at(departure), None if arrival is None else at(arrival))


def vehicle(id, capacity=10, *, route="", timetable=(), **fields):
    """`route` is "A>B>A". The tariff's fields, such as `per_km`, may be given directly."""
    rates = {name: fields.pop(name) for name in Tariff.__struct_fields__ if name in fields}
    fields.setdefault("tariff", Tariff(**rates))
    stops = tuple(route.split(">")) if route else ()
    return Vehicle(id, capacity, route=stops, timetable=tuple(timetable), **fields)


def carrier(id, legs, vehicles):
    return Carrier(id, tuple(legs), tuple(vehicles))


def scenario(orders, carriers, locations=(), **settings):
    """Every place that a leg or an order names is added to `locations` with the defaults."""
    links = [*orders, *(leg for carrier in carriers for leg in carrier.legs)]
    places = {id: Location(id) for link in links for id in (link.origin, link.destination)}
    places |= {location.id: location for location in locations}
    return Scenario(
        Settings(**{"start": START} | settings),
        tuple(places[id] for id in sorted(places)),
        tuple(orders),
        tuple(carriers),
    )


def trip(id, origin, destination, depart, arrive, *, by="c/V", **fields):
    """`by` is "carrier/vehicle"."""
    return Trip(id, *by.split("/", 1), origin, destination, at(depart), at(arrive), **fields)


def served(id, delivered, *parts):
    """Each part is a quantity followed by its trips: `served("O1", 9.5, (3, "T1", "T2"))`."""
    return Outcome(id, tuple(Part(part[0], part[1:]) for part in parts), at(delivered))


def hours(start, end, days=range(7)):
    return tuple(Period(day, round(start * HOUR), round(end * HOUR)) for day in days)


def handled(id, trips, *times, quantity=1):
    """`times` are the start and end of a load, then of an unload, and so on."""
    kinds = ("load", "unload") * (len(times) // 2)
    steps = tuple(Handling(k, at(t[0]), at(t[1])) for k, t in zip(kinds, times, strict=True))
    return Outcome(id, (Part(quantity, tuple(trips.split()), steps),), steps[-1].start)


def paused(trip, *pauses):
    return replace(trip, pauses=tuple(Span(at(start), at(end)) for start, end in pauses))


def unserved(id, code="no-route", message="No leg leads there.", fix=""):
    return Outcome(id, reason=Reason(code, message, fix))


def plan(trips, outcomes, **baselines):
    return Plan(tuple(sorted(trips, key=lambda trip: trip.depart)), tuple(outcomes), **baselines)


PRODUCTS = ("dry", "fresh", "frozen")


def _mostly(usual, *others):
    """A feature is off two times in three, so that most orders can still be served."""
    return st.sampled_from([usual] * 2 * len(others) + list(others))


@st.composite
def scenarios(draw, max_orders=6, max_carriers=3):
    """Small valid scenarios with every feature of the files. Some orders cannot be served."""
    places = "ABCDE"[: draw(st.integers(2, 5))]
    # The first carrier reaches every place, so that there is usually a way.
    carriers = [draw(_carriers("c1", places, len(places)))]
    carriers += [
        draw(_carriers(f"c{n + 1}", places, draw(st.integers(2, len(places)))))
        for n in range(1, draw(st.integers(1, max_carriers)))
    ]
    locations = [
        Location(
            place,
            transfer=draw(_mostly(True, False)),
            transfer_time=draw(_mostly(0, 20, 90)) * MINUTE,
            transfer_cost=draw(_mostly(0, 0.5, 4)),
        )
        for place in places
    ]
    orders = [draw(_orders(f"O{n + 1}", places)) for n in range(draw(st.integers(1, max_orders)))]
    return scenario(
        orders,
        carriers,
        locations,
        timezone=draw(_mostly("UTC", "Europe/Paris", "America/New_York")),
        keep_apart=draw(_mostly((), (("fresh", "frozen"),), (PRODUCTS,))),
    )


@st.composite
def _orders(draw, id, places):
    origin, destination = draw(st.permutations(places))[:2]
    ready = draw(st.integers(0, 120)) / 4
    return order(
        id,
        origin,
        destination,
        ready=ready,
        due=ready + draw(st.sampled_from([48, 24, 8, 2])),
        quantity=draw(st.sampled_from([1, 2, 3, 4, 6, 0.1, 0.2, 2.5, 13, 25])),
        shipper=draw(st.sampled_from(["", "mill", "dairy"])),
        weight_kg=draw(_mostly(0, 400, 900.5, 2400)),
        volume_m3=draw(_mostly(0, 1.2, 9)),
        product=draw(_mostly(None, *PRODUCTS)),
        objective=draw(st.sampled_from(["early", "cost"])),
        split=draw(st.sampled_from(["oversize", "no", "yes"])),
    )


@st.composite
def _carriers(draw, id, places, size):
    """A ring of places with legs both ways, so that every vehicle can reach every stop."""
    ring = draw(st.permutations(places))[:size]
    legs = {}
    for one, other in pairwise([*ring, ring[0]]):
        minutes = draw(st.sampled_from([60, 30, 90, 120, 47.5]))
        km = draw(st.sampled_from([50, 0, 20, 110, 33.3]))
        legs |= {(way.origin, way.destination): way for way in both_ways(one, other, minutes, km)}
    vehicles = [draw(_vehicles(f"V{n + 1}", ring)) for n in range(draw(st.integers(1, 3)))]
    return carrier(id, legs.values(), vehicles)


@st.composite
def _vehicles(draw, id, ring):
    stops = draw(st.sampled_from([[*ring, ring[0]], [ring[0], ring[1], ring[0]]]))
    route = ">".join(stops)
    moves = draw(st.sampled_from(["circuit", "free", "hire", "timetable", "both"]))
    fields = {"rule": draw(st.sampled_from([None, *RULES[2:]]))}
    if moves in ("timetable", "both"):
        fields = {
            "timetable": draw(_timetables(stops)),
            "rule": draw(st.sampled_from([None, *RULES] if moves == "both" else RULES[:2])),
        }
    if moves in ("circuit", "both"):
        fields |= {"route": route, "home": draw(_mostly(None, *stops))}
    elif moves in ("free", "hire"):
        fields |= {"movement": moves, "route": draw(_mostly("", route))}
    if moves == "free":
        fields["home"] = draw(st.sampled_from(stops))
    if moves in ("circuit", "free"):
        fields["end"] = draw(_mostly(None, *stops))
    # Twenty hours are enough to reach `end` from anywhere, even at the slowest.
    if (until := draw(_mostly(None, 30, 60))) is not None:
        fields["available_until"] = at(until)
    if (since := draw(_mostly(None, 6, 10))) is not None:
        fields["available_from"] = at(since)
    return vehicle(
        id,
        draw(st.sampled_from([10, 6, 20, 4.5, 0.3])),
        max_weight_kg=draw(_mostly(None, 1000, 2500.5)),
        max_volume_m3=draw(_mostly(None, 10, 12.4)),
        products=draw(_mostly(None, ("dry",), ("fresh", "frozen"))),
        coefficient=draw(_mostly(1, 0.8, 1.25)),
        max_wait=draw(st.sampled_from([None, 0, HOUR, 4 * HOUR])),
        per_trip=draw(st.sampled_from([0, 40])),
        per_km=draw(st.sampled_from([1, 0, 1.35])),
        per_hour=draw(_mostly(0, 30)),
        per_unit=draw(_mostly(0, 2.5)),
        co2_g_per_km=draw(st.sampled_from([None, 650, 900])),
        **fields,
    )


@st.composite
def _timetables(draw, stops):
    """Runs along the stops, three hours apart, so that they never overlap and fit in a day."""
    first = draw(st.integers(0, 32)) / 4
    days = draw(st.sampled_from([EVERY_DAY, None, (0, 1, 2, 3, 4), (0, 3), (0, 5, 6)]))
    length = draw(st.sampled_from([None, 1, 2.75]))
    legs = list(pairwise(stops))[: draw(_mostly(None, 1))]
    runs = []
    for n, (origin, destination) in enumerate(legs):
        leaves = first + 3 * n
        arrives = None if length is None else leaves + length
        if days:
            runs.append(daily(origin, destination, leaves, arrives, days))
        else:
            runs.append(once(origin, destination, 12 + leaves, arrives and 12 + arrives))
    return runs
