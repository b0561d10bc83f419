"""The carrier's side: what its vehicles offer for a period. Nothing is booked by offering."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Final

from groupage.carrier.fleet import Fleet
from groupage.ontology.offers import (
    Approach,
    Departure,
    HireOffer,
    OfferedTrip,
    Offers,
    Quote,
    StintOffer,
    Taken,
    TimetableOffer,
)
from groupage.ontology.units import DAY, NEVER, Moment
from groupage.schedule import HiredSchedule, OwnSchedule, TimetabledSchedule
from groupage.schedule.own import LoadedTrip
from groupage.schedule.stowage import EMPTY, Cargo
from groupage.travel.roads import STAY, Path, Road

MOST_ROADS: Final = 100
"""A free vehicle that could drive more of the legs in a call quotes only near its own tour."""

WAY_HOME: Final = 30 * DAY
"""An own vehicle's offer reaches this far past the period, to leave it time to finish."""


@dataclass(frozen=True)
class Call:
    since: Moment
    until: Moment
    loads: Collection[str]
    """Those in play. Their room counts as free."""
    legs: Collection[tuple[str, str]] | None
    """None asks for all."""

    def asks_for(self, origin: str, destination: str) -> bool:
        return self.legs is None or (origin, destination) in self.legs

    def taken(self, cargo: Cargo) -> Taken | None:
        others = [load for load in cargo.loads if load.id not in self.loads]
        if not others:
            return None
        return Taken(
            sum(load.quantity for load in others),
            sum(load.weight_kg for load in others),
            sum(load.volume_m3 for load in others),
            tuple(sorted({load.product for load in others if load.product})),
        )


def make_offers(fleet: Fleet, call: Call) -> Offers:
    hires, timetables, stints = [], [], []
    for schedule in fleet.schedules.values():
        if schedule.opens > call.until or schedule.closes < call.since:
            continue
        if isinstance(schedule, HiredSchedule):
            hires.append(_hire(schedule, call))
        elif isinstance(schedule, TimetabledSchedule):
            timetables.append(_timetable(schedule, call))
        elif isinstance(schedule, OwnSchedule) and any(call.asks_for(*on) for on in schedule.legs):
            stints.append(_stint(schedule, call))
    return Offers(
        fleet.carrier,
        tuple(offer for offer in hires if offer.quotes),
        tuple(offer for offer in timetables if offer.departures),
        tuple(offer for offer in stints if offer.quotes),
    )


def _hire(schedule: HiredSchedule, call: Call) -> HireOffer:
    vehicle = schedule.vehicle
    quotes: list[Quote] = []
    trips: list[OfferedTrip] = []
    for ends, leg in sorted(schedule.legs.items()):
        if call.asks_for(*ends):
            for hop, cargo in schedule.spare_room(ends, call.since, call.until):
                trips.append(OfferedTrip(hop, len(quotes), call.taken(cargo)))
            seconds = vehicle.driving(leg)
            price = vehicle.tariff.running(leg.km, seconds)
            quotes.append(Quote(*ends, seconds, price, vehicle.tariff.per_unit))
    opens, closes = max(schedule.opens, call.since), min(schedule.closes, call.until)
    return HireOffer(
        vehicle.id, vehicle.hold, opens, closes, tuple(quotes), tuple(trips), vehicle.max_wait
    )


def _timetable(schedule: TimetabledSchedule, call: Call) -> TimetableOffer:
    vehicle, cargo = schedule.vehicle, schedule.cargo
    needed = next((slot + 1 for slot in sorted(cargo, reverse=True) if call.taken(cargo[slot])), 0)
    paid = schedule.cost_of_first(needed)
    departures: list[Departure] = []
    slot = schedule.departures.first_from(max(call.since, schedule.opens))
    while (hop := schedule.departures.at(slot)) and hop.depart <= call.until:
        if call.asks_for(hop.origin, hop.destination):
            price = max(0.0, schedule.cost_of_first(slot + 1) - paid)
            follows = bool(departures) and departures[-1].hop.slot == slot - 1
            taken = call.taken(cargo.get(slot, EMPTY))
            departures.append(Departure(hop, price, vehicle.tariff.per_unit, taken, follows))
        slot += 1
    return TimetableOffer(vehicle.id, vehicle.hold, tuple(departures))


