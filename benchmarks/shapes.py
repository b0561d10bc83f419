"""Large scenarios, each of which strains a different part of the auction."""

import math
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from itertools import permutations
from random import Random
from typing import Final

from groupage.ontology.scenario import (
    EVERY_DAY,
    Carrier,
    Leg,
    Location,
    Order,
    Period,
    RuleName,
    Run,
    Scenario,
    Settings,
    Tariff,
    Vehicle,
)
from groupage.ontology.units import DAY, HOUR, MINUTE

START: Final = int(datetime(2027, 2, 1, tzinfo=UTC).timestamp())
ORDERS_A_DAY: Final = 500
SPEED_KMH: Final = 70


def hubs(orders: int) -> Scenario:
    """6 hubs with 8 sites each and 156 vehicles. More orders make more days, not busier ones."""
    random = Random(0)
    centres = {f"hub-{n}": complex(0, math.tau * n / 6) for n in range(6)}
    points = {hub: 180 * math.e**angle for hub, angle in centres.items()}
    regions = {hub: [f"site-{hub[-1]}{n}" for n in range(8)] for hub in centres}
    for hub, sites in regions.items():
        points |= {site: points[hub] + _scatter(random, 70) for site in sites}

    def shuttles(hub: str) -> Carrier:
        rules: tuple[RuleName, ...] = ("demand-wsd", "demand-margin")
        tariff, wait = Tariff(per_km=1.1), 2 * HOUR
        vehicles = [
            Vehicle(
                f"{site}-{rule}",
                18,
                rule=rule,
                route=(hub, site, hub),
                max_wait=wait,
                tariff=tariff,
            )
            for site in regions[hub]
            for rule in rules
        ]
        ends = [pair for site in regions[hub] for pair in permutations((hub, site))]
        return Carrier(f"{hub}-shuttles", _legs(points, ends), tuple(vehicles))

    lanes = list(permutations(centres, 2))
    shifts: dict[RuleName, tuple[int, int]] = {"fixed-wsd": (3, 15), "fixed-margin": (9, 21)}
    trunk = [
        Vehicle(
            f"{lane[0]}-{lane[1]}-{rule}",
            33,
            rule=rule,
            tariff=Tariff(per_km=1.4),
            timetable=tuple(Run(*lane, hour * HOUR, days=EVERY_DAY) for hour in hours),
        )
        for lane in lanes
        for rule, hours in shifts.items()
    ]
    sites = [site for own in regions.values() for site in own]
    return Scenario(
        Settings(START),
        tuple(Location(place, transfer_time=20 * MINUTE) for place in points),
        tuple(_orders(random, orders, lambda: random.sample(sites, 2))),
        (*map(shuttles, centres), Carrier("trunk", _legs(points, lanes), tuple(trunk))),
    )


def twins(orders: int) -> Scenario:
    """100 identical vehicles on one leg."""
    trucks = [
        Vehicle(f"truck-{n}", 12, route=("A", "B", "A"), max_wait=HOUR, tariff=Tariff(per_km=1))
        for n in range(100)
    ]
    return _one_leg(trucks, _orders(Random(0), orders, lambda: ["A", "B"]))


def queue(orders: int) -> Scenario:
    """Every order is ready on the first day, and there is one departure a day."""
    train = Vehicle("train", 33, timetable=(Run("A", "B", 20 * HOUR, days=EVERY_DAY),))
    return _one_leg([train], _orders(Random(0), orders, lambda: ["A", "B"], a_day=orders))


def table(orders: int) -> Scenario:
    """A full distance table of 200 sites, with 40 own trucks and hired ones."""
    random = Random(0)
    points = {f"site-{n}": _scatter(random, 150) for n in range(200)}
    sites, legs = list(points), _legs(points, list(permutations(points, 2)))
    own = [Vehicle(f"truck-{n}", 18, home=sites[n], tariff=Tariff(per_km=1)) for n in range(40)]
    hired = Vehicle("spot", 18, movement="hire", tariff=Tariff(per_trip=60, per_km=1.6))
    return Scenario(
        Settings(START),
        tuple(Location(site, transfer_time=20 * MINUTE) for site in sites),
        tuple(_orders(random, orders, lambda: random.sample(sites, 2))),
        (Carrier("own", legs, tuple(own)), Carrier("hired", legs, (hired,))),
    )


