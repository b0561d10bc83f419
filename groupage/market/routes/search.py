"""The best routes for one load: a goal-directed search that keeps time and price apart."""

from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import TypeAlias

from msgspec import Struct

from groupage.market.routes.network import Edge, Network
from groupage.ontology.cargo import NO_TERMS
from groupage.ontology.messages.routes import RouteQuery
from groupage.ontology.units import NEVER, Moment
from groupage.schedule.forecast import Dwell
from groupage.schedule.stowage import trucks_for

_Front: TypeAlias = list[tuple[Moment, float]]


class Label(Struct, frozen=True, gc=False):
    """One way of getting to a place."""

    place: str
    time: Moment
    """The arrival."""
    price: float
    stops: tuple[str, ...]
    """Those of the task that ends here."""
    edge: Edge | None = None
    aboard: bool = False
    """The load stayed aboard for `edge`."""
    before: "Label | None" = None
    hand_overs: int = 0
    """Counted only where the query limits them."""

    def steps(self) -> list["Label"]:
        """One for each leg, in the order travelled."""
        steps = []
        label: Label | None = self
        while label and label.edge:
            steps.append(label)
            label = label.before
        return steps[::-1]

    def edges(self) -> list[Edge]:
        return [step.edge for step in self.steps() if step.edge]


