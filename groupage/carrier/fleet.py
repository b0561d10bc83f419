"""The vehicles that one vehicle agent speaks for, with their schedules."""

from collections.abc import Iterable, Mapping
from math import fsum

from msgspec.structs import replace

from groupage.carrier.prices import Prices
from groupage.carrier.teams import form_teams, served_legs
from groupage.ontology.money import money
from groupage.ontology.plan import Drive, Itinerary
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Carrier, Leg, Location, Settings, Vehicle
from groupage.schedule import HiredSchedule, OwnSchedule, Schedule, Surroundings, TimetabledSchedule
from groupage.schedule.handling import sites_of
from groupage.travel.legs import Legs
from groupage.travel.roads import Roads
from groupage.travel.table import Travel, travel_of


class Fleet:
    """Some or all of one carrier's teams. This is the private side of a carrier."""

    def __init__(
        self,
        settings: Settings,
        locations: Iterable[Location],
        carrier: Carrier,
        teams: Mapping[str, tuple[Vehicle, ...]] | None = None,
        public: Travel | None = None,
    ) -> None:
        """`public` is what everyone knows of the roads; by default, what coordinates tell."""
        self.settings = settings
        self.locations = {location.id: location for location in locations}
        self.carrier = carrier.id
        self.prices = Prices()
        self.charter_margin = 0.0
        """By how much its last totals for the baseline exceeded their cost."""
        self.travel = travel_of(carrier, self.locations.values(), settings, public)
        own = {(leg.origin, leg.destination): leg for leg in carrier.legs}
        self.legs: Mapping[tuple[str, str], Leg] = own or Legs(self.travel)
        self.sites = sites_of(settings, self.locations.values())
        self._surroundings = Surroundings(carrier.id, settings, self.sites)
        self.teams = dict(form_teams(carrier) if teams is None else teams)
        self._roads: dict[object, Roads] = {}
        self.has_own_table = bool(carrier.legs)
        vehicles = [vehicle for team in self.teams.values() for vehicle in team]
        self.schedules: dict[str, Schedule] = {
            vehicle.id: self.blank_schedule(vehicle)
            for vehicle in sorted(vehicles, key=lambda vehicle: vehicle.id)
        }
        """By vehicle id. To change several at once, book on copies and then put those here."""

    def blank_schedule(self, vehicle: Vehicle) -> Schedule:
        own = served_legs(vehicle)
        legs = self.legs if own is None else {leg: self.legs[leg] for leg in sorted(own)}
        if vehicle.mode == "timetable":
            return TimetabledSchedule(vehicle, legs, self._surroundings)
        if vehicle.mode == "hire":
            return HiredSchedule(vehicle, legs, self._surroundings)
        key = (vehicle.mode, vehicle.route, vehicle.coefficient, vehicle.tariff)
        if key not in self._roads:
            self._roads[key] = Roads(vehicle, self.travel)
        return OwnSchedule(vehicle, legs, self._surroundings, self._roads[key])

    def book(self, booking: Booking) -> None:
        self.schedules[booking.vehicle].book(booking)

    def release(self, bookings: Iterable[Booking]) -> list[Booking]:
        """Take these off, and return those that then cannot be kept and go with them."""
        own = by_vehicle(bookings)
        return [lost for id in sorted(own) for lost in self.schedules[id].release(own[id])]

    def itineraries(self) -> tuple[Itinerary, ...]:
        """At its prices."""
        return self._itineraries(self.prices)

    def costs(self) -> tuple[Itinerary, ...]:
        """The same trips at their cost, which no message states."""
        return self._itineraries(Prices())

    def margin(self) -> float:
        """By how much the prices of its trips exceed their cost."""
        return fsum(self.prices.total(one) - one.cost() for one in self.schedules.values())

    def _itineraries(self, prices: Prices) -> tuple[Itinerary, ...]:
        return tuple(
            itinerary(self.carrier, s.vehicle, drives)
            for s in self.schedules.values()
            if (drives := prices.drives(s))
        )


def itinerary(carrier: str, vehicle: Vehicle, drives: Iterable[Drive]) -> Itinerary:
    empty = Itinerary(carrier, vehicle.id, vehicle.capacity, vehicle.mode == "hire", ())
    return with_drives(empty, drives)


def with_drives(itinerary: Itinerary, drives: Iterable[Drive]) -> Itinerary:
    """The same vehicle with these trips, and their total as its price."""
    unpriced = replace(itinerary, drives=tuple(drives), price=None)
    return replace(unpriced, price=money(unpriced.asked))


def by_vehicle(bookings: Iterable[Booking]) -> dict[str, list[Booking]]:
    own: dict[str, list[Booking]] = {}
    for booking in bookings:
        own.setdefault(booking.vehicle, []).append(booking)
    return own
