"""One search over some of a fleet's tours: the arrays that it needs, and its results as tours."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from random import Random
from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from groupage.carrier.router import annealing, moves
from groupage.carrier.router.annealing import NOTE, Notebook
from groupage.ontology.units import NEVER
from groupage.schedule.activities import SECOND_LATE
from groupage.schedule.tour_insertion import INSERTION
from groupage.schedule.tour_model import Stops, TourModel
from groupage.schedule.tours import NO_ROAD, adopt

NEIGHBOURS: Final = 96
NEAR: Final = 4
"""The temperature is measured in the mean cost of driving to this many nearest places."""
WAITING: Final = 0.2
"""Two stops count as further apart by this share of the time between their windows."""
LONGEST_STRING: Final = 8
MOST_TOURS: Final = 3
ROOM_TO_GROW: Final = 400
"""A tour may come to have this many stops more than the longest that the search starts with."""
PAGES: Final = 8191
ANY_JOURNEY: Final = -1


class Tour(NamedTuple):
    vehicle: int
    stops: Stops
    penalty: int
    cost: float
    times: Stops | None = None
    """By stop: the latest start of a pickup, and the earliest end of a delivery."""


class ToursScore(NamedTuple):
    """The lower the better, in this order."""

    unserved: float
    penalty: int
    cost: float


class Search:
    """One annealing search. It begins with `tours`, by vehicle, and uses no other vehicles.

    Only the `movable` shipments change places. Those with a prize may be left out, at the loss of
    it. `journeys` has a bit for each of its load's alternative journeys that a shipment is part of.
    """

    def __init__(
        self,
        model: TourModel,
        tours: Mapping[int, Stops],
        movable: Sequence[int],
        seed: int,
        prizes: Mapping[int, float] = {},
        journeys: Mapping[int, int] = {},
    ) -> None:
        self._model, self._arrays, self._rng = model, model.arrays, np.random.default_rng(seed)
        longest = max(map(len, tours.values())) + min(2 * len(movable), ROOM_TO_GROW) + 2
        plan, rows = model.blank_tours(longest), len(model.vehicles) + 1
        shipments = self._shipments(tours, movable, prizes, journeys)
        seeds = np.array([stop for pickup in movable for stop in (pickup, pickup + 1)], np.int64)
        self._vehicles = np.array(sorted(tours), np.int64)
        counters, insertion = self._controls(seed)
        self._search = moves.RouterState(
            plan,
            shipments,
            seeds,
            np.zeros((0, 0), np.int64),
            self._vehicles,
            moved=np.zeros(len(movable) + 1, np.int64),
            touched=np.zeros(rows, np.int64),
            touched_in=np.zeros(rows, np.int64),
            scanned_in=np.zeros(rows, np.int64),
            saved_slots=np.empty_like(plan.slots),
            saved_tours=np.empty_like(plan.tours),
            counters=counters,
            insertion=insertion,
            scores=np.zeros(3, moves.SCORE),
        )
        self._best, self._seen = _notebook(rows, longest), _notebook(0, longest)
        self._groups = np.zeros(rows, np.int64)
        self.unit = 0.0
        """The cost of a short drive, to measure temperatures by. It is set by the first anneal."""
        self.can_move = bool(movable)
        self.move_to(tours)
        self._search.scores[2] = self._search.scores[0]
        for vehicle, stops in self.present().items():
            self._best.stops[vehicle, : len(stops)] = stops
        for field in ("length", "penalty", "cost"):
            self._best.notes[field] = plan.tours[field]
        self._best.notes["vehicle"] = np.arange(rows)

    @property
    def steps(self) -> int:
        return int(
            self._search.insertion["steps"][0] + self._search.plan.workspace.tally["steps"][0]
        )

    def move_to(self, tours: Mapping[int, Stops]) -> None:
        """Go on from these tours of the same vehicles. One that cannot be driven is left out."""
        search, shipments = self._search, self._search.shipments
        shipments["vehicle"] = moves.NOWHERE
        for vehicle, stops in tours.items():
            if adopt(self._arrays, search.plan, vehicle, stops):
                shipments["vehicle"][stops] = vehicle
            elif len(self._vehicles) > 1:
                self._vehicles = self._vehicles[self._vehicles != vehicle]
                self._search = search = search._replace(vehicles=self._vehicles)
            else:
                self.can_move, self._vehicles = False, self._vehicles[:0]
        timed, absent = search.plan.tours[self._vehicles], shipments["vehicle"] == moves.NOWHERE
        cost = timed["cost"].sum() + shipments["prize"][absent].sum()
        search.scores[0] = timed["penalty"].sum(), shipments["worth"][absent].sum(), cost

    def collect(self, groups: Mapping[int, int]) -> None:
        """Keep the tours that the search passes through. By vehicle, `groups` tells like ones."""
        keys = self._rng.integers(1 << 62, size=max(groups.values()) + 1)
        self._groups[list(groups)] = keys[list(groups.values())]
        self._seen = _notebook(PAGES, self._best.stops.shape[1])

    def forbid_lateness(self) -> None:
        """Leave a shipment out rather than make any stop later than it should be or already is."""
        self._search.counters["soft"] = 0

    def fill(self) -> None:
        """Put every absent shipment where it adds least."""
        if self.can_move:
            books = self._best, self._seen, self._groups
            annealing.anneal(self._arrays, self._search, *books, 1, np.inf)

    def anneal(self, count: int, temperature: float) -> None:
        """Make that many moves. The temperature is in `unit`s."""
        if not self.unit:
            self._search = self._search._replace(neighbours=self._neighbours())
        books = self._best, self._seen, self._groups
        annealing.anneal(self._arrays, self._search, *books, count, temperature * self.unit)

    def price(
        self, requests: Sequence[tuple[int, Collection[int]]], tries: int
    ) -> list[Tour | None]:
        """For each vehicle and bundle, the best tour found with just those movable shipments."""
        if not requests:
            return []
        width = max(1, *(len(bundle) for _, bundle in requests))
        padded = [[*bundle, *[moves.NOWHERE] * (width - len(bundle))] for _, bundle in requests]
        vehicles = np.array([vehicle for vehicle, _ in requests], np.int64)
        longest = int(self._search.plan.tours["length"].max()) + 2 * width
        found = _notebook(len(requests), longest)
        one_at_a_time = self._search._replace(vehicles=np.zeros(1, np.int64))
        bundles = np.array(padded, np.int64)
        annealing.price_bundles(self._arrays, one_at_a_time, vehicles, bundles, tries, found)
        return [tour if len(tour.stops) else None for tour in _tours(found, range(len(requests)))]

    def best(self) -> list[Tour]:
        return _tours(self._best, self._vehicles.tolist())

    def present(self) -> dict[int, Stops]:
        """Where the search stands, which may be worse than its best."""
        slots, lengths = self._search.plan.slots["stop"], self._search.plan.tours["length"]
        return {v: slots[v, : lengths[v]].astype(np.int64) for v in self._vehicles.tolist()}

    def score(self, best: bool = True) -> ToursScore:
        penalty, unserved, cost = self._search.scores.item(2 if best else 0)
        return ToursScore(round(unserved), penalty, cost)

    def collected(self, most: int) -> list[Tour]:
        """Those of the best plans first."""
        notes = self._seen.notes
        pages = np.flatnonzero(notes["length"])
        ranks = [notes[field][pages] for field in ("plan_cost", "plan_penalty", "plan_unserved")]
        return _tours(self._seen, pages[np.lexsort(ranks)][:most].tolist())

    def _shipments(
        self,
        tours: Mapping[int, Stops],
        movable: Sequence[int],
        prizes: Mapping[int, float],
        journeys: Mapping[int, int],
    ) -> NDArray[np.void]:
        known, rows = self._model.shipments, np.zeros(len(self._arrays.stops), moves.SHIPMENT)
        rows["sibling"], rows["journey"] = np.arange(len(rows)), ANY_JOURNEY
        rows["journey"][list(journeys)] = list(journeys.values())
        pickups = list(movable)
        rows["movable"][pickups] = 1
        rows["key"][pickups] = self._rng.integers(1 << 62, size=len(pickups))
        rows["worth"][pickups] = [0 if one in prizes else known[one].worth for one in pickups]
        rows["prize"][list(prizes)] = list(prizes.values())
        held = [stop for stops in tours.values() for stop in stops.tolist() if stop in known]
        by_load: dict[str, list[int]] = {}
        for pickup in dict.fromkeys(held + pickups):
            by_load.setdefault(known[pickup].load.id, []).append(pickup)
        for ring in (ring for ring in by_load.values() if len(ring) > 1):
            rows["sibling"][ring] = [*ring[1:], ring[0]]
        return rows

    def _controls(self, seed: int) -> list[NDArray[np.void]]:
        stops = self._arrays.stops
        counters, insertion = np.zeros(1, moves.COUNTERS), np.zeros(1, INSERTION)
        counters["random"] = Random(seed).getrandbits(62)
        counters["longest_string"], counters["most_tours"] = LONGEST_STRING, MOST_TOURS
        counters["soft"] = (np.minimum(stops["due"], stops["wish"]) < stops["latest"]).any()
        counters["plain"] = self._arrays.vehicles["plain"].all()
        insertion["skip_in"] = moves.SKIP_EVERY
        insertion["late_second"] = 1 if (stops["wish"] < NEVER).any() else SECOND_LATE
        return [counters, insertion]

    def _neighbours(self) -> NDArray[np.int64]:
        """It also sets `unit`, which needs the same distances."""
        arrays, seeds = self._arrays, self._search.seeds
        stops, vehicles = arrays.stops[seeds], arrays.vehicles[self._vehicles]
        seconds = np.full((len(seeds), len(seeds)), np.float32(NEVER))
        units = []
        for roads in np.unique(vehicles["roads"]):
            kinds = vehicles["kind"][vehicles["roads"] == roads]
            served = np.flatnonzero(arrays.admits[kinds][:, seeds].any(axis=0))
            nodes, among = arrays.nodes[roads, seeds[served]], np.ix_(served, served)
            driving = arrays.legs[roads]["seconds"][np.ix_(nodes, nodes)]
            seconds[among] = np.minimum(seconds[among], np.minimum(driving, driving.T))
            units += _short_drives(arrays.legs[roads]["cost"], np.unique(nodes))
        charges = (vehicles["fixed"] + vehicles["per_day"]).mean() / 100 + vehicles[
            "per_unit"
        ].mean()
        self.unit = max(float(np.median(units)) if units else 0, charges, 1e-6)
        opens = stops["earliest"]
        closes = np.minimum.reduce([stops["latest"], stops["due"], stops["end_by"]])
        closes = np.minimum(closes, np.repeat(closes[1::2], 2))
        apart = (opens[:, None] - closes).astype(np.float32)
        seconds += WAITING * np.maximum(apart, apart.T).clip(0)
        seconds += self._rng.random(seconds.shape, np.float32)
        np.fill_diagonal(seconds, -1)
        count = min(NEIGHBOURS, len(seeds))
        near = np.argpartition(seconds, count - 1, axis=1)[:, :count]
        order = np.take_along_axis(seconds, near, axis=1).argsort(axis=1)
        return np.ascontiguousarray(seeds[np.take_along_axis(near, order, axis=1)])


def _short_drives(cost: NDArray[np.float32], nodes: NDArray[np.int64]) -> list[float]:
    nearest = np.sort(cost[np.ix_(nodes, nodes)], axis=1)[:, 1 : NEAR + 1]
    possible = nearest[nearest < NO_ROAD]
    return [float(possible.mean())] if len(possible) else []


def _notebook(pages: int, longest: int) -> Notebook:
    return Notebook(np.zeros(pages, NOTE), *np.zeros((2, pages, longest), np.int64))


def _tours(notebook: Notebook, pages: Iterable[int]) -> list[Tour]:
    tours = []
    for page in pages:
        _, vehicle, length, penalty, _, cost, *_ = notebook.notes.item(page)
        stops, times = notebook.stops[page, :length].copy(), notebook.times[page, :length].copy()
        tours.append(Tour(vehicle, stops, penalty, cost, times))
    return tours