def pallets(orders: int, members: int = 40, customers: int = 20) -> Scenario:
    """A pallet network: members with day trucks on a grid, and a night trunk by way of one hub."""
    random, across = Random(0), math.isqrt(members - 1) + 1
    middle = complex(across - 1, (members - 1) // across) / 2
    depots = {
        f"depot-{n}": 55 * (complex(n % across, n // across) - middle) for n in range(members)
    }
    doors = {
        f"{depot}-door-{n}": point + _scatter(random, 25)
        for depot, point in depots.items()
        for n in range(customers)
    }
    points = {"hub": 5 + 5j, **depots, **doors}
    daytime = tuple(Period(day, 7 * HOUR, 17 * HOUR) for day in range(5))
    places = [
        Location(id, x=at.real, y=at.imag, transfer=False, open=daytime, stop_time=10 * MINUTE)
        if id in doors
        else Location(id, x=at.real, y=at.imag, transfer_time=30 * MINUTE, transfer_cost=3)
        for id, at in points.items()
    ]

    def member(depot: str) -> Carrier:
        day = {"home": depot, "shift": daytime, "overnight": "home", "driver_rules": "eu"}
        tariff, count = Tariff(per_km=0.7, per_hour=30, per_day=170), 2 + orders // members // 12
        trucks = (Vehicle(f"truck-{n}", 26, tariff=tariff, **day) for n in range(count))
        return Carrier(depot.replace("depot", "member"), (), tuple(trucks))

    def trunker(depot: str) -> Vehicle:
        runs = Run(depot, "hub", 19 * HOUR, days=EVERY_DAY), Run("hub", depot, HOUR, days=EVERY_DAY)
        tariff = Tariff(per_unit=3 + abs(points[depot]) / 25)
        return Vehicle(f"{depot}-trunk", 20 + 4 * orders // members, tariff=tariff, timetable=runs)

    def order(number: int) -> Order:
        ends, ready = random.sample(sorted(doors), 2), START + 7 * HOUR
        due, quantity = ready + 2 * DAY + 10 * HOUR, random.randint(1, 4)
        return Order(f"order-{number}", *ends, ready, due, quantity, objective="cost")

    lanes = [pair for depot in depots for pair in permutations((depot, "hub"))]
    trunk = Carrier("trunk", _legs(points, lanes), tuple(map(trunker, depots)))
    carriers = (*map(member, depots), trunk)
    return Scenario(Settings(START), tuple(places), tuple(map(order, range(orders))), carriers)


SHAPES: Final = {shape.__name__: shape for shape in (hubs, twins, queue, table, pallets)}


def _scatter(random: Random, km: float) -> complex:
    return complex(random.uniform(-km, km), random.uniform(-km, km))


def _legs(points: dict[str, complex], ends: list[tuple[str, str]]) -> tuple[Leg, ...]:
    lengths = (5 + round(1.2 * abs(points[one] - points[other])) for one, other in ends)
    pairs = zip(ends, lengths, strict=True)
    return tuple(Leg(*pair, round(60 * km / SPEED_KMH), km) for pair, km in pairs)


def _one_leg(vehicles: list[Vehicle], orders: Iterator[Order]) -> Scenario:
    legs = (Leg("A", "B", 120, 140), Leg("B", "A", 120, 140))
    carrier = Carrier("line", legs, tuple(vehicles))
    return Scenario(Settings(START), (Location("A"), Location("B")), tuple(orders), (carrier,))


def _orders(
    random: Random, count: int, ends: Callable[[], list[str]], a_day: int = ORDERS_A_DAY
) -> Iterator[Order]:
    for n in range(count):
        ready = START + n // a_day * DAY + 6 * HOUR + random.randrange(13 * 12) * 5 * MINUTE
        origin, destination = ends()
        yield Order(
            f"order-{n}",
            origin,
            destination,
            ready,
            ready + random.choice((24, 36, 48)) * HOUR,
            random.randint(1, 8),
            objective="early" if random.random() < 0.5 else "cost",
        )
