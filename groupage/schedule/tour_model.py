"""Vehicles and shipments as the arrays of compiled tours, and a finished tour as bookings."""

from collections.abc import Mapping, Sequence
from itertools import chain, pairwise
from math import inf
from typing import Any, Final, TypeAlias

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from groupage.ontology.positions import Booking, HandlingTimes, Hop
from groupage.ontology.scenario import Settings
from groupage.ontology.shipments import Shipment
from groupage.ontology.units import DAY, NEVER, Span
from groupage.schedule.activities import ALWAYS, DUTY, Almanac
from groupage.schedule.availability import Availability
from groupage.schedule.forward_pass import ACTIVITY, forward_pass, workspace
from groupage.schedule.handling import Site
from groupage.schedule.spells import hop_of
from groupage.schedule.stowage import accepts
from groupage.schedule.tours import (
    LEG,
    NO_ROAD,
    POSITION,
    SHORTLIST,
    SLOT,
    STOP,
    TOUR,
    TRIP,
    VEHICLE,
    Model,
    Tours,
    adopt,
    list_activities,
)
from groupage.schedule.working_time import read_timing
from groupage.travel.roads import Path, Roads

Stops: TypeAlias = NDArray[np.int64]
"""A tour: its stops by their indices, anchors included."""

TIE_BREAK: Final = 1e-8
"""A cost for each second of driving, so that a fleet with no rates still drives no detours."""
STATES: Final = 8192
STATES_AN_ACTIVITY: Final = 16
"""The forward pass has room for this many states, and this many more for each activity."""
PRODUCT_BITS: Final = 63
"""Further products share a bit, which can only keep more of them apart."""
_NO_LIMITS: Final = {"due": NEVER, "wish": NEVER, "end_by": NEVER}


class _Table:
    """The paths between the places in play. The last columns are the ways of finishing."""

    def __init__(self, vehicles: Sequence[Availability], places: Sequence[str]) -> None:
        self.roads = roads = vehicles[0].roads
        anchors = {node for one in vehicles for node in (one.start, *(one.ends or ()))}
        self.nodes = sorted(anchors.union(*map(roads.nodes_at, places)))
        self.column = {node: column for column, node in enumerate(self.nodes)}
        endings = dict.fromkeys(one.ends for one in vehicles if len(one.ends or ()) != 1)
        self.ending = {ends: column for column, ends in enumerate(endings, len(self.nodes))}
        self.size = len(self.nodes) + len(self.ending)

    def end(self, ends: tuple[int, ...] | None) -> int:
        return self.column[ends[0]] if ends and len(ends) == 1 else self.ending[ends]

    def fill(self, legs: NDArray[Any], trips: NDArray[np.int16], fastest: bool) -> None:
        """Enter each path's time and cost in `legs`, and its number of trips in `trips`."""
        count = len(self.nodes)
        seconds, cost, hops = self.roads.tables(self.nodes, fastest)
        missing = np.isinf(seconds)
        legs["seconds"][:count, :count] = np.where(missing, NO_ROAD, seconds)
        legs["cost"][:count, :count] = np.where(missing, NO_ROAD, cost + TIE_BREAK * seconds)
        trips[:count, :count] = np.where(missing, 0, hops)
        self._fill_endings(legs, seconds)

    def list_trips(
        self, legs: NDArray[Any], trips: NDArray[np.int16], fastest: bool
    ) -> tuple[NDArray[np.int32], NDArray[Any]]:
        """For the tables that `fill` has filled: where each path's trips begin, and all trips."""
        count = len(self.nodes)
        first = (trips.cumsum().reshape(trips.shape) - trips).astype(np.int32)
        listed = np.zeros(trips.sum(), TRIP)
        for step, (paths, seconds, km) in enumerate(self.roads.legs_in_turn(self.nodes, fastest)):
            rows = first[:count, :count][paths] + step
            listed["seconds"][rows], listed["km"][rows] = seconds, km
        self._fill_endings(first, legs["seconds"][:count, :count])
        return first, listed

    def _fill_endings(self, table: NDArray[Any], seconds: NDArray[Any]) -> None:
        """A vehicle that may finish at several nodes takes the path to the nearest."""
        count = len(self.nodes)
        for ends, column in self.ending.items():
            if ends:
                choices = np.array([self.column[node] for node in ends])
                nearest = choices[seconds[:, choices].argmin(axis=1)]
                table[:count, column] = table[np.arange(count), nearest]

    def ride(self, shipment: Shipment) -> tuple[int, int] | None:
        """The columns of its ends. A circuit that calls at a place twice takes the shorter ride."""
        tails, heads = map(self.roads.nodes_at, (shipment.origin, shipment.destination))
        pairs = [(tail, head) for tail in tails for head in heads]
        if len(pairs) > 1:
            pairs.sort(key=lambda pair: (pair[1] - pair[0]) % len(self.roads.places))
        return (self.column[pairs[0][0]], self.column[pairs[0][1]]) if pairs else None


