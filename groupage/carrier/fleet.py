"""The vehicles that one vehicle agent speaks for, with their schedules."""

from collections.abc import Iterable, Mapping

from groupage.carrier.teams import form_teams, served_legs
from groupage.ontology.plan import Itinerary
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Carrier, Location, Settings, Vehicle
from groupage.schedule import HiredSchedule, OwnSchedule, Schedule, TimetabledSchedule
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
        self.legs = {(leg.origin, leg.destination): leg for leg in carrier.legs}
        self.travel = travel_of(carrier, self.locations.values(), settings, public)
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
            return TimetabledSchedule(vehicle, legs, self.settings)
        if vehicle.mode == "hire":
            return HiredSchedule(vehicle, legs, self.settings)
        key = (vehicle.mode, vehicle.route, vehicle.coefficient, vehicle.tariff)
        if key not in self._roads:
            self._roads[key] = Roads(vehicle, self.travel)
        return OwnSchedule(vehicle, legs, self.settings, self._roads[key])

    def book(self, booking: Booking) -> None:
        self.schedules[booking.vehicle].book(booking.load, booking.hops, booking.aboard)

    def release(self, booking: Booking) -> None:
        self.schedules[booking.vehicle].release(booking.load.id, booking.hops)

    def itineraries(self) -> tuple[Itinerary, ...]:
        return tuple(
            Itinerary(self.carrier, id, s.vehicle.capacity, s.vehicle.mode == "hire", tuple(drives))
            for id, s in self.schedules.items()
            if (drives := s.trips())
        )
