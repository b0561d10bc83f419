"""PyVRP and VROOM, the peers. Each gets a Problem and a number of seconds, and gives tours.

They come with the extra `benchmarks`, so each is imported only when it runs.
"""

import os
from collections import defaultdict
from collections.abc import Callable
from datetime import timedelta
from typing import Final, NamedTuple

from benchmarks.routing import Problem, Step, Stop, Tours, Truck

VROOM_HIGHEST_EFFORT: Final = 5


class Peer(NamedTuple):
    package: str
    module: str
    solve: Callable[[Problem, float], Tours | None]
    """None if it found no tours that keep the rules."""


def solve_with_pyvrp(problem: Problem, seconds: float) -> Tours | None:
    """With its default settings. It searches on one core until the time is up."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    # It searches faster when it knows which trucks are alike.
    alike: dict[Truck, list[int]] = defaultdict(list)
    for number, truck in enumerate(problem.trucks):
        alike[truck].append(number)
    depots = sorted({truck.depot for truck in alike})
    kinds = [
        pyvrp.VehicleType(
            num_available=len(numbers),
            capacity=[truck.capacity],
            start_depot=depots.index(truck.depot),
            end_depot=depots.index(truck.depot),
            fixed_cost=truck.fixed_cost,
            tw_early=truck.earliest,
            tw_late=truck.latest,
            profile=truck.profile,
        )
        for truck, numbers in alike.items()
    ]
    shipments = [
        pyvrp.Shipment(
            pickup.node,
            delivery.node,
            pickup_tw_early=pickup.earliest,
            pickup_tw_late=pickup.latest,
            pickup_service_duration=pickup.service,
            delivery_tw_early=delivery.earliest,
            delivery_tw_late=delivery.latest,
            delivery_service_duration=delivery.service,
            amount=[quantity],
        )
        for pickup, delivery, quantity in problem.shipments
    ]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in problem.profiles[0].seconds],
        clients=[],
        depots=[pyvrp.Depot(node) for node in depots],
        vehicle_types=kinds,
        # Its cost for a unit of duration would charge for waiting too, so cost goes in as distance.
        distance_matrices=[profile.costs for profile in problem.profiles],
        duration_matrices=[profile.seconds for profile in problem.profiles],
        shipments=shipments,
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False).best
    if not best.is_feasible():
        return None
    idle = [iter(numbers) for numbers in alike.values()]
    return {
        next(idle[route.vehicle_type()]): [
            Step(activity.idx, activity.is_pickup()) for activity in route if activity.is_shipment()
        ]
        for route in best.routes()
    }


def solve_with_vroom(problem: Problem, seconds: float) -> Tours:
    """At its highest effort and on every core. It stops early once it has tried all it knows."""
    import vroom

    def step(id: int, stop: Stop) -> vroom.ShipmentStep:
        window = vroom.TimeWindow(stop.earliest, stop.latest)
        return vroom.ShipmentStep(
            id, stop.node, default_service=stop.service, time_windows=[window]
        )

    model = vroom.Input()
    for number, profile in enumerate(problem.profiles):
        model.set_durations_matrix(str(number), profile.seconds)
        model.set_costs_matrix(str(number), profile.costs)
    for number, truck in enumerate(problem.trucks):
        vehicle = vroom.Vehicle(
            number,
            start=truck.depot,
            end=truck.depot,
            profile=str(truck.profile),
            capacity=[truck.capacity],
            time_window=vroom.TimeWindow(truck.earliest, truck.latest),
            costs=vroom.VehicleCosts(fixed=truck.fixed_cost),
        )
        model.add_vehicle(vehicle)
    for number, (pickup, delivery, quantity) in enumerate(problem.shipments):
        model.add_shipment(step(number, pickup), step(number, delivery), vroom.Amount([quantity]))
    solution = model.solve(VROOM_HIGHEST_EFFORT, os.cpu_count() or 1, timedelta(seconds=seconds))
    tours: dict[int, list[Step]] = defaultdict(list)
    for row in solution.routes.itertuples():
        if row.type in ("pickup", "delivery"):
            tours[int(row.vehicle_id)].append(Step(int(row.id), row.type == "pickup"))
    return tours


PEERS: Final = {
    "PyVRP": Peer("pyvrp", "pyvrp", solve_with_pyvrp),
    "VROOM": Peer("pyvroom", "vroom", solve_with_vroom),
}