class TourModel:
    """Builds the `Model` for some vehicles, and turns its tours back into bookings.

    The anchors come first among its stops. Shipments can be added at any time.
    """

    def __init__(
        self,
        vehicles: Sequence[Availability],
        places: Sequence[str],
        sites: Mapping[str, Site],
        settings: Settings,
        fastest: bool = False,
    ) -> None:
        """Paths are the cheapest unless `fastest`. Shipments may only be between `places`."""
        self.vehicles, self._sites, self._fastest = vehicles, sites, fastest
        self.places = frozenset(places)
        since, until = min(v.opens for v in vehicles), max(v.closes for v in vehicles)
        self._almanac = Almanac(settings.timezone, since - DAY, until + DAY)
        self._groups = [set(group) for group in settings.keep_apart]
        self._bits = {
            p: 1 << n % PRODUCT_BITS for n, p in enumerate(sorted(set().union(*self._groups)))
        }
        on_roads: dict[Roads, list[Availability]] = {}
        for one in vehicles:
            on_roads.setdefault(one.roads, []).append(one)
        self._tables = [_Table(own, places) for own in on_roads.values()]
        self._table_of = {roads: number for number, roads in enumerate(on_roads)}
        self._kinds: dict[object, tuple[int, Availability, Stops]] = {}
        self._loads: dict[str, int] = {}
        self._rows: list[tuple[float, ...]] = []
        self._columns: list[list[int]] = []
        records = np.array([self._vehicle_row(one) for one in vehicles], VEHICLE)
        self.idle_tours = [self._kinds[_kind(one)][2] for one in vehicles]
        """By vehicle: its anchors."""
        # Pickups have even indices, so an odd number of anchors is padded.
        if len(self._rows) % 2:
            self._rows.append(_row(STOP, anchor=1))
            self._columns.append([0] * len(self._tables))
        self._admits = [[False] * len(self._kinds)] * len(self._rows)
        self.shipments: dict[int, Shipment] = {}
        """By pickup."""
        self._arrays = arrays = self._empty_model(records)
        self._most_drives = int(arrays.trips.max()) if len(arrays.path_trips) else 1
        """From one stop to the next."""

    @property
    def arrays(self) -> Model:
        if self._rows:
            known = self._arrays
            self._arrays = known._replace(
                stops=np.concatenate([known.stops, np.array(self._rows, STOP)]),
                nodes=np.hstack([known.nodes, np.array(self._columns, np.int64).T]).copy("C"),
                admits=np.hstack([known.admits, np.array(self._admits, bool).T]).copy("C"),
                periods=self._almanac.periods,
            )
            self._rows, self._columns, self._admits = [], [], []
        return self._arrays

    def add(self, shipment: Shipment, booked: tuple[Roads, int, int] | None = None) -> int:
        """Add a shipment, and return its pickup's index. `booked` has its present ride's nodes."""
        pickup = len(self._arrays.stops) + len(self._rows)
        self.shipments[pickup] = shipment
        rides = [table.ride(shipment) for table in self._tables]
        if booked:
            column = self._tables[self._table_of[booked[0]]].column
            rides[self._table_of[booked[0]]] = column[booked[1]], column[booked[2]]
        admits = [
            rides[self._table_of[one.roads]] is not None and _may_carry(one, shipment)
            for _, one, _ in self._kinds.values()
        ]
        self._rows += self._stop_rows(shipment)
        self._columns += [[ride[end] if ride else 0 for ride in rides] for end in (0, 1)]
        self._admits += [admits, admits]
        return pickup

    def cheapest_is_fastest(self) -> bool:
        return all(
            t.roads.are_direct
            or np.array_equal(t.roads.tables(t.nodes)[0], t.roads.tables(t.nodes, fastest=True)[0])
            for t in self._tables
        )

    def blank_tours(self, longest: int) -> Tours:
        rows = len(self.vehicles) + 1
        activities = np.empty((1 + self._most_drives) * longest, ACTIVITY)
        slots = np.empty((rows, longest), SLOT)
        return Tours(
            slots,
            np.zeros(rows, TOUR),
            activities,
            workspace(STATES + STATES_AN_ACTIVITY * len(activities)),
            np.zeros(SHORTLIST, POSITION),
            np.zeros(rows, np.int64),
        )

    def in_order(self, vehicle: int, handlings: Sequence[tuple[Span, int]]) -> Stops:
        """The tour in which these stops are handled at these times."""
        start, *nights, end = self.idle_tours[vehicle].tolist()
        latest = self.arrays.stops["latest"]
        timed = [(span.start, span.end, 1 - stop % 2, stop) for span, stop in handlings]
        timed += [(latest[night], NEVER, 0, night) for night in nights]
        return np.array([start, *(stop for *_, stop in sorted(timed)), end], np.int64)

    def bookings(self, carrier: str, number: int, stops: Stops) -> dict[int, Booking]:
        """By pickup: each shipment's trips and handling times in a tour that can be driven."""
        plan, one = self.blank_tours(len(stops)), self.vehicles[number]
        adopt(self.arrays, plan, number, stops)
        nodes = self._tables[self._table_of[one.roads]].nodes
        columns = plan.slots["node"][number].tolist()
        path = one.roads.fastest if self._fastest else one.roads.cheapest
        hops: list[Hop] = []
        boarded: dict[int, tuple[int, Span]] = {}
        bookings = {}
        for position, (driving, handling) in enumerate(self._times(plan, number), 1):
            stop = int(stops[position])
            if driving and boarded:
                ridden = path(nodes[columns[position - 1]], nodes[columns[position]])
                assert ridden is not None
                hops += _trips(ridden, driving)
            if stop in self.shipments:
                boarded[stop] = len(hops), handling
            elif stop - 1 in boarded:
                first, loading = boarded.pop(stop - 1)
                load, ride = self.shipments[stop - 1].load, tuple(hops[first:])
                bookings[stop - 1] = Booking(
                    load,
                    carrier,
                    one.vehicle.id,
                    ride,
                    loading=None if loading.start == ride[0].depart else loading,
                    unloading=None if handling.end == ride[-1].arrive else handling,
                    needs=self._needs(stop - 1),
                )
        return bookings

    def _needs(self, pickup: int) -> HandlingTimes | None:
        stops = self.arrays.stops[pickup : pickup + 2]
        return HandlingTimes(*stops["seconds"].tolist()) if stops["stop_time"].any() else None

    def _times(self, plan: Tours, number: int) -> list[tuple[tuple[Span, ...], Span]]:
        """For each slot after the first: the spells of the drive to it, and its own handling."""
        model, slots, last = self.arrays, plan.slots[number], plan.tours["length"][number] - 1
        vehicle, stops = model.vehicles[number], model.stops[slots["stop"][: last + 1]]
        cuts = np.flatnonzero(stops["anchor"]).tolist() if vehicle["rests_nightly"] else [0, last]
        times, duty = [], model.duties[vehicle["kind"]]
        for first, end in pairwise(cuts):
            count = list_activities(model, vehicle, slots, first, end, plan.activities)
            work, start = plan.workspace, stops["leave"][first]
            best = forward_pass(plan.activities, count, duty, model.periods, work, start)
            timing = read_timing(count, work, best)
            for before, own in pairwise([-1, *slots["activity"][first + 1 : end + 1].tolist()]):
                times.append((tuple(chain(*timing[before + 1 : own])), timing[own][0]))
        return times

    def _empty_model(self, vehicles: NDArray[Any]) -> Model:
        count, size = len(self._tables), max(table.size for table in self._tables)
        legs, trips = np.zeros((count, size, size), LEG), np.zeros((count, size, size), np.int16)
        for number, table in enumerate(self._tables):
            table.fill(legs[number], trips[number], self._fastest)
        legs_in = np.ascontiguousarray(legs.transpose(0, 2, 1))
        if np.array_equal(legs.view(np.int64), legs_in.view(np.int64)):
            legs_in = legs
        nodes, admits = np.zeros((count, 0), np.int64), np.zeros((len(self._kinds), 0), bool)
        duties = np.array([one.duty.row(self._almanac) for _, one, _ in self._kinds.values()], DUTY)
        stops, periods = np.zeros(0, STOP), self._almanac.periods
        paths = legs, legs_in, trips
        return Model(
            stops, vehicles, duties, nodes, admits, *paths, periods, *self._path_trips(legs, trips)
        )

    def _path_trips(
        self, legs: NDArray[Any], trips: NDArray[np.int16]
    ) -> tuple[NDArray[np.int32], NDArray[Any]]:
        """The model's `first_trips` and `path_trips`, for the roads on which km count."""
        counted = {self._table_of[v.roads] for v in self.vehicles if v.duty.max_km is not None}
        firsts, listed = (
            np.zeros(trips.shape if counted else (0, 0, 0), np.int32),
            np.zeros(0, TRIP),
        )
        for number in sorted(counted):
            first, own = self._tables[number].list_trips(legs[number], trips[number], self._fastest)
            firsts[number], listed = first + len(listed), np.concatenate([listed, own])
        return firsts, listed

    def _vehicle_row(self, one: Availability) -> tuple[float, ...]:
        vehicle, tariff, shifts = one.vehicle, one.vehicle.tariff, one.shifts()
        if _kind(one) not in self._kinds:
            self._kinds[_kind(one)] = len(self._kinds), one, self._anchors(one, shifts)
        rules = one.duty.rules
        extras = tariff.per_day or tariff.per_unit or vehicle.max_wait is not None
        return _row(
            VEHICLE,
            kind=self._kinds[_kind(one)][0],
            roads=self._table_of[one.roads],
            plain=one.duty.unrestricted and not extras,
            rests_nightly=one.duty.rests_between(shifts),
            by_shifts=rules is not None
            and all(shift.seconds <= rules.daily.driving + rules.daily.rest for shift in shifts),
            max_wait=NEVER if vehicle.max_wait is None else vehicle.max_wait,
            capacity=vehicle.capacity,
            max_weight=vehicle.max_weight_kg or inf,
            max_volume=vehicle.max_volume_m3 or inf,
            fixed=tariff.fixed,
            per_day=tariff.per_day,
            per_unit=tariff.per_unit,
        )

    def _anchors(self, one: Availability, shifts: Sequence[Span]) -> Stops:
        """Its start, each night, and its end."""
        table = self._tables[self._table_of[one.roads]]
        columns = [table.column[one.start]] * len(shifts) + [table.end(one.ends)]
        arrivals, leavings = [NEVER, *(s.end for s in shifts)], [*(s.start for s in shifts), 0]
        first = len(self._rows)
        for column, latest, leave in zip(columns, arrivals, leavings, strict=True):
            self._rows.append(
                _row(STOP, **_NO_LIMITS, period=ALWAYS + 1, anchor=1, latest=latest, leave=leave)
            )
            self._columns.append([column if other is table else 0 for other in self._tables])
        return np.arange(first, len(self._rows))

    def _stop_rows(self, shipment: Shipment) -> list[tuple[float, ...]]:
        load, terms = shipment.load, shipment.terms
        origin, destination = self._sites[shipment.origin], self._sites[shipment.destination]
        shunned = set().union(*(group for group in self._groups if load.product in group))
        number = self._loads.setdefault(load.id, len(self._loads) + 1)
        pickup = _row(
            STOP,
            **_NO_LIMITS,
            earliest=shipment.ready,
            latest=terms.pickup_by,
            hours=self._almanac.number(origin.hours),
            period=self._almanac.period(origin.hours, shipment.ready),
            seconds=origin.handling(load.quantity, terms.load_time),
            stop_time=origin.location.stop_time,
            load=number,
            product=self._bits.get(load.product or "", 0),
            clashes=sum({self._bits[product] for product in shunned - {load.product}}),
            quantity=load.quantity,
            weight=load.weight_kg,
            volume=load.volume_m3,
        )
        delivery = _row(
            STOP,
            earliest=max(terms.deliver_from, shipment.ready),
            latest=terms.deliver_by,
            hours=self._almanac.number(destination.hours),
            period=self._almanac.period(destination.hours, shipment.ready),
            due=shipment.due,
            wish=shipment.wish,
            end_by=shipment.unloaded_by,
            seconds=destination.handling(load.quantity, terms.unload_time),
            stop_time=destination.location.stop_time,
            load=number,
            quantity=-load.quantity,
            weight=-load.weight_kg,
            volume=-load.volume_m3,
        )
        return [pickup, delivery]


def _row(record: np.dtype[Any], **fields: float) -> tuple[float, ...]:
    """A field that is not given is 0."""
    return tuple([fields.get(name, 0) for name in record.names or ()])


def _kind(one: Availability) -> object:
    return replace(one.vehicle, id=one.name), one.opens, one.closes, one.start, one.ends


def _may_carry(one: Availability, shipment: Shipment) -> bool:
    pinned = shipment.terms.vehicle
    return accepts(one.vehicle.hold, shipment.load.product) and (
        not pinned or pinned[1] == one.name
    )


def _trips(path: Path, spells: Sequence[Span]) -> list[Hop]:
    """Share a drive's spells out among the legs of its path."""
    trips, left = [], list(reversed(spells))
    for road in path.roads:
        own, needed = [], road.seconds
        while needed:
            spell = left.pop()
            if spell.seconds > needed:
                left.append(Span(spell.start + needed, spell.end))
            own.append(Span(spell.start, spell.start + min(needed, spell.seconds)))
            needed -= own[-1].seconds
        trips.append(hop_of(road.origin, road.destination, own, road.slot))
    return trips
