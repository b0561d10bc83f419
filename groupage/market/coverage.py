"""Which of the advertised lines serve a leg, how long they drive and what they list as its price.

A line lists its legs as services, or has rates for the public roads. Where those roads join most
pairs of places, a line with rates *roams*: its legs are worked out only when they are asked for.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from math import inf
from typing import Final, TypeAlias

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from groupage.ontology.adverts import Line, Rates, Service
from groupage.ontology.scenario import Leg, Tariff
from groupage.ontology.units import HOUR, MINUTE, Seconds
from groupage.travel.paths import ShortestPaths
from groupage.travel.table import Matrix, Travel

Ends: TypeAlias = tuple[str, str]

SPARSE: Final = 20
"""A public table with at most this many legs a place is written out as services."""


class Fare(Struct, frozen=True, gc=False):
    """One roaming line on one leg."""

    price: float
    """For one truck. A line with a range adds the empty runs from its depot and back."""
    line: int
    driving: Seconds
    round: float
    """The seconds of driving with those empty runs."""
    beyond_range: float
    """The seconds by which that round is longer than a shift can hold."""


_NO_FARES: Final = np.empty(0, list(zip(Fare.__struct_fields__, "diidd", strict=True)))
"""A wide market has millions of fares, so they are kept as rows of numbers."""


class Coverage:
    """Lines go by their place in `lines`."""

    def __init__(self, lines: Sequence[Line], travel: Travel) -> None:
        self._lines, self._travel = lines, travel
        with_rates = [number for number, line in enumerate(lines) if line.rates]
        table = self._sparse_table() if with_rates else []
        self.roaming = with_rates if table is None else []
        self.services: list[dict[Ends, Service]] = []
        """For each line, those that it lists or that were written out for it."""
        self._listing: dict[Ends, list[int]] = {}
        for number, line in enumerate(lines):
            own = [_at_rates(line, line.rates, leg) for leg in table or ()] if line.rates else []
            self.services.append({(s.origin, s.destination): s for s in own or line.services})
            for ends in self.services[number]:
                self._listing.setdefault(ends, []).append(number)
        self._fares: dict[Ends, NDArray[np.void]] = {}
        self._empty_runs: dict[int, tuple[Matrix, Matrix]] = {}
        self._stops: dict[int, set[str]] = {}

    def serving(self, origin: str, destination: str) -> list[int]:
        """The lines that have the leg, within their range."""
        listing = self._listing.get((origin, destination), ())
        found = [
            n for n in listing if not self.beyond_range(n, self.services[n][origin, destination])
        ]
        return sorted(found + self._fares_in_range(origin, destination)["line"].tolist())

    def service(self, number: int, origin: str, destination: str) -> Service | None:
        """The line on that leg, whatever its range."""
        line = self._lines[number]
        if line.rates and self.roaming:
            leg = self._travel.leg(origin, destination)
            return _at_rates(line, line.rates, leg) if leg else None
        return self.services[number].get((origin, destination))

    def calls_at(self, number: int, place: str) -> bool:
        """Whether the place is on the line's legs, and a shift can take it there and home."""
        line = self._lines[number]
        if not (line.rates and self.roaming):
            if number not in self._stops:
                self._stops[number] = {stop for ends in self.services[number] for stop in ends}
            if place not in self._stops[number]:
                return False
        if line.range is None:
            return True
        (out, back), node = self.from_and_to_depot(number), self._travel.index[place]
        return bool(out[node] + back[node] <= line.range.driving)

    def beyond_range(self, number: int, service: Service) -> float:
        """The seconds by which a round from the depot by this leg is too long for a shift."""
        line, index = self._lines[number], self._travel.index
        if line.range is None:
            return 0
        out, back = self.from_and_to_depot(number)
        empty: float = out.item(index[service.origin]) + back.item(index[service.destination])
        return max(0, empty + service.seconds - line.range.driving)

    def fares(self, origin: str, destination: str, any_range: bool = False) -> Iterator[Fare]:
        """Of the roaming lines that have the leg within their range, cheapest first."""
        ends = origin, destination
        table = self._work_out_fares(*ends, inf) if any_range else self._fares_in_range(*ends)
        # Most callers stop at the first few.
        return (Fare(*table.item(row)) for row in range(len(table)))

    def _fares_in_range(self, origin: str, destination: str) -> NDArray[np.void]:
        if not self.roaming:
            return _NO_FARES
        if (origin, destination) not in self._fares:
            self._fares[origin, destination] = self._work_out_fares(origin, destination, 1)
        return self._fares[origin, destination]

    def _work_out_fares(
        self, origin: str, destination: str, beyond_range: float
    ) -> NDArray[np.void]:
        """Those that exceed their range by less than that."""
        leg, index = self._travel.leg(origin, destination), self._travel.index
        if leg is None or not self.roaming:
            return _NO_FARES
        number, coefficient, most, per_trip, per_km, per_hour = self._roaming_lines
        out, back = self._roaming_empty_runs
        loaded = np.maximum(1, np.rint(leg.minutes * MINUTE * coefficient))
        whole = out[index[origin]] + loaded + back[index[destination]]
        found = np.flatnonzero(whole < most + beyond_range)
        if not len(found):
            return _NO_FARES
        loaded, whole = loaded[found], whole[found]
        # The empty runs are taken to be as fast as the leg.
        prices = (
            per_trip[found] + (per_km[found] * leg.km / loaded + per_hour[found] / HOUR) * whole
        )
        table = np.empty(len(found), _NO_FARES.dtype)
        table["price"], table["line"], table["driving"] = prices, number[found], loaded
        table["round"], table["beyond_range"] = whole, np.maximum(0, whole - most[found])
        return table[np.argsort(prices, kind="stable")]

    @cached_property
    def _roaming_lines(self) -> list[Matrix]:
        """Of each: its number, its coefficient, the most that it drives in a shift, its rates."""
        rows = [
            (
                n,
                r.coefficient,
                line.range.driving if line.range else inf,
                r.per_trip,
                r.per_km,
                r.per_hour,
            )
            for n, line in enumerate(self._lines)
            if (r := line.rates)
        ]
        return list(np.array(rows, dtype=float).T.copy())

    @cached_property
    def _roaming_empty_runs(self) -> tuple[Matrix, Matrix]:
        """By place and roaming line."""
        out, back = np.zeros((2, len(self._travel.places), len(self.roaming)))
        for column, number in enumerate(self.roaming):
            if self._lines[number].range:
                out[:, column], back[:, column] = self.from_and_to_depot(number)
        return out, back

    def from_and_to_depot(self, number: int) -> tuple[Matrix, Matrix]:
        """By place: the least driving from any of the line's depots, and back to any."""
        if number not in self._empty_runs:
            line, travel = self._lines[number], self._travel
            assert line.range
            depots = [travel.index[depot] for depot in line.range.depots]
            roams = line.rates if self.roaming else None
            if roams and travel.estimated:
                direct = travel.minutes[depots].min(axis=0)
                direct[depots] = 0
                both = [direct, direct]
            else:
                searches = self._public_paths if roams else self._paths_of(number)
                both = [np.min([s.distances_to(d) for d in depots], axis=0) for s in searches]
            out, back = (
                np.floor(one * MINUTE * roams.coefficient) if roams else one for one in both
            )
            self._empty_runs[number] = out, back
        return self._empty_runs[number]

    @cached_property
    def _public_paths(self) -> list[ShortestPaths]:
        """Against the legs' direction, and with it."""
        return [
            ShortestPaths.from_matrix(m) for m in (self._travel.minutes.T, self._travel.minutes)
        ]

    def _paths_of(self, number: int) -> list[ShortestPaths]:
        index, services = self._travel.index, self.services[number].items()
        onward = {(index[a], index[b]): service.seconds for (a, b), service in services}
        turned = {(head, tail): seconds for (tail, head), seconds in onward.items()}
        return [ShortestPaths.from_links(len(index), links) for links in (turned, onward)]

    def _sparse_table(self) -> list[Leg] | None:
        """The public legs, or None if they are too many to list."""
        travel, places = self._travel, self._travel.places
        if travel.estimated:
            return None
        tails, heads = np.nonzero(np.isfinite(travel.minutes))
        if len(tails) > SPARSE * len(places):
            return None
        pairs = zip(tails.tolist(), heads.tolist(), strict=True)
        return [leg for tail, head in pairs if (leg := travel.leg(places[tail], places[head]))]


def _at_rates(line: Line, rates: Rates, leg: Leg) -> Service:
    seconds = max(1, round(leg.minutes * MINUTE * rates.coefficient))
    price = Tariff(rates.per_trip, rates.per_km, rates.per_hour).running(leg.km, seconds)
    after = () if line.mode == "hire" else None
    return Service(leg.origin, leg.destination, seconds, price, rates.per_unit, (), after)
