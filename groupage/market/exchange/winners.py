"""Winner determination: the offers and the routings that serve the open orders best.

Each load takes one of its routings, unless its order goes unserved. Each shipment of that routing
lies in some winning bundle, no group of vehicles wins more bundles than it has vehicles, and no
trunk trip is overfull. A shipment may lie in two winning bundles, since a carrier can always
leave one out, and that lets far more sets of offers fit together.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import inf
from typing import Final, NamedTuple, TypeAlias

import highspy
import numpy as np

from groupage.market.exchange.routings import Routing
from groupage.market.exchange.trunk import Trip, Trunk
from groupage.ontology.cargo import order_of
from groupage.ontology.shipments import TourOffer
from groupage.ontology.units import MINUTE
from groupage.schedule.stowage import EMPTY

OfferKey: TypeAlias = tuple[str, int]
"""The address of the carrier, and its id for the offer."""

import os

SHORTLIST: Final = int(os.environ.get("X_SHORT", 250))
"""The offers that go into the integer program: those that the relaxation rates highest."""
NODES: Final = 100
QUICK: Final = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
}
"""These programs are small, and HiGHS's heuristics take longer than to branch on them."""
UNSERVED, TARDINESS, DELAY, PRICE = range(4)


@dataclass
class Lots:
    """What one round puts up."""

    routings: dict[str, list[Routing]]
    """By load."""
    present: dict[str, Routing]
    """By load, for those that are served."""
    worth: dict[str, float]
    """By order."""


class Award(NamedTuple):
    routings: dict[str, Routing]
    winners: list[OfferKey]


class _Column(NamedTuple):
    objectives: tuple[float, float, float, float]
    entries: dict[Hashable, float]
    """By the name of the row."""
    present: float = 0
    least: float = 0
    most: float = 1
    whole: bool = True


class Auction:
    """The offers of one round, as they come in."""

    def __init__(self, lots: Lots, trunk: Trunk) -> None:
        self._lots, self._trunk = lots, trunk
        self.offers: dict[OfferKey, TourOffer] = {}
        self._present: set[OfferKey] = set()
        self._bounds: dict[Hashable, tuple[float, float]] = {}
        self._fixed: dict[Hashable, _Column] = {}
        self._reduced: dict[OfferKey, float] = {}
        self._add_routings()

    def hear(
        self,
        address: str,
        groups: Sequence[int],
        offers: Sequence[TourOffer],
        present: Sequence[int],
    ) -> None:
        self._bounds.update({("group", address, n): (-inf, size) for n, size in enumerate(groups)})
        self.offers.update({(address, offer.id): offer for offer in offers})
        self._present.update((address, id) for id in present)

    def prizes(self) -> dict[int, float]:
        """By shipment: what covering it is worth in the relaxation, at the offers made so far."""
        columns = {**self._fixed, **{key: self._offer(key) for key in self.offers}}
        program = _Program(columns, self._bounds)
        dearest = max((abs(one.objectives[PRICE]) for one in columns.values()), default=0) + 1
        least_worth = min(self._lots.worth.values())
        objectives = program.objectives
        penalty = (objectives[UNSERVED] / least_worth).clip(0, 10) * 3
        penalty += (objectives[TARDINESS] > 0) * 1.5 + (objectives[DELAY] > 0) * 0.75
        duals, reduced = program.relax(objectives[PRICE] + dearest * penalty)
        self._reduced = {key: reduced[key] for key in self.offers}
        return {name[1]: dual for name, dual in duals.items() if name[0] == "shipment"}  # type: ignore[index]

    def most_promising(self, count: int) -> list[OfferKey]:
        """By the last `prizes`."""
        return sorted(self._reduced, key=self._reduced.__getitem__)[:count]

    def excess(self, key: OfferKey) -> float:
        """By how much the offer is dearer than the last `prizes` of its shipments and its vehicle."""
        return max(0, self._reduced[key])

    def as_it_stands(self) -> Award:
        return Award(self._lots.present, sorted(self._present))

    def award(self, seconds: float | None) -> Award | None:
        """None if nothing beats the present tours."""
        keys: Collection[OfferKey] = self.offers
        self.prizes()
        if len(keys) > SHORTLIST:
            keys = sorted(self._present.union(self.most_promising(SHORTLIST)))
        program = _Program({**self._fixed, **{k: self._offer(k) for k in keys}}, self._bounds)
        if (chosen := program.solve(seconds)) is None:
            return None
        routings = {one.load.id: one for one in chosen if isinstance(one, Routing)}
        return Award(routings, [key for key in keys if key in chosen])

    def _offer(self, key: OfferKey) -> _Column:
        offer = self.offers[key]
        entries: dict[Hashable, float] = {("shipment", id): 1 for id in offer.shipments}
        entries["group", key[0], offer.group] = 1
        objectives = 0, offer.tardiness / MINUTE, offer.delay / MINUTE, offer.price
        return _Column(objectives, entries, key in self._present)

    def _add_routings(self) -> None:
        lots, riders = self._lots, defaultdict[Trip, list[Routing]](list)
        loads_of = defaultdict[str, list[str]](list)
        for load, routings in lots.routings.items():
            loads_of[order_of(load)].append(load)
            self._bounds["load", load] = 1, 1
            for one in routings:
                entries: dict[Hashable, float] = {("shipment", s.id): -1 for s in one.shipments}
                self._bounds.update(dict.fromkeys(entries, (0, inf)))
                objectives = 0, one.tardiness / MINUTE, one.delay / MINUTE, one.price
                entries["load", load] = 1
                self._fixed[one] = _Column(objectives, entries, lots.present.get(load) is one)
                for trip in one.trips:
                    riders[trip].append(one)
        for order, loads in loads_of.items():
            rows: dict[Hashable, float] = {("load", load): 1 for load in loads}
            unserved = loads[0] not in lots.present
            self._fixed["unserved", order] = _Column((lots.worth[order], 0, 0, 0), rows, unserved)
        paid = self._trunk.paid(lots.routings), self._trunk.paid()
        for trip, own in riders.items():
            self._add_trip(trip, own, *paid)

    def _add_trip(
        self,
        trip: Trip,
        riders: Sequence[Routing],
        paid_anyway: Mapping[tuple[str, str], float],
        paid_now: Mapping[tuple[str, str], float],
    ) -> None:
        others, hold = trip.cargo(self._lots.routings), trip.stowage.hold
        limits = {
            "quantity": hold.capacity,
            "weight_kg": hold.max_weight_kg,
            "volume_m3": hold.max_volume_m3,
        }
        for measure, limit in limits.items():
            if limit is not None:
                by_trucks = trip.hired and measure == "quantity"
                self._bounds[measure, trip] = (
                    -inf,
                    limit * (not by_trucks) - getattr(others, measure),
                )
                for one in riders:
                    self._fixed[one].entries[measure, trip] = getattr(one.load, measure)
        for pair in combinations([one for one in riders if one.load.product], 2):
            if not trip.stowage.mixes(EMPTY.plus(pair[0].load), pair[1].load):
                self._bounds["apart", trip, pair] = -inf, 1
                for one in pair:
                    self._fixed[one].entries["apart", trip, pair] = 1
        if trip.hired:
            rows: dict[Hashable, float] = {("quantity", trip): -hold.capacity}
            counts = trip.trucks(trip.cargo()), trip.trucks(others), inf if hold.pools else 1
            self._fixed[trip] = _Column((0, 0, 0, trip.price), rows, *counts)
        elif trip.price:
            vehicle = trip.carrier, trip.vehicle
            amounts = paid_now.get(vehicle, 0), paid_anyway.get(vehicle, 0), inf
            blank = _Column((0, 0, 0, 1), {}, *amounts, whole=False)
            for one in riders:
                self._bounds["paid", trip, one] = 0, inf
                self._fixed[one].entries["paid", trip, one] = -trip.price
                self._fixed.setdefault(("paid", vehicle), blank).entries["paid", trip, one] = 1


