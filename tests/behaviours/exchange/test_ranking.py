"""The exchange against trying every order of every stop on every vehicle."""

from itertools import permutations, product
from math import dist
from random import Random

import pytest

from groupage.market.budget import Budget
from groupage.market.guarantees import weights
from groupage.ontology.scenario import Location, RoadSettings
from groupage.ontology.units import MINUTE, NEVER
from tests.builders import at, carrier, order, scenario, vehicle
from tests.negotiating import Auctioned


def scarce(seed):
    """One or two trucks with too few hours for four orders. No load may change vehicle."""
    rng = Random(seed)
    places = [
        Location(id, x=rng.randrange(60), y=n * 12, transfer=False) for n, id in enumerate("ABCDE")
    ]
    orders = []
    for number in range(4):
        ready = 8 + rng.randrange(4) / 2
        orders.append(
            order(
                f"O{number}",
                *rng.sample("ABCDE", 2),
                ready=ready,
                due=ready + rng.choice([1, 2, 8]),
                quantity=rng.randint(2, 6),
                objective=rng.choice(["early", "cost"]),
                priority=rng.choice([0, 0, 0, 1]),
                split="no",
            )
        )
    count = rng.randint(1, 2)
    trucks = [
        vehicle(
            "V",
            8,
            home=rng.choice("ABCDE"),
            end=rng.choice([None, "A"]),
            per_km=rng.randint(1, 3),
            available_from=at(8),
            available_until=at(8 + rng.choice([3, 4, 5]) / count + 0.5),
        )
        for _ in range(count)
    ]
    carriers = [carrier(f"c{number}", [], [truck]) for number, truck in enumerate(trucks)]
    return scenario(orders, carriers, places, roads=RoadSettings(detour=1))


def tours(stated, truck, orders):
    """Every way for the truck to carry just these orders: its deliveries and its cost."""
    points = {place.id: (place.x, place.y) for place in stated.locations}
    for stops in {*permutations([*orders, *orders])}:
        place, clock, km, aboard, delivered = truck.home, at(8), 0, set(), {}
        for one in (*stops, None):
            there = (
                truck.end or place
                if one is None
                else one.destination
                if one in aboard
                else one.origin
            )
            length = dist(points[place], points[there])
            place, clock, km = there, clock + round(length * MINUTE), km + length
            if one in aboard:
                aboard.remove(one)
                delivered[one.id] = clock
            elif one:
                aboard.add(one)
                clock = max(clock, one.ready)
            if (
                sum(one.quantity for one in aboard) > truck.capacity
                or clock > truck.available_until
            ):
                break
        else:
            yield delivered, km * truck.tariff.per_km


def rank(stated, delivered, wishes, cost):
    weight = weights(stated.orders)
    return (
        sum(weight[one.priority] for one in stated.orders if one.id not in delivered),
        sum(max(0, delivered.get(one.id, 0) - one.due) for one in stated.orders),
        sum(max(0, time - wishes.get(id, NEVER)) for id, time in delivered.items()),
        round(cost, 2),
    )


def best_rank(stated, wishes):
    trucks, ranks = [one.vehicles[0] for one in stated.carriers], []
    for choice in product([None, *range(len(trucks))], repeat=len(stated.orders)):
        shares = [
            [o for o, c in zip(stated.orders, choice, strict=True) if c == n]
            for n in range(len(trucks))
        ]
        for parts in product(
            *(list(tours(stated, *pair)) for pair in zip(trucks, shares, strict=True))
        ):
            delivered = {id: time for own, _ in parts for id, time in own.items()}
            ranks.append(rank(stated, delivered, wishes, sum(cost for _, cost in parts)))
    return min(ranks)


def found_and_best(seed):
    stated = scarce(seed)
    early = {one.id for one in stated.orders if one.objective == "early"}
    first, final = Auctioned(stated), Auctioned(stated, budget=Budget())
    wishes = {
        one.id: one.delivered for one in first.plan.orders if one.id in early and one.delivered
    }
    delivered = {one.id: one.delivered for one in final.plan.orders if one.delivered}
    # An early order that the auction left out has no time to be held to, so only service compares.
    depth = 4 if early <= wishes.keys() else 2
    return rank(stated, delivered, wishes, final.kpis.cost)[:depth], best_rank(stated, wishes)[
        :depth
    ]


@pytest.mark.parametrize("seed", range(12))
def test_no_plan_ranks_higher(seed):
    found, best = found_and_best(seed)
    assert found == pytest.approx(best, abs=0.02)
