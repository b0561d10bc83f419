"""A round's offers as arrays of lanes and trips. A lane is one vehicle on one leg."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from math import inf
from typing import TypeAlias

import numpy as np

from groupage.market.clearing.arrays import LANE, TOKEN_PRICE, TRIP
from groupage.market.clearing.tables import table
from groupage.ontology.cargo import TOLERANCE
from groupage.ontology.offers import (
    Departure,
    HireOffer,
    LanePrice,
    OfferedTrip,
    Offers,
    Taken,
    TimetableOffer,
)
from groupage.ontology.positions import Hop
from groupage.ontology.units import NEVER
from groupage.schedule.forward_pass import Rows
from groupage.schedule.temporal_network import NONE

TripKey: TypeAlias = tuple[str, str, Hop]
"""Carrier, vehicle and hop."""

Mask: TypeAlias = Callable[[Iterable[str | None]], int]
"""Gives products as bits."""


@dataclass(eq=False)
class Lane:
    carrier: str
    offer: HireOffer | TimetableOffer
    origin: str
    destination: str
    unit_price: float
    quote: LanePrice | None = None
    """Of a hired truck."""
    trips: list[OfferedTrip | Departure] = field(default_factory=list)

    @property
    def vehicle(self) -> tuple[str, str]:
        return self.carrier, self.offer.vehicle


class Lanes:
    """In order of origin, carrier and vehicle, so that how agents are pooled changes nothing."""

    def __init__(self, offers: Iterable[Offers]) -> None:
        found = (lane for team in offers for lane in _lanes(team))
        self.all = sorted(found, key=lambda lane: (lane.origin, lane.vehicle))
        self.offers = {lane.vehicle: lane.offer for lane in self.all}
        keys = ((*lane.vehicle, trip.hop) for lane in self.all for trip in lane.trips)
        self.trip_of: dict[TripKey, int] = {key: number for number, key in enumerate(keys)}

    def arrays(self, place_of: Mapping[str, int], mask: Mask, stock: int) -> tuple[Rows, Rows]:
        """The lanes, and their trips with a stock of so many new ones. Nothing is in play yet."""
        lanes = self._lanes(place_of)
        trips, offered = np.zeros(len(self.trip_of) + stock, TRIP), len(self.trip_of)
        for name in ("first_ride", "earlier", "onward"):
            trips[name] = NONE
        trips["pickup"] = trips["drop_off"] = 1
        trips["next_on_lane"] = np.arange(len(trips)) + 1
        self._fill_offered(lanes, trips[:offered], mask)
        for vehicle, offer in self.offers.items():
            if isinstance(offer, TimetableOffer):
                numbers = [self.trip_of[*vehicle, one.hop] for one in offer.departures]
                _fill_timetable(lanes, trips, offer, numbers)
        _chain(lanes, trips[:offered])
        return lanes, trips

    def _lanes(self, place_of: Mapping[str, int]) -> Rows:
        vehicle_of = {vehicle: number for number, vehicle in enumerate(self.offers)}
        return table(
            LANE,
            [
                {
                    "origin": place_of[lane.origin],
                    "destination": place_of[lane.destination],
                    "vehicle": vehicle_of[lane.vehicle],
                    **_limits(lane),
                    **_terms(lane),
                }
                for lane in self.all
            ],
        )

    def _fill_offered(self, lanes: Rows, trips: Rows, mask: Mask) -> None:
        offered = [trip for lane in self.all for trip in lane.trips]
        taken = [trip.taken or Taken(0) for trip in offered]
        trips["lane"] = [number for number, lane in enumerate(self.all) for _ in lane.trips]
        trips["holders"] = 1
        trips["loads"] = [trip.taken is not None for trip in offered]
        trips["quantity"] = [one.quantity for one in taken]
        trips["weight"] = [one.weight_kg for one in taken]
        trips["volume"] = [one.volume_m3 for one in taken]
        trips["products"] = trips["taken_products"] = [mask(one.products) for one in taken]
        trips["floor"] = trips["earliest"] = [trip.hop.depart for trip in offered]
        trips["duration"] = [trip.hop.arrive - trip.hop.depart for trip in offered]
        on = lanes[trips["lane"]]
        movable = (on["hired"] == 1) & (trips["loads"] == 0)
        trips["duration"][movable] = on["duration"][movable]
        last = np.where(movable, on["closes"] - on["duration"], trips["floor"])
        trips["ceiling"] = trips["latest"] = last


def _lanes(team: Offers) -> Iterator[Lane]:
    for hire in team.hires:
        lanes = [
            Lane(team.carrier, hire, quote.origin, quote.destination, quote.unit_price, quote)
            for quote in hire.quotes
        ]
        for trip in hire.trips:
            lanes[trip.quote].trips.append(trip)
        yield from lanes
    for timetable in team.timetables:
        by_leg: dict[tuple[str, str, float], Lane] = {}
        for one in timetable.departures:
            if (key := (one.hop.origin, one.hop.destination, one.unit_price)) not in by_leg:
                by_leg[key] = Lane(team.carrier, timetable, *key)
            by_leg[key].trips.append(one)
        yield from by_leg.values()


def _limits(lane: Lane) -> dict[str, float]:
    hold = lane.offer.hold
    return {
        "capacity": hold.capacity,
        "room": inf if hold.pools else hold.capacity + TOLERANCE,
        "max_weight": inf if hold.max_weight_kg is None else hold.max_weight_kg + TOLERANCE,
        "max_volume": inf if hold.max_volume_m3 is None else hold.max_volume_m3 + TOLERANCE,
    }


def _terms(lane: Lane) -> dict[str, float]:
    terms = {"unit_price": lane.unit_price, "max_wait": NEVER}
    if lane.quote and isinstance(offer := lane.offer, HireOffer):
        return terms | {
            "hired": 1,
            "duration": lane.quote.duration,
            "price": lane.quote.price + TOKEN_PRICE,
            "opens": offer.opens,
            "closes": offer.closes,
            "max_wait": NEVER if offer.max_wait is None else offer.max_wait,
        }
    duration = min(trip.hop.arrive - trip.hop.depart for trip in lane.trips)
    return terms | {"hired": 0, "duration": duration, "price": 0, "opens": 0, "closes": NEVER}


def _fill_timetable(lanes: Rows, trips: Rows, offer: TimetableOffer, numbers: list[int]) -> None:
    departures = offer.departures
    prices = [one.price for one in departures]
    last_at = dict(zip(prices, numbers, strict=True))
    trips["fixed_cost"][numbers] = prices
    trips["fixed_share"][numbers] = np.diff(prices, prepend=0).clip(0) / offer.hold.capacity
    trips["last_as_dear"][numbers] = [last_at[price] for price in prices]
    trips["pickup"][numbers] = [one.pickup for one in departures]
    trips["drop_off"][numbers] = [one.drop_off for one in departures]
    trips["earlier"][numbers[1:]] = numbers[:-1]
    for index, one in enumerate(departures[1:]):
        before = departures[index].hop
        if one.follows and before.destination == one.hop.origin and before.arrive <= one.hop.depart:
            trips["onward"][numbers[index]] = numbers[index + 1]
    lanes["continues"][trips["lane"][numbers][trips["onward"][numbers] != NONE]] = 1


def _chain(lanes: Rows, trips: Rows) -> None:
    """Link each lane's trips. A hired one only joins its lane's chain when it has a load."""
    listed = np.flatnonzero((lanes["hired"][trips["lane"]] == 0) | (trips["loads"] > 0))
    on = trips["lane"][listed]
    same = on[1:] == on[:-1]
    lanes["first_trip"] = trips["next_on_lane"] = trips["previous_on_lane"] = NONE
    trips["next_on_lane"][listed[:-1][same]] = listed[1:][same]
    trips["previous_on_lane"][listed[1:][same]] = listed[:-1][same]
    used, first = np.unique(on, return_index=True)
    lanes["first_trip"][used] = listed[first]
    lanes["end_trip"] = np.searchsorted(trips["lane"], np.arange(len(lanes)), side="right")
