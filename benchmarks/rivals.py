"""Seeded scenarios of rival carriers, each with its own depot, fleet and customers.

The carriers' areas overlap, so many an order is cheaper for another carrier than for its own.
"""

import argparse
import cmath
from collections.abc import Sequence
from datetime import UTC, datetime
from math import ceil
from pathlib import Path
from random import Random
from typing import Final, NamedTuple

from msgspec.structs import replace

from groupage.ontology.scenario import (
    Carrier,
    Location,
    Order,
    Period,
    Scenario,
    Settings,
    Tariff,
    Vehicle,
)
from groupage.ontology.units import DAY, HOUR, MINUTE
from groupage.scenario.writer import write_scenario

MONDAY: Final = int(datetime(2027, 2, 1, tzinfo=UTC).timestamp())


class Recipe(NamedTuple):
    days: int
    carriers: int
    orders: int


class _Kind(NamedTuple):
    name: str
    pallets: int
    per_km: float
    per_day: float


RECIPES: Final = {
    "day-60": Recipe(days=1, carriers=3, orders=60),
    "day-120": Recipe(days=1, carriers=4, orders=120),
    "day-240": Recipe(days=1, carriers=6, orders=240),
    "week-80": Recipe(days=5, carriers=3, orders=80),
    "week-160": Recipe(days=5, carriers=4, orders=160),
    "week-300": Recipe(days=5, carriers=5, orders=300),
}
_KINDS: Final = (
    _Kind("van", 8, 0.6, 90),
    _Kind("rigid", 18, 0.9, 130),
    _Kind("artic", 33, 1.2, 170),
)
_LARGEST_ORDER: Final = min(kind.pallets for kind in _KINDS)
_ORDERS_A_VEHICLE_DAY: Final = 2.5
"""Few enough that a carrier can serve its own customers, and so has a cost alone."""


def rivals(recipe: Recipe, seed: int = 0) -> Scenario:
    """One day with narrow windows, or several with shifts, opening hours and EU driver rules."""
    random = Random(f"{tuple(recipe)} {seed}")
    several_days = recipe.days > 1
    # A vehicle can then serve any order of its own carrier within one day.
    radius = 80 if several_days else 45
    hours = _weekdays(7, 17) if several_days else ()
    locations, orders, carriers = [], [], []

    def place(id: str, point: complex) -> str:
        x, y = round(point.real, 1), round(point.imag, 1)
        handling = {"stop_time": 10 * MINUTE, "unit_time": MINUTE}
        locations.append(Location(id, x=x, y=y, transfer=False, open=hours, **handling))
        return id

    for n in range(recipe.carriers):
        id = f"carrier-{n + 1}"
        centre = cmath.rect(0.6 * radius, cmath.tau * (n + random.random() / 2) / recipe.carriers)
        depot = place(f"depot-{n + 1}", centre)
        numbers = range(n + 1, recipe.orders + 1, recipe.carriers)
        for number in numbers:
            origin, destination = (
                place(f"{end}-{number}", centre + _in_disc(random, radius))
                for end in ("from", "to")
            )
            times = _week_times(random, recipe.days) if several_days else _day_times(random)
            orders.append(
                Order(
                    f"order-{number}",
                    origin,
                    destination,
                    due=times["deliver_by"],
                    quantity=random.randint(1, _LARGEST_ORDER),
                    objective="cost",
                    split="no",
                    carrier=id,
                    **times,
                )
            )
        size = 1 + ceil(len(numbers) / recipe.days / _ORDERS_A_VEHICLE_DAY)
        carriers.append(Carrier(id, (), _fleet(random, depot, size, recipe.days)))
    return Scenario(Settings(MONDAY), tuple(locations), tuple(orders), tuple(carriers))


def merged(scenario: Scenario) -> Scenario:
    """Every vehicle and every order in one carrier, whose router therefore sees all the data."""
    if any(carrier.legs for carrier in scenario.carriers):
        raise ValueError("carriers with their own tables of legs cannot be merged")
    fleet = [replace(v, id=f"{c.id}-{v.id}") for c in scenario.carriers for v in c.vehicles]
    orders = [replace(order, carrier=None) for order in scenario.orders]
    return replace(scenario, orders=tuple(orders), carriers=(Carrier("all", (), tuple(fleet)),))


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.rivals", description=__doc__)
    parser.add_argument("folder", type=Path, help="gets NAME and NAME-merged for each recipe")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args(arguments)
    for name, recipe in RECIPES.items():
        scenario = rivals(recipe, options.seed)
        write_scenario(scenario, options.folder / name)
        write_scenario(merged(scenario), options.folder / f"{name}-merged")


def _fleet(random: Random, depot: str, size: int, days: int) -> tuple[Vehicle, ...]:
    """Two kinds of vehicle, at the carrier's own level of costs and on its own shift."""
    kinds, level, first_hour = (
        random.sample(_KINDS, 2),
        random.uniform(0.85, 1.15),
        random.randint(5, 7),
    )
    fleet = []
    for n in range(size):
        kind = kinds[n % 2]
        per_km, per_day = round(level * kind.per_km, 2), round(level * kind.per_day)
        vehicle = Vehicle(f"{kind.name}-{n + 1}", kind.pallets, home=depot)
        if days > 1:
            vehicle = replace(
                vehicle,
                tariff=Tariff(per_km=per_km, per_day=per_day),
                shift=_weekdays(first_hour, first_hour + 12),
                overnight="home",
                driver_rules="eu",
            )
        else:
            vehicle = replace(
                vehicle,
                tariff=Tariff(per_km=per_km, fixed=per_day),
                end=depot,
                available_from=MONDAY + first_hour * HOUR,
                available_until=MONDAY + (first_hour + 14) * HOUR,
            )
        fleet.append(vehicle)
    return tuple(fleet)


def _day_times(random: Random) -> dict[str, int]:
    ready = MONDAY + 7 * HOUR + random.randrange(24) * 15 * MINUTE
    return {
        "ready": ready,
        "pickup_by": ready + 2 * HOUR,
        "deliver_from": ready + random.randint(0, 2) * HOUR,
        "deliver_by": ready + random.randint(4, 5) * HOUR,
    }


def _week_times(random: Random, days: int) -> dict[str, int]:
    first = random.randrange(days)
    last = min(days - 1, first + random.randint(0, 2))
    hour = 7 if first == last else random.randint(7, 13)
    return {
        "ready": MONDAY + first * DAY + hour * HOUR,
        "deliver_by": MONDAY + last * DAY + 17 * HOUR,
    }


def _weekdays(opens: int, closes: int) -> tuple[Period, ...]:
    return tuple(Period(day, opens * HOUR, closes * HOUR) for day in range(5))


def _in_disc(random: Random, radius: float) -> complex:
    return cmath.rect(radius * random.random() ** 0.5, cmath.tau * random.random())


if __name__ == "__main__":
    main()