class _Program:
    def __init__(
        self, columns: Mapping[Hashable, _Column], bounds: Mapping[Hashable, tuple[float, float]]
    ) -> None:
        self._columns, self._rows = columns, {name: n for n, name in enumerate(bounds)}
        listed = list(columns.values())
        self.objectives = np.array([one.objectives for one in listed], float).T
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(listed), len(bounds)
        lp.col_cost_ = self.objectives[PRICE].copy()
        lp.col_lower_, lp.col_upper_ = [one.least for one in listed], [one.most for one in listed]
        lp.row_lower_, lp.row_upper_ = zip(*bounds.values(), strict=True)
        lp.a_matrix_.start_ = np.cumsum([0, *(len(one.entries) for one in listed)]).tolist()
        lp.a_matrix_.index_ = [self._rows[name] for one in listed for name in one.entries]
        lp.a_matrix_.value_ = [value for one in listed for value in one.entries.values()]
        self._highs = highspy.Highs()
        self._set(output_flag=False, threads=1)
        self._highs.passModel(lp)
        self._all = np.arange(len(listed), dtype=np.int32)

    def relax(self, objective: np.ndarray) -> tuple[dict[Hashable, float], dict[Hashable, float]]:
        """The duals of the rows and the reduced costs of the columns."""
        highs, count = self._highs, len(self._all)
        # These duals are degenerate. An interior point's lie in the middle, and guide far better.
        self._set(solver="ipm", run_crossover="off", presolve="off", ipm_optimality_tolerance=1e-4)
        highs.changeColsCost(count, self._all, objective)
        lower = np.array([one.least for one in self._columns.values()], float)
        highs.changeColsBounds(count, self._all, lower, np.full(count, inf))
        highs.run()
        solution = highs.getSolution()
        return (
            dict(zip(self._rows, solution.row_dual, strict=True)),
            dict(zip(self._columns, solution.col_dual, strict=True)),
        )

    def solve(self, seconds: float | None) -> set[Hashable] | None:
        """The columns of a solution that beats the present one, objective by objective."""
        highs, count, columns = self._highs, len(self._all), self._columns.values()
        values, improved = np.array([one.present for one in columns], float), False
        highs.changeColsIntegrality(
            count, self._all, np.array([c.whole for c in columns], np.uint8)
        )
        self._set(mip_max_nodes=NODES, mip_rel_gap=1e-4, time_limit=seconds or inf)
        self._set(**QUICK)
        for number, objective in enumerate(self.objectives):
            value = objective @ values
            if value > 1e-6 or number == PRICE:
                highs.changeColsCost(count, self._all, objective)
                highs.setSolution(count, self._all, values)
                highs.run()
                if highs.getSolution().value_valid:
                    found = np.array(highs.getSolution().col_value).round(6)
                    if objective @ found < value - 1e-3:
                        values, value, improved = found, objective @ found, True
            if number < PRICE and len(used := np.flatnonzero(objective).astype(np.int32)):
                highs.addRow(-inf, value + 1e-4, len(used), used, objective[used])
        chosen = (name for name, value in zip(self._columns, values, strict=True) if value > 0.5)
        return set(chosen) if improved else None

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
