"""A central optimiser for hired trucks, given every carrier's files: a time-expanded MIP.

Time goes in steps of the greatest common divisor of all durations and windows, so the model is
exact. An order has a variable only where it can be and still arrive in time.
"""

import time
from collections import defaultdict
from collections.abc import Sequence
from math import ceil, gcd, inf
from typing import NamedTuple

import highspy
import networkx as nx

from groupage.ontology.scenario import Order, Scenario


class Solved(NamedTuple):
    cost: float | None
    """None if it found no plan in the time."""
    bound: float | None
    seconds: float


class _Lane(NamedTuple):
    origin: str
    destination: str
    seconds: int
    capacity: float
    trip_cost: float
    unit_cost: float


class _Model:
    def __init__(self) -> None:
        self.costs: list[float] = []
        self.integers: list[int] = []
        self._starts: list[int] = []
        self._columns: list[int] = []
        self._factors: list[float] = []
        self._lower: list[float] = []
        self._upper: list[float] = []
        self._most: list[float] = []

    def variable(self, cost: float, most: float, integer: bool) -> int:
        if integer:
            self.integers.append(len(self.costs))
        self.costs.append(cost)
        self._most.append(most)
        return len(self.costs) - 1

    def constrain(self, lower: float, terms: Sequence[tuple[int, float]], upper: float) -> None:
        self._starts.append(len(self._columns))
        self._columns += [column for column, _ in terms]
        self._factors += [factor for _, factor in terms]
        self._lower.append(lower)
        self._upper.append(upper)

    def load(self) -> highspy.Highs:
        solver, count, whole = highspy.Highs(), len(self.costs), self.integers
        solver.setOptionValue("output_flag", False)
        solver.addCols(count, self.costs, [0] * count, self._most, 0, [], [], [])
        solver.changeColsIntegrality(len(whole), whole, [1] * len(whole))
        entries = len(self._columns), self._starts, self._columns, self._factors
        solver.addRows(len(self._lower), self._lower, self._upper, *entries)
        return solver


def solve(scenario: Scenario, seconds: float, enough: float = -inf) -> Solved:
    """Every order unsplit and on time. It stops at a plan whose cost is low `enough`.

    Building the model counts towards the seconds.
    """
    began = time.monotonic()
    solver = _build(scenario).load()
    solver.setOptionValue("time_limit", max(0.01, seconds - (time.monotonic() - began)))
    solver.setOptionValue("objective_target", enough)
    solver.run()
    # HiGHS would refuse a later solve in this thread that asks for another number of threads.
    highspy.Highs.resetGlobalScheduler(True)
    info = solver.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    return Solved(
        info.objective_function_value if found else None,
        info.mip_dual_bound if 0 < info.mip_dual_bound < inf else None,
        time.monotonic() - began,
    )


def _build(scenario: Scenario) -> _Model:
    lanes = _lanes(scenario)
    network: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    network.add_nodes_from(location.id for location in scenario.locations)
    network.add_weighted_edges_from((one.origin, one.destination, one.seconds) for one in lanes)
    lengths = nx.all_pairs_dijkstra_path_length(network)
    fastest = {a: {b: round(seconds) for b, seconds in row.items()} for a, row in lengths}
    moments = [t - scenario.settings.start for o in scenario.orders for t in (o.ready, o.due)]
    step, model = gcd(*moments, *(lane.seconds for lane in lanes)), _Model()
    riders: dict[tuple[int, int], list[tuple[int, Order]]] = defaultdict(list)
    for order in scenario.orders:
        windows = {
            place: (order.ready + there, order.due - fastest[place][order.destination])
            for place, there in fastest[order.origin].items()
            if order.destination in fastest[place]
        }
        source, sink = (order.origin, order.ready), (order.destination, order.due)
        balance: dict[tuple[str, int], list[tuple[int, float]]] = defaultdict(list)
        balance.update({source: [], sink: []})
        for place, (first, last) in windows.items():
            for now in range(first, last, step):
                waits = model.variable(0, 1, integer=False)
                balance[place, now].append((waits, 1))
                balance[place, now + step].append((waits, -1))
        for number, lane in enumerate(lanes):
            useless = lane.origin == order.destination or lane.destination == order.origin
            if useless or lane.origin not in windows or lane.destination not in windows:
                continue
            first, last = windows[lane.origin][0], windows[lane.destination][1] - lane.seconds
            for now in range(first, last + 1, step):
                rides = model.variable(lane.unit_cost * order.quantity, 1, integer=True)
                balance[lane.origin, now].append((rides, 1))
                balance[lane.destination, now + lane.seconds].append((rides, -1))
                riders[number, now].append((rides, order))
        for node, terms in balance.items():
            supply = (node == source) - (node == sink)
            model.constrain(supply, terms, supply)
    for (number, _), aboard in riders.items():
        lane = lanes[number]
        trucks = model.variable(lane.trip_cost, inf, integer=True)
        loads = [(rides, order.quantity) for rides, order in aboard]
        model.constrain(-inf, [*loads, (trucks, -lane.capacity)], 0)
        # These follow from the row above in whole numbers, and make the relaxation far tighter.
        for rides, quantity in loads:
            model.constrain(-inf, [(rides, ceil(quantity / lane.capacity)), (trucks, -1)], 0)
    return model


def _lanes(scenario: Scenario) -> list[_Lane]:
    lanes = []
    for carrier in scenario.carriers:
        legs = {(leg.origin, leg.destination): leg for leg in carrier.legs}
        for truck in carrier.vehicles:
            for ends in truck.route_legs or legs:
                seconds, tariff = truck.driving(legs[ends]), truck.tariff
                trip_cost = tariff.running(legs[ends].km, seconds)
                lanes.append(_Lane(*ends, seconds, truck.capacity, trip_cost, tariff.per_unit))
    return lanes