def _stint(schedule: OwnSchedule, call: Call) -> StintOffer:
    """It runs from the last trip before the period to the first after it, where there are such."""
    vehicle = schedule.vehicle
    before = [trip for trip in schedule.booked if trip.hop.depart < call.since][-1:]
    during = [trip for trip in schedule.booked if call.since <= trip.hop.depart <= call.until]
    after = [trip for trip in schedule.booked if trip.hop.depart > call.until][:1]
    trips = before + during + after
    roads = {road: number for number, road in enumerate(_roads(schedule, trips, call))}
    nodes = sorted({node for road in roads for node in (road.tail, road.head)})
    stances = {node: stance for stance, node in enumerate(nodes)}

    begin, opens = schedule.home, schedule.opens
    if before or (trips and trips[0].staying):
        begin, opens = trips[0].road.tail, trips[0].hop.depart
    ends, closes = schedule.roads.nodes_at(vehicle.end) if vehicle.end else None, schedule.closes
    if after:
        ends, closes = [after[0].road.head], after[0].hop.arrive
    closes = min(closes, max([call.until, *(trip.hop.arrive for trip in trips)]) + WAY_HOME)
    ways = _Ways(schedule, trips, (begin, opens), closes)
    approaches = tuple(
        (*(ways.between(tail, [head]) for head in nodes), ways.between(tail, ends))
        for tail in [*nodes, begin]
    )
    unit_price = vehicle.tariff.per_unit
    quotes = tuple(
        Quote(
            road.origin,
            road.destination,
            road.seconds,
            road.cost,
            unit_price,
            road.slot,
            stances[road.tail],
            stances[road.head],
        )
        for road in roads
    )
    offered = tuple(
        OfferedTrip(trip.hop, roads[trip.road], call.taken(trip.cargo), _through(trip, next, call))
        for trip, next in zip(trips, [*trips[1:], None], strict=False)
    )
    return StintOffer(
        vehicle.id, vehicle.hold, opens, closes, quotes, approaches, offered, vehicle.max_wait
    )


def _roads(schedule: OwnSchedule, trips: Sequence[LoadedTrip], call: Call) -> Iterable[Road]:
    along = {leg: schedule.roads.along(*leg) for leg in schedule.legs}
    legs = [leg for leg in (along if call.legs is None else call.legs) if leg in along]
    if len(legs) > MOST_ROADS:
        visited = {place for trip in trips for place in (trip.hop.origin, trip.hop.destination)}
        near = [leg for leg in legs if leg[0] in visited and leg[1] in visited]
        legs = sorted(near, key=lambda leg: (along[leg][0].seconds, leg))[:MOST_ROADS]
    roads = {road for leg in legs for road in along[leg]} | {trip.road for trip in trips}
    return sorted(roads, key=lambda road: (road.tail, road.head))


def _through(trip: LoadedTrip, following: LoadedTrip | None, call: Call) -> bool:
    if following is None or trip.road.head != following.road.tail:
        return False
    return any(
        load.id not in call.loads and following.cargo.has(load.id) for load in trip.cargo.loads
    )


class _Ways:
    """Empty running is offered by the cheapest way, unless the present plan needs the fastest."""

    def __init__(
        self,
        schedule: OwnSchedule,
        trips: Sequence[LoadedTrip],
        beginning: tuple[int, Moment],
        closes: Moment,
    ) -> None:
        self._roads = schedule.roads
        self._gaps: dict[tuple[int, int | None], int] = {}
        """The least time that the plan leaves between two nodes; to None, before the end."""
        stays: list[tuple[int | None, Moment]] = [beginning]
        for trip in trips:
            stays += [(trip.road.tail, trip.hop.depart), (trip.road.head, trip.hop.arrive)]
        for (tail, free), (head, due) in list(pairwise([*stays, (None, closes)]))[::2]:
            assert tail is not None
            self._gaps[tail, head] = min(due - free, self._gaps.get((tail, head), NEVER))

    def between(self, tail: int, heads: Sequence[int] | None) -> Approach | None:
        """To the nearest of these nodes. None as `heads` lets the vehicle stay where it is."""
        ways = [STAY] if heads is None else [self._way(tail, head) for head in heads]
        way = min(filter(None, ways), key=lambda way: way.seconds, default=None)
        return Approach(way.seconds, way.cost) if way else None

    def _way(self, tail: int, head: int) -> Path | None:
        gap = min(self._gaps.get((tail, head), NEVER), self._gaps.get((tail, None), NEVER))
        return self._roads.within(tail, head, gap) or self._roads.fastest(tail, head)
