"""What the environment knows of the carriers: their adverts, and who speaks for them."""

from collections.abc import Container, Iterable, Mapping
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

from groupage.market.coverage import Coverage
from groupage.ontology.adverts import Line
from groupage.ontology.cargo import NO_TERMS
from groupage.ontology.positions import Booking, Task
from groupage.ontology.scenario import Location, Settings
from groupage.schedule.handling import sites_of
from groupage.schedule.stowage import accepts
from groupage.travel.table import Travel

TeamKey: TypeAlias = tuple[str, str]
"""A carrier and one of its teams."""


class Market:
    def __init__(
        self,
        settings: Settings,
        locations: Iterable[Location],
        adverts: Mapping[str, Iterable[Line]],
        travel: Travel | None = None,
    ) -> None:
        """`adverts` are by the address of the agent that sent them."""
        self.settings = settings
        self.locations = {location.id: location for location in locations}
        self.travel = travel or Travel(self.locations.values(), settings.roads)
        """What everyone knows of the roads: the shared table, or what coordinates tell."""
        lines = [(address, line) for address, own in adverts.items() for line in own]
        self.lines = tuple(
            sorted((line for _, line in lines), key=lambda line: (line.carrier, line.vehicles))
        )
        self.address_of = {
            (line.carrier, vehicle): address for address, line in lines for vehicle in line.vehicles
        }
        """By carrier and vehicle."""
        self.address_of_team = {(line.carrier, line.team): address for address, line in lines}
        self.addresses = sorted(adverts)
        self.working_day = {(line.carrier, line.team) for _, line in lines if line.working_day}
        """The teams that keep to terms, hours and handling times."""
        self.coverage = Coverage(self.lines, self.travel)
        self.sites = sites_of(settings, self.locations.values())
        self._team_of_line = [(line.carrier, line.team) for line in self.lines]
        self._teams: dict[object, tuple[TeamKey, ...]] = {}

    def among(self, carriers: Container[str]) -> "Market":
        """The market that these carriers would form by themselves."""
        adverts: dict[str, list[Line]] = {}
        for line in self.lines:
            if line.carrier in carriers:
                adverts.setdefault(self.address_of_team[line.carrier, line.team], []).append(line)
        return Market(self.settings, self.locations.values(), adverts, self.travel)

    def lines_serving(self, origin: str, destination: str) -> list[Line]:
        """Those that can drive this leg."""
        return [self.lines[number] for number in self.coverage.serving(origin, destination)]

    @cached_property
    def number_of(self) -> dict[tuple[str, str], int]:
        """By carrier and vehicle: the place of its line in `lines`."""
        return {(one.carrier, v): n for n, one in enumerate(self.lines) for v in one.vehicles}

    def team_of(self, booking: Booking) -> TeamKey:
        return booking.carrier, self.lines[self.number_of[booking.carrier, booking.vehicle]].team

    def teams_for(self, task: Task) -> tuple[TeamKey, ...]:
        """Those that drive all its legs and may carry the load. No one else hears of the task."""
        stops, product, pinned = task.stops, task.load.product, task.terms.vehicle
        plain = task.terms == NO_TERMS
        key = (stops, product, pinned, plain)
        if key not in self._teams:
            plain = plain and self.sites[stops[0]].instant and self.sites[stops[-1]].instant
            on_each_leg = (
                {
                    self._team_of_line[number]
                    for number in self.coverage.serving(*leg)
                    if accepts((line := self.lines[number]).hold, product)
                    and (plain or line.working_day)
                    and (pinned is None or line.has(*pinned))
                }
                for leg in pairwise(stops)
            )
            self._teams[key] = tuple(sorted(set.intersection(*on_each_leg)))
        return self._teams[key]