class RouteSearch:
    """`usable` says, for each of the network's holds, whether it may be used.

    The query's `avoid` binds only the holds that are `avoided`, by default all. Two switches help
    to find out why there is no route. Unless `timed`, all hours and departures are ignored. Unless
    `strict`, so are the lines' ranges and what a line of the first release cannot state.
    """

    def __init__(
        self,
        network: Network,
        query: RouteQuery,
        usable: Sequence[bool],
        *,
        avoided: Sequence[bool] | None = None,
        timed: bool = True,
        strict: bool = True,
    ) -> None:
        self.network, self.query, self._usable = network, query, usable
        self._avoided, self._timed, self._strict = avoided or usable, timed, strict
        quantity = query.load.quantity
        self.trucks = [trucks_for(hold, quantity) for hold in network.holds]
        self.dwell = Dwell(network.sites, quantity, query.terms) if timed else Dwell({}, quantity)
        self._barred: frozenset[int] = frozenset()
        if query.other_vehicles and query.avoid:
            self._barred = network.free_lines_on(query.avoid[-1])
        if pinned := query.terms.vehicle:
            lines = enumerate(network.lines)
            self._barred |= {n for n, alike in lines if not any(x.has(*pinned) for x in alike)}
        self._bounds = network.bounds(query.destination, self._barred)
        self._roams = not self._barred.issuperset(network.coverage.roaming)
        self._kinds = frozenset(k for k, hold in network.roaming_kinds.items() if usable[hold])
        self._via: list[str] = []
        self._wide = False
        self._best: tuple[float, float] = (inf, inf)
        self._open: list[tuple[float, float, float, int, Label]] = []
        self._serial = count()
        self._free: dict[tuple[str, int], _Front] = {}
        self._aboard: dict[tuple[str, int, int, str | None], _Front] = {}

    def arrivals(self) -> list[Label]:
        """The best by the objective, then the few others that the search came across.

        Lines that roam go direct, or by the junctions near either end. Only if that finds nothing
        are all junctions tried, and not for a load that has bids and merely looks for better.
        """
        query, junctions = self.query, self.network.junctions
        if query.origin not in self._bounds.time:
            return []
        if not self._roams:
            return self._search()
        ends = query.origin, query.destination
        via = [*junctions.near(query.origin, True), *junctions.near(query.destination, False)]
        if ends in query.avoid and not query.other_vehicles:
            via += junctions.detours(*ends)
        self._via = [place for place in dict.fromkeys(via) if place not in ends]
        if (found := self._search()) or query.other_vehicles:
            return found
        self._via, self._wide = (
            [*junctions.on_the_way(*ends), *junctions.near(ends[1], False)],
            True,
        )
        return self._search() if self._via else []

    def price(self, edge: Edge) -> float:
        fixed = edge.fixed_price * self.trucks[edge.hold]
        return fixed + edge.shared_price * self.query.load.quantity

    def rivals(self, origin: str, destination: str) -> list[Edge]:
        """The edges on that leg that can take the load."""
        listed = self.network.along.get((origin, destination), ())
        barred = self._barred if self.query.terms.vehicle else frozenset()
        own = [e for e in listed if self._usable[e.hold] and e.line not in barred]
        return own + self._roaming(origin, [destination], barred) if self._kinds else own

    def _search(self) -> list[Label]:
        query = self.query
        self._free, self._aboard = {(query.origin, 0): [(query.ready, 0)]}, {}
        start = Label(query.origin, query.ready, 0, (query.origin,))
        loaded = self.dwell.collected(query.origin, query.ready)
        self._follow(start, self._leaving(start), loaded, 0, start.stops, False, 0)
        while self._open and self._open[0][4].place != query.destination:
            self._go_on(heappop(self._open)[4])
        there = sorted(entry for entry in self._open if entry[4].place == query.destination)
        return [entry[4] for entry in there]

    def _go_on(self, label: Label) -> None:
        here, came_by, most = label.place, label.edge, self.query.max_hand_overs
        assert came_by
        restricted = here in self.network.restricted
        if restricted:
            # The task goes on, since the load may have no way to get off here, or on again.
            self._stay_aboard(label, came_by, label.stops)
        if not came_by.drop_off or _beaten(
            self._free.get((here, label.hand_overs), ()), label.time, label.price
        ):
            return
        place = self.network.locations[here]
        takes_time = place.transfer_time or here in self.network.sites
        if takes_time or place.transfer_cost or most is not None or not place.transfer:
            # A new task may go to another vehicle, so under a limit the task has to go on.
            stops = (here,) if place.transfer and most is None else label.stops
            self._stay_aboard(label, came_by, stops)
        hand_overs = 0 if most is None else label.hand_overs + 1
        if not place.transfer or hand_overs > (most or 0):
            return
        time = self.dwell.reloaded(here, self.dwell.unloaded(here, label.time), place.transfer_time)
        price = label.price + place.transfer_cost * self.query.load.quantity
        free = self._free.setdefault((here, hand_overs), [])
        if not _beaten(free, time, price):
            free.append((time, price))
            self._follow(label, self._leaving(label), time, price, (here,), False, hand_overs)

    def _stay_aboard(self, label: Label, came_by: Edge, stops: tuple[str, ...]) -> None:
        line, previous = came_by.line, None if came_by.after is None else came_by.origin
        front = self._aboard.setdefault((label.place, label.hand_overs, line, previous), [])
        if not _beaten(front, label.time, label.price):
            front.append((label.time, label.price))
            edges = self.network.leaving.get(label.place, [])
            if came_by.roams:
                edges = self._roaming(label.place, self._heads(label), self.network.all_but(line))
            onward = [
                edge
                for edge in edges
                if edge.line == line and (edge.after is None or came_by.origin in edge.after)
            ]
            self._follow(label, onward, label.time, label.price, stops, True, label.hand_overs)

    def _leaving(self, label: Label) -> list[Edge]:
        edges = self.network.leaving.get(label.place, [])
        if not self._roams:
            return edges
        return edges + self._roaming(label.place, self._heads(label), self._barred)

    def _heads(self, label: Label) -> list[str]:
        """The places to which a roaming line may take the load next."""
        here, junctions = label.place, self.network.junctions
        if self._wide:
            others = [*self._via, *(junctions.near(here, True) if label.edge else junctions.all)]
        elif label.edge is None:
            others = self._via
        elif here not in self._via:
            return []
        else:
            others = [] if label.edge.roams else self._via
        return [self.query.destination, *others]

    def _roaming(self, here: str, heads: Iterable[str], barred: frozenset[int]) -> list[Edge]:
        """To each of those places, the cheapest line of each kind."""
        cheapest, choice = self.network.cheapest_roaming, (self._kinds, barred, not self._strict)
        return [edge for there in heads for edge in cheapest(here, there, *choice)]

    def _follow(
        self,
        label: Label,
        edges: Sequence[Edge],
        time: Moment,
        price: float,
        stops: tuple[str, ...],
        aboard: bool,
        hand_overs: int,
    ) -> None:
        query, network = self.query, self.network
        # To go there and back can only help a load that may not change vehicle here.
        no_return = label.place if len(stops) == 1 and not self._wide else None
        usable, barred, strict = self._usable, self._barred, self._strict
        time_left, fixed_left, shared_left = self._bounds
        quantity, destination = query.load.quantity, query.destination
        at_least = 0 if query.objective == "early" else query.due
        # With the direct legs first, most of a full distance table is ruled out at a glance.
        for edge in sorted(edges, key=lambda edge: edge.destination != destination):
            there = edge.destination
            if not usable[edge.hold] or edge.line in barred or there not in time_left:
                continue
            arrived = there == destination
            if not (aboard or edge.pickup) or (arrived and not edge.drop_off):
                continue
            if not arrived and (
                time + edge.times.shortest + time_left[there] > self._best[0]
                or (
                    no_return
                    and network.dead_ends.get(there) == no_return
                    and there not in self._via
                )
            ):
                continue
            paid = price + self.price(edge)
            least = round(paid + fixed_left[there] + shared_left[there] * quantity, 6)
            if not arrived and (at_least, least) > self._best:
                continue
            section = (*stops, there)
            if section in query.avoid and self._avoided[edge.hold]:
                continue
            if strict and (
                edge.beyond_range
                or (edge.line in network.first_release and not self.is_plain(edge))
            ):
                continue
            arrive = edge.times.arrival(time) if self._timed else time + edge.times.shortest
            soonest = self.dwell.delivered(there, arrive) if arrived else arrive + time_left[there]
            if soonest >= NEVER:
                continue
            urgency = max(soonest, at_least)
            if arrived:
                self._best = min(self._best, (urgency, least))
            # Of equals, the label found last is nearest to the destination.
            rank = -NEVER + next(self._serial) if arrived else -next(self._serial)
            onward = Label(there, arrive, paid, section, edge, aboard, label, hand_overs)
            heappush(self._open, (urgency, least, soonest, rank, onward))

    def is_plain(self, edge: Edge) -> bool:
        """Whether no opening hours, handling time or terms of the order bear on this leg."""
        query, sites = self.query, self.network.sites
        terms = query.terms.on_leg(
            edge.origin == query.origin, edge.destination == query.destination
        )
        return terms == NO_TERMS and edge.origin not in sites and edge.destination not in sites


def _beaten(front: Sequence[tuple[Moment, float]], time: Moment, price: float) -> bool:
    return bool(front) and any(sooner <= time and paid <= price + 1e-9 for sooner, paid in front)
