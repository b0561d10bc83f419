"""Small random scenarios with every limit of the working day. Some orders cannot be served."""

from datetime import date
from itertools import pairwise, permutations
from random import Random

from groupage.ontology.scenario import Location, Period
from groupage.ontology.units import HOUR, MINUTE
from tests.builders import at, carrier, daily, leg, order, scenario, vehicle

WEEKDAYS = range(5)


def hours(*periods, days=range(7)):
    """`hours((8, 12), (13, 17), days=WEEKDAYS)`"""
    return tuple(
        sorted(Period(day, round(a * HOUR), round(b * HOUR)) for day in days for a, b in periods)
    )


OPEN = [hours((8, 17), days=WEEKDAYS), hours((6, 12), (13, 20)), hours((22, 30))]
SHIFTS = [hours((6, 18), days=WEEKDAYS), hours((5, 20)), hours((18, 32)), hours((6, 12), (13, 19))]


def working_day(seed, most_orders=8):
    rng = Random(seed)
    places = "ABCDE"[: rng.randint(2, 5)]
    carriers = [_carrier(rng, f"c{n}", places) for n in range(rng.randint(1, 2))]
    orders = [_order(rng, f"O{n}", places, carriers) for n in range(rng.randint(1, most_orders))]
    return scenario(
        orders,
        carriers,
        [_location(rng, place) for place in places],
        timezone=rng.choice(["UTC", "Europe/Paris"]),
        holidays=_sometimes(rng, (date(2027, 3, 2),), ()),
    )


def _sometimes(rng, value, usual):
    return value if rng.random() < 0.35 else usual


def _location(rng, id):
    return Location(
        id,
        x=rng.randrange(200),
        y=rng.randrange(200) + ord(id) / 10,
        transfer=_sometimes(rng, False, True),
        transfer_time=_sometimes(rng, 30 * MINUTE, 0),
        transfer_cost=_sometimes(rng, 2, 0),
        open=_sometimes(rng, rng.choice(OPEN), ()),
        stop_time=rng.choice([0, 15 * MINUTE]),
        unit_time=rng.choice([0, 2 * MINUTE]),
    )


def _order(rng, id, places, carriers):
    ready, pinned = rng.choice([8, 8, 9, rng.randrange(130)]), rng.choice(carriers)
    opens = _sometimes(rng, ready + rng.choice([3, 24]), None)
    return order(
        id,
        *rng.sample(places[: rng.choice([2, 5])], 2)[:: rng.choice([1, 1, -1])],
        ready=ready,
        due=ready + rng.choice([8, 30, 72]),
        quantity=rng.choice([1, 2, 3, 6, 2.5, 14]),
        objective=rng.choice(["early", "cost"]),
        split=rng.choice(["no", "oversize", "yes"]),
        **_sometimes(rng, {"pickup_by": at(ready + rng.choice([1, 6, 30]))}, {}),
        **_sometimes(rng, {"deliver_by": at(ready + rng.choice([25, 36, 80]))}, {}),
        deliver_from=at(opens) if opens else 0,
        load_time=_sometimes(rng, rng.choice([0, 40 * MINUTE]), None),
        unload_time=_sometimes(rng, rng.choice([0, 50 * MINUTE]), None),
        vehicle=(pinned.id, rng.choice(pinned.vehicles).id) if rng.random() < 0.1 else None,
    )


def _carrier(rng, id, places):
    """It has a ring of legs, or goes by coordinates."""
    ring = rng.sample(places, len(places))
    minutes = {ends: rng.choice([30, 60, 100, 150, 290]) for ends in permutations(places, 2)}
    links = {ends for a, b in pairwise([*ring, ring[0]]) for ends in ((a, b), (b, a))}
    legs = [leg(*ends, minutes[ends], rng.choice([20, 90, 300])) for ends in sorted(links)]
    vehicles = [_vehicle(rng, f"V{n}", ring) for n in range(rng.randint(1, 3))]
    return carrier(id, _sometimes(rng, [], legs), vehicles)


def _vehicle(rng, id, ring):
    stops = rng.choice([[*ring, ring[0]], [ring[0], ring[1], ring[0]]])
    kind = rng.choice(["free", "free", "circuit", "circuit", "hire", "timetable"])
    fields = {"driver_rules": rng.choice([None, "eu", "eu", "us"])}
    if kind == "timetable":
        runs = [daily(*ends, 4 + 3.5 * n, 7 + 3.5 * n) for n, ends in enumerate(pairwise(stops))]
        fields = {"timetable": runs}
    elif kind == "hire":
        fields |= {"movement": "hire", "pooled": _sometimes(rng, False, True)}
    else:
        shift = rng.choice([(), rng.choice(SHIFTS), rng.choice(SHIFTS)])
        home = rng.choice(stops)
        fields |= {
            "movement": kind,
            "route": ">".join(stops) if kind == "circuit" else "",
            "home": home,
            "end": _sometimes(rng, home if shift else rng.choice(stops), None),
            "shift": shift,
            "overnight": rng.choice(["home", "anywhere"]) if shift else "anywhere",
            "fixed": _sometimes(rng, 100, 0),
            "per_day": _sometimes(rng, 150, 0),
        }
    return vehicle(
        id,
        rng.choice([6, 10, 20]),
        max_wait=rng.choice([None, HOUR, 4 * HOUR]),
        per_km=rng.choice([0, 1]),
        per_hour=rng.choice([0, 30]),
        **_sometimes(rng, {"available_until": at(rng.choice([72, 200]))}, {}),
        **fields,
    )
