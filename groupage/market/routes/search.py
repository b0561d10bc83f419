"""The best routes for one load: a goal-directed search that keeps time and price apart."""

from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import Final, TypeAlias

from msgspec import Struct

from groupage.market.routes.network import Edge, Network
from groupage.ontology.adverts import Route, Section
from groupage.ontology.messages.routes import RouteQuery
from groupage.ontology.units import NEVER, Moment
from groupage.schedule.stowage import trucks_for

CANDIDATES: Final = 3

_Front: TypeAlias = list[tuple[Moment, float]]


class Label(Struct, frozen=True, gc=False):
    """One way of getting to a place."""

    place: str
    time: Moment
    price: float
    stops: tuple[str, ...]
    """Since the load could last change vehicle."""
    edge: Edge | None = None
    aboard: bool = False
    before: "Label | None" = None

    def steps(self) -> list[tuple[Edge, bool]]:
        steps = []
        label: Label | None = self
        while label and label.edge:
            steps.append((label.edge, label.aboard))
            label = label.before
        return steps[::-1]


class Search:
    """`usable` says, for each of the network's holds, whether it may be used.

    The query's `avoid` binds only the holds that are `avoided`, by default all. Unless `timed`,
    departures and availability are ignored.
    """

    def __init__(
        self,
        network: Network,
        query: RouteQuery,
        usable: Sequence[bool],
        *,
        avoided: Sequence[bool] | None = None,
        timed: bool = True,
    ) -> None:
        self._network, self._query, self._usable, self._timed = network, query, usable, timed
        self._avoided = avoided or usable
        self._trucks = [trucks_for(hold, query.load.quantity) for hold in network.holds]
        self._barred: frozenset[int] = frozenset()
        if query.other_vehicles and query.avoid:
            self._barred = network.free_lines_on(query.avoid[-1])
        bounds = network.bounds(self._barred)
        self._time_left = bounds.time.distances_to(query.destination)
        self._fixed_left = bounds.fixed_price.distances_to(query.destination)
        self._shared_left = bounds.shared_price.distances_to(query.destination)
        self._best: tuple[float, float] = (inf, inf)
        self._open: list[tuple[float, float, float, int, Label]] = []
        self._serial = count()
        self._free: dict[str, _Front] = {}
        self._aboard: dict[tuple[str, int, str | None], _Front] = {}

    def arrivals(self) -> list[Label]:
        """The best by the objective, then the few others that the search came across."""
        query = self._query
        if query.origin not in self._time_left:
            return []
        self._go_on(Label(query.origin, query.ready, 0, (query.origin,)))
        while self._open and self._open[0][4].place != query.destination:
            self._go_on(heappop(self._open)[4])
        there = sorted(entry for entry in self._open if entry[4].place == query.destination)
        return [entry[4] for entry in there]

    def routes(self) -> tuple[Route, ...]:
        routes: dict[tuple[str, ...], Route] = {}
        for label in self.arrivals():
            stops = tuple(edge.destination for edge, _ in label.steps())
            if stops not in routes:
                routes[stops] = self.route(label)
            if len(routes) == CANDIDATES:
                break
        return tuple(routes.values())

    def route(self, label: Label) -> Route:
        network, quantity = self._network, self._query.load.quantity
        groups: list[list[tuple[Edge, bool]]] = []
        for edge, aboard in label.steps():
            if not groups or network.locations[edge.origin].transfer:
                groups.append([])
            groups[-1].append((edge, aboard))
        sections: list[Section] = []
        alone = 0.0
        for group in groups:
            first, aboard = group[0]
            place = network.locations[first.origin]
            hand_over_cost = place.transfer_cost * quantity if sections else 0
            price = 0 if aboard else hand_over_cost
            alone += price
            for edge, _ in group:
                price += self._price(edge)
                alone += edge.trip_price * self._trucks[edge.hold] + edge.unit_price * quantity
            sections.append(
                Section(
                    (first.origin, *(edge.destination for edge, _ in group)),
                    tuple(self._passages(edge) for edge, _ in group),
                    price,
                    place.transfer_time if sections else 0,
                    self._through(sections[-1].stops[-2], first) if aboard else (),
                    hand_over_cost if aboard else 0,
                )
            )
        return Route(tuple(sections), label.time, label.price, alone)

    def _passages(self, edge: Edge) -> tuple[int, ...]:
        rivals = self._network.along[edge.origin, edge.destination]
        return tuple(sorted({rival.passage for rival in rivals if self._usable[rival.hold]}))

    def _through(self, previous: str, edge: Edge) -> tuple[tuple[str, str], ...]:
        """The teams that come from the previous stop and drive straight on along that leg."""
        network = self._network
        coming = {one.line for one in network.along[previous, edge.origin]}
        teams = {
            team
            for one in network.along[edge.origin, edge.destination]
            if one.line in coming and (one.after is None or previous in one.after)
            for team in network.teams[one.line]
        }
        return tuple(sorted(teams))

    def _price(self, edge: Edge) -> float:
        fixed = edge.fixed_price * self._trucks[edge.hold]
        return fixed + edge.shared_price * self._query.load.quantity

    def _go_on(self, label: Label) -> None:
        here, came_by = label.place, label.edge
        edges = self._network.leaving.get(here, ())
        free = self._free.setdefault(here, [])
        if came_by is None:
            free.append((label.time, 0))
            self._follow(label, edges, label.time, 0, label.stops, False)
            return
        if _beaten(free, label.time, label.price):
            return
        place = self._network.locations[here]
        stops = (here,) if place.transfer else label.stops
        self._stay_aboard(label, came_by, edges, stops)
        time = label.time + place.transfer_time
        price = label.price + place.transfer_cost * self._query.load.quantity
        if place.transfer and not _beaten(free, time, price):
            free.append((time, price))
            self._follow(label, edges, time, price, stops, False)

    def _stay_aboard(
        self, label: Label, came_by: Edge, edges: Sequence[Edge], stops: tuple[str, ...]
    ) -> None:
        place = self._network.locations[label.place]
        if place.transfer and not place.transfer_time and not place.transfer_cost:
            return
        state = (label.place, came_by.line, None if came_by.after is None else came_by.origin)
        front = self._aboard.setdefault(state, [])
        if not _beaten(front, label.time, label.price):
            front.append((label.time, label.price))
            onward = [
                edge
                for edge in edges
                if edge.line == came_by.line
                and (edge.after is None or came_by.origin in edge.after)
            ]
            self._follow(label, onward, label.time, label.price, stops, True)

    def _follow(
        self,
        label: Label,
        edges: Sequence[Edge],
        time: Moment,
        price: float,
        stops: tuple[str, ...],
        aboard: bool,
    ) -> None:
        query, network = self._query, self._network
        # To go there and back can only help a load that may not change vehicle here.
        no_return = label.place if len(stops) == 1 else None
        usable, barred, time_left = self._usable, self._barred, self._time_left
        quantity, destination = query.load.quantity, query.destination
        at_least = 0 if query.objective == "early" else query.due
        # With the direct legs first, most of a full distance table is ruled out at a glance.
        for edge in sorted(edges, key=lambda edge: edge.destination != destination):
            there = edge.destination
            if not usable[edge.hold] or edge.line in barred or there not in time_left:
                continue
            arrived = there == destination
            if not arrived and (
                time + edge.timing.shortest + time_left[there] > self._best[0]
                or (no_return and network.dead_ends.get(there) == no_return)
            ):
                continue
            paid = price + self._price(edge)
            least = round(paid + self._fixed_left[there] + self._shared_left[there] * quantity, 6)
            if not arrived and (at_least, least) > self._best:
                continue
            section = (*stops, there)
            if section in query.avoid and self._avoided[edge.hold]:
                continue
            arrive = edge.timing.arrival(time) if self._timed else time + edge.timing.shortest
            if arrive == NEVER:
                continue
            soonest = arrive + time_left[there]
            urgency = max(soonest, at_least)
            if arrived:
                self._best = min(self._best, (urgency, least))
            # Of equals, the label found last is nearest to the destination.
            rank = -NEVER + next(self._serial) if arrived else -next(self._serial)
            onward = Label(there, arrive, paid, section, edge, aboard, label)
            heappush(self._open, (urgency, least, soonest, rank, onward))


def _beaten(front: _Front, time: Moment, price: float) -> bool:
    return any(sooner <= time and paid <= price + 1e-9 for sooner, paid in front)
