"""The best rank that any plan of a small scenario has, found by trying them all.

It knows hired trucks, dated departures that each have a vehicle of their own, and whole orders.
"""

from collections import defaultdict
from math import ceil
from random import Random

from groupage.ontology.scenario import Location
from groupage.ontology.units import HOUR
from tests.builders import carrier, leg, once, order, scenario, vehicle

ROUTES = {"AH": ["AH"], "HB": ["HB"], "AB": ["AB", "AHB"]}


def scarce(seed, orders=5):
    """From A to B, directly or by way of H, with too little room for all."""
    rng = Random(seed)
    fleet = []
    for number in range(rng.randint(4, 7)):
        ends, leaves = rng.choice(list(ROUTES)), rng.randint(3, 10)
        run = once(*ends, leaves, leaves + rng.randint(1, 2))
        prices = {"per_trip": rng.choice([0, 30]), "per_unit": rng.randint(0, 4)}
        products = rng.choice([None, None, ("dry",)])
        capacity = rng.choice([6, 10])
        fleet.append(vehicle(f"T{number}", capacity, timetable=[run], products=products, **prices))
    for ends in rng.sample(list(ROUTES), rng.choice([0, 0, 1, 2])):
        limits = {"pooled": rng.random() < 0.5, "products": rng.choice([None, ("dry",)])}
        price, route = rng.choice([40, 90]), ">".join(ends)
        fleet.append(vehicle(ends, 8, movement="hire", route=route, per_trip=price, **limits))
    loads = [
        order(
            f"O{number}",
            *rng.choice(["AB", "AB", "AH", "HB"]),
            ready=(ready := rng.randint(0, 3)),
            due=ready + rng.choice([3, 6, 20]),
            quantity=rng.choice([3, 4, 5, 6, 9]),
            product=rng.choice(["dry", "dry", "frozen"]),
            objective=rng.choice(["early", "cost"]),
            priority=rng.choice([0, 0, 0, 1]),
            max_hand_overs=rng.choice([None, None, None, 0]),
            split="no",
        )
        for number in range(orders)
    ]
    legs = [leg("A", "H"), leg("H", "B"), leg("A", "B", 180)]
    hub = Location("H", transfer_time=rng.choice([0, HOUR]), transfer_cost=rng.choice([0, 1]))
    return scenario(loads, [carrier("c", legs, fleet)], [hub])


def rank(orders, delivered, wishes, cost):
    """The lower the better. `delivered` and `wishes` are by order id."""
    unserved = [one.priority for one in orders if one.id not in delivered]
    return (
        unserved.count(1),
        unserved.count(0),
        sum(max(0, delivered.get(one.id, 0) - one.due) for one in orders),
        sum(max(0, delivered.get(id, 0) - wish) for id, wish in wishes.items()),
        round(cost, 3),
    )


def best_rank(stated, wishes):
    (owner,) = stated.carriers
    hub = next(place for place in stated.locations if place.id == "H")
    seconds = {one.origin + one.destination: one.minutes * 60 for one in owner.legs}
    serving = defaultdict(list)
    for one in owner.vehicles:
        ends = one.route or (one.timetable[0].origin, one.timetable[0].destination)
        serving["".join(ends)].append(one)
    aboard = defaultdict(list)
    """By trip, which is its leg, its vehicle and its number among that vehicle's."""

    def trips_for(load, ends):
        for one in serving[ends]:
            # Hired trucks are alike, so a new one takes the first number that is free.
            for number in range(1 if one.timetable else len(stated.orders)):
                others = aboard[ends, one, number]
                quantity = load.quantity + sum(other.quantity for other in others)
                if load.product in (one.products or [load.product]) and (
                    quantity <= one.capacity or one.hold.pools
                ):
                    yield ends, one, number
                if not others:
                    break

    def journeys_for(load):
        yield ()
        ends = load.origin + load.destination
        yield from [(trip,) for trip in trips_for(load, ends)]
        if ends == "AB" and load.max_hand_overs != 0:
            yield from [(a, b) for a in trips_for(load, "AH") for b in trips_for(load, "HB")]

    def rank_of():
        arrived, cost = {}, 0
        for (ends, one, _), loads in sorted(aboard.items(), key=lambda item: item[0][0]):
            if not loads:
                continue
            changing = [load for load in loads if load.id in arrived]
            ready = [arrived[load.id] + hub.transfer_time for load in changing]
            leaves = max(ready + [load.ready for load in loads])
            if one.timetable and leaves > one.timetable[0].departure:
                return None
            arrival = one.timetable[0].arrival if one.timetable else leaves + seconds[ends]
            arrived |= {load.id: arrival for load in loads}
            quantity = sum(load.quantity for load in loads)
            cost += ceil(quantity / one.capacity) * one.tariff.per_trip
            cost += quantity * one.tariff.per_unit
            cost += sum(load.quantity for load in changing) * hub.transfer_cost
        return rank(stated.orders, arrived, wishes, cost)

    def ranks(loads):
        if not loads:
            yield rank_of()
            return
        for journey in journeys_for(loads[0]):
            for trip in journey:
                aboard[trip].append(loads[0])
            yield from ranks(loads[1:])
            for trip in journey:
                aboard[trip].pop()

    return min(filter(None, ranks(stated.orders)))
